"""Plot any columns of a file, a study or a DataFrame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.sources import Data
from labdb.analyses.plot import wording
from labdb.analyses.plot.curves import curve_rows, mean_curve, read_traces
from labdb.analyses.plot.groups import PlottedGroup, first_rows, grouping_of, single_results, summaries
from labdb.analyses.plot.letters import Letters, letters_of
from labdb.analyses.plot.options import ErrorBars, PlotOptions, Style
from labdb.analyses.plot.result import Plot
from labdb.analyses.plot.rows import PlotRows, plot_rows, with_own_checks
from labdb.core.checks import Check
from labdb.core.filters import Where
from labdb.core.names import split_header
from labdb.core.options import Nominal
from labdb.core.table import Table
from labdb.core.wording import significant
from labdb.db.evaluations import Inputs
from labdb.reporting.traces import points_of
from labdb.stats.groups import grouping_by, of_group


def plot(
    data: Data,
    x: str | None = None,
    y: str | None = None,
    *,
    colour: str | None = None,
    panel: str | None = None,
    style: Style = "points",
    error_bars: ErrorBars = "sd",
    points: bool | None = None,
    letters: str | None = None,
    log_x: bool = False,
    log_y: bool = False,
    alpha: float = 0.05,
    keep_blank: bool = True,
    average_repeats: bool = False,
    where: Where | None = None,
    nominal: Nominal | None = None,
    width_mm: float | None = None,
    height_mm: float | None = None,
    order: Sequence[str] = (),
    relabel: Mapping[str, str] | None = None,
    x_title: str | None = None,
    y_title: str | None = None,
    legend_title: str | None = None,
    x_min: float | None = None,
    x_max: float | None = None,
    y_min: float | None = None,
    y_max: float | None = None,
    notes: bool = True,
) -> Plot:
    """Draw any columns as points, boxes, bars or lines, or a study's curves with their mean.

    The result shows in a notebook, and its `write("figure.pdf")` makes a file.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        x: A condition, a number or a date. For curves, a channel such as "travel".
        y: The column of numbers. A unit, as in "failure load [kN]", converts it. For curves, a channel.
        colour: A condition with a colour for each level.
        panel: A condition with a panel for each level.
        style: "points", "box", "bar", "line" or "curves". Bars and lines are of means.
        error_bars: "sd", "se", "ci" or "none", each from its group's own scatter.
        points: Draw the single results too, with a summary. By default they are drawn except with lines.
        letters: The name of a saved ANOVA of the same rows and groups, whose letters are drawn.
        log_x: Use a logarithmic x axis.
        log_y: Use a logarithmic y axis. Means stay arithmetic.
        alpha: Confidence intervals have a confidence of 1 − alpha.
        keep_blank: Count an empty cell of a condition as a level, and not as a missing value.
        average_repeats: Count the mean of a specimen's readings in a group as one result.
        where: The rows to keep, as in {"joint": "bonded"} or ["overlap>=20"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.
        width_mm: The width of the whole file. A journal's column is about 85 mm.
        height_mm: Its height, which by default suits the figure.
        order: The levels that come first, in this order.
        relabel: New labels for levels, as in {"hyb": "hybrid"}.
        x_title: The horizontal axis's title.
        y_title: The vertical axis's title.
        legend_title: The legend's title.
        x_min: Where the horizontal axis starts.
        x_max: Where it ends.
        y_min: Where the vertical axis starts.
        y_max: Where it ends.
        notes: Print the small print in the figure's file. The result's `notes` have it for a caption.

    Example:
        >>> import pandas as pd
        >>> results = pd.DataFrame({"primer": list("AAABBB"), "load": [4, 5, 6, 7, 8, 9]})
        >>> labdb.plot(results, "primer", "load", style="bar").groups[0].high
        6.0
    """
    return ANALYSIS.call(locals())


@dataclass(frozen=True)
class _Selection:
    rows: PlotRows
    letters: Letters | None = None
    tests: Mapping[int, Inputs] = field(default_factory=dict)
    """For curves, by row."""


def _select(table: Table, options: PlotOptions) -> _Selection:
    if options.style == "curves":
        rows, tests = curve_rows(table, options)
        return _Selection(rows, tests=tests)
    rows = plot_rows(table, options)
    letters = letters_of(table, rows, options) if options.builds_on else None
    return _Selection(with_own_checks(rows, options), letters)


def _run(chosen: _Selection, options: PlotOptions) -> Plot:
    result = (_of_curves if options.style == "curves" else _of_results)(chosen, options)
    if options.print_layout().chosen():
        result.to_bytes("svg")  # A layout that cannot be drawn is refused now, before it can be saved.
    return result


def _of_results(chosen: _Selection, options: PlotOptions) -> Plot:
    rows, letters = chosen.rows, chosen.letters
    grouping = grouping_of(rows)
    groups = summaries(rows, grouping, options)
    points, total = single_results(rows, grouping, groups, options)
    notes, checks = wording.result_notes(rows, groups, options), wording.runout_checks(rows, groups)
    if letters:
        firsts = zip(groups, first_rows(rows, grouping).index, strict=True)
        groups = [replace(group, letters=letters.of_rows[row]) for group, row in firsts]
        notes += letters.meaning
        checks += letters.checks
    if len(points) < total:
        notes.append(f"{len(points)} of {total} points shown, with each group's extremes")
    x = rows.data.fields[rows.columns["x"]].header if "x" in rows.columns else None
    return _plot(rows, options, (x, rows.data.fields[str(options.y)].header), groups, points, notes, checks)


def _of_curves(chosen: _Selection, options: PlotOptions) -> Plot:
    rows = chosen.rows
    traces, x, y = read_traces(rows, chosen.tests, options)
    grouping = grouping_of(rows)
    means = [
        mean_curve(levels, [traces[at] for at in np.flatnonzero(grouping.index == number)], options)
        for number, levels in enumerate(grouping_by(rows.data, rows.factors, most=len(traces))[0])
    ]
    groups = [PlottedGroup(each.levels, each.n, 0, None, None, None, None, None) for each in means]
    points = points_of(traces).drop(columns="group").rename(columns={"curve": "specimen"})
    for role, name in rows.columns.items():
        points[role] = rows.data.frame[name].to_numpy()[points["line"]]
    if not options.draws_points:
        has_no_mean = np.array([not len(each.x) for each in means])
        points = points[has_no_mean[grouping.index][points["line"]]]
    notes, checks = wording.curve_notes(groups, means, options), wording.mean_curve_checks(means)
    return replace(_plot(rows, options, (x, y), groups, points, notes, checks), mean_curves=tuple(means))


def _plot(
    rows: PlotRows,
    options: PlotOptions,
    axes: tuple[str | None, str],
    groups: Sequence[PlottedGroup],
    points: pd.DataFrame,
    notes: Sequence[str],
    checks: Sequence[Check],
) -> Plot:
    x, y = axes
    title = wording.title(rows, x and split_header(x)[0], split_header(y)[0])
    return Plot(
        style=options.style,
        error_bars=options.error_bars,
        title=title,
        x_title=x,
        y_title=y,
        notes=tuple(notes),
        n=None if rows.lacks_spread else sum(group.n or 0 for group in groups),
        groups=tuple(groups),
        points=points,
        rows=rows,
        options=options,
        data=rows.data,
        checks=(*rows.data.checks, *checks),
        verdict=" ".join(f"{sentence}." for sentence in (title, *notes)),
    )


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    return {
        label + of_group(sorted(group["levels"]), group["levels"]): significant(group[key])
        for group in result["groups"]
        for key, label in (("n", "Results"), ("mean", "Mean"))
        if group[key] is not None
    }


ANALYSIS = Analysis("plot", PlotOptions, _select, _run, _key_numbers, used=lambda chosen: chosen.rows.data)
