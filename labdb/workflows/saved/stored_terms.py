"""A saved analysis's settings under SQL names and in stored units, which is how the pages take them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from labdb.analyses.common.choosing import is_declined
from labdb.analyses.common.random_terms import parts_of
from labdb.analyses.common.sizes import with_nominal
from labdb.core import temperatures, units
from labdb.core.dataset import BLANK_LEVEL, matching_rows
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.filters import RANGES, key_of, split_key
from labdb.core.options import Column, slots
from labdb.core.table import Table
from labdb.core.typed_numbers import parse_number
from labdb.core.wording import exact
from labdb.stats.design.term_text import read_terms, spellings_of, written_terms
from labdb.stats.surfaces.centres import CURVATURE
from labdb.stats.surfaces.goals import Goal, is_plain
from labdb.workflows.saved.results import SavedAnalysis
from labdb.workflows.saved.usage import without_vanished_levels


def in_stored_terms(saved: SavedAnalysis) -> dict[str, Any]:
    """Raises InputError if a column, a control or all of a filter's values have gone."""
    options = without_vanished_levels(saved.recipe, saved.table).options
    settings = options.to_dict()
    table = with_nominal(saved.table, settings.get("nominal", {}))
    for name, slot in slots(type(options)).items():
        value = settings[name]
        if value and slot.option.values_of:
            settings[name] = _in_stored_unit(
                table, saved.result[slot.option.values_of], np.ravel(value).tolist()
            )
        elif isinstance(slot.option, Column) and slot.option.combines:
            settings[name] = [
                ":".join(table.require(part).name for part in parts_of(table, each)) for each in value
            ]
        elif isinstance(slot.option, Column) and isinstance(value, list):
            settings[name] = [_column(table, each).name for each in value]
        elif isinstance(slot.option, Column) and value and not is_declined(table, value):
            settings[name] = _column(table, value).name
    settings["where"] = dict(_condition(table, *each) for each in options.where.items())
    if "control" in settings:
        controls = {each["factor"]: [each["b"]] for each in saved.result["against_control"]}
        settings["control"] = dict(_levels(table, *each) for each in controls.items())
    if "goals" in settings:
        settings |= _of_an_optimum(table, settings, saved.result)
    if saved.method == "fit" and (view := saved.result.get("view")):
        settings["hold"] = dict(_setting(table, *each) for each in view["hold"].items())
        axes = (("x", "y") if settings["x"] or settings["y"] else ()) + (("along",) if settings["by"] else ())
        settings |= {axis: table.require(view[axis]).name for axis in axes}
    if settings.get("terms"):
        settings["terms"] = _terms(table, settings["terms"], options.to_dict()["factors"])
    if prediction := saved.result.get("prediction"):
        settings["at"] = dict(_setting(table, *each) for each in prediction["at"].items())
    elif saved.method == "logistic":
        settings["at"] = dict(_setting(table, *each) for each in saved.result["given"].items())
    if saved.method == "equivalence":
        settings |= _of_an_equivalence(table, saved.result)
    if saved.method in ("control_chart", "capability", "gauge", "conformity"):
        settings |= _of_a_quality_analysis(table, settings, saved.result)
    if "uncertainty" in settings:  # A name may carry the unit of its size, so both stay as they were given.
        settings["uncertainty"] = [f"{name}={size}" for name, size in settings["uncertainty"].items()]
    return settings


def _column(table: Table, name: str) -> Field:
    """Published means also go by the name of their quantity."""
    return table.find(name) or table.find(f"mean {name}") or table.require(name)


def _terms(table: Table, text: str, factors: Sequence[str]) -> str:
    """The page may call the factors otherwise. A term of several groups of centre points stays as it is."""
    columns = {name: table.require(name) for name in factors}
    try:
        terms = read_terms(text, {CURVATURE: []} | spellings_of(columns))
    except InputError:
        return text
    names = {CURVATURE: CURVATURE} | {name: column.name for name, column in columns.items()}
    return written_terms(terms, list(names.values()))


def _condition(table: Table, key: str, values: Sequence[str]) -> tuple[str, list[str]]:
    name, comparison = split_key(key)
    column = table.require(name)
    if comparison not in RANGES:
        values = _levels(table, name, values)[1]
    elif column.type != "date":
        values = list(map(exact, _in_stored_unit(table, name, list(map(parse_number, values)))))
    return key_of(column.name, comparison), list(values)


def _levels(table: Table, name: str, values: Sequence[str]) -> tuple[str, list[str]]:
    stored = table.fields[table.require(name).name]
    levels = table.levels(stored)[matching_rows(table, {name: values})]
    return stored.name, levels.astype("str").fillna(BLANK_LEVEL).unique().tolist()


def _setting(table: Table, name: str, value: float | str) -> tuple[str, float | str]:
    stored = (
        _levels(table, name, [value])[1] if isinstance(value, str) else _in_stored_unit(table, name, [value])
    )
    return table.require(name).name, stored[0]


def _of_an_equivalence(table: Table, result: Mapping[str, Any]) -> dict[str, str]:
    """Its two levels, and its margin unless that is a share."""
    found = {
        part: _levels(table, result["factor"], [result[part]])[1][0] for part in ("reference", "candidate")
    }
    if result["margin_percent"] is None:
        stored = table.fields[_column(table, result["response"]).name]
        found["margin"] = exact(
            result["margin"] * units.scale(result["units"][result["response"]], stored.unit)
        )
    return found


def _of_a_quality_analysis(
    table: Table, settings: Mapping[str, Any], result: Mapping[str, Any]
) -> dict[str, str]:
    """Its limits or its tolerance. What it did without is empty, so that the page makes no choice of its own."""
    response = table.require(result["response"])
    found = {
        name: "" for name in ("subgroup", "operator", "lower", "upper") if settings.get(name, "") is None
    }
    for name in ("lower", "upper"):
        if settings.get(name):
            found[name] = exact(_in_stored_unit(table, result["response"], [result[name]])[0])
    if settings.get("tolerance"):
        found["tolerance"] = exact(
            result["tolerance"] * units.scale(response.unit, table.fields[response.name].unit)
        )
    return found


def _of_an_optimum(table: Table, settings: Mapping[str, Any], result: Mapping[str, Any]) -> dict[str, Any]:
    """Its goals, weights, held values and ranges, with the factors that have goals as `aimed`."""
    return {
        "goals": dict(_goal(table, *each) for each in settings["goals"].items()),
        "aimed": [table.require(each["factor"]).name for each in result.get("factor_goals", ())],
        "weights": {
            table.require(name).name: parse_number(text) for name, text in settings["weights"].items()
        },
        "hold": dict(_setting(table, *each) for each in result.get("held", {}).items()),
        "within": {
            table.require(name).name: [_setting(table, name, value)[1] for value in values]
            for name, values in result.get("within", {}).items()
        },
    }


def _goal(table: Table, name: str, text: str) -> tuple[str, Goal | str]:
    if is_plain(text):
        return table.require(name).name, text.strip().lower()
    goal = Goal.parse(text)
    limits = {
        limit: _in_stored_unit(table, name, [value])[0]
        for limit in ("low", "aim", "high")
        if (value := getattr(goal, limit)) is not None
    }
    return table.require(name).name, Goal(goal.kind, **limits)


def _in_stored_unit(table: Table, name: str, values: Sequence[float]) -> list[float]:
    column = table.require(name)
    return [
        float(each)
        for each in temperatures.converted(values, column, column.unit, table.fields[column.name].unit)
    ]
