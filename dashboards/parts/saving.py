"""Under a result: save it under a name, and show how to reproduce it."""

import streamlit as st

from labdb.analyses.common.recipe import Recipe
from labdb.core.errors import LabdbError, quoted
from labdb.core.table import Table
from labdb.readers.dialect import DETECT, Dialect
from labdb.workflows.saved import keeping
from labdb.workflows.saved.names import free_name

from . import navigation
from .connection import database
from .messages import escape
from .rights import may

_OUTCOME, _ATTEMPTS = "saving outcome", "saving attempts"


def offer_saving(table: Table, recipe: Recipe, dialect: Dialect = DETECT, label: str = "Save") -> None:
    """`dialect` is how a file was read."""
    with st.container(horizontal=True):
        if table.source.study and may("researcher", table.source.study):
            save_button(table, recipe, label)
        reproduce_button(recipe.python(table.source, dialect), recipe.command(table.source, dialect))
    show_outcome()


def save_button(table: Table, recipe: Recipe, label: str = "Save", suggestion: str = "") -> None:
    # A new key after each attempt closes the popover, which would hide the outcome.
    key = f"saving {label} {st.session_state.get(_ATTEMPTS, 0)}"

    proposed = suggestion or _proposed_name(table, recipe)

    def save() -> None:
        """A callback holds the table that is on the screen. The run after it reads the study afresh."""
        st.session_state[_ATTEMPTS] = st.session_state.get(_ATTEMPTS, 0) + 1
        try:
            name = st.session_state[f"{key} name"].strip() or proposed
            outcome: object = keeping.save(database(), name, table, recipe)
        except LabdbError as error:
            outcome = error
        st.session_state[_OUTCOME] = outcome

    with st.popover(label, icon=":material/bookmark_add:", key=key), st.form(f"{key} form", border=False):
        st.text_input(
            "Name",
            suggestion,
            key=f"{key} name",
            placeholder=proposed,
            max_chars=keeping.LONGEST_NAME,
            width=360,
        )
        st.form_submit_button("Save under this name", type="primary", on_click=save)


def _proposed_name(table: Table, recipe: Recipe) -> str:
    response = getattr(recipe.options, "response", None)
    name = f"{recipe.entry.title} of {response}" if isinstance(response, str) else recipe.entry.title
    return free_name(database(), keeping.study_of(table), name)


def show_outcome() -> None:
    outcome = st.session_state.pop(_OUTCOME, None)
    if isinstance(outcome, LabdbError):
        st.error(escape(str(outcome)), icon=":material/error:")
    elif outcome:
        st.success(escape(f"Saved as {quoted(outcome.name)}."), icon=":material/check_circle:")
        with st.container(horizontal=True):
            navigation.link(
                "saved", "Open it", icon=":material/bookmark:", study=outcome.study, analysis=outcome.name
            )
            navigation.link("report", "Write the report", icon=":material/description:", study=outcome.study)


def reproduce_button(python: str, command: str) -> None:
    with st.popover("Reproduce", icon=":material/code:"):
        st.caption("In Python")
        st.code(python, "python", wrap_lines=True, width=560)
        st.caption("On the command line")
        st.code(command, "bash", wrap_lines=True, width=560)
