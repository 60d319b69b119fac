"""The specimens that a search finds."""

import streamlit as st

from labdb.core.search import Search
from labdb.core.wording import counted
from labdb.workflows import comparing, studies
from labdb.workflows.dictionary import field_headers

from ..parts import navigation
from ..parts.connection import database
from ..parts.messages import escape
from .table import show_linked_rows

_MOST_LINKED = 3
_SEARCHED = (
    "Codes, series, batches, adhesives, materials, lots, machines and operators were searched. "
    "For any other column, open the study and filter its results."
)


def show_found(search: Search) -> int:
    """List the first of them, each with a link to its page, and give their number."""
    place = st.container()
    count = _show_specimens(search)
    # The list does not wait for this.
    if missed := comparing.missed_spellings(database(), search):
        place.warning(escape(missed), icon=":material/warning:")
    return count


def _show_specimens(search: Search) -> int:
    found = comparing.find(database(), search)
    if not found.count:
        st.caption(f"No specimen matches. {_SEARCHED if search.text else ''}".strip())
        return 0
    rows, titles = found.rows, {each.name: each.title for each in studies.study_records(database())}
    st.subheader(counted(found.count, "specimen"), anchor=False)
    if found.count <= _MOST_LINKED:
        for study, code in zip(rows["study"], rows["specimen"], strict=True):
            label = escape(f"{code} in {titles.get(study, study)}")
            navigation.link("specimen", label, icon=":material/label:", study=study, specimen=code)
    shown = rows.dropna(axis=1, how="all").replace({"study": titles}).rename(columns=field_headers())
    show_linked_rows(shown, rows["study"], rows["specimen"])
    if found.count > len(rows):
        st.caption(f"The first {len(rows)} are listed. Results, plots and analyses take all.")
    return found.count
