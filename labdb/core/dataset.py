"""The rows and columns that one analysis uses, with an account of what was left out."""

import dataclasses
import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import pandas as pd

from labdb.core import units, words
from labdb.core.arrays import Floats
from labdb.core.checks import SIMULATED, Check
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.fields import Field
from labdb.core.filters import RANGES, Filter, Where, as_filter, split_key
from labdb.core.names import match_key
from labdb.core.remedies import Remedy
from labdb.core.table import Source, Table, in_unit
from labdb.core.typed_numbers import is_number, parse_number
from labdb.core.wording import counted, exact, listed

BLANK_LEVEL = "(none)"
ALLOW_FOR_RUNOUTS = Remedy("Take a run-out as a lower limit, in a life analysis", analysis="fatigue")
KEEP_BLANK = Remedy("Count empty cells as a level", {"keep_blank": True})
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGNS = {"!=": "≠", "<=": "≤", ">=": "≥"}
_BOOLEANS = {"true": "yes", "1": "yes", "false": "no", "0": "no"}
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WITH_UNIT = re.compile(r"(.*[0-9])\s*([^0-9\s.,].*)")
# Two letters may be a code, or someone's initials.
_RUNOUT_REMARK = rf"(?!(?:r[./]? ?o|dl)\b){words.RUNOUT_IN_A_REMARK}"


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not analysed, each counted under the first reason that applies."""

    filtered: int = 0
    planned: int = 0
    excluded: int = 0
    missing: int = 0
    confirming: int = dataclasses.field(default=0, repr=False)
    """Only where a saved model is fitted again. Its own JSON names these runs."""


@dataclass(frozen=True)
class Spread:
    """The number of specimens and the standard deviation behind each mean of a dataset, in its unit."""

    counts: Floats
    sds: Floats

    @property
    def ss(self) -> Floats:
        """The sum of squares that each mean hides."""
        return (self.counts - 1) * self.sds**2


@dataclass(frozen=True)
class Dataset:
    """The rows that one analysis uses. Columns have the caller's names and units; each is float or categorical text."""

    frame: pd.DataFrame
    fields: Mapping[str, Field]
    source: Source
    left_out: LeftOut
    specimens: "pd.Series[str] | None" = None
    checks: tuple[Check, ...] = ()
    """What a result should tell its reader about these data."""
    spread: Spread | None = None
    """Where the rows are published means."""
    pooled: tuple[str, ...] = ()
    """The conditions that differ within a group, unknown to the analysis."""
    extra: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """Further values for each row on which a result depends, under names in brackets: `(run-out)`."""
    rests_on: Mapping[str, Any] = dataclasses.field(default_factory=dict, kw_only=True)
    """What else a result depends on, as JSON values, each under the sentence that tells of its change."""
    ungrouped: tuple[int, ...] = dataclasses.field(default=(), kw_only=True)
    """The table's rows that were left out only as they have no block or subgroup, or no level of a random term."""
    narrowed: tuple[str, ...] = ()
    """The SQL names of the columns of which the filter keeps some levels, with `=`."""
    random: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    """Each random term as it was named, with its columns in `frame`."""
    held: tuple[str, ...] = ()
    """The settings that some blocks had only at their ends, and the others at one value in between."""

    @property
    def units(self) -> dict[str, str | None]:
        return {name: field.unit for name, field in self.fields.items()}


