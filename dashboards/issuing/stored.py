"""Stored drafts and issued reports, each on a card with what can be done with it."""

from collections.abc import Iterator
from functools import partial

import streamlit as st

from labdb.db.reports import DraftRecord, IssuedRecord
from labdb.db.studies import StudyRecord
from labdb.workflows.accounts.signing_in import has_accounts
from labdb.workflows.history import local_time
from labdb.workflows.issuing import drafting, finding, standing
from labdb.workflows.issuing.issue import issue_draft
from labdb.workflows.issuing.letterhead import NO_LAB_NAMED, letterhead_of
from labdb.workflows.issuing.standing import Draft, Issued
from labdb.workflows.reports.options import ReportOptions

from ..parts import display, navigation
from ..parts.connection import database
from ..parts.messages import announce, escape, refusals
from ..parts.paging import one_page
from ..parts.rights import may

_CARDS_ON_A_PAGE = 10
_COLOURS = {
    "not approved": "gray",
    "approved": "green",
    "out of date": "orange",
    "approval void": "orange",
    "current": "green",
    "data changed": "orange",
    "superseded": "gray",
}


def show_stored(study: StudyRecord | None = None) -> None:
    """Those of a study, or of the whole lab."""
    name = study.name if study else None
    drafts, issued = standing.draft_records(database(), name), standing.issued_records(database(), name)
    if drafts:
        st.subheader("Drafts", anchor=False)
    for draft in one_page(drafts, _CARDS_ON_A_PAGE, "drafts"):
        with st.container(border=True, gap="xsmall"):
            _show_draft(standing.standing_of(database(), draft), names_study=not study)
    st.subheader("Issued reports", anchor=False)
    if not issued:
        st.caption("None yet. Store a draft, read it, and issue it.")
    for report in standing.compared(database(), one_page(issued, _CARDS_ON_A_PAGE, "issued")):
        with st.container(border=True, gap="xsmall"):
            _show_issued(report, names_study=not study)


def _show_draft(draft: Draft, *, names_study: bool) -> None:
    record, is_shared = draft.record, has_accounts(database())
    title = f"Draft {record.id}" + (f", to revise {record.revises}" if record.revises else "")
    status = draft.status if is_shared or not draft.is_current else None
    _describe(record, title, status, names_study)
    if not draft.is_current:
        st.caption("What it reports has changed since it was stored. Store a new draft.")
    is_own = record.drafted_by.lower() == database().user.lower()
    with st.container(horizontal=True):
        content = partial(finding.draft_file, database(), record.id)
        display.download(
            "Draft (PDF)", content, f"{record.study}_draft_{record.id}.pdf", key=f"draft {record.id}"
        )
        can_approve = is_shared and draft.status == "not approved" and may("researcher") and not is_own
        is_approved = can_approve and st.button(
            "Approve", key=f"approve {record.id}", icon=":material/check:"
        )
        can_issue = draft.is_current and may("researcher")
        if can_issue and st.button("Issue", key=f"issue {record.id}", icon=":material/verified:"):
            _confirm_issue(record, is_shared)
        can_discard = may("technician" if is_own else "researcher")
        is_discarded = can_discard and st.button("Discard", key=f"discard {record.id}", type="tertiary")
    with refusals():
        if is_approved:
            drafting.approve(database(), record.id)
            announce(f"Draft {record.id} is approved.")
        if is_discarded:
            drafting.discard(database(), record.id)
            announce(f"Draft {record.id} is discarded.")


@st.dialog("Issue this report")
def _confirm_issue(draft: DraftRecord, is_shared: bool) -> None:
    becomes = f"the next revision of {draft.revises}" if draft.revises else "a report with the next number"
    st.write(
        f"Draft {draft.id} becomes {becomes}. After that it can be revised, but never changed or removed."
    )
    if is_shared and not draft.approved_by:
        st.warning("Nobody has approved it.", icon=":material/warning:")
    if not letterhead_of(database()).name:
        st.warning(NO_LAB_NAMED, icon=":material/warning:")
    if st.button("Issue it", type="primary"):
        with refusals():
            with st.spinner("Issuing…"):
                made = issue_draft(database(), draft.id)
            for name in set(st.query_params) - {"study", "view"}:  # The form is done with.
                del st.query_params[name]
            announce(made.summary, made.warnings)


def _show_issued(report: Issued, *, names_study: bool) -> None:
    record = report.record
    _describe(record, record.label, report.status, names_study)
    if report.status == "data changed":
        st.caption(standing.change_warning([record.number]))
    with st.container(horizontal=True, vertical_alignment="center"):
        display.download(
            f"{record.label} (PDF)",
            partial(finding.issued_file, database(), record.number, record.revision),
            f"{record.number}_revision_{record.revision}.pdf",
            help=f"SHA-256: {record.sha256}",
        )
        if may("technician") and not record.superseded_by:
            navigation.link(
                "report", "Revise", icon=":material/edit:", study=record.study, revises=record.number
            )


def _describe(record: DraftRecord | IssuedRecord, title: str, status: str | None, names_study: bool) -> None:
    st.markdown(f"**{title}**" + (f" :{_COLOURS[status]}-badge[{status.capitalize()}]" if status else ""))
    options = ReportOptions.from_dict(record.options)
    facts = {
        "Study": record.study if names_study else None,
        "Customer": ", ".join(record.printed["customer"].splitlines()),
        "Order": record.printed["order"],
        "Only where": standing.filter_words(options),
        "Reason": record.reason,
    }
    if lines := [f"{name}: {value}" for name, value in facts.items() if value]:
        st.markdown(escape("\n".join(lines)))
    st.caption(escape(" ".join(_signatures(record))))


def _signatures(record: DraftRecord | IssuedRecord) -> Iterator[str]:
    yield f"Drafted by {record.drafted_by}."
    if record.approved_at:
        yield f"Approved by {record.approved_by} on {local_time(record.approved_at):%Y-%m-%d}."
    if isinstance(record, IssuedRecord):
        yield f"Issued by {record.issued_by} on {local_time(record.issued_at):%Y-%m-%d}."
