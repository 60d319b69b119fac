"""The variance components of a gauge study, by the analysis of variance of unweighted cell means.

For a balanced study that is the usual ANOVA method. The intervals are generalised confidence intervals.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, Grouping
from labdb.stats.quality.indices import Estimate

PART, OPERATOR, INTERACTION, REPEATABILITY = "part", "operator", "part × operator", "repeatability"
REPRODUCIBILITY, GAUGE, TOTAL = "reproducibility", "gauge", "total"
POOLING_ALPHA = 0.25

_DRAWS = 4096
# Multiples of these roots fill a cube evenly, so the intervals need no random numbers.
_ROOTS = {PART: 2**0.5, OPERATOR: 3**0.5, INTERACTION: 7**0.5, REPEATABILITY: 11**0.5}


@dataclass(frozen=True)
class Line:
    """A source's line of the ANOVA. Its mean square estimates that of `against`, plus `times` its own variance."""

    source: str
    df: int
    ms: float
    against: str | None = None
    times: float = 1


@dataclass(frozen=True)
class GaugeModel:
    lines: Mapping[str, Line]

    @classmethod
    def of(cls, *lines: Line) -> "GaugeModel":
        return cls({line.source: line for line in lines if line.df > 0})

    def test(self, source: str) -> tuple[float, float] | None:
        """F and p, where the source has a line to be tested against."""
        line = self.lines.get(source)
        if not (line and line.against and (error := self.lines[line.against]).ms > 0):
            return None
        f = line.ms / error.ms
        return f, float(special.fdtrc(line.df, error.df, f))

    def pooled(self) -> "GaugeModel":
        """With the interaction counted as repeatability."""
        errors = [self.lines[name] for name in (INTERACTION, REPEATABILITY) if name in self.lines]
        df = sum(line.df for line in errors)
        return GaugeModel.of(
            *(replace(self.lines[name], against=REPEATABILITY) for name in (PART, OPERATOR)),
            Line(REPEATABILITY, df, sum(line.df * line.ms for line in errors) / df),
        )

    def variances(self) -> dict[str, float]:
        """Of each source and of their sums. A negative estimate counts as zero."""
        own = self._solved({name: np.array(line.ms) for name, line in self.lines.items()})
        own = {name: np.maximum(value, 0) for name, value in own.items()}
        return {name: float(value) for name, value in _with_sums(own).items()}

    def intervals(self, alpha: float) -> tuple[dict[str, tuple[float, float]], tuple[float, float]]:
        """Those of the `variances`, and that of the gauge's share of the total variance."""
        draws = _with_sums(
            self._solved({name: line.ms * _pivots(name, line.df) for name, line in self.lines.items()})
        )
        draws = {name: np.maximum(values, 0) for name, values in draws.items()}

        def ends(values: Floats) -> Floats:
            return np.asarray(np.quantile(values, [alpha / 2, 1 - alpha / 2]))

        def share(name: str) -> Floats:
            return ends(draws[name] / np.maximum(draws[name] + draws[PART], np.finfo(float).tiny))

        found, error = {name: ends(values) for name, values in draws.items()}, self.lines[REPEATABILITY]
        limits = np.asarray(special.chdtri(error.df, [alpha / 2, 1 - alpha / 2]), np.float64)
        found[REPEATABILITY] = error.ms * error.df / limits
        # Cutting each draw off at the repeatability, and not the ends, would lift the lower end too far.
        found[GAUGE] = np.maximum(found[GAUGE] if REPRODUCIBILITY in found else 0, found[REPEATABILITY])
        low, high = np.maximum(share(GAUGE), share(REPEATABILITY)).tolist()
        return {name: (float(each[0]), float(each[1])) for name, each in found.items()}, (low, high)

    def _solved(self, squares: Mapping[str, Floats]) -> dict[str, Floats]:
        return {
            name: (squares[name] - (squares[line.against] if line.against else 0)) / line.times
            for name, line in self.lines.items()
        }


def around(value: float, ends: tuple[float, float]) -> Estimate:
    """An estimate that was pooled or cut off at zero may lie outside its interval, which is then widened."""
    return Estimate(value, min(ends[0], value), max(ends[1], value))


