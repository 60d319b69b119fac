"""Shewhart's limits for each subgroup, and the rules by which a subgroup signals."""

import numpy as np
import pandas as pd
from scipy import special

from labdb.core.arrays import Floats, Mask
from labdb.stats.quality.constants import of_range
from labdb.stats.quality.process import Process, Subgroups, spread_constants

BEYOND, RUN, SPREAD = "beyond limits", "run", "spread"


def sigmas_for(alpha: float | None) -> float:
    """How many standard deviations the limits lie from the centre."""
    return 3.0 if alpha is None else -float(special.ndtri(alpha / 2))


def chart_points(groups: Subgroups, process: Process, sigmas: float) -> pd.DataFrame:
    """A row for each subgroup, with its mean and its spread, and the limits of both for its size."""
    margins = sigmas * process.sd_of_means(groups.sizes)
    if process.spread == "moving range":
        # Moving ranges get no limits: they would repeat the results' own signals, and add false ones.
        usual, widths = np.full(len(groups), of_range(2)[0] * process.sd), np.full(len(groups), np.nan)
    else:
        means, sds = spread_constants(process.spread, groups.sizes)
        usual, widths = means * process.within_sd, sigmas * sds * process.within_sd
    return pd.DataFrame(
        {
            "n": groups.sizes.astype(int),
            "mean": groups.means,
            "lower_limit": process.centre - margins,
            "upper_limit": process.centre + margins,
            "spread": groups.spreads(process.spread),
            "spread_centre": usual,
            "spread_lower_limit": np.maximum(usual - widths, 0),
            "spread_upper_limit": usual + widths,
        }
    )


def broken_rules(points: pd.DataFrame, centre: float, run_length: int) -> dict[str, Mask]:
    """For each rule, which of the `chart_points` break it."""

    def beyond(name: str, prefix: str = "") -> Mask:
        low, high = points[f"{prefix}lower_limit"], points[f"{prefix}upper_limit"]
        return ((points[name] < low) | (points[name] > high)).to_numpy()

    return {
        BEYOND: beyond("mean"),
        RUN: _run_lengths(points["mean"].to_numpy(), centre) >= run_length,
        SPREAD: beyond("spread", "spread_"),
    }


def _run_lengths(means: Floats, centre: float) -> Floats:
    """How many means in a row, up to each, lie on its side of the centre. One on the centre ends a run."""
    sides = np.where(np.isclose(means, centre, rtol=1e-12, atol=0), 0, np.sign(means - centre))
    places = np.arange(len(means))
    starts = np.maximum.accumulate(np.where(np.diff(sides, prepend=0) != 0, places, 0))
    return np.asarray((places - starts + 1) * np.abs(sides))
