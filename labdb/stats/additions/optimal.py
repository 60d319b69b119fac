"""D-optimal runs, given the earlier ones and a shift between the blocks."""

import math

import numpy as np
import pandas as pd

from labdb.core.errors import InputError
from labdb.core.progress import Progress
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.additions.block import Block
from labdb.stats.additions.experiment import VARIANCE_RATIO, Experiment
from labdb.stats.additions.options import AugmentOptions
from labdb.stats.design.terms import Design
from labdb.stats.plans.grouped_exchange import grouped_runs
from labdb.stats.plans.layout import Layout
from labdb.stats.plans.optimal import SPARE_RUNS, check_most_runs, further_runs


def optimal(
    earlier: Experiment, options: AugmentOptions, random: np.random.Generator, progress: Progress | None
) -> Block:
    """Unless a model was asked for, a budget too small for the quadratic one goes first to main effects and squares.

    The interactions then get a prior, as in the Bayesian D-optimal designs of DuMouchel and Jones (1994).
    """
    name = options.model or "quadratic"
    model = earlier.model(name)
    design, known = model.design, earlier.information(model.design)
    runs = options.runs or usual_runs(earlier, design)
    notes = []
    if options.model is None and runs < _fewest_runs(earlier, design):
        known += np.diag([float(len(column) > 1) for column in design.columns])
        design = earlier.model("polynomial").design
        notes = ["So few cannot complete that model, so its main effects and squares come first."]
    if runs < _fewest_runs(earlier, design):
        raise _too_few(earlier, earlier, design, name, runs)

    plots = None
    if earlier.plots is None:
        found = further_runs(model, known, runs, random, progress)
    else:
        plots = np.sort(np.arange(runs) % _count_plots(earlier, design, runs))
        hard = [at for at, factor in enumerate(earlier.factors) if factor.name in earlier.hard]
        check_most_runs(runs)
        found = grouped_runs(model, Layout(runs, None, plots), hard, VARIANCE_RATIO, random, progress, known)
    columns = zip(earlier.factors, model.levels, found.T, strict=True)
    settings = pd.DataFrame({factor.name: levels[at].tolist() for factor, levels, at in columns})
    if not (later := earlier.with_block(settings)).can_carry(design):
        raise _too_few(earlier, later, design, name, runs)
    parts = (f"{counted(runs, 'D-optimal run')} for the {name} model",)
    block = Block(settings, parts, name, tuple(notes), plots=plots)
    return block.with_centre_points(earlier, options.centre_points or 0)


def usual_runs(earlier: Experiment, design: Design) -> int:
    """Enough to complete the model with a few to spare, in whole plots of one size."""
    runs = _fewest_runs(earlier, design) + SPARE_RUNS
    if earlier.plots is None:
        return runs
    return _count_plots(earlier, design, runs) * earlier.plot_size


def _fewest_runs(earlier: Experiment, design: Design) -> int:
    """One for each coefficient that is lacking and one for the block, which alone would tell nothing."""
    return max(design.size - earlier.rank(design), 2)


def _count_plots(earlier: Experiment, design: Design, runs: int) -> int:
    """No whole plot is larger than before, and each lacking term of the hard factors takes one."""
    of_plots = design.with_terms(term for term in design.terms if {*design.names(term)} <= {*earlier.hard})
    return min(max(math.ceil(runs / earlier.plot_size), _fewest_runs(earlier, of_plots)), runs)


def _too_few(earlier: Experiment, judged: Experiment, design: Design, name: str, runs: int) -> InputError:
    clear = judged.estimable(design)
    lacking = listed((design.label(term) for term in design.terms if term not in clear), most=5)
    fewest, usual = _fewest_runs(earlier, design), max(usual_runs(earlier, design), runs + SPARE_RUNS)
    need = f"That takes at least {fewest} runs, with one for the new block." if runs < fewest else ""
    aim = f"let the {name} model estimate {lacking}" if lacking else "tell anything in a block of its own"
    return InputError(
        f"{counted(runs, 'more run')} cannot {aim}. {need}".strip(),
        code="too few runs",
        remedies=[Remedy(f"Add {usual} runs", {"runs": usual})],
    )
