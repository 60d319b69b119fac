"""The chart of the means, and that of the spread."""

import math

import altair as alt
import pandas as pd

from labdb.analyses.control_chart.result import SPREADS, ControlChart
from labdb.core.names import join_header
from labdb.reporting.points import figure_of
from labdb.reporting.theme import ACCENT, INK, MUTED, PRIMARY, Figure
from labdb.stats.quality.chart import BEYOND, RUN, SPREAD

ARE_WIDE = True

_MOST_POINTS = 500
_MOST_LABELS = 10
_PLAIN = "plain"
# Each has a shape and a size of its own, so that grey print keeps them apart.
_MARKS = {
    _PLAIN: ("No signal", "circle", PRIMARY, 36),
    RUN: ("{} in a row on one side", "triangle-up", ACCENT, 120),
    BEYOND: ("Beyond a limit", "square", ACCENT, 100),
    SPREAD: ("Beyond a limit", "square", ACCENT, 100),
}


def figures(result: ControlChart) -> dict[str, Figure]:
    field, points = result.data.fields[result.response], result.points
    levels = points.assign(value=points["mean"], centre=result.centre)
    spreads = points[["subgroup"]].assign(
        value=points["spread"],
        **{name: points[f"spread_{name}"] for name in ("centre", "lower_limit", "upper_limit")},
    )
    spread = SPREADS[result.spread]
    of_level = f"mean {field.header}" if result.is_of_means else field.header
    of_spread = join_header(spread if spread.isupper() else spread.lower(), field.unit)
    return {
        "Means" if result.is_of_means else "Results": _chart(result, levels, of_level, (RUN, BEYOND), 340),
        f"{spread}s": _chart(result, spreads, of_spread, (SPREAD,), 230),
    }


def _chart(
    result: ControlChart, points: pd.DataFrame, title: str, rules: tuple[str, ...], height: int
) -> Figure:
    """Of the `rules` that a point breaks, the last marks it."""
    names = {rule: _MARKS[rule][0].format(result.run_length) for rule in (_PLAIN, *rules)}
    kinds = {each.subgroup: names[rule] for rule in rules for each in result.signals if each.rule == rule}
    shown = points[["subgroup", "value", "centre", "lower_limit", "upper_limit"]].tail(_MOST_POINTS)
    shown = shown.assign(kind=[kinds.get(label, names[_PLAIN]) for label in shown["subgroup"]])
    labels = shown["subgroup"].tolist()
    x = alt.X("subgroup:O").scale(type="point", domain=labels)
    x = x.axis(
        title=result.noun,
        values=labels[:: math.ceil(len(labels) / _MOST_LABELS)],
        labelAngle=0 if max(map(len, labels)) <= 4 else -45,
        labelOverlap=True,
    )
    chart = alt.Chart(shown).encode(x)

    def y(name: str) -> alt.Y:
        scale = alt.Scale(zero=True) if SPREAD in rules else alt.Scale(zero=False, padding=14, nice=False)
        return alt.Y(f"{name}:Q", scale=scale).axis(title=title, grid=False, tickCount=5)

    layers = [chart.mark_line(color=MUTED, strokeWidth=1, interpolate="step").encode(y("centre"))]
    notes = ["Solid: centre"]
    for limit in ("lower_limit", "upper_limit"):
        if shown[limit].fillna(0).any():
            line = chart.mark_line(color=INK, strokeWidth=1.2, strokeDash=[6, 4], interpolate="step")
            layers.append(line.encode(y(limit)))
    if len(layers) > 1:
        notes.append(f"dashed: {result.sigmas:.3g}σ limits")
    if len(points) - len(shown) < result.baseline < len(points):
        end = alt.Chart(points[["subgroup"]].iloc[[result.baseline - 1]])
        layers.append(end.mark_rule(color=MUTED, strokeDash=[1, 3]).encode(x))
        notes.append("dotted: end of the baseline")
    layers += [
        chart.mark_line(color=PRIMARY, strokeWidth=1).encode(y("value")),
        _marks(chart, y("value"), result.noun, names),
    ]
    cut = [f"The last {len(shown)} of {len(points)} points"] if len(shown) < len(points) else []
    return figure_of(layers, result.data.source, ["; ".join(notes), *cut], height)


def _marks(chart: alt.Chart, y: alt.Y, noun: str, names: dict[str, str]) -> alt.Chart:
    tooltips = [alt.Tooltip("subgroup:N", title=noun), alt.Tooltip("value:Q", format=".6~r")]
    present = set(chart.data["kind"])
    rules = [rule for rule, name in names.items() if rule == _PLAIN or name in present]
    if rules == [_PLAIN]:
        plain: alt.Chart = chart.mark_circle(opacity=1, size=_MARKS[_PLAIN][-1]).encode(y, tooltip=tooltips)
        return plain
    legend = alt.Legend(title=None, orient="bottom")
    kinds = [names[rule] for rule in rules]
    _, shapes, colours, sizes = map(list, zip(*(_MARKS[rule] for rule in rules), strict=True))
    marks: alt.Chart = chart.mark_point(filled=True, opacity=1).encode(
        y,
        alt.Shape("kind:N", legend=legend).scale(domain=kinds, range=shapes),
        alt.Color("kind:N", legend=legend).scale(domain=kinds, range=colours),
        alt.Size("kind:N", legend=legend).scale(domain=kinds, range=sizes),
        tooltip=tooltips,
    )
    return marks
