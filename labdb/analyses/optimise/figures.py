"""Where the settings meet every limit."""

from itertools import cycle

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.fit.figures.areas import HEIGHT, VEIL_KEY, Plane
from labdb.analyses.fit.figures.contours import measured_points
from labdb.analyses.fit.figures.slices import (
    DASH,
    EXTRAPOLATED,
    Cut,
    Held,
    Symbol,
    cut,
    is_near,
    keyed,
    run_key,
)
from labdb.analyses.optimise.result import Optimum, Outcome
from labdb.core.wording import significant
from labdb.reporting.points import Link
from labdb.reporting.series import DASHES
from labdb.reporting.theme import ACCENT, CATEGORY_COLOURS, INK, PRIMARY, Figure, finish
from labdb.stats.design.factors import NumericFactor
from labdb.stats.design.factors import numeric as numeric_factors

_GOOD = "#CDEBD9"
_ON_THE_EDGE = 1e-9
_STAR = (
    "M0,-1L.225,-.309L.951,-.309L.363,.118L.588,.809L0,.382L-.588,.809L-.363,.118L-.951,-.309L-.225,-.309Z"
)


def overlay(optimum: Optimum, x: str, y: str, held: Held = None, link: Link | None = None) -> Figure:
    """Each limit's line over two numeric factors, and the area that meets them all.

    A factor that `held` does not name stays at its best setting.
    """
    plane = Plane(_cut(optimum, [x, y], held, numeric=True))
    problem, runs = optimum.problem, plane.cut.runs()
    # Above zero inside each range that the user has narrowed.
    inside = [
        1 - np.abs(factor.coded(plane.settings[factor.name]))[:, None] + _ON_THE_EDGE
        for factor in numeric_factors(list(problem.narrowed.values()))
    ]
    worst = np.hstack([*problem.ramps(plane.settings), *inside]).min(axis=1)
    good = plane.area(worst, 0, np.inf)
    veil = plane.veil(np.min([region.clearance(plane.settings) for region in problem.regions], axis=0))
    layers = [
        plane.filled(good, fill=_GOOD),
        *veil,
        *_limits(optimum, plane),
        *measured_points(plane, runs, link),
    ]
    label = "Meets every limit" if len(good) else "Nothing here meets every limit"
    key = {label: Symbol.patch(_GOOD), **_limit_key(optimum)}
    if _is_through_optimum(optimum, plane.cut):
        best = pd.DataFrame({"x": [optimum.at[x]], "y": [optimum.at[y]]})
        layers.append(_star(plane.place(alt.Chart(best))))
        key |= _star_key(optimum)
    key |= ({EXTRAPOLATED: VEIL_KEY} if veil else {}) | run_key(runs, bool(plane.cut.held))
    return finish(keyed(layers, key, HEIGHT, orient="right"), plane.cut.result.data.source)


def desirability_profile(optimum: Optimum, x: str, held: Held = None) -> Figure:
    """The overall desirability along any one factor. It is above zero wherever every limit is met."""
    section = _cut(optimum, [x], held)
    factor, title = section.axes[0], [section.title(x), *section.notes()]
    steps = factor.steps(401)
    settings = section.settings(steps)
    values = pd.Series(np.clip(optimum.problem.merit(settings), 0, 1))
    profile = pd.DataFrame(
        {"x": steps, "value": values, "covered": values.where(optimum.problem.covers(settings))}
    )
    up = alt.Y("value:Q", title=["Desirability", "0: a limit is missed; 1: all aims met"]).scale(
        domain=[0, 1]
    )
    inside = alt.Y("covered:Q", title=up["title"])
    if isinstance(factor, NumericFactor):
        chart = alt.Chart(profile).encode(alt.X("x:Q", title=title).scale(zero=False, nice=False), up)
        layers = [
            chart.mark_line(strokeDash=DASH, strokeWidth=1.3),
            chart.mark_line(strokeWidth=2.2).encode(inside),
        ]
    else:
        across = alt.X("x:N", title=title).scale(domain=list(factor.levels)).axis(labelAngle=0)
        chart = alt.Chart(profile).encode(across, up)
        layers = [
            chart.mark_bar(fillOpacity=0, stroke=PRIMARY, strokeDash=DASH),
            chart.mark_bar().encode(inside),
        ]
    key = {EXTRAPOLATED: Symbol.line(PRIMARY, DASH, 1.3)} if profile["covered"].hasnans else {}
    if _is_through_optimum(optimum, section):
        layers.append(
            _star(
                chart.properties(data=pd.DataFrame({"x": [optimum.at[x]], "value": [optimum.desirability]}))
            )
        )
        key |= _star_key(optimum)
    return finish(keyed(layers, key, HEIGHT - 80), section.result.data.source)


def _cut(optimum: Optimum, names: list[str], held: Held, *, numeric: bool = False) -> Cut:
    return cut(optimum.lead, names, {**optimum.at, **(held or {})}, numeric=numeric)


def _is_through_optimum(optimum: Optimum, section: Cut) -> bool:
    return all(is_near(section.factor(name), value, optimum.at[name]) for name, value in section.held.items())


def _looks(optimum: Optimum) -> list[tuple[Outcome, str, list[int]]]:
    """Each response's colour and dashes."""
    return list(zip(optimum.responses, cycle(CATEGORY_COLOURS), cycle(DASHES)))


def _limits(optimum: Optimum, plane: Plane) -> list[alt.Chart]:
    strokes, texts = [], []
    taken = pd.DataFrame([[optimum.at[axis.name] for axis in plane.cut.axes]], columns=["x", "y"])
    for outcome, colour, dashes in _looks(optimum):
        lines = plane.lines(
            optimum.fits[outcome.response].surface.values(plane.settings), outcome.goal.limits
        )
        labels = plane.labels(lines, taken)
        labels["text"] = [significant(limit, 8) for limit in labels["level"].tolist()]
        taken = pd.concat([labels, taken])
        strokes.append(plane.stroked(lines, color=colour, strokeWidth=1.8, strokeDash=dashes))
        texts += plane.written(labels, colour)
    return [*strokes, *texts]


def _limit_key(optimum: Optimum) -> dict[str, Symbol]:
    headers = {name: fit.data.fields[name].header for name, fit in optimum.fits.items()}
    return {
        f"{headers[outcome.response]} {outcome.goal.requirement}": Symbol.line(colour, dashes)
        for outcome, colour, dashes in _looks(optimum)
    }


def _star(chart: alt.Chart) -> alt.Chart:
    star: alt.Chart = chart.mark_point(
        shape=_STAR, size=420, fill=ACCENT, stroke=INK, strokeWidth=0.8, opacity=1
    )
    return star


def _star_key(optimum: Optimum) -> dict[str, Symbol]:
    return {"Best settings" if optimum.meets_limits else "Nearest miss": Symbol(_STAR, ACCENT, size=220)}


def figures(result: Optimum) -> dict[str, Figure]:
    """Over the factors that matter and were free, as far as there are any."""
    numeric = result.axes
    if len(numeric) > 1:
        return {"Settings that meet the limits": overlay(result, numeric[0], numeric[1])}
    return {"Desirability": desirability_profile(result, numeric[0] if numeric else next(iter(result.at)))}
