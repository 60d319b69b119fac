"""D-optimal designs in blocks or whole plots: the sizes of their groups, and their runs."""

import math
from collections.abc import Sequence

import numpy as np

from labdb.core.errors import InputError
from labdb.core.progress import Progress
from labdb.stats.plans.blocks import check_count
from labdb.stats.plans.draft import FEWEST_FOR_ERROR
from labdb.stats.plans.factors import Factor
from labdb.stats.plans.grouped_exchange import grouped_runs
from labdb.stats.plans.layout import Layout, freedom
from labdb.stats.plans.models import GridModel, planned_model
from labdb.stats.plans.optimal import SPARE_RUNS, check_most_runs
from labdb.stats.plans.options import PlanOptions
from labdb.stats.plans.points import Points, coded_levels
from labdb.stats.plans.whole_plots import hard_positions


def grouped_optimal(factors: Sequence[Factor], options: PlanOptions, progress: Progress | None) -> Points:
    """The runs of one replicate that maximise det(X′V⁻¹X) beside the blocks, with their layout."""
    model, hard = planned_model(factors, options), hard_positions(factors, options)
    name, counts = options.model or "quadratic", [len(levels) for levels in model.levels]
    layout, random = _layout(model, hard, options), np.random.default_rng(options.seed)
    best = grouped_runs(model, layout, hard, options.variance_ratio, random, progress)
    if not freedom(model.matrix(best), layout):
        raise InputError(
            f"No {layout.runs} runs were found that can carry the model in these groups. Allow a few more.",
            code="too few runs",
        )
    note = f"A search chose its settings for the {name} model, which has {model.design.size} coefficients."
    return Points(coded_levels(best.astype(np.float64), counts), (note,), layout=layout)


def _layout(model: GridModel, hard: Sequence[int], options: PlanOptions) -> Layout:
    """Groups of sizes as equal as they can be. By default, enough of them and of runs to test every term."""
    design, blocks = model.design, options.blocks_per_portion
    needed = design.size + blocks - 1
    between = blocks + sum(design.width(term) for term in design.terms if all(at in hard for at, _ in term))
    plots = _plots_in_a_replicate(options, between) if hard else 0
    runs = options.runs or max(needed + SPARE_RUNS + max(plots - between, 0), 2 * plots, 2 * blocks)
    check_most_runs(runs)
    if runs < needed:
        raise InputError(
            f"The model and the blocks have {needed} coefficients, so they need at least {needed} runs, not {runs}. "
            "Allow more runs, or choose a simpler model.",
            code="too few runs",
        )
    check_count(blocks, runs)
    if not hard:
        return Layout(runs, np.arange(runs) * blocks // runs)
    most = runs - (needed - between)
    if not options.whole_plots:
        plots = max(between, min(plots, runs // 2, most - min(FEWEST_FOR_ERROR, (runs - needed) // 2)))
    if not between <= plots <= most:
        raise InputError(
            f"For this model, {runs} runs can be in {between} to {most} whole plots, not {plots}. "
            "Change their number, or that of the runs.",
            code="bad whole plots",
        )
    in_plots = np.arange(runs) * plots // runs
    return Layout(runs, in_plots * blocks // plots if blocks > 1 else None, in_plots)


def _plots_in_a_replicate(options: PlanOptions, coefficients: int) -> int:
    if options.centre_points:
        raise InputError(
            "An optimal split plot has no centre points, as they would need whole plots of their own. "
            "Leave them out, and plan for the quadratic model.",
            code="bad option",
        )
    if not options.whole_plots:
        blocks = options.blocks_per_portion
        return blocks * max(math.ceil((coefficients + FEWEST_FOR_ERROR) / blocks), 2)
    if options.whole_plots % options.replicates:
        raise InputError(
            f"{options.whole_plots} whole plots cannot be shared equally by {options.replicates} replicates. "
            "Change one of the two numbers.",
            code="bad whole plots",
        )
    return options.whole_plots // options.replicates
