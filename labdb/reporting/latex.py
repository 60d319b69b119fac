"""A result's tables as LaTeX, with their numbers rounded for reading and with text that stays text."""

import re
import unicodedata
from collections.abc import Sequence
from textwrap import wrap

import pandas as pd

from labdb.core.cell_numbers import is_numeric
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, exact

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    # After the end of a row, LaTeX would take these as an argument.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "–": "--",
}
# pdfLaTeX has these only in formulas.
_IN_FORMULAS = {
    **{sign: sign for sign in "<>|"},
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "∞": r"\infty",
    "→": r"\to",
    "√": r"\surd",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    **{sign: f"{{}}^{{{digit}}}" for sign, digit in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
    **{sign: f"{{}}_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        sign: "\\" + unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
        for sign in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        sign: "\\" + unicodedata.name(sign).split()[-1].title().replace("Lamda", "Lambda")
        for sign in "ΓΔΘΛΞΠΣΦΨΩ"
    },
    "µ": r"\mu",
}
_SIGNS = str.maketrans(_ESCAPES | {sign: f"${formula}$" for sign, formula in _IN_FORMULAS.items()})
_MOST_ROWS_AFLOAT = 40
_SHORT_HEADING = 8
_WITHIN_THE_LINE = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def latex_tables(sections: Sequence[Section], remark: str = "") -> str:
    """A `table` for each, to be `\\input`. Each caption ends with the `remark`."""
    tables = (_table(part.title, remark, part.body) for part in sections if not isinstance(part.body, str))
    return "% Needs \\usepackage{booktabs,graphicx,longtable}\n\n" + "\n".join(tables)


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    words = "".join(sign for sign in " ".join(text.split()) if sign.isprintable())
    return re.sub(r"-(?=-)", "-\0", words).translate(_SIGNS).replace("\0", "{}")


def _table(title: str, remark: str, frame: pd.DataFrame) -> str:
    rows = [list(map(exact, row)) for row in frame.astype(object).fillna("").to_numpy().tolist()]
    are_numbers = [
        all(is_numeric(row[column]) or row[column] in ("", NO_VALUE) for row in rows)
        for column in range(frame.shape[1])
    ]
    columns = "".join("r" if is_number else "l" for is_number in are_numbers)
    headings = [
        _heading(str(name), [row[at] for row in rows], columns[at]) for at, name in enumerate(frame.columns)
    ]
    head = [r"\toprule", _row(headings), r"\midrule"]
    body = [_row(list(map(_cell, row, are_numbers))) for row in rows]
    words = " ".join(filter(None, [title and f"{title}.", remark]))
    label = "-".join(re.findall("[a-z0-9]+", title.partition(":")[0].lower()))
    caption = rf"\caption{{{escaped(words)}}}" + (rf"\label{{tab:{label}}}" if label else "")
    if len(rows) > _MOST_ROWS_AFLOAT:  # A float cannot break across pages.
        start = [
            r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"{caption} \\",
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
        ]
        end = [r"\end{longtable}", r"\endgroup"]
    else:
        small = r"\centering\small\setlength{\tabcolsep}{4pt}"
        start = [
            r"\begin{table}",
            caption,
            small,
            _WITHIN_THE_LINE,
            rf"\begin{{tabular}}{{{columns}}}",
            *head,
        ]
        end = [r"\end{tabular}}", r"\end{table}"]
    return "\n".join([*start, *body, r"\bottomrule", *end, ""])


def _heading(text: str, cells: Sequence[str], side: str) -> str:
    """On several lines, where it would widen its column."""
    lines = wrap(
        text, max([_SHORT_HEADING, *map(len, cells)]), break_long_words=False, break_on_hyphens=False
    )
    if len(lines) < 2:
        return escaped(text)
    stacked = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _cell(text: str, is_number: bool) -> str:
    return escaped(re.sub(r"(?<!\S)-(?=[0-9])", "−", text) if is_number else text)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
