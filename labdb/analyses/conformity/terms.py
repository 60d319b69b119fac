"""The errors that a group's results share, as the user states them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from labdb.analyses.conformity.inputs import Input
from labdb.core import units
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.typed_numbers import is_either_way, is_number, parse_number, size_and_unit
from labdb.core.wording import exact, listed, significant, with_unit

_OF_VALUE = "% of value"


@dataclass(frozen=True)
class Term:
    """One error, which is taken to act alike on all rows that have it."""

    inputs: tuple[Field, ...]
    """One instrument may have measured several."""
    effects: "pd.Series[float]"
    """In each row, the result's change for an error of one standard uncertainty."""
    given: "pd.Series[str]"
    """That uncertainty in words, with where it is from. Empty in a row that has none."""

    @property
    def label(self) -> str:
        return listed(each.label for each in self.inputs)


def stated_terms(table: Table, inputs: Mapping[str, Input], stated: Mapping[str, str]) -> list[Term]:
    """A term for each uncertainty that is stated. `inputs` begins with the result."""
    terms: dict[str, Term] = {}
    for name, text in stated.items():
        column = table.require(name)
        if column.name not in inputs:
            result, *others = (each.field.label for each in inputs.values())
            way = f"is worked out from {listed(others)}" if others else "is stated, and not worked out"
            raise InputError(
                f"The {result} {way}, so an uncertainty of the {column.label} would change nothing. "
                f"Give that of {listed([*others, f'the {result} itself'], 'or')}.",
                code="not an input",
            )
        if column.name in terms:
            raise InputError(f"The uncertainty of {column.label} is given twice.", code="named twice")
        own = inputs[column.name]
        size, unit = _read(name, text, column)
        if unit == _OF_VALUE:
            effects, unit = relative_effects(table, own) * size / 100, "%"
        else:
            effects = own.slopes * size * units.scale(unit, own.field.unit)
        terms[column.name] = Term(
            (own.field,), effects, pd.Series(with_unit(size, unit), effects.index, "str")
        )
    return list(terms.values())


def relative_effects(table: Table, own: Input) -> "pd.Series[float]":
    """The result's change in each row, for a change of an input by its own size."""
    return (own.slopes * table.numbers(own.field)).mask(own.slopes == 0, 0)


def _read(name: str, text: str, column: Field) -> tuple[float, str | None]:
    """The size and the unit of `0.5%`, `0.1 mm` or `0.1`, which is in the column's unit."""
    number, unit = size_and_unit(text.strip())
    noun, in_unit = (
        f"uncertainty of {column.label}",
        f"in {column.unit}" if column.unit else "as a plain number",
    )
    if not is_number(number) or (size := parse_number(number, noun)) < 0:
        raise InputError(
            f"The {noun} must be a number of at least 0, not {quoted(text)}.", code="bad uncertainty"
        )
    if is_either_way(text):
        meanings = {"a tolerance": math.sqrt(3), "expanded, with k = 2": 2, "a standard uncertainty": 1}
        raise InputError(
            f"The {noun} must be a standard one, and {quoted(text)} can mean several things.",
            code="unclear uncertainty",
            remedies=[
                Remedy(
                    f"It is {meaning}",
                    {"uncertainty": {name: f"{significant(size / by)} {unit or ''}".strip()}},
                )
                for meaning, by in meanings.items()
            ],
        )
    if unit == "%" == column.unit:
        raise InputError(
            f"The {column.label} is in % itself, so an uncertainty of {exact(size)} % can mean two things.",
            code="unclear uncertainty",
            remedies=[
                Remedy(f"{exact(size)} percentage points", {"uncertainty": {name: exact(size)}}),
                Remedy(f"{exact(size)} % of each value", {"uncertainty": {name: exact(size) + _OF_VALUE}}),
            ],
        )
    if unit in ("%", _OF_VALUE):
        if column.unit not in units.WITHOUT_ZERO:
            return size, _OF_VALUE
    elif units.convertible(unit := units.normalise(unit) or column.unit, column.unit):
        return size, unit
    raise InputError(f"{quoted(text)} is no {noun}. Give it {in_unit}.", code="bad uncertainty")
