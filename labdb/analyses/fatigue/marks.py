"""Failures and run-outs in a figure."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.reporting.points import Link, point_chart
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.groups import group_label

# From the edge of a point, towards longer lives.
_ARROW = "M1,0 L5,0 M3.6,-1 L5,0 L3.6,1"
_POINT_SIZE = 60


def outcome_points(sample: LifeSample) -> pd.DataFrame:
    labels = np.empty(len(sample.failed), object)
    for levels, rows in sample.groups:
        labels[rows] = group_label(levels)
    columns = {
        "load": sample.loads,
        "applied": sample.numbers(sample.load),
        "life": sample.numbers(sample.cycles),
        "count": sample.numbers(sample.count),
        "outcome": np.where(sample.failed, "failure", "run-out"),
        "group": labels,
        "specimen": sample.data.specimens,
    }
    return pd.DataFrame(columns, sample.data.frame.index)


def outcome_marks(points: pd.DataFrame, sample: LifeSample, link: Link | None) -> alt.Chart:
    """A point for each test. That of a run-out is hollow."""
    named = {"applied": sample.load, "life": sample.cycles, "count": sample.count}
    tooltips = [
        alt.Tooltip(f"{key}:Q", title=sample.data.fields[name].header, format=".10~r")
        for key, name in named.items()
        if name
    ]
    chart = point_chart(points, [*tooltips, alt.Tooltip("outcome:N", title="Outcome")], link)
    fill = alt.expr("datum.outcome == 'failure' ? 0.85 : 0")
    marks: alt.Chart = chart.mark_point(size=_POINT_SIZE, filled=True, opacity=1, fillOpacity=fill)
    return marks


def arrows(points: pd.DataFrame, sample: LifeSample, shape: alt.Shape | None = None) -> alt.LayerChart:
    """The outline of each run-out, its arrow, and how many lie on one spot."""
    runouts = points[points["outcome"] == "run-out"]
    counts = runouts.groupby(["group", "load", "life"], as_index=False)[["count"]].sum()
    # In an S-N plot several groups may share a spot, and their counts then stand side by side.
    place = counts.groupby(["load", "life"]).cumcount() if sample.has_slope else 0
    spots = alt.Chart(counts.assign(shift=23 + 14 * place))
    return alt.LayerChart(
        layer=[
            spots.mark_point(size=_POINT_SIZE, strokeWidth=1.5, opacity=1).encode(
                shape or alt.ShapeValue("circle")
            ),
            spots.mark_point(shape=_ARROW, size=_POINT_SIZE, strokeWidth=1.5, opacity=1),
            spots.transform_filter("datum.count > 1")
            .mark_text(align="left", dx=alt.expr("datum.shift"), fontSize=12)
            .encode(text="count:Q"),
        ]
    )
