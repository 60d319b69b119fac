"""The hardness that a traverse would have without its weld."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.wording import significant
from labdb.methods.loading import first

_FEWEST_AT_AN_END = 3
_END_SHARE = 8
# Shares of the hardness.
_LEVEL, _ALIKE = 0.03, 0.05
_NEAR_ZERO = 0.05


@dataclass(frozen=True)
class Base:
    levels: Floats
    """At each position. The two sides of a weld between unlike metals differ."""
    check: Check


def given_base(hardness: Floats, level: float) -> Base:
    return Base(np.full(len(hardness), level), Check("base metal", "pass", "Its hardness was given."))


def stated_base(positions: Floats, hardness: Floats, is_base: NDArray[np.bool_], scatter: float) -> Base:
    weld = np.flatnonzero(~is_base)
    middle = int(np.median(weld)) if len(weld) else 0
    sides = [hardness[part][is_base[part]] for part in (slice(middle), slice(middle, None))]
    return _from_sides(positions, hardness, [each for each in sides if len(each)], scatter, "its stated zone")


def found_base(positions: Floats, hardness: Floats, scatter: float) -> Base:
    """From those ends of the traverse at which the hardness has levelled out."""
    count = max(_FEWEST_AT_AN_END, len(hardness) // _END_SHARE)
    ends = [hardness[:count], hardness[-count:]]
    nearer = int(abs(positions[-1]) < abs(positions[0]))
    starts_at_zero = abs(positions[-nearer]) <= _NEAR_ZERO * np.ptp(positions)
    near_extreme = min(abs(ends[nearer].mean() - each) for each in (hardness.min(), hardness.max()))
    is_one_sided = starts_at_zero and _differ(ends, scatter) and near_extreme < np.ptp(hardness) / 4
    level = [each for each in ([ends[1 - nearer]] if is_one_sided else ends) if _is_level(each, scatter)]
    if not level:
        raise AnalysisError(
            "The hardness does not level out at an end of the traverse. "
            "State the zones, or give the base metal's hardness."
        )
    if len(level) == 2:
        return _from_sides(positions, hardness, level, scatter, "the ends of the traverse")
    why = (
        "The traverse is taken to start in the weld"
        if is_one_sided
        else "Only one end of the traverse is level"
    )
    message = f"{why}, so the base hardness comes from one end."
    check = Check("base metal", "warn", message).advising("If that is wrong, state the zones.")
    return Base(np.full(len(hardness), level[0].mean()), check)


def _is_level(end: Floats, scatter: float) -> bool:
    drift = np.polyfit(np.linspace(0, 1, len(end)), end, 1)[0]
    return bool(abs(drift) <= max(_LEVEL * end.mean(), 3 * scatter * np.sqrt(12 / (len(end) + 3))))


def _differ(sides: list[Floats], scatter: float) -> bool:
    left, right = sides[0], sides[-1]
    chance = 3 * scatter * np.sqrt(1 / len(left) + 1 / len(right))
    return bool(abs(left.mean() - right.mean()) > max(_ALIKE * min(left.mean(), right.mean()), chance))


def _from_sides(
    positions: Floats, hardness: Floats, sides: list[Floats], scatter: float, origin: str
) -> Base:
    if not _differ(sides, scatter):
        check = Check("base metal", "pass", f"Its hardness is the mean of {origin}.")
        return Base(np.full(len(hardness), np.concatenate(sides).mean()), check)
    left, right = (float(each.mean()) for each in sides)
    differ = (
        f"The base metal has {significant(left, 3)} on one side and {significant(right, 3)} on the other."
    )
    if hardness.max() > max(left, right) * (1 + _ALIKE) + 3 * scatter:
        levels = np.where(np.arange(len(hardness)) < np.argmax(hardness), left, right)
    else:
        order = slice(None, None, 1 if left > right else -1)
        levels = _stepping_down(
            positions[order], hardness[order], max(left, right), min(left, right), scatter
        )
        levels = levels[order]
    return Base(levels, Check("base metal", "warn", f"{differ} Each side is measured against its own."))


def _stepping_down(positions: Floats, hardness: Floats, high: float, low: float, scatter: float) -> Floats:
    """The base at each position, from a harder metal to a softer one with no hard weld between them.

    The step itself is no softening, so there the base follows the hardness. A dip belongs to the harder metal
    if it lies on that side of the weld's centre, and the hardness rises again towards the weld.
    """
    clear = max(_LEVEL * high, 3 * scatter)
    start = first(hardness < high - clear) or 0
    stop = len(hardness) - (first(hardness[::-1] > low + clear) or 0)
    unsettled = np.flatnonzero(np.abs(hardness - low) > max(_LEVEL * low, 3 * scatter))
    end = max(start, int(unsettled.max(initial=0)))
    levels = np.clip(hardness, low, high)
    levels[:start], levels[stop:] = high, low
    # Positions are usually counted from the weld's centre.
    is_centred = positions[start] * positions[end] <= 0
    centre = int(np.argmin(np.abs(positions))) if is_centred else (start + end) // 2
    dip = int(np.argmin(hardness[: max(centre, 1)]))
    summit = dip + int(np.argmax(hardness[dip : centre + 1]))
    while summit + 1 < len(hardness) and hardness[summit + 1] > hardness[summit]:
        summit += 1
    if dip >= start and hardness[centre] >= hardness[dip] and hardness[summit] > hardness[dip] + clear:
        levels[:summit] = high
    return levels
