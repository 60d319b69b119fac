"""A hinge's stress field, and the stresses round its hole."""

from itertools import pairwise

import altair as alt
import numpy as np
import pandas as pd

from labdb.core.wording import significant
from labdb.joints.hinge.calculator import HingeStresses
from labdb.joints.hinge.contact import Field
from labdb.reporting.calculators.drawing import Canvas, circle, curves
from labdb.reporting.contour_paths import area_between
from labdb.reporting.theme import CONTINUOUS_SCHEME, Figure, finish

_BANDS = 10
# Enough for a smooth picture, and few enough for Altair's limit on a table's rows.
_MOST_RAYS, _MOST_RINGS = 61, 24


def hinge_figures(result: HingeStresses) -> dict[str, Figure]:
    hinge, figures = result.inputs, {}
    if hinge.bearing_stress:
        figures["The load's own stress"] = _field(result, "load")
    if hinge.interference:
        figures["Total stress, with the fit's"] = _field(result, "total")
    if hinge.bearing_stress:
        figures["The load's own stresses round the hole"] = _round_the_hole(result, "load")
    if hinge.interference or not figures:
        figures["Total stresses round the hole"] = _round_the_hole(result, "total")
    return figures


def _round_the_hole(result: HingeStresses, case: str) -> Figure:
    edge = result.edges[case]
    stresses = {"von Mises": edge.von_mises, "hoop": edge.hoop, "radial": edge.radial}
    if case == "load" and result.inputs.interference:
        stresses["von Mises with no interference"] = result.edges["no interference"].von_mises
    x = alt.X("x:Q", title="angle from the load [°]").axis(values=list(range(0, 181, 30)))
    series = {name: (result.angles_deg, values) for name, values in stresses.items()}
    return finish(curves(series, x, "stress [MPa]"))


def _field(result: HingeStresses, case: str) -> Figure:
    hinge, fields = result.inputs, result.fields[case].values()
    reach = 1.25 * hinge.hole_diameter
    ahead, behind = min(hinge.edge_distance, reach), min(hinge.plate_length - hinge.edge_distance, reach)
    side = min(hinge.plate_width / 2, reach)
    canvas = Canvas((-behind, ahead), (-side, side), ("along the load [mm]", "across the load [mm]"))
    top = max(float(field.von_mises.max()) for field in fields)
    step = min(
        size
        for size in 10 ** np.floor(np.log10(top / _BANDS)) * np.array([1, 2, 5, 10])
        if size * _BANDS >= top
    )
    bounds = step * np.arange(np.ceil(top / step) + 1)
    names = [f"{significant(low)} to {significant(high)}" for low, high in pairwise(bounds)]
    scale = {"domain": names, "scheme": CONTINUOUS_SCHEME}
    colour = alt.Fill("band:O", title="von Mises stress [MPa]", scale=scale)
    colour = colour.legend(orient="bottom", columns=4, symbolType="square", symbolStrokeWidth=0)
    areas = [
        canvas.place(
            alt.Chart(_above(field, low).assign(band=name))
            .mark_line(filled=True, clip=True, aria=False, strokeWidth=0)
            .encode(colour, order="step:Q")
        )
        for field in fields
        for name, low in zip(names, bounds, strict=False)
        if low < field.von_mises.max()
    ]
    outlines = [circle(diameter / 2, points=97) for diameter in (hinge.hole_diameter, hinge.bush_bore)]
    return canvas.drawn([*areas, canvas.lines(outlines, stroke="white", strokeWidth=0.8)])


def _above(field: Field, level: float) -> pd.DataFrame:
    """One closed path round all that is above a level, in both halves. Higher levels are painted over it."""
    rings, rays = (
        np.unique(np.linspace(0, size - 1, most).round().astype(int))
        for size, most in zip(field.von_mises.shape, (_MOST_RINGS, _MOST_RAYS), strict=True)
    )
    x, y, stress = (values[np.ix_(rings, rays)] for values in (*field.grid, field.von_mises))
    whole = np.hstack([x[:, :0:-1], x]), np.hstack([-y[:, :0:-1], y]), np.hstack([stress[:, :0:-1], stress])
    return area_between(*whole, level or -1, np.inf)
