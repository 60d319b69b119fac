"""Give a file or a DataFrame the derived columns that its study would have, and find stated values that disagree."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from labdb.catalogue import KINDS, SAME, STATED, Kind, stated_field
from labdb.catalogue.columns import Formula
from labdb.catalogue.detection import as_known, kinds_in, own_columns
from labdb.catalogue.sizes import with_sizes
from labdb.core import rules, units
from labdb.core.checks import Check
from labdb.core.errors import InputError, Problem
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.places import row_name
from labdb.core.remedies import Remedy
from labdb.core.table import DTYPES, Table
from labdb.core.wording import counted, exact, with_unit

# More than a file's own rounding can explain.
_TOLERANCE = 0.01
_MOST_PROBLEMS = 20
_STATABLE = [each.field for kind in KINDS.values() for each in kind.results.values() if each.derived]
# The names of the checks that `disagreements` gives.
DISAGREEMENTS = {stated_field(field).label for field in _STATABLE}


def with_derived(table: Table) -> Table:
    """Add the columns that the formulas of the table's kinds of test give, as a study's views do.

    A column that the table states keeps its name and unit, and takes the formula's values where there are any.
    What it stated otherwise moves to a column such as `stated_shear_strength_mpa`.

    >>> loads = pd.DataFrame({"failure load [kN]": [5.0], "width [mm]": [25.0], "overlap [mm]": [10.0]})
    >>> with_derived(Table.from_frame(loads)).frame["shear_strength_mpa"].tolist()
    [20.0]
    """
    # A column that faulty cells left empty is worked out afresh, since a DataFrame may have been mended.
    faulty = [name for name in table.number_problems if table.fields[name].stated_in == ()]
    table = replace(
        table,
        frame=table.frame.drop(columns=faulty),
        fields={name: field for name, field in table.fields.items() if name not in faulty},
        number_problems={name: each for name, each in table.number_problems.items() if name not in faulty},
    )
    table = with_sizes(table)
    for kind, rows in kinds_in(table).items():
        if kind.worked_out:
            stated = StatedColumns(table, kind, rows)
            for formula in kind.worked_out.values():
                table = _with_column(table, stated, formula)
    return table


class StatedColumns:
    """What some rows of a table state, under labdb's names and in its units."""

    def __init__(self, table: Table, kind: Kind, rows: "pd.Series[bool]") -> None:
        self.table, self.kind, self.rows = table, kind, rows
        self.columns = own_columns(table, kind)

    def is_unclear(self, field: Field) -> bool:
        """Whether a column has this field's title but cannot be taken for it, as for want of a unit."""
        # A `peel force` in N/mm is a peel strength, but one in N is a field of its own.
        free = (each for each in self.table.fields.values() if each not in self.columns.values())
        return field.name not in self.columns and any(
            field.is_called(each.label) or each.name == field.name for each in free
        )

    def values(self, name: str) -> "pd.Series[Any]":
        """Empty if there is no such column. What an import would refuse is refused."""
        field, column = self.kind.columns[name].field, self.columns.get(name)
        if column is None:
            return pd.Series(None, self.rows.index, DTYPES[field.type])
        if not field.is_numeric:
            texts = self.table.frame[column.name].astype("str")
            if not field.choices:
                return texts
            chosen = texts.map({text: field.choice(text) for text in texts.dropna().unique()}).astype("str")
            return chosen.fillna(texts) if field.is_open else chosen
        numbers = self.table.numbers(replace(column, unit=field.unit)).where(self.rows)
        _refuse_impossible(field, numbers, column.name)
        # An export has the derived value, and beside it what was stated.
        if name in self.kind.worked_out and (other := self.table.find(STATED + name)):
            return self.table.numbers(other).fillna(numbers)
        return numbers


def _refuse_impossible(field: Field, numbers: "pd.Series[float]", column: str) -> None:
    faults = numbers[rules.impossible(field, numbers)].head(_MOST_PROBLEMS)
    problems = [
        Problem(rules.limit_sentence(field), "Correct it or leave it empty.", None, row, column, exact(value))
        for row, value in zip(faults.index.tolist(), faults, strict=True)
    ]
    if problems:
        raise InputError(f"The {field.label} is impossible.", problems, code="impossible value")


