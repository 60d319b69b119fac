"""Maximum likelihood for log life = matrix · coefficients + scatter · ε, with run-outs as censored lives."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from labdb.core.arrays import Floats, Mask
from labdb.core.errors import AnalysisError
from labdb.stats.fatigue.distributions import Distribution

_MOST_STEPS = 200
_MOST_HALVINGS = 60
# The gain in log likelihood that a further step promises, for each specimen.
_CONVERGED = 1e-18
_ROUNDING = 1e-12
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Lives:
    log_life: Floats
    failed: Mask
    weight: Floats
    """How many specimens each row stands for."""

    @property
    def failures(self) -> int:
        return int(self.weight[self.failed].sum())

    def only(self, rows: Mask) -> "Lives":
        return Lives(self.log_life[rows], self.failed[rows], self.weight[rows])


@dataclass(frozen=True, eq=False)
class LifeFit:
    distribution: Distribution
    coefficients: Floats
    scatter: float
    covariance: Floats
    """Of the coefficients and then the scatter, from the observed information."""
    log_likelihood: float
    failures: int
    specimens: int
    further: int = 0
    """How many parameters were estimated besides the coefficients and the scatter."""

    @property
    def spare(self) -> int:
        """The failures that are left to judge the scatter by."""
        return self.failures - len(self.coefficients) - self.further

    @property
    def inflation(self) -> float:
        """Maximum likelihood understates the scatter by about this factor."""
        return math.sqrt(self.failures / self.spare)

    @property
    def df(self) -> float:
        """Of a normal sample whose scatter is as uncertain. For lognormal lives with no run-outs, n − p."""
        return float(self.scatter**2 / (2 * self.covariance[-1, -1]) * self.spare / self.failures)


def rank(matrix: Floats) -> int:
    return int(np.linalg.matrix_rank(matrix, rtol=_NEGLIGIBLE)) if matrix.size else 0


def independent(matrix: Floats) -> Floats:
    """As few columns as give the same model."""
    directions, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(directions[:, sizes > _NEGLIGIBLE * sizes[0]], np.float64)


def can_fit(matrix: Floats, lives: Lives) -> bool:
    """Whether the failures alone fix every coefficient and leave some scatter. Then there is one maximum."""
    return rank(np.column_stack([matrix, lives.log_life])[lives.failed]) > int(matrix.shape[1])


def fit(matrix: Floats, lives: Lives, distribution: Distribution) -> LifeFit:
    """Find the maximum of the likelihood, for data that pass `can_fit`.

    The log likelihood is concave in coefficients / scatter and 1 / scatter, so Newton's method cannot go astray.
    It works on orthogonal columns and scaled residuals, which makes it indifferent to units.
    """
    basis, triangle = np.linalg.qr(matrix)
    start = basis.T @ lives.log_life
    residuals = lives.log_life - basis @ start
    unit = float(np.abs(residuals).max()) / 2
    columns = np.column_stack([-basis, residuals / unit])
    at, value, information = _climb(columns, lives, distribution)

    back, scatter = np.linalg.inv(triangle), unit / float(at[-1])
    jacobian = np.zeros_like(information)
    jacobian[:-1, :-1] = back * scatter
    jacobian[:, -1] = -np.append(back @ at[:-1], 1) * scatter / at[-1]
    return LifeFit(
        distribution,
        back @ (start + at[:-1] * scatter),
        scatter,
        jacobian @ np.linalg.solve(information, jacobian.T),
        value - lives.failures * math.log(unit),
        lives.failures,
        int(lives.weight.sum()),
    )


def _climb(columns: Floats, lives: Lives, distribution: Distribution) -> tuple[Floats, float, Floats]:
    failures = lives.failures

    def evaluate(at: Floats) -> tuple[float, Floats, Floats]:
        term, first, second = distribution.terms(columns @ at, lives.failed)
        gradient = columns.T @ (lives.weight * first)
        information = -(columns.T * (lives.weight * second)) @ columns
        gradient[-1] += failures / at[-1]
        information[-1, -1] += failures / at[-1] ** 2
        return float(lives.weight @ term) + failures * math.log(at[-1]), gradient, information

    at = np.append(np.zeros(columns.shape[1] - 1), 1.0)
    value, gradient, information = evaluate(at)
    for _ in range(_MOST_STEPS):
        step = np.linalg.lstsq(information, gradient)[0]
        if gradient @ step < _CONVERGED * lives.weight.sum():
            return at, value, information
        for trial in (at + step / 2**halvings for halvings in range(_MOST_HALVINGS)):
            if trial[-1] > 0 and (there := evaluate(trial))[0] >= value - _ROUNDING * (1 + abs(value)):
                at, (value, gradient, information) = trial, there
                break
    message = "The fit did not converge, so there is no result. Check the lives for typing errors."
    raise AnalysisError(message, code="no convergence")


@dataclass(frozen=True)
class RatioTest:
    """A likelihood-ratio test."""

    chi2: float
    df: int
    p: float
    """From the χ² distribution, which finds too many effects where failures are few."""
    p_small_sample: float
    """From the F distribution. Exact for lognormal lives with no run-outs."""


def ratio_test(smaller: LifeFit, larger: LifeFit) -> RatioTest:
    chi2 = max(2 * (larger.log_likelihood - smaller.log_likelihood), 0.0)
    df = smaller.spare - larger.spare
    f = math.expm1(min(chi2 / larger.failures, 500)) * larger.spare / df
    return RatioTest(chi2, df, float(special.chdtrc(df, chi2)), float(special.fdtrc(df, larger.spare, f)))
