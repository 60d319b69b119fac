"""Whether a life model can be trusted. Each assumption is tested against a model that does without it."""

from collections.abc import Iterator

import numpy as np

from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed, significant
from labdb.stats.assumptions import CHECK_ALPHA, bartlett_p, outlier_warning, p_equals
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import DISTRIBUTIONS
from labdb.stats.fatigue.knee import runouts_p
from labdb.stats.fatigue.likelihood import LifeFit, can_fit, fit, independent
from labdb.stats.fatigue.loading import load_checks
from labdb.stats.fatigue.model import KNEE, STROMEYER, LifeModel
from labdb.stats.fatigue.parallel import Parallelism
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.groups import group_label, group_name

FEWEST_SPARE_FAILURES = 5
# A likelihood about seven times as large.
_CLEARLY_LIKELIER = 2.0
# Linearity has two tests. The second is strict, so that it adds few false alarms.
RUNOUTS_ALPHA = 0.01


def checks(parallelism: Parallelism) -> Iterator[Check]:
    """Every check that applies to a model."""
    model, sample = parallelism.model, parallelism.model.sample
    yield _enough_failures(model.fit)
    yield from _unmarked_runouts(sample)
    if sample.load:
        yield from load_checks(sample)
    yield from parallelism.checks()
    yield from model.checks()
    yield from _groups_without_line(model)
    if sample.shape.fixed_slope is not None:
        yield _fixed_slope(model)
    elif any(model.slope(levels) is not None for levels, _ in sample.groups):
        yield _slope(model)
    # Round a shared slope that does not fit, the misfit would pass for curvature, scatter or outliers.
    if parallelism.own_lines and parallelism.slopes_differ:
        model = parallelism.own_lines
    if sample.fits_slope:
        yield _linearity(model)
    for factor in sample.factors:
        yield _equal_scatter(model, factor)
    yield _distribution(model)
    yield _outlier(model)


def _enough_failures(fitted: LifeFit) -> Check:
    counts = f"{counted(fitted.failures, 'failure')} for {counted(len(fitted.coefficients), 'coefficient')}"
    if fitted.spare >= FEWEST_SPARE_FAILURES:
        return Check("enough failures", "pass", f"There are {counts}.")
    if not bounds.supports_design(fitted):
        message = f"There are only {counts}, which support no design life."
        return Check("enough failures", "warn", message, serious=True).advising(
            "Test more specimens to failure."
        )
    outcome = "so the scatter is poorly known, and a design life is far below the median or not given"
    return Check("enough failures", "warn", f"There are only {counts}, {outcome}.")


def _unmarked_runouts(sample: LifeSample) -> Iterator[Check]:
    """Warn of failures that share the longest life, which is likely where their tests were stopped."""
    lives = sample.lives
    longest = lives.only(lives.log_life == lives.log_life.max())
    if longest.failures > 1:
        life = sample.life_text(10 ** lives.log_life.max())
        message = f"{longest.failures} specimens count as failed at exactly the longest life, {life}."
        advice = "If their tests were stopped, mark them as run-outs."
        yield Check("unmarked run-outs", "warn", message, serious=True).advising(advice)


def _groups_without_line(model: LifeModel) -> Iterator[Check]:
    """Warn of the groups for which a model of separate lines gives less than for the others."""
    sample, sentences = model.sample, []
    for levels, rows in sample.groups:
        if not model.used[rows].any():
            sentences.append(f"{group_name(levels)} has only run-outs, and so no life.")
        elif sample.has_slope and model.slope(levels) is None:
            load = sample.load_text(sample.loads[rows & sample.failed_on_line][0])
            sentences.append(
                f"{group_name(levels)} failed only at {load}, and so has no life at other loads."
            )
    if unused := int(sample.lives.weight[sample.on_line & ~model.used].sum()):
        sentences.append(f"The fit leaves out {counted(unused, 'run-out')} for that reason.")
    if sentences:
        advice = Remedy("Test each group to failure at two or more loads")
        yield Check("groups without a line", "warn", " ".join(sentences), remedies=(advice,))


def _slope(model: LifeModel) -> Check:
    """Whether life falls as the load rises, along every line."""
    owners = {
        column: levels for levels, _ in model.sample.groups if (column := model.form.slope_column(levels))
    }
    spans, doubtful = [], []
    for column, levels in owners.items():
        slope = model.coefficient(column, CHECK_ALPHA)
        whose = f"{group_label(levels)}: " if model.has_separate_slopes else ""
        spans.append(f"{whose}95 % interval {significant(slope.low, 3)} to {significant(slope.high, 3)}")
        if slope.high >= 0:
            doubtful.append(spans[-1])
    if not doubtful:
        evidence = f"({spans[0]})" if len(spans) == 1 else "in every group"
        return Check("slope", "pass", f"Life falls as the load rises {evidence}.")
    message = (
        f"These data do not show that life falls as the load rises ({'; '.join(doubtful)}). "
        "Do not design with such a curve."
    )
    return Check("slope", "warn", message, serious=True)


def _fixed_slope(model: LifeModel) -> Check:
    """Whether a slope of each group's own fits better than the fixed one."""
    name, sample = "fixed slope", model.sample
    members = np.column_stack([rows[model.used] for _, rows in sample.groups]).astype(np.float64)
    test = model.test_with(members * np.log10(sample.loads[model.used])[:, None])
    fixed = f"the fixed slope of {significant(sample.shape.fixed_slope)}"
    if test is None:
        return Check(name, "not_testable", f"It takes more failures, at two or more loads, to test {fixed}.")
    evidence = p_equals(test.p_small_sample)
    if test.p_small_sample >= CHECK_ALPHA:
        return Check(name, "pass", f"The lives agree with {fixed} ({evidence}).")
    knee = [] if model.limits else [KNEE]
    message = (
        f"The lives do not follow {fixed} ({evidence}), so what it gives depends on which loads were tested."
    )
    return Check(name, "warn", message, serious=True, remedies=(Remedy("Leave the slope free"), *knee))


