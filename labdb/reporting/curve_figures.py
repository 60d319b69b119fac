"""Curves as lines, one or several overlaid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import altair as alt
import pandas as pd

from labdb.core import units
from labdb.core.arrays import Floats
from labdb.core.curve import Channel, Curve, Quantity
from labdb.core.errors import InputError, quoted
from labdb.core.names import join_header
from labdb.core.table import Source
from labdb.core.wording import listed
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, Figure, finish
from labdb.reporting.traces import Trace, points_of, trace_lines

_DEFAULT_X: tuple[Quantity, ...] = ("travel", "strain", "extension", "time", "position", "frequency")
_DEFAULT_Y: tuple[Quantity, ...] = ("force", "stress", "acceleration")


@dataclass(frozen=True)
class CurveAxis:
    title: str
    channels: list[Channel]
    """One for each curve."""

    def in_one_unit(self, values: "pd.Series[float]") -> Floats:
        """Convert the values of the curve whose number names them to the first curve's unit."""
        return units.convert(values, self.channels[cast(int, values.name)].unit, self.channels[0].unit)


def curve_figure(
    curves: Sequence[Curve], x: str | None = None, y: str | None = None, source: Source | None = None
) -> Figure:
    """`x` and `y` are channel names or quantities such as `time`. Units are those of the first curve."""
    if not curves:
        raise InputError("There is no curve to draw.", code="no curves")
    across, up = shared_axes(curves, x, y)
    pairs = zip(curves, across.channels, up.channels, strict=True)
    points = points_of([Trace(curve.name, xs.values, ys.values) for curve, xs, ys in pairs])
    # Exact conversion is slow, so it waits until the points are few.
    for column, axis in (("x", across), ("y", up)):
        points[column] = points.groupby("line")[column].transform(axis.in_one_unit)
    chart = trace_lines(points, across.title, up.title).properties(height=HEIGHT)
    if len(curves) > len(CATEGORY_COLOURS):
        chart = chart.encode(opacity=alt.value(0.5))  # Colours would repeat, so the tooltip names the curve.
    elif len(curves) > 1:
        chart = chart.encode(color=alt.Color("curve:N", title=None, sort=None))
    return finish(chart, source)


def shared_axes(curves: Sequence[Curve], x: str | None, y: str | None) -> tuple[CurveAxis, CurveAxis]:
    """The channel of each curve that goes across, and the one that goes up."""
    across = _axis(curves, x, _DEFAULT_X, None)
    return across, _axis(curves, y, _DEFAULT_Y, across)


def _channel(curve: Curve, wanted: str) -> Channel | None:
    named = (each for each in curve.channels if wanted in (each.name, join_header(each.name, each.unit)))
    return next(named, None) or next((each for each in curve.channels if each.quantity == wanted), None)


def _axis(
    curves: Sequence[Curve], wanted: str | None, defaults: Sequence[str], other: CurveAxis | None
) -> CurveAxis:
    """By default, the first quantity that every curve has in units that convert, or else a shared channel."""
    choices = [wanted] if wanted else [*defaults, *(each.name for each in curves[0].channels)]
    for choice in choices:
        channels = [channel for curve in curves if (channel := _channel(curve, choice))]
        if len(channels) < len(curves) or (other and not wanted and channels[0] is other.channels[0]):
            continue
        unit = channels[0].unit
        if all(units.convertible(channel.unit, unit) for channel in channels):
            is_one_name = len({channel.name for channel in channels}) == 1
            return CurveAxis(
                join_header(channels[0].name if is_one_name else choice.capitalize(), unit), channels
            )
    raise InputError(_why_no_axis(curves, wanted), code="no shared channel")


def _why_no_axis(curves: Sequence[Curve], wanted: str | None) -> str:
    if wanted is None:
        return "These curves do not share two channels in like units. Draw them one at a time."
    lacking = next((curve for curve in curves if _channel(curve, wanted) is None), None)
    if lacking is None:
        return f"These curves hold {quoted(wanted)} in unlike units. Draw them one at a time."
    names = listed(quoted(channel.name) for channel in lacking.channels)
    return f"Curve {quoted(lacking.name)} has no channel {quoted(wanted)}. Its channels are {names}."
