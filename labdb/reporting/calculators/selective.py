"""Holes and shafts by size group, and the cost of each number of settings."""

import altair as alt
import pandas as pd

from labdb.joints.selective.calculator import SelectiveAssembly
from labdb.reporting.calculators.drawing import curves, legend, marked
from labdb.reporting.series import fills
from labdb.reporting.theme import ACCENT, HEIGHT, INK, Figure, finish, layered


def selective_figures(result: SelectiveAssembly) -> dict[str, Figure]:
    return {
        "Holes and shafts in each size group": finish(_groups(result), result.source),
        "Cost of each number of settings": finish(_costs(result), result.source),
    }


def _groups(result: SelectiveAssembly) -> Figure:
    starts, width = result.group_edges[:-1], result.inputs.group_width
    frames = [
        pd.DataFrame(
            {
                "x": starts + place * width,
                "end": starts + (place + 0.42) * width,
                "y": 100 * shares,
                "series": name,
            }
        )
        for name, shares, place in (("holes", result.hole_shares, 0.08), ("shafts", result.shaft_shares, 0.5))
    ]
    x = alt.X("x:Q", title=["size, from the holes' mean [σ]", "Triangles: the settings"]).axis(grid=False)
    bars = alt.Chart(pd.concat(frames), height=HEIGHT).mark_rect()
    bars = bars.encode(
        x,
        alt.Y("y:Q", title="share of the parts [%]"),
        legend(["holes", "shafts"], fills(2)),
        x2="end:Q",
        y2=alt.datum(0),
        tooltip=[alt.Tooltip("series:N", title="parts"), alt.Tooltip("y:Q", title="share [%]", format=".2f")],
    )
    settings = alt.Chart(pd.DataFrame({"x": result.offsets, "y": 0.0}))
    marks = settings.mark_point(
        shape="triangle-up", fill=INK, stroke="white", size=130, opacity=1, yOffset=-4
    )
    return layered(bars, marks.encode(x, y="y:Q"))


def _costs(result: SelectiveAssembly) -> Figure:
    counts, costs = [each.settings for each in result.options], [each.cost for each in result.options]
    x = (
        alt.X("x:Q", title="number of settings")
        .scale(domain=[0.5, counts[-1] + 0.5], nice=False)
        .axis(values=counts)
    )
    line = curves({"cost": (counts, costs)}, x, "cost of settings and unmatched parts", point=True)
    return alt.layer(line, *marked(result.cheapest_settings, min(costs), "cheapest", ACCENT))
