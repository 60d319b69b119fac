"""The chance as a map over two factors, and as curves along one."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, cast

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import expit, logit

from labdb.analyses.fit.figures.areas import HEIGHT as MAP_HEIGHT
from labdb.analyses.fit.figures.areas import VEIL_KEY, Plane
from labdb.analyses.fit.figures.slices import (
    AT_HELD,
    DASH,
    ELSEWHERE,
    EXTRAPOLATED,
    Cut,
    Symbol,
    keyed,
    measured_shapes,
)
from labdb.analyses.logistic.result import LogisticResult
from labdb.analyses.logistic.verdict import by_evidence
from labdb.core.wording import percent
from labdb.reporting.points import MOST_POINTS, thinned
from labdb.reporting.theme import (
    ACCENT,
    CONTINUOUS_SCHEME,
    HEIGHT,
    INK,
    MUTED,
    PRIMARY,
    Figure,
    as_title,
    finish,
)
from labdb.stats.design.factors import (
    Factor,
    NumericFactor,
    Settings,
    Value,
    categorical,
    find_factor,
    spread_out,
)

_BANDS = [0, 1, 5, 10, 25, 50, 75, 90, 95, 99, 100]
_MOST_FIGURES = 4
_MOST_CURVES = 4
_LINE_STEPS, _BAND_STEPS = 101, 25
# Each point of a band takes several fits, and among so many settings the band is hardly wider than the line.
_MOST_SETTINGS_FOR_A_BAND = 5000


def figures(result: LogisticResult) -> dict[str, Figure]:
    """The map is over the two clearest factors that are not held."""
    ordered = [find_factor(result.factors, name) for name in by_evidence(result)]
    numbers = sorted(
        (each for each in ordered if isinstance(each, NumericFactor)),
        key=lambda each: each.name in result.given,
    )
    drawn = {}
    if len(numbers) > 1:
        drawn["Map of the chance"] = chance_map(result, numbers[0], numbers[1])
    few = [each for each in categorical(ordered) if len(each.levels) <= _MOST_CURVES]
    by = [each for each in few if each.name not in result.given][:1] if numbers else []
    across: list[Factor] = [*numbers, *(each for each in categorical(ordered) if each not in by)]
    for factor in across[:_MOST_FIGURES]:
        drawn[f"The chance against {factor.name}"] = chance_curves(result, factor, *by)
    return drawn


@dataclass(frozen=True)
class _ChanceCut(Cut):
    """A cut through a logistic model, on which a surface's plane can be drawn."""

    result: LogisticResult  # type: ignore[assignment]

    @classmethod
    def along(cls, result: LogisticResult, *axes: Factor) -> "_ChanceCut":
        names = [axis.name for axis in axes]
        return cls(result, axes, {name: at for name, at in result.held.items() if name not in names})

    def settings(self, *values: Any) -> Settings:
        return spread_out(self.held | dict(zip((axis.name for axis in self.axes), values, strict=True)))

    def notes(self) -> list[str]:
        notes = [as_title(f"Held: {self.described({name: value})}") for name, value in self.held.items()]
        if self.result.chances.model.separated.any():
            notes.append("Separated results: no best fit")
        return notes

    @property
    def chance_title(self) -> str:
        return as_title(f"chance of {self.result.chances.subject} [%]")

    def shares(self) -> pd.DataFrame:
        """The `n`, `events` and `chance` at each `x` (and `y`) and `place`, with those at the held settings last."""
        frame = self.result.data.frame
        is_held = np.all(
            [np.ones(len(frame), bool), *(self.runs_near(*each) for each in self.held.items())], axis=0
        )
        axes = {name: frame[axis.name].to_numpy() for name, axis in zip("xy", self.axes, strict=False)}
        rows = pd.DataFrame({"place": np.where(is_held, AT_HELD, ELSEWHERE), **axes})
        counts = rows.assign(event=self.result.outcomes.to_numpy()).groupby(list(rows))["event"]
        shares = counts.agg(n="size", events="sum").reset_index()
        shares = thinned(shares.assign(chance=100 * shares["events"] / shares["n"]), "chance")
        return shares.sort_values("place", key=lambda places: places == AT_HELD, kind="stable")

    def tooltips(self) -> list[alt.Tooltip]:
        titles = dict(zip("xy", (self.title(axis.name) for axis in self.axes), strict=False))
        titles |= {"events": "Events", "n": "Specimens"}
        return [alt.Tooltip(f"{name}:N", title=title) for name, title in titles.items()]

    def key(self, shares: pd.DataFrame) -> dict[str, Symbol]:
        some = f" ({MOST_POINTS} shown)" if len(shares) == MOST_POINTS else ""
        labels = {
            AT_HELD: "Share at these settings" if self.held else "Share found",
            ELSEWHERE: "At other settings",
        }
        symbols = {AT_HELD: Symbol(fill=MUTED), ELSEWHERE: Symbol(size=25)}
        return {labels[place] + some: symbols[place] for place in labels if (shares["place"] == place).any()}


