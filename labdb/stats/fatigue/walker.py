"""Several load ratios on one line: life depends on max load · ((1 − R) / 2)^γ, with Walker's exponent γ."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import significant, span
from labdb.stats.assumptions import CHECK_ALPHA, p_equals
from labdb.stats.fatigue.distributions import Distribution
from labdb.stats.fatigue.likelihood import rank
from labdb.stats.fatigue.loading import is_mixed
from labdb.stats.fatigue.model import Form, LifeModel
from labdb.stats.fatigue.records import WalkerFit

NO_CORRECTION = Remedy("Do without Walker’s exponent", {"mean_stress": "none"})
_SAME_RATIO = 0.01


@dataclass(frozen=True, eq=False)
class WalkerModel(LifeModel):
    """A line in loads that have been converted to one load ratio."""

    walker: WalkerFit

    def checks(self) -> Iterator[Check]:
        name, found, term = "Walker’s exponent", self.walker, self.matrix[:, -1:]
        if found.low > 1 or found.high < 0:
            message = (
                f"Walker’s exponent lies outside 0 to 1 ({span(found.low, found.high, 3)}), which is not how a mean "
                "load acts."
            )
            advice = "Check the load ratios, and whether the load is the maximum, the amplitude or the range."
            yield Check(name, "warn", message, serious=True).advising(advice)
        log_loads = np.log10(self.sample.loads[self.used])[:, None]
        if not (test := self.test_with(np.column_stack([term**2, term * log_loads]))):
            yield Check(
                name, "not_testable", "There are too few failures to see whether one line fits all ratios."
            )
        elif test.p_small_sample >= CHECK_ALPHA:
            yield Check(name, "pass", f"One line fits all load ratios ({p_equals(test.p_small_sample)}).")
        else:
            evidence = p_equals(test.p_small_sample)
            message = f"Walker’s exponent does not bring the load ratios onto one line ({evidence})."
            remedy = Remedy("Fit each load ratio alone")
            if column := self.sample.ratio_column:
                options = {**NO_CORRECTION.options, "factors": [column], "separate_slopes": True}
                remedy = Remedy("Fit a line for each load ratio", options)
            yield Check(name, "warn", message, serious=True, remedies=(remedy,))


def fit_walker(form: Form, distribution: Distribution, alpha: float, at_ratio: float | None) -> WalkerModel:
    """Fit the exponent, and convert the loads to `at_ratio`, or else to the lowest ratio with a failure.

    Every test must have a load ratio below 1, and the load a known measure.
    """
    sample = form.sample
    assert sample.load_ratios is not None
    LifeModel.of(form, distribution)  # What rules out a line rules this out too, and has its own refusal.
    ratios, failed = sample.load_ratios.to_numpy(np.float64), sample.failed
    if not is_mixed(sample.load_ratios[failed]):
        raise _no_exponent(f"every failure is at about R = {significant(ratios[failed].mean(), 2)}")
    lowest, highest = (float(f"{each:.10g}") for each in (ratios[failed].min(), ratios[failed].max()))
    ratio = lowest if at_ratio is None else at_ratio
    term = np.log10((1 - ratios) / (1 - ratio))
    if rank(np.column_stack([form.matrix, term[form.used]])[failed[form.used]]) <= form.matrix.shape[1]:
        raise _no_exponent("the load ratio changes together with a factor or with the load")
    first = LifeModel.of(replace(form, sample=sample.shaped(further=term)), distribution)
    power, low, high = _over_slope(first, alpha)
    # An amplitude or a range holds one power of 1 − R already.
    held = 0 if sample.load_measure == "maximum" else 1
    if low + held < 0 and high + held > 1:
        raise _no_exponent(f"its interval, {span(low + held, high + held, 2)}, takes in all from 0 to 1")
    converted = replace(form, sample=sample.shaped(further=term, loads=sample.loads * 10 ** (power * term)))
    is_beyond = not lowest - _SAME_RATIO <= ratio <= highest + _SAME_RATIO
    walker = WalkerFit(power + held, low + held, high + held, ratio, is_beyond)
    return WalkerModel(converted, LifeModel.of(converted, distribution).fit, walker)


def _over_slope(model: LifeModel, alpha: float) -> tuple[float, float, float]:
    """The last coefficient over the slope, with Fieller's interval."""
    fit, levels = model.fit, next(levels for levels, rows in model.sample.groups if model.used[rows].any())
    weights: Floats = np.zeros((2, len(fit.coefficients)))
    weights[0, -1] = 1
    if (column := model.form.slope_column(levels)) is not None:
        weights[1, column] = 1
    top, slope = float(fit.coefficients[-1]), model.slope(levels) or 0.0
    margin = float(special.stdtrit(fit.spare, 1 - alpha / 2)) * fit.inflation
    spread = margin**2 * weights @ fit.covariance[:-1, :-1] @ weights.T
    square, middle, rest = slope**2 - spread[1, 1], top * slope - spread[0, 1], top**2 - spread[0, 0]
    if slope >= 0 or square <= 0:
        raise _no_exponent("life is not shown to fall as the load rises")
    root = math.sqrt(middle**2 - square * rest)
    return top / slope, float((middle - root) / square), float((middle + root) / square)


def _no_exponent(cause: str) -> AnalysisError:
    return AnalysisError(
        f"These tests cannot fix Walker’s exponent: {cause}.",
        code="no Walker exponent",
        remedies=[
            NO_CORRECTION,
            Remedy("Test to failure at several loads for each of two or more load ratios"),
        ],
    )
