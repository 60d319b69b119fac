"""Single results beside their basis values."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.basis.result import BasisResult
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import ACCENT, INK, MUTED, Figure
from labdb.stats.groups import group_label

# A lies below B, and B below the mean. So placed, their names keep apart however close the three are.
_MARKS: dict[str, dict[str, Any]] = {
    "mean": {"color": MUTED, "align": "left", "dy": -25},
    "B": {"color": INK, "dy": 26},
    "A": {"color": ACCENT, "align": "right", "dx": -1, "dy": -25},
}


def basis_figure(result: BasisResult, link: Link | None = None) -> Figure:
    """The results beside their mean and basis values. Each batch has its own line in its group's row."""
    data, field = result.data, result.data.fields[result.response]
    labels = [group_label(group.levels) for group in result.groups]
    points = pd.concat(
        pd.DataFrame({"value": group.results, "group": label})
        for group, label in zip(result.groups, labels, strict=True)
    ).assign(specimen=data.specimens, batch=data.frame[result.batch].astype("str") if result.batch else "")
    x = alt.X("value:Q").scale(zero=False, padding=24, nice=False).axis(title=field.header)
    y = (
        alt.Y("group:N")
        .scale(domain=labels)
        .axis(title=result.heading(*result.factors) or None, labels=bool(result.factors))
    )
    value = alt.Tooltip("value:Q", title=result.response, format=".6~r")
    marks = point_chart(_spread(thinned(points, "value")), [value], link)
    marks = marks.mark_circle(size=50, opacity=0.75, yOffset=alt.expr("datum.offset")).encode(x, y)
    if result.batch:
        batches = list(data.frame[result.batch].cat.categories)
        marks = marks.encode(alt.Color("batch:N").scale(domain=batches).legend(title=result.batch))
    layers = [marks]
    for name, style in _MARKS.items():
        values = [{"mean": each.mean, "B": each.b_basis, "A": each.a_basis}[name] for each in result.groups]
        chart = alt.Chart(
            pd.DataFrame({"group": labels, "value": values}, dtype=object).dropna().infer_objects()
        )
        chart = chart.encode(x, y, tooltip=[value])
        layers += [
            chart.mark_tick(color=style["color"], size=36, thickness=2, opacity=1),
            chart.mark_text(text=name, fontSize=12, **style),
        ]
    notes = ["A and B: the basis values", *thinning_note(len(points))]
    return figure_of(layers, data.source, notes, height=100 + 76 * len(labels))


def _spread(points: pd.DataFrame) -> pd.DataFrame:
    places, batches = pd.factorize(points["batch"], sort=True)
    return points.assign(offset=np.linspace(-14, 14, len(batches) + 2)[places + 1] * 1.4)


def figures(result: BasisResult) -> dict[str, Figure]:
    return {"Results and basis values": basis_figure(result)}
