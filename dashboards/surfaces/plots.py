"""Cuts through a surface: two factors on the axes, and a slider to hold each of the others."""

import math
from collections.abc import Mapping, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from labdb.analyses.fit.figures.contours import contour_map
from labdb.analyses.fit.figures.curves import family_of_curves
from labdb.analyses.fit.figures.landscape import surface_3d
from labdb.analyses.fit.result import SurfaceResult
from labdb.analyses.fit.tables import equation_section
from labdb.stats.design.factors import Factor, NumericFactor, Value, numeric

from ..parts import address, display
from ..parts.analysis import layout
from ..parts.messages import escape, refusals

# Fine enough that a slider comes within the figures' tolerance of every tested level.
_FEWEST_STEPS = 50


def show_surface(result: SurfaceResult) -> None:
    plot, side = beside()
    with side:
        x, y = pick_plane(result)
        held = pick_held(result, [x, y])
    plot.plotly_chart(
        surface_3d(result, x, y, held), theme=None, key="surface", config={"displaylogo": False}
    )
    side.caption(
        "Drag to turn the surface, and scroll to zoom. For a paper or a report, export the contour map."
    )
    show_equation(result)


def show_contours(result: SurfaceResult) -> None:
    plot, side = beside()
    with side:
        x, y = pick_plane(result)
        held = pick_held(result, [x, y])
        layout.say_points_lead(result.data.source)
    with plot:
        display.show_figure(contour_map(result, x, y, held, display.specimen_links(result.data.source)))
    show_equation(result)


def show_curves(result: SurfaceResult) -> None:
    plot, side = beside()
    with side:
        ordered = sorted(result.factors, key=lambda factor: not isinstance(factor, NumericFactor))
        along = pick_axis(result, "Along the x axis", "along", ordered)
        by = _pick_curves(result, along)
        held = pick_held(result, [along, by])
        layout.say_points_lead(result.data.source)
    with plot, refusals():
        link = display.specimen_links(result.data.source)
        display.show_figure(family_of_curves(result, along, by, held, link))
    show_equation(result)


def show_equation(result: SurfaceResult) -> None:
    section = equation_section(result.surface, result.equation_text)
    st.subheader(section.title, anchor=False)
    st.code(section.body, None, wrap_lines=True)


def beside() -> tuple[DeltaGenerator, DeltaGenerator]:
    """A place for a figure, and one for its controls."""
    row = st.container(horizontal=True, gap="medium", key="beside")
    return row.container(), row.container()


def key(result: SurfaceResult, kind: str, factor: Factor) -> str:
    """The address names columns as the table does."""
    return f"{kind}.{result.data.fields[factor.name].name}"


def _by_column(result: SurfaceResult, factors: Sequence[Factor]) -> dict[str, str]:
    return {result.data.fields[factor.name].name: factor.name for factor in factors}


def pick_axis(result: SurfaceResult, label: str, name: str, factors: Sequence[Factor]) -> str:
    names = _by_column(result, factors)
    fields = result.data.fields
    return names[address.one_of(label, name, list(names), format=lambda column: fields[names[column]].header)]


def pick_plane(result: SurfaceResult, first: Sequence[str] = ()) -> tuple[str, str]:
    """It opens with the factors that are named `first`, or else with those of the result's own map."""
    leading = first[:2] if first else (result.view.x, result.view.y)
    factors = sorted(numeric(result.factors), key=lambda factor: factor.name not in leading)
    x = pick_axis(result, "x axis", "x", factors)
    others = [factor for factor in factors if factor.name != x]
    _make_way(result, "y", x, others)
    return x, pick_axis(result, "y axis", "y", others)


def _pick_curves(result: SurfaceResult, along: str) -> str | None:
    others = [factor for factor in result.factors if factor.name != along]
    if not others:
        return None
    _make_way(result, "by", along, others)
    names, fields = _by_column(result, others), result.data.fields
    column = address.optional(
        "A curve for each",
        "by",
        list(names),
        next(iter(names)),
        format=lambda each: fields[names[each]].header,
    )
    return names[column] if column else None


def _make_way(result: SurfaceResult, name: str, taken: str, others: Sequence[Factor]) -> None:
    """The second axis gives up a factor that the first has taken."""
    if address.read_one(name) == result.data.fields[taken].name:
        address.change(name, next(iter(_by_column(result, others))))


def pick_held(
    result: SurfaceResult, axes: Sequence[str | None], start: Mapping[str, Value] | None = None
) -> dict[str, Value]:
    usual = result.surface.held(start)
    return {
        factor.name: pick_value(result, "hold", factor, usual[factor.name])
        for factor in result.factors
        if factor.name not in axes
    }


def pick_value(result: SurfaceResult, kind: str, factor: Factor, usual: Value) -> Value:
    """A factor is held within its tested range, but a prediction may be asked for anywhere."""
    header, name = result.data.fields[factor.name].header, key(result, kind, factor)
    label = escape(f"Hold {header} at" if kind == "hold" else header)
    if not isinstance(factor, NumericFactor):
        level = address.one_of(label, name, factor.levels, str(usual))
        address.keep(name, None if level == usual else level)
        return level
    step = 10.0 ** math.floor(math.log10((factor.high - factor.low) / _FEWEST_STEPS))
    if kind == "hold":
        start = min(max(float(usual), factor.low), factor.high)
        return layout.following_number(
            label, name, start, factor.low, factor.high, as_slider=True, step=step, format="%.6g"
        )
    return layout.following_number(label, name, float(usual))
