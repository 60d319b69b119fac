"""Fatigue strength from an up-and-down test, by the method of Dixon and Mood."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from labdb.core.arrays import Floats, Mask
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed, significant
from labdb.stats.fatigue.likelihood import can_fit
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.groups import Levels, about

LEAST_SPREAD = 0.3
FEWEST_SPECIMENS = 15
# Of a step. Levels that were converted from another unit are rounded.
_LEVEL_TOLERANCE = 0.06
_LONGEST_APPROACH = 3


@dataclass(frozen=True)
class Staircase:
    """One series of tests, and its fatigue strength in the load's unit."""

    levels: Levels
    failures: int
    runouts: int
    step: float
    counted: str
    """The rarer outcome, on which the estimate rests: `failures` or `runouts`."""
    spread: float
    """(N·B − A²) / N²: the variance of that outcome's levels, in steps."""
    mean: float
    sd: float | None
    cycles: float | None
    """The shortest run-out, which is the life that the strength is for."""
    rows: NDArray[np.intp] = field(repr=False, compare=False)
    """Positions in the sample, in the order of testing."""


def staircases(sample: LifeSample) -> list[Staircase]:
    """Evaluate each group's series of tests."""
    return [_staircase(sample, levels, rows) for levels, rows in sample.groups]


def _staircase(sample: LifeSample, levels: Levels, among: Mask) -> Staircase:
    rows = _in_order(sample, levels, among)
    loads, failed = sample.loads[rows], sample.failed[rows]
    if failed.all() or not failed.any():
        outcome, way = ("failed", "lower") if failed.all() else ("ran out", "higher")
        message = f"Every specimen {outcome}, so the fatigue strength was not reached. Go on at {way} loads."
        raise AnalysisError(about(levels, message), code="one outcome")
    step = _step(sample, levels, loads)
    by_failures = failed.sum() <= (~failed).sum()
    rarer = loads[failed if by_failures else ~failed]
    spread = float(np.round((rarer - loads.min()) / step).var())
    mean = float(rarer.mean()) + (-step if by_failures else step) / 2
    sd = 1.62 * step * (spread + 0.029) if spread > LEAST_SPREAD else None
    limit = float(sample.numbers(sample.cycles)[rows][~failed].min()) if sample.cycles else None
    outcomes = int(failed.sum()), int((~failed).sum())
    return Staircase(
        levels, *outcomes, step, "failures" if by_failures else "runouts", spread, mean, sd, limit, rows
    )


def _in_order(sample: LifeSample, levels: Levels, among: Mask) -> NDArray[np.intp]:
    rows = np.flatnonzero(among)
    places = sample.numbers(sample.order)[rows]
    if sample.order and len(np.unique(places)) < len(rows):
        message = (
            f"{sample.order} repeats, so these rows hold more than one staircase. "
            "The column that tells them apart must be a factor."
        )
        raise AnalysisError(about(levels, message), code="several staircases", remedies=_ways_apart(sample))
    return rows[np.argsort(places, kind="stable")]


def _step(sample: LifeSample, levels: Levels, loads: Floats) -> float:
    distinct = np.unique(loads)
    if len(distinct) == 1:
        message = f"Every specimen was tested at one load level, {sample.load_text(loads[0])}, which is no staircase."
        raise AnalysisError(
            about(levels, message), code="one load", remedies=[Remedy("Step the load up and down")]
        )
    step = float(np.ptp(distinct)) / (len(distinct) - 1)
    if np.abs(np.diff(distinct) / step - 1).max() > _LEVEL_TOLERANCE:
        message = f"The Dixon–Mood method needs equal steps, and the loads are {listed(map(significant, distinct))}."
        curve = [Remedy("Fit an S-N curve", analysis="fatigue")] if _gives_a_curve(sample) else []
        raise AnalysisError(
            about(levels, message), code="unequal steps", remedies=[*_ways_apart(sample), *curve]
        )
    return step


def _gives_a_curve(sample: LifeSample) -> bool:
    line = np.column_stack([np.ones(len(sample.loads)), np.log10(sample.loads)])
    return sample.cycles is not None and can_fit(line, sample.lives)


def _ways_apart(sample: LifeSample) -> list[Remedy]:
    """Offer the pooled conditions as factors, in case the rows hold several staircases."""
    return [Remedy(f"Evaluate each {name} by itself", {"factors": [name]}) for name in sample.data.pooled]


def broken_places(sample: LifeSample, series: Staircase) -> NDArray[np.intp]:
    """The places in the order of testing, from 1, at which the load did not follow the up-and-down rule."""
    moves = np.round(np.diff(sample.loads[series.rows]) / series.step)
    due = np.where(sample.failed[series.rows][:-1], -1, 1)
    return np.flatnonzero(moves != due) + 2


def checks(sample: LifeSample, series: Staircase) -> Iterator[Check]:
    """Whether the method holds for this series."""
    spread = f"(NB − A²)/N² is {significant(series.spread, 3)}"
    if series.sd is None:
        remedy = "The mean holds to about half a step. A standard deviation needs a smaller step."
        yield Check("validity", "warn", f"{spread}, and must be above {LEAST_SPREAD}. {remedy}")
    elif series.sd > 2 * series.step:
        remedy = "The step is under half the standard deviation, so the result leans towards the first load."
        yield Check("validity", "warn", f"{spread}. {remedy}")
    else:
        yield Check("validity", "pass", f"{spread}, which is above {LEAST_SPREAD}.")
    tested = counted(len(series.rows), "specimen")
    if len(series.rows) < FEWEST_SPECIMENS:
        rough = Check("enough specimens", "warn", f"{tested} give a rough estimate.")
        yield rough.advising(f"Test {FEWEST_SPECIMENS} or more.")
    else:
        yield Check("enough specimens", "pass", f"There are {tested}.")
    yield _rule(sample, series)
    yield from _same_limit(sample, series)


def _rule(sample: LifeSample, series: Staircase) -> Check:
    name, failed = "up-and-down rule", sample.failed[series.rows]
    if len(broken := broken_places(sample, series)):
        message = (
            f"The load did not go one step down after a failure, or up after a run-out, at place "
            f"{listed(broken, most=5)} in the order of {sample.order or 'the rows'}. "
            "Unless the tests were run in another order that follows this rule, the estimate is not valid."
        )
        return Check(name, "warn", message, serious=True)
    if (approach := int(np.argmax(failed != failed[0]))) > _LONGEST_APPROACH:
        message = (
            f"The first {approach} specimens had the same outcome, so the test began far from the strength."
        )
        advice = (
            f"If the load did not come back there, exclude the first {approach - 1}, which are no part of it."
        )
        return Check(name, "warn", message).advising(advice)
    return Check(name, "pass", "The load went one step down after each failure, and up after each run-out.")


def _same_limit(sample: LifeSample, series: Staircase) -> Iterator[Check]:
    lives = sample.numbers(sample.cycles)[series.rows][sample.failed[series.rows]]
    if series.cycles and lives.max() > series.cycles:
        message = (
            f"A specimen failed after {sample.life_text(lives.max())}, and another was stopped after only "
            f"{sample.life_text(series.cycles)}. A staircase needs one limit for all."
        )
        yield Check("run-out limit", "warn", message, serious=True)
