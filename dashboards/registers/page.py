"""A register's entries, or one lot or machine with everything that it touched."""

from urllib.parse import quote_plus

import pandas as pd
import streamlit as st

from labdb.catalogue.registers import EQUIPMENT, LOTS, Register
from labdb.core.names import sql_name
from labdb.core.wording import counted, exact
from labdb.db import tracing
from labdb.db.registers import Entry
from labdb.workflows import studies
from labdb.workflows.registers import entries, history

from ..parts import address, display, navigation
from ..parts.connection import database
from ..parts.messages import escape, show_text_table
from ..studies.imports import offer_original
from ..studies.table import show_linked_rows
from . import editing

_MOST_SHOWN = 5000
_MOST_LINKED = 40
_INVITATIONS = {
    LOTS: "Enter each lot's expiry, and labdb points out the specimens that were bonded after it.",
    EQUIPMENT: "Enter each machine's calibrations, and labdb points out the tests that were run outside them.",
}
_LAPSES = {LOTS: "bonded after the lot had expired", EQUIPMENT: "run outside a calibration"}
_UNDATED = {LOTS: ("bonded_on", "date of bonding"), EQUIPMENT: ("tested_at", "date")}


def show_register(register: Register) -> None:
    if name := (address.read_one(register.key) or "").strip():
        address.keep(register.key, name)
        address.forget_on_leaving()
        _show_one(register, name)
    else:
        _show_all(register)


def _show_all(register: Register) -> None:
    st.title(register.title, anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        address.text(
            "Which specimens used this lot?" if register is LOTS else "Which tests were run on this machine?",
            register.key,
            placeholder="Its name, whether or not it is in the register",
            icon=":material/search:",
        )
        editing.offer_adding(register, {})
        editing.offer_import(register)
    table = entries.entry_table(register, entries.entries(database(), register))
    if table.empty:
        st.info(_INVITATIONS[register])
    else:
        shown = table.rename(columns={name: field.header for name, field in register.fields.items()})
        links = [f"{register.name}?{register.key}={quote_plus(name)}" for name in table[register.key]]
        opener = st.column_config.LinkColumn("", display_text="open", width=55, pinned=True)
        filled = shown.dropna(axis=1, how="all")
        display.show_frame(filled.assign(**{" ": links})[[" ", *filled.columns]], column_config={" ": opener})
        display.download_frame(shown, register.name)
    _show_unregistered(register)
    _show_history(register, None)


def _show_unregistered(register: Register) -> None:
    if not (names := entries.unregistered(database(), register)):
        return
    st.subheader("Used, but not in the register", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in names[:_MOST_LINKED]:
            navigation.link(register.name, f":primary[{escape(name)}]", **{register.key: name})
        if rest := names[_MOST_LINKED:]:
            st.caption(f"and {len(rest)} more")


def _show_one(register: Register, name: str) -> None:
    navigation.link(register.name, register.title, icon=":material/arrow_back:")
    found = entries.entries(database(), register, name)
    title = found[-1][register.key] if found else name
    st.title(escape(f"Lot {title}" if register is LOTS else title), anchor=False)
    for entry in reversed(found):
        _show_entry(register, entry)
    if not found:
        st.caption("It is not in the register.")
    uses = entries.uses_of(database(), register, name)
    if register is EQUIPMENT or not found:
        products = uses["product"].dropna().unique() if register is LOTS else []
        editing.offer_adding(
            register, {register.key: title, "product": products[0] if len(products) == 1 else None}
        )
    if missed := entries.missed_spellings(database(), register, name):
        st.warning(escape(missed), icon=":material/warning:")
    _show_uses(register, title, uses)
    _show_history(register, name)


def _show_entry(register: Register, entry: Entry) -> None:
    facts = [
        f":gray[{field.label}] {escape(exact(entry[name]))} {escape(field.unit or '')}"
        for name, field in register.fields.items()
        if name != register.key and entry[name] is not None
    ]
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(" &nbsp;·&nbsp; ".join(facts) or "Nothing is known of it.", width="stretch")
            editing.offer_changes(register, entry)
        for file in entries.certificates(database(), register, entry):
            with st.container(horizontal=True, vertical_alignment="center"):
                offer_original(
                    file.sha256, file.file_name, f"file {file.id}", escape(file.file_name), type="tertiary"
                )
                editing.offer_file_removal(file)


def _show_uses(register: Register, name: str, uses: pd.DataFrame) -> None:
    if uses.empty:
        st.info(escape(f"No specimen of any study names {name}."))
        return
    noun, specimens = "specimen" if register is LOTS else "test", uses.drop_duplicates(["study", "specimen"])
    in_studies = counted(uses["study"].nunique(), "study", "studies")
    tests = "" if register is LOTS else f"{counted(uses['test_id'].nunique(), 'test')} of "
    st.subheader(f"{tests}{counted(len(specimens), 'specimen')} in {in_studies}", anchor=False)
    has_lapsed = uses[tracing.LAPSE[register]].fillna(False)
    if count := int(has_lapsed.sum()):
        st.warning(
            f"{counted(count, f'{noun} was', f'{noun}s were')} {_LAPSES[register]}.",
            icon=":material/warning:",
        )
    column, date = _UNDATED[register]
    if count := int(uses[column].isna().sum()):
        st.caption(f"{counted(count, f'{noun} has', f'{noun}s have')} no {date}, and cannot be judged.")
    records = studies.study_records(database())
    uses.insert(1, "origin", uses["study"].map({each.name: each.origin for each in records}))
    display.download_frame(uses, sql_name(f"{register.key} {name}"))

    first = uses.loc[has_lapsed.sort_values(ascending=False, kind="stable").index[:_MOST_SHOWN]]
    silent = ["registered", "test_id", *(["origin"] if (uses["origin"] == "measured").all() else [])]
    shown = first.drop(columns=silent, errors="ignore").dropna(axis=1, how="all")
    shown = shown.assign(study=shown["study"].map({each.name: each.title for each in records}))
    headers = {field.name: field.header for field in tracing.USE_FIELDS[register]}
    show_linked_rows(shown.rename(columns=headers), first["study"], first["specimen"])
    if len(uses) > _MOST_SHOWN:
        st.caption(f"These are {_MOST_SHOWN} of {len(uses)} rows. The downloads have all.")


def _show_history(register: Register, name: str | None) -> None:
    changes = history.changes(database(), register, name)
    if len(changes):
        with st.expander("History"):
            show_text_table(changes[::-1].dropna(axis=1, how="all"))
