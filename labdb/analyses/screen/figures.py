"""The half-normal plot and the Pareto chart of a screen's effects."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from labdb.analyses.screen.result import ScreenResult, label, standing
from labdb.reporting.labels import wrapped
from labdb.reporting.points import figure_of
from labdb.reporting.series import fills
from labdb.reporting.theme import INK, MUTED, Figure

_MOST_BARS = 31
_MOST_NAMED = 10
_NAME_WIDTH = 200
_KINDS = dict(
    zip(("active, positive", "active, negative", "not active"), (*fills(2), "#DDE2E7"), strict=True)
)


def figures(result: ScreenResult) -> dict[str, Figure]:
    table = pd.DataFrame(
        {
            "term": label(each.factors),
            "effect": each.effect,
            "size": abs(each.effect),
            "margin": each.margin,
            "error": each.standard_error,
            "standing": standing(each),
            "kind": f"active, {'positive' if each.effect > 0 else 'negative'}"
            if each.active
            else "not active",
            "between": each.between_plots,
        }
        for each in result.effects
    ).astype({"margin": float, "error": float})
    drawn = {"Pareto chart of the effects": _pareto(table.head(_MOST_BARS), result)}
    parts = [part for _, part in table.groupby("between") if len(part) > 2]
    for part in parts:
        of_plots = (
            f", between levels of {result.random[0]}" if len(parts) > 1 and part["between"].all() else ""
        )
        drawn[f"Half-normal plot{of_plots}"] = _half_normal(part, result)
    return drawn


def _size(result: ScreenResult) -> alt.X:
    return alt.X("size:Q").axis(
        title=f"Size of the {result.effect_header[0].lower()}{result.effect_header[1:]}"
    )


def _marked(chart: alt.Chart) -> alt.Chart:
    colour = alt.Color("kind:N").scale(domain=list(_KINDS), range=list(_KINDS.values()))
    tooltips = [
        alt.Tooltip("term:N", title="Term"),
        alt.Tooltip("effect:Q", title="Effect", format=".4~r"),
        alt.Tooltip("standing:N", title="Active"),
    ]
    return chart.encode(colour.legend(title=None, orient="bottom"), tooltip=tooltips)


def _pareto(table: pd.DataFrame, result: ScreenResult) -> Figure:
    y = alt.Y("term:N").scale(domain=table["term"].tolist()).axis(title=None)
    layers = [_marked(alt.Chart(table).mark_bar(stroke=MUTED, strokeWidth=0.6)).encode(_size(result), y)]
    judged = table.dropna(subset="margin")
    layers.append(
        alt.Chart(judged)
        .mark_tick(color=INK, stroke="white", thickness=3.5, size=20, opacity=1)
        .encode(alt.X("margin:Q"), y)
    )
    notes = [f"Ticks: the margin at α = {result.alpha:g}"] if len(judged) else []
    return figure_of(layers, result.data.source, notes, height=max(130 + 20 * len(table), 200))


def _on_lines(term: str) -> str:
    return "\n".join(wrapped(term, _NAME_WIDTH))


def _half_normal(table: pd.DataFrame, result: ScreenResult) -> Figure:
    """Idle effects lie along the line, and active ones to its right."""
    table = table.iloc[::-1]
    table = table.assign(quantile=ndtri(0.5 + (np.arange(len(table)) + 0.5) / (2 * len(table))))
    y = alt.Y("quantile:Q").axis(title="Half-normal quantile")
    named = table[table["kind"] != "not active"].tail(_MOST_NAMED)
    is_right = named["size"] > table["size"].max() / 2
    layers = [
        _marked(alt.Chart(table).mark_circle(size=70, opacity=1, stroke=INK, strokeWidth=0.6)).encode(
            _size(result), y
        ),
        *(
            alt.Chart(named[is_right == side].assign(term=lambda rows: rows["term"].map(_on_lines)))
            .mark_text(align="right" if side else "left", dx=-8 if side else 8, color=INK, lineBreak="\n")
            .encode(_size(result), y, text="term:N")
            for side in (True, False)
        ),
    ]
    if table["error"].isna().all():
        return figure_of(layers, result.data.source)
    ends = np.array([0, table["quantile"].max()])
    line = alt.Chart(pd.DataFrame({"quantile": ends, "size": ends * table["error"].median()}))
    layers.insert(0, line.mark_line(color=MUTED, strokeDash=[4, 3]).encode(_size(result), y))
    return figure_of(layers, result.data.source, ["Dashed: where effects of chance alone would lie"])
