"""One table of several studies, in which a variable has one unit and a code means one thing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common.identities import noun_of
from labdb.analyses.common.ranking import Rank, rank
from labdb.catalogue import STUDY_FIELD, own_fields
from labdb.catalogue.failure_modes import is_share
from labdb.catalogue.formula_text import names_in, rewritten
from labdb.catalogue.groupings import is_batch, is_lot
from labdb.catalogue.own_formulas import formula_of
from labdb.catalogue.variables import can_be_given_in, has_same_title
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.names import sql_name
from labdb.core.table import DTYPES, Source, Table
from labdb.core.wording import exact, listed

# Among several studies it is a condition, so that it can be a factor and is not pooled unasked.
STUDY = replace(STUDY_FIELD, role="condition")
_HOLDS = {"test": "tests", "series": "only summaries", "specimen": "no tests"}


def joined(tables: Sequence[Table], name: str) -> Table:
    """The rows of these studies' tables, oldest study first. `name` is the source that gives them again."""
    _refuse_unlike_rows(tables)
    fields: dict[str, Field] = {STUDY.name: STUDY_FIELD}
    parts = []
    for table in tables:
        names = {each.name: _place(each, fields) for each in table.fields.values()}
        parts.append(table.frame.rename(columns=names).assign(study=table.source.study))
    frame = pd.concat([_typed(part, fields) for part in parts], ignore_index=True)
    # A mode that a study never saw has no share in its fractures.
    shares = frame[[each.name for each in fields.values() if is_share(each)]]
    frame[shares.columns] = shares.fillna(0).where(shares.notna().any(axis=1), axis=0)
    frame = frame[list(fields)].astype({key: DTYPES[each.type] for key, each in fields.items()})
    whole = across_studies(Table(frame, fields, _source([table.source for table in tables], name)))
    return replace(
        whole, source=replace(whole.source, unlike_formulas=tuple(_unlike_formulas(tables, whole)))
    )


def _unlike_formulas(tables: Sequence[Table], whole: Table) -> Iterator[tuple[str, str]]:
    """The columns of the whole table that hold different formulas' values, each with a sentence that names those."""
    formulas = [(table, each) for table in tables for each in table.fields.values() if formula_of(each)]
    for column in whole.fields.values():
        texts = {
            table.source.study: _spelled_out(table, each)
            for table, each in formulas
            if has_same_title(column, each) and can_be_given_in(each, column.unit)
        }
        if len({"".join(text.split()) for text in texts.values()}) > 1:
            each = listed(f"{text} in {study}" for study, text in texts.items())
            yield column.name, f"The {column.label} is not worked out alike: it is {each}."


def _spelled_out(table: Table, field: Field) -> str:
    """A column's formula, with those of the formulas that it reads in their places."""
    text = formula_of(field) or ""
    read = (table.fields[name] for name in names_in(text) if name in table.fields)
    return rewritten(text, {each.name: f"({_spelled_out(table, each)})" for each in read if formula_of(each)})


def _refuse_unlike_rows(tables: Sequence[Table]) -> None:
    holds = {table.source.study: _HOLDS[noun_of(table)] for table in tables}
    if len(set(holds.values())) > 1:
        each = listed(f"{study} has {what}" for study, what in holds.items())
        raise InputError(
            f"These studies cannot be analysed together: {each}. Leave one out.", code="unlike studies"
        )


def _place(field: Field, fields: dict[str, Field]) -> str:
    """Add a study's column to `fields`, and give its name there. One name with two units makes two columns."""
    if (other := fields.get(field.name)) and other.unit != field.unit:
        same = (each for each in fields.values() if (each.label, each.unit) == (field.label, field.unit))
        other = next(same, None)
        field = replace(field, name=other.name if other else sql_name(field.label, field.unit, fields))
    fields[field.name] = _as_one(other, field) if other else field
    return field.name


def _as_one(first: Field, other: Field) -> Field:
    """The description of a column that holds both."""
    leading = other if first.role == "variable" != other.role else first
    stated = (
        None if first.stated_in is None or other.stated_in is None else (*first.stated_in, *other.stated_in)
    )
    both = replace(
        leading, spellings=tuple(dict.fromkeys([*first.spellings, *other.spellings])), stated_in=stated
    )
    if first.type == other.type:
        return both
    return replace(both, type="number" if first.is_numeric and other.is_numeric else "text")


