"""Show tables, figures, results and checks in one manner."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Literal
from uuid import uuid4

import pandas as pd
import streamlit as st

from labdb.core.checks import Check
from labdb.core.result import Section
from labdb.core.table import Source
from labdb.reporting.printing.arranging import for_page
from labdb.reporting.specs import self_contained, with_frames
from labdb.reporting.table_files import table_file
from labdb.reporting.theme import Figure, with_filter

from . import address
from .download_failures import make_file
from .figure_export import offer_export
from .messages import escape, show_text_table
from .navigation import specimen_url
from .table_downloads import offer_table

_CHECK_MARKS = {
    "warn": ":orange-badge[:material/warning: Warning]",
    "pass": ":blue-badge[:material/check: Passed]",
    "not_testable": ":gray-badge[Not testable]",
}
_DIGITS = 6
_FILTER = "filter of the figures"
# The shortest exact form. Streamlit's own "plain" shows 62660 as 62659.99999999999.
NUMBER_FORMAT = "%g"
# Without this mark, Excel reads a CSV file in the machine's own code page.
_BYTE_ORDER_MARK = "\ufeff".encode()


def name_filter(words: str | None) -> None:
    """Have the figures in the rest of this run say which rows they show."""
    st.session_state[_FILTER] = words


def show_figure(figure: Figure | dict[str, Any], width: Literal["stretch", "content"] = "stretch") -> None:
    """A chart, or the Vega-Lite of a saved one, with its button for export."""
    stem = "_".join(filter(None, [*address.in_use().get("study", ()), "figure"]))
    spec: Callable[[], dict[str, Any]]
    if isinstance(figure, dict):
        shown, spec = figure, figure.copy
    else:
        figure = with_filter(figure, st.session_state.get(_FILTER))
        shown, spec = with_frames(figure), partial(self_contained, figure)
    with st.container(gap=None):
        st.vega_lite_chart(spec=for_page(shown), theme=None, width=width)
        offer_export(spec, stem, uuid4().hex)  # A page's figures have buttons that are alike.


def specimen_links(source: Source) -> Callable[[str], str] | None:
    """For a figure's points. A file's rows have no pages."""
    if len(source.studies) > 1:
        return lambda code: specimen_url(*code.split("/", 1))
    study = source.study or next(iter(source.studies), None)
    return partial(specimen_url, study) if study else None


def show_frame(frame: pd.DataFrame, **options: Any) -> Any:
    """Rounded to six digits for reading. Downloads keep every digit."""
    shown, config = frame.copy(), options.pop("column_config", {})
    for name, values in frame.items():
        if values.dtype == "float64":
            rounded = {
                value: float(f"{value:.{_DIGITS}g}")
                for value in values.dropna().unique().tolist()
                if value % 1
            }
            shown[name] = values.map(rounded).fillna(values)
        if pd.api.types.is_bool_dtype(values):
            shown[name] = values.map({True: "yes", False: "no"}).astype("str")
        elif pd.api.types.is_datetime64_any_dtype(values) and values.dt.normalize().equals(values):
            config.setdefault(name, st.column_config.DatetimeColumn(format="YYYY-MM-DD"))
        elif pd.api.types.is_numeric_dtype(values):
            config.setdefault(name, st.column_config.NumberColumn(format=NUMBER_FORMAT))
    return st.dataframe(shown, hide_index=True, placeholder="", column_config=config, **options)


def show_sections(sections: Iterable[Section]) -> None:
    for section in sections:
        if section.title:
            st.subheader(escape(section.title), anchor=False)
        if isinstance(section.body, str):
            st.markdown(escape(section.body))
        else:
            show_result_table(section.body, section.title)


def show_result_table(frame: pd.DataFrame, title: str, most_wrapped: int = 25) -> None:
    """With its downloads, which go by the title."""
    with st.container(gap=None):
        show_text_table(frame, most_wrapped)
        offer_table(frame, title)


def show_verdict(verdict: str) -> None:
    st.info(escape(verdict), icon=":material/lightbulb:")


def show_checks(checks: Sequence[Check]) -> None:
    """Warnings first."""
    for check in sorted(checks, key=lambda each: list(_CHECK_MARKS).index(each.status)):
        name = check.heading[:1].upper() + check.heading[1:]
        st.markdown(f"{_CHECK_MARKS[check.status]} **{escape(name)}.** {escape(check.message)}")


def download(label: str, content: Callable[[], bytes], file_name: str, **options: Any) -> None:
    """The file is made only when it is asked for. If that fails, the reason appears under the button."""
    st.download_button(
        label,
        partial(make_file, content),
        file_name,
        "application/octet-stream",
        on_click="ignore",
        icon=":material/download:",
        **options,
    )


def download_table(
    label: str, content: Callable[[str], bytes], stem: str, format: str, **options: Any
) -> None:
    mark = _BYTE_ORDER_MARK if format == "csv" else b""
    download(label, lambda: mark + content(format), f"{stem}.{format}", **options)


def download_frame(frame: pd.DataFrame, stem: str) -> None:
    with st.container(horizontal=True):
        for label, format in (("CSV", "csv"), ("Excel", "xlsx")):
            download_table(label, partial(table_file, frame), stem, format)
