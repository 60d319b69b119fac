"""What a result is worked out from, and how much it changes with each of those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from labdb.catalogue.detection import kinds_in
from labdb.catalogue.expressions import Expression, of_steps
from labdb.catalogue.formulas import StatedColumns
from labdb.catalogue.own_formulas import StudyFormula
from labdb.core import units
from labdb.core.fields import Field
from labdb.core.table import Table

_STEP = 1e-6


@dataclass(frozen=True)
class Input:
    """A column on which the result depends. The result's own column is one too."""

    field: Field
    slopes: "pd.Series[float]"
    """In each row, the result's change for a change of one of the field's units."""
    is_measured: "pd.Series[bool]"
    """The rows in which it counts, and is not itself worked out from other inputs."""


@dataclass(frozen=True)
class _Formula:
    expression: Expression
    unit: str | None
    values: pd.DataFrame
    """What the expression reads, in the units that it needs."""
    columns: Mapping[str, Field]
    """The table's column behind each measured one of those, in that unit."""


def inputs_of(table: Table, result: Field) -> dict[str, Input]:
    """By their names in the table: the result, and what the catalogue's or the study's formulas give it from.

    >>> from labdb.analyses.common.sources import load_table
    >>> table = load_table(pd.DataFrame({"failure load [N]": [5000], "bonded area [mm2]": [250]}))
    >>> found = inputs_of(table, table.require("shear strength"))
    >>> {each.field.label: round(each.slopes.item(), 3) for each in found.values()}
    {'shear strength': 1.0, 'failure load': 0.004, 'bonded area': -0.08}
    """
    own: Sequence[StudyFormula] = ()
    if table.source.is_stored:
        from labdb.analyses.common.stored import formulas_of  # The database's libraries are slow to load.

        own = formulas_of(table.source)
    found = _inputs(table, table.fields[result.name], {each.name: each for each in own})
    scale = units.scale(table.fields[result.name].unit, result.unit)
    return {name: replace(each, slopes=each.slopes * scale) for name, each in found.items()}


def _inputs(table: Table, column: Field, own: Mapping[str, StudyFormula]) -> dict[str, Input]:
    """By the chain rule, with every column in the table's unit."""
    is_own = column.name in own
    formula = _of_study(table, own[column.name]) if is_own else _of_catalogue(table, column)
    itself = _as_measured(table, column)
    if formula is None:
        return {column.name: itself}
    # A row that states its result, and lacks what the formula needs, does not depend on the formula.
    stated = table.numbers(replace(column, unit=formula.unit))
    is_derived = np.isclose(formula.expression.values(formula.values).astype(float), stated, 1e-6, 0)
    found = {column.name: replace(itself, is_measured=itself.is_measured & ~is_derived)}
    others = {name: each for name, each in own.items() if name != column.name}
    for name, read in formula.columns.items():
        source = table.fields[read.name]
        scale = units.scale(formula.unit, column.unit) * units.scale(source.unit, read.unit)
        slopes = (_slopes(formula, name) * scale).where(is_derived & formula.values[name].notna(), 0)
        if not (slopes != 0).any():
            continue
        # The catalogue's formulas read only what was stated.
        inner = _inputs(table, source, others) if is_own else {source.name: _as_measured(table, source)}
        for key, each in inner.items():
            chained = Input(each.field, each.slopes * slopes, each.is_measured & (slopes != 0))
            found[key] = _together(found[key], chained) if key in found else chained
    return found


def _as_measured(table: Table, column: Field) -> Input:
    return Input(column, pd.Series(1.0, table.frame.index), pd.Series(True, table.frame.index))


def _together(first: Input, second: Input) -> Input:
    """Of a column that counts by two ways. In a ratio they may cancel, but for the rounding of the slopes."""
    slopes = first.slopes + second.slopes
    slopes = slopes.mask(slopes.abs() < _STEP * first.slopes.abs(), 0)
    return Input(first.field, slopes, (first.is_measured | second.is_measured) & (slopes != 0))


def _slopes(formula: _Formula, name: str) -> "pd.Series[float]":
    """By central differences."""
    values = formula.values[name]
    step = _STEP * values.abs().mask(values == 0, 1)
    above, below = (
        formula.expression.values(formula.values.assign(**{name: values + change})).astype(float)
        for change in (step, -step)
    )
    return (above - below) / (2 * step)


def _of_catalogue(table: Table, column: Field) -> _Formula | None:
    for kind, rows in kinds_in(table).items():
        stated = StatedColumns(table, kind, rows)
        for name, formula in kind.worked_out.items():
            if stated.columns.get(name) != column:
                continue
            read = {each: kind.columns[each].field for each in formula.expression.columns if each != name}
            values = pd.DataFrame({each: stated.values(each) for each in read}).assign(**{name: np.nan})
            columns = {
                each: replace(stated.columns[each], unit=field.unit)
                for each, field in read.items()
                if each in stated.columns and field.type == "number"
            }
            return _Formula(formula.expression, formula.field.unit, values, columns)
    return None


def _of_study(table: Table, formula: StudyFormula) -> _Formula | None:
    if formula.lacking(table.fields.values()):
        return None
    columns = {name: table.fields[name] for name in formula.inputs if table.fields[name].is_numeric}
    numbers = {name: table.numbers(each) for name, each in columns.items()}
    return _Formula(
        of_steps(formula.steps), formula.unit, table.frame[list(formula.inputs)].assign(**numbers), columns
    )
