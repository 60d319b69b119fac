"""Estimate a process's natural scatter, and say which model of it was chosen and why."""

from labdb.analyses.common.resolution import coarse_step, resolution_warning
from labdb.analyses.common.routine.options import ScatterChoice
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.wording import with_unit
from labdb.stats.assumptions import CLEAR_ALPHA, p_equals
from labdb.stats.quality.process import Process, Subgroups

_NAME = "scatter between subgroups"


def process_of(groups: Subgroups, choice: ScatterChoice, response: Field, whose: str) -> Process:
    """`whose` names the results in a refusal: "The baseline's results"."""
    process = Process.of(groups, None if choice == "auto" else choice)
    if groups.is_rounding(process.sd):
        raise AnalysisError(
            f"{whose} show no scatter: {response.label} is always {with_unit(process.centre, response.unit, 6)}.",
            code="no scatter",
            remedies=[Remedy("Record the results with more digits, or use more of them")],
        )
    if choice == "within" and process.scatter == "individuals":
        raise AnalysisError(
            f"{whose} show too little scatter within subgroups to estimate it.",
            code="no scatter within",
            remedies=[Remedy("Take the scatter from one to the next", {"scatter": "auto"})],
        )
    return process


def resolution_checks(values: Floats, process: Process, unit: str | None) -> list[Check]:
    """With steps of over twice the SD, most results are the same, and the SD is a matter of rounding."""
    sd = process.within_sd or process.sd
    step = coarse_step(values, sd)
    return [resolution_warning(step, sd, unit, serious=step > 2 * process.sd)] if step else []


def scatter_checks(process: Process, choice: ScatterChoice, unit: str | None) -> list[Check]:
    """There is none for single results."""
    if process.p_between is None:
        return []
    p, within = p_equals(process.p_between), with_unit(process.within_sd, unit, 3)
    if process.scatter == "between-within":
        message = (
            f"Scatter between subgroups counts as natural, {'as they differ' if choice == 'auto' else 'as was asked'} "
            f"({p}). Its SD is {with_unit(process.between_sd, unit, 3)}, and that within them {within}."
        )
        only = Remedy("Count only the scatter within subgroups", {"scatter": "within"})
        return [Check(_NAME, "pass", message, remedies=(only,))]
    both = (Remedy("Count the scatter between subgroups as natural", {"scatter": "between-within"}),)
    if process.p_between < CLEAR_ALPHA:
        message = f"The subgroups differ ({p}), but only the scatter within them counts as natural."
        return [Check(_NAME, "warn", message, serious=True, remedies=both)]
    why = "as nothing shows that they differ" if choice == "auto" else "as was asked"
    message = f"Only the scatter within subgroups counts as natural, {why} ({p}). Its SD is {within}."
    return [Check(_NAME, "pass", message, remedies=both)]
