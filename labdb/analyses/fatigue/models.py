"""From the options to a fitted life model. What cannot be fitted together is refused with its cause."""

from collections.abc import Iterator

import numpy as np

from labdb.analyses.fatigue.options import FatigueOptions
from labdb.core.errors import AnalysisError, InputError
from labdb.core.remedies import Remedy
from labdb.stats.fatigue.distributions import DISTRIBUTIONS
from labdb.stats.fatigue.forms import GroupLines, Shifts
from labdb.stats.fatigue.knee import fit_knee
from labdb.stats.fatigue.model import KNEE, STRAIGHT_LINE, LifeModel
from labdb.stats.fatigue.sample import LifeSample, is_at
from labdb.stats.fatigue.stromeyer import fit_stromeyer
from labdb.stats.fatigue.walker import NO_CORRECTION, fit_walker

_ONE_SLOPE = Remedy("Fit one slope for all groups", {"separate_slopes": False})
_FLATTEST = 0.1


def life_model(sample: LifeSample, options: FatigueOptions) -> LifeModel:
    """Fit the model, and refuse a question that it cannot answer."""
    for message, remedies in _conflicts(sample, options):
        raise InputError(message, code="options conflict", remedies=remedies)
    if options.slope is not None and sample.load:
        sample = sample.shaped(fixed_slope=-abs(options.slope))
    needs_curve = options.model != "line" or options.slope is not None
    if needs_curve and not sample.has_slope:
        raise AnalysisError(
            f"{why_no_slope(sample)}, so there is no S-N curve to give a limit or a slope to.",
            code="no slope",
            remedies=[STRAIGHT_LINE],
        )
    model = _fitted(sample, options)
    has_slope = any(model.slope(levels) is not None for levels, _ in sample.groups)
    tested = np.unique(sample.loads[model.used]) if sample.load else np.empty(0)
    is_elsewhere = not all(is_at(tested, load).any() for load in options.at)
    if not has_slope and (is_elsewhere or options.at_cycles):
        raise AnalysisError(
            f"{why_no_slope(sample)}, so there is no curve to read another load or life from. "
            "Test at more loads, or do not ask for one.",
            code="no slope",
        )
    return model


def _fitted(sample: LifeSample, options: FatigueOptions) -> LifeModel:
    distribution = DISTRIBUTIONS[options.distribution]
    if options.model == "stromeyer":
        return fit_stromeyer(sample, distribution, options.alpha)
    has_lines = (options.separate_slopes and sample.factors) or (
        options.interactions and len(sample.factors) > 1
    )
    form = GroupLines(sample, options.separate_slopes) if has_lines else Shifts(sample)
    if options.model == "knee":
        return fit_knee(form, distribution, options.alpha, (options.survival, options.confidence))
    if options.mean_stress == "walker":
        return fit_walker(form, distribution, options.alpha, options.at_ratio)
    return LifeModel.of(form, distribution)


def _conflicts(sample: LifeSample, options: FatigueOptions) -> Iterator[tuple[str, list[Remedy]]]:
    is_walker, is_separate = options.mean_stress == "walker", options.separate_slopes and sample.factors
    each_alone = sample.each_alone(sample.factors[0]) if sample.factors else []
    if options.slope is not None:
        if abs(options.slope) < _FLATTEST:
            yield f"A fixed slope must be at least {_FLATTEST} in size. That of welds is usually 3.", []
        if is_separate:
            yield "A slope cannot be both fixed and fitted for each group.", [_ONE_SLOPE]
        if options.model == "stromeyer":
            yield "Stromeyer’s curve has no one slope that could be fixed.", [STRAIGHT_LINE, KNEE]
    if options.at_ratio is not None and not is_walker:
        walker = Remedy("Fit Walker’s exponent", {"mean_stress": "walker"})
        yield "Lives at another load ratio need a mean-stress correction.", [walker]
    if is_walker and options.model != "line":
        message = (
            "Walker’s exponent is fitted to a straight line, and need not hold for a fatigue limit. "
            "For a limit, fit each load ratio by itself."
        )
        yield message, [STRAIGHT_LINE, NO_CORRECTION]
    if is_walker and is_separate:
        yield "Groups that share Walker’s exponent must share their slope too.", [_ONE_SLOPE, *each_alone]
    if options.model == "stromeyer" and sample.factors:
        message = "Stromeyer’s curve is fitted to one group at a time, since each has a limit and a bend of its own."
        yield message, [*each_alone, KNEE]


def why_no_slope(sample: LifeSample) -> str:
    if sample.load is None:
        return "No load column was found or chosen"
    if sample.has_slope:
        return "No group has failures at two loads"
    return f"Every specimen was tested at one load level, {sample.load_text(sample.loads[0])}"
