"""The main results in brief, for the first page."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from labdb.core.fields import Field
from labdb.core.table import Table
from labdb.core.wording import counted, listed, with_unit
from labdb.reporting.documents.content import Block, Heading, Paragraph
from labdb.reporting.documents.grids import grids
from labdb.workflows.reports.grouping import Tests, group_numbers
from labdb.workflows.reports.statistics import RUNOUTS, by_group, ran_out

_MOST_ROWS = 14
_MOST_ACROSS = 6
_MOST_QUANTITIES = 2
_NO_TEST = "No difference was tested for significance."


def of_tests(kinds: Sequence[Tests]) -> list[Block]:
    """A sentence for each kind of test."""
    blocks: list[Block] = []
    for tests in kinds:
        if names := _quantities(tests):
            blocks += [
                Heading(f"{tests.kind.title} tests", 3),
                Paragraph(_extremes(tests, names[0]), "verdict"),
            ]
    return blocks


def _quantities(tests: Tests) -> list[str]:
    return [name for name in tests.results if tests.field(name).is_numeric and tests.frame[name].count()]


def of_summaries(table: Table) -> list[Block]:
    means = [
        each for name, each in table.fields.items() if name.startswith("mean_") and each.role == "result"
    ]
    if not means or table.frame.empty:
        return []
    return [
        Paragraph(
            _span(f"The {means[0].label}", table.frame[means[0].name].dropna(), table, ["series"], means[0]),
            "verdict",
        )
    ]


def _extremes(tests: Tests, name: str) -> str:
    """The lowest and the highest mean, or single value where no mean can be given."""
    field, (table, keys) = tests.field(name), tests.rows_of(name)
    values, stopped = table.frame[name].dropna().astype(float), ran_out(table, name)
    if stopped.any() or name == "cycles":
        lives = values[~stopped]
        runouts = (
            f"{counted(int(stopped.sum()), 'test was', 'tests were')} stopped unbroken."
            if stopped.any()
            else ""
        )
        failures = _span("The life in cycles at failure", lives, table, keys, field) if len(lives) else ""
        return f"{failures} {runouts}".strip()
    groups = group_numbers(table, keys)[values.index]
    if groups.is_unique:
        return _span(f"The {field.label}", values, table, keys, field)
    means = values.groupby(groups).transform("mean")[~groups.duplicated()]
    # Results that share their leading digits, as sizes do, need more of them.
    ratio = means.abs().max() / scatter if (scatter := values.std()) else 1
    digits = min(max(4, 2 + math.ceil(math.log10(max(ratio, 1)))), 10)
    sentence = _span(f"The mean {field.label}", means, table, keys, field, digits)
    return f"{sentence} {_NO_TEST}" if len(means) > 1 else sentence


def _span(
    subject: str, values: "pd.Series[float]", table: Table, keys: Sequence[str], field: Field, digits: int = 4
) -> str:
    def told(row: Any) -> str:
        levels = ((key, table.levels(key)[row]) for key in map(table.fields.__getitem__, keys))
        where = listed(
            f"{key.label} = {level} {key.unit or ''}".strip() for key, level in levels if pd.notna(level)
        )
        value = f"{values[row]:.0f}" if field.name == "cycles" else with_unit(values[row], field.unit, digits)
        return f"{value} ({where})" if where else value

    if len(values) == 1:
        return f"{subject} is {told(values.index[0])}."
    if values.min() == values.max():
        return f"{subject} is {with_unit(values.min(), field.unit)} throughout."
    return f"{subject} ranges from {told(values.idxmin())} to {told(values.idxmax())}."


def in_a_table(tests: Tests, analysed: Collection[str]) -> list[Block]:
    """Each group's mean and SD, of two results, those that were `analysed` first.

    Many groups have the last factor across, or no table.
    """
    names = sorted(_quantities(tests), key=lambda name: name not in analysed)
    if not names or (rows := by_group(tests, names[0])).empty:
        return []
    count, header = len(tests.rows_of(names[0])[1]), tests.field(names[0]).header
    if "n" not in rows:  # Lives with run-outs, and readings, have counts of their own.
        note = RUNOUTS if "run-outs" in rows else ""
        return (
            grids(f"Main results: {header}", rows, keys=count, note=note) if len(rows) <= _MOST_ROWS else []
        )
    brief = rows.iloc[:, :count].assign(n=rows["n"], **{header: _mean_and_sd(rows)})
    if len(rows) <= _MOST_ROWS:
        for name in names[1:_MOST_QUANTITIES]:
            if (other := by_group(tests, name)).get("n", pd.Series()).equals(rows["n"]):
                brief[tests.field(name).header] = _mean_and_sd(other)
        return grids("Main results, as mean ± standard deviation", brief, keys=count)
    *down, across = brief.columns[:count]
    if not down or brief[across].nunique() > _MOST_ACROSS or brief.iloc[:, :count].isna().any(axis=None):
        return []
    wide = brief.pivot(index=down, columns=across, values=header).fillna("")
    if len(wide) > _MOST_ROWS:
        return []
    wide.columns = pd.Index(
        [
            f"{across} = {level:g}" if isinstance(level, float) else f"{across} = {level}"
            for level in wide.columns
        ]
    )
    return grids(f"Main results: {header}, as mean ± standard deviation", wide.reset_index(), keys=len(down))


def _mean_and_sd(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["mean"].where(rows["n"] < 2, rows["mean"] + " ± " + rows["SD"])
