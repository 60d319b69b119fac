"""Sort a study's valid tests by kind and into groups, and their columns into conditions and results."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from labdb.analyses.anova.verdict import BASELINES
from labdb.analyses.common import defaults
from labdb.analyses.common.ranking import Rank, rank, ranked
from labdb.analyses.common.sizes import as_set, with_found_levels
from labdb.catalogue import KINDS, Kind
from labdb.catalogue.failure_modes import is_share
from labdb.catalogue.notes import is_note
from labdb.core.dataset import BLANK_LEVEL, valid_rows
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.table import Table
from labdb.db.tables import TRACE_NAMES
from labdb.reporting.documents.grids import rounded

BOOKKEEPING = ("study", "kind", "status", "exclusion_reason", *TRACE_NAMES)


@dataclass(frozen=True)
class Tests:
    """The valid tests of one kind, a row for each test or reading. Columns go by their SQL names."""

    kind: Kind
    table: Table
    keys: Sequence[str]
    """The columns that make the groups."""
    results: Sequence[str]
    """The main one first."""
    evaluated: Collection[str] = ()
    """The columns that hold values which labdb derived from curves or readings."""

    @property
    def frame(self) -> pd.DataFrame:
        return self.table.frame

    @property
    def conditions(self) -> list[str]:
        others = (*BOOKKEEPING, *self.results, "specimen", "repeat", "reading", *self.notes)
        return [name for name, each in self.table.fields.items() if name not in others and not is_share(each)]

    @property
    def notes(self) -> list[str]:
        return [name for name, each in self.table.fields.items() if is_note(each) and name not in self.keys]

    @cached_property
    def of_readings(self) -> list[str]:
        """The columns that differ between the readings of a test."""
        if self.frame["test_id"].is_unique:
            return []
        names = [name for name in self.table.fields if name not in BOOKKEEPING]
        most = self.frame.groupby("test_id")[names].nunique().max()
        return [name for name in names if most[name] > 1]

    @property
    def test_keys(self) -> list[str]:
        return [name for name in self.keys if name not in self.of_readings]

    @cached_property
    def per_test(self) -> Table:
        frame = self.frame
        if self.of_readings:
            frame = frame.drop(columns=self.of_readings).groupby("test_id", as_index=False).first()
        fields = {name: field for name, field in self.table.fields.items() if name in frame}
        return replace(self.table, frame=frame, fields=fields)

    def rows_of(self, name: str) -> tuple[Table, Sequence[str]]:
        """A row for each of a column's values, be they of tests or of readings, and what groups those rows."""
        return (self.table, self.keys) if name in self.of_readings else (self.per_test, self.test_keys)

    def for_reading(self, values: "pd.Series[Any]") -> "pd.Series[Any]":
        """A column as it is printed."""
        is_worked_out = values.name in (*self.evaluated, *self.kind.worked_out)
        return rounded(values) if is_worked_out and values.dtype == "float64" else values

    def field(self, name: str) -> Field:
        return self.table.fields[name]


def grouped(table: Table, design: defaults.Design, by: Sequence[str]) -> Iterator[Tests]:
    valid = valid_rows(table)[0]
    for name, kind in KINDS.items():
        if len((own := filled(valid, valid.frame["kind"] == name)).frame):
            results = _results(as_set(own), kind, design)
            keys = [name for name in dict.fromkeys(by) if name in own.fields]
            own, keys = _by_nominal(own, keys or _keys(as_set(own), kind, design, results))
            yield Tests(kind, own, keys, [name for name in results if name not in keys])


def _by_nominal(table: Table, keys: Sequence[str]) -> tuple[Table, list[str]]:
    """Put a size's nominal column in its place among the keys. Where there is none, its levels are found."""
    found = with_found_levels(table)
    twins = {key: twin for key in keys if (twin := found.nominal_column(found.fields[key]))}
    frame = table.frame.assign(**{twin.name: found.nominal(found.fields[key]) for key, twin in twins.items()})
    fields = {
        **table.fields,
        **{twin.name: replace(twin, unit=found.fields[key].unit) for key, twin in twins.items()},
    }
    named = (twins[key].name if key in twins else key for key in keys)
    return replace(table, frame=frame, fields=fields), list(dict.fromkeys(named))


