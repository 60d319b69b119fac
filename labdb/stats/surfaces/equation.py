"""A fitted model as an equation in natural units."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.wording import exact
from labdb.stats.design.factors import CategoricalFactor, Factor, Value, numeric
from labdb.stats.design.terms import Column, Design, degree_of, enclosed, raised
from labdb.stats.surfaces.surface import Surface

# Typed in, the text gives the fitted values to this share of their standard deviation.
_TEXT_ACCURACY = 1e-5


@dataclass(frozen=True)
class EquationTerm:
    """`coefficient` times each factor to its power, where the factors named in `levels` are at those.

    Numeric factors have levels only in the term of the centre points.
    """

    powers: dict[str, int]
    levels: dict[str, Value]
    coefficient: float
    standard_error: float
    low: float
    high: float

    @property
    def label(self) -> str:
        powers = [raised(name, power) if power > 1 else enclosed(name) for name, power in self.powers.items()]
        return "·".join([*powers, *(f"[{name} = {exact(level)}]" for name, level in self.levels.items())])


def natural_equation(surface: Surface) -> tuple[EquationTerm, ...]:
    """Each categorical factor's first level is the reference, which needs no term. Blocks are averaged."""
    terms = []
    middles = {centre.name: centre.middle for centre in surface.centres}
    for monomial, row in multiplied_out(surface.model, [0, *surface.own_columns]):
        powers: dict[str, int] = {}
        levels: dict[str, Value] = {}
        for position, index in monomial:
            factor = surface.model.factors[position]
            if factor.name in middles:
                levels |= middles[factor.name]
            elif isinstance(factor, CategoricalFactor):
                levels[factor.name] = factor.levels[index]
            else:
                powers[factor.name] = index
        value, error = math.fsum(row * surface.fit.coefficients), float(surface.fit.standard_errors(row))
        margin = float(surface.fit.margins(row[None], surface.alpha)[0])
        terms.append(EquationTerm(powers, levels, value, error, value - margin, value + margin))
    # The term of the centre points comes last, where squares do.
    return tuple(sorted(terms, key=lambda term: term.levels in middles.values()))


def multiplied_out(model: Design, columns: Sequence[int]) -> list[tuple[Column, Floats]]:
    """Each product of natural powers and levels, with what every coded coefficient gives to it."""
    tables = [basis.natural() for basis in model.bases]
    rows: dict[Column, Floats] = defaultdict(lambda: np.zeros(len(model.columns)))
    for number in columns:
        column = model.columns[number]
        parts = [
            [(at, index, weight) for index, weight in enumerate(tables[at][:, function]) if weight]
            for at, function in column
        ]
        for picks in product(*parts):
            monomial = tuple((at, index) for at, index, _ in picks if index)
            rows[monomial][number] += math.prod(weight for _, _, weight in picks)

    def order(monomial: Column) -> tuple[int, int, Column]:
        term = tuple((at, 1 if isinstance(model.factors[at], CategoricalFactor) else i) for at, i in monomial)
        return degree_of(term), -len(monomial), monomial

    return [(monomial, rows[monomial]) for monomial in sorted(rows, key=order)]


def equation_text(surface: Surface, equation: Sequence[EquationTerm]) -> str:
    spread = math.sqrt(surface.fit.total_ss / len(surface.fit.residuals))
    left = f"log10({surface.response})" if surface.log else surface.response
    return f"{left} = {sum_text(equation, surface.factors, _TEXT_ACCURACY * spread)}"


def sum_text(equation: Sequence[EquationTerm], factors: Sequence[Factor], accuracy: float) -> str:
    """The sum of the terms, with the digits that give it to this accuracy throughout the factors' ranges."""
    reach = {factor.name: max(abs(factor.low), abs(factor.high)) for factor in numeric(factors)}
    pieces = []
    for term in equation:
        largest = math.prod(reach[name] ** power for name, power in term.powers.items())
        number = _rounded_within(abs(term.coefficient), accuracy / len(equation) / largest)
        sign = "−" if term.coefficient < 0 and number != "0" else "+"
        pieces.append(f"{sign} {number}·{term.label}".removesuffix("·"))
    text = " ".join(pieces)
    return text[0].strip("+") + text[2:]


def _rounded_within(size: float, allowance: float) -> str:
    """A size with as few digits as keep it within the allowance."""
    if size <= allowance:
        return "0"
    texts = (f"{size:.{digits}g}" for digits in range(4, 18))
    return repr(next(value for value in map(float, texts) if abs(value - size) <= allowance)).removesuffix(
        ".0"
    )
