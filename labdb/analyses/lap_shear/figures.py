"""Lap joints by group, their failure modes, and one joint's curve."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.lap_shear.result import LapShearResult
from labdb.core.fields import Field
from labdb.core.table import Source
from labdb.methods.lap_shear import LapCurve
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import ACCENT, INK, Figure, finish
from labdb.reporting.traces import Trace, chart_of, labelled_marks, points_of, trace_lines


def figures(result: LapShearResult) -> dict[str, Figure]:
    found = {
        quantity.label.capitalize(): groups_figure(result.tests, quantity, result.data.source)
        for quantity in result.main_fields
    }
    if len(shares := result.mode_table()):
        found["Failure modes"] = modes_figure(shares, result.data.source)
    return found


def lap_trace(name: str, curve: LapCurve) -> Trace | None:
    """The curve to draw: without its slack where the stiffness tells that, and up to the break."""
    moved = curve.displacement if curve.without_slack is None else curve.without_slack
    shown = slice(None if curve.end is None else curve.end + 1)
    return None if moved is None else Trace(name, moved[shown], curve.force[shown])


def lap_figure(curve: LapCurve, trace: Trace, source: Source | None = None) -> Figure:
    """The curve with its peaks, the line that gives its stiffness, and the range that the line is fitted to."""
    peaks = {"failure load": curve.peak}
    if curve.second_peak is not None:
        peaks = {"first peak": curve.first_peak, "second peak": curve.second_peak}
    layers = [trace_lines(points_of([trace]), "displacement [mm]")]
    notes = []
    if curve.stiffness:
        top, slope = float(curve.force[curve.first_peak]), curve.stiffness.line.slope
        for percents, dash in (((0.0, 100.0), [5, 4]), (curve.stiffness.range_percent, [])):
            loads = top * np.array(percents) / 100
            line = chart_of(pd.DataFrame({"x": loads / slope, "y": loads})).encode(x="x:Q", y="y:Q")
            layers.append(line.mark_line(color=ACCENT, strokeDash=dash, strokeWidth=1.2 if dash else 4))
        notes = ["Dashed: the line that gives the stiffness, bold where it is fitted"]
    layers += labelled_marks({label: (trace.x[at], trace.y[at]) for label, at in peaks.items()})
    return figure_of(layers, source, notes)


def groups_figure(
    tests: pd.DataFrame, quantity: Field, source: Source | None = None, link: Link | None = None
) -> Figure:
    """Each test's value in its `group`, with the group's mean."""
    groups = list(tests["group"].cat.categories)
    points = tests[["specimen", "group"]].assign(value=tests[quantity.name]).dropna(subset="value")
    points["jitter"] = np.random.default_rng(0).uniform(0.35, 0.65, len(points))
    with_values = list(points["group"].cat.remove_unused_categories().cat.categories)
    x = alt.X("group:N", title=None, scale=alt.Scale(domain=with_values))
    y = alt.Y("value:Q", title=quantity.header, scale=alt.Scale(zero=False, nice=False, padding=16))
    tooltip = alt.Tooltip("value:Q", title=quantity.header, format=".5~r")
    dots = point_chart(thinned(points, "value"), [tooltip], link).mark_circle(size=70, opacity=0.8)
    dots = dots.encode(
        x=x,
        y=y,
        xOffset=alt.XOffset("jitter:Q", scale=alt.Scale(domain=[0, 1])),
        color=alt.Color("group:N", scale=alt.Scale(domain=groups), legend=None),
    )
    means = points.groupby("group", observed=True)["value"].mean().reset_index()
    ticks = (
        chart_of(means)
        .mark_tick(color=INK, size=alt.expr("min(44, 0.8 * bandwidth('x'))"), thickness=2)
        .encode(x=x, y=y, tooltip=tooltip)
    )
    return figure_of([dots, ticks], source, ["Lines: means", *thinning_note(len(points))])


def modes_figure(shares: pd.DataFrame, source: Source | None = None) -> Figure:
    """Stack each group's failure modes, from rows of `group`, `mode`, `share` in per cent, and the mode's `order`."""
    modes = shares.sort_values("order")["mode"].unique().tolist()
    chart = (
        chart_of(shares)
        .mark_bar(stroke="white")
        .encode(
            x=alt.X("share:Q", title="mean share of the fracture [%]", scale=alt.Scale(domain=[0, 100])),
            y=alt.Y("group:N", title=None, sort=None),
            color=alt.Color("mode:N", title=None, scale=alt.Scale(domain=modes)),
            order="order:Q",
            tooltip=["group:N", "mode:N", alt.Tooltip("share:Q", title="share [%]", format=".0f")],
        )
    )
    return finish(chart.properties(height=110 + 36 * shares["group"].nunique()), source)
