"""A study's rows, as a table and as a plot."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.common.ranking import Rank, rank, ranked
from labdb.catalogue.failure_modes import is_share
from labdb.core.dataset import matching_rows
from labdb.core.filters import Where
from labdb.core.table import Table
from labdb.core.wording import counted, exact
from labdb.db.studies import StudyRecord
from labdb.db.tables import TRACE_NAMES
from labdb.reporting.study_figures import MOST_GROUPS, results_figure
from labdb.reporting.table_files import table_file
from labdb.workflows import exporting, studies

from ..parts import address, display, kept, navigation, pickers
from ..parts.connection import database
from ..parts.rights import may
from .dataset import offer_dataset
from .edits import show_editor

MOST_SHOWN = 5000
# So many conditions leave room for the results on a small screen.
_MOST_BEFORE_RESULTS = 4
_MOST_LEVELS = 20
_FORMATS = {"csv": "CSV", "xlsx": "Excel", "parquet": "Parquet"}


def shown_columns(table: Table) -> list[str]:
    """All but those that say where a row is kept and came from."""
    return [name for name in table.fields if name not in ("study", *TRACE_NAMES)]


def show_linked_rows(frame: pd.DataFrame, studies: "pd.Series[str]", codes: "pd.Series[str]") -> None:
    links = list(map(navigation.specimen_url, studies.tolist(), codes.tolist()))
    opener = st.column_config.LinkColumn(
        "", display_text="open", width=55, pinned=True, help="The specimen's page"
    )
    height = min(35 * (len(frame) + 1) + 3, 423)
    display.show_frame(
        frame.assign(**{" ": links})[[" ", *frame.columns]], column_config={" ": opener}, height=height
    )


def show_results(study: StudyRecord, table: Table) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        where = pickers.pick_filter(table)
        is_editing = _offer_editing(study, table)
        _offer_export(study, where)
    shown = _filtered(table, where)
    if is_editing:
        show_editor(study, shown, _worth_showing(study, shown), where)
        return
    _show_rows(study, shown)
    rows = len(shown.frame)
    cut = f" The first {MOST_SHOWN} are shown; filter or export for the rest." if rows > MOST_SHOWN else ""
    st.caption(f"{rows} of {counted(len(table.frame), 'row')}.{cut}")
    _show_plot(study, table, shown)


def show_excerpt(study: StudyRecord, tests: int) -> None:
    """For a study that takes seconds to read. The filter and the exports still see all of it."""
    table = kept.excerpt(study.name, {}, kept.EXCERPT_ROWS)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        where = pickers.pick_filter(table, all_values=partial(kept.distinct_values, study.name))
        # An excerpt is chosen by the values that are stored, so a size goes by its measured ones.
        sizes = {name: table.fields[name] for name in where if table.nominal_column(table.fields[name])}
        names = {name: table.as_measured(size).label for name, size in sizes.items()}
        as_stored = {names.get(name, name): labels for name, labels in where.items()}
        is_editing = _offer_editing(study, table)
        _offer_export(study, as_stored)
    wanted = {name: _values_meant(study, name, labels) for name, labels in where.items()}
    shown = kept.excerpt(study.name, wanted, kept.EXCERPT_ROWS)
    if is_editing:
        show_editor(study, shown, _worth_showing(study, shown), as_stored)
        return
    _show_rows(study, shown)
    st.caption(
        f"An excerpt of {counted(len(shown.frame), 'row')} from {counted(tests, 'test')}. "
        "The plot is of these rows alone. Analyses and exports take all."
    )
    alike = shown.frame.reindex(columns=table.frame.columns).astype(table.frame.dtypes)
    _show_plot(study, table, replace(table, frame=alike), is_excerpt=True)


def _values_meant(study: StudyRecord, name: str, labels: list[str]) -> list[object]:
    values = _filtered(kept.distinct_values(study.name, name), {name: labels}).frame[name]
    return [None if pd.isna(value) else value for value in values.tolist()]


def _filtered(table: Table, where: Where) -> Table:
    return replace(table, frame=table.frame[matching_rows(table, where)]) if where else table


def _is_only_planned(table: Table) -> bool:
    frame = table.frame
    return "status" in frame and frame["status"].iloc[0] == "planned" and table.distinct["status"] == 1


def _offer_export(study: StudyRecord, where: Where) -> None:
    source = database()

    def filtered(format: str) -> bytes:
        rows = _filtered(studies.study_table(source, study.name), where)
        return table_file(exporting.exported_frame(rows), format)

    with st.popover("Export", icon=":material/download:"):
        st.caption("Every test with its status, in full precision.")
        for format, label in _FORMATS.items():
            display.download_table(label, partial(exporting.export, source, study.name), study.name, format)
        if where:
            display.download_table("Only the filtered rows (CSV)", filtered, f"{study.name}_filtered", "csv")
    offer_dataset(study)  # In the menu, it would leave that open over its dialog.


def _offer_editing(study: StudyRecord, table: Table) -> bool:
    return "specimen" in table.fields and may("technician", study) and address.switch("Edit", "edit")


def _worth_showing(study: StudyRecord, table: Table) -> list[str]:
    """The columns that tell something about these rows, in the order to show them."""
    frame = table.frame
    usual = {"kind": None, "repeat": 1, "reading": 1, "status": "valid"}
    silent = [
        name
        for name, value in usual.items()
        if name in frame and (frame[name].nunique() <= 1 if value is None else (frame[name] == value).all())
    ]
    names = [name for name in shown_columns(table) if name not in silent]
    head, awaited = replace(table, frame=frame.head(MOST_SHOWN)), study.design.get("responses", ())
    counts = head.frame.count()
    names = [name for name in names if frame.empty or name in awaited or counts[name]]
    telling = _telling_apart(study, head, names)
    fullest = max((counts[name] for name in names if table.fields[name].role == "result"), default=0)

    def place(name: str) -> int:
        field = table.fields[name]
        if field.role == "identity" or name == "series":
            return 0
        if name in telling:
            return 1
        if name in awaited:
            return 2
        if field.role != "result":
            return 3
        return 4 if is_share(field) or 2 * counts[name] < fullest else 2

    return sorted(dict.fromkeys([*telling, *names]), key=place)


def _telling_apart(study: StudyRecord, table: Table, names: list[str]) -> list[str]:
    """The plan's factors, and then the conditions with repeated levels, those that were set before the others."""
    planned = [name for name in study.design.get("factors", ()) if name in names]
    most = min(_MOST_LEVELS, len(table.frame) / 2)
    levelled = [name for name in names if name != "series" and 1 < table.frame[name].nunique() <= most]
    return list(dict.fromkeys([*planned, *ranked(table, levelled, Rank.NOTED)]))[:_MOST_BEFORE_RESULTS]


