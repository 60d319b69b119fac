"""Fatigue tests as the models take them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from labdb.core.arrays import Floats, Mask
from labdb.core.dataset import Dataset
from labdb.core.names import join_header
from labdb.core.remedies import Remedy
from labdb.core.wording import coarse, with_unit
from labdb.stats.fatigue.likelihood import Lives
from labdb.stats.groups import Levels, groups, keep_only

LoadMeasure = Literal["maximum", "amplitude", "range", "unstated"]

_ONE_CYCLE = {"cycles": 1.0, "kilocycles": 1e-3, "megacycles": 1e-6}
_MOST_LEVELS_OFFERED = 4


@dataclass(frozen=True, eq=False)
class Shape:
    """How the load enters a model's line, and which tests lie on it. By default, all on Basquin's line."""

    fixed_slope: float | None = None
    asymptote: float = 0.0
    """Stromeyer's limit, from which the loads are counted."""
    tests: Mask | None = None
    loads: Floats | None = None
    """Equivalent loads, in place of those that were applied."""
    further: Floats | None = None
    """For each test, how its log life changes with a further parameter that was estimated from these tests.

    As a last column of the design matrix it gets the coefficient 0, and lets intervals allow for that estimate.
    """

    def log_loads(self, loads: Floats) -> Floats:
        return np.log10(loads - self.asymptote)

    def offset(self, loads: Floats) -> Floats:
        """The part of the log life that is not fitted."""
        return (self.fixed_slope or 0.0) * np.log10(loads)


@dataclass(frozen=True, eq=False)
class LifeSample:
    """The tests of one analysis. The names are those of columns in `data`. Loads, lives and counts are positive."""

    data: Dataset
    failed: Mask
    factors: tuple[str, ...] = ()
    load: str | None = None
    load_measure: LoadMeasure | None = None
    cycles: str | None = None
    count: str | None = None
    order: str | None = None
    load_ratios: "pd.Series[float] | None" = None
    ratio_column: str | None = None
    """The table's column of load ratios, if it has so few values that it could be a factor."""
    shape: Shape = Shape()

    def shaped(self, **changes: Any) -> "LifeSample":
        """The same tests, for a line of another shape."""
        return replace(self, shape=replace(self.shape, **changes))

    def numbers(self, name: str | None) -> Floats:
        """A column's values, or ones if the data have no such column."""
        return np.ones(len(self.failed)) if name is None else self.data.frame[name].to_numpy(np.float64)

    @cached_property
    def loads(self) -> Floats:
        return self.numbers(self.load) if self.shape.loads is None else self.shape.loads

    @cached_property
    def on_line(self) -> Mask:
        return np.ones(len(self.failed), bool) if self.shape.tests is None else self.shape.tests

    @cached_property
    def failed_on_line(self) -> Mask:
        return self.failed & self.on_line

    @cached_property
    def lives(self) -> Lives:
        return Lives(np.log10(self.numbers(self.cycles)), self.failed, self.numbers(self.count))

    @cached_property
    def has_slope(self) -> bool:
        return self.shape.fixed_slope is not None or not is_at(self.loads, self.loads[0]).all()

    @property
    def fits_slope(self) -> bool:
        return self.has_slope and self.shape.fixed_slope is None

    @cached_property
    def groups(self) -> list[tuple[Levels, Mask]]:
        return groups(self.data, self.factors)

    def levels(self, factor: str) -> list[str]:
        return list(self.data.frame[factor].cat.categories)

    def rows_at(self, factor: str, level: str) -> Mask:
        return (self.data.frame[factor] == level).to_numpy(np.bool_)

    def without(self, factor: str, unwanted: Sequence[str]) -> Remedy:
        """The filter that leaves these levels out."""
        kept = [level for level in self.levels(factor) if level not in unwanted]
        return keep_only(self.data, factor, kept, unwanted)

    def each_alone(self, factor: str) -> list[Remedy]:
        """The filters that keep one level each."""
        levels = self.levels(factor)
        if len(levels) > _MOST_LEVELS_OFFERED:
            return [Remedy(f"Filter for each level of {factor}, and fit it alone")]
        return [self.without(factor, [other for other in levels if other != level]) for level in levels]

    @property
    def load_unit(self) -> str | None:
        return self.data.units[self.load] if self.load else None

    @property
    def load_name(self) -> str:
        """The load's title, with its measure where the title does not say it: `stress range`, `Δσ (range)`."""
        label = self.data.fields[self.load].label if self.load else "load"
        word = {"maximum": "max", "amplitude": "ampl", "range": "range"}.get(self.load_measure or "", "")
        return label if word in label.lower() else f"{label} ({self.load_measure})"

    @property
    def load_title(self) -> str:
        return join_header(self.load_name, self.load_unit)

    def load_text(self, load: float | None) -> str:
        return with_unit(load, self.load_unit)

    @property
    def life_unit(self) -> str:
        """What the lives are counted in. A file may count in kilocycles, under that name or with that unit."""
        field = self.data.fields[self.cycles or ""]
        scaled = [word for word in ("kilocycles", "megacycles") if word in field.label.lower()]
        return field.unit or next(iter(scaled), "cycles")

    @property
    def one_cycle(self) -> float | None:
        """In the lives' unit. None if that is no number of cycles."""
        return _ONE_CYCLE.get(self.life_unit)

    @property
    def shortest_life(self) -> float:
        """One cycle, below which a bound says nothing. In another unit, a millionth of the shortest test."""
        return self.one_cycle or 1e-6 * float(self.numbers(self.cycles).min())

    def life_text(self, life: float) -> str:
        return with_unit(rounded(life), self.life_unit, 3)


def is_at(loads: Floats, load: float) -> Mask:
    """Which of these loads are that one, but for rounding."""
    return np.isclose(loads, load, rtol=1e-9, atol=0)


def rounded(life: float) -> float:
    """A life to three digits, which is all that is ever known of it."""
    return coarse(life, 3)
