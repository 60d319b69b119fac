"""Point out a result whose decimal point seems to have slipped."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from labdb.catalogue import KINDS, SPECIMEN_COLUMNS, TEST_COLUMNS
from labdb.core.errors import Problem
from labdb.core.units import counts_cycles
from labdb.readers.columns import RawColumn
from labdb.readers.raw import RawTable
from labdb.workflows.importing.report import ItemReport

# Lives scatter by more than ten, and a test's modes are no neighbours of each other.
_RESULTS = {
    name
    for kind in KINDS.values()
    for name, column in kind.results.items()
    if column.field.role == "result" and name != "cycles" and not kind.has_unlike_readings
}
_CONDITIONS = {"kind", "series"} | {
    name
    for columns in (SPECIMEN_COLUMNS, TEST_COLUMNS, *(kind.results for kind in KINDS.values()))
    for name, column in columns.items()
    if column.field.role == "condition"
}
# In decades: how far a slip is from the nearest other result, and how nearly it is among them once it is put right.
_GAP, _SLACK = np.log10(3.5), np.log10(1.25)
_FEWEST_NEIGHBOURS = 4
# How a study's own quantity scatters is not known, so that takes more to show.
_FEWEST_OF_A_VARIABLE = 8
_MOST_SLIPPED = 0.1
_MOST_TOLD = 10


def slipped_points(raw: RawTable, item: ItemReport) -> Iterator[Problem]:
    """Warnings of results that are a power of ten off all the table's others, or all those of their conditions."""
    results: list[tuple[RawColumn, int]] = []
    conditions = []
    for column, use in zip(raw.columns, item.columns, strict=False):
        is_own = use.stored_as in ("variable", "new variable")
        if use.name in _RESULTS and not is_own:
            results.append((column, _FEWEST_NEIGHBOURS))
        elif is_own or use.name in _CONDITIONS:
            codes, levels = pd.factorize(column.cells)
            if 2 * len(levels) <= len(codes):
                conditions.append(codes)
            elif use.type == "number" and is_own and use.unit and not counts_cycles(use.unit):
                results.append((column, _FEWEST_OF_A_VARIABLE))
    levelled = pd.DataFrame(dict(enumerate(conditions)), raw.rows)
    for column, fewest in results:
        values = raw.parse(column, "number").values.astype(float)
        powers = _slips(values[values > 0].transform(np.log10), levelled, fewest).head(_MOST_TOLD)
        for row, power in zip(powers.index.tolist(), powers, strict=True):
            size = f"{10 ** abs(power):g} times as {'large' if power > 0 else 'small'}"
            yield Problem(
                f"This is about {size} as the results like it.",
                "Check its decimal point and its unit.",
                raw.place,
                row,
                column.header,
                column.cells[row],
                "slipped decimal point",
            )


def _slips(logs: "pd.Series[float]", conditions: pd.DataFrame, fewest: int) -> "pd.Series[float]":
    """By row, the power of ten by which it is off."""
    if not logs.max() - logs.min() > _GAP:
        return logs.head(0)
    conditions = conditions.loc[logs.index]
    found = _far_off(logs, np.zeros(len(logs)), fewest)
    if conditions.empty:
        return found
    # A result whose condition no other has, such as the one untreated joint, may well be far off.
    others = conditions.drop(found.index)
    is_shared = conditions.loc[found.index].isin({name: others[name].unique() for name in others}).all(axis=1)
    within = _far_off(logs, conditions.groupby(list(conditions.columns)).ngroup(), fewest)
    return within.combine_first(found[is_shared])


def _far_off(logs: "pd.Series[float]", groups: Any, fewest: int) -> "pd.Series[float]":
    offsets = logs - logs.groupby(groups).transform("median")
    is_far = offsets.abs() > _GAP
    near = offsets.mask(is_far).groupby(groups)
    low, high, count = (near.transform(each) for each in ("min", "max", "count"))
    powers = offsets.round()
    stands_apart = np.maximum(offsets - high, low - offsets) > np.maximum(_GAP, high - low)
    would_fit = (offsets - powers).between(low - _SLACK, high + _SLACK)
    is_rare = is_far.groupby(groups).transform("sum") <= np.maximum(1, _MOST_SLIPPED * count)
    return powers.where(stands_apart & would_fit & is_rare & (count >= fewest)).dropna()
