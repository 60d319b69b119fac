"""Judge a process against its specification limits."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from labdb.analyses.capability.checks import limits_checks, normality, stability
from labdb.analyses.capability.options import CapabilityOptions
from labdb.analyses.capability.result import INDICES, Capability, Decision, Interval, verdict
from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.routine import Routine, select_routine
from labdb.analyses.common.routine_options import ScatterChoice
from labdb.analyses.common.routine_scatter import process_of, scatter_checks
from labdb.analyses.common.single_results import refuse_means
from labdb.analyses.common.sources import Data
from labdb.analyses.common.specification import read_limits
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


def _run(rows: Routine, options: CapabilityOptions) -> Capability:
    field, alpha, values = rows.data.fields[options.response], options.alpha, rows.values
    lower, upper = read_limits(options.lower, options.upper, field)
    rows = _in_usable_subgroups(rows)
    groups, mean = rows.groups, rows.groups.grand_mean
    process = process_of(groups, options.scatter, field, "The results")
    low, high = -np.inf if lower is None else lower, np.inf if upper is None else upper
    indices = capability_indices(groups, process, low, high, alpha)
    stable = stability(rows, process, options)
    outside = int(np.count_nonzero((values < low) | (values > high)))
    result = Capability(
        response=options.response,
        subgroup=options.subgroup,
        lower=lower,
        upper=upper,
        required=options.required,
        alpha=alpha,
        n=len(values),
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
        outside=outside,
        expected_ppm=1e6 * float(special.ndtr(np.array([low - mean, mean - high]) / groups.overall_sd).sum()),
        stable={"pass": True, "warn": False}.get(stable.status),
        decision="not stable" if stable.serious else _decision(indices["ppk"], options.required),
        data=rows.data,
        checks=(
            *rows.data.checks,
            stable,
            *scatter_checks(process, options.scatter, field.unit),
            normality(rows, process),
        ),
        verdict="",
    )
    return replace(result, checks=(*limits_checks(result), *result.checks), verdict=verdict(result))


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
    order = np.argsort(rows.places, kind="stable")
    return replace(rows, places=np.argsort(order), labels=[rows.labels[at] for at in rows.places[order]])


def _decision(ppk: Estimate, required: float) -> Decision:
    if ppk.low >= required:
        return "capable"
    return "not capable" if ppk.high < required else "undecided"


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


ANALYSIS = Analysis("capability", CapabilityOptions, _select, _run, _key_numbers)
