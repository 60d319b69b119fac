"""How the groups differ in retention."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from labdb.analyses.ageing.cells import Course, Courses
from labdb.stats.groups import Levels


@dataclass(frozen=True)
class Comparison:
    """The retention of `first` minus that of `second`, at the longest time that both have."""

    first: Levels
    second: Levels
    time: float
    difference: float
    low: float
    high: float
    p: float
    """It and the interval allow for the number of comparisons, by Bonferroni's rule."""


def comparisons(courses: Courses, alpha: float) -> tuple[Comparison, ...]:
    """Of the groups that differ in one factor, or of all if there are none such. The one that keeps more is first."""
    pairs = list(combinations(courses.groups, 2))
    pairs = [pair for pair in pairs if len(pair[0].levels.items() - pair[1].levels.items()) == 1] or pairs
    found = []
    for pair in pairs:
        time = float(np.intersect1d(pair[0].times, pair[1].times)[-1])
        first, second = (_cells_at(each, time) for each in pair)
        if time and (difference := courses.means.difference(first, second)):
            found.append((pair if difference.value >= 0 else pair[::-1], time, difference))
    compared = []
    for (better, worse), time, difference in found:
        size, margin = abs(difference.value), difference.margin(alpha / len(found))
        p = min(difference.p * len(found), 1)
        compared.append(Comparison(better.levels, worse.levels, time, size, size - margin, size + margin, p))
    return tuple(compared)


def _cells_at(course: Course, time: float) -> tuple[int, int]:
    return course.cells[int(np.searchsorted(course.times, time))], course.cells[0]
