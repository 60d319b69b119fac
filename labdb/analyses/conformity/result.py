"""The budgets and decisions as their reader gets them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from labdb.analyses.common.cautions import names_by_remark
from labdb.analyses.common.specification import AgainstLimits
from labdb.analyses.conformity.budget import JudgedMean
from labdb.analyses.conformity.options import GuardBand
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, coarse, counted, fixed, listed, percent, significant
from labdb.stats.groups import group_name

_MOST_NAMED = 3
_MANY_DF = 1000


@dataclass(frozen=True, repr=False, kw_only=True)
class ConformityResult(AgainstLimits):
    factors: tuple[str, ...]
    guard_band: GuardBand
    coverage_factor: int
    alpha: float
    groups: tuple[JudgedMean, ...]

    @property
    def requirement(self) -> str | None:
        """`at least 18 MPa`, or None with no limit."""
        return self.specification.words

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
                (line.source, line.given, significant(line.contribution, 3), fixed(100 * line.share, 1))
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


def _degrees(effective: float) -> str:
    return f"{_df(effective)} effective {'degree' if _df(effective) == '1' else 'degrees'} of freedom"


def _rounded(value: float, group: JudgedMean) -> str:
    """To the place of the expanded uncertainty's second digit, as the GUM asks."""
    places = 1 - math.floor(math.log10(group.expanded_uncertainty))
    if places < 0 and value:
        value = coarse(value, max(math.floor(math.log10(abs(value))) + 1 + places, 1))
    return fixed(value, max(places, 0))


def verdict(result: ConformityResult) -> str:
    sentences = [_of_one(result) if len(result.groups) == 1 else _of_several(result)]
    if result.requirement:
        sentences.append(f"The guard band of a mean is {result.band}.")
    low, high = result.specification.ends
    if count := sum(2 * group.guard_band > high - low for group in result.groups):
        whose = "no mean" if count == len(result.groups) else f"{count} of the means never"
        sentences.append(f"The limits are less than two guard bands apart, so {whose} could pass.")
    if lacking := lacking_in_words(result.groups):
        sentences.append(f"{lacking}.")
    return " ".join(sentences)


def lacking_in_words(groups: Sequence[JudgedMean]) -> str | None:
    """Name the inputs without an uncertainty, and the groups where only some lack it."""
    concerned = names_by_remark((group_name(each.levels), each.without_uncertainty) for each in groups)
    inputs = [
        label if len(names) == len(groups) else f"{label} (for {listed(names, most=_MOST_NAMED)})"
        for label, names in concerned.items()
    ]
    return f"The budget lacks an uncertainty of {listed(inputs)}" if inputs else None


def _stated(result: ConformityResult, group: JudgedMean) -> str:
    numbers = f"{_rounded(group.mean, group)} ± {_rounded(group.expanded_uncertainty, group)}"
    return f"{numbers} {result.units[result.response] or ''}".strip()


def _named(result: ConformityResult, group: JudgedMean) -> str:
    return f"{_stated(result, group)} ({result.name(group.levels)})"


def _of_one(result: ConformityResult) -> str:
    (group,), label = result.groups, result.data.fields[result.response].label
    found = f"mean {label} is {_stated(result, group)} (k = 2, {_degrees(group.effective_df)})"
    if group.decision is None:
        return f"The {found}."
    risk = "It is too near the limit to tell."
    if group.risk:
        risk = f"The risk of a false {group.decision} is {risk_in_words(group.risk)}."
    return f"{group.decision.capitalize()}: the {found}, and must be {result.requirement}. {risk}"


def _of_several(result: ConformityResult) -> str:
    groups, label = result.groups, result.data.fields[result.response].label
    fewest = _df(min(group.effective_df for group in groups))
    expanded = f"Uncertainties are expanded with k = 2, on {fewest} or more effective degrees of freedom."
    if not result.requirement:
        ends = (_named(result, extreme(groups, key=lambda group: group.mean)) for extreme in (min, max))
        return f"Among {len(groups)} groups, the mean {label} runs from {' to '.join(ends)}. {expanded}"
    sentences = []
    for decision, verbs in (
        ("fail", ("fails", "fail")),
        ("undecided", ("is undecided", "are undecided")),
        ("pass", ("passes", "pass")),
    ):
        if own := [group for group in groups if group.decision == decision]:
            count = counted(len(own), f"group {verbs[0]}", f"groups {verbs[1]}")
            named = listed((_named(result, group) for group in own), most=_MOST_NAMED)
            sentences.append(f"{count}: {named}.")
    return " ".join([*sentences, f"The mean {label} must be {result.requirement}.", expanded])
