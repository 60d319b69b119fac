"""The statistics of each group of tests."""

from dataclasses import replace
from typing import Any

import pandas as pd

from labdb.analyses.common.planned_terms import counted_groups, grouping_rows
from labdb.analyses.common.structure import planned_structure
from labdb.catalogue.failure_modes import is_share
from labdb.core.size_titles import split_title
from labdb.core.table import Table
from labdb.core.wording import listed
from labdb.reporting.documents.content import Block, Paragraph
from labdb.reporting.documents.grids import decimals, grids, numbers
from labdb.workflows.reports.grouping import Tests, group_numbers
from labdb.workflows.reports.results import beside_levels, fixed_in_groups, has_repeats

_MOST_QUANTITIES = 16
# With no more groups than this, all quantities share one table.
_FEW_GROUPS = 6
_MOST_OUTCOMES = 6
_LEGEND = "Valid tests only. SD is the sample standard deviation (n − 1), and CV is SD over the mean."
RUNOUTS = (
    "A run-out was stopped unbroken, so its life is only known to be longer. Min and max are of "
    "failures. A group with run-outs has no mean here, as any mean would understate its life."
)


def statistics(tests: Tests, most_rows: int) -> list[Block]:
    quantities = [name for name in tests.results if tests.field(name).is_numeric]
    found = {name: rows for name in quantities[:_MOST_QUANTITIES] if len(rows := by_group(tests, name))}
    if not found:
        return [Paragraph("No test was repeated under the same conditions, so there are no statistics.")]
    tables: list[tuple[str, pd.DataFrame, int]] = []
    alike = [
        name
        for name, rows in found.items()
        if len(rows) <= _FEW_GROUPS and name not in tests.of_readings and not ran_out(tests.table, name).any()
    ]
    if len(alike) > 1:
        stacked = pd.concat(_under(tests.field(name).header, found.pop(name)) for name in alike)
        tables.append(("Statistics of the results", stacked, len(tests.test_keys) + 1))
    for name, rows in found.items():
        is_of_readings = name in tests.of_readings
        caption = f"Statistics of {tests.field(name).header}" + (
            ", over single readings" if is_of_readings else ""
        )
        tables.append((caption, rows, len(tests.rows_of(name)[1])))
    blocks: list[Block] = []
    legend = _legend(tests, quantities[_MOST_QUANTITIES:])
    for caption, rows, count in tables:
        blocks += grids(caption, rows, keys=count, most_rows=most_rows, note="" if blocks else legend)
    return blocks + _outcomes(tests, most_rows)


def _under(quantity: str, rows: pd.DataFrame) -> pd.DataFrame:
    named = rows.copy()
    named.insert(0, "quantity", [quantity, *[""] * (len(rows) - 1)], allow_duplicates=True)
    return named


def _legend(tests: Tests, left_out: list[str]) -> str:
    sentences = [_LEGEND]
    settings = [
        name
        for name in tests.conditions
        if name in tests.per_test.fields and tests.field(name).role in ("condition", "variable")
    ]
    fixed = fixed_in_groups(tests, settings)
    if pooled := [tests.table.as_measured(tests.field(name)).label for name in settings if name not in fixed]:
        sentences.append(f"The tests within a group differ in {listed(pooled)}.")
    for key in map(tests.field, tests.keys):
        if key.stated_in == () and split_title(key.label).sort == "nominal":
            sentences.append(
                f"Where no {key.label} is recorded, it is the size round which the measured ones lie."
            )
    sentences += _planned_groups(tests.per_test)
    if ran_out(tests.table, "cycles").any():
        sentences.append(RUNOUTS)
    if left_out:
        sentences.append(
            f"No statistics are given of {listed(tests.field(name).label for name in left_out)}."
        )
    return " ".join(sentences)


def _planned_groups(table: Table) -> list[str]:
    planned = grouping_rows(planned_structure(table), table.frame)
    if not (groups := counted_groups(planned, table.frame)):
        return []
    return [
        f"The tests were planned in {groups}. These statistics do not allow for that, so compare the groups "
        "by an analysis that does."
    ]


