"""Each group's results, with its mean and the mean's interval."""

import altair as alt
import pandas as pd

from labdb.analyses.describe.result import Description
from labdb.core.wording import percent
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import INK, Figure
from labdb.stats.groups import group_label, groups

_MOST_GROUPS = 60


def figures(result: Description, link: Link | None = None) -> dict[str, Figure]:
    if len(result.groups) > _MOST_GROUPS:
        return {}
    data, labels = result.data, [group_label(group.levels) for group in result.groups]
    header = data.fields[result.response].header
    x = alt.X("value:Q").scale(zero=False, padding=24, nice=False).axis(title=header)
    y = alt.Y("group:N").scale(domain=labels)
    y = y.axis(title=result.heading(*result.factors) or None, labels=bool(result.factors))
    points = pd.DataFrame({"value": data.frame[result.response], "specimen": data.specimens, "group": ""})
    for levels, rows in groups(data, result.factors):
        points.loc[rows, "group"] = group_label(levels)
    ends = [(group.mean, group.low, group.high) for group in result.groups]
    means = alt.Chart(pd.DataFrame(ends, columns=["value", "low", "high"], dtype=float).assign(group=labels))
    value = alt.Tooltip("value:Q", title=result.response, format=".6~r")
    layers = [
        means.mark_rule(color=INK, strokeWidth=2, yOffset=8).encode(alt.X("low:Q"), alt.X2("high:Q"), y),
        means.mark_point(color=INK, filled=True, size=70, opacity=1, yOffset=8).encode(x, y, tooltip=[value]),
    ]
    if not data.spread:
        single = point_chart(thinned(points, "value"), [value], link)
        layers.append(single.mark_circle(size=45, opacity=0.6, yOffset=-8).encode(x, y))
    has_intervals = any(group.low is not None for group in result.groups)
    intervals = f", with {percent(1 - result.alpha)} confidence intervals" if has_intervals else ""
    notes = [f"Dark marks: means{intervals}", *thinning_note(len(points))]
    figure = figure_of(layers, data.source, notes, height=90 + 48 * len(labels))
    return {"Means and their intervals": figure}
