"""What can be asked of a life analysis."""

from dataclasses import dataclass
from typing import Annotated, Literal

from labdb.core.fields import POSITIVE, Limits
from labdb.core.options import Alpha, Column, Factors, GroupingOptions, KeepBlank, Numbers, Option

_SHARE = Limits(0.5, 0.9999)


@dataclass(frozen=True, kw_only=True)
class LifeOptions(GroupingOptions):
    """What an S-N curve shares with a staircase."""

    load: Annotated[
        str | None, Column("Load or stress", "The load or stress, or none.", unset="detected", is_found=True)
    ] = None
    cycles: Annotated[str | None, Column("Cycles", "The life, or none.", unset="detected")] = None
    runout: Annotated[
        str | None,
        Column("Run-outs", "What tells run-outs from failures, or none.", holds="category", unset="detected"),
    ] = None
    factors: Factors = ()


@dataclass(frozen=True, kw_only=True)
class FatigueOptions(LifeOptions):
    """Fit an S-N curve to lives with run-outs, and compare groups."""

    model: Annotated[
        Literal["line", "knee", "stromeyer"],
        Option(
            "Curve",
            "A straight line, a line with a knee at the fatigue limit, or Stromeyer's curve towards one.",
            titles={"line": "Straight line", "knee": "Line with a knee", "stromeyer": "Stromeyer’s curve"},
        ),
    ] = "line"
    slope: Annotated[
        float | None,
        Option(
            "Fixed slope",
            "Fix the slope, as at 3 for welds, and give the characteristic range at 2 million cycles. "
            "Its sign does not matter.",
            "M",
            Limits(-100, 100),
            unset="fitted",
        ),
    ] = None
    mean_stress: Annotated[
        Literal["none", "walker"],
        Option(
            "Mean-stress correction",
            "Bring several load ratios onto one line by Walker's exponent.",
            titles={"none": "None", "walker": "Walker’s exponent"},
        ),
    ] = "none"
    at_ratio: Annotated[
        float | None,
        Option(
            "Load ratio to evaluate at",
            "With Walker's exponent, give loads and lives at this R.",
            "R",
            Limits(-100, 1, below_high=True),
            unset="the lowest tested",
        ),
    ] = None
    separate_slopes: Annotated[
        bool, Option("Separate slopes", "Fit an intercept and a slope for each combination of the factors.")
    ] = False
    interactions: Annotated[
        bool, Option("Interactions", "Fit an intercept for each combination of the factors, with one slope.")
    ] = False
    count: Annotated[
        str | None,
        Column("Specimens in a row", "How many specimens a row stands for, or none.", unset="detected"),
    ] = None
    distribution: Annotated[Literal["lognormal", "weibull"], Option("Distribution", "How lives scatter.")] = (
        "lognormal"
    )
    survival: Annotated[
        float,
        Option("Survival of the design curve", "The share that outlasts the design curve.", limits=_SHARE),
    ] = 0.9
    confidence: Annotated[
        float, Option("Confidence of the design curve", "The confidence of the design curve.", limits=_SHARE)
    ] = 0.95
    at: Annotated[
        Numbers,
        Option("Load to evaluate at", "Give the life at this load.", "LOAD", POSITIVE, values_of="load"),
    ] = ()
    at_cycles: Annotated[
        Numbers,
        Option(
            "Life to evaluate at",
            "Give the load for this life.",
            "LIFE",
            POSITIVE,
            is_count=True,
            values_of="cycles",
        ),
    ] = ()
    alpha: Alpha = 0.05
    keep_blank: KeepBlank = False
