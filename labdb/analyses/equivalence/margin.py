"""The margin as a user gives it: `0.5`, `0.5 kN` or `5 %`."""

from dataclasses import dataclass

from labdb.core import units
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.typed_numbers import is_number, parse_number, size_and_unit
from labdb.core.wording import exact, with_unit

_OF_REFERENCE = "% of reference"


@dataclass(frozen=True)
class Margin:
    size: float
    """In the response's unit, or in per cent of the reference's mean."""
    is_relative: bool = False

    def about(self, mean: float, response: Field) -> float:
        """In the response's unit, for a reference with this mean."""
        if not self.is_relative:
            return self.size
        if mean <= 0 or response.unit in units.WITHOUT_ZERO:
            raise AnalysisError(
                f"A share of {with_unit(mean, response.unit)} is no measure of a difference in {response.label}.",
                code="bad margin",
                remedies=[Remedy(f"Give the margin {_in_its_unit(response)}", needs=("margin",))],
            )
        return self.size / 100 * mean


def read_margin(text: str | None, response: Field) -> Margin:
    """Read a margin for this response. One that is lacking is asked for."""
    advice = Remedy(
        f"Give the margin {_in_its_unit(response)}, or in per cent of the reference's mean", needs=("margin",)
    )
    if not text or not (text := text.strip()):
        raise InputError(
            f"How large a difference in {response.label} would matter? That is the margin. "
            "It comes from what the joint must do, and not from these results.",
            code="margin lacking",
            remedies=[advice],
        )
    number, unit = size_and_unit(text)
    if not is_number(number) or (size := parse_number(number, "margin")) <= 0:
        message = f"The margin must be a number above 0, not {quoted(text)}."
        raise InputError(message, code="bad margin", remedies=[advice])
    if unit == "%" == response.unit:
        raise _points_or_share(exact(size), response)
    if unit in ("%", _OF_REFERENCE):
        return Margin(size, is_relative=True)
    if unit is None or (unit := units.normalise(unit)) == response.unit:
        return Margin(size)
    if not units.convertible(unit, response.unit):
        message = f"The margin {quoted(text)} is no difference in {response.header}."
        raise InputError(message, code="bad margin", remedies=[advice])
    return Margin(size * units.scale(unit, response.unit))


def _in_its_unit(response: Field) -> str:
    return f"in {response.unit}" if response.unit else "as a plain number"


def _points_or_share(size: str, response: Field) -> InputError:
    return InputError(
        f"The {response.label} is in % itself, so a margin of {size} % can mean two things.",
        code="unclear margin",
        remedies=[
            Remedy(f"{size} percentage points", {"margin": size}),
            Remedy(f"{size} % of the reference's mean", {"margin": f"{size}{_OF_REFERENCE}"}),
        ],
    )
