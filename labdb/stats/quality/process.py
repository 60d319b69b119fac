"""The centre and the short-term scatter of a process, from subgroups in their order."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, Grouping
from labdb.stats.quality.constants import for_sizes, of_range, of_sd

Scatter = Literal["within", "between-within", "individuals"]
Spread = Literal["range", "sd", "moving range"]

# Overlooked scatter between batches gives false alarms, while scatter that is wrongly allowed for costs little.
BETWEEN_ALPHA = 0.1
_LARGEST_FOR_RANGES = 10
_FEWEST_DF_WITHIN = 4
# The degrees of freedom that each moving range is worth, as neighbouring ones share a point.
_DF_OF_MOVING_RANGE = 0.61
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Subgroups:
    sizes: Floats
    means: Floats
    squares: Floats
    """The sum of squares about each mean."""
    ranges: Floats

    @classmethod
    def of(cls, values: Floats, places: Codes) -> "Subgroups":
        """`places` numbers each value's subgroup from 0, in their order."""
        grouping, grouped = Grouping.of([places]), pd.Series(values).groupby(places)
        ranges = np.asarray(grouped.max() - grouped.min(), np.float64)
        return cls(grouping.counts, grouping.means(values), grouping.squares(values), ranges)

    def __len__(self) -> int:
        return len(self.sizes)

    def first(self, count: int) -> "Subgroups":
        return Subgroups(self.sizes[:count], self.means[:count], self.squares[:count], self.ranges[:count])

    @property
    def df_within(self) -> float:
        return float(self.sizes.sum()) - len(self)

    @property
    def grand_mean(self) -> float:
        return float(np.average(self.means, weights=self.sizes))

    @property
    def overall_sd(self) -> float:
        squares = self.squares.sum() + self.sizes @ (self.means - self.grand_mean) ** 2
        return float(np.sqrt(squares / (self.sizes.sum() - 1)))

    @property
    def shows_scatter_within(self) -> bool:
        """A few pairs among single results do not."""
        has_enough = self.df_within >= max(_FEWEST_DF_WITHIN, len(self) / 2)
        return has_enough and not self.is_rounding(float(self.ranges.max()))

    def is_rounding(self, difference: float) -> bool:
        return difference <= _ROUNDING * float(np.abs(self.means).max())

    def spreads(self, kind: Spread) -> Floats:
        """NaN where a subgroup has none."""
        if kind == "moving range":
            return np.abs(np.diff(self.means, prepend=np.nan))
        df = np.where(self.sizes > 1, self.sizes - 1, np.nan)
        return np.sqrt(self.squares / df) if kind == "sd" else np.where(self.sizes > 1, self.ranges, np.nan)

    def p_between(self) -> float:
        """The p of a one-way ANOVA: whether the means differ more than the scatter within subgroups explains."""
        between = self.sizes @ (self.means - self.grand_mean) ** 2 / (len(self) - 1)
        f = between / (self.squares.sum() / self.df_within)
        return float(special.fdtrc(len(self) - 1, self.df_within, f))


@dataclass(frozen=True)
class Variance:
    """An estimate that is distributed about as χ² with `df` degrees of freedom."""

    value: float
    df: float


@dataclass(frozen=True)
class Process:
    scatter: Scatter
    spread: Spread
    centre: float
    within_sd: float
    between_sd: float
    """Of individuals, this is all the scatter."""
    p_between: float | None
    parts: tuple[Variance, ...]
    """Independent estimates that add up to the variance of one result."""
    may_hide_between: bool = False
    """Whether scatter between subgroups is left out only because none was found. Few subgroups can hide it."""

    @classmethod
    def of(cls, groups: Subgroups, scatter: Scatter | None = None) -> "Process":
        """Estimate it from two or more subgroups. Without `scatter`, their own evidence chooses the model."""
        moving = Variance(
            float(np.abs(np.diff(groups.means)).mean() / of_range(2)[0]) ** 2,
            max(_DF_OF_MOVING_RANGE * (len(groups) - 1), 1),
        )
        if not groups.shows_scatter_within:
            centre = float(groups.means.mean())
            return cls("individuals", "moving range", centre, 0, moving.value**0.5, None, (moving,))
        spread: Spread = "range" if groups.sizes.max() <= _LARGEST_FOR_RANGES else "sd"
        within, p = _within(groups, spread), groups.p_between()
        may_differ = scatter != "within"
        scatter = scatter or ("between-within" if p < BETWEEN_ALPHA else "within")
        share_in_means = float(np.mean(1 / groups.sizes))
        between = moving.value - share_in_means * within.value
        if scatter == "within" or between <= 0:
            return cls(scatter, spread, groups.grand_mean, within.value**0.5, 0, p, (within,), may_differ)
        centre = float(np.average(groups.means, weights=1 / (between + within.value / groups.sizes)))
        parts = moving, Variance((1 - share_in_means) * within.value, within.df)
        return cls(scatter, spread, centre, within.value**0.5, between**0.5, p, parts)

    @property
    def sd(self) -> float:
        """Of one result."""
        return float(np.hypot(self.within_sd, self.between_sd))

    def sd_of_means(self, sizes: Floats) -> Floats:
        return np.asarray(np.sqrt(self.between_sd**2 + self.within_sd**2 / sizes))


def spread_constants(spread: Spread, sizes: Floats) -> tuple[Floats, Floats]:
    """The mean and the SD of each subgroup's range or SD, in units of σ."""
    return for_sizes(of_range if spread == "range" else of_sd, sizes)


def _within(groups: Subgroups, spread: Spread) -> Variance:
    """From R̄/d2 or s̄/c4. Subgroups of unequal sizes are weighted by their precision."""
    means, sds = spread_constants(spread, groups.sizes)
    weights = (means / sds) ** 2
    sd = np.nansum(weights * groups.spreads(spread) / means) / np.nansum(weights)
    # An SD with ν degrees of freedom has a relative variance of about 1/2ν.
    return Variance(float(sd) ** 2, float(np.nansum(weights)) / 2)