def crossed_model(values: Floats, parts: Codes, operators: Codes) -> GaugeModel:
    """Operators measure the same parts. Each is adjusted for the other, so that some cells may be empty."""
    cells = Grouping.of([parts, operators])
    means, (part_of, operator_of) = cells.means(values), cells.codes.T
    by_part, by_operator = Grouping.of([part_of]), Grouping.of([operator_of])
    part_count, operator_count = len(by_part.counts), len(by_operator.counts)
    deviations = means - by_part.means(means)[part_of]
    effects = np.linalg.lstsq(_information(cells), by_operator.sums(deviations), rcond=1e-10)[0][operator_of]
    residual = float(by_part.squares(means - effects).sum())
    size, repeatability = _harmonic(cells), _repeatability(cells, values)

    def main(source: str, levels: int, others: Grouping) -> Line:
        gain = max(float(others.squares(means).sum()) - residual, 0)
        times = size * (len(means) - len(others.counts)) / (levels - 1)
        return Line(source, levels - 1, size * gain / (levels - 1), INTERACTION, times)

    df = len(means) - part_count - operator_count + 1
    return GaugeModel.of(
        main(PART, part_count, by_operator),
        main(OPERATOR, operator_count, by_part),
        Line(INTERACTION, df, size * residual / df, REPEATABILITY, size),
        repeatability,
    )


def is_crossed(parts: Codes, operators: Codes) -> bool:
    """Whether shared parts link all operators, with a cell to spare for the interaction."""
    cells = Grouping.of([parts, operators])
    part_count, operator_count = (cells.codes.max(axis=0) + 1).tolist()
    is_linked = np.linalg.matrix_rank(_information(cells), tol=1e-8) == operator_count - 1
    return bool(is_linked and len(cells.counts) >= part_count + operator_count)


def nested_model(values: Floats, parts: Codes, operators: Codes) -> GaugeModel:
    """Each operator has parts of their own, whatever their numbers. There may be only one operator."""
    cells = Grouping.of([parts, operators])
    means, by_operator = cells.means(values), Grouping.of([cells.codes[:, 1]])
    size, count = _harmonic(cells), len(by_operator.counts)
    df, times = len(means) - count, size * _harmonic(by_operator)
    between = float(by_operator.means(means).var(ddof=1)) if count > 1 else 0
    return GaugeModel.of(
        Line(OPERATOR, count - 1, times * between, PART, times),
        Line(PART, df, size * float(by_operator.squares(means).sum()) / df, REPEATABILITY, size),
        _repeatability(cells, values),
    )


def _information(cells: Grouping) -> Floats:
    """The normal equations of the operators' effects, once the parts' are taken out."""
    filled = np.zeros(cells.codes.max(axis=0) + 1)
    filled[tuple(cells.codes.T)] = 1
    return np.asarray(np.diag(filled.sum(axis=0)) - filled.T @ (filled / filled.sum(axis=1, keepdims=True)))


def _harmonic(groups: Grouping) -> float:
    return 1 / float(np.mean(1 / groups.counts))


def _repeatability(cells: Grouping, values: Floats) -> Line:
    df = len(values) - len(cells.counts)
    return Line(REPEATABILITY, df, float(cells.squares(values).sum()) / df if df else math.nan)


def _with_sums(own: Mapping[str, Floats]) -> dict[str, Floats]:
    of_operators = [own[name] for name in (OPERATOR, INTERACTION) if name in own]
    sums = {REPRODUCIBILITY: np.sum(of_operators, axis=0)} if of_operators else {}
    gauge = own[REPEATABILITY] + sums.get(REPRODUCIBILITY, 0)
    return {**own, **sums, GAUGE: gauge, TOTAL: gauge + own[PART]}


@lru_cache(maxsize=64)
def _pivots(source: str, df: int) -> Floats:
    """Values of df/χ², by which a mean square becomes what it may have been estimating."""
    ranks = np.argsort(np.argsort(np.arange(1, _DRAWS + 1) * _ROOTS[source] % 1))
    return np.asarray(df / special.chdtri(df, (ranks + 0.5) / _DRAWS))
