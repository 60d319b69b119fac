"""The mean roughness of each series, or measured profiles."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.roughness.result import ProfileResult
from labdb.analyses.surface_treatment.figures import each_by_series
from labdb.analyses.surface_treatment.result import SeriesResult
from labdb.core.table import Source
from labdb.methods.roughness import Profile
from labdb.reporting.points import figure_of
from labdb.reporting.theme import INK, MUTED, Figure
from labdb.reporting.traces import Trace, points_of

_PROFILE = "#56B4E9"


def figures(result: SeriesResult | ProfileResult) -> dict[str, Figure]:
    if isinstance(result, ProfileResult):
        return {f"Profile of {each.name}": profile_figure(each) for each in result.profiles}
    return each_by_series(result)


def profile_figure(profile: Profile, source: Source | None = None) -> Figure:
    """The levelled profile and its mean line, with the bounds of the sampling lengths."""
    lines = {"profile": profile.height, "mean line": profile.mean_line}
    frame = points_of([Trace(name, profile.position, heights) for name, heights in lines.items()])
    bounds = profile.position[0] + profile.cutoff_mm * np.arange(profile.sampling_lengths + 1)
    x = alt.X(
        "x:Q", title="position [mm]", scale=alt.Scale(zero=False, nice=False), axis=alt.Axis(grid=False)
    )
    scale = alt.Scale(domain=list(lines), range=[_PROFILE, INK])
    colour = alt.Color("curve:N", title=None, scale=scale, legend=alt.Legend(orient="bottom"))
    widths = alt.StrokeWidth("curve:N", legend=None).scale(domain=list(lines), range=[1, 2])
    layers = [
        alt.Chart(frame).mark_line().encode(x, alt.Y("y:Q", title="height [µm]"), colour, strokeWidth=widths),
        alt.Chart(pd.DataFrame({"x": bounds})).mark_rule(color=MUTED, strokeWidth=0.7).encode(x),
    ]
    return figure_of(layers, source, ["Upright lines: the ends of the sampling lengths"])
