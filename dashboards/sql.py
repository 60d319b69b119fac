"""The SQL page."""

import re

import pandas as pd
import streamlit as st

from labdb.analyses.common.stored import table_of_result
from labdb.core.names import join_header
from labdb.core.wording import counted
from labdb.db.user_query import run_query
from labdb.reporting.table_files import as_text
from labdb.workflows import dictionary, studies
from labdb.workflows.accounts.signing_in import has_accounts

from .parts import address, display, navigation, pickers
from .parts.analysis.data import keep_queried
from .parts.connection import database
from .parts.messages import escape, refusals

MOST_ROWS = 50_000
MOST_BYTES = 30_000_000
MOST_SECONDS = 30
LONGEST_CELL = 500

_ASKED_FOR = "query asked for"


def show() -> None:
    st.title("SQL", anchor=False)
    if not studies.study_records(database()):
        pickers.show_first_steps()
    editor, reference = st.columns([3, 2], gap="large")
    with editor:
        query = _query()
        hide_empty = st.toggle("Hide empty columns", value=True)
    with reference:
        _show_dictionary(query)
    # Anyone can write a link, so a query that only the address gives waits for a click.
    if query != st.session_state.get(_ASKED_FOR):
        st.info("Press Run to see this query's result.", icon=":material/play_arrow:")
        return
    with refusals():
        _show_result(query, hide_empty)


def _query() -> str:
    examples = dictionary.EXAMPLES
    first = next(iter(examples.values()))
    if address.read("query") is None:
        st.session_state[_ASKED_FOR] = first

    def take_example() -> None:
        st.session_state[_ASKED_FOR] = example = examples[st.session_state["example"]]
        address.change("query", example)
        address.change("dictionary", None)
        st.session_state["example"] = None

    st.selectbox(
        "Examples",
        list(examples),
        None,
        key="example",
        on_change=take_example,
        placeholder="Start from an example",
    )
    st.html(
        "<style>.st-key-query textarea {font-family: 'Source Code Pro', monospace; font-size: 0.9rem}</style>"
    )
    with st.container(key="query"):
        query = address.text("Query", "query", first, lines=9, clears=["dictionary"])
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("Run", key="run", type="primary", icon=":material/play_arrow:", shortcut="Mod+Enter"):
            st.session_state[_ASKED_FOR] = query
        way = "get a login under My account" if has_accounts(database()) else "run `labdb db url`"
        st.caption(f"Queries can only read. For psql, R or DBeaver, {way}.")
    return query


def _show_dictionary(query: str) -> None:
    """It opens on the first view that the query names."""
    names = dictionary.view_names(database())
    queried = next((name for name in re.findall(r"\w+\.\w+", query.lower()) if name in names), "lab.tests")
    view = dictionary.describe_view(
        database(), address.one_of("Data dictionary", "dictionary", names, queried)
    )
    st.caption(escape(view.comment))
    columns = dictionary.column_table(view).fillna("")
    lines = (
        f"`{each.column}` :gray[{escape(join_header(str(each.type), str(each.unit)))}] {escape(str(each.meaning))}"
        for each in columns.itertuples()
    )
    st.container(height=300).markdown("\n\n".join(f":small[{line}]" for line in lines))


def _show_result(query: str, hide_empty: bool) -> None:
    result = run_query(database(), query, max_rows=MOST_ROWS, max_bytes=MOST_BYTES, seconds=MOST_SECONDS)
    frame = result.frame
    shown = frame.loc[:, frame.notna().any().to_numpy()] if hide_empty and len(frame) else frame
    hidden = len(frame.columns) - len(shown.columns)
    st.subheader(counted(len(frame), "row"), anchor=False)
    if result.cut_by:
        limit = counted(MOST_ROWS, "row") if result.cut_by == "rows" else f"{MOST_BYTES / 1e6:g} MB"
        st.warning(
            f"The result was cut at the page's limit of {limit}, and so are its downloads. "
            "`labdb sql` or a personal login gives all of it.",
            icon=":material/content_cut:",
        )
    if hidden:
        st.caption(f"{counted(hidden, 'empty column')} hidden.")
    if result.is_simulated:
        st.badge(
            "Includes simulated data; see origin in lab.studies", icon=":material/casino:", color="orange"
        )
    display.show_frame(_displayable(shown))
    display.download_frame(frame, "simulated_query" if result.is_simulated else "query")
    if not result.cut_by and st.button("Analyse these rows", icon=":material/query_stats:"):
        keep_queried(table_of_result(database(), result, f"sql:{query}"))
        navigation.go("describe", source="query", factor="")


def _displayable(frame: pd.DataFrame) -> pd.DataFrame:
    """A grid needs distinct names, and cells of one plain type."""
    columns: dict[str, pd.Series] = {}
    for position, (name, values) in enumerate(frame.items(), start=1):
        label = str(name)
        while label in columns:
            label += f" ({position})"
        columns[label] = (
            values.map(_shortened, na_action="ignore")
            if values.dtype == object or values.dtype == "str"
            else values
        )
    return pd.DataFrame(columns)


def _shortened(cell: object) -> str:
    text = as_text(cell)
    return text if len(text) <= LONGEST_CELL else f"{text[: LONGEST_CELL - 1]}…"
