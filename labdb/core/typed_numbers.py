"""Read the numbers that a person types, on a page or on the command line.

A point or a comma is the decimal mark. Nothing else in a box can settle a doubt, as a file's other cells do,
so what has two readings is refused with both. `name` is what a message calls the value: "rivet diameter".
"""

import math
import re
from collections.abc import Sequence
from typing import NoReturn

from labdb.core.errors import InputError, quoted
from labdb.core.wording import exact, listed

Span = tuple[float, float]

_ANY: Span = (-math.inf, math.inf)
_SIGNS = str.maketrans("−–⁻", "---")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_RAISED_POWER = re.compile(r"(?<![0-9.,])10(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)$")
_POWER_OF_TEN = re.compile(r"(?:([-+]?)|(.*[0-9]) ?[x×*·] ?)10\^([-+]?[0-9]+)")
SPACES = " '’\u00a0\u2009\u202f"
"""What groups digits in threes, besides the mark that is not the decimal mark."""
EXPONENT = "(?:[eE][-+]?[0-9]+)?"
OTHER_MARK = {".": ",", ",": "."}
_LEADING_ZERO = re.compile(r"[-+−–]?0[0-9]")
_EITHER_WAY = re.compile(r"^(?:±|\+/?-)\s*")
_LONGEST_NUMBER = 40
_MOST_WORDS_IN_A_NUMBER = 6
_LARGEST_EXACT_INTEGER = 2**53


def is_number(text: str) -> bool:
    """Whether the text is a number by at least one reading."""
    return bool(_readings(text))


def has_leading_zero(text: str) -> bool:
    """Whether digits start as those of a code do, such as the lot 007."""
    return bool(_LEADING_ZERO.match(text.strip()))


def parse_number(text: str, name: str = "value", *, is_count: bool = False) -> float:
    """Read one number, such as `4.2`, `4,2`, `5 400`, `1.234,5`, `−3`, `2e6` or `2×10^6`.

    `1,234` is refused. `1.234` is a decimal, as labdb writes it, except in a count: `120.000` cycles are hardly 120.
    """
    readings = _readings(text)
    if not readings:
        raise InputError(f"The {name} must be a number, such as 4.2 or 4,2, not {quoted(text.strip())}.")
    if len(readings) > 1 and ("," in text or is_count):
        decimal, whole = sorted(readings, key=abs)
        raise InputError(
            f"The {name} {quoted(text.strip())} may mean {exact(decimal)} or {exact(whole)}. "
            f"Write {unmistakable(decimal) if is_count else exact(decimal)} or {exact(whole)}.",
            code="ambiguous number",
        )
    return readings[0]


def is_either_way(text: str) -> bool:
    """Whether it begins with ±, in any of its spellings."""
    return bool(_EITHER_WAY.match(text.strip()))


def size_and_unit(text: str) -> tuple[str, str | None]:
    """Split a margin or an uncertainty into its number and what follows.

    The number is the longest start that is one, so that a power of ten is not taken for the unit.

    >>> size_and_unit("±2e-1 kN"), size_and_unit("0,5")
    (('2e-1 ', 'kN'), ('0,5', None))
    """
    text = _EITHER_WAY.sub("", text)
    end = next((end for end in range(_LONGEST_NUMBER, 0, -1) if is_number(text[:end])), 0)
    return text[:end], text[end:].strip() or None


def parse_share(text: str) -> float:
    """Read a share, which may be in per cent: `0.8` or `80 %`."""
    number, sign, rest = text.partition("%")
    return round(parse_number(number) / 100, 15) if sign and not rest.strip() else parse_number(text)


def parse_whole(text: str, name: str = "value") -> int:
    """Read one whole number."""
    number = parse_number(text, name, is_count=True)
    if not number.is_integer() or abs(number) >= _LARGEST_EXACT_INTEGER:
        raise InputError(
            f"The {name} must be a whole number of at most 15 digits, not {quoted(text.strip())}."
        )
    return int(number)


def parse_numbers(
    text: str, name: str = "value", *, likely: Span = _ANY, is_count: bool = False
) -> list[float]:
    """Read a list of numbers, parted by semicolons, by a comma and a space, or by spaces.

    A space also groups digits. Between semicolons `5 400` is one number. Elsewhere it may be two, and is refused
    unless just one reading lies in the `likely` span.
    """
    numbers = []
    for part in re.split(r";|,\s|,$", text):
        if ";" in text and is_number(part):
            numbers.append(parse_number(part, name, is_count=is_count))
        else:
            numbers += [_listed_number(each, name, is_count) for each in _parted(part, name, likely)]
    return numbers


