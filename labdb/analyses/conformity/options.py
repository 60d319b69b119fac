"""What can be asked of `conformity`."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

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

GuardBand = Literal["expanded", "student"]
_GUARD_BANDS = {"expanded": "The expanded uncertainty, k = 2", "student": "Student's, for few specimens"}


@dataclass(frozen=True, kw_only=True)
class ConformityOptions(GroupingOptions):
    """Work out the uncertainty of each group's mean, and judge the mean against a requirement."""

    response: Response
    factors: Factors = ()
    lower: Annotated[
        str | None, Option("Lower limit", "The least mean that conforms, as in 18 or '4.5 kN'.", "LIMIT")
    ] = None
    upper: Annotated[str | None, Option("Upper limit", "The largest mean that conforms.", "LIMIT")] = None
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
