"""The retentions and lives as their reader gets them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from labdb.analyses.ageing.comparisons import Comparison
from labdb.analyses.ageing.groups import AgedGroup, Curve
from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, coarse, fixed, p_value, percent, significant, with_unit

EXTRAPOLATED = "extrapolated"


@dataclass(frozen=True, repr=False, kw_only=True)
class AgeingResult(RowsAnswer):
    response: str
    time: str
    factors: tuple[str, ...]
    limit: float
    alpha: float
    groups: tuple[AgedGroup, ...]
    comparisons: tuple[Comparison, ...]
    rows_of: tuple["pd.Index[int]", ...] = field(repr=False, compare=False)
    """Each group's rows in `data`, with its control's."""

    @property
    def confidence(self) -> str:
        return percent(1 - self.alpha)

    def duration(self, time: float | None, digits: int = 3) -> str:
        """To so many digits, of a whole number too: an estimate of 1234 h is not known to the hour."""
        return with_unit(time and coarse(time, digits), self.units[self.time], digits)

    def tested(self, time: float) -> str:
        return self.duration(time, 6)

    def interval_of_time(self, group: AgedGroup) -> str:
        if group.time_low is None:
            return NO_VALUE
        low = self.duration(group.time_low)
        if group.time_high is None:
            words, end = f"{low} or more" if group.time_low else "unbounded", group.time_low
        else:
            words, end = f"{low.split()[0]} to {self.duration(group.time_high)}", group.time_high
        return f"{words}, {EXTRAPOLATED}" if end > group.last.time else words

    def tables(self) -> list[Section]:
        return [Section("Retention", self._retention()), *self._further()]

    def _further(self) -> Iterator[Section]:
        if any(group.curve for group in self.groups):
            yield Section(f"Time to a retention of {percent(self.limit)}", self._lives())
        if any(group.predictions for group in self.groups):
            yield Section("Predictions", self._predictions())
        if self.comparisons:
            yield Section("Differences in retention", self._comparisons())

    def _retention(self) -> pd.DataFrame:
        pairs = [(group, each) for group in self.groups for each in group.retention]
        rows = (
            {
                join_header("Time", self.units[self.time]): significant(each.time, 6),
                "n": str(each.n),
                join_header("Mean", self.units[self.response]): significant(each.mean),
                "Retention [%]": points(each.ratio),
                f"{self.confidence} interval": span_of_points(each.low, each.high)
                if each.time
                else ("shared control" if group.shares_control else "control"),
            }
            for group, each in pairs
        )
        return self.by_group((group for group, _ in pairs), rows)

    def _lives(self) -> pd.DataFrame:
        rows = (
            {
                "Time": self._life(group),
                f"{self.confidence} interval": self.interval_of_time(group),
                f"Plateau, {EXTRAPOLATED} [%]": _plateau(group.curve) if group.curve else NO_VALUE,
            }
            for group in self.groups
        )
        return self.by_group(self.groups, rows)

    def _life(self, group: AgedGroup) -> str:
        if group.time_to_limit is None:
            return "cannot be placed" if group.reached else f"not within {self.tested(group.last.time)}"
        time = self.duration(group.time_to_limit)
        return f"{time}, {EXTRAPOLATED}" if group.extrapolated else time

    def _predictions(self) -> pd.DataFrame:
        pairs = [(group, each) for group in self.groups for each in group.predictions]
        rows = (
            {
                join_header("Time", self.units[self.time]): significant(each.time, 6),
                "Retention [%]": points(each.ratio),
                f"{self.confidence} interval": span_of_points(each.low, each.high),
                "Basis": EXTRAPOLATED if each.extrapolated else "within the test",
            }
            for _, each in pairs
        )
        return self.by_group((group for group, _ in pairs), rows)

    def _comparisons(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "Keeps more": self.name(each.first),
                "Than": self.name(each.second),
                join_header("Time", self.units[self.time]): significant(each.time, 6),
                "Percentage points": points(each.difference),
                f"Joint {self.confidence} interval": span_of_points(each.low, each.high),
                "p": p_value(each.p),
            }
            for each in self.comparisons
        )


def _plateau(curve: Curve) -> str:
    """It has an estimate only where the tests show that the decay levels off."""
    if curve.plateau_low > 0:
        return f"{points(curve.plateau)} ({span_of_points(curve.plateau_low, curve.plateau_high)})"
    return "not known" if curve.plateau_high >= 1 else f"at most {points(curve.plateau_high)}"


def points(share: float) -> str:
    return fixed(100 * share, 1)


def span_of_points(low: float | None, high: float | None) -> str:
    return NO_VALUE if low is None or high is None else f"{points(low)} to {points(high)}"
