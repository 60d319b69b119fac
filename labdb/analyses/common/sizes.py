"""Group by nominal sizes and settings. Where a table has only measured ones, offer their levels."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from labdb.analyses.common.ranking import is_room_climate
from labdb.core import logged_settings, sizes, temperatures
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import matching_rows, valid_rows
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.fields import Field
from labdb.core.filters import RANGES, Filter, split_key
from labdb.core.names import sql_name
from labdb.core.options import NONE, Column, GroupingOptions, Names, slots
from labdb.core.places import row_name
from labdb.core.remedies import Remedy
from labdb.core.size_titles import is_setting, is_size, may_be_nominal, nominal_title
from labdb.core.table import Table
from labdb.core.typed_numbers import is_number, parse_number, parse_numbers, unmistakable
from labdb.core.wording import counted, exact, listed

ONLY_MEASURED = "measured sizes"


def each_sized(data: Any, options: GroupingOptions) -> tuple[Any, list[Check]]:
    """As `_sized`, for whatever an analysis loads. Of several tables, only one need have a size."""
    if isinstance(data, Table):
        return _sized(data, options)
    if not isinstance(data, list):
        return data, []
    for name in options.nominal:
        next((each for each in data if each.find(name)), data[0]).require(name)
    found = [
        _sized(table, replace(options, nominal={k: v for k, v in options.nominal.items() if table.find(k)}))
        for table in data
    ]
    return [table for table, _ in found], list(dict.fromkeys(each for _, checks in found for each in checks))


def _sized(table: Table, options: GroupingOptions) -> tuple[Table, list[Check]]:
    """The table that an analysis is to select from, and checks that say which sizes it uses.

    Levels and filters take nominal values by themselves. A model's numeric factors are given them here.
    """
    table = with_nominal(table, options.nominal)
    settled = {table.require(name).name for name in options.nominal}
    categories, settings, covariates = _sizes_named(table, options)
    filtered = _sizes(table, (split_key(key)[0] for key in options.where))
    for column in filtered:
        if column.name not in settled:
            _ask_if_filter_cuts(table, column, options.where)
    if not (categories or settings or covariates or filtered):
        return table, []

    rows, checks = valid_rows(table, options.where)[0], []
    for column in (each for each in (*categories, *settings) if each.name not in settled):
        levels = _levels_to_offer(table, rows, column)
        if levels and (column in categories or 1 < len(levels) <= _highest_power(options)):
            raise _question(table, column, levels)
        if len(levels) > 1:
            message = f"The model takes each measured {column.label}. {_gathering(column, levels)}"
            checks.append(Check(ONLY_MEASURED, "warn", message, remedies=_answers(column, levels)))
    for column in {each.name: each for each in (*filtered, *categories, *settings)}.values():
        checks += _nominal_checks(rows, column)
    for column in filter(table.nominal_column, covariates):
        checks.append(Check("nominal sizes", "pass", f"As a covariate, the {column.label} is as measured."))
    nominal = {
        each.name: table.nominal(table.fields[each.name]) for each in settings if table.nominal_column(each)
    }
    return replace(table, frame=table.frame.assign(**nominal)), checks


def _highest_power(options: GroupingOptions) -> int:
    """That a model is asked for. With no more levels than that, it would take a curve from their scatter."""
    given = options.to_dict()
    return int(given.get("degree") or (1 if given.get("model") in ("linear", "interaction") else 2))


def as_they_stand(table: Table, options: GroupingOptions) -> dict[str, str]:
    """The `nominal` that keeps the measured values of the sizes by which these options group or filter."""
    categories, settings, _ = _sizes_named(table, options)
    filtered = _sizes(table, (split_key(key)[0] for key in options.where))
    return {
        each.name: NONE
        for each in (*categories, *settings, *filtered)
        if table.nominal_column(each) or not _were_set(table.numbers(each), each)
    }


def with_nominal(table: Table, given: Mapping[str, str]) -> Table:
    """Give each of these sizes a column of nominal values: the nearest of its levels, or with `none` its own."""
    for name, text in given.items():
        column = table.require(name)
        if not may_be_nominal(column):
            message = f"{quoted(name)} is no size, nor a setting such as a temperature, and so has no nominal values."
            raise InputError(message, code="bad option")
        own = table.fields[column.name]
        if text == NONE:
            table = _with_nominal_values(table, own, table.numbers(own))
            continue
        if not (levels := parse_numbers(text, f"nominal {column.label}")):
            raise InputError(f"Give the nominal sizes of {quoted(name)}, or {NONE}.", code="bad option")
        in_own_unit = temperatures.converted(levels, column, column.unit, own.unit)
        table = _with_nominal_values(table, own, _at_levels(table, own, in_own_unit))
    return table


def at_nominal(table: Table, column: Field, options: GroupingOptions) -> Table:
    """The table with nominal values in a column of numbers that makes groups. It asks about logged ones."""
    own = table.fields[column.name]
    is_settled = any(table.require(name).name == own.name for name in options.nominal)
    if not is_settled and (levels := _levels_to_offer(table, valid_rows(table, options.where)[0], own)):
        raise _question(table, own, levels)
    if table.nominal_column(own) is None:
        return table
    return replace(table, frame=table.frame.assign(**{own.name: table.nominal(own)}))


def with_found_levels(table: Table) -> Table:
    """Give nominal values to the sizes and settings that were only measured, for work that can ask nobody."""
    for column in [each for each in table.fields.values() if each.role == "condition" or is_setting(each)]:
        if levels := found_levels(table, column):
            table = _with_nominal_values(table, column, _at_levels(table, column, levels))
    return table


def as_set(table: Table, but: Collection[str] = ()) -> Table:
    """The table with one column for each size, which holds the nominal values that it has or that are found.

    The columns of nominal values that are named in `but` stay too.
    """
    table = with_found_levels(table)
    nominal, dropped = {}, set[str]()
    for size in table.fields.values():
        if twin := table.nominal_column(size):
            faulty = {each.name for each in (size, twin) if not _is_sound(table, each)}
            dropped |= faulty or {twin.name}
            if not faulty:
                nominal[size.name] = table.nominal(size)
    if not dropped:
        return table
    fields = {name: field for name, field in table.fields.items() if name in but or name not in dropped}
    return replace(table, frame=table.frame.assign(**nominal)[list(fields)], fields=fields)


def found_levels(table: Table, column: Field) -> list[float]:
    """The nominal values of a column that holds a caliper's or a logger's readings. None for any other column."""
    if column.name in table.source.factors or not _is_usable(table, column):
        return []
    if is_size(column):
        return sizes.found_levels(table.nominal(column), column.unit)
    levels = logged_settings.found_levels(table.nominal(column))
    return [] if levels and is_room_climate(table, table.fields[column.name]) else levels


def _were_set(values: ArrayLike, column: Field) -> bool:
    return sizes.were_set(values, column.unit) if is_size(column) else logged_settings.were_set(values)


def _at_levels(table: Table, column: Field, levels: ArrayLike) -> Floats:
    values = table.nominal(column)
    if is_size(column):
        return sizes.at_levels(values, levels, column.unit)
    return logged_settings.at_levels(values, levels)


def _is_usable(table: Table, column: Field) -> bool:
    columns = filter(None, [column, table.nominal_column(column)])
    return may_be_nominal(column) and all(_is_sound(table, each) for each in columns)


def _is_sound(table: Table, column: Field) -> bool:
    """Whether it has only finite numbers. A faulty cell is refused only by an analysis that names its column."""
    return column.is_numeric and not np.isinf(table.frame[column.name].to_numpy(float, na_value=np.nan)).any()


def measured_variables(table: Table) -> list[str]:
    """The lab's own lengths whose values scatter, as a nugget's diameter does. They are no levels of a condition."""
    own = (each for each in table.fields.values() if each.role == "variable" and is_size(each))
    return [each.name for each in own if found_levels(table, each)]


def with_levels(remedy: Remedy, table: Table, column: Field) -> Remedy:
    """Make a remedy that groups or filters by this column give its nominal sizes too, if it needs them."""
    levels = found_levels(table, column)
    return replace(remedy, options={**remedy.options, **_option(column, levels)}) if levels else remedy


def _with_nominal_values(table: Table, size: Field, values: ArrayLike) -> Table:
    title = nominal_title(size.label)
    name = twin.name if (twin := table.nominal_column(size)) else sql_name(title, size.unit, table.fields)
    column = Field(name, title, "number", size.unit, stated_in=())
    return table.with_column(column, np.asarray(values, float))


def _sizes(table: Table, names: Iterable[str]) -> list[Field]:
    """The sizes among these columns, without those whose measured values are asked for by name."""
    found = filter(None, map(table.find, names))
    return [
        each
        for each in found
        if each.is_numeric and may_be_nominal(each) and each.label == table.fields[each.name].label
    ]


def _sizes_named(table: Table, options: GroupingOptions) -> tuple[list[Field], list[Field], list[Field]]:
    """Those that make groups, those that are a model's numeric factors, and its covariates."""
    given, names = options.to_dict(), list[str]()
    for name, slot in slots(type(options)).items():
        if isinstance(slot.option, Column) and slot.option.holds == "category" and given[name]:
            names += given[name] if slot.type == Names else [given[name]]
    named = _sizes(table, names)
    # A surface takes its factors as numbers, unless they are called categorical.
    numeric = {each.name for each in _sizes(table, given["factors"])} if "categorical" in given else set()
    numeric -= {each.name for each in _sizes(table, given.get("categorical", ()))}
    return (
        [each for each in named if each.name not in numeric],
        [each for each in named if each.name in numeric],
        _sizes(table, given.get("covariates", ())),
    )


