"""Hardness across a weld: one traverse with its zones, or several overlaid."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from labdb.analyses.hardness.result import STORED_UNITS, HardnessResult, Units
from labdb.core.names import join_header
from labdb.core.table import Source
from labdb.core.wording import with_unit
from labdb.methods.hardness.traverse import BAND, Traverse
from labdb.reporting.points import figure_of
from labdb.reporting.theme import ACCENT, CATEGORY_COLOURS, HEIGHT, INK, MUTED, PRIMARY, Figure, finish

_MOST_PROFILES = 6
# The first three, which most welds have, differ in lightness.
_ZONE_COLOURS = ["#FFFFFF", "#F6D58E", "#4C9BD0", "#7FCDB4", "#B9619A", "#DDE2E7", "#C9703A"]
_ZONE_OPACITY = 0.55


def figures(result: HardnessResult) -> dict[str, Figure]:
    traverses, units, found = result.traverses, result.axis_units, {}
    if len(traverses) > 1:
        found["Traverses compared"] = overlaid_profiles(traverses, units, result.source)
    if len(traverses) <= _MOST_PROFILES:
        for each in traverses:
            found[f"{'Map' if each.is_map else 'Traverse'} {each.name}"] = profile_figure(
                each, units, result.source
            )
    return found


def profile_figure(traverse: Traverse, units: Units = STORED_UNITS, source: Source | None = None) -> Figure:
    """Draw a traverse's indents and means, with its zones, base metal and softening. A map is drawn as one."""
    if traverse.is_map:
        return _map_figure(traverse, units, source)
    x, y = _axes(units)
    values = [*traverse.indents["hardness"], traverse.base or traverse.peak]
    room = 0.15 * (max(values) - min(values)) + 1
    y = y.scale(domain=[min(values) - (2 if traverse.softened else 1) * room, max(values) + room], nice=False)
    profile = alt.Chart(traverse.profile)
    tooltip = ["position:Q", alt.Tooltip("hardness:Q", format=".4~r"), alt.Tooltip("n:Q", title="indents")]
    words = f"peak {with_unit(traverse.peak, units[1], 3)}"
    peak = pd.DataFrame({"position": [traverse.peak_position], "hardness": traverse.peak, "words": words})
    layers = [
        *_zones(traverse, x),
        alt.Chart(traverse.indents[["position", "hardness"]]).mark_circle(size=12, color=MUTED).encode(x, y),
        profile.mark_line(color=PRIMARY, strokeWidth=1.6).encode(x, y),
        profile.mark_circle(color=PRIMARY, size=30, opacity=1).encode(x, y, tooltip=tooltip),
        alt.Chart(peak).mark_text(dy=-20, color=INK, fontSize=12).encode(x, y, text="words:N"),
    ]
    if "base" in traverse.profile:
        base = alt.Chart(traverse.profile.assign(hardness=traverse.profile["base"]))
        layers.append(
            base.mark_line(color=INK, strokeDash=[6, 4], strokeWidth=1, interpolate="step").encode(x, y)
        )
    layers += _softening(traverse, units, x, y)
    notes = ["Dashed: the base metal"] if "base" in traverse.profile else []
    return figure_of(layers, source, notes, HEIGHT + 60)


def _map_figure(traverse: Traverse, units: Units, source: Source | None) -> Figure:
    """A square for each indent, coloured by its hardness."""
    scale = alt.Scale(zero=False, nice=False, padding=14)
    chart = alt.Chart(traverse.indents[["position", "y", "hardness"]], height=HEIGHT).mark_square(
        size=150, opacity=1
    )
    colour = alt.Color(
        "hardness:Q", title=join_header("hardness", units[1]), scale=alt.Scale(scheme="viridis")
    )
    x, y = _axes(units)[0].scale(scale), alt.Y("y:Q", title=join_header("y position", units[0]), scale=scale)
    return finish(chart.encode(x, y, colour, tooltip=["position:Q", "y:Q", "hardness:Q"]), source)


def overlaid_profiles(
    traverses: Sequence[Traverse], units: Units = STORED_UNITS, source: Source | None = None
) -> Figure:
    frame = pd.concat(each.profile[["position", "hardness"]].assign(traverse=each.name) for each in traverses)
    tooltip = ["traverse:N", "position:Q", alt.Tooltip("hardness:Q", format=".4~r")]
    chart = alt.Chart(frame, height=HEIGHT).mark_line(strokeWidth=1.6).encode(*_axes(units), tooltip=tooltip)
    if len(traverses) > len(CATEGORY_COLOURS):
        return finish(chart.encode(detail="traverse:N", opacity=alt.value(0.5)), source)
    return finish(chart.encode(color=alt.Color("traverse:N", title=None, sort=None)), source)


def _axes(units: Units) -> tuple[alt.X, alt.Y]:
    x = alt.X("position:Q", title=join_header("position", units[0]), scale=alt.Scale(zero=False, nice=False))
    return x, alt.Y("hardness:Q", title=join_header("hardness", units[1]), scale=alt.Scale(zero=False))


def _zones(traverse: Traverse, x: alt.X) -> list[alt.Chart]:
    if not traverse.zones:
        return []
    zones = pd.DataFrame(map(vars, traverse.zones)).rename(columns={"start": "position", "name": "zone"})
    title = "zone, as stated" if traverse.zones_stated else "zone, as found"
    names = list(dict.fromkeys(zones["zone"]))
    scale = alt.Scale(domain=names, range=_ZONE_COLOURS)
    fill = alt.Fill(
        "zone:N",
        scale=scale,
        legend=alt.Legend(
            title=title,
            orient="bottom",
            symbolOpacity=_ZONE_OPACITY,
            symbolStrokeColor=MUTED,
            symbolStrokeWidth=1,
        ),
    )
    return [alt.Chart(zones).mark_rect(opacity=_ZONE_OPACITY).encode(x, fill, x2="end:Q")]


def _softening(traverse: Traverse, units: Units, x: alt.X, y: alt.Y) -> list[alt.Chart]:
    """Each softened zone's depth and width, drawn where they are measured."""
    layers = []
    for each in traverse.softened:
        words = f"{with_unit(each.depth, units[1], 2)} softer"
        rules = [(each.position, each.least, each.position, each.base)]
        if each.start is not None and each.end is not None:
            words += f"\nover {with_unit(each.width, units[0], 2)}"
            rules.append((each.start, each.base * (1 - BAND), each.end, each.base * (1 - BAND)))
        lines = alt.Chart(pd.DataFrame(rules, columns=["position", "hardness", "x2", "y2"]))
        label = alt.Chart(pd.DataFrame({"position": [each.position], "hardness": each.least, "words": words}))
        layers += [
            lines.mark_rule(color=ACCENT, strokeWidth=1.6).encode(x, y, x2="x2:Q", y2="y2:Q"),
            label.mark_text(dy=18, color=INK, fontSize=12, lineBreak="\n").encode(x, y, text="words:N"),
        ]
    return layers
