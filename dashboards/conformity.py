"""The Conformity page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.conformity.figures import contribution_figure, mean_figure
from labdb.analyses.conformity.inputs import inputs_of
from labdb.analyses.conformity.options import ConformityOptions
from labdb.analyses.conformity.result import ConformityResult
from labdb.core.dataset import valid_rows
from labdb.core.fields import Field
from labdb.core.table import Table
from labdb.db.database import Database
from labdb.workflows.studies import study_records

from .parts import address, display, pickers
from .parts.analysis import controls, layout
from .parts.analysis.data import Data, pick_data, pick_source
from .parts.analysis.page import show_analysis, show_checks
from .parts.messages import escape

_SAMPLE = "simulated_ozone"
_KEY = "uncertainty"


def show() -> None:
    show_analysis(
        "conformity",
        data=lambda: pick_data(pick_source(), _suited),
        settings=_pick_settings,
        views={"Means": _show_means, "Budget": _show_budget, "Checks": show_checks},
    )


def _suited(database: Database) -> str:
    """The lab's newest study, or else the sample."""
    own = (
        each for each in reversed(study_records(database)) if not (each.archived or pickers.is_sample(each))
    )
    return next((each.name for each in own), _SAMPLE)


def _pick_settings(data: Data) -> dict[str, Any] | None:
    columns = data.columns
    # A requirement is more often of a strength than of a load.
    with st.sidebar:
        usual = controls.usual_strength(data) or next(iter(columns.responses), None)
        response = address.one_of(
            "Response", "response", columns.numbers, usual, format=data.header, clears=["lower", "upper"]
        )
        opening = data.compute(defaults.group_factors, response, data.design)
        factors = controls.pick_factors(data, [response], opening, ())
        asked = controls.pick(data, ConformityOptions, "lower", "upper")
        with st.expander("Standard uncertainties", expanded=True):
            asked["uncertainty"] = _pick_uncertainties(data, response)
    asked |= controls.pick_random(data, [response], factors, has_ddf=False)
    with controls.group("More", "average_repeats"):
        asked |= controls.pick(
            data, ConformityOptions, "guard_band", "alpha", "average_repeats", "keep_blank"
        )
    return {
        "response": data.called(response),
        "factors": data.all_called(factors),
        **asked,
        **controls.pick_rows(data),
    }


def _inputs(table: Table, response: str) -> list[Field]:
    """What the response is worked out from, and last the response itself."""
    valid = valid_rows(table)[0]
    valid = replace(valid, frame=valid.frame[valid.frame[response].notna()])
    itself, *others = inputs_of(valid, table.fields[response]).values()
    return [each.field for each in (*others, itself)]


def _pick_uncertainties(data: Data, response: str) -> dict[str, str]:
    """A box for each input. The address has them as one list, as the command and a saved analysis do."""
    entries = (each.partition("=") for each in address.read(_KEY) or ())
    stated = {column.name: (name, size) for name, _, size in entries if (column := data.table.find(name))}
    asked: dict[str, str] = {}
    for field in data.compute(_inputs, response):
        name, size = stated.get(field.name, (data.called(field.name), ""))
        column, box = data.table.require(name), f"{_KEY} {field.name}"
        if size:
            asked[name] = size
        st.session_state[box] = size
        st.text_input(
            escape(column.header),
            key=box,
            placeholder=f"In % or {column.unit}" if column.unit else "In %, or a number",
            on_change=_write,
            args=(asked, name, box),
        )
    st.caption("Each is common to a group. With none for a force, a study takes the equipment register's.")
    if asked:
        address.keep(_KEY, _entries(asked))
    return asked


def _entries(sizes: Mapping[str, str]) -> list[str]:
    return [f"{name}={size}" for name, size in sizes.items() if size]


def _write(asked: Mapping[str, str], name: str, box: str) -> None:
    address.change(_KEY, _entries({**asked, name: st.session_state[box].strip()}))


def _show_means(result: ConformityResult) -> None:
    if figure := mean_figure(result, display.specimen_links(result.data.source)):
        display.show_figure(figure)
        layout.say_points_lead(result.data.source)
    means, _, *rule = result.tables()
    display.show_sections([means, *rule])
    if not rule:
        st.caption("For a decision, give a lower or an upper limit in the sidebar.")


def _show_budget(result: ConformityResult) -> None:
    if figure := contribution_figure(result):
        display.show_figure(figure)
    display.show_sections(result.tables()[1:2])
