"""The best plan for a number of settings, and the cheapest number of them."""

import math
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd
from scipy.special import ndtr

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import select
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.fields import NOT_NEGATIVE, Limits
from labdb.core.names import join_header
from labdb.core.options import Column, Options
from labdb.core.remedies import Remedy
from labdb.core.result import Section
from labdb.core.table import Table
from labdb.core.wording import counted, fixed
from labdb.joints.calculation import Calculation, judged, shown
from labdb.joints.dimensions import specimen_codes
from labdb.joints.inputs import Inputs, number
from labdb.joints.selective.bound import Bounds
from labdb.joints.selective.search import Groups, Plan, best_plans
from labdb.stats.specimens import INDEPENDENCE

MOST_SETTINGS = 12
_PROVED_WITHIN = 0.001
_SORTED_RANGE, _FARTHEST_HOLE = 3, 6
_FEWEST_HOLES, _HOLES_PER_GROUP = 10, 10


@dataclass(frozen=True, kw_only=True)
class Sorting(Inputs):
    spread_ratio: Annotated[
        float,
        number(
            "spread ratio",
            None,
            "Shafts' σ over holes': 0.625 for one ISO grade finer, 0.4 for two.",
            Limits(0.05, 3),
        ),
    ] = 0.625
    settings: Annotated[
        int | None,
        number(
            "number of settings",
            None,
            "Of the machine. If not given, the cheapest.",
            Limits(1, MOST_SETTINGS),
        ),
    ] = None
    group_width: Annotated[float, number("group width", "σ", "Of each size group.", Limits(0.1, 3))] = 0.4
    setting_cost: Annotated[float, number("cost of a setting", None, "C₁, for one batch.")] = 1.0
    unmatched_cost: Annotated[
        float, number("cost of unmatched holes", None, "C₂, if the whole batch were left over.", NOT_NEGATIVE)
    ] = 200.0
    proof_steps: Annotated[
        int,
        number(
            "steps of proof",
            None,
            "The most to spend on proving that no plan is better.",
            Limits(0, 20_000),
            "Proof",
        ),
    ] = 600


@dataclass(frozen=True, kw_only=True)
class MeasuredSorting(Sorting, Options):
    column: Annotated[str | None, Column("column of hole sizes", likely=("hole", "bore", "diameter"))] = None


@dataclass(frozen=True)
class Holes:
    """A measured sample, in its column's unit."""

    n: int
    mean: float
    sd: float
    unit: str | None


@dataclass(frozen=True)
class Choice:
    settings: int
    unmatched_percent: float
    cost: float


@dataclass(frozen=True, repr=False, kw_only=True)
class SelectiveAssembly(Calculation):
    inputs: Sorting
    offsets: Floats
    shares: Floats
    unmatched_percent: float
    lower_bound_percent: float
    """No plan with this many settings leaves fewer."""
    cheapest_settings: int
    options: tuple[Choice, ...]
    group_edges: Floats
    hole_shares: Floats
    shaft_shares: Floats
    measured: Holes | None = None

    @property
    def finding(self) -> str:
        against = (
            f", against {self.options[0].unmatched_percent:.2f} % with one" if self.offsets.size > 1 else ""
        )
        return (
            f"With {counted(self.offsets.size, 'setting')}, {self.unmatched_percent:.2f} % of the holes find no "
            f"shaft{against}. At these costs the cheapest number of settings is {self.cheapest_settings}."
        )

    def tables(self) -> list[Section]:
        plan = {
            "setting": [str(number + 1) for number in range(self.offsets.size)],
            "offset [σ]": [fixed(offset, 3) for offset in self.offsets],
            "share of the shafts [%]": [fixed(100 * share, 1) for share in self.shares],
        }
        if holes := self.measured:
            decimals = max(2 - math.floor(math.log10(holes.sd)), 0)
            sizes = [fixed(holes.mean + offset * holes.sd, decimals) for offset in self.offsets]
            plan[join_header("suits holes of", holes.unit)] = sizes
        costs = [
            (str(each.settings), fixed(each.unmatched_percent, 2), shown(each.cost)) for each in self.options
        ]
        return [
            Section("Settings", pd.DataFrame(plan)),
            Section("Costs", pd.DataFrame(costs, columns=["settings", "unmatched [%]", "cost"])),
        ]


def selective_assembly(sorting: Sorting) -> SelectiveAssembly:
    """Find the machine offsets and shares that leave the fewest holes without a shaft.

    The holes are normal. The groups cover ±3σ, and holes beyond them are rejects, not counted as unmatched.

    Example:
        >>> round(labdb.calc.selective_assembly(spread_ratio=0.625, settings=1, unmatched_cost=5).unmatched_percent, 1)
        20.9
    """
    edges = _edges(sorting.group_width, -_SORTED_RANGE, _SORTED_RANGE)
    return _optimised(sorting, Groups(edges, np.diff(ndtr(edges)), sorting.spread_ratio))


