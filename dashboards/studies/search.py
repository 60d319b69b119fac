"""The Search page: specimens of all studies, and the way on to their results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from labdb.analyses.common.recipe import Recipe
from labdb.core.dataset import matching_rows
from labdb.core.options import GroupingOptions
from labdb.core.search import LONGEST, Search
from labdb.core.table import Table
from labdb.core.wording import counted

from ..parts import address, display, kept, navigation, pickers
from ..parts.analysis import controls, layout
from ..parts.analysis.data import Data
from ..parts.analysis.page import show_answer
from ..parts.analysis.remedies import ways_out
from ..plot import settings as plot_settings
from ..plot.page import show_plot
from .found import show_found
from .table import MOST_SHOWN, shown_columns

_BOXES = {
    "adhesive": "Adhesive",
    "material": "Material",
    "lot": "Lot",
    "machine": "Machine",
    "operator": "Operator",
    "code": "Specimen's code",
    "since": "Tested since",
    "until": "Tested until",
}
_OF_THE_SEARCH = ("text", "view", *_BOXES)
_GROUPED_BY = ("study", "kind", "adhesive", "material", "series", "joint", "ageing_time_h")
_MOST_ROWS = 60
_FURTHER = {"anova": "Run an ANOVA", "surface": "Fit a surface", "basis": "A- and B-basis values"}


def show() -> None:
    heading = layout.Heading("Search")
    with ways_out():
        search = _pick_search()
        if not search.given:
            st.info("Say what to look for. All studies are searched, for any part of a name or code.")
            return
        views = {"Results": _show_results, "Plot": _show_plot, "Tests": _show_tests}
        tabs = {title: partial(_with_tests, view, heading, search) for title, view in views.items()}
        layout.show_tabs({"Specimens": partial(show_found, search), **tabs})


def _pick_search() -> Search:
    # Other tests have other columns, so a new search starts from their defaults.
    box = partial(address.text, max_chars=LONGEST, clears=["*"], keeps=_OF_THE_SEARCH)
    text = box(
        "Name or code",
        "text",
        placeholder="A code, series, batch, adhesive, material, lot, machine or operator",
        icon=":material/search:",
        help='Any part of a value is found. In double quotes, as in "DP460", only the whole of one is.',
    )
    given = {}
    with st.container(horizontal=True):
        for name, label in _BOXES.items():
            hint = "YYYY-MM-DD" if name in ("since", "until") else None
            given[name] = box(label, name, placeholder=hint, width=135)
    return Search(text, **given)


def _with_tests(
    view: Callable[[layout.Heading, Data], None], heading: layout.Heading, search: Search
) -> None:
    """The tests are read only for the tabs that need them."""
    data = Data(kept.gathered(search.name))
    heading.show_origin(data.table.source)
    with ways_out(data.table):
        view(heading, data)


def _pick_result(data: Data) -> str | None:
    if not data.columns.numbers:
        st.info("These tests have no results yet.")
        return None
    return controls.pick_response(data)


def _pick_rows(data: Data) -> dict[str, Any]:
    """In the page itself, since a sidebar that came with a tab would shift the form."""
    with st.expander("Filter", expanded=any(map(address.read, ("filter", "where", "nominal")))):
        sizes = controls.pick(data, GroupingOptions, "nominal") if address.read("nominal") else {}
        return {"where": pickers.pick_filter(data.table), **sizes}


def _usual_groups(table: Table, response: str) -> list[str]:
    """The study, and what tells joints apart within it, as long as that leaves two results to a group."""
    rows, chosen, groups = table.frame.dropna(subset=response), list[str](), 1
    for name in (name for name in _GROUPED_BY if name in rows):
        count = len(rows.drop_duplicates([*chosen, name]))
        if count > groups and (name == "study" or count <= min(_MOST_ROWS, len(rows) / 2)):
            chosen, groups = [*chosen, name], count
    return chosen


def _show_results(heading: layout.Heading, data: Data) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not (response := _pick_result(data)):
            return
        factors = controls.pick_factors(data, [response], _usual_groups(data.table, response), ())
    settings = {"response": data.called(response), "factors": data.all_called(factors), "keep_blank": True}
    result = show_answer(heading, data, Recipe.of("describe", settings | _pick_rows(data)))
    display.show_sections(result.tables())
    chosen = {**pickers.address_of(data.table.source), **address.filter_in_use()}
    with st.container(horizontal=True):
        if "cycles" in data.table.fields:
            navigation.link("fatigue", "Fit fatigue life", icon=":material/arrow_forward:", **chosen)
        for page, label in _FURTHER.items():
            navigation.link(page, label, icon=":material/arrow_forward:", response=response, **chosen)


def _filtered(data: Data) -> Table:
    table = data.table
    return replace(table, frame=table.frame[matching_rows(table, _pick_rows(data)["where"])])


def _show_plot(heading: layout.Heading, data: Data) -> None:
    if not (chosen := plot_settings.pick_columns(data, ["study", "adhesive"])):
        return
    given = plot_settings.called(data, chosen) | {"log_y": plot_settings.pick_log_y(data, chosen)}
    show_plot(show_answer(heading, data, Recipe.of("plot", given | _pick_rows(data))))
    same: dict[str, Any] = {
        name: value for name, value in address.in_use().items() if name not in _OF_THE_SEARCH
    }
    same |= {
        "x": chosen["x"] or "",
        "colour": chosen["colour"] or "",
        **pickers.address_of(data.table.source),
    }
    navigation.link("plot", "Set its error bars, labels and axes", icon=":material/arrow_forward:", **same)


def _show_tests(_: layout.Heading, data: Data) -> None:
    table = _filtered(data)
    rows = table.headed(["study", *shown_columns(table)])
    display.show_frame(rows.head(MOST_SHOWN))
    cut = f" The first {MOST_SHOWN} are shown, and the downloads have all." if len(rows) > MOST_SHOWN else ""
    st.caption(f"{counted(len(rows), 'row')}.{cut}")
    display.download_frame(rows, "simulated_found" if table.source.is_simulated else "found")
