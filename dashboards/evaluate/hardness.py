"""Hardness traverses across welds."""

import streamlit as st

from labdb.analyses.evaluators.evaluator import Recorded
from labdb.analyses.evaluators.hardness import traverse_of
from labdb.analyses.hardness.figures import overlaid_profiles, profile_figure
from labdb.analyses.hardness.options import HardnessOptions
from labdb.analyses.hardness.result import HardnessResult, zone_table
from labdb.core.table import Source
from labdb.workflows.evaluation.results import Evaluation

from ..parts import address, display, navigation
from ..parts.analysis import controls, layout
from ..parts.analysis.page import show_checks
from . import parts

_MOST_AT_FIRST = 6


def show() -> None:
    heading = layout.Heading("Hardness")
    if not (data := parts.pick_data("hardness", sample="simulated_weld_hardness")):
        return
    heading.show_origin(source := data.table.source)
    tests = parts.tests_in(source, "hardness")
    tests = [test for test in tests if test.values["peak_hardness_hv"].derived is not None]
    if not tests:
        st.info(
            "This study has no traverses. A traverse has a row for each indent, with its specimen and position."
        )
        navigation.link("upload", "Upload", icon=":material/upload_file:", study=source.study)
        return
    result = parts.answer(heading, data, "hardness", lambda: controls.pick(data, HardnessOptions, "factors"))
    views = {"One traverse": lambda: parts.show_one(tests, source, _draw)}
    if result and len(result.traverses) > 1:
        views["Traverses compared"] = lambda: _show_compared(result)
    if result:
        views["Checks"] = lambda: show_checks(result)
    layout.show_tabs(views, keep=["test", "compare"])


def _draw(test: Evaluation, record: Recorded, source: Source) -> None:
    if traverse := traverse_of(record, test.name):
        display.show_figure(profile_figure(traverse, source=source))
        if not traverse.is_map:
            st.caption(
                "The line joins the means of the indents at each position. The dashed line is the base metal."
            )
        if traverse.zones:
            display.show_result_table(zone_table(traverse), "Zones")


def _show_compared(result: HardnessResult) -> None:
    named = {each.name: each for each in result.traverses}
    if drawn := address.several("Compare", "compare", list(named), list(named)[:_MOST_AT_FIRST]):
        display.show_figure(overlaid_profiles([named[name] for name in drawn], source=result.source))
    display.show_result_table(result.overview(), "Traverses")
