"""Joint efficiency: the mean of the joints over the mean of the base metal."""

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.errors import AnalysisError
from labdb.stats.ratios import fieller


def ratio_interval(joints: Floats, base: Floats, alpha: float) -> tuple[float, float]:
    """Fieller's interval. Joints scatter more than sheet, so the degrees of freedom are Satterthwaite's."""
    if min(len(joints), len(base)) < 2:
        raise AnalysisError("An interval needs at least two joints and two specimens of the base metal.")
    top, bottom = joints.mean(), base.mean()
    top_variance, bottom_variance = (each.var(ddof=1) / len(each) for each in (joints, base))
    scaled = (top / bottom) ** 2 * bottom_variance
    if top_variance + scaled < (1e-12 * top) ** 2:
        raise AnalysisError("The values do not scatter at all, so they give no interval.")
    df = (top_variance + scaled) ** 2 / (top_variance**2 / (len(joints) - 1) + scaled**2 / (len(base) - 1))
    if ends := fieller(top, bottom, np.diag([top_variance, bottom_variance]), df, alpha):
        return ends
    raise AnalysisError("The base metal scatters so much that the interval has no bounds.")
