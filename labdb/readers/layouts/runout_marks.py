"""Run-outs with a column of their own: for marks such as `>` or `→`, or for their lives."""

import re
from dataclasses import replace

import numpy as np

from labdb.core import words
from labdb.core.arrays import Mask
from labdb.core.errors import quoted
from labdb.core.wording import counted, listed
from labdb.readers import decimals
from labdb.readers.column_names import Name, name_of
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import (
    are_numbers,
    name_for,
    numbers_of,
    renamed,
    with_columns,
    without_columns,
)
from labdb.readers.raw import RawTable

# `à` and `®` are the arrows of the fonts Wingdings and Symbol.
_ONWARDS = r"[>＞]=?|[≥≧⩾]|[-=–—]+>|[→⟶⇒⇨➔➜➝➞↗↑►▶à®]"
_MARK = rf"\(?(?:{_ONWARDS}|[*+†‡#!^]+)\)?"
_MOST_SPELLINGS = 6
_LONG_LIFE = 1e5


def propose(table: RawTable) -> Proposal | None:
    pairs = {
        marks: lives for marks in filter(_holds_marks, table.columns) if (lives := _lives_for(table, marks))
    }
    if not pairs:
        return None
    count = sum(int(_marked(marks).sum()) for marks in pairs)
    first = next(iter(pairs))
    marked = first.cells[_marked(first)]
    seen = (
        f"Marks such as {quoted(marked.iloc[0])} stand beside {counted(count, 'value')} of "
        f"{listed(quoted(each.header) for each in pairs.values())}, in {listed(quoted(each.header) for each in pairs)}."
    )
    reading = Reading("They mark the lives of run-outs", lambda: _with_marks_in_lives(table, pairs))
    is_sure = all(_is_plain(table, *pair) for pair in pairs.items())
    otherwise = (
        None if any(name_for(each) in ("cycles", "runout") for each in pairs) else "They mean something else"
    )
    return Proposal(seen, {"runouts": reading}, otherwise, is_sure, row=int(marked.index[0]))


def propose_column(table: RawTable) -> Proposal | None:
    """For a chart, the run-outs' lives often have a column of their own."""
    numeric = list(filter(decimals.is_numeric, table.columns))
    own = next(
        (each for each in numeric if re.fullmatch(words.RUNOUT_TITLE, each.title, re.IGNORECASE)), None
    )
    lives = next((each for each in numeric if each is not own and _is_called_lives(each)), None)
    if (
        not (own and lives)
        or own.unit not in (None, lives.unit)
        or (are_numbers(own) & are_numbers(lives)).any()
    ):
        return None
    if not np.nanmin(numbers_of(own)) > 1:  # Then it is a flag.
        return None
    cells = lives.cells.mask(are_numbers(own), ">" + own.cells)
    joined = with_columns(without_columns(table, [own]), [replace(lives, cells=cells)])
    seen = f"The rows with no {quoted(lives.header)} have a number in {quoted(own.header)}."
    reading = Reading("Those are the lives of run-outs", lambda: joined)
    return Proposal(seen, {"runouts": reading}, "It is something else")


def _holds_marks(column: RawColumn) -> bool:
    if len(column.texts) > _MOST_SPELLINGS or column.quantities.is_number.any():
        return False
    marks = column.says(_MARK)
    is_coded_factor = column.says(r"\+").any() and column.says("[-−]").any()
    return (
        bool(marks.any() and (marks | column.is_missing | column.says("[=<≈~]")).all())
        and not is_coded_factor
    )


def _marked(marks: RawColumn) -> Mask:
    return marks.by_row(marks.says(_MARK))


def _is_called_lives(column: RawColumn) -> bool:
    return any(name_for(name) == "cycles" for name in map(name_of, (column.header, *column.path)) if name)


def _lives_for(table: RawTable, marks: RawColumn) -> RawColumn | None:
    """The nearest lives. A `>` stands before its number, and any other mark after it."""
    at = table.columns.index(marks)
    place = at + (0.25 if marks.says("[>＞≥≧⩾].*").any() else -0.25)
    numeric = [each for each in table.columns if decimals.is_numeric(each) or each.has_marked_lives]
    numeric.sort(key=lambda each: abs(table.columns.index(each) - place))
    unknown = (each for each in numeric[:2] if name_for(each) is None and not each.unit)
    long = (each for each in unknown if (numbers_of(each)[_marked(marks)] >= _LONG_LIFE).any())
    return next(filter(_is_called_lives, numeric), None) or next(long, None)


def _is_plain(table: RawTable, marks: RawColumn, lives: RawColumn) -> bool:
    """Whether signs for "more than" touch the lives or are titled as run-outs, and those are the long lives."""
    marked, numbers = _marked(marks), np.nan_to_num(numbers_of(lives))
    touch = name_for(marks) == "runout" or abs(table.columns.index(marks) - table.columns.index(lives)) == 1
    are_long = not marked.all() and np.median(numbers[marked]) > np.median(numbers[~marked])
    are_arrows = (marks.says(_ONWARDS) == marks.says(_MARK)).all()
    return bool(touch and are_long and are_arrows) and (_is_called_lives(lives) or _is_called_lives(marks))


def _with_marks_in_lives(table: RawTable, pairs: dict[RawColumn, RawColumn]) -> RawTable:
    columns = {each: each for each in table.columns if each not in pairs}
    for marks, lives in pairs.items():
        cells = columns[lives].cells
        is_bare = _marked(marks) & cells.str.contains("^[0-9]").to_numpy()
        columns[lives] = replace(lives, cells=cells.mask(is_bare, ">" + cells))
        if _is_called_lives(marks) and not lives.path:  # One header is merged over both.
            columns[lives] = replace(
                marks, cells=columns[lives].cells, stored_as_number=lives.stored_as_number
            )
        elif len(pairs) == 1 and not _is_called_lives(lives):
            columns[lives] = renamed(columns[lives], Name("cycles", "cycles", None))
    return replace(table, columns=tuple(columns.values()))
