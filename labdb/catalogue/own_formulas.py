"""A study's formula columns: from the text that a user writes to steps with a unit, and from those to expressions.

The steps are what a study keeps, so reading it needs neither the text nor the unit library.
"""

import ast
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from labdb.catalogue import formula_text, formula_values
from labdb.catalogue.expressions import LARGEST, Expression, Steps, of_steps
from labdb.catalogue.formula_text import Term, refusal
from labdb.catalogue.formula_units import Unit
from labdb.catalogue.formula_values import DEGREES, Value, wrong_unit
from labdb.core import temperatures, units
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field, Role
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import listed

MOST_FORMULAS = 50
# Counted with the formulas that a formula reads, since its SQL repeats theirs.
MOST_STEPS = 100

_SIGNS: dict[type[ast.AST], str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_DESCRIBED = "The formula "
_TOO_LONG = f"A formula can have at most {MOST_STEPS} operations, with those of the formulas that it reads."


@dataclass(frozen=True)
class StudyFormula:
    name: str
    title: str
    unit: str | None
    text: str
    """As it was written, but with SQL names."""
    steps: Any
    inputs: Mapping[str, str | None]
    """The columns that it reads, each with what it held then: a unit, None for plain numbers, or `date`."""
    role: Role

    @property
    def field(self) -> Field:
        description = _DESCRIBED + self.text
        return Field(self.name, self.title, "number", self.unit, description, self.role, stated_in=())

    def lacking(self, fields: Iterable[Field]) -> list[str]:
        """The inputs that are not among these columns, as after an undone import, or that hold something else now."""
        held = {each.name: _held_in(each) for each in fields if each.is_numeric or each.type == "date"}
        return [name for name, then in self.inputs.items() if name not in held or held[name] != then]

    def with_input_renamed(self, old: str, new: str) -> "StudyFormula":
        if old not in self.inputs:
            return self
        return replace(
            self,
            text=formula_text.rewritten(self.text, {old: new}),
            steps=_substituted(self.steps, {old: new}),
            inputs={new if name == old else name: held for name, held in self.inputs.items()},
        )


def formula_of(field: Field) -> str | None:
    """The text of the formula that gives a column, if one does."""
    return field.description.removeprefix(_DESCRIBED) if field.description.startswith(_DESCRIBED) else None


def _held_in(field: Field) -> str | None:
    return "date" if field.type == "date" else field.unit


def _substituted(steps: Steps, others: Mapping[str, Steps]) -> Steps:
    if isinstance(steps, list):
        return [steps[0], *(_substituted(each, others) for each in steps[1:])]
    return others.get(steps, steps) if isinstance(steps, str) else steps


def _operations(steps: Steps) -> int:
    return 1 + sum(map(_operations, steps[1:])) if isinstance(steps, list) else 0


def in_order(formulas: Sequence[StudyFormula]) -> Iterator[StudyFormula]:
    """Each formula after those that it reads. A circle is refused."""
    waiting = {each.name: each for each in formulas}
    while waiting:
        ready = [each for each in waiting.values() if not waiting.keys() & each.inputs.keys()]
        if not ready:
            path = [next(iter(waiting))]
            while path.count(path[-1]) < 2:
                path.append(next(name for name in waiting[path[-1]].inputs if name in waiting))
            circle = " needs ".join(path[path.index(path[-1]) :])
            raise refusal(f"The formulas would go in a circle: {circle}.", "circular formula")
        for each in ready:
            yield waiting.pop(each.name)


def expressions_of(formulas: Sequence[StudyFormula], fields: Sequence[Field]) -> dict[str, Expression]:
    """Each formula in terms of these stored columns alone. One that lacks an input is empty."""
    present = [*fields, *(each.field for each in formulas)]
    expanded: dict[str, Steps] = {}
    for formula in in_order(formulas):
        empty: Steps = ["/", 0.0, 0.0]
        expanded[formula.name] = empty if formula.lacking(present) else _substituted(formula.steps, expanded)
        if _operations(expanded[formula.name]) > MOST_STEPS:
            raise refusal(_TOO_LONG, "formula too long")
    return {name: of_steps(steps) for name, steps in expanded.items()}


def compiled(title: str, text: str, table: Table, unit: str | None, *, states_unit: bool) -> StudyFormula:
    """Read a user's formula, which is yet to be given its SQL name.

    Args:
        title: The new column's title, without its unit.
        text: The formula.
        table: Has the columns that it may read.
        unit: The unit to convert the result to.
        states_unit: Whether `unit` is that even if it is None. If not, the result keeps the unit that it comes in.

    >>> import pandas as pd
    >>> table = Table.from_frame(pd.DataFrame({"load [N]": [5000], "width [mm]": [25]}))
    >>> compiled("load per width", "load / width", table, "kN/mm", states_unit=True).steps
    ['/', ['/', 'load [N]', 'width [mm]'], 1000.0]
    """
    if len(text) > formula_text.LONGEST:
        raise refusal(f"A formula can have at most {formula_text.LONGEST} characters.", "formula too long")
    written = formula_text.names_in(text)
    columns = {name: _column(table, name) for name in written if name.lower() != "pi" or table.find(name)}
    tree, terms = formula_text.read(formula_text.rewritten(text, {}))
    if sum(map(_operations_in, ast.walk(tree))) > MOST_STEPS:
        raise refusal(_TOO_LONG, "formula too long")
    _refuse_log(text)
    value = _value(tree, terms, columns, table)
    if not columns:
        raise refusal("The formula reads no column, so it would be the same in every row.")
    formula_values.refuse_dates(value)
    if not states_unit:
        unit = units.normalise(str(value.unit.tidied()))
    result = formula_values.converted(value, Unit.of(unit))
    if result is None:
        natural = replace(value, unit=value.unit.tidied()).described
        raise wrong_unit(
            f"The formula gives {natural}, which cannot be converted to {unit or 'a plain number'}. "
            "Correct the formula or the unit. A number in a formula takes its unit in square brackets, as in 25 [mm]."
        )
    _check_title(title, result)
    read = [table.fields[each.name] for each in columns.values()]
    return StudyFormula(
        name="",
        title=title,
        unit=unit,
        text=formula_text.rewritten(text, {name: each.name for name, each in columns.items()}),
        steps=result.steps,
        inputs={each.name: _held_in(each) for each in read},
        role="result" if any(each.role == "result" for each in read) else "variable",
    )


def _refuse_log(text: str) -> None:
    """A spreadsheet's `log` is to base 10, and that of R and Python to base e."""
    if formula_text.with_log_as(text, "ln") != text:
        answers = [
            Remedy(f"For the base {base}, write {formula_text.with_log_as(text, name)}")
            for name, base in (("ln", "e"), ("log10", 10))
        ]
        raise InputError(
            "log can be to base e or 10. Write ln or log10.", code="which logarithm", remedies=answers
        )


def _operations_in(node: ast.AST) -> int:
    """A choice among several values is made pair by pair."""
    if isinstance(node, ast.Call):
        return max(len(node.args) - 1, 1)
    return int(isinstance(node, ast.BinOp | ast.UnaryOp))


def _column(table: Table, name: str) -> Field:
    column = table.require(name)
    if not column.is_numeric and column.type != "date":
        raise refusal(f"Column {quoted(column.name)} holds neither numbers nor dates.", "not numbers")
    return column


def _value(node: ast.expr, terms: Mapping[str, Term], columns: Mapping[str, Field], table: Table) -> Value:
    def inner(part: ast.expr) -> Value:
        return _value(part, terms, columns, table)

    match node:
        case ast.Name(key) if (term := terms[key]).name in columns:
            column = columns[str(term.name)]
            return _column_value(table.fields[column.name], term.unit or column.unit)
        case ast.Name(key):
            return _number(terms[key])
        case ast.UnaryOp(ast.UAdd(), operand):
            return inner(operand)
        case ast.UnaryOp(ast.USub(), operand):
            return formula_values.negated(inner(operand))
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            return formula_values.summed(_SIGNS[type(sign)], inner(left), inner(right))
        case ast.BinOp(left, ast.Mult() | ast.Div() as sign, right):
            return formula_values.multiplied(_SIGNS[type(sign)], inner(left), inner(right))
        case ast.BinOp(left, ast.Pow(), right):
            return formula_values.raised(inner(left), inner(right))
        case ast.Call(ast.Name(key), operands, []) if name := terms[key].name:
            if name not in formula_values.FUNCTIONS:
                functions = listed(formula_values.FUNCTIONS, most=20)
                message = f"There is no function {quoted(name)}. The functions are {functions}."
                raise refusal(f"{message} A title with brackets goes in quotes.", "no such function")
            return formula_values.called(name, list(map(inner, operands)))
    raise refusal(
        "This is not a formula. Put +, -, *, / or ^ between any two values, and commas only inside a function."
    )


def _number(term: Term) -> Value:
    number = math.pi if term.number is None else float(term.number)
    if number and not 1e-100 < number < LARGEST:
        raise refusal(f"A formula's numbers must be between 1e-100 and {LARGEST:g}.")
    unit = Unit.of(term.unit)
    return Value(number, unit, {"°C": 1, "°F": 1, "K": None}.get(str(unit), 0))


def _column_value(field: Field, unit: str | None) -> Value:
    if field.type == "date":
        value = Value(["seconds", field.name], is_date=True)
    else:
        value = Value(field.name, Unit.of(field.unit), level_of(field.label, field.unit))
    if found := formula_values.converted(value, Unit.of(unit)):
        return found
    raise wrong_unit(
        f"Column {quoted(field.name)} holds {value.described}, which cannot be converted to {unit}."
    )


def level_of(title: str, unit: str | None) -> int | None:
    """Whether a column holds temperatures (1) or anything else (0), as the rest of labdb tells from its title."""
    if unit not in DEGREES:
        return 0
    if meaning := temperatures.meaning(title):
        return 1 if meaning == "temperature" else 0
    return None if unit == "K" or temperatures.may_be_difference(title) else 1


def _check_title(title: str, result: Value) -> None:
    """Whatever converts the new column later has only its title to tell a temperature from a difference."""
    by_title = level_of(title, str(result.unit))
    if by_title is None or result.level is None or by_title == result.level:
        return
    if result.level == 0:
        message = (
            "The formula gives a difference of temperatures. Say so in the title, with a word such as rise."
        )
    elif result.level == 1:
        message = "The formula gives a temperature, but the title speaks of a difference. Change one of them."
    else:
        message = "The formula gives neither a temperature nor a difference of two."
    raise wrong_unit(
        f"{message} To shift a temperature, write the step in kelvin, as in temperature + 5 [K]."
    )
