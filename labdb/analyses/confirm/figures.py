"""The new runs and their mean, against the interval of the saved model."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from labdb.analyses.confirm.result import Confirmation, Point
from labdb.analyses.fit.figures.slices import Symbol, keyed
from labdb.core.wording import significant
from labdb.reporting.points import Link, point_chart, thinned
from labdb.reporting.theme import ACCENT, INK, MUTED, PRIMARY, Figure, as_title, finish

_MOST_SETTINGS = 30
_BAND = "#CFE3F1"
_MEANS = {True: ("Mean, inside", "diamond", INK), False: ("Mean, outside", "cross", ACCENT)}


def figures(result: Confirmation, link: Link | None = None) -> dict[str, Figure]:
    """One for each response."""
    return {
        f"New runs of {response} against the saved model": _figure(
            result, [point for point in result.points if point.response == response], link
        )
        for response in result.rows.by_response
    }


def _figure(result: Confirmation, points: Sequence[Point], link: Link | None) -> Figure:
    fields, response = result.fields, points[0].response
    notes = [as_title(f"Settings: {'; '.join(fields[name].header for name in points[0].at)}")]
    if len(points) > _MOST_SETTINGS:
        notes.append(f"{_MOST_SETTINGS} of {len(points)} settings shown, the misses first")
        points = sorted(points, key=lambda point: point.inside)[:_MOST_SETTINGS]
    labels = [
        point.named(
            "; ".join(each if isinstance(each, str) else significant(each, 8) for each in point.at.values())
        )
        for point in points
    ]
    means = pd.DataFrame(
        {
            name: [getattr(point, name) for point in points]
            for name in ("mean", "predicted", "low", "high", "inside")
        }
    ).assign(setting=labels)
    runs = pd.concat(point.results.assign(setting=label) for point, label in zip(points, labels, strict=True))
    header = as_title(fields[response].header)

    def along(name: str) -> alt.X:
        return alt.X(f"{name}:Q", title=[header, *notes]).scale(zero=False, padding=24, nice=False)

    y = alt.Y("setting:N", title=None).scale(domain=labels)
    tips = [alt.Tooltip(f"{name}:Q", format=".5~r") for name in ("mean", "predicted", "low", "high")]
    chart = alt.Chart(means).encode(y, tooltip=tips)
    single = point_chart(
        thinned(runs, "value"), [alt.Tooltip("value:Q", title=response, format=".6~r")], link
    )
    layers = [
        chart.mark_bar(color=_BAND, size=30).encode(along("low"), alt.X2("high:Q")),
        chart.mark_tick(color=PRIMARY, thickness=2.5, size=30, opacity=1).encode(along("predicted")),
        single.mark_point(color=MUTED, size=40, yOffset=-8).encode(along("value"), y),
    ]
    key = {
        f"{significant(100 * result.confidence)} % interval of the mean": Symbol.patch(_BAND),
        "Predicted": Symbol.line(PRIMARY),
        "New run": Symbol(stroke=MUTED, size=40),
    }
    for is_inside, (label, shape, colour) in _MEANS.items():
        if len(some := means[means["inside"] == is_inside]):
            marks = chart.properties(data=some).mark_point(
                shape=shape, filled=True, color=colour, size=130, opacity=1, yOffset=6
            )
            layers.append(marks.encode(along("mean")))
            key[label] = Symbol(shape, colour, colour, size=130)
    figure = keyed(layers, key, 130 + 16 * len(notes) + 46 * len(labels), orient="right")
    source = result.rows.by_response[response].source
    return finish(figure, source if source.is_simulated else result.rows.study)
