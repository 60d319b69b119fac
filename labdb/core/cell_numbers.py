"""The numbers in a result's table, whose cells are text for reading."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from labdb.core import units
from labdb.core.names import join_header
from labdb.core.wording import NO_VALUE, exact

_NUMBER = r"[-+]?(?:(?:0|[1-9][0-9]{0,15})(?:\.[0-9]+)?(?:e[-+][0-9]+)?|inf)"
_CELL = re.compile(
    rf"(?:(?P<low>{_NUMBER}) to (?P<high>{_NUMBER})|(?P<value>{_NUMBER})(?: ± (?P<spread>{_NUMBER}))?)"
    r"(?:(?: |(?=°))(?P<unit>[^\s(]+))?"
    rf"(?: \((?:n = (?P<n>[0-9]+)|(?P<start>{_NUMBER}) to (?P<end>{_NUMBER}))\))?"
)
_ENDINGS = {"value": "", "spread": ", ±", "low": ", low", "high": ", high", "n": ", n", "unit": ", unit"}
_ALIKE = {"start": "low", "end": "high"}

# A cell's parts by the keys of `_ENDINGS`, or its text where it is no number.
Cell = dict[str, str] | str


def with_numbers(shown: pd.DataFrame, unrounded: pd.DataFrame, texts: Collection[str] = ()) -> pd.DataFrame:
    """Give a table numbers for cells. An interval becomes two columns, and a unit goes to the heading.

    Args:
        shown: The table as it is read.
        unrounded: The same, with every digit that is known.
        texts: Users' own words, such as a lot `1.10` or a level `5 to 10`, which only look like numbers.
    """
    columns: list[pd.Series[Any]] = []
    for position, heading in enumerate(map(str, shown.columns)):
        pairs = zip(_texts(shown.iloc[:, position]), _texts(unrounded.iloc[:, position]), strict=True)
        cells = [_cell(text, whole, texts) for text, whole in pairs]
        columns += _columns(heading, cells, _texts(shown.iloc[:, position]), texts)
    return pd.concat(columns, axis=1) if columns else pd.DataFrame()


def is_numeric(text: str) -> bool:
    """Whether a cell holds a number, an interval or a limit such as `< 0.0001`."""
    return bool(_parts(text.removeprefix("< ").removeprefix("> ")))


def _texts(column: "pd.Series[Any]") -> list[str]:
    return ["" if is_empty else exact(cell) for cell, is_empty in zip(column, column.isna(), strict=True)]


def _parts(text: str) -> dict[str, str] | None:
    found = _CELL.fullmatch(text)
    if not found or (found["unit"] and not units.is_known(found["unit"])):
        return None
    return {_ALIKE.get(name, name): part for name, part in found.groupdict().items() if part}


def _cell(shown: str, unrounded: str, texts: Collection[str]) -> Cell:
    if shown in ("", NO_VALUE):
        return {}
    is_only_alike = shown == unrounded and shown in texts and not _is_plain(shown)
    return shown if is_only_alike else _parts(unrounded) or shown


def _is_plain(text: str) -> bool:
    """Whether it reads the same as a number, as a level `12.5` does."""
    return bool(re.fullmatch(_NUMBER, text)) and text != "inf" and exact(float(text)) == text


def _columns(
    heading: str, cells: Sequence[Cell], shown: Sequence[str], texts: Collection[str]
) -> list["pd.Series[Any]"]:
    numbers = [cell for cell in cells if cell and isinstance(cell, dict)]
    words = [cell for cell in cells if isinstance(cell, str)]
    are_levels = words and all(text in texts for text in shown if text)
    if not numbers or are_levels:
        return [pd.Series([text or None for text in shown], name=heading, dtype="str")]
    keys = [key for key in _ENDINGS if any(key in cell for cell in numbers)]
    unit = None
    if "unit" in keys and len({cell.get("unit") for cell in numbers}) == 1:
        unit = numbers[0][keys.pop()]
    # Words, such as "not reached", stand in the first of the columns.
    rows = [{keys[0]: cell} if isinstance(cell, str) else _values(cell) for cell in cells]
    return [
        pd.Series([row.get(key) for row in rows], name=_heading(heading, key, unit)).infer_objects()
        for key in keys
    ]


def _values(parts: dict[str, str]) -> dict[str, Any]:
    return {key: text if key == "unit" else _number(text) for key, text in parts.items()}


def _number(text: str) -> float:
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def _heading(heading: str, key: str, unit: str | None) -> str:
    return join_header(heading + _ENDINGS[key], None if key == "n" else unit)