def select(
    table: Table,
    *,
    numbers: Sequence[str] = (),
    categories: Sequence[str] = (),
    optional: Sequence[str] = (),
    where: Where | None = None,
    keep_blank: bool = False,
) -> Dataset:
    """Take the valid rows that have every number and category. `optional` numbers may be lacking.

    With `keep_blank`, an empty category is a level of its own.
    """
    fields = _distinct_fields(table, [*numbers, *categories, *optional])
    whole, ranged = table, _range_columns(table, where)
    table, left_out = valid_rows(table, where, or_empty=True)
    # A row with an empty cell is neither inside a range nor outside it, so it counts as incomplete.
    unknown = table.frame[list({each.name for each in ranged})].isna()
    if unknown.any(axis=None):
        table = replace(table, frame=table.frame[~unknown.any(axis=1)])
    columns: dict[str, pd.Series[Any]] = {name: table.numbers(fields[name]) for name in numbers}
    for name in categories:
        levels = table.levels(fields[name])
        columns[name] = _with_blank_level(levels) if keep_blank else levels
    frame = pd.DataFrame(columns, table.frame.index)
    complete = frame.notna().all(axis=1)
    gaps = {str(name): int(count) for name, count in frame.isna().sum().items() if count}
    left_out = replace(left_out, missing=len(unknown) - int(complete.sum()))
    blanks = (KEEP_BLANK,) if gaps.keys() & set(categories) else ()
    for each in ranged:
        if count := int(unknown[each.name].sum()):
            gaps[each.label] = gaps.get(each.label, 0) + count
    if not complete.any():
        message = f"{table.source.title} has no rows to analyse. {_account(left_out, gaps)}".strip()
        raise AnalysisError(" ".join([message, *(_span(whole, each) for each in ranged)]), code="no rows")
    frame = frame.assign(**{name: table.numbers(fields[name]) for name in optional})[complete]
    for name in categories if gaps or keep_blank else ():  # Otherwise every level is in use.
        frame[name] = frame[name].cat.remove_unused_categories()

    specimen = _bookkeeping(table, "specimen")
    specimens = None if specimen is None else _as_text(table, specimen)[complete]
    checks, extra = data_checks(table, left_out, gaps, blanks), {}
    if any(is_life(fields[name]) for name in numbers) and (runouts := _runouts(table)[complete]).any():
        checks.append(_runout_check(int(runouts.sum())))
        extra["(run-out)"] = runouts.map({True: "yes"})
    narrowed = tuple(column.name for column, sign in _by_column(where, whole) if sign == "=")
    return Dataset(
        frame, fields, table.source, left_out, specimens, tuple(checks), extra=extra, narrowed=narrowed
    )


def data_checks(
    table: Table, left_out: LeftOut, gaps: Mapping[str, int], remedies: tuple[Remedy, ...] = ()
) -> list[Check]:
    """`gaps` counts the empty cells of each column for which rows were left out."""
    account = _account(left_out, gaps) or "Every row was used."
    return [Check("rows used", "warn" if gaps else "pass", account, remedies=remedies), *source_checks(table)]


def source_checks(table: Table) -> list[Check]:
    """The doubts in reading a table, and whether it is simulated."""
    checks = [Check("reading the file", "warn", str(note), remedies=note.answers) for note in table.notes]
    return [*checks, SIMULATED] if table.source.is_simulated else checks


def valid_rows(table: Table, where: Where | None = None, *, or_empty: bool = False) -> tuple[Table, LeftOut]:
    """The rows that pass the filter and are not planned, excluded or set aside."""
    wanted = matching_rows(table, where, or_empty=or_empty)
    planned = excluded = pd.Series(False, index=table.frame.index)
    if status := _bookkeeping(table, "status"):
        levels = table.levels(status)
        meanings = {level: status.choice(level) or match_key(level) for level in levels.cat.categories}
        planned, excluded = (
            wanted & levels.isin([level for level, meaning in meanings.items() if meaning == state])
            for state in ("planned", "excluded")
        )
    valid = wanted & ~planned & ~excluded
    aside = valid & table.frame.index.isin(table.set_aside)
    left_out = LeftOut(
        int((~wanted).sum()), int(planned.sum()), int(excluded.sum()), confirming=int(aside.sum())
    )
    return replace(table, frame=table.frame[valid & ~aside]), left_out


