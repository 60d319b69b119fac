"""Hardening rates as their reader gets them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from labdb.core.checks import Check
from labdb.core.result import Answer, Section
from labdb.core.table import Source
from labdb.core.wording import counted, fixed, listed, significant
from labdb.methods.tensile.hardening import STAGE_NAMES, HardeningRate


@dataclass(frozen=True)
class Hardening:
    name: str
    series: str | None
    rate: HardeningRate | None
    reason: str | None
    checks: tuple[Check, ...]

    @property
    def label(self) -> str:
        return f"{self.name} ({self.series})" if self.series else self.name


@dataclass(frozen=True, repr=False, kw_only=True)
class HardeningResult(Answer):
    curves: tuple[Hardening, ...]
    source: Source = field(repr=False)

    def stage_table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "curve": each.label,
                "stage": name,
                "σ − σy from [MPa]": fixed(stage.from_mpa, 0),
                "to [MPa]": fixed(stage.to_mpa, 0),
                "θ from [MPa]": significant(stage.first_rate_mpa, 3),
                "θ to [MPa]": significant(stage.last_rate_mpa, 3),
            }
            for each in self.curves
            if each.rate
            for name, stage in zip(STAGE_NAMES, each.rate.stages, strict=False)
        )

    def tables(self) -> list[Section]:
        table = self.stage_table()
        return [] if table.empty else [Section("Stages of hardening", table)]


def finding(curves: Sequence[Hardening]) -> str:
    """Which curves harden in how many stages."""
    by_count: dict[int, list[str]] = {}
    for each in curves:
        if each.rate:
            by_count.setdefault(len(each.rate.stages), []).append(each.name)
    if not by_count:
        return "No curve gives a hardening rate."
    parts = (f"{counted(count, 'stage')} in {listed(by_count[count], most=4)}" for count in sorted(by_count))
    return f"The hardening rate has {'; '.join(parts)}."
