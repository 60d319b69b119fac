"""The Vibration page: fixtures compared, with a tool's frequencies marked."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import streamlit as st

from labdb.analyses.vibration import figures
from labdb.analyses.vibration.fixtures import KIND
from labdb.analyses.vibration.options import VibrationOptions
from labdb.analyses.vibration.result import MARGIN, VibrationResult
from labdb.methods.vibration.response import UNITS, Form
from labdb.reporting.theme import CATEGORY_COLOURS

from ..parts import address, display
from ..parts.analysis import controls, layout
from ..parts.analysis.data import Data
from ..parts.analysis.page import show_checks
from . import parts


def show() -> None:
    heading = layout.Heading("Vibration")
    if not (data := parts.pick_data(KIND, sample="simulated_fixtures")):
        return
    heading.show_origin(data.table.source)
    views: dict[str, Callable[[], None]] = {}
    if result := parts.answer(heading, data, "vibration", partial(_settings, data)):
        if result.known_responses():
            views["Responses"] = partial(_show_responses, result)
        views["Resonances"] = partial(_show_resonances, result)
        views["Checks"] = partial(show_checks, result)
    if tests := parts.tests_in(data.table.source, KIND):
        views["One test"] = partial(parts.show_one, tests, data.table.source)
    if views:
        layout.show_tabs(views, keep=["test", "form", "compare"])


def _settings(data: Data) -> dict[str, Any]:
    """In an address, a speed of 0 means no tool, and `apart=yes` no averaging."""
    if address.read_one("apart") == "yes":
        address.change("average", "none")
    given = controls.pick(data, VibrationOptions, "rpm", "teeth", "average")
    with controls.group("Band", "from_hz", "to_hz"):
        given |= controls.pick(data, VibrationOptions, "from_hz", "to_hz")
    if not given["rpm"]:
        given["teeth"] = None
    return {name: value for name, value in given.items() if value}


def _show_responses(result: VibrationResult) -> None:
    known = list(result.known_responses())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form = cast(Form, address.one_of("Show", "form", list(UNITS), as_buttons=True))
        names = address.several("Fixtures", "compare", known, known[: len(CATEGORY_COLOURS)])
    if not names:
        st.info("Choose a fixture to draw.")
        return
    for figure in figures.response_figures(result, names, form).values():
        display.show_figure(figure)
    display.show_result_table(result.mode_table(), "Resonances")
    display.download_frame(result.responses(form), "responses")


def _show_resonances(result: VibrationResult) -> None:
    if any(each.modes for each in result.fixtures):
        display.show_figure(figures.resonance_figure(result))
        hint = "" if result.excitations_hz else " Give a tool's speed to mark its frequencies."
        st.caption(f"Each bar spans {100 * MARGIN:g} % on either side of a resonance.{hint}")
    display.show_result_table(result.mode_table(), "Resonances")
