"""The Fatigue life page's sidebar, which gives the keyword arguments of `fatigue` or `staircase`."""

from typing import Any

import streamlit as st

from labdb.analyses import ANALYSES
from labdb.analyses.fatigue import opening
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.analyses.staircase.opening import is_staircase
from labdb.core.options import NONE, Slot, slots
from labdb.core.typed_numbers import parse_numbers

from ..parts import address
from ..parts.analysis import controls
from ..parts.analysis.data import Data
from ..parts.messages import escape

_TESTS = {"fatigue": "S-N and lives", "staircase": "Staircase"}
_OTHER_COLUMNS = {"fatigue": ("cycles", "runout", "count"), "staircase": ("cycles", "runout", "order")}
_LINES = ("separate_slopes", "interactions")
_CURVE = ("model", "slope", "mean_stress")
_MODEL = ("distribution", "survival", "confidence", "alpha", "keep_blank")


def pick_settings(data: Data) -> tuple[str, dict[str, Any]]:
    """The method's name, and its settings."""
    likely = data.compute(opening.usual_factors, data.design)
    with st.sidebar:
        asks_for_curve = any(address.read_one(name) for name in ("at", "at_cycles", *_LINES, *_CURVE))
        usual = "staircase" if not asks_for_curve and data.compute(is_staircase, likely) else "fatigue"
        method = address.one_of(
            "Test", "method", list(_TESTS), usual, format=_TESTS.__getitem__, as_buttons=True
        )
        options = slots(ANALYSES[method].options)
        load_place, found = st.container(), data.compute(opening.detected, ())
        offered = [name for name in data.columns.factors if name not in (found.cycles, found.runout)]
        if is_walker := method == "fatigue" and address.read_one("mean_stress") == "walker":
            offered = data.compute(opening.without_ratio, offered)
            if chosen_before := address.read("factor"):
                address.change("factor", data.compute(opening.without_ratio, chosen_before))
        factors = address.several("Compare groups by", "factor", offered, likely, format=data.header)
        # The first switch takes one factor, and the second two.
        switches = _LINES[: len(factors)] if method == "fatigue" else ()
        settings: dict[str, Any] = controls.pick(data, FatigueOptions, *switches) if switches else {}
        found = data.compute(opening.detected, factors)
        with load_place:
            load = _pick_column(data, options["load"], found.load)
        curve_place = st.container()
        loads, lives = _pick_readings(data, load or found.load) if method == "fatigue" else ("", "")
    settings |= controls.pick_rows(data)
    with controls.group("Columns", *_OTHER_COLUMNS[method]):
        chosen = {
            part: _pick_column(data, options[part], getattr(found, part)) for part in _OTHER_COLUMNS[method]
        }
    # Under their labels, the columns read well in the result. A staircase may do without the cycles.
    chosen["load"] = load or found.load
    if method == "fatigue":
        chosen["cycles"] = chosen["cycles"] or found.cycles
        with controls.group("Distribution and design curve", "keep_blank"):
            settings |= controls.pick(data, FatigueOptions, *_MODEL)
        # Read last, since a refusal drops the controls that are not yet drawn from the address.
        with curve_place:
            settings |= controls.pick(data, FatigueOptions, *_CURVE, *(["at_ratio"] if is_walker else []))
        settings |= {
            "at": parse_numbers(loads, "load"),
            "at_cycles": parse_numbers(lives, "life", is_count=True),
        }
    columns = {part: data.called(name) if name and name != NONE else name for part, name in chosen.items()}
    return method, {**columns, "factors": data.all_called(factors), **settings}


def _pick_column(data: Data, slot: Slot, found: str | None) -> str | None:
    """Offer the columns and "None". With no choice, it shows the column that the analysis finds."""
    fields = data.table.fields
    # Lives such as `>1e7` may be text, and a remedy may have chosen a column that does not vary.
    wanted = [name for name in (found, address.read_one(slot.name)) if name and name in fields]
    names = list(fields) if slot.name == "runout" else [*data.columns.numbers, *wanted]
    return address.optional(
        slot.option.label,
        slot.name,
        list(dict.fromkeys([*names, NONE])),
        format=lambda option: data.header(option) if option in fields else "None",
        placeholder=f"Found: {data.header(found)}" if found else "Choose one",
    )


def _pick_readings(data: Data, load: str | None) -> tuple[str, str]:
    header = data.header(load) if load and load != NONE else "load"
    loads = address.text(escape(f"Life at this {header}"), "at", placeholder="One or more, such as 200; 300")
    lives = address.text(
        "Load for a life",
        "at_cycles",
        placeholder="Such as 1e5; 2e6",
        help="In the unit of the lives’ column.",
    )
    return loads, lives
