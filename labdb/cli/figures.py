"""`labdb figures`: a saved analysis's figures as files."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.options import Force, StudyArgument
from labdb.cli.output import write_file

app = typer.Typer()


@app.command()
def figures(
    study: StudyArgument,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The saved analysis.")],
    output: Annotated[Path, typer.Option(metavar="FOLDER", help="It is created if it is new.")] = Path(),
    format: Annotated[Literal["svg", "png"], typer.Option(help="PNG has 300 dots to the inch.")] = "svg",
    force: Force = False,
) -> None:
    """Write the figures of a saved analysis as SVG or PNG."""
    from labdb.workflows.reports.analyses import figure_files

    with connected() as database:
        files = figure_files(database, study, name, format)
    output.mkdir(parents=True, exist_ok=True)
    for file_name, content in files.items():
        write_file(content, output / file_name, force=force)
