"""Work out the uncertainty of a mean, and judge it against a requirement."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.sources import Data
from labdb.analyses.conformity.budget import judged_means
from labdb.analyses.conformity.checks import checks_of
from labdb.analyses.conformity.options import ConformityOptions, GuardBand
from labdb.analyses.conformity.result import ConformityResult, verdict
from labdb.analyses.conformity.rows import BudgetRows, select
from labdb.core.filters import Where
from labdb.core.options import Nominal
from labdb.core.wording import NO_VALUE, significant
from labdb.stats.groups import of_group
from labdb.stats.uncertainty import COVERAGE_FACTOR


def conformity(
    data: Data,
    response: str,
    factors: Sequence[str] = (),
    *,
    lower: float | str | None = None,
    upper: float | str | None = None,
    uncertainty: Mapping[str, str | float] | Sequence[str] | None = None,
    guard_band: GuardBand = "expanded",
    random: Sequence[str] = (),
    alpha: float = 0.05,
    average_repeats: bool = False,
    keep_blank: bool = False,
    where: Where | None = None,
    nominal: Nominal | None = None,
) -> ConformityResult:
    """Work out the uncertainty budget of each group's mean, and judge the mean against a requirement.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The result. A unit, as in "failure load [kN]", converts it.
        factors: The conditions whose levels make the groups. With none, all rows are one group.
        lower: The least mean that conforms, in the response's unit or with its own, as in "4.5 kN".
        upper: The largest. With neither limit there is a budget, but no decision.
        uncertainty: Standard uncertainties that a group's results share, of the response or of what it is worked
            out from, as in {"failure load": "0.5%", "overlap": "0.1 mm"}. They outrank the equipment register.
        guard_band: How far from a limit a mean must be for a decision: "expanded" for twice its standard
            uncertainty, or "student" for half of its interval.
        random: What several specimens share, such as "panel". Each then counts as one result.
        alpha: Intervals have a confidence of 1 − alpha, and a decision may have a risk of alpha / 2.
        average_repeats: Count the mean of a specimen's readings in a group as one result.
        keep_blank: Count an empty cell of a factor as a level, and not as a missing value.
        where: The rows to keep, as in {"joint": "bonded"} or ["overlap>=20"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.

    Example:
        >>> import pandas as pd
        >>> joints = pd.DataFrame({"failure load [N]": [6100, 6300, 6200], "width [mm]": 25, "overlap [mm]": 12.5})
        >>> found = labdb.conformity(joints, "shear strength", lower=18, uncertainty={"failure load": "0.5%"})
        >>> round(found.groups[0].expanded_uncertainty, 2), found.groups[0].decision
        (0.42, 'pass')
    """
    return ANALYSIS.call(locals())


def _run(rows: BudgetRows, options: ConformityOptions) -> ConformityResult:
    groups = judged_means(rows, options)
    result = ConformityResult(
        response=options.response,
        factors=rows.factors,
        specification=rows.specification,
        guard_band=options.guard_band,
        coverage_factor=COVERAGE_FACTOR,
        alpha=options.alpha,
        groups=groups,
        data=rows.data,
        checks=tuple(checks_of(rows, groups, options)),
        verdict="",
    )
    return replace(result, verdict=verdict(result))


def _suits(rows: BudgetRows, options: ConformityOptions) -> bool:
    return bool(judged_means(rows, options))


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    return {
        label + of_group(result["factors"], group["levels"]): text
        for group in result["groups"]
        for label, text in (
            ("Mean", significant(group["mean"])),
            ("Expanded uncertainty", significant(group["expanded_uncertainty"], 3)),
            ("Decision", group["decision"] or NO_VALUE),
        )
    }


ANALYSIS = Analysis(
    "conformity", ConformityOptions, select, _run, _key_numbers, BudgetRows.used, suits=_suits
)
