"""The Saved analyses page: the list, one analysis as it was saved, and a new run beside it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import pandas as pd
import streamlit as st

from labdb.analyses.confirm.options import CONFIRMABLE
from labdb.core.checks import Check
from labdb.core.errors import InputError
from labdb.core.filters import conditions, split_key
from labdb.core.remedies import short_name
from labdb.core.result import Section, checks_section, only_where
from labdb.core.typed_numbers import parse_whole
from labdb.core.wording import counted, exact
from labdb.workflows.saved import keeping
from labdb.workflows.saved.results import Rerun, SavedAnalysis
from labdb.workflows.saved.stored_terms import in_stored_terms

from .parts import address, display, navigation, pickers, saving
from .parts.analysis import remedies
from .parts.connection import database
from .parts.messages import announce, escape, refusals, show_origin
from .parts.paging import one_page
from .parts.rights import may
from .parts.table_downloads import name_results
from .plot.reopening import plot_address
from .surfaces import goals

_ON_A_PAGE = 20
_BADGES = {
    True: ":orange-badge[:material/warning: Out of date]",
    False: ":blue-badge[:material/check: Current]",
}


def show() -> None:
    study, name = address.read_one("study"), address.read_one("analysis")
    if not (study and name):
        _show_list()
        return
    navigation.link("saved", "Saved analyses", icon=":material/arrow_back:")
    saved = keeping.find(database(), study, name)
    address.keep("study", saved.study)
    address.keep("analysis", saved.name)
    _show_analysis(saved)


def _show_list() -> None:
    st.title("Saved analyses", anchor=False)
    found = keeping.saved_analyses(database())
    if not found:
        st.info("Nothing is saved yet. Analyse a study, and press Save beside the result.")
        navigation.link("anova", "Start with an ANOVA", icon=":material/arrow_forward:")
        return
    labels = {each.study: pickers.study_label(each.home) for each in found}
    if len(labels) > 1 or address.read_one("study"):
        study = address.optional(
            "Study", "study", labels, address.last_study(), placeholder="All studies", width=480
        )
        found = [each for each in found if study in (None, each.study)]
    for saved in one_page(found, _ON_A_PAGE):
        with st.container(border=True, gap="xsmall"):
            navigation.link(
                "saved", f":primary[**{escape(saved.name)}**]", study=saved.study, analysis=saved.name
            )
            st.markdown(f"{_BADGES[saved.out_of_date]} {escape(str(saved.changes))}")
            st.caption(escape(only_where(saved.filter, f"{labels[saved.study]} · {saved.provenance}")))


def _show_analysis(saved: SavedAnalysis) -> None:
    st.title(escape(saved.name), anchor=False)
    st.caption(escape(f"{saved.home.title} · {saved.provenance}"))
    show_origin(saved.home.source)
    if saved.out_of_date:
        st.warning(escape(saved.status), icon=":material/warning:")
    else:
        st.markdown(f"{_BADGES[False]} Its data are as they were. {escape(saved.set_aside_note)}")
    is_compared = _show_actions(saved)
    saving.show_outcome()
    figures = keeping.figures(database(), saved.study, saved.name)
    name_results(saved)
    if is_compared:
        with refusals():
            _show_rerun(keeping.rerun(database(), saved.study, saved.name), figures)
            return
    _show_result(saved.verdict, saved.checks, saved.tables, figures)
    _show_used(saved)


def _show_actions(saved: SavedAnalysis) -> bool:
    """Returns whether a new run is wanted."""
    with st.container(horizontal=True, vertical_alignment="center"):
        is_compared = address.switch(
            "Run again", "rerun", help="On the data as they are, beside the saved result"
        )
        saving.reproduce_button(saved.python, saved.command)
        if saved.recipe.given is None:  # No page has the file that it was given.
            _offer_exploring(saved)
        if saved.method in CONFIRMABLE:
            _offer_confirming(saved)
        if may("researcher", saved.home) and st.button("Delete", icon=":material/delete:"):
            _confirm_deletion(saved)
    return is_compared


def _offer_exploring(saved: SavedAnalysis) -> None:
    with suppress(InputError):  # Its columns have gone, as its status says.
        settings = page_address(saved)
        if st.button(
            "Open to explore", icon=":material/tune:", help="The same settings, on the data as they are"
        ):
            navigation.go(navigation.page_of(saved.recipe.entry), **settings)


def _offer_confirming(saved: SavedAnalysis) -> None:
    has_settings = saved.result.get("meets_limits") or saved.result.get("prediction")
    if (
        has_settings
        and may("researcher", saved.home)
        and st.button("Plan confirmation runs", icon=":material/playlist_add:")
    ):
        _plan_confirmation(saved)
    about = "Judge new runs against this model, as it was saved"
    if st.button("Confirm with new runs", icon=":material/rule:", help=about):
        navigation.go("confirm", study=saved.study, saved=saved.name)


@st.dialog("Plan confirmation runs", width="medium")
def _plan_confirmation(saved: SavedAnalysis) -> None:
    from labdb.workflows.saved import confirming  # The libraries of designs are slow to load.

    with refusals():
        typed = st.text_input("Number of runs", placeholder="As many as help").strip()
        count = parse_whole(typed, "number of runs") if typed else None
        plan = confirming.runs_to_confirm(database(), saved.study, saved.name, count)
        st.markdown(escape(plan.summary))
        if st.button(f"Plan {counted(len(plan.runs), 'test')}", type="primary"):
            confirming.store_runs(database(), plan, saved.study)
            navigation.go("plan", view="progress", study=saved.study)


def page_address(saved: SavedAnalysis) -> dict[str, list[str]]:
    """The address at which the method's page runs the same analysis."""
    settings = plot_address(saved) if saved.method == "plot" else in_stored_terms(saved)
    where = settings.pop("where")
    others = {key: where.pop(key) for key in list(where) if split_key(key)[1] != "="}
    keys: dict[str, Any] = {"study": saved.study, "filter": list(where)}
    keys["where"] = list(conditions(others))
    keys["nominal"] = [f"{name}={sizes}" for name, sizes in settings.pop("nominal", {}).items()]
    keys |= {f"where.{name}": levels for name, levels in where.items()}
    keys |= {f"control.{name}": levels for name, levels in settings.pop("control", {}).items()}
    if saved.method == "optimise":
        keys |= goals.in_address(settings)
    if saved.method in ("confirm", "logistic"):
        keys["at"] = [f"{name}={value}" for name, value in settings.pop("at").items()]
    if "max_order" in settings and not 0 < (settings["max_order"] or 0) < len(settings["factors"]):
        settings["max_order"] = "all"
    if saved.method in ("fatigue", "staircase"):
        keys["method"] = saved.method
    if saved.method == "fit":
        keys |= _surface_view(settings)
    if saved.method == "compare_models":
        keys |= {"view": "compare-models", "model": "polynomial" if settings["degree"] else None}
    for key in settings.keys() & {"at", "at_cycles"}:
        settings[key] = " ".join(map(exact, settings[key])) or None
    # An empty setting in an address means "none of them", where a page would otherwise choose its own.
    if settings.get("factors") == []:
        settings["factors"] = ""
    keys |= {short_name(key): value for key, value in settings.items()}
    return {
        key: [exact(each) for each in (value if isinstance(value, list) else [value])]
        for key, value in keys.items()
        if value not in (None, [])
    }


