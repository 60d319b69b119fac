"""Under each table of a result: the same as a workbook and as LaTeX."""

from dataclasses import replace
from functools import partial
from uuid import uuid4

import pandas as pd
import streamlit as st

from labdb.core.names import sql_name
from labdb.core.result import Result, Section, TableSet
from labdb.reporting.table_files import result_file

from .download_failures import make_file

_RESULTS = "results of the tables"
_LABELS = {"xlsx": "Excel", "tex": "LaTeX"}


def name_results(*results: Result) -> None:
    """Say whose tables follow in this run, so that their files have every digit and name the filter."""
    st.session_state[_RESULTS] = results


def offer_table(table: pd.DataFrame, title: str) -> None:
    results = st.session_state.get(_RESULTS, ())
    with st.container(horizontal=True, horizontal_alignment="right"):
        for format, label in _LABELS.items():
            st.download_button(
                f":small[{label}]",
                partial(make_file, partial(table_of, results, table, title, format)),
                f"{sql_name(title or 'table')}.{format}",
                "application/octet-stream",
                on_click="ignore",
                icon=":material/download:",
                type="tertiary",
                key=uuid4().hex,  # A page's tables have buttons that are alike, and that hold no state.
            )


def table_of(results: tuple[Result, ...], table: pd.DataFrame, title: str, format: str) -> bytes:
    """The file of one table. One that no result lists has the digits that it shows."""
    sets = [result.table_set() for result in results]
    own = next(filter(None, (each.only(table, title) for each in sets)), None)
    return result_file(
        own or replace(sets[0] if sets else TableSet([]), sections=[Section(title, table)]), format
    )
