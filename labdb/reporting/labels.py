"""Long labels on several lines. None is ever cut, so two that differ never look the same."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

TYPE_SIZE = 12
"""In pixels. No type is smaller, and in print it is 8 pt."""

# Widths in Arial and its likes, as shares of the type's size. Other small letters and digits have 0.556.
_WIDTHS = {
    **dict.fromkeys("ijl'’|", 0.23),
    **dict.fromkeys(" ftI.,:;/[]!", 0.28),
    **dict.fromkeys("r()-²³*", 0.34),
    **dict.fromkeys("cksvxyzJ", 0.5),
    **dict.fromkeys("+−=<>×±", 0.59),
    **dict.fromkeys("mMW%@—…", 0.9),
    "w": 0.73,
}
_WORDS = re.compile(r"[^\s_/-]*[_/-]+\s*|\S+\s*")


def text_width(text: str, size: float = TYPE_SIZE) -> float:
    """About how many pixels one line takes."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return _WIDTHS.get(letter, 0.72 if letter.isupper() else 0.56)


def wrapped(text: str, width: float, size: float = TYPE_SIZE) -> list[str]:
    """The text as lines of at most `width` pixels. A word is split only if it is longer than a line."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in _WORDS.findall(paragraph):
            is_too_long = text_width(word.rstrip(), size) > width
            for piece in word if is_too_long else [word]:
                if lines[-1] and text_width((lines[-1] + piece).rstrip(), size) > width:
                    lines.append("")
                lines[-1] += piece
    return [line.strip() for line in lines]


def longest_word(texts: Iterable[str]) -> float:
    """The width below which `wrapped` would split a word."""
    return max((text_width(word.rstrip()) for text in texts for word in _WORDS.findall(text)), default=0)


def label_expression(lines: Mapping[str, Sequence[str]]) -> str:
    """A `labelExpr` that shows each level as its lines. Levels are quoted as JSON, so they stay text."""
    levels, labels = json.dumps(list(lines)), json.dumps([list(each) for each in lines.values()])
    return f"{labels}[indexof({levels}, '' + datum.value)] || datum.value"


def whole_labels(levels: Iterable[str], width: float = 220) -> dict[str, object]:
    """Properties of an axis, legend or header that wrap its labels.

    Example:
        `alt.Y("group:N").axis(title=None, **whole_labels(levels))`
    """
    lines = {level: wrapped(level, width) for level in levels}
    return {"labelExpr": label_expression(lines), "labelLimit": 0}
