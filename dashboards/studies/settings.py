"""Describe, lock, archive, divide and delete a study."""

from typing import get_args

import streamlit as st

from labdb.catalogue import KINDS
from labdb.core.table import Origin
from labdb.core.wording import counted
from labdb.db.studies import StudyRecord
from labdb.workflows import studies
from labdb.workflows.kind_change import change_kind
from labdb.workflows.studies import Overview

from ..parts import navigation
from ..parts.connection import database
from ..parts.messages import announce, keep_news, refusals
from ..parts.rights import may


def show_settings(overview: Overview) -> None:
    study, contents = overview.study, overview.contents
    description, moving = st.columns(2, gap="large")
    with description:
        _edit(study)
    with moving:
        _lock(study)
        if study.is_closed:
            return
        if overview.kinds:
            _change_kind(overview)
        if contents.specimens:
            _move(study)
        elif not contents.summaries:
            _delete(study)


def _delete(study: StudyRecord) -> None:
    st.subheader("Delete", anchor=False)
    st.write("This study is empty. Deleting it frees its title.")
    if st.button("Delete the study", icon=":material/delete:"):
        with refusals():
            studies.delete_study(database(), study.name)
            keep_news(f"Study {study.title} is deleted.")
            navigation.go("studies")


def _lock(study: StudyRecord) -> None:
    st.subheader("Locked" if study.locked else "Lock", anchor=False)
    st.write(
        "This study is finished. It can be read and analysed, but not changed. An administrator can unlock it."
        if study.locked
        else "A researcher can lock a finished study against all changes. Only an administrator can unlock it."
    )
    if study.locked:
        if may("administrator"):
            _unlock(study)
    elif may("researcher") and st.button("Lock the study", icon=":material/lock:"):
        with refusals():
            studies.edit_study(database(), study.name, locked=True)
            announce("The study is locked.")


def _unlock(study: StudyRecord) -> None:
    with st.form(f"unlock {study.name}", border=False):
        reason = st.text_input("Why it is unlocked")
        if st.form_submit_button("Unlock the study", icon=":material/lock_open:"):
            with refusals():
                studies.edit_study(database(), study.name, locked=False, reason=reason)
                announce("The study is unlocked.")


def _edit(study: StudyRecord) -> None:
    st.subheader("Description", anchor=False)
    origins = get_args(Origin)
    with st.form(f"edit {study.name}", border=False):
        title = st.text_input(
            "Title", study.title, disabled=study.locked, help=f"The SQL name stays `{study.name}`."
        )
        description = st.text_area("Description", study.description or "", disabled=study.locked)
        origin = st.radio(
            "The data are", origins, origins.index(study.origin), horizontal=True, disabled=study.locked
        )
        credit = st.text_input(
            "Credit",
            study.credit or "",
            disabled=study.locked,
            help="Who made the data, if they are not the lab's own.",
        )
        archived = st.checkbox(
            "Archived", study.archived, help="Put away from the lists, and closed to changes."
        )
        if st.form_submit_button("Save", type="primary"):
            with refusals():
                studies.edit_study(
                    database(),
                    study.name,
                    title=title,
                    description=description,
                    origin=origin,
                    credit=credit,
                    archived=archived,
                )
                announce("The study is saved.")


def _change_kind(overview: Overview) -> None:
    study, titles = overview.study, {name: kind.title for name, kind in KINDS.items()}
    st.subheader("Change the kind of tests", anchor=False)
    codes = studies.specimens_table(database(), study.name).frame["specimen"].tolist()
    with st.form(f"kind {study.name}", border=False):
        with st.container(horizontal=True):
            old = st.selectbox("Stored as", list(overview.kinds), format_func=titles.__getitem__)
            new = st.selectbox("New kind", list(titles), None, format_func=titles.__getitem__)
        chosen = st.multiselect("Only these specimens", codes, wrap=True, placeholder="All")
        reason = st.text_input("Why they are of another kind")
        if st.form_submit_button("Change the kind"):
            where = {"kind": [old], **({"specimen": chosen} if chosen else {})}
            with refusals():
                done = change_kind(database(), study.name, new or "", reason, where)
                announce(" ".join([done.summary, *done.warnings]))


def _move(study: StudyRecord) -> None:
    st.subheader("Move specimens to another study", anchor=False)
    codes = studies.specimens_table(database(), study.name).frame["specimen"].tolist()
    others = [
        other.title
        for other in studies.study_records(database())
        if other.id != study.id and not other.is_closed
    ]
    with st.form(f"move {study.name}", border=False):
        chosen = st.multiselect(
            "Specimens", codes, wrap=True, help="Their tests, curves, photos and history go with them."
        )
        target = st.selectbox(
            "To", others, None, accept_new_options=True, placeholder="Choose a study, or type a new title"
        )
        reason = st.text_input("Reason")
        if st.form_submit_button("Move"):
            with refusals():
                moved_to = studies.move_specimens(database(), study.name, chosen, target or "", reason)
                announce(f"Moved {counted(len(chosen), 'specimen')} to {moved_to.title}.")
