"""The mean at each ageing time with its error, and ratios of such means."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, Grouping
from labdb.stats.mixed.model import MixedModel
from labdb.stats.ratios import fieller

# In weighting a curve, the scatter at the other times counts as so many degrees of freedom.
_BORROWED_DF = 4
# Joints that have nearly fallen apart scatter more than in proportion to what is left of them.
_LEAST_SHARE = 0.1


@dataclass(frozen=True)
class Ratio:
    """`low` and `high` are None where the scatter is unknown, or the ratio has no bound."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Difference:
    value: float
    standard_error: float
    df: float

    @property
    def p(self) -> float:
        return float(2 * special.stdtr(self.df, -abs(self.value) / self.standard_error))

    def margin(self, alpha: float) -> float:
        return float(special.stdtrit(self.df, 1 - alpha / 2)) * self.standard_error


@dataclass(frozen=True)
class CellMeans:
    """A cell holds the results of one group at one time. Cells are known by their numbers."""

    values: Floats
    counts: Floats
    covariance: Floats
    """Of `values`. The variance of a single independent result is NaN."""
    model: MixedModel | None = None
    """Where cells share panels. It is of each result over its cell's `scales`."""
    scales: Floats | None = None

    @classmethod
    def independent(cls, cells: Grouping, results: Floats, inner_ss: Floats | None = None) -> "CellMeans":
        """Each cell has its own scatter, since ageing often widens it."""
        return cls(
            cells.means(results), cells.counts, np.diag(cells.variances(results, inner_ss) / cells.counts)
        )

    @classmethod
    def of_panels(cls, cells: Grouping, results: Floats, terms: Mapping[str, Codes]) -> "CellMeans":
        """For panels that were shared out over the times. A strong one is stronger by the same share at each."""
        plain = cells.means(results)
        scales = np.maximum(plain, _LEAST_SHARE * plain.max())
        design = np.eye(len(plain))[cells.index]
        model = MixedModel.of(design, results / scales[cells.index], terms)
        root = model.root * scales[:, None]
        return cls(np.maximum(model.coefficients * scales, 0), cells.counts, root @ root.T, model, scales)

    def _variance(self, cells: Sequence[int], weights: Sequence[float]) -> tuple[float, float]:
        """Of a weighted sum of means, with its degrees of freedom: Welch's, or Kenward and Roger's."""
        own, where = np.unique(cells, return_inverse=True)
        summed = np.bincount(where, weights)
        own, summed = own[summed != 0], summed[summed != 0]
        covariance = self.covariance[np.ix_(own, own)]
        variance = float(summed @ covariance @ summed)
        if not variance > 0:
            return math.nan, math.nan
        if self.model is None or self.scales is None:
            parts = summed**2 * np.diag(covariance)
            return variance, variance**2 / float(np.sum(parts**2 / (self.counts[own] - 1)))
        row = np.zeros((1, len(self.values)))
        row[0, own] = summed * self.scales[own]
        return variance, float(self.model.df_of(row)[0])

    def ratio(self, aged: int, control: int, alpha: float) -> Ratio:
        """The aged mean over its control's, with Fieller's interval."""
        top, bottom = self.values[[aged, control]].tolist()
        value = top / bottom
        _, df = self._variance([aged, control], [1, -value])
        covariance = self.covariance[np.ix_([aged, control], [aged, control])]
        ends = fieller(top, bottom, covariance, df, alpha)
        return Ratio(value, max(ends[0], 0), ends[1]) if ends else Ratio(value, None, None)

    def difference(self, first: tuple[int, int], second: tuple[int, int]) -> Difference | None:
        """Of two ratios, each an aged cell and its control, by the delta method. They may share the control."""
        cells, weights, value = [*first, *second], list[float](), 0.0
        for (aged, control), sign in ((first, 1), (second, -1)):
            top, bottom = self.values[[aged, control]].tolist()
            value += sign * top / bottom
            weights += [sign / bottom, -sign * top / bottom**2]
        variance, df = self._variance(cells, weights)
        return None if math.isnan(variance) else Difference(value, math.sqrt(variance), df)

    def for_curve(self, cells: Sequence[int]) -> tuple[Floats, float]:
        """The covariance by which to weight these means, the control first, and its degrees of freedom.

        Three results that happen to agree must not pin a curve. So each cell's variance is drawn towards
        that of them all, taken in proportion to its mean.
        """
        own = np.asarray(cells)
        covariance, values, counts = self.covariance[np.ix_(own, own)], self.values[own], self.counts[own]
        if self.model:
            return covariance, self._variance([cells[-1], cells[0]], [1, -values[-1] / values[0]])[1]
        df, sizes = counts - 1, np.maximum(values, _LEAST_SHARE * values[0])
        ss = np.nan_to_num(np.diag(covariance)) * counts * df
        pooled = np.sum(ss / sizes) / df.sum() * sizes
        variances = (ss + _BORROWED_DF * pooled) / (df + _BORROWED_DF)
        # Every retention rests on the control, so it is never taken as surer than its own scatter says.
        variances[0] = max(variances[0], ss[0] / max(df[0], 1))
        return np.diag(variances / counts), min(df.sum(), df.mean() + _BORROWED_DF)
