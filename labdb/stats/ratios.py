"""The interval of a ratio of two means."""

import math

from scipy.special import stdtrit

from labdb.core.arrays import Floats


def fieller(
    top: float, bottom: float, covariance: Floats, df: float, alpha: float
) -> tuple[float, float] | None:
    """The ratios r for which a t test does not reject top − r × bottom = 0 (Fieller 1954).

    None if they have no bounds, as when `bottom` is not clearly other than zero. `covariance` is of the two means.
    """
    (of_top, shared), (_, of_bottom) = stdtrit(df, 1 - alpha / 2) ** 2 * covariance
    a, b, c = bottom**2 - of_bottom, top * bottom - shared, top**2 - of_top
    if not a > 0:
        return None
    root = math.sqrt(max(b**2 - a * c, 0))
    return float((b - root) / a), float((b + root) / a)
