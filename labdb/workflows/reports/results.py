"""A report's tables of conditions, single results and summaries."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from labdb.catalogue.failure_modes import MODES
from labdb.core.table import Table
from labdb.core.wording import counted, natural_order
from labdb.reporting.documents.content import Block, Facts, Heading, Paragraph
from labdb.reporting.documents.grids import cells, fits, grids
from labdb.workflows.reports import figures
from labdb.workflows.reports.grouping import Tests, group_numbers
from labdb.workflows.reports.names import in_words

# Readings are many, and each says little.
_ROWS_FOR_A_READING = 3
_MOST_LEVELS = 8
_RARE = 0.25
_ROWS_IN_A_BAND, _LONGEST_BAND = 3, 110


def beside_levels(
    table: Table, names: Iterable[str], groups: "pd.Series[int]", rows: pd.DataFrame
) -> pd.DataFrame:
    """Put each group's values of these columns before its row. `rows` go by the groups' numbers."""
    firsts = groups.drop_duplicates().sort_values()
    return pd.concat([table.headed(names).loc[firsts.index].set_axis(firsts.to_numpy()), rows], axis=1)


def common(table: Table, names: Iterable[str], lead: str) -> tuple[list[Block], list[str]]:
    """What is the same in all rows, and the columns that differ."""
    frame, names = table.frame, list(names)
    same = [name for name in names if frame[name].nunique(dropna=False) == 1]
    pairs = [(table.fields[name].header, cells(frame[name].head(1))[0]) for name in same]
    return [Paragraph(lead, "lead"), Facts(pairs)] if same else [], [
        name for name in names if name not in same
    ]


def conditions(tests: Tests, most_rows: int) -> list[Block]:
    table, keys = tests.per_test, tests.test_keys
    names = [name for name in tests.conditions if name in table.fields]
    blocks, varying = common(table, names, "The same for all tests:")
    of_groups = fixed_in_groups(tests, varying)
    if has_repeats(table, keys) and set(of_groups) - set(keys):
        groups = group_numbers(table, keys)
        counts = groups.value_counts().to_frame("tests")
        rows = beside_levels(table, dict.fromkeys([*keys, *of_groups]), groups, counts)
        blocks += grids("The groups of tests", rows, keys=len(keys), most_rows=most_rows)
        varying = [name for name in varying if name not in of_groups]
    if varying:
        pairs = [(tests.field(name).header, _levels(table.frame[name])) for name in varying]
        blocks += [Paragraph("Differing between tests:", "lead"), Facts(pairs)]
    return blocks or [Paragraph("No conditions are recorded.")]


def _levels(values: "pd.Series[Any]") -> str:
    """All the values that occur, or else their range or their number."""
    distinct = values.dropna().drop_duplicates()
    is_text = pd.api.types.is_string_dtype(distinct)
    if len(distinct) <= _MOST_LEVELS:
        texts = sorted(cells(distinct), key=natural_order) if is_text else _each(distinct.sort_values())
        found = "; ".join(texts)
    elif is_text:
        found = f"{len(distinct)} different ones"
    else:
        found = " to ".join(_each(distinct.sort_values().iloc[[0, -1]]))
    return f"{found}; not given for some" if values.hasnans else found


def _each(values: "pd.Series[Any]") -> list[str]:
    return [cells(values.iloc[[at]])[0] for at in range(len(values))]


def has_repeats(table: Table, keys: Sequence[str]) -> bool:
    return not group_numbers(table, keys).is_unique


def fixed_in_groups(tests: Tests, names: Sequence[str]) -> list[str]:
    table = tests.per_test
    most = table.frame[list(names)].groupby(group_numbers(table, tests.test_keys)).nunique(dropna=False).max()
    return [name for name in names if most[name] == 1]


def single_results(tests: Tests, most_rows: int) -> list[Block]:
    table, keys = tests.per_test, tests.test_keys
    frame = table.frame
    identity = ["specimen", *(["repeat"] if frame["repeat"].max() > 1 else [])]
    varying = common(table, (name for name in tests.conditions if name in frame), "")[1]
    if has_repeats(table, keys):
        of_groups = fixed_in_groups(tests, varying)
        varying = [name for name in varying if name not in of_groups]
    results = [name for name in tests.results if name in frame]
    if "runout" in results and not frame["runout"].any():
        results.remove("runout")
    # Values that few tests have, as those from a few curves, would fill the table with dashes.
    rare = [name for name in results[1:] if frame[name].count() < _RARE * len(frame)]
    rare = rare if len(rare) > 1 else []
    # What was set stands before the results, and what was only noted after them.
    records = [name for name in varying if table.fields[name].role == "record"]
    names = dict.fromkeys(
        [
            *identity,
            *keys,
            *(name for name in varying if name not in records),
            *(name for name in results if name not in rare),
            *records,
        ]
    )
    table = replace(table, frame=frame.assign(**{name: tests.for_reading(frame[name]) for name in results}))
    caption = "Single results" if results else "The tests"
    if fits(table.headed(names).head(most_rows)) or not has_repeats(table, keys):
        blocks = grids(caption, table.headed(names), keys=len(identity), most_rows=most_rows)
    else:
        rows, bands = _in_bands(table, list(names), keys, varying)
        blocks = grids(caption, rows, keys=len(identity), most_rows=most_rows, bands=bands)
    further = table.headed([*identity, *rare])[frame[rare].notna().any(axis=1)]
    blocks += grids("Further results of some tests", further, keys=len(identity), most_rows=most_rows)
    if notes := [name for name in tests.notes if name in frame]:
        noted = table.headed([*identity, *notes])[frame[notes].notna().any(axis=1)]
        if len(noted) == len(frame) > 1 and len(frame[notes].drop_duplicates()) == 1:
            noted = table.headed(["specimen", *notes]).head(1).assign(specimen="all")
        blocks += grids("Notes on tests", noted, keys=len(identity), most_rows=most_rows)
    if not tests.of_readings:
        return blocks
    if len(tests.frame) * _ROWS_FOR_A_READING > most_rows:
        count = counted(len(tests.frame), "single reading")
        return [*blocks, Paragraph(f"The {count} are not listed.", "note")]
    names = dict.fromkeys([*identity, "reading", *tests.of_readings])
    return blocks + grids(
        "Single readings", tests.table.headed(names), keys=len(identity) + 1, most_rows=most_rows
    )


def _in_bands(
    table: Table, names: Sequence[str], keys: Sequence[str], conditions: Sequence[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The rows by group, and for each a line of what it shares with its neighbours, which saves those columns.

    A group is split further where a condition, such as the panel, decides several others.
    """

    def banded(by: Sequence[str]) -> tuple[list[str], "pd.Series[int]"]:
        groups = group_numbers(table, by)
        most = table.frame[list(conditions)].groupby(groups).nunique(dropna=False).max()
        return list(dict.fromkeys([*by, *(name for name in conditions if most[name] == 1)])), groups

    ways = [banded(keys)]
    for name in conditions:
        shared, groups = banded([*keys, name])
        if len(shared) > len(ways[0][0]) + 1 and groups.nunique() * _ROWS_IN_A_BAND <= len(groups):
            ways.append((shared, groups))
    shared, groups = max(ways, key=lambda way: len(way[0]))
    table = replace(table, frame=table.frame.loc[groups.sort_values(kind="stable").index])
    told = [
        [
            f"{field.label}: {level} {field.unit or ''}".strip() if pd.notna(level) else ""
            for level in table.levels(field)
        ]
        for field in (table.as_measured(table.fields[name]) for name in shared)
    ]
    bands = [_band([column[at] for column in told], len(keys)) for at in range(len(groups))]
    return table.headed(name for name in names if name not in shared), bands


