"""Specification limits and tolerances as a user gives them: `20`, or `4.5 kN`."""

from labdb.core import temperatures, units
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.typed_numbers import is_number, parse_number, size_and_unit
from labdb.core.wording import with_unit

_EITHER_WAY = ("±", "+-", "+/-")


def read_limits(lower: str | None, upper: str | None, response: Field) -> tuple[float | None, float | None]:
    """Both in the response's unit, or None for one that is not given. Crossed limits are refused."""
    low, high = (
        None if text is None else _limit(text, name, response)
        for text, name in ((lower, "lower limit"), (upper, "upper limit"))
    )
    if low is not None and high is not None and low >= high:
        swap = [Remedy("Swap them", {"lower": upper, "upper": lower})] if low > high else []
        raise InputError(
            f"The lower limit, {with_unit(low, response.unit, 8)}, must be below the upper one, "
            f"{with_unit(high, response.unit, 8)}.",
            code="crossed limits",
            remedies=swap,
        )
    return low, high


def read_tolerance(text: str, response: Field) -> float:
    """The width between two limits, in the response's unit. `±0.05` is 0.1."""
    number, unit = _quantity(text, "tolerance", response)
    if number <= 0:
        raise InputError(f"The tolerance must be above 0, not {quoted(text)}.", code="bad limit")
    width = 2 * number if text.strip().startswith(_EITHER_WAY) else number
    return width * units.scale(unit, response.unit)


def _limit(text: str, name: str, response: Field) -> float:
    if text.strip().startswith(_EITHER_WAY):
        raise InputError(f"The {name} is one value, and not {quoted(text)}.", code="bad limit")
    number, unit = _quantity(text, name, response)
    return float(temperatures.converted([number], response, unit, response.unit)[0])


def _quantity(text: str, name: str, response: Field) -> tuple[float, str | None]:
    number, unit = size_and_unit(text.strip())
    unit = units.normalise(unit) if unit else response.unit
    if not is_number(number) or not (unit == response.unit or units.convertible(unit, response.unit)):
        wanted = f"in {response.unit}" if response.unit else "as a plain number"
        raise InputError(
            f"{quoted(text)} is no {name} for {response.header}. Give it {wanted}.", code="bad limit"
        )
    return parse_number(number, name), unit
