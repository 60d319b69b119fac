"""The S-N diagram: the tests, each group's curves, and any fatigue limit or characteristic value."""

from collections.abc import Iterator, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.fatigue.marks import arrows, outcome_marks, outcome_points
from labdb.analyses.fatigue.result import CONVENTION, FatigueResult
from labdb.core.arrays import Floats
from labdb.core.wording import significant
from labdb.reporting.log_axis import log_axis
from labdb.reporting.points import Link, figure_of, thinned, thinning_note
from labdb.reporting.series import DASHES, SHAPES, series
from labdb.reporting.theme import HEIGHT, INK, MUTED, Figure
from labdb.stats.fatigue import predictions
from labdb.stats.fatigue.characteristic import CYCLES
from labdb.stats.fatigue.records import FatigueLimit, FittedGroup
from labdb.stats.groups import group_label

_POINTS_OF_A_CURVE = 60
# An unlimited life is drawn so far beyond the longest test that the way there is level.
_FAR = 1e30
_LINES = {
    "median": "Median",
    "design": "Design curve",
    "survival_90": "90 % survive",
    "survival_10": "10 % survive",
}
_DASHES = {"median": [1, 0], "design": [9, 4], "survival_90": [4, 3], "survival_10": [1, 3]}
# Legends beside the plot would leave it little of a phone's width.
_BELOW: dict[str, Any] = {"orient": "bottom", "direction": "vertical", "symbolOpacity": 1}


def no_design(result: FatigueResult) -> list[str]:
    """Why a figure has no design life, in lines that fit a phone."""
    if result.misfit:
        cause = "slopes differ" if result.misfit == "slopes" else "factors interact"
        return [f"There is no design life: the {cause}."]
    return ["These failures support no design life", f"for {result.design_basis}."]


def sn_figure(result: FatigueResult, link: Link | None, only: str | None) -> Figure:
    """All groups, or the one with the label `only`."""
    groups = [group for group in result.groups if only in (None, group_label(group.levels))]
    limits = [limit for group in groups if (limit := result.model.limit(group.levels))]
    points = outcome_points(result.sample)
    points = points[points["group"] == only] if only else points
    asked, classes = _asked(result, only), _characteristics(result, only)
    marked = pd.concat([asked, classes])
    loads = _drawn_loads(
        result, [*marked["load"], *(each for limit in limits for each in (limit.load, limit.design))]
    )
    curves = pd.concat([_curve(result, group, loads) for group in groups])
    lives = [points["life"].min() / 4, points["life"].max() * 3, *(marked["life"] / 2), *(marked["life"] * 2)]
    x = log_axis(alt.X("life:Q"), result.data.fields[result.cycles].header, min(lives), max(lives))
    y = log_axis(alt.Y("load:Q"), result.load_title, loads[0], loads[-1])

    labels, title = [group_label(group.levels) for group in result.groups], result.heading(*result.factors)
    if ratios := _ratio_labels(result):
        points, title = points.assign(group=ratios), "Tested at"
        labels = points["group"].iloc[np.argsort(np.asarray(result.sample.load_ratios))].unique().tolist()
    style = series("group", labels, title)
    legend = alt.Legend(**_BELOW) if title else None
    colour, shape = style["color"].legend(legend), style["shape"].legend(legend)
    line_colour = alt.ColorValue(INK) if ratios else colour

    names = ["median", "design"] if curves["design"].count() else ["median"]
    if len(groups) == 1 and not result.misfit:
        names += ["survival_90", "survival_10"]
    band = alt.Chart(curves.assign(life=curves["median_low"])).mark_area(
        opacity=0.12, orient="horizontal", clip=True
    )
    shown = thinned(points, "life")
    layers = [
        band.encode(x, y, line_colour, x2="median_high:Q"),
        *(layer.encode(x, y, line_colour) for layer in _lines(result, curves, names, limits)),
        *(layer.encode(y) for limit in limits if len(groups) == 1 for layer in _limit_rule(result, limit)),
        arrows(shown, result.sample, shape).encode(x, y, colour),
        outcome_marks(shown, result.sample, link).encode(x, y, colour, shape),
    ]
    notes = [f"Design: {result.design_basis}."] if "design" in names else no_design(result)
    if len(groups) > 1:
        notes.append("Thick lines: medians. Thin: design curves." if "design" in names else "Lines: medians.")
    notes += [f"Band: {result.interval_title} of the median.", "Arrows: run-outs. Pale lines: extrapolated."]
    if len(asked):
        notes.append("Open diamonds: evaluated medians.")
        layers.append(alt.Chart(asked).mark_point(shape="diamond", size=130, color=INK).encode(x, y))
    if len(classes):
        notes += ["Crosses: characteristic values at 2 million cycles,", f"for {CONVENTION}."]
        cross = "M-1,-1 L1,1 M-1,1 L1,-1"
        layers.append(alt.Chart(classes).mark_point(shape=cross, size=110, color=INK, opacity=1).encode(x, y))
    return figure_of(layers, result.data.source, [*notes, *thinning_note(len(points))], height=HEIGHT + 200)


def _ratio_labels(result: FatigueResult) -> list[str]:
    """Each test's load ratio, where Walker's exponent has put a few ratios on one line."""
    ratios = result.sample.load_ratios
    if result.factors or not result.walker or ratios is None or ratios.round(2).nunique() > len(SHAPES):
        return []
    return [f"R = {significant(ratio + 0.0)}" for ratio in ratios.round(2)]


