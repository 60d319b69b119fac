"""The profiler: how each response moves with each factor, while the others stay at one setting."""

import math
from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.fit.figures.contours import round_levels
from labdb.analyses.fit.figures.slices import DASH, Held
from labdb.analyses.fit.result import SurfaceResult
from labdb.core.wording import listed, percent, significant
from labdb.reporting.labels import TITLE_SIZE, wrapped
from labdb.reporting.theme import ACCENT, MUTED, PRIMARY, Figure, as_title, finish
from labdb.stats.design.factors import Factor, NumericFactor, Value, spread_out

_STEPS = 41
_MOST_COLUMNS = 5
_MOST_TICKS = 6
_WIDTH, _WIDEST_CELL, _CELL_HEIGHT = 620, 300, 150
_BANDS = (("lowest", "highest", 0.09), ("low", "high", 0.2))
_VALUES = ["value", "low", "high", "lowest", "highest", "predicted"]


def profiler(results: Sequence[SurfaceResult], at: Held = None) -> Figure:
    """A column for each factor and a row for each surface, with intervals. The traces cross at `at`.

    Args:
        results: Surfaces of the same factors.
        at: The setting. A factor that it does not name is at its tested level nearest the middle, or its first.
    """
    factors, setting = results[0].factors, results[0].surface.held(at)
    columns = math.ceil(len(factors) / math.ceil(len(factors) / _MOST_COLUMNS))
    width = min(_WIDTH // columns, _WIDEST_CELL)
    marks = {kind: _marks(is_numeric=kind) for kind in (True, False)}
    traces = [[_trace(result, factor, setting) for factor in factors] for result in results]
    across = [_x(results[0], factor, setting[factor.name], width) for factor in factors]
    up = [_y(result, pd.concat(own)) for result, own in zip(results, traces, strict=True)]

    def cell(row: int, place: int) -> alt.LayerChart:
        x = across[place] if row == len(results) - 1 else _bare(across[place])
        y = _bare(up[row]) if place % columns else up[row]
        layers = marks[isinstance(factors[place], NumericFactor)]
        return alt.LayerChart(data=traces[row][place], layer=layers, width=width, height=_CELL_HEIGHT).encode(
            x, y
        )

    blocks = []
    for first in range(0, len(factors), columns):
        places = range(len(factors))[first : first + columns]
        cells = [cell(row, place) for row in range(len(results)) for place in places]
        blocks.append(alt.ConcatChart(concat=cells, columns=len(places), spacing=12, align="each"))
    notes = alt.TitleParams(
        _notes(results, traces),
        orient="bottom",
        anchor="start",
        color=MUTED,
        fontSize=12,
        fontWeight="normal",
        offset=12,
    )
    grid = alt.VConcatChart(vconcat=blocks, spacing=16, title=notes)
    return finish(alt.VConcatChart(vconcat=[grid]), results[0].data.source)


def _trace(result: SurfaceResult, factor: Factor, setting: Mapping[str, Value]) -> pd.DataFrame:
    """The model along one factor, and in the first row the `setting` and what is `predicted` there."""
    surface, steps = result.surface, factor.steps(_STEPS)
    settings = surface.through_corners(spread_out({**setting, factor.name: steps}))
    trace = surface.bands(settings).assign(x=steps)
    if surface.region.curved:  # The intervals would leave out the curvature.
        trace[["low", "high", "lowest", "highest"]] = np.nan
    predicted = float(surface.values(spread_out(setting))[0])
    crossing = pd.DataFrame({"setting": [setting[factor.name]], "predicted": [predicted]})
    return trace.assign(covered=trace["value"].where(surface.region.covers(settings))).join(crossing)


def _marks(*, is_numeric: bool) -> list[alt.Chart]:
    """The layers of any cell. They take their data, scales and axes from it."""
    chart, kind = alt.Chart(), "Q" if is_numeric else "N"
    bands = [
        (
            chart.mark_area(opacity=opacity)
            if is_numeric
            else chart.mark_rule(opacity=opacity, strokeWidth=14)
        ).encode(y=f"{low}:Q", y2=f"{high}:Q", color=alt.value(PRIMARY))
        for low, high, opacity in _BANDS
    ]
    if is_numeric:
        dashed = chart.mark_line(strokeWidth=1.2, strokeDash=DASH)
        solid = chart.mark_line(strokeWidth=2.2, invalid="break-paths-filter-domains")
    else:
        dashed = chart.mark_point(size=45, opacity=1)
        solid = chart.mark_point(size=45, opacity=1, filled=True)
    crossing = chart.transform_filter("isValid(datum.setting)")
    rule: dict[str, Any] = {"color": ACCENT, "strokeWidth": 1, "strokeDash": [2, 3]}
    return [
        *bands,
        dashed,
        solid.encode(y="covered:Q"),
        crossing.mark_rule(**rule).encode(x=f"setting:{kind}", y=alt.value(0), y2=alt.value("height")),
        crossing.mark_rule(**rule).encode(x=alt.value(0), x2=alt.value("width"), y="predicted:Q"),
        crossing.mark_circle(color=ACCENT, size=55, opacity=1).encode(
            x=f"setting:{kind}",
            y="predicted:Q",
            tooltip=alt.Tooltip("predicted:Q", title="Predicted", format=".5~r"),
        ),
    ]


def _x(result: SurfaceResult, factor: Factor, value: Value, width: int) -> alt.X:
    title = [*_lines(result, factor.name, width), as_title(f"at {factor.shown(value)}")]
    if isinstance(factor, NumericFactor):
        ends = [min(factor.low, float(value)), max(factor.high, float(value))]
        scale = alt.Scale(domain=ends, zero=False, nice=False, padding=5)
        return alt.X("x:Q", scale=scale, axis=alt.Axis(title=title, tickCount=3, grid=False))
    axis = alt.Axis(title=title)
    return alt.X("x:N", scale=alt.Scale(type="point", domain=list(factor.levels)), axis=axis)


def _y(result: SurfaceResult, traces: pd.DataFrame) -> alt.Y:
    """One scale for all of a response's traces. It takes in the results, and so hardly moves with the setting."""
    values = np.append(traces[_VALUES].to_numpy(np.float64), result.runs["observed"])
    values = values[np.isfinite(values) & ((values > 0) | (not result.log))]
    low, high = float(values.min()), float(values.max())
    scale = alt.Scale(
        type="log" if result.log else "linear", domain=[low, high], zero=False, nice=False, padding=8
    )
    predicted = f"predicted {significant(traces['predicted'].iloc[0])}"
    axis = alt.Axis(
        title=[*_lines(result, result.response, _CELL_HEIGHT), predicted], tickCount=4, minExtent=42
    )
    if result.log:
        ticks = round_levels(low, high, log=True)
        axis["values"], axis["tickCount"] = ticks[:: math.ceil(len(ticks) / _MOST_TICKS)], len(ticks)
    return alt.Y("value:Q", scale=scale, axis=axis)


def _bare(channel: Any) -> Any:
    """An axis inside the grid keeps only its grid lines."""
    bare, hidden = channel.copy(deep=False), {"title": None, "labels": False, "ticks": False, "minExtent": 0}
    bare["axis"] = channel["axis"].to_dict(validate=False) | hidden
    return bare


def _lines(result: SurfaceResult, name: str, pixels: int) -> list[str]:
    return wrapped(as_title(result.data.fields[name].header), pixels, TITLE_SIZE)


def _notes(results: Sequence[SurfaceResult], traces: Sequence[Sequence[pd.DataFrame]]) -> list[str]:
    """Lines for below the figure, so that it explains itself wherever it goes."""
    every, notes = pd.concat(trace for own in traces for trace in own), []
    if every["low"].notna().any():
        levels = listed(dict.fromkeys(percent(1 - result.alpha) for result in results), "or")
        notes.append(f"The bands are the {levels} confidence interval, and that of one new result.")
    if every["covered"].hasnans:
        notes.append("Dashed lines and open circles are extrapolated.")
    if blocks := dict.fromkeys(block for result in results for block in result.blocks):
        notes.append(f"The model is for the average {listed(blocks)}.")
    if curved := [result.response for result in results if result.surface.region.curved]:
        notes.append(f"The traces of {listed(curved)} run through the corners, and leave out the curvature.")
    return [line for note in notes for line in wrap(as_title(note), 100)] or [
        "The lines cross at the setting."
    ]
