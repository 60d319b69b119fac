"""The result of an analysis of one set of rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from labdb.core.dataset import Dataset, LeftOut
from labdb.core.result import Answer


@dataclass(frozen=True, repr=False, kw_only=True)
class RowsAnswer(Answer):
    """An answer that keeps its rows, and tells their units and what was left out."""

    data: Dataset = field(repr=False, compare=False)
    units: Mapping[str, str | None] = field(init=False)
    left_out: LeftOut = field(init=False)

    def __post_init__(self) -> None:
        vars(self).update(units=self.data.units, left_out=self.data.left_out)

    def heading(self, *names: str) -> str:
        """Title a column or an axis by these factors, with their units."""
        return ", ".join(self.data.fields[name].header if self.units[name] else name for name in names)

    def headed(self, levels: Mapping[str, str]) -> dict[str, str]:
        """A group's levels under their factors' headings."""
        return {self.heading(name): level for name, level in levels.items()}

    def name(self, levels: Mapping[str, str]) -> str:
        """A group by its levels alone: `ozone, water, 60 °C`."""
        named = (f"{level} {self.units[factor] or ''}".strip() for factor, level in levels.items())
        return ", ".join(named) or "all"

    def by_group(self, groups: Iterable[Any], cells: Iterable[Mapping[str, str]]) -> pd.DataFrame:
        """A table of each group's `levels` and then its cells. A factor may have a cell's heading, such as `n`."""
        levels, numbers = (
            pd.DataFrame([self.headed(each.levels) for each in groups]),
            pd.DataFrame(list(cells)),
        )
        levels = levels.rename(columns=lambda name: f"{name} (factor)" if name in numbers else name)
        return pd.concat([levels, numbers], axis=1)