def _levels_to_offer(table: Table, rows: Table, column: Field) -> list[float]:
    """Those of the whole table, if the rows that are analysed have measured values."""
    levels = found_levels(rows, column)
    if not levels or (_is_usable(table, column) and _were_set(table.nominal(column), column)):
        return []
    return found_levels(table, column) or levels


def _ask_if_filter_cuts(table: Table, column: Field, where: Filter) -> None:
    """`overlap=25` must not quietly lose the specimens of 24.9 mm."""
    own = {key: values for key, values in where.items() if table.find(split_key(key)[0]) == column}
    levels = _levels_to_offer(table, table, column)
    # A limit on a lab's own length, or on a size that all specimens share, picks by the measured value.
    is_limit = all(split_key(key)[1] in RANGES for key in own)
    if not levels or (is_limit and (len(levels) == 1 or (column.role != "condition" and is_size(column)))):
        return
    # Who filters for 12.5 knows the nominal size better than its measurements tell it.
    named = [text for key, values in own.items() if split_key(key)[1] not in RANGES for text in values]
    for size in map(parse_number, filter(is_number, named)):
        level = float(sizes.nearest(size, levels))
        if _may_mean(table, column, size, levels):
            levels[levels.index(level)] = size
    by_nominal = _matching(with_nominal(table, _option(column, levels)["nominal"]), own)
    if by_nominal is not None and by_nominal != _matching(table, own):
        raise _question(table, column, levels)


