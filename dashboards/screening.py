"""The Screening page."""

import streamlit as st

from labdb.analyses.screen.figures import figures
from labdb.analyses.screen.opening import screened_factors
from labdb.analyses.screen.options import ScreenOptions
from labdb.analyses.screen.result import ScreenResult
from labdb.workflows.surface_study import screening_study

from .parts.analysis import controls, layout
from .parts.analysis.data import Data, pick_data, pick_source
from .parts.analysis.page import Settings, show_analysis, show_checks, show_tables


def show() -> None:
    show_analysis(
        "screen",
        data=lambda: pick_data(pick_source(), screening_study),
        settings=_pick_settings,
        views={"Plots": _show_plots, "Effects": show_tables, "Checks": show_checks},
    )


def _pick_settings(data: Data) -> Settings | None:
    with st.sidebar:
        response = controls.pick_response(data)
        opening = data.compute(screened_factors, response, data.design) if response else []
        factors = controls.pick_factors(data, [response], opening, clears=()) if response else []
    if not (response and factors):
        controls.ask_for_columns(data, [response] if response else [])
        return None
    random = controls.pick_random(data, [response], factors, has_ddf=False)
    rows = controls.pick_rows(data)
    with controls.group("Blocks", "block"):
        blocks = controls.pick(data, ScreenOptions, "blocks", taken=[response, *factors])
    with controls.group("More settings", "log", "average_repeats"):
        plain = controls.pick(data, ScreenOptions, "alpha", "log", "average_repeats")
    return {
        "response": data.called(response),
        "factors": data.all_called(factors),
        **random,
        **rows,
        **blocks,
        **plain,
    }


def _show_plots(result: ScreenResult) -> None:
    layout.show_figures(figures(result))
