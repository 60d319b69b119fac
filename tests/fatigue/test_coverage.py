"""How often the bounds and tests are right on simulated lives. Seeded; `-s` prints the shares."""

import numpy as np
import pytest

from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import DISTRIBUTIONS
from labdb.stats.fatigue.likelihood import Lives, can_fit, fit, ratio_test

SETS = 500
SCATTER = 0.25
LINE = np.array([6.0, -4.0])
# Three standard errors of a share of 95 % in so many sets.
MARGIN = 3 * (0.95 * 0.05 / SETS) ** 0.5


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("levels", "copies", "stop"), [(3, 2, np.inf), (4, 3, 5.7), (4, 3, 5.3), (5, 6, 5.3)], ids=str
)
def test_bounds_and_tests_keep_their_word_in_small_samples(name, levels, copies, stop):
    distribution, random = DISTRIBUTIONS[name], np.random.default_rng(1)
    matrix = np.column_stack([np.ones(levels * copies), np.repeat(np.linspace(0, 0.4, levels), copies)])
    with_factor = np.column_stack([matrix, np.arange(len(matrix)) % 2])
    ends = matrix[[0, -1]]
    outcomes = []
    while len(outcomes) < SETS:
        logs = matrix @ LINE + SCATTER * distribution.quantile(random.random(len(matrix)))
        lives = Lives(np.minimum(logs, stop), logs < stop, np.ones(len(logs)))
        if not can_fit(with_factor, lives):
            continue
        line = fit(matrix, lives, distribution)
        design = bounds.lower_bound(line, ends, 0.9, 0.95) < ends @ LINE + SCATTER * distribution.quantile(
            0.1
        )
        low, high = (bounds.lower_bound(line, ends[:1], 0.5, confidence) for confidence in (0.975, 0.025))
        test = ratio_test(line, fit(with_factor, lives, distribution))
        band = low[0] < LINE[0] + SCATTER * distribution.quantile(0.5) < high[0]
        outcomes.append([*design, band, test.p_small_sample > 0.05, test.p > 0.05])
    *shares, by_chi2 = np.mean(outcomes, axis=0)
    print(
        f"\n{name}: design curve at both ends, band, no false effect {np.round(shares, 3)}; by χ² {by_chi2}"
    )
    assert min(shares) > 0.95 - MARGIN
    assert max(shares) < 0.998
