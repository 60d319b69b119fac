"""Axial runs, fold-overs and centre points."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from labdb.core.checks import Check
from labdb.core.errors import InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.typed_numbers import is_number, parse_number
from labdb.core.wording import counted, listed, significant
from labdb.stats.additions.block import Block, centre_points, count_ranges
from labdb.stats.additions.experiment import Experiment, Tested, natural
from labdb.stats.additions.options import AugmentOptions
from labdb.stats.design.terms import Design, crossings
from labdb.stats.plans.designs import FARTHEST_AXIAL, both_ways
from labdb.stats.plans.factors import Factor, Listed, listed_ones, ranged
from labdb.stats.plans.options import check_size
from labdb.stats.plans.points import at_every_level

_CENTRE_POINTS_WITH_A_STAR = 3
_CENTRE_POINTS_ALONE = 4
_MOST_FACTORS_IN_TRIPLES = 12


def axial(earlier: Experiment, options: AugmentOptions) -> Block:
    """Each factor in turn at both ends, with the others at their middles (Box and Wilson, 1951).

    The block's own centre points keep its shift apart from the sum of the squares.
    """
    count, distance = count_ranges(earlier, "Axial runs"), _distance(earlier, options.axial or "face")
    star = at_every_level(distance * np.vstack([np.eye(count), -np.eye(count)]), earlier.factors)
    stars, centres = _shares(options, 2 * count, _combinations(earlier))
    settings = natural(earlier.factors, np.tile(star, (stars, 1)))
    where = "at the ends of the tested ranges (α = 1)" if distance == 1 else f"at α = {significant(distance)}"
    block = Block(
        settings,
        (counted(len(settings), "axial run"),),
        "quadratic",
        (f"The axial runs lie {where}.",),
        (_beyond(earlier.factors, distance),) if distance > 1 else (),
    ).with_centre_points(earlier, centres)
    model = earlier.model("polynomial").design
    clear = earlier.with_block(block.settings).estimable(model)
    if not centres and any(term not in clear for term in model.terms if term[0][1] == 2):
        more = {"centre_points": _CENTRE_POINTS_WITH_A_STAR} if options.centre_points == 0 else {}
        if options.runs:
            more["runs"] = len(settings) + _CENTRE_POINTS_WITH_A_STAR * _combinations(earlier)
        raise InputError(
            "Without centre points, curvature could not be told from a shift between the blocks.",
            code="no centre point",
            remedies=[Remedy("Add centre points too", more)],
        )
    return block


def _combinations(earlier: Experiment) -> int:
    """Of the categories' levels, at each of which a star and its centre points are repeated."""
    return math.prod(factor.count for factor in listed_ones(earlier.factors))


