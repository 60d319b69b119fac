"""Columns that stand twice in a table, as they do where a chart needs them side by side."""

from dataclasses import replace

from labdb.core.errors import quoted
from labdb.core.wording import listed
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import without_columns
from labdb.readers.raw import RawTable

_FEWEST_VALUES = 3


def propose(table: RawTable) -> Proposal | None:
    """If any repeated header has other cells, the columns are groups that share their settings."""
    firsts = {each.path: each for each in reversed(table.columns) if each.path}
    later = [each for each in table.columns if each.path and firsts[each.path] is not each]
    if not later or not all(_repeats(each, firsts[each.path]) for each in later):
        return None
    if all(len(each.texts) < _FEWEST_VALUES for each in later):
        return None
    notes = tuple(each for each in table.notes if each.code != "same header")
    rest = replace(without_columns(table, later), notes=notes)
    seen = f"The same cells stand twice under {listed((quoted(firsts[each.path].header) for each in later), most=4)}."
    return Proposal(seen, {"once": Reading("Take them once", lambda: rest)}, "Keep both", is_sure=True)


def _repeats(column: RawColumn, first: RawColumn) -> bool:
    """A formula shows 0 for an empty cell."""
    return bool(((column.cells == first.cells) | ((column.cells == "0") & (first.cells == ""))).all())
