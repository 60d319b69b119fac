"""The uncertainty of a mean that has scatter of its own, and errors that all its results share."""

import math
from dataclasses import dataclass

from scipy import optimize, special

COVERAGE_FACTOR = 2
_LEAST_RISK = 1e-12


@dataclass(frozen=True)
class Combined:
    """Two independent parts of a standard uncertainty.

    >>> both = Combined(scatter=3.0, df=4, common=4.0)
    >>> both.standard, both.expanded, round(both.effective_df, 1)
    (5.0, 10.0, 30.9)
    """

    scatter: float
    """The standard error of the mean, as its results give it: the GUM's type A."""
    df: int
    common: float
    """What repeating does not lessen, taken as normal and as known: type B."""

    @property
    def standard(self) -> float:
        return math.hypot(self.scatter, self.common)

    @property
    def expanded(self) -> float:
        return COVERAGE_FACTOR * self.standard

    @property
    def effective_df(self) -> float:
        """By Welch and Satterthwaite's formula."""
        return self.df * (self.standard / self.scatter) ** 4 if self.scatter else math.inf

    def margin(self, risk: float) -> float:
        """How far the mean may miss the true one to one side, but for this chance.

        Each part has its own quantile. Student's at the effective degrees of freedom would be too short where
        few results happen to agree, since those degrees are then many.
        """
        t, z = float(special.stdtrit(self.df, risk)), float(special.ndtri(risk))
        return math.hypot(t * self.scatter, z * self.common)

    def risk(self, distance: float) -> float:
        """The chance of missing the true mean by this much to one side: the inverse of `margin`."""
        if distance >= self.margin(_LEAST_RISK):
            return _LEAST_RISK
        if distance <= self.margin(0.5):
            return 0.5
        return float(optimize.brentq(lambda risk: self.margin(risk) - distance, _LEAST_RISK, 0.5, xtol=1e-15))
