"""Numbers and lists as they stand in a sentence."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time
from numbers import Integral, Real

NO_VALUE = "–"

_is_rounding = ContextVar("is rounding", default=True)


@contextmanager
def every_digit() -> Iterator[None]:
    """Meanwhile no number is rounded, so that the code which lays out a table can give its exact values too."""
    token = _is_rounding.set(False)
    try:
        yield
    finally:
        _is_rounding.reset(token)


def significant(value: float | None, digits: int = 4) -> str:
    """Round for reading. Whole-number digits are kept, and no mark groups them, as a comma is ambiguous."""
    if value is None or math.isnan(value):
        return NO_VALUE
    if not _is_rounding.get():
        return exact(value)
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits}g}"
    text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def fixed(value: float, decimals: int) -> str:
    """Round to so many decimals for reading. Unlike a format, it keeps every digit for a table's file."""
    return f"{value:z.{decimals}f}" if _is_rounding.get() else exact(value)


def coarse(value: float, digits: int) -> float:
    """Round whole-number digits too, as in 123000, unless every digit is wanted."""
    return float(f"{value:.{digits}g}") if _is_rounding.get() else value


def with_unit(value: float | None, unit: str | None, digits: int = 4) -> str:
    number = significant(value, digits)
    return number if not unit else f"{number}{unit}" if unit == "°" else f"{number} {unit}"


def span(low: float | None, high: float | None, digits: int = 4) -> str:
    """`3.1 to 4.2`, or nothing where there is no interval."""
    return "" if low is None else f"{significant(low, digits)} to {significant(high, digits)}"


def percent(share: float) -> str:
    """A level that was chosen, such as a confidence: 0.975 is `97.5 %`."""
    return f"{share * 100:g} %"


def p_value(p: float | None) -> str:
    return "< 0.0001" if p is not None and p < 1e-4 and _is_rounding.get() else significant(p)


def exact(value: object) -> str:
    """A value as text with nothing rounded away: 16100, 5.4, yes, 2026-03-04."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value) + 0.0).removesuffix(".0")
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time.min else value.isoformat(" ")
    return value.isoformat() if isinstance(value, date) else str(value)


def counted(count: int, singular: str, several: str | None = None) -> str:
    return f"{count} {singular if count == 1 else several or singular + 's'}"


def plural(noun: str, count: int) -> str:
    """`row` or `rows`, with no number."""
    return noun if count == 1 else f"{noun}s"


def listed(items: Iterable[object], joiner: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short where the list is long."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def natural_order(text: str) -> list[str | float]:
    """A sort key that puts `ozone 2` before `ozone 12`."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", text.casefold())
    return [float(part) if position % 2 else part for position, part in enumerate(parts)]


def runs_from_to(ordered: Sequence[str]) -> str:
    """`runs from a to c`, or `is a` where there is only one."""
    return f"runs from {ordered[0]} to {ordered[-1]}" if len(ordered) > 1 else f"is {ordered[0]}"
