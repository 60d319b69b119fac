"""Drawings to scale, and the few marks that the calculators' plots share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labdb.core.arrays import Floats
from labdb.joints.calculation import Span
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, INK, MUTED, Figure, finish

DASH = [5, 4]
PALE, STEEL = "#EEF1F4", "#C9D3DD"
LEGEND = alt.Legend(orient="top", columns=3)
_LONGEST_SIDE = 350


@dataclass(frozen=True)
class Canvas:
    """A millimetre is as long across as it is up, so a drawing has a size of its own and is never stretched."""

    x: Span
    y: Span
    titles: tuple[str, str] = ("x [mm]", "y [mm]")

    def place(self, chart: alt.Chart) -> alt.Chart:
        x, y = (alt.Scale(domain=list(ends), nice=False, zero=False) for ends in (self.x, self.y))
        placed: alt.Chart = chart.encode(
            alt.X("x:Q", scale=x, title=self.titles[0]).axis(grid=False, tickCount=6),
            alt.Y("y:Q", scale=y, title=self.titles[1]).axis(grid=False, tickCount=6),
        )
        return placed

    def lines(self, paths: Sequence[ArrayLike], **style: Any) -> alt.Chart:
        """Each path is rows of x and y. With a `fill`, they are areas."""
        frames = [
            pd.DataFrame(np.asarray(points), columns=["x", "y"]).reset_index(names="step").assign(path=number)
            for number, points in enumerate(paths)
        ]
        style = {
            "stroke": INK,
            "strokeWidth": 1,
            "filled": "fill" in style,
            "clip": True,
            "aria": False,
            **style,
        }
        chart = alt.Chart(pd.concat(frames)).mark_line(**style)
        return self.place(chart.encode(order="step:Q", detail="path:N"))

    def words(self, text: str, x: float, y: float, **style: Any) -> alt.Chart:
        chart = alt.Chart(pd.DataFrame({"x": [x], "y": [y], "text": [text]}))
        return self.place(chart.mark_text(**{"fontSize": 12, "color": INK, **style}).encode(text="text:N"))

    def drawn(self, layers: Sequence[alt.Chart]) -> Figure:
        width, height = self.x[1] - self.x[0], self.y[1] - self.y[0]
        pixels = _LONGEST_SIDE / max(width, height)
        return finish(
            alt.LayerChart(layer=list(layers), width=width * pixels, height=height * pixels, autosize="pad")
        )


def circle(radius: float, x: float = 0, y: float = 0, points: int = 49) -> Floats:
    angles = np.linspace(0, 2 * np.pi, points)
    return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])


def rectangle(x: Span, y: Span) -> Floats:
    return np.array([(x[0], y[0]), (x[1], y[0]), (x[1], y[1]), (x[0], y[1]), (x[0], y[0])], dtype=np.float64)


def legend(names: Sequence[str], colours: Sequence[str] = CATEGORY_COLOURS) -> alt.Color:
    """For the column `series`."""
    scale = alt.Scale(domain=list(names), range=list(colours[: len(names)]))
    return alt.Color("series:N", scale=scale, title=None, legend=LEGEND)


def curves(
    series: Mapping[str, tuple[ArrayLike, ArrayLike]], x: str | alt.X, y: str, **style: Any
) -> alt.Chart:
    """A line through the two coordinates of each series, on axes with these titles. A NaN breaks it."""
    across, up = alt.X("x:Q", title=x) if isinstance(x, str) else x, alt.Y("y:Q", title=y)
    frames = [
        pd.DataFrame({"x": np.asarray(a), "y": np.asarray(b), "series": name})
        for name, (a, b) in series.items()
    ]
    chart: alt.Chart = alt.Chart(pd.concat(frames), height=HEIGHT).mark_line(**style).encode(across, up)
    return chart.encode(legend(list(series))) if len(series) > 1 else chart


def marked(x: float, y: float, text: str, colour: str, **style: Any) -> list[alt.Chart]:
    """One point with its label."""
    chart = alt.Chart(pd.DataFrame({"x": [x], "y": [y], "text": [text]})).encode(x="x:Q", y="y:Q")
    label = chart.mark_text(**{"dy": -14, "fontSize": 12, "color": colour, **style}).encode(text="text:N")
    return [chart.mark_point(filled=True, size=90, opacity=1, color=colour), label]


def levels(values: Mapping[str, float], *, on_the_right: bool = False) -> list[alt.Chart]:
    """Labelled lines across a plot."""
    chart = alt.Chart(pd.DataFrame({"text": list(values), "y": list(values.values())})).encode(y="y:Q")
    place: dict[str, Any] = (
        {"align": "right", "x": "width", "dx": -4} if on_the_right else {"align": "left", "x": 0, "dx": 4}
    )
    label = chart.mark_text(dy=-7, fontSize=12, color=MUTED, **place).encode(text="text:N")
    return [chart.mark_rule(color=MUTED, strokeDash=DASH), label]
