"""A fitted life model, and why some data allow none. All groups share one scatter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from labdb.core.arrays import Floats, Mask
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.filters import key_of
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.design.terms import Design
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import Distribution
from labdb.stats.fatigue.forms import GroupLines, Shifts
from labdb.stats.fatigue.likelihood import (
    LifeFit,
    Lives,
    RatioTest,
    can_fit,
    fit,
    independent,
    rank,
    ratio_test,
)
from labdb.stats.fatigue.records import FatigueLimit
from labdb.stats.fatigue.sample import LifeSample, is_at
from labdb.stats.groups import Levels
from labdb.stats.records import Coefficient

SEPARATE_SLOPES = Remedy("Fit separate slopes", {"separate_slopes": True})
STRAIGHT_LINE = Remedy("Fit a straight line", {"model": "line"})
KNEE = Remedy("Fit a line with a knee", {"model": "knee"})
STROMEYER = Remedy("Fit Stromeyer’s curve", {"model": "stromeyer"})

Form = Shifts | GroupLines
DesignBasis = tuple[float, float] | None
"""The survival and the confidence of a design curve. None where the model supports no such curve."""

_DECADES_SEARCHED = 2
_LONGEST_LOG_LIFE = 300


@dataclass(frozen=True, eq=False)
class LifeModel:
    """A straight line for each group. Its subclasses add a fatigue limit, below which a log life is infinite."""

    form: Form
    fit: LifeFit

    @staticmethod
    def of(form: Form, distribution: Distribution) -> "LifeModel":
        """Fit the model. It refuses data for which the estimate does not exist, or would rest on run-outs alone."""
        _require_failures(form.sample)
        _require_two_loads(form.sample)
        if not (model := LifeModel.if_possible(form, distribution)):
            raise _obstacle(form)
        return model

    @staticmethod
    def if_possible(form: Form, distribution: Distribution) -> "LifeModel | None":
        matrix, lives = _with_further(form, form.matrix), _lives(form)
        return LifeModel(form, fit(matrix, lives, distribution)) if can_fit(matrix, lives) else None

    @cached_property
    def limits(self) -> list[FatigueLimit]:
        return []

    def checks(self) -> Iterator[Check]:
        """Those of what a subclass adds to the line."""
        yield from ()

    def limit(self, levels: Levels) -> FatigueLimit | None:
        return next((each for each in self.limits if each.levels == levels), None)

    @property
    def sample(self) -> LifeSample:
        return self.form.sample

    @property
    def used(self) -> Mask:
        """The sample's tests that `matrix`, `lives` and `residuals` have a row for."""
        return self.form.used

    @cached_property
    def matrix(self) -> Floats:
        return _with_further(self.form, self.form.matrix)

    @cached_property
    def lives(self) -> Lives:
        """Less the part that a fixed slope gives."""
        return _lives(self.form)

    @property
    def has_separate_slopes(self) -> bool:
        return isinstance(self.form, GroupLines) and self.form.separate_slopes and self.sample.has_slope

    def rows(self, levels: Levels, loads: Floats) -> Floats:
        """The design matrix of one group at these loads."""
        rows = self.form.rows(levels, loads)
        return rows if self.sample.shape.further is None else np.column_stack([rows, np.zeros(len(rows))])

    def slope(self, levels: Levels) -> float | None:
        column = self.form.slope_column(levels)
        if column is None:
            return self.sample.shape.fixed_slope if self.form.reaches(levels, np.ones(1))[0] else None
        return float(self.fit.coefficients[column])

    def coefficient(self, column: int, alpha: float) -> Coefficient:
        estimate, error, margin = bounds.contrast(self.fit, np.eye(len(self.fit.coefficients))[column], alpha)
        return Coefficient(self.form.labels[column], estimate, error, estimate - margin, estimate + margin)

    def quantile(self, levels: Levels, loads: Floats, survival: float) -> Floats:
        """The log life that this share of a group outlasts at each load."""
        return bounds.quantile(self.fit, self.rows(levels, loads), survival) + self.sample.shape.offset(loads)

    def bound(self, levels: Levels, loads: Floats, survival: float, confidence: float) -> Floats:
        """A lower confidence bound of that quantile. With a confidence below a half, it is an upper one."""
        bound = bounds.lower_bound(self.fit, self.rows(levels, loads), survival, confidence)
        return bound + self.sample.shape.offset(loads)

    def load_for(self, levels: Levels, life: float, design: DesignBasis) -> float | None:
        """The highest load at which the median, or else the design curve, reaches this life."""
        from scipy.optimize import brentq

        def excess(log_loads: Floats) -> Floats:
            loads = 10**log_loads
            logs = self.bound(levels, loads, *design) if design else self.quantile(levels, loads, 0.5)
            return np.minimum(logs, _LONGEST_LOG_LIFE) - math.log10(life)

        tested = np.log10(self.sample.loads)
        grid = np.linspace(tested.min() - _DECADES_SEARCHED, tested.max() + _DECADES_SEARCHED, 200)
        lasting = np.flatnonzero(excess(grid) > 0)
        if not len(lasting) or lasting[-1] == len(grid) - 1 or (self.slope(levels) or 0) >= 0:
            return None
        root = brentq(lambda at: float(excess(np.array([at]))[0]), grid[lasting[-1]], grid[lasting[-1] + 1])
        return float(10**root)

    def test_against(self, columns: Floats) -> RatioTest | None:
        """Whether it fits better than a special case of itself. None if that is no simpler."""
        simpler = independent(_with_further(self.form, columns))
        if simpler.shape[1] >= self.matrix.shape[1]:
            return None
        return ratio_test(fit(simpler, self.lives, self.fit.distribution), self.fit)

    def test_with(self, columns: Floats) -> RatioTest | None:
        """Whether more columns improve the fit. Those that the failures cannot estimate are passed over."""
        wider = self.matrix
        for column in columns.T:
            trial = np.column_stack([wider, column])
            if rank(trial[self.lives.failed]) == trial.shape[1]:
                wider = trial
        if wider is self.matrix or not can_fit(wider, self.lives):
            return None
        return ratio_test(self.fit, fit(wider, self.lives, self.fit.distribution))

    @property
    def residuals(self) -> Floats:
        """Each test's residual, in units of the scatter. A run-out's is a lower limit."""
        return (self.lives.log_life - self.matrix @ self.fit.coefficients) / self.fit.scatter


