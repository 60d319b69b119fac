"""The three ways in: files, cells pasted from a spreadsheet, and a grid to type in."""

from functools import partial

import streamlit as st

from labdb.core.wording import natural_order
from labdb.readers.archives import is_wanted
from labdb.reporting.table_files import table_file
from labdb.workflows import exporting
from labdb.workflows.importing.job import Upload
from labdb.workflows.importing.offers import KIND_TITLES

from ..parts import address, display
from ..parts.messages import escape
from .grids import type_results

_PASTED, _TYPED = MADE_NAMES = ("pasted cells.tsv", "typed results.csv")
_WAYS = {"file": "Files", "pasted": "Paste cells", "typed": "Type results"}


def pick_way() -> str:
    with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
        way = address.one_of("From", "source", list(_WAYS), format=_WAYS.__getitem__, as_buttons=True)
        _offer_templates()
    return way


def take_input(way: str, round: int, study: str | None) -> tuple[list[Upload], str | None]:
    """What the user has given so far, and its kind if it was typed into that kind's grid."""
    if way == "typed":
        rows, kind = type_results(round, study)
        return [Upload(_TYPED, table_file(rows, "csv"))] if len(rows) else [], kind
    if way == "pasted":
        text = st.text_area(
            "Cells, with their header row",
            key=f"paste {round}",
            height=160,
            placeholder="Copy them in the spreadsheet, and paste them here.",
        )
        return [Upload(_PASTED, text.encode())] if text.strip() else [], None
    st.html("<style>div[data-testid=stFileChips] {max-height: 15rem}</style>")  # Or five files hide the "+".
    left, right = st.columns([3, 2])
    files = left.file_uploader(
        "Tables (CSV, Excel, ODS), machines' exports or a ZIP",
        accept_multiple_files=True,
        key=f"files {round}",
    )
    inside = right.file_uploader("A whole folder", accept_multiple_files="directory", key=f"folder {round}")
    wanted = sorted(
        (file for file in inside if is_wanted(file.name)), key=lambda file: natural_order(file.name)
    )
    if not (files or wanted):
        st.caption("Results and their curves can come together. Nothing is stored until you confirm.")
    return [Upload(file.name, file.getvalue()) for file in (*files, *wanted)], None


def _offer_templates() -> None:
    with st.popover("Templates", icon=":material/table:"):
        kind = st.selectbox("Template for", list(KIND_TITLES), format_func=KIND_TITLES.__getitem__)
        st.caption(escape(", ".join(field.header for field in exporting.template_fields(kind))))
        st.caption("Leave out what you do not need, change the units, and add columns of your own.")
        with st.container(horizontal=True):
            for label, format in (("Excel", "xlsx"), ("CSV", "csv")):
                display.download_table(label, partial(exporting.template, kind), f"{kind}_template", format)
