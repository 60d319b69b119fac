"""What to do after a fit: settle a doubt, add runs, or find the optimum."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from labdb.analyses import ANALYSES
from labdb.analyses.common.cautions import doubts
from labdb.analyses.common.next_runs import add_runs
from labdb.analyses.fit.further_runs import runs_for, without_squares
from labdb.analyses.fit.options import FitOptions, RunOptions
from labdb.analyses.fit.recovery import recovery_checks
from labdb.analyses.fit.result import SurfaceResult
from labdb.core.checks import Check, next_step
from labdb.core.errors import LabdbError
from labdb.core.options import slots
from labdb.core.remedies import Remedy
from labdb.stats.design.terms import crossings
from labdb.stats.surfaces.runs import Runs


def with_next_step(result: SurfaceResult, runs: Runs, options: FitOptions) -> SurfaceResult:
    """End the checks and the verdict with what to do next."""
    checks = tuple(
        replace(check, remedies=tuple(_carried_over(each, options) for each in check.remedies))
        for check in (*result.checks, *recovery_checks(result.surface, runs))
    )
    step = _step(replace(result, checks=checks), runs, options)
    return replace(result, checks=(*checks, step), verdict=f"{result.verdict} {step.message}")


@contextmanager
def carrying_over(options: RunOptions) -> Iterator[None]:
    """A refusal that leads to another analysis takes these rows there."""
    try:
        yield
    except LabdbError as error:
        error.remedies = tuple(_carried_over(each, options) for each in error.remedies)
        raise


def _carried_over(remedy: Remedy, options: RunOptions) -> Remedy:
    if remedy.analysis not in ("screen", "logistic"):
        return remedy
    shared = slots(ANALYSES[remedy.analysis].options).keys() - {"model", "terms", "at", *remedy.options}
    kept = {name: value for name, value in options.chosen().items() if name in shared}
    return replace(remedy, options={**remedy.options, **kept})


def _step(result: SurfaceResult, runs: Runs, options: FitOptions) -> Check:
    serious = doubts(result.checks)
    ways = [remedy for check in serious for remedy in check.remedies]
    # A check lists a change of the model, which costs nothing, before more runs.
    if first := next((remedy for remedy in ways if remedy.options), None):
        return next_step(f"Next, {_inside(first.label)}.", first)
    if not any(effect.significant for effect in result.effects):
        more = runs_for(runs, crossings(range(len(runs.factors)), 1))
        return next_step("Next, try wider ranges or other factors, or add runs.", *more)
    if serious:
        looking = (
            "check the record of the result that stands out"
            if serious[0].name == "outliers"
            else "look into that"
        )
        advice = _inside(ways[0].label) if ways else looking
        return next_step(
            f"Next, {advice}. Then find the optimum, and confirm it with new runs.", _optimum(options)
        )
    active = {effect.factor for effect in result.effects if effect.significant}
    if active & set(without_squares(runs)) and not runs.centres:
        centre = add_runs(runs.data.source, "centre", [factor.name for factor in runs.factors])
        message = "Next, add centre points, as two levels cannot show a curve, or find the best settings."
        return next_step(message, centre, _optimum(options))
    return next_step("Next, find the optimum.", _optimum(options))


def _inside(label: str) -> str:
    return label[:1].lower() + label[1:]


def _optimum(options: FitOptions) -> Remedy:
    """With the same model of the same rows."""
    shared = slots(ANALYSES["optimise"].options).keys() - {"log", "hold"}
    kept: dict[str, Any] = {name: value for name, value in options.chosen().items() if name in shared}
    kept["model"] = options.model  # A page would otherwise choose its own.
    if options.log:
        kept["log"] = [options.response]
    return Remedy("Find the optimum", kept, "optimise", needs=("goals",))
