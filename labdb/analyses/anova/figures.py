"""Figures of an analysis of variance. Users' text appears only as data and in titles, never in a field name."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.anova.result import AnovaResult
from labdb.analyses.anova.within import letters_within
from labdb.core.names import join_header
from labdb.core.wording import listed
from labdb.reporting.points import Link, captioned, point_chart, thinned, thinning_note
from labdb.reporting.residual_figures import residual_figures
from labdb.reporting.series import SHAPES
from labdb.reporting.theme import HEIGHT, INK, MUTED, PRIMARY, Figure, finish, layered
from labdb.reporting.variance_figure import variance_figure
from labdb.stats.anova.records import CellMean, Comparison

Levels = Mapping[str, str]

_MOST_LETTERED = 12
_MOST_LABELS = 40
_MOST_COMPARISONS = 30
_LETTERS_HEIGHT = 15
_OUTCOMES = ["significant", "not significant"]


def means_figure(result: AnovaResult, link: Link | None = None) -> Figure:
    """The results in each combination of levels, with the model's mean and its confidence interval."""
    if len(result.factors) == 1:
        return _one_factor(result, result.factors[0], link, joined=False)
    return _plot(result, result.groups, link, joined=False)


def main_effect_figures(result: AnovaResult, link: Link | None = None) -> dict[str, Figure]:
    """The marginal means of each factor, with their grouping letters."""
    return {f"Main effect of {name}": _one_factor(result, name, link, joined=True) for name in result.factors}


def interaction_figures(result: AnovaResult, link: Link | None = None) -> dict[str, Figure]:
    """A plot for each pair of factors whose interaction is in the model. Parallel lines mean that there is none."""
    by_pair: dict[tuple[str, ...], list[CellMean]] = {}
    for group in result.interaction_means:
        by_pair.setdefault(tuple(group.levels), []).append(group)
    return {
        _interaction_title(pair): _plot(result, groups, link, joined=True) for pair, groups in by_pair.items()
    }


def _interaction_title(factors: Sequence[str]) -> str:
    return f"Interaction of {' and '.join(factors)}"


def comparison_figures(result: AnovaResult) -> dict[str, Figure]:
    """The differences between the levels of each factor. An interval that misses the line is significant.

    A factor in a significant interaction is compared at each level of the others, where an average would mislead.
    """
    interacting = {pair.factor for pair in result.simple_effects}
    averaged = [pair for pair in result.comparisons if pair.factor not in interacting]
    families: dict[str, list[Comparison]] = {}
    for method, pairs in (
        (result.comparison_method, [*averaged, *result.simple_effects]),
        ("Dunnett", result.against_control),
    ):
        for pair in pairs:
            within = f" at each {listed(pair.at)}" if pair.at else ""
            families.setdefault(f"{method} comparisons of {pair.factor}{within}", []).append(pair)
    return {title: _differences(result, pairs) for title, pairs in families.items()}


def variance_figures(result: AnovaResult) -> dict[str, Figure]:
    """The scatter from each random term, if there are any."""
    if not (components := result.variance_components):
        return {}
    figure = variance_figure(components, result.analysed_unit, result.confidence, result.data.source)
    return {"Where the scatter comes from": figure}


def anova_residual_figures(result: AnovaResult, link: Link | None = None) -> dict[str, Figure]:
    """The residuals of the classical model. Published summaries have none."""
    if result.points is None:
        return {}
    return residual_figures(result.points, result.analysed_unit, result.data.source, link)


def _frame(records: Sequence[CellMean] | Sequence[Comparison], numbers: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: [getattr(record, name) for record in records] for name in numbers}, dtype=float
    )


def _one_factor(result: AnovaResult, factor: str, link: Link | None, *, joined: bool) -> Figure:
    means = [mean for mean in result.means if mean.factor == factor]
    groups = [CellMean({factor: mean.level}, mean.n, mean.mean, mean.low, mean.high) for mean in means]
    letters = [mean.letters for mean in means if mean.letters and len(means) <= _MOST_LETTERED]
    return _plot(result, groups, link, joined=joined, letters=letters)


