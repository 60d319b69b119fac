"""The budgets and decisions as their reader gets them."""

import math
from dataclasses import dataclass

import pandas as pd

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.conformity.budget import JudgedMean
from labdb.analyses.conformity.options import GuardBand
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, counted, listed, percent, significant, with_unit

_MOST_NAMED = 3
_MANY_DF = 1000


@dataclass(frozen=True, repr=False, kw_only=True)
class ConformityResult(RowsAnswer):
    response: str
    factors: tuple[str, ...]
    lower: float | None
    upper: float | None
    guard_band: GuardBand
    coverage_factor: int
    alpha: float
    groups: tuple[JudgedMean, ...]

    @property
    def requirement(self) -> str | None:
        """`at least 18 MPa`, or None with no limit."""
        lower, upper = (with_unit(each, self.units[self.response], 10) for each in (self.lower, self.upper))
        if self.lower is None:
            return None if self.upper is None else f"at most {upper}"
        return f"at least {lower}" if self.upper is None else f"from {lower} to {upper}"

    @property
    def band(self) -> str:
        if self.guard_band == "student":
            return f"half of its {percent(1 - self.alpha)} interval"
        return "its expanded uncertainty"

    def tables(self) -> list[Section]:
        sections = [Section("Means", self._means()), Section("Uncertainty budget", self._budget())]
        if self.requirement:
            rule = (
                f"The mean must be {self.requirement}. It passes if it is inside by a guard band of {self.band} "
                "or more, fails if it is outside by as much, and is otherwise undecided. The risk is the chance of "
                "so clear a decision, were the true mean at the limit. Single specimens are not judged."
            )
            sections.append(Section("Decision rule", rule))
        return sections

    def _means(self) -> pd.DataFrame:
        unit = self.units[self.response]
        rows = (
            {
                "n": str(group.n),
                join_header("Mean", unit): _rounded(group.mean, group),
                join_header("u", unit): significant(group.standard_uncertainty, 3),
                join_header("U, k = 2", unit): _rounded(group.expanded_uncertainty, group),
                "Effective df": _df(group.effective_df),
                f"{percent(1 - self.alpha)} interval": f"{_rounded(group.low, group)} to {_rounded(group.high, group)}",
                **({"Decision": group.decision, "Risk": risk_in_words(group.risk)} if group.decision else {}),
            }
            for group in self.groups
        )
        return self.by_group(self.groups, rows)

    def _budget(self) -> pd.DataFrame:
        contribution = join_header("Contribution", self.units[self.response])
        headings, owners = ("Source", "Standard uncertainty", contribution, "Share [%]"), list[JudgedMean]()
        cells: list[tuple[str, ...]] = []
        for group in self.groups:
            known = {line.source for line in group.budget}
            cells += [
                (line.source, line.given, significant(line.contribution, 3), f"{100 * line.share:.1f}")
                for line in group.budget
            ]
            cells += [
                (label, "none for some tests" if label in known else "none given", NO_VALUE, NO_VALUE)
                for label in group.without_uncertainty
            ]
            owners += [group] * (len(cells) - len(owners))
        return self.by_group(owners, (dict(zip(headings, each, strict=True)) for each in cells))


def risk_in_words(risk: float | None) -> str:
    if risk is None:
        return NO_VALUE
    return "< 0.01 %" if risk < 1e-4 else f"{significant(100 * risk, 2)} %"


def _df(effective: float) -> str:
    return f"> {_MANY_DF}" if effective > _MANY_DF else significant(effective, 2)


def _rounded(value: float, group: JudgedMean) -> str:
    """To the place of the expanded uncertainty's second digit, as the GUM asks."""
    places = 1 - math.floor(math.log10(group.expanded_uncertainty))
    return f"{round(value, places):.{max(places, 0)}f}"


def verdict(result: ConformityResult) -> str:
    sentences = [_of_one(result) if len(result.groups) == 1 else _of_several(result)]
    if result.requirement:
        sentences.append(f"The guard band of a mean is {result.band}.")
    if lacking := dict.fromkeys(label for group in result.groups for label in group.without_uncertainty):
        sentences.append(f"The budget lacks an uncertainty of {listed(lacking)}.")
    return " ".join(sentences)


def _stated(result: ConformityResult, group: JudgedMean) -> str:
    numbers = f"{_rounded(group.mean, group)} ± {_rounded(group.expanded_uncertainty, group)}"
    return f"{numbers} {result.units[result.response] or ''}".strip()


def _named(result: ConformityResult, group: JudgedMean) -> str:
    return f"{_stated(result, group)} ({result.name(group.levels)})"


def _of_one(result: ConformityResult) -> str:
    (group,), label = result.groups, result.data.fields[result.response].label
    found = (
        f"mean {label} is {_stated(result, group)} "
        f"(k = 2, {_df(group.effective_df)} effective degrees of freedom)"
    )
    if group.decision is None:
        return f"The {found}."
    risk = f"The risk is {risk_in_words(group.risk)}." if group.risk else "It is too near the limit to tell."
    return f"{group.decision.capitalize()}: the {found}, and must be {result.requirement}. {risk}"


def _of_several(result: ConformityResult) -> str:
    groups, label = result.groups, result.data.fields[result.response].label
    fewest = _df(min(group.effective_df for group in groups))
    expanded = f"Uncertainties are expanded with k = 2, on {fewest} or more effective degrees of freedom."
    if not result.requirement:
        ends = (_named(result, extreme(groups, key=lambda group: group.mean)) for extreme in (min, max))
        return f"Among {len(groups)} groups, the mean {label} runs from {' to '.join(ends)}. {expanded}"
    sentences = [f"The mean {label} must be {result.requirement}."]
    for decision, verbs in (
        ("fail", ("fails", "fail")),
        ("undecided", ("is undecided", "are undecided")),
        ("pass", ("passes", "pass")),
    ):
        if own := [group for group in groups if group.decision == decision]:
            count = counted(len(own), f"group {verbs[0]}", f"groups {verbs[1]}")
            named = listed((_named(result, group) for group in own), most=_MOST_NAMED)
            sentences.append(f"{count}: {named}.")
    return " ".join([*sentences, expanded])
