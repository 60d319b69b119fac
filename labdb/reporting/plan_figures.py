"""Where a plan's runs lie."""

from typing import Any

import altair as alt
import pandas as pd

from labdb.reporting.points import figure_of
from labdb.reporting.theme import PRIMARY, Figure

_MARGIN = 24


def plan_figure(runs: pd.DataFrame, x: str, y: str) -> Figure:
    """A mark for each setting of two factors. Where several runs share one, it says how many."""
    points = runs[[x, y]].set_axis(["x", "y"], axis=1).value_counts().rename("runs").reset_index()
    is_repeated = points["runs"].max() > 1
    chart = alt.Chart(points).encode(
        x=alt.X(**_axis("x", runs[x])),
        y=alt.Y(**_axis("y", runs[y])),
        tooltip=[
            alt.Tooltip("x:N", title=x),
            alt.Tooltip("y:N", title=y),
            alt.Tooltip("runs:Q", title="Runs"),
        ],
    )
    layers = [chart.mark_circle(size=420 if is_repeated else 70, color=PRIMARY, opacity=1)]
    if is_repeated:
        layers.append(chart.mark_text(color="white", fontSize=12).encode(text="runs:Q"))
    note = ["Each number counts the runs at a point"] if is_repeated else []
    return figure_of(layers, None, note)


def _axis(column: str, settings: "pd.Series[Any]") -> dict[str, Any]:
    title = str(settings.name)
    if not pd.api.types.is_numeric_dtype(settings):
        return {"shorthand": f"{column}:N", "title": title, "axis": alt.Axis(labelAngle=0, grid=True)}
    scale = alt.Scale(zero=False, nice=False, padding=_MARGIN)
    return {"shorthand": f"{column}:Q", "title": title, "scale": scale}
