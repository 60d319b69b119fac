"""Each plot's share of a figure's size, with panels in as many columns as fit."""

import math
from collections.abc import Sequence
from typing import Any

from labdb.reporting.printing.guides import Guides, NoRoomError, has_legend_beside, thin_ticks, wrap_title
from labdb.reporting.printing.plots import CONCATS, Plot, Spec, editable, parts_of, plots_of
from labdb.reporting.theme import HEIGHT

# All in pixels, of which 4.25 make a millimetre.
_LEAST_WIDTH, _LEAST_HEIGHT = 75, 50
_LEAST_PANEL, _LEAST_CELL = 120, 85
_SPACING, _AXIS = 14, 55
_LEAST_WITH_LEGEND_BESIDE = 560
_TALLEST_DRAWING = 420
# A page counts these into a figure's height: its x axis, legend and notes.
_AROUND_A_PLOT = 80


def give_sizes(guides: Guides, whole: float, width: float, stretch: float | None) -> None:
    """Size every plot, and word its guides to suit.

    Args:
        guides: Of the figure, which is changed in place.
        whole: The width of the file.
        width: What is left of that for the plots, side by side.
        stretch: Multiplies each plot's usual height. It is None where the file's height is free.
    """
    figure = guides.figure
    is_to_scale = figure.pop("autosize", None) == "pad" and all(
        _is_number(figure.get(each)) for each in ("width", "height")
    )
    shape = _shape(plots_of(figure)[0]) if is_to_scale else None
    _share(figure, width, whole, plots_of(figure))
    plots = plots_of(figure)
    for plot in plots:
        if shape:
            height = min(shape * width, _TALLEST_DRAWING) * (stretch or 1)
            plot.spec["width"] = min(width, height / shape)
            plot.spec["height"] = shape * plot.spec["width"]
        else:
            plot.spec["height"] = _height(plot, guides, whole, stretch, is_alone=plot.spec is figure)
        _word_axes(plot, guides, width)
    if whole >= _LEAST_WITH_LEGEND_BESIDE and has_legend_beside(plots):
        for plot in plots:
            guides.legends_beside(plot, plot.spec["height"])
    else:
        guides.legends_below(plots, whole - 2 * _SPACING, figure.get("width", width))


def height_of_plots(figure: Spec) -> float:
    """The height that a sized figure's plots take, one above the other."""
    return _height_of(figure, plots_of(figure))


def _height_of(spec: Spec, plots: Sequence[Plot]) -> float:
    if "facet" in spec:
        counts = _panel_counts(spec, plots)
        rows = math.ceil(counts["facet"] / spec["columns"]) if "facet" in counts else counts.get("row", 1)
        return rows * _height_of(spec["spec"], plots)
    if parts := parts_of(spec):
        return sum(_height_of(part, plots) for part in parts[:: spec.get("columns", 1)])
    return float(spec["height"])


def _panel_counts(facet: Spec, plots: Sequence[Plot]) -> dict[str, int]:
    panels = next(plot.panels for plot in plots if plot.facet is facet)
    return {scale.channel: max(len(scale.levels()), 1) for scale in panels}


def _is_number(size: object) -> bool:
    return isinstance(size, int | float)


def _shape(plot: Plot) -> float:
    """Height over width, of a drawing to scale."""
    x, y = (scale.get("scale", "domain") for scale in plot.scales("x", "y"))
    return float((y[1] - y[0]) / (x[1] - x[0]) if x and y else plot.spec["height"] / plot.spec["width"])


def _share(spec: Spec, width: float, whole: float, plots: Sequence[Plot]) -> None:
    if "facet" in spec:
        _share_among_panels(spec, width, whole, plots)
    elif "vconcat" in spec:
        for part in spec["vconcat"]:
            _share(part, width, whole, plots)
    elif parts_of(spec):
        _share_among_parts(spec, width, whole, plots)
    elif width < _LEAST_WIDTH:
        raise NoRoomError("its labels leave no room for the plot")
    else:
        spec["width"] = math.floor(width)


