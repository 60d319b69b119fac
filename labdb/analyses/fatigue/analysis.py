"""Fatigue lives and fatigue strength of a file, a study or a DataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.sources import Data
from labdb.analyses.fatigue.fitting import analyse
from labdb.analyses.fatigue.models import life_model
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.analyses.fatigue.result import UNLIMITED, FatigueResult
from labdb.analyses.fatigue.selection import life_sample
from labdb.core.filters import Where
from labdb.core.options import Nominal
from labdb.core.wording import NO_VALUE, p_value, significant, with_unit
from labdb.stats.groups import of_group


def fatigue(
    data: Data,
    *,
    load: str | None = None,
    cycles: str | None = None,
    runout: str | None = None,
    count: str | None = None,
    factors: Sequence[str] = (),
    model: Literal["line", "knee", "stromeyer"] = "line",
    slope: float | None = None,
    mean_stress: Literal["none", "walker"] = "none",
    at_ratio: float | None = None,
    separate_slopes: bool = False,
    interactions: bool = False,
    distribution: Literal["lognormal", "weibull"] = "lognormal",
    survival: float = 0.9,
    confidence: float = 0.95,
    at: float | Sequence[float] = (),
    at_cycles: float | Sequence[float] = (),
    alpha: float = 0.05,
    where: Where | None = None,
    nominal: Nominal | None = None,
    keep_blank: bool = False,
) -> FatigueResult:
    """Fit an S-N curve by maximum likelihood, with run-outs as censored lives, and compare groups.

    A column that is not named is found by its title, and "none" does without it. With one load level, or no load,
    there is no slope, and the lives and their ratios are still given.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.fatigue", or "sql:QUERY".
        load: The load or stress. A unit, as in "max load [kN]", converts it.
        cycles: The lives. One that is written as in ">1e7" is a run-out.
        runout: The column that tells run-outs from failures.
        count: How many specimens each row stands for.
        factors: The conditions whose levels are compared. All groups share one scatter.
        model: A straight line, a line with a knee at the fatigue limit, or Stromeyer's curve towards one.
        slope: Fix the slope, of either sign, and give the characteristic range at 2 million cycles.
        mean_stress: With "walker", bring several load ratios onto one line by Walker's exponent.
        at_ratio: The load ratio at which that line gives loads and lives. By default, the lowest with a failure.
        separate_slopes: Fit an intercept and a slope for each group. Otherwise they share a slope, which gives
            no ratio of lives and no design value if the slopes differ.
        interactions: Fit an intercept for each group, where the factors' shifts do not add up.
        distribution: How the lives at one load scatter.
        survival: The share of specimens that outlasts the design curve.
        confidence: The confidence with which they do.
        at: The loads at which to give the lives, in the load's unit. By default, those that were tested.
        at_cycles: The lives for which to give the loads, in the lives' unit.
        alpha: The significance level of tests. Intervals have a confidence of 1 − alpha.
        where: The rows to keep, as in {"joint": "bonded"} or ["max load>=4"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.
        keep_blank: Count an empty cell of a factor as a level, and not as a missing value.

    Example:
        >>> import pandas as pd
        >>> tests = pd.DataFrame({"max load [kN]": [10, 10, 5, 5], "cycles": [1e4, 2e4, 32e4, 64e4]})
        >>> round(labdb.fatigue(tests).slope, 3)
        -5.0
    """
    return ANALYSIS.call(locals())


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    unit, life_unit = (result["units"].get(result[part]) for part in ("load", "cycles"))
    numbers = {
        "Failures": str(result["failures"]),
        "Run-outs": str(result["runouts"]),
        **{name.capitalize(): significant(result[name]) for name in ("intercept", "slope", "scatter")},
        **{f"p of {test['factor']}": p_value(test["p_small_sample"]) for test in result["tests"]},
    }
    # A result of the first release has no `separate_slopes`, and its ratios have no `within` or `load`.
    for group in result["groups"] if result.get("separate_slopes") else ():
        numbers[f"Slope{of_group(result['factors'], group['levels'])}"] = significant(group["slope"])
    numbers |= _curve_numbers(result, unit)
    for ratio in result["ratios"]:
        within = ratio.get("within", {})
        place = f" at {with_unit(ratio['load'], unit, 6)}" if ratio.get("load") else ""
        label = f"Life at {ratio['factor']} = {ratio['a']} over {ratio['b']}{place}"
        numbers[label + of_group([name for name in result["factors"] if name in within], within)] = (
            significant(ratio["ratio"], 3)
        )
    for life in result["lives"]:
        place = f" at {with_unit(life['load'], unit, 6)}{measure_of(result)}" if life["load"] else ""
        design = with_unit(life["design"], life_unit, 3) if life["design"] else NO_VALUE
        numbers[f"Design life{place}{of_group(result['factors'], life['levels'])}"] = (
            UNLIMITED if "design" in life.get("unlimited", ()) else design
        )
    for load in result["strengths"]:
        cycles = with_unit(load["cycles"], life_unit)
        label = f"Design load{measure_of(result)} for a life of {cycles}{of_group(result['factors'], load['levels'])}"
        numbers[label] = with_unit(load["design"], unit) if load["design"] else NO_VALUE
    return numbers


def _curve_numbers(result: Mapping[str, Any], unit: str | None) -> dict[str, str]:
    """Those of a limit, a fixed slope and Walker's exponent, none of which a result of the first release has."""
    numbers = {}
    for limit in result.get("limits", ()):
        label = f"Fatigue limit{measure_of(result)}{of_group(result['factors'], limit['levels'])}"
        numbers[label] = with_unit(limit["load"], unit) if limit["load"] else NO_VALUE
    for each in result.get("characteristics", ()):
        label = f"Characteristic value ({each['measure']}){of_group(result['factors'], each['levels'])}"
        numbers[label] = with_unit(each["characteristic"], unit) if each["characteristic"] else NO_VALUE
    if result.get("walker"):
        numbers["Walker’s exponent"] = significant(result["walker_exponent"], 3)
        numbers["Load ratio of the results"] = significant(result["walker"]["ratio"], 3)
    return numbers


def measure_of(result: Mapping[str, Any]) -> str:
    """` (range)`, to follow a load. Nothing if the load's title does not say what it measures."""
    return "" if result["load_measure"] in (None, "unstated") else f" ({result['load_measure']})"


ANALYSIS = Analysis(
    "fatigue",
    FatigueOptions,
    life_sample,
    analyse,
    _key_numbers,
    suits=lambda sample, options: bool(life_model(sample, options)),
)
