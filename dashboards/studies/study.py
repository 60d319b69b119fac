"""One study: its results, imports, history and settings."""

from functools import partial

import streamlit as st

from labdb.core.wording import counted, listed
from labdb.db.studies import StudyRecord
from labdb.workflows import exporting, history, studies
from labdb.workflows.issuing import standing
from labdb.workflows.registers import lapses
from labdb.workflows.saved.names import saved_names
from labdb.workflows.studies import Overview

from ..parts import address, display, kept, navigation, pickers
from ..parts.connection import database
from ..parts.messages import escape, show_origin
from ..parts.next_steps import show_next_steps
from ..parts.rights import may
from .columns import show_columns
from .edits import show_edits
from .imports import show_imports
from .overview import describe_contents, state_badges
from .settings import show_settings
from .spellings import point_out_twins, show_spellings
from .table import MOST_SHOWN, show_excerpt, show_linked_rows, show_results

_MOST_LINKED = 4
_READ_ALL = "A large study opens on an excerpt, since reading all of it takes some seconds."
_VIEWS = {
    "results": "Results",
    "specimens": "Specimens",
    "columns": "Columns",
    "spellings": "Spellings",
    "imports": "Imports",
    "history": "History",
    "settings": "Settings",
}


def show() -> None:
    heading, switcher = st.columns([3, 1], vertical_alignment="bottom")
    with switcher:
        study = pickers.pick_study()
    if study is None:
        heading.title("Study", anchor=False)
        pickers.show_first_steps()
        return
    heading.title(escape(study.title), anchor=False)
    overview = studies.overview_of(database(), study)
    _show_summary(overview)
    of_reports = st.container(gap="xsmall")
    with st.container(horizontal=True, border=True):
        if not study.is_closed:
            navigation.link("upload", "Add results", icon=":material/upload_file:", study=study.name)
        show_next_steps(overview)
        if overview.tests("valid"):
            query = f"SELECT *\nFROM study.{study.name}"
            navigation.link(
                "sql", "SQL", icon=":material/database:", query=query, dictionary=f"study.{study.name}"
            )
    _link_to_outputs(study)
    view = address.one_of(
        "View",
        "view",
        [name for name in _VIEWS if name != "settings" or may("technician")],
        format=_VIEWS.__getitem__,
        as_buttons=True,
        label_visibility="collapsed",
    )
    match view:
        case "results":
            _show_results(overview)
        case "specimens":
            _show_specimens(overview)
        case "columns":
            show_columns(study)
        case "spellings":
            show_spellings(study)
        case "imports":
            show_imports(study)
        case "history":
            _show_history(study)
        case "settings":
            show_settings(overview)
    with of_reports:  # Last, since it may have to read the whole study.
        _warn_of_changed_reports(study)


def _link_to_outputs(study: StudyRecord) -> None:
    """The newest saved analyses and the reports in force, and the way to the rest."""
    names = saved_names(database(), study.name)
    reports = [each for each in standing.issued_records(database(), study.name) if not each.superseded_by]
    with st.container(horizontal=True, vertical_alignment="center"):
        if names:
            label = f"**{counted(len(names), 'saved analysis', 'saved analyses')}**"
            navigation.link("saved", label, icon=":material/bookmarks:", study=study.name)
        for name in names[:_MOST_LINKED]:
            navigation.link("saved", f":primary[{escape(name)}]", study=study.name, analysis=name)
        if reports:
            label = f"**Issued:** {escape(listed([each.number for each in reports], most=_MOST_LINKED))}"
            navigation.link("report", label, icon=":material/task:", study=study.name)


def _warn_of_changed_reports(study: StudyRecord) -> None:
    if numbers := standing.to_revise(standing.issued(database(), study.name)).get(study.name):
        st.warning(standing.change_warning(numbers), icon=":material/warning:")
        navigation.link("report", "See the issued reports", icon=":material/description:", study=study.name)


def _show_summary(overview: Overview) -> None:
    study = overview.study
    with st.container(gap="xsmall"):
        st.markdown(f"**{describe_contents(overview)}** · `study.{study.name}`{state_badges(study)}")
        if study.description:
            st.markdown(escape(study.description))
        show_origin(study.source)
    if planned := overview.tests("planned"):
        total = sum(overview.contents.tests.values())
        st.progress((total - planned) / total, f"{total - planned} of {counted(total, 'test')} done")


def _show_results(overview: Overview) -> None:
    study = overview.study
    tests = sum(overview.contents.tests.values())
    is_large = kept.is_large(overview)
    if not is_large and (lapsed := lapses.of_study(database(), study.id)):
        st.warning(escape("\n".join(each.message for each in lapsed)), icon=":material/event_busy:")
    if not (is_large or study.is_closed):
        point_out_twins(study)
    if is_large and not address.switch("Read all tests", "all", help=_READ_ALL):
        show_excerpt(study, tests)
    elif (table := kept.study_table(study.name)).frame.empty:
        st.info("This study is empty. Use “Add results” to upload a file, or to type results in.")
    else:
        show_results(study, table)
    if overview.contents.tests and overview.contents.summaries:
        st.subheader("Summaries", anchor=False)
        display.show_frame(studies.summaries_table(database(), study.name).headed())
        content = partial(exporting.export, database(), study.name, summaries=True)
        display.download_table("Summaries (CSV)", content, f"{study.name}_summaries", "csv")


def _show_specimens(overview: Overview) -> None:
    table = studies.specimens_table(database(), overview.study.name, MOST_SHOWN)
    if table.frame.empty:
        st.info("This study has no specimens. A published summary names none.")
        return
    shown = table.headed([name for name in table.fields if name not in ("study", "import_id")])
    show_linked_rows(shown, table.frame["study"], table.frame["specimen"])
    if (count := overview.contents.specimens) > MOST_SHOWN:
        st.caption(
            f"{MOST_SHOWN} of {count} specimens are shown. The search under Studies finds any of them."
        )


def _show_history(study: StudyRecord) -> None:
    show_edits(study)
    changes = history.readable_changes(database(), study.name)
    if changes.empty:
        st.info(
            "Nothing has been changed since it was imported. Edit values under Results, or on a specimen's page."
        )
    else:
        display.show_frame(changes)
