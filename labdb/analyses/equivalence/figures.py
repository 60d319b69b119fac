"""The difference and its interval against the margin, and the results behind it."""

import altair as alt
import pandas as pd

from labdb.analyses.equivalence.result import EquivalenceResult
from labdb.core.names import join_header
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import CATEGORY_COLOURS, INK, MUTED, PRIMARY, Figure

_WITHIN = CATEGORY_COLOURS[2]
_HEIGHT = 220
_MOST_JOINED = 100


def figures(result: EquivalenceResult, link: Link | None = None) -> dict[str, Figure]:
    drawn = {"The difference against the margin": _difference(result)}
    if result.values is not None:
        drawn["Results"] = _results(result, result.values, link)
    return drawn


def _difference(result: EquivalenceResult) -> Figure:
    label = result.data.fields[result.response].label
    title = join_header(f"{label}: {result.subtraction}", result.units[result.response])
    x = alt.X("low:Q").scale(nice=False, padding=30).axis(title=title, grid=False)
    zone = alt.Chart(pd.DataFrame({"low": [-result.margin], "high": result.margin}))
    lines = alt.Chart(pd.DataFrame({"low": [-result.margin, result.margin]}))
    ends = {"low": [result.low], "high": result.high, "difference": result.difference}
    found = alt.Chart(pd.DataFrame(ends))
    tooltips = [alt.Tooltip(f"{name}:Q", format=".4~r") for name in ends]
    layers = [
        zone.mark_rect(color=_WITHIN, opacity=0.14).encode(x, x2="high:Q"),
        lines.mark_rule(color=_WITHIN, strokeDash=[5, 4]).encode(x),
        alt.Chart(pd.DataFrame({"low": [0]})).mark_rule(color=MUTED).encode(x),
        found.mark_rule(color=INK, strokeWidth=3).encode(x, x2="high:Q"),
        found.mark_point(color=INK, filled=True, size=130, opacity=1).encode(
            x="difference:Q", tooltip=tooltips
        ),
    ]
    notes = ["Shaded: within the margin", f"Bar: the {result.confidence} interval"]
    return figure_of(layers, result.data.source, notes, height=_HEIGHT)


def _results(result: EquivalenceResult, values: pd.DataFrame, link: Link | None) -> Figure:
    levels = {"reference": result.reference, "candidate": result.candidate}
    points = pd.concat(
        pd.DataFrame({"value": values[part].dropna(), "level": level}) for part, level in levels.items()
    )
    x = alt.X("value:Q").scale(zero=False, nice=False, padding=24).axis(title=result.heading(result.response))
    y = alt.Y("level:N").scale(domain=list(levels.values()))
    y = y.axis(title=result.heading(result.factor))
    value, notes = alt.Tooltip("value:Q", title=result.response, format=".6~r"), thinning_note(len(points))
    if unit := result.unit_of_analysis:
        chart = alt.Chart(thinned(points.assign(unit=points.index), "value"))
        chart = chart.encode(tooltip=[alt.Tooltip("unit:N", title=unit), value])
        notes.append(f"A point for each {unit}")
    else:
        chart = point_chart(thinned(points.assign(specimen=result.data.specimens), "value"), [value], link)
    means = pd.DataFrame({"value": [each.mean for each in result.groups], "level": list(levels.values())})
    layers = [
        chart.mark_circle(size=50, opacity=0.6, color=PRIMARY).encode(x, y),
        alt.Chart(means).mark_tick(color=INK, thickness=2, size=34, opacity=1).encode(x, y, tooltip=[value]),
    ]
    if result.method == "paired" and len(values) <= _MOST_JOINED:
        layers.insert(0, chart.mark_line(color=MUTED, strokeWidth=0.7).encode(x, y, detail="unit:N"))
    return figure_of(layers, result.data.source, [*notes, "Ticks: the means"], height=_HEIGHT)
