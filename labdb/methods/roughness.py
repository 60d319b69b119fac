"""Roughness parameters of a measured profile."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import Polynomial
from scipy.signal import fftconvolve

from labdb.core import units
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.curve import Curve
from labdb.core.errors import AnalysisError, quoted
from labdb.core.wording import counted, listed, with_unit
from labdb.methods.sampling import even_step, in_unit, without_gaps

USUAL_CUTOFF_MM = 0.8
USUAL_LENGTHS = 5
# The cut-off in mm that is usual for an irregular profile with an Ra up to so many µm.
_CUTOFFS = ((0.02, 0.08), (0.1, 0.25), (2, 0.8), (10, 2.5), (math.inf, 8))
_ALPHA = math.sqrt(math.log(2) / math.pi)
_FEWEST_POINTS, _ENOUGH_POINTS = 10, 100
# A peak or a valley counts for Sm from this share of Rz.
_LEAST_HEIGHT = 0.1
# Of Rq: a form this large adds about 3 % to it.
_MOST_FORM = 0.25
# Rt over Ra, which is about 10 for a random profile.
_TALLEST_PEAK = 30


@dataclass(frozen=True)
class Profile:
    """Heights in µm, positions in mm. The arrays span the evaluation length."""

    parameters: dict[str, float | None]
    cutoff_mm: float
    sampling_lengths: int
    position: Floats = field(repr=False)
    height: Floats = field(repr=False)
    mean_line: Floats = field(repr=False)
    checks: tuple[Check, ...]


def measure(curve: Curve, cutoff_mm: float | None, *, filtered: bool) -> Profile:
    """Evaluate a machine's record of one height against the position."""
    along = curve.channel("position") or curve.channel("travel")
    heights = [each for each in curve.channels if each is not along and units.convertible(each.unit, "µm")]
    if along is None or not heights:
        message = "A profile needs two channels with units, such as position [mm] and height [µm]."
        raise AnalysisError(message, code="channels lacking")
    if heights[1:]:
        names = listed((quoted(each.name) for each in heights), "or")
        message = f"The height could be {names}. Export the position and one height."
        raise AnalysisError(message, code="several channels")
    position, height = without_gaps(in_unit(along, "mm"), in_unit(heights[0], "µm"))
    return evaluate(even_step(position, "position"), height, cutoff_mm, filtered=filtered)


def evaluate(
    step_mm: float, height_um: Floats, cutoff_mm: float | None = None, *, filtered: bool = False
) -> Profile:
    """Level the profile, take away its Gaussian mean line, and measure whole sampling lengths of one cut-off.

    Half a cut-off is lost at each end, where the filter lacks data. A profile that is `filtered` already is used whole.
    """
    cutoff = USUAL_CUTOFF_MM if cutoff_mm is None else cutoff_mm
    points = cutoff / step_mm
    if points < _FEWEST_POINTS:
        message = f"Points {step_mm:.3g} mm apart are too coarse for a cut-off of {cutoff:g} mm."
        raise AnalysisError(message, code="too few points")
    lost = 0 if filtered else 1
    lengths = int((len(height_um) + 0.5) / points) - lost
    if lengths < 1:
        raise AnalysisError(
            f"The profile is {len(height_um) * step_mm:.3g} mm long, but a cut-off of {cutoff:g} mm needs "
            f"{(1 + lost) * cutoff:g} mm. Measure a longer one, or set a shorter cut-off.",
            code="profile too short",
        )
    position = step_mm * np.arange(len(height_um), dtype=np.float64)
    # A Gaussian mean line runs inside a curve, and that gap would count as roughness.
    form: Floats = Polynomial.fit(position, height_um, 2)(position)
    height = height_um if filtered else height_um - form
    mean_line = np.full(len(height), height.mean()) if filtered else _mean_line(height, points)
    start = max(int((len(height) - lengths * points) / 2), 0)
    inside = slice(start, start + round(lengths * points))
    parameters = _parameters((height - mean_line)[inside], lengths, step_mm)
    checks = (
        _lengths_check(lengths, cutoff),
        _cutoff_check(parameters["ra_um"] or 0, cutoff),
        _points_check(points),
        _spike_check(parameters["rt_um"] or 0, parameters["ra_um"] or 0),
        *([_form_check(float(form.std()), float(height.std()))] if filtered else []),
    )
    return Profile(parameters, cutoff, lengths, position[inside], height[inside], mean_line[inside], checks)


