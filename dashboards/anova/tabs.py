"""The details of an analysis of variance, a tab for each question."""

import math

import streamlit as st

from labdb.analyses.anova import figures
from labdb.analyses.anova.result import AnovaResult
from labdb.analyses.anova.sample_size import sample_size
from labdb.analyses.anova.tables import detectable_size, groups_table
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import listed, with_unit
from labdb.stats.anova.power import USUAL_POWER

from ..parts import display
from ..parts.analysis import layout
from ..parts.messages import escape

_USUAL_PERCENT = 20.0


def show_means(result: AnovaResult) -> None:
    if result.factors:
        display.show_figure(figures.means_figure(result, display.specimen_links(result.data.source)))
        layout.say_points_lead(result.data.source, result.points is not None)
    display.show_sections(layout.tables_with(_other_tables(result), "Term", "Covariate", "Source"))
    layout.show_figures(figures.variance_figures(result))
    if result.method == "classical" and not result.random:
        st.caption(
            "Partial η² is a term’s share of the variation that the other terms leave. "
            "Partial ω² corrects it for chance."
        )


def show_comparisons(result: AnovaResult) -> None:
    sections = _other_tables(result)
    display.show_sections(layout.tables_with(sections, "Level"))
    layout.show_figures(figures.comparison_figures(result))
    display.show_sections(layout.tables_with(sections, "a"))


def show_effects(result: AnovaResult) -> None:
    link = display.specimen_links(result.data.source)
    interactions = figures.interaction_figures(result, link)
    layout.show_figures(figures.main_effect_figures(result, link) | interactions)
    if interactions:
        st.caption("Parallel lines in an interaction plot mean that the factors do not interact.")
    layout.say_points_lead(result.data.source, result.points is not None)
    if len((groups := groups_table(result)).body):
        display.show_sections([groups])


def _other_tables(result: AnovaResult) -> list[Section]:
    """Without that of the groups, whose columns have the names of users' factors."""
    title = groups_table(result).title
    return [part for part in result.tables() if part.title != title]


def show_checks(result: AnovaResult) -> None:
    display.show_checks(result.checks)
    layout.show_figures(figures.anova_residual_figures(result, display.specimen_links(result.data.source)))
    layout.say_points_lead(result.data.source, result.points is not None)


def show_power(result: AnovaResult) -> None:
    st.subheader("What this experiment could detect", anchor=False)
    with st.container(horizontal=True):
        for factor in result.detectable:
            size = detectable_size(result, factor)
            st.metric(escape(f"Between two levels of {factor}"), escape(size), width="content", border=True)
        sd = with_unit(result.residual.sd, result.analysed_unit, 3)
        st.metric("Residual SD", escape(sd), width="content", border=True)
    st.caption(
        f"A true difference of this size is found with a chance of {USUAL_POWER * 100:g} % at "
        f"α = {result.alpha:g}. A smaller one could well be missed."
    )
    st.subheader("Specimens for the next experiment", anchor=False)
    if result.random:
        st.caption(
            escape(
                f"This counts specimens that share no {listed(result.random, 'or')}, whose scatter is that of all "
                "the sources together. More specimens from the same ones add little."
            )
        )
    _show_sample_size(result)


def _show_sample_size(result: AnovaResult) -> None:
    variance = sum(each.variance for each in result.variance_components) or result.residual.sd**2
    scatter = float(f"{math.sqrt(variance):.3g}")
    unit, wanted = ("%", _USUAL_PERCENT) if result.log else (result.analysed_unit, float(f"{scatter:.1g}"))

    def ask(label: str, name: str, default: float, *limits: float) -> float:
        return layout.following_number(escape(label), name, default, *limits, width=200)

    with st.container(horizontal=True):
        difference = ask(join_header("Difference to detect", unit), "difference", wanted, 0.0)
        sd = ask(join_header("Expected SD", result.analysed_unit), "sd", scatter, 0.0)
        levels = layout.following_number(
            "Levels", "levels", len(result.levels(result.factors[0])), 2, width=140
        )
        power = ask("Wanted power [%]", "power", 100 * USUAL_POWER, 50.0, 99.99)
    size = sample_size(
        math.log1p(difference / 100) if result.log else difference,
        sd,
        levels=int(levels),
        power=power / 100,
        alpha=result.alpha,
    )
    display.show_verdict(size.advice(with_unit(difference, unit)))
