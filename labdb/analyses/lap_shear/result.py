"""Groups of lap joints as their reader gets them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.catalogue.failure_modes import MODES
from labdb.core.fields import Field
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, counted, fixed, significant, with_unit
from labdb.methods.failure_modes import ORDER

MAIN_QUANTITIES = ("failure_load_n", "shear_strength_mpa", "stiffness_n_mm", "energy_to_break_j")


@dataclass(frozen=True)
class Scatter:
    n: int
    mean: float
    sd: float
    min: float
    max: float

    def __str__(self) -> str:
        return significant(self.mean) + (f" ± {significant(self.sd, 3)}" if self.n > 1 else "")


@dataclass(frozen=True)
class JointGroup:
    name: str
    n: int
    values: Mapping[str, Scatter]
    failure_modes: Mapping[str, float]
    """The mean share of each, in per cent, among the tests whose mode is recorded."""
    with_failure_mode: int


@dataclass(frozen=True, repr=False, kw_only=True)
class LapShearResult(RowsAnswer):
    factors: tuple[str, ...]
    groups: tuple[JointGroup, ...]
    tests: pd.DataFrame = field(repr=False)
    """A row for each, with `specimen`, `group` and each quantity of `data`, under the table's own index."""

    @property
    def main_fields(self) -> list[Field]:
        return [self.data.fields[name] for name in MAIN_QUANTITIES if name in self.data.fields]

    def group_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"group": group.name, "n": str(group.n)}
            | {each.header: _cell(group, each.name) for each in self.main_fields}
            for group in self.groups
        )

    def mode_table(self) -> pd.DataFrame:
        """A row for each group and mode."""
        rows = [
            (group.name, f"{mode}: {MODES[mode]}" if mode in MODES else mode, share, ORDER.index(mode))
            for group in self.groups
            for mode, share in group.failure_modes.items()
        ]
        return pd.DataFrame(rows, columns=["group", "mode", "share", "order"])

    def tables(self) -> list[Section]:
        sections = [Section("Mean ± standard deviation", self.group_table())]
        if len(modes := self.mode_table()):
            shares = modes.assign(share=[f"{fixed(each, 0)} %" for each in modes["share"]]).drop(
                columns="order"
            )
            sections.append(Section("Failure modes", shares))
        return sections


def _cell(group: JointGroup, name: str) -> str:
    if name not in group.values:
        return NO_VALUE
    scatter = group.values[name]
    return f"{scatter} (n = {scatter.n})" if scatter.n < group.n else str(scatter)


def finding(groups: Sequence[JointGroup], quantity: Field) -> str:
    """The mean of the one group, or those of the weakest and the strongest."""
    means = {group.name: group.values[quantity.name] for group in groups if quantity.name in group.values}
    low, high = (extreme(means, key=lambda name: means[name].mean) for extreme in (min, max))
    if len(means) > 1:
        ends = " to ".join(f"{with_unit(means[name].mean, quantity.unit)} ({name})" for name in (low, high))
        return f"Among {len(means)} groups, the mean {quantity.label} runs from {ends}."
    tests = counted(means[low].n, "test") + (f" ({low})" if len(groups) > 1 else "")
    scatter = f", with an SD of {with_unit(means[low].sd, quantity.unit, 3)}" if means[low].n > 1 else ""
    return f"The mean {quantity.label} of {tests} is {with_unit(means[low].mean, quantity.unit)}{scatter}."
