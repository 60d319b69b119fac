"""A life analysis in a few sentences."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from labdb.analyses.fatigue.result import CONVENTION, UNLIMITED, FatigueResult
from labdb.core.typed_numbers import is_number
from labdb.core.wording import counted, listed, significant, span
from labdb.stats.assumptions import p_equals
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.model import LifeModel
from labdb.stats.fatigue.predictions import outlasting
from labdb.stats.fatigue.records import Characteristic, FactorTest, FatigueLimit, Life, LifeRatio, Strength
from labdb.stats.groups import group_label, group_name

_MOST_STATED = 3
_MOST_SLOPES = 6


def verdict(result: FatigueResult) -> str:
    if result.misfit:
        return " ".join([_misfit(result), *_limits(result)])
    sentences = [
        *_limits(result),
        *_characteristics(result),
        _model(result),
        *_walker(result),
        *_own_lines(result),
    ]
    sentences += [*(_factor(result, test) for test in result.tests), *_answers(result)]
    return " ".join(sentences)


def _counts(result: FatigueResult) -> str:
    return f"{counted(result.failures, 'failure')} and {counted(result.runouts, 'run-out')}"


def _against(result: FatigueResult) -> str:
    measure = "" if result.load_measure == "unstated" else f" (the {result.load_measure} of a cycle)"
    return f"against {result.sample.data.fields[str(result.load)].label}{measure}"


def _misfit(result: FatigueResult) -> str:
    """In place of the findings. The warning that opens the verdict says what the model leaves out."""
    found = result.parallelism
    if result.misfit == "slopes" and found.own_lines:
        slopes = f"{_against(result)} of {_slopes(found.own_lines)}"
        return f"{advice(result)[0]} {_counts(result)} give slopes {slopes}."
    return f"{advice(result)[0]} There are {_counts(result)}."


def advice(result: FatigueResult) -> tuple[str, ...]:
    """The passage of the verdict that says what to fit in place of a model that does not fit."""
    if result.misfit == "slopes":
        return ("Fit separate slopes:" if result.parallelism.can_separate else "Fit each group alone:",)
    return (f"Fit an intercept for each combination of {listed(result.factors)}.",) if result.misfit else ()


def _slopes(model: LifeModel) -> str:
    """`-9.03 (bonded) and -5.99 (riveted)`. Of many groups, only the two extremes."""
    slopes = [
        (slope, levels) for levels, _ in model.sample.groups if (slope := model.slope(levels)) is not None
    ]
    if is_many := len(slopes) > _MOST_SLOPES:
        slopes.sort(key=lambda each: each[0])
    named = [f"{significant(slope, 3)} ({group_label(levels)})" for slope, levels in slopes]
    return f"{named[0]} to {named[-1]}" if is_many else listed(named, most=_MOST_SLOPES)


def _model(result: FatigueResult) -> str:
    sample, counts = result.sample, _counts(result)
    scatter = f"a {result.model.fit.distribution.title} scatter of {significant(result.scatter, 3)} in log10"
    if result.curve == "knee":
        counts = f"Above the knee, {counted(result.model.fit.failures, 'failure')}"
    if result.fixed_slope:
        return (
            f"{counts} give {scatter} round a fixed slope of {significant(result.slope)} {_against(result)}."
        )
    if not sample.has_slope:
        place = (
            f" at one load level, {sample.load_text(sample.loads[0])}," if sample.load else " with no load"
        )
        return f"{counts}{place} give no slope, and {scatter}."
    if all(group.slope is None for group in result.groups):
        return f"{counts} give no slope, since each group failed at one load, and {scatter}."
    if result.separate_slopes:
        return f"{counts} give separate slopes {_against(result)} of {_slopes(result.model)}, and {scatter}."
    slope = next(each for each in result.coefficients if each.term == "slope")
    noun = "Stromeyer’s curve an exponent" if result.curve == "stromeyer" else "a slope"
    return (
        f"{counts} give {noun} of {significant(slope.coefficient, 3)} ({result.interval_title} "
        f"{span(slope.low, slope.high, 3)}) {_against(result)}, and {scatter}."
    )


def _limits(result: FatigueResult) -> Iterator[str]:
    sample = result.sample
    if len(result.limits) > _MOST_STATED:
        yield f"{len(result.limits)} of the {len(result.groups)} groups show a fatigue limit."
        return
    for limit in result.limits:
        subject = f"The fatigue limit{_place(limit, '')}"
        interval = f"{result.interval_title} {span(limit.low, limit.high, 3)}"
        if limit.load is None:
            yield f"{subject} has the {interval}{f' {sample.load_unit}' if sample.load_unit else ''}."
            continue
        note = "; extrapolated" if limit.extrapolated else ""
        knee = f", with the knee at {sample.life_text(limit.knee_cycles)}" if limit.knee_cycles else ""
        yield f"{subject} is {sample.load_text(limit.load)} ({interval}{note}){knee}."


def _characteristics(result: FatigueResult) -> Iterator[str]:
    given = [each for each in result.characteristics if each.characteristic]
    if 0 < len(given) <= _MOST_STATED:
        values = listed(
            f"{result.sample.load_text(each.characteristic)}{_place(each, '')}{_mark(each)}" for each in given
        )
        yield f"The characteristic {result.characteristic_name} at 2 million cycles, for {CONVENTION}, is {values}."


def _walker(result: FatigueResult) -> Iterator[str]:
    if walker := result.walker:
        interval = f"{result.interval_title} {span(walker.low, walker.high, 3)}"
        exponent = significant(walker.exponent, 3)
        yield f"Walker’s exponent is {exponent} ({interval}), and loads are those{result.at_ratio}."


def _own_lines(result: FatigueResult) -> Iterator[str]:
    """Whether separate slopes differ, and which group lasts longest at the loads that broke them all."""
    if not (result.separate_slopes and result.equal_slopes):
        return
    evidence = p_equals(result.equal_slopes.p_small_sample)
    if result.parallelism.slopes_differ:
        yield f"The slopes differ ({evidence}), so the ratio of lives depends on the load."
    else:
        yield f"The slopes are not shown to differ ({evidence})."
    spans = [group.failed_loads for group in result.groups if group.failed_loads]
    low, high = max(low for low, _ in spans), min(high for _, high in spans)
    is_compared = len(spans) == len(result.groups) and low <= high
    if is_compared and not result.options.at and any(test.significant for test in result.tests):
        yield _longest(result, low, high)


def _longest(result: FatigueResult, low: float, high: float) -> str:
    """The groups that no other is shown to outlast, at each end of these loads."""
    at_low, at_high = (outlasting(result.model, result.groups, load, result.alpha) for load in (low, high))
    first, last = (np.flatnonzero(~shown.any(axis=0)).tolist() for shown in (at_low, at_high))
    start, end = map(result.sample.load_text, (low, high))
    if first == last:
        place = f"At {start}" if start == end else f"From {start} to {end}"
        return f"{place}, where every group has failures, {_leaders(result, first)}."
    ends = f"{start} {_leaders(result, first)}, and at {end} {_leaders(result, last)}"
    is_reversed = (at_low & at_high.T)[np.ix_(first, last)].any()
    return (
        f"The lines cross: at {ends}." if is_reversed and result.parallelism.slopes_differ else f"At {ends}."
    )


def _leaders(result: FatigueResult, unbeaten: Sequence[int]) -> str:
    if len(unbeaten) == len(result.groups):
        return "no group is shown to last longest"
    names = [group_name(result.groups[at].levels) for at in unbeaten]
    if len(names) == 1:
        return f"the median life is longest with {names[0]}"
    if len(names) > _MOST_STATED:
        return f"{len(names)} of the {len(result.groups)} groups may last longest"
    return f"the median life is longest with {' or with '.join(names)} (the tests do not show which)"


def _factor(result: FatigueResult, test: FactorTest) -> str:
    """A factor's effect, with its widest ratio, and the ratio of the same two levels that is least like it."""
    finding = f"Life depends on {test.factor}" if test.significant else f"No effect of {test.factor} is shown"
    if result.characteristics and result.load_measure == "maximum":
        finding += f" at equal {result.sample.load_name}"
    if result.limits:
        finding += " above the knee"
    finding += f" ({p_equals(test.p_small_sample)})"
    if not (ratios := [each for each in result.ratios if each.factor == test.factor]):
        return f"{finding}."
    widest = max(ratios, key=lambda each: max(each.ratio, 1 / each.ratio))
    elsewhere = [each for each in ratios if (each.a, each.b) == (widest.a, widest.b) and each is not widest]
    if not elsewhere:
        return f"{finding}: {_ratio(result, widest)}."
    unlike = max(elsewhere, key=lambda each: abs(math.log(each.ratio) - math.log(widest.ratio)))
    is_reversed = unlike.high < 1 if widest.ratio > 1 else unlike.low > 1
    return f"{finding}: {_ratio(result, widest)}, {'but' if is_reversed else 'and'} {_ratio(result, unlike)}."


