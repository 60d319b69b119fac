"""The controls of a plot: its columns and style over the figure, and the rest in the sidebar."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.plot.options import STYLES, PlotOptions
from labdb.analyses.plot.rows import MOST_LEVELS
from labdb.core.dataset import BLANK_LEVEL, is_life
from labdb.core.names import join_header
from labdb.core.options import NONE

from ..parts import address
from ..parts.analysis import controls
from ..parts.analysis.data import Data
from ..parts.messages import escape

_CHANNELS = ["force", "stress", "travel", "extension", "strain", "time"]
_AXES = ("x_title", "y_title", "legend_title", "x_min", "x_max", "y_min", "y_max")
_MOST_RELABELLED = 30


def pick_columns(data: Data, opening: Sequence[str] = ()) -> dict[str, Any] | None:
    """The style, and each part's column by its name in the table. `opening` has those of x and the colour."""
    is_stored = data.table.source.is_stored
    styles = [each for each in STYLES if each != "curves" or is_stored]
    style = address.one_of(
        "Style", "style", styles, format=STYLES.__getitem__, as_buttons=True, label_visibility="collapsed"
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if style == "curves":
            y = address.optional("Channel", "y_channel", _channels("y_channel"), placeholder="The main one")
            x = address.optional("Against", "x_channel", _channels("x_channel"), placeholder="The usual one")
            opening = [*opening, *_usual(data, next(iter(data.columns.responses), None))][:1]
        elif not data.columns.numbers:
            st.info("There are no numeric results to plot yet.")
            return None
        else:
            likely = next(iter(data.columns.responses), None)
            y = address.one_of("Result", "y", data.columns.numbers, likely, format=data.header)
            first, *opening = opening or _usual(data, y) or [""]
            across = [
                name for name in dict.fromkeys([*data.columns.factors, first]) if name in data.table.fields
            ]
            x = address.optional(
                "Across", "x", [name for name in across if name != y], first, format=data.header
            )
        few = [name for name in data.columns.factors if name != y]
        usual = next(
            (name for name in opening if data.table.distinct.get(name, 0) <= MOST_LEVELS["colour"]), None
        )
        colour = address.optional("Colour", "colour", few, usual, format=data.header)
        panel = address.optional("Panels", "panel", few, format=data.header)
    return {"style": style, "x": x, "y": y, "colour": colour, "panel": panel}


def _channels(name: str) -> list[str]:
    """A saved plot may name a channel as its machine did."""
    return list(dict.fromkeys([*_CHANNELS, *(address.read(name) or ())]))


def _usual(data: Data, y: str | None) -> list[str]:
    return data.compute(defaults.anova_factors, y, data.design) if y else []


def called(data: Data, chosen: dict[str, Any]) -> dict[str, Any]:
    """The columns under names that read well."""
    roles = ("colour", "panel") if chosen["style"] == "curves" else ("x", "y", "colour", "panel")
    return chosen | {role: data.called(chosen[role]) for role in roles if chosen[role]}


def pick_log_y(data: Data, chosen: dict[str, Any]) -> bool:
    if chosen["style"] in ("bar", "curves"):
        return False
    return address.switch("Logarithmic y axis", "log_y", is_life(data.table.fields[chosen["y"]]))


def pick_others(data: Data, chosen: dict[str, Any], anovas: Sequence[str]) -> dict[str, Any]:
    """Draw the sidebar, and give all the analysis's keyword arguments."""
    style, fields, given = chosen["style"], data.table.fields, called(data, chosen)
    has_scale = style in ("points", "line") and chosen["x"] and fields[chosen["x"]].is_numeric
    with st.sidebar:
        is_scatter = style == "points" and has_scale and address.read_one("letters") in (None, NONE)
        if style != "box" and not is_scatter:
            given |= controls.pick(data, PlotOptions, "error_bars")
        if style != "points":
            usual = style != "line"
            given["points"] = (
                None if address.switch("Single results", "points", usual) == usual else not usual
            )
        if style != "curves" and (anovas or address.read("letters")):
            about = "From a saved ANOVA of the same result, rows and groups."
            given["letters"] = address.one_of(
                "Letters of significance", "letters", [NONE, *anovas], format=_name_or_none, help=about
            )
        given["log_y"] = pick_log_y(data, chosen)
        if has_scale:
            given |= controls.pick(data, PlotOptions, "log_x")
    given |= controls.pick_rows(data)
    has_letters = given.get("letters", NONE) != NONE
    given |= _pick_levels(
        data, chosen, has_levels_across=style != "curves" and (has_letters or not has_scale)
    )
    with st.sidebar:
        given |= controls.pick(data, PlotOptions, *_AXES, "width_mm", "height_mm")
    with controls.group("More", "x_unit", "y_unit", "average_repeats"):
        for axis in "xy" if style != "curves" else "":
            own = fields[chosen[axis]].unit if chosen[axis] else None
            if own and (unit := address.text(f"Unit of {axis}", f"{axis}_unit", placeholder=own).strip()):
                given[axis] = join_header(given[axis], unit)
        given |= controls.pick(data, PlotOptions, "keep_blank", "average_repeats", "alpha")
    return given


def _name_or_none(name: str) -> str:
    return "None" if name == NONE else name


def _pick_levels(data: Data, chosen: dict[str, Any], *, has_levels_across: bool) -> dict[str, Any]:
    """An order or a label of a level that the plot no longer has is dropped."""
    table, found = data.table, list[str]()
    for role in ("x", "colour", "panel") if has_levels_across else ("colour", "panel"):
        if (name := chosen[role]) and table.distinct[name] <= _MOST_RELABELLED:
            levels = table.levels(table.fields[name])
            found += [*levels.cat.categories, *([BLANK_LEVEL] if levels.isna().any() else [])]
    if not (found := list(dict.fromkeys(found))):
        return {}
    if "order" in st.query_params:
        address.change("order", [level for level in address.read("order") or () if level in found])
    with controls.group("Levels", "order", *(f"label.{level}" for level in found)):
        order = address.several("Order", "order", found, placeholder="Choose those that come first")
        labels = {
            level: address.text(escape(level), f"label.{level}", placeholder="New label") for level in found
        }
    return {"order": order, "relabel": {level: label for level, label in labels.items() if label.strip()}}
