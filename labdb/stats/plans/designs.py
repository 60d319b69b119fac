"""Factorial, central composite, Box–Behnken and Sobol designs."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pydoe
from scipy.stats import qmc

from labdb.core.checks import Check
from labdb.core.errors import InputError, quoted
from labdb.core.typed_numbers import is_number, parse_number
from labdb.core.wording import exact, listed, significant
from labdb.stats.plans import fractions
from labdb.stats.plans.factors import Factor, Ranged, listed_ones, ranged
from labdb.stats.plans.options import DESIGNS, PlanOptions
from labdb.stats.plans.points import Points, at_every_level, coded_levels, grid, level_counts

FARTHEST_AXIAL = 5


def factorial(factors: Sequence[Factor], options: PlanOptions) -> Points:
    counts = level_counts(factors, options.levels or 2)
    return Points(grid(counts), (f"It has every combination of {' × '.join(map(str, counts))} levels.",))


def central_composite(factors: Sequence[Factor], options: PlanOptions) -> Points:
    """Box and Wilson (1951). From five factors on, the cube is a fraction of resolution V or more."""
    ranges = _ranges(factors, options, fewest=2)
    count = len(ranges)
    cube = fractions.fraction(count, fractions.fewest_runs(count, 5))
    distance = _axial_distance(options, len(cube), count)
    if distance > 1:
        _require_centre(options)
    coded = np.vstack([cube, distance * np.eye(count), -distance * np.eye(count)])
    return Points(
        at_every_level(coded if options.outside else coded / distance, factors),
        (_where_axial(ranges, distance, options.outside), *_repetition(factors)),
        tuple(_beyond(ranges, distance)) if options.outside else (),
        _usual_centre_points(count, options),
        axial_distance=distance,
    )


def _axial_distance(options: PlanOptions, corners: int, count: int) -> float:
    """In half-widths of the cube. The fourth root makes the design rotatable (Box and Hunter, 1957)."""
    if options.axial == "orthogonal":
        return _orthogonal_distance(options, corners, count)
    named = {"face": 1, "rotatable": corners**0.25}
    axial = ("rotatable" if options.outside else "face") if options.axial is None else options.axial
    text = exact(named.get(str(axial), axial))
    distance = parse_number(text, "axial distance") if is_number(text) else math.nan
    if not 1 <= distance <= FARTHEST_AXIAL:
        raise InputError(
            f"The axial distance is face, rotatable or a number from 1 to {FARTHEST_AXIAL}, "
            f"not {quoted(str(axial))}. With blocks it may also be orthogonal.",
            code="bad option",
        )
    return distance


def _orthogonal_distance(options: PlanOptions, corners: int, count: int) -> float:
    """The distance at which every block has the same mean square of each factor (Box and Hunter, 1957)."""
    blocks = options.blocks_per_portion
    centres = _usual_centre_points(count, options) if options.centre_points is None else options.centre_points
    if (blocks - 1).bit_count() != 1 or blocks > corners // 2 or centres % blocks:
        raise InputError(
            "The orthogonal axial distance needs the cube in 1, 2, 4 or 8 blocks, one more for the axial points, "
            "and equally many centre points in each. Change the blocks or the centre points.",
            code="bad option",
        )
    in_cube, centres_each = corners / (blocks - 1), centres / blocks
    return math.sqrt(in_cube / (in_cube + centres_each) * (2 * count + centres_each) / 2)


def _where_axial(ranges: Sequence[Ranged], distance: float, outside: bool) -> str:
    if distance == 1:
        return "The axial points are at the ends of each range, on the faces of the cube (α = 1)."
    alpha = f"α = {significant(distance)}"
    if outside:
        return f"The corners are at the ends of each range, and the axial points lie beyond them ({alpha})."
    corners = "; ".join(both_ways(factor, 1 / distance) for factor in ranges)
    return f"The axial points are at the ends of each range ({alpha}), and the corners lie inside: {corners}."


def both_ways(factor: Ranged, coded: float) -> str:
    return f"{factor.name} at {exact(factor.setting(-coded))} and {exact(factor.setting(coded))}"


def _beyond(ranges: Sequence[Ranged], distance: float) -> list[Check]:
    negative = [factor.name for factor in ranges if factor.setting(-distance) < 0 <= factor.low]
    below = f" That takes {listed(negative)} below zero." if negative else ""
    settings = "; ".join(both_ways(factor, distance) for factor in ranges)
    message = f"Check that these can be set: {settings}.{below}"
    return [Check("outside the ranges", "warn", message)] if distance > 1 else []


def box_behnken(factors: Sequence[Factor], options: PlanOptions) -> Points:
    """Box and Behnken (1960)."""
    count = len(_ranges(factors, options, fewest=3))
    _require_centre(options)
    return Points(
        at_every_level(pydoe.bbdesign(count, center=0), factors),
        ("No run has every factor at an end of its range.", *_repetition(factors)),
        usual_centre_points=_usual_centre_points(count, options),
    )


def _ranges(factors: Sequence[Factor], options: PlanOptions, fewest: int) -> list[Ranged]:
    if len(ranges := ranged(factors)) < fewest:
        raise InputError(
            f"The {DESIGNS[options.design].title} design needs at least {fewest} factors with a range LOW:HIGH, "
            f"and this plan has {len(ranges)}. Give more ranges, or choose the factorial or optimal design.",
            code="too few ranges",
        )
    return ranges


def _require_centre(options: PlanOptions) -> None:
    if options.centre_points == 0:
        raise InputError(
            "This design needs at least one centre point. Its other runs are all about as far from the centre, "
            "so they cannot show curvature.",
            code="no centre point",
        )


def _usual_centre_points(count: int, options: PlanOptions) -> int:
    """Rounded up, so that each block has as many."""
    blocks = options.blocks_per_portion
    return blocks * math.ceil((3 if count < 5 else 6) / blocks)


def _repetition(factors: Sequence[Factor]) -> list[str]:
    names = [factor.name for factor in listed_ones(factors)]
    return [f"The design is repeated at each level of {listed(names)}."] if names else []


def sobol(factors: Sequence[Factor], options: PlanOptions) -> Points:
    """The start of Sobol's (1967) LPτ sequence, scrambled by the seed so that no two factors move together."""
    coefficients = math.comb(len(factors) + 2, 2)
    runs = options.runs or max(16, _next_power_of_two(coefficients * 3 // 2))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        shares = qmc.Sobol(len(factors), rng=options.seed).random(runs)
    columns = [
        2 * share - 1 if factor.count is None else coded_levels(np.floor(share * factor.count), factor.count)
        for factor, share in zip(factors, shares.T, strict=True)
    ]
    steps = listed((f"{exact(each.precision)} in {each.name}" for each in ranged(factors)), most=len(factors))
    full = _next_power_of_two(runs)
    uneven = Check(
        "balance", "warn", f"The runs are most even at a power of two, such as {full // 2} or {full}."
    )
    return Points(
        np.column_stack(columns),
        (f"Settings are rounded to {steps}.",) if steps else (),
        () if runs == full else (uneven,),
    )


def _next_power_of_two(count: int) -> int:
    return 1 << (int(count) - 1).bit_length()
