"""A result's tables as LaTeX, with their numbers rounded for reading and with text that stays text."""

import re
import unicodedata
from collections.abc import Sequence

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


def latex_tables(sections: Sequence[Section], remark: str = "") -> str:
    """A `table` for each, to be `\\input`. Each caption ends with the `remark`."""
    tables = (
        _table(" ".join(filter(None, [part.title and f"{part.title}.", remark])), part.body)
        for part in sections
        if not isinstance(part.body, str)
    )
    return "% Needs \\usepackage{booktabs,longtable}\n\n" + "\n".join(tables)


def escaped(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    words = "".join(sign for sign in " ".join(text.split()) if sign.isprintable())
    return re.sub(r"-(?=-)", "-\0", words).translate(_SIGNS).replace("\0", "{}")


def _table(caption: str, frame: pd.DataFrame) -> str:
    rows = [list(map(exact, row)) for row in frame.astype(object).fillna("").to_numpy().tolist()]
    are_numbers = [
        all(is_numeric(row[column]) or row[column] in ("", NO_VALUE) for row in rows)
        for column in range(frame.shape[1])
    ]
    columns = "".join("r" if is_number else "l" for is_number in are_numbers)
    head = [r"\toprule", _row([escaped(str(name)) for name in frame.columns]), r"\midrule"]
    body = [_row(list(map(_cell, row, are_numbers))) for row in rows]
    title = rf"\caption{{{escaped(caption)}}}"
    if len(rows) > _MOST_ROWS_AFLOAT:  # A float cannot break across pages.
        start = [
            rf"\begin{{longtable}}{{{columns}}}",
            rf"{title} \\",
            *head,
            r"\endfirsthead",
            *head,
            r"\endhead",
        ]
        end = [r"\end{longtable}"]
    else:
        start = [r"\begin{table}", r"\centering", title, rf"\begin{{tabular}}{{{columns}}}", *head]
        end = [r"\end{tabular}", r"\end{table}"]
    return "\n".join([*start, *body, r"\bottomrule", *end, ""])


def _cell(text: str, is_number: bool) -> str:
    return escaped(re.sub(r"(?<!\S)-(?=[0-9])", "−", text) if is_number else text)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