def _with_further(form: Form, columns: Floats) -> Floats:
    further = form.sample.shape.further
    return columns if further is None else np.column_stack([columns, further[form.used]])


def _lives(form: Form) -> Lives:
    sample = form.sample
    lives = replace(sample.lives, log_life=sample.lives.log_life - sample.shape.offset(sample.loads))
    return lives.only(form.used)


def _require_failures(sample: LifeSample) -> None:
    if not sample.failed.any():
        shortest = sample.life_text(sample.numbers(sample.cycles).min())
        raise AnalysisError(
            f"Every specimen ran out, so no life can be estimated: each lasted at least {shortest}. "
            "Test at a higher load, or for longer.",
            code="only run-outs",
        )
    for factor in sample.factors:
        levels = sample.levels(factor)
        if len(levels) == 1:
            message = f"Every row has {factor} = {levels[0]}. Take it out of the factors."
            raise AnalysisError(message, code="one level")
        if unbroken := [level for level in levels if not sample.failed[sample.rows_at(factor, level)].any()]:
            raise AnalysisError(
                f"Every specimen with {factor} = {listed(unbroken, 'or')} ran out, so its life has no estimate: "
                "any longer life fits better. Test it at a higher load.",
                code="level of run-outs",
                remedies=[sample.without(factor, unbroken)],
            )


def _require_two_loads(sample: LifeSample) -> None:
    loads = sample.loads[sample.failed]
    if sample.fits_slope and is_at(loads, loads[0]).all():
        load = sample.load_text(loads[0])
        raise AnalysisError(
            f"Specimens failed at only one load, {load}, and run-outs cannot fix a slope. "
            "Test at a higher load too.",
            code="failures at one load",
            remedies=[Remedy(f"Give the life at {load} alone", _only_at(sample, float(loads[0])))],
        )


def _obstacle(form: Form) -> AnalysisError:
    """Why the failures do not fix the model."""
    failures, size = _lives(form).failures, _with_further(form, form.matrix).shape[1]
    if failures <= size:
        simpler = Remedy(
            "Fit one slope, with shifts that add up", {"separate_slopes": False, "interactions": False}
        )
        return AnalysisError(
            f"There are too few failures. This model needs at least {size + 1} to estimate the scatter, "
            f"and the data have {counted(failures, 'failure')}. Test more specimens to failure.",
            code="too few failures",
            remedies=[simpler] if isinstance(form, GroupLines) else [],
        )
    for rows, among in (
        (form.matrix, "In these tests"),
        (form.matrix[form.sample.failed[form.used]], "Among the specimens that failed"),
    ):
        if isinstance(form, Shifts) and (tied := _confounded(form.design, rows)):
            return AnalysisError(
                f"{among}, the effects of {listed(tied)} cannot be told apart, because they change together. "
                "Leave a factor out, or test the groups at common loads.",
                code="confounded",
                remedies=[Remedy("Give each group's lives by themselves", SEPARATE_SLOPES.options)],
            )
    return AnalysisError(
        "The failures fit the model exactly, so there is no scatter to estimate. "
        "Check whether these are mean or calculated lives, or run-outs that are not marked.",
        code="no scatter",
    )


def _only_at(sample: LifeSample, load: float) -> dict[str, Any]:
    """The filter for one load. It is a range, since a further `=` would widen a filter on the load."""
    return {"where": {key_of(str(sample.load), sign): [load] for sign in (">=", "<=")}}


def _confounded(design: Design, rows: Floats) -> list[str]:
    """The load and the factors that have a column which the other columns make up."""
    full = rank(rows)
    tied = {at for at in range(design.size) if rank(np.delete(rows, at, axis=1)) == full}
    return [each.name for each in design.factors if tied.intersection(design.columns_of(each.name))]
