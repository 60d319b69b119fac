"""Judge a process against its specification limits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from labdb.analyses.capability.checks import (
    LONG_TAIL,
    leans_to_a_limit,
    normality,
    single_subgroup,
    stability,
)
from labdb.analyses.capability.options import CapabilityOptions
from labdb.analyses.capability.result import INDICES, Capability, Decision, Interval, verdict
from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.routine.options import ScatterChoice
from labdb.analyses.common.routine.record import Routine
from labdb.analyses.common.routine.scatter import process_of, resolution_checks, scatter_checks
from labdb.analyses.common.routine.selection import select_routine
from labdb.analyses.common.single_results import refuse_means
from labdb.analyses.common.sources import Data
from labdb.analyses.common.specification import Specification
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.filters import Where
from labdb.core.table import Table
from labdb.core.wording import significant
from labdb.stats.quality.indices import Estimate, capability_indices

_FEWEST_RESULTS = 10


def capability(
    data: Data,
    response: str,
    subgroup: str | None = None,
    *,
    lower: float | str | None = None,
    upper: float | str | None = None,
    order: str | None = None,
    required: float = 1.33,
    scatter: ScatterChoice = "auto",
    alpha: float = 0.05,
    average_repeats: bool = False,
    where: Where | None = None,
) -> Capability:
    """Give Cp, Cpk, Pp and Ppk with their intervals, after a check that the process is stable.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The measured result. A unit, as in "failure load [kN]", converts it.
        subgroup: The batch or date whose results belong together. Without it, they count as single results.
        lower: The lower specification limit, in the response's unit or with its own, as in "4.5 kN".
        upper: The upper one. With only one limit there is no Cp and no Pp.
        order: A date or number that puts the results in the order of time, as for `control_chart`.
        required: The least Ppk at which the process counts as capable.
        scatter: Whether Cp and Cpk allow only for the scatter "within" subgroups, or for that between them too
            ("between-within"). By default the data decide.
        alpha: The intervals have a confidence of 1 − alpha.
        average_repeats: Count the mean of a specimen's readings as one result.
        where: The rows to keep, as in {"adhesive": "DP460"} or ["date>=2026-01-01"].

    Example:
        >>> import pandas as pd
        >>> loads = pd.DataFrame({"load": [5.1, 4.9, 5.0, 5.2, 4.9, 5.0, 4.8, 5.1, 5.0, 5.0]})
        >>> round(labdb.capability(loads, "load", lower=4).ppk, 2)
        2.89
    """
    return ANALYSIS.call(locals())


def _select(table: Table, options: CapabilityOptions) -> Routine:
    refuse_means(table, options.response)
    return select_routine(table, options)


def _run(selected: Routine, options: CapabilityOptions) -> Capability:
    field, alpha, values = selected.field, options.alpha, selected.values
    specification = Specification.read(options.lower, options.upper, field)
    rows, (low, high) = _in_usable_subgroups(selected), specification.ends
    groups, mean = rows.groups, rows.groups.grand_mean
    process = process_of(groups, options.scatter, field, "The results")
    indices = capability_indices(groups, process, low, high, alpha)
    stable, normal = stability(rows, process, options), normality(rows, process)
    outside, unplaced_outside = (
        int(np.sum((each < low) | (each > high))) for each in (values, rows.unplaced)
    )
    decision = _decision(stable, indices["ppk"], options.required)
    if decision == "capable" and normal.serious and leans_to_a_limit(values, low, high):
        decision = "not normal"
    elif decision == "capable" and unplaced_outside:
        decision = "undecided"
    result = Capability(
        response=options.response,
        subgroup=options.subgroup,
        specification=specification,
        required=options.required,
        alpha=alpha,
        n=len(values),
        unplaced=len(rows.unplaced),
        subgroups=len(groups),
        mean=mean,
        scatter=process.scatter,
        short_term_sd=process.sd,
        overall_sd=groups.overall_sd,
        cp=indices["cp"].value if "cp" in indices else None,
        cpk=indices["cpk"].value,
        pp=indices["pp"].value if "pp" in indices else None,
        ppk=indices["ppk"].value,
        intervals={name: Interval(index.low, index.high) for name, index in indices.items()},
        outside=outside + unplaced_outside,
        expected_ppm=1e6 * float(special.ndtr(np.array([low - mean, mean - high]) / groups.overall_sd).sum()),
        stable=None if stable.name == LONG_TAIL else {"pass": True, "warn": False}.get(stable.status),
        decision=decision,
        routine=rows,
        data=rows.data,
        checks=(
            *specification.unit_checks(values, field.unit),
            *rows.data.checks,
            *resolution_checks(values, process, field.unit),
            stable,
            *single_subgroup(selected),
            *scatter_checks(process, options.scatter, field.unit),
            normal,
        ),
        verdict="",
    )
    return replace(result, verdict=verdict(result))


def _in_usable_subgroups(rows: Routine) -> Routine:
    """One subgroup, or a few pairs among single results, count as single results."""
    if (count := len(rows.values)) < _FEWEST_RESULTS:
        message = (
            f"A capability takes at least {_FEWEST_RESULTS} results, and better 100. These data have {count}."
        )
        raise AnalysisError(message, code="too few points")
    groups = rows.groups
    if rows.are_single or (len(groups) > 1 and groups.df_within >= len(groups) / 2):
        return rows
    return rows.singly()


def _decision(stable: Check, ppk: Estimate, required: float) -> Decision:
    if stable.serious:
        return "not normal" if stable.name == LONG_TAIL else "not stable"
    if ppk.low >= required:
        return "capable"
    return "not capable" if ppk.high < required else "undecided"


def _suits(rows: Routine, options: CapabilityOptions) -> bool:
    return bool(process_of(_in_usable_subgroups(rows).groups, options.scatter, rows.field, "They"))


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    indices = {
        title: significant(result[name], 3) for name, title in INDICES.items() if result[name] is not None
    }
    return {
        "Decision": result["decision"],
        "Results": str(result["n"]),
        "Mean": significant(result["mean"], 6),
        **indices,
    }


ANALYSIS = Analysis("capability", CapabilityOptions, _select, _run, _key_numbers, Routine.used, suits=_suits)
