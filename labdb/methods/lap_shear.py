"""Peaks, stiffness and energy from the curve of a lap joint."""

from dataclasses import dataclass, replace

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.wording import with_unit
from labdb.methods.loading import JOULES_PER_N_MM, Line, Loading, despiked, first, last, noise_of, work

DROP_PERCENT = 10.0
RANGE_WIDTH = 25.0
# Shares of the failure load.
_LEAST_PEAK = 0.2
_RECOVERY = 0.05
_PARTED = 0.02
_CUT_SHORT = 0.5
_LEAST_ZERO_ERROR = 0.005
# In per cent of the first peak: above the toe, and below where most joints yield.
_RANGES = [(float(low), low + RANGE_WIDTH) for low in range(10, 51, 5)]
_FEWEST_POINTS = 5
_STRAIGHT = 0.99
_SLACK_SHARE = 0.03


@dataclass(frozen=True)
class Stiffness:
    line: Line
    range_percent: tuple[float, float]
    start: int
    r2: float

    @property
    def origin(self) -> float:
        """The displacement at which the joint would have begun to carry load, had there been no slack."""
        return -self.line.intercept / self.line.slope


@dataclass(frozen=True)
class LapCurve:
    """`force` is without its zero error. The peaks and the end are positions in it."""

    force: Floats
    displacement: Floats | None
    zero: float
    peak: int
    first_peak: int
    second_peak: int | None
    end: int | None = None
    """Where the joint had parted. None if the record stops before that."""
    stiffness: Stiffness | None = None
    why_no_stiffness: str = ""
    checks: tuple[Check, ...] = ()

    def load_at(self, position: int | None) -> float | None:
        return None if position is None else float(self.force[position])

    @property
    def without_slack(self) -> Floats | None:
        if self.displacement is None or self.stiffness is None:
            return None
        return self.displacement - self.stiffness.origin

    def energy_to(self, position: int | None) -> float | None:
        """In J. The straight line stands in for the toe, and for a preload that was not recorded."""
        moved = self.without_slack
        if moved is None or self.stiffness is None or position is None:
            return None
        start = self.stiffness.start
        toe = self.stiffness.line.slope * float(moved[start]) ** 2 / 2 * JOULES_PER_N_MM
        return toe + work(moved[start : position + 1], self.force[start : position + 1])


def evaluate_lap(
    loading: Loading,
    *,
    range_percent: tuple[float, float] | None = None,
    drop_percent: float = DROP_PERCENT,
    zero: float | None = None,
) -> LapCurve:
    """`range_percent` is where the stiffness is fitted, and `zero` the force reading with no load, in N."""
    zero, checks = _zero_error(loading) if zero is None else (zero, [])
    force = loading.force - zero
    peak = int(np.argmax(force))
    if force[peak] <= 0:
        raise AnalysisError("The force never rises above its zero. Check that setting.")
    end, ending = _end(force, peak)
    peaks = _peaks(force[: len(force) if end is None else end + 1], peak, drop_percent / 100)
    found = LapCurve(force, loading.displacement, zero, peak, *peaks, end)
    checks += [*_spike(force, peak), *ending]
    if loading.displacement is None:
        return replace(found, why_no_stiffness=loading.why_no_displacement, checks=tuple(checks))
    rise = slice(found.first_peak + 1)
    fits = (
        _fit(loading.displacement[rise], force[rise], each)
        for each in ([range_percent] if range_percent else _RANGES)
    )
    stiffness = max(filter(None, fits), key=lambda each: each.line.slope, default=None)
    if stiffness is None:
        reason = f"The range for the stiffness has fewer than {_FEWEST_POINTS} points, or does not rise."
        return replace(found, why_no_stiffness=reason, checks=tuple(checks))
    return replace(found, stiffness=stiffness, checks=(*checks, _straightness(stiffness)))


def _resting(force: Floats, band: float) -> tuple[float, int]:
    """The level at which a record begins, and for how many samples it stays there."""
    level = float(np.median(force[:_FEWEST_POINTS]))
    count = first(np.abs(despiked(force) - level) > band) or 0
    return float(np.median(force[: max(count, 1)])), count


