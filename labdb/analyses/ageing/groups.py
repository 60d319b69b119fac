"""What ageing did to each group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from labdb.analyses.ageing.cells import Course, Courses
from labdb.analyses.ageing.options import AgeingOptions
from labdb.core.arrays import Floats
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
    """Whether it fell to the limit within the test: by its curve, by a mean clearly below, or with no curve by any."""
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

    def first_below(self, limit: float) -> Retention | None:
        """The first mean that is clearly below the limit."""
        below = (each for each in self.retention if not each.ratio or (each.high or math.inf) < limit)
        return next(below, None)


def aged_group(course: Course, courses: Courses, options: AgeingOptions) -> AgedGroup:
    means, limit = courses.means, options.limit
    retention = tuple(_retention(course, means, options.alpha))
    group = AgedGroup(
        levels=course.levels,
        retention=retention,
        shares_control=sum(each.cells[0] == course.cells[0] for each in courses.groups) > 1,
        reached=any(each.ratio <= limit for each in retention),
    )
    decay = fit_decay(course.times, means.values[course.cells], *means.for_curve(course.cells), options.alpha)
    if decay:
        at = [each for each in options.at if decay.best.origin <= each <= HORIZON * group.last.time]
        predictions = tuple(predicted(decay, each) for each in at)
        group = replace(group, curve=_curve(decay), predictions=predictions, decay=decay)
        group = _timed(group, decay, course.times, limit)
    below = group.first_below(limit)
    # What was measured outranks a curve that gets there later.
    if below and (not decay or decay.best.time_to(limit).item() > below.time):
        low = min(group.time_low or 0.0, float(course.times[course.times < below.time][-1]))
        return replace(
            group, reached=True, time_to_limit=None, time_low=low, time_high=below.time, extrapolated=False
        )
    return group


def _timed(group: AgedGroup, decay: Decay, tested: Floats, limit: float) -> AgedGroup:
    """The group with the time at which its curve crosses the limit."""
    origin, last = decay.best.origin, group.last.time
    time, times = decay.best.time_to(limit).item(), decay.plausible.time_to(limit)
    low, high = float(times.min()), float(times.max())
    first = tested[tested > origin][0]
    # Nothing tells a drop just before the first test from one in the first minute.
    may_be_at_once = decay.may_be_sudden and low < first
    is_unplaced = (may_be_at_once and time < first) or (decay.is_abrupt and time <= last)
    is_too_late = time > (last if decay.may_be_level else HORIZON * last)
    return replace(
        group,
        reached=time <= last,
        time_to_limit=None if is_unplaced or is_too_late else time,
        time_low=origin if may_be_at_once else min(low, HORIZON * last),
        time_high=high if high <= HORIZON * last else None,
        extrapolated=time > last and not is_too_late,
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


def peak(retention: Sequence[Retention]) -> Retention | None:
    """The highest mean, if it is clearly above the control's."""
    highest = max(retention, key=lambda each: each.ratio)
    return highest if highest.low is not None and highest.low > 1 else None
