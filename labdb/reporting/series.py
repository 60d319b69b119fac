"""Series that can be told apart in grey print: by shape, dash or lightness as well as by colour."""

from collections.abc import Sequence
from typing import Any, Literal

import altair as alt

from labdb.reporting.theme import CATEGORY_COLOURS

SHAPES = [
    "circle",
    "square",
    "triangle-up",
    "diamond",
    "triangle-down",
    "cross",
    "triangle-left",
    "triangle-right",
]
DASHES = [[1, 0], [7, 3], [2, 2], [9, 2, 2, 2], [4, 4], [13, 3], [7, 2, 2, 2, 2, 2], [1, 4]]
# From dark to light, in even steps of lightness.
_FILLS = ["#14263F", "#7A2E12", "#1673B1", "#B0598F", "#45BD97", "#EBA92A", "#A6D8F5", "#F8F1B0"]
_SPREAD = {1: [2], 2: [2, 5], 3: [1, 4, 6], 4: [0, 2, 4, 6], 5: [0, 2, 4, 5, 7], 6: [0, 2, 3, 5, 6, 7]}


def fills(count: int) -> list[str]:
    """Colours for bars, boxes and areas, as far apart in lightness as their number allows."""
    return [_FILLS[at] for at in _SPREAD.get(count, range(len(_FILLS)))][:count]


def series(
    field: str, levels: Sequence[str], title: str | None, mark: Literal["point", "line", "fill"] = "point"
) -> dict[str, Any]:
    """The channels that tell up to eight levels apart, with one legend.

    Args:
        field: The column of the chart's data that holds the levels.
        levels: In the order of the legend.
        title: The legend's.
        mark: Points differ in shape, lines in dash, and bars, boxes and areas in lightness.

    Example:
        `chart.mark_line().encode(x, y, **series("group", ["bonded", "riveted"], "joint", "line"))`
    """
    name, domain = f"{field}:N", list(levels)
    colours = fills(len(domain)) if mark == "fill" else CATEGORY_COLOURS
    channels: dict[str, Any] = {"color": alt.Color(name, title=title).scale(domain=domain, range=colours)}
    if mark == "point":
        channels["shape"] = alt.Shape(name, title=title).scale(domain=domain, range=SHAPES)
    if mark == "line":
        channels["strokeDash"] = alt.StrokeDash(name, title=title).scale(domain=domain, range=DASHES)
    return channels
