"""Simulated means that scatter, and share an error of the machine. They begin at the numbers, and read no table."""

import numpy as np

from labdb.stats.uncertainty import Combined


def _measured(rng: np.random.Generator, count: int, common: float) -> tuple[float, Combined]:
    """The mean's error and its uncertainty. The mean's own scatter has an SD of 1."""
    results = rng.normal(0, np.sqrt(count), count) + rng.normal(0, common)
    return results.mean(), Combined(results.std(ddof=1) / np.sqrt(count), count - 1, common)


def _covers(rng: np.random.Generator, count: int, common: float) -> bool:
    error, combined = _measured(rng, count, common)
    return abs(error) <= combined.margin(0.025)


def interval_of_three(rng: np.random.Generator) -> bool:
    """The 95 % interval of a mean of 3 covers, with a common error of 0.3 times the mean's own."""
    return _covers(rng, 3, 0.3)


def interval_of_six(rng: np.random.Generator) -> bool:
    """That of a mean of 6 covers, with a common error as large as the mean's own."""
    return _covers(rng, 6, 1)


def expanded_of_three(rng: np.random.Generator) -> bool:
    """The expanded uncertainty with k = 2, which is not called a 95 % interval, covers that mean of 3."""
    error, combined = _measured(rng, 3, 0.3)
    return abs(error) <= combined.expanded


def false_pass(rng: np.random.Generator) -> bool:
    """That mean of 3 passes with no serious doubt, when the true one is at the limit."""
    error, combined = _measured(rng, 3, 0.3)
    return error >= combined.expanded and combined.risk(error) <= 0.025
