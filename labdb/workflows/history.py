"""Imports and later changes, as people read them."""

from collections.abc import Iterator
from datetime import datetime
from heapq import merge
from operator import itemgetter
from typing import Any

import pandas as pd

from labdb.catalogue import VARIABLE
from labdb.core.errors import quoted
from labdb.core.wording import NO_VALUE, exact, listed
from labdb.db import edits, history, imports, studies
from labdb.db.database import Database
from labdb.db.history import ChangeRecord
from labdb.db.imports import ImportRecord
from labdb.db.models.provenance import Edit
from labdb.workflows.dictionary import field_headers

# A row's link to its file changes when a planned test gets its result, which the other lines tell.
_BOOKKEEPING = ("import_item_id", "source_row", "design")
# Removing these removes their parts, which would only repeat the news.
_WHOLES = ("specimen", "test", "curve", "photo", "series_summary", "variable")


def changes(database: Database, study: str, specimen: str | None = None) -> pd.DataFrame:
    """Who changed what, when and why, oldest first."""
    return changes_with_imports(database, study, specimen).drop(columns="import_id")


def changes_with_imports(
    database: Database, study: str, specimen: str | None = None, *, in_full: bool = False
) -> pd.DataFrame:
    """With `in_full`, a large edit is told by each of its changes, and not by its summary."""
    with database.snapshot() as connection:
        record = studies.require_study(connection, study)
        found = history.changes_in(connection, record, specimen, in_full=in_full)
        summed_up = (
            []
            if specimen or in_full
            else [each for each in edits.edits_of(connection, record) if not each.is_told_in_full]
        )
        has_moves = any(change.column_name == "study_id" for change in found)
        names = history.study_names(connection) if has_moves else {}
    rows: list[tuple[datetime, tuple[Any, ...]]] = []
    for change in found:
        is_part_removed = change.action == "removed" and change.table_name not in _WHOLES
        if is_part_removed or change.column_name in _BOOKKEEPING:
            continue
        old, new = _values(change)
        if change.column_name == "study_id":
            old, new = names[change.old_value], names[change.new_value]
        test = f"{change.kind} {change.repeat}" if change.kind else None
        reason = change.reason or (f"Import {change.import_id}" if change.import_id else None)
        told = (change.changed_by, change.specimen, test, _what(change), old, new, reason, change.import_id)
        rows.append((change.changed_at, told))
    summaries = sorted((line for each in summed_up for line in _edit_lines(each)), key=itemgetter(0))
    lines = [(local_time(when), *told) for when, told in merge(rows, summaries, key=itemgetter(0))]
    columns = ["when", "who", "specimen", "test", "what", "old", "new", "reason", "import_id"]
    return pd.DataFrame(lines, columns=columns).astype({"import_id": "Int64"})


def _edit_lines(edit: Edit) -> Iterator[tuple[datetime, tuple[Any, ...]]]:
    """One line for all of an edit's changes, and one for its undoing."""
    what = f"edit {edit.id}"
    yield edit.edited_at, (edit.edited_by, None, None, what, None, edit.summary, edit.reason, None)
    if edit.undone_at:
        yield (
            edit.undone_at,
            (edit.undone_by, None, None, what, edit.summary, None, f"Edit {edit.id} was undone", None),
        )


def readable_changes(database: Database, study: str, specimen: str | None = None) -> pd.DataFrame:
    """For a page: newest first, with labels and units in place of SQL names."""
    with database.snapshot() as connection:
        headers = field_headers(studies.variables_of(connection, studies.require_study(connection, study)))
    found = changes(database, study, specimen)
    return found.assign(
        test=found["test"].map(lambda test: test.replace("_", " "), na_action="ignore"),
        what=found["what"].map(lambda name: headers.get(name, name)),
    )[~is_echo(found)][::-1]


def is_echo(found: pd.DataFrame) -> "pd.Series[bool]":
    """Which rows of `changes` only repeat the reason that the change of status beside them gives."""
    return (found["what"] == "exclusion_reason") & (found["old"].isna() | found["new"].isna())


def describe_change(change: ChangeRecord) -> str:
    old, new = (value or NO_VALUE for value in _values(change))
    if change.table_name == "photo":
        return (
            f"{change.old_value['added_by']} attached photo {quoted(old)} to {quoted(change.specimen or '')}"
        )
    if change.column_name == "study_id":
        return f"{change.changed_by} moved {quoted(change.specimen or '')} to another study"
    what = field_headers().get(_what(change), _what(change))
    return f"{change.changed_by} changed {what} of {quoted(change.specimen or '')} from {old} to {new}"


def _what(change: ChangeRecord) -> str:
    if change.column_name is None:
        return f"{change.table_name.replace('_', ' ')} {change.action}"
    if change.table_name == "evaluation_setting":
        return "evaluation settings"
    return "study" if change.column_name == "study_id" else change.column_name.removeprefix(VARIABLE)


def _values(change: ChangeRecord) -> tuple[str | None, str | None]:
    if change.action == "removed":
        names = map(change.old_value.get, ("file_name", "name", "specimen", "series", "kind"))
        return next(filter(None, names), None), None
    return _text(change.old_value), _text(change.new_value)


def _text(value: Any) -> str | None:
    if isinstance(value, dict):
        return ", ".join(f"{name} = {exact(each)}" for name, each in value.items()) or None
    return None if value is None else exact(value)


def local_time(moment: datetime) -> datetime:
    return moment.astimezone().replace(tzinfo=None, microsecond=0)


def import_records(database: Database, study: str | None = None) -> list[ImportRecord]:
    with database.snapshot() as connection:
        return imports.imports_into(connection, studies.require_study(connection, study) if study else None)


def import_table(records: list[ImportRecord]) -> pd.DataFrame:
    rows = [
        (
            record.id,
            record.study,
            local_time(record.imported_at),
            record.imported_by,
            listed(dict.fromkeys(record.files), most=3),
            record.rows,
            local_time(record.undone_at) if record.undone_at else None,
        )
        for record in records
    ]
    return pd.DataFrame(rows, columns=["import_id", "study", "when", "who", "files", "rows", "undone_at"])


def original_file(database: Database, sha256: str) -> bytes:
    with database.snapshot() as connection:
        return imports.file_content(connection, sha256)
