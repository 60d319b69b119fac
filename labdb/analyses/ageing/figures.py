"""Retention against the ageing time with its curves, and the single results."""

import math
from collections.abc import Iterable, Iterator, Sequence

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.ageing.groups import AgedGroup, Prediction, Retention, predicted
from labdb.analyses.ageing.result import EXTRAPOLATED, AgeingResult
from labdb.core.names import join_header
from labdb.core.wording import percent
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.series import SHAPES, series
from labdb.reporting.theme import GRID, INK, MUTED, Figure

_STEPS = 80
_FURTHEST = 2.5
_SHARES = ["ratio", "low", "high"]


def figures(result: AgeingResult) -> dict[str, Figure]:
    return retention_figures(result) | result_figures(result)


def retention_figures(result: AgeingResult) -> dict[str, Figure]:
    return {
        f"Retention{part}": _retention(result, [result.groups[at] for at in own])
        for part, own in _parts(result)
    }


def result_figures(result: AgeingResult, link: Link | None = None) -> dict[str, Figure]:
    return {f"Results{part}": _results(result, own, link) for part, own in _parts(result)}


def _parts(result: AgeingResult) -> Iterator[tuple[str, list[int]]]:
    """The groups in sets that can be told apart, each with the end of its title. A factor parts them, if one can."""
    places = np.arange(len(result.groups))
    if len(places) <= len(SHAPES):
        yield "", places.tolist()
        return
    for factor in result.factors:
        levels = pd.Series([group.levels[factor] for group in result.groups])
        if levels.value_counts().max() <= len(SHAPES) and 2 * levels.nunique() <= len(places):
            for level in levels.unique():
                yield f", {result.name({factor: level})}", places[levels == level].tolist()
            return
    for own in np.array_split(places, math.ceil(len(places) / len(SHAPES))):
        yield f", groups {own[0] + 1} to {own[-1] + 1}", own.tolist()


def _time_axis(result: AgeingResult, end: float) -> alt.X:
    title = result.data.fields[result.time].header
    return alt.X("time:Q").scale(domain=[0, end], nice=False, padding=20).axis(title=title)


def _retention(result: AgeingResult, groups: Sequence[AgedGroup]) -> Figure:
    names, title = [result.name(group.levels) for group in groups], result.heading(*result.factors)
    last, end = max(group.last.time for group in groups), max(map(_end_of, groups))
    x, label = _time_axis(result, end), result.data.fields[result.response].label
    y = alt.Y("ratio:Q").scale(zero=False, padding=12).axis(title=join_header(f"retention of {label}", "%"))
    interval = (alt.Y("low:Q"), alt.Y2("high:Q"))
    by_point, by_line, colour = {}, {}, {}
    if result.factors:
        by_point, by_line = series("group", names, title), series("group", names, title, "line")
        by_line["strokeDash"] = by_line["strokeDash"].legend(None)  # A curve is known by its points.
        colour = {"color": by_point["color"].legend(symbolStrokeWidth=0)}
        by_point, by_line = by_point | colour, by_line | colour
    limit = alt.Chart(pd.DataFrame({"ratio": [100 * result.limit]}))
    layers, shown = [*_beyond(last, end, x), limit.mark_rule(color=MUTED).encode(y)], "Bars"
    if any(group.decay for group in groups):
        lines = _chart(names, (_curve(group, last) for group in groups))
        if len(groups) == 1:
            layers.append(lines.mark_area(opacity=0.15).encode(x, *interval, **colour))
            shown = "Bars and band"
        layers.append(lines.mark_line(strokeWidth=1.8).encode(x, y, **by_line))
    if any(group.predictions for group in groups):
        asked = _chart(names, (group.predictions for group in groups))
        layers.append(asked.mark_rule().encode(x, *interval, **colour))
    means = _chart(names, (group.retention for group in groups))
    tooltips = [alt.Tooltip(f"{name}:Q", format=".4~r") for name in ("time", *_SHARES)]
    layers += [
        means.mark_rule().encode(x, *interval, **colour),
        means.mark_point(filled=True, size=55, opacity=1).encode(x, y, tooltip=tooltips, **by_point),
    ]
    notes = [f"{shown}: {result.confidence} intervals. Level line: the limit of {percent(result.limit)}"]
    return figure_of(layers, result.data.source, notes)


def _chart(names: Sequence[str], of_groups: Iterable[Sequence[Retention | Prediction]]) -> alt.Chart:
    """In per cent."""
    rows = pd.DataFrame(
        vars(each) | {"group": name} for name, own in zip(names, of_groups, strict=True) for each in own
    )
    return alt.Chart(rows[["group", "time"]].join(100 * rows[_SHARES].astype(float)))


def _end_of(group: AgedGroup) -> float:
    """As far as its predictions, and its time to the limit unless that would squeeze the results into a corner."""
    life = 1.1 * (group.time_to_limit or 0)
    is_drawn = group.extrapolated and life <= _FURTHEST * group.last.time
    return max(group.last.time, life if is_drawn else 0, *(each.time for each in group.predictions))


def _beyond(last: float, end: float, x: alt.X) -> Iterator[alt.Chart]:
    if end > last:
        zone = alt.Chart(pd.DataFrame({"time": [last], "end": end, "name": EXTRAPOLATED}))
        yield zone.mark_rect(color=GRID, opacity=0.7).encode(x, x2="end:Q")
        label = zone.mark_text(y=4, dx=-4, align="right", baseline="top", color=INK, fontSize=12)
        yield label.encode(x="end:Q", text="name:N")


def _curve(group: AgedGroup, last: float) -> list[Prediction]:
    """Only what lies beyond the `last` test of all is marked, so a group with a shorter test ends with that."""
    if group.decay is None:
        return []
    origin, end = group.decay.best.origin, _end_of(group) if group.last.time == last else group.last.time
    times = origin + (end - origin) * np.linspace(0, 1, _STEPS) ** 2
    return [predicted(group.decay, time) for time in times]


def _results(result: AgeingResult, places: Sequence[int], link: Link | None) -> Figure:
    data, names = result.data, [result.name(result.groups[at].levels) for at in places]
    rows = pd.DataFrame(
        {"time": data.frame[result.time], "value": data.frame[result.response], "specimen": data.specimens}
    )
    points = pd.concat(
        rows.loc[result.rows_of[at]].assign(group=name) for at, name in zip(places, names, strict=True)
    )
    y = alt.Y("value:Q").scale(zero=False, padding=12).axis(title=data.fields[result.response].header)
    value = alt.Tooltip("value:Q", title=result.response, format=".6~r")
    by_group = series("group", names, result.heading(*result.factors)) if result.factors else {}
    single = point_chart(thinned(points, "value"), [value], link).mark_point(size=40)
    layers = [single.encode(_time_axis(result, points["time"].max()), y, **by_group)]
    return figure_of(layers, data.source, thinning_note(len(points)))
