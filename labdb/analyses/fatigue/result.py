"""A life analysis as its reader gets it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, p_value, percent, significant, span
from labdb.stats.fatigue.characteristic import CONFIDENCE, SURVIVAL
from labdb.stats.fatigue.likelihood import RatioTest
from labdb.stats.fatigue.model import DesignBasis, LifeModel
from labdb.stats.fatigue.parallel import Misfit, Parallelism
from labdb.stats.fatigue.records import (
    Characteristic,
    FactorTest,
    FatigueLimit,
    FittedGroup,
    Life,
    LifeRatio,
    Strength,
    WalkerFit,
)
from labdb.stats.fatigue.sample import LifeSample, LoadMeasure, rounded
from labdb.stats.groups import group_name
from labdb.stats.records import Coefficient

UNLIMITED = "unlimited"
CONVENTION = f"{percent(SURVIVAL)} survival with {percent(CONFIDENCE)} confidence"
_MISFIT = "not for design: this model does not fit the groups"


@dataclass(frozen=True, repr=False)
class FatigueResult(RowsAnswer):
    """A fitted S-N curve, or the lives at one load.

    log10(cycles) = intercept + slope·log10(load) + scatter·ε, at the first level of every factor.
    With separate slopes, `slope` is None, and each of `groups` has its own. In Stromeyer's curve the load is
    counted from `fatigue_limit`. With Walker's exponent, every load is one at the load ratio `walker.ratio`.
    """

    curve: str
    distribution: str
    load: str | None
    load_measure: LoadMeasure | None
    cycles: str
    factors: tuple[str, ...]
    separate_slopes: bool
    failures: int
    runouts: int
    intercept: float
    slope: float | None
    fixed_slope: bool
    fatigue_limit: float | None
    """If there is one group. `limits` has each group's, with its interval."""
    limits: list[FatigueLimit]
    characteristic_range: float | None
    """If there is one group, and its range is known. `characteristics` has each group's."""
    characteristics: list[Characteristic]
    walker_exponent: float | None
    walker: WalkerFit | None
    equal_slopes: RatioTest | None
    scatter: float
    scatter_standard_error: float
    coefficients: list[Coefficient]
    survival: float
    confidence: float
    alpha: float
    groups: list[FittedGroup]
    lives: list[Life]
    strengths: list[Strength]
    tests: list[FactorTest]
    ratios: list[LifeRatio]
    parallelism: Parallelism = field(repr=False)
    design_curve: DesignBasis = field(repr=False)
    options: FatigueOptions = field(repr=False)

    @property
    def model(self) -> LifeModel:
        return self.parallelism.model

    @property
    def misfit(self) -> Misfit | None:
        return self.parallelism.misfit

    @property
    def sample(self) -> LifeSample:
        return self.model.sample

    @property
    def design_basis(self) -> str:
        return f"{percent(self.survival)} survival with {percent(self.confidence)} confidence"

    @property
    def interval_title(self) -> str:
        return f"{percent(1 - self.alpha)} interval"

    @property
    def at_ratio(self) -> str:
        """` at R = 0.1`, to follow a load that Walker's exponent has converted."""
        return f" at R = {significant(self.walker.ratio, 3)}" if self.walker else ""

    @property
    def load_title(self) -> str:
        return join_header(self.sample.load_name + self.at_ratio, self.sample.load_unit)

    @property
    def characteristic_name(self) -> str:
        """`stress range`, or the load's own name where it gives no range."""
        sample = self.sample
        if self.characteristics[0].measure != "range" or sample.load_measure == "range":
            return sample.load_name + self.at_ratio
        kinds = [kind for kind in ("stress", "strain", "load", "force") if kind in sample.load_name.lower()]
        return " ".join([*kinds[:1], "range"]) + self.at_ratio

    def place_of(self, ratio: LifeRatio) -> str:
        """`at 5 kN with material = DP600`, or nothing for a ratio that holds everywhere."""
        load = f"at {self.sample.load_text(ratio.load)}" if ratio.load else ""
        within = f"with {group_name(ratio.within)}" if ratio.within else ""
        return f"{load} {within}".strip()

    def tables(self) -> list[Section]:
        return [*self.life_sections(), *self.comparison_sections(), self.model_section()]

    def life_sections(self) -> Iterator[Section]:
        name, unit = self.sample.load_name + self.at_ratio, self.sample.load_unit
        if self.limits:
            yield self._limit_section()
        if self.characteristics:
            yield self._characteristic_section()
        lives = [
            {
                **({self.load_title: significant(each.load, 6)} if self.load else {}),
                "Design life": _life(each.design),
                "90 % survive": _life(each.survival_90),
                "Median life": _life(each.median),
                "10 % survive": _life(each.survival_10),
                f"Median’s {self.interval_title}": _life_span(each.median_low, each.median_high),
                "Note": self._note(each),
            }
            for each in self.lives
        ]
        remark = _MISFIT if self.misfit else f"design: {self.design_basis}"
        table = self.by_group(self.lives, lives)
        # A misfit's other quantiles would be read as design values.
        table = table.drop(columns=["90 % survive", "10 % survive"]) if self.misfit else table
        yield Section(f"Lives in {self.sample.life_unit} ({remark})", table)
        strengths = [
            {
                join_header("Life", self.sample.life_unit): significant(each.cycles),
                join_header(f"Design {name}", unit): significant(each.design),
                join_header(f"Median {name}", unit): significant(each.median),
                "Note": "extrapolated" if each.extrapolated else "",
            }
            for each in self.strengths
        ]
        if strengths:
            yield Section(
                f"Loads for a life ({_MISFIT})" if self.misfit else "Loads for a life",
                self.by_group(self.strengths, strengths),
            )

    def _note(self, life: Life) -> str:
        notes = ["extrapolated"] if life.extrapolated else []
        limit = self.model.limit(life.levels) if self.curve == "knee" else None
        if limit and None in (life.survival_90, life.survival_10):
            notes.append("the limit’s scatter is not known")
        if limit and life.load and life.load <= limit.high and math.isfinite(life.median or math.inf):
            notes.append("of those that fail")
        return "; ".join(notes)

    def _limit_section(self) -> Section:
        rows = []
        for each in self.limits:
            of_knee = {
                "Design limit": significant(each.design),
                "Scatter in log10": significant(each.scatter, 3),
                join_header("Knee", self.sample.life_unit): _life(each.knee_cycles),
            }
            rows.append(
                {
                    "Fatigue limit": significant(each.load),
                    self.interval_title: span(each.low, each.high),
                    **(of_knee if self.curve == "knee" else {}),
                    "Note": "extrapolated" if each.extrapolated else "",
                }
            )
        remark = f" (design: {self.design_basis})" if any(each.design for each in self.limits) else ""
        return Section(f"Fatigue limit as {self.load_title}{remark}", self.by_group(self.limits, rows))

    def _characteristic_section(self) -> Section:
        rows = [
            {
                f"Characteristic ({CONVENTION})": significant(each.characteristic),
                f"By the {percent(SURVIVAL)} prediction bound": significant(each.by_prediction),
                "Median": significant(each.median),
                "Note": "extrapolated" if each.extrapolated else "",
            }
            for each in self.characteristics
        ]
        title = join_header(f"Characteristic {self.characteristic_name}", self.sample.load_unit)
        return Section(f"{title} at 2 million cycles", self.by_group(self.characteristics, rows))

    def comparison_sections(self) -> Iterator[Section]:
        if self.misfit == "slopes" or not self.tests:
            return
        at_one_load = f" at equal {self.sample.load_name}" if self.load else ""
        if self.limits:
            at_one_load += ", above the knee"
        tests = [
            (
                each.factor,
                significant(each.chi2, 5),
                str(each.df),
                p_value(each.p),
                p_value(each.p_small_sample),
            )
            for each in self.tests
        ]
        headings = ["Factor", "χ²", "df", "p", "p for small samples"]
        yield Section(f"Likelihood-ratio tests{at_one_load}", pd.DataFrame(tests, columns=headings))
        ratios = [
            {
                "Factor": each.factor,
                "a": each.a,
                "b": each.b,
                **({"Where": place} if (place := self.place_of(each)) else {}),
                "Life of a / life of b": significant(each.ratio, 3),
                self.interval_title: span(each.low, each.high, 3),
            }
            for each in self.ratios
        ]
        if ratios:
            title = "Average ratios" if self.misfit else "Ratios"
            yield Section(f"{title} of lives{at_one_load}", pd.DataFrame(ratios))

    def model_section(self) -> Section:
        rows = [
            (
                each.term,
                significant(each.coefficient, 7),
                significant(each.standard_error),
                span(each.low, each.high),
            )
            for each in self.coefficients
        ]
        if self.fixed_slope:
            rows.insert(1, ("slope", significant(self.slope, 7), "fixed", ""))
        if self.curve == "stromeyer":
            limit = self.limits[0]
            rows.append(("limit", significant(limit.load, 7), "", span(limit.low, limit.high)))
        if walker := self.walker:
            rows.append(
                ("Walker’s exponent", significant(walker.exponent, 6), "", span(walker.low, walker.high))
            )
        rows.append(("scatter", significant(self.scatter, 6), significant(self.scatter_standard_error), ""))
        headings = ["Term", "Estimate", "Standard error", self.interval_title]
        load = f"{self.load_title} − limit" if self.curve == "stromeyer" else self.load_title
        against = f" against log10({load})" if self.sample.has_slope else ""
        title = (
            f"Model of log10(life in {self.sample.life_unit}){against}, {self.model.fit.distribution.title}"
        )
        return Section(title, pd.DataFrame(rows, columns=headings))


def _life(life: float | None) -> str:
    if life == math.inf:
        return UNLIMITED
    return NO_VALUE if life is None else significant(rounded(life), 3)


def _life_span(low: float | None, high: float | None) -> str:
    if low == math.inf:
        return UNLIMITED
    return NO_VALUE if low is None else f"{_life(low)} to {_life(high)}"
