"""Unpack an import's files and read its curves. That needs no study, so nobody has to wait for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256

from labdb.core.errors import InputError, Problem
from labdb.core.progress import Progress
from labdb.readers.archives import File, files_in, without_documents
from labdb.readers.dialect import Dialect
from labdb.readers.formats import workbook_format
from labdb.readers.machines import Judgement, looks_like_curves, read_curves
from labdb.readers.machines.naming import are_channels
from labdb.readers.raw import RawTable
from labdb.readers.tables import read_tables
from labdb.readers.targets import Findings
from labdb.workflows.datasets.package import OpenPackage, package_among
from labdb.workflows.importing.curves import CurveFile
from labdb.workflows.importing.job import Upload
from labdb.workflows.importing.options import ImportOptions
from labdb.workflows.importing.progress import Tracker
from labdb.workflows.importing.result_sheets import tables_beside, without_notes_on


@dataclass(frozen=True)
class TableFile:
    upload: Upload
    digest: str
    dialect: Dialect
    tables: list[RawTable] | None = None
    """A workbook's are read at once, while its cells are at hand from judging it."""


@dataclass
class Opened:
    files: list[Upload]
    findings: Findings
    tracker: Tracker
    curves: list[CurveFile] = field(default_factory=list)
    tables: list[TableFile] = field(default_factory=list)
    """The study may remember how to read them."""
    dataset: OpenPackage | None = None


def open_files(
    uploads: Sequence[Upload],
    options: ImportOptions,
    progress: Progress | None = None,
    *,
    dry_run: bool = False,
) -> Opened:
    findings = Findings()
    unpacked = _unpacked(uploads, options.dialect, findings)
    if package := package_among(unpacked):
        return Opened([], findings, Tracker(progress, 1, dry_run=dry_run), dataset=package)
    kept, skipped = without_documents(unpacked)
    findings.warnings += skipped
    files = [Upload(name, content) for name, content in kept]
    opened = Opened(files, findings, Tracker(progress, len(files), dry_run=dry_run))
    for upload in files:
        try:
            _open(opened, upload, options)
        except InputError as error:
            note_refusal(findings, error)
    return opened


def note_refusal(findings: Findings, error: InputError) -> None:
    """A reader's refusal names its file, so a problem that is made of one needs no place."""
    findings.problems += error.problems or [Problem(error.summary, code=error.code, answers=error.remedies)]


def _unpacked(uploads: Sequence[Upload], dialect: Dialect, findings: Findings) -> list[File]:
    files = []
    for upload in uploads:
        try:
            files += files_in(upload.content, upload.name, dialect)
        except InputError as error:
            note_refusal(findings, error)
    return files


def _open(opened: Opened, upload: Upload, options: ImportOptions) -> None:
    name, content = upload.name, upload.content
    # Among several files, a sheet's name is meant for the workbooks.
    dialect = options.dialect.for_file(
        name, takes_sheets=len(opened.files) == 1 or bool(workbook_format(content))
    )
    digest = sha256(content).hexdigest()
    if options.read_as:
        judgement = Judgement(options.read_as == "curve", "You chose to read it so.")
    else:
        judgement = looks_like_curves(content, name, dialect)
    if judgement.question:
        opened.findings.problems.append(judgement.question)
    elif judgement.is_curve:
        opened.tracker.next_file(name)
        read = read_curves(content, name, dialect, judgement.source)
        if beside := [] if options.read_as else tables_beside(upload, read, dialect):
            opened.tables.append(TableFile(upload, digest, beside[0].dialect, beside))
        opened.curves.append(CurveFile(name, digest, without_notes_on(read, beside), judgement.reason))
    else:
        # Names for the curves of a folder are not meant for its table of results.
        is_among_curves = len(opened.files) > 1 and not options.read_as
        if is_among_curves and dialect.columns and are_channels(dialect.column_names):
            dialect = replace(dialect, columns=None)
        tables = read_tables(content, name, dialect, to_store=True) if workbook_format(content) else None
        opened.tables.append(TableFile(upload, digest, dialect, tables))
