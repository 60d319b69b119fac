"""What is allowed for before anything is tested: blocks, terms that must stay, and a shift for each group."""

from collections.abc import Sequence

import numpy as np

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, group_means
from labdb.stats.mixed.terms import lies_within

_ROUNDING = 1e-9


class Baseline:
    """The constant, some columns, and the levels of some groupings, each numbered from 0 with no gap.

    The levels of the first grouping are never made into columns, so there may be thousands of them.
    """

    def __init__(self, columns: Floats, groupings: Sequence[Codes] = ()) -> None:
        self._groups = groupings[0] if groupings else np.zeros(len(columns), np.intp)
        crossed = [
            np.eye(each.max() + 1)[each] for each in groupings[1:] if not lies_within(self._groups, each)
        ]
        columns = np.hstack([columns, *crossed])
        _, lengths, directions = np.linalg.svd(self._within(columns.T), full_matrices=False)
        self._directions = directions[lengths > _ROUNDING * np.sqrt(len(columns))]
        self.df = len(columns) - (int(self._groups.max()) + 1) - len(self._directions)
        """The degrees of freedom that are left."""

    def remove(self, rows: Floats) -> Floats:
        """What the baseline leaves of each row of values."""
        left = self._within(rows)
        if len(self._directions):
            left -= left @ self._directions.T @ self._directions
        return left

    def _within(self, rows: Floats) -> Floats:
        if not self._groups.any():
            return np.asarray(rows - rows.mean(axis=-1, keepdims=True), np.float64)
        flat = rows.reshape(-1, len(self._groups)).T
        return rows - group_means(flat, self._groups)[self._groups].T.reshape(rows.shape)
