"""A family of curves: the response against one factor, with a line for each level of a second."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.fit.figures.slices import (
    AT_HELD,
    DASH,
    ELSEWHERE,
    EXTRAPOLATED,
    Cut,
    Held,
    Symbol,
    cut,
    keyed,
    measured_shapes,
    run_key,
)
from labdb.analyses.fit.result import SurfaceResult
from labdb.analyses.fit.view import check_curves
from labdb.core.wording import percent
from labdb.reporting.points import Link
from labdb.reporting.series import DASHES
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, INK, MUTED, PRIMARY, Figure, finish
from labdb.stats.design.factors import Factor, NumericFactor, Value

_STEPS = 101
_MOST_TESTED_CURVES = 7
_MOST_BANDS = 4


def family_of_curves(
    result: SurfaceResult, x: str, by: str | None = None, held: Held = None, link: Link | None = None
) -> Figure:
    """Up to four curves have confidence bands. A single curve also has the band for one new result."""
    section = cut(result, [x, by] if by else [x], held)
    levels: dict[str, Value | None] = _curve_levels(section.axes[1]) if by else {"": None}
    curves = pd.concat(_curve(section, level).assign(curve=label) for label, level in levels.items())
    runs = _runs_by_curve(section, levels)
    colours = CATEGORY_COLOURS if len(levels) <= len(CATEGORY_COLOURS) else None
    scale = alt.Scale(domain=list(levels), **({"range": colours} if colours else {"scheme": "tableau20"}))
    legend = (
        alt.Legend(title=section.title(by), symbolType="stroke", symbolOpacity=1, symbolStrokeWidth=2)
        if by
        else None
    )
    colour = alt.Color("curve:N", scale=scale, legend=legend)
    model = _placed(section, alt.Chart(curves)).encode(colour)
    is_numeric = isinstance(section.axes[0], NumericFactor)
    has_bands = result.residual.df > 0 and len(levels) <= _MOST_BANDS
    bands = _bands(model, is_numeric, is_alone=not by) if has_bands else []
    covered = model.mark_line(strokeWidth=2.2, invalid="break-paths-filter-domains").encode(y="covered:Q")
    if by:  # Dashes tell the curves apart, so an extrapolated stretch is thin and pale.
        dashes = alt.StrokeDash("curve:N", legend=legend).scale(domain=list(levels), range=DASHES)
        lines = [model.mark_line(strokeWidth=1, opacity=0.55).encode(dashes), covered.encode(dashes)]
    else:
        lines = [model.mark_line(strokeWidth=1.3, strokeDash=DASH), covered]
    if not is_numeric:
        dots = model.mark_point(shape="stroke", size=500, strokeWidth=3, opacity=1)
        lines = [
            *(lines if by else []),
            dots.encode(tooltip=alt.Tooltip("value:Q", title="Model", format=".5~r")),
        ]
    key = run_key(runs, bool(section.held)) | _model_key(result, curves, has_bands, is_alone=not by)
    layers = [*bands, *lines, *_points(section, runs, colour, list(levels), link)]
    return finish(keyed(layers, key, HEIGHT + 40), result.data.source)


def _curve_levels(factor: Factor) -> dict[str, Value | None]:
    """The tested levels, or five even steps where there are many."""
    levels: Sequence[Value] = factor.levels
    check_curves(factor)
    if isinstance(factor, NumericFactor) and len(levels) > _MOST_TESTED_CURVES:
        levels = factor.steps(5).tolist()
    return {factor.shown(level): level for level in levels}


def _curve(section: Cut, level: Value | None) -> pd.DataFrame:
    steps, surface = section.axes[0].steps(_STEPS), section.result.surface
    settings = section.settings(steps, *([] if level is None else [level]))
    curve = surface.bands(settings).assign(x=steps)
    return curve.assign(covered=curve["value"].where(surface.region.covers(settings)))


def _runs_by_curve(section: Cut, levels: dict[str, Value | None]) -> pd.DataFrame:
    """A run takes the colour of the nearest curve, but counts as made on it only if it is close."""
    runs = section.runs()
    if len(section.axes) == 1:
        return runs.assign(curve="")
    factor, index = section.axes[1], section.result.data.frame.index
    on_curve = np.any(
        [section.runs_near(factor.name, level) for level in levels.values() if level is not None], axis=0
    )
    if isinstance(factor, NumericFactor):
        nearest = np.abs(runs[["y"]].to_numpy() - np.array(list(levels.values()))).argmin(axis=1)
    else:
        nearest = factor.codes(runs["y"].to_numpy())
    place = runs["place"].where(pd.Series(on_curve, index).loc[runs.index], ELSEWHERE)
    return runs.assign(curve=np.array(list(levels))[nearest], place=place)


def _placed(section: Cut, chart: alt.Chart) -> alt.Chart:
    factor, result = section.axes[0], section.result
    title = [section.title(factor.name), *section.notes()]
    if isinstance(factor, NumericFactor):
        x = alt.X("x:Q", title=title).scale(zero=False, nice=False, padding=12)
    else:
        x = alt.X("x:N", title=title).scale(type="point", domain=list(factor.levels)).axis(labelAngle=0)
    scale = alt.Scale(type="log" if result.log else "linear", zero=False, nice=False, padding=12)
    placed: alt.Chart = chart.encode(x, alt.Y("value:Q", title=section.title(result.response), scale=scale))
    return placed


def _bands(model: alt.Chart, is_numeric: bool, *, is_alone: bool) -> list[alt.Chart]:
    limits = [("lowest", "highest", 0.09), ("low", "high", 0.2)] if is_alone else [("low", "high", 0.13)]
    return [
        (
            model.mark_area(opacity=opacity)
            if is_numeric
            else model.mark_rule(opacity=opacity, strokeWidth=22)
        ).encode(alt.Y(f"{low}:Q", title=model.encoding.y["title"]), y2=f"{high}:Q")
        for low, high, opacity in limits
    ]


def _points(
    section: Cut, runs: pd.DataFrame, colour: alt.Color, levels: Sequence[str], link: Link | None
) -> list[alt.Chart]:
    size = 55 if len(runs) < 200 else 18
    styles: dict[str, dict[str, Any]] = {
        ELSEWHERE: {"filled": False, "size": 0.6 * size, "strokeWidth": 1, "opacity": 0.55},
        AT_HELD: {"filled": True, "size": size, "stroke": "white", "strokeWidth": 0.7, "opacity": 1},
    }
    return [
        _placed(section, section.points(runs[runs["place"] == place], link))
        .mark_point(**style)
        .encode(colour, *measured_shapes(levels, in_legend=place == AT_HELD))
        for place, style in styles.items()
    ]


def _model_key(
    result: SurfaceResult, curves: pd.DataFrame, has_bands: bool, *, is_alone: bool
) -> dict[str, Symbol]:
    level, key = percent(1 - result.alpha), {}
    if has_bands:
        key[f"{level} confidence"] = Symbol.patch(PRIMARY if is_alone else MUTED, 0.3)
    if has_bands and is_alone:
        key[f"{level} prediction"] = Symbol.patch(PRIMARY, 0.1)
    if curves["covered"].hasnans:
        key[EXTRAPOLATED] = Symbol.line(INK, DASH, 1.3) if is_alone else Symbol.line(MUTED, width=0.8)
    return key
