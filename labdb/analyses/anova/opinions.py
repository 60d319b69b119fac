"""Weigh each failed assumption by a second opinion: another method, the other scale, or no outliers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from labdb.analyses.anova.checks import omission_checks
from labdb.analyses.anova.options import AnovaOptions
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.stats.anova.comparisons import Comparer
from labdb.stats.anova.model import Model
from labdb.stats.anova.obstacles import workable_model
from labdb.stats.anova.ranks import Ranks
from labdb.stats.anova.records import CLASSICAL, TEST_NAMES, Comparison, Method, SecondOpinion, Term
from labdb.stats.anova.residuals import ResidualChecks
from labdb.stats.anova.sample import Sample
from labdb.stats.anova.welch import Welch
from labdb.stats.assumptions import p_equals
from labdb.stats.cells import Codes

if TYPE_CHECKING:
    from labdb.stats.anova.mixed import Mixed

# Ranking is slow, and with this many rows the F test does not need normal residuals.
MOST_ROWS_TO_RANK_UNASKED = 100_000
_WELCH = Remedy("Use Welch’s test", {"method": "welch"})
_RANKS = Remedy("Use Kruskal–Wallis", {"method": "kruskal"})
_APART = Remedy("Compare the groups of like scatter by themselves")
_MOST_NAMED = 3
# Among many comparisons some always lie near α. One counts as changed if its p also moves by this factor.
_CLEAR_MOVE = 10


def fit_method(model: Model, method: Method, options: AnovaOptions) -> "Model | Welch | Ranks | Mixed":
    if method != "classical":
        return Welch.of(model) if method == "welch" else Ranks.of(model)
    if not options.random:
        return model
    from labdb.stats.anova.mixed import Mixed  # Sparse matrices are slow to load.

    return Mixed.of(model, options.ddf)


@dataclass(frozen=True)
class Review:
    """What the chosen method found, to be held against other ways of finding it."""

    model: Model
    options: AnovaOptions
    terms: Sequence[Term]
    comparer: Comparer
    compare: Callable[[Comparer], Sequence[Comparison]]
    """Makes the comparisons on which the verdict rests."""
    opinions: list[SecondOpinion] = field(default_factory=list)
    """Those of other methods, as they are asked for."""

    def weighed(self, found: ResidualChecks, grouping: Check | None, omission: Check | None) -> list[Check]:
        """The checks. One is serious if its remedy leads to other conclusions.

        A `grouping` of the results that the model ignores, or an `omission`, shows in the residuals too.
        Those checks then wait for it, since their own remedies would lead to a wrong analysis.
        """
        scale = _waiting(found.scale, grouping) if grouping else self._scale(found.scale, omission)
        cause = grouping or (scale if scale.serious else omission)
        outliers = self._outliers(
            _waiting(found.outliers, scale) if scale.serious else found.outliers, found.weighty
        )
        variances = _waiting(found.variances, cause) if cause else self._variances(found.variances)
        cause = cause or (outliers if outliers.serious else None)
        normality = _waiting(found.normality, cause) if cause else self._normality(found.normality)
        checks = [variances, normality, outliers, scale]
        if self.options.method != "classical":
            failed = (found.variances, found.normality, found.outliers)
            checks.append(self._classical(is_sound=all(each.status != "warn" for each in failed)))
        return checks

    def _scale(self, check: Check, omission: Check | None) -> Check:
        if check.status != "warn" or self.options.method == "kruskal":
            return _harmless(check, "Ranks are the same on both.")
        if not (refit := self._refit(self.model.sample.on_the_other_scale())):
            return check
        model, terms = refit
        if omission and any(each.serious for each in omission_checks(model, self.options, terms)):
            return _waiting(check, omission)
        if omission:
            return _saying(check, "On that scale the model needs no further terms.", serious=True)
        if changed := self._changed(terms):
            return _saying(check, f"On that scale {_changes(changed)}.", serious=True)
        return check

    def _outliers(self, check: Check, rows: Codes) -> Check:
        if check.status != "warn" or self.options.method == "kruskal" or not rows.size:
            return replace(check, serious=False)
        sample = self.model.sample
        refit = self._refit(sample.only(~np.isin(np.arange(sample.n), rows)))
        if refit and (changed := self._changed(refit[1])):
            more = f"Without {'it' if len(rows) == 1 else 'them'}, {_changes(changed)}."
            return _saying(check, more, _RANKS, serious=True)
        return check

    def _variances(self, check: Check) -> Check:
        if check.status != "warn" or self.options.method == "welch":
            return _harmless(check, "Welch's test allows for that.")
        try:
            opinion = self._opinion("welch", with_pairs=check.serious)
        except AnalysisError as obstacle:
            more = f"This analysis takes it as equal. {obstacle.summary}"
            return _saying(check, more, _APART, serious=check.serious and self.options.method == "classical")
        return _judged(check, opinion, _WELCH)

    def _normality(self, check: Check) -> Check:
        if check.status != "warn" or self.options.method == "kruskal":
            return _harmless(check, "The Kruskal–Wallis test allows for that.")
        if self.model.sample.n > MOST_ROWS_TO_RANK_UNASKED:
            return _harmless(check, "With so many rows that matters little.")
        try:
            return _judged(check, self._opinion("kruskal"), _RANKS)
        except AnalysisError as obstacle:
            return _saying(check, obstacle.summary)

    def _classical(self, *, is_sound: bool) -> Check:
        """The F test casts doubt if its assumptions hold, or if it finds an interaction that ranks cannot test."""
        opinion, tested = self._opinion("classical"), {term.name for term in self.terms}
        name, finding = "classical ANOVA", _finding(opinion)
        if not opinion.changed:
            return Check(name, "pass", finding)
        if is_sound or not tested.issuperset(opinion.changed):
            return Check(name, "warn", finding, serious=True, remedies=(CLASSICAL,))
        return Check(name, "pass", f"{finding} But these data do not meet its assumptions.")

    def _refit(self, sample: Sample) -> tuple[Model, tuple[Term, ...]] | None:
        try:
            model = workable_model(sample, self.model.order, self.model.ss_type)
            return model, fit_method(model, self.options.method, self.options).terms(self.options.alpha)
        except AnalysisError:
            return None

    def _changed(self, terms: Sequence[Term]) -> list[Term]:
        """Those of another analysis's terms whose significance differs, and of which a verdict would tell."""
        ours = {term.factors for term in self.terms if term.significant}
        lost = {term.factors for term in terms if not term.significant}
        return [
            term
            for term in terms
            if term.significant != (term.factors in ours)
            and term.name not in self.model.sample.blocks
            and not any(set(term.factors) < set(other) for other in ours - lost)
        ]

    def _opinion(self, method: Method, *, with_pairs: bool = False) -> SecondOpinion:
        """What another method finds. A significant interaction that only it can test counts as a change."""
        alpha, sample = self.options.alpha, self.model.sample
        other = fit_method(self.model, method, self.options)
        if isinstance(other, Ranks) and any(test.least_p >= alpha for test in other.tests.values()):
            raise AnalysisError("There are too few results for a rank test.", code="no rank test")
        terms = tuple(term for term in other.terms(alpha) if term.name not in sample.blocks)
        changed, pairs = tuple(term.name for term in self._changed(terms)), tuple[Comparison, ...]()
        if with_pairs and not changed:
            # Pooled scatter misleads most in the pairs: it hides a difference between two tight groups.
            both = map(self.compare, (self.comparer, Comparer(sample, other.estimates, alpha)))
            pairs = tuple(theirs for ours, theirs in zip(*both, strict=True) if _differ(ours, theirs))
        self.opinions.append(SecondOpinion(method, terms, changed, pairs))
        return self.opinions[-1]


