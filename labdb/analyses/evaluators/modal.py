"""Evaluate an impact test's record, or its imported response."""

from labdb.analyses.evaluators.evaluator import Derived, Evaluator, Recorded
from labdb.core.checks import Check
from labdb.core.fields import POSITIVE, Field
from labdb.methods.vibration.channels import response_of
from labdb.methods.vibration.modes import FROM, TO, find_modes

_COLUMNS = ("resonance_hz", "damping_percent", "resonance_amplitude_um_n")
_ONE_HIT = Check("single hit", "warn", "These values come from one hit.").advising(
    "If a fixture's hits are tests of their own, an ANOVA of the columns counts "
    "each as a specimen, and p comes out too small. Name them as in 'F1 hit 2', and average the repeats."
)


def _derive(test: Recorded) -> Derived:
    if test.curve is None:
        return Derived({}, dict.fromkeys(_COLUMNS, "The test has no curve."))
    response = response_of([test.curve])
    modes, found = find_modes(response, test.settings.get(FROM), test.settings.get(TO))
    checks = [*response.checks, *found, *([_ONE_HIT] if response.hits == 1 else [])]
    band = {FROM: float(response.frequency[0]), TO: float(response.frequency[-1])}
    if not modes:
        return Derived({}, dict.fromkeys(_COLUMNS, found[0].message), checks, band)
    first = modes[0]
    values = (first.frequency_hz, first.damping_percent, first.displacement_um_n)
    why = "The response has no known unit." if first.damping_percent else "The resolution is too coarse."
    return Derived(dict(zip(_COLUMNS, values, strict=True)), dict.fromkeys(_COLUMNS, why), checks, band)


EVALUATOR = Evaluator(
    "H1 response, single-mode fit",
    _derive,
    settings=(
        Field(
            FROM, "resonances from", unit="Hz", description="Passes over a mounting's own", limits=POSITIVE
        ),
        Field(TO, "resonances up to", unit="Hz", description="The end of the band", limits=POSITIVE),
    ),
)
