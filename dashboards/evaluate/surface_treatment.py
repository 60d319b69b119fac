"""The Surface treatment page: strength, surface energy and roughness against the dose."""

from contextlib import suppress
from functools import partial

import streamlit as st

from labdb.analyses.evaluators.contact_angle import energy_of
from labdb.analyses.evaluators.evaluator import Recorded
from labdb.analyses.evaluators.roughness import profile_of
from labdb.analyses.roughness.figures import profile_figure
from labdb.analyses.surface_treatment import figures
from labdb.analyses.surface_treatment.options import SurfaceTreatmentOptions
from labdb.analyses.surface_treatment.result import SeriesResult, label_of
from labdb.analyses.surface_treatment.series import ROUGHNESS
from labdb.core.errors import LabdbError
from labdb.core.table import Source
from labdb.core.wording import percent
from labdb.reporting.calculators.surface_energy import owens_wendt_figure
from labdb.workflows.evaluation.results import Evaluation

from ..parts import address, display
from ..parts.analysis import controls, layout
from . import parts

# Three columns would cut the legend and the axis titles on a narrow screen.
_PANELS = """<style>
.st-key-panels {display: grid; grid-template-columns: repeat(auto-fit, minmax(min(16rem, 100%), 1fr))}
</style>"""


def show() -> None:
    heading = layout.Heading("Surface treatment")
    data = parts.pick_data(
        "contact_angle", "roughness", also=["lap_shear"], sample="simulated_surface_treatment"
    )
    if data is None:
        return
    heading.show_origin(source := data.table.source)
    settings = partial(controls.pick, data, SurfaceTreatmentOptions, "series", "factors", "confidence")
    views = {}
    if result := parts.answer(heading, data, "surface_treatment", settings):
        views["Against dose"] = partial(_show_means, result)
        views["All means"] = partial(_show_table, result)
    for title, kind, setting in (("Drops", "contact_angle", "test"), ("Profiles", "roughness", "profile")):
        if tests := parts.tests_in(source, kind):
            views[title] = partial(parts.show_one, tests, source, _draw, setting)
    if views:
        layout.show_tabs(views, keep=["x", "roughness", "test", "profile"])


def _show_means(result: SeriesResult) -> None:
    parameters = [name for name in ROUGHNESS if name in result.quantities]
    with st.container(horizontal=True, gap="medium"):
        usual = figures.usual_axis(result)
        if (axis := address.one_of("Against", "x", figures.axes_of(result), usual, as_buttons=True)) == usual:
            address.keep("x", None)  # So that it follows when the series are split.
        if parameters:
            parameters = [
                address.one_of("Roughness", "roughness", parameters, format=label_of, as_buttons=True)
            ]
    drawn = figures.main_quantities(result, parameters)
    st.html(_PANELS)
    grid = st.container(key="panels")
    for title, figure in figures.panels(result, drawn, axis).items():
        with grid.container():
            st.markdown(f"**{title}**")
            display.show_figure(figure)
    unplaced = " Series with no such value are not drawn." if result.frame()[axis].isna().any() else ""
    st.caption(
        f"Each point is the mean of a series' own specimens, with its {percent(result.confidence)} interval. "
        f"None are paired.{unplaced}"
    )
    display.show_result_table(
        result.mean_table([name for names in drawn.values() for name in names]), "Means"
    )


def _show_table(result: SeriesResult) -> None:
    display.show_result_table(result.mean_table(), "Means", most_wrapped=60)
    means = result.frame()
    display.download_frame(means.assign(quantity=means["quantity"].map(result.header)), "means")


def _draw(test: Evaluation, record: Recorded, source: Source) -> None:
    with suppress(LabdbError):  # The evaluation's checks give the reason.
        if test.kind == "roughness":
            display.show_figure(profile_figure(profile_of(record), source))
            st.caption("The dashed lines bound the sampling lengths.")
        elif energy := energy_of(record):
            display.show_figure(owens_wendt_figure(energy, source))
            display.show_sections(energy.tables())