def _band(facts: Sequence[str], keys: int) -> str:
    """On one line, or with the group on a line of its own."""
    lines = [line for part in (facts[:keys], facts[keys:]) if (line := " · ".join(filter(None, part)))]
    return ("\n" if sum(map(len, lines)) > _LONGEST_BAND else " · ").join(lines)


def terms(tests: Tests) -> list[Block]:
    """What the results mean, and the codes of failure modes, for a reader from outside the lab."""
    fields = map(tests.field, tests.results)
    rows = [
        (field.label, in_words(tests.table, field.description, with_units=True))
        for field in fields
        if field.description
    ]
    if "failure_mode" in tests.frame:
        words = set(re.findall(r"[A-Z]+", " ".join(tests.frame["failure_mode"].dropna().unique())))
        rows += [(code, meaning.capitalize()) for code, meaning in MODES.items() if code in words]
    return grids("Terms", pd.DataFrame(rows, columns=["term", "meaning"]))


def summaries(table: Table, most_rows: int) -> list[Block]:
    """Means as their source gives them. Nothing is pooled or worked out from them."""
    if table.frame.empty:
        return []
    measures = [
        name for name, field in table.fields.items() if name == "n" or _is_statistic(name, field.role)
    ]
    others = [name for name in table.fields if name not in ("series", *measures)]
    same, varying = common(table, others, "The same for all series:")
    rows = table.headed(["series", *varying, *measures])
    rows.columns = pd.Index(["SD" + name[2:] if name.startswith("sd ") else name for name in rows.columns])
    return [
        Heading("Summaries of series"),
        Paragraph(
            "Only these statistics are known, and not the single results. A dash is a value that was not given.",
            "lead",
        ),
        *same,
        *grids("Conditions and results by series", rows, most_rows=most_rows),
        *figures.of_summaries(table),
    ]


def _is_statistic(name: str, role: str) -> bool:
    return role == "result" and name.startswith(("mean_", "sd_"))
