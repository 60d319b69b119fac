"""A logistic model as an equation for the logit, in natural units."""

import math
from collections.abc import Sequence

from labdb.stats.design.factors import CategoricalFactor, Value
from labdb.stats.design.terms import Design
from labdb.stats.logistic.model import LogisticModel
from labdb.stats.surfaces.equation import EquationTerm, multiplied_out, sum_text

# Typed in, the text gives the logit to this accuracy.
_TEXT_ACCURACY = 1e-4


def logit_equation(model: LogisticModel) -> tuple[EquationTerm, ...]:
    """Each categorical factor's first level is the reference. A coefficient that has no finite estimate is NaN."""
    terms = []
    for monomial, row in multiplied_out(model.design, range(model.design.size)):
        parts = [(model.design.factors[position], index) for position, index in monomial]
        powers = {each.name: index for each, index in parts if not isinstance(each, CategoricalFactor)}
        levels: dict[str, Value] = {
            each.name: each.levels[index] for each, index in parts if isinstance(each, CategoricalFactor)
        }
        found = model.estimate(row)
        terms.append(
            EquationTerm(powers, levels, found.value, model.standard_error(row), found.low, found.high)
        )
    return tuple(terms)


def logit_text(design: Design, equation: Sequence[EquationTerm], subject: str) -> str | None:
    """None unless every coefficient has an estimate."""
    if any(math.isnan(term.coefficient) for term in equation):
        return None
    return f"logit({subject}) = {sum_text(equation, design.factors, _TEXT_ACCURACY)}"
