"""One test on several rows, as when it was stopped and went on, or was begun again: its code is merged down them."""

import numpy as np

from labdb.catalogue import GENERAL, KINDS
from labdb.catalogue.detection import Hints
from labdb.core.arrays import Mask
from labdb.core.wording import listed, plural
from labdb.readers import decimals
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import column_for, is_filled, name_for, only_rows
from labdb.readers.raw import RawTable
from labdb.readers.table_kinds import detect_kind


def propose(table: RawTable) -> Proposal | None:
    if not table.merged_down or table.is_turned:
        return None
    kind = KINDS.get(detect_kind(table, table.columns, Hints()), GENERAL)
    codes = column_for(table, "specimen")
    results = [each for each in table.columns if name_for(each) in kind.outcomes]
    results = results or list(filter(decimals.is_numeric, table.columns))
    if not (codes and results):
        return None
    further = np.all([_are_merged_up(table, each) for each in (codes, *results)], axis=0)
    again = _are_merged_up(table, codes) & ~further
    # A specimen breaks once. Where most codes have several results, they name series.
    if not (kind.is_destructive or kind.name == "fatigue") or 4 * again.sum() > codes.cells.nunique():
        again[:] = False
    if not (rows := table.rows[further | again].tolist()):
        return None
    first = Reading("That is one test: read only its first row", lambda: only_rows(table, ~(further | again)))
    readings = {"skip": first}
    if again.any():
        is_last = ~further
        is_last[~further] = ~np.append(again[~further][1:], False)
        last = Reading("That is one test: read only its last result", lambda: only_rows(table, is_last))
        readings = {"last": last, **readings}
    seen = f"The code of the row above is merged into {plural('row', len(rows))} {listed(rows)}."
    return Proposal(seen, readings, "Each row is a test", row=rows[0])


def _are_merged_up(table: RawTable, column: RawColumn) -> Mask:
    areas = (area for area in table.merged_down if area.left == column.position)
    rows = [row + 1 for area in areas for row in range(area.top + 1, area.bottom + 1)]
    return np.asarray(table.rows.isin(rows) & is_filled(column))
