"""Stromeyer's curve: log life is straight in log(load − limit). Intervals come from the limit's profile likelihood."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import percent
from labdb.stats.assumptions import p_equals
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import Distribution
from labdb.stats.fatigue.forms import Shifts
from labdb.stats.fatigue.likelihood import LifeFit, can_fit, fit, ratio_test
from labdb.stats.fatigue.model import KNEE, STRAIGHT_LINE, LifeModel
from labdb.stats.fatigue.records import FatigueLimit
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.groups import Levels
from labdb.stats.records import Coefficient

# A limit is sought by its nearness to the lowest load with a failure: limit = that load · (1 − exp(−nearness)).
_NEARNESSES = np.array([0, 0.3, 0.6, 1, 1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 10, 12])
# Of the way from the estimate to an end of its interval. Bounds change fastest near the ends.
_STEPS = np.sin(np.linspace(0, math.pi / 2, 8)[1:])
_FEWEST_FAILURES = 5
_TEST_LOWER = Remedy("Test to failure at more loads, and at lower ones")


@dataclass(frozen=True, eq=False)
class _Profile:
    """The best line for each limit."""

    sample: LifeSample
    distribution: Distribution
    alpha: float
    """The level at which the lives must bend for a curve to be given."""
    _fits: dict[float, LifeFit] = field(default_factory=dict)
    _spans: dict[tuple[float, int], list[float]] = field(default_factory=dict)

    def limit(self, nearness: float) -> float:
        return -float(self.sample.loads[self.sample.failed].min()) * math.expm1(-nearness)

    def fit(self, nearness: float) -> LifeFit:
        """A run-out at or below the limit is certain, and so drops out of the likelihood."""
        if nearness not in self._fits:
            excess = self.sample.loads - self.limit(nearness)
            matrix, lives = _rows(excess[excess > 0]), self.sample.lives.only(excess > 0)
            if not can_fit(matrix, lives):
                raise _no_limit("the failures lie exactly on a curve, which leaves no scatter")
            self._fits[nearness] = replace(fit(matrix, lives, self.distribution), further=1)
        return self._fits[nearness]

    @cached_property
    def best(self) -> float:
        from scipy.optimize import minimize_scalar

        def loss(nearness: float) -> float:
            return -self.fit(nearness).log_likelihood

        at = int(np.argmin([loss(each) for each in _NEARNESSES]))
        around = _NEARNESSES[max(at - 1, 0) : at + 2]
        return float(minimize_scalar(loss, bounds=(around[0], around[-1]), options={"xatol": 1e-7}).x)

    def p(self, nearness: float) -> float:
        return ratio_test(replace(self.fit(nearness), further=0), self.fit(self.best)).p_small_sample

    def deviate(self, nearness: float) -> float:
        """How far it lies from the estimate, as a standard normal deviate."""
        return -float(special.ndtri(max(self.p(nearness), 1e-300) / 2))

    def distance(self, nearness: float, tails: int) -> float:
        """The deviate, less what it owes to a curve being given only where the lives bend clearly.

        That favours series that bend too much. So below the estimate, the tail is taken among the series that
        would get a curve. Where those are few, none of their intervals lies too low, so an interval with two
        `tails` can spend both on this side.
        """
        deviate = self.deviate(nearness)
        if nearness >= self.best:
            return deviate
        given = special.ndtr(self.deviate(0) - deviate + special.ndtri(self.alpha / 2))
        return -float(special.ndtri(min(special.ndtr(-deviate) / min(tails * given, 1), 0.5)))

    def span(self, distance: float, tails: int) -> list[float]:
        """Nearnesses from one end to the other of those that lie within this distance."""
        key = (round(distance, 9), tails)
        if key not in self._spans:
            low, high = self._end(*key, _NEARNESSES), self._end(*key, _NEARNESSES[::-1])
            sides = [self.best + (end - self.best) * _STEPS for end in (low, high)]
            self._spans[key] = np.maximum([*sides[0][::-1], self.best, *sides[1]], 0).tolist()
        return self._spans[key]

    def _end(self, distance: float, tails: int, inwards: Floats) -> float:
        from scipy.optimize import brentq

        def excess(nearness: float) -> float:
            return self.distance(nearness, tails) - distance

        outer = inwards[0]
        if excess(outer) <= 0:
            return float(outer)
        for inner in [*inwards[(inwards - self.best) * (outer - self.best) > 0], self.best]:
            if excess(inner) <= 0:
                break
            outer = inner
        return float(brentq(excess, outer, inner, xtol=1e-6))

    @property
    def interval(self) -> tuple[float, float]:
        """Of the limit."""
        span = self.span(-float(special.ndtri(self.alpha / 2)), tails=2)
        return self.limit(span[0]), self.limit(span[-1])

    def lines(self, confidence: float) -> Iterator[tuple[float, LifeFit, float]]:
        """The limits that a one-sided bound must allow for, each with its line and the confidence left for that."""
        whole = float(special.ndtri(confidence))
        for nearness in self.span(abs(whole), tails=1):
            left = math.sqrt(max(whole**2 - self.distance(nearness, tails=1) ** 2, 0))
            yield self.limit(nearness), self.fit(nearness), float(special.ndtr(math.copysign(left, whole)))


@dataclass(frozen=True, eq=False)
class StromeyerModel(LifeModel):
    profile: _Profile

    @cached_property
    def limits(self) -> list[FatigueLimit]:
        load = self.sample.shape.asymptote
        return [FatigueLimit({}, load, *self.profile.interval, bool(load < self.sample.loads.min()))]

    def quantile(self, levels: Levels, loads: Floats, survival: float) -> Floats:
        logs, above = np.full(len(loads), np.inf), loads > self.sample.shape.asymptote
        logs[above] = bounds.quantile(self.fit, self.rows(levels, loads[above]), survival)
        return logs

    def bound(self, levels: Levels, loads: Floats, survival: float, confidence: float) -> Floats:
        """The worst of the bounds that the plausible limits give."""
        found = []
        for limit, line, left in self.profile.lines(confidence):
            logs, above = np.full(len(loads), np.inf), loads > limit
            logs[above] = bounds.lower_bound(line, _rows(loads[above] - limit), survival, left)
            found.append(logs)
        worst: Floats = np.min(found, axis=0) if confidence >= 0.5 else np.max(found, axis=0)
        return worst

    def coefficient(self, column: int, alpha: float) -> Coefficient:
        ends = []
        for _, line, left in self.profile.lines(1 - alpha / 2):
            estimate, _, margin = bounds.contrast(line, np.eye(2)[column], 2 * (1 - left))
            ends += [estimate - margin, estimate + margin]
        return replace(super().coefficient(column, alpha), low=min(ends), high=max(ends))

    def checks(self) -> Iterator[Check]:
        name, evidence = "fatigue limit", p_equals(self.profile.p(0))
        if not self.limits[0].low:
            message = f"The lives bend ({evidence}), but the interval of the fatigue limit reaches down to no limit."
            yield Check(name, "warn", message, serious=True, remedies=(_TEST_LOWER,))
        elif self.limits[0].extrapolated:
            lowest = self.sample.load_text(self.sample.loads.min())
            message = (
                f"The limit lies below the lowest tested load, {lowest}, and so rests on the curve’s shape."
            )
            yield Check(name, "warn", message, remedies=(Remedy("Test at lower loads"),))
        else:
            yield Check(name, "pass", f"Stromeyer’s curve fits better than a straight line ({evidence}).")


def fit_stromeyer(sample: LifeSample, distribution: Distribution, alpha: float) -> StromeyerModel:
    """Fit the curve to one group. It refuses tests that a curve with no limit fits as well."""
    # What rules out a line rules out a curve, and has its own refusal.
    LifeModel.of(Shifts(sample), distribution)
    failed_loads = np.unique(np.log10(sample.loads[sample.failed]).round(9))
    if sample.lives.failures < _FEWEST_FAILURES or len(failed_loads) < 3:
        raise _no_limit(f"Stromeyer’s curve takes {_FEWEST_FAILURES} failures, at three or more loads")
    profile = _Profile(sample, distribution, alpha)
    if (p := profile.p(0)) >= alpha:
        highest = sample.load_text(profile.interval[1])
        raise _no_limit(
            f"a straight line fits as well as Stromeyer’s curve ({p_equals(p)}), "
            f"and the limit’s {percent(1 - alpha)} interval is 0 to {highest}"
        )
    if profile.best > _NEARNESSES[-2] or profile.fit(profile.best).coefficients[1] >= 0:
        raise _no_limit("the lives do not rise steadily towards one as the load falls")
    limit = profile.limit(profile.best)
    above = sample.loads > limit
    change = np.divide(limit, sample.loads - limit, out=np.zeros(len(above)), where=above)
    form = Shifts(sample.shaped(asymptote=limit, tests=above, further=change))
    return StromeyerModel(form, LifeModel.of(form, distribution).fit, profile)


def _rows(excess: Floats) -> Floats:
    return np.column_stack([np.ones(len(excess)), np.log10(excess)])


def _no_limit(cause: str) -> AnalysisError:
    return AnalysisError(
        f"These tests cannot place a fatigue limit: {cause}.",
        code="no fatigue limit",
        remedies=[KNEE, STRAIGHT_LINE, _TEST_LOWER],
    )
