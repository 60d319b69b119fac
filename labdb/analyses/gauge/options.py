"""What can be asked of `gauge`."""

from dataclasses import dataclass
from typing import Annotated

from labdb.core.fields import Limits
from labdb.core.options import Column, Option, Options, Response


@dataclass(frozen=True, kw_only=True)
class GaugeOptions(Options):
    """Find how much of the scatter comes from measuring: a gauge's repeatability and reproducibility."""

    response: Response
    part: Annotated[
        str,
        Column(
            "Part",
            "What was measured several times. If the test destroys it, the panel or batch of like specimens.",
            holds="category",
            likely=("part", "piece", "panel", "batch", "sample", "specimen"),
        ),
    ]
    operator: Annotated[
        str | None,
        Column(
            "Operator",
            "Who measured, or on which machine.",
            holds="category",
            likely=("operator", "appraiser", "inspector", "technician", "tester", "machine", "laboratory"),
        ),
    ] = None
    nested: Annotated[
        bool, Option("Each operator had other parts", "Parts with the same name are then different parts.")
    ] = False
    tolerance: Annotated[
        str | None,
        Option(
            "Tolerance",
            "The width between the specification limits, as in 0.1, '0.1 mm' or ±0.05. The gauge is judged by it.",
            "WIDTH",
            unset="none",
        ),
    ] = None
    alpha: Annotated[
        float,
        Option(
            "Significance level α",
            "The intervals have a confidence of 1 − α.",
            limits=Limits(0.005, 0.5),
            group="More settings",
        ),
    ] = 0.05
