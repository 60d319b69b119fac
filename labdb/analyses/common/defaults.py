"""Which columns can be responses or factors, and what an analysis opens with.

A study's design decides where it names columns that are there. Otherwise these are guesses from the table, which
go by the ranks of `ranking`.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common.planned_terms import grouping_rows, highest_order
from labdb.analyses.common.ranking import Rank, rank, ranked
from labdb.analyses.common.sizes import as_set
from labdb.analyses.common.structure import Structure, planned_structure
from labdb.catalogue.failure_modes import is_share
from labdb.catalogue.groupings import is_titled
from labdb.core.dataset import valid_rows
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.options import Column
from labdb.core.summaries import is_count, names_specimens, split_statistic
from labdb.core.table import Table
from labdb.stats.groups import MOST_GROUPS

Design = Mapping[str, Any]

_BOOKKEEPING = ("status", "test_id", "import_id", "source_row")
_COUNTER = re.compile(
    r"(run|std|standard|test|trial|sample|rep|replicate|row|proba|powtorzenie)?(no|nr|number|id|order)?|lp"
)
_LEAST_FILLED = 0.9
_MOST_LEVELS = 20
_MOST_FACTORS = 8
_MOST_CANDIDATES = 30
_MOST_ROWS = 20_000
# Two factors count as varied separately if more than this share of their combinations was tested.
_LEAST_CROSSED = 0.75
# A column that the factors before it explain better than this is derived from them, or confounded with them.
_LARGEST_R2 = 0.8


@dataclass(frozen=True)
class Columns:
    """Names in the table, likeliest first."""

    numbers: list[str]
    """Those that can be a response or a covariate."""
    factors: list[str]
    responses: list[str]
    """Those to open with."""


def columns(table: Table, design: Design) -> Columns:
    fields = [field for field in table.fields.values() if not _is_bookkeeping(field, table)]
    # Text with number problems is a numeric column with a typing error, which the analysis will point out.
    numbers = [
        field
        for field in fields
        if field.role != "identity" and (field.is_numeric or field.name in table.number_problems)
    ]
    planned = [name for name in design.get("responses", ()) if name in (field.name for field in numbers)]
    varying = [field for field in fields if table.distinct[field.name] > 1]
    numbers = [
        field for field in numbers if field in varying or field.role == "result" or field.name in planned
    ]
    return Columns(
        _by_role(numbers, ("result", "variable", "condition", "record")),
        ranked(table, _by_role(varying, ("condition", "variable", "record", "identity", "result"))),
        planned or _likeliest_response(table, numbers, design),
    )


def anova_factors(table: Table, response: str, design: Design) -> list[str]:
    """The most columns with repeated levels that were varied separately."""
    if planned := _planned_factors(table, response, design):
        return planned
    settings = _settings(table, response)
    # A number of the lab's own that has no levels is rather another result, and so outranks nothing.
    likely = [
        name for name in settings.columns if _has_levels(settings[name]) or not _is_own_number(table, name)
    ]
    rows = _best_ranked(table, settings[likely] if likely else settings)
    return _crossed_factors(rows) or list(rows.columns[:1])


def group_factors(table: Table, response: str, design: Design, ignored: Collection[str] = ()) -> list[str]:
    """The conditions over which results must not be pooled. Unlike an ANOVA's factors, they need not be crossed."""
    if planned := _planned_factors(table, response, design):
        return planned
    settings = _settings(table, response)
    names = [name for name in ranked(table, settings.columns, Rank.FOLLOWING) if name not in ignored]
    chosen: list[str] = []
    for name in names:
        rows = settings[[*chosen, name]].dropna()
        cells = _cells(rows, [*chosen, name])
        is_new = not chosen or cells > _cells(rows, chosen)
        if is_new and _has_levels(rows[name]) and cells <= min(MOST_GROUPS, len(rows) / 2):
            chosen.append(name)
    return chosen


def crossed_conditions(table: Table, response: str) -> list[str]:
    """The most conditions that were set, and varied separately."""
    settings = _settings(table, response)
    return _crossed_factors(settings[ranked(table, settings.columns, Rank.SET)].dropna())


