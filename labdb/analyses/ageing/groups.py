"""What ageing did to each group, and how the groups differ."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from labdb.analyses.ageing.cells import Course, Courses
from labdb.analyses.ageing.options import AgeingOptions
from labdb.stats.ageing.decay import Decay, fit_decay
from labdb.stats.ageing.means import CellMeans
from labdb.stats.groups import Levels

HORIZON = 10
"""No time is given beyond so many times the longest that was tested."""


@dataclass(frozen=True)
class Retention:
    """The mean at one time, and its ratio to the control's. The control's own has no interval."""

    time: float
    n: int
    """The independent results: specimens, or else panels."""
    mean: float
    ratio: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Prediction:
    time: float
    ratio: float
    low: float
    high: float
    extrapolated: bool


@dataclass(frozen=True)
class Curve:
    """plateau + (start − plateau) × exp(−((time − origin) / time_constant) ^ shape)."""

    origin: float
    start: float
    plateau: float
    plateau_low: float
    plateau_high: float
    time_constant: float
    shape: float
    lack_of_fit_p: float


@dataclass(frozen=True, kw_only=True)
class AgedGroup:
    levels: Levels
    retention: tuple[Retention, ...]
    shares_control: bool
    reached: bool
    """Whether it fell to the limit within the test: by its curve, or with none by its means."""
    time_to_limit: float | None = None
    """None if the curve does not get there, or the data cannot place that time."""
    time_low: float | None = None
    time_high: float | None = None
    """None, beside a `time_low`, if the limit may never be reached."""
    extrapolated: bool = False
    """Whether `time_to_limit` is after the last test."""
    curve: Curve | None = None
    predictions: tuple[Prediction, ...] = ()
    decay: Decay | None = field(default=None, repr=False, compare=False)

    @property
    def last(self) -> Retention:
        return self.retention[-1]


@dataclass(frozen=True)
class Comparison:
    """The retention of `first` minus that of `second`, at the longest time that both have."""

    first: Levels
    second: Levels
    time: float
    difference: float
    low: float
    high: float
    p: float
    """It and the interval allow for the number of comparisons, by Bonferroni's rule."""


def aged_group(course: Course, courses: Courses, options: AgeingOptions) -> AgedGroup:
    means, limit = courses.means, options.limit
    retention = tuple(_retention(course, means, options.alpha))
    is_shared = sum(each.cells[0] == course.cells[0] for each in courses.groups) > 1
    decay = fit_decay(course.times, means.values[course.cells], *means.for_curve(course.cells), options.alpha)
    if decay is None:
        reached = any(each.ratio <= limit for each in retention)
        return AgedGroup(levels=course.levels, retention=retention, shares_control=is_shared, reached=reached)
    best, last = decay.best, retention[-1].time
    time, times = best.time_to(limit).item(), decay.plausible.time_to(limit)
    low, high = float(times.min()), float(times.max())
    first = course.times[course.times > best.origin][0]
    # Nothing tells a drop just before the first test from one in the first minute.
    may_be_at_once = decay.may_be_sudden and low < first
    is_too_early = may_be_at_once and time < first
    is_too_late = time > (last if decay.may_be_level else HORIZON * last)
    return AgedGroup(
        levels=course.levels,
        retention=retention,
        shares_control=is_shared,
        reached=time <= last,
        time_to_limit=None if is_too_early or is_too_late else time,
        time_low=best.origin if may_be_at_once else min(low, HORIZON * last),
        time_high=high if high <= HORIZON * last else None,
        extrapolated=time > last and not is_too_late,
        curve=_curve(decay),
        predictions=tuple(
            predicted(decay, each) for each in options.at if best.origin <= each <= HORIZON * last
        ),
        decay=decay,
    )


def _retention(course: Course, means: CellMeans, alpha: float) -> Iterator[Retention]:
    control, *aged = course.cells
    yield Retention(0.0, int(means.counts[control]), float(means.values[control]), 1.0, None, None)
    for time, cell in zip(course.times[1:].tolist(), aged, strict=True):
        ratio = means.ratio(cell, control, alpha)
        yield Retention(
            time, int(means.counts[cell]), float(means.values[cell]), ratio.value, ratio.low, ratio.high
        )


def _curve(decay: Decay) -> Curve:
    best, plateaus = decay.best, decay.plausible.plateau
    return Curve(
        origin=best.origin,
        start=best.start.item(),
        plateau=best.plateau.item(),
        plateau_low=float(plateaus.min()),
        plateau_high=float(plateaus.max()),
        time_constant=best.time_constant.item(),
        shape=best.shape.item(),
        lack_of_fit_p=decay.misfit_p,
    )


def predicted(decay: Decay, time: float) -> Prediction:
    best, plausible = decay.best, decay.plausible.at(time)
    is_beyond = time > best.origin + best.span and not math.isclose(time, best.origin + best.span)
    return Prediction(time, best.at(time).item(), float(plausible.min()), float(plausible.max()), is_beyond)


def comparisons(courses: Courses, alpha: float) -> tuple[Comparison, ...]:
    """Of the groups that differ in one factor, or of all if there are none such. The one that keeps more is first."""
    pairs = list(combinations(courses.groups, 2))
    pairs = [pair for pair in pairs if len(pair[0].levels.items() - pair[1].levels.items()) == 1] or pairs
    found = []
    for pair in pairs:
        time = float(np.intersect1d(pair[0].times, pair[1].times)[-1])
        first, second = (_cells_at(each, time) for each in pair)
        if time and (difference := courses.means.difference(first, second)):
            found.append((pair if difference.value >= 0 else pair[::-1], time, difference))
    compared = []
    for (better, worse), time, difference in found:
        size, margin = abs(difference.value), difference.margin(alpha / len(found))
        p = min(difference.p * len(found), 1)
        compared.append(Comparison(better.levels, worse.levels, time, size, size - margin, size + margin, p))
    return tuple(compared)


def _cells_at(course: Course, time: float) -> tuple[int, int]:
    return course.cells[int(np.searchsorted(course.times, time))], course.cells[0]


def peak(retention: Sequence[Retention]) -> Retention | None:
    """The highest mean, if it is clearly above the control's."""
    highest = max(retention, key=lambda each: each.ratio)
    return highest if highest.low is not None and highest.low > 1 else None
