"""Chart routine results against limits from a baseline."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.routine.options import ScatterChoice
from labdb.analyses.common.routine.record import Routine
from labdb.analyses.common.routine.scatter import process_of, resolution_checks, scatter_checks
from labdb.analyses.common.routine.selection import select_routine
from labdb.analyses.common.sources import Data
from labdb.analyses.control_chart.options import (
    FEWEST_IN_BASELINE,
    USUAL_SINGLE_RESULTS,
    USUAL_SUBGROUPS,
    ControlChartOptions,
)
from labdb.analyses.control_chart.result import ControlChart, Signal, verdict
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.filters import Where, key_of
from labdb.core.options import NONE
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed, significant
from labdb.stats.quality.chart import broken_rules, chart_points, sigmas_for
from labdb.stats.quality.process import Process, Subgroups
from labdb.stats.quality.stability import Upset, upset_of

_FEWEST_FOR_FIRM_LIMITS = 20
_FEWEST_FOR_TRIAL_LIMITS = 10


def control_chart(
    data: Data,
    response: str,
    subgroup: str | None = None,
    *,
    order: str | None = None,
    baseline: int | None = None,
    scatter: ScatterChoice = "auto",
    run_length: int = 7,
    alpha: float | None = None,
    average_repeats: bool = False,
    where: Where | None = None,
) -> ControlChart:
    """Chart the mean and the spread of each subgroup against 3σ limits, and name those that signal.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The measured result. A unit, as in "failure load [kN]", converts it.
        subgroup: The batch or date whose results make one point. Without it, each result is a point.
        order: A date or number that puts the points in the order of time. By default the subgroups' own numbers
            or dates do, or else the rows.
        baseline: So many points from the start set the limits. By default 25 subgroups, or 125 single results.
        scatter: Whether the limits allow only for the scatter "within" subgroups, or for that between them too
            ("between-within"). By default the baseline's own evidence decides.
        run_length: So many points in a row on one side of the centre are a signal.
        alpha: The chance that a stable process puts a point beyond its limits. By default they lie at 3σ: 0.0027.
        average_repeats: Count the mean of a specimen's readings as one result.
        where: The rows to keep, as in {"adhesive": "DP460"} or ["date>=2026-01-01"].

    Example:
        >>> import pandas as pd
        >>> loads = pd.DataFrame({"load": [5.1, 4.9, 5.0, 5.2, 4.9, 5.0, 4.1]})
        >>> labdb.control_chart(loads, "load", baseline=6).signals
        (Signal(subgroup='7', rule='beyond limits'),)
    """
    return ANALYSIS.call(locals())


def _run(rows: Routine, options: ControlChartOptions) -> ControlChart:
    groups, field = rows.groups, rows.field
    count = _baseline_length(rows, options.baseline)
    baseline = groups.first(count)
    process = process_of(baseline, options.scatter, field, "The baseline's results")
    sigmas = sigmas_for(options.alpha)
    points = chart_points(groups, process, sigmas)
    points.insert(0, "subgroup", rows.labels)
    broken = broken_rules(points, process.centre, options.run_length)
    rules = list(broken)
    places = np.argwhere(np.column_stack(list(broken.values()))).tolist()
    usual = points[points["n"] == points["n"].mode().max()].iloc[0]
    checks = [
        *scatter_checks(process, options.scatter, field.unit),
        *resolution_checks(rows.values[rows.places < count], process, field.unit),
        *_baseline_checks(rows, baseline, process),
    ]
    result = ControlChart(
        response=options.response,
        subgroup=options.subgroup,
        order=options.order,
        n=len(rows.values),
        baseline=count,
        scatter=process.scatter,
        spread=process.spread,
        sigmas=sigmas,
        run_length=options.run_length,
        centre=process.centre,
        lower_limit=float(usual["lower_limit"]),
        upper_limit=float(usual["upper_limit"]),
        subgroup_size=int(usual["n"]),
        sd=process.sd,
        within_sd=None if process.scatter == "individuals" else process.within_sd,
        between_sd=process.between_sd if process.scatter == "between-within" else None,
        p_between=process.p_between,
        signals=tuple(Signal(rows.labels[place], rules[rule]) for place, rule in places),
        points=points,
        noun=rows.noun,
        data=rows.data,
        checks=(*rows.data.checks, *checks),
        verdict="",
    )
    return replace(result, verdict=verdict(result))


def _baseline_length(rows: Routine, wanted: int | None) -> int:
    count = len(rows.labels)
    if count < FEWEST_IN_BASELINE:
        singly = [] if rows.are_single else [Remedy("Chart the single results", {"subgroup": NONE})]
        raise AnalysisError(
            f"Control limits take at least {FEWEST_IN_BASELINE} {rows.counted_as}s, and better "
            f"{USUAL_SUBGROUPS}. These data have {count}.",
            code="too few points",
            remedies=singly,
        )
    if wanted and wanted > count:
        raise AnalysisError(
            f"The baseline is to have {counted(wanted, rows.counted_as)}, but there are only {count}.",
            code="baseline too long",
            remedies=[Remedy(f"Set the limits from all {count}", {"baseline": count})],
        )
    return wanted or min(count, USUAL_SUBGROUPS if rows.subgroup else USUAL_SINGLE_RESULTS)


def _baseline_checks(rows: Routine, baseline: Subgroups, process: Process) -> Iterator[Check]:
    count = len(baseline)
    if count < _FEWEST_FOR_FIRM_LIMITS:
        message = (
            f"Limits from only {counted(count, rows.counted_as)} are provisional, and give more false alarms."
        )
        longer = Remedy(f"Set them from the first {USUAL_SUBGROUPS}", {"baseline": USUAL_SUBGROUPS})
        later = Remedy(f"Set them again once there are {USUAL_SUBGROUPS}")
        ways = (longer if len(rows.labels) >= USUAL_SUBGROUPS else later,)
        yield Check("baseline length", "warn", message, count < _FEWEST_FOR_TRIAL_LIMITS, ways)
    if (upset := upset_of(baseline, process)) is None:
        yield Check(
            "baseline stability", "pass", "Nothing shows that the process changed during the baseline."
        )
    else:
        message = f"The baseline is not stable, so its limits are in doubt: {rows.in_words(upset)}."
        yield Check("baseline stability", "warn", message, True, tuple(_ways_round(upset, rows, count)))


def _ways_round(upset: Upset, rows: Routine, count: int) -> Iterator[Remedy]:
    name = rows.name(upset.place)
    if upset.kind != "wandering" and upset.place >= _FEWEST_FOR_TRIAL_LIMITS:
        yield Remedy(f"End the baseline before {name}", {"baseline": upset.place})
    if upset.is_of_one and rows.named_by:
        others = {key_of(rows.named_by.name, "!="): [rows.labels[upset.place]]}
        yield Remedy(f"Leave out {name}", {"where": others, "baseline": count - 1})
    yield Remedy("Correct a wrong value. If another cause is known and has been removed, exclude those tests")


def _suits(rows: Routine, options: ControlChartOptions) -> bool:
    baseline = rows.groups.first(_baseline_length(rows, options.baseline))
    return bool(process_of(baseline, options.scatter, rows.field, "They"))


def baseline_of(result: Mapping[str, Any]) -> list[str]:
    """From a chart's JSON: the subgroups that set its limits."""
    return [point["subgroup"] for point in result["points"][: result["baseline"]]]


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    signalling = dict.fromkeys(signal["subgroup"] for signal in result["signals"])
    baseline = baseline_of(result)
    return {
        "Points": str(len(result["points"])),
        "Baseline": f"{len(baseline)}, from {baseline[0]} to {baseline[-1]}",
        "Centre": significant(result["centre"], 6),
        "Lower limit": significant(result["lower_limit"], 6),
        "Upper limit": significant(result["upper_limit"], 6),
        "Signals": listed(signalling) or "none",
    }


class _ChartAnalysis(Analysis[ControlChartOptions, Routine, ControlChart]):
    def as_run(self, settings: Mapping[str, Any], result: Mapping[str, Any]) -> ControlChartOptions:
        """A saved chart keeps its baseline's length, so that later results are judged by its limits."""
        return super().as_run({**settings, "baseline": result["baseline"]}, result)


ANALYSIS = _ChartAnalysis(
    "control_chart", ControlChartOptions, select_routine, _run, _key_numbers, Routine.used, suits=_suits
)