def matching_rows(table: Table, where: Where | None, *, or_empty: bool = False) -> "pd.Series[bool]":
    """Which rows meet every condition. Several values of `=` are alternatives, and an empty one is an empty cell.

    With `or_empty`, an empty cell passes a range.
    """
    keep = pd.Series(True, index=table.frame.index)
    for (column, comparison), values in _by_column(where, table).items():
        if comparison in RANGES:
            for value in values:
                is_spared = table.frame[column.name].isna() & or_empty
                keep &= _in_range(table, column, comparison, value) | is_spared
            continue
        levels = table.levels(column)
        labels = [label for value in values for label in _levels_meant(column, levels, value)]
        is_named = levels.isin([label for label in labels if label]) | (levels.isna() & (None in labels))
        keep &= is_named if comparison == "=" else ~is_named
    return keep


def filter_in_words(where: Filter, table: Table | None) -> str:
    """`joint = bonded or hybrid and overlap ≥ 20 mm`."""
    parts, conditions = [], _by_column(where, table)
    for column in [column for column, comparison in conditions if comparison == "!="]:
        # Where `≠` only takes back some values of `=`, those that are left say it all.
        chosen, unwanted = conditions.get((column, "="), []), conditions[column, "!="]
        if set(unwanted) < set(chosen):
            conditions[column, "="] = [value for value in chosen if value not in unwanted]
            del conditions[column, "!="]
    for (column, comparison), values in conditions.items():
        if column.is_numeric:
            values = [exact(parse_number(value)) if is_number(value) else value for value in values]
        shown = listed((value or BLANK_LEVEL for value in values), "or" if comparison == "=" else "and")
        parts.append(
            f"{column.label} {_SIGNS.get(comparison, comparison)} {shown} {column.unit or ''}".strip()
        )
    return listed(parts, most=len(parts))


def _by_column(where: Where | None, table: Table | None) -> dict[tuple[Field, str], list[str]]:
    """The values of each column and comparison, however it is spelled. A unit after a value goes to the column."""
    found: dict[tuple[Field, str], list[str]] = {}
    for key, values in as_filter(where).items():
        name, comparison = (key, "=") if table and key in table.fields else split_key(key)
        column = table.require(name) if table else Field(name, name)
        if not values:
            found.setdefault((column, comparison), [])
        for value in values:
            parts = _WITH_UNIT.fullmatch(value) if table and column.is_numeric else None
            if parts and is_number(parts[1]) and units.is_known(parts[2]):
                found.setdefault((in_unit(column, units.normalise(parts[2])), comparison), []).append(
                    parts[1]
                )
            else:
                found.setdefault((column, comparison), []).append(value)
    return found


def _range_columns(table: Table, where: Where | None) -> list[Field]:
    return list(dict.fromkeys(column for column, sign in _by_column(where, table) if sign in RANGES))


def _span(table: Table, column: Field) -> str:
    values = (table.frame[column.name] if column.type == "date" else table.nominal(column)).dropna()
    span = f"runs from {exact(values.min())} to {exact(values.max())}" if len(values) else "is empty"
    return f"{column.header} {span}."


def _number(column: Field, text: str) -> float:
    is_count = is_life(column) and column.unit in (None, "cycles")
    return parse_number(text, f"value for {column.label}", is_count=is_count)


def _in_range(table: Table, column: Field, comparison: str, text: str) -> "pd.Series[bool]":
    """An empty cell is in no range. A date with no time of day stands for that whole day."""
    if column.type == "text" and _DAY.match(text):
        message = f"Column {quoted(column.name)} cannot be used as dates."
        raise InputError(message, table.number_problems.get(column.name, ()), code="not dates")
    values: pd.Series[Any] = table.frame[column.name] if column.type == "date" else table.nominal(column)
    limit: datetime | float
    if column.type != "date":
        limit = _number(column, text)
    else:
        try:
            limit = datetime.fromisoformat(text).replace(tzinfo=values.dt.tz)
        except ValueError:
            message = f"{quoted(text)} is no limit for {column.label}. Write a date as in 2026-03-31."
            raise InputError(message, code="bad condition") from None
        if ":" not in text:
            values = values.dt.normalize()
    within: pd.Series[bool] = _COMPARE[comparison](values, limit)
    return within


