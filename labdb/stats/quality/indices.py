"""Capability indices, with intervals that allow for scatter between subgroups."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.quality.process import Process, Subgroups, Variance


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


def capability_indices(
    groups: Subgroups, process: Process, low: float, high: float, alpha: float
) -> dict[str, Estimate]:
    """`cp`, `cpk`, `pp` and `ppk`. A limit may be infinite, which leaves only `cpk` and `ppk`."""
    room, margin = min(groups.grand_mean - low, high - groups.grand_mean), _margin_of_mean(groups, alpha)
    short = _with_interval(process.sd, process.parts, alpha)
    overall = _with_interval(groups.overall_sd, _overall_parts(groups), alpha)
    if process.may_hide_between:
        short = replace(short, high=max(short.high, overall.high))
    indices, half = {}, (high - low) / 2
    for name, sd in (("cp", short), ("pp", overall)):
        actual = _actual_index(room, margin, sd)
        if math.isfinite(half):
            indices[name] = Estimate(*(half / (3 * each) for each in (sd.value, sd.high, sd.low)))
            if room + margin >= half:  # The process may be centred, and the two indices then the same.
                actual = replace(actual, high=indices[name].high)
        indices[f"{name}k"] = actual
    return indices


def _with_interval(sd: float, parts: Sequence[Variance], alpha: float) -> Estimate:
    """An SD with the interval of a sum of variances: Graybill and Wang's, which for one part is that of χ²."""
    values, df = np.array([(each.value, each.df) for each in parts]).T
    down = np.linalg.norm(values * (1 - df / special.chdtri(df, alpha / 2)))
    up = np.linalg.norm(values * (df / special.chdtri(df, 1 - alpha / 2) - 1))
    return Estimate(sd, min(math.sqrt(values.sum() - down), sd), max(math.sqrt(values.sum() + up), sd))


def _overall_parts(groups: Subgroups) -> list[Variance]:
    """The variance of all results, of which those in one subgroup do not count as independent."""
    parts = [Variance(float(groups.means.var(ddof=1)), _df_of_means(groups))]
    if groups.df_within:
        hidden = (1 - np.mean(1 / groups.sizes)) * groups.squares.sum() / groups.df_within
        parts.append(Variance(float(hidden), groups.df_within))
    return parts


def _variances_of_means(groups: Subgroups) -> Floats:
    within = groups.squares.sum() / groups.df_within if groups.df_within else 0
    between = max(groups.means.var(ddof=1) - within * np.mean(1 / groups.sizes), 0)
    return np.asarray(between + within / groups.sizes)


def _df_of_means(groups: Subgroups) -> float:
    """Satterthwaite's for the means' variance: one less than their number, or fewer if some are less sure."""
    variances, count = _variances_of_means(groups), len(groups)
    shares = variances / variances.sum()
    return float((count - 1) ** 2 / (1 + count * (count - 2) * (shares @ shares)))


def _margin_of_mean(groups: Subgroups, alpha: float) -> float:
    """Half the width of the grand mean's interval."""
    variance = (groups.sizes / groups.sizes.sum()) ** 2 @ _variances_of_means(groups)
    return float(special.stdtrit(len(groups) - 1, 1 - alpha / 2) * math.sqrt(variance))


def _actual_index(room: float, margin: float, sd: Estimate) -> Estimate:
    """Cpk or Ppk, for a mean that lies `room` ± `margin` inside the nearer limit.

    The errors of the mean and of the SD add in squares, as in Bissell's interval, but each side keeps its own.
    """
    index = room / (3 * sd.value)
    low, high = sorted(room / (3 * each) for each in (sd.low, sd.high))
    of_mean = margin / (3 * sd.value)
    return Estimate(
        index, index - math.hypot(index - low, of_mean), index + math.hypot(high - index, of_mean)
    )
