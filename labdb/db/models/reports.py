"""The lab's letterhead, drafts of reports, and issued reports."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from labdb.db.models.base import Base, Key, Moment


class StoredLetterhead(Base):
    """The newest row is in use."""

    __tablename__ = "letterhead"

    id: Mapped[Key]
    name: Mapped[str]
    address: Mapped[str]
    logo: Mapped[bytes | None]
    set_by: Mapped[str]
    set_at: Mapped[Moment]


class _StoredReport:
    """What a draft and an issued report both have."""

    id: Mapped[Key]
    # JSON, since JSONB would reorder a filter's conditions.
    options: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    # Its `title`, `customer` and `order`, and the names of its `analyses`, as they were printed.
    printed: Mapped[dict[str, Any]] = mapped_column(sa.JSON)
    # Why it revises an earlier report.
    reason: Mapped[str | None]
    # The PDF.
    content: Mapped[bytes]
    # Of what it was made from, to tell whether that has changed since.
    fingerprint: Mapped[str]
    drafted_by: Mapped[str]
    approved_by: Mapped[str | None]
    approved_at: Mapped[datetime | None] = mapped_column(sa.DateTime(timezone=True))


def _rules_of_approval() -> tuple[sa.CheckConstraint, ...]:
    return (
        sa.CheckConstraint("(approved_at IS NULL) = (approved_by IS NULL)", name="approval_has_author"),
        sa.CheckConstraint("lower(approved_by) <> lower(drafted_by)", name="approved_by_another"),
    )


class ReportDraft(_StoredReport, Base):
    """A report that waits to be approved or issued. Triggers let nothing change it but its one approval."""

    __tablename__ = "report_draft"
    __table_args__ = (
        *_rules_of_approval(),
        sa.CheckConstraint("(revises IS NULL) = (reason IS NULL)", name="revision_has_reason"),
    )

    study_id: Mapped[int] = mapped_column(sa.ForeignKey("study.id", ondelete="CASCADE"))
    # The number of the issued report that it is to supersede.
    revises: Mapped[str | None]
    drafted_at: Mapped[Moment]


class IssuedReport(_StoredReport, Base):
    """One revision of a report. Triggers let nothing change or remove it, and so its study stays too."""

    __tablename__ = "issued_report"
    __table_args__ = (
        *_rules_of_approval(),
        sa.UniqueConstraint("number", "revision"),
        sa.CheckConstraint("revision >= 1", name="revision_in_range"),
        sa.CheckConstraint("(revision = 1) = (reason IS NULL)", name="revision_has_reason"),
    )

    study_id: Mapped[int] = mapped_column(sa.ForeignKey("study.id"))
    number: Mapped[str]
    revision: Mapped[int]
    sha256: Mapped[str]
    issued_by: Mapped[str]
    issued_at: Mapped[datetime] = mapped_column(sa.DateTime(timezone=True))
