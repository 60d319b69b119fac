"""Write reports into files, for the command line and Python."""

import errno
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from labdb.analyses.common.overwriting import check_no_backup, write_output
from labdb.core.errors import InputError
from labdb.db.database import Database
from labdb.workflows.issuing import drafting, issue
from labdb.workflows.issuing.finding import pdf_path
from labdb.workflows.issuing.requests import Deliver, MadeReport, ReportRequest, preview
from labdb.workflows.reports.building import report_format


def write_report(
    database: Database,
    request: ReportRequest,
    path: Path,
    *,
    store_draft: bool = False,
    issued: bool = False,
    force: bool = False,
) -> MadeReport:
    """Write a draft, store it too, or issue the report."""
    if store_draft and issued:
        raise InputError("A report is either stored as a draft or issued. Choose one.", code="bad option")
    if store_draft or issued:
        store = issue.issue if issued else drafting.store_draft
        return _stored_and_written(partial(store, database, request), path, force)
    made = preview(database, request, report_format(path))
    write_output(path, made.content, force=force)
    return made


def issue_draft(database: Database, draft_id: int, path: Path, *, force: bool = False) -> MadeReport:
    return _stored_and_written(partial(issue.issue_draft, database, draft_id), path, force)


def _stored_and_written(store: Callable[[Deliver], MadeReport], path: Path, force: bool) -> MadeReport:
    """The file is written before the report is stored, and gets its name afterwards.

    So a file that cannot be written uses no number, and no file bears a number that was not given out.
    """
    if not force:
        check_no_backup(path)
    target = pdf_path(path).resolve()
    unnamed = target.with_name(f".labdb-{secrets.token_hex(4)}.partial")

    def deliver(content: bytes) -> None:
        try:
            if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
                raise OSError(errno.EACCES, "It is no file that may be replaced")
            unnamed.write_bytes(content)
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Nothing was issued or stored.", code="cannot write"
            ) from error

    try:
        made = store(deliver)
        try:
            unnamed.replace(target)
        except OSError as error:  # On Windows, a viewer may hold the old file open.
            raise InputError(
                f"{made.summary} But {path} cannot be replaced: {error.strerror}. Fetch the stored PDF.",
                code="stored, not written",
            ) from error
    finally:
        with suppress(OSError):
            unnamed.unlink()
    return made
