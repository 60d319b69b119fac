"""What a fitted model says: lives at a load, loads for a life, and ratios between groups."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from labdb.core.arrays import Floats, Mask
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.forms import Shifts
from labdb.stats.fatigue.model import DesignBasis, LifeModel
from labdb.stats.fatigue.records import FittedGroup, Life, LifeRatio, Strength
from labdb.stats.groups import Levels

_MOST_LISTED_LOADS = 7
_LARGEST_EXPONENT = 300


def power_of_ten(exponents: Floats | float) -> Floats:
    """Ten to these powers, kept finite. With one spare failure, a bound can lie beyond what a float holds."""
    return 10 ** np.clip(np.asarray(exponents, np.float64), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)


def fitted_groups(model: LifeModel) -> list[FittedGroup]:
    sample, found = model.sample, []
    for levels, rows in sample.groups:
        loads, own = sample.loads[rows & sample.failed_on_line], sample.lives.only(rows)
        span = (float(loads.min()), float(loads.max())) if len(loads) and sample.load else None
        row = model.rows(levels, np.ones(1) + sample.shape.asymptote)[0]
        intercept = float(row @ model.fit.coefficients) if row.any() else None
        runouts = int(own.weight.sum()) - own.failures
        found.append(FittedGroup(levels, intercept, model.slope(levels), own.failures, runouts, span))
    return found


def curve(
    model: LifeModel, group: FittedGroup, loads: Floats, design: DesignBasis, alpha: float
) -> pd.DataFrame:
    """The numbers of `Life` at each load. Beyond the group's failures or the longest test, it extrapolates.

    A bound is NaN if the failures are too few for it, or if it is shorter than any life can be.
    A group that has no slope of its own has a row only for the load at which it failed.
    """
    loads = loads[model.form.reaches(group.levels, loads)]
    logs = {
        "survival_90": model.quantile(group.levels, loads, 0.9),
        "median": model.quantile(group.levels, loads, 0.5),
        "survival_10": model.quantile(group.levels, loads, 0.1),
        "median_low": model.bound(group.levels, loads, 0.5, 1 - alpha / 2),
        "median_high": model.bound(group.levels, loads, 0.5, alpha / 2),
        "design": model.bound(group.levels, loads, *design) if design else np.full(len(loads), np.nan),
    }
    beyond = is_outside(group, loads) | (logs["median"] > model.sample.lives.log_life.max())
    lives = {name: np.where(values == np.inf, np.inf, power_of_ten(values)) for name, values in logs.items()}
    table = pd.DataFrame({"load": loads, **lives, "extrapolated": beyond})
    shortest = model.sample.shortest_life
    table.loc[~(table["median_low"] >= shortest), ["median_low", "median_high"]] = np.nan
    table["design"] = table["design"].where(table["design"] >= shortest)
    return table


def is_outside(group: FittedGroup, loads: Floats) -> Mask:
    """Which of these loads lie beyond those at which the group failed."""
    if group.failed_loads is None:
        return np.full(len(loads), not group.failures)
    lowest, highest = group.failed_loads
    return (loads < lowest * (1 - 1e-9)) | (loads > highest * (1 + 1e-9))


def lives(
    model: LifeModel, groups: list[FittedGroup], at: Sequence[float], design: DesignBasis, alpha: float
) -> list[Life]:
    """Each group's lives at the loads that were asked for, or else at those of its tests."""
    sample, found = model.sample, []
    for group, (_, rows) in zip(groups, sample.groups, strict=True):
        tested = rows & (model.used | ~sample.on_line)
        # Converted loads are odd numbers, so those that needed no conversion are listed, if there are any.
        as_applied = tested & np.isclose(sample.loads, sample.numbers(sample.load), rtol=1e-9, atol=0)
        loads = (
            np.array(at) if at else _listed_loads(sample.loads[as_applied if as_applied.any() else tested])
        )
        for row in curve(model, group, loads, design, alpha).to_dict("records"):
            cells: dict[str, Any] = {str(name): None if pd.isna(cell) else cell for name, cell in row.items()}
            unlimited = tuple(name for name, cell in cells.items() if cell == math.inf)
            life = Life(group.levels, **cells, unlimited=unlimited)
            found.append(life if sample.load else replace(life, load=None))
    return found


