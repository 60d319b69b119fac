"""S-N curves, lives at one load, ratios of lives, and the plot that checks the distribution."""

import altair as alt
import pandas as pd

from labdb.analyses.fatigue.marks import arrows, outcome_marks, outcome_points
from labdb.analyses.fatigue.result import FatigueResult
from labdb.analyses.fatigue.sn_figure import no_design, sn_figure
from labdb.reporting.log_axis import log_axis
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import ACCENT, INK, MUTED, PRIMARY, Figure, finish
from labdb.stats.fatigue import predictions
from labdb.stats.groups import group_label

_ROW_HEIGHT = 46


def main_figure(result: FatigueResult, link: Link | None = None, only: str | None = None) -> Figure:
    """The S-N curve, or the lives at one load. `only` is the label of a group to show alone."""
    return sn_figure(result, link, only) if result.sample.has_slope else _lives_figure(result, link)


def _lives_figure(result: FatigueResult, link: Link | None) -> Figure:
    points = outcome_points(result.sample)
    lives = pd.DataFrame(
        [
            (group_label(each.levels), each.median, each.median_low, each.median_high, each.design)
            for each in result.lives
        ],
        columns=["group", "median", "low", "high", "design"],
    ).astype(dict.fromkeys(["low", "high", "design"], float))
    least = max(lives[["design", "median"]].min().min(), points["life"].min() / 100)
    most = min(lives[["high", "median"]].max().max(), points["life"].max() * 100)
    span = min(least, points["life"].min()) / 1.3, max(most, points["life"].max()) * 1.5
    x = log_axis(alt.X("life:Q"), result.data.fields[result.cycles].header, *span)
    y = (
        alt.Y("group:N")
        .scale(domain=[group_label(group.levels) for group in result.groups])
        .axis(title=result.heading(*result.factors) or None)
    )

    def at(column: str) -> alt.Chart:
        return alt.Chart(lives.assign(life=lives[column])).encode(x, y)

    shown = thinned(points, "life")
    layers = [
        at("low").mark_bar(color=PRIMARY, opacity=0.15, size=22, clip=True).encode(x2="high:Q"),
        at("median").mark_tick(color=INK, size=32, thickness=2, opacity=1, clip=True),
        at("design").mark_tick(color=ACCENT, size=18, thickness=4, opacity=1, clip=True),
        arrows(shown, result.sample).encode(x, y),
        outcome_marks(shown, result.sample, link).encode(x, y),
    ]
    design = ["Short tick: the design life,", f"for {result.design_basis}."]
    notes = [
        f"Long tick: the median, with its {result.interval_title}.",
        "Arrows are run-outs.",
        *(design if lives["design"].count() else no_design(result)),
        *thinning_note(len(points)),
    ]
    return figure_of(layers, result.data.source, notes, height=130 + _ROW_HEIGHT * len(lives))


def ratio_figure(result: FatigueResult) -> Figure:
    ratios = pd.DataFrame(
        [
            (
                f"{each.factor}: {each.a} / {each.b} {result.place_of(each)}".strip(),
                each.ratio,
                each.low,
                each.high,
            )
            for each in result.ratios
        ],
        columns=["pair", "ratio", "low", "high"],
    )
    span = min(ratios["low"].min(), 1) / 1.2, max(ratios["high"].max(), 1) * 1.2
    x = log_axis(alt.X("ratio:Q"), f"Ratio of lives, with its {result.interval_title}", *span)
    y = alt.Y("pair:N").sort(None).axis(title=None)
    tooltips = [alt.Tooltip(f"{name}:Q", format=".3~r") for name in ("ratio", "low", "high")]
    layers = alt.layer(
        alt.Chart(pd.DataFrame({"ratio": [1.0]})).mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x),
        alt.Chart(ratios.assign(ratio=ratios["low"])).mark_rule(strokeWidth=2).encode(x, y, x2="high:Q"),
        alt.Chart(ratios).mark_circle(size=90, opacity=1).encode(x, y, tooltip=tooltips),
    )
    return finish(layers.properties(height=90 + 32 * len(ratios)), result.data.source)


def probability_figure(result: FatigueResult, link: Link | None = None) -> Figure:
    data = result.data
    points = predictions.probability_points(result.model).assign(specimen=data.specimens)
    ends = [points["expected"].min(), points["expected"].max()]
    title = result.model.fit.distribution.title
    x = (
        alt.X("expected:Q")
        .scale(padding=12, nice=False)
        .axis(title=f"Expected residual if {title} [scatters]")
    )
    y = alt.Y("residual:Q").scale(padding=12, nice=False).axis(title="Residual of log life [scatters]")
    tooltips = [alt.Tooltip("residual:Q", title="Residual", format=".3~r")]
    layers = [
        alt.Chart(pd.DataFrame({"expected": ends, "residual": ends}))
        .mark_line(color=MUTED, strokeWidth=1)
        .encode(x, y),
        point_chart(thinned(points, "residual"), tooltips, link).mark_circle(size=50).encode(x, y),
    ]
    notes = ["Failures only. Run-outs count in their positions (Kaplan–Meier).", *thinning_note(len(points))]
    return figure_of(layers, data.source, notes)


def figures(result: FatigueResult) -> dict[str, Figure]:
    ratios = {"Comparison of the groups": ratio_figure(result)} if result.ratios else {}
    return {"S-N curve" if result.sample.has_slope else "Lives": main_figure(result), **ratios}
