"""Results go to standard output, everything else to standard error."""

import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from labdb.core.errors import InputError, LabdbError, quoted
from labdb.core.remedies import on_the_command_line

if TYPE_CHECKING:
    import pandas as pd

    from labdb.core.result import Result

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Users' text must not be able to steer the terminal."""
    return _CONTROL_CHARACTERS.sub("�", text)


def note(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(*warnings: object) -> None:
    for warning in warnings:
        note(f"Warning: {warning}")


def print_json(value: Any) -> None:
    from labdb.core.result import jsonable

    # SQL has types that JSON lacks, such as intervals and times of day.
    print(json.dumps(jsonable(value), indent=2, allow_nan=False, default=str))


def print_refusal(error: LabdbError, as_json: bool) -> None:
    note(error.text(on_the_command_line))
    if as_json:
        print_json(error.to_dict())


def print_result(result: "Result", as_json: bool) -> None:
    if as_json:
        print_json(result)
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(soft_wrap=True)
    for position, section in enumerate(result.sections()):
        if position:
            console.print()
        if section.title:
            console.print(Text(printable(section.title), style="bold"))
        if isinstance(body := section.spelled(on_the_command_line), str):
            console.print(Text(printable(body)))
        else:
            print_table(body)


def print_rows(frame: "pd.DataFrame", as_json: bool = False, **facts: object) -> None:
    """A table for a person, and CSV for a pipe. `facts` go beside the rows in JSON."""
    if as_json:
        if len(repeated := frame.columns[frame.columns.duplicated()]):
            raise InputError(
                f"Two columns are called {quoted(repeated[0])}, and JSON would lose one. Rename it with AS.",
                code="named twice",
            )
        print_json({"rows": frame, **facts})
    elif sys.stdout.isatty():
        print_table(frame)
    else:
        from labdb.reporting.table_files import table_file

        write_file(table_file(frame, "csv"), None)


def write_file(content: bytes, path: Path | None, *, force: bool = False) -> None:
    """To standard output if there is no path. Only `force` writes over a backup."""
    if path is not None:
        from labdb.analyses.common.overwriting import write_output

        write_output(path, content, force=force)
        note(f"Wrote {path}.")
    elif sys.stdout.isatty() and b"\0" in content:
        raise typer.BadParameter("this format needs a file.", param_hint="--output")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(printable(content.decode()).encode() if sys.stdout.isatty() else content)
        sys.stdout.buffer.flush()


def print_table(frame: "pd.DataFrame") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from labdb.core.wording import exact

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    rows = [
        ["" if empty else printable(exact(cell)) for cell, empty in zip(cells, gaps, strict=True)]
        for cells, gaps in zip(frame.astype(object).to_numpy(), frame.isna().to_numpy(), strict=True)
    ]
    for position, name in enumerate(frame.columns):
        is_numeric = all(re.fullmatch(r"[-−–+<0-9.e %]*", row[position]) for row in rows)
        table.add_column(Text(printable(str(name))), justify="right" if is_numeric else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    # A number must never be cut or folded, so a wide table runs past the edge of the terminal.
    Console(width=1_000_000).print(table)
