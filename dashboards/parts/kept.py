"""Keep what was read from a study, for all sessions, until the study changes.

Whoever gets such a table shares it, and must not alter it.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

import streamlit as st

from labdb.core.table import Table
from labdb.db.database import Database
from labdb.db.tables import Wanted
from labdb.workflows import comparing, studies

from .connection import database

EXCERPT_ROWS = 2000
_MOST_READ_UNASKED = 10_000


def is_large(overview: studies.Overview) -> bool:
    """Whether reading all of the study takes seconds."""
    return sum(overview.contents.tests.values()) > _MOST_READ_UNASKED


def opening_table(overview: studies.Overview) -> Table:
    """The whole study, or an excerpt of a large one."""
    name = overview.study.name
    return excerpt(name, {}, EXCERPT_ROWS) if is_large(overview) else study_table(name)


def study_table(study: str) -> Table:
    return _until_changed(study, None, lambda source: studies.study_table(source, study))


def gathered(name: str | list[str]) -> Table:
    """The table of several studies or of a search, which any write in the lab may change."""
    edition = comparing.lab_edition(database())
    return _renewed(_slot_for_part(repr(name)), edition, lambda source: comparing.table_of(source, name))


def excerpt(study: str, wanted: Wanted, most: int) -> Table:
    return _until_changed(
        study, f"{most} of {wanted}", lambda source: studies.excerpt(source, study, wanted, most)
    )


def distinct_values(study: str, column: str) -> Table:
    return _until_changed(
        study, f"values of {column}", lambda source: studies.distinct_values(source, study, column)
    )


@dataclass
class _Slot:
    edition: str = ""
    table: Table | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


@st.cache_resource(max_entries=64, ttl="1h", show_spinner=False)
def _slot_for_whole(key: str) -> _Slot:
    return _Slot()


# Apart, so that trying many filters does not push out the tables that are slow to read.
@st.cache_resource(max_entries=64, ttl="1h", show_spinner=False)
def _slot_for_part(key: str) -> _Slot:
    return _Slot()


def _until_changed(study: str, part: str | None, read: Callable[[Database], Table]) -> Table:
    slot = _slot_for_part(f"{study}: {part}") if part else _slot_for_whole(study)
    return _renewed(slot, studies.edition(database(), study), read)


def _renewed(slot: _Slot, edition: str, read: Callable[[Database], Table]) -> Table:
    """The edition is asked first, so that a write during the reading makes the table out of date."""
    with slot.lock:
        if slot.table is None or edition != slot.edition:
            with st.spinner("Reading the study…"):
                slot.table, slot.edition = read(database()), edition
        return slot.table