def _levels_meant(column: Field, levels: "pd.Series[str]", text: str) -> Sequence[str | None]:
    """One level, or all the times of a day."""
    present = list(levels.cat.categories)
    is_day = column.type == "date" and _DAY.fullmatch(text)
    if is_day and (times := [level for level in present if level.startswith(text)]):
        return times
    if text in present:
        return [text]
    if text in ("", BLANK_LEVEL):
        return [None]
    if column.is_numeric and is_number(text):
        text = exact(_number(column, text))
    elif column.type == "boolean":
        text = _BOOLEANS.get(text.lower(), text)
    alike = [level for level in present if level.casefold() == text.strip().casefold()]
    if len(alike) == 1:
        return alike
    unit = f" (in {column.unit})" if column.unit else ""
    raise InputError(
        f"No row has {column.label} = {quoted(text)}. Its values{unit} are {listed(present) or 'empty'}.",
        code="no such level",
    )


def _distinct_fields(table: Table, names: Sequence[str]) -> dict[str, Field]:
    fields: dict[str, Field] = {}
    for name in names:
        field = table.require(name)
        if any(other.name == field.name for other in fields.values()):
            raise InputError(
                f"Column {quoted(field.name)} is named twice. A column has one part in a model.",
                code="named twice",
            )
        fields[name] = field
    return fields


def _bookkeeping(table: Table, name: str) -> Field | None:
    """The specimen, status or run-out column, if the table has one."""
    called = [field for field in table.fields.values() if field.is_called(name)]
    return table.fields.get(name) or next(iter(called), None)


def _runouts(table: Table) -> "pd.Series[bool]":
    """Which lives are marked as run-outs. Any column may tell: not every table is known as one of fatigue tests."""
    own = _bookkeeping(table, "runout")
    found = pd.Series(False, table.frame.index)
    for column in table.fields.values():
        if marks := _runout_marks(column, is_own=column is own):
            levels = table.levels(column)
            said = [level for level in levels.cat.categories if re.fullmatch(marks, level, re.IGNORECASE)]
            found |= levels.isin(said)
    return found


def _runout_marks(column: Field, is_own: bool) -> str | None:
    """A run-out with a unit is a shaft's."""
    if column.unit or column.role == "identity":
        return None
    if is_own or re.fullmatch(words.RUNOUT_TITLE, column.label, re.IGNORECASE):
        return f"{words.YES}|{words.RUNOUT}"
    if re.fullmatch(words.FAILED_TITLE, column.label, re.IGNORECASE):
        return f"(?!f$)(?:{words.NO})|{words.RUNOUT}"
    return _RUNOUT_REMARK if column.type == "text" else None


def _as_text(table: Table, column: Field) -> "pd.Series[str]":
    values = table.frame[column.name] if column.type == "text" else table.levels(column)
    return values.astype("str")


def _with_blank_level(levels: "pd.Series[str]") -> "pd.Series[Any]":
    others = [level for level in levels.cat.categories if level != BLANK_LEVEL]
    return levels.cat.set_categories([BLANK_LEVEL, *others]).fillna(BLANK_LEVEL)


def _account(left_out: LeftOut, gaps: Mapping[str, int]) -> str:
    empty = ", ".join(f"{name}: {count}" for name, count in gaps.items())
    reasons = {
        "outside the filter": left_out.filtered,
        "still planned": left_out.planned,
        "excluded": left_out.excluded,
        "set aside for confirmation": left_out.confirming,
        f"with a missing value ({empty})": left_out.missing,
    }
    parts = [f"{counted(count, 'row')} {reason}" for reason, count in reasons.items() if count]
    return f"Left out: {listed(parts)}." if parts else ""


def is_life(field: Field) -> bool:
    return any(re.search("cycl|life|^nf?$", match_key(name)) for name in (field.label, *field.spellings))


def _runout_check(count: int) -> Check:
    return Check(
        "run-outs",
        "warn",
        f"{counted(count, 'run-out')} counted as if the specimen had failed when its test was stopped. "
        "That understates long lives and their scatter.",
        serious=True,
        remedies=(ALLOW_FOR_RUNOUTS,),
    )
