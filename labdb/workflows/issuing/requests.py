"""What a user asks of a report, and the file that comes of it."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import sqlalchemy as sa

from labdb.core.errors import InputError, quoted
from labdb.core.filters import as_filter, conditions
from labdb.core.names import as_names
from labdb.core.remedies import Remedy
from labdb.core.result import Result, Section
from labdb.core.wording import listed
from labdb.db import studies
from labdb.db.database import Database
from labdb.db.reports import DraftRecord, IssuedRecord
from labdb.db.studies import StudyRecord
from labdb.reporting.documents.content import Stamp
from labdb.workflows.history import local_time
from labdb.workflows.issuing.finding import require_issued
from labdb.workflows.issuing.letterhead import NO_LAB_NAMED, letterhead_of
from labdb.workflows.reports.building import document_file, report
from labdb.workflows.reports.options import LONGEST_TEXTS, ReportOptions

LONGEST_REASON = 1000
# PostgreSQL would take these into JSON, and then fail to read them: in `lab.reports`, for good.
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")

Deliver = Callable[[bytes], object]
"""Is given the PDF before it is stored. If it fails, nothing is stored and no number is used."""


@dataclass(frozen=True)
class ReportRequest:
    study: str
    options: Mapping[str, Any] = field(default_factory=dict)
    """Fields of `ReportOptions`. One that is absent is as in the report that is revised, or else its default."""
    revises: str | None = None
    """The number of an issued report."""
    reason: str | None = None

    @classmethod
    def of_given(cls, study: str, revises: str | None, reason: str | None, **given: Any) -> Self:
        """From options as a caller spells them, with None for those that were not given."""
        spelled: dict[str, Callable[[Any], Any]] = {
            "factors": as_names,
            "analyses": as_names,
            "where": as_filter,
            "order": str,
        }
        options = {
            name: spelled[name](value) if name in spelled else value
            for name, value in given.items()
            if value is not None
        }
        return cls(study, options, revises, reason)

    @classmethod
    def of_draft(cls, draft: DraftRecord) -> Self:
        return cls(draft.study, draft.options, draft.revises, draft.reason)


@dataclass(frozen=True)
class Brief:
    """A request that has been checked and completed."""

    study: StudyRecord
    options: ReportOptions
    superseded: IssuedRecord | None
    reason: str | None

    @property
    def revises(self) -> str | None:
        return self.superseded.number if self.superseded else None

    def stamp(self, **signed: Any) -> Stamp:
        """With what it supersedes and why, and the further fields that are given."""
        if (old := self.superseded) is None:
            return Stamp(**signed)
        supersedes = f"{old.label}, of {local_time(old.issued_at):%Y-%m-%d}"
        return replace(
            Stamp(old.number, old.revision + 1, supersedes=supersedes, reason=self.reason), **signed
        )

    def is_that_of(self, draft: DraftRecord) -> bool:
        same_options = ReportOptions.from_dict(draft.options).to_dict() == self.options.to_dict()
        return same_options and (draft.revises, draft.reason) == (self.revises, self.reason)


@dataclass(frozen=True, repr=False)
class MadeReport(Result):
    """A report's file, and what was stored of it."""

    study: str
    content: bytes = field(repr=False)
    warnings: tuple[str, ...]
    draft: int | None = None
    """The number of the stored draft, if it is one."""
    number: str | None = None
    """None until it is issued."""
    revision: int | None = None
    approved_by: str | None = None
    printed: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """Its `title`, `customer` and `order`, and the names of its `analyses`."""

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "sha256": self.sha256}

    @property
    def summary(self) -> str:
        if self.number:
            approval = f", approved by {self.approved_by}" if self.approved_by else ""
            return f"Issued report {self.number}, revision {self.revision}{approval}."
        return f"Stored draft {self.draft}." if self.draft else "The report is a draft."

    def sections(self) -> list[Section]:
        return [Section("", "\n".join([self.summary, *(f"Warning: {each}" for each in self.warnings)]))]


def brief_of(connection: sa.Connection, request: ReportRequest) -> Brief:
    brief = _completed(connection, request)
    options = brief.options
    texts = [
        *(getattr(options, name) for name in LONGEST_TEXTS),
        *conditions(options.where),
        brief.reason or "",
    ]
    if any(map(_UNSTORABLE.search, texts)):
        raise InputError(
            "One of the report's texts has a character that is no text, perhaps from another encoding. Retype it.",
            code="bad option",
        )
    return brief


def _completed(connection: sa.Connection, request: ReportRequest) -> Brief:
    study = studies.require_study(connection, request.study)
    reason = (request.reason or "").strip() or None
    if request.revises is None:
        if reason:
            raise InputError(
                "A reason belongs to a revision.",
                code="bad option",
                remedies=[Remedy("Name the report that it revises", needs=("revises",))],
            )
        return Brief(study, ReportOptions(**request.options), None, None)
    old = require_issued(connection, request.revises)
    if old.study != study.name:
        raise InputError(
            f"Report {old.number} is of study {old.study}, and not of {study.name}.", code="other study"
        )
    if not reason:
        raise InputError(
            "A revision needs a reason.",
            code="no reason",
            remedies=[Remedy("Say why it is revised, for the report's reader", needs=("reason",))],
        )
    if len(reason) > LONGEST_REASON:
        raise InputError(f"A reason has at most {LONGEST_REASON} characters. Shorten it.", code="bad option")
    return Brief(study, replace(ReportOptions.from_dict(old.options), **request.options), old, reason)


def render(database: Database, brief: Brief, stamp: Stamp, format: str = "pdf") -> MadeReport:
    letterhead = letterhead_of(database)
    document = report(database, brief.study.name, brief.options, letterhead, stamp)
    warnings = list(document.warnings)
    if stamp.drafted_by is not None:
        _refuse_lost_findings(brief, document.out_of_date)
        if not letterhead.name:
            warnings.append(NO_LAB_NAMED)
    printed = {name: getattr(document, name) for name in ("title", "customer", "order", "analyses")}
    return MadeReport(brief.study.name, document_file(document, format), tuple(warnings), printed=printed)


def _refuse_lost_findings(brief: Brief, out_of_date: Sequence[str]) -> None:
    """A revision takes the place of a report, so it must not drop that one's findings unasked."""
    if (old := brief.superseded) is None:
        return
    if lost := [name for name in out_of_date if name in old.printed["analyses"]]:
        rerun = ("analysis", "rerun", brief.study.name)
        raise InputError(
            f"The revision would lack {listed(map(quoted, lost))}, which report {old.number} has, "
            "as the data have changed since. Run each again and save it, or choose the report's analyses.",
            code="analysis out of date",
            remedies=[
                Remedy(
                    f"Run {quoted(name)} again",
                    {"save": f"{name} (revision {old.revision + 1})"},
                    command=(*rerun, name),
                )
                for name in lost
            ],
        )


def preview(database: Database, request: ReportRequest, format: str) -> MadeReport:
    """Make a report that is marked as a draft, and store nothing."""
    with database.at_one_moment() as database, database.snapshot() as connection:
        brief = brief_of(connection, request)
        return render(database, brief, brief.stamp(), format)
