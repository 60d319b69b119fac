"""A capability as its reader gets it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from labdb.analyses.common.routine.record import Routine
from labdb.analyses.common.specification import AgainstLimits
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import fixed, percent, significant, with_unit
from labdb.stats.quality.process import Scatter

Decision = Literal["capable", "not capable", "undecided", "not stable", "not normal"]

INDICES = {"cp": "Cp", "cpk": "Cpk", "pp": "Pp", "ppk": "Ppk"}
_OBSTACLES = {"not stable": "of an unstable process", "not normal": "of a process with so long a tail"}
SHORT_TERM = {
    "within": "within subgroups",
    "between-within": "between and within subgroups",
    "individuals": "from moving ranges",
}


@dataclass(frozen=True)
class Interval:
    low: float
    high: float

    def __str__(self) -> str:
        return f"{fixed(self.low, 2)} to {fixed(self.high, 2)}"


@dataclass(frozen=True, repr=False, kw_only=True)
class Capability(AgainstLimits):
    """`cp` and `pp` are None with one limit, and `stable` where the results cannot tell."""

    subgroup: str | None
    required: float
    alpha: float
    n: int
    unplaced: int
    """Further results, which lack their subgroup or their place in the order. They count only in `outside`."""
    subgroups: int
    mean: float
    scatter: Scatter
    short_term_sd: float
    overall_sd: float
    cp: float | None
    cpk: float
    pp: float | None
    ppk: float
    intervals: Mapping[str, Interval]
    outside: int
    expected_ppm: float
    """Outside the limits, for a normal distribution with the overall SD."""
    stable: bool | None
    decision: Decision
    routine: Routine = field(repr=False, compare=False)

    @property
    def expected(self) -> str:
        if self.expected_ppm < 1:
            return "less than 1 ppm"
        is_large = self.expected_ppm >= 1000
        return (
            with_unit(self.expected_ppm / 1e4, "%", 2) if is_large else with_unit(self.expected_ppm, "ppm", 2)
        )

    def tables(self) -> list[Section]:
        unit = self.units[self.response]
        sds = {"c": (self.short_term_sd, SHORT_TERM[self.scatter]), "p": (self.overall_sd, "overall")}
        indices = [
            {
                "Index": INDICES[name],
                "Value": fixed(getattr(self, name), 2),
                f"{percent(1 - self.alpha)} interval": str(interval),
                join_header("SD", unit): significant(sds[name[0]][0]),
                "Scatter": sds[name[0]][1],
            }
            for name, interval in self.intervals.items()
        ]
        results = {
            "n": str(self.n),
            join_header("Mean", unit): significant(self.mean, 6),
            "Found outside": str(self.outside),
            "Expected outside": self.expected,
        }
        return [Section("Indices", pd.DataFrame(indices)), Section("Results", pd.DataFrame([results]))]


def verdict(result: Capability) -> str:
    label = result.data.fields[result.response].label
    index = f"if {label} must be {result.specification.words}, Ppk is {result.ppk:.2f}"
    total = result.n + result.unplaced
    count = {0: "none lies", 1: "1 lies", total: "all lie"}.get(result.outside, f"{result.outside} lie")
    found = f"Of {total} results, {count} outside"
    if obstacle := _OBSTACLES.get(result.decision):
        return f"The capability {obstacle} cannot be judged. In these results alone, {index}. {found}."
    against = {
        "capable": "which is above the required {}",
        "not capable": "which is below the required {}",
        "undecided": "so more results must show whether it reaches the required {}",
    }[result.decision].format(significant(result.required))
    if result.decision == "undecided" and result.intervals["ppk"].low >= result.required:
        against = "but that leaves out results which lie outside"
    untested = (
        " Too few subgroups were tested to show that the process is stable." if result.stable is None else ""
    )
    return (
        f"{result.decision.capitalize()}: {index} ({percent(1 - result.alpha)} interval "
        f"{result.intervals['ppk']}), {against}. Cpk is {result.cpk:.2f}. "
        f"{found}, where a normal distribution would have {result.expected}.{untested}"
    )
