"""Whether results that share a level of some column resemble each other, beyond what a model explains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, Grouping, group_means
from labdb.stats.mixed.terms import divides, lies_within

# A resemblance that matters shows in a sample of this size.
_MOST_ROWS = 2000
_MOST_LEVELS = 150
_FEWEST_DF = 3
_MOST_SHARES = 8
# A trend is tested only where the model leaves this share of its column's variance to test it by.
_LEAST_OWN_SHARE = 0.5


@dataclass(frozen=True)
class Scatter:
    ss: float
    df: int

    @property
    def variance(self) -> float:
        return self.ss / self.df

    def beyond(self, smaller: "Scatter") -> "Scatter":
        return Scatter(max(self.ss - smaller.ss, 0), self.df - smaller.df)

    def p_against(self, error: "Scatter") -> float:
        return float(special.fdtrc(self.df, error.df, self.variance / error.variance))


@dataclass(frozen=True)
class Resemblance:
    """The scatter about the model, and about the model with a shift for each level."""

    before: Scatter
    within: Scatter

    @property
    def between(self) -> Scatter:
        return self.before.beyond(self.within)

    @property
    def f(self) -> float:
        return self.between.variance / self.within.variance

    @property
    def p(self) -> float:
        return self.between.p_against(self.within)


@dataclass(frozen=True)
class Known:
    """The results, and the columns that an analysis allows for."""

    values: Floats
    factors: Sequence[Codes]
    blocks: Sequence[Codes]
    """Random terms too."""
    numbers: Sequence[Floats]

    def take(self, rows: Codes) -> "Known":
        factors, blocks = ([_numbered(each[rows]) for each in own] for own in (self.factors, self.blocks))
        return Known(self.values[rows], factors, blocks, [each[rows] for each in self.numbers])

    def of_means(self, panels: Codes) -> "Known":
        """A row for each panel, with its mean. Of what varies within panels, only uneven shares are left."""
        firsts, means = np.unique(panels, return_index=True)[1], Grouping.of([panels]).means
        shares = (
            means((codes == level).astype(float))
            for codes in self.factors
            if not lies_within(panels, codes)
            for level in range(min(codes.max(), _MOST_SHARES))
        )
        return Known(
            means(self.values),
            [_numbered(each[firsts]) for each in self.factors if lies_within(panels, each)],
            [_numbered(each[firsts]) for each in self.blocks if divides(panels, each)],
            [
                each
                for each in (*map(means, self.numbers), *shares)
                if np.ptp(each) > 1e-9 * np.abs(each).max()
            ],
        )

    def resemblance(self, levels: Codes) -> Resemblance | None:
        """The F test of these levels, in the richest model that leaves enough scatter. None if there is no test."""
        known, levels = self._sample(levels)
        for categories, numbers in known._models():
            before = _scatter(known.values, [*categories, *known.blocks], numbers)
            within = _scatter(known.values, [*categories, *known.blocks, levels], numbers)
            if before is None or within is None:
                return None
            if within.df >= _FEWEST_DF:
                has_scatter = within.ss > 1e-12 * np.var(known.values) * len(levels) and before.ss > within.ss
                return Resemblance(before, within) if has_scatter and before.df > within.df else None
        return None

    def undoes_finding(self, levels: Codes, found: Resemblance, alpha: float) -> bool:
        """Whether what was set for whole levels is significant, but not beside the scatter between those."""
        known, levels = self._sample(levels)
        outer = [each for each in known.factors if lies_within(levels, each)]
        inner = [each for each in known.factors if not lies_within(levels, each)]
        lines = [_line(each) for each in known.numbers]
        varying = [each for each in lines if not lies_within(levels, _numbered(each))]
        cells = [Grouping.of(each, rows=len(levels)).index for each in (inner, outer)]
        without = _scatter(known.values, [cells[0], *known.blocks], varying)
        with_them = _scatter(known.values, [*cells, *known.blocks], lines)
        if without is None or with_them is None or not (effects := without.beyond(with_them)).df:
            return False
        return effects.p_against(found.before) < alpha <= effects.p_against(found.between)

    def trends(self, columns: Sequence[Floats]) -> list[float | None]:
        """The p of a straight line in each column, beside the model and the other columns. None if there is no test."""
        rows = _sampled(np.zeros(len(self.values), np.intp))
        known, lines = self.take(rows), [_line(each[rows]) for each in columns]
        return [known._trend(line, [*lines[:at], *lines[at + 1 :]]) for at, line in enumerate(lines)]

    def _trend(self, line: Floats, others: Sequence[Floats]) -> float | None:
        for categories, numbers in self._models():
            groups, rest = [*categories, *self.blocks], [*numbers, *others]
            before, after = _scatter(self.values, groups, rest), _scatter(self.values, groups, [*rest, line])
            own = _scatter(line, groups, rest)
            if before and after and own and after.df >= _FEWEST_DF and after.ss > 0:
                is_own = own.ss > _LEAST_OWN_SHARE * len(line)
                return before.beyond(after).p_against(after) if is_own else None
        return None

    def _sample(self, levels: Codes) -> tuple["Known", Codes]:
        rows = _sampled(levels)
        return self.take(rows), _numbered(levels[rows])

    def _models(self) -> Iterator[tuple[Sequence[Codes], list[Floats]]]:
        """The richest first, since a left-out square or interaction can pass for a batch's shift."""
        cells = Grouping.of(self.factors, rows=len(self.values)).index
        lines = [_line(each) for each in self.numbers]
        squares = [each**2 for each in lines]
        products = [first * second for first, second in combinations(lines, 2)]
        if lines and cells.max() * len(lines) < _MOST_LEVELS:
            products += [line * (cells == cell) for line in lines for cell in range(cells.max())]
        yield [cells], [*lines, *squares, *products]
        if products:
            yield [cells], [*lines, *squares]
        if len(self.factors) > 2:
            yield [Grouping.of(pair).index for pair in combinations(self.factors, 2)], lines
        if len(self.factors) > 1:
            yield self.factors, lines


