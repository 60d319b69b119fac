"""Choose terms where runs share panels or whole plots: each term is judged among the units that it varies between."""

from collections.abc import Sequence

import numpy as np

from labdb.core.arrays import Floats
from labdb.stats.cells import Codes, group_means
from labdb.stats.mixed.terms import lies_within
from labdb.stats.surfaces.baseline import Baseline
from labdb.stats.surfaces.selection import LEAST_TOLERANCE, Candidates, select


def select_in_strata(
    candidates: Candidates,
    kept: Floats,
    random: Sequence[Codes],
    response: Floats,
    alpha: float,
    least_variance: float,
) -> tuple[int, ...]:
    """First choose within the random terms' levels, and then among the means of each term's levels.

    A candidate keeps its weight and competes in one stratum, so the chance of a false term stays near `alpha`.

    Args:
        kept: The columns of the terms that stay.
        random: Each random term's level in each run, numbered from 0 with no gap.
    """
    finest_first = sorted(random, key=lambda levels: -levels.max())
    matrix, chosen = candidates.matrix, list[int]()
    for position, units in enumerate([np.arange(len(response)), *finest_first]):
        firsts = np.unique(units, return_index=True)[1]
        outer = [levels[firsts] for levels in finest_first[position:] if lies_within(units, levels)]
        baseline = Baseline(group_means(kept, units), outer)
        means = group_means(matrix, units)
        spread = ((matrix - matrix.mean(axis=0)) ** 2).sum(axis=0)
        varies_within = ((matrix - means[units]) ** 2).sum(axis=0) > LEAST_TOLERANCE * spread
        for number, span in enumerate(candidates.spans):
            if number in chosen or varies_within[span].all():
                means[:, span] = 0
        stratum = Candidates(means, candidates.spans, candidates.degrees, candidates.parents, baseline)
        results = group_means(response[:, None], units)[:, 0]
        found = select(stratum, results, alpha, least_variance * len(firsts) / len(units))
        # In an unbalanced plan these terms also shift the means of the later strata.
        if columns := [column for number in found for column in candidates.spans[number]]:
            effects = np.linalg.lstsq(baseline.remove(means.T[columns]).T, baseline.remove(results))[0]
            response = response - matrix[:, columns] @ effects
        chosen += found
    return tuple(chosen)
