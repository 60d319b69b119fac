"""The Response surface page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from labdb.analyses import ANALYSES
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.fit.analysis import fit
from labdb.analyses.fit.options import FitOptions
from labdb.analyses.fit.result import SurfaceResult
from labdb.core.checks import NEXT_STEP
from labdb.core.wording import NO_VALUE, p_value, significant, with_unit
from labdb.stats.design.factors import numeric
from labdb.workflows.surface_study import surface_study

from ..parts import address, display, navigation
from ..parts.analysis import controls, layout
from ..parts.analysis.data import Data, pick_data, pick_source
from ..parts.analysis.page import Settings
from ..parts.analysis.remedies import offer, show_warnings, warnings_among, ways_out
from ..parts.messages import escape
from ..parts.table_downloads import name_results
from . import plots, tabs
from .profiler import show_profiler
from .settings import AXES, pick_settings
from .view import chosen_view


def show() -> None:
    heading = layout.Heading(ANALYSES["fit"].title)
    with ways_out():
        if not (data := pick_data(pick_source(), surface_study)):
            return
        heading.show_origin(data.table.source)
        if (settings := _pick_settings(data)) is None:
            return
        with ways_out(data.table):
            # The view is no part of this fit, so a change of view needs no new one. It is saved with it.
            result = data.compute(fit, **settings)
            _show_answer(data, result)
            _show_details(data, settings, result)
            heading.offer_saving(data, Recipe.of("fit", settings | chosen_view(result)))


def _show_answer(data: Data, result: SurfaceResult) -> None:
    """The way to the optimum has its own link, which also carries the response."""
    display.show_verdict(result.verdict)
    show_warnings(result.checks, data.table, result.verdict)
    shown = [way for check in warnings_among(result.checks) for way in check.remedies]
    ways = (way for check in result.checks if check.name == NEXT_STEP for way in check.remedies)
    offer([way for way in ways if way not in shown and way.analysis != "optimise"], data.table, NEXT_STEP)
    display.name_filter(result.filter)
    name_results(result)


def _pick_settings(data: Data) -> Settings | None:
    with st.sidebar:
        response = controls.pick_response(data)
    shared = pick_settings(
        data, [response] if response else [], partial(controls.pick, data, FitOptions, "log")
    )
    return {"response": data.called(response), **shared} if response and shared else None


def _show_details(data: Data, settings: Settings, result: SurfaceResult) -> None:
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        _show_fit(result)
        _link_to_optimum(result)
    maps = {"3D surface": plots.show_surface, "Contour map": plots.show_contours}
    views: dict[str, Callable[[SurfaceResult], Any]] = {
        **(maps if len(numeric(result.factors)) > 1 else {}),
        "Curves": plots.show_curves,
        "Profiler": lambda one: show_profiler([one]),
        "Prediction": partial(tabs.show_prediction, data, settings),
        "Terms": tabs.show_terms,
        "Coefficients": tabs.show_coefficients,
        "Checks": tabs.show_checks,
        "Compare models": partial(tabs.show_comparison, data, settings),
    }
    values = (plots.key(result, kind, each) for kind in ("hold", "at") for each in result.factors)
    layout.show_tabs({title: partial(view, result) for title, view in views.items()}, keep=[*AXES, *values])


def _show_fit(result: SurfaceResult) -> None:
    unit = "in log10" if result.log else result.units[result.response]
    figures = {
        "R²": (significant(result.r2), "The share of the variation that the model explains."),
        "Adjusted R²": (significant(result.adjusted_r2), "R², less what more terms would explain by chance."),
        "Predicted R²": (significant(result.predicted_r2), "The share that it explains in runs left out."),
        "Residual SD": (with_unit(result.residual.sd, unit), "The scatter of the results about the model."),
        "Lack of fit, p": (
            p_value(result.lack_of_fit.p) if result.lack_of_fit else NO_VALUE,
            "A small p means that the model misses by more than replicates scatter. It needs replicates.",
        ),
        "Runs": (str(result.n), None),
    }
    for label, (value, meaning) in figures.items():
        st.metric(label, escape(value), help=meaning, width="content")


def _link_to_optimum(result: SurfaceResult) -> None:
    """With this model, on these rows."""
    settings = address.in_use() | {"log": [result.data.fields[result.response].name] if result.log else []}
    navigation.link("optimise", "Find the optimum", icon=":material/target:", **settings)
