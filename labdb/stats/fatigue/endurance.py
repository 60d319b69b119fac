"""The scatter of specimens' own fatigue limits, from which of them failed: a probit model in log load."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.fatigue.likelihood import Lives

_LOG_STEEPNESS = (-6.0, 26.0)
_DECADES_SEARCHED = 1.0
# So many scatters from a load, a limit's chance of lying beyond it is lost in rounding.
_SCATTERS_APART = 20
# With a few specimens near the limit, χ² is too sure. Simulation sets these factors on its deviate.
# A load in the tail needs more, since a limit is given mostly where the tests understate its scatter.
_MEDIAN_WIDENING, _TAIL_WIDENING = 1.25, 1.5


@dataclass(frozen=True, eq=False)
class Endurance:
    """The failures and the survivors at each load."""

    log_loads: Floats
    failures: Floats
    survivors: Floats

    @classmethod
    def of(cls, loads: Floats, lives: Lives) -> "Endurance | None":
        """None unless there are both outcomes, and failures are at higher loads than survivors on the whole."""
        log_loads, level = np.unique(np.log10(loads).round(12), return_inverse=True)
        failures, survivors = (
            np.bincount(level, lives.weight * outcome).astype(np.float64)
            for outcome in (lives.failed, ~lives.failed)
        )
        if not (failures.any() and survivors.any()):
            return None
        rise = np.average(log_loads, weights=failures) - np.average(log_loads, weights=survivors)
        return cls(log_loads, failures, survivors) if rise > 1e-9 else None

    @cached_property
    def _highest_survivor(self) -> float:
        return float(self.log_loads[self.survivors > 0].max())

    @cached_property
    def _lowest_failure(self) -> float:
        return float(self.log_loads[self.failures > 0].min())

    @property
    def transition(self) -> tuple[float, float]:
        """The highest load with a survivor and the lowest with a failure, the lesser first."""
        low, high = sorted((self._highest_survivor, self._lowest_failure))
        return 10**low, 10**high

    @property
    def scatter(self) -> float | None:
        """None unless a specimen survived a higher load than one that failed. Any small one then fits."""
        return self._best[1] if self._highest_survivor > self._lowest_failure else None

    def load(self, survival: float) -> float | None:
        """The load that this share endures. With no scatter there is only a median: a load with both outcomes."""
        if self.scatter:
            return float(10 ** (self._best[0] - special.ndtri(survival) * self.scatter))
        is_placed = survival == 0.5 and self._highest_survivor == self._lowest_failure
        return float(f"{10**self._lowest_failure:.10g}") if is_placed else None

    @cached_property
    def log_likelihood(self) -> float:
        median, scatter = self._best
        return self._log_likelihood((self.log_loads - median) / scatter)

    def bound(self, survival: float, confidence: float) -> float:
        """A lower bound of the load that this share endures, by the profile likelihood. 0 if there is none.

        With a confidence below a half it is an upper bound, and infinite if there is none.
        """
        if (survival, confidence) not in self._bounds:
            self._bounds[survival, confidence] = self._bound(survival, confidence)
        return self._bounds[survival, confidence]

    @cached_property
    def _bounds(self) -> dict[tuple[float, float], float]:
        return {}

    def _bound(self, survival: float, confidence: float) -> float:
        from scipy.optimize import brentq, minimize_scalar

        probit = -float(special.ndtri(survival))
        widening = _MEDIAN_WIDENING if survival == 0.5 else _TAIL_WIDENING
        least = self.log_likelihood - (widening * special.ndtri(confidence)) ** 2 / 2 - 1e-6

        def room(log_load: float) -> float:
            def loss(log_steepness: float) -> float:
                return -self._log_likelihood(probit + math.exp(log_steepness) * (self.log_loads - log_load))

            return float(-minimize_scalar(loss, bounds=_LOG_STEEPNESS).fun - least)

        start, is_lower = self._best[0] + probit * self._best[1], confidence >= 0.5
        far = self.log_loads[0] - _DECADES_SEARCHED if is_lower else self.log_loads[-1] + _DECADES_SEARCHED
        if room(far) > 0 or abs(start - self.log_loads.mean()) > abs(far - self.log_loads.mean()):
            return 0.0 if is_lower else math.inf
        return float(10 ** brentq(room, start, far, xtol=1e-7))

    def _log_likelihood(self, probits: Floats) -> float:
        return float(self.failures @ special.log_ndtr(probits) + self.survivors @ special.log_ndtr(-probits))

    @cached_property
    def _best(self) -> tuple[float, float]:
        """The likeliest median and scatter of log10 limit. Where the scatter tends to 0, a pair that is as likely."""
        from scipy.optimize import minimize

        if self._highest_survivor <= self._lowest_failure:
            median = (self._highest_survivor + self._lowest_failure) / 2
            scatter = float(np.diff(self.log_loads).min()) / _SCATTERS_APART
            if (mixed := self.failures * self.survivors > 0).any():
                share = self.failures[mixed][0] / (self.failures + self.survivors)[mixed][0]
                median -= float(special.ndtri(share)) * scatter
            return median, scatter
        centre, unit = (self._highest_survivor + self._lowest_failure) / 2, float(np.ptp(self.log_loads))
        coded, specimens = (self.log_loads - centre) / unit, (self.failures + self.survivors).sum()

        def loss(line: Floats) -> float:
            return -self._log_likelihood(line[0] + line[1] * coded) / float(specimens)

        shift, steepness = minimize(
            loss,
            np.array([0.0, 1.0]),
            jac="3-point",
            tol=1e-9,
        ).x
        return float(centre - shift / steepness * unit), float(unit / steepness)
