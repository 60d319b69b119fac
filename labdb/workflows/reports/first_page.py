"""What a reader who stops at the first page must know."""

from collections.abc import Sequence
from datetime import date

from labdb.catalogue import KINDS
from labdb.catalogue.formulas import disagreements
from labdb.core.dataset import valid_rows
from labdb.core.names import sql_name
from labdb.core.table import Table
from labdb.core.wording import counted, exact, listed
from labdb.reporting.documents.content import Block, Facts, Grid, Paragraph, Signatures, Stamp
from labdb.workflows.evaluation.results import Evaluation
from labdb.workflows.reports.contents import Contents, filter_words
from labdb.workflows.reports.customers import addressed, stated
from labdb.workflows.reports.options import ReportOptions

_ORIGINS = {
    "measured": "",
    "published": "Taken from a publication",
    "simulated": "Simulated. No value in this report was measured.",
}
# Between the title and the signatures.
_LINES_ON_THE_PAGE = 37
_RESERVATION = (
    "The results relate only to the items tested. "
    "This report may be reproduced only in full, unless the laboratory approves otherwise."
)


def title(contents: Contents, options: ReportOptions) -> str:
    """A study's title is of all its rows, and may name another customer's work, so a part does not take it."""
    if options.title or contents.is_whole:
        return options.title or contents.study.title
    present = set(contents.tests.frame["kind"].unique())
    kinds = listed(kind.title.lower() for name, kind in KINDS.items() if name in present)
    return f"{kinds} tests".capitalize() if kinds else "Test results"


def title_block(contents: Contents, options: ReportOptions, stamp: Stamp) -> list[Block]:
    study, tests = contents.study, contents.tests
    customer, order = addressed(contents, options)
    facts = {
        "Customer": customer,
        "Order": order,
        "Scope": options.scope,
        "Covers": options.where and f"Only where {filter_words(options.where, contents)}",
        "Tests": _counts(contents),
        "Summaries": len(contents.summaries.frame) and "Means of series, without their single values",
        "Standard": stated(tests, "standard"),
        "Tested": _period(tests),
        "Origin of the data": _ORIGINS[study.origin],
        "Credit": study.credit,
        "Date of issue" if stamp.issued_on else "Date of draft": exact(stamp.issued_on or date.today()),
        "Supersedes": stamp.supersedes,
        "Reason for revision": stamp.reason,
    }
    blocks: list[Block] = [
        Facts([(name, str(value)) for name, value in facts.items() if value], is_prominent=True)
    ]
    # A description is of the whole study, and may tell of the rows that are left out.
    if study.description and contents.is_whole:
        blocks.append(Paragraph(study.description))
    return blocks


def _counts(contents: Contents) -> str:
    tests = contents.tests.frame.drop_duplicates("test_id")
    valid = tests[tests["status"] == "valid"]
    kinds = [
        counted(count, f"{kind.title.lower()} test")
        for name, kind in KINDS.items()
        if (count := int((valid["kind"] == name).sum()))
    ]
    parts = [f"{listed(kinds)} of {counted(valid['specimen'].nunique(), 'specimen')}"] if kinds else []
    for status, words in (("excluded", "excluded"), ("planned", "not yet run")):
        if count := int((tests["status"] == status).sum()):
            parts.append(f"{count} more {words}" if kinds else f"{count} {words}")
    return "; ".join(parts)


def _period(tests: Table) -> str:
    done = tests.frame[tests.frame["status"] != "planned"]
    days = (each for each in tests.fields.values() if each.type == "date")
    column = next((each.name for each in days if "tested_at" in (each.name, sql_name(each.label))), None)
    if column is None or (dates := done[column].dropna()).empty:
        return ""
    return " to ".join(dict.fromkeys(exact(day.date()) for day in (dates.min(), dates.max())))


def cautions(contents: Contents, evaluations: Sequence[Evaluation], body: Sequence[Block]) -> list[Block]:
    """The doubts that bear on all findings."""
    valid = valid_rows(contents.tests)[0]
    lines = [warning.message for warning in contents.lapses.warnings()]
    lines += [check.statement for check in disagreements(valid, contents.tests.fields)]
    if valid.frame.empty and contents.summaries.frame.empty:
        lines.append("There are no valid results yet.")
    if count := sum(each.out_of_date for each in evaluations):
        lines.append(f"The derived values of {counted(count, 'test')} are out of date.")
    if count := sum(any(check.status == "warn" for check in each.checks) for each in evaluations):
        lines.append(f"The derived values of {counted(count, 'test')} carry a warning: see “Derived values”.")
    if any(isinstance(block, Grid) and block.cut for block in body):
        lines.append("Long tables are cut, as their captions say. The statistics are of all valid tests.")
    return [Paragraph("\n".join(lines), "warning")] if lines else []


def has_room(blocks: Sequence[Block]) -> bool:
    """Whether these fit on the first page, by a rough count of their lines."""

    def lines(text: str, letters: int) -> int:
        return sum(len(line) // letters + 1 for line in text.split("\n"))

    count = 0.0
    for block in blocks:
        match block:
            case Facts(pairs):
                count += sum(lines(value, 85) for _, value in pairs)
            case Paragraph(text, style):
                count += lines(text, 105) + (style != "conditions")
            case Grid():
                count += 3 + sum(lines(max(row, key=len), 50) for row in block.rows)
            case _:
                count += 2
    return count <= _LINES_ON_THE_PAGE


def signatures(stamp: Stamp) -> Signatures:
    """Those who answer for an issued report. A draft has lines to fill in."""
    rows = [
        ("Prepared by", stamp.drafted_by, stamp.drafted_on),
        ("Approved by", stamp.approved_by, stamp.approved_on),
        ("Issued by", stamp.issued_by, stamp.issued_on),
    ]
    shown = [row for row in rows if row[1]] if stamp.issued_on else rows[:2]
    return Signatures(
        [(role, name or "", exact(day) if day else "") for role, name, day in shown], _RESERVATION
    )
