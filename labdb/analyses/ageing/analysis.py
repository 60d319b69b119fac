"""Set aged results against their unaged control."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from labdb.analyses.ageing.cells import courses_of
from labdb.analyses.ageing.checks import checks_of
from labdb.analyses.ageing.comparisons import comparisons
from labdb.analyses.ageing.groups import aged_group
from labdb.analyses.ageing.options import AgeingOptions
from labdb.analyses.ageing.result import AgeingResult, points
from labdb.analyses.ageing.rows import AgedRows, select
from labdb.analyses.ageing.verdict import verdict
from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.sources import Data
from labdb.core.filters import Where
from labdb.core.options import Nominal
from labdb.core.wording import significant
from labdb.stats.groups import of_group


def ageing(
    data: Data,
    response: str,
    time: str | None = None,
    factors: Sequence[str] | None = None,
    *,
    limit: float = 0.8,
    at: Sequence[float] = (),
    blank_control: bool = False,
    shared_control: Sequence[str] = (),
    random: Sequence[str] = (),
    alpha: float = 0.05,
    average_repeats: bool = False,
    where: Where | None = None,
    nominal: Nominal | None = None,
) -> AgeingResult:
    """Give each group's retention against its unaged control, and the time until it falls to a limit.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The result that ageing lowers, such as "shear strength".
        time: How long each specimen was aged, with 0 for a control. By default the ageing time.
            A unit, as in "ageing time [d]", converts it.
        factors: What tells groups apart. By default the conditions that differ among the aged specimens.
            With an empty list, all are one group.
        limit: The retention whose time is wanted, as a share of the unaged mean.
        at: Times at which to give the curve's retention, in the unit of `time`.
        blank_control: Take the results that have no ageing time as unaged controls.
        shared_control: Further factors that only say how specimens were aged, as the ageing medium does.
            Their levels share the unaged specimens, unless each has its own.
        random: What several specimens share, such as "panel".
        alpha: The significance level. Intervals have a confidence of 1 − alpha.
        average_repeats: Count the mean of a specimen's readings at one time as one result.
        where: The rows to keep, as in {"joint": "bonded"} or ["overlap>=20"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.

    Example:
        >>> import pandas as pd
        >>> joints = pd.DataFrame({"ageing time [h]": [0, 0, 500, 500], "load [kN]": [6.1, 5.9, 4.4, 4.6]})
        >>> labdb.ageing(joints, "load").groups[0].retention[1].ratio
        0.75
    """
    return ANALYSIS.call(locals())


def _run(rows: AgedRows, options: AgeingOptions) -> AgeingResult:
    courses, index = courses_of(rows), rows.data.frame.index
    result = AgeingResult(
        response=rows.response,
        time=rows.time,
        factors=rows.factors,
        limit=options.limit,
        alpha=options.alpha,
        groups=tuple(aged_group(course, courses, options) for course in courses.groups),
        comparisons=comparisons(courses, options.alpha),
        rows_of=tuple(index[np.isin(courses.cell_of_row, course.cells)] for course in courses.groups),
        data=rows.data,
        checks=(),
        verdict="",
    )
    return replace(result, checks=(*rows.data.checks, *checks_of(result, options)), verdict=verdict(result))


def _suits(rows: AgedRows, _: AgeingOptions) -> bool:
    return bool(courses_of(rows))


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    numbers = {}
    for group in result["groups"]:
        whose = of_group(result["factors"], group["levels"])
        for each in group["retention"][1:]:
            numbers[f"Retention at {significant(each['time'], 6)}{whose}"] = f"{points(each['ratio'])} %"
        mark = ", extrapolated" if group["extrapolated"] else ""
        numbers[f"Time to the limit{whose}"] = significant(group["time_to_limit"], 3) + mark
    return numbers


ANALYSIS = Analysis("ageing", AgeingOptions, select, _run, _key_numbers, suits=_suits)