def surface_factors(table: Table, response: str, design: Design) -> list[str]:
    """The numeric columns that were varied separately, and the categories that are crossed with them."""
    planned = _planned_factors(table, response, design)
    if any(table.fields[name].is_numeric for name in planned):
        return planned
    rows = _best_ranked(table, _settings(table, response))
    numeric = [name for name in rows.columns if table.fields[name].is_numeric]
    # Beside columns with set levels, one with a new value in most rows is another result.
    candidates = [name for name in numeric if _has_levels(rows[name])] or numeric
    chosen: list[str] = []
    for name in sorted(candidates, key=lambda name: rows[name].nunique() < 3):
        is_new = not any(_is_nested(rows, name, other) for other in chosen)
        if (
            is_new
            and len(chosen) < min(_MOST_FACTORS, len(rows) - 2)
            and _r2(rows, name, chosen) <= _LARGEST_R2
        ):
            chosen.append(name)
    categories = [name for name in _crossed_factors(rows) if name not in numeric]
    chosen += [name for name in categories if not any(_is_nested(rows, name, other) for other in chosen)]
    return [name for name in table.fields if name in chosen] or planned or list(rows.columns[:1])


def planned_terms(table: Table, columns: Sequence[str]) -> Structure:
    """The blocks and whole plots to open an analysis of these responses and factors with."""
    planned = planned_structure(table)
    if planned == Structure():
        return planned
    return grouping_rows(planned, valid_rows(table)[0].frame.dropna(subset=list(columns)))


def anova_order(table: Table, response: str, factors: Sequence[str]) -> int | None:
    """The most factors in an interaction to open with, where the runs cannot test them all."""
    if has_empty_cells(table, response, factors):
        return 1
    if (planned := planned_terms(table, [response, *factors])) == Structure():
        return None
    table = valid_rows(as_set(table, but=[response, *factors]))[0]
    table = replace(table, frame=table.frame.dropna(subset=[response, *factors]))
    levels = pd.DataFrame({name: table.levels(table.fields[name]) for name in factors})
    order = max(highest_order(levels, planned, table.frame), 1)
    return order if order < len(factors) else None


def has_empty_cells(table: Table, response: str, factors: Sequence[str]) -> bool:
    """Whether some combination of the factors has no result, so that not every interaction can be tested."""
    table = as_set(table, but=[response, *factors])
    return _share_tested(valid_rows(table)[0].frame[[response, *factors]].dropna(), factors) < 1


def likely_column(table: Table, option: Column, offered: Sequence[str]) -> str | None:
    """The column to open with for an option that names words of its title."""
    for word in option.likely:
        title = rf"(?:(?:test|bonding|production) )?{word}(?: (?:no|nr|number|id))?"
        for name in offered:
            if is_titled(table.fields[name], title) if option.holds == "category" else word in name.lower():
                return name
    return None


def readable_name(table: Table, name: str) -> str:
    """A column's label where that names it alone. Results repeat the names that they are given."""
    field = table.fields[name]
    with suppress(InputError):
        if table.find(field.label) == field:
            return field.label
    return name


def _is_bookkeeping(field: Field, table: Table) -> bool:
    """The n and SD beside a column of means are taken with it."""
    statistics = {_statistic(each) for each in table.fields.values()}
    is_spread = _statistic(field) == "sd" or (is_count(field.label) and not field.unit)
    is_own_study = field.name == "study" and field.role != "condition"
    return (
        is_own_study
        or field.name in _BOOKKEEPING
        or ("mean" in statistics and is_spread and not names_specimens(table))
    )


def _statistic(field: Field) -> str | None:
    found = split_statistic(field.label)
    return found[0] if found else None


def _by_role(fields: Sequence[Field], roles: Sequence[str]) -> list[str]:
    return [field.name for field in sorted(fields, key=lambda field: roles.index(field.role))]


def _is_counter(field: Field) -> bool:
    return not field.unit and _COUNTER.fullmatch(match_key(field.label)) is not None