def filled(table: Table, rows: "pd.Series[bool]") -> Table:
    """These rows, without the columns that are empty in all of them."""
    frame = table.frame[rows].dropna(axis=1, how="all")
    return replace(table, frame=frame, fields={name: table.fields[name] for name in map(str, frame)})


def group_numbers(table: Table, keys: Sequence[str]) -> "pd.Series[int]":
    """Each row's group, counted in the order of the levels, a baseline first. An empty cell is a level too."""
    if not keys:
        return pd.Series(0, table.frame.index)
    codes = pd.DataFrame({name: _places(table.levels(table.fields[name])) for name in keys})
    return codes.groupby(list(keys)).ngroup()


def _places(levels: "pd.Series[str]") -> "pd.Series[int]":
    order = sorted(levels.cat.categories, key=lambda level: match_key(level) not in BASELINES)
    return levels.cat.reorder_categories(order).cat.codes


def group_names(table: Table, keys: Sequence[str]) -> "pd.Series[Any]":
    names = pd.Series("", table.frame.index, "str")
    for position, key in enumerate(keys):
        levels = table.levels(table.fields[key]).astype("str").fillna(BLANK_LEVEL)
        names = names + ", " + levels if position else levels
    return names


def _results(table: Table, kind: Kind, design: defaults.Design) -> list[str]:
    """A study's own number is a result unless it is a factor, or has few enough levels to have been set."""
    frame = table.frame
    main = defaults.columns(table, design).responses
    if not design.get("responses") and main and main[0] in kind.results:
        main = [*(name for name in kind.outcomes if name in frame), *main]
    own = [
        field.name
        for field in table.fields.values()
        if (field.role == "result" and not is_share(field))
        or field.name in kind.formulas
        or (
            field.role == "variable"
            and field.type == "number"
            and rank(table, field.name) == Rank.SET
            and field.name not in design.get("factors", ())
            and frame[field.name].nunique() > max(frame[field.name].count() / 2, 2)
        )
    ]
    return list(dict.fromkeys([*main, *own]))


def _keys(table: Table, kind: Kind, design: defaults.Design, results: Sequence[str]) -> list[str]:
    """The series, and whatever else must not be averaged over, as far as each splits the groups further."""
    own = [name for name, column in kind.results.items() if column.field.role == "condition"]
    conditions = ranked(table, own, Rank.FOLLOWING)
    stated = ["series", *design.get("factors", ()), *(["reading"] if kind.has_unlike_readings else [])]
    # Indents that differ only in their position are repeats of one another.
    others = [name for name in (*conditions, *_possible_factors(table, results)) if name != "position_mm"]
    # Joints that were each tested at loads of their own would seem to need no key after the load.
    ratio = ranked(table, ["load_ratio"], Rank.SET)
    others.sort(key=lambda name: (rank(table, name), table.fields[name].is_numeric, name not in ratio))
    keys: list[str] = []
    sizes = pd.Series([len(table.frame)])
    for name in dict.fromkeys([*stated, *others]):
        if name not in table.fields or name in results or is_note(table.fields[name]):
            continue
        finer = group_numbers(table, [*keys, name]).value_counts()
        # A number that tells all repeats apart, in most groups, only counts them. So does a label within a series.
        field = table.fields[name]
        may_count = field.is_numeric or (field.role == "variable" and "series" in keys)
        is_counter = may_count and finer.max() == 1 and (sizes > 1).mean() > 0.5
        if len(finer) > len(sizes) and (name in stated or name in conditions or not is_counter):
            keys, sizes = [*keys, name], finer
    return keys


def _possible_factors(table: Table, results: Sequence[str]) -> list[str]:
    """Of the conditions that were set: words, then those that are crossed, then whole numbers such as of rivets.

    A series stands for them all, but for those that were varied separately.
    """
    frame = table.frame
    crossed = defaults.crossed_conditions(table, results[0]) if results else []
    if "series" in table.fields:
        return crossed
    settings = [table.fields[name] for name in ranked(table, table.fields, Rank.SET)]
    repeated = [field for field in settings if frame[field.name].nunique() <= max(len(frame) / 2, 2)]
    words = [f.name for f in settings if f.type == "text" and (f.role == "condition" or f in repeated)]
    counts = [f.name for f in repeated if f.is_numeric and not (frame[f.name].dropna() % 1).any()]
    return [*words, *crossed, *counts]