def _differ(ours: Comparison, theirs: Comparison) -> bool:
    smaller, larger = sorted((ours.p, theirs.p))
    return ours.significant != theirs.significant and larger > _CLEAR_MOVE * smaller


def _saying(check: Check, more: str, *remedies: Remedy, serious: bool = False) -> Check:
    message = f"{check.message} {more}"
    return replace(check, message=message, serious=serious, remedies=(*check.remedies, *remedies))


def _harmless(check: Check, reason: str, *remedies: Remedy) -> Check:
    """A failed check passes where its finding changes nothing."""
    if check.status != "warn":
        return check
    return Check(check.name, "pass", f"{check.message} {reason}", remedies=remedies, advice=check.advice)


def _waiting(check: Check, cause: Check) -> Check:
    if check.status != "warn":
        return check
    return Check(
        check.name, "not_testable", f"This cannot be judged until the warning on {cause.name} is settled."
    )


def _judged(check: Check, opinion: SecondOpinion, remedy: Remedy) -> Check:
    if opinion.changed or opinion.changed_pairs:
        return _saying(check, _finding(opinion), remedy, serious=True)
    return _harmless(check, _finding(opinion), remedy)


def _finding(opinion: SecondOpinion) -> str:
    test = TEST_NAMES[opinion.method]
    if opinion.changed:
        changed = [term for term in opinion.terms if term.name in opinion.changed]
        return f"The conclusion changes under {test}: {_changes(changed)}."
    if opinion.changed_pairs:
        return f"Under {test}, {listed(map(_pair_change, opinion.changed_pairs), most=_MOST_NAMED)}."
    if len(opinion.terms) == 1:
        return f"The conclusion is the same under {test} ({p_equals(opinion.terms[0].p)})."
    scope = " for the main effects" if opinion.method == "kruskal" else ""
    return f"The conclusions{scope} are the same under {test}."


def _pair_change(pair: Comparison) -> str:
    at = "".join(f" at {name} = {level}" for name, level in pair.at.items())
    verb = "differs" if pair.significant else "does not differ"
    return f"{pair.factor} = {pair.a} {verb} significantly from {pair.b}{at} ({p_equals(pair.p)})"


def _changes(terms: Sequence[Term]) -> str:
    findings = (
        f"{term.name} is {'' if term.significant else 'not '}significant ({p_equals(term.p)})"
        for term in terms
    )
    return listed(findings, most=_MOST_NAMED)
