"""The part of a study that a report covers, and its fingerprint. Nothing else may be printed."""

import json
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.analyses.common.saved import name_among
from labdb.core.dataset import BLANK_LEVEL, filter_in_words, matching_rows
from labdb.core.errors import InputError
from labdb.core.filters import Filter, split_key
from labdb.core.table import Table
from labdb.core.wording import exact
from labdb.db import analyses, sources, studies, tables
from labdb.db.database import Database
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


def contents_of(connection: sa.Connection, study: StudyRecord, options: ReportOptions) -> Contents:
    tests, specimens = tables.tests_table(connection, study), tables.specimens_table(connection, study)
    untested = replace(
        specimens, frame=specimens.frame[~specimens.frame["specimen"].isin(tests.frame["specimen"].unique())]
    )
    parts = [tests, tables.summaries_table(connection, study), untested]
    if options.where:
        parts = _filtered(parts, options.where)
    tests, summaries, untested = parts if options.notes else map(_without_notes, parts)
    own = set(tests.frame[["specimen", "kind", "repeat"]].itertuples(index=False, name=None))
    photos = [
        each
        for each in sources.photos_in(connection, study)
        if (each.specimen, each.kind, each.repeat) in own
    ]
    lapsed = lapses.in_report(connection, study, tests, untested)
    return Contents(study, tests, summaries, untested, photos, lapsed, not options.where)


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
            name for name in frame if len(frame) and frame[name].isna().all() and table.frame[name].count()
        ]
        fields = {name: each for name, each in table.fields.items() if name not in theirs}
        found.append(replace(table, frame=frame.drop(columns=theirs), fields=fields))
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
    table = next(each for each in (contents.tests, contents.summaries, contents.untested) if len(each.frame))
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


def _without_notes(table: Table) -> Table:
    fields = {name: each for name, each in table.fields.items() if name != "notes"}
    return replace(table, frame=table.frame[list(fields)], fields=fields)


@dataclass(frozen=True)
class Fingerprint:
    """Hashes that neither a restore nor a new, empty column changes."""

    data: str
    """Of the rows in the filter, with their photos and lapses."""
    printed: str
    """Of those, the study's title and description, and the saved analyses that the options admit."""


def fingerprint(database: Database, study: str, options: ReportOptions) -> Fingerprint:
    """What stands behind a report with these options. Nothing is analysed or drawn."""
    with database.snapshot() as connection:
        home = studies.require_study(connection, study)
        try:
            found = contents_of(connection, home, options)
        except InputError:  # The filter's column or its rows have gone.
            return Fingerprint(_hash(None), _hash(None))
        saved = [
            [each.name, each.settings, each.result]
            for each in analyses.analyses_of(connection, home)
            if options.analyses is None or name_among(options.analyses, each.name)
        ]
    frames = [found.tests.frame, found.summaries.frame, found.untested.frame, *found.lapses.rows.values()]
    photos = [[each.specimen, each.sha256, each.caption] for each in found.photos]
    data = _hash([home.origin, *map(_digests, frames), photos])
    return Fingerprint(data, _hash([data, home.title, home.description, home.credit, saved]))


def _hash(values: Any) -> str:
    return sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _digests(frame: pd.DataFrame) -> dict[str, str]:
    """Of each column that holds a value, but for the database's own keys."""
    return {
        str(name): _hash([None if pd.isna(value) else exact(value) for value in values.tolist()])
        for name, values in frame.items()
        if values.count() and name not in ("study", *tables.TRACE_NAMES)
    }
