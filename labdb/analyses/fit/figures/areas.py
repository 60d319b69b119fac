"""Areas and lines at given levels of a grid, as plain tables that Vega-Lite can draw."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from contourpy import contour_generator

from labdb.analyses.fit.figures.slices import DASH, Cut, Symbol
from labdb.core.arrays import Floats
from labdb.reporting.contour_paths import area_between, path
from labdb.reporting.theme import MUTED

_STEPS = 61
HEIGHT = 480
_VEIL = "#F0F1F3"
VEIL_KEY = Symbol("square", _VEIL, MUTED, size=140, dashes=DASH)
# Points on the edge of the tested region belong to it.
_EDGE = -1e-6


class Plane:
    """The grid over two numeric factors."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut
        self.x, self.y, self.settings = cut.grid(_STEPS)

    def area(self, values: Floats, low: float, high: float) -> pd.DataFrame:
        return area_between(self.x, self.y, self._on_grid(values), low, high)

    def lines(self, values: Floats, levels: Sequence[float]) -> pd.DataFrame:
        """A `path` for each piece of each `level`'s line."""
        generator: Any = contour_generator(self.x, self.y, self._on_grid(values), line_type="Separate")
        pieces = [(level, line) for level in levels for line in generator.lines(level)]
        paths = [path(line).assign(level=level, path=number) for number, (level, line) in enumerate(pieces)]
        return pd.concat(paths or [path(np.empty((0, 2))).assign(level=0.0, path=0)], ignore_index=True)

    def place(self, chart: alt.Chart) -> alt.Chart:
        """Put the `x` and `y` of a chart on the axes."""
        across, up = (self.cut.title(axis.name) for axis in self.cut.axes)
        x, y = (
            alt.Scale(domain=[ends[0], ends[-1]], nice=False, zero=False, padding=9)
            for ends in (self.x, self.y)
        )
        placed: alt.Chart = chart.encode(
            alt.X("x:Q", scale=x, title=[across, *self.cut.notes()]).axis(grid=False),
            alt.Y("y:Q", scale=y, title=up).axis(grid=False),
        )
        return placed

    def filled(self, paths: pd.DataFrame, **style: Any) -> alt.Chart:
        return self.place(alt.Chart(paths).mark_line(filled=True, aria=False, **style).encode(order="step:Q"))

    def stroked(self, paths: pd.DataFrame, **style: Any) -> alt.Chart:
        chart = alt.Chart(paths).mark_line(aria=False, **style)
        return self.place(chart.encode(order="step:Q", detail="path:N"))

    def veil(self, clearance: Floats) -> list[alt.Chart]:
        """Pale over whatever lies outside the tested region. Nothing, if none does."""
        if clearance.min() >= _EDGE:
            return []
        return [
            self.filled(self.area(clearance, clearance.min() - 1, _EDGE), fill=_VEIL, fillOpacity=0.62),
            self.stroked(self.lines(clearance, [_EDGE]), color=MUTED, strokeDash=DASH, strokeWidth=1.2),
        ]

    def labels(self, lines: pd.DataFrame, avoid: pd.DataFrame) -> pd.DataFrame:
        """A place on each line that is clear of the edges, of the points to `avoid` and of other labels."""
        corner, size = np.array([self.x[0], self.y[0]]), np.array([np.ptp(self.x), np.ptp(self.y)])
        taken = (avoid[["x", "y"]].drop_duplicates().to_numpy(np.float64)[:60] - corner) / size
        placed, rows = np.empty((0, 2)), []
        for _, line in lines.groupby("path"):
            places = (line[["x", "y"]].to_numpy() - corner) / size
            to_edge = np.minimum(places, 1 - places).min(axis=1)
            room = np.minimum(2 * to_edge, _distance(places, placed))
            best = int(
                np.argmax(np.minimum(np.minimum(room, 2 * _distance(places, taken)), 0.14) + 0.01 * to_edge)
            )
            if room[best] > 0.045:
                placed = np.vstack([placed, places[best]])
                rows.append(line.index[best])
        return lines.loc[rows]

    def written(self, labels: pd.DataFrame, colour: str) -> list[alt.Chart]:
        """The column `text`, with a white halo that keeps it legible on any colour."""
        chart = self.place(alt.Chart(labels).encode(text="text:N"))
        halo = chart.mark_text(fontSize=12, stroke="white", strokeWidth=4.5, strokeJoin="round", aria=False)
        return [halo, chart.mark_text(fontSize=12, color=colour)]

    def _on_grid(self, values: Floats) -> Floats:
        return values.reshape(len(self.y), len(self.x))


def _distance(places: Floats, others: Floats) -> Floats:
    nearest: Floats = np.linalg.norm(places[:, None] - others, axis=2).min(axis=1, initial=1)
    return nearest
