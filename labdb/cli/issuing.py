"""`labdb reports` and `labdb letterhead`: stored drafts, issued reports, and what heads them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli.connection import connected
from labdb.cli.listing import add_group
from labdb.cli.options import Force, Json
from labdb.cli.output import note, print_json, print_result, print_rows, warn, write_file
from labdb.cli.progress import working

if TYPE_CHECKING:
    from labdb.workflows.issuing.requests import MadeReport

app = typer.Typer()
reports = add_group(app, "reports", "List and fetch issued reports, and approve and issue stored drafts.")

Draft = Annotated[int, typer.Argument(metavar="DRAFT", help="The stored draft's number.")]
OfStudy = Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only those of this study.")]
Output = Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf.")]


def tell_of(made: "MadeReport", output: Path, as_json: bool) -> None:
    note(f"Wrote {output}.")
    warn(*made.warnings)
    if as_json:
        print_json(made)
    elif made.number or made.draft:
        note(made.summary)


@app.command()
def letterhead(
    name: Annotated[str | None, typer.Option(help="The lab's name.")] = None,
    address: Annotated[
        list[str] | None, typer.Option(metavar="LINE", help="A line of its address. Repeatable.")
    ] = None,
    logo: Annotated[
        str | None, typer.Option(metavar="FILE", help="A PNG or JPEG picture of at most 5 MB.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show or set the lab's name, address and logo, which head every report.

    What is not given stays. An empty text removes a part.
    """
    from labdb.lab_reports import Reports

    lines = "\n".join(address) if address else None
    with connected() as database:
        print_result(Reports(database).letterhead(name=name, address=lines, logo=logo), as_json)


@reports.command("list")
def list_reports(study: OfStudy = None, as_json: Json = False) -> None:
    """List the issued reports, and say which are superseded or have changed data."""
    from labdb.workflows.issuing import standing

    with connected() as database:
        print_rows(standing.issued_table(standing.issued(database, study)), as_json)


@reports.command()
def get(
    number: Annotated[str, typer.Argument(metavar="NUMBER", help="The report's number, such as R-0001.")],
    output: Output,
    revision: Annotated[int | None, typer.Option(help="[default: the newest]")] = None,
    force: Force = False,
) -> None:
    """Write an issued report's PDF, byte for byte as it was issued."""
    from labdb.workflows.issuing.finding import issued_file, pdf_path

    with connected() as database:
        write_file(issued_file(database, number, revision), pdf_path(output), force=force)


@reports.command()
def drafts(study: OfStudy = None, as_json: Json = False) -> None:
    """List the stored drafts, and say which are approved or out of date."""
    from labdb.workflows.issuing import standing

    with connected() as database:
        print_rows(standing.draft_table(standing.drafts(database, study)), as_json)


@reports.command()
def get_draft(draft: Draft, output: Output, force: Force = False) -> None:
    """Write a stored draft's PDF, to read it before approving it."""
    from labdb.workflows.issuing.finding import draft_file, pdf_path

    with connected() as database:
        write_file(draft_file(database, draft), pdf_path(output), force=force)


@reports.command()
def approve(draft: Draft) -> None:
    """Approve somebody else's draft, as the account that LABDB_USER or the system's user name gives."""
    from labdb.workflows.issuing import drafting

    with connected() as database:
        note(f"Draft {draft} is approved by {drafting.approve(database, draft).approved_by}.")


@reports.command()
def issue(draft: Draft, output: Output, force: Force = False, as_json: Json = False) -> None:
    """Issue a stored draft, with its approval if it has one."""
    from labdb.workflows.issuing.files import issue_draft

    with connected() as database, working(f"Issuing draft {draft}"):
        made = issue_draft(database, draft, output, force=force)
    tell_of(made, output, as_json)


@reports.command()
def discard(draft: Draft) -> None:
    """Remove a stored draft, with its approval."""
    from labdb.workflows.issuing import drafting

    with connected() as database:
        drafting.discard(database, draft)
    note(f"Draft {draft} is discarded.")
