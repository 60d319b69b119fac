"""Find the best settings of fitted surfaces, check them, and put them in words."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from labdb.analyses.common.cautions import doubts
from labdb.analyses.fit.result import SurfaceResult
from labdb.analyses.optimise.models import GivenModel, Model, Models
from labdb.analyses.optimise.next_runs import NextRuns, next_runs, next_runs_in_words, settable
from labdb.analyses.optimise.options import OptimiseOptions
from labdb.analyses.optimise.problem import nothing_to_choose, plain_goals, pose, range_in_words, runs_of_all
from labdb.analyses.optimise.result import FactorOutcome, ModelUsed, Optimum, Outcome
from labdb.core.checks import Check, next_step
from labdb.core.errors import quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import listed, significant, with_unit
from labdb.stats.design.factors import (
    NumericFactor,
    Value,
    describe_point,
    find_factor,
    numeric,
    spread_out,
)
from labdb.stats.logarithms import LOG_SCALE
from labdb.stats.surfaces.qualities import status
from labdb.stats.surfaces.search import Problem, best_settings

# A setting is on an edge if a step of this share of its factor's range leads out of the region.
_EDGE = 1e-5
_AFTER_A_MISS = "Relax a limit, or test other settings."


def find_optimum(models: Models, options: OptimiseOptions) -> Optimum:
    fits = [model.fit(options.alpha) for model in models.by_response.values()]
    problem = pose(models, [fit.surface for fit in fits], options)
    if (at := best_settings(problem, runs_of_all(models))) is None:
        raise nothing_to_choose(problem, models.table.source)
    outcomes = tuple(_outcome(fit, problem, at) for fit in fits)
    desirability = problem.desirability(at)
    rounded = at | {
        factor.name: settable(factor, at[factor.name])
        for factor in problem.free
        if factor.name not in problem.steps
    }
    confirmation = next_runs(problem.surfaces, rounded) if desirability else None
    used = {fit.response: _used(models.by_response[fit.response], fit) for fit in fits}
    steps = [_next_step(confirmation, problem)] if desirability else []
    finding = [*_sources(fits, used), _verdict(problem, at, desirability), *(each.message for each in steps)]
    idle = _idle(fits, problem)
    checks = (
        *dict.fromkeys(check for fit in fits for check in fit.data.checks),
        *map(_model_check, fits),
        *_idle_check(idle, problem),
        _edge_check(problem, at, idle),
        *_margin_check(outcomes, plain_goals(options)),
        *steps,
    )
    return Optimum(
        desirability=desirability,
        meets_limits=desirability > 0,
        advice=(_AFTER_A_MISS,),
        at=at,
        predicted={each.response: each.predicted for each in outcomes},
        responses=outcomes,
        factor_goals=_factor_outcomes(problem, at),
        held=dict(problem.held),
        idle=idle,
        within={
            name: (each.low, each.high) if isinstance(each, NumericFactor) else each.levels
            for name, each in problem.narrowed.items()
        },
        confirmation=confirmation,
        model=fits[0].model,
        models=used,
        units={name: unit for fit in fits for name, unit in fit.units.items()},
        left_out={fit.response: fit.left_out for fit in fits},
        checks=checks,
        verdict=" ".join(finding),
        fits={fit.response: fit for fit in fits},
        problem=problem,
    )


def _outcome(fit: SurfaceResult, problem: Problem, at: Mapping[str, Value]) -> Outcome:
    found, goal = fit.predict({each.name: at[each.name] for each in fit.factors}), problem.goals[fit.response]
    desirability = float(goal.desirability(np.array([found.value]))[0])
    intervals, weight = (
        (found.confidence_interval, found.prediction_interval),
        problem.weights.get(fit.response, 1.0),
    )
    return Outcome(
        fit.response, goal, found.value, *intervals, desirability, fit.r2, fit.predicted_r2, weight
    )


def _factor_outcomes(problem: Problem, at: Mapping[str, Value]) -> tuple[FactorOutcome, ...]:
    return tuple(
        FactorOutcome(
            name, goal, float(goal.desirability(np.array([at[name]]))[0]), problem.weights.get(name, 1.0)
        )
        for name, goal in problem.goals.items()
        if name in at
    )


def _used(model: Model | GivenModel, fit: SurfaceResult) -> ModelUsed:
    if isinstance(model, GivenModel):
        return ModelUsed(None, None, fit.equation, fit.residual)
    saved = model.saved.name if model.saved else None
    return ModelUsed(saved, model.options.to_dict(), fit.equation, fit.residual)


def _model_check(fit: SurfaceResult) -> Check:
    """The doubts about one response's model, with their remedies."""
    name = f"model of {fit.response}"
    faults = [check for check in doubts(fit.checks) if check not in fit.data.checks]
    if not any(effect.significant for effect in fit.effects) and not faults:
        message = (
            f"No factor was shown to change {fit.response}, so its prediction is hardly better than its mean."
        )
        return Check(name, "warn", message, serious=True)
    if not faults:
        return Check(
            name, "pass", f"R² is {significant(fit.r2)}, and predicted R² {significant(fit.predicted_r2)}."
        )
    # Here the logarithms are a list of responses.
    logarithm = Remedy(f"Model the logarithm of {fit.response}", {"log": [fit.response]})
    remedies = {
        each.label: logarithm if each == LOG_SCALE else each for check in faults for each in check.remedies
    }
    message = f"The model of {fit.response} is in doubt. {' '.join(check.message for check in faults)}"
    advice = tuple(passage for check in faults for passage in check.advice)
    return Check(name, "warn", message, serious=True, remedies=tuple(remedies.values()), advice=advice)


