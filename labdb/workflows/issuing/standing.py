"""Tell whether drafts and issued reports still agree with their studies, and list them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from labdb.core.errors import DatabaseError
from labdb.core.filters import conditions
from labdb.core.wording import listed
from labdb.db import reports, studies, tallies
from labdb.db.database import Database
from labdb.db.reports import Comparison, DraftRecord, IssuedRecord
from labdb.workflows.history import local_time
from labdb.workflows.reports.fingerprints import fingerprint
from labdb.workflows.reports.options import ReportOptions

DraftStatus = Literal["not approved", "approved", "out of date", "approval void"]
IssuedStatus = Literal["current", "data changed", "superseded"]

_ABOUT = ["study", "customer", "order", "scope", "filter", "reason", "drafted_by", "approved_by"]


@dataclass(frozen=True)
class Draft:
    record: DraftRecord
    status: DraftStatus

    @property
    def is_current(self) -> bool:
        return self.status in ("not approved", "approved")


@dataclass(frozen=True)
class Issued:
    record: IssuedRecord
    status: IssuedStatus


def draft_fingerprint(database: Database, study: str, options: ReportOptions, revises: str | None) -> str:
    """Of all that a draft prints, which includes the revision that it is to supersede."""
    printed = fingerprint(database, study, options).printed
    if revises is None:
        return printed
    with database.snapshot() as connection:
        return f"{printed} after revision {reports.issued(connection, number=revises)[0].revision}"


def standing_of(database: Database, draft: DraftRecord) -> Draft:
    options = ReportOptions.from_dict(draft.options)
    if draft.fingerprint == draft_fingerprint(database, draft.study, options, draft.revises):
        return Draft(draft, "approved" if draft.approved_by else "not approved")
    return Draft(draft, "approval void" if draft.approved_by else "out of date")


def draft_records(database: Database, study: str | None = None) -> list[DraftRecord]:
    """The stored drafts of a study, or of all, newest first."""
    with database.snapshot() as connection:
        return reports.drafts(connection, studies.require_study(connection, study) if study else None)


def drafts(database: Database, study: str | None = None) -> list[Draft]:
    """The same drafts, each compared with its study as it is now."""
    with database.at_one_moment() as database:
        return [standing_of(database, draft) for draft in draft_records(database, study)]


def issued_records(database: Database, study: str | None = None) -> list[IssuedRecord]:
    """The issued reports of a study, or of all, newest first."""
    with database.snapshot() as connection:
        return reports.issued(connection, studies.require_study(connection, study) if study else None)


def issued(database: Database, study: str | None = None) -> list[Issued]:
    """The same reports, each compared with its study as it is now."""
    return compared(database, issued_records(database, study))


def compared(database: Database, records: Sequence[IssuedRecord]) -> list[Issued]:
    """Compare reports with their studies. That reads a whole study, so the finding is kept until the study changes."""
    in_force = [report for report in records if not report.superseded_by]
    with database.at_one_moment() as moment, moment.snapshot() as connection:
        editions = {study: tallies.edition(connection, study) for study in {each.study for each in in_force}}
        kept = reports.comparisons(connection, in_force)
        new = {
            report.id: Comparison(editions[report.study], _has_same_data(moment, report))
            for report in in_force
            if report.id not in kept or kept[report.id].edition != editions[report.study]
        }
    if new:
        with suppress(DatabaseError), database.transaction("viewer") as connection:  # It only saves time.
            reports.keep_comparisons(connection, new)
    statuses: dict[int, IssuedStatus] = {
        key: "current" if found.is_same else "data changed" for key, found in (kept | new).items()
    }
    return [Issued(report, statuses.get(report.id, "superseded")) for report in records]


def _has_same_data(database: Database, report: IssuedRecord) -> bool:
    options = ReportOptions.from_dict(report.options)
    return fingerprint(database, report.study, options).has_data_of(report.fingerprint)


def to_revise(found: Sequence[Issued]) -> dict[str, list[str]]:
    """By study, the numbers of the reports whose data have changed."""
    numbers: dict[str, list[str]] = {}
    for report in reversed(found):
        if report.status == "data changed":
            numbers.setdefault(report.record.study, []).append(report.record.number)
    return numbers


def change_warning(numbers: Sequence[str]) -> str:
    which = f"report {numbers[0]} was" if len(numbers) == 1 else f"reports {listed(numbers)} were"
    return f"The data have changed since {which} issued. Issue a revision, or undo the change."


def draft_table(found: Sequence[Draft]) -> pd.DataFrame:
    rows = [
        (
            each.record.id,
            each.status,
            each.record.revises,
            *_about(each.record),
            local_time(each.record.drafted_at),
        )
        for each in found
    ]
    return pd.DataFrame(rows, columns=["draft", "status", "revises", *_ABOUT, "drafted_at"])


def issued_table(found: Sequence[Issued]) -> pd.DataFrame:
    rows = []
    for each in found:
        report = each.record
        issue = (report.issued_by, local_time(report.issued_at), report.sha256)
        rows.append((report.number, report.revision, each.status, *_about(report), *issue))
    columns = ["number", "revision", "status", *_ABOUT, "issued_by", "issued_at", "sha256"]
    return pd.DataFrame(rows, columns=columns)


def filter_words(options: ReportOptions) -> str:
    return ", ".join(conditions(options.where))


def _about(record: DraftRecord | IssuedRecord) -> tuple[str | None, ...]:
    options = ReportOptions.from_dict(record.options)
    texts = (record.printed["customer"], record.printed["order"], options.scope, filter_words(options))
    return (
        record.study,
        *(text or None for text in texts),
        record.reason,
        record.drafted_by,
        record.approved_by,
    )
