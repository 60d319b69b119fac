"""A formula, written once, that gives both the SQL of a view and the values for a table."""

import ast
import math
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Operation:
    """One step of a formula. Arrow treats an empty cell as SQL does, so the two give the same values."""

    sql: str
    """With `{}` for each operand."""
    arrow: str
    """The name of the function in `pyarrow.compute`."""


_FIRST = Operation("coalesce({}, {})", "coalesce")
_GIVEN = Operation("({} IS NOT NULL)", "is_valid")
_CHOOSE = Operation("CASE WHEN {} THEN {} ELSE {} END", "if_else")
_MENTIONS = Operation("({} ~* {})", "match_substring_regex")
_DIVIDE = Operation("({} / nullif({}, 0))", "divide")
_OPERATORS: dict[type[ast.AST], Operation] = {
    ast.Add: Operation("({} + {})", "add"),
    ast.Sub: Operation("({} - {})", "subtract"),
    ast.Mult: Operation("({} * {})", "multiply"),
    ast.Div: _DIVIDE,
    ast.Pow: Operation("({} ^ {})", "power"),
    ast.Eq: Operation("({} = {})", "equal"),
    ast.Lt: Operation("({} < {})", "less"),
    ast.LtE: Operation("({} <= {})", "less_equal"),
    ast.Gt: Operation("({} > {})", "greater"),
    ast.GtE: Operation("({} >= {})", "greater_equal"),
    ast.Or: Operation("({} OR {})", "or_kleene"),
}

# PostgreSQL fails a whole query if one product overflows or underflows. Numbers between 1e-150 and 1e150 cannot do
# that, so a larger one is emptied, and a smaller one rounded to 0 by adding and subtracting `_TINY`.
LARGEST, _TINY = 1e150, 1e-134
_BOUNDED = Operation(
    f"(nullif(nullif(least(greatest(CAST({{}} AS float8), -{LARGEST}), {LARGEST}), -{LARGEST}), {LARGEST})"
    f" + {_TINY} - {_TINY})",
    "",
)
_SECONDS = Operation("extract(epoch FROM {})", "")
_SMALLER, _LARGER = (
    Operation("float8smaller({}, {})", "min_element_wise"),
    Operation("float8larger({}, {})", "max_element_wise"),
)


def _guarded(cases: str, arrow: str, operands: str = "x") -> Operation:
    """An operation that is empty outside its cases. OFFSET has each operand worked out only once."""
    blanks = ", ".join("{}" for _ in operands.split(","))
    return Operation(f"(SELECT CASE {cases} END FROM (SELECT {blanks} OFFSET 0) AS step ({operands}))", arrow)


# The steps of the formulas that users write. Databases keep these names.
_STEPS = {
    "+": _OPERATORS[ast.Add],
    "-": _OPERATORS[ast.Sub],
    "*": _OPERATORS[ast.Mult],
    "/": _DIVIDE,
    "^": _guarded(
        "WHEN x = 0 THEN CASE WHEN y >= 0 THEN x ^ y END WHEN x < 0 AND y <> trunc(y) THEN NULL "
        "WHEN y * ln(abs(x)) < -700 THEN 0 WHEN y * ln(abs(x)) < 700 THEN x ^ y",
        "power",
        "x, y",
    ),
    "sqrt": _guarded("WHEN x >= 0 THEN sqrt(x)", "sqrt"),
    "ln": _guarded("WHEN x > 0 THEN ln(x)", "ln"),
    "log10": _guarded("WHEN x > 0 THEN log10(x)", "log10"),
    "exp": _guarded("WHEN x < -700 THEN 0 WHEN x < 700 THEN exp(x)", "exp"),
    "min": _SMALLER,
    "max": _LARGER,
    "first": _FIRST,
    **{name: Operation(name + "({})", name) for name in ("abs", "sin", "cos", "tan")},
}


