"""What a capability takes for granted: a stable process, and a normal distribution."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.analyses.capability.options import CapabilityOptions
from labdb.analyses.common.routine.record import Routine
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import counted
from labdb.stats.assumptions import CLEAR_ALPHA, normality_check
from labdb.stats.cells import Codes
from labdb.stats.quality.process import Process
from labdb.stats.quality.stability import FEWEST_POINTS, upset_of

_STABLE, _NORMAL = "stability", "normality"
LONG_TAIL = "long tail"
_SLIGHT_SKEWNESS = 0.5


def stability(rows: Routine, process: Process, options: CapabilityOptions) -> Check:
    """Its name is `LONG_TAIL` where what stands out may be the tail of a distribution that is not normal."""
    count = counted(len(rows.labels), rows.counted_as)
    if len(rows.labels) < FEWEST_POINTS:
        return Check(_STABLE, "not_testable", f"Only {count} cannot show whether the process is stable.")
    if (upset := upset_of(rows.groups, process)) is None:
        return Check(_STABLE, "pass", f"The {count} show no shift, drift, outlier or change of scatter.")
    columns = {name: getattr(options, name) for name in ("response", "subgroup", "order")}
    fields = rows.data.fields
    settings = {name: fields[each].name if each in fields else each for name, each in columns.items() if each}
    settings |= {
        name: value for name, value in options.chosen().items() if name in ("scatter", "average_repeats")
    }
    chart = Remedy("Find the cause on a control chart", settings, analysis="control_chart")
    others = rows.places != upset.place
    if upset.is_of_one and _shape(rows.values[others], rows.places[others], process).status == "warn":
        message = f"The results are not normally distributed, even apart from this: {rows.in_words(upset)}."
        return Check(LONG_TAIL, "warn", message, serious=True, remedies=(chart,))
    message = f"The process is not stable: {rows.in_words(upset)}."
    return Check(_STABLE, "warn", message, serious=True, remedies=(chart,))


def normality(rows: Routine, process: Process) -> Check:
    check = _shape(rows.values, rows.places, process)
    if check.status != "warn":
        return check
    advice = Remedy("Look in the histogram for two kinds of failure, an outlier or coarse rounding")
    message = f"{check.message} The indices and the share expected outside assume that they are."
    return replace(check, message=message, serious=True, remedies=(advice,))


def leans_to_a_limit(values: Floats, low: float, high: float) -> bool:
    """Whether the longer tail points at the nearer limit, so that a normal distribution flatters the process."""
    mean = values.mean()
    skewness = np.mean((values - mean) ** 3) / values.std() ** 3
    return bool((-skewness if mean - low < high - mean else skewness) > _SLIGHT_SKEWNESS)


def _shape(values: Floats, places: Codes, process: Process) -> Check:
    if process.between_sd and process.within_sd:
        values = _within_subgroups(values, places)
    return replace(normality_check(values, len(values) - 1, CLEAR_ALPHA), name=_NORMAL)


def _within_subgroups(values: Floats, places: Codes) -> Floats:
    """Each result against the mean of those before it in its subgroup. Unlike residuals, these are independent.

    That holds only in a random order, which a sheet need not have. So they get one that their values alone fix.
    """
    rows = np.random.default_rng(0).permutation(np.lexsort((values, places)))
    centred = pd.Series(values[rows] - values.mean())
    grouped = centred.groupby(places[rows])
    before = grouped.cumcount()
    contrasts: pd.Series[float] = (centred * (before + 1) - grouped.cumsum()) / np.sqrt(before * (before + 1))
    return np.asarray(contrasts[before > 0], np.float64)


def single_subgroup(rows: Routine) -> Iterator[Check]:
    if len(rows.labels) == 1:
        message = (
            f"All results come from {rows.name(0)}, so they show nothing of how one {rows.noun} differs from "
            "the next. The indices hold for that one alone."
        )
        way = Remedy("Test 25 subgroups, or as many as there are")
        yield Check("number of subgroups", "warn", message, serious=True, remedies=(way,))
