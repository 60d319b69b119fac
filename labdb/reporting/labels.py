"""Long labels on several lines. None is ever cut, so two that differ never look the same."""

import re
import unicodedata
from collections.abc import Iterable

TYPE_SIZE = 12
"""In pixels. No type is smaller, and in print it is 8 pt."""
TITLE_SIZE = 13
LINE_HEIGHT = TYPE_SIZE + 2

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
# Where a line may end, from the best place to the worst. A unit stays in one piece, and with its number.
_WORDS = re.compile(r"(?:\[[^]]*]|\d (?=(?:%|°C|[mµk]?[mNshgA]|min|[MG]?Pa|Hz)(?!\w))|\S)+\s*")
_PIECES = (_WORDS, re.compile(r"[^\s_/-]*[\s_/-]+|.+"), re.compile("."))
_TWO_SIDES = re.compile(r" (?=[−/] )")


def text_width(text: str, size: float = TYPE_SIZE) -> float:
    """About how many pixels one line takes."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return _WIDTHS.get(letter, 0.72 if letter.isupper() else 0.56)


def wrapped(text: str, width: float, size: float = TYPE_SIZE) -> list[str]:
    """The text as lines of even length, of at most `width` pixels. Only a word longer than that is split."""
    return [line for paragraph in text.split("\n") for line in _wrapped(paragraph, width / size * TYPE_SIZE)]


def longest_word(texts: Iterable[str]) -> float:
    """The width below which `wrapped` would split a word."""
    return max((text_width(word.rstrip()) for text in texts for word in _WORDS.findall(text)), default=0)


def _wrapped(text: str, width: float) -> list[str]:
    if text_width(text) <= width:
        return [text]
    if len(sides := _TWO_SIDES.split(text)) == 2:  # Of a difference or a ratio.
        return [line for side in sides for line in _wrapped(side, width)]
    pieces = _pieces(text, width)
    lines = _filled(pieces, width)
    narrower = (_filled(pieces, share * width) for share in (0.55, 0.7, 0.85))
    return next((each for each in narrower if len(each) == len(lines)), lines)


def _pieces(text: str, width: float, depth: int = 0) -> list[str]:
    if depth == len(_PIECES) or text_width(text.rstrip()) <= width:
        return [text]
    return [piece for part in _PIECES[depth].findall(text) for piece in _pieces(part, width, depth + 1)]


def _filled(pieces: Iterable[str], width: float) -> list[str]:
    lines = [""]
    for piece in pieces:
        if lines[-1] and text_width((lines[-1] + piece).rstrip()) > width:
            lines.append("")
        lines[-1] += piece
    return [line.strip() for line in lines]