def _line(numbers: Floats) -> Floats:
    return np.asarray((numbers - numbers.mean()) / (numbers.std() or 1))


def _numbered(codes: Codes | Floats) -> Codes:
    return pd.factorize(codes)[0]


def _sampled(levels: Codes) -> Codes:
    """Whole levels are kept as far as possible, as the resemblance lies within them."""
    generator, count = np.random.default_rng(0), int(levels.max()) + 1
    is_kept = generator.permutation(count) < _MOST_LEVELS
    rows = np.flatnonzero(is_kept[levels])
    return rows if len(rows) <= _MOST_ROWS else np.sort(generator.choice(rows, _MOST_ROWS, replace=False))


def _scatter(values: Floats, categories: Sequence[Codes], numbers: Sequence[Floats]) -> Scatter | None:
    """The scatter about an additive model. None if that is too large for a quick look."""
    *others, largest = sorted(categories, key=np.max)
    if sum(map(np.max, others)) + len(numbers) > 3 * _MOST_LEVELS:
        return None
    indicators = (np.equal.outer(codes, np.arange(codes.max())) for codes in others)
    columns = np.column_stack([*indicators, *numbers, values - values.mean()])
    # The category with the most levels is taken out by its means, which needs no columns.
    means = group_means(columns, largest)
    columns -= means[largest]
    design, residuals = columns[:, :-1], columns[:, -1]
    sizes, directions = np.linalg.eigh(design.T @ design)
    is_real = sizes > 1e-9 * len(values)
    coefficients = directions[:, is_real] @ (residuals @ design @ directions[:, is_real] / sizes[is_real])
    residuals = residuals - design @ coefficients
    return Scatter(float(residuals @ residuals), len(values) - len(means) - int(is_real.sum()))