def _linearity(model: LifeModel) -> Check:
    name, loads = "linearity", np.log10(model.sample.loads[model.used])[:, None]
    test = model.test_with(((loads - loads.mean()) / np.ptp(loads)) ** 2)
    is_curve, is_bent = bool(model.sample.shape.asymptote), test and test.p_small_sample < CHECK_ALPHA
    if (
        not (is_bent or model.limits)
        and (p := runouts_p(model.sample, model.fit.distribution)) < RUNOUTS_ALPHA
    ):
        message = (
            f"The run-outs last longer than a straight line explains ({p_equals(p)}), as at a fatigue limit. "
            "They make the line too flat, and its scatter too wide."
        )
        return Check(name, "warn", message, serious=True, remedies=(KNEE, STROMEYER))
    if test is None:
        message = "It takes more failures, at three or more loads, to see whether the line is straight."
        if is_curve:
            message = (
                "It takes more failures, at four or more loads, to see whether the curve has the right shape."
            )
        return Check(name, "not_testable", message)
    evidence = p_equals(test.p_small_sample)
    if not is_bent:
        finding = (
            "A further bend does not improve Stromeyer’s curve"
            if is_curve
            else "A curved line fits no better than the straight one"
        )
        return Check(name, "pass", f"{finding} ({evidence}).")
    if is_curve:
        message, others = f"The lives do not follow Stromeyer’s curve ({evidence}).", [KNEE]
    elif model.limits:
        message, others = f"The lives above the knee do not follow a straight line ({evidence}).", [STROMEYER]
    else:
        message = (
            f"The lives do not follow a straight line on log-log axes ({evidence}). "
            "There may be a fatigue limit, or a change of failure mode."
        )
        others = [KNEE, STROMEYER]
    advice = Remedy("Fit a narrower range of loads, and do not extrapolate")
    return Check(name, "warn", message, serious=True, remedies=(*others, advice))


def _equal_scatter(model: LifeModel, factor: str) -> Check:
    """Bartlett's test on a separate fit to each level."""
    name, sample = f"equal scatter by {factor}", model.sample
    fits = {level: found for level in sample.levels(factor) if (found := _fit_alone(model, factor, level))}
    if len(fits) < 2:
        return Check(name, "not_testable", "Too few levels have enough failures for a scatter of their own.")
    df = np.array([each.df for each in fits.values()])
    variances = np.array([(each.scatter * each.inflation) ** 2 for each in fits.values()])
    p = bartlett_p(variances, df)
    if p >= CHECK_ALPHA:
        return Check(name, "pass", f"The levels scatter alike ({p_equals(p)}).")
    scatters = listed(f"{level} {significant(each.scatter, 2)}" for level, each in fits.items())
    message = (
        f"The scatter differs ({scatters}; {p_equals(p)}). "
        "The design life of the level that scatters most is too long, unless that level is fitted alone."
    )
    return Check(name, "warn", message, serious=True, remedies=tuple(sample.each_alone(factor)))


def _fit_alone(model: LifeModel, factor: str, level: str) -> LifeFit | None:
    rows = model.sample.rows_at(factor, level)[model.used]
    matrix, lives = independent(model.matrix[rows]), model.lives.only(rows)
    is_enough = lives.failures > matrix.shape[1] + 1 and can_fit(matrix, lives)
    return fit(matrix, lives, model.fit.distribution) if is_enough else None


def _distribution(model: LifeModel) -> Check:
    name, own = "distribution", model.fit
    if own.spare < FEWEST_SPARE_FAILURES:
        return Check(name, "not_testable", "There are too few failures to judge the scatter's shape.")
    other = next(each for each in DISTRIBUTIONS.values() if each is not own.distribution)
    gain = fit(model.matrix, model.lives, other).log_likelihood - own.log_likelihood
    evidence = f"its log likelihood is {abs(gain):.2f} {'higher' if gain > 0 else 'lower'}"
    if gain > _CLEARLY_LIKELIER:
        message = (
            f"The {other.title} distribution fits better: {evidence}. The design life depends on the choice."
        )
        remedy = Remedy(f"Use the {other.title} distribution", {"distribution": other.name})
        return Check(name, "warn", message, serious=True, remedies=(remedy,))
    return Check(name, "pass", f"The {other.title} distribution is not clearly better: {evidence}.")


def _outlier(model: LifeModel) -> Check:
    """The least likely failure is given a coefficient of its own, and judged by Bonferroni's rule."""
    failed, name = model.lives.failed, "outliers"
    likelihoods = model.fit.distribution.terms(model.residuals, failed)[0]
    worst = int(np.argmin(np.where(failed, likelihoods, np.inf)))
    indicator = (np.arange(len(failed)) == worst).astype(np.float64)[:, None]
    if model.fit.spare < 3 or not (test := model.test_with(indicator)):
        return Check(name, "not_testable", "There are too few failures to judge single lives against.")
    p = min(test.p_small_sample * model.fit.failures, 1)
    if p >= CHECK_ALPHA:
        return Check(name, "pass", f"No failure stands out (Bonferroni {p_equals(p)}).")
    return outlier_warning(model.sample.data, [int(np.flatnonzero(model.used)[worst])], p)
