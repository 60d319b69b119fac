"""What all results share: one JSON form, and one layout for a terminal, a notebook and a page."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date
from decimal import Decimal
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from labdb.core.cell_numbers import with_numbers
from labdb.core.checks import SIMULATED, Check
from labdb.core.remedies import Remedy, Spelling, in_python, remedy_lines
from labdb.core.wording import every_digit


@dataclass(frozen=True)
class Section:
    """A titled part of a result. Text is plain, never markup; a table's cells are formatted already."""

    title: str
    body: str | pd.DataFrame
    checks: tuple[Check, ...] = ()
    """Those that the body lists, whose remedies each front end spells in its own way."""
    unrounded: pd.DataFrame | None = field(default=None, compare=False, kw_only=True)
    """A table's cells with every digit, where `Result.table_set` has added them."""
    whole: "Section | None" = field(default=None, compare=False, kw_only=True)
    """The table with all its rows, where this one is cut short for reading."""

    def cut_short(self, most: int) -> "Section":
        """A table's first rows. Its files and DataFrames still have them all."""
        if isinstance(self.body, str) or len(self.body) <= most:
            return self
        title = f"{self.title} (the first {most} of {len(self.body)})"
        return Section(title, self.body.head(most), whole=self)

    def spelled(self, spell: Spelling) -> str | pd.DataFrame:
        return _check_lines(self.checks, spell) if self.checks else self.body


@dataclass(frozen=True)
class TableSet:
    """A result's sections on their way into a file or into DataFrames."""

    sections: Sequence[Section]
    texts: frozenset[str] = frozenset()
    """The words in the result, among them users' levels and codes, which must not be taken for numbers."""
    remark: str = ""
    """What a reader of any one table must know, such as the filter."""

    @property
    def whole(self) -> list[Section]:
        """The sections, with no table cut short."""
        return [part.whole or part for part in self.sections]

    def frames(self) -> dict[str, pd.DataFrame]:
        """Each table with numbers for cells, by its title. One that has none takes the title before it."""
        frames: dict[str, pd.DataFrame] = {}
        title = "Table"
        for part in self.whole:
            title = part.title or title
            if not isinstance(part.body, str):
                unrounded = part.body if part.unrounded is None else part.unrounded
                name = f"{title} ({len(frames) + 1})" if title in frames else title
                frames[name] = with_numbers(part.body, unrounded, self.texts)
        return frames

    def only(self, table: pd.DataFrame, title: str) -> "TableSet | None":
        """This set with one of its tables and no other. None if it does not have that one."""
        words = [part for part in self.sections if part.title == "Verdict"]
        for part in self.sections:
            if not isinstance(part.body, str) and part.body.equals(table):
                return replace(self, sections=[replace(part, title=part.title or title), *words])
        return None


def checks_section(checks: Iterable[Check]) -> Section:
    checks = tuple(checks)
    return Section("Checks", _check_lines(checks, lambda _: ""), checks)


def _check_lines(checks: Iterable[Check], spell: Spelling) -> str:
    lines = []
    for check in checks:
        lines.append(f"{check.name} ({check.status.replace('_', ' ')}): {check.message}")
        lines += remedy_lines(check.remedies, spell)
    return "\n".join(lines)


def notes_section(lines: Iterable[str]) -> list[Section]:
    """None if there is nothing to note."""
    text = "\n".join(lines)
    return [Section("Notes", text)] if text else []


class Result(ABC):
    """Subclasses are `@dataclass(frozen=True, repr=False)`. Fields with `repr=False` stay out of JSON."""

    @abstractmethod
    def sections(self) -> list[Section]: ...

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: full precision, and None for what is undefined."""
        return _public_fields(self)

    def to_frames(self) -> dict[str, pd.DataFrame]:
        """Its tables by title, with unrounded numbers for cells. An interval has a column for each end."""
        return self.table_set().frames()

    def table_set(self) -> TableSet:
        # In this order, any text that a result caches is that for reading.
        shown = self.sections()
        with every_digit():
            unrounded = self.sections()
        sections = list(map(_with_unrounded, shown, unrounded))
        return TableSet(sections, frozenset(_texts_in(self.to_dict())), self.table_remark())

    def table_remark(self) -> str:
        """What must go with a table that is quoted alone."""
        return ""

    def __repr__(self) -> str:
        return "\n\n".join(
            f"{part.title}\n{_as_text(part.spelled(in_python))}".strip() for part in self.sections()
        )

    def _repr_html_(self) -> str:
        return "".join(
            f"<h4>{escape(part.title)}</h4>{_as_html(part.spelled(in_python))}" for part in self.sections()
        )


@dataclass(frozen=True, repr=False, kw_only=True)
class Answer(Result):
    """The result of an analysis."""

    verdict: str
    """The finding in a few sentences, which can be quoted by themselves."""
    checks: tuple[Check, ...]
    filter: str | None = None
    """The conditions that chose its rows, in words."""
    advice: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The passages of the verdict or the tables that speak to the analyst, besides its checks' own."""

    def tables(self) -> list[Section]:
        """What stands between the verdict and the checks."""
        return []

    def sections(self) -> list[Section]:
        checks = [checks_section(self.checks)] if self.checks else []
        return [Section("Verdict", self.verdict), *self.tables(), *checks]

    def table_remark(self) -> str:
        return remark_on(self.filter, self.checks)


def remark_on(filter_words: str | None, checks: Iterable[Check]) -> str:
    """The filter, and whether the data are simulated."""
    mark = next((check.message for check in checks if check.name == SIMULATED.name), "")
    return only_where(filter_words, mark).strip()


def only_where(filter_words: str | None, verdict: str) -> str:
    """A verdict with its filter, so that it can be quoted alone."""
    return f"Only where {filter_words}. {verdict}" if filter_words else verdict


def jsonable(value: Any) -> Any:
    """Plain lists, dicts, text and finite numbers."""
    if isinstance(value, Result | Remedy):
        return value.to_dict()
    if is_dataclass(value):
        return _public_fields(value)
    if isinstance(value, pd.DataFrame):
        return jsonable(value.to_dict("records"))
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [jsonable(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Decimal):
        value = float(value)
    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value.isoformat() if isinstance(value, date) else value


def _public_fields(record: Any) -> dict[str, Any]:
    return {each.name: jsonable(getattr(record, each.name)) for each in fields(record) if each.repr}


def _with_unrounded(shown: Section, unrounded: Section) -> Section:
    """A saved table has its own. One whose rows or columns depend on the rounding stays as it is shown."""
    if isinstance(shown.body, str) or isinstance(unrounded.body, str) or shown.unrounded is not None:
        return shown
    if shown.whole and unrounded.whole:
        return replace(shown, whole=_with_unrounded(shown.whole, unrounded.whole))
    return replace(shown, unrounded=unrounded.body) if shown.body.shape == unrounded.body.shape else shown


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)


def _as_text(body: str | pd.DataFrame) -> str:
    return body if isinstance(body, str) else body.to_string(index=False, na_rep="")


def _as_html(body: str | pd.DataFrame) -> str:
    if isinstance(body, str):
        return f'<p style="white-space: pre-line">{escape(body)}</p>'
    return body.to_html(index=False, na_rep="", border=0)
