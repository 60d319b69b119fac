"""The mean and the standard deviation of a normal sample's range or SD, in units of σ."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from labdb.core.arrays import Floats

Moments = Callable[[int], tuple[float, float]]

_STEP = 0.05
_PLACES = np.arange(-160, 161) * _STEP
_WIDTHS = np.arange(1, 281)[:, None] * _STEP


@cache
def of_range(n: int) -> tuple[float, float]:
    """d2 and d3. d2 has the three decimals of the printed tables, so that limits agree with other programs'."""
    below = special.ndtr(_PLACES)
    mean = float(np.sum(1 - below**n - (1 - below) ** n)) * _STEP
    density = np.exp(-(_PLACES**2) / 2) / math.sqrt(2 * math.pi)
    narrower = n * _STEP * (special.ndtr(_PLACES + _WIDTHS) - below) ** (n - 1) @ density
    # The last term is Euler and Maclaurin's correction of the trapezoidal rule at a width of 0.
    square = float(2 * _WIDTHS[:, 0] @ (1 - narrower)) * _STEP + _STEP**2 / 6
    return round(mean, 3), math.sqrt(square - mean**2)


def of_sd(n: int) -> tuple[float, float]:
    """c4 and √(1 − c4²)."""
    c4 = math.sqrt(2 / (n - 1)) * math.exp(math.lgamma(n / 2) - math.lgamma((n - 1) / 2))
    return c4, math.sqrt(1 - c4**2)


def for_sizes(moments: Moments, sizes: Floats) -> tuple[Floats, Floats]:
    """Both constants for each subgroup. A single result has NaN."""
    distinct, places = np.unique(sizes, return_inverse=True)
    table = np.array([moments(int(n)) if n > 1 else (np.nan, np.nan) for n in distinct])
    return table[places, 0], table[places, 1]
