"""The options that a control chart and a capability share."""

from dataclasses import dataclass
from typing import Annotated, Literal

from labdb.core.options import Column, Option, Options, Response

ScatterChoice = Literal["auto", "within", "between-within"]


@dataclass(frozen=True, kw_only=True)
class RoutineOptions(Options):
    response: Response
    subgroup: Annotated[
        str | None,
        Column(
            "Subgroup",
            "The batch or date whose results belong together.",
            holds="category",
            unset="single results",
            likely=("subgroup", "batch", "panel", "week", "date", "day", "sample", "lot"),
        ),
    ] = None
    order: Annotated[
        str | None,
        Column(
            "Order",
            "A date or number that puts the results in the order of time.",
            holds="category",
            unset="by subgroup or row",
            group="More settings",
        ),
    ] = None
    scatter: Annotated[
        ScatterChoice,
        Option(
            "Natural scatter",
            "Whether only the scatter within subgroups is natural, or that between them too.",
            group="More settings",
            titles={
                "auto": "As the data show",
                "within": "Within subgroups only",
                "between-within": "Between subgroups too",
            },
        ),
    ] = "auto"
    average_repeats: Annotated[
        bool,
        Option(
            "Average repeated readings",
            "Several readings of one specimen count as one result.",
            group="More settings",
        ),
    ] = False