def _mean_line(height: Floats, points: float) -> Floats:
    """The weights exp(−π (x / αλc)²) pass half of a sine whose wavelength is the cut-off λc."""
    reach = int(points)
    weights = np.exp(-math.pi * (np.arange(-reach, reach + 1) / (_ALPHA * points)) ** 2)
    # Mirrored through its ends, so that a slope there goes on.
    padded = np.pad(height, reach, mode="reflect", reflect_type="odd")
    return np.asarray(fftconvolve(padded, weights / weights.sum(), mode="valid"))


def _parameters(roughness: Floats, lengths: int, step_mm: float) -> dict[str, float | None]:
    heights = [float(np.ptp(part)) for part in np.array_split(roughness, lengths)]
    rz = float(np.mean(heights))
    return {
        "ra_um": float(np.abs(roughness).mean()),
        "rq_um": float(np.sqrt(np.mean(roughness**2))),
        "rz_um": rz,
        "rt_um": float(np.ptp(roughness)),
        "ry_um": max(heights),
        "sm_um": _spacing(roughness, _LEAST_HEIGHT * rz, 1000 * step_mm),
    }


def _spacing(roughness: Floats, least: float, step_um: float) -> float | None:
    """The mean distance from one rise out of a valley into a peak to the next."""
    (beyond,) = np.nonzero(np.abs(roughness) > max(least, 1e-9))
    rises = beyond[1:][np.diff(np.sign(roughness[beyond])) > 0]
    return float(step_um * (rises[-1] - rises[0]) / (len(rises) - 1)) if len(rises) > 1 else None


def _lengths_check(lengths: int, cutoff: float) -> Check:
    held = f"The profile gives {counted(lengths, 'sampling length')} of {cutoff:g} mm"
    if lengths >= USUAL_LENGTHS:
        return Check("sampling lengths", "pass", f"{held}.")
    return Check(
        "sampling lengths", "warn", f"{held}, fewer than the usual {USUAL_LENGTHS}. Rt and Ry read low."
    )


def usual_cutoff(ra: float) -> float:
    """In mm, for an irregular profile with this Ra in µm."""
    return next(length for highest, length in _CUTOFFS if ra <= highest)


def _cutoff_check(ra: float, cutoff: float) -> Check:
    usual = usual_cutoff(ra)
    if math.isclose(usual, cutoff):
        return Check("cut-off", "pass", f"{cutoff:g} mm is the usual cut-off for this Ra.")
    found = f"An irregular profile with an Ra of {with_unit(ra, 'µm', 2)}"
    return Check("cut-off", "warn", f"{found} usually takes a cut-off of {usual:g} mm, not {cutoff:g} mm.")


def _spike_check(rt: float, ra: float) -> Check:
    if rt <= _TALLEST_PEAK * ra:
        return Check("spikes", "pass", "No single peak or valley stands far out.")
    check = Check("spikes", "warn", f"Rt is {rt / ra:.0f} times Ra.", serious=True)
    return check.advising("Look for dirt, a scratch, or a number that marks a lost point.")


def _form_check(form: float, whole: float) -> Check:
    if form <= _MOST_FORM * whole:
        return Check("level", "pass", "The filtered profile is level.")
    message = "The profile is tilted or curved, so it has not been filtered, and every parameter reads high."
    return Check("level", "warn", message, serious=True).advising("Let labdb filter it.")


def _points_check(points: float) -> Check:
    held = f"A sampling length has {points:.0f} points"
    if round(points) >= _ENOUGH_POINTS:
        return Check("point spacing", "pass", f"{held}.")
    return Check("point spacing", "warn", f"{held}, so narrow peaks are missed and Rz reads low.")
