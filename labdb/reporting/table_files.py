"""A table as CSV, XLSX or Parquet, and a result's tables as XLSX or LaTeX. Text stays text in each."""

import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Mapping
from datetime import date
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from labdb.core.errors import InputError, quoted
from labdb.core.result import TableSet, jsonable
from labdb.core.wording import exact, listed
from labdb.reporting.latex import latex_tables

FORMATS = ("csv", "xlsx", "parquet")
RESULT_FORMATS = ("xlsx", "tex")
_MARK = b"Tables by labdb"
_ABOUT = "About"
_SHEET_NAME_LENGTH = 31
_SHEET_ROWS = 1_048_576
_BATCH_ROWS = 20_000
_CELL_CHARACTERS = 32_767
# A spreadsheet would run such text as a formula. labdb's reader takes the added apostrophe off again.
_FORMULA = r"^('*\s*[=+\-@])"
# A spreadsheet may end a cell or a row at any of these. Python's writer quotes only for the marks that it uses.
_BREAKS = r'[",;\t\r\n]'


def format_of(path: str | PurePath | None, format: str | None = None) -> str:
    """The format that is asked for, or else the one that the file's name implies."""
    ending = PurePath(path or "").suffix.lower().removeprefix(".")
    return format or (ending if ending in FORMATS else "csv")


def table_file(frame: pd.DataFrame, format: str) -> bytes:
    if format not in FORMATS:
        raise InputError(
            f"{quoted(format)} is not a format that labdb writes. Choose {listed(FORMATS, 'or')}.",
            code="bad option",
        )
    if format == "parquet":
        return frame.to_parquet(index=False)
    return _workbook({"data": frame}) if format == "xlsx" else _csv(frame)


def result_file(tables: TableSet, format: str) -> bytes:
    """`tex`, or `xlsx` with a sheet for each table and a last one with their titles and the result's words."""
    if not (frames := tables.frames()):
        raise InputError("This result has no table to write.", code="no tables")
    if format == "tex":
        return _signed(latex_tables(tables.whole, tables.remark).encode())
    sheets: dict[str, pd.DataFrame] = {}
    for title, frame in frames.items():
        sheets[_sheet_name(title, sheets)] = frame
    about = [(f"Sheet “{name}”", title) for name, title in zip(sheets, frames, strict=True)]
    about += [("Every table", tables.remark)] if tables.remark else []
    for part in tables.sections:
        if isinstance(part.body, str):
            about += [(part.title, line) for line in part.body.splitlines()]
    content = io.BytesIO(_workbook(sheets | {_ABOUT: pd.DataFrame(about, columns=["part", "text"])}))
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = _MARK  # A spreadsheet drops it on saving.
    return content.getvalue()


def is_result_file(path: Path) -> bool:
    """Whether the file is as `result_file` made it, so that nobody's work is lost with it."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _MARK
    content = path.read_bytes()
    return content == _signed(content.partition(b"\n")[2])


def _signed(latex: bytes) -> bytes:
    return b"%% %s (%08x)\n%s" % (_MARK, zlib.crc32(latex), latex)


def _sheet_name(title: str, earlier: Mapping[str, object]) -> str:
    """The title's first words, without the signs that Excel forbids. Its number makes it unique."""
    words = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", re.split(r"[:,(]", title)[0]).split())
    name = f"{len(earlier) + 1} {words}"
    return (
        name if len(name) <= _SHEET_NAME_LENGTH else name[: _SHEET_NAME_LENGTH + 1].rpartition(" ")[0]
    ).strip()


def _csv(frame: pd.DataFrame) -> bytes:
    header = ",".join(_guarded(pd.Series(frame.columns, dtype="str")))
    batches = (frame.iloc[start : start + _BATCH_ROWS] for start in range(0, len(frame), _BATCH_ROWS))
    return b"".join([f"{header}\n".encode(), *map(_lines, batches)])


def _lines(frame: pd.DataFrame) -> bytes:
    columns = [_texts(column).fillna("").tolist() for _, column in frame.items()]
    # An empty line would not count as a row.
    rows = (",".join(cells) or '""' for cells in zip(*columns, strict=True))
    return "".join(f"{row}\n" for row in rows).encode()


def _texts(column: "pd.Series[Any]") -> "pd.Series[str]":
    if pd.api.types.is_bool_dtype(column):
        return column.map({True: "true", False: "false"}).astype("str")
    if pd.api.types.is_numeric_dtype(column):
        return column.astype("str").str.removesuffix(".0")
    return _guarded(column.astype(object).map(as_text, na_action="ignore").astype("str"))


def as_text(value: object) -> str:
    """Arrays and JSON, which a query may return, are written as JSON."""
    if isinstance(value, list | dict):
        return json.dumps(jsonable(value), ensure_ascii=False, default=str)
    return exact(value)


def _guarded(texts: "pd.Series[str]") -> "pd.Series[str]":
    """As cells of a CSV file, each of which stays one cell of text."""
    texts = texts.str.replace(_FORMULA, r"'\1", regex=True)
    return texts.mask(texts.str.contains(_BREAKS), '"' + texts.str.replace('"', '""') + '"')


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and a float needs up to 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def _workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        for name, frame in sheets.items():
            _add_sheet(book, name, frame)
    return content.getvalue()


def _add_sheet(book: Any, title: str, frame: pd.DataFrame) -> None:
    if len(frame) >= _SHEET_ROWS:
        raise InputError(
            f"A sheet holds {_SHEET_ROWS - 1} rows, and there are {len(frame)}. Use CSV or Parquet.",
            code="too large for a sheet",
        )
    sheet = book.add_worksheet(title)
    heading, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    sheet.freeze_panes(1, 0)
    for position, (name, column) in enumerate(frame.items()):
        # Formatted as text, a code such as 007 keeps its zeros when someone types it in.
        sheet.set_column(
            position, position, max(len(str(name)) + 2, 17), text if column.dtype == "str" else None
        )
        sheet.write_string(0, position, str(name), heading)
        for row, (value, is_empty) in enumerate(zip(column.tolist(), column.isna(), strict=True), start=1):
            if not is_empty:
                _write_cell(sheet, row, position, value, moment)


def _write_cell(sheet: Any, row: int, column: int, value: object, date_format: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, _Exact(value))
    elif isinstance(value, date) and value.year >= 1900:  # A spreadsheet has no earlier dates.
        sheet.write_datetime(row, column, value, date_format)
    elif len(text := as_text(value)) > _CELL_CHARACTERS:
        raise InputError(
            f"A text in row {row + 1} is longer than a spreadsheet's cell can hold. Use CSV or Parquet.",
            code="too large for a sheet",
        )
    else:
        sheet.write_string(row, column, text)
