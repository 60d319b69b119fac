"""The Equivalence page."""

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.common.levels import levels_of
from labdb.analyses.equivalence.options import EquivalenceOptions
from labdb.core.dataset import BLANK_LEVEL
from labdb.core.options import NONE, slots

from .parts import address
from .parts.analysis import controls
from .parts.analysis.data import Data
from .parts.analysis.page import Settings, show_analysis
from .parts.messages import escape

_OPTIONS = slots(EquivalenceOptions)


def show() -> None:
    show_analysis("equivalence", settings=_pick_settings)


def _pick_settings(data: Data) -> Settings | None:
    with st.sidebar:
        response = controls.pick_response(data)
        factor = _pick_factor(data, response) if response else None
    if not (response and factor):
        controls.ask_for_columns(data, [response] if response else [])
        return None
    with st.sidebar:
        levels = {part: _pick_level(data, factor, part) for part in ("reference", "candidate")}
        unit = data.table.fields[response].unit
        margin = address.text(
            escape(f"Margin [{unit}, or %]" if unit else "Margin"),
            "margin",
            help=escape(_OPTIONS["margin"].option.help),
            placeholder="The difference that would matter",
        )
        pairs = _pick_pairs(data, [response, factor])
    random = controls.pick_random(data, [response], [factor], has_ddf=False)
    rows = controls.pick_rows(data)
    with controls.group("More settings", "average_repeats", "keep_blank"):
        more = controls.pick(data, EquivalenceOptions, "alpha", "average_repeats", "keep_blank")
    if not margin.strip():
        st.info(
            escape(
                f"How large a difference in {data.called(response)} would matter? Give that margin in the sidebar. "
                "It comes from what the joint must do, and not from these results."
            )
        )
        return None
    names = {"response": data.called(response), "factors": [data.called(factor)], "paired_by": pairs}
    return {**names, "margin": margin, **levels, **random, **rows, **more}


def _pick_factor(data: Data, response: str) -> str | None:
    if not (offered := [name for name in data.columns.factors if name != response]):
        return None
    opening = next(iter(data.compute(defaults.anova_factors, response, data.design)), None)
    clears = ("reference", "candidate")
    return address.one_of("Factor", "factor", offered, opening, format=data.header, clears=clears)


def _pick_level(data: Data, factor: str, part: str) -> str | None:
    option = _OPTIONS[part].option
    blank = [BLANK_LEVEL] if data.table.frame[factor].hasnans else []
    levels = [*data.compute(levels_of, factor), *blank]
    return address.optional(option.label, part, levels, help=option.help, placeholder="Automatic")


def _pick_pairs(data: Data, taken: list[str]) -> str | None:
    option = _OPTIONS["paired_by"].option
    name = address.optional(
        option.label,
        "paired_by",
        list(dict.fromkeys([*(name for name in data.columns.factors if name not in taken), NONE])),
        format=lambda name: "Not paired" if name == NONE else data.header(name),
        help=option.help,
        placeholder="Choose if paired",
    )
    return data.called(name) if name and name != NONE else name
