"""What a fitted surface predicts for each row of a table of settings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from labdb.analyses.common.choosing import MOST_PROBLEMS
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.core.names import split_header
from labdb.core.result import Section
from labdb.core.table import Table, in_unit
from labdb.core.wording import exact, listed, percent, significant
from labdb.stats.design.factors import CategoricalFactor, Factor
from labdb.stats.surfaces.surface import Surface

_NAMES = {
    "value": "predicted",
    "low": "confidence_low",
    "high": "confidence_high",
    "lowest": "prediction_low",
    "highest": "prediction_high",
}
_ROWS_AT_ONCE = 20_000


def predict_table(surface: Surface, fields: Mapping[str, Field], table: Table) -> pd.DataFrame:
    """The prediction, its intervals and `extrapolates` for each row. `fields` are those that were fitted."""
    settings = _settings(surface, fields, table)
    if not (count := len(table.frame)):
        raise InputError(f"{table.source.title} has no settings to predict at.", code="no rows")
    parts = []
    for start in range(0, count, _ROWS_AT_ONCE):
        some = {name: values[start : start + _ROWS_AT_ONCE] for name, values in settings.items()}
        bands = surface.bands(some)
        bands.loc[~surface.region.knows_shape(some), bands.columns.drop("value")] = np.nan
        parts.append(bands.rename(columns=_NAMES).assign(extrapolates=~surface.region.covers(some)))
    return pd.concat(parts, ignore_index=True)


def beside(settings: pd.DataFrame, predictions: pd.DataFrame) -> pd.DataFrame:
    """Row by row, whatever the index. Earlier predictions among the settings give way."""
    return settings.assign(**{str(name): column.to_numpy() for name, column in predictions.items()})


def predictions_sections(surface: Surface, predictions: pd.DataFrame) -> list[Section]:
    """The caller's columns as they are, and the predictions rounded for reading."""
    shown = predictions.astype(object).map(exact, na_action="ignore").fillna("")
    shown[list(_NAMES.values())] = predictions[list(_NAMES.values())].map(significant)
    return [Section("Predictions", shown), Section("", predictions_note(surface))]


def predictions_note(surface: Surface) -> str:
    unit, middle = f", in {surface.unit}" if surface.unit else "", "median" if surface.log else "mean"
    note = (
        f"The values are of {surface.response}{unit}. With {percent(1 - surface.alpha)} confidence, the {middle} "
        "lies in the confidence interval, and one new result in the prediction interval."
    )
    if surface.region.curved:
        note += (
            " A row with no intervals lies between the corners and the centre, and leaves out the curvature."
        )
    return note


def _settings(surface: Surface, fields: Mapping[str, Field], table: Table) -> dict[str, NDArray[Any]]:
    columns = {factor.name: _column(table, factor, fields[factor.name]) for factor in surface.factors}
    if lacking := [name for name, column in columns.items() if column is None]:
        raise InputError(
            f"A prediction needs every factor, but {table.source.title} has no column "
            f"{listed(map(quoted, lacking), 'or')}. Its columns are {listed(map(quoted, table.fields), most=40)}.",
            code="setting lacking",
        )
    settings, problems = {}, list[Problem]()
    for factor in surface.factors:
        column = columns[factor.name]
        assert column
        try:
            settings[factor.name] = _values(table, factor, column)
        except InputError as error:
            problems += error.problems or [Problem(error.summary, column=column.name)]
    if problems:
        raise InputError(
            f"The settings in {table.source.title} cannot be used.", problems, code="bad setting"
        )
    return settings


def _column(table: Table, factor: Factor, fitted: Field) -> Field | None:
    """A column with no unit is in the factor's."""
    names = (name if name in table.fields else split_header(name)[0] for name in (factor.name, fitted.name))
    found = next(filter(None, map(table.find, [*names, fitted.label])), None)
    return in_unit(found, factor.unit) if found and found.unit else found


def _values(table: Table, factor: Factor, column: Field) -> NDArray[Any]:
    is_categorical = isinstance(factor, CategoricalFactor)
    values = table.levels(column).astype(object) if is_categorical else table.numbers(column)
    problems = [
        Problem("This setting is lacking.", "Fill it in, or remove the row.", None, row, column.name)
        for row in values.index[values.isna()][:MOST_PROBLEMS].tolist()
    ]
    if isinstance(factor, CategoricalFactor):
        untested = values[values.notna() & ~values.isin(factor.levels)].iloc[:MOST_PROBLEMS]
        remedy = f"Give {listed(map(quoted, factor.levels), 'or')}."
        problems += [
            Problem("This level was not tested.", remedy, None, row, column.name, str(level))
            for row, level in zip(untested.index.tolist(), untested, strict=True)
        ]
    if problems:
        raise InputError(f"Column {quoted(column.name)} cannot be used.", problems)
    return values.to_numpy()
