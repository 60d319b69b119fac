"""The results of routine tests as subgroups in their order, for a control chart or a capability."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from labdb.analyses.common.choosing import is_declined
from labdb.analyses.common.panel_groups import by_day
from labdb.analyses.common.routine_options import RoutineOptions
from labdb.analyses.common.single_results import select_results
from labdb.catalogue.groupings import is_batch, is_grouping, is_titled
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.options import NONE
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import natural_order
from labdb.stats.assumptions import CLEAR_ALPHA, p_equals
from labdb.stats.cells import Codes
from labdb.stats.quality.process import Subgroups
from labdb.stats.quality.stability import Upset
from labdb.stats.specimens import averaged, independence_checks

_ORDER = "order"
_DIGITS = re.compile(r"[0-9]+")
_YEAR_FIRST = re.compile(r"[^0-9]*(?:19|20)[0-9]{2}[^0-9.].*")
_YEAR_LAST = re.compile(r"[0-9]{1,2}[./-][0-9]{1,2}[./-](?:19|20)[0-9]{2}\b.*")


@dataclass(frozen=True)
class Routine:
    data: Dataset
    values: Floats
    places: Codes
    """The subgroup of each row, numbered in their order."""
    labels: list[str]
    noun: str
    """What the labels name: `batch`."""
    subgroup: str | None

    @property
    def are_single(self) -> bool:
        return len(self.labels) == len(self.values)

    @cached_property
    def groups(self) -> Subgroups:
        return Subgroups.of(self.values, self.places)

    @property
    def counted_as(self) -> str:
        return "result" if self.are_single else "subgroup"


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
    if options.average_repeats:
        data = averaged(data, [subgroup] if subgroup else [])
    places, how = _places(data, subgroup, order)
    firsts = np.unique(places, return_index=True)[1]
    noun, labels = _labels(data, subgroup, order, firsts)
    routine = Routine(data, data.frame[options.response].to_numpy(), places, labels, noun, subgroup)
    checks = [_order_check(table, routine, how, options.order)]
    if not (subgroup and data.fields[subgroup].is_called("specimen")):
        checks += independence_checks(replace(data, frame=data.frame[[subgroup] if subgroup else []]))
    if options.subgroup is None:
        checks += _unnamed_subgroups(table, routine)
    return replace(routine, data=replace(data, checks=(*data.checks, *checks)))


def upset_in_words(upset: Upset, routine: Routine) -> str:
    name = f"{routine.noun} {routine.labels[upset.place]}"
    finding = {
        "shift": f"the level changes at about {name}",
        "outlier": f"{name} lies far from the others",
        "spread": f"{name} scatters far more than the others",
        "wandering": "the level wanders over time",
    }
    return f"{finding[upset.kind]} ({p_equals(upset.p)})"


def _places(data: Dataset, subgroup: str | None, order: str | None) -> tuple[Codes, str | None]:
    """Each row's place, and the column that decided it. None stands for the rows' own order."""
    rows = np.arange(len(data.frame))
    codes = data.frame[subgroup].cat.codes.to_numpy() if subgroup else rows
    if order:
        _refuse_dates_as_text(data, order)
    elif subgroup and _is_a_series(data, subgroup):
        order = subgroup
    keys = pd.Series(data.frame[order].cat.codes.to_numpy() if order else rows).groupby(codes).min()
    return np.argsort(np.argsort(keys.to_numpy(), kind="stable"))[codes], order


def _is_a_series(data: Dataset, name: str) -> bool:
    """Whether the labels tell their own order, as `B9` and `B10` do. `Jan` and `Feb` do not, nor `1/26` and `2/25`."""
    if data.fields[name].type != "text":
        return True
    labels = data.frame[name].cat.categories.tolist()
    if len({_DIGITS.sub("0", label.casefold()) for label in labels}) > 1:
        return all(len(label) == 1 for label in labels)
    counters = zip(*map(_DIGITS.findall, labels), strict=True)
    return sum(len(set(each)) > 1 for each in counters) <= 1 or all(map(_YEAR_FIRST.fullmatch, labels))


def _refuse_dates_as_text(data: Dataset, order: str) -> None:
    first = data.frame[order].iloc[0]
    if data.fields[order].type == "text" and _YEAR_LAST.fullmatch(first):
        raise InputError(
            f"Column {quoted(order)} is text, so {quoted(first)} has no place in time. "
            "Write every date in it as in 2026-03-31.",
            code="not dates",
        )


def _labels(data: Dataset, subgroup: str | None, order: str | None, firsts: Codes) -> tuple[str, list[str]]:
    """What names each point alone: its subgroup, its place in the order, its specimen, or else its number."""
    names = [(data.fields[name].label, data.frame[name]) for name in (subgroup, order) if name]
    if data.specimens is not None:
        names.append(("specimen", data.specimens))
    for noun, column in names:
        if (labels := column.iloc[firsts]).is_unique and not labels.hasnans:
            return noun, labels.tolist()
    return "result", [str(number) for number in range(1, len(firsts) + 1)]


def _order_check(table: Table, routine: Routine, how: str | None, given: str | None) -> Check:
    data = routine.data
    by = data.fields[how].label if how else "the rows"
    message = (
        f"The {routine.counted_as}s are in the order of {by}, "
        f"from {routine.noun} {routine.labels[0]} to {routine.labels[-1]}."
    )
    if how and not _is_a_series(data, how):
        advice = Remedy(
            "If that is not their order in time, name a column of dates or numbers", needs=("order",)
        )
        return Check(_ORDER, "warn", f"{message} That is alphabetical.", remedies=(advice,))
    if not given and (dates := _other_order(table, routine)):
        ways = (
            Remedy(f"Put them in the order of {dates.label}", {"order": dates.name}),
            Remedy(f"Keep the order of {by}", {"order": NONE}),
        )
        return Check(_ORDER, "warn", f"{message} By {dates.label} it is another.", True, ways)
    return Check(_ORDER, "pass", message)


def _other_order(table: Table, routine: Routine) -> Field | None:
    """A column of dates that contradicts the order, unless another bears it out."""
    against = []
    for field in _by_label(table):
        if field.type == "date" and not is_titled(field, r".*(?:expir|due|calibrat|import).*"):
            dates = table.frame[field.name].loc[routine.data.frame.index]
            if not dates.hasnans and dates.nunique() > 1:
                if dates.groupby(routine.places).min().is_monotonic_increasing:
                    return None
                against.append(field)
    return next(iter(against), None)


def _unnamed_subgroups(table: Table, routine: Routine) -> Iterator[Check]:
    """Warn of the batch or day whose results resemble each other most, though they count as single ones."""
    found = []
    for field in filter(is_grouping, _by_label(table)):
        column = by_day(field, table.frame[field.name].loc[routine.data.frame.index])
        if column.hasnans or column.nunique() < 5:
            continue
        groups = Subgroups.of(routine.values, pd.factorize(column)[0])
        if groups.shows_scatter_within and (p := groups.p_between()) < CLEAR_ALPHA:
            found.append((-len(groups), not is_batch(field), p, field))
    if found:
        *_, p, field = min(found, key=lambda each: each[:3])
        message = (
            f"Results with the same {field.label} resemble each other ({p_equals(p)}), but each counts as one "
            "of its own. That understates the short-term scatter."
        )
        way = Remedy(f"Make each {field.label} a subgroup", {"subgroup": field.name})
        yield Check("subgroups", "warn", message, serious=True, remedies=(way,))


def _by_label(table: Table) -> Sequence[Field]:
    """A file and its study have their columns in different orders."""
    return sorted(table.fields.values(), key=lambda field: natural_order(field.label))
