"""Press-in forces against their windows, and one fit's curve."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.press_fit.result import PressFitResult
from labdb.core.table import Source
from labdb.methods.press_fit import Pressing
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.theme import ACCENT, CATEGORY_COLOURS, MUTED, PRIMARY, Figure
from labdb.reporting.traces import Trace, chart_of, labelled_marks, points_of, trace_lines

_STROKES = ("Pressing in", "Pressing out")
_WINDOW_COLOURS = {"within": PRIMARY, "below": ACCENT, "above": CATEGORY_COLOURS[3], "not judged": MUTED}


def figures(result: PressFitResult, link: Link | None = None) -> dict[str, Figure]:
    if result.tests["press_in_force_n"].isna().all():
        return {}
    return {"Press-in forces": _window_figure(result.tests, result.data.source, link)}


def stroke_traces(pressing: Pressing) -> list[Trace]:
    """The strokes whose travel was recorded, each as a group of its own."""
    return [
        Trace(name, each.stroke.travel, each.stroke.force, name)
        for name, each in zip(_STROKES, (pressing.press_in, pressing.press_out), strict=True)
        if each and np.isfinite(each.stroke.travel).all()
    ]


def pressing_figure(
    pressing: Pressing, lowest: float, highest: float, source: Source | None = None
) -> Figure:
    """Each stroke against its own travel, with the forces that were read. An open end of the window is NaN."""
    read = list(filter(None, (pressing.press_in, pressing.press_out)))
    layers = [trace_lines(points_of(stroke_traces(pressing)), "travel of the stroke [mm]", groups=_STROKES)]
    ends = [end for end in (lowest, highest) if pressing.press_in and not np.isnan(end)]
    layers.append(
        chart_of(pd.DataFrame({"y": ends})).mark_rule(color=MUTED, strokeDash=[5, 4]).encode(y="y:Q")
    )
    layers += labelled_marks({f"{each.force:.0f} N": (each.travel, each.force) for each in read})
    notes = ["Dashed: the window for the press-in force"] if ends else []
    return figure_of(layers, source, notes)


def _window_figure(tests: pd.DataFrame, source: Source, link: Link | None) -> Figure:
    """Each press-in force, with the ends of its window."""
    points = tests.dropna(subset="press_in_force_n").fillna({"force_window": "not judged"})
    shown = thinned(points, "press_in_force_n")
    x = alt.X("specimen:N", title=None, sort=None, axis=alt.Axis(labelOverlap=True, ticks=False))
    present = {
        name: colour for name, colour in _WINDOW_COLOURS.items() if name in set(points["force_window"])
    }
    title = "press-in force [N]"
    dots = point_chart(shown, [alt.Tooltip("press_in_force_n:Q", title=title, format=".5~r")], link)
    dots = dots.mark_point(filled=True, size=80, opacity=1).encode(
        x=x,
        y=alt.Y("press_in_force_n:Q", title=title, scale=alt.Scale(zero=False, nice=False, padding=16)),
        color=alt.Color(
            "force_window:N", title=None, scale=alt.Scale(domain=list(present), range=list(present.values()))
        ),
        shape=alt.Shape("force_window:N", title=None, scale=alt.Scale(domain=list(present))),
    )
    ends = shown.melt("specimen", ["lowest_accepted_force_n", "highest_accepted_force_n"]).dropna()
    ticks = chart_of(ends).mark_tick(color=MUTED, thickness=2).encode(x=x, y="value:Q")
    notes = ["Lines: the ends of the window"] if len(ends) else []
    notes += thinning_note(len(points))
    return figure_of([dots, ticks], source, notes)
