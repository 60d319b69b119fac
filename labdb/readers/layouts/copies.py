"""A table that repeats another's tests, as a sheet for a chart or a corrected copy does."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from labdb.catalogue import GENERAL, KINDS
from labdb.catalogue.detection import Hints
from labdb.core import units
from labdb.core.arrays import Floats, Mask
from labdb.core.errors import quoted
from labdb.core.remedies import Remedy
from labdb.readers import decimals
from labdb.readers.columns import RawColumn
from labdb.readers.dialect import reference
from labdb.readers.layouts.proposal import Proposal, Reading, settle
from labdb.readers.layouts.reshaping import column_for, name_for, numbers_of, only_rows
from labdb.readers.raw import RawTable
from labdb.readers.table_kinds import detect_kind

QUESTION = "copies"

_FEWEST, _MOST_ROWS, _MOST_TABLES = 3, 20_000, 30
_MANY_COLUMNS = 6


def without_copies(tables: Sequence[RawTable], answers: Mapping[str, str]) -> list[RawTable]:
    """Where the codes do not tell that two rows are one test, the user is asked."""
    alike: dict[tuple[str, ...], dict[RawTable, list[RawColumn]]] = defaultdict(dict)
    settled = {}
    for table in sorted(tables, key=lambda each: -len(each.rows)) if len(tables) > 1 else ():
        if table.blocks and not table.problems and len(table.rows) <= _MOST_ROWS and (own := _results(table)):
            others = alike[tuple(name_for(each) or each.header for each in own)]
            for other, known in list(others.items())[-_MOST_TABLES:]:
                if (
                    not _share_codes(table, other)
                    and (rows := _repeated(own, known, _shared(table, other, own))).any()
                ):
                    settled[table] = _asked(table, other, rows, answers.get(QUESTION))
                    break
            others[table] = own
    return [kept for table in tables if len((kept := settled.get(table, table)).rows)] or list(tables)


def _results(table: RawTable) -> list[RawColumn]:
    """Where labdb knows no result, any column of numbers may be it."""
    numeric = list(filter(decimals.is_numeric, table.columns))
    kind = KINDS.get(detect_kind(table, table.columns, Hints()), GENERAL)
    results = [each for each in numeric if name_for(each) in kind.outcomes or units.is_vickers(each.unit)]
    return sorted(results, key=lambda each: name_for(each) not in kind.outcomes)[:1] or numeric


def _share_codes(table: RawTable, other: RawTable) -> bool:
    own, others = column_for(table, "specimen"), column_for(other, "specimen")
    return bool(own and others and own.cells.isin(others.cells).mean() > 0.5)


def _shared(table: RawTable, other: RawTable, results: list[RawColumn]) -> list[tuple[RawColumn, RawColumn]]:
    """The columns that both have. There are none unless the results are among them."""
    theirs = {each.header: each for each in other.columns}
    if any(each.header not in theirs for each in results):
        return []
    return [(each, theirs[each.header]) for each in table.columns if each.header in theirs and each.path]


def _agree_throughout(shared: list[tuple[RawColumn, RawColumn]]) -> bool:
    """Whether most rows are the other table's in all the many columns that both have."""
    if len(shared) < _MANY_COLUMNS:
        return False
    own, known = (set(zip(*(each.cells for each in side), strict=True)) for side in zip(*shared, strict=True))
    return 2 * len(own & known) > len(own)


def _repeated(
    columns: list[RawColumn], others: list[RawColumn], shared: list[tuple[RawColumn, RawColumn]]
) -> Mask:
    """The rows that the other table has too, if they are most of them and too many for chance."""
    own, known = _rows(columns), _rows(others)
    found = set(filter(any, own)) & set(known)
    is_likely = len(found) >= _FEWEST and 2 * len(found) >= len(set(own))
    if is_likely and not _agree_throughout(shared):
        in_order = {row for run in _runs(own) & _runs(known) for row in run}
        is_likely = 2 * len(in_order) > len(found) or (
            len(columns) == 1 and _are_rare(np.ravel(list(found)), np.ravel(own), np.ravel(known))
        )
    return np.array([is_likely and row in found for row in own])


def _rows(columns: list[RawColumn]) -> list[tuple[float, ...]]:
    return list(zip(*(np.nan_to_num(numbers_of(each)).tolist() for each in columns), strict=True))


def _runs(rows: list[tuple[float, ...]]) -> set[tuple[tuple[float, ...], ...]]:
    """Each three different rows that follow one another."""
    return {run for run in zip(rows, rows[1:], rows[2:], strict=False) if len(set(run)) == len(run)}


def _are_rare(found: Floats, own: Floats, known: Floats) -> bool:
    """Whole numbers in a narrow range meet by chance, and then meet as often when moved by one."""
    step = np.diff(np.union1d(own, known)).min()
    moved = np.isin(np.round(np.unique(own) / step + 1, 3), np.round(known / step, 3))
    return bool(len(found) > _FEWEST and 4 * moved.sum() <= len(found))


def _asked(table: RawTable, other: RawTable, rows: Mask, answer: str | None) -> RawTable:
    seen = f"{rows.sum()} of the {len(rows)} results in {quoted(_place(table))} stand in {quoted(_place(other))} too."
    readings = {"once": Reading("Take those tests once", lambda: only_rows(table, ~rows))}
    settled, is_settled = settle(table, QUESTION, Proposal(seen, readings, "They are other tests"), answer)
    if is_settled:
        return settled
    *problems, asked = settled.problems
    once, twice = asked.answers
    aside = [
        Remedy(f"Set aside {quoted(place)}", {"skip": [place]}) for place in (_place(table), _place(other))
    ]
    # In a copy of the same shape, a row that differs was corrected, and is no further test.
    is_copy = (len(table.rows), table.written_headers) == (len(other.rows), other.written_headers)
    is_corrected = is_copy and not rows.all()
    ways = (*reversed(aside), once) if is_corrected else (once, *aside)
    return replace(settled, problems=(*problems, replace(asked, answers=(*ways, twice))))


def _place(table: RawTable) -> str:
    return reference(table.sheet, table.area)
