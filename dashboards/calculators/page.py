"""The Calculators page."""

from typing import Any

import streamlit as st

from labdb.calc import CALCULATORS, Calculator
from labdb.core.options import slots
from labdb.joints.fits.friction import Friction
from labdb.joints.inputs import Inputs
from labdb.reporting.calculators.figures import calculator_figures
from labdb.workflows.studies import newest_study_with

from ..parts import address, display, navigation
from ..parts.analysis import controls, layout
from ..parts.analysis.cache import remembered
from ..parts.analysis.data import SOURCES, Data, pick_data
from ..parts.analysis.remedies import show_warnings, ways_out
from ..parts.messages import escape
from ..parts.table_downloads import name_results

_DESIGN, _LAST = "design", "last calculator"


def show() -> None:
    heading = layout.Heading("Calculators")
    calculator, source = _pick_calculator()
    st.caption(escape(calculator.summary))
    with ways_out():
        if source == _DESIGN:
            inputs = _pick_inputs(calculator, None)
            _show_result(remembered(lambda: calculator.run(inputs), repr(inputs)), None)
        elif data := pick_data(source, lambda database: newest_study_with(database, calculator.needs)):
            heading.show_origin(data.table.source)
            _show_result(data.compute(calculator.run, _pick_inputs(calculator, data)), data)


def _pick_inputs(calculator: Calculator, data: Data | None) -> Inputs:
    with st.sidebar:
        names = (name for name in slots(calculator.inputs) if name != "where")
        given = controls.pick(data, calculator.inputs, *names)
    inputs: type[Inputs] = calculator.inputs
    return inputs.of({**given, "where": controls.pick_where(data)} if data else given)


def _pick_calculator() -> tuple[Calculator, str]:
    offered = {name: each for name, each in CALCULATORS.items() if not each.needs}
    # Choosing another study clears the whole address, but is no wish to leave the calculator.
    last_name, last_source = (
        (None, None) if address.read("calculator") else st.session_state.get(_LAST, (None, None))
    )
    name = address.one_of(
        "Calculator",
        "calculator",
        list(offered),
        last_name,
        format=lambda name: offered[name].title,
        as_buttons=True,
        clears=["*"],
        label_visibility="collapsed",
    )
    calculator = offered[name]
    st.session_state[_LAST] = name, _DESIGN
    if calculator.with_data is None:
        return calculator, _DESIGN
    on_data, sources = CALCULATORS[calculator.with_data], {_DESIGN: "Design", **SOURCES}
    # A design's sizes must not be taken for those of a study's specimens.
    own = [setting for setting in st.query_params if setting != "calculator"]
    with st.sidebar:
        source = address.one_of(
            "Work from",
            "source",
            sources,
            last_source,
            as_buttons=True,
            clears=own,
            help=escape(f"With a study or a file: {on_data.summary}"),
        )
    st.session_state[_LAST] = name, source
    return calculator if source == _DESIGN else on_data, source


def _show_result(result: Any, data: Data | None) -> None:
    display.show_verdict(result.verdict)
    show_warnings(result.checks, data.table if data else None)
    if isinstance(result, Friction) and (lowest := result.design_value):
        label = escape(f"Design a fit with a friction of {lowest:g}")
        navigation.link(
            "calculators",
            label,
            icon=":material/arrow_forward:",
            calculator="interference-fit",
            friction=lowest,
        )
    if data:
        display.name_filter(result.filter)
        name_results(result)
    layout.show_figures(calculator_figures(result), to_scale=True)
    display.show_sections(result.tables())
    if others := [each for each in result.checks if each.status != "warn"]:
        with st.expander("Other checks"):
            display.show_checks(others)