def _with_column(table: Table, stated: StatedColumns, formula: Formula) -> Table:
    field, names = formula.field, formula.expression.columns
    measures = [each for each in (stated.kind.columns[name].field for name in names) if each.unit]
    has_inputs = any(each.name in stated.columns for each in measures if each != field)
    if stated.is_unclear(field) or any(map(stated.is_unclear, measures)):
        return table
    column = stated.columns.get(field.name)
    if column is None and (not has_inputs or formula.expression.is_empty_with(stated.columns)):
        return table
    added = replace(field, stated_in=())
    try:
        inputs = pd.DataFrame({name: stated.values(name) for name in names})
        values = formula.expression.values(inputs).where(stated.rows)
        if field.is_numeric:
            _refuse_impossible(field, values, field.name)
    except InputError as fault:
        if column or not _could_give(stated, formula):
            return table
        # Left as the reader leaves a faulty column: only an analysis that needs it is refused.
        table = _with_values(table, replace(added, type="text"), pd.Series(None, stated.rows.index, "str"))
        return replace(table, number_problems={**table.number_problems, field.name: tuple(fault.problems)})
    if column is None:
        return _with_values(table, as_known(added, field), values) if values.notna().any() else table
    if field.name not in inputs:
        return _with_values(table, column, values.where(stated.rows, table.frame[column.name]))
    return _in_place_of_stated(table, column, field, inputs[field.name], values)


def derived_again(table: Table, rows: "pd.Index[int]") -> Table:
    """Fill the derived columns that a faulty cell has spoiled, from these rows alone."""
    spoiled = [name for name in table.number_problems if table.fields[name].stated_in == ()]
    fields = {name: field for name, field in table.fields.items() if name not in spoiled}
    problems = {name: found for name, found in table.number_problems.items() if name in fields}
    rest = replace(table, frame=table.frame.loc[rows, list(fields)], fields=fields, number_problems=problems)
    again = with_derived(rest)
    for name in spoiled:
        if name in again.fields:
            table = _with_values(table, again.fields[name], again.frame[name])
        else:
            problems[name] = table.number_problems[name]
    return replace(table, number_problems={**problems, **again.number_problems})


def _could_give(stated: StatedColumns, formula: Formula) -> bool:
    """Whether the table has enough columns for the formula, were their cells sound."""
    fields = [stated.kind.columns[name].field for name in formula.expression.columns]
    ones = {each.name: [1.0 if each.unit and each.name in stated.columns else None] for each in fields}
    sound = pd.DataFrame(ones).astype({each.name: DTYPES[each.type] for each in fields})
    return bool(formula.expression.values(sound).notna().any())


def _in_place_of_stated(
    table: Table, column: Field, field: Field, stated: "pd.Series[float]", derived: "pd.Series[float]"
) -> Table:
    differs = stated.notna() & ~((stated - derived).abs() <= SAME * stated.abs())
    changes = differs | (stated.isna() & derived.notna())
    if changes.any():
        converted = units.convert(derived, field.unit, column.unit)
        table = _with_values(
            table, replace(column, type="number"), table.numbers(column).mask(changes, converted)
        )
    if differs.any() and not table.find(STATED + field.name):
        table = _with_values(table, stated_field(field), stated.where(differs))
    return table


def _with_values(table: Table, column: Field, values: "pd.Series[Any]") -> Table:
    frame = table.frame.assign(**{column.name: values})
    return replace(table, frame=frame, fields={**table.fields, column.name: column})


def disagrees(stated: "pd.Series[float]", derived: "pd.Series[float]") -> "pd.Series[bool]":
    """Where a value was stated, and its formula gives another one or none."""
    return stated.notna() & ~((stated - derived).abs() <= _TOLERANCE * derived.abs())


def states_otherwise(table: Table) -> bool:
    """Whether the table has any column for stated values that are not the derived ones."""
    return any(match_key(column.label).startswith(match_key(STATED)) for column in table.fields.values())


def disagreements(table: Table, names: Iterable[str]) -> list[Check]:
    """A serious check for each of the named columns in which a stated value is not what its formula gives.

    `table` holds the rows of an analysis, from a study or from `with_derived`, and `names` the columns that it uses.
    """
    used = {column.name for column in map(table.find, names) if column}
    checks = []
    for field in _STATABLE:
        companion = table.find(STATED + field.name)
        column = companion and table.find(field.name)
        if companion is None or column is None or column.name not in used:
            continue
        stated, derived = table.numbers(companion), table.numbers(column)
        if (apart := disagrees(stated, derived)).any():
            checks.append(_disagreement(table, field, stated[apart], derived[apart]))
    return checks


def _disagreement(
    table: Table, field: Field, stated: "pd.Series[float]", derived: "pd.Series[float]"
) -> Check:
    row, codes = stated.index[0], table.find("specimen")
    place = f"specimen {table.frame[codes.name][row]}" if codes else row_name(row)
    given = "none, as the joint has no bond" if pd.isna(derived[row]) else with_unit(derived[row], field.unit)
    message = (
        f"The stated {field.label} of {counted(len(stated), 'test')} is not what the other columns give, which is "
        f"used instead. For {place} it is {with_unit(stated[row], field.unit)}, and they give {given}."
    )
    advice = Remedy(f"Correct the stated {field.label}, or the values that it is worked out from")
    return Check(stated_field(field).label, "warn", message, serious=True, remedies=(advice,))
