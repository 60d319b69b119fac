"""Resonances of a frequency response, with the checks that say how far to trust them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.wording import listed, with_unit
from labdb.methods.vibration.fitting import Fit, fit_peaks, step_at
from labdb.methods.vibration.response import Response

# The settings of a stored test that bound its band.
FROM, TO = "from_hz", "to_hz"
GOOD_COHERENCE, _LEAST_COHERENCE = 0.9, 0.5
_FEWEST_LINES = 12
# Of frequency lines within the half-power width.
_ENOUGH_LINES, _LEAST_LINES = 3, 1
# A small misfit with a pattern betrays a second mode.
_GOOD_PATTERN, _GOOD_MISFIT = 0.02, 0.15


@dataclass(frozen=True)
class Mode:
    frequency_hz: float
    damping_percent: float | None = None
    displacement_um_n: float | None = None
    acceleration_m_s2_n: float | None = None
    coherence: float | None = None


def find_modes(
    response: Response, from_hz: float | None = None, to_hz: float | None = None
) -> tuple[tuple[Mode, ...], tuple[Check, ...]]:
    """From the lowest up. The band chooses among the modes, and does not change their values."""
    low, high = from_hz or 0, to_hz or np.inf
    frequency = response.frequency
    if low >= high:
        message = f"The band must start below its end, but runs from {low:g} to {high:g} Hz."
        raise AnalysisError(message, code="bad option")
    if len(frequency) < _FEWEST_LINES:
        message = f"The response has fewer than {_FEWEST_LINES} frequencies. Record for longer."
        raise AnalysisError(message, code="too few points")
    peaks = [fit for fit in fit_peaks(response) if low <= fit.frequency <= high]
    coherence = [_coherence_at(response, fit.frequency) for fit in peaks]
    fits = [fit for fit, own in zip(peaks, coherence, strict=True) if own is None or own >= _LEAST_COHERENCE]
    coherent = _coherence_check(response, [fit.frequency for fit in peaks])
    if not fits:
        covered = f"The response covers {frequency[0]:.5g} to {frequency[-1]:.5g} Hz"
        there = "in the chosen band" if from_hz or to_hz else "there"
        return (), (Check("resonances", "warn", f"{covered}, and no resonance stands out {there}."), coherent)
    lines = [2 * fit.damping * fit.frequency / step_at(frequency, fit.frequency) for fit in fits]
    modes = tuple(_mode(response, fit, count) for fit, count in zip(fits, lines, strict=True))
    return modes, (coherent, _resolution_check(fits, lines), _fit_check(fits))


def _coherence_at(response: Response, hertz: float) -> float | None:
    known = response.coherence
    return None if known is None else float(np.interp(hertz, response.frequency, known))


def _mode(response: Response, fit: Fit, lines: float) -> Mode:
    coherence = _coherence_at(response, fit.frequency)
    if lines < _LEAST_LINES:
        return Mode(fit.frequency, coherence=coherence)
    if not response.has_scale:
        return Mode(fit.frequency, 100 * fit.damping, coherence=coherence)
    displacement = 1e6 * fit.height / (2 * np.pi * fit.frequency) ** 2
    return Mode(fit.frequency, 100 * fit.damping, displacement, fit.height, coherence)


def _at(frequencies: Sequence[float]) -> str:
    return listed((with_unit(each, "Hz") for each in frequencies), most=6)


def _coherence_check(response: Response, peaks: Sequence[float]) -> Check:
    if response.coherence is None:
        advice = ": average several"
        why = f"One hit gives no coherence{advice}." if response.hits else "The file has no coherence."
        return Check("coherence", "not_testable", why, advice=(advice,))
    poor = [hertz for hertz in peaks if (_coherence_at(response, hertz) or 0) < GOOD_COHERENCE]
    if poor or np.median(response.coherence) < _LEAST_COHERENCE:
        return Check(
            "coherence",
            "warn",
            f"The coherence is below {GOOD_COHERENCE} at {_at(poor) or 'most frequencies'}. The hits differ in "
            "place or direction, something rattles, or noise or hum drowns the response. "
            f"A peak below {_LEAST_COHERENCE} is not taken for a resonance.",
        )
    if not peaks:
        return Check("coherence", "not_testable", "There is no resonance at which to judge the coherence.")
    return Check("coherence", "pass", f"The coherence is at least {GOOD_COHERENCE} at every resonance.")


def _resolution_check(fits: Sequence[Fit], lines: Sequence[float]) -> Check:
    coarse = [fit.frequency for fit, count in zip(fits, lines, strict=True) if count < _ENOUGH_LINES]
    if not coarse:
        return Check("resolution", "pass", f"Every peak is at least {_ENOUGH_LINES} frequency lines wide.")
    none = ""
    if min(lines) < _LEAST_LINES:
        none = " A peak narrower than one line is given no damping or amplitude."
    return Check(
        "resolution",
        "warn",
        f"The resolution is too coarse for the damping at {_at(coarse)}: fewer than {_ENOUGH_LINES} frequency "
        f"lines lie within the half-power width.{none}",
    ).advising("Record for longer.")


def _fit_check(fits: Sequence[Fit]) -> Check:
    if poor := [
        fit.frequency for fit in fits if fit.misfit > (_GOOD_PATTERN if fit.has_pattern else _GOOD_MISFIT)
    ]:
        message = f"One mode fits the peak at {_at(poor)} poorly, so its damping is doubtful."
        return Check("single modes", "warn", f"{message} It is noisy, or two modes overlap.")
    return Check("single modes", "pass", "One damped mode describes each peak.")