def _show_rows(study: StudyRecord, table: Table) -> None:
    names, head = _worth_showing(study, table), replace(table, frame=table.frame.head(MOST_SHOWN))
    if "specimen" in head.frame:
        show_linked_rows(head.headed(names), pd.Series(study.name, head.frame.index), head.frame["specimen"])
    else:
        display.show_frame(head.headed(names))


def _show_plot(study: StudyRecord, whole: Table, table: Table, *, is_excerpt: bool = False) -> None:
    """The choices come from the whole table, so that a filter does not change them."""
    if table.frame.empty or _is_only_planned(whole):
        return
    fields, design = whole.fields, study.design
    columns = [name for name in shown_columns(whole) if whole.frame[name].notna().any()]
    numeric = [name for name in columns if fields[name].is_numeric and fields[name].role != "identity"]
    if not numeric:
        return
    varying = pickers.varying(whole, columns)
    results = [*design.get("responses", ()), *(name for name in numeric if fields[name].role == "result")]
    others = [name for name in numeric if rank(whole, name) != Rank.NOTED] or numeric
    default_y = next((name for name in results if name in numeric), others[-1])
    planned = [name for name in design.get("factors", ()) if name in columns]
    planned = planned or defaults.anova_factors(whole, default_y, {})
    factors = ranked(whole, varying, Rank.NOTED)
    groups = [name for name in varying if whole.distinct[name] <= MOST_GROUPS]
    default_x = next(iter([*planned, *(name for name in factors if name != default_y)]), columns[0])
    default_group = next((name for name in (*planned, "joint") if name != default_x and name in groups), None)

    label = whole.headers().__getitem__
    with st.container(horizontal=True, vertical_alignment="bottom"):
        y = address.one_of("Plot", "y", numeric, default_y, format=label)
        x = address.one_of("Against", "x", columns, default_x, format=label)
        group = address.optional("Colour by", "colour", groups, default_group, format=label)
        log = address.switch("Log scale", "log", default=y == "cycles")
    colour, link = fields[group] if group else None, display.specimen_links(table.source)
    figure = results_figure(table, fields[y], fields[x], colour, log=log, link=link, is_excerpt=is_excerpt)
    display.show_figure(figure)
    same = {"y": y, "x": x, "colour": group or "", "log_y": exact(log), **address.filter_in_use()}
    if fields[x].is_numeric and (x in groups or whole.nominal_column(fields[x])):
        same |= {"style": "line", "points": exact(True)}  # Points along numbers would have no means.
    navigation.link(
        "plot", "Add means, boxes or panels", icon=":material/bar_chart:", study=study.name, **same
    )