def _zero_error(loading: Loading) -> tuple[float, list[Check]]:
    """A preload is real load. Only a reading that holds through the slack and again after the break is an error."""
    force, moved, peak = loading.force, loading.displacement, int(np.argmax(loading.force))
    band = max(4 * noise_of(force), 0.002 * force[peak])
    (before, slack), (after, rest) = _resting(force, band), _resting(force[::-1], band)
    if moved is None or not _FEWEST_POINTS <= slack < peak:
        return 0.0, []
    is_slack = moved[slack] - moved[0] > _SLACK_SHARE * (moved[peak] - moved[0])
    if not is_slack or abs(before) < max(_LEAST_ZERO_ERROR * force[peak], band / 2):
        return 0.0, []
    reads = f"The force reads {with_unit(before, 'N', 3)} while the slack is taken up"
    if rest >= _FEWEST_POINTS and abs(before - after) <= band:
        return before, [
            Check("force zero", "warn", f"{reads} and after the break, so that is taken as zero.")
        ]
    return 0.0, [
        Check("force zero", "warn", f"{reads}.").advising(
            "If that was no real load, set it as the force zero."
        )
    ]


def _end(force: Floats, peak: int) -> tuple[int | None, list[Check]]:
    loaded = despiked(force) > max(_PARTED * force[peak], 4 * noise_of(force))
    end = max(last(loaded) or 0, peak) + 1
    if end < len(force):
        return end, []
    share = force[-1] / force[peak]
    stops = f"The record stops at {share * 100:.0f} % of the highest load"
    if share < _CUT_SHORT:  # Machines stop by themselves once the load has fallen far enough.
        return end - 1, [Check("break", "not_testable", f"{stops}, so the energy to break ends there.")]
    return None, [Check("break", "not_testable", f"{stops}, so it does not show that the joint broke.")]


def _peaks(force: Floats, peak: int, drop: float) -> tuple[int, int | None]:
    """The first peak, and the highest one after the load has dropped from it and risen again."""
    smooth, least = despiked(force), _LEAST_PEAK * force[peak]
    scatter, highest = 8 * noise_of(force), np.maximum.accumulate(smooth)
    fallen = first((highest >= least) & (highest - smooth > np.maximum(drop * highest, scatter)))
    if fallen is None:
        return peak, None
    first_peak, later = int(np.argmax(force[:fallen])), smooth[fallen:]
    regained = later - np.minimum.accumulate(later)
    risen = first((later >= least) & (regained > max(_RECOVERY * force[peak], scatter)))
    return first_peak, None if risen is None else fallen + risen + int(np.argmax(force[fallen + risen :]))


def _fit(moved: Floats, force: Floats, range_percent: tuple[float, float]) -> Stiffness | None:
    low, high = (force[-1] * percent / 100 for percent in range_percent)
    stop = first(force > high) or len(force)
    below = last(force[:stop] < low)
    start = 0 if below is None else below + 1
    if stop - start < _FEWEST_POINTS:
        return None
    x, y = moved[start:stop], force[start:stop]
    line = Line.through(x, y)
    if line.slope <= 0:
        return None
    return Stiffness(line, range_percent, start, float(line.slope**2 * np.var(x) / np.var(y)))


def _straightness(stiffness: Stiffness) -> Check:
    low, high = stiffness.range_percent
    fit = f"From {low:g} to {high:g} % of the first peak, a straight line has R² = {stiffness.r2:.4f}."
    if stiffness.r2 >= _STRAIGHT:
        return Check("straight rise", "pass", fit)
    return Check("straight rise", "warn", fit).advising(
        "Look at the curve, and choose the range for the stiffness."
    )


def _spike(force: Floats, peak: int) -> list[Check]:
    """In a coarse record, every sample stands well above the one before."""
    step = float(np.median(np.abs(np.diff(force[: peak + 1])))) if peak else np.inf
    if force[peak] - despiked(force)[peak] <= max(0.05 * force[peak], 10 * step):
        return []
    return [Check("peak", "warn", "The highest force is a single sample, far above its neighbours: a spike?")]
