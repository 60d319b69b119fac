"""The button under each figure, and the dialog in which it is laid out for print."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from labdb.core.options import slots
from labdb.core.print_layout import FIGURE_FORMATS, PrintLayout
from labdb.core.typed_numbers import parse_number
from labdb.core.wording import exact
from labdb.reporting.printing.arranging import caption_of, kept_layout, levels_of

from .messages import refusals

_LAST = "last figure's format and width"
_MOST_LEVELS = 100
_PREVIEW_PIXELS_PER_MM = 5
_DOTS_PER_MM = 300 / 25.4


@st.fragment
def offer_export(spec: Callable[[], dict[str, Any]], stem: str, key: str) -> None:
    """Nothing is drawn until the button is pressed, and the page is not run again for it."""
    with st.container(horizontal=True, horizontal_alignment="right"):
        is_pressed = st.button(":small[Export figure]", type="tertiary", icon=":material/download:", key=key)
    if is_pressed:
        st.dialog("Export figure", width="large")(show_export)(spec(), stem, key)


def show_export(spec: dict[str, Any], stem: str, key: str) -> None:
    """The controls start from the figure's own layout, or else from the format and width of the last figure."""
    from labdb.reporting.figure_files import figure_file, with_layout

    last_format, last_width = st.session_state.get(_LAST, (FIGURE_FORMATS[0], None))
    start = kept_layout(spec).to_dict()
    start["width_mm"] = start["width_mm"] or last_width
    controls, preview = st.columns([2, 3], gap="medium")
    with controls:
        format = st.segmented_control(
            "Format",
            FIGURE_FORMATS,
            default=last_format,
            required=True,
            format_func=str.upper,
            key=f"{key} format",
        )
        typed = _boxes(start, key, "width_mm", "height_mm")
        levels = _pick_levels(levels_of(spec), start, key)
        with st.expander("Axes and legend"):
            for names in (["x_title"], ["x_min", "x_max"], ["y_title"], ["y_min", "y_max"], ["legend_title"]):
                typed |= _boxes(start, key, *names)
        notes = slots(PrintLayout)["notes"].option
        has_notes = st.toggle(notes.label, value=True, help=notes.help, key=f"{key} notes")
        is_grey = st.toggle("Preview in grey", key=f"{key} grey")
    with preview, refusals():
        given = {name: _read(name, text) for name, text in typed.items()}
        layout = PrintLayout.of(given | levels | {"notes": has_notes})
        laid_out = with_layout(spec, layout)
        picture = figure_file(laid_out, "png")
        _show_preview(picture, is_grey=is_grey)
        if not has_notes and (caption := caption_of(spec)):
            st.code(caption, language=None, wrap_lines=True)
        st.session_state[_LAST] = format, layout.width_mm
        controls.download_button(
            f"Download {format.upper()}",
            picture if format == "png" else lambda: figure_file(laid_out, format),
            f"{stem}.{format}",
            "application/octet-stream",
            on_click="ignore",
            type="primary",
            icon=":material/download:",
        )


def _boxes(start: dict[str, Any], key: str, *names: str) -> dict[str, str]:
    """Text boxes side by side. The browser's number box would turn `12,5` into 125."""
    typed = {}
    for name, column in zip(names, st.columns(len(names)), strict=True):
        option = slots(PrintLayout)[name].option
        typed[name] = column.text_input(
            option.header,
            "" if start[name] is None else exact(start[name]),
            placeholder=option.unset.capitalize() or "As it is",
            help=option.help if name == "width_mm" else None,
            key=f"{key} {name}",
        )
    return typed


def _read(name: str, text: str) -> str | float | None:
    slot = slots(PrintLayout)[name]
    if not text.strip():
        return None
    return parse_number(text, slot.option.noun) if slot.type is float else text


def _pick_levels(levels: list[str], start: dict[str, Any], key: str) -> dict[str, Any]:
    from .typed_cells import typing_grid  # It imports `display`, which imports this module.

    levels = list(dict.fromkeys([*levels[:_MOST_LEVELS], *start["order"], *start["relabel"]]))
    if not levels:
        return {}
    with st.expander("Order and labels of levels"):
        order = st.multiselect(
            "Order of levels",
            levels,
            start["order"],
            placeholder="Choose those that come first",
            key=f"{key} order",
        )
        labels = pd.DataFrame(
            {"Level": levels, "New label": [start["relabel"].get(each, "") for each in levels]}
        )
        edited = typing_grid(labels, disabled=["Level"], key=f"{key} labels")
    new = zip(levels, edited["New label"].fillna("").str.strip(), strict=True)
    return {"order": order, "relabel": {level: label for level, label in new if label}}


def _show_preview(picture: bytes, *, is_grey: bool) -> None:
    from PIL import Image

    with Image.open(io.BytesIO(picture)) as image:
        width, height = (dots / _DOTS_PER_MM for dots in image.size)
        shown = image.convert("L" if is_grey else "RGB")
    with st.container(border=True, width=round(_PREVIEW_PIXELS_PER_MM * width)):
        st.image(shown, width="stretch", output_format="PNG")
    st.caption(f"{width:.0f} × {height:.0f} mm, with type of 8 pt or more")
