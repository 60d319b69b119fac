"""The Plan page's controls, which give the keyword arguments of `plan`.

In the address, each `row` names a factor's settings, as in `row=1&name.1=overlap&low.1=10&high.1=30`.
"""

from collections.abc import Callable
from typing import Any

import streamlit as st

from labdb.analyses.plan.planning import draw_seed
from labdb.catalogue import KINDS
from labdb.core.errors import InputError, quoted
from labdb.core.typed_numbers import parse_number
from labdb.core.wording import exact
from labdb.stats.plans.options import DESIGNS, MOST_FACTORS, PLAN_MODELS, SEEDS, PlanOptions
from labdb.workflows.importing.offers import KIND_TITLES

from ..parts import address
from ..parts.analysis import controls

_EXAMPLE = {
    "1": ("overlap [mm]", "10", "30"),
    "2": ("cure temperature [°C]", "20", "80"),
    "3": ("cure time [min]", "30", "240"),
}
# A factor's levels, or the boxes of its range.
_Entry = str | list[str]

_TYPES = {"range": "Range", "levels": "Levels"}
_AXIAL = {"face": "On the faces (α = 1)", "rotatable": "Rotatable", "orthogonal": "Orthogonal to the blocks"}


def pick_settings() -> dict[str, Any] | None:
    """None, with what is lacking, while a factor is half filled in."""
    with st.container(border=True):
        entries = _pick_factors()
        results = _pick_results()
    hard = [name for name, _, is_hard in entries if name and is_hard]
    with st.sidebar:  # Last, since a refusal drops the controls that are not yet drawn from the address.
        options = _pick_design(hard)
    rows = [(name, values) for name, values, _ in entries if name or values]
    if not rows or not all(name and values for name, values in rows):
        st.info("Give each factor a name, and either both ends of its range or its levels.")
        return None
    names = [name for name, _ in rows]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"Two factors are called {quoted(repeated[0])}. Rename one of them.", code="named twice"
        )
    return {**options, "factors": {name: _as_text(name, values) for name, values in rows}, **results}


def _as_text(name: str, values: _Entry) -> str:
    """A factor's values as the command line takes them."""
    if isinstance(values, str):
        return values
    return ":".join(exact(parse_number(end, f"range of {name}")) for end in values)


def _pick_design(hard: list[str]) -> dict[str, Any]:
    design = address.one_of(
        "Design",
        "design",
        list(DESIGNS),
        "ccd",
        format=lambda name: DESIGNS[name].title,
        clears=["centre_points", *(name for each in DESIGNS.values() for name in each.options)],
    )
    st.caption(f"{DESIGNS[design].use}.")
    own = {name: pick() for name, pick in _OWN_CONTROLS.items() if name in DESIGNS[design].options}
    plain = [name for name in DESIGNS[design].options if name not in own]
    plain_place = st.container()
    seed = address.number(
        "Seed", "seed", draw_seed(), SEEDS.low, SEEDS.high, help="The same seed gives the same plan."
    )
    with plain_place:
        groups = ["blocks", "whole_plots"] if hard else ["blocks"]
        expected = ["scatter", "plot_scatter", "alpha"] if hard else ["scatter", "alpha"]
        counts = controls.pick(None, PlanOptions, *plain, "replicates", "centre_points", *groups, *expected)
    return {"design": design, **own, **counts, "hard_to_change": hard, "seed": seed}


def _pick_outside() -> bool:
    return address.read_one("axial") in ("rotatable", "orthogonal") and address.switch(
        "Axial points beyond the ranges", "outside", help="The corners are then at the ends of the ranges."
    )


_OWN_CONTROLS: dict[str, Callable[[], object]] = {
    "model": lambda: address.one_of("Model", "model", PLAN_MODELS, "quadratic", format=str.capitalize),
    "axial": lambda: address.one_of("Axial points", "axial", _AXIAL),
    "outside": _pick_outside,
}


def _pick_factors() -> list[tuple[str, _Entry, bool]]:
    given = address.read("row")
    rows = list(_EXAMPLE) if given is None else [row for row in dict.fromkeys(given) if row.isdecimal()]
    address.keep("row", rows)
    factors = [_pick_factor(row, rows) for row in rows[:MOST_FACTORS]]
    unused = max(map(int, [*rows, *_EXAMPLE])) + 1
    st.button(
        "Add a factor",
        icon=":material/add:",
        type="tertiary",
        disabled=len(rows) >= MOST_FACTORS,
        on_click=address.change,
        args=("row", [*rows, unused]),
    )
    return factors


def _pick_factor(row: str, rows: list[str]) -> tuple[str, _Entry, bool]:
    """Its name and its values, as they were typed, and whether it is hard to change."""
    name, low, high = _EXAMPLE.get(row, ("", "", ""))
    number = rows.index(row) + 1

    def ask(label: str, setting: str, default: str = "", **more: Any) -> str:
        return address.text(label, f"{setting}.{row}", default, **more).strip()

    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = ask(f"Factor {number}", "name", name, placeholder="name [unit]", width=220)
        type = address.one_of(
            f"Type of factor {number}", f"type.{row}", _TYPES, as_buttons=True, label_visibility="hidden"
        )
        values: _Entry
        if type == "levels":
            values = ask("Levels", "levels", placeholder="none, silane, epoxy or 0,1; 0,2", width=272)
        else:
            ends = [ask("Low", "low", low, width=80), ask("High", "high", high, width=80)]
            step = ask("Step", "step", placeholder="Any", width=80)
            values = list(filter(None, [*ends, step])) if all(ends) else []
        is_hard = address.switch(
            "Hard to change",
            f"hard.{row}",
            help="It is then set once for several runs, as an oven’s temperature is: a split-plot plan.",
        )
        st.button(
            "Remove",
            key=f"remove {row}",
            type="tertiary",
            on_click=address.change,
            args=("row", [other for other in rows if other != row]),
        )
    return name, values, is_hard


def _pick_results() -> dict[str, Any]:
    with st.container(horizontal=True):
        text = address.text(
            "Results to measure",
            "response",
            "failure load [N]",
            help="With their units, and with a semicolon between two.",
            width=500,
        )
        kind = address.optional(
            "Kind of test",
            "kind",
            list(KINDS),
            format=KIND_TITLES.__getitem__,
            placeholder="From the results",
            width=240,
        )
    return {"responses": [name.strip() for name in text.split(";") if name.strip()], "kind": kind}
