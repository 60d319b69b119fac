"""A tensile curve with its construction, and the true curve."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.curve.result import CurveResult
from labdb.core.arrays import Floats
from labdb.core.errors import AnalysisError
from labdb.core.table import Source
from labdb.core.wording import significant
from labdb.methods.tensile.elastic import ElasticLine
from labdb.methods.tensile.evaluation import Evaluation
from labdb.methods.tensile.flow import OFFSET
from labdb.methods.tensile.hardening import true_values
from labdb.reporting.curve_figures import curve_figure
from labdb.reporting.theme import ACCENT, HEIGHT, INK, MUTED, PRIMARY, Figure, finish

_MOST_POINTS = 900
_SOLID, _DASHED, _DOTTED = [1, 0], [6, 4], [2, 3]
_BELOW = alt.Legend(title=None, orient="bottom", symbolType="stroke", symbolStrokeWidth=2, columns=3)
# Where each mark's words stand, in pixels from it, so that those at the knee keep apart.
_PLACES = {
    "Rp0.2": ("left", 8, 30),
    "ReH": ("right", -10, -8),
    "ReL": ("left", 8, 14),
    "Rm": ("center", 0, -12),
}

# Strain as a ratio, stress, colour and dashes.
Line = tuple[Floats, Floats, str, list[int]]
Marks = dict[str, tuple[float, float]]


def figures(result: CurveResult) -> dict[str, Figure]:
    """A figure for each curve: of stress and strain where it has them, and otherwise as it was recorded."""
    return {
        f"Curve {number}, {each.name}": curve_with_marks(each.evaluation, result.source)
        if each.evaluation.record
        else curve_figure([each.curve], source=result.source)
        for number, each in enumerate(result.curves, 1)
    }


def curve_with_marks(found: Evaluation, source: Source | None = None) -> Figure:
    """The whole engineering curve, as far as its strain holds."""
    strain, stress = _curve(found)
    marks: Marks = {name: found.marks[name] for name in ("Rp0.2", "Rm", "At") if name in found.marks}
    lines = {"measured": (*_thinned(strain, stress), PRIMARY, _SOLID)}
    if found.line:
        for name in marks.keys() & {"Rm", "At"}:
            at, top = marks[name]
            label = "unloading to Ag" if name == "Rm" else "unloading to A"
            dashes = _DASHED if name == "Rm" else _DOTTED
            lines[label] = np.array([at - top / found.line.slope, at]), np.array([0, top]), MUTED, dashes
    ordered = dict(sorted(lines.items()))
    layers = [_lines(ordered, _strain_title(found), 1.05 * strain.max(), 1.1 * stress.max()), *_marks(marks)]
    return finish(alt.layer(*layers).properties(height=HEIGHT), source)


def construction(found: Evaluation, source: Source | None = None) -> Figure:
    """The start of the curve, with the elastic range, its line and the 0.2 % offset."""
    line = found.line
    if line is None:
        return curve_with_marks(found, source)
    strain, stress = _curve(found)
    marks: Marks = {name: found.marks[name] for name in ("Rp0.2", "ReH", "ReL") if name in found.marks}
    widest = 1.8 * marks["Rp0.2"][0] if "Rp0.2" in marks else float(strain.max())
    widest = max(widest, *(1.3 * at for at, _ in marks.values()), 0)
    shown = np.maximum.accumulate(strain) <= 1.2 * widest
    top = 1.15 * stress[shown].max(initial=line.high_mpa)
    lines = {
        "measured": (*_thinned(strain[shown], stress[shown]), PRIMARY, _SOLID),
        f"elastic line, {significant(line.slope_gpa)} GPa": _elastic(line, 0, top, _DOTTED),
        "0.2 % offset": _elastic(line, OFFSET, top, _DASHED),
    }
    band = alt.Chart(pd.DataFrame({"y": [line.low_mpa], "high": line.high_mpa, "words": "elastic range"}))
    layers = [
        band.mark_rect(color=ACCENT, opacity=0.08).encode(y="y:Q", y2="high:Q"),
        band.mark_text(align="right", x="width", dx=-6, dy=-9, color=ACCENT).encode(y="y:Q", text="words:N"),
        _lines(lines, _strain_title(found), widest, top),
        *_marks(marks),
    ]
    return finish(alt.layer(*layers).properties(height=HEIGHT), source)


def true_curve(found: Evaluation, source: Source | None = None) -> Figure:
    """True stress and strain up to necking, over the engineering curve, with Hollomon's fit."""
    strain, stress = _curve(found)
    if found.true_curve is None:
        raise AnalysisError(f"There is no true curve. {found.reasons['hardening']}")
    uniform = np.maximum.accumulate(strain) <= np.expm1(found.true_curve.strain[-1])
    true_stress, true_strain = true_values(stress[uniform], strain[uniform])
    lines = {
        "engineering": (*_thinned(strain, stress), MUTED, _DOTTED),
        "true, up to necking": (*_thinned(true_strain, true_stress), PRIMARY, _SOLID),
    }
    if (fit := found.hollomon) and found.line:
        plastic = np.linspace(fit.from_percent, fit.to_percent, 40) / 100
        fitted = fit.coefficient_mpa * np.log1p(plastic) ** fit.exponent
        total = np.log1p(plastic + fitted / (1 + plastic) / found.line.slope)
        lines[f"K = {fit.coefficient_mpa:.0f} MPa, n = {fit.exponent:.3f}"] = total, fitted, INK, _DASHED
    chart = _lines(lines, _strain_title(found), 1.05 * strain.max(), 1.1 * true_stress.max())
    return finish(chart.properties(height=HEIGHT), source)


