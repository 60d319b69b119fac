"""Say things. Streamlit reads nearly every string as Markdown, and users' text must stay text."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from labdb.core.errors import LabdbError, Problem
from labdb.core.remedies import Remedy, on_the_command_line
from labdb.core.table import Source

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji, icons and bare links are found after escapes are undone, so an invisible joiner breaks them up.
_STILL_MARKUP = re.compile(r":(?=[\w/+-]+:|//)|www(?=\.)|(?<=\w)@(?=\w)", re.IGNORECASE)
_NEWS = "news"


def escape(text: str) -> str:
    broken_up = _STILL_MARKUP.sub("\\g<0>\u2060", text)
    return "  \n".join(_PUNCTUATION.sub(r"\\\g<0>", line.strip()) for line in broken_up.splitlines())


@contextmanager
def refusals(unless: type[LabdbError] | None = None) -> Iterator[None]:
    """Show what labdb refuses inside the block, and go on with the rest of the page."""
    try:
        yield
    except LabdbError as error:
        if unless and isinstance(error, unless):
            raise
        show_refusal(error)


def show_refusal(error: LabdbError, *, with_remedies: bool = True) -> None:
    """Show a refusal, with its remedies as advice. A page that has buttons for them does without."""
    st.error(escape(error.summary), icon=":material/error:")
    show_problems(error.problems)
    for remedy in error.remedies if with_remedies else ():
        show_advice(remedy)


def show_advice(remedy: Remedy) -> None:
    if remedy.command:
        st.caption(escape(f"{remedy.label}, on the command line:"))
        st.code(on_the_command_line(remedy), language=None, wrap_lines=True)
    else:
        st.caption(escape(f"{remedy.label}."))


def show_problems(problems: Sequence[Problem], heading: str = "problem") -> None:
    if not problems:
        return
    rows = [
        (each.file, each.row, each.column, each.value, each.message, each.remedy or None) for each in problems
    ]
    frame = pd.DataFrame(rows, columns=["file", "row", "column", "value", heading, "remedy"]).astype(
        {"row": "Int64"}
    )
    frame = frame.dropna(axis=1, how="all").astype("str").fillna("")
    if "file" in frame and frame["file"].nunique() == 1 and len(frame.columns) > 2:
        frame = frame.drop(columns="file")
    show_text_table(frame)


def show_text_table(frame: pd.DataFrame, most_wrapped: int = 25, hide_header: bool = False) -> None:
    """A short table wraps its text and can be selected. A long one scrolls."""
    if len(frame) > most_wrapped:
        st.dataframe(frame, hide_index=True, placeholder="")
    else:
        cells = frame.astype(object).fillna("").map(_table_cell)
        st.table(
            cells.rename(columns=lambda name: escape(str(name))),
            hide_index=True,
            hide_header=hide_header,
            border="horizontal",
        )


def _table_cell(cell: object) -> str:
    """A narrow column must not part “< 0.0001”, whose second line would read as the value."""
    return escape(re.sub(r"^([<>]) ", "\\1\u00a0", str(cell)))


def show_origin(source: Source) -> None:
    if source.is_simulated:
        mark = "Includes simulated data" if len(source.studies) > 1 else "Simulated data, not measurements"
        st.badge(mark, icon=":material/casino:", color="orange")
    elif source.credit:
        st.caption(escape(f"Data: {source.credit}"))


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float, str], None]]:
    """For the length of the block. It is told the share that is done, and what is being done now."""
    bar = st.empty()

    def show(share: float, doing: str) -> None:
        bar.progress(share, escape(f"{doing}…"))

    show(0, doing)
    try:
        yield show
    finally:
        bar.empty()


def keep_news(text: str, warnings: Sequence[str] = ()) -> None:
    """For the top of the next page that is drawn."""
    st.session_state[_NEWS] = text, warnings


def announce(text: str, warnings: Sequence[str] = ()) -> None:
    """Run the page again, so that it shows what has changed, with this news at its top."""
    keep_news(text, warnings)
    st.rerun()


def show_news() -> None:
    place = st.empty()  # Always there, so that news does not shift the page into the places of its old parts.
    if _NEWS in st.session_state:
        text, warnings = st.session_state.pop(_NEWS)
        with place.container():
            st.success(escape(text), icon=":material/check_circle:")
            if warnings:
                st.warning(escape("\n".join(warnings)), icon=":material/warning:")
