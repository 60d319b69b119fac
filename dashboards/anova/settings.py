"""The ANOVA page's sidebar, which gives the keyword arguments of `anova`."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from labdb.analyses.anova.options import AnovaOptions
from labdb.analyses.common import defaults

from ..parts import address
from ..parts.analysis import controls
from ..parts.analysis.data import Data
from ..parts.messages import escape

_MOST_CONTROL_LEVELS = 200


def pick_settings(data: Data) -> dict[str, Any] | None:
    """The options that are set. None, with what to do next, until there are a response and a factor."""
    with st.sidebar:
        if not (response := controls.pick_response(data)):
            factors, max_order = [], None
        else:
            opening = data.compute(defaults.anova_factors, response, data.design)
            factors = controls.pick_factors(data, [response], opening, clears=["max_order"])
            # A plan with untested combinations opens with an answer. A user's own choice is told which they are.
            order = factors and factors == opening and data.compute(defaults.anova_order, response, factors)
            max_order = _pick_order(len(factors), str(order or "all"))
    shared = controls.pick_random(data, [response], factors) if response else {}
    if not response or not (factors or shared):
        controls.ask_for_columns(data, [response] if response else [])
        return None
    rows = controls.pick_rows(data)
    with controls.group("Compare with a control", *(f"control.{name}" for name in factors)):
        control = pick_controls(data, factors)
    with controls.group("Blocks and covariates", "block", "covariate"):
        allowed_for = controls.pick(data, AnovaOptions, "blocks", "covariates", taken=[response, *factors])
    with controls.group("Method and α", "log", "average_repeats", "keep_blank"):
        method = controls.pick(
            data, AnovaOptions, "alpha", "method", "ss_type", "log", "average_repeats", "keep_blank"
        )
    names = {"response": data.called(response), "factors": data.all_called(factors)}
    return {
        **names,
        **allowed_for,
        **shared,
        **method,
        "max_order": max_order,
        **rows,
        "control": control,
    }


def _pick_order(count: int, default: str) -> int | None:
    if count < 2:
        return None
    titles = {"all": "All", **{str(order): f"Of up to {order} factors" for order in range(count - 1, 1, -1)}}
    titles["1"] = "None: main effects only"
    order = address.one_of("Interactions", "max_order", titles, default)
    return None if order == "all" else int(order)


def pick_controls(data: Data, factors: Sequence[str]) -> dict[str, str] | None:
    st.caption("Dunnett’s test compares every other level with the control.")
    chosen = {}
    for name in factors:
        levels = list(data.table.levels(data.table.fields[name]).cat.categories)[:_MOST_CONTROL_LEVELS]
        if level := address.optional(escape(f"Control of {data.header(name)}"), f"control.{name}", levels):
            chosen[data.called(name)] = level
    return chosen or None
