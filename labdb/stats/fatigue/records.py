"""The numbers that a life model gives. Lives and loads are in the data's units."""

from dataclasses import dataclass

from labdb.stats.groups import Levels


@dataclass(frozen=True)
class FittedGroup:
    levels: Levels
    intercept: float | None
    """None if the group has a line of its own, and no failures to fix it."""
    slope: float | None
    """Without one, the intercept is the log life at the load at which the group failed."""
    failures: int
    runouts: int
    failed_loads: tuple[float, float] | None
    """The lowest and highest load of the failures to which its line was fitted."""


@dataclass(frozen=True)
class Life:
    """The lives at a load. One that the tests do not support is None, and one below a fatigue limit infinite."""

    levels: Levels
    load: float | None
    survival_90: float | None
    median: float | None
    survival_10: float | None
    median_low: float | None
    median_high: float | None
    design: float | None
    extrapolated: bool
    unlimited: tuple[str, ...] = ()
    """The names of the infinite ones, since JSON has null for those too."""


@dataclass(frozen=True)
class Strength:
    """The load for a life. None where the curve does not reach that life."""

    levels: Levels
    cycles: float
    median: float | None
    design: float | None
    extrapolated: bool


@dataclass(frozen=True)
class FactorTest:
    factor: str
    chi2: float
    df: int
    p: float
    p_small_sample: float
    significant: bool


@dataclass(frozen=True)
class LifeRatio:
    """The life at level `a` over that at `b`, with all else equal."""

    factor: str
    a: str
    b: str
    ratio: float
    low: float
    high: float
    log10_standard_error: float
    within: Levels
    """The other factors' levels, where the ratio depends on them."""
    load: float | None
    """The load, where the ratio depends on it."""


@dataclass(frozen=True)
class FatigueLimit:
    """The load that half of a group's specimens endure, or Stromeyer's asymptote, with its interval."""

    levels: Levels
    load: float | None
    """None if the tests only bracket it."""
    low: float
    high: float
    extrapolated: bool
    """Whether it lies below every tested load."""
    design: float | None = None
    scatter: float | None = None
    """The standard deviation of log10 of the specimens' own limits."""
    knee_cycles: float | None = None


@dataclass(frozen=True)
class WalkerFit:
    """Walker's exponent with its interval, and the load ratio to which all loads were converted."""

    exponent: float
    low: float
    high: float
    ratio: float
    extrapolated: bool
    """Whether that ratio lies beyond those at which specimens failed."""


@dataclass(frozen=True)
class Characteristic:
    """A group's loads for two million cycles on a line of fixed slope."""

    levels: Levels
    measure: str
    """`range`, or else the load's own measure where that gives no range."""
    median: float
    characteristic: float | None
    """For 95 % survival with 75 % confidence."""
    by_prediction: float | None
    """That which one further specimen outlasts with a probability of 95 %."""
    load: float | None
    """The characteristic value in the measure of the load's column."""
    extrapolated: bool
