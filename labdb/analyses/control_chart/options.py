"""What can be asked of `control_chart`."""

from dataclasses import dataclass
from typing import Annotated

from labdb.analyses.common.routine.options import RoutineOptions
from labdb.core.fields import Limits
from labdb.core.options import Option

FEWEST_IN_BASELINE = 5
USUAL_SUBGROUPS = 25
# As many as those subgroups usually hold.
USUAL_SINGLE_RESULTS = 125


@dataclass(frozen=True, kw_only=True)
class ControlChartOptions(RoutineOptions):
    """Chart routine results by batch or date, and say where the process has changed."""

    baseline: Annotated[
        int | None,
        Option(
            "Baseline",
            "So many subgroups from the start set the limits.",
            "N",
            limits=Limits(FEWEST_IN_BASELINE),
            unset=f"{USUAL_SUBGROUPS}, or {USUAL_SINGLE_RESULTS} single results",
        ),
    ] = None
    run_length: Annotated[
        int,
        Option(
            "Length of a run",
            "So many points in a row on one side of the centre are a signal. More give fewer false alarms.",
            "N",
            limits=Limits(5),
            group="More settings",
        ),
    ] = 7
    alpha: Annotated[
        float | None,
        Option(
            "False alarms α",
            "The chance that a stable process puts a point beyond its limits.",
            limits=Limits(1e-9, 0.5),
            group="More settings",
            unset="0.0027, which is 3σ",
        ),
    ] = None
