"""A riveted joint to scale, and a study's specimens against the rules."""

import altair as alt
import pandas as pd

from labdb.joints.calculation import Span, shown
from labdb.joints.rivet_check import RivetCheck
from labdb.joints.rivets import RivetLayout
from labdb.reporting.calculators.drawing import DASH, PALE, STEEL, Canvas, circle, legend, rectangle
from labdb.reporting.theme import ACCENT, INK, MUTED, PRIMARY, Figure, finish


def layout_figures(result: RivetLayout) -> dict[str, Figure]:
    return {
        "From above, to scale": _plan(result),
        "Section along the load, with one rivet not yet set": _section(result),
    }


def _dimension(canvas: Canvas, result: RivetLayout, name: str, start: Span, end: Span) -> list[alt.Chart]:
    """In the warning's colour, and with a cross, if it breaks its rule."""
    if name not in result.rules:
        return []
    is_broken = result.rules[name].name in result.broken
    colour, is_upright = ACCENT if is_broken else INK, start[0] == end[0]
    text = ("× " if is_broken else "") + f"{name.split('_')[0]} {shown(result.layout[name])}"
    place = {"align": "left", "dx": 6} if is_upright else {"dy": -10 if start[1] > 0 else 11}
    middle = end if name == "rivet_length" else ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    ends = alt.Chart(pd.DataFrame([start, end], columns=["x", "y"]))
    return [
        canvas.lines([[start, end]], stroke=colour),
        canvas.place(
            ends.mark_point(shape="stroke", angle=0 if is_upright else 90, color=colour, opacity=1, size=80)
        ),
        canvas.words(text, *middle, color=colour, **place),
    ]


def _plan(result: RivetLayout) -> Figure:
    overlap, width, sizes = result.overlap_mm, result.width_mm, result.layout
    margin = 0.15 * max(overlap, width)
    canvas = Canvas(
        (-1.5 * margin, overlap + 3 * margin),
        (-margin, width + margin),
        ("along the load [mm]", "across the load [mm]"),
    )
    edge, side, beside, above = (
        sizes["edge_distance"],
        sizes["side_distance"],
        overlap + margin / 2,
        width + margin / 3,
    )
    holes = [circle(result.inputs.hole_diameter / 2, *centre, points=25) for centre in result.centres]
    return canvas.drawn(
        [
            canvas.lines([rectangle((-2 * margin, overlap), (0, width))], fill=STEEL),
            canvas.lines([rectangle((0, overlap + 4 * margin), (0, width))], fill=PALE),
            canvas.lines([[(overlap, 0), (overlap, width)]], stroke=MUTED, strokeDash=DASH),
            canvas.lines(holes, fill=PRIMARY),
            *_dimension(canvas, result, "edge_distance", (0, -margin / 3), (edge, -margin / 3)),
            *_dimension(canvas, result, "row_spacing", (edge, above), (edge + sizes["row_spacing"], above)),
            *_dimension(canvas, result, "side_distance", (beside, 0), (beside, side)),
            *_dimension(canvas, result, "pitch", (beside, side), (beside, side + sizes["pitch"])),
        ]
    )


def _section(result: RivetLayout) -> Figure:
    """The rules say nothing of the heads, so only the shanks are drawn."""
    overlap, sheets, length = result.overlap_mm, result.inputs.thickness, result.layout["rivet_length"]
    grip, radius = sum(sheets), result.inputs.rivet_diameter / 2
    top = max(length, grip)
    margin = 0.15 * max(overlap, top)
    canvas = Canvas(
        (-margin, overlap + 2.5 * margin), (-margin, top + margin), ("along the load [mm]", "height [mm]")
    )
    layers = []
    for number, thickness in enumerate(sheets):
        span = (0, overlap + 3 * margin) if number % 2 else (-2 * margin, overlap)
        heights = (sum(sheets[:number]), sum(sheets[:number]) + thickness)
        layers.append(canvas.lines([rectangle(span, heights)], fill=PALE if number % 2 else STEEL))
    *set_rows, last = sorted({along for along, _ in result.centres})
    shanks = [rectangle((x - radius, x + radius), (0, grip)) for x in set_rows]
    shanks.append(rectangle((last - radius, last + radius), (0, length)))
    beside = last + radius + margin / 3
    return canvas.drawn(
        [
            *layers,
            canvas.lines(shanks, fill=PRIMARY),
            *_dimension(canvas, result, "rivet_length", (beside, 0), (beside, length)),
        ]
    )


def check_figures(result: RivetCheck) -> dict[str, Figure]:
    frame = pd.DataFrame(
        {
            "dimension": each.rule.name,
            "x": each.value_mm / each.rule.low,
            "series": "kept" if each.kept else "broken",
            "value": each.value_mm,
            "specimens": len(each.specimens),
        }
        for each in result.findings
    )
    end = 1.1 * max(frame["x"].max(), 1.5)
    allowed = {each.rule.name: min(each.rule.high / each.rule.low, end) for each in result.findings}
    bands = pd.DataFrame({"dimension": list(allowed), "x": 1.0, "end": list(allowed.values())})
    x = alt.X("x:Q", title="value / least allowed value (the band is allowed)").scale(
        domain=[0, end], nice=False
    )
    y = alt.Y("dimension:N", title=None, sort=None)
    band = alt.Chart(bands).mark_bar(color=STEEL, opacity=0.6, size=22).encode(x, y, x2="end:Q")
    tooltips = ["dimension:N", alt.Tooltip("value:Q", title="value [mm]"), "specimens:Q"]
    points = alt.Chart(frame).mark_point(filled=True, size=110, opacity=1)
    points = points.encode(x, y, legend(["kept", "broken"]), tooltip=tooltips)
    return {
        "Dimensions against their rules": finish(
            (band + points).properties(height=110 + 40 * len(allowed)), result.source
        )
    }