class _Layout:
    """Where combinations of levels stand: one factor as a series of its own shape, the others along x."""

    def __init__(self, result: AnovaResult, combinations: Sequence[Levels], width: float) -> None:
        factors = list(combinations[0])
        levels = {name: result.levels(name) for name in factors}
        self.headers = {name: result.data.fields[name].header for name in factors}
        # The second factor, unless it has more levels than there are shapes.
        fitting = [name for name in (*factors[1:], factors[0]) if len(levels[name]) <= len(SHAPES)]
        self.series = fitting[0] if fitting and len(factors) > 1 else None
        self.across = [name for name in factors if name != self.series]
        self.slots = levels[self.series] if self.series else [""]
        self.slot_width = width / len(self.slots)
        ordered = sorted(combinations, key=lambda at: [levels[name].index(at[name]) for name in self.across])
        self.categories = list(dict.fromkeys(map(self._category, ordered)))

    def _category(self, levels: Levels) -> str:
        return "\n".join(levels[name] for name in self.across)

    def positions(self, combinations: Sequence[Levels]) -> pd.DataFrame:
        series = [levels[self.series] if self.series else "" for levels in combinations]
        return pd.DataFrame(
            {"category": list(map(self._category, combinations)), "series": series, "shift": 0.0}
        )

    def placed(self, layers: Sequence[alt.Chart]) -> alt.LayerChart:
        """A series stands where the legend has it, so that a new order of the levels moves its marks too."""
        slot = f"indexof(domain('color'), datum.series) - {(len(self.slots) - 1) / 2}" if self.series else "0"
        offset = f"({slot}) * {self.slot_width} + datum.shift"
        axis = alt.Axis(
            # As a list of lines, a title is drawn as it is, backslashes too.
            title=[", ".join(self.headers[name] for name in self.across)],
            titlePadding=8,
            labelOverlap=len(self.categories) > _MOST_LABELS,
        )
        return layered(*(each.transform_calculate(offset=offset) for each in layers)).encode(
            alt.X("category:N", axis=axis).scale(domain=self.categories, paddingInner=0, paddingOuter=0),
            alt.XOffset("offset:Q").scale(domain=[-0.5, 0.5]),
        )

    def style(self, *, shapes: bool) -> dict[str, Any]:
        if not self.series:
            return {}
        legend = alt.Legend(title=[self.headers[self.series]], symbolOpacity=1)
        channels: dict[str, Any] = {"color": alt.Color("series:N", legend=legend).scale(domain=self.slots)}
        if shapes:
            channels["shape"] = alt.Shape("series:N", legend=legend).scale(domain=self.slots, range=SHAPES)
        return channels


def _plot(
    result: AnovaResult,
    groups: Sequence[CellMean],
    link: Link | None,
    *,
    joined: bool,
    letters: Sequence[str] = (),
) -> Figure:
    combinations = [group.levels for group in groups]
    rows_of_letters: Mapping[str, Sequence[str]]
    rows_of_letters = letters_within(result, groups) if len(groups) <= _MOST_LETTERED else {}
    if letters:
        rows_of_letters = {"": letters}
    # Lines that are shifted far apart do not look parallel, but letters need room.
    layout = _Layout(result, combinations, width=0.4 if joined and not rows_of_letters else 0.7)
    estimates = _frame(groups, ["n", "mean", "low", "high"]).join(layout.positions(combinations))
    layers = [] if result.points is None else [_points(result, result.points, layout, link)]
    layers += _mean_layers(result, estimates, layout, joined=joined)

    centre = f"fitted {result.centre}" if result.is_adjusted else result.centre
    key = [f"Large marks: {centre}s"]
    if estimates["low"].notna().all():
        key[0] += f" with {result.confidence} confidence intervals"
    top = 4 + _LETTERS_HEIGHT * len(rows_of_letters)
    for row, (meaning, own) in enumerate(rows_of_letters.items(), 1):
        text = alt.Chart(estimates.assign(letters=own)).mark_text(color=INK, fontSize=12, baseline="bottom")
        layers.append(text.encode(text=alt.Text("letters:N"), y=alt.value(_LETTERS_HEIGHT * row - top)))
        key += [meaning] if meaning else []
    if rows_of_letters:
        key.append("Levels that share a letter do not differ significantly")
    key += thinning_note(0 if result.points is None else len(result.points))
    figure = captioned(layout.placed(layers), key, above=top + 6)
    return finish(
        figure.properties(height=HEIGHT + 2 * _LETTERS_HEIGHT * len(rows_of_letters)), result.data.source
    )


def _mean_layers(
    result: AnovaResult, estimates: pd.DataFrame, layout: _Layout, *, joined: bool
) -> list[alt.Chart]:
    scale, ticks = _scale(estimates["mean"], log=result.log)
    title = result.data.fields[result.response].header
    means = alt.Chart(estimates).encode(alt.Y("mean:Q", scale=scale).axis(title=title, **ticks))
    tooltips = [
        alt.Tooltip(f"{name}:Q", title=title, format=".6~r")
        for name, title in (("mean", result.centre.capitalize()), ("low", "From"), ("high", "To"), ("n", "n"))
    ]
    layers = [means.mark_line(strokeWidth=1.5).encode(**layout.style(shapes=False))] if joined else []
    if estimates["low"].notna().all():
        layers.append(means.mark_rule(color=INK, strokeWidth=1.5).encode(alt.Y("low:Q"), alt.Y2("high:Q")))
    size = 110 if len(estimates) <= 24 else 45
    marks = means.mark_point(filled=True, size=size, opacity=1, stroke=INK, strokeWidth=1)
    return [*layers, marks.encode(tooltip=tooltips, **layout.style(shapes=True))]


