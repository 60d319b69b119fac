"""Retention against the ageing time with its curves, and the single results."""

from collections.abc import Iterator, Sequence

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.ageing.groups import AgedGroup, predicted
from labdb.analyses.ageing.result import EXTRAPOLATED, AgeingResult
from labdb.core.names import join_header
from labdb.core.wording import percent
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.series import SHAPES, series
from labdb.reporting.theme import GRID, INK, MUTED, Figure

_STEPS = 80
_DODGE = 5


def figures(result: AgeingResult) -> dict[str, Figure]:
    return retention_figures(result) | result_figures(result)


def retention_figures(result: AgeingResult) -> dict[str, Figure]:
    return {
        f"Retention{part}": _retention(result, [result.groups[at] for at in own])
        for part, own in _parts(result)
    }


def result_figures(result: AgeingResult, link: Link | None = None) -> dict[str, Figure]:
    return {f"Results{part}": _results(result, own, link) for part, own in _parts(result)}


def _parts(result: AgeingResult) -> Iterator[tuple[str, range]]:
    """The groups by eights, as no more can be told apart, each with the end of its title."""
    count = len(result.groups)
    for first in range(0, count, len(SHAPES)):
        own = range(first, min(first + len(SHAPES), count))
        yield f", groups {own[0] + 1} to {own[-1] + 1}" if len(own) < count else "", own


def _time_axis(result: AgeingResult, end: float) -> alt.X:
    title = result.data.fields[result.time].header
    return alt.X("time:Q").scale(domain=[0, end], nice=False, padding=20).axis(title=title)


def _dodged(names: Sequence[str]) -> alt.ExprRef:
    """Groups that were tested at the same time stand a little apart, so that their bars do not hide each other."""
    return alt.expr(f"(datum.place - {(len(names) - 1) / 2}) * {_DODGE}")


def _retention(result: AgeingResult, groups: Sequence[AgedGroup]) -> Figure:
    names = [result.name(group.levels) for group in groups]
    last = max(group.last.time for group in groups)
    end = max(map(_end_of, groups))
    x = _time_axis(result, end)
    label = result.data.fields[result.response].label
    y = alt.Y("ratio:Q").scale(zero=False, padding=12).axis(title=join_header(f"retention of {label}", "%"))
    means = pd.DataFrame(
        vars(each) | {"group": names[at], "place": at}
        for at, group in enumerate(groups)
        for each in group.retention
    )
    shares = ["ratio", "low", "high"]
    means[shares] = 100 * means[shares].astype(float)
    marks, title = alt.Chart(means), result.heading(*result.factors)
    by_point, by_line = (
        series("group", names, title, mark) if result.factors else {} for mark in ("point", "line")
    )
    colour = {"color": by_point["color"]} if by_point else {}
    limit = alt.Chart(pd.DataFrame({"ratio": [100 * result.limit], "name": f"limit {percent(result.limit)}"}))
    tooltips = [alt.Tooltip(f"{name}:Q", format=".4~r") for name in ("time", *shares)]
    layers = [
        *_beyond(last, end, x),
        limit.mark_rule(color=MUTED).encode(y),
        limit.mark_text(x=4, dy=4, align="left", baseline="top", color=MUTED, fontSize=12).encode(
            y, text="name:N"
        ),
    ]
    notes = [f"Bars: {result.confidence} intervals"]
    if len(curves := pd.DataFrame(_curves(groups, names))):
        lines = alt.Chart(curves)
        if len(groups) == 1:
            layers.append(lines.mark_area(opacity=0.15).encode(x, alt.Y("low:Q"), alt.Y2("high:Q"), **colour))
            notes = [f"Bars and band: {result.confidence} intervals"]
        layers.append(lines.mark_line(strokeWidth=1.8).encode(x, y, **by_line))
    offset = _dodged(names)
    layers += [
        marks.mark_rule(xOffset=offset, x2Offset=offset).encode(
            x, alt.Y("low:Q"), alt.Y2("high:Q"), **colour
        ),
        marks.mark_point(filled=True, size=70, opacity=1, xOffset=offset).encode(
            x, y, tooltip=tooltips, **by_point
        ),
    ]
    return figure_of(layers, result.data.source, notes)


def _end_of(group: AgedGroup) -> float:
    """The longest time for which the group has a result or an estimate."""
    return max(
        group.last.time,
        1.1 * (group.time_to_limit or 0) * group.extrapolated,
        *(each.time for each in group.predictions),
    )


def _beyond(last: float, end: float, x: alt.X) -> Iterator[alt.Chart]:
    if end > last:
        zone = alt.Chart(pd.DataFrame({"time": [last], "end": end, "name": EXTRAPOLATED}))
        yield zone.mark_rect(color=GRID, opacity=0.7).encode(x, x2="end:Q")
        yield zone.mark_text(y=4, dx=-4, align="right", baseline="top", color=INK, fontSize=12).encode(
            x="end:Q", text="name:N"
        )


def _curves(groups: Sequence[AgedGroup], names: Sequence[str]) -> Iterator[dict[str, float | str]]:
    last = max(group.last.time for group in groups)
    for group, name in zip(groups, names, strict=True):
        if group.decay:
            # Only what lies beyond all tests is marked, so a group with a shorter test ends with that.
            origin, end = (
                group.decay.best.origin,
                _end_of(group) if group.last.time == last else group.last.time,
            )
            for time in origin + (end - origin) * np.linspace(0, 1, _STEPS) ** 2:
                at = predicted(group.decay, time)
                yield {
                    "group": name,
                    "time": time,
                    "ratio": 100 * at.ratio,
                    "low": 100 * at.low,
                    "high": 100 * at.high,
                }


def _results(result: AgeingResult, places: Sequence[int], link: Link | None) -> Figure:
    data, names = result.data, [result.name(result.groups[at].levels) for at in places]
    rows = pd.DataFrame(
        {"time": data.frame[result.time], "value": data.frame[result.response], "specimen": data.specimens}
    )
    points = pd.concat(
        rows.loc[result.rows_of[at]].assign(group=name, place=place)
        for place, (at, name) in enumerate(zip(places, names, strict=True))
    )
    y = alt.Y("value:Q").scale(zero=False, padding=12).axis(title=data.fields[result.response].header)
    value = alt.Tooltip("value:Q", title=result.response, format=".6~r")
    by_group = series("group", names, result.heading(*result.factors)) if result.factors else {}
    single = point_chart(thinned(points, "value"), [value], link).mark_point(size=40, xOffset=_dodged(names))
    layers = [single.encode(_time_axis(result, points["time"].max()), y, **by_group)]
    return figure_of(layers, data.source, thinning_note(len(points)))
