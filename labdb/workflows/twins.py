"""Point out likely twins among a study's levels, and merge those that a person approves."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from labdb.core.errors import InputError, quoted
from labdb.core.result import Result, Section
from labdb.core.table import Table
from labdb.core.twins import twin_groups
from labdb.core.wording import counted, listed, natural_order
from labdb.db import studies
from labdb.db.database import Database
from labdb.workflows import spellings
from labdb.workflows.cells import StoredColumn
from labdb.workflows.edits import Edited, OpenEdit, recording
from labdb.workflows.typed_values import parse_value
from labdb.workflows.value_edits import respell


@dataclass(frozen=True)
class TwinGroup:
    """Levels of one column that are likely to mean the same."""

    column: str
    label: str = field(repr=False)
    spellings: dict[str, int]
    """How many specimens or tests have each, the commonest first."""


@dataclass(frozen=True, repr=False)
class Twins(Result):
    """The likely twins in a study."""

    study: str
    groups: tuple[TwinGroup, ...]
    levels: dict[str, list[str]] = field(repr=False)
    """The levels of each text column, for merges that only a person can know of."""
    labels: dict[str, str] = field(repr=False)

    @property
    def verdict(self) -> str:
        if not self.groups:
            return f"No levels of {self.study} look like twins."
        labels = listed(dict.fromkeys(group.label for group in self.groups))
        count = counted(len(self.groups), "name seems", "names seem")
        return f"{count} to be spelled in several ways, in {labels}."

    def sections(self) -> list[Section]:
        lines = [
            f"{group.label}: "
            + ", ".join(f"{quoted(level)} ({count})" for level, count in group.spellings.items())
            for group in self.groups
        ]
        return [Section("", "\n".join([self.verdict, *lines]))]


def find_twins(database: Database, study: str) -> Twins:
    """Group each text column's levels that differ only in how they are written."""
    with database.snapshot() as connection:
        record = studies.require_study(connection, study)
        columns = spellings.text_columns(connection, record)
        counts = spellings.stored_levels(connection, record, columns)
        apart = spellings.kept_apart(connection, record)
    fields = {each.name: each.field for each in columns if len(counts[each.name]) > 1}
    groups = [
        TwinGroup(own.name, own.label, {level: counts[cell][level] for level in group})
        for cell, own in fields.items()
        for group in twin_groups(dict(sorted(counts[cell].items())), apart.get(cell, ()))
    ]
    levels = {own.name: sorted(counts[cell], key=natural_order) for cell, own in fields.items()}
    return Twins(record.name, tuple(groups), levels, {own.name: own.label for own in fields.values()})


def merge(
    database: Database,
    study: str,
    column: str,
    levels: Sequence[str],
    into: str,
    reason: str,
    *,
    dry_run: bool = False,
    previewed: str | None = None,
) -> Edited:
    """Give several levels of a column one spelling, as an edit that later imports follow.

    Args:
        database: Where the study is, and who edits it.
        study: The study's SQL name or title.
        column: A text column.
        levels: The spellings to do away with, exactly as they are stored.
        into: The spelling to keep, which may be a new one.
        reason: Why, for the history.
        dry_run: Store nothing.
        previewed: The fingerprint of a dry run. If the merge would now do anything else, it is refused.
    """
    with recording(database, study, spellings.MERGE, reason, dry_run=dry_run) as edit:
        stored = _column(edit, column)
        kept, edit.warnings = parse_value(into, None, stored.field)
        gone = [level for level in dict.fromkeys(levels) if level != kept]
        if kept is None or not gone:
            raise InputError("Name the spelling to keep, and at least one other.", code="no change")
        _require_levels(edit, stored, gone)
        respell(edit, stored.field.name, gone, kept, previewed)
        edit.is_told_in_full = False
        edit.details = {"cell": stored.name, "spellings": gone, "into": kept}
        merged = f"{stored.field.label} {listed(map(quoted, gone))} into {quoted(kept)}"
        edit.summary = f"Merged {merged} in {counted(edit.rows, 'row')}."
    return edit.result


def keep_apart(database: Database, study: str, column: str, levels: Sequence[str], reason: str) -> Edited:
    """Record that levels which look alike are different, so that they are not pointed out again."""
    with recording(database, study, spellings.APART, reason) as edit:
        stored, named = _column(edit, column), list(dict.fromkeys(levels))
        if len(named) < 2:
            raise InputError("Name at least two levels.", code="no change")
        _require_levels(edit, stored, named)
        edit.details = {"cell": stored.name, "spellings": named}
        edit.summary = f"Kept {stored.field.label} {listed(map(quoted, named))} apart."
    return edit.result


def _column(edit: OpenEdit, name: str) -> StoredColumn:
    columns = {each.field.name: each for each in spellings.text_columns(edit.connection, edit.study)}
    table = Table(pd.DataFrame(), {name: each.field for name, each in columns.items()}, edit.study.source)
    if found := table.find(name):
        return columns[found.name]
    raise InputError(
        f"Study {edit.study.name} has no column {quoted(name)} of words. Those that it can have are "
        f"{listed(columns, most=40)}.",
        code="no such column",
    )


def _require_levels(edit: OpenEdit, column: StoredColumn, levels: Sequence[str]) -> None:
    """Case counts here, since it may be all that tells two levels apart."""
    places = [
        each for each in spellings.text_columns(edit.connection, edit.study) if each.name == column.name
    ]
    held = spellings.stored_levels(edit.connection, edit.study, places, most=None)[column.name]
    if missing := [level for level in levels if level not in held]:
        raise InputError(
            f"No row has {column.field.label} {listed(map(quoted, missing), 'or')}. "
            f"Its values are {listed(map(quoted, sorted(held, key=natural_order))) or 'empty'}.",
            code="no such level",
        )
