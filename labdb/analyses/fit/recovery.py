"""Doubt a curve over the ageing time that falls and then rises again."""

from collections.abc import Iterator

import numpy as np

from labdb.analyses.ageing.columns import is_ageing_condition, is_ageing_time
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import with_unit
from labdb.stats.design.factors import NumericFactor, numeric, spread_out
from labdb.stats.mixed.terms import levels_of
from labdb.stats.surfaces.runs import Runs
from labdb.stats.surfaces.surface import Surface

_STEPS = 401


def recovery_checks(surface: Surface, runs: Runs) -> Iterator[Check]:
    """A polynomial must turn where results only level off. Within the tested times, that is serious."""
    fields = runs.data.fields
    for time in (each for each in numeric(surface.factors) if is_ageing_time(fields[each.name])):
        if (lowest := min(_minima(surface, time), default=None)) is None:
            continue
        message = (
            f"The model has a minimum at {with_unit(lowest, time.unit, 3)} of ageing and then recovers, "
            "as a polynomial does even where the results only level off."
        )
        yield Check(
            "recovery", "warn", message, serious=lowest < time.high, remedies=(_decay(runs, time.name),)
        )


def _decay(runs: Runs, time: str) -> Remedy:
    """The ageing analysis of these runs, if each group has replicates and a control."""
    frame, fields = runs.data.frame, runs.data.fields
    others = [each.name for each in runs.factors if each.name != time]
    families = levels_of(frame, [name for name in others if not is_ageing_condition(fields[name])])
    has_controls = (frame[time].astype(float) == 0).groupby(families).any().all()
    has_replicates = frame.duplicated([*others, time]).groupby(levels_of(frame, others)).any().all()
    if not (has_controls and has_replicates):
        return Remedy("Test replicates and unaged controls, for a decay that never recovers")
    asked = {
        "response": fields[runs.response].name,
        "time": fields[time].name,
        "factors": [fields[name].name for name in others],
        "random": list(runs.random),
    }
    given = {option: value for option, value in asked.items() if value}
    return Remedy("Fit a decay that never recovers", given, "ageing")


def _minima(surface: Surface, time: NumericFactor) -> Iterator[float]:
    """Up to twice the tested range, at the usual settings and with each other factor in turn at its extremes."""
    times = np.linspace(time.low, 2 * time.high - time.low, _STEPS)
    others = [each for each in surface.factors if each is not time]
    changes = [
        {each.name: level}
        for each in others
        for level in ((each.low, each.high) if isinstance(each, NumericFactor) else each.levels)
    ]
    for change in [{}, *changes]:
        settings = surface.through_corners(spread_out(surface.held() | change | {time.name: times}))
        values = surface.rows(settings) @ surface.fit.coefficients
        steps = np.diff(values)
        rounding = 1e-12 * np.abs(values).max()
        yield from times[1:-1][(steps[:-1] < -rounding) & (steps[1:] >= 0)].tolist()
