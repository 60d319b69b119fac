"""The H1 frequency response of several hits, with its coherence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.fft import rfft, rfftfreq

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.wording import counted, listed
from labdb.methods.vibration.hits import Hit, ringing_left

Form = Literal["acceleration", "displacement"]
Complexes = NDArray[np.complex128]

UNITS: dict[Form, str] = {"acceleration": "(m/s²)/N", "displacement": "µm/N"}
FEWEST_SAMPLES = 32
# A hammer excites until its spectrum has fallen by 20 dB. An anti-alias filter ends before Nyquist.
_WEAKEST_POWER, _USABLE_BAND = 0.01, 0.8
_MOST_RINGING = 0.03
_ALIKE_STEPS = 1e-3


@dataclass(frozen=True)
class Response:
    """Acceleration over force in (m/s²)/N, at frequencies above zero in Hz."""

    frequency: Floats
    accelerance: Complexes
    coherence: Floats | None = None
    hits: int | None = None
    """How many were averaged. An imported response does not say."""
    has_phase: bool = True
    has_scale: bool = True
    """False if the unit is unknown, so that only the shape means anything."""
    checks: tuple[Check, ...] = ()

    def values(self, form: Form) -> Complexes:
        """In `UNITS[form]`."""
        if form == "acceleration":
            return self.accelerance
        return -1e6 * self.accelerance / (2 * np.pi * self.frequency) ** 2


def average(hits: Sequence[Hit]) -> Response:
    """H1 = Σ F*·A / Σ |F|², and the coherence |Σ F*·A|² / (Σ |F|² · Σ |A|²), with no window on the response."""
    step = hits[0].step_s
    if any(abs(hit.step_s / step - 1) > _ALIKE_STEPS for hit in hits):
        message = "The hits were sampled at different rates, so they cannot be averaged."
        raise AnalysisError(message, code="unlike rates")
    used, checks = _sound_hits(hits)
    length = min(len(hit.force) for hit in used)
    if length < FEWEST_SAMPLES:
        message = f"A hit is followed by fewer than {FEWEST_SAMPLES} samples. Record for longer."
        raise AnalysisError(message, code="too few points")
    force = rfft([hit.force[:length] for hit in used])[:, 1:]
    acceleration = rfft([hit.acceleration[:length] for hit in used])[:, 1:]
    power_in, power_out = ((np.abs(each) ** 2).sum(axis=0) for each in (force, acceleration))
    cross = (force.conj() * acceleration).sum(axis=0)
    band = slice(_excited_lines(power_in, is_notched=any(hit.is_double for hit in used)))
    power_in, power_out, cross = np.maximum(power_in[band], 1e-300), power_out[band], cross[band]
    coherence = np.minimum(np.abs(cross) ** 2 / np.maximum(power_in * power_out, 1e-300), 1)
    return Response(
        rfftfreq(length, step)[1:][band],
        cross / power_in,
        coherence if len(used) > 1 else None,
        len(used),
        checks=(*checks, _leakage_check(used, length)),
    )


def _excited_lines(power: Floats, *, is_notched: bool) -> int:
    """A pulse's side lobes, beyond the first wide gap in its spectrum, do not count. A double hit has many gaps."""
    (strong,) = np.nonzero(power >= _WEAKEST_POWER * power.max())
    gaps = strong[:-1][np.diff(strong) > 0.1 * strong[:-1] + 3]
    last = gaps[0] if len(gaps) and not is_notched else strong[-1]
    return min(int(last), int(_USABLE_BAND * len(power))) + 1


def _sound_hits(hits: Sequence[Hit]) -> tuple[list[Hit], list[Check]]:
    """A faulty hit is left out, unless no other would remain."""
    usual = float(
        np.quantile([len(hit.force) for hit in hits], 0.5, method="lower" if hits[2:] else "higher")
    )
    faults = {
        "overload": ("A signal is clipped", [hit.is_overloaded for hit in hits]),
        "double hits": ("The hammer struck twice", [hit.is_double for hit in hits]),
        "pre-trigger": ("The start of the pulse is missing", [hit.starts_late for hit in hits]),
        "record length": ("The record is cut short", [len(hit.force) < usual / 2 for hit in hits]),
    }
    used, checks = set(range(len(hits))), []
    for name, (what, marks) in faults.items():
        faulty = {at for at, mark in enumerate(marks) if mark}
        if not faulty:
            checks.append(Check(name, "pass", f"{what} in none of {counted(len(hits), 'hit')}."))
            continue
        sound = used - faulty
        advice = ": repeat the test"
        fate = "left out of the average" if sound else f"used for want of better{advice}"
        used = sound or used
        noun = "hits" if len(faulty) > 1 else "hit"
        which = f"{noun} {listed(at + 1 for at in sorted(faulty))} of {len(hits)}"
        checks.append(Check(name, "warn", f"{what} in {which}, {fate}.", serious=not sound, advice=(advice,)))
    return [hits[at] for at in sorted(used)], checks


def _leakage_check(hits: Sequence[Hit], length: int) -> Check:
    left = float(np.median([ringing_left(hit.acceleration[:length]) for hit in hits]))
    if left <= _MOST_RINGING:
        return Check("leakage", "pass", "The vibration dies away within the record.")
    return Check(
        "leakage",
        "warn",
        f"At the end of the record {100 * left:.0f} % of the vibration is left. That leakage makes the peaks' "
        "heights wrong.",
        serious=True,
    ).advising("Record for longer, and wait longer between hits.")