def _idle(fits: Sequence[SurfaceResult], problem: Problem) -> tuple[str, ...]:
    active = {effect.factor for fit in fits for effect in fit.effects if effect.significant is not False}
    active -= {factor.name for factor in problem.unused}
    return tuple(factor.name for factor in problem.free if factor.name not in (*active, *problem.goals))


def _idle_check(idle: Sequence[str], problem: Problem) -> list[Check]:
    message = f"No effect of {listed(idle, 'or')} was shown on any response, so other values may do as well."
    if problem.unused:
        message += " A factor that is in no term is at its level nearest the middle, or its first."
    return [Check("factors without effect", "warn", message)] if idle else []


def _edge_check(problem: Problem, at: Mapping[str, Value], idle: Collection[str]) -> Check:
    """Only an edge that stopped the search counts, and not one of a factor that is held or has no effect."""
    stopped = []
    for factor in (each for each in numeric(problem.free) if each.name not in idle):
        steps = float(at[factor.name]) + _EDGE * (factor.high - factor.low) * np.array([-1, 1])
        if factor.name in problem.narrowed:
            steps = np.clip(steps, factor.low, factor.high)
        nearby = spread_out({**at, factor.name: steps})
        if not all(region.surrounds(nearby).all() for region in problem.regions):
            stopped.append(factor.name)
    if stopped:
        message = (
            f"The settings lie on the edge of the tested region, in {listed(stopped)}. "
            "Runs beyond it may find better ones."
        )
        return Check("tested region", "warn", message)
    return Check("tested region", "pass", "The settings lie inside the tested region.")


def _margin_check(outcomes: Sequence[Outcome], plain: Collection[str]) -> list[Check]:
    """Of the limits that the user has set."""
    name, limited = "single results", [each for each in outcomes if each.response not in plain]
    intervals = [(each, each.prediction_interval) for each in limited if each.prediction_interval]
    if len(intervals) < len(limited):
        return [Check(name, "not_testable", "No runs are left over to estimate the scatter from.")]
    risky = [each.response for each, ends in intervals if not each.goal.desirability(np.array(ends)).all()]
    message = (
        f"A single specimen may miss the limit on {listed(risky)}: its prediction interval reaches past it."
        if risky
        else "Every prediction interval lies within its limits."
    )
    return [Check(name, status(not risky), message)] if limited else []


def _next_step(runs: NextRuns | None, problem: Problem) -> Check:
    if runs is None:
        return next_step("Next, try it with new runs. These runs leave no scatter to judge them by.")
    way = "Once this optimum is saved with its study, plan its confirmation runs from it"
    return next_step(next_runs_in_words(runs, problem.surfaces), Remedy(way))


def _sources(fits: Sequence[SurfaceResult], used: Mapping[str, ModelUsed]) -> list[str]:
    """A sentence for each model that has a filter of its own."""
    sentences = []
    for fit in (fit for fit in fits if fit.filter):
        saved = used[fit.response].saved
        name = f", {quoted(saved)}," if saved else ""
        sentences.append(f"The model of {fit.response}{name} is only of the runs where {fit.filter}.")
    return sentences


def _verdict(problem: Problem, at: Mapping[str, Value], desirability: float) -> str:
    point, surfaces = spread_out(at), problem.surfaces
    values = {name: find_factor(problem.factors, name).shown(value) for name, value in at.items()}
    predicted = {each.response: with_unit(float(each.values(point)[0]), each.unit) for each in surfaces}
    blocks = dict.fromkeys(block for surface in surfaces for block in surface.blocks)
    average = f" in the average {listed(blocks)}" if blocks else ""
    among = " among the corners and the centre" if any(region.curved for region in problem.regions) else ""
    asked = [
        *(f"{name} held at {values[name]}" for name in problem.held),
        *map(range_in_words, problem.narrowed.values()),
    ]
    where = describe_point(problem.factors, {each.name: at[each.name] for each in problem.free} or at)
    if desirability == 0:
        misses = [
            f"{name} is {(values | predicted)[name]} but must be {goal.requirement}"
            for (name, goal), ramps in zip(problem.goals.items(), problem.ramps(point), strict=True)
            if ramps.min() <= 0
        ]
        opening = f"With {listed(asked)}, no" if asked else "No"
        return (
            f"{opening} setting{among or ' in the tested region'} meets every limit{average}. "
            f"The nearest miss is {where}, where {listed(misses)}. {_AFTER_A_MISS}"
        )
    opening = f"With {listed(asked)}, the" if asked else "The"
    finding = (
        f"{opening} best settings{among} are {where}" if problem.free else f"Every factor is held, at {where}"
    )
    return (
        f"{finding}, with a desirability of {significant(desirability)}. The prediction "
        f"there{average} is {listed(f'{name} = {value}' for name, value in predicted.items())}."
    )
