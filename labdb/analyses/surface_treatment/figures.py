"""Means against the dose of a treatment."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from labdb.analyses.surface_treatment.result import SeriesResult, label_of
from labdb.analyses.surface_treatment.series import CONCENTRATION, EXPOSURE, ROUGHNESS, STRENGTHS
from labdb.core.names import join_header
from labdb.core.wording import percent
from labdb.methods.surface_energy import ENERGY_COLUMNS
from labdb.reporting.points import figure_of
from labdb.reporting.theme import HEIGHT, Figure

# A column of the means, with its title and what it takes its unit from.
_AXES = {
    "dose": ("ozone dose", "dose"),
    "concentration": ("ozone concentration", CONCENTRATION),
    "exposure": ("ozone exposure", EXPOSURE),
    "series": ("series", "series"),
}
_MOST_SIDE_BY_SIDE = 8
_LEGEND_HEIGHT = 32


def figures(result: SeriesResult) -> dict[str, Figure]:
    if set(result.quantities) <= set(ROUGHNESS):
        return each_by_series(result)
    return panels(result, main_quantities(result), usual_axis(result))


def each_by_series(result: SeriesResult) -> dict[str, Figure]:
    """A figure for each quantity."""
    return panels(result, {label_of(name): [name] for name in result.quantities}, "series")


def axes_of(result: SeriesResult) -> list[str]:
    """What the means can be drawn against."""
    means = result.frame()
    return [name for name in _AXES if name == "series" or means[name].nunique() > 1]


def usual_axis(result: SeriesResult) -> str:
    """The first on which no two series share a place."""
    places = result.frame().drop_duplicates("series")
    return next(name for name in axes_of(result) if places[name].dropna().is_unique)


def main_quantities(result: SeriesResult, roughness: Sequence[str] = ROUGHNESS) -> dict[str, list[str]]:
    """By a panel's title: the first strength, the energies, and the first of these roughness parameters."""
    strengths, energies, parameters = (
        [name for name in names if name in result.quantities]
        for names in (STRENGTHS, ENERGY_COLUMNS.values(), roughness)
    )
    found = {"Strength": strengths[:1], "Surface energy": energies, "Roughness": parameters[:1]}
    return {title: names for title, names in found.items() if names}


def panels(result: SeriesResult, quantities: Mapping[str, Sequence[str]], axis: str) -> dict[str, Figure]:
    """A figure for each title's quantities. All share one of `axes_of`, so that they line up."""
    means, (title, unit_of) = result.frame(), _AXES[axis]
    against = (axis, join_header(title, result.units.get(unit_of)))
    if axis == "series":
        domain = list(dict.fromkeys(means["series"]))
    else:
        room = 0.06 * (means[axis].max() - means[axis].min())
        domain = [means[axis].min() - room, means[axis].max() + room]
    labels = {name: label_of(name).removesuffix(" energy") for name in result.quantities}
    labels[ENERGY_COLUMNS["total"]] = "total"
    return {
        title: _means_figure(
            means,
            {name: labels[name] for name in names},
            result.header(names[0]),
            against,
            domain,
            result,
        )
        for title, names in quantities.items()
    }


def _means_figure(
    means: pd.DataFrame,
    labels: Mapping[str, str],
    y_title: str,
    against: tuple[str, str],
    domain: Sequence[float] | Sequence[str],
    result: SeriesResult,
) -> Figure:
    """The quantities in `labels` with their intervals. `against` is a column of `means` and its title.

    A line joins the means only where each has a place of its own.
    """
    frame = means[means["quantity"].isin(list(labels))].dropna(subset=against[0])
    frame = frame.assign(x=frame[against[0]], quantity=frame["quantity"].map(labels))
    # Upright names of many series would take the whole height.
    is_turned = against[0] == "series" and len(domain) > _MOST_SIDE_BY_SIDE
    place, value = (alt.Y, alt.X) if is_turned else (alt.X, alt.Y)
    x: alt.X | alt.Y
    if against[0] == "series":
        x = place("x:N", title=against[1], scale=alt.Scale(domain=list(domain)))
    else:
        x = alt.X(
            "x:Q",
            title=against[1],
            scale=alt.Scale(domain=list(domain), nice=False),
            axis=alt.Axis(tickCount=4),
        )
    legend = alt.Legend(orient="bottom", direction="horizontal", columnPadding=6) if len(labels) > 1 else None
    colour = alt.Color("quantity:N", title=None, scale=alt.Scale(domain=list(labels.values())), legend=legend)
    y = value("mean:Q", title=y_title, scale=alt.Scale(zero=True, nice=5))
    tooltip = [
        "series:N",
        "quantity:N",
        "n:Q",
        *(alt.Tooltip(f"{name}:Q", format=".4~r") for name in ("mean", "low", "high")),
    ]
    bars = alt.Chart(frame.dropna(subset="low")).mark_rule(strokeWidth=1.8)
    layers = [
        alt.Chart(frame).mark_circle(size=55, opacity=1).encode(x, y, colour, tooltip=tooltip),
        bars.encode(x, value("low:Q", title=y_title), colour, (alt.X2 if is_turned else alt.Y2)("high:Q")),
    ]
    if against[0] != "series" and not frame.duplicated(["quantity", "x"]).any():
        layers.append(alt.Chart(frame).mark_line(strokeWidth=1, opacity=0.4).encode(x, y, colour))
    intervals = (
        f", with {percent(result.confidence)} confidence intervals" if frame["low"].notna().any() else ""
    )
    height = 120 + 36 * len(domain) if is_turned else HEIGHT
    return figure_of(layers, result.source, [f"Means{intervals}"], height + (_LEGEND_HEIGHT if legend else 0))
