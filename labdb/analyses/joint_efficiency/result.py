"""Joint efficiencies as their reader gets them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from labdb.core.names import join_header
from labdb.core.result import Answer, Section
from labdb.core.table import Source
from labdb.core.wording import NO_VALUE, fixed, percent, significant


@dataclass(frozen=True)
class Efficiency:
    name: str
    material: str | None
    n: int
    mean: float
    base_n: int
    base_mean: float | None = None
    efficiency_percent: float | None = None
    low_percent: float | None = None
    high_percent: float | None = None
    reason: str | None = None
    """Why the efficiency or its interval is missing."""


@dataclass(frozen=True, repr=False, kw_only=True)
class EfficiencyResult(Answer):
    response: str
    joint: str
    material: str | None
    factors: tuple[str, ...]
    confidence: float
    units: Mapping[str, str | None]
    joints: tuple[Efficiency, ...]
    label: str = field(repr=False)
    source: Source = field(repr=False)

    def table(self) -> pd.DataFrame:
        unit = self.units[self.response]
        return pd.DataFrame(
            {
                "joint": each.name,
                "n": str(each.n),
                join_header("mean", unit): significant(each.mean),
                "base n": str(each.base_n),
                join_header("base mean", unit): significant(each.base_mean),
                "efficiency [%]": significant(each.efficiency_percent, 3),
                f"{percent(self.confidence)} interval": NO_VALUE
                if each.low_percent is None or each.high_percent is None
                else f"{fixed(each.low_percent, 1)} to {fixed(each.high_percent, 1)}",
            }
            for each in self.joints
        )

    def tables(self) -> list[Section]:
        return [Section(f"Joint efficiency by {self.label}", self.table())]


def finding(joints: Sequence[Efficiency], label: str, confidence: float) -> str:
    """The efficiency of the one joint, or those of the weakest and the strongest."""

    def share(joint: Efficiency) -> str:
        about = joint.name
        if joint.low_percent is not None:
            about += f"; {percent(confidence)} interval {joint.low_percent:.1f} to {joint.high_percent:.1f} %"
        return f"{joint.efficiency_percent:.1f} % ({about})"

    known = [each for each in joints if each.efficiency_percent is not None]
    known.sort(key=lambda each: each.efficiency_percent or 0)
    if not known:
        return "No joint could be compared with its base metal."
    span = f"from {share(known[0])} to {share(known[-1])}" if len(known) > 1 else share(known[0])
    return f"As a share of their base metal's {label}, the joints reach {span}."
