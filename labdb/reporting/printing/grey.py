"""Shapes, dashes and lightness for series that a figure tells apart by colour alone."""

from collections.abc import Sequence

from labdb.reporting.printing.axes import POINT_MARKS
from labdb.reporting.printing.plots import Layer, Plot, Scale, editable
from labdb.reporting.series import DASHES, SHAPES, fills

_FILLED_MARKS = ("bar", "rect", "area")


def tell_apart(plot: Plot) -> None:
    """Points get a shape for each colour, lines without points get dashes, and bars differ in lightness."""
    for colour in plot.scales("color"):
        if not (colour.has_levels and colour.is_shown and 1 < len(colour.levels()) <= len(SHAPES)):
            continue
        if not _alike(plot, colour, "shape", "strokeDash"):
            _add_look(plot, colour)
        _show_dashes(plot, colour)


def _show_dashes(plot: Plot, colour: Scale) -> None:
    """A legend shows dashes on a long sample. Beside shapes it leaves them out, as they would fray the shapes."""
    shapes, dashes = (
        [each for each in _alike(plot, colour, channel) if each.is_shown and each.title == colour.title]
        for channel in ("shape", "strokeDash")
    )
    if shapes:
        for definition in (each for scale in dashes for each in scale.definitions):
            definition["legend"] = None
    elif dashes:
        for scale in (colour, *dashes):
            scale.set("legend", symbolType="stroke", symbolSize=500, symbolOpacity=1)


def _alike(plot: Plot, colour: Scale, *channels: str) -> list[Scale]:
    return [each for each in plot.scales(*channels) if each.column == colour.column]


def _add_look(plot: Plot, colour: Scale) -> None:
    layers = [layer for layer, _ in colour.uses]
    points = [layer for layer in layers if layer.mark["type"] in POINT_MARKS and "shape" not in layer.mark]
    lines = [layer for layer in layers if layer.mark["type"] == "line"]
    has_own_colours = colour.get("scale", "range") or colour.get("scale", "scheme")
    if points and not plot.scales("shape"):
        for layer in points:
            if layer.mark["type"] != "point":
                layer.mark.update(type="point", filled=True)
        _repeat(colour, points, "shape", SHAPES)
    # Where some lines are dashed already, dashes mean something else.
    elif lines and not plot.scales("strokeDash") and not any("strokeDash" in layer.mark for layer in lines):
        _repeat(colour, lines, "strokeDash", DASHES)
    elif all(layer.mark["type"] in _FILLED_MARKS for layer in layers) and not has_own_colours:
        colour.set("scale", range=fills(len(colour.levels())))


def _repeat(colour: Scale, layers: Sequence[Layer], channel: str, looks: Sequence[object]) -> None:
    """With the same column, levels and legend as the colour, the two share one legend."""
    levels = colour.levels()
    colour.set("scale", domain=levels)
    for layer in layers:
        scale = {"domain": levels, "range": looks[: len(levels)]}
        layer.encoding[channel] = editable(layer.encoding["color"]) | {"scale": scale}
