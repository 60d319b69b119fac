"""Choose the rows of routine tests, and check what makes their subgroups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.analyses.common.choosing import is_declined
from labdb.analyses.common.panel_groups import by_day
from labdb.analyses.common.routine.options import RoutineOptions
from labdb.analyses.common.routine.order import order_checks, places_of
from labdb.analyses.common.routine.record import Routine, numbered
from labdb.analyses.common.single_results import select_results
from labdb.catalogue import SPECIMEN_COLUMNS
from labdb.catalogue.groupings import is_batch, is_grouping
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import BLANK_LEVEL, Dataset, select
from labdb.core.fields import Field
from labdb.core.filters import key_of
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import counted, listed, natural_order, with_unit
from labdb.stats.assumptions import CLEAR_ALPHA, p_equals
from labdb.stats.cells import Codes
from labdb.stats.quality.process import Subgroups
from labdb.stats.specimens import averaged, independence_checks, named_rows

UNPLACED = "results without a place"
# With fewer, an operator or a machine is a condition rather than a subgroup.
_FEWEST_OCCASIONS = 5


def select_routine(table: Table, options: RoutineOptions) -> Routine:
    """Take the rows, and put their subgroups in order. Without a subgroup, each result is one."""
    subgroup, order = (
        None if is_declined(table, name) else name for name in (options.subgroup, options.order)
    )
    if subgroup and (field := table.require(subgroup)).type == "date":
        days = by_day(field, table.frame[field.name])
        table = replace(table, frame=table.frame.assign(**{field.name: days}))
    if subgroup and order and table.require(order).name == table.require(subgroup).name:
        order = subgroup
    named = list(dict.fromkeys(filter(None, [subgroup, order])))
    data = select_results(table, options.where, options.response, named)
    unplaced = np.empty(0)
    if named and data.left_out.missing:
        data, unplaced = _with_unplaced(table, data, options, [data.fields[name] for name in named])
    if options.average_repeats:
        data = averaged(data, [subgroup] if subgroup else [])
    places, how = places_of(data, subgroup, order)
    routine = Routine(data, options.response, subgroup, how, places, *_labels(data, named, places), unplaced)
    table = replace(table, frame=table.frame.loc[data.frame.index])
    checks = list(order_checks(table, routine, was_asked=options.order is not None))
    if not (subgroup and data.fields[subgroup].is_called("specimen")):
        checks += independence_checks(replace(data, frame=data.frame[[subgroup] if subgroup else []]))
    if options.subgroup is None:
        checks += _unnamed_subgroups(table, routine)
    return replace(routine, data=replace(data, checks=(*data.checks, *checks)))


def _with_unplaced(
    table: Table, data: Dataset, options: RoutineOptions, columns: Sequence[Field]
) -> tuple[Dataset, Floats]:
    """Find and warn of results that lack their subgroup or date. They are often the newest, which matter most."""
    results = select(table, numbers=[options.response], where=options.where)
    (lost,) = np.nonzero(~results.frame.index.isin(data.frame.index))
    rows, values = results.frame.index[lost], results.frame[options.response].to_numpy()[lost]
    if not lost.size:
        return data, values
    empty = [each for each in columns if table.levels(each).loc[rows].hasnans]
    lacking = listed((each.label for each in empty), "or")
    ends = (with_unit(end, data.units[options.response]) for end in (values.min(), values.max()))
    message = (
        f"Having no {lacking}, {counted(len(lost), 'result is', 'results are')} left out: "
        f"{named_rows(results, lost)}, with {' to '.join(dict.fromkeys(ends))}."
    )
    ways = (
        Remedy(f"Fill in the {lacking}"),
        Remedy("Go on without them", {"where": {key_of(each.name, "!="): [BLANK_LEVEL] for each in empty}}),
    )
    check = Check(UNPLACED, "warn", message, serious=True, remedies=ways)
    return replace(data, checks=(check, *data.checks), ungrouped=tuple(rows.tolist())), values


def _labels(data: Dataset, named: Sequence[str], places: Codes) -> tuple[list[str], Field | None]:
    """What names each point alone: its subgroup, its place in the order, its specimen, or else its number."""
    firsts = np.unique(places, return_index=True)[1]
    columns = [(data.fields[name], data.frame[name]) for name in named]
    if data.specimens is not None:
        columns.append((SPECIMEN_COLUMNS["specimen"].field, data.specimens))
    for field, column in columns:
        if (labels := column.iloc[firsts]).is_unique and not labels.hasnans:
            return labels.tolist(), field
    return numbered(len(firsts)), None


def _unnamed_subgroups(table: Table, routine: Routine) -> Iterator[Check]:
    """Warn of the batch or day whose results resemble each other most, though they count as single ones."""
    found = []
    for field in filter(is_grouping, table.fields.values()):
        codes, levels = pd.factorize(by_day(field, table.frame[field.name]))
        if len(levels) < (2 if is_batch(field) else _FEWEST_OCCASIONS):
            continue
        groups = Subgroups.of(routine.values[codes >= 0], codes[codes >= 0])
        if groups.shows_scatter_within and (p := groups.p_between()) < CLEAR_ALPHA:
            found.append((-len(groups), not is_batch(field), natural_order(field.label), p, field))
    if found:
        *_, p, field = min(found, key=lambda each: each[:3])
        message = (
            f"Results with the same {field.label} resemble each other ({p_equals(p)}), but each counts as one "
            "of its own. That understates the short-term scatter."
        )
        way = Remedy(f"Make each {field.label} a subgroup", {"subgroup": field.name})
        yield Check("subgroups", "warn", message, serious=True, remedies=(way,))
