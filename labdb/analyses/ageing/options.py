"""What can be asked of `ageing`."""

from dataclasses import dataclass
from typing import Annotated

from labdb.core.errors import InputError
from labdb.core.fields import POSITIVE, Limits
from labdb.core.options import (
    AverageRepeats,
    Column,
    FoundFactors,
    GroupingOptions,
    Names,
    Numbers,
    Option,
    Random,
    Response,
)
from labdb.core.remedies import Remedy
from labdb.core.wording import exact


def _as_share(limit: object) -> object:
    """Ask about a limit such as 20, which may as well be a strength as per cent."""
    if isinstance(limit, int | float) and 1 < limit < 100:
        message = f"The limit of retention is a share of the unaged result, below 1, not {exact(limit)}."
        remedy = Remedy(f"Take {exact(limit)} %", {"limit": round(limit / 100, 12)})
        raise InputError(message, code="bad option", remedies=[remedy])
    return limit


@dataclass(frozen=True, kw_only=True)
class AgeingOptions(GroupingOptions):
    """Give the retention of a result against its unaged control, and the time until it falls to a limit."""

    response: Response
    time: Annotated[
        str | None,
        Column(
            "Ageing time",
            "How long each specimen was aged, in any unit, and 0 for a control.",
            unset="detected",
            is_found=True,
        ),
    ] = None
    factors: FoundFactors = None
    limit: Annotated[
        float,
        Option(
            "Limit of retention",
            "The share of the unaged result whose time is wanted, as in 0.8 or 80 %.",
            limits=Limits(0, 1, above_low=True, below_high=True),
            read=_as_share,
        ),
    ] = 0.8
    at: Annotated[
        Numbers,
        Option(
            "Predict at", "A time at which to give the curve's retention.", "TIME", POSITIVE, values_of="time"
        ),
    ] = ()
    blank_control: Annotated[
        bool, Option("An empty time is a control", "Otherwise a result with no ageing time is left out.")
    ] = False
    shared_control: Annotated[
        Names,
        Column(
            "Share the control",
            "A factor that only says how specimens were aged, so that its levels may share unaged ones.",
            holds="category",
            unset="detected",
        ),
    ] = ()
    random: Random = ()
    alpha: Annotated[
        float,
        Option("Significance level α", "The intervals have a confidence of 1 − α.", limits=Limits(1e-9, 0.5)),
    ] = 0.05
    average_repeats: AverageRepeats = False