def _asked(result: FatigueResult, only: str | None) -> pd.DataFrame:
    rows = [
        *((each.levels, each.load, each.median) for each in result.lives if result.options.at),
        *((each.levels, each.median, each.cycles) for each in result.strengths),
    ]
    kept = [(load, life) for levels, load, life in rows if only in (None, group_label(levels))]
    return pd.DataFrame(kept, columns=["load", "life"], dtype="float64").replace(np.inf, np.nan).dropna()


def _characteristics(result: FatigueResult, only: str | None) -> pd.DataFrame:
    life = CYCLES * (result.sample.one_cycle or 1)
    rows = [(each.load, life) for each in result.characteristics if only in (None, group_label(each.levels))]
    return pd.DataFrame(rows, columns=["load", "life"], dtype="float64").dropna()


def _drawn_loads(result: FatigueResult, marked: Sequence[float | None]) -> Floats:
    """The loads along the curves, to a little beyond every load that was tested, asked for or marked."""
    others = [*marked, *result.options.at, *(each.design for each in result.strengths)]
    wanted = [result.sample.loads.min(), result.sample.loads.max(), *filter(None, others)]
    margin = max((max(wanted) / min(wanted)) ** 0.1, 1.02)
    return np.geomspace(min(wanted) / margin, max(wanted) * margin, _POINTS_OF_A_CURVE, dtype=np.float64)


def _curve(result: FatigueResult, group: FittedGroup, grid: Floats) -> pd.DataFrame:
    loads = [*grid, *(group.failed_loads or ())]
    if limit := result.model.limit(group.levels):
        corners = np.array([each for each in (limit.load, limit.low, limit.high, limit.design) if each])
        near = np.geomspace(max(0.9 * corners.min(), grid[0]), 1.15 * corners.max(), 2 * _POINTS_OF_A_CURVE)
        loads += [*near, *(corners * (1 + 1e-6))]
    curve = predictions.curve(result.model, group, np.unique(loads), result.design_curve, result.alpha)
    for name in ("median", "survival_10"):
        if curve[name].hasnans:  # Its limit is not known, so no level part may be drawn.
            curve[name] = curve[name].replace(np.inf, np.nan)
    far = _FAR * result.sample.numbers(result.cycles).max()
    return curve.replace(np.inf, far).assign(group=group_label(group.levels))


def _lines(
    result: FatigueResult, curves: pd.DataFrame, names: list[str], limits: Sequence[FatigueLimit]
) -> Iterator[alt.Chart]:
    """The lines, pale where they extrapolate. Dashes tell several groups apart, or else the lines of one."""
    if is_one := curves["group"].nunique() == 1:
        labels, dashes = {name: _LINES[name] for name in names}, [_DASHES[name] for name in names]
    else:
        # A legend with just the groups' labels would be merged with that of the points.
        groups = (group_label(group.levels) for group in result.groups)
        labels, dashes = {label: f"Fit to {label}" for label in groups}, DASHES
    legend = alt.Legend(title=None, symbolType="stroke", symbolSize=700, symbolStrokeColor=INK, **_BELOW)
    dash = alt.StrokeDash("dash:N").scale(domain=list(labels.values()), range=dashes)
    style = [
        dash.legend(legend if len(labels) > 1 else None),
        alt.StrokeWidth("line:N")
        .scale(domain=names, range=[2, 1.6, 1, 1] if is_one else [2.4, 1])
        .legend(None),
        alt.Detail("part:N"),
        alt.Order("load:Q", sort="descending"),
    ]
    lines = curves.melt(["group", "load", "extrapolated"], names, "line", "life").dropna(subset="life")
    is_beyond = lines.pop("extrapolated")
    within = lines["load"].mask(is_beyond).groupby(lines["group"])
    above, below = lines["load"] >= within.transform("max"), ~(lines["load"] > within.transform("min"))
    pale = [lines[above].assign(part="above"), lines[below].assign(part="below")]
    full = [lines[~is_beyond].assign(part="within"), *_plateaus(result, limits)]
    for parts, opacity in ((pale, 0.4), (full, 1)):
        rows = pd.concat(parts)
        rows["dash"] = rows["line" if is_one else "group"].map(labels)
        yield alt.Chart(rows).mark_line(clip=True, opacity=opacity).encode(*style)


def _plateaus(result: FatigueResult, limits: Sequence[FatigueLimit]) -> Iterator[pd.DataFrame]:
    """The level part of each median, as far as the tests went."""
    longest = result.sample.numbers(result.cycles).max()
    for limit in limits:
        if limit.knee_cycles and limit.knee_cycles < longest and not limit.extrapolated:
            ends = pd.DataFrame({"life": [limit.knee_cycles, longest], "load": limit.load})
            yield ends.assign(group=group_label(limit.levels), line="median", part="plateau")


def _limit_rule(result: FatigueResult, limit: FatigueLimit) -> Iterator[alt.Chart]:
    if limit.load:
        text = f"Fatigue limit {result.sample.load_text(limit.load)}"
        at = alt.Chart(pd.DataFrame({"load": [limit.load], "text": [text]}))
        yield at.mark_rule(color=MUTED, strokeWidth=0.7)
        yield at.mark_text(align="left", baseline="bottom", x=6, dy=-3, color=INK, fontSize=12).encode(
            text="text:N"
        )