def chance_map(result: LogisticResult, x: Factor, y: Factor) -> Figure:
    """The chance over two numeric factors. Where separation leaves it undetermined, only the results are drawn."""
    cut = _ChanceCut.along(result, x, y)
    plane, model, shares = Plane(cut), result.chances.model, cut.shares()
    logits = model.values(model.design.matrix(plane.settings))
    scale = alt.Scale(domain=[0, 100], scheme=cast(Any, CONTINUOUS_SCHEME))
    legend = alt.Legend(
        title=cut.chance_title, titleOrient="right", titleLimit=MAP_HEIGHT, gradientLength=0.7 * MAP_HEIGHT
    )
    colour = alt.Fill("chance:Q", scale=scale, legend=legend)
    layers, key = [], cut.key(shares)
    if not np.isnan(logits).any():
        edges = {level: float(logit(level / 100)) for level in _BANDS}
        bands = pd.concat(
            plane.area(logits, edges[low], edges[high]).assign(chance=(low + high) / 2)
            for low, high in pairwise(_BANDS)
        )
        levels = {edges[level]: f"{level} %" for level in _BANDS[1:-1]}
        lines, wanted = plane.lines(logits, list(levels)), plane.lines(logits, [float(logit(result.chance))])
        labels, veil = (
            plane.labels(lines, shares),
            plane.veil(result.chances.region.clearance(plane.settings)),
        )
        labels = labels[~np.isclose(labels["level"], logit(result.chance))]  # The key names that line.
        layers = [
            plane.filled(bands).encode(colour, detail="chance:N"),
            plane.stroked(lines, color=INK, strokeWidth=0.6, opacity=0.55),
            *veil,
            plane.stroked(wanted, color="white", strokeWidth=4.5),  # Sets it off from any shade, in grey too.
            plane.stroked(wanted, color=ACCENT, strokeWidth=2, strokeDash=DASH),
            *plane.written(labels.assign(text=labels["level"].map(levels)), INK),
        ]
        key |= {f"Chance of {percent(result.chance)}": Symbol.line(ACCENT, DASH)} if len(wanted) else {}
        key |= {EXTRAPOLATED: VEIL_KEY} if veil else {}
    size = 130 if len(shares) < 200 else 25
    for place, area in ((ELSEWHERE, size / 4), (AT_HELD, size)):
        points = plane.place(alt.Chart(shares[shares["place"] == place]))
        outline = "white" if layers[2:] else INK
        layers.append(
            points.mark_point(size=area, stroke=outline, strokeWidth=1.2, opacity=1).encode(
                colour, tooltip=cut.tooltips()
            )
        )
    return finish(keyed(layers, key, MAP_HEIGHT), result.data.source)


