"""Write the tables of any result to a file."""

from os import PathLike
from pathlib import Path

from labdb.core.errors import InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.result import Result
from labdb.reporting.table_files import RESULT_FORMATS, is_result_file, result_file


def write_tables(result: Result, path: str | PathLike[str], *, force: bool = False) -> None:
    """Write a result's tables as a workbook with a sheet for each, or as LaTeX.

    Args:
        result: Of an analysis, a saved analysis or a calculator.
        path: The file, ending in .xlsx or .tex.
        force: Write over a file other than tables that labdb wrote and nobody has changed.

    Example:
        `write_tables(labdb.describe("results.csv", "failure load", ["joint"]), "groups.xlsx")`
    """
    path = Path(path)
    path.write_bytes(result_file(result.table_set(), checked_format(path, force=force)))


def checked_format(path: Path, *, force: bool = False) -> str:
    """The format that the file's name asks for. A file that may not be written is refused."""
    if (format := path.suffix.lower().removeprefix(".")) not in RESULT_FORMATS:
        message = f"Tables cannot be written as {quoted(path.name)}. End its name with .xlsx or .tex."
        raise InputError(message, code="bad option")
    # Such a name may well be that of the lab's data, or of a paper.
    if not force and path.is_file() and path.stat().st_size and not is_result_file(path):
        raise InputError(
            f"{path} holds something other than tables as labdb wrote them, so nothing was written or stored. "
            "Choose another name.",
            code="would overwrite",
            remedies=[Remedy("Or replace the file", {"force": True})],
        )
    return format
