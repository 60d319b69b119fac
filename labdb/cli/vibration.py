"""What `labdb vibration` does besides its analysis."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from labdb.cli.analyses import Request, own_command
from labdb.cli.output import print_result, write_file
from labdb.core.errors import AnalysisError


@own_command
def vibration(
    request: Request,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the responses as CSV.")] = None,
    form: Annotated[
        Literal["acceleration", "displacement"], typer.Option("--as", help="What --output holds.")
    ] = "acceleration",
) -> None:
    from labdb.reporting.table_files import table_file

    if output and request.save is not None:
        raise typer.BadParameter("an analysis is saved on its own, without --output.", param_hint="--save")
    result: Any = request.run()
    if output:
        if (responses := result.responses(form)).empty:
            message = "There is no response with a known unit to write. Leave out --output."
            raise AnalysisError(message, code="no response")
        write_file(table_file(responses, "csv"), output, force=request.force)
    print_result(result, request.as_json)
