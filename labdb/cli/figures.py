"""`labdb figures`: a saved analysis's figures as files."""

from inspect import signature
from pathlib import Path
from typing import Annotated, Any

import typer

from labdb.cli.analyses import flag_for
from labdb.cli.connection import connected
from labdb.cli.options import Force, StudyArgument, whole_option
from labdb.cli.output import note, write_file
from labdb.cli.sources import with_parameters
from labdb.core.errors import InputError, quoted
from labdb.core.options import slots
from labdb.core.print_layout import FigureFormat, PrintLayout

app = typer.Typer()


def figures(
    study: StudyArgument,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The saved analysis.")],
    output: Annotated[Path, typer.Option(metavar="FOLDER", help="It is created if it is new.")] = Path(),
    format: Annotated[FigureFormat, typer.Option(help="PNG has 300 dots to the inch.")] = "svg",
    figure: Annotated[
        int | None, whole_option("Only this figure, by the number in its file's name.", "NUMBER")
    ] = None,
    force: Force = False,
    **layout: Any,
) -> None:
    """Write the figures of a saved analysis as SVG, PDF or PNG, at a journal's width."""
    from labdb.reporting.figure_files import figure_files
    from labdb.reporting.printing.arranging import caption_of
    from labdb.workflows.saved import keeping

    chosen = PrintLayout.of(layout)
    with connected() as database:
        saved, specs = keeping.find(database, study, name), keeping.figures(database, study, name)
    if not specs:
        message = f"The analysis {quoted(name)} has no figures. Its tables are in the study's report."
        raise InputError(message, code="no figures")
    files = figure_files(specs, name, format, chosen, figure)
    output.mkdir(parents=True, exist_ok=True)
    for file_name, content in files.items():
        write_file(content, output / file_name, force=force)
    for number, spec in enumerate(specs.values(), 1):
        if not chosen.notes and figure in (None, number) and (caption := caption_of(spec)):
            note(f"For the caption of figure {number}: {caption}")
    if saved.out_of_date:
        note(f"These figures are as they were saved. {saved.status}")


*_own, _ = signature(figures).parameters.values()
app.command()(with_parameters(figures, [*_own, *map(flag_for, slots(PrintLayout).values())]))
