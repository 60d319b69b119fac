"""Letters of significance within an interaction of two factors."""

from collections.abc import Sequence

import numpy as np

from labdb.analyses.anova.result import AnovaResult
from labdb.stats.anova.letters import grouping_letters
from labdb.stats.anova.records import CellMean


def letters_within(result: AnovaResult, groups: Sequence[CellMean]) -> dict[str, list[str]]:
    """For each factor a row of letters, one entry for each of `groups`, under a sentence on how to read it.

    The first factor gets small letters and the second capitals. There are none without a significant interaction.
    """
    factors, rows = list(groups[0].levels), {}
    if len(factors) != 2:
        return {}
    for (factor, other), is_capital in ((factors, False), (factors[::-1], True)):
        if letters := _letters(result, groups, factor, other):
            kind = "Capitals" if is_capital else "Small letters"
            meaning = f"{kind} compare {result.label(factor)} at each {result.label(other)}"
            rows[meaning] = [each.upper() if is_capital else each for each in letters]
    return rows


def _letters(result: AnovaResult, groups: Sequence[CellMean], factor: str, other: str) -> list[str] | None:
    pairs = [pair for pair in result.simple_effects if pair.factor == factor and list(pair.at) == [other]]
    if not pairs:
        return None
    differing = {(pair.at[other], frozenset((pair.a, pair.b))) for pair in pairs if pair.significant}
    found: dict[tuple[str, str], str] = {}
    for held in dict.fromkeys(group.levels[other] for group in groups):
        means = {group.levels[factor]: group.mean for group in groups if group.levels[other] == held}
        alike = np.array([[(held, frozenset((a, b))) not in differing for b in means] for a in means])
        if (letters := grouping_letters(np.array(list(means.values())), alike)) is None:
            return None
        found |= {(level, held): own for level, own in zip(means, letters, strict=True)}
    return [found[group.levels[factor], group.levels[other]] for group in groups]
