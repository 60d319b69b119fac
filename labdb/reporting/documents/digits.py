"""Give each column of a result's table one number of decimals, so that its numbers line up."""

import math
import re
from collections.abc import Sequence

import pandas as pd

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_VALUE_OR_INTERVAL = re.compile(rf"({_NUMBER})(?: to ({_NUMBER}))?")
_P_VALUE = re.compile(r"p(?: .*)?")
_P_DECIMALS = 4
_MOST_FURTHER_DECIMALS = 2


def evenly_rounded(shown: pd.DataFrame, unrounded: pd.DataFrame) -> pd.DataFrame:
    """A table's texts, rounded anew from the same cells with all their digits."""
    even = shown.copy()
    for at, heading in enumerate(shown.columns):
        texts, full = (list(map(str, frame.iloc[:, at])) for frame in (shown, unrounded))
        # Levels, codes and counts were not rounded.
        if texts != full and (places := _places(str(heading), texts)) is not None:
            even.isetitem(at, [_rounded(*pair, places) for pair in zip(texts, full, strict=True)])
    return even


def _numbers(text: str) -> list[str]:
    found = _VALUE_OR_INTERVAL.fullmatch(text)
    return list(filter(None, found.groups())) if found else []


def _places(heading: str, texts: Sequence[str]) -> int | None:
    """Those of the largest numbers, or enough for two digits of the smallest. None where no number would do."""
    numbers = [each for text in texts for each in _numbers(text) if float(each)]
    if not numbers or any("e" in each for each in numbers):
        return None
    if _P_VALUE.fullmatch(heading):
        return _P_DECIMALS
    sizes = [(math.floor(math.log10(abs(float(each)))), len(each.partition(".")[2])) for each in numbers]
    if len({places for _, places in sizes}) == 1:
        return None
    of_largest, for_smallest = max(sizes)[1], min(1 - min(sizes)[0], max(places for _, places in sizes))
    return max(of_largest, for_smallest) if for_smallest <= of_largest + _MOST_FURTHER_DECIMALS else None


def _rounded(shown: str, full: str, places: int) -> str:
    if not (_numbers(shown) and (numbers := _numbers(full))):
        return shown
    return " to ".join(f"{float(each):z.{places}f}" for each in numbers)
