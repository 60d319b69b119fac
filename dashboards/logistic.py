"""The page of results that are yes or no."""

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.common.levels import levels_of
from labdb.analyses.logistic.events import are_yes_or_no
from labdb.analyses.logistic.figures import figures
from labdb.analyses.logistic.opening import outcomes
from labdb.analyses.logistic.options import LogisticOptions
from labdb.analyses.logistic.result import LogisticResult
from labdb.workflows.surface_study import yes_or_no_study

from .parts import address
from .parts.analysis import controls, layout
from .parts.analysis.data import Data, pick_data, pick_source
from .parts.analysis.page import Settings, show_analysis, show_checks, show_tables
from .parts.messages import escape


def show() -> None:
    show_analysis(
        "logistic",
        data=lambda: pick_data(pick_source(), yes_or_no_study, needs_numbers=False),
        settings=_pick_settings,
        views={"Plots": _show_plots, "Tables": show_tables, "Checks": show_checks},
    )


def _pick_settings(data: Data) -> Settings | None:
    with st.sidebar:
        response = _pick_response(data)
    if not response:
        st.info("Choose a result that is yes or no in the sidebar, such as expulsion or a failure mode.")
        return None
    with st.sidebar:
        event = _pick_event(data, response)
        opening = data.compute(defaults.surface_factors, response, data.design)
        factors = controls.pick_factors(data, [response], opening, clears=("at", "terms", "categorical"))
    if not factors:
        controls.ask_for_columns(data, [response])
        return None
    with st.sidebar:
        main = controls.pick(data, LogisticOptions, "model", "chance")
    with controls.group("Hold or predict at", "at"):
        at = _pick_at(data, factors)
    rows = controls.pick_rows(data)
    with controls.group("More settings", "terms", "categorical"):
        numbers = [name for name in factors if data.table.fields[name].is_numeric]
        named = address.several("Treat as categories", "categorical", numbers, format=data.header)
        more = controls.pick(data, LogisticOptions, "terms", "alpha")
    return {
        "response": data.called(response),
        "event": event,
        "factors": data.all_called(factors),
        "categorical": data.all_called(named),
        "at": at,
        **main,
        **rows,
        **more,
    }


def _pick_response(data: Data) -> str | None:
    offered, likely = data.compute(outcomes, data.design)
    if likely:
        return address.one_of("Result", "response", offered, likely[0], format=data.header, clears=["event"])
    return address.optional("Result", "response", offered, format=data.header, placeholder="Choose one")


def _pick_event(data: Data, response: str) -> str | None:
    """The address may hold another spelling, or several levels, which the analysis reads."""
    levels = data.compute(levels_of, response)
    return address.optional(
        "Event",
        "event",
        list(dict.fromkeys([*levels, *(address.read("event") or ())])),
        placeholder="Yes" if are_yes_or_no(levels) else "Choose one",
        help="The result whose chance is wanted.",
    )


def _pick_at(data: Data, factors: list[str]) -> dict[str, str]:
    """A control for each factor. A link or a button gives them as `at=FACTOR=VALUE`, which they then take over."""
    for text in address.read("at") or ():
        name, _, value = text.partition("=")
        if column := data.table.find(name):
            address.change(f"at.{column.name}", value)
    at = {}
    for name in factors:
        label, key = escape(data.header(name)), f"at.{name}"
        if data.table.fields[name].is_numeric:
            at[data.called(name)] = address.text(label, key, placeholder="Free").strip()
        else:
            levels = data.compute(levels_of, name)
            at[data.called(name)] = address.optional(label, key, levels, placeholder="Each level") or ""
    return {name: value for name, value in at.items() if value}


def _show_plots(result: LogisticResult) -> None:
    layout.show_figures(figures(result))
