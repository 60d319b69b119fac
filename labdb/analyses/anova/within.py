"""Letters of significance within an interaction."""

from collections.abc import Iterable, Mapping, Sequence
from math import comb
from typing import Any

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
        if found := letters_at(map(vars, result.simple_effects), factor, [other]):
            kind = "Capitals" if is_capital else "Small letters"
            meaning = f"{kind} compare {result.label(factor)} at each {result.label(other)}"
            letters = [found.get((group.levels[factor], group.levels[other]), "") for group in groups]
            rows[meaning] = [each.upper() if is_capital else each for each in letters]
    return rows


def letters_at(
    pairs: Iterable[Mapping[str, Any]], factor: str, held: Sequence[str]
) -> dict[tuple[str, ...], str]:
    """Letters by the level of `factor` and then those of the `held` factors, from comparisons as they are saved.

    Levels get none unless all their pairs were compared, and the alphabet suffices.
    """
    families: dict[tuple[str, ...], list[Mapping[str, Any]]] = {}
    for pair in pairs:
        if pair["factor"] == factor and pair["at"].keys() == set(held):
            families.setdefault(tuple(pair["at"][name] for name in held), []).append(pair)
    return {(level, *at): own for at, family in families.items() for level, own in _letters(family).items()}


def _letters(family: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    means = {pair[side]: pair[f"mean_{side}"] for pair in family for side in "ab"}
    if len(family) < comb(len(means), 2):
        return {}
    differing = {frozenset((pair["a"], pair["b"])) for pair in family if pair["significant"]}
    alike = np.array([[frozenset((a, b)) not in differing for b in means] for a in means])
    letters = grouping_letters(np.array(list(means.values())), alike)
    return dict(zip(means, letters, strict=True)) if letters else {}
