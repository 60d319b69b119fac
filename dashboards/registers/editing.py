"""The dialogs that change a register."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from labdb.catalogue.registers import Register
from labdb.core.errors import InputError, Problem, questions_among
from labdb.core.rights import Role
from labdb.core.wording import exact, listed
from labdb.db.models.registers import Certificate
from labdb.db.registers import Entry
from labdb.readers.dialect import Dialect
from labdb.workflows.registers import entries
from labdb.workflows.registers.importing import RegisterImport, import_register

from ..parts.connection import database
from ..parts.messages import announce, escape, refusals, show_refusal
from ..parts.rights import may

_ANSWERS = "answers about a register's file"
_KEPT = "Kept in the history"


def _is_asked(role: Role, label: str, icon: str, key: str, **style: Any) -> bool:
    return may(role) and st.button(label, key, icon=f":material/{icon}:", **style)


def _announce(news: str, warnings: Sequence[Problem]) -> None:
    announce(news, list(map(str, warnings)))


def offer_adding(register: Register, known: Entry) -> None:
    """The form opens with what is `known`."""
    if _is_asked("technician", f"Add a {register.entry}", "add", "add"):
        st.dialog(f"Add a {register.entry}")(_add)(register, known)


def offer_changes(register: Register, entry: Entry) -> None:
    if _is_asked("technician", "Attach a certificate", "attach_file", f"attach {entry['id']}"):
        _attach(register, entry)
    if _is_asked("technician", "Correct", "edit", f"correct {entry['id']}"):
        _correct(register, entry)
    if _is_asked("researcher", "Remove", "delete", f"remove {entry['id']}"):
        _remove(register, entry)


def _typed(register: Register, stored: Entry) -> dict[str, object]:
    typed: dict[str, object] = {}
    for name, field in register.fields.items():
        label, value = field.header.capitalize(), stored.get(name)
        if field.type == "boolean":
            is_on = st.checkbox(label, bool(value), help=field.description)
            typed[name] = value if is_on == bool(value) else is_on
        else:
            text, example = (
                "" if value is None else exact(value),
                "YYYY-MM-DD" if field.type == "date" else None,
            )
            typed[name] = st.text_input(label, text, help=field.description, placeholder=example)
    return typed


def _add(register: Register, known: Entry) -> None:
    with st.form("entry", border=False):
        typed = _typed(register, known)
        if st.form_submit_button("Add it", type="primary"):
            with refusals():
                _announce(
                    f"Added {typed[register.key]} to the register.", entries.add(database(), register, typed)
                )


@st.dialog("Correct this entry")
def _correct(register: Register, entry: Entry) -> None:
    with st.form("entry", border=False):
        typed, reason = _typed(register, entry), st.text_input("Reason", placeholder=_KEPT)
        if st.form_submit_button("Save the correction", type="primary"):
            with refusals():
                warnings = entries.correct(database(), register, entry, typed, reason)
                _announce(f"Corrected {entries.describe(register, entry)}.", warnings)


@st.dialog("Remove this entry")
def _remove(register: Register, entry: Entry) -> None:
    st.write("Its certificates go with it. No specimen or test is changed.")
    with st.form("removal", border=False):
        reason = st.text_input("Reason", placeholder=_KEPT)
        if st.form_submit_button("Remove it", type="primary"):
            with refusals():
                entries.remove(database(), register, entry, reason)
                announce(f"Removed {entries.describe(register, entry)}.")


@st.dialog("Attach a certificate")
def _attach(register: Register, entry: Entry) -> None:
    file = st.file_uploader("A PDF, PNG, JPEG or TIFF file", max_upload_size=entries.LARGEST_CERTIFICATE_MB)
    if st.button("Attach it", type="primary", disabled=file is None) and file:
        with refusals():
            announce(f"Attached {entries.attach(database(), register, entry, file.name, file.getvalue())}.")


def offer_file_removal(file: Certificate) -> None:
    if _is_asked("researcher", "Remove", "delete", f"remove file {file.id}", type="tertiary"):
        _remove_file(file)


@st.dialog("Remove this file")
def _remove_file(file: Certificate) -> None:
    with st.form("removal", border=False):
        reason = st.text_input("Reason", placeholder=_KEPT)
        if st.form_submit_button("Remove it", type="primary"):
            with refusals():
                entries.remove_certificate(database(), file.id, reason)
                announce(f"Removed {file.file_name}.")


def offer_import(register: Register) -> None:
    if _is_asked("technician", "Import a file", "upload_file", "import"):
        _import(register)


@st.dialog("Import a file", width="medium")
def _import(register: Register) -> None:
    file = st.file_uploader(
        escape(f"A table with {listed(field.header for field in register.fields.values())}")
    )
    if file is None:
        return
    answers: list[dict[str, Any]] = st.session_state.setdefault(f"{_ANSWERS} {file.file_id}", [])

    def run(dry_run: bool) -> RegisterImport:
        dialect, choices = Dialect(), {}
        for answer in answers:
            if "on_conflict" in answer:
                choices = answer
            else:
                dialect = dialect.changed(answer)
        return import_register(
            database(), register, file.name, file.getvalue(), dialect, dry_run=dry_run, **choices
        )

    try:
        preview = run(dry_run=True)
    except InputError as error:
        show_refusal(error, with_remedies=False)
        offered = [
            *error.remedies,
            *(each for asked in questions_among(error.problems)[:1] for each in asked.answers),
        ]
        for remedy in (each for each in offered if each.options):
            st.button(escape(remedy.label), on_click=answers.append, args=(dict(remedy.options),))
        return
    st.info(escape(preview.summary))
    for warning in preview.warnings:
        st.warning(escape(str(warning)))
    if st.button("Store it", type="primary", disabled=not (preview.new or preview.changed)):
        with refusals():
            done = run(dry_run=False)
            _announce(done.summary, done.warnings)
