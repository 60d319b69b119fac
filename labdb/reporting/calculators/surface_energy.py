"""The Owens–Wendt line of one surface."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.core.table import Source
from labdb.methods.surface_energy import UNIT, SurfaceEnergy
from labdb.reporting.points import figure_of
from labdb.reporting.theme import INK, MUTED, PRIMARY, Figure


def surface_energy_figures(result: SurfaceEnergy) -> dict[str, Figure]:
    return {"Owens–Wendt line": owens_wendt_figure(result)}


def owens_wendt_figure(energy: SurfaceEnergy, source: Source | None = None) -> Figure:
    """Each liquid with the standard uncertainty of its mean. The line starts at √γsᵈ and rises by √γsᵖ."""
    liquids = pd.DataFrame(
        {
            "liquid": each.liquid.name,
            "x": each.x,
            "y": each.y,
            "low": each.y - each.y_uncertainty,
            "high": each.y + each.y_uncertainty,
        }
        for each in energy.drops
    )
    ends = np.array([0, 1.15 * liquids["x"].max()])
    line = pd.DataFrame({"x": ends, "y": energy.dispersive_root + energy.polar_root * ends})
    x = alt.X("x:Q", title="√(polar / dispersive) of the liquid")
    title = ["γ (1 + cos θ) / (2 √dispersive)", f"[√({UNIT})]"]
    y = alt.Y("y:Q", title=title)
    points = alt.Chart(liquids)
    # The line rises, so a name is clear of it below and to the right, or above and to the left.
    is_left = f"datum.x < {ends[1] / 2}"
    side, offset = alt.expr(f"{is_left} ? 'left' : 'right'"), alt.expr(f"{is_left} ? 14 : -12")
    layers = [
        alt.Chart(line).mark_line(color=MUTED, strokeWidth=1.2).encode(x, y),
        points.mark_rule(color=PRIMARY).encode(x, alt.Y("low:Q", title=title), y2="high:Q"),
        points.mark_circle(size=60, opacity=1).encode(x, y),
        points.mark_text(align=side, dy=offset, color=INK, fontSize=12).encode(x, y, text="liquid:N"),
    ]
    return figure_of(
        layers,
        source,
        ["Intercept²: the dispersive part. Slope²: the polar part", f"Liquid constants: {energy.constants}"],
    )
