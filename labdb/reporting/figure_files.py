"""A figure as a file for a paper or a report, drawn with no browser and no network."""

from collections.abc import Mapping
from typing import Any

import vl_convert

from labdb.core.errors import InputError, quoted
from labdb.core.names import sql_name
from labdb.core.print_layout import FIGURE_FORMATS, PrintLayout
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.reporting.printing.arranging import check_levels, kept_layout
from labdb.reporting.printing.fitting import PIXELS_PER_MM, POINTS_PER_MM, fitted

_DOTS_PER_INCH = 300
_OF_ANY_FIGURE = {"width_mm", "height_mm", "order", "relabel", "notes"}


def with_layout(spec: Mapping[str, Any], layout: PrintLayout) -> dict[str, Any]:
    """The Vega-Lite with a layout that it keeps, and by which it is drawn unless another is given."""
    return {**spec, "usermeta": {**spec.get("usermeta", {}), "layout": layout.print_layout().chosen()}}


def figure_file(spec: Mapping[str, Any], format: str, layout: PrintLayout | None = None) -> bytes:
    """A figure at exactly its layout's size, with type of 8 pt or more.

    Args:
        spec: Self-contained Vega-Lite.
        format: `svg` or `pdf`, in which text stays text, or `png` with 300 dots to the inch.
        layout: What it sets takes the place of that in the layout which the figure keeps.

    Example:
        `figure_file(spec, "pdf", PrintLayout(width_mm=85))`
    """
    if format not in FIGURE_FORMATS:
        message = f"A figure cannot be written as {quoted(format)}. Choose {listed(FIGURE_FORMATS, 'or')}."
        raise InputError(message, code="bad option")
    chosen = layout.print_layout().chosen() if layout else {}
    picture = fitted(spec, PrintLayout.of(kept_layout(spec).chosen() | chosen))
    if format == "svg":
        return picture.svg(1 / PIXELS_PER_MM, "mm").encode()
    # The converter takes a size without a unit as points.
    points = POINTS_PER_MM / PIXELS_PER_MM
    if format == "pdf":
        return vl_convert.svg_to_pdf(picture.svg(points))
    # It rounds the number of dots down, so half a dot more gives the nearest.
    half_a_dot = 0.5 * 72 / _DOTS_PER_INCH
    return vl_convert.svg_to_png(picture.svg(points + half_a_dot / picture.width), ppi=_DOTS_PER_INCH)


def figure_svg(spec: Mapping[str, Any], layout: PrintLayout | None = None) -> str:
    """The `figure_file` as SVG. Its size is in millimetres, and its `viewBox` in pixels of 2/3 pt."""
    return figure_file(spec, "svg", layout).decode()


def figure_files(
    specs: Mapping[str, Mapping[str, Any]],
    stem: str,
    format: str,
    layout: PrintLayout,
    number: int | None = None,
) -> dict[str, bytes]:
    """The files of an analysis's figures, by names that users' text cannot make a path.

    Args:
        specs: The figures by their titles.
        stem: What each name starts with.
        format: As for `figure_file`.
        layout: For them all. Titles and ranges of axes are for one figure alone.
        number: Only this figure, counted from 1.
    """
    titles = dict(enumerate(specs, 1))
    choices = [Remedy(f"Only “{title}”", {"figure": place}) for place, title in titles.items()]
    if number is not None:
        if number not in titles:
            message = f"There is no figure {number} among the {counted(len(titles), 'figure')}."
            raise InputError(message, code="no such figure", remedies=choices)
        titles = {number: titles[number]}
    if len(titles) > 1 and layout.chosen().keys() - _OF_ANY_FIGURE:
        message = "These figures have different axes. Choose the one whose titles or ranges are meant."
        raise InputError(message, code="several figures", remedies=choices)
    check_levels((specs[title] for title in titles.values()), layout)
    files = {}
    for place, title in titles.items():
        try:
            files[f"{sql_name(stem)}_{place}_{sql_name(title)}.{format}"] = figure_file(
                specs[title], format, layout
            )
        except InputError as error:
            raise InputError(f"{title}: {error.summary}", code=error.code, remedies=error.remedies) from None
    return files
