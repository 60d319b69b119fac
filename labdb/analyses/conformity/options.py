"""What can be asked of `conformity`."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from labdb.core.errors import InputError
from labdb.core.fields import Limits
from labdb.core.options import (
    AverageRepeats,
    Factors,
    GroupingOptions,
    KeepBlank,
    Option,
    Pairs,
    Random,
    Response,
)
from labdb.core.wording import exact

GuardBand = Literal["expanded", "student"]
_GUARD_BANDS = {"expanded": "The expanded uncertainty, k = 2", "student": "Student's, for few specimens"}


@dataclass(frozen=True, kw_only=True)
class ConformityOptions(GroupingOptions):
    """Work out the uncertainty of each group's mean, and judge the mean against a requirement."""

    response: Response
    factors: Factors = ()
    lower: Annotated[
        float | None,
        Option("Lower limit", "The least mean that conforms, in the response's unit.", values_of="response"),
    ] = None
    upper: Annotated[
        float | None,
        Option(
            "Upper limit", "The largest mean that conforms, in the response's unit.", values_of="response"
        ),
    ] = None
    uncertainty: Annotated[
        Pairs,
        Option(
            "Standard uncertainties",
            "Of the result or of what it is worked out from, as in 'failure load=0.5%' or 'overlap=0.1 mm'. "
            "Each is common to a group, and outranks the equipment register.",
            "COLUMN=SIZE",
        ),
    ] = field(default_factory=dict)
    guard_band: Annotated[
        GuardBand,
        Option(
            "Guard band",
            "How far from a limit a mean must be for a decision. student keeps the risk at α/2 with few specimens.",
            titles=_GUARD_BANDS,
        ),
    ] = "expanded"
    random: Random = ()
    alpha: Annotated[
        float,
        Option(
            "Significance level α",
            "The intervals have a confidence of 1 − α, and a decision may have a risk of α/2.",
            limits=Limits(1e-9, 0.5),
        ),
    ] = 0.05
    average_repeats: AverageRepeats = False
    keep_blank: KeepBlank = False

    def __post_init__(self) -> None:
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(
                f"The lower limit, {exact(self.lower)}, must be below the upper one, {exact(self.upper)}.",
                code="crossed limits",
            )
