"""A column of units, beside the numbers that they belong to."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from labdb.core import units
from labdb.core.errors import quoted
from labdb.core.names import join_header
from labdb.readers import decimals
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import are_numbers, converted, without_columns
from labdb.readers.raw import RawTable
from labdb.readers.unit_rows import UNIT_LABEL


def propose(table: RawTable) -> Proposal | None:
    pairs = {numbers: own for numbers, own in pairwise(table.columns) if _are_units_of(numbers, own)}
    if not pairs:
        return None
    reading = Reading("Each number is in the unit beside it", lambda: _with_units(table, pairs))
    seen = f"The units of {quoted(next(iter(pairs)).header)} have a column of their own."
    return Proposal(seen, {"beside": reading}, None, is_sure=True)


def _are_units_of(numbers: RawColumn, own: RawColumn) -> bool:
    """Units of different things tell of different quantities, which one column cannot hold."""
    if (
        numbers.unit
        or not UNIT_LABEL.fullmatch(own.title.partition(" (")[0])
        or not decimals.is_numeric(numbers)
    ):
        return False
    stated = [units.normalise(text) or "" for text in own.cells[are_numbers(numbers)].unique()]
    are_bare = not (numbers.is_more_than_number & numbers.quantities.is_number).any()
    return are_bare and all(units.is_known(each) and units.convertible(each, stated[0]) for each in stated)


def _with_units(table: RawTable, pairs: dict[RawColumn, RawColumn]) -> RawTable:
    """The first unit is the column's."""
    joined = {}
    for numbers, own in pairs.items():
        first, *others = own.cells[are_numbers(numbers)].unique()
        unit = units.normalise(first)
        column = replace(numbers, header=join_header(numbers.title, unit), unit=unit)
        for other in others:
            column = converted(table, column, np.asarray(own.cells == other), units.normalise(other))
        joined[numbers] = column
    table = without_columns(table, list(pairs.values()))
    return replace(table, columns=tuple(joined.get(each, each) for each in table.columns))
