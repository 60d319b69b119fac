"""Quantiles of log life, with confidence bounds that hold in small samples."""

import numpy as np
from scipy import special

from labdb.core.arrays import Floats
from labdb.stats.fatigue.likelihood import LifeFit

# With one, the scatter rests on a single difference between two lives.
_FEWEST_SPARE_FOR_DESIGN = 2


def supports_design(fit: LifeFit) -> bool:
    return fit.spare >= _FEWEST_SPARE_FOR_DESIGN


def quantile(fit: LifeFit, rows: Floats, survival: float) -> Floats:
    """The log life that this share of specimens outlasts, for each row of a design matrix."""
    return rows @ fit.coefficients + fit.scatter * fit.distribution.quantile(1 - survival)


def lower_bound(fit: LifeFit, rows: Floats, survival: float, confidence: float) -> Floats:
    """A tolerance bound by the noncentral t distribution. With a confidence below a half, it is an upper one.

    For lognormal lives with no run-outs this is the exact bound of linear regression. Otherwise the estimate is
    split into a part that is uncorrelated with the scatter, taken as normal, and the scatter, taken as χ.
    """
    with_scatter = rows @ fit.covariance[:-1, -1]
    lean = with_scatter / fit.covariance[-1, -1]
    variance = ((rows @ fit.covariance[:-1, :-1]) * rows).sum(axis=1)
    error = np.sqrt(variance - lean * with_scatter)
    distance = -(fit.distribution.quantile(1 - survival) + lean) * fit.scatter / error
    factor = special.nctdtrit(fit.df, distance, confidence)
    bias = fit.distribution.shortfall * fit.inflation * len(fit.coefficients) / fit.specimens
    bound: Floats = rows @ fit.coefficients + (bias - lean) * fit.scatter - factor * error * fit.inflation
    return bound


def prediction_bound(fit: LifeFit, rows: Floats, survival: float) -> Floats:
    """The lognormal log life that one further specimen outlasts with this probability. Exact with no run-outs."""
    variance = fit.scatter**2 + ((rows @ fit.covariance[:-1, :-1]) * rows).sum(axis=1)
    bound: Floats = (
        rows @ fit.coefficients - special.stdtrit(fit.df, survival) * np.sqrt(variance) * fit.inflation
    )
    return bound


def contrast(fit: LifeFit, weights: Floats, alpha: float) -> tuple[float, float, float]:
    """A weighted sum of the coefficients, its large-sample standard error, and its interval's half-width."""
    error = float(np.sqrt(weights @ fit.covariance[:-1, :-1] @ weights))
    margin = float(special.stdtrit(fit.spare, 1 - alpha / 2)) * error * fit.inflation
    return float(weights @ fit.coefficients), error, margin