def refuse_two_lists(text: str, name: str, first: Sequence[float], second: Sequence[float]) -> NoReturn:
    """Refuse a list that can be parted in two ways."""
    one, other = ("; ".join(map(exact, numbers)) for numbers in (first, second))
    raise InputError(
        f"The {name} {quoted(text.strip())} may mean {listed(map(exact, first))}, or {listed(map(exact, second))}. "
        f"Write {quoted(one)} or {quoted(other)}.",
        code="ambiguous number",
    )


def unmistakable(number: float) -> str:
    """Write a number so that its point cannot be taken for a thousands mark: 1.234 as `1.2340`."""
    text = exact(number)
    return f"{text}0" if len(_readings(text)) > 1 else text


def value_with(text: str, mark: str) -> float:
    """The text's value with this decimal mark, or NaN."""
    plain = _RAISED_POWER.sub(lambda found: f"10^{found[1].translate(_SUPERSCRIPTS)}", " ".join(text.split()))
    plain = plain.translate(_SIGNS)
    if power := _POWER_OF_TEN.fullmatch(plain):
        sign, factor, exponent = power.groups()
        plain = f"{factor or sign + '1'}e{exponent}"
    if not re.fullmatch(f"[-+]?(?:{plain_pattern(mark)}|{grouped_pattern(mark)})", plain):
        return math.nan
    value = float(re.sub(f"[{OTHER_MARK[mark]}{SPACES}]", "", plain).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def plain_pattern(mark: str) -> str:
    """A number with no sign and no thousands marks. It suits Python and Arrow, as the next pattern does."""
    return f"(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+){EXPONENT}"


def grouped_pattern(mark: str) -> str:
    """A number with no sign, whose digits are grouped in threes."""
    groups = "|".join(f"(?:[{each}][0-9]{{3}})+" for each in (OTHER_MARK[mark], SPACES))
    return f"[1-9][0-9]{{0,2}}(?:{groups})(?:[{mark}][0-9]+)?"


def _readings(text: str) -> list[float]:
    """The distinct finite values of the text: with a decimal point first, and then with a decimal comma."""
    values = (value_with(text, mark) for mark in OTHER_MARK)
    return list(dict.fromkeys(value for value in values if not math.isnan(value)))


def _listed_number(text: str, name: str, is_count: bool) -> float:
    """Read one number of a list, in which `100,200,300` may be three."""
    pieces = text.split(",")
    has_several_marks = len(pieces) > 1 and len(pieces) + text.count(".") > 2
    if has_several_marks and all(is_number(each) and not has_leading_zero(each) for each in pieces):
        refuse_two_lists(text, name, _values([text]), _values(pieces))
    return parse_number(text, name, is_count=is_count)


def _parted(text: str, name: str, likely: Span) -> list[str]:
    """Cut a text into its numbers, at the spaces that do not group digits."""
    words = text.split()
    ways = _partings(words, likely) or _partings(words, _ANY)
    if not ways:
        raise InputError(
            f"The {name} cannot be {quoted(text.strip())}. Write numbers with a semicolon between two, "
            "as in 4.2; 5."
        )
    if len(ways) > 1:
        refuse_two_lists(text, name, *map(_values, ways))
    return ways[0]


def _partings(words: Sequence[str], span: Span) -> list[list[str]]:
    """The ways to join words into numbers within a span. Of many, only the first and the last are kept."""
    ways_up_to: list[list[list[str]]] = [[[]]]
    for end in range(1, len(words) + 1):
        ways = []
        for start in range(max(end - _MOST_WORDS_IN_A_NUMBER, 0), end):
            number = " ".join(words[start:end])
            is_later_group = start > 0 and re.match("0[0-9]{2}", number)  # The end of `5 000`.
            if not is_later_group and any(span[0] <= value <= span[1] for value in _readings(number)):
                ways += [[*before, number] for before in ways_up_to[start]]
        ways_up_to.append(ways if len(ways) <= 2 else [ways[0], ways[-1]])
    return ways_up_to[-1]


def _values(texts: Sequence[str]) -> list[float]:
    return [_readings(text)[0] for text in texts]
