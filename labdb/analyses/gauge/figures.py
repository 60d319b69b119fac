"""Each part's results by operator, and the sources of their scatter."""

import altair as alt
import pandas as pd

from labdb.analyses.gauge.result import GaugeStudy
from labdb.core.wording import percent
from labdb.reporting.points import figure_of, thinned, thinning_note
from labdb.reporting.series import SHAPES, series
from labdb.reporting.theme import Figure
from labdb.reporting.variance_figure import variance_figure
from labdb.stats.quality.gauge import GAUGE, PART, REPEATABILITY, REPRODUCIBILITY

_MOST_PARTS = 60


def figures(result: GaugeStudy) -> dict[str, Figure]:
    shown = [
        each
        for each in result.variance_components
        if each.source in (GAUGE, REPEATABILITY, REPRODUCIBILITY, PART)
    ]
    sources = variance_figure(
        shown, result.units[result.response], percent(1 - result.alpha), result.data.source
    )
    results = {"Results by part": _results(result)} if result.parts <= _MOST_PARTS else {}
    return {**results, "Sources of scatter": sources}


def _results(result: GaugeStudy) -> Figure:
    data = result.data
    frame = data.frame.sort_values(
        [result.operator, result.part] if result.design == "nested" and result.operator else result.part
    )
    points = pd.DataFrame({"value": frame[result.response], "part": frame[result.part].astype("str")})
    channels, tooltips = {}, [alt.Tooltip("value:Q", title=result.response, format=".6~r")]
    if result.operator:
        points["operator"], levels = (
            frame[result.operator].astype("str"),
            frame[result.operator].cat.categories.tolist(),
        )
        tooltips.append(alt.Tooltip("operator:N", title=result.operator))
        if len(levels) <= len(SHAPES):
            channels = series("operator", levels, data.fields[result.operator].label)
        if result.design == "crossed":
            channels["xOffset"] = alt.XOffset("operator:N").scale(domain=levels)
        elif points["part"].nunique() < result.parts:
            points["part"] = points["operator"] + " " + points["part"]
    parts = points["part"].unique().tolist()
    x = alt.X("part:N").scale(type="band", domain=parts, paddingInner=0.35)
    is_short = len(parts) * max(map(len, parts)) <= 30
    x = x.axis(title=data.fields[result.part].label, labelAngle=0 if is_short else -90)
    y = (
        alt.Y("value:Q")
        .scale(zero=False, nice=False, padding=14)
        .axis(title=data.fields[result.response].header)
    )
    marks = alt.Chart(thinned(points, "value")).mark_point(size=36, strokeWidth=1.3, opacity=0.9)
    return figure_of(
        [marks.encode(x, y, tooltip=tooltips, **channels)], data.source, thinning_note(len(points)), 300
    )
