"""The Ageing page."""

from typing import Any

import streamlit as st

from labdb.analyses.ageing.columns import ageing_times, found_factors
from labdb.analyses.ageing.figures import result_figures, retention_figures
from labdb.analyses.ageing.options import AgeingOptions
from labdb.analyses.ageing.result import AgeingResult
from labdb.core.dataset import valid_rows
from labdb.core.table import Table
from labdb.workflows.studies import newest_study_with

from .parts import address, display
from .parts.analysis import controls, layout
from .parts.analysis.data import Data, pick_data, pick_source
from .parts.analysis.page import show_analysis, show_checks


def show() -> None:
    show_analysis(
        "ageing",
        data=lambda: pick_data(
            pick_source(), lambda database: newest_study_with(database, ["ageing_time_h"])
        ),
        settings=_pick_settings,
        views={"Retention": _show_retention, "Single results": _show_results, "Checks": show_checks},
    )


def _pick_settings(data: Data) -> dict[str, Any] | None:
    with st.sidebar:
        response = controls.pick_response(data, controls.usual_strength(data))
    if not response:
        controls.ask_for_columns(data, [])
        return None
    with st.sidebar:
        numbers = [name for name in data.columns.numbers if name != response]
        likely = next((each.name for each in data.compute(ageing_times)), None)
        time = address.optional(
            "Ageing time", "time", numbers, likely, format=data.header, placeholder="Choose one"
        )
    if not time:
        st.info("Choose the column that says how long each specimen was aged. An unaged control has 0 there.")
        return None
    with st.sidebar:
        opening = data.compute(_opening_factors, response, time)
        factors = controls.pick_factors(data, [response, time], opening, ["shared_control"])
        asked = controls.pick(data, AgeingOptions, "limit", "at")
    asked |= controls.pick_random(data, [response], [*factors, time], has_ddf=False)
    with controls.group("More", "blank_control", "shared_control", "average_repeats"):
        asked |= controls.pick(
            data, AgeingOptions, "blank_control", "shared_control", "alpha", "average_repeats"
        )
    columns = {
        "response": data.called(response),
        "time": data.called(time),
        "factors": data.all_called(factors),
    }
    return columns | asked | controls.pick_rows(data)


def _opening_factors(table: Table, response: str, time: str) -> list[str]:
    return found_factors(valid_rows(table)[0], table.fields[response], table.fields[time])


def _show_retention(result: AgeingResult) -> None:
    for figure in retention_figures(result).values():
        display.show_figure(figure)
    retention, *others = result.tables()
    display.show_sections([*others, retention])


def _show_results(result: AgeingResult) -> None:
    for figure in result_figures(result, display.specimen_links(result.data.source)).values():
        display.show_figure(figure)
    layout.say_points_lead(result.data.source)
