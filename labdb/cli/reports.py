"""`labdb report` and `labdb labels`: what goes on paper."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.issuing import tell_of
from labdb.cli.options import Force, Json, StudyArgument, whole_option
from labdb.cli.output import note, write_file
from labdb.cli.progress import working

app = typer.Typer()


@app.command()
def report(
    study: StudyArgument,
    output: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf or .html.")],
    factor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="What tells groups apart. Repeatable.  [default: the series and factors]"
        ),
    ] = None,
    analysis: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only these saved analyses.  [default: those that are current]"),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Report only these rows. Repeatable. Also != < <= > >=."),
    ] = None,
    title: Annotated[
        str | None, typer.Option(help="[default: the study's, or with --where the kinds of test]")
    ] = None,
    customer: Annotated[str | None, typer.Option(help="Whom it is for: a name, and an address.")] = None,
    order: Annotated[str | None, typer.Option(help="The customer's order or reference.")] = None,
    scope: Annotated[str | None, typer.Option(help="What was asked for, and by which method.")] = None,
    notes: Annotated[bool | None, typer.Option(help="Print the notes on tests.  [default: no]")] = None,
    max_rows: Annotated[int | None, whole_option("Where a long table is cut.")] = None,
    store_draft: Annotated[
        bool, typer.Option("--store-draft", help="Store the draft, for a second person to approve.")
    ] = False,
    issue: Annotated[
        bool, typer.Option("--issue", help="Give it a number, and store the PDF for good.")
    ] = False,
    revises: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER", help="The issued report that it supersedes, and whose options it keeps."
        ),
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Why it is revised. The report says so.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a study's test report as PDF or HTML. It is marked as a draft until it is issued."""
    from labdb.workflows.issuing.files import write_report
    from labdb.workflows.issuing.requests import ReportRequest

    if max_rows is not None and max_rows < 1:
        raise typer.BadParameter("a table needs at least 1 row.", param_hint="--max-rows")
    request = ReportRequest.of_given(
        study,
        revises,
        reason,
        factors=factor,
        analyses=analysis,
        where=where and list(filter(None, where)),  # An empty one lifts the filter of a revised report.
        title=title,
        customer=customer,
        order=order,
        scope=scope,
        notes=notes,
        max_rows=max_rows,
    )
    with connected() as database, working(f"Writing the report of {study}"):
        made = write_report(database, request, output, store_draft=store_draft, issued=issue, force=force)
    tell_of(made, output, as_json)


@app.command()
def labels(
    study: StudyArgument,
    output: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .pdf.")],
    address: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="Where users open labdb.  [default: LABDB_PUBLIC_URL, or this computer]"
        ),
    ] = None,
    specimen: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="Only these. Repeat a code for more copies.")
    ] = None,
    sheet: Annotated[Literal["a4", "a4-small", "letter"], typer.Option(help="24, 40 or 30 labels.")] = "a4",
    skip: Annotated[int, typer.Option(min=0, help="Labels that are gone from the first sheet.")] = 0,
    force: Force = False,
) -> None:
    """Write a sheet of labels, with QR codes that open each specimen's page."""
    from labdb.workflows.reports.labels import LOCAL_ADDRESS, address_warning, label_sheet, public_address

    if output.suffix.lower() != ".pdf":
        raise typer.BadParameter("labels are a PDF, so the name ends in .pdf.", param_hint="--output")
    address = address or public_address() or LOCAL_ADDRESS
    with connected() as database:
        content = label_sheet(database, study, address, specimens=specimen or (), sheet=sheet, skip=skip)
    write_file(content, output, force=force)
    if warning := address_warning(address):
        note(f"Warning: {warning} Use --address.")