def _typed(frame: pd.DataFrame, fields: dict[str, Field]) -> pd.DataFrame:
    return frame.assign(**{name: _as_type(frame[name], fields[name]) for name in frame.columns})


def _as_type(values: "pd.Series[Any]", field: Field) -> "pd.Series[Any]":
    if field.type == "text" and values.dtype != "str":
        values = values.astype(object).map(exact, na_action="ignore")  # Lot 2207, and not 2207.0.
    return values.astype(DTYPES[field.type])


def _source(sources: Sequence[Source], name: str) -> Source:
    origins = {each.origin for each in sources}
    origin = next(each for each in ("simulated", "published", "measured") if each in origins)
    credit = "; ".join(dict.fromkeys(each.credit for each in sources if each.credit))
    random = [column for column in sources[0].random if all(column in each.random for each in sources)]
    studies = tuple(str(each.study) for each in sources)
    return Source(name, None, origin, credit or None, studies=studies, random=random)


def across_studies(table: Table) -> Table:
    """Make rows that name several studies fit to be compared. Any other table stays as it is."""
    column = table.fields.get(STUDY.name)
    if column is None or column.type != "text" or table.frame[STUDY.name].nunique() < 2:
        return table
    table = _in_one_unit(replace(table, fields={**table.fields, STUDY.name: STUDY}))
    for field in table.fields.values():
        # Links to the specimens' pages need the study with every code.
        is_code = field.name == "specimen" and (table.source.studies or _repeats(table, field))
        if is_code or (_is_made_in_a_study(table, field) and _repeats(table, field)):
            codes = table.frame[STUDY.name] + "/" + table.levels(field).astype("str")
            table = table.with_column(replace(field, type="text"), codes)
    return table


def _is_made_in_a_study(table: Table, field: Field) -> bool:
    """A panel or batch is. A lot was bought, and is the same one wherever it is used."""
    return is_batch(field) and not is_lot(field) and rank(table, field.name) != Rank.SET


def _repeats(table: Table, field: Field) -> bool:
    return not table.frame[[STUDY.name, field.name]].dropna().drop_duplicates()[field.name].is_unique


def _in_one_unit(table: Table) -> Table:
    """Merge each variable into labdb's own column of its title, or else into the first variable that has it."""
    # A study's formula column has a role as labdb's own columns do, but it is the study's all the same.
    built_in = {each.name for each in own_fields()}
    kept = [name for name, each in table.fields.items() if name in built_in and each.role != "variable"]
    for field in [each for name, each in table.fields.items() if name not in kept]:
        same = (each for each in map(table.fields.__getitem__, kept) if _is_same(table, field, each))
        if first := next(same, None):
            table = _merged(table, field, first)
        else:
            kept.append(field.name)
    return table


def _is_same(table: Table, field: Field, first: Field) -> bool:
    if first.role == "identity" or first == STUDY or not has_same_title(first, field):
        return False
    if not can_be_given_in(field, first.unit) or (field.unit != first.unit and not first.is_numeric):
        return False
    # A row that has two values has two things. But a view may show a variable in labdb's column as well.
    both = table.frame[[first.name, field.name]].notna().all(axis=1)
    if not both.any():
        return True
    are_numbers = first.is_numeric and field.is_numeric and field.unit
    return bool(are_numbers) and np.allclose(
        table.numbers(first)[both], table.numbers(replace(field, unit=first.unit))[both], rtol=1e-12, atol=0
    )


def _merged(table: Table, field: Field, first: Field) -> Table:
    values, source = table.frame[field.name], table.source
    whole = _as_one(first, replace(field, spellings=(field.label, *field.spellings)))
    if field.unit != first.unit:
        studies = listed(table.frame.loc[values.notna(), STUDY.name].dropna().unique())
        told = f"The {first.label} of {studies} is converted from {field.unit} to {first.unit}."
        source = replace(source, conversions=(*source.conversions, (first.name, told)))
        values, whole = table.numbers(replace(field, unit=first.unit)), replace(whole, type="number")
    else:
        whole = replace(whole, spellings=(*whole.spellings, field.name))
    filled = _as_type(values, whole).fillna(_as_type(table.frame[first.name], whole))
    rest = {name: each for name, each in table.fields.items() if name != field.name}
    return replace(table, frame=table.frame[list(rest)], fields=rest, source=source).with_column(
        whole, filled
    )
