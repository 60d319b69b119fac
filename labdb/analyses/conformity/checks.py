"""Doubts about a budget, and about the decisions that rest on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from labdb.analyses.conformity.budget import JudgedMean, judged_means
from labdb.analyses.conformity.certificates import STATE_IT
from labdb.analyses.conformity.options import ConformityOptions
from labdb.analyses.conformity.result import lacking_in_words
from labdb.analyses.conformity.rows import BudgetRows
from labdb.core import units
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError, quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import listed, percent, with_unit
from labdb.stats.groups import group_name, grouping_by
from labdb.stats.mixed.terms import as_random
from labdb.stats.specimens import INDEPENDENCE

RISK, COMPLETE = "risk of the decision", "complete budget"
# No instrument is so poor, but an uncertainty in N that is taken in kN is.
_LARGEST_SHARE = 0.2


def checks_of(rows: BudgetRows, groups: Sequence[JudgedMean], options: ConformityOptions) -> Iterator[Check]:
    yield from rows.data.checks
    yield from _overstated(rows, groups, options)
    if any(group.risk for group in groups):
        dependent = _dependent(rows.data.checks)
        of_panels = [] if dependent or rows.data.random else list(_by_panels(rows, groups, options))
        yield from of_panels
        yield _risk_check(groups, options, are_independent=not (dependent or _dependent(of_panels)))
    if lacking := lacking_in_words(groups):
        yield Check(COMPLETE, "warn", f"{lacking}, and so is too small by that.", remedies=(STATE_IT,))
    else:
        yield Check(COMPLETE, "pass", "Every measured input has an uncertainty.")


def _overstated(
    rows: BudgetRows, groups: Sequence[JudgedMean], options: ConformityOptions
) -> Iterator[Check]:
    """Warn of an uncertainty that seems to be meant in another unit."""
    values, unit = rows.data.frame[options.response], rows.data.units[options.response]
    # Deviations from a nominal size lie round zero, and may well be smaller than their uncertainty.
    if values.min() <= 0 <= values.max() or unit in units.WITHOUT_ZERO:
        return
    for group in groups:
        for line in group.budget[1:]:
            if line.contribution > _LARGEST_SHARE * abs(group.mean) and "%" not in line.given:
                message = (
                    f"The uncertainty of {line.source} is taken as {line.given}, which adds "
                    f"{with_unit(line.contribution, unit, 3)} to that of a mean of {with_unit(group.mean, unit)}."
                )
                way = Remedy("If it is meant in another unit, give that with it", needs=("uncertainty",))
                yield Check("size of an uncertainty", "warn", message, serious=True, remedies=(way,))
                return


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
        f"The risk of a false {worst.decision}{_of([worst])} may exceed {allowed}: "
        f"k = 2 does not allow for a scatter that is known from only {worst.n} results.{others}"
    )
    remedies = (Remedy("Use Student's guard band", {"guard_band": "student"}), Remedy("Test more specimens"))
    return Check(RISK, "warn", message, serious=True, remedies=remedies)


def _by_panels(rows: BudgetRows, groups: Sequence[JudgedMean], options: ConformityOptions) -> Iterator[Check]:
    """Few panels seldom differ significantly, so ask instead whether a decision needs them to be alike."""
    data = rows.data
    of_rows = grouping_by(data, rows.factors, len(groups))[1].index
    for name, levels in rows.panels.items():
        counts = levels.groupby(of_rows).transform("nunique")
        if (counts == 1).any():
            message = f"A group comes from a single {quoted(name)}, so its decision holds for that one alone."
            yield Check(INDEPENDENCE, "not_testable", message)
        is_kept = (counts > 1) & levels.notna()
        if data.spread or not is_kept.any():
            continue
        by_panel = replace(data, frame=data.frame.assign(**{name: levels})[is_kept], random={name: (name,)})
        try:
            again = judged_means(
                replace(rows, data=by_panel, lacking=rows.lacking[is_kept]),
                replace(options, guard_band="student"),
            )
        except AnalysisError:  # The panels' means are all the same.
            continue
        kept = (groups[at] for at in np.unique(of_rows[is_kept]))
        if lost := [
            old for old, new in zip(kept, again, strict=True) if old.risk and new.n < old.n and not new.risk
        ]:
            message = (
                f"The decision{_of(lost)} holds only if specimens with the same {quoted(name)} are independent. "
                "By the scatter from one to another, it is undecided."
            )
            both = Remedy(as_random(name, [name]).label, {"random": [name], "guard_band": "student"})
            yield Check(INDEPENDENCE, "warn", message, serious=True, remedies=(both,))


def _of(groups: Sequence[JudgedMean]) -> str:
    return f" for {listed((group_name(each.levels) for each in groups), most=3)}" if groups[0].levels else ""
