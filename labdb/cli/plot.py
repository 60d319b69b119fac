"""What `labdb plot` does besides its analysis."""

from pathlib import Path
from typing import Annotated, Any

import typer

from labdb.cli.analyses import Request, own_command
from labdb.cli.output import note, print_result, write_file


@own_command
def plot(
    request: Request,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the figure as .svg, .pdf or .png.")
    ] = None,
) -> None:
    from labdb.analyses.plot.result import figure_format
    from labdb.reporting.printing.arranging import caption_of
    from labdb.reporting.specs import self_contained

    format = figure_format(output) if output else "svg"

    def draw(result: Any) -> None:
        """Before saving, so that a figure which cannot be drawn never reaches a report."""
        if output:
            write_file(result.to_bytes(format), output, force=request.force)
            if not result.options.notes:
                note(f"For the caption: {caption_of(self_contained(result.figure))}")
        elif request.save is not None:
            result.to_bytes(format)

    print_result(request.run(draw), request.as_json)
    if not (output or request.as_json or request.tables) and request.save is None:
        note("For the figure, add --output FILE.svg, .pdf or .png.")
