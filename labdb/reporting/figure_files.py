"""A figure as a file for a paper or a report, drawn with no browser and no network."""

import re
from collections.abc import Mapping
from typing import Any

import vl_convert

from labdb.core.print_layout import PrintLayout

# vl-convert carries the first, with Latin, Greek and Cyrillic letters. The others have the same widths.
_FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
_WIDTH, _MOST_HEIGHT = 540, 270
_PPI = 300
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def with_layout(spec: Mapping[str, Any], layout: PrintLayout) -> dict[str, Any]:
    """The Vega-Lite with a layout that it keeps, and by which it is drawn unless another is given."""
    return {**spec, "usermeta": {**spec.get("usermeta", {}), "layout": layout.print_layout().chosen()}}


def figure_file(spec: Mapping[str, Any], format: str, layout: PrintLayout | None = None) -> bytes:
    """`svg`, `pdf` or `png`, from self-contained Vega-Lite."""
    svg = figure_svg(spec, layout)
    if format == "pdf":
        return vl_convert.svg_to_pdf(svg)
    return svg.encode() if format == "svg" else vl_convert.svg_to_png(svg, ppi=_PPI)


def figure_svg(spec: Mapping[str, Any], layout: PrintLayout | None = None) -> str:
    still = _without_links(spec)
    if layout and layout.width_mm:
        still["width"] = round(layout.width_mm * 72 / 25.4 * 1.5)
        still["autosize"] = {"type": "fit-x", "contains": "padding"}
    # An axis's last label, if it is set flush with the end, runs into its neighbour.
    still["config"] = {"axisX": {"labelFlush": False}, **still.get("config", {}), "font": _FONT}
    if "mark" in still or "layer" in still:
        _give_size(still)
    return _NOT_IN_XML.sub("�", vl_convert.vegalite_to_svg(still, allowed_base_urls=[]))


def _give_size(spec: dict[str, Any]) -> None:
    """A page stretches a figure to its own width. One with a row for each level keeps its height."""
    if not isinstance(spec.get("width"), int | float):
        spec["width"] = _WIDTH
        if isinstance(height := spec.get("height"), int | float):
            spec["height"] = max(min(height, _MOST_HEIGHT), round(0.65 * height))


def _without_links(part: Any) -> Any:
    """A point's link to its specimen leads nowhere outside the dashboards."""
    if isinstance(part, list):
        return [_without_links(each) for each in part]
    if not isinstance(part, Mapping):
        return part
    return {
        key: value if key in ("data", "datasets") else _without_links(value)
        for key, value in part.items()
        if key != "href"
    }
