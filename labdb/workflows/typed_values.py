"""Read a value that a person typed for a field."""

import re
from typing import Any

import pandas as pd

from labdb.catalogue.failure_modes import WAYS_OF_JOINING
from labdb.core import rules, temperatures, units
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.typed_numbers import is_number, parse_number
from labdb.core.wording import exact, listed
from labdb.methods.failure_modes import shares_in_percent
from labdb.readers.columns import RawColumn
from labdb.readers.decimals import Evidence
from labdb.readers.raw import RawTable

# The unit starts at the first character that can be no part of a number.
_NUMBER_AND_UNIT = re.compile(r"(.*?[0-9⁰¹²³⁴-⁹](?:[eE][-+]?[0-9]+)?)( ?[^-+0-9 .,'’x×*·^⁻⁰¹²³⁴-⁹].*)")


def parse_value(value: object, unit: str | None, field: Field) -> tuple[Any, list[str]]:
    """The value in the stored unit, and any warnings about it. A number may be followed by a unit that converts."""
    text = "" if value is None else exact(value).strip()
    if not text:
        return None, []
    if field.type == "number" and isinstance(value, str):
        unit = _typed_unit(text, unit)
    cell = _with_plain_number(text, unit, field) if field.is_numeric and isinstance(value, str) else text
    column = RawColumn(field.name, field.label, unit, pd.Series([cell], dtype="str"))
    raw = RawTable("", None, "", (column,), column.cells.index, decimal=Evidence(given="."))
    parsed = raw.parse_runouts(column) if field.name == "runout" else raw.parse(column, field.type)
    if parsed.problems or parsed.values.isna().all():
        why = parsed.problems[0].message if parsed.problems else "To empty the value, give nothing."
        raise InputError(f"{quoted(text)} cannot be the {field.header}. {why}")
    if field.choices:
        if choice := field.choice(text):
            return choice, []
        unknown, known = f"{quoted(text)} is no known {field.label}", listed(field.choices, "or")
        if field.is_open:
            return text, [f"{unknown}, and is kept as you wrote it. labdb's own words are {known}."]
        raise InputError(f"{unknown}. Write {known}.")
    if field.name == "failure_mode" and not any(shares_in_percent(text, way) for way in WAYS_OF_JOINING):
        return text, [
            f"{quoted(text)} is kept, but gives no shares. For those, write it as in 70% CF / 30% AF."
        ]
    if not field.is_numeric:
        return parsed.values.tolist()[0], []
    converted = temperatures.converted(parsed.values, field, unit, field.unit)
    values = pd.Series(converted).astype(parsed.values.dtype)
    if rules.impossible(field, values).any():
        raise InputError(rules.limit_sentence(field), code="impossible value")
    doubts = [rules.doubt_sentence(field, each) for each in values[rules.implausible(field, values)]]
    return values.tolist()[0], doubts


def _typed_unit(text: str, usual: str | None) -> str | None:
    """The unit after the number, if the usual one converts to it."""
    found = _NUMBER_AND_UNIT.fullmatch(text)
    typed = units.normalise(found[2]) if found and usual else None
    return typed if typed and units.is_known(typed) and units.convertible(typed, usual) else usual


def _with_plain_number(text: str, unit: str | None, field: Field) -> str:
    """The text with its number as labdb writes it. The rules for a file's cell then judge the rest."""
    with_unit = None if is_number(text) else _NUMBER_AND_UNIT.fullmatch(text)
    number, rest = with_unit.groups() if with_unit else (text, "")
    if not is_number(number):
        return text
    is_count = field.type == "integer" or (field.name == "cycles" and unit in (None, "cycles"))
    return exact(parse_number(number, field.label, is_count=is_count)) + rest