def _may_mean(table: Table, column: Field, named: float, levels: Sequence[float]) -> bool:
    """Whether a value in a filter is near enough to the nearest level to stand for it."""
    level = sizes.nearest(named, levels)
    if is_size(column):
        return bool(sizes.is_near(named, level, column.unit))
    values = table.nominal(column)
    return bool(abs(named - level) <= 2 * (values - sizes.nearest(values, levels)).abs().max())


def _matching(table: Table, where: Filter) -> list[bool] | None:
    """None if a value is not among the levels."""
    try:
        return matching_rows(table, where).tolist()
    except InputError as error:
        if error.code != "no such level":
            raise
        return None


def _question(table: Table, column: Field, levels: Sequence[float]) -> AnalysisError:
    values = counted(table.nominal(column).nunique(), "value")
    message = f"The {column.label} has {values}, which seem to be measured. {_gathering(column, levels)}"
    return AnalysisError(message, code=ONLY_MEASURED, remedies=_answers(column, levels))


def _gathering(column: Field, levels: Sequence[float]) -> str:
    return f"They lie close to {_in_words(column, levels)}."


def _answers(column: Field, levels: Sequence[float]) -> tuple[Remedy, Remedy]:
    return (
        Remedy(f"Take {_in_words(column, levels)} as the nominal {column.label}", _option(column, levels)),
        Remedy(f"Take each {column.label} as it stands", {"nominal": {column.header: NONE}}),
    )


def _option(column: Field, levels: Sequence[float]) -> dict[str, dict[str, str]]:
    return {"nominal": {column.header: "; ".join(map(unmistakable, levels))}}


def _in_words(column: Field, levels: Iterable[float]) -> str:
    return f"{listed(map(exact, levels), most=8)} {column.unit or ''}".strip()


def _nominal_checks(rows: Table, column: Field) -> Iterator[Check]:
    """Say that nominal values are used, and doubt those that a specimen's measured size belies."""
    twin, measured, nominal = rows.nominal_column(column), rows.numbers(column), rows.nominal(column)
    if twin is None or not nominal.count():
        return
    if twin.stated_in == () and nominal.equals(measured):
        yield Check("nominal sizes", "pass", f"Each {column.label} is taken as it stands.")
        return
    levels = np.unique(nominal.dropna())
    is_odd = measured.notna() & (sizes.nearest(measured, levels) != nominal)
    if is_size(column):
        message = f"nominal size: {_in_words(column, levels)}. Strengths are worked out from the measured one"
        is_odd &= ~sizes.is_near(measured, nominal, column.unit)
        is_odd |= sizes.is_far(measured, nominal, column.unit)
    else:
        message = f"nominal value: {_in_words(column, levels)}"
    yield Check("nominal sizes", "pass", f"The {column.label} is taken at its {message}.")
    if is_odd.any():
        yield _misfit_check(rows, column, measured[is_odd], nominal[is_odd])


def _misfit_check(
    rows: Table, column: Field, measured: "pd.Series[float]", nominal: "pd.Series[float]"
) -> Check:
    row, codes = measured.index[0], rows.find("specimen")
    place = f"Specimen {rows.frame[codes.name][row]}" if codes else row_name(row).capitalize()
    message = (
        f"In {counted(len(measured), 'row')} the measured {column.label} does not fit the nominal one. {place} "
        f"counts as {_in_words(column, [nominal[row]])}, but measures {_in_words(column, [measured[row]])}."
    )
    advice = Remedy(f"Correct the measured or the nominal {column.label}")
    return Check("unlike sizes", "warn", message, serious=True, remedies=(advice,))
