"""The force at a hard stop against its limits, and the springs that keep it within them."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.joints.hard_stop import HardStop
from labdb.reporting.calculators.drawing import STEEL, curves, levels, marked
from labdb.reporting.points import captioned, figure_of
from labdb.reporting.theme import ACCENT, HEIGHT, INK, PRIMARY, Figure, finish


def hard_stop_figures(result: HardStop) -> dict[str, Figure]:
    figures = {"Force past the stop": _force(result)}
    return {**figures, "Springs that satisfy the chain": _region(result)} if result.region else figures


def _force(result: HardStop) -> Figure:
    press = result.inputs
    travel = np.array([0, 1.2 * press.greatest_overrun])
    line = curves(
        {"force": (travel, press.preload + press.stiffness * travel)},
        "travel past the stop [mm]",
        "force [kN]",
    )
    overrun = alt.Chart(pd.DataFrame({"x": [press.least_overrun], "end": [press.greatest_overrun]}))
    limits = {
        "lowest accepted": press.lowest_force,
        "highest accepted": press.highest_force,
        "drive and screw": press.bearable,
        "stack goes solid": press.blocking_force,
    }
    band = overrun.mark_rect(color=STEEL, opacity=0.5).encode(x="x:Q", x2="end:Q")
    at_stop = marked(press.greatest_overrun, result.stop_force_kn[1], "at the stop", INK, align="right")
    return finish(
        captioned(
            alt.LayerChart(layer=[band, line, *levels(limits), *at_stop]), ["Band: the overrun"], above=16
        )
    )


def _region(result: HardStop) -> Figure:
    (_, floor), (stiffest, _), (_, ceiling) = result.region
    frame = pd.DataFrame({"x": [0, stiffest], "y": [ceiling, floor], "floor": floor})
    area = alt.Chart(frame, height=HEIGHT).mark_area(color=PRIMARY, opacity=0.25)
    area = area.encode(
        alt.X("x:Q", title="stiffness [kN/mm]"), alt.Y("y:Q", title="preload [kN]"), y2="floor:Q"
    )
    colour = INK if all(check.status == "pass" for check in result.checks) else ACCENT
    stack = marked(result.inputs.stiffness, result.inputs.preload, "this stack", colour)
    return figure_of([area, *stack], None, ["Shaded: springs that satisfy the chain of forces"])