def _shares(options: AugmentOptions, points: int, combinations: int) -> tuple[int, int]:
    """How many stars of so many points, and how many centre points, each combination gets."""
    centres = options.centre_points
    if options.runs is None:
        return 1, math.ceil(_CENTRE_POINTS_WITH_A_STAR / combinations) if centres is None else centres
    each = options.runs // combinations
    stars = max(each // (points + 1) if centres is None else (each - centres) // points, 1)
    if centres is None:
        centres = each - stars * points if each >= points else _CENTRE_POINTS_WITH_A_STAR
    if (fitting := (stars * points + centres) * combinations) != options.runs:
        raise InputError(
            f"These factors have {points * combinations} axial runs, so with centre points a block cannot "
            f"have {options.runs}.",
            code="too few runs" if options.runs < fitting else "bad option",
            remedies=[Remedy(f"Add {fitting} runs", {"runs": fitting})],
        )
    return stars, centres


def _distance(earlier: Experiment, wanted: str) -> float:
    """In halves of the tested ranges. The fourth root of the number of corners makes the design rotatable."""
    if wanted in ("face", "rotatable"):
        corners = np.count_nonzero(~earlier.at_centre) / _combinations(earlier)
        return 1 if wanted == "face" else max(float(corners) ** 0.25, 1)
    if is_number(wanted) and 1 <= (distance := parse_number(wanted, "axial distance")) <= FARTHEST_AXIAL:
        return distance
    message = (
        f"Axial runs lie at face, rotatable or a distance from 1 to {FARTHEST_AXIAL}, not {quoted(wanted)}."
    )
    raise InputError(message, code="bad option")


def _beyond(factors: Sequence[Factor], distance: float) -> Check:
    ranges = ranged(factors)
    if negative := [each.name for each in ranges if each.setting(-distance) < 0 <= each.low]:
        raise InputError(
            f"So far out, an axial run would take {listed(negative)} below zero.",
            code="impossible setting",
            remedies=[Remedy("Stay within the tested ranges", {"axial": "face"})],
        )
    ends = (both_ways(each, distance) for each in ranges)
    return Check("outside the ranges", "warn", f"Check that these can be set: {'; '.join(ends)}.")


def fold_over(earlier: Experiment, options: AugmentOptions) -> Block:
    """The mirror images of the runs that have none yet, in every factor or in the one of `options.fold`."""
    folded = [factor for factor in earlier.factors if options.fold in (None, factor.name)]
    if several := [factor.name for factor in listed_ones(folded) if factor.count > 2]:
        raise InputError(
            f"A category with more than two levels has no opposite, so {listed(several)} cannot be folded over.",
            code="no opposite",
            remedies=_other_folds(earlier, options),
        )
    block = _mirror(earlier, folded)
    if not _adds_information(earlier, block):
        which = f"A fold-over on {options.fold}" if options.fold else "A full fold-over"
        why = (
            "part no effects that are aliased"
            if len(block.settings)
            else "only repeat the runs that there are"
        )
        raise InputError(
            f"{which} would {why}, and so adds no information.",
            code="no information",
            remedies=_other_folds(earlier, options),
        )
    as_before = np.count_nonzero(earlier.at_centre) / (earlier.blocks.max() + 1) / _combinations(earlier)
    return block.with_centre_points(
        earlier, round(float(as_before)) if options.centre_points is None else options.centre_points
    )


def _mirror(earlier: Experiment, folded: Sequence[Factor]) -> Block:
    check_size(len(earlier.settings))
    images = earlier.settings.copy()
    for factor in folded:
        values = earlier.settings[factor.name]
        images[factor.name] = values.map(
            {value: _opposite(factor, value) for value in values.unique().tolist()}
        )
    there = set(earlier.settings.itertuples(index=False, name=None))
    is_new = np.array([run not in there for run in images.itertuples(index=False, name=None)])
    which = folded[0].name if len(folded) == 1 else "every factor"
    part = f"{counted(int(is_new.sum()), 'earlier run')} with {which} reversed"
    plots = None if earlier.plots is None else earlier.plots[is_new]
    return Block(images[is_new].reset_index(drop=True), (part,), "interaction", plots=plots)


def _opposite(factor: Factor, value: float | str) -> float | str:
    if isinstance(factor, Tested):
        return factor.mirrored(float(value))
    assert isinstance(factor, Listed)
    return factor.levels[value == factor.levels[0]]


def _adds_information(earlier: Experiment, block: Block) -> bool:
    """Whether it parts any effects of up to three factors, as the other half of a resolution V fraction does."""
    if block.settings.empty:
        return False
    pairs, later = earlier.model("interaction").design, earlier.with_block(block.settings)
    count = len(earlier.factors)
    triples = crossings(range(count), 3) if count <= _MOST_FACTORS_IN_TRIPLES else []
    designs = (pairs, pairs.with_terms([*pairs.terms, *triples]))
    return any(later.rank(design) > earlier.rank(design) for design in designs)


def _other_folds(earlier: Experiment, options: AugmentOptions) -> list[Remedy]:
    """The folds on one factor that part most effects, or else optimal runs, if any effects are aliased."""
    design = earlier.model("interaction").design
    if (now := earlier.rank(design)) == design.size - 1:
        return [Remedy("No main effect or interaction of two factors is aliased, so none is needed")]
    ranks = {
        factor.name: earlier.with_block(_mirror(earlier, [factor]).settings).rank(design)
        for factor in earlier.factors
        if isinstance(factor, Tested) or factor.count == 2
    }
    best = [name for name, rank in ranks.items() if rank == max(ranks.values()) > now]
    folds = [Remedy(f"Fold over on {name} alone", {"fold": name}) for name in best[:3]]
    optimal = {} if options.fold else {"add": "optimal", "model": "interaction"}
    return [*folds, Remedy("Add optimal runs for the interactions", optimal)]


def centre(earlier: Experiment, options: AugmentOptions) -> Block:
    """Centre points, with repeats of earlier corners unless earlier centre points tie the blocks together."""
    combinations = _combinations(earlier)
    wanted = options.runs or _CENTRE_POINTS_ALONE
    points = centre_points(earlier, math.ceil(wanted / combinations))
    parts: tuple[str, ...] = (counted(len(points), "centre point"),)
    if earlier.at_centre.any():
        note = (
            "The earlier runs have centre points, by which curvature is judged. These measure the scatter and the "
            "shift between the blocks, and cannot show curvature by themselves, nor which factor has it."
        )
        return Block(points, parts, "linear", (note,))
    repeats = _balanced_repeats(earlier, max(len(points) + len(points) % 2, 2))
    note = (
        "Centre points alone could not tell curvature from a shift between the blocks, so some earlier runs are "
        "repeated beside them."
    )
    parts = (*parts, f"{len(repeats)} repeats of earlier runs")
    return Block(pd.concat([points, repeats], ignore_index=True), parts, "linear", (note,))


def _balanced_repeats(earlier: Experiment, count: int) -> pd.DataFrame:
    """Earlier settings in whose mean the main effects and interactions cancel, as nearly as they can."""
    design: Design = earlier.model("interaction").design
    rows = earlier.rows(design)[:, 1:]
    total, chosen = np.zeros(rows.shape[1]), []
    for _ in range(count):
        chosen.append(int(np.square(total + rows).sum(axis=1).round(9).argmin()))
        total += rows[chosen[-1]]
    return earlier.settings.iloc[chosen]