def ran_out(table: Table, name: str) -> "pd.Series[bool]":
    if name == "cycles" and "runout" in table.frame:
        return table.frame["runout"].fillna(False).astype(bool)
    return pd.Series(False, table.frame.index)


def by_group(tests: Tests, name: str) -> pd.DataFrame:
    """The statistics of one column, after each group's levels. Empty where no group has two values."""
    is_of_readings = name in tests.of_readings
    table, keys = tests.rows_of(name)
    table = replace(table, frame=table.frame.dropna(subset=name))
    if not has_repeats(table, keys):
        return pd.DataFrame()
    groups, values = group_numbers(table, keys), table.frame[name].astype(float)
    described = _described(values, groups, ran_out(table, name), decimals(tests.for_reading(values)))
    if is_of_readings:
        described = described.rename(columns={"n": "readings"})
        described.insert(0, "tests", table.frame["test_id"].groupby(groups).nunique())
    return beside_levels(table, keys, groups, described)


def _described(
    values: "pd.Series[float]", groups: "pd.Series[int]", stopped: "pd.Series[bool]", own_places: int | None
) -> pd.DataFrame:
    found = values.mask(stopped).groupby(groups).agg(["count", "mean", "std", "min", "max"])
    runouts = stopped.groupby(groups).sum()
    mean, sd = found["mean"].mask(runouts > 0), found["std"].mask(runouts > 0)
    # Scatter as a share of the mean says nothing of a quantity that takes both signs.
    variation = (100 * sd / mean.abs()).where((found["min"] > 0) | (found["max"] < 0))
    places = _places(mean, sd)
    columns: dict[str, Any] = (
        {"failures": found["count"], "run-outs": runouts} if stopped.any() else {"n": found["count"]}
    )
    columns |= {
        "mean": numbers(mean, places),
        "SD": numbers(sd, places),
        "CV [%]": numbers(variation, 3 if variation[variation > 1e-7].min() < 0.05 else 1),
    }
    columns |= {end: numbers(found[end], own_places) for end in ("min", "max")}
    return pd.DataFrame(columns)


def _places(means: "pd.Series[float]", sds: "pd.Series[float]") -> int | None:
    """Enough for three digits of every mean and two of every SD."""
    sds = sds[sds > 1e-9 * means.abs()]
    sizes = pd.concat([means[means != 0].abs() / 100, sds / 10]).dropna()
    return next((places for places in range(9) if (sizes >= 10.0**-places).all()), None)


def _outcomes(tests: Tests, most_rows: int) -> list[Block]:
    """The shares of mixed failure modes, and how often each other mode or verdict occurs, if they are few."""
    table, keys = tests.per_test, tests.test_keys
    groups = group_numbers(table, keys)
    shares = table.frame[[name for name, field in table.fields.items() if is_share(field)]]
    blocks: list[Block] = []
    for name in (each for each in tests.results if each in table.fields and tests.field(each).type == "text"):
        if name == "failure_mode" and not shares.fillna(0).isin([0, 100]).all(axis=None):
            caption, found = "Mean shares of the failure modes", _mean_shares(table, shares, groups)
        elif table.frame[name].nunique() <= _MOST_OUTCOMES:
            caption = f"Number of tests by {tests.field(name).label}"
            found = pd.crosstab(groups, table.frame[name].fillna("not given"))
        else:
            continue
        rows = beside_levels(table, keys, groups, found)
        blocks += grids(caption, rows, keys=len(keys), most_rows=most_rows)
    return blocks


def _mean_shares(table: Table, shares: pd.DataFrame, groups: "pd.Series[int]") -> pd.DataFrame:
    """`n` counts the tests whose failure mode could be read as shares."""
    found = shares.groupby(groups).mean()
    means = {
        table.fields[name].header: numbers(found[name], 0) for name in shares.columns if shares[name].any()
    }
    return pd.DataFrame({"n": shares.notna().any(axis=1).groupby(groups).sum(), **means})
