"""Which columns tell how long and in what specimens were aged, and which tell treatments apart."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from labdb.analyses.common import choosing, defaults
from labdb.analyses.common.ranking import Rank, ranked
from labdb.analyses.common.sizes import found_levels
from labdb.catalogue import SPECIMEN_COLUMNS
from labdb.catalogue.groupings import is_titled
from labdb.core import units
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.logged_settings import were_set
from labdb.core.remedies import Remedy
from labdb.core.sizes import SHARE
from labdb.core.summaries import is_count
from labdb.core.table import Table
from labdb.stats.cells import Codes
from labdb.stats.mixed.terms import levels_of

_TIME = SPECIMEN_COLUMNS["ageing_time_h"].field
_CONDITIONS = [
    SPECIMEN_COLUMNS[name].field
    for name in ("ageing_medium", "ageing_temperature_c", "ageing_humidity_percent")
]
_AGEING = (
    r"(?:age?ing|aged|immersion|immersed|weathering|soak|soaking|salt spray|storage|conditioning|exposure)"
)
_LENGTH = r"(?:time|duration|period|hours?|days?|weeks?|months?|years?|cycles)"
_TIME_TITLE = rf"{_AGEING} {_LENGTH}|{_LENGTH} (?:of |in )?{_AGEING}"
_CONDITION_TITLE = (
    rf"(?:{_AGEING} )?(?:medium|environment|fluid)|{_AGEING}(?: (?:condition|temperature|humidity))?"
)
_UNAGED = re.compile(r"un-?aged|not aged|no age?ing|initial|as[ -](?:made|bonded|cured)", re.IGNORECASE)
_MOST_OFFERED = 4


def is_ageing_time(field: Field) -> bool:
    if field.is_called(_TIME.label) or any(map(field.is_called, _TIME.spellings)):
        return True
    # The catalogue's other exposure is to ozone, before bonding.
    if not field.is_numeric or field.role != "variable":
        return False
    is_loosely = is_titled(field, _AGEING) or any(map(field.is_called, _TIME.loose_spellings))
    return is_titled(field, _TIME_TITLE) or (is_loosely and _is_a_length(field.unit))


def _is_a_length(unit: str | None) -> bool:
    return bool(re.fullmatch(_LENGTH, unit or "")) or units.convertible(unit, "h")


def is_ageing_condition(field: Field) -> bool:
    """Whether its title says that it is the medium or the climate of ageing."""
    return any(field.is_called(each.label) for each in _CONDITIONS) or is_titled(field, _CONDITION_TITLE)


def is_preparation(field: Field) -> bool:
    """Whether the catalogue knows it as part of how a specimen was made, as the adhesive is."""
    is_known = any(field.is_called(each.field.label) for each in SPECIMEN_COLUMNS.values())
    return is_known and not (is_ageing_condition(field) or field.is_called("series"))


def ageing_times(table: Table) -> list[Field]:
    """The columns with values that may hold the ageing time. The catalogue's own comes before any other."""
    found = [
        each for each in table.fields.values() if is_ageing_time(each) and table.frame[each.name].count()
    ]
    return [each for each in found if each.is_called(_TIME.label)] or found


def time_column(table: Table, response: Field | None) -> str:
    """The column to take where the user names none."""
    if found := choosing.only(ageing_times(table), "the ageing time", "time"):
        return found
    numbers = (
        each for each in table.fields.values() if each.is_numeric and each.role in ("condition", "variable")
    )
    from_zero = [
        each
        for each in numbers
        if each != response and table.numbers(each).min() == 0 < table.numbers(each).max()
    ]
    raise InputError(
        f"{table.source.title} has no column for the ageing time.",
        code="column lacking",
        remedies=choosing.each_as_remedy(from_zero[:_MOST_OFFERED], "the ageing time", "time")
        or [Remedy("Name the column", needs=("time",))],
    )


def exposures(table: Table, times: "pd.Series[float]") -> list[Field]:
    """The conditions that only say how specimens were aged: by their titles, or as just the aged have a level."""

    def is_exposure(field: Field) -> bool:
        if is_ageing_condition(field):
            return True
        of_controls, of_aged = (table.frame.loc[rows, field.name] for rows in (times == 0, times > 0))
        says_unaged = all(_UNAGED.fullmatch(str(each)) for each in of_controls.dropna().unique())
        # What was measured on the aged alone, such as the uptake of water, has no levels.
        has_levels = not of_aged.hasnans and 2 * of_aged.nunique() <= len(of_aged)
        return len(of_controls) > 0 and says_unaged and has_levels

    conditions = map(table.fields.__getitem__, ranked(table, table.fields, Rank.SET))
    return [each for each in conditions if table.frame[each.name].count() and is_exposure(each)]


def differs_within(settings: "pd.Series[Any]", groups: Codes) -> bool:
    """Whether some group has several settings. A logger's readings about one of them are not several."""
    grouped = settings.groupby(groups)
    if not pd.api.types.is_float_dtype(settings) or were_set(settings.dropna()):
        return bool(grouped.nunique(dropna=False).max() > 1)
    return bool((grouped.max() - grouped.min() > SHARE * grouped.mean().abs()).any())


def names_of_times(table: Table, times: "pd.Series[float]") -> list[str]:
    """The columns that say the time again, as a `series` with the levels `0 h` and `500 h` does."""
    fewest = {
        name: 2 if field.is_called("series") or is_ageing_time(field) else 3
        for name, field in table.fields.items()
    }
    return [
        name
        for name in ranked(table, table.fields, Rank.FOLLOWING)
        if times.nunique() >= fewest[name] and times.groupby(table.frame[name]).nunique().max() == 1
    ]


def counts(table: Table) -> list[str]:
    """The columns that say how many specimens a published mean stands for. They are no conditions."""
    return [name for name, field in table.fields.items() if is_count(field.label)]


def found_factors(table: Table, response: Field, time: Field) -> list[str]:
    """The conditions that differ among the aged specimens."""
    times = table.numbers(time)
    ways = [each.name for each in exposures(table, times)]
    said_again = [name for name in names_of_times(table, times) if name not in ways]
    aged = replace(table, frame=table.frame[times > 0])
    if aged.frame.empty:
        return []
    names = defaults.group_factors(aged, response.name, {}, [time.name, *said_again, *counts(table)])

    def is_measured(name: str) -> bool:
        is_one_setting = name in ways and not differs_within(aged.frame[name], levels_of(aged.frame, []))
        return is_one_setting or bool(found_levels(aged, table.fields[name]))

    # Only the user can say which nominal values a measured temperature or size stands for.
    return [name for name in names if not is_measured(name)]
