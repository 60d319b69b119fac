"""What can be asked of `capability`."""

from dataclasses import dataclass
from typing import Annotated

from labdb.analyses.common.routine.options import RoutineOptions
from labdb.core.errors import InputError
from labdb.core.fields import POSITIVE, Limits
from labdb.core.options import Option
from labdb.core.remedies import Remedy


def _limit(side: str) -> Option:
    about = (
        f"The {side.lower()} specification limit: in the response's unit, or with its own, as in '4.5 kN'."
    )
    return Option(f"{side} limit", about, "LIMIT", unset="none")


@dataclass(frozen=True, kw_only=True)
class CapabilityOptions(RoutineOptions):
    """Judge whether a process keeps within its specification limits: Cp, Cpk, Pp and Ppk."""

    lower: Annotated[str | None, _limit("Lower")] = None
    upper: Annotated[str | None, _limit("Upper")] = None
    required: Annotated[
        float,
        Option("Required Ppk", "The least Ppk at which the process counts as capable.", limits=POSITIVE),
    ] = 1.33
    alpha: Annotated[
        float,
        Option(
            "Significance level α",
            "The intervals have a confidence of 1 − α.",
            limits=Limits(1e-9, 0.5),
            group="More settings",
        ),
    ] = 0.05

    def __post_init__(self) -> None:
        if self.lower is None and self.upper is None:
            raise InputError(
                "Within which limits must the results lie? Give a lower limit, an upper one, or both.",
                code="option lacking",
                remedies=[Remedy(f"Give the {side} limit", needs=(side,)) for side in ("lower", "upper")],
            )
