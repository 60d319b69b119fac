"""The numbers that a plot draws, as the cells of its table."""

import math
from collections.abc import Sequence
from dataclasses import astuple

from labdb.analyses.plot.groups import PlottedGroup
from labdb.analyses.plot.options import PlotOptions
from labdb.core.names import join_header
from labdb.core.wording import fixed, percent

_OF_A_BOX = ("Low whisker", "First quartile", "Median", "Third quartile", "High whisker")
_DIGITS, _DIGITS_OF_AN_SD = 4, 2


def group_cells(
    groups: Sequence[PlottedGroup], options: PlotOptions, unit: str | None
) -> list[dict[str, str]]:
    """All numbers have the same decimals: enough for the smallest mean, and for a usual SD."""
    means = [abs(group.mean) for group in groups if group.mean]
    sds = sorted(group.sd for group in groups if group.sd)
    decimals = max(
        _decimals(max(min(means), max(means) / 1000), _DIGITS) if means else 0,
        _decimals(sds[len(sds) // 2], _DIGITS_OF_AN_SD) if sds else 0,
    )
    has_runouts = any(group.runouts for group in groups)
    return [
        {
            "n": str(group.n or ""),
            "Run-outs": str(group.runouts) if has_runouts else "",
            **{
                join_header(name, unit): " to ".join(
                    fixed(each, decimals) for each in ends if each is not None
                )
                for name, ends in _numbers(group, options).items()
            },
            "Letters": group.letters or "",
        }
        for group in groups
    ]


def _decimals(size: float, digits: int) -> int:
    return min(max(digits - 1 - math.floor(math.log10(size)), 0), 15)


def _numbers(group: PlottedGroup, options: PlotOptions) -> dict[str, list[float | None]]:
    """Under each heading one number, or an interval's two."""
    if options.style == "box":
        box = astuple(group.box) if group.box else [None] * len(_OF_A_BOX)
        return {name: [value] for name, value in zip(_OF_A_BOX, box, strict=True)}
    numbers = {"Mean": [group.mean], "SD": [group.sd]}
    if options.error_bars == "se":
        numbers["SE"] = [group.sd and group.sd / math.sqrt(group.n or 1)]
    if options.error_bars == "ci":
        numbers[f"{percent(1 - options.alpha)} interval of the mean"] = [group.low, group.high]
    return numbers
