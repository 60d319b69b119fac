"""The details of a life analysis or a staircase."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from labdb.analyses.fatigue import figures
from labdb.analyses.fatigue.result import FatigueResult
from labdb.analyses.staircase.figures import figures as staircase_figures
from labdb.analyses.staircase.result import StaircaseResult
from labdb.stats.fatigue.forms import Shifts
from labdb.stats.groups import group_label

from ..parts import address, display
from ..parts.analysis import layout
from ..parts.analysis.page import show_checks


def views_of(result: FatigueResult | StaircaseResult) -> dict[str, Callable[[Any], None]]:
    if isinstance(result, StaircaseResult):
        return {"Staircase": _show_staircase, "Checks": show_checks}
    comparison = {"Comparison": _show_comparison} if result.factors else {}
    return {"Lives": _show_lives, **comparison, "Model": _show_model, "Checks": _show_checks}


def _show_lives(result: FatigueResult) -> None:
    source, only = result.data.source, None
    if result.factors and result.sample.has_slope:
        labels = [group_label(group.levels) for group in result.groups]
        only = address.optional("Show", "group", labels, placeholder="All groups", width=280)
    display.show_figure(figures.main_figure(result, display.specimen_links(source), only))
    layout.say_points_lead(source)
    display.show_sections(result.life_sections())


def _show_comparison(result: FatigueResult) -> None:
    if result.misfit == "slopes":
        way = "Turn on “Separate slopes”." if result.parallelism.can_separate else "Fit each group alone."
        st.info(f"The slopes differ, so no one ratio of lives holds. {way}")
        return
    if result.ratios:
        display.show_figure(figures.ratio_figure(result))
        st.caption(
            "An interval that does not reach 1 shows a difference. A factor’s intervals hold together."
        )
    else:
        st.info(
            "The ratio of lives depends on the load. Enter a load in the sidebar to compare the groups there."
        )
    display.show_sections(result.comparison_sections())
    st.caption("With few failures, χ² finds too many effects. The verdict rests on the p for small samples.")


def _show_model(result: FatigueResult) -> None:
    display.show_sections([result.model_section()])
    load = "load − limit" if result.curve == "stromeyer" else f"load{result.at_ratio}"
    slope = f" + slope · log10({load})" if result.sample.has_slope else ""
    shifts = " + the shift of each level" if result.factors and isinstance(result.model.form, Shifts) else ""
    st.caption(f"log10(life) = intercept{slope}{shifts} + scatter · ε, in the units of the columns.")


def _show_checks(result: FatigueResult) -> None:
    source = result.data.source
    display.show_checks(result.checks)
    st.subheader("Probability plot", anchor=False)
    display.show_figure(figures.probability_figure(result, display.specimen_links(source)))
    layout.say_points_lead(source)


def _show_staircase(result: StaircaseResult) -> None:
    source = result.data.source
    layout.show_figures(staircase_figures(result, display.specimen_links(source)))
    layout.say_points_lead(source)
    display.show_sections(result.tables())
