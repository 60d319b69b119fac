"""What figures of a surface share: a cut through its factors, with the rest held.

Columns of figure data have fixed names. Users' names appear only as values and titles.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.fit.result import SurfaceResult
from labdb.analyses.fit.view import check_axes
from labdb.core.arrays import Floats, Mask
from labdb.core.wording import listed
from labdb.reporting.points import Link, point_chart, thinned, thinning_note
from labdb.reporting.series import SHAPES
from labdb.reporting.theme import INK, MUTED, as_title
from labdb.stats.design.factors import Factor, NumericFactor, Settings, Value, find_factor, spread_out

Held = Mapping[str, object] | None
Side = Literal["bottom", "right"]

AT_HELD = "Measured at these settings"
ELSEWHERE = "Measured at other settings"
EXTRAPOLATED = "Extrapolated"
# A run counts as made at a value when it is within this share of the factor's range.
NEAR = 0.02
DASH = [5, 4]


@dataclass(frozen=True)
class Symbol:
    """A sample in a figure's key."""

    shape: str = "circle"
    fill: str = "white"
    stroke: str = INK
    stroke_width: float = 1
    size: float = 70
    opacity: float = 1
    dashes: Sequence[int] = ()

    @classmethod
    def patch(cls, colour: str, opacity: float = 1) -> "Symbol":
        return cls("square", colour, colour, size=160, opacity=opacity)

    @classmethod
    def line(cls, colour: str, dashes: Sequence[int] = (), width: float = 2) -> "Symbol":
        return cls("stroke", stroke=colour, stroke_width=width, size=400, dashes=dashes)


@dataclass(frozen=True)
class Cut:
    result: SurfaceResult
    axes: tuple[Factor, ...]
    held: dict[str, Value]

    def title(self, name: str) -> str:
        return as_title(self.result.data.fields[name].header)

    def settings(self, *values: Any) -> Settings:
        """With these values along the axes."""
        along = dict(zip((axis.name for axis in self.axes), values, strict=True))
        return self.result.surface.through_corners(spread_out(self.held | along))

    def grid(self, count: int) -> tuple[Floats, Floats, Settings]:
        """Steps along two axes, and the settings of their grid, row by row."""
        x, y = (axis.steps(count) for axis in self.axes)
        return x, y, self.settings(*(each.ravel() for each in np.meshgrid(x, y)))

    def factor(self, name: str) -> Factor:
        return find_factor(self.result.factors, name)

    def runs_near(self, name: str, value: Value) -> Mask:
        return is_near(self.factor(name), self.result.data.frame[name].to_numpy(), value)

    def runs(self) -> pd.DataFrame:
        """`x` (and `y`), `value`, `place` and `others` (the held factors' values), with those held on top."""
        frame, count = self.result.data.frame, self.result.n
        at_held = np.all(
            [np.ones(count, bool), *(self.runs_near(*each) for each in self.held.items())], axis=0
        )
        runs = self.result.runs.filter(["specimen", "residual"]).assign(
            **{name: frame[axis.name].to_numpy() for name, axis in zip("xy", self.axes, strict=False)},
            value=frame[self.result.response],
            place=np.where(at_held, AT_HELD, ELSEWHERE),
        )
        runs = thinned(runs, "residual").sort_values("place", kind="stable")
        others = frame.loc[runs.index, list(self.held)].to_numpy(object)
        return runs.assign(others=[self.described(dict(zip(self.held, row, strict=True))) for row in others])

    def described(self, values: Mapping[str, Value]) -> str:
        fields = self.result.data.fields
        return listed(f"{fields[name].label} = {self.factor(name).shown(at)}" for name, at in values.items())

    def notes(self) -> list[str]:
        """Lines for below a figure, so that it says what was held wherever it goes."""
        held = [self.described({name: value}) for name, value in self.held.items()]
        lines = [", ".join(held[start : start + 3]) for start in range(0, len(held), 3)]
        notes = [as_title(f"Held: {line}") for line in lines]
        if self.result.blocks:
            notes.append(as_title(f"The model is for the average {listed(self.result.blocks)}"))
        if self.result.surface.region.curved:
            shift = self.result.curvature.shift if self.result.curvature else None
            where = self.result.surface.offset(shift) if shift else "off"
            notes.append(as_title(f"The surface through the corners. The centre points lie {where} it"))
        return [*notes, *thinning_note(self.result.n)]

    def points(self, runs: pd.DataFrame, link: Link | None) -> alt.Chart:
        titles = dict(zip("xy", (self.title(axis.name) for axis in self.axes), strict=False))
        titles["value"] = self.title(self.result.response)
        titles |= {"others": "Other settings"} if self.held else {}

        return point_chart(
            runs, [alt.Tooltip(f"{field}:N", title=title) for field, title in titles.items()], link
        )


def cut(result: SurfaceResult, names: Sequence[str], held: Held, *, numeric: bool = False) -> Cut:
    """A factor that `held` does not name stays at its tested level nearest the middle, or its first."""
    axes = tuple(find_factor(result.factors, name) for name in names)
    check_axes(axes, spans_map=numeric)
    return Cut(
        result, axes, {name: at for name, at in result.surface.held(held).items() if name not in names}
    )


def is_near(factor: Factor, values: Any, value: Value) -> Mask:
    if isinstance(factor, NumericFactor):
        return np.asarray(np.abs(values - float(value)) <= NEAR * (factor.high - factor.low))
    return np.asarray(values == value)


def _key_entry(label: str, symbol: Symbol, orient: Side) -> alt.Chart:
    """An invisible layer whose legend is one symbol and its label."""
    legend = alt.Legend(
        title=None,
        orient=orient,
        clipHeight=16,
        symbolOpacity=symbol.opacity,
        symbolSize=symbol.size,
        symbolDash=list(symbol.dashes) or alt.Undefined,
    )
    chart = alt.Chart(pd.DataFrame({"label": [label]})).mark_point(
        opacity=0, aria=False, fill=symbol.fill, stroke=symbol.stroke, strokeWidth=symbol.stroke_width
    )
    entry: alt.Chart = chart.encode(
        alt.Shape("label:N", scale=alt.Scale(range=[symbol.shape]), legend=legend)
    )
    return entry


def run_key(runs: pd.DataFrame, any_held: bool) -> dict[str, Symbol]:
    symbols = {AT_HELD: Symbol(fill=INK), ELSEWHERE: Symbol(size=50)}
    present = {place: symbol for place, symbol in symbols.items() if (runs["place"] == place).any()}
    return {place if any_held or place == ELSEWHERE else "Measured": each for place, each in present.items()}


def measured_shapes(levels: Sequence[str], *, in_legend: bool) -> list[alt.Shape]:
    """A shape for the points of each `curve`, if there are several and shapes enough."""
    if not 1 < len(levels) <= len(SHAPES):
        return []
    legend = alt.Legend(title="Measured", symbolFillColor=MUTED, symbolOpacity=1) if in_legend else None
    return [alt.Shape("curve:N", legend=legend).scale(domain=list(levels), range=SHAPES)]


def keyed(
    layers: Sequence[alt.Chart], key: Mapping[str, Symbol], height: int | alt.Step, orient: Side = "bottom"
) -> alt.LayerChart:
    entries = (_key_entry(label, symbol, orient) for label, symbol in key.items())
    return alt.LayerChart(
        layer=[*layers, *entries], height=height, resolve=alt.Resolve(scale={"shape": "independent"})
    )
