"""Simulated ageing studies. They begin at the means, since reading each table would take most of the time."""

from collections.abc import Callable

import numpy as np

from labdb.analyses.ageing.cells import Course, Courses
from labdb.analyses.ageing.groups import AgedGroup, aged_group
from labdb.analyses.ageing.options import AgeingOptions
from labdb.core.arrays import Floats
from labdb.stats.ageing.means import CellMeans
from labdb.stats.cells import Grouping

Truth = Callable[[Floats], Floats]

_HOURS = np.array([0, 168, 500, 1000, 2000.0])
_LATER = 4000.0
_OPTIONS = AgeingOptions(response="strength", at=(_LATER,))


def _levelling(hours: Floats) -> Floats:
    return 0.55 + 0.45 * np.exp(-hours / 700)


def _diffusing(hours: Floats) -> Floats:
    return 1 - 0.4 * np.sqrt(hours / 2000)


def _straight(hours: Floats) -> Floats:
    return 1 - 0.14 * hours / 2000


def _delayed(hours: Floats) -> Floats:
    return 0.6 + 0.4 * np.exp(-((hours / 1250) ** 10))


def _curing(hours: Floats) -> Floats:
    return (1.15 - 0.15 * np.exp(-hours / 60)) * (0.5 + 0.5 * np.exp(-hours / 900))


def _means(rng: np.random.Generator, true: Floats, count: int, scatter: float | Floats = 0.05) -> CellMeans:
    """`scatter` is the coefficient of variation."""
    results = true * rng.normal(1, scatter, (count, len(true)))
    return CellMeans.independent(Grouping.of([np.tile(np.arange(len(true)), count)]), results.ravel())


def _of_panels(rng: np.random.Generator, true: Floats) -> CellMeans:
    """Three panels that differ by 8 %, each with a mean that scatters by 3 % at each time."""
    results = true * rng.normal(1, 0.08, (3, 1)) * rng.normal(1, 0.03, (3, len(true)))
    panels, cells = np.indices(results.shape).reshape(2, -1)
    return CellMeans.of_panels(Grouping.of([cells]), results.ravel(), {"panel": panels})


def _group(means: CellMeans) -> AgedGroup:
    course = Course({}, _HOURS, list(range(len(_HOURS))))
    return aged_group(course, Courses([course], means, np.arange(0)), _OPTIONS)


def _holds(low: float | None, true: float, high: float | None) -> bool:
    """No interval counts as a miss, and one with no upper end as open."""
    return low is not None and low <= true and (high is None or true <= high)


def _holds_time(means: CellMeans, truth: Truth) -> bool:
    hours, group = np.arange(10_000.0), _group(means)
    return _holds(group.time_low, hours[np.argmax(truth(hours) <= _OPTIONS.limit)], group.time_high)


def _holds_ratio(means: CellMeans, true: float) -> bool:
    found = means.ratio(1, 0, 0.05)
    return _holds(found.low, true, found.high)


def retention_of_three(rng: np.random.Generator) -> bool:
    """The 95 % interval of a retention covers, with 3 specimens at each time and a scatter of 5 %."""
    return _holds_ratio(_means(rng, np.array([1, 0.7]), 3), 0.7)


def retention_with_wider_scatter(rng: np.random.Generator) -> bool:
    """It covers where ageing widens that scatter to 20 %."""
    return _holds_ratio(_means(rng, np.array([1, 0.7]), 3, np.array([0.05, 0.2])), 0.7)


def retention_of_panels(rng: np.random.Generator) -> bool:
    """It covers with 3 panels that are shared out over the times."""
    true = _levelling(_HOURS)
    return _holds_ratio(_of_panels(rng, true), true[1])


def difference_of_retentions(rng: np.random.Generator) -> bool:
    """That of the difference of two retentions covers, with 3 specimens at each time."""
    found = _means(rng, np.array([1, 0.5, 1.2, 0.96]), 3).difference((3, 2), (1, 0))
    return found is not None and abs(found.value - 0.3) <= found.margin(0.05)


def time_of_three(rng: np.random.Generator) -> bool:
    """That of the time to 80 % covers, with 3 specimens at each of 5 times and a decay that levels off."""
    return _holds_time(_means(rng, _levelling(_HOURS), 3), _levelling)


def time_with_wider_scatter(rng: np.random.Generator) -> bool:
    """It covers where the scatter grows from 3 to 12 % as well."""
    return _holds_time(_means(rng, _levelling(_HOURS), 3, np.linspace(0.03, 0.12, 5)), _levelling)


def time_with_wider_control(rng: np.random.Generator) -> bool:
    """It covers where the control scatters by 10 %, and the aged by 4 %."""
    return _holds_time(
        _means(rng, _levelling(_HOURS), 3, np.array([0.1, 0.04, 0.04, 0.04, 0.04])), _levelling
    )


def time_of_other_form(rng: np.random.Generator) -> bool:
    """It covers with 6 specimens and a loss as the square root of time, which is not the curve's form."""
    return _holds_time(_means(rng, _diffusing(_HOURS), 6), _diffusing)


def time_extrapolated(rng: np.random.Generator) -> bool:
    """It covers with 5 specimens and a straight decline that gets there at 1.4 times the longest ageing."""
    return _holds_time(_means(rng, _straight(_HOURS), 5), _straight)


def time_after_post_cure(rng: np.random.Generator) -> bool:
    """It covers with 4 specimens where post-cure first lifts the results by 4 %."""
    return _holds_time(_means(rng, _curing(_HOURS), 4), _curing)


def time_after_a_delay(rng: np.random.Generator) -> bool:
    """It covers with 5 specimens where a delayed fall comes and ends between two tests."""
    return _holds_time(_means(rng, _delayed(_HOURS), 5), _delayed)


def time_of_panels(rng: np.random.Generator) -> bool:
    """It covers with 3 panels that are shared out over the times."""
    return _holds_time(_of_panels(rng, _levelling(_HOURS)), _levelling)


def plateau_and_prediction(rng: np.random.Generator) -> bool:
    """Those of the plateau and of the retention at twice the longest ageing both cover, with 3 specimens."""
    group = _group(_means(rng, _levelling(_HOURS), 3))
    if not group.curve:
        return False
    (later,), true = group.predictions, float(_levelling(np.array(_LATER)))
    return _holds(group.curve.plateau_low, 0.55, group.curve.plateau_high) and _holds(
        later.low, true, later.high
    )
