"""The characteristic range at two million cycles, by which welded details are classed."""

from collections.abc import Iterator, Sequence

import numpy as np

from labdb.core.arrays import Mask
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import LOGNORMAL
from labdb.stats.fatigue.loading import is_mixed
from labdb.stats.fatigue.model import LifeModel
from labdb.stats.fatigue.predictions import is_outside, power_of_ten
from labdb.stats.fatigue.records import Characteristic, FittedGroup
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.fatigue.walker import WalkerModel

CYCLES = 2e6
SURVIVAL, CONFIDENCE = 0.95, 0.75


def characteristics(
    model: LifeModel, groups: Sequence[FittedGroup], is_sound: bool
) -> Iterator[Characteristic]:
    """Each group's values, from the line and not from any knee. There are none unless the slope is fixed."""
    sample, fit = model.sample, model.fit
    if sample.shape.fixed_slope is None or sample.one_cycle is None:
        return
    log_life, slope = np.log10(CYCLES * sample.one_cycle), sample.shape.fixed_slope
    factors = _range_factors(model)
    for group, factor in zip(groups, factors or [1.0] * len(groups), strict=True):
        if group.slope is None:
            continue
        row = model.rows(group.levels, np.ones(1))
        intercepts = [
            bounds.quantile(fit, row, 0.5),
            bounds.lower_bound(fit, row, SURVIVAL, CONFIDENCE),
            bounds.prediction_bound(fit, row, SURVIVAL),
        ]
        loads = power_of_ten((log_life - np.concatenate(intercepts)) / slope)
        median, tolerance, prediction = (factor * loads).tolist()
        yield Characteristic(
            group.levels,
            "range" if factors else str(sample.load_measure),
            median,
            tolerance if is_sound else None,
            prediction if is_sound and fit.distribution is LOGNORMAL else None,
            float(loads[1]) if is_sound else None,
            bool(is_outside(group, loads[:1])[0] or log_life > sample.lives.log_life.max()),
        )


def checks(sample: LifeSample, found: Sequence[Characteristic]) -> Iterator[Check]:
    """Warn where a fixed slope gives no range at two million cycles."""
    name = "characteristic range"
    if sample.shape.fixed_slope is None:
        return
    if sample.one_cycle is None:
        message = f"The lives are in {sample.life_unit}, so there is no value at 2 million cycles."
        yield Check(name, "warn", message)
    elif sample.load_measure == "unstated":
        message = (
            f"The characteristic {sample.load_name} is a weld class only if it is a range, not an amplitude."
        )
        yield Check(name, "warn", message, serious=True, remedies=(Remedy("Say which in the column’s name"),))
    elif any(each.measure != "range" for each in found):
        message = (
            "The characteristic value is a maximum, not a range, as the tests have no one known load ratio."
        )
        yield Check(
            name,
            "warn",
            message,
            serious=True,
            remedies=(Remedy("Take the range as the load", needs=("load",)),),
        )


def _range_factors(model: LifeModel) -> list[float]:
    """For each group, what turns its load into a range. Empty unless every group has one."""
    sample = model.sample
    if sample.load_measure != "maximum":
        factor = {"range": 1.0, "amplitude": 2.0}.get(str(sample.load_measure))
        return [factor] * len(sample.groups) if factor else []
    if isinstance(model, WalkerModel):
        return [1 - model.walker.ratio] * len(sample.groups)
    factors = [_range_over_maximum(sample, rows) for _, rows in sample.groups]
    return [] if None in factors else [each for each in factors if each]


def _range_over_maximum(sample: LifeSample, rows: Mask) -> float | None:
    if sample.load_ratios is None:
        return None
    ratios = sample.load_ratios[rows]
    is_one_ratio = not ratios.hasnans and not is_mixed(ratios) and ratios.max() < 1
    return float(np.exp(np.log(1 - ratios).mean())) if is_one_ratio else None
