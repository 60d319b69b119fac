"""An interference fit's stresses, capacity and temperatures, and the friction that tests imply."""

import altair as alt
import numpy as np
import pandas as pd

from labdb.core.wording import percent
from labdb.joints.fits.calculator import InterferenceFit, grip
from labdb.joints.fits.design import ABSOLUTE_ZERO_C, NITROGEN_C
from labdb.joints.fits.friction import Friction
from labdb.joints.fits.thermal import reach, treatment
from labdb.reporting.calculators.drawing import DASH, LEGEND, STEEL, curves, legend, levels, marked
from labdb.reporting.points import figure_of
from labdb.reporting.theme import ACCENT, HEIGHT, INK, MUTED, PRIMARY, Figure, finish


def fit_figures(result: InterferenceFit) -> dict[str, Figure]:
    return {
        "Stresses at the greatest interference": _stresses(result),
        "Axial capacity": _capacity(result),
        "Temperatures for each split of the work": _temperatures(result),
        "Cost of each method": _costs(result),
    }


def _stresses(result: InterferenceFit) -> Figure:
    rings, pressure = result.inputs.rings, result.greatest.pressure_mpa
    shaft, hub = (np.array(rings.through_wall(pressure, part)) for part in ("shaft", "hub"))
    radii, radial, hoop = np.hstack([shaft, [[hub[0, 0]], [np.nan], [np.nan]], hub])
    lines = curves({"hoop": (radii, hoop), "radial": (radii, radial)}, "radius [mm]", "stress [MPa]")
    # In a solid shaft the two are equal, and one would hide the other.
    dashes = alt.Scale(domain=["hoop", "radial"], range=[[1, 0], [8, 5]])
    lines = lines.encode(alt.StrokeDash("series:N", scale=dashes, title=None, legend=LEGEND))
    joint = alt.Chart(pd.DataFrame({"x": [hub[0, 0]]})).encode(x="x:Q")
    names = [
        joint.mark_text(text=text, dx=dx, y=10, color=MUTED, fontSize=12)
        for text, dx in (("shaft", -20), ("hub", 40))
    ]
    return finish(alt.layer(lines, joint.mark_rule(color=MUTED, strokeDash=DASH), *names))


def _capacity(result: InterferenceFit) -> Figure:
    fit = result.inputs
    ends = [0, 1.25 * fit.greatest_interference]
    line = curves(
        {"capacity": (ends, [grip(fit, end).axial_capacity_kn for end in ends])},
        "interference [mm]",
        "axial capacity [kN]",
    )
    points = [
        layer
        for name, each in (("least", result.least), ("greatest", result.greatest))
        for layer in marked(each.interference_mm, each.axial_capacity_kn, name, INK, align="right", dx=-4)
    ]
    return finish(alt.layer(line, *levels({"required": fit.required_kn}), *points))


def _temperatures(result: InterferenceFit) -> Figure:
    fit, change, both = result.inputs, result.thermal.diameter_change_mm, result.thermal.both
    most_shrinkage = reach(fit, fit.hub_highest, ABSOLUTE_ZERO_C + 1e-6)[1]
    shares = np.array([max(100 * (1 - most_shrinkage / change), 1e-9), 100])
    ends = [treatment(fit, change * share / 100, change * (1 - share / 100)) for share in shares]
    lines = curves(
        {
            "shaft": (shares, np.array([end.shaft_c for end in ends])),
            "hub, hottest": (shares, [end.hottest_c for end in ends]),
        },
        "share of the change that heating makes [%]",
        "temperature [°C]",
    )
    share = 100 * both.hub_growth_mm / change
    align = "right" if share > 50 else "left"
    equal_cost = []
    if both.shaft_c is not None:
        equal_cost += marked(share, both.hottest_c, "equal cost", INK, align=align)
        equal_cost += marked(share, both.shaft_c, "", INK)
    return finish(
        alt.layer(
            lines,
            *levels({"hub's limit": fit.hub_highest}),
            *levels({"liquid nitrogen": NITROGEN_C}, on_the_right=True),
            *equal_cost,
        )
    )


def _costs(result: InterferenceFit) -> Figure:
    rows = [(each.name, each.cost, "ruled out" if each.reasons else "possible") for each in result.methods]
    bars = alt.Chart(pd.DataFrame(rows, columns=["method", "cost", "series"]), height=HEIGHT).mark_bar()
    return finish(
        bars.encode(
            alt.X("cost:Q", title="cost of one joint").axis(tickCount=4),
            alt.Y("method:N", title=None, sort=None),
            legend(["possible", "ruled out"], [PRIMARY, STEEL]),
        )
    )


def friction_figures(result: Friction) -> dict[str, Figure]:
    y = alt.Y("friction:Q", title="friction coefficient")
    points = alt.Chart(result.specimens.head(5000), height=HEIGHT).mark_point(filled=True, size=55)
    points = points.encode(
        alt.X("pressure_mpa:Q", title="contact pressure by Lamé [MPa]"),
        y,
        tooltip=["specimen:N", alt.Tooltip("friction:Q", format=".3f")],
    )
    mean = alt.Chart(pd.DataFrame([(result.friction, *result.interval)], columns=["friction", "low", "high"]))
    band = mean.mark_rect(color=ACCENT, opacity=0.15).encode(
        alt.Y("low:Q", title="friction coefficient"), y2="high:Q"
    )
    notes = [f"Line and band: the mean, with its {percent(result.inputs.confidence)} confidence interval"]
    figure = figure_of([band, mean.mark_rule(color=ACCENT).encode(y), points], result.source, notes)
    return {"Each specimen, and the mean with its interval": figure}
