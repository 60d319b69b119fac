"""A number that is written otherwise than its neighbours: as a fraction, in kN among N, or as a date."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from labdb.core.errors import PART
from labdb.core.places import column_letter
from labdb.core.wording import exact
from labdb.readers import decimals
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import (
    at_first,
    converted,
    emptied,
    is_outcome,
    numbers_of,
    with_columns,
    with_numbers,
)
from labdb.readers.raw import RawTable

_A_HUNDREDFOLD, _ALIKE, _FEWEST = 100, 5, 3


def propose_percent(table: RawTable, column: RawColumn) -> Proposal | None:
    """0.209 beside 21.5 % has lost its format."""
    quantities = column.quantities
    if "%" not in quantities.units or column.unit not in (None, "%"):
        return None
    numbers, has_sign = numbers_of(column), column.by_row(quantities.is_number & quantities.have_unit(["%"]))
    usual = np.median(np.abs(numbers[has_sign])) if has_sign.any() else 0
    is_bare = column.by_row(quantities.is_number & quantities.have_unit([None]))
    rows = is_bare & (numbers != 0) & (np.abs(numbers) < usual / 10)
    if not rows.any():
        return None
    percent, in_percent = numbers.copy(), replace(column, unit="%")
    percent[rows] = [float(Decimal(repr(number)).scaleb(2)) for number in numbers[rows].tolist()]
    readings = {
        "fraction": Reading(
            f"It is {exact(percent[rows][0])} %", lambda: with_numbers(table, in_percent, rows, percent)
        ),
        "percent": Reading(f"It is {exact(numbers[rows][0])} %", lambda: with_columns(table, [in_percent])),
    }
    seen = "This is far smaller than the percentages beside it, and has no % sign."
    return at_first(Proposal(seen, readings, None), column, rows)


def propose_thousands(table: RawTable, column: RawColumn) -> Proposal | None:
    """4.51 among failure loads of about 4200 N was read off in kN."""
    if column.unit not in ("N", "kN") or table.problems or not is_outcome(column):
        return None
    numbers = np.where(column.by_row(column.quantities.is_ambiguous), np.nan, numbers_of(column))
    sizes = numbers[numbers > 0]
    is_small = numbers < sizes.max(initial=0) / _A_HUNDREDFOLD
    in_one_unit = np.where(is_small, 1000 * numbers, numbers)[numbers > 0]
    if len(sizes) < _FEWEST or not is_small[numbers > 0].any():
        return None
    if in_one_unit.max() > _ALIKE * in_one_unit.min():
        return None
    rows, unit = (is_small & (numbers > 0), "kN") if column.unit == "N" else (~is_small & (numbers > 0), "N")
    label = f"Such values are in {unit}"
    reading = Reading(label, lambda: with_columns(table, [converted(table, column, rows, unit)]))
    seen = f"This is about a thousand times {'smaller' if unit == 'kN' else 'greater'} than other loads in its column."
    return at_first(Proposal(seen, {unit: reading}, f"They are all in {column.unit}"), column, rows)


def propose_dates(table: RawTable, column: RawColumn) -> Proposal | None:
    """Where decimals have a comma, a typed 14.3 becomes the 14th of March."""
    if not column.quantities.is_number.any() or not (found := decimals.turned_to_dates(column)).any():
        return None
    if not decimals.is_numeric(column):
        return None
    rows, numbers = column.by_row(found), numbers_of(column)
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    parts = column.cells[rows].str.extract(r"^[0-9]{4}-0?([0-9]+)-([0-9]+)")
    numbers[rows] = (parts[1] + "." + parts[0]).astype("float64")
    readings = {}
    if ((numbers[rows] >= low / 2) & (numbers[rows] <= high * 2)).all():
        label = f"It was typed as day.month: {exact(numbers[rows][0])}"
        readings["day.month"] = Reading(label, lambda: with_numbers(table, column, rows, numbers))
    readings["empty"] = Reading(
        "Leave such cells empty", lambda: with_columns(table, [emptied(column, rows)])
    )
    row = table.rows[rows][0]
    cell = (
        f"Cell {column_letter(column.position)}{row}"
        if column.position is not None and row < PART and not table.is_turned
        else "This"
    )
    seen = f"{cell} is a date among numbers. A spreadsheet may have made it of the number that was typed."
    return at_first(Proposal(seen, readings, None), column, rows)
