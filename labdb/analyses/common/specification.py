"""Specification limits and tolerances as a user gives them: `20`, or `4.5 kN`."""

import math
from dataclasses import dataclass, field

import numpy as np

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.core import temperatures, units
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.typed_numbers import is_either_way, is_number, parse_number, size_and_unit
from labdb.core.wording import with_unit

# A limit so many times smaller or larger than every result may be meant in another unit.
_UNLIKELY_RATIO = 100


@dataclass(frozen=True)
class Limit:
    value: float
    """In the response's unit."""
    words: str
    """`4500 N`, or `3000 psi (20.68 MPa)` where converting it gives no round number."""
    has_unit: bool
    """Whether its unit was stated."""


@dataclass(frozen=True)
class Specification:
    lower: Limit | None
    upper: Limit | None

    @classmethod
    def read(cls, lower: str | None, upper: str | None, response: Field) -> "Specification":
        """Crossed limits are refused."""
        low, high = (
            None if text is None else _limit(text, name, response)
            for text, name in ((lower, "lower limit"), (upper, "upper limit"))
        )
        if low and high and low.value >= high.value:
            swap = [Remedy("Swap them", {"lower": upper, "upper": lower})] if low.value > high.value else []
            raise InputError(
                f"The lower limit, {low.words}, must be below the upper one, {high.words}.",
                code="crossed limits",
                remedies=swap,
            )
        return cls(low, high)

    @property
    def limits(self) -> dict[str, Limit]:
        """Those that are given, by their side."""
        return {side: limit for side, limit in (("lower", self.lower), ("upper", self.upper)) if limit}

    @property
    def ends(self) -> tuple[float, float]:
        """A limit that is not given is infinite."""
        return self.lower.value if self.lower else -math.inf, self.upper.value if self.upper else math.inf

    @property
    def words(self) -> str | None:
        """`at least 18 MPa`, or None with no limit."""
        if self.lower and self.upper:
            return f"between {self.lower.words} and {self.upper.words}"
        if self.lower:
            return f"at least {self.lower.words}"
        return f"at most {self.upper.words}" if self.upper else None

    def unit_checks(self, values: Floats, unit: str | None) -> list[Check]:
        """Warn of a limit without a unit that seems to be meant in another than that of these results."""
        # Deviations from a nominal size lie round zero, so their ratio to a limit says nothing.
        if values.min() <= 0 <= values.max():
            return []
        least, most = np.abs(values).min() / _UNLIKELY_RATIO, np.abs(values).max() * _UNLIKELY_RATIO
        for side, limit in self.limits.items():
            if limit.value and not (limit.has_unit or least < abs(limit.value) < most):
                message = (
                    f"The {side} limit is taken as {limit.words}, which is far from results of about "
                    f"{with_unit(float(np.median(values)), unit)}."
                )
                way = Remedy("Give the limit with its unit", needs=(side,))
                return [Check("limits", "warn", message, serious=True, remedies=(way,))]
        return []


@dataclass(frozen=True, repr=False, kw_only=True)
class AgainstLimits(RowsAnswer):
    """An answer that judges a response against limits. `lower` and `upper` are in the response's unit."""

    response: str
    specification: Specification = field(repr=False)
    lower: float | None = field(init=False)
    upper: float | None = field(init=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        limits = self.specification.limits
        vars(self).update(
            {side: limits[side].value if side in limits else None for side in ("lower", "upper")}
        )


def read_tolerance(text: str, response: Field) -> float:
    """The width between two limits, in the response's unit. `±0.05` is 0.1."""
    number, unit = _quantity(text, "tolerance", response)
    if number <= 0:
        raise InputError(f"The tolerance must be above 0, not {quoted(text)}.", code="bad limit")
    width = 2 * number if is_either_way(text) else number
    return width * units.scale(unit, response.unit)


def _limit(text: str, name: str, response: Field) -> Limit:
    if is_either_way(text):
        raise InputError(f"The {name} is one value, and not {quoted(text)}.", code="bad limit")
    number, unit = _quantity(text, name, response)
    value = float(temperatures.converted([number], response, unit, response.unit)[0])
    words = with_unit(value, response.unit, 10)
    if unit != response.unit and not math.isclose(value, float(f"{value:.7g}"), rel_tol=1e-12):
        words = f"{with_unit(number, unit, 10)} ({with_unit(value, response.unit)})"
    return Limit(value, words, has_unit=bool(size_and_unit(text.strip())[1]))


def _quantity(text: str, name: str, response: Field) -> tuple[float, str | None]:
    number, unit = size_and_unit(text.strip())
    unit = units.normalise(unit) if unit else response.unit
    if not is_number(number) or not (unit == response.unit or units.convertible(unit, response.unit)):
        wanted = f"in {response.unit}" if response.unit else "as a plain number"
        raise InputError(
            f"{quoted(text)} is no {name} for {response.header}. Give it {wanted}.", code="bad limit"
        )
    return parse_number(number, name), unit
