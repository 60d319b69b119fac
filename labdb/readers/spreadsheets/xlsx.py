"""Office Open XML workbooks, through the parts of openpyxl that read cells.

Its `load_workbook` would refuse a whole file for one odd fill or print setting, as testing machines write them.
And it gives either formulas or their values, while a formula that lacks its value must be told from an empty cell.
"""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.packaging.relationship import get_dependents
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from labdb.core.places import Area
from labdb.core.words import NOT_CALCULATED
from labdb.readers.spreadsheets.filling import Filling, Style
from labdb.readers.spreadsheets.number_formats import number_format
from labdb.readers.spreadsheets.rich_text import Run

_ROW, _COLUMN, _MERGED, _FORMULA, _VALUE, _INLINE, _STRING, _RUN, _TEXT = (
    f"{{{SHEET_MAIN_NS}}}{name}" for name in ("row", "col", "mergeCell", "f", "v", "is", "si", "r", "t")
)
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
_UNSTYLED = Style()

Text = str | list[Run]


def read(archive: ZipFile) -> Iterator[Filling]:
    book = fromstring(_part(archive, "xl/workbook.xml").read())
    parts = {each.Id: each for each in get_dependents(archive, "xl/_rels/workbook.xml.rels")}
    named = {each.Type.rpartition("/")[2]: each.Target for each in parts.values()}
    strings = _strings(archive, named.get("sharedStrings", "xl/sharedStrings.xml"))
    styles = _styles(archive, named.get("styles", "xl/styles.xml"))
    counts_from_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
    for described in book.iterfind("{*}sheets/{*}sheet"):
        part = parts[described.get(f"{{{REL_NS}}}id")]
        if part.Type.endswith("/worksheet"):
            is_hidden = described.get("state", "visible") != "visible"
            sheet = Filling(described.attrib["name"], is_hidden=is_hidden, counts_from_1904=counts_from_1904)
            formulas = _fill(sheet, _part(archive, part.Target), _Parser(strings), styles)
            if _is_set(book.find("{*}calcPr"), "fullCalcOnLoad"):
                _without_placeholders(sheet, formulas)
            yield sheet


def _part(archive: ZipFile, name: str, default: bytes = b"") -> Any:
    """As a stream. Names differ in case and slashes, and a "strict" workbook has other namespaces."""
    stored = next(
        (each for each in archive.namelist() if each.replace("\\", "/").lower() == name.lower()), None
    )
    if stored is None:
        return io.BytesIO(default)
    with archive.open(stored) as stream:
        if not any(map(stream.read(2000).__contains__, _STRICT)):
            return archive.open(stored)
    content = archive.read(stored)
    for strict, usual in _STRICT.items():
        content = content.replace(strict, usual)
    return io.BytesIO(content)


def _is_set(element: Element | None, attribute: str, default: str = "0") -> bool:
    return element is not None and element.get(attribute, default) in _TRUE


def _is_struck(font: Element) -> bool:
    return _is_set(font.find("{*}strike"), "val", "1")


def _styles(archive: ZipFile, name: str) -> dict[int, Style]:
    styles = fromstring(_part(archive, name, b"<none/>").read())
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = BUILTIN_FORMATS | {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in own}
    struck = {at for at, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
    return {
        at: Style(
            number_format(codes.get(int(each.get("numFmtId", 0)), "")), int(each.get("fontId", 0)) in struck
        )
        for at, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    }


def _strings(archive: ZipFile, name: str) -> list[Text]:
    strings = []
    for _, element in iterparse(_part(archive, name, b"<none/>")):
        if element.tag == _STRING:
            strings.append(_text(element))
            element.clear()
    return strings


def _text(element: Element) -> Text:
    """openpyxl's own objects for text would double the time that a large sheet takes."""
    if element.find(_RUN) is None:
        return _unescaped(element.findtext(_TEXT, ""))
    runs = []
    for run in element.iterfind(_RUN):
        font, is_raised = run.find("{*}rPr"), run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None
        runs.append(
            Run(_unescaped(run.findtext(_TEXT, "")), is_raised, None if font is None else _is_struck(font))
        )
    return runs


def _unescaped(text: str) -> str:
    """`_x000D_` stands for a unit of UTF-16 that XML cannot hold, and two may make one character."""
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _Parser(WorkSheetParser):
    """Gives numbers as they are stored, and tells of formulas."""

    def __init__(self, strings: list[Any]) -> None:
        super().__init__(io.BytesIO(), strings, data_only=True)

    def parse_row(self, row: Any) -> Any:
        # Cells that have only a border or a colour may outnumber the rest. Those with no address must be counted.
        if all("r" in cell.attrib for cell in row):
            row[:] = [cell for cell in row if len(cell)]
        return super().parse_row(row)

    def parse_cell(self, element: Element) -> Any:
        if (inline := element.find(_INLINE)) is not None:
            element.remove(inline)
        cell = super().parse_cell(element)
        cell["is_formula"] = element.find(_FORMULA) is not None
        if inline is not None:
            cell["value"] = _text(inline)
        elif element.get("t") == "str" and element.find(_VALUE) is not None:
            cell["value"] = _unescaped(cell["value"] or "")
        elif cell["is_formula"] and cell["value"] is None:
            cell["value"] = NOT_CALCULATED
        return cell


def _fill(sheet: Filling, stream: Any, parser: _Parser, styles: dict[int, Style]) -> dict[int, list[int]]:
    """Gives the places among the sheet's cells of each column's formulas."""
    formulas = defaultdict(list)
    for _, element in iterparse(stream):
        if element.tag == _ROW:
            row, cells = parser.parse_row(element)
            parser.row_dimensions.clear()
            if _is_set(element, "hidden") or element.get("ht") == "0":
                sheet.looks.hidden_rows.add(row)
            element.clear()
            for cell in cells:
                if cell["value"] is not None:
                    if cell["is_formula"]:
                        formulas[cell["column"]].append(len(sheet.texts))
                        if cell["value"] == 0:
                            sheet.looks.zero_formulas.setdefault(cell["column"] - 1, []).append(cell["row"])
                    style = styles.get(cell["style_id"], _UNSTYLED)
                    sheet.add(cell["row"], cell["column"] - 1, cell["value"], style)
        elif element.tag == _COLUMN and (_is_set(element, "hidden") or element.get("width") == "0"):
            last = min(int(element.attrib["max"]), _LAST_COLUMN)
            sheet.looks.hidden_columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
        elif element.tag == _MERGED:
            left, top, right, bottom = ((each or 1) - 1 for each in range_boundaries(element.attrib["ref"]))
            sheet.merged.append(Area(top, left, bottom, right))
    return formulas


def _without_placeholders(sheet: Filling, formulas: dict[int, list[int]]) -> None:
    """A program that cannot work formulas out stores 0 for each, and asks the spreadsheet to do it on opening."""
    for places in formulas.values():
        zeros = [at for at in places if re.fullmatch("[0:]+%?", sheet.texts[at])]
        if not any(sheet.is_number[at] for at in set(places) - set(zeros)):
            for at in zeros:
                sheet.texts[at], sheet.is_number[at] = NOT_CALCULATED, False
