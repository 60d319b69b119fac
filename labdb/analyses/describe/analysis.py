"""Describe a result by group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.rows import select_rows
from labdb.analyses.common.sources import Data
from labdb.analyses.describe.options import DescribeOptions
from labdb.analyses.describe.result import Description, GroupSummary, verdict
from labdb.core.dataset import Dataset
from labdb.core.filters import Where
from labdb.core.options import Nominal
from labdb.core.table import Table
from labdb.core.wording import significant
from labdb.stats.groups import Levels, grouping_by, of_group
from labdb.stats.specimens import averaged, independence_checks


def describe(
    data: Data,
    response: str,
    factors: Sequence[str] = (),
    *,
    alpha: float = 0.05,
    keep_blank: bool = False,
    average_repeats: bool = False,
    where: Where | None = None,
    nominal: Nominal | None = None,
) -> Description:
    """Give the number, mean, standard deviation and confidence interval of a result, for each group.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The measured result. A unit, as in "failure load [kN]", converts it.
        factors: The conditions whose levels make the groups. With none, all rows are one group.
        alpha: Each mean's interval is Student's, from its group's own scatter, with a confidence of 1 − alpha.
        keep_blank: Count an empty cell of a factor as a level, and not as a missing value.
        average_repeats: Count the mean of a specimen's readings in a group as one result.
        where: The rows to keep, as in {"joint": "bonded"} or ["overlap>=20"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.

    Example:
        >>> import pandas as pd
        >>> labdb.describe(pd.DataFrame({"load": [4.1, 4.3, 4.5]}), "load").groups[0].n
        3
    """
    return ANALYSIS.call(locals())


def _select(table: Table, options: DescribeOptions) -> Dataset:
    data = select_rows(
        table,
        options.where,
        response=options.response,
        categories=options.factors,
        keep_blank=options.keep_blank,
    )
    if options.average_repeats:
        data = averaged(data, options.factors)
    return replace(data, checks=(*data.checks, *independence_checks(data)))


def _run(data: Dataset, options: DescribeOptions) -> Description:
    levels, grouping = grouping_by(data, options.factors, most=1000)
    values, counts = data.frame[options.response].to_numpy(), grouping.counts
    inner_ss = data.spread.ss if data.spread else None
    means, sds = grouping.means(values), np.sqrt(grouping.variances(values, inner_ss))
    margins = stdtrit(counts - 1, 1 - options.alpha / 2) * sds / np.sqrt(counts)
    result = Description(
        response=options.response,
        factors=options.factors,
        alpha=options.alpha,
        n=int(counts.sum()),
        groups=tuple(map(_summary, levels, counts.tolist(), means.tolist(), sds.tolist(), margins.tolist())),
        data=data,
        checks=data.checks,
        verdict="",
    )
    return replace(result, verdict=verdict(result))


def _summary(levels: Levels, n: float, mean: float, sd: float, margin: float) -> GroupSummary:
    if n == 1:
        return GroupSummary(levels, 1, mean, None, None, None)
    return GroupSummary(levels, int(n), mean, sd, mean - margin, mean + margin)


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    return {
        label + of_group(result["factors"], group["levels"]): significant(group[key])
        for group in result["groups"]
        for key, label in (("n", "Results"), ("mean", "Mean"), ("sd", "SD"))
    }


ANALYSIS = Analysis("describe", DescribeOptions, _select, _run, _key_numbers, reads_only_named=True)
