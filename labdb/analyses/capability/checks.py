"""What a capability takes for granted: a stable process, a normal distribution, and limits in the right unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.analyses.capability.options import CapabilityOptions
from labdb.analyses.capability.result import Capability
from labdb.analyses.common.routine import Routine, upset_in_words
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, with_unit
from labdb.stats.assumptions import CLEAR_ALPHA, normality_check
from labdb.stats.quality.process import Process
from labdb.stats.quality.stability import FEWEST_POINTS, upset_of

_STABLE, _NORMAL = "stability", "normality"
# A limit so many times smaller or larger than the mean may be in another unit.
_UNLIKELY_RATIO = 100


def stability(rows: Routine, process: Process, options: CapabilityOptions) -> Check:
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
    message = f"The process is not stable: {upset_in_words(upset, rows)}."
    return Check(_STABLE, "warn", message, serious=True, remedies=(chart,))


def normality(rows: Routine, process: Process) -> Check:
    values = _within_subgroups(rows) if process.between_sd and process.within_sd else rows.values
    check = replace(normality_check(values, len(values) - 1, CLEAR_ALPHA), name=_NORMAL)
    if check.status != "warn":
        return check
    advice = Remedy("Look in the histogram for two kinds of failure, an outlier or coarse rounding")
    message = f"{check.message} The indices and the share expected outside assume that they are."
    return replace(check, message=message, serious=True, remedies=(advice,))


def _within_subgroups(rows: Routine) -> Floats:
    """Each result against the mean of those before it in its subgroup. Unlike residuals, these are independent."""
    values = pd.Series(rows.values - rows.groups.means[rows.places])
    grouped = values.groupby(rows.places)
    before = grouped.cumcount()
    contrasts: pd.Series[float] = (values * (before + 1) - grouped.cumsum()) / np.sqrt(before * (before + 1))
    return np.asarray(contrasts[before > 0], np.float64)


def limits_checks(result: Capability) -> list[Check]:
    """Warn of limits that seem to be meant for another unit, or another result."""
    unit = result.units[result.response]
    advice = (Remedy("Check the response and the limits, and give each limit with its unit"),)
    if result.outside == result.n:
        taken = f", which are taken in {unit}" if unit else ""
        return [Check("limits", "warn", f"Every result lies outside the limits{taken}.", True, advice)]
    # A deviation from a nominal size has a mean near zero, so its ratio to a limit says nothing.
    has_a_size = abs(result.mean) > 3 * result.overall_sd
    for limit in filter(None, (result.lower, result.upper)):
        if has_a_size and not 1 / _UNLIKELY_RATIO < abs(limit / result.mean) < _UNLIKELY_RATIO:
            message = (
                f"A limit of {with_unit(limit, unit)} is far from a mean of {with_unit(result.mean, unit)}."
            )
            return [Check("limits", "warn", message, serious=True, remedies=advice)]
    return []
