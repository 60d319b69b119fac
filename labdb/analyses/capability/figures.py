"""The results against their limits with the normal distributions that the indices assume, and in their order."""

from typing import Literal

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.capability.result import SHORT_TERM, Capability
from labdb.reporting.points import figure_of, thinned, thinning_note
from labdb.reporting.series import series
from labdb.reporting.theme import INK, MUTED, Figure

_BARS = "#C5CED8"
_FEWEST_BINS, _MOST_BINS = 5, 40
_LABELS: dict[str, tuple[str, Literal["left", "right"], int]] = {
    "lower": ("LSL", "left", 5),
    "upper": ("USL", "right", -5),
}


def figures(result: Capability) -> dict[str, Figure]:
    return {"Results against the limits": _histogram(result), "Results in their order": _in_order(result)}


def _in_order(result: Capability) -> Figure:
    """What the check of stability looked at."""
    rows = result.routine
    points = thinned(pd.DataFrame({"place": rows.places + 1, "value": rows.values}), "value")
    points = points.assign(name=[rows.name(place - 1) for place in points["place"]])
    x = alt.X("place:Q").scale(zero=False, nice=False, padding=14)
    x = x.axis(title=f"number of the {rows.counted_as}", format="d", tickMinStep=1, grid=False)
    y = alt.Y("value:Q").scale(zero=False, nice=False, padding=14).axis(title=rows.field.header, grid=False)
    tooltips = [alt.Tooltip("name:N"), alt.Tooltip("value:Q", format=".6~r")]
    layers = [
        alt.Chart(pd.DataFrame({"value": [result.mean]})).mark_rule(color=MUTED).encode(y),
        alt.Chart(points).mark_point(size=24, strokeWidth=1).encode(x, y, tooltip=tooltips),
    ]
    return figure_of(layers, result.data.source, ["Line: mean", *thinning_note(result.n)], 260)


def _histogram(result: Capability) -> Figure:
    values = result.data.frame[result.response].to_numpy()
    counts, edges = np.histogram(values, int(np.clip(round(len(values) ** 0.5), _FEWEST_BINS, _MOST_BINS)))
    bins = pd.DataFrame({"value": edges[:-1], "end": edges[1:], "count": counts, "floor": 0})
    sds = {"overall": result.overall_sd, SHORT_TERM[result.scatter]: result.short_term_sd}
    scores, area = np.linspace(-4, 4, 81), len(values) * (edges[1] - edges[0])
    heights = area * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
    curves = pd.concat(
        pd.DataFrame({"value": result.mean + sd * scores, "count": heights / sd, "scatter": name})
        for name, sd in sds.items()
    )
    x = alt.X("value:Q").scale(zero=False, nice=False, padding=20)
    x = x.axis(title=result.data.fields[result.response].header, grid=False, tickCount=6)
    top = 1.12 * max(counts.max(), curves["count"].max())
    y = alt.Y("count:Q").scale(domain=[0, top]).axis(title="number of results", tickMinStep=1, grid=False)
    channels = series("scatter", list(sds), "Normal, with the SD", "line")
    channels = {name: each.legend(orient="bottom", symbolSize=700) for name, each in channels.items()}
    layers = [
        alt.Chart(bins).mark_rect(color=_BARS, stroke="white").encode(x, y, x2="end:Q", y2="floor:Q"),
        alt.Chart(curves).mark_line(strokeWidth=1.8).encode(x, y, **channels),
    ]
    for side, limit in result.specification.limits.items():
        name, align, dx = _LABELS[side]
        line = alt.Chart(pd.DataFrame({"value": [limit.value], "name": f"{name} {limit.words}"})).encode(x)
        label = line.mark_text(align=align, dx=dx, y=8, color=INK, fontSize=12)
        layers += [line.mark_rule(color=INK, strokeWidth=2), label.encode(text="name:N")]
    return figure_of(layers, result.data.source, height=360)
