"""Put subgroups in the order of time, and check that order against the dates."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common.routine.record import Routine
from labdb.catalogue.groupings import is_titled
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.options import NONE
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import natural_order
from labdb.stats.cells import Codes

_ORDER = "order"
_DIGITS = re.compile(r"[0-9]+")
_YEAR_FIRST = re.compile(r"[^0-9]*(?:19|20)[0-9]{2}[^0-9.].*")
_YEAR_LAST = re.compile(r"[0-9]{1,2}[./-][0-9]{1,2}[./-](?:19|20)[0-9]{2}\b.*")
_NOT_OF_THE_WORK = r".*(?:expir|due|calibrat|import).*"
_OF_THE_CALENDAR = r".*\b(?:week|wk|cw|kw|woche|tydzien|semaine|month|day)\b.*"
_NAME_AN_ORDER = Remedy(
    "If that is not their order in time, name a column of dates or numbers", needs=("order",)
)
# Neighbouring batches often overlap, as their tests take some days.
_MOST_OVERLAPPED = 3
# So many different results are in order by chance once in 20 000 times.
_FEWEST_SORTED = 8


def places_of(data: Dataset, subgroup: str | None, order: str | None) -> tuple[Codes, str | None]:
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


def order_checks(table: Table, routine: Routine, *, was_asked: bool) -> Iterator[Check]:
    """`table` has the routine's rows. An order that `was_asked` for is not set against other columns."""
    how, fields = routine.order, routine.data.fields
    dates = _dates(table)
    agreeing = [each for each in dates if _bears_out(table.frame[each.name], routine)]
    by = fields[how].label if how else "the rows"
    message = (
        f"The {routine.counted_as}s are in the order of {by}, from {routine.name(0)} to {routine.labels[-1]}."
    )
    is_unproven = not (was_asked or agreeing)
    if how and not _is_a_series(routine.data, how):
        yield Check(_ORDER, "warn", f"{message} That is alphabetical.", remedies=(_NAME_AN_ORDER,))
    elif is_unproven and dates:
        ways = (
            Remedy(f"Put them in the order of {dates[0].label}", {"order": dates[0].name}),
            Remedy(f"Keep the order of {by}", {"order": NONE}),
        )
        yield Check(_ORDER, "warn", f"{message} By {dates[0].label} it is another.", True, ways)
    elif is_unproven and (doubt := _doubt_from_rows(routine)):
        yield Check(_ORDER, "warn", f"{message} {doubt}", True, (_NAME_AN_ORDER,))
    else:
        yield Check(_ORDER, "pass", message)
    clocks = [fields[how], *dates] if how and how != routine.subgroup else dates
    doubts = [] if routine.are_single else [_reused_name(table, routine, each) for each in clocks]
    # A batch that was tested over months is still one batch, if another column says that it was made on one day.
    if all(doubts):
        yield from filter(None, doubts[:1])


def _dates(table: Table) -> list[Field]:
    """The columns that may tell when the work was done. A file and its study have them in different orders."""
    dates = (each for each in table.fields.values() if each.type == "date")
    own = (each for each in dates if not is_titled(each, _NOT_OF_THE_WORK))
    varying = (each for each in own if table.frame[each.name].nunique() > 1)
    return sorted(varying, key=lambda field: natural_order(field.label))


def _bears_out(dates: "pd.Series[Any]", routine: Routine) -> bool:
    return dates.groupby(routine.places).min().dropna().is_monotonic_increasing


def _doubt_from_rows(routine: Routine) -> str | None:
    """With no dates, the rows' own order is the only other evidence."""
    if routine.order is None:
        means = pd.Series(routine.groups.means)
        is_sorted = means.is_monotonic_increasing or means.is_monotonic_decreasing
        return "They seem to be sorted by size." if is_sorted and means.nunique() >= _FEWEST_SORTED else None
    if not (routine.named_by and is_titled(routine.named_by, _OF_THE_CALENDAR)):
        return None
    (falls,) = np.nonzero(np.diff(routine.places) < 0)
    if len(falls) != 1:
        return None
    before, after = (routine.labels[place] for place in routine.places[falls[0] : falls[0] + 2])
    return f"In the rows, {after} follows {before}, as if the count began again."


def _reused_name(table: Table, routine: Routine, clock: Field) -> Check | None:
    """Warn of a subgroup that spans many others in time, as one does whose name came round again."""
    levels = table.levels(clock)
    times = levels.cat.codes.where(levels.notna())
    spans = times.groupby(routine.places).agg(["min", "max"]).dropna().astype(int)
    starts = np.sort(spans["min"])
    spanned = np.searchsorted(starts, spans["max"]) - np.searchsorted(starts, spans["min"], "right")
    if spanned.max() <= _MOST_OVERLAPPED:
        return None
    widest = int(spanned.argmax())
    first, last = levels.cat.categories[spans.iloc[widest].to_numpy()]
    message = (
        f"The {clock.label} of {routine.name(spans.index[widest])} runs from {first} to {last}, and "
        f"{spanned.max()} other subgroups begin in between. If its name came round again, one point mixes several."
    )
    way = Remedy(f"Make each {clock.label} a subgroup", {"subgroup": clock.name})
    return Check("subgroups", "warn", message, serious=True, remedies=(way,))
