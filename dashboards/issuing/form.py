"""Choose what a report covers, and download or store its draft."""

from contextlib import suppress
from functools import partial

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.common.saved import name_among
from labdb.core.errors import InputError
from labdb.core.filters import Filter, conditions
from labdb.core.table import Table
from labdb.db.reports import IssuedRecord
from labdb.db.studies import StudyRecord
from labdb.workflows.issuing import standing
from labdb.workflows.issuing.drafting import store_draft
from labdb.workflows.issuing.letterhead import letterhead_of
from labdb.workflows.issuing.requests import ReportRequest, preview
from labdb.workflows.reports import customers
from labdb.workflows.reports.options import ReportOptions
from labdb.workflows.saved import keeping

from ..parts import address, display, kept, navigation, pickers
from ..parts.connection import database
from ..parts.messages import announce, escape, refusals
from ..parts.rights import may

_ROW_LIMITS = (50, 300, 1000, 5000)


def offer_report(study: StudyRecord) -> None:
    revised = _revised_report(study)
    st.subheader(f"Revision of {revised.number}" if revised else "Test report", anchor=False)
    reason = None
    if revised:
        navigation.link("report", "Write a new report instead", icon=":material/close:", study=study.name)
        reason = address.text("Why it is revised", "reason", help="The revision prints this.")
    options = _pick_options(study, ReportOptions.from_dict(revised.options) if revised else ReportOptions())
    request = ReportRequest(study.name, options.to_dict(), revised.number if revised else None, reason)

    source = database()  # A download runs outside the page, where nobody is signed in.

    def content(format: str) -> bytes:
        return preview(source, request, format).content

    with st.container(horizontal=True):
        display.download("Report (PDF)", partial(content, "pdf"), f"{study.name}_report.pdf", type="primary")
        display.download("Report (HTML)", partial(content, "html"), f"{study.name}_report.html")
        is_stored = may("technician") and st.button("Store the draft", icon=":material/save:")
    if is_stored:
        with refusals():
            with st.spinner("Writing the draft…"):
                made = store_draft(source, request)
            announce(made.summary, made.warnings)
    st.caption(
        "The report is made when you press, from the data as they are, and is marked as a draft. "
        "Store the draft to have it approved and issued."
    )
    if may("administrator") and not letterhead_of(source).name:
        navigation.link("report", "Set the lab's name and logo", icon=":material/badge:", view="letterhead")


def _revised_report(study: StudyRecord) -> IssuedRecord | None:
    if (number := address.read_one("revises")) is None:
        return None
    for report in standing.issued_records(database(), study.name):
        if report.number == number:
            address.keep("revises", number)
            return report
    st.warning(escape(f"The address asks to revise {number}, which is no report of this study."))
    return None


def _pick_options(study: StudyRecord, old: ReportOptions) -> ReportOptions:
    """The controls start from `old`."""
    table = kept.study_table(study.name)
    title = address.text(
        "Title", "title", old.title, placeholder="The study's, or with a filter the kinds of test"
    )
    own_customer, own_order = (
        customers.stated(table, each) for each in (customers.CUSTOMER, customers.ORDER)
    )
    customer = address.text(
        "Customer", "customer", old.customer, lines=3, placeholder=own_customer or "Name and address"
    )
    order = address.text("Order", "order", old.order, placeholder=own_order)
    scope = address.text(
        "Scope", "scope", old.scope, lines=3, placeholder="What was asked for, and by which method"
    )
    where = _pick_filter(table, old.where)
    names = _pick_analyses(study, old)
    with st.expander("Groups, notes and long tables"):
        factors = _pick_factors(study, table, old)
        notes = address.switch("Print the notes on tests", "notes", old.notes)
        limits = [str(rows) for rows in sorted({*_ROW_LIMITS, ReportOptions.max_rows, old.max_rows})]
        rows = address.one_of(
            "Cut long tables after", "rows", limits, str(old.max_rows), format="{} rows".format
        )
    return ReportOptions(factors, names, int(rows), customer, order, scope, where, notes, title)


def _pick_filter(table: Table, old: Filter) -> Filter:
    if old and address.read("where") is None:
        address.change("where", list(conditions(old)))
    where = pickers.pick_filter(table)
    if old:  # Or a filter that the user has lifted would come back.
        address.keep("where", address.read("where"))
    return where


def _pick_factors(study: StudyRecord, table: Table, old: ReportOptions) -> list[str]:
    before: list[str] = []
    with suppress(InputError):  # A column may have gone since.
        before = [table.require(name).name for name in old.factors]
    offered = [] if table.frame.empty else defaults.columns(table, study.design).factors
    return address.several(
        "Group the statistics by",
        "factor",
        list(dict.fromkeys([*offered, *before])),
        before,
        format=table.headers().__getitem__,
        placeholder="Series and factors",
    )


def _pick_analyses(study: StudyRecord, old: ReportOptions) -> list[str] | None:
    """None leaves the choice to the report."""
    saved = {each.name: each for each in keeping.saved_analyses(database(), study.name)[::-1]}
    if not saved:
        st.caption(
            "This study has no saved analysis. To add one to the report, press Save beside its result."
        )
        return None
    stale = [name for name in saved if saved[name].out_of_date]
    names = None
    is_chosen = old.analyses is not None or bool(address.read("without"))
    help = "Otherwise those go in that are current and not superseded."
    if address.switch("Choose the saved analyses", "choose", is_chosen, help=help):
        before = (
            stale if old.analyses is None else [name for name in saved if not name_among(old.analyses, name)]
        )
        # The address holds those to leave out, so that one which is saved later is in the report.
        left_out = address.several(
            "Saved analyses to leave out", "without", list(saved), before, placeholder="None: all go in"
        )
        names = [name for name in saved if name not in left_out]
    for name in stale if names is None else filter(names.__contains__, stale):
        outcome = "so it is left out" if names is None else "and the report will say so"
        st.warning(f"**{escape(name)}** is out of date, {outcome}.", icon=":material/warning:")
        navigation.link(
            "saved", "Run it again", icon=":material/refresh:", study=study.name, analysis=name, rerun="yes"
        )
    return names
