"""The results against their limits, with the normal distributions that the indices assume."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.capability.result import SHORT_TERM, Capability
from labdb.core.wording import significant
from labdb.reporting.points import figure_of
from labdb.reporting.series import series
from labdb.reporting.theme import INK, Figure

_BARS = "#C5CED8"
_FEWEST_BINS, _MOST_BINS = 5, 40


def figures(result: Capability) -> dict[str, Figure]:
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
    for name, limit, inwards in (("LSL", result.lower, 1), ("USL", result.upper, -1)):
        if limit is not None:
            line = alt.Chart(
                pd.DataFrame({"value": [limit], "name": f"{name} {significant(limit, 8)}"})
            ).encode(x)
            label = line.mark_text(
                align="left" if inwards > 0 else "right", dx=5 * inwards, y=8, color=INK, fontSize=12
            )
            layers += [line.mark_rule(color=INK, strokeWidth=2), label.encode(text="name:N")]
    return {"Results against the limits": figure_of(layers, result.data.source, height=360)}
