"""Doubts about a budget, and about the decisions that rest on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from labdb.analyses.conformity.budget import JudgedMean, judged_means
from labdb.analyses.conformity.certificates import STATE_IT
from labdb.analyses.conformity.options import ConformityOptions
from labdb.analyses.conformity.result import risk_in_words
from labdb.analyses.conformity.rows import BudgetRows
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError, quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import listed, percent, significant
from labdb.stats.groups import group_name
from labdb.stats.mixed.terms import as_random
from labdb.stats.specimens import INDEPENDENCE

RISK, COMPLETE = "risk of the decision", "complete budget"


def checks_of(rows: BudgetRows, groups: Sequence[JudgedMean], options: ConformityOptions) -> Iterator[Check]:
    yield from rows.data.checks
    if any(group.risk for group in groups):
        dependent = _dependent(rows.data.checks)
        of_panels = [] if dependent or rows.data.random else list(_by_panels(rows, groups, options))
        yield from of_panels
        yield _risk_check(groups, options, are_independent=not (dependent or _dependent(of_panels)))
    if lacking := dict.fromkeys(label for group in groups for label in group.without_uncertainty):
        message = f"The budget lacks an uncertainty of {listed(lacking)}, and so is too small by that."
        yield Check(COMPLETE, "warn", message, remedies=(STATE_IT,))
    else:
        yield Check(COMPLETE, "pass", "Every measured input has an uncertainty.")


def _dependent(checks: Sequence[Check]) -> bool:
    return any(check.name == INDEPENDENCE and check.serious for check in checks)


def _risk_check(groups: Sequence[JudgedMean], options: ConformityOptions, *, are_independent: bool) -> Check:
    """k = 2 is the factor for many results. With few, a mean that clears the guard band may still be too near."""
    allowed = percent(options.alpha / 2)
    if not are_independent:
        return Check(RISK, "not_testable", "The risks hold only for independent results.")
    if not (risky := [each for each in groups if each.risk and each.risk > options.alpha / 2]):
        return Check(RISK, "pass", f"No pass or fail has a risk above {allowed}.")
    worst = max(risky, key=lambda group: group.risk or 0)
    others = f" So it is with {len(risky) - 1} more." if risky[1:] else ""
    message = (
        f"The {worst.decision}{_of([worst])} has a risk of {risk_in_words(worst.risk)}, and not of {allowed}: "
        f"k = 2 is too small for {significant(worst.effective_df, 2)} effective degrees of freedom.{others}"
    )
    remedies = (Remedy("Use Student's guard band", {"guard_band": "student"}), Remedy("Test more specimens"))
    return Check(RISK, "warn", message, serious=True, remedies=remedies)


def _by_panels(rows: BudgetRows, groups: Sequence[JudgedMean], options: ConformityOptions) -> Iterator[Check]:
    """Few panels seldom differ significantly, so ask instead whether a decision needs them to be alike."""
    data = rows.data
    for name, levels in rows.panels.items():
        by_panel = replace(data, frame=data.frame.assign(**{name: levels}), random={name: (name,)})
        try:
            again = judged_means(replace(rows, data=by_panel), replace(options, guard_band="student"))
        except AnalysisError:
            message = f"A group comes from a single {quoted(name)}, so its decision holds for that one alone."
            yield Check(INDEPENDENCE, "not_testable", message)
            continue
        if lost := [
            old for old, new in zip(groups, again, strict=True) if old.risk and new.n < old.n and not new.risk
        ]:
            message = (
                f"The decision{_of(lost)} holds only if specimens with the same {quoted(name)} are independent. "
                "By the scatter from one to another, it is undecided."
            )
            both = Remedy(as_random(name, [name]).label, {"random": [name], "guard_band": "student"})
            yield Check(INDEPENDENCE, "warn", message, serious=True, remedies=(both,))


def _of(groups: Sequence[JudgedMean]) -> str:
    return f" for {listed((group_name(each.levels) for each in groups), most=3)}" if groups[0].levels else ""
