"""The numbers that a plot draws: each group's summary, and the single results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from labdb.analyses.plot.options import AS_POINTS, PlotOptions
from labdb.analyses.plot.rows import EPOCH, MILLISECOND, PlotRows
from labdb.core.arrays import Floats
from labdb.core.errors import AnalysisError
from labdb.core.wording import exact
from labdb.reporting.points import MOST_POINTS, thinned
from labdb.stats.cells import Grouping
from labdb.stats.groups import Levels

_MOST_GROUPS = 1000
_WHISKER = 1.5


@dataclass(frozen=True)
class Box:
    """The whiskers reach the furthest results within 1.5 interquartile ranges of the box."""

    low_whisker: float
    first_quartile: float
    median: float
    third_quartile: float
    high_whisker: float


@dataclass(frozen=True)
class PlottedGroup:
    """A group with run-outs has no summary, since that would understate its lives."""

    levels: Levels
    n: int | None
    """None for a published mean that lacks its n or its SD."""
    runouts: int
    mean: float | None
    sd: float | None
    low: float | None
    """With `high`, the ends of the error bar."""
    high: float | None
    box: Box | None
    letters: str | None = None


def margins(sds: Floats, counts: Floats, options: PlotOptions) -> Floats:
    """Half the length of each error bar, and NaN where there is none."""
    errors = sds / np.sqrt(counts)
    if options.error_bars == "ci":
        return np.asarray(stdtrit(counts - 1, 1 - options.alpha / 2) * errors)
    return {"sd": sds, "se": errors, "none": np.full_like(sds, np.nan)}[options.error_bars]


def grouping_of(rows: PlotRows) -> Grouping:
    data = rows.data
    codes = [data.frame[name].astype("category").cat.codes.to_numpy() for name in rows.factors]
    grouping = Grouping.of(codes, data.spread.counts if data.spread else None, len(data.frame))
    if len(grouping.counts) > _MOST_GROUPS:
        raise AnalysisError(
            f"There would be {len(grouping.counts)} groups, and a plot has at most {_MOST_GROUPS}.",
            code="too many groups",
            remedies=[] if rows.scale == "levels" else [AS_POINTS],
        )
    return grouping


def first_rows(rows: PlotRows, grouping: Grouping) -> pd.DataFrame:
    """A row of each group."""
    return rows.data.frame.iloc[np.unique(grouping.index, return_index=True)[1]]


def summaries(rows: PlotRows, grouping: Grouping, options: PlotOptions) -> list[PlottedGroup]:
    data, counts = rows.data, grouping.counts
    values = data.frame[str(options.y)].to_numpy()
    runouts = np.bincount(grouping.index, rows.ran_out.to_numpy()).astype(int)
    is_summarised = (runouts == 0) & rows.has_means
    inner_ss = (data.spread.counts - 1) * data.spread.sds**2 if data.spread else None
    means, sds = grouping.means(values), np.sqrt(grouping.variances(values, inner_ss))
    halves = margins(sds, counts, options) if options.style != "box" else np.nan
    numbers = np.where(is_summarised, [means, sds, means - halves, means + halves], np.nan).T
    boxes = _boxes(values, grouping) if options.style == "box" else None
    firsts = first_rows(rows, grouping)
    groups = []
    for at, row in enumerate(numbers.tolist()):
        mean, sd, low, high = (None if np.isnan(number) else number for number in row)
        levels = {name: _level(rows, name, firsts[name].iloc[at]) for name in rows.factors}
        box = boxes[at] if boxes and is_summarised[at] else None
        n = None if rows.lacks_spread else int(counts[at])
        groups.append(PlottedGroup(levels, n, int(runouts[at]), mean, sd, low, high, box))
    return groups


def _level(rows: PlotRows, name: str, value: str | float) -> str:
    is_date = rows.scale == "dates" and name == rows.columns["x"]
    return exact(EPOCH + float(value) * MILLISECOND if is_date else value)


def _boxes(values: Floats, grouping: Grouping) -> list[Box]:
    boxes = []
    for _, group in pd.Series(values).groupby(grouping.index):
        first, median, third = np.quantile(group, [0.25, 0.5, 0.75]).tolist()
        reach = _WHISKER * (third - first)
        inside = group[group.between(first - reach, third + reach)]
        boxes.append(Box(min(inside.min(), first), first, median, third, max(inside.max(), third)))
    return boxes


def single_results(
    rows: PlotRows, grouping: Grouping, groups: list[PlottedGroup], options: PlotOptions
) -> tuple[pd.DataFrame, int]:
    """The points to draw, and how many there were before thinning.

    Without single results, those remain that no summary stands for: a box's outliers, and groups with run-outs.
    """
    data = rows.data
    points = pd.DataFrame({role: data.frame[name] for role, name in rows.columns.items()}, data.frame.index)
    points = points.assign(y=data.frame[str(options.y)], runout=rows.ran_out, specimen=data.specimens)
    is_drawn = np.full(len(points), not rows.is_published)
    if not options.draws_points:
        is_drawn &= np.array([group.runouts > 0 for group in groups])[grouping.index]
        ends = [
            (each.box.low_whisker, each.box.high_whisker) if each.box else (-np.inf, np.inf)
            for each in groups
        ]
        low, high = np.array(ends)[grouping.index].T
        is_drawn |= ~points["y"].between(low, high).to_numpy()
    points = points[is_drawn]
    if len(points) <= MOST_POINTS:
        return points, len(points)
    # A sample alone could lose a small group altogether.
    by_group = points["y"].groupby(grouping.index[is_drawn])
    kept = thinned(points, "y").index.union(pd.concat([by_group.idxmin(), by_group.idxmax()]).unique())
    return points.loc[kept], len(points)
