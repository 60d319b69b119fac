"""Checks on how the specimens were loaded."""

from collections.abc import Iterator

import pandas as pd

from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import significant
from labdb.stats.fatigue.sample import LifeSample

LARGEST_RATIO_SPREAD = 0.05


def load_checks(sample: LifeSample) -> Iterator[Check]:
    """Whether the load says what it measures, and all tests have one load ratio."""
    label = sample.data.fields[str(sample.load)].label
    if sample.load_measure == "unstated":
        message = f"{label} is not said to be the maximum, the amplitude or the range of a cycle."
        advice = "Say which in the column's name before you compare this with other results."
        yield Check("load measure", "warn", message).advising(advice)
    else:
        yield Check("load measure", "pass", f"{label} is the {sample.load_measure} of a cycle.")
    yield _load_ratio(sample)


def _load_ratio(sample: LifeSample) -> Check:
    name, ratios = "load ratio", sample.load_ratios
    if ratios is None or not ratios.count():
        return Check(name, "not_testable", "The data give neither a load ratio nor a lowest load.")
    low, high = significant(ratios.min(), 3), significant(ratios.max(), 3)
    span = f"R = {low}" if low == high else f"R from {low} to {high}"
    if sample.shape.loads is not None:
        return Check(name, "pass", f"Walker’s exponent allows for the load ratios ({span}).")
    if is_mixed(ratios) and _has_one_mean(sample, ratios):
        return Check(name, "pass", f"The tests have about the same mean load ({span}).")
    if any(is_mixed(ratios[rows]) and not _has_one_mean(sample, ratios[rows]) for _, rows in sample.groups):
        message = f"Load ratios are mixed ({span}), and life depends on the mean load too."
        remedy = Remedy("Test at one load ratio")
        walker = Remedy("Allow for them by Walker’s exponent", {"mean_stress": "walker"})
        if sample.ratio_column:
            remedy = Remedy("Make the load ratio a factor", {"factors": [sample.ratio_column]})
        return Check(name, "warn", message, serious=True, remedies=(remedy, walker))
    if ratios.hasnans:
        return Check(name, "not_testable", f"Only some tests have a known load ratio ({span}).")
    if is_mixed(ratios):
        message = (
            f"The groups were tested at different load ratios ({span}), which is part of their difference."
        )
        return Check(name, "warn", message, serious=True)
    return Check(name, "pass", f"The tests have about the same load ratio ({span}).")


def _has_one_mean(sample: LifeSample, ratios: "pd.Series[float]") -> bool:
    """Whether these tests make a curve at one mean load, along which R must change."""
    loads = sample.data.frame.loc[ratios.index, str(sample.load)]
    of_measure = {"maximum": loads * (1 - ratios) / 2, "amplitude": loads, "range": loads / 2}
    if (amplitudes := of_measure.get(str(sample.load_measure))) is None or ratios.hasnans:
        return False
    means = amplitudes * (1 + ratios) / (1 - ratios)
    return bool(means.max() - means.min() < LARGEST_RATIO_SPREAD * amplitudes.min())


def is_mixed(ratios: "pd.Series[float]") -> bool:
    allowed = (LARGEST_RATIO_SPREAD - 1e-9) * max(1, ratios.abs().max())
    return bool(ratios.max() - ratios.min() > allowed)
