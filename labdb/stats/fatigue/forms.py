"""The two forms of a life model: shifts that add up, or a line for each group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from labdb.core.arrays import Floats, Mask
from labdb.stats.design.basis import line_basis, reference_basis
from labdb.stats.design.factors import CategoricalFactor, settings_of, spread_out
from labdb.stats.design.terms import Design, crossings
from labdb.stats.fatigue.sample import LifeSample, is_at
from labdb.stats.groups import Levels, group_name, groups


@dataclass(frozen=True, eq=False)
class Shifts:
    """One slope, and a shift of log life for each level of each factor."""

    sample: LifeSample
    is_parallel = True

    @cached_property
    def design(self) -> Design:
        sample = self.sample
        bases = [line_basis(str(sample.load))] if sample.fits_slope else []
        for factor in sample.factors:
            bases.append(reference_basis(CategoricalFactor(factor, None, tuple(sample.levels(factor)))))
        return Design(tuple(bases), tuple(crossings(range(len(bases)), 1)))

    @property
    def used(self) -> Mask:
        return self.sample.on_line

    @cached_property
    def matrix(self) -> Floats:
        sample = self.sample
        log_loads = sample.shape.log_loads(sample.loads[self.used])
        return self.design.matrix({**settings_of(sample.data.frame[self.used]), sample.load or "": log_loads})

    @property
    def labels(self) -> list[str]:
        """Of the coefficients. A factor's first level has none: it is the reference."""
        sample = self.sample
        shifts = (f"{factor} = {level}" for factor in sample.factors for level in sample.levels(factor)[1:])
        return ["intercept", *(["slope"] if sample.fits_slope else []), *shifts]

    def rows(self, levels: Levels, loads: Floats) -> Floats:
        """The design matrix of one group at these loads."""
        log_loads = self.sample.shape.log_loads(loads)
        return self.design.matrix(spread_out({self.sample.load or "": log_loads, **levels}))

    def slope_column(self, levels: Levels) -> int | None:
        return 1 if self.sample.fits_slope else None

    def reaches(self, levels: Levels, loads: Floats) -> Mask:
        return np.ones(len(loads), bool)

    def without(self, factor: str) -> Floats:
        return np.delete(self.matrix, self.design.columns_of(factor), axis=1)


@dataclass(frozen=True, eq=False)
class GroupLines:
    """An intercept for each combination of levels that has failures, with a slope for each or one for all.

    Run-outs fix no coefficient. So a group that failed at only one load has no slope of its own, and its
    run-outs at other loads are not used: a steep enough line would explain them.
    """

    sample: LifeSample
    separate_slopes: bool

    @cached_property
    def _groups(self) -> list[tuple[Levels, Mask]]:
        sample = self.sample
        return [
            (levels, rows & sample.on_line)
            for levels, rows in sample.groups
            if sample.failed_on_line[rows].any()
        ]

    @cached_property
    def _levels(self) -> list[Levels]:
        return [levels for levels, _ in self._groups]

    @cached_property
    def _failed_loads(self) -> list[Floats]:
        return [self.sample.loads[rows & self.sample.failed] for _, rows in self._groups]

    @cached_property
    def sloped(self) -> list[Levels]:
        """The groups that have failures at several loads, unless the slope is fixed."""
        if not self.sample.fits_slope:
            return []
        pairs = zip(self._levels, self._failed_loads, strict=True)
        return [levels for levels, loads in pairs if not is_at(loads, loads[0]).all()]

    @property
    def is_parallel(self) -> bool:
        """Whether the ratio of two groups' lives is the same at every load."""
        return not self.sample.fits_slope or (bool(self.sloped) and not self.separate_slopes)

    @cached_property
    def used(self) -> Mask:
        used = np.zeros(len(self.sample.failed), bool)
        for levels, rows in self._groups:
            used[rows] = self.reaches(levels, self.sample.loads[rows])
        return used

    @cached_property
    def matrix(self) -> Floats:
        """A row for each test that is used."""
        loads = self.sample.loads[self.used]
        matrix = np.zeros((len(loads), len(self.labels)))
        for levels, rows in self._groups:
            matrix[rows[self.used]] = self.rows(levels, loads[rows[self.used]])
        return matrix

    @cached_property
    def labels(self) -> list[str]:
        intercepts = [f"intercept ({group_name(levels)})" for levels in self._levels]
        if self.separate_slopes:
            return [*intercepts, *(f"slope ({group_name(levels)})" for levels in self.sloped)]
        return [*intercepts, "slope"] if self.sloped else intercepts

    def rows(self, levels: Levels, loads: Floats) -> Floats:
        """The design matrix of one group at loads that it `reaches`."""
        rows = np.zeros((len(loads), len(self.labels)))
        if levels in self._levels:
            rows[:, self._levels.index(levels)] = 1
        if (column := self.slope_column(levels)) is not None:
            rows[:, column] = np.log10(loads)
        return rows

    def slope_column(self, levels: Levels) -> int | None:
        if self.separate_slopes:
            return len(self._levels) + self.sloped.index(levels) if levels in self.sloped else None
        return len(self._levels) if self.sloped and levels in self._levels else None

    def reaches(self, levels: Levels, loads: Floats) -> Mask:
        """At which of these loads the model knows the group's life."""
        if levels not in self._levels:
            return np.zeros(len(loads), bool)
        if self.slope_column(levels) is None and self.sample.shape.fixed_slope is None:
            return is_at(loads, self._failed_loads[self._levels.index(levels)][0])
        return np.ones(len(loads), bool)

    def with_one_slope(self) -> Floats:
        count = len(self._levels)
        return np.column_stack([self.matrix[:, :count], self.matrix[:, count:].sum(axis=1)])

    def without(self, factor: str) -> Floats:
        """The columns of the same model for the other factors alone. Some may follow from the others."""
        others = [name for name in self.sample.factors if name != factor]
        members = np.column_stack([rows[self.used] for _, rows in groups(self.sample.data, others)])
        if not self.sample.fits_slope:
            return members.astype(np.float64)
        log_loads = np.log10(self.sample.loads[self.used])[:, None]
        return np.column_stack([members, members * log_loads if self.separate_slopes else log_loads])
