"""Store and find drafts and issued reports, and give out their numbers."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import aliased

from labdb.db.database import lock, records
from labdb.db.models.reports import IssuedReport, ReportDraft
from labdb.db.models.studies import Setting, Study
from labdb.db.settings import LOST_REPORTS, read_setting, write_setting
from labdb.db.studies import StudyRecord

_COMPARISON = "comparison of report {}"
_TYPED_NUMBER = re.compile(r"(?:R-?)?([0-9]{1,9})", re.IGNORECASE)


@dataclass(frozen=True)
class _Record:
    study: str
    id: int
    options: dict[str, Any]
    printed: dict[str, Any]
    reason: str | None
    fingerprint: str
    drafted_by: str
    approved_by: str | None
    approved_at: datetime | None


@dataclass(frozen=True)
class DraftRecord(_Record):
    revises: str | None
    drafted_at: datetime


@dataclass(frozen=True)
class IssuedRecord(_Record):
    number: str
    revision: int
    sha256: str
    issued_by: str
    issued_at: datetime
    superseded_by: int | None
    """The next revision, if there is one."""

    @property
    def label(self) -> str:
        return f"{self.number}, revision {self.revision}"


class Comparison(NamedTuple):
    """Whether an issued report's data were still the same, at one edition of its study."""

    edition: str
    is_same: bool


def _shared_columns(model: type[ReportDraft | IssuedReport]) -> sa.Select[*tuple[Any, ...]]:
    what = (model.id, model.options, model.printed, model.reason, model.fingerprint)
    who = (model.drafted_by, model.approved_by, model.approved_at)
    return sa.select(Study.name, *what, *who).join_from(model, Study)


def drafts(connection: sa.Connection, study: StudyRecord | None = None) -> list[DraftRecord]:
    """The drafts of a study, or of all, newest first."""
    query = _shared_columns(ReportDraft).add_columns(ReportDraft.revises, ReportDraft.drafted_at)
    if study:
        query = query.where(Study.id == study.id)
    return records(DraftRecord, connection.execute(query.order_by(ReportDraft.id.desc())))


def issued(
    connection: sa.Connection, study: StudyRecord | None = None, number: str | None = None
) -> list[IssuedRecord]:
    """The issued reports of a study, or with a number, or all, newest first."""
    report, later = IssuedReport, aliased(IssuedReport)
    successor = sa.select(sa.func.min(later.revision))
    successor = successor.where(later.number == report.number, later.revision > report.revision)
    query = _shared_columns(report).add_columns(
        *(report.number, report.revision, report.sha256, report.issued_by, report.issued_at),
        successor.scalar_subquery(),
    )
    if study:
        query = query.where(Study.id == study.id)
    if number is not None:
        query = query.where(report.number == number)
    return records(IssuedRecord, connection.execute(query.order_by(report.id.desc())))


def content_of(connection: sa.Connection, record: DraftRecord | IssuedRecord) -> bytes:
    model = ReportDraft if isinstance(record, DraftRecord) else IssuedReport
    return connection.execute(sa.select(model.content).where(model.id == record.id)).scalar_one()


def add_draft(connection: sa.Connection, **values: Any) -> int:
    return connection.execute(sa.insert(ReportDraft).values(values).returning(ReportDraft.id)).scalar_one()


def approve_draft(connection: sa.Connection, draft: DraftRecord, name: str) -> None:
    approval = {"approved_by": name, "approved_at": sa.func.now()}
    connection.execute(sa.update(ReportDraft).where(ReportDraft.id == draft.id).values(approval))


def remove_draft(connection: sa.Connection, draft: DraftRecord) -> None:
    connection.execute(sa.delete(ReportDraft).where(ReportDraft.id == draft.id))


def add_issued(connection: sa.Connection, **values: Any) -> None:
    connection.execute(sa.insert(IssuedReport).values(values))


def comparisons(connection: sa.Connection, wanted: list[IssuedRecord]) -> dict[int, Comparison]:
    """The last comparison of each of these reports that has had one, by its id."""
    ids = {_COMPARISON.format(report.id): report.id for report in wanted}
    rows = connection.execute(sa.select(Setting.name, Setting.value).where(Setting.name.in_(ids)))
    return {ids[name]: Comparison(*json.loads(value)) for name, value in rows}


def keep_comparisons(connection: sa.Connection, found: dict[int, Comparison]) -> None:
    for key, comparison in sorted(found.items()):  # In one order, so that two writers cannot deadlock.
        write_setting(connection, _COMPARISON.format(key), json.dumps(comparison))


def as_number(typed: str) -> str:
    """A report's number as it is printed: R-0007 for `7` or `r-7`. Any other text stays as it is."""
    match = _TYPED_NUMBER.fullmatch(typed.strip())
    return f"R-{int(match[1]):04}" if match else typed


def next_number(connection: sa.Connection, revises: str | None) -> tuple[str, int]:
    """The number and revision to issue next. Others wait until the transaction ends.

    A sequence would leave a gap after each failure.
    """
    lock(connection, "report numbers")
    given = numbers_given(connection)
    if revises:
        return revises, given[revises] + 1
    last = max((int(number.removeprefix("R-")) for number in given), default=0)
    return as_number(str(last + 1)), 1


def numbers_given(connection: sa.Connection) -> dict[str, int]:
    """The last revision of each number that was ever given out here."""
    lost: dict[str, int] = json.loads(read_setting(connection, LOST_REPORTS) or "{}")
    query = sa.select(IssuedReport.number, sa.func.max(IssuedReport.revision)).group_by(IssuedReport.number)
    return _later_of(lost, dict(connection.execute(query).all()))


def keep_numbers_taken(connection: sa.Connection, given_before: dict[str, int]) -> list[str]:
    """After a restore, keep the numbers of reports that the backup lacks from being given out again.

    Customers have those reports. Returns their numbers.
    """
    given = numbers_given(connection)
    lost = sorted(number for number, revision in given_before.items() if revision > given.get(number, 0))
    if lost:
        write_setting(connection, LOST_REPORTS, json.dumps(_later_of(given, given_before)))
    return lost


def _later_of(some: dict[str, int], others: dict[str, int]) -> dict[str, int]:
    return {number: max(some.get(number, 0), others.get(number, 0)) for number in some | others}
