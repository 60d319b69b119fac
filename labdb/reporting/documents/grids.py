"""Fit any table onto pages: numbers line up, long tables are cut, and wide ones are split."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from labdb.core.wording import NO_VALUE, exact, significant
from labdb.reporting.documents.content import Block, Column, Grid

MOST_ROWS = 500
MOST_COLUMNS = 60
_LONGEST_CELL = 600
# In characters of a table's type.
_PAGE, _GAP, _WRAPPED, _ROOMY = 112, 2.2, 20, 4
_ROWS_ON_A_PAGE = 55
_LINES_KEPT_TOGETHER, _FEWEST_ROWS_ALONE = 14, 3
_MONOSPACE = 0.98
# A long or a wide table has type of 8 pt, and not of 9.
_MOST_ROOMY_ROWS, _DENSE = 60, 8 / 9
_EXACT_DIGITS, _ROUNDED_DIGITS = 7, 4
_NUMBER = re.compile(r"([<>≤≥] ?)?[-−+]?[0-9.]+(e[-+]?[0-9]+)?( ?%| ± [0-9.]+)?|–|")
_HASH = re.compile(r"[0-9a-f]{64}")


@dataclass(frozen=True)
class _Measured:
    heading: str
    cells: Sequence[str]
    squeezed: float
    """So that no word is broken."""
    least: float
    wanted: float
    """So that no cell wraps."""
    style: Literal["text", "number", "code"]


def grids(
    caption: str,
    frame: pd.DataFrame,
    *,
    keys: int = 1,
    most_rows: int = MOST_ROWS,
    note: str = "",
    bands: Sequence[str] = (),
) -> list[Block]:
    """A frame as one table, or as several if it is too wide.

    The first `keys` columns name a row, and stand in every part. `bands` has a line for each row, which is printed
    above it unless the row before has the same.
    """
    if frame.empty:
        return []
    shown = frame.iloc[:most_rows, :MOST_COLUMNS]
    columns = [_measured(str(heading), cells(values)) for heading, values in shown.items()]
    lines = [band if at == 0 or band != bands[at - 1] else "" for at, band in enumerate(bands[:most_rows])]
    columns = columns if any(lines) else _side_by_side(columns)
    is_dense = len(columns[0].cells) > _MOST_ROOMY_ROWS or _least(columns) > _PAGE
    if is_dense:
        columns = [
            replace(
                each, squeezed=each.squeezed * _DENSE, least=each.least * _DENSE, wanted=each.wanted * _DENSE
            )
            for each in columns
        ]
    if sum(each.squeezed for each in columns) <= _PAGE < _least(columns):
        columns = [replace(each, least=each.squeezed) for each in columns]
    while keys > 1 and _least(columns[:keys]) > 0.75 * _PAGE:
        keys -= 1
    cut = " and ".join(
        f"the first {kept} of {total} {noun}"
        for noun, kept, total in zip(("rows", "columns"), shown.shape, frame.shape, strict=True)
        if kept < total
    )
    parts = []
    for position, part in enumerate(_parts(columns[:keys], columns[keys:])):
        fitted, rows = _fitted(part), list(zip(*(each.cells for each in part), strict=True))
        if any(lines):  # A band needs the page's width.
            fitted = [replace(each, width=each.width / sum(own.width for own in fitted)) for each in fitted]
        parts.append(
            Grid(
                caption,
                fitted,
                rows,
                _runs(fitted, rows, lines),
                position > 0,
                cut,
                bands=lines,
                is_dense=is_dense,
            )
        )
    return [*parts[:-1], replace(parts[-1], note=note)]


def fits(frame: pd.DataFrame) -> bool:
    """Whether a frame goes across a page with no cell wrapped."""
    return sum(_measured(str(heading), cells(values)).wanted for heading, values in frame.items()) <= _PAGE


def _runs(columns: Sequence[Column], rows: Sequence[Sequence[str]], bands: Sequence[str]) -> list[int]:
    """A short table stays whole. A long one leaves no row alone at an end, nor one without its name or band."""
    room = [max(each.width * _PAGE - _GAP, 1) for each in columns]
    lines = [
        max(len(cell) // (width + 1) + 1 + cell.count("\n") for cell, width in zip(row, room, strict=True))
        for row in rows
    ]
    if sum(lines) <= _LINES_KEPT_TOGETHER:
        return [len(rows)]
    runs = [1]
    for at in range(1, len(rows)):
        is_at_an_end = not _FEWEST_ROWS_ALONE <= at <= len(rows) - _FEWEST_ROWS_ALONE
        clings = not bands[at] if any(bands) else is_at_an_end or not rows[at][0]
        if clings and sum(lines[at - runs[-1] : at + 1]) <= _LINES_KEPT_TOGETHER:
            runs[-1] += 1
        else:
            runs.append(1)
    return runs


def cells(values: "pd.Series[Any]") -> list[str]:
    if pd.api.types.is_float_dtype(values):
        return numbers(values, decimals(values))
    texts = (NO_VALUE if pd.isna(value) else exact(value) for value in values.tolist())
    return [text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}… (cut)" for text in texts]


def decimals(values: "pd.Series[float]") -> int | None:
    """Short numbers keep every digit, and long ones at least four. None where they need exponents."""
    sizes = np.abs(values.dropna().to_numpy(float))
    sizes = sizes[sizes > 0]
    if not len(sizes):
        return 0
    low, high = (math.floor(math.log10(size)) for size in (sizes.min(), sizes.max()))
    if low < -4 or high > 12:
        return None
    for places in range(max(_EXACT_DIGITS - high, 1)):
        if np.allclose(sizes, sizes.round(places), rtol=1e-12, atol=0):
            return places
    return max(_ROUNDED_DIGITS - 1 - low, 0)


def rounded(values: "pd.Series[float]") -> "pd.Series[float]":
    """To four digits of most and three of all. For what was worked out, whose further digits nobody measured."""
    if (sizes := values[values != 0].abs().dropna()).empty:
        return values
    least = min(sizes.median(), 10 * sizes.min())
    return _to_places(values, max(_ROUNDED_DIGITS - 1 - math.floor(math.log10(least)), 0))


def numbers(values: "pd.Series[float]", places: int | None) -> list[str]:
    if places is None:
        return [significant(value) for value in values.astype(float).tolist()]
    return [
        NO_VALUE if math.isnan(value) else f"{value + 0.0:.{places}f}"
        for value in _to_places(values.astype(float), places).tolist()
    ]


def _to_places(values: "pd.Series[float]", places: int) -> "pd.Series[float]":
    """A half goes to the even digit, whichever side of it the nearest float lies."""
    scale = 10.0**places
    return (values * scale).round(6).round() / scale


def _measured(heading: str, texts: Sequence[str]) -> _Measured:
    # A heading is bold, and may take three lines.
    word = max(min(max(map(len, heading.split()), default=0), _WRAPPED), min(len(heading), 60) / 2.6) * 1.1
    if all(_HASH.fullmatch(text) for text in texts):
        width = len(texts[0]) * _MONOSPACE + _GAP
        return _Measured(heading, texts, width, width, width, "code")
    is_number = all(_NUMBER.fullmatch(text) for text in texts)
    longest_text = max(map(_length, texts))
    least = max(word, longest_text if is_number else min(longest_text, _WRAPPED)) + _GAP
    wanted = max(least, min(longest_text, _PAGE) + _GAP)
    if is_number:
        return _Measured(heading, texts, least, least, wanted, "number")
    longest_word = max((_length(each) for text in texts for each in text.split()), default=0)
    squeezed = min(max(word, longest_word, _WRAPPED / 2) + _GAP, least)
    return _Measured(heading, texts, squeezed, least, wanted, "text")


def _length(text: str) -> float:
    """Capitals, as in codes and the names of materials, are wider than other letters."""
    return (len(text) + 0.4 * sum(map(str.isupper, text))) * 1.05


def _side_by_side(columns: list[_Measured]) -> list[_Measured]:
    """A long, narrow table goes on beside itself, rather than over half-empty pages."""
    rows, gutter = len(columns[0].cells), 2 * _ROOMY
    # An empty column keeps a value from being read with the name on its right.
    spaced = [*columns, _Measured("", [""] * rows, gutter, gutter, gutter, "text")]
    copies = int((_PAGE + gutter) // sum(each.wanted for each in spaced))
    if rows <= _ROWS_ON_A_PAGE or copies < 2:
        return columns
    length = math.ceil(rows / copies)
    return [
        replace(each, cells=[*each.cells, *[""] * copies][start : start + length])
        for start in range(0, rows, length)
        for each in spaced
    ][:-1]


def _least(columns: Sequence[_Measured]) -> float:
    return sum(each.least for each in columns)


def _parts(keys: Sequence[_Measured], others: Sequence[_Measured]) -> Iterator[list[_Measured]]:
    """Of about equal width, so that the last is not left with one column."""
    room = _PAGE - _least(keys)
    aim = _least(others) / max(math.ceil(_least(others) / room), 1)
    part: list[_Measured] = []
    for column in others:
        if part and (_least([*part, column]) > room or _least(part) >= aim):
            yield [*keys, *part]
            part = []
        part.append(column)
    yield [*keys, *part]


def _fitted(columns: Sequence[_Measured]) -> list[Column]:
    """The room that is left over goes to cells that would wrap, and then to headings and white space."""
    widths = [each.least for each in columns]
    roomy = [max(each.wanted, min(len(each.heading), _WRAPPED) + _GAP) + _ROOMY for each in columns]
    for aims in ([each.wanted for each in columns], roomy):
        if (lacking := sum(aims) - sum(widths)) > 0:
            share = min(max(_PAGE - sum(widths), 0) / lacking, 1)
            widths = [width + share * (aim - width) for width, aim in zip(widths, aims, strict=True)]
    page = max(_PAGE, sum(widths))
    return [
        Column(each.heading, width / page, each.style) for each, width in zip(columns, widths, strict=True)
    ]
