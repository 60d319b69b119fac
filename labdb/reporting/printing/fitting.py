"""Finds the size of plots at which a figure, with its labels and legend, just fills the asked size."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import vl_convert

from labdb.core.errors import InputError
from labdb.core.print_layout import DEFAULT_WIDTH_MM, PrintLayout
from labdb.core.remedies import Remedy
from labdb.core.wording import exact
from labdb.reporting.labels import TYPE_SIZE
from labdb.reporting.log_axis import with_raised_powers
from labdb.reporting.printing.arranging import for_print
from labdb.reporting.printing.guides import NoRoomError
from labdb.reporting.printing.sizes import height_of_plots

LEAST_POINTS = 8
POINTS_PER_MM = 72 / 25.4
PIXELS_PER_MM = POINTS_PER_MM * TYPE_SIZE / LEAST_POINTS

_WIDER_MM = (60, 85, 120, 150, 180, 240, 300, 400)
_TALLER_MM = (40, 60, 80, 110, 150, 200, 280, 400, 600)
_PAGE_HEIGHT_MM = 280
_USUAL_MARGINS = 62
_MOST_DRAWINGS = 7
# In pixels. So little blank space is not worth drawing the figure again.
_SLACK = 9
_PARTS = re.compile(r'<svg [^>]*viewBox="0 0 ([\d.]+) ([\d.]+)"[^>]*>(?:<rect [^>]*>)?(.*)</svg>', re.DOTALL)
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Picture:
    """A drawn figure: what an SVG holds, and its size in pixels."""

    body: str
    width: float
    height: float

    def centred_in(self, width: float, height: float) -> "Picture":
        # Whole pixels keep thin lines sharp on a screen.
        left, top = int(width - self.width) // 2, int(height - self.height) // 2
        return Picture(f'<g transform="translate({left},{top})">{self.body}</g>', width, height)

    def svg(self, per_pixel: float, unit: str = "") -> str:
        """With a size of `per_pixel` of the `unit` for each of its pixels."""
        size = f'width="{self.width * per_pixel:.7g}{unit}" height="{self.height * per_pixel:.7g}{unit}"'
        width, height = f"{self.width:.7g}", f"{self.height:.7g}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1" '
            f'{size} viewBox="0 0 {width} {height}"><rect width="{width}" height="{height}" fill="white"/>'
            f"{self.body}</svg>"
        )


def fitted(spec: Mapping[str, Any], layout: PrintLayout) -> Picture:
    """The figure at the layout's size. Without a width it gets the usual one, or a greater one that it needs."""
    try:
        return _fit(spec, layout)
    except NoRoomError as error:
        reason = str(error)
    for other in _roomier(layout):
        try:
            picture = _fit(spec, other)
        except NoRoomError:
            continue
        if layout.width_mm is None and other.height_mm == layout.height_mm:
            return picture
        raise _refusal(layout, reason, other)
    raise _refusal(layout, reason, None)


def _roomier(layout: PrintLayout) -> list[PrintLayout]:
    """Those that change one size come first."""
    widths = [each for each in _WIDER_MM if each > (layout.width_mm or DEFAULT_WIDTH_MM)]
    wider = [replace(layout, width_mm=each) for each in widths]
    if layout.height_mm is None:
        return wider
    heights = [each for each in _TALLER_MM if each > layout.height_mm]
    return [
        *(replace(layout, height_mm=each) for each in heights),
        *wider,
        *(replace(layout, width_mm=each, height_mm=_PAGE_HEIGHT_MM) for each in widths),
    ]


def _size(layout: PrintLayout) -> str:
    width = exact(layout.width_mm or DEFAULT_WIDTH_MM)
    return f"{width} × {exact(layout.height_mm)} mm" if layout.height_mm else f"a width of {width} mm"


def _refusal(layout: PrintLayout, reason: str, roomier: PrintLayout | None) -> InputError:
    message = f"With type of {LEAST_POINTS} pt this figure does not fit in {_size(layout)}, since {reason}."
    if roomier is None:
        return InputError(
            f"{message} Draw fewer levels, or give them shorter labels.", code="figure does not fit"
        )
    sizes = {
        name: size
        for name in ("width_mm", "height_mm")
        if (size := getattr(roomier, name)) != getattr(layout, name)
    }
    return InputError(
        f"{message} It fits in {_size(roomier)}.",
        code="figure does not fit",
        remedies=[Remedy(f"Use {_size(roomier)}", sizes)],
    )


def _fit(spec: Mapping[str, Any], layout: PrintLayout) -> Picture:
    """Only Vega knows how much room the words take, so draw, measure and correct."""
    whole = (layout.width_mm or DEFAULT_WIDTH_MM) * PIXELS_PER_MM
    tall = layout.height_mm and layout.height_mm * PIXELS_PER_MM
    width, stretch = whole - _USUAL_MARGINS, 1.0 if tall else None
    fitting: list[Picture] = []
    figure: dict[str, Any] = {}
    for _ in range(_MOST_DRAWINGS):
        try:
            last, figure = figure, for_print(spec, layout, whole, width, stretch)
        except NoRoomError:
            if fitting:
                break
            raise
        if figure == last:
            break
        picture = _draw(figure)
        spare_width, spare_height = whole - picture.width, tall - picture.height if tall else 0
        if min(spare_width, spare_height) >= 0:
            fitting.append(picture)
            if max(spare_width, spare_height) <= _SLACK:
                break
        if not 0 <= spare_width <= _SLACK:
            width += spare_width - _SLACK / 3
        if stretch and not 0 <= spare_height <= _SLACK:
            stretch *= max(1 + (spare_height - _SLACK / 3) / height_of_plots(figure), 0.01)
    if not fitting:
        raise NoRoomError("its words take more room than that")
    best = max(fitting, key=lambda each: each.width + (each.height if tall else 0))
    return best.centred_in(whole, tall or best.height)


def _draw(figure: Mapping[str, Any]) -> Picture:
    svg = _NOT_IN_XML.sub("�", vl_convert.vegalite_to_svg(dict(figure), allowed_base_urls=[]))
    parts = _PARTS.search(svg)
    assert parts, "Vega gave no SVG"
    return Picture(with_raised_powers(parts[3]), float(parts[1]), float(parts[2]))
