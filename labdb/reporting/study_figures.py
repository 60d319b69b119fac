"""A first look at a study: any result against any other column, its lives, or its published means."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.core.curve import Curve
from labdb.core.dataset import BLANK_LEVEL
from labdb.core.fields import Field
from labdb.core.table import Source, Table
from labdb.core.wording import counted
from labdb.reporting.curve_figures import curve_figure
from labdb.reporting.log_axis import log_axis
from labdb.reporting.points import Link, captioned, point_chart, thinned, thinning_note
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, PRIMARY, Figure, finish, layered

MOST_GROUPS = len(CATEGORY_COLOURS)
_JITTER = 0.16


def results_figure(
    table: Table,
    y: Field,
    x: Field,
    group: Field | None = None,
    *,
    log: bool = False,
    link: Link | None = None,
    is_excerpt: bool = False,
) -> Figure:
    """Excluded tests and run-outs are drawn hollow."""
    points = _points(table, y, x, group)
    drawable = points["x"].notna() & (points["y"] > 0 if log else points["y"].notna())
    notes = [f"{counted(int((~drawable).sum()), 'row')} with no value to draw"] if not drawable.all() else []
    points = points[drawable]
    if is_excerpt:
        notes.append("An excerpt of the study, and not a random sample")
    if len(hollow := points.loc[points["remark"] != "", "remark"].unique()):
        notes.append(f"Hollow: {' or '.join(sorted(hollow))}")

    channels: dict[str, Any] = _across(x, points)
    channels["y"] = alt.Y(
        "y:Q",
        title=y.header,
        scale=alt.Scale(type="log" if log else "linear", zero=False, padding=14, nice=False),
    )
    tooltips = [
        alt.Tooltip("y:Q", title=y.header, format=".6~r"),
        alt.Tooltip("x:T" if x.type == "date" else "x:N", title=x.header),
    ]
    return _marked(table, points, channels, group, tooltips, notes, link)


def lives_figure(table: Table, cycles: Field, load: Field, group: Field | None = None) -> Figure:
    """An S-N plot with no fitted line. Every row needs a load and a life."""
    points = _points(table, cycles, load, group)
    lives = log_axis(alt.X("y:Q"), cycles.header, points["y"].min() / 1.4, points["y"].max() * 1.4)
    loads = alt.Y("x:Q", title=load.header, scale=alt.Scale(zero=False, padding=14, nice=False))
    runouts = points[points["remark"] == "run-out"]
    hidden = ", some of which coincide" if runouts.duplicated(["x", "y"]).any() else ""
    notes = [f"Hollow: {counted(len(runouts), 'run-out')}{hidden}"] if len(runouts) else []
    return _marked(table, points, {"x": lives, "y": loads}, group, [], notes, None)


def summaries_figure(summaries: pd.DataFrame, title: str, source: Source) -> Figure:
    """From rows of `series`, `mean` and `sd`, which may be empty."""
    rows = summaries.assign(low=summaries["mean"] - summaries["sd"], high=summaries["mean"] + summaries["sd"])
    series = alt.Y("series:N", title=None, sort=None, axis=alt.Axis(grid=True))
    chart = alt.Chart(rows).encode(y=series)
    means = chart.mark_point(filled=True, size=70, opacity=1).encode(x=alt.X("mean:Q", title=title))
    bars = chart.mark_rule(color=PRIMARY, strokeWidth=1.5).encode(x=alt.X("low:Q", title=title), x2="high:Q")
    has_sds = rows["sd"].notna().any()
    layers = captioned(
        alt.LayerChart(layer=[means, bars] if has_sds else [means]), ["Mean ± 1 SD"][: int(has_sds)]
    )
    return finish(layers.properties(width=460, height=26 * len(rows) + 10), source)


def curves_by_group(curves: Sequence[Curve], title: str | None, source: Source) -> Figure:
    """Each curve is named after its group, which has one colour."""
    figure = curve_figure(curves, source=source)
    if 1 < len({curve.name for curve in curves}) <= MOST_GROUPS:
        colour = alt.Color("curve:N", title=title, sort=None)
        return finish(figure.encode(color=colour, opacity=alt.value(0.8)), source)
    return figure.encode(color=alt.value(PRIMARY))


def _marked(
    table: Table,
    points: pd.DataFrame,
    channels: dict[str, Any],
    group: Field | None,
    tooltips: list[alt.Tooltip],
    notes: Sequence[str],
    link: Link | None,
) -> Figure:
    if group:
        levels = alt.Scale(domain=list(points["group"].cat.remove_unused_categories().cat.categories))
        channels["stroke"] = alt.Stroke("group:N", title=group.header, scale=levels)
        channels["fill"] = alt.Fill("group:N", title=group.header, scale=levels)
        channels["shape"] = alt.Shape("group:N", title=group.header, scale=levels)
        tooltips.append(alt.Tooltip("group:N", title=group.header))
    chart = point_chart(thinned(points, "y"), tooltips, link).mark_point(
        size=70 if len(points) < 500 else 20, strokeWidth=1.5, opacity=0.85, fill=PRIMARY
    )
    chart = chart.encode(
        fillOpacity=alt.when(alt.datum.remark == "").then(alt.value(0.75)).otherwise(alt.value(0)), **channels
    )
    layers = captioned(layered(chart), [*notes, *thinning_note(len(points))])
    return finish(layers.properties(height=HEIGHT + 60), table.source)


def _points(table: Table, y: Field, x: Field, group: Field | None) -> pd.DataFrame:
    frame = table.frame
    points = pd.DataFrame({"y": table.numbers(y), "remark": ""})
    points["x"] = (
        table.numbers(x) if x.is_numeric else frame[x.name] if x.type == "date" else _levels(table, x)
    )
    points["jitter"] = np.random.default_rng(0).uniform(0.5 - _JITTER, 0.5 + _JITTER, len(points))
    if group:
        points["group"] = _levels(table, group)
    if "specimen" in frame:
        points["specimen"] = frame["specimen"]
    if "runout" in frame:
        points.loc[frame["runout"].eq(True).fillna(False), "remark"] = "run-out"
    if "status" in frame:
        points.loc[frame["status"] == "excluded", "remark"] = "excluded"
    return points


def _levels(table: Table, field: Field) -> "pd.Series[Any]":
    levels = table.levels(field)
    return levels.cat.set_categories(list(dict.fromkeys([*levels.cat.categories, BLANK_LEVEL]))).fillna(
        BLANK_LEVEL
    )


def _across(x: Field, points: pd.DataFrame) -> dict[str, Any]:
    if x.is_numeric or x.type == "date":
        scale = alt.Scale(padding=24, nice=False, **({"zero": False} if x.is_numeric else {"type": "utc"}))
        return {"x": alt.X("x:Q" if x.is_numeric else "x:T", title=x.header, scale=scale)}
    levels = list(points["x"].cat.remove_unused_categories().cat.categories)
    axis = alt.Axis(labelOverlap=len(levels) > 30)
    return {
        "x": alt.X("x:N", title=x.header, scale=alt.Scale(domain=levels), axis=axis),
        "xOffset": alt.XOffset("jitter:Q", scale=alt.Scale(domain=[0, 1])),
    }
