"""From fatigue tests to an S-N curve, or to lives at one load."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from labdb.analyses.fatigue.models import life_model, why_no_slope
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.analyses.fatigue.result import FatigueResult
from labdb.analyses.fatigue.verdict import advice, verdict
from labdb.core.checks import Check
from labdb.core.wording import significant
from labdb.stats.fatigue import bounds, characteristic, diagnostics, predictions
from labdb.stats.fatigue.model import LifeModel
from labdb.stats.fatigue.parallel import Parallelism
from labdb.stats.fatigue.records import FactorTest, Life, Strength, WalkerFit
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.fatigue.walker import WalkerModel


def analyse(sample: LifeSample, options: FatigueOptions) -> FatigueResult:
    """Fit the model, and gather what it says with its checks and verdict."""
    model = life_model(sample, options)
    sample, walker = model.sample, model.walker if isinstance(model, WalkerModel) else None
    fit, groups, parallelism = model.fit, predictions.fitted_groups(model), Parallelism.of(model)
    is_sound = bounds.supports_design(fit) and not parallelism.misfit
    design = (options.survival, options.confidence) if is_sound else None
    lives = predictions.lives(model, groups, options.at, design, options.alpha)
    sloped = [group for group in groups if group.slope is not None]
    strengths = [
        predictions.strength(model, group, life, design) for group in sloped for life in options.at_cycles
    ]
    classes = list(characteristic.characteristics(model, groups, is_sound))
    if walker and walker.extrapolated:
        lives = [replace(each, extrapolated=True) for each in lives]
        strengths = [replace(each, extrapolated=True) for each in strengths]
        classes = [replace(each, extrapolated=True) for each in classes]
    limits = model.limits if design else [replace(each, design=None) for each in model.limits]
    if parallelism.misfit:
        limits = [replace(each, knee_cycles=None) for each in limits]
    compared = () if parallelism.misfit == "slopes" else sample.factors
    asked = [*(lives if options.at else ()), *strengths]
    is_one_range = len(groups) == 1 and any(each.measure == "range" for each in classes)
    result = FatigueResult(
        curve=options.model,
        fixed_slope=options.slope is not None,
        fatigue_limit=limits[0].load if limits and len(groups) == 1 else None,
        limits=limits,
        characteristic_range=classes[0].characteristic if is_one_range else None,
        characteristics=classes,
        walker_exponent=walker.exponent if walker else None,
        walker=walker,
        distribution=options.distribution,
        load=sample.load,
        load_measure=sample.load_measure,
        cycles=str(sample.cycles),
        factors=sample.factors,
        data=sample.data,
        separate_slopes=model.has_separate_slopes,
        failures=sum(group.failures for group in groups),
        runouts=sum(group.runouts for group in groups),
        intercept=float(fit.coefficients[0]),
        slope=sloped[0].slope if sloped and not model.has_separate_slopes else None,
        equal_slopes=parallelism.slopes,
        scatter=fit.scatter,
        scatter_standard_error=float(np.sqrt(fit.covariance[-1, -1])),
        coefficients=[model.coefficient(column, options.alpha) for column in range(len(model.form.labels))],
        survival=options.survival,
        confidence=options.confidence,
        alpha=options.alpha,
        groups=groups,
        lives=lives,
        strengths=strengths,
        tests=list(_tests(model, options.alpha)),
        ratios=[
            each
            for name in compared
            for each in predictions.life_ratios(model, name, options.at, options.alpha)
        ],
        checks=(
            *sample.data.checks,
            *_no_slope(sample),
            *diagnostics.checks(parallelism),
            *characteristic.checks(sample, classes),
            *_extrapolation(sample, asked, walker),
        ),
        verdict="",
        parallelism=parallelism,
        design_curve=design,
        options=options,
    )
    return replace(result, verdict=verdict(result), advice=advice(result))


def _no_slope(sample: LifeSample) -> Iterator[Check]:
    if not sample.has_slope:
        remedy = "An S-N curve needs failures at two or more loads."
        status: Literal["not_testable", "warn"] = "not_testable" if sample.factors else "warn"
        yield Check("slope", status, f"{why_no_slope(sample)}, so there is no slope. {remedy}")


def _tests(model: LifeModel, alpha: float) -> Iterator[FactorTest]:
    for factor in model.sample.factors:
        if test := model.test_against(model.form.without(factor)):
            yield FactorTest(
                factor, test.chi2, test.df, test.p, test.p_small_sample, test.p_small_sample < alpha
            )


def _extrapolation(
    sample: LifeSample, asked: list[Life | Strength], walker: WalkerFit | None
) -> Iterator[Check]:
    if walker and walker.extrapolated:
        message = (
            f"R = {significant(walker.ratio, 3)} lies beyond the load ratios at which specimens failed. "
            "Walker’s exponent need not hold there, and the intervals do not allow for that."
        )
        yield Check("extrapolation", "warn", message, serious=True)
    elif any(each.extrapolated for each in asked):
        message = (
            "An evaluated point lies beyond the loads at which specimens failed, or beyond the longest test. "
            "The line need not hold there, and the intervals do not allow for that."
        )
        if sample.life_unit != "cycles":
            message += f" Lives are in {sample.life_unit} here."
        yield Check("extrapolation", "warn", message, serious=True)
    elif asked:
        yield Check("extrapolation", "pass", "Every evaluated point lies within the tested range.")