def _likeliest_response(table: Table, numbers: Sequence[Field], design: Design) -> list[str]:
    """The fullest known result. Failing that, the last column that has about as many values as any."""
    frame = table.frame
    free = [
        field for field in numbers if field.name not in design.get("factors", ()) and not _is_counter(field)
    ]
    free = [field for field in free if rank(table, field.name) != Rank.NOTED and not is_share(field)] or free
    distinct = {field.name: frame[field.name].nunique() for field in free if field.role != "record"}
    measured = [
        field for field in free if 2 * distinct.get(field.name, 0) > max(distinct.values(), default=0)
    ]
    if results := [field.name for field in measured if field.role == "result"]:
        return [max(results, key=lambda name: frame[name].count())]
    # A study's conditions are known to be set. In a file, `max load` may well be the result.
    roles = ("variable",) if table.source.is_stored else ("variable", "condition")
    likely = [field for field in measured if field.role in roles] or [f for f in free if f.role == "result"]
    means = [field for field in likely if _statistic(field) == "mean"]
    return [field.name for field in (means or likely)[-1:]]


def _planned_factors(table: Table, response: str, design: Design) -> list[str]:
    offered = columns(table, design).factors
    return [name for name in design.get("factors", ()) if name in offered and name != response]


def _settings(table: Table, response: str) -> pd.DataFrame:
    """The columns that could have been set, in the rows that have a result."""
    table = as_set(table, but=[response])
    rows = valid_rows(table)[0].frame.dropna(subset=response)
    rows = rows.sample(_MOST_ROWS, random_state=0) if len(rows) > _MOST_ROWS else rows
    fields = [
        field
        for field in map(table.fields.__getitem__, columns(replace(table, frame=rows), {}).factors)
        if rank(table, field.name) != Rank.OTHER
        and field.name != response
        and not _is_counter(field)
        and rows[field.name].count() >= _LEAST_FILLED * len(rows)
        and rows[field.name].nunique() > 1
    ]
    return rows[[field.name for field in fields[:_MOST_CANDIDATES]]]


def _best_ranked(table: Table, settings: pd.DataFrame) -> pd.DataFrame:
    """The columns of the best rank among these, in the rows that have them all."""
    best = min((rank(table, name) for name in settings.columns), default=Rank.SET)
    return settings[ranked(table, settings.columns, best)].dropna()


def _is_own_number(table: Table, name: str) -> bool:
    return table.fields[name].is_numeric and table.fields[name].role == "variable"


def _has_levels(values: "pd.Series[Any]") -> bool:
    return 1 < values.nunique() <= min(_MOST_LEVELS, len(values) / 2)


def _crossed_factors(rows: pd.DataFrame) -> list[str]:
    names = [name for name in rows.columns if _has_levels(rows[name])]
    crossed = {
        (first, second)
        for position, second in enumerate(names)
        for first in names[:position]
        if _share_tested(rows, [first, second]) > _LEAST_CROSSED
    }

    def grown(start: int) -> list[str]:
        chosen = [names[start]]
        for name in names[start + 1 :]:
            if all((other, name) in crossed for other in chosen) and _can_test(rows, [*chosen, name]):
                chosen.append(name)
        return chosen[:_MOST_FACTORS]

    return max(map(grown, range(len(names))), key=lambda each: (len(each), _cells(rows, each)), default=[])


def _cells(rows: pd.DataFrame, names: Sequence[str]) -> int:
    return len(rows.drop_duplicates(list(names)))


def _share_tested(rows: pd.DataFrame, names: Sequence[str]) -> float:
    return _cells(rows, names) / max(math.prod(rows[name].nunique() for name in names), 1)


def _can_test(rows: pd.DataFrame, names: Sequence[str]) -> bool:
    """Whether their main effects can be told apart, with a result to spare."""
    cells = rows[list(names)].drop_duplicates().astype("str")
    matrix = pd.get_dummies(cells, prefix=list(map(str, range(len(names))))).to_numpy(float)
    parameters = matrix.shape[1] - len(names) + 1
    return bool(np.linalg.matrix_rank(matrix) == parameters and len(rows) > parameters)


def _is_nested(rows: pd.DataFrame, name: str, other: str) -> bool:
    """Whether the repeated levels of one column fix the other."""
    cells = _cells(rows, [name, other])
    return any(cells == rows[each].nunique() <= len(rows) / 2 for each in (name, other))


def _r2(rows: pd.DataFrame, name: str, others: Sequence[str]) -> float:
    numbers = rows[[name, *others]].astype(float)
    scores = ((numbers - numbers.mean()) / numbers.std()).to_numpy()
    fitted = scores[:, 1:] @ np.linalg.lstsq(scores[:, 1:], scores[:, 0])[0]
    return float(fitted @ fitted / (len(rows) - 1))
