"""The rows of an ageing study, sorted into groups that each have a control."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from labdb.analyses.ageing import columns
from labdb.analyses.ageing.options import AgeingOptions
from labdb.analyses.common import choosing
from labdb.analyses.common.pooling import POOLED
from labdb.analyses.common.rows import select_rows, tests_with
from labdb.analyses.common.sizes import at_nominal, with_levels
from labdb.core.checks import Check
from labdb.core.dataset import BLANK_LEVEL, Dataset, valid_rows
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.filters import split_key
from labdb.core.remedies import Remedy
from labdb.core.summaries import mean_column
from labdb.core.table import Table
from labdb.core.wording import listed, with_unit
from labdb.stats.mixed.terms import fixed_among, levels_of, random_columns
from labdb.stats.specimens import averaged, independence_checks


@dataclass(frozen=True)
class AgedRows:
    data: Dataset
    response: str
    time: str
    factors: tuple[str, ...]
    exposures: tuple[str, ...]
    """The factors whose levels may share a control."""
    untimed: int
    """How many results were left out for want of a time."""
    filtered_controls: Sequence[Remedy]
    """The ways to let in the controls that a filter on the ageing medium keeps out."""


def select(table: Table, options: AgeingOptions) -> AgedRows:
    response = mean_column(table, options.response) or table.require(options.response)
    time = options.time or columns.time_column(table, response)
    of_time = table.require(time)
    if options.blank_control:
        times = table.numbers(table.fields[of_time.name]).fillna(0)
        table = replace(table, frame=table.frame.assign(**{of_time.name: times}))
    table = at_nominal(table, of_time, options)
    tests = valid_rows(tests_with(table, response.name), options.where)[0]
    valid = replace(tests, frame=tests.frame[tests.frame[response.name].notna()])
    times = valid.numbers(of_time)
    choosing.refuse_cells(
        valid, of_time, times < 0, "An ageing time cannot be below 0.", "Write 0 for a control."
    )
    found = columns.found_factors(valid, response, of_time) if options.factors is None else []
    named = choosing.named_factors(table, found if options.factors is None else options.factors)
    # A study's design counts the time among its factors.
    factors = [name for name in named if table.require(name).name != of_time.name]
    ways = [each for each in columns.exposures(valid, times) if each.name != of_time.name]
    counts = columns.counts(table) if mean_column(table, options.response) else []
    data = select_rows(
        table,
        options.where,
        response=options.response,
        numbers=[time],
        categories=factors,
        keep_blank=True,
        ignored=[*(each.name for each in ways), *columns.names_of_times(valid, times), *counts],
        random=options.random,
    )
    _refuse_negative(valid, response, data, options.response)
    kept = fixed_among(data, factors)
    pooled = _pooled_exposures(valid, data, time, kept, ways)
    if options.average_repeats:
        data = averaged(data, [*kept, time, *random_columns(data)])
    # Specimens are often numbered afresh at each time.
    by_time = replace(data, frame=data.frame.astype({time: "category"}))
    checks = [*data.checks, *independence_checks(by_time), *_pooling_check(valid, pooled)]
    checks += _lost_check(tests, response, of_time)
    data = replace(
        data,
        checks=choosing.keeping_found(checks, found),
        pooled=(*data.pooled, *(each.name for each in pooled)),
    )
    shared = {*(each.name for each in ways), *_stated_as_shared(table, data, options.shared_control)}
    return AgedRows(
        data,
        options.response,
        time,
        kept,
        tuple(name for name in kept if data.fields[name].name in shared),
        int(times.isna().sum()),
        [] if (times == 0).any() else list(_filtered_controls(table, of_time, options, data.narrowed)),
    )


def _refuse_negative(table: Table, column: Field, data: Dataset, response: str) -> None:
    message, remedy = (
        "A retention needs results of 0 or more.",
        "Write a load in compression without its minus.",
    )
    choosing.refuse_cells(table, column, data.frame[response] < 0, message, remedy)


def _lost_check(tests: Table, response: Field, time: Field) -> Iterator[Check]:
    """Warn where aged specimens lack a result more often than the controls, since those may be the worst."""
    by_time = tests.frame[response.name].isna().groupby(tests.numbers(time))
    shares, lacking, counts = by_time.mean(), by_time.sum(), by_time.size()
    if times := shares.index[shares > shares.get(0, 0)].tolist():
        where = (
            f"{lacking[each]} of {counts[each]} at {with_unit(each, time.unit, 6)}" for each in times[::-1]
        )
        message = (
            f"Some aged specimens have no {response.label}: {listed(where, most=3)}. "
            "If they fell apart in ageing, the retention is too high."
        )
        advice = Remedy("Enter 0 for those that fell apart, and mark the others as planned or excluded")
        yield Check("lost specimens", "warn", message, serious=True, remedies=(advice,))


def _stated_as_shared(table: Table, data: Dataset, names: Sequence[str]) -> Iterator[str]:
    for name in names:
        if (column := table.require(name).name) not in (each.name for each in data.fields.values()):
            message = f"{quoted(name)} is not among the factors, so it has no levels to share a control."
            raise InputError(message, code="not a factor")
        yield column


def _pooled_exposures(
    table: Table, data: Dataset, time: str, factors: Sequence[str], ways: Sequence[Field]
) -> list[Field]:
    """Those that differ among a group's aged specimens. That they differ from the control's is no fault."""
    aged = data.frame[data.frame[time] > 0]
    if aged.empty:
        return []
    named, groups = {each.name for each in data.fields.values()}, levels_of(aged, factors)
    unnamed = (each for each in ways if each.name not in named)
    return [
        each for each in unnamed if columns.differs_within(table.frame.loc[aged.index, each.name], groups)
    ]


def _pooling_check(table: Table, pooled: Sequence[Field]) -> Iterator[Check]:
    if pooled:
        message = f"Specimens that differ in {listed(each.label for each in pooled)} are pooled."
        remedies = (
            with_levels(Remedy(f"Make {each.label} a factor", {"factors": [each.name]}), table, each)
            for each in pooled
        )
        yield Check(POOLED, "warn", message, serious=True, remedies=tuple(remedies))


def _filtered_controls(
    table: Table, time: Field, options: AgeingOptions, narrowed: Collection[str]
) -> Iterator[Remedy]:
    whole = valid_rows(table)[0]
    times = whole.numbers(time)
    filtered = {table.require(split_key(key)[0]).name for key in options.where}
    further = {
        each.name: [
            BLANK_LEVEL if pd.isna(level) else level for level in whole.levels(each)[times == 0].unique()
        ]
        for each in columns.exposures(whole, times)
        if each.name in filtered and each.name in narrowed
    }
    if further and np.any(times == 0):
        yield Remedy("Let the unaged specimens through the filter", {"where": further})
