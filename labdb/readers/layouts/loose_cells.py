"""Numbers that were jotted down beside a table: its header does not name them, and only some rows have them."""

import numpy as np

from labdb.core.arrays import Mask
from labdb.core.places import column_letter
from labdb.core.wording import listed, plural
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import are_numbers, is_filled, only_columns
from labdb.readers.raw import RawTable


def propose(table: RawTable) -> Proposal | None:
    named = [each for each in table.columns if each.path]
    unnamed = [each for each in table.columns if not each.path and each.position is not None]
    if table.problems or not (unnamed and any(each.quantities.is_number.any() for each in named)):
        return None
    is_test = np.any([is_filled(each) for each in named], axis=0)
    sparse = [each for each in unnamed if _is_sparse(each, is_test) or _has_own_header(each)]
    # A number in the first row of each group, left of the table, is the group's level.
    numbers = [each for each in sparse if are_numbers(each).any() and not _is_level(table, each)]
    if not numbers:
        return None
    has_number = np.any([are_numbers(each) for each in numbers], axis=0)
    loose = [each for each in sparse if each in numbers or _are_labels(each, has_number)]
    letters = listed(column_letter(each.position or 0) for each in loose)
    seen = (
        f"The header names nothing in {plural('column', len(loose))} {letters}, where some rows have numbers."
    )
    reading = Reading(
        "Set those cells aside",
        lambda: only_columns(table, [each for each in table.columns if each not in loose]),
    )
    row = int(table.rows[has_number][0])
    return Proposal(seen, {"skip": reading}, "They belong to the tests in their rows", row=row)


def _is_sparse(column: RawColumn, is_test: Mask) -> bool:
    """One mark in several rows, such as a 1 for each run-out, is about those rows."""
    cells = column.cells[is_filled(column)]
    is_mark = len(cells) > 1 and cells.nunique() == 1
    return bool(not is_mark and 2 * is_filled(column)[is_test].sum() <= is_test.sum())


def _has_own_header(column: RawColumn) -> bool:
    """One word, and only numbers under it."""
    is_word = column.by_row(column.is_word)[is_filled(column)]
    return bool(len(is_word) > 1 and is_word[0] and not is_word[1:].any())


def _is_level(table: RawTable, column: RawColumn) -> bool:
    filled = is_filled(column)
    return bool(column is table.columns[0] and filled[0] and not (filled[:-1] & filled[1:]).any())


def _are_labels(column: RawColumn, has_number: Mask) -> bool:
    """Words in other rows are remarks on the tests."""
    return bool(has_number[is_filled(column)].mean() >= 0.5)
