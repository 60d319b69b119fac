"""From text to dates, with or without a time of day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from typing import Literal

import numpy as np
import pyarrow as pa
from anyascii import anyascii
from numpy.typing import NDArray

from labdb.core.arrays import Mask
from labdb.core.remedies import Remedy
from labdb.readers.columns import Parsed, RawColumn, fault
from labdb.readers.decimals import MOSTLY
from labdb.readers.dialect import DateOrder
from labdb.readers.numbers import matches

Moments = NDArray[np.datetime64]
Clock = tuple[int, int, int]

_ORDERS: dict[DateOrder, Remedy] = {
    "dmy": Remedy("Read the day first", {"date_order": "dmy"}),
    "mdy": Remedy("Read the month first", {"date_order": "mdy"}),
}
_LANGUAGES = ("en", "pl", "de", "de_AT", "fr")
# Spellings that Babel lacks.
_GERMAN_MARCH = {"maerz": 3, "mrz": 3}
_SHORT_DAYS = {"mon", "tue", "tues", "wed", "thu", "thur", "thurs", "fri", "sat", "sun"}
_ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_ISO = r"[12][0-9]{3}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9]{2}(?::[0-9]{2})?)?"
_ROUGH_SHAPE = (
    r"(?:\pL{3,12}[.,]{0,2} )?"
    r"(?:[0-9]{1,4}\pL{0,2}[-./ ]+[\pL0-9]+|\pL{3,}\.? [0-9]{1,2}\pL{0,2})[-./, ]+[0-9]+(?:[T ,.r].*)?"
)
_FIRST_WORD = re.compile(r"([a-z]{3,})[.,]{0,2} ")
_TIME = re.compile(
    r"(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})([-./])(?P<month>\d\d?)\2(?P<day>\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_DAY_AND_NAME = re.compile(
    r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-./ ]+(?P<month>[a-z]+)[-./, ]+(?P<year>\d{4}|\d\d)"
)
_NAME_AND_DAY = re.compile(r"(?P<month>[a-z]{3,})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})")
# From 1954 to 2119, so that a bare year or a small count is not taken for a spreadsheet's day number.
_SERIALS = (20_000, 80_000)
_SERIAL_ZERO = np.datetime64("1899-12-30T00:00:00")
_ZERO_OF_1904 = np.datetime64("1904-01-01T00:00:00")


@dataclass(frozen=True, eq=False)
class _Readings:
    """Each text read day first and month first. NaT where that gives no date."""

    dmy: Moments
    mdy: Moments

    def proofs(self) -> dict[DateOrder, Mask]:
        dmy, mdy = ~np.isnat(self.dmy), ~np.isnat(self.mdy)
        return {"dmy": dmy & ~mdy, "mdy": mdy & ~dmy}

    @property
    def is_date(self) -> Mask:
        return ~np.isnat(self.dmy) | ~np.isnat(self.mdy)


def holds_dates(column: RawColumn) -> bool:
    present = (~column.is_missing).sum()
    if not present or column.says(_ROUGH_SHAPE).sum() < MOSTLY * present:
        return False
    return bool(_read(column).is_date.sum() >= MOSTLY * present)


def parse_dates(
    column: RawColumn,
    file: str,
    given: DateOrder | None,
    table: Sequence[RawColumn],
    counts_from_1904: bool = False,
) -> Parsed:
    readings = _read(column, order_is_given=given is not None)
    ambiguous = (readings.dmy < readings.mdy) | (readings.dmy > readings.mdy)
    order = given or _commoner_order(column, readings) or (_table_order(table) if ambiguous.any() else None)
    moments = (readings.mdy if order == "mdy" else readings.dmy).copy()
    # Nobody writes the month first with points.
    doubtful = ambiguous & (order is None) & ~matches(column.texts, r"[0-9]+\..*")
    if np.isnat(moments).any():
        from_numbers = _from_numbers(column, _ZERO_OF_1904 if counts_from_1904 else _SERIAL_ZERO)
        moments = np.where(np.isnat(moments), from_numbers, moments)
    unread = np.isnat(moments) & ~column.is_missing
    moments[doubtful] = np.datetime64("NaT", "s")

    ambiguity = fault(
        "The day or the month may come first in this date.",
        code="ambiguous date",
        answers=_ORDERS.values(),
    )
    proved = [each for each, proof in readings.proofs().items() if proof.any()]
    other_order = fault(
        f"This is not a date with the {'month' if order == 'mdy' else 'day'} first, as the column is read.",
        "Use one order throughout.",
        "other date order",
        [_ORDERS[each] for each in proved if len(proved) == 1],
    )
    no_date = fault("This is not a date.", "Write it like 2026-03-24, or leave it empty.")
    problems = (
        *column.first(file, doubtful, ambiguity),
        *column.each(file, unread & readings.is_date, other_order),
        *column.each(file, unread & ~readings.is_date, no_date),
    )
    return Parsed(column.series(moments, "date"), problems)


def _commoner_order(column: RawColumn, readings: _Readings) -> DateOrder | None:
    rows = {order: column.by_row(proof).sum() for order, proof in readings.proofs().items()}
    return max(rows, key=lambda order: rows[order]) if any(rows.values()) else None


def _table_order(table: Sequence[RawColumn]) -> DateOrder | None:
    """The order that the table's other dates prove. Those with points say nothing about slashes."""
    proved = {
        order
        for column in table
        if holds_dates(column)
        for order, proof in _read(column).proofs().items()
        if (proof & matches(column.texts, "[0-9]+[-/].*")).any()
    }
    return proved.pop() if len(proved) == 1 else None