def chance_curves(result: LogisticResult, x: Factor, by: Factor | None = None) -> Figure:
    """The chance and its interval along one factor, with a curve for each level of another."""
    cut = _ChanceCut.along(result, x, *([by] if by else []))
    levels: Mapping[str, list[Value]] = {str(each): [each] for each in by.levels} if by else {"": []}
    shares = cut.shares()
    shares["curve"] = shares["y"] if by else ""
    is_numeric, title = isinstance(x, NumericFactor), [cut.title(x.name), *cut.notes()]
    if is_numeric:
        across = alt.X("x:Q", title=title).scale(zero=False, nice=False, padding=12)
    else:
        across = alt.X("x:N", title=title).scale(type="point", domain=list(x.levels), padding=0.5)
        across = across.axis(labelAngle=0)
    up = alt.Y("chance:Q", title=cut.chance_title).scale(domain=[0, 100], nice=False, padding=10)
    legend = alt.Legend(title=cut.title(by.name), symbolOpacity=1) if by else None
    colour = alt.Color("curve:N", legend=legend).scale(domain=list(levels))

    def placed(frame: pd.DataFrame) -> alt.Chart:
        chart: alt.Chart = alt.Chart(frame).encode(across, up, colour)
        return chart

    layers, key = [], cut.key(shares)
    if len(result.chances.model.counts.totals) <= _MOST_SETTINGS_FOR_A_BAND:
        bands = placed(pd.concat(_band(cut, level).assign(curve=name) for name, level in levels.items()))
        band = bands.mark_area(opacity=0.16) if is_numeric else bands.mark_rule(opacity=0.25, strokeWidth=18)
        layers.append(band.encode(y2="high:Q"))
        key[f"{result.chances.confidence} confidence"] = Symbol.patch(MUTED if by else PRIMARY, 0.3)
    lines = placed(pd.concat(_line(cut, level).assign(curve=name) for name, level in levels.items()))
    if is_numeric:
        layers.append(lines.mark_line(strokeWidth=2.2))
        wanted = alt.Chart(pd.DataFrame({"chance": [100 * result.chance]}))
        layers.append(wanted.mark_rule(color=MUTED, strokeDash=DASH).encode(up))
        key[f"Chance of {percent(result.chance)}"] = Symbol.line(MUTED, DASH, 1)
    else:
        layers.append(lines.mark_point(shape="stroke", size=500, strokeWidth=3, opacity=1))
    size = 60 if len(shares) < 200 else 18
    for place, is_filled in ((ELSEWHERE, False), (AT_HELD, True)):
        shapes = measured_shapes(list(levels), in_legend=is_filled)
        points = placed(shares[shares["place"] == place]).encode(*shapes, tooltip=cut.tooltips())
        layers.append(
            points.mark_point(filled=is_filled, size=size if is_filled else size / 2.5, opacity=0.7)
        )
    return finish(keyed(layers, key, HEIGHT + 40), result.data.source)


def _line(cut: _ChanceCut, level: list[Value]) -> pd.DataFrame:
    model, steps = cut.result.chances.model, cut.axes[0].steps(_LINE_STEPS)
    chances = 100 * expit(model.values(model.design.matrix(cut.settings(steps, *level))))
    return pd.DataFrame({"x": steps, "chance": chances}).dropna()


def _band(cut: _ChanceCut, level: list[Value]) -> pd.DataFrame:
    """The interval, from `chance` to `high`. Along a number its logits are joined, as those run nearly straight."""
    model, axis = cut.result.chances.model, cut.axes[0]
    steps = axis.steps(_BAND_STEPS)
    found = [model.estimate(row) for row in model.design.matrix(cut.settings(steps, *level))]
    ends = {"chance": np.array([each.low for each in found]), "high": np.array([each.high for each in found])}
    if isinstance(axis, NumericFactor):
        fine = axis.steps(_LINE_STEPS)
        ends, steps = {name: np.interp(fine, steps, each.clip(-12, 12)) for name, each in ends.items()}, fine
    return pd.DataFrame({"x": steps, **{name: 100 * expit(each) for name, each in ends.items()}})