@dataclass(frozen=True)
class Expression:
    """An operation on other expressions, or else a column, or else a constant. `parse` makes one."""

    operation: Operation | None = None
    operands: tuple["Expression", ...] = ()
    column: str | None = None
    constant: float | str | None = None

    @property
    def columns(self) -> list[str]:
        """The names of the columns that it reads, each once."""
        inner = (name for operand in self.operands for name in operand.columns)
        return [self.column] if self.column else list(dict.fromkeys(inner))

    def is_empty_with(self, columns: Container[str]) -> bool:
        """Whether it is sure to have no value if all columns but these are empty.

        >>> [parse("first(area, width * overlap)").is_empty_with([name]) for name in ("area", "width")]
        [False, True]
        """
        if self.operation is None:
            return self.column not in columns if self.column else self.constant is None
        are_empty = [operand.is_empty_with(columns) for operand in self.operands]
        if self.operation in (_FIRST, _CHOOSE, _OPERATORS[ast.Or]):
            return all(are_empty[-2:])
        return self.operation is not _GIVEN and any(are_empty)

    def sql(self, column_sql: Callable[[str], str]) -> str:
        """The formula in SQL. `column_sql` gives the SQL for a column's name."""
        if self.operation:
            return self.operation.sql.format(*(operand.sql(column_sql) for operand in self.operands))
        if self.column:
            return column_sql(self.column)
        if isinstance(self.constant, str):
            return "'" + self.constant.replace("'", "''") + "'"
        return "NULL" if self.constant is None else repr(self.constant)

    def values(self, frame: "pd.DataFrame") -> "pd.Series[Any]":
        """The formula's value in each row of `frame`, which has all of `columns` in labdb's units."""
        import pyarrow as pa

        found = self._computed({name: pa.array(frame[name]) for name in self.columns})
        series: pd.Series[Any] = found.to_pandas().set_axis(frame.index)
        return series.copy()  # Arrow's own memory is read-only, and users change their DataFrames.

    def value(self, numbers: Mapping[str, float]) -> Any:
        """The formula's value for one test, or None. A column that is not among `numbers` is empty."""
        import pyarrow as pa

        return self._computed(
            {name: pa.scalar(numbers.get(name), "float64") for name in self.columns}
        ).as_py()

    def _computed(self, columns: Mapping[str, Any]) -> Any:
        import pyarrow as pa
        import pyarrow.compute as pc

        if self.operation is None:
            return columns[self.column] if self.column else pa.scalar(self.constant)
        operands = [each._computed(columns) for each in self.operands]
        if self.operation is _CHOOSE:  # As in SQL, a condition that is not known does not hold.
            operands[0] = pc.fill_null(operands[0], False)
        if self.operation is _MENTIONS:
            return pc.match_substring_regex(operands[0], self.operands[1].constant, ignore_case=True)
        if self.operation is _SECONDS:
            return operands[0].cast(pa.timestamp("s")).cast("int64")
        if self.operation is _BOUNDED:
            numbers = pc.cast(operands[0], "float64", safe=False)
            return pc.if_else(
                pc.less(pc.abs(numbers), LARGEST), pc.subtract(pc.add(numbers, _TINY), _TINY), None
            )
        if self.operation in (_SMALLER, _LARGER):
            return pc.call_function(
                self.operation.arrow, operands, pc.ElementWiseAggregateOptions(skip_nulls=False)
            )
        if self.operation is _DIVIDE:
            operands[1] = pc.if_else(pc.equal(operands[1], 0), None, operands[1])
        return pc.call_function(self.operation.arrow, operands)


Steps = float | str | list[Any]
"""A user's formula as JSON: a number, a column's name, or a step's name and then its operands."""


def of_steps(steps: Steps) -> Expression:
    """The expression for a user's formula. No value makes it fail: what has no finite result is empty.

    >>> [of_steps(["sqrt", ["/", 8, "area"]]).value({"area": area}) for area in (2, 0, -2)]
    [2.0, None, None]
    """
    match steps:
        case ["seconds", str(date)]:
            inner = Expression(_SECONDS, (Expression(column=date),))
        case [str(name), *operands]:
            inner = Expression(_STEPS[name], tuple(map(of_steps, operands)))
        case str(name):
            inner = Expression(column=name)
        case float() | int():
            inner = Expression(constant=float(steps))
    return Expression(_BOUNDED, (inner,))


def parse(formula: str) -> Expression:
    """Read a formula in Python's notation. It is never run as Python.

    Besides arithmetic, comparisons, `or`, `in` and `a if condition else b`, it may use `pi`, `given(a)`,
    `mentions(a, 'this|that')` and `first(a, b, …)`, which is the first that has a value.
    Whatever needs an empty cell, or divides by 0, is empty.

    >>> parse("first(area_mm2, width_mm * overlap_mm)").sql(str)
    'coalesce(area_mm2, (width_mm * overlap_mm))'
    """
    return _parsed(ast.parse(f"({formula})", mode="eval").body)


def _parsed(node: ast.expr) -> Expression:
    match node:
        case ast.Constant(str() | None as constant):
            return Expression(constant=constant)
        case ast.Constant(int() | float() as number):
            return Expression(constant=float(number))
        case ast.Name(name):
            return Expression(constant=math.pi) if name == "pi" else Expression(column=name)
        case ast.Compare(left, [ast.In()], [ast.Tuple(options)]):
            is_each = [_applied(_OPERATORS[ast.Eq], _parsed(left), _parsed(each)) for each in options]
            return _applied(_OPERATORS[ast.Or], *is_each)
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
            return _applied(_OPERATORS[type(sign)], _parsed(left), _parsed(right))
        case ast.BoolOp(ast.Or(), options):
            return _applied(_OPERATORS[ast.Or], *map(_parsed, options))
        case ast.IfExp(condition, chosen, other):
            return Expression(_CHOOSE, (_parsed(condition), _parsed(chosen), _parsed(other)))
        case ast.Call(ast.Name("first"), options):
            return _applied(_FIRST, *map(_parsed, options))
        case ast.Call(ast.Name("given"), [operand]):
            return Expression(_GIVEN, (_parsed(operand),))
        case ast.Call(ast.Name("mentions"), [text, ast.Constant(str()) as words]):
            return Expression(_MENTIONS, (_parsed(text), _parsed(words)))
    raise ValueError(f"A formula cannot hold {ast.unparse(node)}")


def _applied(operation: Operation, *operands: Expression) -> Expression:
    """An operation on two operands, applied from left to right."""
    return reduce(lambda left, right: Expression(operation, (left, right)), operands)
