"""Whether a whole record comes from one stable process.

A chart's rules judge each point, so a long stable record breaks one sooner or later. These tests judge the record.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.quality.process import Process, Subgroups

FEWEST_POINTS = 5
# Of each of the four tests.
_ALPHA = 0.01


@dataclass(frozen=True)
class Upset:
    kind: Literal["shift", "outlier", "spread", "wandering"]
    p: float
    place: int = 0
    """The subgroup that stands out, or the first after a shift."""

    @property
    def is_of_one(self) -> bool:
        return self.kind in ("outlier", "spread")


def upset_of(groups: Subgroups, process: Process) -> Upset | None:
    """The clearest sign that the process was not stable, if there is one."""
    weights = process.sd_of_means(groups.sizes) ** -2
    deviations = groups.means - np.average(groups.means, weights=weights)
    found = []
    if not groups.is_rounding(float(np.ptp(groups.means))):
        sums = weights * deviations
        total = float(sums @ deviations)
        outlier_p, outlier = _largest_contrast(sums, weights, weights.sum(), total, len(groups))
        shift_p, last = _largest_contrast(
            sums.cumsum()[:-1], weights.cumsum()[:-1], weights.sum(), total, len(groups)
        )
        found = [Upset("outlier", outlier_p, outlier), Upset("shift", shift_p, last + 1)]
    if process.scatter != "individuals":
        found += _wider_spread(groups)
    if clear := [each for each in found if each.p < _ALPHA]:
        return min(clear, key=lambda each: each.p)
    if found and deviations.any() and (p := _p_wandering(deviations * np.sqrt(weights))) < _ALPHA:
        return Upset("wandering", p)
    return None


def _largest_contrast(sums: Floats, weights: Floats, whole: float, total: float, n: int) -> tuple[float, int]:
    """Of several sets of points, the one that differs most from the rest, with Bonferroni's p of its t test.

    Each set has its weighted sum of deviations, and its part of the `whole` weight. `total` is the sum of squares.
    """
    explained = sums**2 / (weights * (1 - weights / whole))
    best = int(explained.argmax())
    left = max(1 - float(explained[best]) / total, 0)
    return len(sums) * float(special.betainc((n - 2) / 2, 0.5, left)), best


def _wider_spread(groups: Subgroups) -> list[Upset]:
    """Cochran's test of the largest variance, for subgroups of any sizes."""
    (places,) = np.nonzero(groups.sizes > 1)
    if len(places) < 2:
        return []
    df, shares = groups.sizes[places] - 1, groups.squares[places] / groups.squares.sum()
    chances = special.betainc((groups.df_within - df) / 2, df / 2, np.maximum(1 - shares, 0))
    return [Upset("spread", len(places) * float(chances.min()), int(places[chances.argmin()]))]


def _p_wandering(scores: Floats) -> float:
    """Von Neumann's test of whether neighbours resemble each other."""
    n = len(scores)
    ratio = np.sum(np.diff(scores) ** 2) / (2 * scores @ scores)
    return float(special.ndtr((ratio - 1) / np.sqrt((n - 2) / (n**2 - 1))))
