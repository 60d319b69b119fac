"""The parts of a report that account for the data: what is left out, what was changed, and where it came from."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import KINDS
from labdb.catalogue.notes import names_a_note
from labdb.core.filters import split_key
from labdb.core.table import Table
from labdb.core.version import __version__
from labdb.core.wording import exact
from labdb.db import sources
from labdb.db.database import Database
from labdb.db.sources import SourceFileRecord
from labdb.reporting.documents.content import Block, Heading, Paragraph
from labdb.reporting.documents.grids import grids
from labdb.workflows import history
from labdb.workflows.history import is_echo, local_time
from labdb.workflows.reports import lapses
from labdb.workflows.reports.contents import Contents, files_of
from labdb.workflows.reports.grouping import BOOKKEEPING, filled
from labdb.workflows.reports.options import ReportOptions
from labdb.workflows.reports.results import common

# These describe or guard a study, and change none of its data.
_ABOUT_THE_STUDY = ("title", "description", "credit", "locked", "archived")
_MOST_TOLD_SINGLY = 12


def untested(tests: Table, specimens: Table, most_rows: int) -> list[Block]:
    planned = filled(tests, tests.frame["status"] == "planned")
    waiting = filled(specimens, specimens.frame["specimen"].notna())
    blocks: list[Block] = []
    for caption, table in (("Planned tests", planned), ("Specimens with no test", waiting)):
        if len(table.frame):
            names = [
                name for name in table.fields if name not in (*BOOKKEEPING, "specimen", "repeat", "tests")
            ]
            same, varying = common(table, names, f"The same for all {caption.lower()}:")
            blocks += [*same, *grids(caption, table.headed(["specimen", *varying]), most_rows=most_rows)]
    return [Heading("Not yet tested"), *blocks] if blocks else []


def deviations(contents: Contents, most_rows: int) -> list[Block]:
    """The lapses, and the tests that were excluded."""
    excluded = filled(contents.tests, contents.tests.frame["status"] == "excluded")
    blocks = [*lapses.tables(contents.lapses, most_rows), *_exclusions(excluded, most_rows)]
    return [Heading("Deviations and exclusions"), *blocks] if blocks else []


def traceability(database: Database, contents: Contents, options: ReportOptions) -> list[Block]:
    study, tests = contents.study, contents.tests
    changes = corrections_in(history.changes_with_imports(database, study.name, in_full=True), tests)
    changes = _own_changes(changes, contents, options)
    with database.snapshot() as connection:
        files = _own_files(connection, contents)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}"
    sentences = [f"This report was made on {made}, with labdb {__version__}."]
    if len(tests.frame) and not (tests.frame["status"] == "excluded").any():
        sentences.append("No test was excluded.")
    if changes.empty and (contents.is_whole or contents.summaries.frame.empty):
        sentences.append("No reported value has been changed since it was imported.")
    if files:
        sentences.append("The laboratory keeps the original files, which their SHA-256 checksums identify.")
    return [
        Heading("Traceability", is_appendix=True),
        Paragraph(" ".join(sentences), "lead"),
        *_corrections(changes, tests, options.max_rows),
        *_files([*files, *contents.photos], options.max_rows),
    ]


def _own_files(connection: sa.Connection, contents: Contents) -> list[SourceFileRecord]:
    """For a part, those that its rows came from. The name of a file with other rows too may tell of them."""
    files = sources.source_files(connection, contents.study)
    if contents.is_whole:
        return files
    own = sources.hashes_of(connection, {file for each in contents.tables for file in files_of(each.frame)})
    shared = sources.hashes_of(connection, contents.other_files)
    return [
        replace(each, file_name="(also holds other tests)") if each.sha256 in shared else each
        for each in files
        if each.sha256 in own
    ]


def _own_changes(changes: pd.DataFrame, contents: Contents, options: ReportOptions) -> pd.DataFrame:
    """Without those of private notes or of other rows, and without the name of a part that a row has left."""
    if not options.notes:
        changes = changes[~changes["what"].map(names_a_note).astype(bool)]
    if contents.is_whole:
        return changes
    tests = contents.tests.frame
    own = set(zip(tests["specimen"], tests["kind"] + " " + tests["repeat"].astype("str"), strict=True))
    codes = {*tests["specimen"], *contents.untested.frame["specimen"]}
    is_own = [
        code in codes if pd.isna(test) else (code, test) in own
        for code, test in zip(changes["specimen"], changes["test"], strict=True)
    ]
    changes = changes[pd.Series(is_own, changes.index, bool)]
    columns = (contents.tests.find(split_key(key)[0]) for key in options.where)
    known = {
        each.name: tests[each.name].dropna().unique() for each in columns if each and each.type == "text"
    }
    for name, levels in (known | {"study": [contents.study.name]}).items():
        values = changes[["old", "new"]]
        is_foreign = (values.notna() & ~values.isin(list(levels))).mul(changes["what"] == name, axis=0)
        changes = changes.assign(
            **{end: values[end].mask(is_foreign[end], "another") for end in ("old", "new")}
        )
    return changes


def _exclusions(table: Table, most_rows: int) -> list[Block]:
    if table.frame.empty:
        return []
    frame = table.frame.drop_duplicates("test_id")
    kinds = [KINDS[name] for name in frame["kind"].unique()]
    # One reading does not stand for its test.
    outcomes = [name for kind in kinds if not kind.has_readings for name in kind.outcomes[:1]]
    names = [name for name in dict.fromkeys(["specimen", "series", *outcomes, "runout"]) if name in frame]
    rows = table.headed(names).loc[frame.index]
    repeats = (" " + frame["repeat"].astype("str")).where(frame["repeat"] > 1, "")
    rows.insert(1, "test", frame["kind"].map(lambda name: KINDS[name].title.lower()) + repeats)
    rows["reason"] = frame.get("exclusion_reason")
    blocks = grids(
        "Excluded tests",
        rows,
        most_rows=most_rows,
        note="No statistic or figure of results includes an excluded test.",
    )
    if len(rows) <= most_rows:
        return blocks
    reasons = rows.iloc[:, -1].value_counts().rename_axis("reason").reset_index(name="tests")
    return [*grids("Reasons for exclusion, the commonest first", reasons, most_rows=most_rows), *blocks]


def corrections_in(changes: pd.DataFrame, tests: Table) -> pd.DataFrame:
    """An import that fills an empty cell, or brings a planned test its result or measured size, corrects nothing."""
    what, old, new = (changes[name].astype("str") for name in ("what", "old", "new"))
    is_filled = old.isna() & changes["import_id"].notna()
    is_done = (what == "status") & (old == "planned") & (new == "valid")
    is_description = changes["specimen"].isna() & what.isin(_ABOUT_THE_STUDY)
    is_routine = is_filled | is_done | is_echo(changes) | is_description | (what == "photo added")
    return changes[~(is_routine | _is_measurement(changes, tests))].drop(columns="import_id")


def _is_measurement(changes: pd.DataFrame, tests: Table) -> "pd.Series[bool]":
    """Where an import changed a size from what is still the nominal one."""
    nominal = {
        (code, name, exact(size))
        for name, field in tests.fields.items()
        if tests.nominal_column(field)
        for code, size in zip(tests.frame["specimen"], tests.nominal(field).tolist(), strict=True)
    }
    cells = zip(changes["specimen"], changes["what"], changes["old"], strict=True)
    return changes["import_id"].notna() & pd.Series([each in nominal for each in cells], changes.index, bool)


def _corrections(changes: pd.DataFrame, tests: Table, most_rows: int) -> list[Block]:
    if changes.empty:
        return []
    headers = {name: field.header for name, field in tests.fields.items()}
    changes = changes[::-1]
    is_first = changes["test"].isna() | changes["test"].astype("str").str.endswith(" 1")
    is_plain = is_first if tests.frame["kind"].nunique() < 2 else changes["test"].isna()
    rows = pd.DataFrame(
        {
            "when": [f"{when:%Y-%m-%d %H:%M}" for when in changes["when"]],
            "specimen": changes["specimen"].where(
                is_plain,
                changes["specimen"].astype("str")
                + ", "
                + changes["test"].astype("str").str.replace("_", " "),
            ),
            "what": changes["what"].map(lambda name: headers.get(name, name.replace("_", " "))),
            **{name: changes[name] for name in ("old", "new", "reason")},
        }
    )
    return grids("Changes since import, newest first", _summed_up(rows), keys=2, most_rows=most_rows)


def _summed_up(rows: pd.DataFrame) -> pd.DataFrame:
    """One row for a change that was made to many specimens at once."""
    alike = rows.groupby(["when", "what", "reason"], sort=False, dropna=False)
    sizes = alike["what"].transform("size")
    is_many = sizes > _MOST_TOLD_SINGLY
    summed = {
        name: rows[name].mask(is_many & (alike[name].transform("nunique", dropna=False) > 1), "various")
        for name in ("old", "new")
    }
    summed["specimen"] = rows["specimen"].mask(is_many, sizes.astype("str") + " values")
    return rows.assign(**summed)[~is_many | (alike.cumcount() == 0)]


def _files(found: Sequence[SourceFileRecord], most_rows: int) -> list[Block]:
    rows = [(each.file_name, local_time(each.imported_at).date(), each.sha256) for each in found]
    frame = pd.DataFrame(rows, columns=["file", "imported", "SHA-256"])
    return grids("Source files", frame, most_rows=most_rows)
