"""Rows of a prepared sheet that nobody has filled in: they hold only a number, and formulas that lack their input."""

import numpy as np
import pyarrow.compute as pc

from labdb.core import words
from labdb.core.arrays import Mask
from labdb.core.places import file_row
from labdb.core.wording import counted
from labdb.readers import decimals
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import is_filled, is_running_number, name_for, numbers_of, only_rows
from labdb.readers.raw import RawTable


def propose(table: RawTable) -> Proposal | None:
    is_unused = _hold_nothing(table) | _lack_input(table)
    if not is_unused.any() or is_unused.all():
        return None
    reading = Reading("Set them aside", lambda: only_rows(table, ~is_unused))
    seen = f"The form has {counted(int(is_unused.sum()), 'row')} with no measured value."
    first = int(file_row(table.rows[is_unused][0]))
    return Proposal(seen, {"skip": reading}, None, is_sure=True, row=first)


def _hold_nothing(table: RawTable) -> Mask:
    """Such as those with a dash in every cell."""
    is_empty = np.ones(len(table.rows), bool)
    for column in table.columns:
        if is_empty.any():
            is_empty &= column.by_row(column.is_missing)
    if not is_empty.any() or len(table.columns) == 1:
        return np.zeros_like(is_empty)
    # In a plan that is coded with signs, a dash is a level.
    dashes = [is_filled(each) & decimals.is_numeric(each) for each in table.columns]
    return np.asarray(is_empty & np.any(dashes, axis=0))


def _lack_input(table: RawTable) -> Mask:
    errors = [
        each.by_row(each.says(words.SPREADSHEET_ERROR)) for each in table.columns if _may_have_error(each)
    ]
    lacks_input = np.zeros(len(table.rows), bool)
    if not errors:
        return lacks_input
    is_unused = np.any(errors, axis=0)
    for column in table.columns:
        if _holds_remarks(column):  # Such a row tells of a test that went wrong.
            is_unused &= column.by_row(column.is_missing | column.says(words.SPREADSHEET_ERROR))
        numbers = np.nan_to_num(numbers_of(column))
        # A size that is the same throughout was filled in beforehand, as were the rows' numbers, which may have gaps.
        steps = np.diff(numbers)
        counts_rows = column is table.columns[0] and (steps > 0).all() and 2 * (steps == 1).sum() > len(steps)
        if len(np.unique(numbers[numbers != 0])) > 1 and not (counts_rows or is_running_number(column)):
            is_unused &= numbers == 0
            lacks_input |= ~is_filled(column)
    return np.asarray(is_unused & lacks_input)


def _holds_remarks(column: RawColumn) -> bool:
    return name_for(column) in ("notes", "failure_mode", "exclusion_reason")


def _may_have_error(column: RawColumn) -> bool:
    """The long pattern is slow to compile, and most tables have no such cell."""
    return bool(pc.any(pc.match_substring(column.texts, "#")).as_py())
