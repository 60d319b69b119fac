"""The main results in brief, for the first page."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from labdb.core.fields import Field
from labdb.core.names import join_header
from labdb.core.table import Table
from labdb.core.wording import counted, exact, listed, with_unit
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


def in_a_table(tests: Tests) -> list[Block]:
    """Each group's mean and SD, of the first two results. Many groups have the last factor across, or no table."""
    names = _quantities(tests)
    if not names or (rows := by_group(tests, names[0])).empty:
        return []
    count, field = len(tests.rows_of(names[0])[1]), tests.field(names[0])
    if "n" not in rows:  # Lives with run-outs, and readings, have counts of their own.
        note = RUNOUTS if "run-outs" in rows else ""
        brief = rows.drop(columns=["CV [%]", *(["SD"] if note else ["min", "max"])])
        is_short = len(rows) <= _MOST_ROWS
        return grids(f"Main results: {field.header}", brief, keys=count, note=note) if is_short else []
    if (
        rows["n"] < 2
    ).mean() > 0.5:  # The runs of a screen are no groups, and differ in more than these keys.
        return []
    if len(rows) > _MOST_ROWS:
        return _crossed(tests, rows, field)
    columns = [rows.iloc[:, :count], rows["n"]]
    for name in names[:_MOST_QUANTITIES]:
        # With ±, the SD would be taken for the uncertainty that a finding above it gives.
        if (own := by_group(tests, name)).get("n", pd.Series()).equals(rows["n"]):
            each = tests.field(name)
            columns += [
                own["mean"].rename(f"mean {each.header}"),
                own["SD"].rename(join_header("SD", each.unit)),
            ]
    return grids("Main results, with standard deviations", pd.concat(columns, axis=1), keys=count)


def _crossed(tests: Tests, rows: pd.DataFrame, field: Field) -> list[Block]:
    keys = tests.rows_of(field.name)[1]
    *down, across = rows.columns[: len(keys)]
    if not down or rows[across].nunique() > _MOST_ACROSS or rows[[*down, across]].isna().any(axis=None):
        return []
    cells = rows["mean"].where(rows["n"] < 2, rows["mean"] + " ± " + rows["SD"])
    wide = rows.assign(mean=cells).pivot(index=down, columns=across, values="mean").fillna("")
    if len(wide) > _MOST_ROWS:
        return []
    last = tests.field(keys[-1])
    wide.columns = pd.Index([f"{exact(level)} {last.unit or ''}".strip() for level in wide.columns.tolist()])
    caption = f"Main results: {field.header} by {last.label}, as mean ± standard deviation"
    return grids(caption, wide.reset_index(), keys=len(down))
