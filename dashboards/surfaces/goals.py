"""The Optimise page's controls of the goals, and of what each factor may be."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import streamlit as st

from labdb.analyses.optimise.opening import usual_goal
from labdb.analyses.optimise.problem import WEIGHTS
from labdb.core.errors import InputError
from labdb.core.wording import exact, significant
from labdb.stats.design.factors import Factor, NumericFactor, numeric
from labdb.stats.surfaces.goals import Goal, Kind

from ..parts import address
from ..parts.analysis import layout
from ..parts.analysis.data import Data
from ..parts.analysis.page import Settings
from ..parts.messages import escape

# The address's words for a goal with no limits.
PLAIN = {"most": "max", "least": "min"}
_KINDS = {
    "max": "Maximise",
    "min": "Minimise",
    "target": "Hit a target",
    "most": "As high as possible",
    "least": "As low as possible",
}
_LIMITS = {
    "max": {"low": "At least", "high": "Ideal from"},
    "min": {"low": "Ideal up to", "high": "At most"},
    "target": {"low": "At least", "aim": "Target", "high": "At most"},
}
_NUMBER_WIDTH = 150

# What a row of controls gave: the kind of goal, its limits and its weight.
Wish = tuple[str, dict[str, float], float]


def pick_goals(data: Data, responses: Sequence[str], factors: Sequence[Factor], where: Any) -> Settings:
    """The keyword arguments `goals`, `weights`, `hold` and `within`."""
    is_weighed = len(responses) + len(address.read("aimed") or ()) > 1
    with st.container(border=True):
        wishes = {
            name: _pick_goal(data, name, "max", _usual_of(data, name, where), is_weighed)
            for name in responses
        }
        st.caption(
            "Desirability rises from 0 at a limit to 1 at the ideal. "
            "The first limits come from the spread of the results: put in your own."
        )
    is_used = any(map(address.read, ("held", "narrowed", "aimed")))
    with st.expander("Hold a factor, narrow its range, or give it a goal", expanded=is_used):
        with st.container(horizontal=True):
            held = _pick_factors(data, "Hold", "held", factors)
            free = [factor for factor in factors if factor not in held]
            narrowed = _pick_factors(data, "Narrow", "narrowed", free)
            aimed = _pick_factors(data, "Give a goal to", "aimed", numeric(free))
        with st.container(horizontal=True):
            hold = {data.called(factor.name): _pick_value(data, factor) for factor in held}
        within = {data.called(factor.name): _pick_range(data, factor) for factor in narrowed}
        for factor in numeric(aimed):
            wishes[factor.name] = _pick_goal(data, factor.name, "least", _over_range(factor), is_weighed)
    named = {data.called(name): wish for name, wish in wishes.items()}
    return {
        "goals": {name: _as_text(name, kind, limits) for name, (kind, limits, _) in named.items()},
        "weights": {name: weight for name, (*_, weight) in named.items() if weight != 1},
        "hold": hold,
        "within": {name: allowed for name, allowed in within.items() if allowed},
    }


def _usual_of(data: Data, response: str, where: Any) -> Callable[[Kind], Goal]:
    return lambda kind: data.compute(usual_goal, response, kind, where)


def _over_range(factor: NumericFactor) -> Callable[[Kind], Goal]:
    return lambda kind: Goal(kind, factor.low, factor.high, _middle(factor) if kind == "target" else None)


def _middle(factor: NumericFactor) -> float:
    return float(significant(factor.centre, 10))


def _pick_goal(data: Data, name: str, default: str, usual: Callable[[Kind], Goal], is_weighed: bool) -> Wish:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = address.one_of(
            f"**{escape(data.header(name))}**",
            f"goal.{name}",
            _KINDS,
            default,
            clears=[f"{limit}.{name}" for limit in _LIMITS["target"]],
            width=250,
        )
        limits = {
            limit: address.number(
                label, f"{limit}.{name}", getattr(usual(cast(Kind, kind)), limit), width=_NUMBER_WIDTH
            )
            for limit, label in _LIMITS.get(kind, {}).items()
        }
        if not is_weighed:
            return kind, limits, 1.0
        about = "How much this goal counts beside the others."
        weight = layout.following_number("Weight", f"weight.{name}", 1.0, *WEIGHTS.span, width=90, help=about)
        return kind, limits, weight


def _as_text(name: str, kind: str, limits: dict[str, float]) -> str:
    try:
        return PLAIN.get(kind) or str(Goal(cast(Kind, kind), **limits))
    except InputError:
        raise InputError(f"The limits of {name} must rise from left to right.", code="bad goal") from None


def _pick_factors(data: Data, label: str, key: str, factors: Sequence[Factor]) -> list[Factor]:
    by_name = {factor.name: factor for factor in factors}
    return [by_name[name] for name in address.several(label, key, list(by_name), format=data.header)]


def _pick_value(data: Data, factor: Factor) -> float | str:
    label, key = escape(f"Keep {data.header(factor.name)} at"), f"held.{factor.name}"
    if not isinstance(factor, NumericFactor):
        return address.one_of(label, key, factor.levels, width=250)
    tested = f"It was tested from {exact(factor.low)} to {exact(factor.high)}."
    return address.number(label, key, _middle(factor), factor.low, factor.high, width=250, help=tested)


def _pick_range(data: Data, factor: Factor) -> tuple[float, float] | list[str]:
    header, name = escape(data.header(factor.name)), factor.name
    if not isinstance(factor, NumericFactor):
        return address.several(f"Keep {header} among", f"among.{name}", factor.levels, factor.levels)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        ends = factor.low, factor.high
        low = address.number(f"Keep {header} from", f"from.{name}", factor.low, *ends, width=250)
        return low, address.number("to", f"to.{name}", factor.high, *ends, width=_NUMBER_WIDTH)


def in_address(settings: Settings) -> dict[str, Any]:
    """Take these controls' settings out of a saved optimum's, and give the address that shows them."""
    goals, hold, within = (settings.pop(key) for key in ("goals", "hold", "within"))
    aimed = settings.pop("aimed")
    keys: dict[str, Any] = {"response": [name for name in goals if name not in aimed], "aimed": aimed}
    keys |= {"held": list(hold), "narrowed": list(within)}
    words = {kind: word for word, kind in PLAIN.items()}
    for name, goal in goals.items():
        parts = {"kind": words[goal]} if isinstance(goal, str) else vars(goal)
        keys |= {f"{'goal' if part == 'kind' else part}.{name}": value for part, value in parts.items()}
    keys |= {f"weight.{name}": weight for name, weight in settings.pop("weights").items()}
    keys |= {f"held.{name}": value for name, value in hold.items()}
    for name, allowed in within.items():
        are_levels = isinstance(allowed[0], str)
        keys |= (
            {f"among.{name}": allowed}
            if are_levels
            else {f"from.{name}": allowed[0], f"to.{name}": allowed[1]}
        )
    return keys
