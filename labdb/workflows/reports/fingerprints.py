"""Hashes of what stands behind a report, by which to tell that it has changed. Nothing is analysed or drawn."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import pandas as pd

from labdb.analyses.common.saved import name_among
from labdb.core.errors import InputError
from labdb.core.wording import exact
from labdb.db import analyses, curves, studies, tables
from labdb.db.database import Database
from labdb.workflows.reports.contents import contents_of
from labdb.workflows.reports.options import ReportOptions


@dataclass(frozen=True)
class Fingerprint:
    """Neither a restore nor a new, empty column changes it."""

    parts: Mapping[str, str]
    """A hash for each column of the rows in the filter, and for their curves, photos and lapses."""
    worked_out: frozenset[str]
    """The parts that only follow from others, as a formula's column does."""
    printed: str
    """Of all parts, the study's title and description, and the saved analyses that the options admit."""

    @property
    def data(self) -> str:
        """The parts, as an issued report keeps them."""
        return json.dumps(self.parts)

    def has_data_of(self, earlier: str) -> bool:
        """Whether the `data` of an earlier fingerprint still hold. A formula that was added since changes none."""
        then = json.loads(earlier)
        now = {name: each for name, each in self.parts.items() if name in then or name not in self.worked_out}
        return bool(now == then)


def fingerprint(database: Database, study: str, options: ReportOptions) -> Fingerprint:
    with database.snapshot() as connection:
        home = studies.require_study(connection, study)
        try:
            found = contents_of(connection, home, options)
        except InputError:  # The filter's column or its rows have gone.
            return Fingerprint({}, frozenset(), _hash(None))
        saved = [
            [each.name, each.settings, each.result]
            for each in analyses.analyses_of(connection, home)
            if options.analyses is None or name_among(options.analyses, each.name)
        ]
        recorded = curves.fingerprints_in(connection, home)
    frames = {
        "tests": found.tests.frame.assign(**{"(curve)": found.tests.frame["test_id"].map(recorded)}),
        "summaries": found.summaries.frame,
        "untested": found.untested.frame,
        **{f"lapses {at}": rows for at, rows in enumerate(found.lapses.rows.values())},
    }
    parts = {
        f"{table}.{name}": _column_hash(values)
        for table, frame in frames.items()
        for name, values in frame.items()
        if values.count() and name not in ("study", *tables.TRACE_NAMES)
    }
    parts["origin"] = home.origin
    parts["photos"] = _hash([[each.specimen, each.sha256, each.caption] for each in found.photos])
    worked_out = (f"tests.{name}" for name, each in found.tests.fields.items() if each.stated_in == ())
    printed = _hash([parts, home.title, home.description, home.credit, saved])
    return Fingerprint(parts, frozenset(worked_out), printed)


def _hash(values: Any) -> str:
    return sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def _column_hash(values: "pd.Series[Any]") -> str:
    """Of the values as text, which no version of a library spells otherwise."""
    places, distinct = pd.factorize(values)
    return _hash([list(map(exact, distinct.tolist())), places.tolist()])
