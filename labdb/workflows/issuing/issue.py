"""Issue a report: number it, and store its PDF for good."""

from dataclasses import replace

import sqlalchemy as sa

from labdb.db import accounts, reports
from labdb.db.database import Database
from labdb.db.reports import DraftRecord
from labdb.workflows.history import local_time
from labdb.workflows.issuing.drafting import require_current, take_draft, take_turn
from labdb.workflows.issuing.requests import Brief, Deliver, MadeReport, ReportRequest, brief_of, render
from labdb.workflows.issuing.standing import standing_of
from labdb.workflows.reports.fingerprints import fingerprint


def issue(database: Database, request: ReportRequest, deliver: Deliver | None = None) -> MadeReport:
    """Issue a report. If a stored draft is of just this report, it is that draft that is issued, with its approval."""
    with database.transaction("researcher") as connection:
        take_turn(connection, request.study)
        brief = brief_of(connection, request)
        stored = reports.drafts(connection, brief.study)
        draft = next(filter(brief.is_that_of, stored), None)
        if draft and not draft.approved_by and not standing_of(database, draft).is_current:
            reports.remove_draft(connection, draft)
            draft = None
        made = _issue(database, connection, brief, draft, deliver)
        if made.approved_by or not accounts.any_account(connection):
            return made
        notes = [
            f"Draft {each.id} is approved, but has other options." for each in stored if each.approved_by
        ]
        return replace(made, warnings=(*made.warnings, " ".join(["Nobody approved this report.", *notes])))


def issue_draft(database: Database, draft_id: int, deliver: Deliver | None = None) -> MadeReport:
    with database.transaction("researcher") as connection:
        draft = take_draft(connection, draft_id)
        return _issue(
            database, connection, brief_of(connection, ReportRequest.of_draft(draft)), draft, deliver
        )


def _issue(
    database: Database,
    connection: sa.Connection,
    brief: Brief,
    draft: DraftRecord | None,
    deliver: Deliver | None,
) -> MadeReport:
    if account := accounts.find_account(connection, name=database.user.strip().lower()):
        account.actor.require(
            "researcher"
        )  # A command acts as an administrator, but the report names this person.
    number, revision = reports.next_number(connection, brief.revises)
    issued_at = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    approved_at = draft.approved_at if draft else None
    signed = {
        "number": number,
        "revision": revision,
        "drafted_by": draft.drafted_by if draft else database.user,
        "approved_by": draft.approved_by if draft else None,
        "issued_by": database.user,
    }
    stamp = brief.stamp(
        **signed,
        drafted_on=local_time(draft.drafted_at if draft else issued_at).date(),
        approved_on=local_time(approved_at).date() if approved_at else None,
        issued_on=local_time(issued_at).date(),
    )
    with database.at_one_moment() as moment:
        if draft:
            require_current(moment, draft)
        made = render(moment, brief, stamp)
        data = fingerprint(moment, brief.study.name, brief.options).data
    warnings = (*made.warnings, *_twins(connection, brief, made))
    reports.add_issued(
        connection,
        **signed,
        study_id=brief.study.id,
        printed=made.printed,
        options=brief.options.to_dict(),
        reason=brief.reason,
        content=made.content,
        sha256=made.sha256,
        fingerprint=data,
        approved_at=approved_at,
        issued_at=issued_at,
    )
    if draft:
        reports.remove_draft(connection, draft)
    if deliver:
        deliver(made.content)
    return replace(made, number=number, revision=revision, approved_by=stamp.approved_by, warnings=warnings)


def _twins(connection: sa.Connection, brief: Brief, made: MadeReport) -> list[str]:
    """A warning for each report of the same rows and customer that a new number leaves in force."""
    return [
        f"Report {old.number} is of the same rows and customer, and stays in force. Only a revision supersedes it."
        for old in reports.issued(connection, brief.study)
        if not (brief.revises or old.superseded_by)
        and (old.options["where"], old.printed["customer"]) == (brief.options.where, made.printed["customer"])
    ]
