"""How an analysis is laid out: the answer and its warnings first, and the details in tabs."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from labdb.analyses.common.recipe import Recipe
from labdb.core.errors import quoted
from labdb.core.names import match_key
from labdb.core.result import Section
from labdb.core.search import FOUND, Search
from labdb.core.table import Source
from labdb.core.wording import counted, listed
from labdb.reporting.theme import Figure
from labdb.workflows.studies import study_records

from .. import address, display
from ..connection import database
from ..messages import escape, show_origin
from ..saving import offer_saving
from .data import Data
from .remedies import ways_out

_TAB = "analysis tab"
# Columns stack by the window's width, which says little beside a sidebar. These wrap by their own.
# The list of studies opens wider than the sidebar, to show their titles whole.
_STYLE = """<style>
.st-key-heading > div:has(> .st-key-origin) {flex: 1 1 15rem}
.st-key-heading > div:has(> .st-key-saving) {margin-left: auto}
.st-key-figures {display: grid; grid-template-columns: repeat(auto-fit, minmax(min(23rem, 100%), 1fr))}
[class*="st-key-warning-"] > div:first-child {flex: 1 1 26rem}
.st-key-beside > div:first-child {flex: 5 1 30rem; min-width: min(30rem, 100%)}
.st-key-beside > div:last-child {flex: 1 1 13rem}
[data-testid=stSidebar] input[role=combobox] {text-overflow: ellipsis}
body:has([data-testid=stSidebar] [aria-label=Study][aria-expanded=true]) [data-testid=stSelectboxVirtualDropdown] {
    min-width: min(32rem, 90vw)
}
</style>"""


class Heading:
    """The title stands at once. What goes beside it waits for the data and the result."""

    def __init__(self, title: str) -> None:
        st.html(_STYLE)
        self._row = st.container(horizontal=True, vertical_alignment="center", key="heading")
        self._row.title(title, anchor=False, width="content")

    def show_origin(self, source: Source) -> None:
        """With a study's whole title, which the sidebar may have cut."""
        with self._row, st.container(key="origin", gap="xxsmall"):
            if source.study:
                st.markdown(escape(source.title))
            elif source.studies:
                st.markdown(escape(_gathered_from(source)))
                for _, conversion in source.conversions:
                    st.caption(escape(conversion))
            show_origin(source)

    def offer_saving(self, data: Data, recipe: Recipe) -> None:
        with self._row, st.container(key="saving", width="content"):
            offer_saving(data.table, recipe, data.dialect)


def _gathered_from(source: Source) -> str:
    titles = {each.name: each.title for each in study_records(database())}
    named = listed(f"“{titles.get(name, name)}”" for name in source.studies)
    studies = f"{counted(len(source.studies), 'study', 'studies')}: {named}"
    if not source.title.startswith(FOUND):
        return studies
    asked = Search.named(source.title.removeprefix(FOUND)).given
    words = listed(f"{name} {quoted(text)}".removeprefix("text ") for name, text in asked.items())
    return f"Found for {words}, in {studies}"


def show_tabs(views: Mapping[str, Callable[[], object]], keep: Iterable[str] = ()) -> None:
    """Only the open tab is worked out. The settings named in `keep` outlast a visit to another."""
    for name in keep:
        if name in st.query_params:
            address.keep(name, address.read(name))
    titles = {match_key(title): title for title in views}
    first = next(iter(views))
    st.session_state[_TAB] = opened = titles.get(match_key(address.read_one("view") or ""), first)
    if opened != first:
        address.keep("view", _in_address(opened))
    tabs = st.tabs(
        list(views), key=_TAB, on_change=lambda: address.change("view", _in_address(st.session_state[_TAB]))
    )
    with tabs[list(views).index(opened)], ways_out():
        views[opened]()


def _in_address(title: str) -> str:
    return "-".join(map(match_key, title.split()))


def show_figures(figures: Mapping[str, Figure], *, to_scale: bool = False, are_wide: bool = False) -> None:
    """Side by side where there is room, unless they `are_wide`.

    With `to_scale`, a drawing that has a size of its own keeps it.
    """
    with st.container() if are_wide else st.container(horizontal=True, gap="medium", key="figures"):
        for title, figure in figures.items():
            with st.container(gap="xsmall"):
                st.markdown(f"**{escape(title)}**")
                has_size = to_scale and isinstance(figure.width, int | float)
                display.show_figure(figure, "content" if has_size else "stretch")


def tables_with(sections: Iterable[Section], *headings: str) -> list[Section]:
    """The tables of a result that have one of these columns."""
    return [part for part in sections if not isinstance(part.body, str) and set(headings) & set(part.body)]


def following_number(label: str, name: str, default: float, *limits: Any, **more: Any) -> float:
    """A number whose default comes from the result, and goes on following it until the user changes it."""
    value = address.number(label, name, default, *limits, **more)
    if value == default:
        address.keep(name, None)
    return value


def say_points_lead(source: Source, has_points: bool = True) -> None:
    if source.is_stored and has_points:
        st.caption("Click a point to open its specimen.")