def _scale(values: "pd.Series[float]", *, log: bool) -> tuple[alt.Scale, dict[str, Any]]:
    """A log scale gets ticks at 1, 2 and 5 where it is wide enough for them."""
    scale = alt.Scale(type="log" if log else "linear", zero=False, padding=12, nice=False)
    if not log or values.max() < 5 * values.min():
        return scale, {}
    low, high = (round(math.log10(end)) for end in (values.min(), values.max()))
    steps = (1, 2, 5) if high - low < 5 else (1,)
    ticks = [float(f"{step}e{power}") for power in range(low - 4, high + 5) for step in steps]
    return scale, {"values": ticks, "tickCount": 100}


def _points(result: AnovaResult, points: pd.DataFrame, layout: _Layout, link: Link | None) -> alt.Chart:
    shown = thinned(points, "value")
    positions = layout.positions([group.levels for group in result.groups]).iloc[shown["group"].to_numpy()]
    shown = shown[["value", "specimen"]].join(positions.set_axis(shown.index))
    # Beside the mean, so that neither hides the other.
    shown["shift"] -= min(layout.slot_width, 0.4) * np.random.default_rng(0).uniform(0.18, 0.5, len(shown))
    chart = point_chart(shown, [alt.Tooltip("value:Q", title="Result", format=".10~r")], link)
    size, opacity = (32, 0.55) if len(shown) < 300 else (10, 0.3)
    marks: alt.Chart = chart.mark_point(filled=True, size=size, opacity=opacity)
    return marks.encode(alt.Y("value:Q"), **layout.style(shapes=True))


def _pair_label(result: AnovaResult, pair: Comparison) -> str:
    held = f"\nat {result.name(pair.at)}" if pair.at else ""
    return f"{pair.a} {'/' if result.log else '−'} {pair.b}{held}"


def _differences(result: AnovaResult, pairs: Sequence[Comparison]) -> Figure:
    shown, key = pairs, []
    if len(pairs) > _MOST_COMPARISONS:
        shown = sorted(pairs, key=lambda pair: pair.p)[:_MOST_COMPARISONS]
        key.append(f"The {len(shown)} clearest of {len(pairs)} differences")
    frame = _frame(shown, ["difference", "low", "high"])
    frame = (frame.clip(-700, 700).apply(np.exp) if result.log else frame).assign(
        pair=[_pair_label(result, pair) for pair in shown],
        outcome=[_OUTCOMES[not pair.significant] for pair in shown],
        p=[pair.p for pair in shown],
    )
    name = result.label(result.response)
    title = f"Ratio of {name}" if result.log else join_header(f"Difference in {name}", result.analysed_unit)
    factor = result.data.fields[pairs[0].factor].header
    if held := pairs[0].at:
        factor += f", at each {listed(map(result.label, held))}"
    y = alt.Y("pair:N").scale(domain=frame["pair"].tolist()).axis(title=factor, labelPadding=6)
    rows = alt.Chart(frame).encode(y)
    scale, ticks = _scale(pd.concat([frame["difference"], frame["low"], frame["high"]]), log=result.log)
    dots = rows.mark_point(size=80, opacity=1, stroke=PRIMARY, strokeWidth=1.5).encode(
        alt.X("difference:Q", scale=scale).axis(title=title, labelSeparation=8, **ticks),
        alt.Fill("outcome:N")
        .scale(domain=_OUTCOMES, range=[PRIMARY, "white"])
        .legend(title=None, orient="bottom", offset=8),
        tooltip=[alt.Tooltip("pair:N", title="Levels"), alt.Tooltip("p:Q", title="p", format=".3~g")],
    )
    same = alt.Chart(pd.DataFrame({"difference": [1.0 if result.log else 0.0]}))
    layers = [same.mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x="difference:Q")]
    if frame["low"].notna().all():
        layers.append(rows.mark_rule(color=INK, strokeWidth=1.5).encode(x="low:Q", x2="high:Q"))
        key.append(f"Lines: {result.confidence} simultaneous confidence intervals")
    figure = captioned(alt.LayerChart(layer=[*layers, dots]), key)
    return finish(figure.properties(height=alt.Step(30)), result.data.source)


def figures(result: AnovaResult) -> dict[str, Figure]:
    means = {"Results and means": means_figure(result)} if result.factors else {}
    if len(result.factors) > 2:  # Those of two factors have their letters among the means already.
        significant = {_interaction_title(term.factors) for term in result.terms if term.significant}
        means |= {title: each for title, each in interaction_figures(result).items() if title in significant}
    return {**means, **comparison_figures(result), **variance_figures(result)}
