"""What differs among rows that an analysis takes as alike: conditions that are pooled, and panels."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common.determined import is_determined
from labdb.analyses.common.panel_groups import Question
from labdb.analyses.common.panels import Findings, look_for_panels, trends_with
from labdb.analyses.common.planned_terms import with_planned
from labdb.analyses.common.ranking import is_room_climate, rank
from labdb.analyses.common.sizes import as_set, with_levels
from labdb.catalogue import KINDS, STUDY_FIELD
from labdb.core.checks import Check
from labdb.core.dataset import BLANK_LEVEL, Dataset
from labdb.core.fields import Field
from labdb.core.filters import key_of
from labdb.core.remedies import Remedy
from labdb.core.size_titles import is_size
from labdb.core.sizes import SHARE
from labdb.core.table import Table
from labdb.core.wording import listed
from labdb.stats.assumptions import CHECK_ALPHA
from labdb.stats.cells import Grouping

POOLED = "pooled conditions"

_MOST_LEVELS = 8
_MOST_REMEDIES = 3
# What seems to be the room's climate is told of only where the results clearly follow it.
_ROOM_ALPHA = 0.01


def with_structure(
    table: Table,
    data: Dataset,
    question: Question | None,
    groups: Sequence[str],
    settings: Sequence[str],
    ignored: Collection[str],
) -> Dataset:
    """Add the checks of what the rows of `data` differ in, unknown to the analysis. Arguments as in `select_rows`."""
    alike = _group_numbers(data, groups)
    used = replace(table, frame=table.frame.reindex(data.frame.index))
    nominal = as_set(used)
    pooled = _pooled(nominal, used.frame, alike, {*(field.name for field in data.fields.values()), *ignored})
    if settings:
        runs = data.frame[list(settings)]
        pooled = [field for field in pooled if not is_determined(nominal.frame[field.name], runs)]
    # Only the first few get remedies, so the study and what was set come before the lot or the operator.
    pooled.sort(key=lambda field: (field.name != STUDY_FIELD.name, rank(used, field.name)))
    rooms = [field for field in pooled if is_room_climate(used, field)]
    panels, left, trends = Findings({}), pooled, {}
    if question:
        panels = look_for_panels(nominal, data, question, [each for each in pooled if each not in rooms])
        panels = with_planned(panels, used, data, question)
        left = [field for field in pooled if field.name not in (*panels.cleared, *panels.warnings)]
        trends = trends_with(nominal, data, question, left if settings else rooms)
    left = [field for field in left if field not in rooms or trends.get(field.name, 1) < _ROOM_ALPHA]
    # A model is of the factors that matter, such as those that a screen has found.
    least = CHECK_ALPHA / max(len(trends), 1)
    idle = [field for field in left if settings and trends.get(field.name, 0) >= least]
    left = [field for field in left if field not in idle]
    checks = [_pooling_check(used, nominal, alike, left, data.narrowed)] if left else idle_check(idle)
    return replace(
        data,
        pooled=tuple(dict.fromkeys([*(field.name for field in pooled), *panels.warnings])),
        checks=(*data.checks, *panels.warnings.values(), *checks),
    )


def _group_numbers(data: Dataset, groups: Sequence[str]) -> "pd.Series[int]":
    if not groups:
        return pd.Series(0, data.frame.index)
    # Several times quicker than pandas' `ngroup`. An empty cell has the code -1.
    codes = [data.frame[name].astype("category").cat.codes.to_numpy(int) + 1 for name in groups]
    return pd.Series(Grouping.of(codes).index, data.frame.index)


def _pooled(
    table: Table, recorded: pd.DataFrame, groups: "pd.Series[int]", known: Collection[str]
) -> list[Field]:
    """The conditions with a few levels that differ within a group, and of which the analysis knows nothing.

    `table` has nominal sizes in place of those that were `recorded`.
    """
    most = min(_MOST_LEVELS, len(table.frame) / 2)
    others = (
        field
        # A file and its study have their columns in different orders.
        for field in sorted(table.fields.values(), key=lambda field: field.label)
        # Lap-shear and cross-tension tests both have a failure load.
        if (field.role in ("condition", "variable") or field.name == "kind") and field.name not in known
    )
    pooled = [
        field
        for field in others
        if 1 < table.frame[field.name].nunique(dropna=False) <= most
        and _differs_within(table.frame[field.name], recorded[field.name], field, groups)
        # One that is only derived differs just where the columns behind it do.
        and table.count_stated(field.name) > 0
    ]
    derived = _derived_loads(table) if pooled else []
    return [field for field in pooled if field.name not in derived]


def _derived_loads(table: Table) -> list[str]:
    """The measures of a load cycle that follow from the others. A view or a query does not say which were stated."""
    fields = table.fields
    left = table.frame[[name for name in fields if fields[name].is_numeric and fields[name].stated_in != ()]]
    derived: list[str] = []
    for name, formula in reversed(KINDS["fatigue"].worked_out.items()):
        if name in left and fields[name].stated_in is None:
            others = left.drop(columns=name)
            inputs = others.reindex(columns=formula.expression.columns).astype(float)
            if np.allclose(formula.expression.values(inputs), left[name].astype(float), equal_nan=True):
                left, derived = others, [*derived, name]
    return derived


def _differs_within(
    values: "pd.Series[Any]", recorded: "pd.Series[Any]", field: Field, groups: "pd.Series[int]"
) -> bool:
    grouped = values.groupby(groups)
    is_a_size = field.role == "condition" and field.is_numeric and is_size(field)
    # A specimen that nobody measured is not of another size for that.
    if is_a_size and (not values.hasnans or recorded.nunique() > values.nunique()):
        return bool((grouped.max() - grouped.min() > SHARE * grouped.min().abs()).any())
    return bool(grouped.nunique(dropna=False).max() > 1)


def idle_check(idle: Sequence[Field]) -> list[Check]:
    """Name the conditions that differ with no effect, if there are any."""
    message = f"The runs also differ in {listed(field.label for field in idle)}, with no sign of an effect."
    return [Check(POOLED, "pass", message)] if idle else []


def _pooling_check(
    table: Table, nominal: Table, groups: "pd.Series[int]", pooled: Sequence[Field], narrowed: Collection[str]
) -> Check:
    message = f"Specimens that differ in {listed(field.label for field in pooled)} are pooled."
    remedies = islice(
        (
            with_levels(each, table, field)
            for field in pooled
            for each in _ways_apart(nominal, groups, field, narrowed)
        ),
        _MOST_REMEDIES,
    )
    advice = Remedy("If that matters, make it a factor, or filter for one level")
    return Check(POOLED, "warn", message, serious=True, remedies=tuple(remedies) or (advice,))


def _ways_apart(
    table: Table, groups: "pd.Series[int]", field: Field, narrowed: Collection[str]
) -> Iterator[Remedy]:
    """Only those that leave every group with replicates, unless they set studies apart."""
    levels = table.levels(field).cat
    names, places = np.unique([*levels.categories, BLANK_LEVEL], return_inverse=True)
    counts = np.zeros((groups.max() + 1, len(names)), int)
    np.add.at(counts, (groups, places[levels.codes]), 1)  # An empty cell has the code -1.
    fewest = pd.Series(counts.min(axis=0), names).iloc[np.flatnonzero(counts.sum(axis=0))]
    is_study = field.name == STUDY_FIELD.name  # Studies seldom have the same groups.
    if is_study:
        yield Remedy("Allow for study as a block", {"blocks": [field.name]})
    if is_study or (fewest.min() >= 2 and BLANK_LEVEL not in fewest):
        yield Remedy(f"Make {field.label} a factor", {"factors": [field.name]})
    if (named := fewest.drop(BLANK_LEVEL, errors="ignore")).max() >= 2:
        kept = named.idxmax()
        only = {field.name: [kept]}
        if field.name in narrowed:  # A further `=` would widen that choice.
            only = {key_of(field.name, "!="): [level for level in fewest.index if level != kept]}
        yield Remedy(f"Keep only {field.label} = {kept} {field.unit or ''}".strip(), {"where": only})
