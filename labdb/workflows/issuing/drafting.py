"""Store a draft, have a second person approve it, or discard it."""

from dataclasses import replace
from datetime import date

import sqlalchemy as sa

from labdb.core.errors import InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.rights import NotAllowedError
from labdb.db import accounts, reports, studies
from labdb.db.database import Database
from labdb.db.reports import DraftRecord
from labdb.workflows.issuing.finding import require_draft
from labdb.workflows.issuing.requests import Brief, Deliver, MadeReport, ReportRequest, brief_of, render
from labdb.workflows.issuing.standing import draft_fingerprint, standing_of


def store_draft(database: Database, request: ReportRequest, deliver: Deliver | None = None) -> MadeReport:
    """Keep a draft with its PDF, for a second person to read. It replaces an out-of-date draft of the same report.

    A current draft of the same report is given back instead, so that its approval stands.
    """
    with database.transaction("technician") as connection:
        take_turn(connection, request.study)
        brief = brief_of(connection, request)
        old = next(filter(brief.is_that_of, reports.drafts(connection, brief.study)), None)
        if old and standing_of(database, old).is_current:
            note = f"{old.drafted_by} had stored the same draft already."
            content = reports.content_of(connection, old)
            made = MadeReport(
                old.study, content, (note,), old.id, approved_by=old.approved_by, printed=old.printed
            )
        else:
            if old:
                reports.remove_draft(connection, old)
            made = _store(database, connection, brief)
        if deliver:
            deliver(made.content)
        return made


def _store(database: Database, connection: sa.Connection, brief: Brief) -> MadeReport:
    with database.at_one_moment() as moment:
        made = render(moment, brief, brief.stamp(drafted_by=database.user, drafted_on=date.today()))
        behind = draft_fingerprint(moment, brief.study.name, brief.options, brief.revises)
    draft_id = reports.add_draft(
        connection,
        study_id=brief.study.id,
        options=brief.options.to_dict(),
        printed=made.printed,
        revises=brief.revises,
        reason=brief.reason,
        content=made.content,
        fingerprint=behind,
        drafted_by=database.user,
    )
    return replace(made, draft=draft_id)


def approve(database: Database, draft_id: int) -> DraftRecord:
    """Approve a draft in the user's name. That must be an account's, and not the drafter's."""
    with database.transaction("researcher") as connection:
        draft = take_draft(connection, draft_id)
        approver = _approver(connection, database.user)
        if approver == draft.drafted_by.strip().lower():
            raise NotAllowedError(
                f"{approver} drafted this report, so a second person must approve it.", code="own draft"
            )
        require_current(database, draft)
        if draft.approved_by:
            raise InputError(f"{draft.approved_by} has approved draft {draft.id} already.", code="no change")
        reports.approve_draft(connection, draft, approver)
        return require_draft(connection, draft_id)


def discard(database: Database, draft_id: int) -> None:
    """A technician may discard their own drafts, and a researcher anyone's."""
    with database.transaction("technician") as connection:
        draft = take_draft(connection, draft_id)
        if draft.drafted_by != database.user:
            database.actor.require("researcher")
        reports.remove_draft(connection, draft)


def take_turn(connection: sa.Connection, study: str) -> None:
    """Keep the study's data and drafts as they are until the transaction ends. It may be locked or archived."""
    studies.take_turn(connection, studies.require_study(connection, study))


def take_draft(connection: sa.Connection, draft_id: int) -> DraftRecord:
    """The draft as it is once the wait for its study is over."""
    take_turn(connection, require_draft(connection, draft_id).study)
    return require_draft(connection, draft_id)


def require_current(database: Database, draft: DraftRecord) -> None:
    if not standing_of(database, draft).is_current:
        void = f", so the approval of {draft.approved_by} is void" if draft.approved_by else ""
        raise InputError(
            f"What draft {draft.id} reports has changed since it was stored{void}. Store a new draft.",
            remedies=[Remedy("Or discard this one", command=("reports", "discard", str(draft.id)))],
            code="approval void" if draft.approved_by else "draft out of date",
        )


def _approver(connection: sa.Connection, user: str) -> str:
    """Commands and scripts run under any name, and the report must name a person whom the lab knows."""
    if not accounts.any_account(connection):
        raise InputError(
            "Only a lab with accounts can tell two people apart. Add accounts, or issue it without an approval.",
            code="no accounts",
        )
    account = accounts.find_account(connection, name=user.strip().lower())
    if account is None or account.disabled:
        raise NotAllowedError(
            f"An approval names an account, and {quoted(user)} is none that is in use. "
            "Approve the draft on the report's page, or set LABDB_USER to your account's name.",
            code="no such account",
        )
    account.actor.require("researcher")
    return account.name
