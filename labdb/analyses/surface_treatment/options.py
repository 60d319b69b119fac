"""What can be asked of `surface_treatment`."""

from dataclasses import dataclass
from typing import Annotated

from labdb.core.options import Column, Confidence, GroupingOptions, Names, Sources


@dataclass(frozen=True, kw_only=True)
class SeriesOptions(GroupingOptions):
    """Those of every analysis that gives means by series."""

    series: Annotated[
        str | None, Column("Series", "What makes a series.", holds="category", unset="detected")
    ] = None
    factors: Annotated[
        Names,
        Column(
            "Split by",
            "A further condition that splits each series. With none, not even the ageing does.",
            holds="category",
        ),
    ] = ()
    confidence: Confidence = 0.95


@dataclass(frozen=True, kw_only=True)
class SurfaceTreatmentOptions(SeriesOptions):
    """Set the strength, surface energy and roughness of each series against its dose of ozone."""

    sources = Sources("Studies or files, joined by series.", "SOURCE...", are_several=True)
