"""The Confirm page: new runs against a saved fit or optimum."""

from dataclasses import replace

import streamlit as st

from labdb.analyses import ANALYSES
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.confirm.figures import figures
from labdb.analyses.confirm.options import CONFIRMABLE, ConfirmOptions
from labdb.analyses.confirm.result import Confirmation
from labdb.core.errors import AnalysisError
from labdb.core.table import Table
from labdb.workflows.saved import keeping

from ..parts import address, display, navigation
from ..parts.analysis import controls, layout, remedies
from ..parts.analysis.data import Data, pick_data
from ..parts.analysis.files import pick_file
from ..parts.analysis.page import show_answer, show_checks
from ..parts.connection import database
from ..parts.messages import escape

_NEW_RUNS = {"study": "In this study", "file": "In a file"}
_BADGES = {
    "Confirmed": ":blue-badge[:material/check: Confirmed]",
    "Undecided": ":gray-badge[:material/question_mark: Undecided]",
    "Not confirmed": ":orange-badge[:material/close: Not confirmed]",
}


def show() -> None:
    heading = layout.Heading("Confirm")
    with remedies.ways_out():
        if not (data := pick_data("study")):
            return
        heading.show_origin(data.table.source)
        study = str(data.table.source.study)
        if not (models := {each.name: each for each in keeping.records(database(), study, CONFIRMABLE)}):
            st.info(
                "New runs are judged by a saved model, and this study has none. Save a fit or an optimum first."
            )
            navigation.link("optimise", "Find the optimum", icon=":material/target:", study=study)
            return
        with st.sidebar:
            titles = {
                name: f"{name} ({ANALYSES[each.method].title.lower()})" for name, each in models.items()
            }
            name = address.one_of(
                "Saved model", "saved", list(reversed(models)), format=titles.__getitem__, clears=["at"]
            )
            navigation.link(
                "saved", "See the saved model", icon=":material/bookmark:", study=study, analysis=name
            )
            source = address.one_of(
                "New runs", "source", _NEW_RUNS, as_buttons=True, clears=["filter", "where"]
            )
        if source == "study":
            _judge(heading, data, name, None, models[name].id)
        elif picked := pick_file(keep=["study", "saved"]):
            _judge(heading, replace(data, dialect=picked[1]), name, picked[0], models[name].id)


def _judge(heading: layout.Heading, data: Data, name: str, file: Table | None, saved_id: int) -> None:
    runs = file or data.table
    where = controls.pick_where(Data(runs))
    with controls.group("More settings", "at", "alpha"):
        more = controls.pick(None, ConfirmOptions, "at", "alpha")
    with remedies.ways_out(runs):
        recipe = Recipe.of(
            "confirm", {"saved": name, "new_runs": file or runs.source.study, "where": where, **more}
        )
        outcome, study = st.container(), data.table.source.study
        try:
            result: Confirmation = show_answer(heading, data, recipe, (saved_id, file and file.fingerprint))
        except AnalysisError as error:
            if error.code != "no new runs" or file:
                raise
            st.info(escape(error.summary))
            remedies.offer([each for each in error.remedies if each.flags], runs, "no new runs")
            navigation.link("upload", "Upload the new results", icon=":material/upload_file:", study=study)
            navigation.link(
                "saved",
                "Open the saved model, to plan its runs",
                icon=":material/bookmark:",
                study=study,
                analysis=name,
            )
            return
        outcome.markdown(_BADGES[result.outcome])
        if file:
            navigation.link(
                "upload", "Import runs into the study", icon=":material/upload_file:", study=study
            )
        layout.show_tabs({"Results": lambda: _show_results(result), "Checks": lambda: show_checks(result)})


def _show_results(result: Confirmation) -> None:
    link = display.specimen_links(result.rows.study) if result.of_study else None
    for title, figure in figures(result, link).items():
        st.markdown(f"**{escape(title)}**")
        display.show_figure(figure)
    display.show_sections(result.tables())
