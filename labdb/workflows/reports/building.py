"""Put a study's report together."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import PurePath

import pandas as pd

from labdb.catalogue import KINDS
from labdb.catalogue.formulas import disagreements
from labdb.core.dataset import valid_rows
from labdb.core.errors import InputError, quoted
from labdb.core.table import Table
from labdb.core.version import __version__
from labdb.core.wording import counted, exact, listed
from labdb.db import sources, studies
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.reporting.documents.content import (
    NO_LETTERHEAD,
    Block,
    Document,
    Facts,
    Grid,
    Heading,
    Letterhead,
    Paragraph,
    Signatures,
    Stamp,
    numbered,
)
from labdb.reporting.documents.html import html_file
from labdb.reporting.documents.pdf import pdf_file
from labdb.workflows import history
from labdb.workflows.evaluation.lookup import evaluations_in
from labdb.workflows.evaluation.results import Evaluation
from labdb.workflows.registers.lapses import Uses
from labdb.workflows.reports import analyses, derived, figures, lapses, photos, records, results
from labdb.workflows.reports.contents import contents_of
from labdb.workflows.reports.grouping import Tests, grouped
from labdb.workflows.reports.options import ReportOptions
from labdb.workflows.reports.statistics import statistics
from labdb.workflows.saved.results import SavedAnalysis
from labdb.workflows.studies import Overview, overview_of

_WRITERS = {"pdf": pdf_file, "html": html_file}
_ORIGINS = {
    "measured": "Measured",
    "published": "Taken from a publication",
    "simulated": "Simulated. No value in this report was measured.",
}


def report_format(path: PurePath) -> str:
    if (ending := path.suffix.lower().removeprefix(".")) in _WRITERS:
        return ending
    raise InputError(
        f"A report's name ends in .pdf or .html, and {quoted(path.name)} does not.", code="bad option"
    )


def report_file(
    database: Database,
    study: str,
    format: str,
    options: ReportOptions,
    letterhead: Letterhead = NO_LETTERHEAD,
    stamp: Stamp | None = None,
) -> bytes:
    return document_file(report(database, study, options, letterhead, stamp), format)


def document_file(document: Document, format: str) -> bytes:
    return _WRITERS[format](document)


def report(
    database: Database,
    name: str,
    options: ReportOptions,
    letterhead: Letterhead = NO_LETTERHEAD,
    stamp: Stamp | None = None,
) -> Document:
    """A study's report, read at one moment. With no stamp it is a draft."""
    with database.at_one_moment() as database, database.snapshot() as connection:
        study = studies.require_study(connection, name)
        contents = contents_of(connection, study, options)
        table = contents.tests
        by = [table.require(column).name for column in options.factors]
        saved = analyses.chosen(database, study, options.analyses)
        evaluations = [each for each in evaluations_in(connection, study) if each.status == "valid"]
        changes = records.corrections_in(history.changes_with_imports(database, study.name), table)
        pictures = contents.photos
        files = [*sources.source_files(connection, study), *pictures]
        body = analyses.findings(saved)
        for tests in grouped(table, study.design, by):
            body += _tests_chapter(database, study, tests, evaluations, options.max_rows)
        body += results.summaries(contents.summaries, options.max_rows)
        body += analyses.chapter(database, saved, options.max_rows)
        body += photos.chapter(connection, pictures)
        body += records.untested(table, contents.untested, options.max_rows)
        lapsed = contents.lapses
        body += lapses.chapter(lapsed, options.max_rows)
        body += records.traceability(table, changes, files, options.max_rows)
        title = _title_block(overview_of(database, study), table, changes)
    blocks = [*title, *_cautions(table, saved, evaluations, lapsed, body), Signatures(), *body]
    footer = f"{study.name} · made on {datetime.now():%Y-%m-%d} with labdb {__version__}"
    names = [each.name for each in saved]
    return Document(
        study.title, footer, study.source.is_simulated, list(numbered(blocks)), letterhead, stamp, names
    )


def _tests_chapter(
    database: Database, study: StudyRecord, tests: Tests, evaluations: Sequence[Evaluation], most_rows: int
) -> list[Block]:
    own = [each for each in evaluations if each.kind == tests.kind.name]
    evaluated = {name for each in own for name, value in each.values.items() if value.source == "derived"}
    tests = replace(tests, evaluated=evaluated)
    return [
        Heading(f"{tests.kind.title} tests"),
        Heading("Specimens and conditions", 2),
        *results.conditions(tests, most_rows),
        Heading("Results", 2),
        *statistics(tests, most_rows),
        *figures.of_results(tests),
        *figures.of_records(database, study, tests),
        *results.single_results(tests, most_rows),
        *results.terms(tests),
        *derived.section(own, most_rows),
    ]


def _title_block(overview: Overview, table: Table, changes: pd.DataFrame) -> list[Block]:
    study, contents = overview.study, overview.contents
    counts = [
        f"{count} {status}"
        for status in ("valid", "excluded", "planned")
        if (count := overview.tests(status))
    ]
    kinds = listed(KINDS[kind].title.lower() for kind in overview.kinds)
    dates = table.frame["tested_at"].dropna() if "tested_at" in table.frame else pd.Series()
    days = [] if dates.empty else [exact(day.date()) for day in (dates.min(), dates.max())]
    facts = {
        "Name in labdb": study.name,
        "Origin of the data": _ORIGINS[study.origin],
        "Credit": study.credit,
        "Specimens": contents.specimens,
        "Tests": counts and f"{listed(counts)} ({kinds})",
        "Summaries": contents.summaries and "Means of series, without their single values",
        "Tested": " to ".join(dict.fromkeys(days)),
        "Changes since import": len(changes) and f"{len(changes)}, listed under “Traceability”",
        "Report made": f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}, with labdb {__version__}",
    }
    blocks: list[Block] = [Facts([(name, str(value)) for name, value in facts.items() if value])]
    if study.description:
        blocks.append(Paragraph(study.description))
    if not overview.tests("valid") and not contents.summaries:
        blocks.append(Paragraph("This study has no valid results yet.", "warning"))
    return blocks


def _cautions(
    table: Table,
    saved: Sequence[SavedAnalysis],
    evaluations: Sequence[Evaluation],
    lapsed: Uses,
    body: Sequence[Block],
) -> list[Block]:
    """What a reader who stops at the first page must know."""
    lines = [warning.message for warning in lapsed.warnings()]
    lines += [check.message for check in disagreements(valid_rows(table)[0], table.fields)]
    if stale := [quoted(each.name) for each in saved if each.out_of_date]:
        lines.append(f"Out of date, since the data changed after the analysis was saved: {listed(stale)}.")
    if count := sum(each.out_of_date for each in evaluations):
        lines.append(f"The derived values of {counted(count, 'test')} are out of date.")
    if count := sum(any(check.status == "warn" for check in each.checks) for each in evaluations):
        lines.append(f"The derived values of {counted(count, 'test')} carry a warning: see “Derived values”.")
    if any(isinstance(block, Grid) and block.cut for block in body):
        lines.append(
            "Long tables are cut, as their captions say. "
            "The statistics are of all valid tests, and the study's export lists every test."
        )
    return [Paragraph("\n".join(lines), "warning")] if lines else []
