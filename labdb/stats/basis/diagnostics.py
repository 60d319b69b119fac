"""Whether a group's basis values can be signed."""

from collections.abc import Iterator

import numpy as np

from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.remedies import Remedy
from labdb.core.wording import listed, significant
from labdb.stats.assumptions import p_equals
from labdb.stats.basis import screening
from labdb.stats.basis.group import SUITED_METHOD, BasisGroup, suited
from labdb.stats.basis.screening import ALPHA, Judged
from labdb.stats.specimens import named_rows

# The fewest batches and specimens for a value that is more than an estimate.
FEWEST = {"B": (3, 18), "A": (5, 55)}
FEWEST_ANOVA_BATCHES = 5


def checks(data: Dataset, group: BasisGroup) -> Iterator[Check]:
    """Every check that applies to this group and its method."""
    if not group.by_method:
        cause = "There is only one result" if group.n == 1 else "The results are all the same"
        yield Check("scatter", "warn", f"{cause}, so there is no scatter to derive a basis value from.")
        return
    yield _outliers(data, group)
    yield _batches(group)
    if group.method == "anova":
        yield _variances(group.unequal_variances)
    yield _distribution(group)
    yield _enough(group)
    if group.method and group.a_basis is None:
        yield _unusable(group)


def _unusable(group: BasisGroup) -> Check:
    which = "A-basis value" if group.b_basis else "basis value"
    message = f"There is no {which}: these results are too few, or scatter too much, for a bound above zero."
    remedies = [Remedy("Test more batches and specimens")]
    if group.method == "normal" and (group.fit.get("lognormal") or 0) > ALPHA:
        remedies.append(Remedy("Use the lognormal method, which fits too", {"method": "lognormal"}))
    return Check("usable value", "warn", message, serious=True, remedies=tuple(remedies))


def estimates(group: BasisGroup) -> list[str]:
    """Which of B and A rest on too few batches or specimens."""
    least = FEWEST_ANOVA_BATCHES if group.method == "anova" else 0
    return [
        name
        for name, (batches, specimens) in FEWEST.items()
        if (group.batches or 1) < max(batches, least) or group.n < specimens
    ]


def _enough(group: BasisGroup) -> Check:
    name = "enough batches and specimens"
    if not (short := estimates(group)):
        return Check(name, "pass", "There are enough for both values.")
    needs = [
        f"{kind}-basis needs {FEWEST[kind][1]} specimens from {FEWEST[kind][0]} batches" for kind in short
    ]
    if group.method == "anova" and (group.batches or 0) < FEWEST_ANOVA_BATCHES:
        needs.append(f"the ANOVA method needs {FEWEST_ANOVA_BATCHES} batches")
    lack = "have fewer" if group.batches else "name no batches"
    outcome = "both values are estimates" if len(short) > 1 else "the A-basis value is an estimate"
    return Check(name, "warn", f"{listed(needs)}. These data {lack}, so {outcome}.")


def _outliers(data: Dataset, group: BasisGroup) -> Check:
    """Look for outliers within each batch, and among all results unless the batches differ."""
    sets = {f" within batch {name}": own for name, own in group.by_batch.items() if len(group.by_batch) > 1}
    if group.method != "anova":
        sets[""] = group.results
    if not any(screening.maximum_normed_residual(np.asarray(own, np.float64)) for own in sets.values()):
        return Check("outliers", "not_testable", "It takes three results to judge one against the others.")
    found = [
        f"{named_rows(data, data.frame.index.get_indexer(own.index[[at]]))} ({significant(own.iloc[at])}){place}"
        for place, own in sets.items()
        for at in screening.outliers(np.asarray(own, np.float64))
    ]
    if not found:
        return Check("outliers", "pass", "The maximum normed residual test finds none.")
    advice = ": exclude a result only if something went wrong in its test"
    message = f"The maximum normed residual test finds {listed(found, most=6)}. Nothing was dropped{advice}."
    return Check("outliers", "warn", message, advice=(advice,))


def _evidence(name: str, test: Judged) -> str:
    return f"{name} {significant(test.statistic)}, limit {significant(test.critical)}"


def _batches(group: BasisGroup) -> Check:
    name, test = "batches alike", group.batch_difference
    if test is None:
        message = "There are no batches to compare, so the values hold only for material like this."
        return Check(name, "not_testable", message)
    evidence = _evidence("k-sample Anderson–Darling", test)
    if not test.is_exceeded:
        return Check(name, "pass", f"The batches can be pooled ({evidence}).")
    if group.method == "anova":
        return Check(name, "warn", f"The batches differ ({evidence}). The ANOVA method allows for that.")
    message = f"The batches differ ({evidence}), so pooling them is unsafe. The ANOVA method allows for that."
    return Check(name, "warn", message, serious=True, remedies=(SUITED_METHOD,))


def _variances(test: Judged | None) -> Check:
    name = "equal variances"
    if test is None:
        return Check(name, "not_testable", "Too few batches have three results that scatter.")
    evidence = _evidence("Levene’s F", test)
    if test.is_exceeded:
        message = f"The batches scatter differently ({evidence}), which the method assumes away."
        return Check(name, "warn", message, serious=True)
    return Check(name, "pass", f"The batches scatter alike ({evidence}).")


def _distribution(group: BasisGroup) -> Check:
    name = "distribution"
    if group.method is None:
        levels = listed(f"{kind} {p_equals(level or 0)}" for kind, level in group.fit.items())
        message = f"No distribution fits (Anderson–Darling: {levels})."
        advice = Remedy("Look for an outlier or a second failure mode")
        return Check(name, "warn", message, serious=True, remedies=(advice,))
    if group.method == "anova":
        residuals = np.concatenate([own - own.mean() for own in group.by_batch.values() if len(own) > 1])
        level, shape = screening.normal_fit(residuals) if np.ptp(residuals) else None, "normal within batches"
    else:
        level, shape = group.fit[group.method], group.method
    if level is None:
        return Check(name, "not_testable", f"The results are too few to judge, and are taken as {shape}.")
    evidence = f"Anderson–Darling {p_equals(level)}"
    if level > ALPHA:
        return Check(name, "pass", f"The results can be taken as {shape} ({evidence}).")
    message = f"The results are not {shape} ({evidence}), so the values cannot be relied on."
    has_better = suited(group.fit, group.batch_difference) not in (None, group.method)
    return Check(name, "warn", message, serious=True, remedies=(SUITED_METHOD,) if has_better else ())