def _ratio(result: FatigueResult, pair: LifeRatio) -> str:
    """The longer-lived level comes first."""
    a, b, ratio, low, high = pair.a, pair.b, pair.ratio, pair.low, pair.high
    if ratio < 1:
        a, b, ratio, low, high = b, a, 1 / ratio, 1 / high, 1 / low
    if is_number(a) or is_number(b):
        unit = result.data.units[pair.factor]
        a, b = (f"{level} {unit}" if unit and is_number(level) else level for level in (a, b))
        a = f"{result.data.fields[pair.factor].label} = {a}"
    place = f"{place}, " if (place := result.place_of(pair)) else ""
    interval = f"{result.interval_title} {span(low, high, 3)}"
    return f"{place}{a} lasts {significant(ratio, 3)} times as long as {b} ({interval})"


def _answers(result: FatigueResult) -> Iterator[str]:
    lives = result.lives if result.options.at or len(result.lives) == 1 else []
    if not 0 < len(lives) + len(result.strengths) <= _MOST_STATED:
        return
    sample = result.sample
    for life in lives:
        place = _place(life, f"at {sample.load_text(life.load)}" if life.load else "")
        design = _design(result, "life", _life(result, life.design))
        yield f"The median life{place} is {_life(result, life.median)}{design}{_mark(life)}."
    for load in result.strengths:
        place = _place(load, f"for {sample.life_text(load.cycles)}")
        median, design = (
            sample.load_text(each) if each else "unknown" for each in (load.median, load.design)
        )
        yield f"The median load{place} is {median}{_design(result, 'load', design)}{_mark(load)}."
    if any(each.design for each in lives) or any(each.design for each in result.strengths):
        yield f"Design values are for {result.design_basis}."


def _life(result: FatigueResult, life: float | None) -> str:
    if life == math.inf:
        return UNLIMITED
    return result.sample.life_text(life) if life else "unknown"


def _design(result: FatigueResult, noun: str, value: str) -> str:
    """Nothing where a serious warning says already that the failures are too few."""
    return f", and the design {noun} {value}" if bounds.supports_design(result.model.fit) else ""


def _place(answer: Life | Strength | FatigueLimit | Characteristic, where: str) -> str:
    parts = [where, f"with {group_name(answer.levels)}" if answer.levels else ""]
    return "".join(f" {part}" for part in parts if part)


def _mark(answer: Life | Strength | Characteristic) -> str:
    return " (extrapolated)" if answer.extrapolated else ""
