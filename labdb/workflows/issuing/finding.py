"""Find stored drafts and issued reports, and fetch their PDFs."""

from hashlib import sha256
from os import PathLike
from pathlib import Path

import sqlalchemy as sa

from labdb.core.errors import DatabaseError, InputError, quoted
from labdb.core.remedies import Remedy
from labdb.db import reports
from labdb.db.database import Database
from labdb.db.reports import DraftRecord, IssuedRecord


def require_draft(connection: sa.Connection, draft_id: int) -> DraftRecord:
    for draft in reports.drafts(connection):
        if draft.id == draft_id:
            return draft
    raise InputError(
        f"There is no draft {draft_id}. It may have been issued, replaced or discarded.",
        code="no such draft",
        remedies=[Remedy("See those that there are", command=("reports", "drafts"))],
    )


def require_issued(connection: sa.Connection, number: str | int, revision: int | None = None) -> IssuedRecord:
    """One revision of a report: by default its newest."""
    for report in reports.issued(connection, number=reports.as_number(str(number))):
        if revision in (None, report.revision):
            return report
    wanted = quoted(str(number)) + ("" if revision is None else f" with a revision {revision}")
    raise InputError(
        f"There is no issued report {wanted}.",
        code="no such report",
        remedies=[Remedy("See those that there are", command=("reports", "list"))],
    )


def draft_file(database: Database, draft_id: int) -> bytes:
    with database.snapshot() as connection:
        return reports.content_of(connection, require_draft(connection, draft_id))


def issued_file(database: Database, number: str | int, revision: int | None = None) -> bytes:
    """The PDF as it was issued. One that no longer matches its hash is never handed out."""
    with database.snapshot() as connection:
        report = require_issued(connection, number, revision)
        content = reports.content_of(connection, report)
    if sha256(content).hexdigest() != report.sha256:
        raise DatabaseError(
            f"The stored PDF of {report.label} does not match its hash. Restore a backup from before the damage.",
            code="damaged report",
        )
    return content


def pdf_path(given: str | PathLike[str]) -> Path:
    if (path := Path(given)).suffix.lower() != ".pdf":
        raise InputError(
            f"A stored report is a PDF, so its name ends in .pdf, and {quoted(path.name)} does not.",
            code="bad option",
        )
    return path