def _column_count(wanted: int, room: float, least: float) -> int:
    """As many as fit, in rows that are evenly filled."""
    most = min(max(int((room + _SPACING) // (least + _SPACING)), 1), wanted)
    return math.ceil(wanted / math.ceil(wanted / most))


def _share_among_panels(spec: Spec, width: float, whole: float, plots: Sequence[Plot]) -> None:
    if list(spec["facet"]) == ["column"]:
        spec["facet"] = spec["facet"]["column"]
    counts = _panel_counts(spec, plots)
    if "facet" in counts or list(counts) == ["column"]:
        (panels,) = counts.values()
        columns = spec["columns"] = _column_count(
            min(spec.get("columns", panels), panels), width, _LEAST_PANEL
        )
    else:
        columns = counts.get("column", 1)
    # A panel's header must not seem to belong to the axis over it.
    spec["spacing"] = {"row": 2 * _SPACING, "column": _SPACING}
    _share(spec["spec"], (width - _SPACING * (columns - 1)) / columns, whole, plots)


def _share_among_parts(spec: Spec, width: float, whole: float, plots: Sequence[Plot]) -> None:
    parts = next(spec.pop(name) for name in CONCATS if name in spec)
    wanted = min(spec.pop("columns", len(parts)), len(parts))
    if wanted > 1 and _hides_y_labels(parts[1]):
        columns = _column_count(wanted, whole - 2 * _AXIS + _SPACING, _LEAST_CELL)
        blocks, gap = _in_blocks(parts, wanted, columns), _SPACING
        spec.pop("align", None)
        spec["vconcat"] = [
            {"concat": cells, "columns": count, "spacing": gap, "align": "each"} for cells, count in blocks
        ]
        parts = [cell for cells, _ in blocks for cell in cells]
    else:
        columns, gap = _column_count(wanted, whole, 2 * _LEAST_PANEL), _SPACING + _AXIS
        spec.update(concat=parts, columns=columns)
    spec["spacing"] = _SPACING
    for part in parts:
        _share(part, (width - gap * (columns - 1)) / columns, whole, plots)


def _y_channels(cell: Spec) -> list[Spec]:
    return [each for plot in plots_of(cell) for scale in plot.scales("y") for each in scale.definitions]


def _hides_y_labels(cell: Spec) -> bool:
    return any((each.get("axis") or {}).get("labels") is False for each in _y_channels(cell))


def _in_blocks(cells: Sequence[Spec], old: int, new: int) -> list[tuple[list[Spec], int]]:
    """A grid whose rows share a y axis, cut into narrower grids. Each gets the axes anew."""
    rows, blocks = [cells[start : start + old] for start in range(0, len(cells), old)], []
    for first in range(0, old, new):
        for row in (each for each in rows if first < len(each)):
            axis: Spec = next((each["axis"] for each in _y_channels(row[0]) if "axis" in each), {})
            for channel in _y_channels(row[first]):
                channel["axis"] = editable(axis)
        blocks.append(([cell for row in rows for cell in row[first : first + new]], min(new, old - first)))
    return blocks


def _height(plot: Plot, guides: Guides, whole: float, stretch: float | None, *, is_alone: bool) -> int:
    """A plot with a row for each level is as tall as its labels need, and any other suits its width."""
    own: Any = plot.spec.get("height")
    ys = plot.scales("y")
    if ys and ys[0].has_levels:
        count = len(ys[0].levels())
        least = count * guides.levels_down(ys[0], min(0.4 * whole, 280))
        if isinstance(own, dict):
            usual = count * own["step"]
        else:
            usual = min((own or 0) - _AROUND_A_PLOT * is_alone, 80 * count)
        usual = max(usual, least, _LEAST_HEIGHT)
        least -= 4 * count
    else:
        own = own if _is_number(own) else HEIGHT
        suiting = min(
            max(0.7 * plot.spec["width"], 190 if is_alone else 160 if plot.facet else 115),
            0.8 * max(own, HEIGHT),
        )
        least, usual = 0, min(suiting, own if ys else own / 2)
    height: float = usual * (stretch or 1)
    if height < max(least, _LEAST_HEIGHT):
        raise NoRoomError("its labels leave no room for the plot")
    return math.floor(height)


def _word_axes(plot: Plot, guides: Guides, room: float) -> None:
    width, height = plot.spec["width"], plot.spec["height"]
    for scale in plot.scales("x"):
        guides.levels_across(scale, width, may_thin=False)
        thin_ticks(scale, width)
        wrap_title(scale, max(width, room * (plot.spec is guides.figure)) + _SPACING)
    for scale in plot.scales("y"):
        thin_ticks(scale, height)
        wrap_title(scale, max(height + _SPACING, 110))
    for scale in plot.panels:
        guides.headers(scale, height if scale.channel == "row" else width)
        wrap_title(scale, room)