def _listed_loads(tested: Floats) -> Floats:
    loads = np.unique(tested)[::-1]
    return loads if len(loads) <= _MOST_LISTED_LOADS else loads[np.linspace(0, len(loads) - 1, 5).astype(int)]


def strength(model: LifeModel, group: FittedGroup, life: float, design: DesignBasis) -> Strength:
    """A group's median and design load for this life."""
    median = model.load_for(group.levels, life, None)
    safe = model.load_for(group.levels, life, design) if design else None
    loads = [load for load in (median, safe) if load is not None]
    if (limit := model.limit(group.levels)) and not limit.extrapolated:
        loads = [load for load in loads if load not in (limit.load, limit.design)]
    beyond = is_outside(group, np.array(loads)).any() or math.log10(life) > model.sample.lives.log_life.max()
    return Strength(group.levels, life, median, safe, bool(beyond or median is None))


def life_ratios(model: LifeModel, factor: str, at: Sequence[float], alpha: float) -> list[LifeRatio]:
    """Every pair of levels. A factor's intervals at one load hold together, by Bonferroni's rule.

    Lines that are not parallel have ratios only at the loads `at`, above any fatigue limit.
    """
    found = []
    highest_limit = max((each.high for each in model.limits), default=0)
    for load in [None] if model.form.is_parallel else [each for each in at if each > highest_limit]:
        loads = np.array([load or model.sample.loads[0]])
        pairs = _pairs(model, factor, loads)
        for within, b, a in pairs:
            first, second = (model.rows({**within, factor: level}, loads)[0] for level in (a, b))
            shift, error, margin = bounds.contrast(model.fit, first - second, alpha / len(pairs))
            ratio, low, high = power_of_ten(np.array([shift, shift - margin, shift + margin])).tolist()
            found.append(LifeRatio(factor, a, b, ratio, low, high, error, within, load))
    return found


def _pairs(model: LifeModel, factor: str, load: Floats) -> list[tuple[Levels, str, str]]:
    """The levels of the other factors, unless shifts add up, with two levels whose lives are known there."""
    sample = model.sample
    rests: list[Levels] = [{}]
    if not isinstance(model.form, Shifts):
        others = [name for name in sample.factors if name != factor]
        tested = dict.fromkeys(tuple(levels[name] for name in others) for levels, _ in sample.groups)
        rests = [dict(zip(others, each, strict=True)) for each in tested]
    return [
        (within, *pair)
        for within, pair in product(rests, combinations(sample.levels(factor), 2))
        if all(model.form.reaches({**within, factor: level}, load)[0] for level in pair)
    ]


def outlasting(model: LifeModel, groups: Sequence[FittedGroup], load: float, alpha: float) -> Mask:
    """Whether each row's group is shown to outlast each column's at this load, by Bonferroni's rule."""
    rows = [model.rows(group.levels, np.array([load]))[0] for group in groups]
    shown = np.zeros((len(rows), len(rows)), np.bool_)
    for a, b in combinations(range(len(rows)), 2):
        shift, _, margin = bounds.contrast(model.fit, rows[a] - rows[b], alpha / math.comb(len(rows), 2))
        shown[a, b], shown[b, a] = shift > margin, -shift > margin
    return shown


def probability_points(model: LifeModel) -> pd.DataFrame:
    """Each failure's residual, and the ε expected at the middle of its step of the Kaplan–Meier estimate."""
    lives, residuals = model.lives, model.residuals
    order = np.lexsort((~lives.failed, residuals))
    weight, failed = lives.weight[order], lives.failed[order]
    after = np.cumprod(1 - failed * weight / np.cumsum(weight[::-1])[::-1])
    share = 1 - (after + np.append(1, after[:-1]))[failed] / 2
    columns = {"residual": residuals[order][failed], "expected": model.fit.distribution.quantile(share)}
    return pd.DataFrame(columns, model.sample.data.frame.index[model.used][order][failed])
