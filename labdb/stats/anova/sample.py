"""The data of one analysis as arrays, on the scale that is analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labdb.core.arrays import Floats, Mask
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.stats.cells import Cells, Codes, Grouping
from labdb.stats.logarithms import PLAIN_SCALE, positive

_SQUARABLE = (1e-70, 1e70)


@dataclass(frozen=True)
class Sample:
    """The rows of one ANOVA, with the part that each column plays."""

    data: Dataset
    response: str
    factors: tuple[str, ...]
    blocks: tuple[str, ...]
    log: bool
    levels: Mapping[str, Sequence[str]]
    """Of each factor, and then of each block."""
    origin: float
    values: Floats
    """The response minus `origin`, which keeps the digits of data such as 1000000.4."""
    covariates: Mapping[str, Floats]
    """Each minus its mean."""
    cells: Cells
    """By factors and blocks. Its columns are the covariates, and then the response."""
    treatments: Grouping
    """By factors alone."""
    inner_ss: Floats | None
    """The sum of squares behind each row, where rows are published means."""
    noise: float
    """Scatter below this is rounding error."""

    @classmethod
    def of(
        cls,
        data: Dataset,
        response: str,
        factors: tuple[str, ...],
        blocks: tuple[str, ...],
        covariates: Sequence[str],
        log: bool,
    ) -> "Sample":
        spread = data.spread
        if spread and log:
            message = "Logarithms need single values, not published means."
            raise InputError(message, code="log of means", remedies=[PLAIN_SCALE])
        categories = {name: data.frame[name].cat for name in (*factors, *blocks)}
        codes = [column.codes.to_numpy() for column in categories.values()]
        weights = None if spread is None else spread.counts
        grouping = Grouping.of(codes, weights, len(data.frame))
        treatments = Grouping.of(codes[: len(factors)], weights, len(data.frame)) if blocks else grouping

        results = _numbers(data, response)
        if log:
            results = np.log(positive(data, response))
        origin = float(np.average(results, weights=weights))
        values = results - origin
        measured = {name: _numbers(data, name) for name in covariates}
        centred = {name: column - np.average(column, weights=weights) for name, column in measured.items()}
        cells = Cells.of(grouping, [*centred.values(), values])
        inner_ss = None if spread is None else spread.ss
        if inner_ss is not None:
            cells = cells.with_scatter(float(inner_ss.sum()))
        levels = {name: list(column.categories) for name, column in categories.items()}
        noise = 1e-15 * abs(origin) + 1e-13 * float(np.ptp(values))
        return cls(
            data, response, factors, blocks, log, levels, origin, values, centred, cells, treatments, inner_ss, noise
        )  # fmt: skip

    def only(self, rows: Mask) -> "Sample":
        """Some of the single results."""
        specimens = None if self.data.specimens is None else self.data.specimens[rows]
        data = replace(self.data, frame=self.data.frame[rows], specimens=specimens)
        return Sample.of(data, self.response, self.factors, self.blocks, list(self.covariates), self.log)

    def on_the_other_scale(self) -> "Sample":
        return Sample.of(
            self.data, self.response, self.factors, self.blocks, list(self.covariates), not self.log
        )

    def with_covariates(self, further: Mapping[str, Floats]) -> "Sample":
        covariates = {**self.covariates, **further}
        cells = Cells.of(self.cells.grouping, [*covariates.values(), self.values])
        if self.inner_ss is not None:
            cells = cells.with_scatter(float(self.inner_ss.sum()))
        return replace(self, covariates=covariates, cells=cells)

    @property
    def n(self) -> int:
        return int(self.treatments.counts.sum())

    @property
    def is_summary(self) -> bool:
        return self.inner_ss is not None

    def combinations(self, factors: Sequence[str]) -> Grouping:
        """The treatments, grouped by some of the factors."""
        columns = [self.treatments.codes[:, self.factors.index(name)] for name in factors]
        return Grouping.of(columns, self.treatments.counts, len(self.treatments.counts))

    def labels(self, factors: Sequence[str], codes: Sequence[int] | Codes) -> dict[str, str]:
        return {name: self.levels[name][code] for name, code in zip(factors, codes, strict=True)}

    def describe(self, factors: Sequence[str], codes: Sequence[int] | Codes) -> str:
        """`adhesive = A with overlap = 20`."""
        return " with ".join(f"{name} = {level}" for name, level in self.labels(factors, codes).items())


def _numbers(data: Dataset, name: str) -> Floats:
    values = data.frame[name].to_numpy(dtype=np.float64)
    largest = max(values.max(), -values.min())
    if largest and not _SQUARABLE[0] < largest < _SQUARABLE[1]:
        raise AnalysisError(
            f"Values such as {largest:g} in {quoted(name)} are too extreme. Rescale the column.",
            code="extreme values",
        )
    return values
