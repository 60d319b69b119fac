"""Put a study's report together."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import PurePath

from labdb.core.dataset import valid_rows
from labdb.core.errors import InputError, quoted
from labdb.core.wording import listed
from labdb.db import studies
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.reporting.documents.content import (
    NO_LETTERHEAD,
    Block,
    Document,
    Heading,
    Letterhead,
    Paragraph,
    Stamp,
    numbered,
)
from labdb.reporting.documents.html import html_file
from labdb.reporting.documents.pdf import pdf_file
from labdb.workflows.evaluation.lookup import evaluations_in
from labdb.workflows.evaluation.results import Evaluation
from labdb.workflows.reports import (
    analyses,
    customers,
    derived,
    figures,
    first_page,
    main_results,
    photos,
    records,
    results,
)
from labdb.workflows.reports.choosing import choose
from labdb.workflows.reports.contents import contents_of
from labdb.workflows.reports.grouping import Tests, grouped
from labdb.workflows.reports.options import ReportOptions
from labdb.workflows.reports.statistics import statistics

_WRITERS = {"pdf": pdf_file, "html": html_file}
# More single results than these stand in an appendix.
_MOST_IN_THE_BODY = 60


def report_format(path: PurePath) -> str:
    if (ending := path.suffix.lower().removeprefix(".")) in _WRITERS:
        return ending
    raise InputError(
        f"A report's name ends in .pdf or .html, and {quoted(path.name)} does not.", code="bad option"
    )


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
        contents, most_rows = contents_of(connection, study, options), options.max_rows
        warnings = customers.warnings(contents, options, is_stored=bool(stamp and stamp.drafted_by))
        by = [contents.tests.require(column).name for column in options.factors]
        choice = choose(database, contents, options.analyses)
        reported = [analyses.Reported(each, contents) for each in choice.printed]
        valid = set(valid_rows(contents.tests)[0].frame["test_id"])
        evaluations = [each for each in evaluations_in(connection, study) if each.test_id in valid]
        analysed = {each.response for each in reported if each.response}
        kinds = [
            _completed(tests, evaluations, analysed) for tests in grouped(contents.tests, study.design, by)
        ]
        body: list[Block] = []
        appendices: list[Block] = []
        for tests in kinds:
            singles = results.single_results(tests, most_rows)
            if len(tests.per_test.frame) > _MOST_IN_THE_BODY:
                appendices += [
                    Heading(f"Single results of the {tests.kind.title.lower()} tests", is_appendix=True),
                    *singles,
                ]
                singles = [Paragraph("The single results are in the appendix.")]
            body += _tests_chapter(database, study, tests, singles, evaluations, most_rows)
        body += results.summaries(contents.summaries, most_rows)
        body += analyses.chapters(database, reported, most_rows)
        body += photos.chapter(connection, contents.photos)
        body += records.deviations(contents, most_rows)
        body += records.untested(contents.tests, contents.untested, most_rows)
        body += [*appendices, *analyses.appendix(reported, choice.out_of_date)]
        body += records.traceability(database, contents, options)
    found = analyses.findings(reported) or [
        *main_results.of_tests(kinds),
        *main_results.of_summaries(contents.summaries),
    ]
    front = [
        *first_page.title_block(contents, options, stamp or Stamp()),
        Heading("Findings"),
        *first_page.cautions(contents, evaluations, body),
        *found,
    ]
    for table in map(main_results.in_a_table, kinds):
        front += table if first_page.has_room([*front, *table]) else []
    blocks = [*front, first_page.signatures(stamp or Stamp()), *body]
    if own_notes := [quoted(each.label) for each in contents.withheld if each.role == "variable"]:
        warnings.append(f"These columns are left out, as notes: {listed(own_notes)}.")
    customer, order = customers.addressed(contents, options)
    return Document(
        first_page.title(contents, options),
        study.source.is_simulated,
        list(numbered(blocks)),
        letterhead,
        stamp,
        analyses=[each.name for each in choice.printed],
        out_of_date=[each.name for each in choice.out_of_date],
        customer=customer,
        order=order,
        warnings=[*warnings, *choice.omissions],
    )


def _completed(tests: Tests, evaluations: Sequence[Evaluation], analysed: Collection[str]) -> Tests:
    """With the columns that labdb derived, and with the results that the findings are about first."""
    values = (pair for each in evaluations if each.kind == tests.kind.name for pair in each.values.items())
    return replace(
        tests,
        results=sorted(tests.results, key=lambda name: name not in analysed),
        evaluated={name for name, value in values if value.source == "derived"},
    )


def _tests_chapter(
    database: Database,
    study: StudyRecord,
    tests: Tests,
    singles: Sequence[Block],
    evaluations: Sequence[Evaluation],
    most_rows: int,
) -> list[Block]:
    return [
        Heading(f"{tests.kind.title} tests"),
        Heading("Specimens and conditions", 2),
        *results.conditions(tests, most_rows),
        Heading("Results", 2),
        *statistics(tests, most_rows),
        *figures.of_results(tests),
        *figures.of_records(database, study, tests),
        *singles,
        *results.terms(tests),
        *derived.section([each for each in evaluations if each.kind == tests.kind.name], most_rows),
    ]
