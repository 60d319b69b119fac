"""The command that writes a study's data to a file."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.options import Force, StudyArgument
from labdb.cli.output import note, write_file
from labdb.cli.progress import working

app = typer.Typer()


@app.command()
def export(
    study: StudyArgument,
    format: Annotated[
        Literal["csv", "xlsx", "parquet", "dataset"] | None,
        typer.Option(
            help="A data set is one ZIP file to publish.  [default: as the file's name says, or csv]"
        ),
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="[default: standard output]")] = None,
    summaries: Annotated[
        bool, typer.Option("--summaries", help="The study's n, mean and SD instead of its tests.")
    ] = False,
    licence: Annotated[
        str | None,
        typer.Option("--licence", "--license", metavar="NAME", help="A data set's, such as CC-BY-4.0."),
    ] = None,
    credit: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Who made a data set.  [default: as the study says]")
    ] = None,
    notes: Annotated[bool, typer.Option(help="Put the notes on tests into a data set.")] = False,
    names: Annotated[
        bool, typer.Option(help="Put the history, with accounts' names, into a data set.")
    ] = False,
    originals: Annotated[bool, typer.Option(help="Put the original files into a data set.")] = True,
    force: Force = False,
) -> None:
    """Write every test of a study with its status, or the whole study as a data set to publish."""
    from labdb.analyses.common.overwriting import check_export_output
    from labdb.workflows import exporting
    from labdb.workflows.datasets.writing import DatasetOptions

    if output and not force:
        check_export_output(output)
    options = DatasetOptions(licence, credit, notes, names, originals)
    with connected() as database, working(f"Exporting {study}"):
        content, warnings = exporting.exported(database, study, output, format, options, summaries=summaries)
    write_file(content, output, force=force)
    for warning in warnings:
        note(warning)
