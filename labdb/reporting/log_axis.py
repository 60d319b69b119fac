"""A logarithmic axis with readable ticks."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, TypeVar

import altair as alt

Channel = TypeVar("Channel", alt.X, alt.Y)

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWER = re.compile(">10([⁰¹²³⁴⁵⁶⁷⁸⁹]+)</text>")


def log_axis(channel: Channel, title: str, low: float, high: float) -> Channel:
    """Give the channel a logarithmic scale from `low` to `high`."""
    scaled = channel.scale(type="log", domain=[float(low), float(high)], nice=False)
    return scaled.axis(title=title, **log_ticks(low, high))


def log_ticks(low: float, high: float) -> dict[str, Any]:
    """An axis's properties. Vega's own ticks are too few within a decade, and too many over several."""
    decades, is_large = math.log10(high / low), high > 1e5 and low >= 1
    powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
    labels: dict[str, Any] = {"format": ".4~s" if is_large else ".6~r"}
    if decades < 0.7:
        unit = 10 ** math.floor(math.log10((high - low) / 8))
        step = next(size * unit for size in (1, 2, 5, 10) if high - low <= 9 * size * unit)
        ticks = [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    elif is_large and len(powers) > 1:  # As lives are drawn in a paper.
        ticks = _in_decades(range(1, 10) if decades < 6 else (1,), low, high)
        place = f"indexof({[10**power for power in powers]}, datum.value)"
        names = [f"10{str(power).translate(_RAISED)}" for power in powers]
        labels = {"labelExpr": f"{names}[{place}] || ''", "gridOpacity": {"expr": f"{place} < 0 ? 0 : 1"}}
    else:
        sizes = (1, 1.5, 2, 3, 5, 7) if decades < 1.3 else (1, 2, 5) if decades < 3.5 else (1,)
        ticks = _in_decades(sizes, low, high)
    return {"values": ticks, "tickCount": len(ticks) + 1, **labels}


def with_raised_powers(svg: str) -> str:
    """Set the labels' exponents in plain digits, since the font of a file has few raised ones."""

    def raised(found: re.Match[str]) -> str:
        return f'>10<tspan dy="-4" font-size="9px">{unicodedata.normalize("NFKC", found[1])}</tspan></text>'

    return _POWER.sub(raised, svg)


def _in_decades(sizes: Sequence[float], low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [size * 10.0**power for power in powers for size in sizes if low <= size * 10.0**power <= high]