def selective_measured(table: Table, sorting: MeasuredSorting) -> SelectiveAssembly:
    """Plan selective assembly for the hole sizes that a column holds.

    Example:
        >>> import pandas as pd
        >>> holes = pd.DataFrame({"bore [mm]": [50 + step / 1000 for step in range(12)]})
        >>> labdb.calc.selective_measured(holes, column="bore", unmatched_cost=0).cheapest_settings
        1
    """
    if not (column := sorting.column):
        remedy = Remedy("Name the column that holds them", needs=("column",))
        raise InputError("The holes' sizes are needed.", code="option lacking", remedies=[remedy])
    data = select(table, numbers=[column], where=sorting.where)
    sizes = data.frame[column].to_numpy(np.float64)
    if sizes.size < _FEWEST_HOLES or np.ptp(sizes) == 0:
        raise AnalysisError(
            f"Column {quoted(column)} has {counted(sizes.size, 'value')}, {np.unique(sizes).size} of them "
            f"distinct. A distribution of holes needs at least {_FEWEST_HOLES}, which are not all equal.",
            code="too few results",
        )
    holes = Holes(sizes.size, float(sizes.mean()), float(sizes.std(ddof=1)), data.units[column])
    scores = (sizes - holes.mean) / holes.sd
    if abs(scores[farthest := np.abs(scores).argmax()]) > _FARTHEST_HOLE:
        raise AnalysisError(
            f"The hole of {shown(sizes[farthest], holes.unit, 8)} lies {abs(scores[farthest]):.1f} standard "
            "deviations from the mean, and would set the width of every group. Correct or exclude it.",
            code="outlier",
        )
    edges = _edges(sorting.group_width, min(scores.min(), -_SORTED_RANGE), max(scores.max(), _SORTED_RANGE))
    counts = np.histogram(np.clip(scores, edges[0], edges[-1]), edges)[0]
    result = _optimised(sorting, Groups(edges, counts / holes.n, sorting.spread_ratio))
    checks = _sample_checks(sizes, holes, counts, sorting.group_width)
    if (specimens := specimen_codes(table).loc[data.frame.index].nunique()) < holes.n:
        message = (
            f"Each of the {holes.n} rows counts as a hole, but they are of {counted(specimens, 'specimen')}."
        )
        checks.append(Check(INDEPENDENCE, "warn", f"{message} Keep one row for each hole."))
    return replace(result, measured=holes, checks=(*result.checks, *checks, *data.checks)).filtered(
        sorting.where, table
    )


def _edges(width: float, low: float, high: float) -> Floats:
    """The fewest groups that cover ±3σ evenly, and more of them on a side where holes lie beyond."""
    count = math.ceil(2 * _SORTED_RANGE / width - 1e-9)
    below, above = (max(math.ceil(end / width - count / 2 - 1e-9), 0) for end in (-low, high))
    return width * (np.arange(-below, count + above + 1) - count / 2)


def _optimised(sorting: Sorting, groups: Groups) -> SelectiveAssembly:
    """The cost is C₁·k + C₂·Q. No larger k can win once it costs more even at the least possible Q."""
    bounds = Bounds(groups)
    unavoidable = sorting.unmatched_cost * bounds.for_any_number
    plans: list[Plan] = []
    options: list[Choice] = []
    for count, plan in enumerate(best_plans(groups), 1):
        plans.append(plan)
        cost = sorting.setting_cost * count + sorting.unmatched_cost * plan.unmatched
        options.append(Choice(count, 100 * plan.unmatched, cost))
        cheapest = min(options, key=lambda option: option.cost)
        is_settled = sorting.setting_cost * (count + 1) + unavoidable >= cheapest.cost
        if count == MOST_SETTINGS or (
            is_settled and count >= max(sorting.settings or 0, cheapest.settings + 1)
        ):
            break
    plan = plans[(sorting.settings or cheapest.settings) - 1]
    least = bounds.prove(plan.offsets.size, plan.unmatched - _PROVED_WITHIN, sorting.proof_steps)
    tried = f"Up to {counted(len(plans), 'setting')} were tried"
    outcome = "and no more could be cheaper." if is_settled else "and more might be cheaper still."
    return SelectiveAssembly(
        inputs=sorting,
        offsets=plan.offsets,
        shares=plan.shares,
        unmatched_percent=100 * plan.unmatched,
        lower_bound_percent=100 * least,
        cheapest_settings=cheapest.settings,
        options=tuple(options),
        group_edges=groups.edges,
        hole_shares=groups.holes,
        shaft_shares=groups.shafts(plan.offsets, plan.shares),
        checks=(
            judged("cheapest number", is_settled, f"{tried}, {outcome}"),
            _optimum_check(plan, least),
            *_surplus_check(plan),
        ),
    )


def _optimum_check(plan: Plan, least: float) -> Check:
    """The bound is rounded down and the gap up, so that both stay true."""
    bound, gap = math.floor(1e4 * least) / 100, math.ceil(1e4 * max(plan.unmatched - least, 0)) / 100
    return judged(
        "global optimum",
        least >= plan.unmatched - _PROVED_WITHIN,
        f"No plan with {counted(plan.offsets.size, 'setting')} leaves under {bound:.2f} %, so this one is proved "
        f"to be within {gap:.2f} percentage points of the best.",
        "The search found no better plan. More steps of proof would narrow the gap.",
    )


def _surplus_check(plan: Plan) -> list[Check]:
    needed = np.unique(plan.offsets[plan.shares > 1e-6].round(4)).size
    message = f"{needed} of the {plan.offsets.size} settings do as well as all of them."
    return [Check("spare settings", "warn", message)] if needed < plan.offsets.size else []


def _sample_checks(sizes: Floats, holes: Holes, counts: Floats, width: float) -> list[Check]:
    filled, step = int(np.count_nonzero(counts)), float(np.diff(np.unique(sizes)).min())
    return [
        judged(
            "number of holes",
            holes.n >= _HOLES_PER_GROUP * filled,
            f"{holes.n} holes, with a mean of {shown(holes.mean, holes.unit, 7)} and σ = "
            f"{shown(holes.sd, holes.unit, 3)}, fill {filled} groups.",
            f"With fewer than {_HOLES_PER_GROUP} to a group, the plan suits this batch and not the next.",
        ),
        judged(
            "resolution",
            step <= width * holes.sd / 2,
            f"The sizes differ by {shown(step, holes.unit, 2)} or more, and a group is "
            f"{shown(width * holes.sd, holes.unit, 2)} wide.",
            "Rounding decides how full each group is. Widen the groups, or measure more finely.",
        ),
    ]
