"""Each group's budget, and the decision that follows from it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from labdb.analyses.common.panel_means import panel_means
from labdb.analyses.conformity.options import ConformityOptions
from labdb.analyses.conformity.rows import BudgetRows
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError, quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.cells import Grouping
from labdb.stats.groups import Levels, about, grouping_by, keep_only
from labdb.stats.mixed.terms import levels_of, lies_within
from labdb.stats.uncertainty import Combined

Decision = Literal["pass", "fail", "undecided"]

REPEATABILITY = "repeatability"
_ROUNDING = 1e-12
_MOST_GROUPS = 200


@dataclass(frozen=True)
class BudgetLine:
    source: str
    given: str
    """Its standard uncertainty in words, with where that is from."""
    contribution: float
    """To the mean's standard uncertainty, in the response's unit."""
    share: float
    """Of the mean's variance."""


@dataclass(frozen=True)
class JudgedMean:
    levels: Levels
    n: int
    """The independent results: specimens, or else panels."""
    mean: float
    standard_uncertainty: float
    expanded_uncertainty: float
    effective_df: float
    low: float
    high: float
    """With `low`, the interval of confidence 1 − α. It allows for the degrees of freedom, which k = 2 does not."""
    guard_band: float
    decision: Decision | None
    """None if no limit was given."""
    risk: float | None
    """The chance of so clear a pass or fail, were the true mean at the nearest limit."""
    budget: tuple[BudgetLine, ...]
    without_uncertainty: tuple[str, ...]


def _decision(inside: float, band: float) -> Decision:
    if abs(inside) < band:
        return "undecided"
    return "pass" if inside > 0 else "fail"


def _inside(mean: float, rows: BudgetRows) -> float | None:
    """How far the mean is inside the nearest limit, or below 0 beyond it."""
    low, high = rows.specification.ends
    return min(mean - low, high - mean) if rows.specification.limits else None


def _independent_term(data: Dataset, factors: tuple[str, ...]) -> str | None:
    """The random term whose levels are independent in a group: that within which all the others lie."""
    levels = {
        term: levels_of(data.frame, list(dict.fromkeys([*factors, *own])))
        for term, own in data.random.items()
    }
    for term, outer in levels.items():
        if all(lies_within(inner, outer) for inner in levels.values()):
            return term
    if levels:
        raise AnalysisError(
            f"{listed(map(quoted, levels))} cross each other, so no one of them gives independent results.",
            code="crossed terms",
            remedies=[
                Remedy("Name only the one that matters most, or write a:b if one lies within the other")
            ],
        )
    return None


def judged_means(rows: BudgetRows, options: ConformityOptions) -> tuple[JudgedMean, ...]:
    data, factors = rows.data, rows.factors
    frame, term = data.frame, _independent_term(data, factors)
    levels, of_rows = grouping_by(data, factors, _MOST_GROUPS)
    grouping = of_rows
    if term:
        frame = panel_means(data, list(dict.fromkeys([*factors, *data.random[term]])))
        grouping = Grouping.of([pd.Series(of_rows.index, data.frame.index)[frame.index].to_numpy()])
    _refuse_single(rows, levels, grouping, term)
    values = frame[options.response].to_numpy()
    inner_ss = (data.spread.counts - 1) * data.spread.sds**2 if data.spread else None
    means, errors = grouping.means(values), np.sqrt(grouping.variances(values, inner_ss) / grouping.counts)
    # An error that the rows share moves their mean by the mean of its effects, however many they are.
    effects = {key: np.abs(grouping.means(frame[key].to_numpy())) for key in rows.terms}
    given = {
        key: each.given.loc[data.frame.index].groupby(of_rows.index).unique()
        for key, each in rows.terms.items()
    }
    lacking = rows.lacking.groupby(of_rows.index).any()
    judged = []
    for at, own in enumerate(levels):
        n = int(grouping.counts[at])
        scatter = f"the scatter of {n} means by {term}" if term else f"the scatter of {counted(n, 'result')}"
        parts = [(REPEATABILITY, scatter, float(errors[at]))]
        for key, each in rows.terms.items():
            if texts := pd.Series(given[key][at]).dropna().tolist():
                parts.append((each.label, listed(texts, most=4), float(effects[key][at])))
        unknown = tuple(lacking.columns[lacking.iloc[at].to_numpy()])
        judged.append(_judged(rows, own, n, float(means[at]), parts, unknown, options))
    return tuple(judged)


def _judged(
    rows: BudgetRows,
    levels: Levels,
    n: int,
    mean: float,
    parts: list[tuple[str, str, float]],
    lacking: tuple[str, ...],
    options: ConformityOptions,
) -> JudgedMean:
    """`parts` has the source, the words and the contribution of each line, and begins with the repeatability."""
    scatter, *common = (contribution for *_, contribution in parts)
    combined = Combined(scatter if scatter > _ROUNDING * abs(mean) else 0.0, n - 1, math.hypot(*common))
    if not combined.standard:
        raise AnalysisError(
            about(levels, "The results do not scatter at all, so nothing says how sure their mean is."),
            code="no scatter",
            remedies=[Remedy("Give the uncertainty of reading them", needs=("uncertainty",))],
        )
    margin = combined.margin(options.alpha / 2)
    band = margin if options.guard_band == "student" else combined.expanded
    inside = _inside(mean, rows)
    decision = None if inside is None else _decision(inside, band)
    return JudgedMean(
        levels=levels,
        n=n,
        mean=mean,
        standard_uncertainty=combined.standard,
        expanded_uncertainty=combined.expanded,
        effective_df=combined.effective_df,
        low=mean - margin,
        high=mean + margin,
        guard_band=band,
        decision=decision,
        risk=None if inside is None or decision == "undecided" else combined.risk(abs(inside)),
        budget=tuple(BudgetLine(*part, (part[2] / combined.standard) ** 2) for part in parts),
        without_uncertainty=lacking,
    )


def _refuse_single(rows: BudgetRows, levels: list[Levels], grouping: Grouping, term: str | None) -> None:
    single = [each for each, n in zip(levels, grouping.counts, strict=True) if n < 2]
    if not single:
        return
    what = f"All results have the same {quoted(term)}" if term else "There is only one result"
    remedies = [Remedy(f"Test specimens of more than one {term}" if term else "Test more specimens")]
    for factor in rows.factors:
        dropped = list(dict.fromkeys(each[factor] for each in single))
        if kept := [level for level in rows.data.frame[factor].cat.categories if level not in dropped]:
            remedies.append(keep_only(rows.data, factor, kept, dropped))
    raise AnalysisError(
        about(single[0], f"{what}, so the repeatability of the mean is unknown."),
        code="too few results",
        remedies=remedies,
    )
