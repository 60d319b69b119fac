"""Each mean against the limits, and what its uncertainty is made of."""

import altair as alt
import pandas as pd

from labdb.analyses.conformity.result import ConformityResult
from labdb.core.names import join_header
from labdb.core.wording import percent
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.series import series
from labdb.reporting.theme import ACCENT, INK, Figure
from labdb.stats.groups import MOST_GROUPS, group_label, groups


def figures(result: ConformityResult) -> dict[str, Figure]:
    drawn = {
        "Means against the limits" if result.requirement else "Means": mean_figure(result),
        "Contributions to the uncertainty": contribution_figure(result),
    }
    return {title: figure for title, figure in drawn.items() if figure}


def _rows(result: ConformityResult) -> tuple[list[str], alt.Y]:
    labels = [group_label(group.levels) for group in result.groups]
    y = alt.Y("group:N").scale(domain=labels)
    return labels, y.axis(
        title=result.heading(*result.factors) or None, labels=bool(result.factors), ticks=False
    )


def mean_figure(result: ConformityResult, link: Link | None = None) -> Figure | None:
    """None for too many groups."""
    if len(result.groups) > MOST_GROUPS:
        return None
    data, (labels, y) = result.data, _rows(result)
    x = (
        alt.X("value:Q")
        .scale(zero=False, padding=40, nice=False)
        .axis(title=data.fields[result.response].header)
    )
    value = alt.Tooltip("value:Q", title=result.response, format=".6~r")
    ends = [
        (each.mean, each.mean - each.guard_band, each.mean + each.guard_band, each.decision)
        for each in result.groups
    ]
    means = alt.Chart(pd.DataFrame(ends, columns=["value", "low", "high", "decision"]).assign(group=labels))
    layers = [
        means.mark_rule(color=INK, strokeWidth=2).encode(alt.X("low:Q"), alt.X2("high:Q"), y),
        means.mark_point(color=INK, filled=True, size=70, opacity=1).encode(x, y, tooltip=[value]),
    ]
    if not data.spread:
        points = pd.DataFrame({"value": data.frame[result.response], "specimen": data.specimens, "group": ""})
        for levels, rows in groups(data, result.factors):
            points.loc[rows, "group"] = group_label(levels)
        single = point_chart(thinned(points, "value"), [value], link)
        layers.append(single.mark_point(size=30, strokeWidth=1, yOffset=13).encode(x, y))
    named = [
        (limit.value, f"{side} limit {limit.words}", "right" if side == "lower" else "left")
        for side, limit in result.specification.limits.items()
    ]
    if named:
        lines = alt.Chart(pd.DataFrame(named, columns=["value", "name", "align"]))
        layers += [
            lines.mark_rule(color=ACCENT, strokeDash=[6, 4], strokeWidth=1.5).encode(x),
            # Each name runs away from the other limit.
            lines.mark_text(
                y=0, dy=-4, align=alt.expr("datum.align"), baseline="bottom", color=ACCENT, fontSize=12
            ).encode(x, text="name:N"),
            means.mark_text(x="width", dx=6, align="left", color=INK, fontSize=12).encode(
                y, text="decision:N"
            ),
        ]
    is_student = result.guard_band == "student"
    bars = f"{percent(1 - result.alpha)} intervals" if is_student else "expanded uncertainties, k = 2"
    notes = [f"Bars: {bars}", *thinning_note(len(data.frame))]
    # An empty line leaves room for the limits' names.
    return figure_of(layers, data.source, [*notes, ""] if named else notes, height=130 + 44 * len(labels))


def contribution_figure(result: ConformityResult) -> Figure | None:
    """None for too many groups, or where there is only the repeatability."""
    if len(result.groups) > MOST_GROUPS or all(len(group.budget) == 1 for group in result.groups):
        return None
    labels, y = _rows(result)
    lines = pd.DataFrame(
        {"group": label, "source": line.source, "value": line.contribution}
        for label, group in zip(labels, result.groups, strict=True)
        for line in group.budget
    )
    sources = list(lines["source"].unique())
    title = join_header("contribution to the standard uncertainty", result.units[result.response])
    bars = alt.Chart(lines).mark_bar(stroke=INK, strokeWidth=0.5)
    bars = bars.encode(
        alt.X("value:Q").axis(title=title),
        y,
        alt.YOffset("source:N").scale(domain=sources),
        tooltip=["source:N", alt.Tooltip("value:Q", format=".3~r")],
        **series("source", sources, "source", "fill"),
    )
    return figure_of([bars], result.data.source, height=130 + max(44, 12 * len(sources)) * len(labels))
