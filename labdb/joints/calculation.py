"""What the calculators' results share."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from labdb.core.checks import Check
from labdb.core.dataset import filter_in_words
from labdb.core.filters import Filter
from labdb.core.result import Answer, Section, only_where
from labdb.core.table import Source, Table
from labdb.core.wording import NO_VALUE, significant, with_unit

Span = tuple[float, float]


@dataclass(frozen=True, repr=False, kw_only=True)
class Calculation(Answer):
    """The result of a calculator, which words its own verdict."""

    verdict: str = field(init=False)
    source: Source | None = field(default=None, repr=False, compare=False)
    """Of its rows, if it has any."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "verdict", only_where(self.filter, self.finding))

    @property
    @abstractmethod
    def finding(self) -> str:
        """The answer in a few sentences."""

    def filtered(self, where: Filter, table: Table) -> Self:
        """This result, naming the table and the filter that chose its rows."""
        return replace(self, filter=filter_in_words(where, table) or None, source=table.source)


def quantities(title: str, *rows: tuple[str, float | Span | None, str | None], digits: int = 4) -> Section:
    """A table from each quantity's name, value and unit."""
    cells = [(name, shown(value, unit, digits)) for name, value, unit in rows]
    return Section(title, pd.DataFrame(cells, columns=["quantity", "value"]))


def shown(value: float | Span | None, unit: str | None = None, digits: int = 4) -> str:
    if isinstance(value, tuple):
        return f"{significant(value[0], digits)} to {with_unit(value[1], unit, digits)}"
    return NO_VALUE if value is None else with_unit(value, unit, digits)


def judged(name: str, holds: bool, message: str, remedy: str = "") -> Check:
    """A check that passes or warns. Its message states the facts either way, and a warning adds the remedy."""
    return Check(name, "pass", message) if holds else Check(name, "warn", f"{message} {remedy}".strip())