def _from_numbers(column: RawColumn, zero: np.datetime64) -> Moments:
    """A spreadsheet's day numbers, and dates such as 20260324."""
    quantities = column.quantities
    days = np.where(quantities.unit_codes == 0, np.fmin(quantities.point, quantities.comma), np.nan)
    moments = np.full(len(days), "NaT", "datetime64[s]")
    serial = (days >= _SERIALS[0]) & (days < _SERIALS[1])
    moments[serial] = zero + np.rint(days[serial] * 86_400).astype("timedelta64[s]")
    compact = matches(column.texts, "(?:19|20)[0-9]{6}")
    moments[compact] = [_moment(t[:4], t[4:6], t[6:]) for t in column.texts.filter(compact).to_pylist()]
    return moments


def _read(column: RawColumn, *, order_is_given: bool = False) -> _Readings:
    dmy = np.full(len(column.texts), "NaT", "datetime64[s]")
    done = matches(column.texts, _ISO)
    try:
        dmy[done] = np.asarray(column.texts.filter(done).cast(pa.timestamp("s")))
    except pa.ArrowInvalid:  # One of them is a day that no calendar has.
        done[:] = False
    mdy = dmy.copy()
    rest = matches(column.texts, _ROUGH_SHAPE, among=~done)
    pairs = [_both_orders(text, order_is_given) for text in column.texts.filter(rest).to_pylist()]
    dmy[rest], mdy[rest] = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    return _Readings(dmy, mdy)


def _both_orders(text: str, order_is_given: bool) -> tuple[datetime | None, datetime | None]:
    text, time = _split_time(anyascii(text).lower())
    if (word := _FIRST_WORD.match(text)) and (word[1] in _SHORT_DAYS or word[1] in _names("days")):
        text = text[word.end() :]
    text = re.sub(r" ?r\.?$|\.$", "", text)
    if found := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = found.groups()
        # `26-03-04` may begin with its year, and `1.2.10` is rather a code.
        unclear = len(year) == 2 and (mark == "-" or (mark == "." and len(first + second) < 4))
        if unclear and not order_is_given:
            return None, None
        return _moment(year, second, first, time), _moment(year, first, second, time)
    found = _YEAR_FIRST.fullmatch(text) or _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text)
    moment = _moment(**found.groupdict(), time=time) if found else None
    return moment, moment


def _split_time(text: str) -> tuple[str, Clock]:
    """The date, and the time as the clock in the lab showed it."""
    found = _TIME.search(text)
    if not found or (found[4] and int(found[1]) > 12):
        return text, (0, 0, 0)
    hours, minutes, seconds = (int(part or 0) for part in found.groups()[:3])
    if found[4]:
        hours = hours % 12 + (12 if found[4] == "pm" else 0)
    return text[: found.start()], (hours, minutes, seconds)


@cache
def _names(of: Literal["months", "days"]) -> dict[str, int]:
    """The number of each month or weekday, by its full names without accents."""
    from babel import Locale  # Few files have dates in words.

    forms = (form["wide"] for each in _LANGUAGES for form in getattr(Locale.parse(each), of).values())
    return {anyascii(name).lower(): number for form in forms for number, name in form.items()}


@lru_cache(maxsize=1024)
def _month(text: str, year: str) -> int:
    """A name may be cut short after three letters. 0 for one that is no month, or that could be two."""
    if text.isdigit():
        return int(text)
    if text in _ROMAN_MONTHS and len(year) == 4:
        return _ROMAN_MONTHS.index(text) + 1
    found = {number for name, number in (_names("months") | _GERMAN_MARCH).items() if name.startswith(text)}
    return found.pop() if len(found) == 1 and len(text) >= 3 else 0


def _moment(year: str, month: str, day: str, time: Clock = (0, 0, 0)) -> datetime | None:
    # POSIX strptime's rule for a year of two digits.
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 69 else 2000)
    try:
        return datetime(full_year, _month(month, year), int(day), *time) if 1800 < full_year < 2200 else None
    except ValueError:
        return None
