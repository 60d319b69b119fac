"""`labdb report` and `labdb labels`: what goes on paper."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.options import Force, StudyArgument, whole_option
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
        list[str] | None, typer.Option(metavar="NAME", help="Only these saved analyses.  [default: all]")
    ] = None,
    max_rows: Annotated[int | None, whole_option("Where a long table is cut.  [default: 300]")] = None,
    force: Force = False,
) -> None:
    """Write a study's test report as PDF or HTML."""
    from labdb.workflows.reports.building import report_file, report_format
    from labdb.workflows.reports.options import ReportOptions

    if max_rows is not None and max_rows < 1:
        raise typer.BadParameter("a table needs at least 1 row.", param_hint="--max-rows")
    format = report_format(output)
    options = ReportOptions(factor or (), analysis or None, max_rows or ReportOptions.max_rows)
    with connected() as database, working(f"Writing the report of {study}"):
        content = report_file(database, study, format, options)
    write_file(content, output, force=force)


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