def _surface_view(settings: dict[str, Any]) -> dict[str, Any]:
    """Take a fit's view out of its settings, and give it as the page's tab and controls have it."""
    values = {kind: settings.pop(kind) for kind in ("at", "hold")}
    keys = {f"{kind}.{name}": value for kind, given in values.items() for name, value in given.items()}
    tabs = {
        "prediction": values["at"],
        "profiler": settings.pop("profiler"),
        "curves": settings["along"],
        "contour-map": settings["x"] or settings["y"],
    }
    if settings["along"]:
        settings["by"] = settings["by"] or ""
    return keys | {"view": next((tab for tab, is_chosen in tabs.items() if is_chosen), None)}


def _show_result(
    verdict: str, checks: Sequence[Check], tables: Sequence[Section], figures: Mapping[str, dict[str, Any]]
) -> None:
    display.show_verdict(verdict)
    display.show_checks(remedies.warnings_among(checks))
    _show_figures(figures)
    display.show_sections([*tables, checks_section(checks)])


def _show_figures(figures: Mapping[str, dict[str, Any]]) -> None:
    for title, spec in figures.items():
        st.subheader(escape(title), anchor=False)
        display.show_figure(spec)


def _show_used(saved: SavedAnalysis) -> None:
    with st.expander("The data that it used, as they were"):
        display.show_frame(saved.used)
    changes = saved.changes
    kinds = {"came": changes.added, "went": changes.removed, "changed": changes.changed}
    if rows := [(name, kind) for kind, names in kinds.items() for name in names]:
        with st.expander("What has happened to them since"):
            display.show_frame(pd.DataFrame(rows, columns=[changes.noun, "what happened"]))


def _show_rerun(rerun: Rerun, saved_figures: Mapping[str, dict[str, Any]]) -> None:
    saved, new = rerun.saved, rerun.result
    for note in rerun.notes:
        st.warning(escape(note))
    if rerun.new_runs_note:
        st.info(escape(rerun.new_runs_note))
    if may("researcher", saved.home):
        name = keeping.next_name(database(), saved.study, saved.name)
        saving.save_button(saved.table, rerun.recipe, "Save the new result", name)
    name_results(saved, rerun)
    display.show_result_table(rerun.side_by_side(), "Saved and new")
    sides = {
        "Saved": (saved.verdict, saved.checks, saved.tables, saved_figures),
        "New": (new.verdict, new.checks, new.tables(), rerun.recipe.entry.analysis.drawings(new)),
    }
    for column, (title, side) in zip(st.columns(2, gap="large"), sides.items(), strict=True):
        with column:
            st.header(title, anchor=False)
            _show_result(*side)


@st.dialog("Delete this analysis?")
def _confirm_deletion(saved: SavedAnalysis) -> None:
    st.markdown(f"**{escape(saved.name)}** cannot be brought back. Its study's data stay.")
    if st.button("Delete it", type="primary"):
        with refusals():
            keeping.delete(database(), saved.study, saved.name)
            st.query_params.clear()
            announce(f"Deleted {saved.name}.")
