"""Doubts about a gauge study's readings, and about the rating that follows from them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labdb.analyses.common.resolution import coarse_step, resolution_warning
from labdb.analyses.gauge.result import GaugeStudy, rating
from labdb.analyses.gauge.study import Study
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import significant
from labdb.stats.assumptions import CLEAR_ALPHA, bartlett_p, outlier_check, p_equals, studentise

_FEWEST_PARTS = 5
_EQUAL = "equal repeatability"


def checks_of(study: Study, result: GaugeStudy) -> Iterator[Check]:
    if result.parts < _FEWEST_PARTS and result.tolerance is None:
        message = (
            f"Only {result.parts} parts say little of the process's scatter, by which the gauge is judged."
        )
        ways = Remedy("Measure ten parts"), Remedy("Judge it by the tolerance", needs=("tolerance",))
        yield Check("number of parts", "warn", message, serious=True, remedies=ways)
    if step := coarse_step(study.values, result.repeatability_sd):
        yield _resolution(step, result)
    # Among readings that are mostly the same, any other one would be an outlier.
    elif study.has_repeats:
        cells, values = study.cells, study.values
        residuals, df = values - cells.means(values)[cells.index], len(values) - len(cells.counts)
        yield outlier_check(studentise(residuals, 1 / cells.counts[cells.index], df), df, study.data)
        yield from _equal_repeatability(study, residuals, result.operator)


def _resolution(step: float, result: GaugeStudy) -> Check:
    """Readings that round alike hide their error of rounding. That is serious if it would change the rating."""
    sd = math.hypot(result.gauge_sd, step / math.sqrt(12))
    whole = result.tolerance / 6 if result.tolerance else math.hypot(sd, result.part_sd)
    is_worse = rating(100 * sd / whole) != rating(result.percent_tolerance or result.percent_grr)
    check = resolution_warning(step, result.repeatability_sd, result.units[result.response], serious=is_worse)
    return replace(
        check, message=f"{check.message} With that rounding, the gauge takes {100 * sd / whole:.1f} %."
    )


def _equal_repeatability(study: Study, residuals: Floats, operator: str | None) -> Iterator[Check]:
    df = np.bincount(study.cells.codes[:, 1], study.cells.counts - 1)
    (repeating,) = np.nonzero(df)
    variances = np.bincount(study.operators, residuals**2)[repeating] / df[repeating]
    if not operator or len(repeating) < 2:
        return
    names = study.data.frame[operator].cat.categories[repeating].tolist()
    if math.sqrt(variances.min()) <= 1e-12 * np.abs(study.values).max():
        message = f"The repeats of {names[variances.argmin()]} never differ, unlike those of other operators."
        yield Check(_EQUAL, "warn", message)
    elif (p := bartlett_p(variances, df[repeating])) >= CLEAR_ALPHA:
        yield Check(_EQUAL, "pass", f"The operators repeat about equally well ({p_equals(p)}).")
    else:
        message = (
            f"The operators do not repeat equally well ({p_equals(p)}). The SD of {names[variances.argmax()]} is "
            f"{significant(math.sqrt(variances.max() / variances.min()), 2)} times the smallest."
        )
        yield Check(_EQUAL, "warn", message)
