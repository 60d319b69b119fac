"""From bytes to text.

No detector can tell Windows code pages apart in a lab's short files, so labdb does not guess: it asks, once.
"""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from charset_normalizer import from_bytes

from labdb.core.errors import InputError, Problem, quoted
from labdb.core.remedies import Remedy
from labdb.readers.dialect import DETECT, Dialect
from labdb.readers.formats import binary_kind
from labdb.readers.limits import check_size

CODE_PAGES = {"cp1250": "Central European", "cp1251": "Cyrillic", "cp1252": "Western"}
_TWO_BYTE_PAGES = {"gbk": "Chinese", "cp932": "Japanese", "cp949": "Korean"}

_SAMPLE = 1 << 16
_MOST_WORDS = 1000
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_WORD_BEYOND_ASCII = re.compile(r"[A-Za-z]{0,20}[^\x00-\x7f][^\s,;|\"\])]{0,20}")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    """Its name for people, such as `Windows-1250`."""


def decode(data: bytes, file: str, dialect: Dialect = DETECT) -> Decoded:
    """The text of a file, without a byte order mark. A file that is not text is refused."""
    check_size(len(data), file)
    if kind := binary_kind(data):
        raise _not_text(file, kind)
    own = dialect.encoding or lab_code_page(dialect)
    # Text in UTF-16 has zeros. Without them, any even number of bytes would pass for Chinese.
    wide = ["utf_16", "utf_32", "utf_16_le", "utf_16_be"] if b"\0" in data[:_SAMPLE] else []
    unicode = [] if dialect.encoding and not data.startswith(codecs.BOM_UTF8) else ["utf_8"]
    found = from_bytes(
        data,
        cp_isolation=[*unicode, *wide, *([own] if own else CODE_PAGES)],
        threshold=100,
        preemptive_behaviour=False,
        enable_fallback=False,
    )
    texts = ((match.could_be_from_charset, str(match)) for match in found)
    readings = {codecs.lookup(name).name: text for names, text in texts if _is_text(text) for name in names}
    if not readings:
        raise _unreadable(data, file, own or "utf-8")
    encoding = next((name for name in readings if name.startswith("utf")), None) or one_reading(
        readings, file, _in_two_bytes(data)
    )
    if not encoding.startswith("utf") and not dialect.encoding and _is_damaged_utf8(data):
        raise _unreadable(data, file, "utf-8")
    # DOS ends a file with Ctrl-Z, fixed-width exports pad with NUL, and joined files repeat their mark.
    text = readings[encoding].rstrip("\0\x1a").replace("\0", " ").replace("\ufeff", "")
    is_known = encoding.startswith("utf") or own
    return Decoded(text, name_of(encoding) if is_known else "Windows")


def lab_code_page(dialect: Dialect) -> str | None:
    return dialect.code_page or Dialect(code_page=os.environ.get("LABDB_ENCODING") or None).code_page


def one_reading(readings: Mapping[str, str], file: str, further: Iterable[Remedy] = ()) -> str:
    """The code page, if all give one text. Otherwise the lab is asked for its own."""
    if len(set(readings.values())) == 1:
        return next(iter(readings))
    texts = {page: readings[page] for page in CODE_PAGES if page in readings}
    first = next(iter(texts.values()))
    # These pages have a byte for each letter, so a word stands at the same place in all readings.
    spelt = (
        {page: text[word.start() : word.end()] for page, text in texts.items()}
        for word in _WORD_BEYOND_ASCII.finditer(first)
    )
    words = max(islice(spelt, _MOST_WORDS), key=lambda each: len(set(each.values())))
    answers = [
        *(
            Remedy(f"{quoted(word)}: {name_of(page)}, {CODE_PAGES[page]}", {"code_page": page})
            for page, word in words.items()
        ),
        *further,
        Remedy("If none is, give the file's encoding", needs=("encoding",)),
    ]
    message = "The file does not state its encoding. Which spelling is right?"
    remedy = "An import keeps the answer for the whole lab. With no database, LABDB_ENCODING gives it."
    problem = Problem(message, remedy, file, code="unknown code page", answers=tuple(answers))
    raise InputError(f"The letters of {file} can be read in several ways.", [problem], code=problem.code)


def _in_two_bytes(data: bytes) -> Iterator[Remedy]:
    """East Asian encodings that can read all of the file, if it has two bytes beyond ASCII in a row."""
    if not re.search(rb"[\x80-\xff]{2}", data[:_SAMPLE]):
        return
    for encoding, language in _TWO_BYTE_PAGES.items():
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if word := _WORD_BEYOND_ASCII.search(text):
            yield Remedy(f"{quoted(word[0])}: {language}", {"encoding": encoding})


def with_plain_line_ends(text: str) -> str:
    """A program on Windows that writes its own CR LF gets two CRs."""
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def name_of(encoding: str) -> str:
    return re.sub(r"^CP(125.)", r"Windows-\1", encoding.upper())


def _is_text(text: str) -> bool:
    """Digits, separators and line ends are ASCII in any language, and control characters are rare."""
    sample = text[:_SAMPLE].rstrip("\0") or text[:_SAMPLE]
    is_plain = len(sample.encode("ascii", "ignore")) >= len(sample) / 10
    return is_plain and len(_CONTROL_CHARACTER.findall(sample)) <= 1 + len(sample) / 50


def _is_damaged_utf8(data: bytes) -> bool:
    """One bad byte must not turn every `ó` into `Ăł`."""
    text = data[:_SAMPLE].decode(errors="replace")
    return len(re.findall("[\xa0-\u017f\u0400-\u045f]", text)) > text.count("\ufffd")


def _not_text(file: str, kind: str) -> InputError:
    return InputError(f"{file} is {kind}, not a table. Save the data as CSV or XLSX.", code="no text")


def _unreadable(data: bytes, file: str, encoding: str) -> InputError:
    if _is_text(data[:_SAMPLE].decode(encoding, "replace")):
        try:
            data.decode(encoding)
        except UnicodeDecodeError as error:
            row = len((data[: error.start].decode(encoding, "replace") + "?").splitlines())
            message = "The text is damaged or cut off here, or is in another encoding."
            answers = (Remedy("Give its encoding", needs=("encoding",)),)
            problem = Problem(
                message, "Save the file as UTF-8.", file, row, code="wrong encoding", answers=answers
            )
            return InputError(f"{file} cannot be read as {name_of(encoding)}.", [problem])
    return _not_text(file, "a binary file")
