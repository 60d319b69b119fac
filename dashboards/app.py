"""The frame round every page."""

from pathlib import Path

import streamlit as st

from labdb.core.errors import LabdbError
from labdb.core.rights import Actor
from labdb.db.database import UnreachableError
from labdb.workflows.accounts import signing_in

from .parts import address, navigation
from .parts.connection import asking_once, database, shared_database
from .parts.display import name_filter
from .parts.messages import refusals, show_news, show_refusal
from .parts.table_downloads import name_results

_LOGO = str(Path(__file__).with_name("logo.svg"))
_ICON = str(Path(__file__).with_name("icon.svg"))
_USER = "user"
_RETRY_SECONDS = 2


def main() -> None:
    with asking_once():
        _show_page()


def _show_page() -> None:
    obstacle = _note_user()
    actor, has_account = st.session_state.get(_USER, (Actor("", "viewer"), False))
    page = st.navigation(navigation.menus(actor, has_account), position="top")
    st.set_page_config(f"{page.title} · labdb", _ICON, layout="wide")
    st.logo(_LOGO, size="large")
    try:
        if obstacle:
            raise obstacle
        # A page that loses the database leaves `kept` by its exception, and so keeps its whole address.
        with address.kept(page.url_path), refusals(unless=UnreachableError):
            show_news()
            name_filter(None)
            name_results()
            page.run()
    except UnreachableError:
        _wait_for_database()
    except LabdbError as error:
        show_refusal(error)


def _wait_for_database() -> None:
    st.warning(
        "labdb cannot reach its database. This page comes back by itself when the database does. "
        "If you were saving something, check then that it was saved.",
        icon=":material/cloud_off:",
    )
    is_first = True

    @st.fragment(run_every=_RETRY_SECONDS)
    def try_again() -> None:
        nonlocal is_first
        if not is_first and not isinstance(_note_user(), UnreachableError):
            st.rerun()
        is_first = False

    try_again()


def _note_user() -> LabdbError | None:
    """If the user cannot be found out just now, the menus stay as they were."""
    try:
        actor, has_account = database().actor, signing_in.has_accounts(shared_database())
    except LabdbError as error:
        return error
    if _USER in st.session_state and st.session_state[_USER][0].name != actor.name:
        st.session_state.clear()  # A tab that reconnects keeps its session, even under another's sign-in.
    st.session_state[_USER] = actor, has_account
    return None


def show_failure(error: Exception) -> bool:
    """Streamlit has logged the traceback, where it belongs. Callbacks and dialogs bring refusals here too."""
    if isinstance(error, LabdbError):
        show_refusal(error)
    else:
        st.error(
            "labdb could not show this page. The details are in the terminal or log where `labdb up` runs."
        )
    return True
