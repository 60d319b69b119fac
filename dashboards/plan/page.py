"""The Plan page: make a plan, store it in a study, and follow its tests."""

from typing import Any

import streamlit as st

from labdb.analyses.plan.planning import Plan, plan
from labdb.core.wording import counted
from labdb.workflows import studies
from labdb.workflows.plans import store_plan

from ..parts import address, display, pickers
from ..parts.analysis.cache import remembered
from ..parts.analysis.remedies import show_warnings
from ..parts.connection import database
from ..parts.messages import announce, progress_bar, refusals
from ..parts.rights import may
from ..parts.run_map import show_run_map
from ..parts.saving import reproduce_button
from .progress import show_progress
from .recipe import command, python
from .settings import pick_settings

_VIEWS = {"new": "New plan", "progress": "Run sheets and progress"}


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Plan", anchor=False)
        view = address.one_of(
            "View",
            "view",
            list(_VIEWS) if may("researcher") else ["progress"],
            format=_VIEWS.__getitem__,
            as_buttons=True,
            label_visibility="collapsed",
        )
    with refusals():
        if view == "progress":
            _keep_draft()
            show_progress()
        elif settings := pick_settings():
            _show_plan(settings)


def _keep_draft() -> None:
    """A plan that is being made outlasts a look at the progress of another."""
    for name in st.query_params:
        address.keep(name, address.read(name))


def _planned(settings: dict[str, Any]) -> Plan:
    """Made outside the cache, from which a progress bar could not be moved."""
    kept: list[Plan] = remembered(list, f"plan {settings}")
    if not kept:
        # A long list of factors would push the bar out of sight.
        with st.sidebar, progress_bar("Planning") as progress:
            kept.append(plan(**settings, _progress=progress))
    return kept[0]


def _show_plan(settings: dict[str, Any]) -> None:
    made = _planned(settings)
    display.show_verdict(made.summary)
    show_warnings(made.checks, None)
    display.show_checks([check for check in made.checks if check.status != "warn"])
    display.show_sections(made.power_sections())
    with st.container(horizontal=True, vertical_alignment="bottom", border=True):
        _offer_storing(made)
    sheet, figure = st.columns([3, 2], gap="large")
    with sheet:
        st.subheader("Run sheet", anchor=False)
        display.show_frame(made.runs)
        with st.container(horizontal=True):
            display.download_frame(made.sheet, f"{made.design}_plan")
            reproduce_button(python(settings), command(settings))
        st.caption(
            "The file has an empty column for each result. For the filled sheet to complete a study’s tests, "
            "plan them first."
        )
    with figure:
        show_run_map("Where the runs lie", made.runs, {each.name: each.name for each in made.factors})
    display.show_sections(made.alias_sections())


def _offer_storing(made: Plan) -> None:
    found = pickers.own_studies_first(studies.study_records(database()), lambda study: study)
    labels = {address.NEW_STUDY: "A new study"} | {
        study.name: pickers.study_label(study)
        for study in found
        if study.origin == "measured" and not study.is_closed
    }
    study = address.one_of("Into", "into", labels, width=260)
    if is_new := study == address.NEW_STUDY:
        study = address.text("Title of the new study", "title", placeholder="Overlap and cure, spring series")
    if st.button(f"Plan {counted(len(made.runs), 'test')}", type="primary", icon=":material/check:"):
        with refusals():
            _store(made, study.strip(), is_new=is_new)


def _store(made: Plan, study: str, *, is_new: bool) -> None:
    if not study:
        st.warning("Give the new study a title.")
        return
    stored = store_plan(database(), made, study, only_new=is_new)
    st.query_params.from_dict({"view": "progress", "study": str(stored.study)})
    codes = stored.runs["specimen"]
    announce(f"{counted(len(codes), 'test')} planned: {codes.iloc[0]} to {codes.iloc[-1]}.")
