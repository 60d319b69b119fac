"""Reduce the rows to one line for each combination of levels. Only this step grows with the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from labdb.core.arrays import Floats

Codes = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Grouping:
    """Rows sorted into the combinations of levels that occur."""

    index: Codes
    """The group of each row."""
    codes: Codes
    """The level numbers of each group, with a column for each category."""
    counts: Floats
    weights: Floats | None = None
    """How many specimens each row stands for, where rows are published means."""

    @classmethod
    def of(cls, categories: Sequence[Codes], weights: Floats | None = None, rows: int = 0) -> "Grouping":
        """With no categories, there is one group of so many `rows`."""
        key = np.zeros(len(categories[0]) if categories else rows, dtype=np.int64)
        for codes in categories:
            if key.max() > 2**31:  # Renumber before the key can overflow.
                key = pd.factorize(key, sort=True)[0]
            key = key * (int(codes.max()) + 1) + codes
        index, distinct = pd.factorize(key, sort=True)
        examples = np.empty(len(distinct), dtype=np.intp)
        examples[index] = np.arange(len(index))
        levels = np.array([codes[examples] for codes in categories], np.intp).reshape(-1, len(examples)).T
        return cls(index, levels, np.bincount(index, weights).astype(np.float64), weights)

    def sums(self, values: Floats) -> Floats:
        weighted = values if self.weights is None else values * self.weights
        return np.bincount(self.index, weighted).astype(np.float64)

    def means(self, values: Floats) -> Floats:
        """A second pass removes the rounding error of the first."""
        rough = self.sums(values) / self.counts
        return rough + self.sums(values - rough[self.index]) / self.counts

    def medians(self, values: Floats) -> Floats:
        return np.asarray(pd.Series(values, copy=False).groupby(self.index).median(), dtype=np.float64)

    def squares(self, values: Floats) -> Floats:
        """The sum of squares about each group's mean."""
        return self.sums((values - self.means(values)[self.index]) ** 2)

    def variances(self, values: Floats, inner_ss: Floats | None = None) -> Floats:
        """NaN for a single result. `inner_ss` is the sum of squares that each published mean hides."""
        ss = self.squares(values) + (0 if inner_ss is None else np.bincount(self.index, inner_ss))
        return ss / np.where(self.counts > 1, self.counts - 1, np.nan)


@dataclass(frozen=True)
class Cells:
    """All that least squares needs to know about some columns of numbers."""

    grouping: Grouping
    means: Floats
    """A row for each cell, and a column for each column of numbers."""
    within: Floats
    """A few rows with the same sums of squares and products as the deviations from the cell means."""

    @classmethod
    def of(cls, grouping: Grouping, columns: Sequence[Floats]) -> "Cells":
        means = [grouping.means(column) for column in columns]
        deviations = np.column_stack(
            [column - mean[grouping.index] for column, mean in zip(columns, means, strict=True)]
        )
        if grouping.weights is not None:
            deviations *= np.sqrt(grouping.weights)[:, None]
        return cls(grouping, np.column_stack(means), np.asarray(np.linalg.qr(deviations, mode="r")))

    def with_scatter(self, ss: float) -> "Cells":
        """Add a sum of squares within the cells to the last column."""
        row = np.zeros(self.within.shape[1])
        row[-1] = np.sqrt(ss)
        return replace(self, within=np.vstack([self.within, row]))

    def problem(self, coded: Floats) -> Floats:
        """`coded` and the columns side by side, with the cross-products of the full matrix of all rows."""
        between = np.hstack([coded, self.means]) * np.sqrt(self.grouping.counts)[:, None]
        within = np.hstack([np.zeros((len(self.within), coded.shape[1])), self.within])
        return np.vstack([between, within])


def group_means(columns: Floats, groups: Codes) -> Floats:
    """A row for each group."""
    order, counts = np.argsort(groups, kind="stable"), np.bincount(groups)
    return np.asarray(
        np.add.reduceat(columns[order], np.cumsum(counts) - counts) / counts[:, None], np.float64
    )
