"""A control chart as its reader gets it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import counted, fixed, listed
from labdb.stats.quality.chart import BEYOND, RUN, SPREAD
from labdb.stats.quality.process import Scatter, Spread

SPREADS = {"range": "Range", "sd": "SD", "moving range": "Moving range"}
_MOST_LISTED = 50
_SOURCES = {
    "within": "the scatter within subgroups",
    "between-within": "the scatter between subgroups as well as within them",
    "individuals": "the moving ranges",
}


@dataclass(frozen=True)
class Signal:
    subgroup: str
    rule: str
    """`beyond limits`, `run` or `spread`."""


@dataclass(frozen=True, repr=False, kw_only=True)
class ControlChart(RowsAnswer):
    """The limits are those for `subgroup_size`, the commonest size. `points` has each subgroup's own."""

    response: str
    subgroup: str | None
    order: str | None
    n: int
    baseline: int
    scatter: Scatter
    spread: Spread
    sigmas: float
    run_length: int
    centre: float
    lower_limit: float
    upper_limit: float
    subgroup_size: int
    sd: float
    within_sd: float | None
    between_sd: float | None
    p_between: float | None
    signals: tuple[Signal, ...]
    points: pd.DataFrame = field(compare=False)
    noun: str = field(repr=False)

    @property
    def is_of_means(self) -> bool:
        return self.n > len(self.points)

    def shown(self, value: float) -> str:
        """With the decimals that tell a point from a limit, however large the values are."""
        decimals = max(2 - math.floor(math.log10(self.upper_limit - self.centre)), 0)
        return "" if math.isnan(value) else fixed(value, decimals)

    def findings(self, signals: Sequence[Signal]) -> pd.DataFrame:
        """The point of each signal, with its `rule` and its `finding` in words."""
        found = pd.DataFrame(map(vars, signals), dtype="str").merge(self.points, on="subgroup")
        is_high = (found["mean"] > self.centre).where(
            found["rule"] != SPREAD, found["spread"] > found["spread_centre"]
        )
        return found.assign(
            finding=[_finding(*each, self.run_length) for each in zip(found["rule"], is_high, strict=True)]
        )

    def in_words(self, signals: Sequence[Signal]) -> str:
        """`below the lower limit at batch B3 and B7 to B9`."""
        by_finding = self.findings(signals).groupby("finding", sort=False)["subgroup"]
        return "; ".join(f"{what} at {self.noun} {_stretches(self, names)}" for what, names in by_finding)

    def tables(self) -> list[Section]:
        usual = self.points[self.points["n"] == self.subgroup_size].iloc[0]
        unit = self.units[self.response]
        level = join_header("Mean" if self.is_of_means else "Result", unit)
        spread = join_header(SPREADS[self.spread], unit)
        lines = {
            level: (self.lower_limit, self.centre, self.upper_limit),
            spread: tuple(usual[f"spread_{line}"] for line in ("lower_limit", "centre", "upper_limit")),
        }
        limits = pd.DataFrame(
            [(name, *map(self.shown, values)) for name, values in lines.items()],
            columns=["Chart", "Lower limit", "Centre", "Upper limit"],
        )
        sections = [
            Section(f"Limits for subgroups of {self.subgroup_size}" if self.is_of_means else "Limits", limits)
        ]
        if self.signals:
            each_point = self.findings(self.signals).groupby("subgroup", sort=False, as_index=False)
            found = each_point.agg({"finding": "; ".join, "mean": "first", "spread": "first"})
            cells = {
                self.noun[:1].upper() + self.noun[1:]: found["subgroup"],
                "Signal": found["finding"],
                level: found["mean"].map(self.shown),
                spread: found["spread"].map(self.shown),
            }
            whole = Section("Signals", table := pd.DataFrame(cells))
            last = Section(f"The last {_MOST_LISTED} signals", table.tail(_MOST_LISTED), whole=whole)
            sections.append(last if len(table) > _MOST_LISTED else whole)
        return sections


def _finding(rule: str, is_high: bool, run_length: int) -> str:
    high, low = {
        BEYOND: ("above the upper limit", "below the lower limit"),
        RUN: (f"{run_length} in a row above the centre", f"{run_length} in a row below the centre"),
        SPREAD: ("more scatter than usual", "less scatter than usual"),
    }[rule]
    return high if is_high else low


def _stretches(chart: ControlChart, names: "pd.Series[str]") -> str:
    """`B3 and B7 to B9`."""
    labels = chart.points["subgroup"]
    is_named = labels.isin(names)
    stretches = labels[is_named].groupby((~is_named).cumsum()).agg(["first", "last", "size"])
    words: list[str] = []
    for first, last, size in stretches.itertuples(index=False):
        words += [f"{first} to {last}"] if size > 2 else dict.fromkeys([first, last])
    return listed(words, most=4)


def verdict(chart: ControlChart) -> str:
    label, count = chart.data.fields[chart.response].label, len(chart.points)
    noun = "subgroup" if chart.is_of_means else "result"
    if chart.signals:
        finding = f"The chart of {label} signals: {chart.in_words(chart.signals)}."
        if (last := chart.points["subgroup"].iloc[-1]) != chart.signals[-1].subgroup:
            finding += f" The latest, {chart.noun} {last}, gives no signal."
    else:
        finding = f"In control: the chart of {label} gives no signal in {counted(count, noun)}."
    baseline = f"all {count}" if chart.baseline == count else f"the first {chart.baseline} of {count}"
    size = f" for subgroups of {chart.subgroup_size}" if chart.points["n"].nunique() > 1 else ""
    limits = f"{chart.shown(chart.lower_limit)} to {chart.shown(chart.upper_limit)} {chart.units[chart.response] or ''}"
    return (
        f"{finding} The limits{size}, {limits.strip()}, come from {baseline} {noun}s, "
        f"by {_SOURCES[chart.scatter]}."
    )
