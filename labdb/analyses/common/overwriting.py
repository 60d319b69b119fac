"""Refuse to write over a file that cannot be made again: a backup, or a sheet that somebody has filled in."""

from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import pandas as pd

from labdb.catalogue import own_fields
from labdb.core.errors import InputError, quoted
from labdb.core.names import split_header
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.db.backup.archive import is_backup
from labdb.readers.cells import Rows, read_cells
from labdb.reporting.table_files import table_file

_RUN_SHEET_START = ["specimen", "kind"]
_LARGEST_RUN_SHEET = 5_000_000
_BOOKKEEPING = (*_RUN_SHEET_START, "repeat", "run order")


def write_output(path: Path, content: bytes, *, force: bool = False) -> None:
    """Write a file. Only `force` writes over a backup."""
    if not force:
        check_no_backup(path)
    path.write_bytes(content)


def check_no_backup(path: Path) -> None:
    if path.is_file() and is_backup(path):
        _refuse(path, "is a backup of a lab")


def check_export_output(path: Path) -> None:
    """Refuse a path that holds a filled run sheet."""
    if path.is_file() and path.stat().st_size < _LARGEST_RUN_SHEET:
        tables: list[Rows] = []
        with suppress(InputError):
            tables = read_cells(path.read_bytes(), path.name)
        if tables and tables[0][0][:2] == _RUN_SHEET_START:
            check_sheet_output(path)


def check_sheet_output(path: Path, sheet: pd.DataFrame | None = None) -> None:
    """Refuse a path that holds anything but an empty table, or a run sheet that has not been filled in.

    The run `sheet` that is to be written there helps to tell settings from results.
    """
    check_no_backup(path)
    if not path.is_file() or not path.stat().st_size:
        return
    try:
        tables = read_cells(path.read_bytes(), path.name)
    except InputError:
        _refuse(path, "holds something other than an empty sheet")
    if len(tables) > 1:
        _refuse(path, "has several sheets")
    if not tables or len(tables[0]) == 1:
        return
    if tables[0][0][:2] != _RUN_SHEET_START:
        _refuse(path, "has been filled in")
    new = [] if sheet is None else read_cells(table_file(sheet, "csv"), "the new sheet")[0]
    if entered := _entered_columns(tables[0], new):
        _refuse(path, f"may have been filled in: it has values under {listed(map(quoted, entered), most=4)}")


def _refuse(path: Path, why: str) -> NoReturn:
    raise InputError(
        f"{path} {why}, so nothing was written or stored. Choose another name.",
        code="would overwrite",
        remedies=[Remedy("Or replace the file", {"force": True})],
    )


def _entered_columns(old: Rows, new: Rows) -> list[str]:
    """The headers of the old run sheet's columns that hold more than a plan's settings."""
    planned, columns = dict(_columns(new)), _columns(old)
    entered = []
    for position, (header, cells) in enumerate(columns):
        settings = planned.get(header, [])
        if header in _BOOKKEEPING or set(cells) <= {"", *settings}:
            continue
        if any(settings):
            # Sizes that were measured, and written over a factor's levels, hardly repeat.
            is_factor = _has_levels(cells) or not _has_levels(settings)
        else:
            # Another plan's factor is complete, and stands before the columns that wait for results.
            has_gap_behind = any(not any(later) for _, later in columns[position + 1 :])
            is_factor = header not in planned and all(cells) and _is_balanced(cells) and has_gap_behind
        if not is_factor or _is_observed(header):
            entered.append(header)
    return entered


def _columns(rows: Rows) -> list[tuple[str, list[str]]]:
    return [(header, cells) for header, *cells in zip(*rows, strict=True) if header or any(cells)]


def _has_levels(cells: list[str]) -> bool:
    """Whether a few values recur, as those of a factor do."""
    return 2 * len(set(cells)) <= len(cells)


def _is_balanced(cells: list[str]) -> bool:
    """Whether the values recur as in a plan, and scores hardly do: texts evenly, and numbers about their centre."""
    numbers = pd.to_numeric(pd.Series(cells), errors="coerce")
    if numbers.notna().all():
        counts = numbers.value_counts().sort_index().tolist()
        is_even = counts == counts[::-1]
    else:
        is_even = pd.Series(cells).value_counts().nunique() == 1
    return is_even and len(set(cells)) > 1 and _has_levels(cells)


def _is_observed(header: str) -> bool:
    """Whether labdb knows the column as something other than a condition, such as a result or a note."""
    roles = {field.role for field in own_fields() if field.is_called(split_header(header)[0])}
    return bool(roles) and "condition" not in roles
