"""Whether results were recorded with enough digits to show their scatter."""

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import with_unit

RESOLUTION = "resolution"
MORE_DIGITS = Remedy("Record the results with more digits")


def coarse_step(values: Floats, sd: float) -> float | None:
    """The least difference between two values, if that exceeds the SD which they are to show."""
    steps = np.diff(np.unique(values))
    steps = steps[steps > 1e-12 * np.abs(values).max()]
    has_ties = len(steps) < len(values) - 1
    return float(steps.min()) if has_ties and steps.size and steps.min() > sd else None


def resolution_warning(step: float, sd: float, unit: str | None, *, serious: bool) -> Check:
    message = (
        f"The results go in steps of {with_unit(step, unit, 3)}, which is too coarse to show an SD of "
        f"{with_unit(sd, unit, 3)}."
    )
    return Check(RESOLUTION, "warn", message, serious, (MORE_DIGITS,))
