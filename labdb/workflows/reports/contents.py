"""The part of a study that a report covers. Nothing else may be printed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue.notes import is_note
from labdb.core.dataset import BLANK_LEVEL, filter_in_words, matching_rows
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.filters import Filter, split_key
from labdb.core.table import Table
from labdb.db import sources, tables
from labdb.db.sources import StudyPhoto
from labdb.db.studies import StudyRecord
from labdb.workflows.registers.lapses import Uses
from labdb.workflows.reports import lapses
from labdb.workflows.reports.options import ReportOptions


@dataclass(frozen=True)
class Contents:
    study: StudyRecord
    tests: Table
    summaries: Table
    untested: Table
    """The specimens that have no test."""
    photos: list[StudyPhoto]
    lapses: Uses
    is_whole: bool
    """Whether there is no filter."""
    withheld: list[Field]
    """The columns of notes that are left out."""
    other_files: set[tuple[int, str]]
    """Those from which the rows outside the filter came, as `files_of` gives them."""

    @property
    def tables(self) -> tuple[Table, Table, Table]:
        return self.tests, self.summaries, self.untested


def contents_of(connection: sa.Connection, study: StudyRecord, options: ReportOptions) -> Contents:
    tests, specimens = tables.tests_table(connection, study), tables.specimens_table(connection, study)
    untested = replace(
        specimens, frame=specimens.frame[~specimens.frame["specimen"].isin(tests.frame["specimen"].unique())]
    )
    parts = [tests, tables.summaries_table(connection, study), untested]
    other_files: set[tuple[int, str]] = set()
    if options.where:
        wholes, parts = parts, _filtered(parts, options.where)
        for whole, part in zip(wholes, parts, strict=True):
            other_files |= files_of(whole.frame.drop(part.frame.index))
    withheld = {} if options.notes else _private_notes(parts, options)
    tests, summaries, untested = (_without(each, withheld) for each in parts)
    own = set(tests.frame[["specimen", "kind", "repeat"]].itertuples(index=False, name=None))
    photos = [
        each
        for each in sources.photos_in(connection, study)
        if (each.specimen, each.kind, each.repeat) in own
    ]
    lapsed = lapses.in_report(connection, study, tests, untested)
    return Contents(
        study,
        tests,
        summaries,
        untested,
        photos,
        lapsed,
        not options.where,
        list(withheld.values()),
        other_files,
    )


def files_of(rows: pd.DataFrame) -> set[tuple[int, str]]:
    """The files that rows came from, each by its import and its name."""
    pairs = rows.reindex(columns=["import_id", "source_file"]).dropna().drop_duplicates()
    return set(pairs.itertuples(index=False, name=None))


def _filtered(parts: list[Table], where: Filter) -> list[Table]:
    """A table that lacks one of the filter's columns or values has no row in it. One of them must have."""
    found, refusals = [], []
    for table in parts:
        rows = pd.Series(False, table.frame.index)
        try:
            rows = matching_rows(table, where) if len(table.frame) else rows
        except InputError as error:
            refusals.append(error)
        frame = table.frame[rows]
        # A column that only the other rows fill is theirs, even by its name.
        theirs = [
            name
            for name in table.fields
            if len(frame) and frame[name].isna().all() and table.frame[name].count()
        ]
        found.append(_without(replace(table, frame=frame), theirs))
    if any(len(table.frame) for table in found):
        return found
    if refusals:
        raise refusals[0]
    raise InputError("No row meets all of the report's conditions. Widen them.", code="no rows")


def names_other_rows(where: Filter) -> bool:
    """Whether a filter chooses its rows by naming the others."""
    return any(split_key(key)[1] == "!=" for key in where)


def filter_words(where: Filter, contents: Contents) -> str:
    """A filter in words that name nothing outside the report: `≠` is told by the levels that it leaves."""
    table = next(each for each in contents.tables if len(each.frame))
    told: Filter = {}
    empty = []
    for key, values in where.items():
        name, comparison = split_key(key)
        if not (field := table.find(name)):
            empty.append(f"{name.replace('_', ' ')} = {BLANK_LEVEL}")
        elif comparison == "!=":
            levels = table.levels(field)
            told[field.name] = [*levels.cat.categories, *([""] if levels.hasnans else [])]
        else:
            told.setdefault(key, values)
    return " and ".join(filter(None, [filter_in_words(told, table), *empty]))


def _without(table: Table, names: Collection[str]) -> Table:
    fields = {name: each for name, each in table.fields.items() if name not in names}
    return replace(table, frame=table.frame[list(fields)], fields=fields)


def _private_notes(parts: Sequence[Table], options: ReportOptions) -> dict[str, Field]:
    """The columns of notes, but for one that the report is filtered or grouped by."""
    named = [*options.factors, *(split_key(key)[0] for key in options.where)]
    return {
        name: field
        for table in parts
        for name, field in table.fields.items()
        if is_note(field) and field not in map(table.find, named)
    }