def _curve(found: Evaluation) -> tuple[Floats, Floats]:
    if found.record is None:
        raise AnalysisError(f"There is no curve of stress and strain. {found.reasons['modulus_gpa']}")
    origin = found.line.origin if found.line else found.record.strain[0]
    return found.record.strain - origin, found.record.stress


def _strain_title(found: Evaluation) -> str:
    return (
        "strain from the crosshead [%]"
        if found.record and found.record.source == "crosshead"
        else "strain [%]"
    )


def _thinned(strain: Floats, stress: Floats) -> tuple[Floats, Floats]:
    """Evenly through the record, and at every level of stress, since the elastic part may be brief."""
    levels = np.searchsorted(np.maximum.accumulate(stress), np.linspace(0, stress.max(initial=0), 200))
    rows = np.union1d(np.linspace(0, len(stress) - 1, _MOST_POINTS).astype(np.intp), levels)
    return strain[rows], stress[rows]


def _elastic(line: ElasticLine, offset: float, top: float, dashes: list[int]) -> Line:
    return np.array([offset, offset + top / line.slope]), np.array([0, top]), ACCENT, dashes


def _lines(lines: Mapping[str, Line], strain_title: str, widest: float, top: float) -> alt.Chart:
    frame = pd.concat(
        pd.DataFrame({"line": name, "x": 100 * x, "y": y, "order": np.arange(len(x))})
        for name, (x, y, _, _) in lines.items()
    )
    names, (_, _, colours, dashes) = list(lines), zip(*lines.values(), strict=True)
    chart: alt.Chart = (
        alt.Chart(frame)
        .mark_line(strokeWidth=1.6, clip=True, strokeJoin="round", aria=False)
        .encode(
            x=alt.X("x:Q", title=strain_title, scale=alt.Scale(domain=[0, 100 * widest], nice=False)),
            y=alt.Y("y:Q", title="stress [MPa]", scale=alt.Scale(domain=[0, top], nice=False)),
            color=alt.Color("line:N", scale=alt.Scale(domain=names, range=colours), legend=_BELOW),
            strokeDash=alt.StrokeDash("line:N", scale=alt.Scale(domain=names, range=dashes), legend=_BELOW),
            order="order:Q",
        )
    )
    return chart


def _marks(marks: Marks) -> list[alt.Chart]:
    layers = []
    for name, (strain, stress) in marks.items():
        words = "fracture" if name == "At" else f"{name} = {significant(stress)} MPa"
        align, dx, dy = _PLACES.get(name, ("right", -10, 8))
        mark = alt.Chart(pd.DataFrame({"x": [100 * strain], "y": stress, "words": words})).encode(
            x="x:Q", y="y:Q"
        )
        text: dict[str, Any] = {"align": align, "dx": dx, "dy": dy, "color": INK, "fontSize": 12}
        layers += [
            mark.mark_circle(color=INK, size=45, opacity=1),
            mark.mark_text(**text).encode(text="words:N"),
        ]
    return layers
