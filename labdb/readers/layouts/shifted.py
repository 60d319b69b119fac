"""A header that is one name short, so that the names after the gap stand over the wrong columns."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from labdb.catalogue.matching import Strength, matches
from labdb.core import units
from labdb.core.errors import quoted
from labdb.core.places import column_letter
from labdb.readers import decimals
from labdb.readers.column_names import Name, unnamed
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import field_of, is_filled, is_running_number, numbers_of, renamed
from labdb.readers.raw import RawTable

_MOST_COLUMNS, _MOST_ANSWERS = 40, 4


def propose(table: RawTable) -> Proposal | None:
    """Only if a column has no name, and the cells suit the names before it better once those are moved."""
    end = next((at for at, each in enumerate(table.columns[:_MOST_COLUMNS]) if not each.path), 0)
    if not end:
        return None
    named, last = table.columns[:end], table.columns[end]
    # Beside levels or repeats, the first name tells what all cells hold.
    if table.is_turned or is_filled(last).mean() <= 0.5 or named[-1].header[0].isdigit():
        return None
    here = [_misfits(name, name) for name in named]
    moved = [_misfits(name, cells) for name, cells in pairwise((*named, last))]
    counts = [sum(here[:gap]) + sum(moved[gap:]) for gap in range(len(named))]
    if min(counts) >= sum(here):
        return None
    gaps = [gap for gap, count in enumerate(counts) if count == min(counts)][:_MOST_ANSWERS]
    letters = {gap: column_letter(named[gap].position or 0) for gap in gaps}
    readings = {
        letter: Reading(
            f"Column {letter} has no name, and {quoted(named[gap].header)} is the next",
            partial(_with_gap, table, gap, end),
        )
        for gap, letter in letters.items()
    }
    misfit = quoted(named[here.index(True)].header)
    seen = f"The header is one name short, and the cells under {misfit} do not suit that name."
    return Proposal(seen, readings, "The names are in their places", row=table.blocks[0].header_rows[-1])


def _misfits(name: RawColumn, cells: RawColumn) -> bool:
    """Whether a quantity's name would stand over words, the rows' numbers, or values outside its usual range."""
    field = field_of(name)
    if field and field.name == "specimen":
        return bool((numbers_of(cells) % 1 > 0).all()) and not cells.cells.is_unique
    if (
        not (name.unit or (field and field.is_numeric and len(name.title) > 1))
        or is_filled(cells).mean() <= 0.5
    ):
        return False
    if not decimals.is_numeric(cells):
        return bool(cells.says(r".*\w.*").any())  # Marks of run-outs may stand before the lives.
    if not field or all(each.strength is Strength.LOOSE for each in matches([name], [field])):
        return False  # A bare `force` may be a setting of any size, in steps of 1.
    if name.unit and len(cells.cells) > 2 and is_running_number(replace(cells, unit=None)):
        return True
    if not (field.plausible and units.convertible(name.unit, field.unit)):
        return False
    low, high = field.plausible
    return not low <= np.nanmedian(units.convert(numbers_of(cells), name.unit, field.unit)) <= high


def _with_gap(table: RawTable, gap: int, end: int) -> RawTable:
    before, columns, after = table.columns[:gap], table.columns[gap : end + 1], table.columns[end + 1 :]
    moved = [
        replace(renamed(cells, Name(name.header, name.title, name.unit)), path=name.path)
        for name, cells in pairwise(columns)
    ]
    bare = renamed(columns[0], unnamed(columns[0].position or 0, []))
    return replace(table, columns=(*before, bare, *moved, *after))
