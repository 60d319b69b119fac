"""A line with a knee: finite lives on a line, and below it a fatigue limit that scatters between specimens."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labdb.core.arrays import Floats, Mask
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import counted
from labdb.stats.assumptions import CHECK_ALPHA, p_equals
from labdb.stats.fatigue import bounds
from labdb.stats.fatigue.distributions import Distribution
from labdb.stats.fatigue.endurance import Endurance
from labdb.stats.fatigue.likelihood import can_fit, fit, ratio_test
from labdb.stats.fatigue.model import STRAIGHT_LINE, STROMEYER, DesignBasis, Form, LifeModel
from labdb.stats.fatigue.records import FatigueLimit
from labdb.stats.fatigue.sample import LifeSample, is_at
from labdb.stats.groups import Levels, group_name

_FEWEST_FAILURES = 4
_TEST_LOWER = Remedy("Test more specimens near the limit, and for longer")


@dataclass(frozen=True, eq=False)
class Knee:
    """What one group's tests say of its limit."""

    levels: Levels
    endurance: Endurance | None = None
    obstacle: str = ""
    """Why it has none."""
    p: float = 1.0
    """Of the test that a straight line explains its run-outs."""


@dataclass(frozen=True, eq=False)
class KneeModel(LifeModel):
    knees: tuple[Knee, ...]
    alpha: float
    design: tuple[float, float]

    @cached_property
    def line(self) -> LifeModel:
        """The sloping part, as if it went on."""
        return LifeModel(self.form, self.fit)

    @cached_property
    def limits(self) -> list[FatigueLimit]:
        return [self._limit(knee.levels, knee.endurance) for knee in self.knees if knee.endurance]

    def _limit(self, levels: Levels, endurance: Endurance) -> FatigueLimit:
        load, cycles = endurance.load(0.5), None
        if load and self.slope(levels) is not None:
            cycles = float(10 ** self.line.quantile(levels, np.array([load]), 0.5)[0])
        return FatigueLimit(
            levels,
            load,
            low=endurance.bound(0.5, 1 - self.alpha / 2),
            high=endurance.bound(0.5, self.alpha / 2),
            extrapolated=bool(load and math.log10(load) < endurance.log_loads[0] - 1e-9),
            design=endurance.bound(*self.design) or None,
            scatter=endurance.scatter,
            knee_cycles=cycles,
        )

    def _endurance(self, levels: Levels) -> Endurance | None:
        return next(knee.endurance for knee in self.knees if knee.levels == levels)

    def quantile(self, levels: Levels, loads: Floats, survival: float) -> Floats:
        """It is NaN at the loads of which the tests do not tell whether this share endures them."""
        logs = self.line.quantile(levels, loads, survival)
        if not (endurance := self._endurance(levels)):
            return logs
        if limit := endurance.load(survival):
            return np.where(loads < limit * (1 - 1e-9), np.inf, logs)
        low, high = endurance.transition
        logs = np.where(loads < high * (1 - 1e-9), np.nan, logs)
        return np.where(loads <= low * (1 + 1e-9), np.inf, logs) if survival <= 0.5 else logs

    def bound(self, levels: Levels, loads: Floats, survival: float, confidence: float) -> Floats:
        logs, endurance = self.line.bound(levels, loads, survival, confidence), self._endurance(levels)
        return np.where(loads <= endurance.bound(survival, confidence), np.inf, logs) if endurance else logs

    def load_for(self, levels: Levels, life: float, design: DesignBasis) -> float | None:
        on_line, endurance = self.line.load_for(levels, life, design), self._endurance(levels)
        if on_line is None or endurance is None:
            return on_line
        limit = endurance.bound(*design) if design else endurance.load(0.5)
        if limit is None:
            return on_line if on_line >= endurance.transition[1] else None
        return max(on_line, limit)

    def checks(self) -> Iterator[Check]:
        """What the tests leave open of each limit, and whether the failures near it come too early for the line."""
        name, text = "fatigue limit", self.sample.load_text
        for knee in self.knees:
            whose = f" with {group_name(knee.levels)}" if knee.levels else ""
            if knee.endurance is None:
                message = (
                    f"The tests{whose} cannot place a fatigue limit: {knee.obstacle}. Their line has no knee."
                )
                yield Check(name, "warn", message, serious=True, remedies=(_TEST_LOWER,))
            elif knee.endurance.load(0.5) is None:
                low, high = map(text, knee.endurance.transition)
                message = (
                    f"The tests{whose} only bracket the fatigue limit: every specimen ran out up to {low}, "
                    f"and failed from {high}."
                )
                yield Check(
                    name, "warn", message, serious=True, remedies=(Remedy("Test between these loads"),)
                )
            elif knee.endurance.scatter is None:
                message = (
                    f"Only {text(knee.endurance.load(0.5))} has both failures and run-outs{whose}, "
                    "so the limit is put there, and its scatter is not known."
                )
                yield Check(name, "warn", message, remedies=(Remedy("Test just above and below that load"),))
            else:
                yield Check(name, "pass", f"Failures and run-outs{whose} overlap, which places the limit.")
        yield from self._early_failures()

    def _early_failures(self) -> Iterator[Check]:
        sample, name = self.sample, "failures near the limit"
        near = sample.failed & ~sample.on_line
        form = replace(
            self.form, sample=sample.shaped(tests=sample.on_line | near, further=near.astype(np.float64))
        )
        if not near.any() or not (wider := LifeModel.if_possible(form, self.fit.distribution)):
            return
        shift, _, margin = bounds.contrast(wider.fit, np.eye(wider.matrix.shape[1])[-1], CHECK_ALPHA)
        failures = counted(sample.lives.only(near).failures, "failure")
        if shift + margin >= 0:
            message = f"The line leaves out {failures} near the limit, where lives are not shown to fall short of it."
            yield Check(name, "pass", message)
        else:
            message = (
                f"Near the limit, {failures} came earlier than the line gives. "
                "Its lives are too long below the loads at which every specimen failed."
            )
            yield Check(name, "warn", message, serious=True)


def fit_knee(form: Form, distribution: Distribution, alpha: float, design: tuple[float, float]) -> KneeModel:
    """Fit each group's limit to its outcomes, and the line to the tests above the group's highest survivor."""
    LifeModel.of(form, distribution)  # What rules out a line rules out a knee, and has its own refusal.
    sample = form.sample
    knees, on_line = [], np.ones(len(sample.failed), bool)
    for levels, rows in sample.groups:
        knees.append(knee := _knee(sample, levels, rows, distribution, alpha))
        if knee.endurance:
            highest = 10 ** knee.endurance.log_loads[knee.endurance.survivors > 0].max()
            on_line[rows] = sample.loads[rows] > highest * (1 + 1e-9)
    if not any(knee.endurance for knee in knees):
        causes = "; ".join(dict.fromkeys(knee.obstacle for knee in knees))
        message = f"These tests cannot place a fatigue limit: {causes}."
        raise AnalysisError(message, code="no fatigue limit", remedies=[STRAIGHT_LINE, _TEST_LOWER])
    finite = replace(form, sample=sample.shaped(tests=on_line))
    line = LifeModel.if_possible(finite, distribution) if _has_finite_lives(finite.sample) else None
    if line is None:
        raise AnalysisError(
            f"There are too few failures above {sample.load_text(sample.loads[~on_line].max())}, the highest load "
            "with a run-out, to fit the sloping part of the curve. Test at two or more higher loads.",
            code="no finite lives",
            remedies=[STROMEYER, STRAIGHT_LINE],
        )
    return KneeModel(finite, line.fit, tuple(knees), alpha, design)


def runouts_p(sample: LifeSample, distribution: Distribution) -> float:
    """Of the test that a straight line explains each group's run-outs, by Bonferroni's rule."""
    knees = [_knee(sample, levels, rows, distribution, CHECK_ALPHA) for levels, rows in sample.groups]
    return min(min(knee.p for knee in knees) * len(knees), 1)


def _has_finite_lives(sample: LifeSample) -> bool:
    loads = sample.loads[sample.failed_on_line]
    if not all(sample.failed_on_line[rows].any() for _, rows in sample.groups if sample.failed[rows].any()):
        return False
    return not (sample.fits_slope and is_at(loads, loads[0]).all())


def _knee(sample: LifeSample, levels: Levels, rows: Mask, distribution: Distribution, alpha: float) -> Knee:
    """A group has a limit only if its run-outs last longer than a straight line explains."""
    loads, lives = sample.loads[rows], sample.lives.only(rows)
    matrix = np.column_stack([np.ones(len(loads)), np.log10(loads)])
    if lives.failed.all():
        return Knee(levels, obstacle="no specimen ran out")
    if lives.failures < _FEWEST_FAILURES or not can_fit(matrix, lives):
        return Knee(levels, obstacle=f"it takes {_FEWEST_FAILURES} failures, at two or more loads")
    through_failures = fit(matrix[lives.failed], lives.only(lives.failed), distribution)
    # A test that was stopped while its specimen might still have failed on the line says nothing of a limit.
    is_due = lives.log_life < bounds.quantile(through_failures, matrix, 0.1)
    stopped_early = ~lives.failed & is_due & (lives.log_life < lives.log_life[lives.failed].max())
    endurance = Endurance.of(loads[~stopped_early], lives.only(~stopped_early))
    if endurance is None:
        return Knee(levels, obstacle="the run-outs were stopped early, or are not at the lower loads")
    finite = lives.failed | stopped_early
    sloping = fit(matrix[finite], lives.only(finite), distribution)
    with_limit = replace(sloping, log_likelihood=sloping.log_likelihood + endurance.log_likelihood, further=1)
    p = ratio_test(fit(matrix, lives, distribution), with_limit).p_small_sample
    if p >= CHECK_ALPHA:
        return Knee(levels, obstacle=f"a straight line explains the run-outs as well ({p_equals(p)})", p=p)
    if not endurance.bound(0.5, 1 - alpha / 2) or math.isinf(endurance.bound(0.5, alpha / 2)):
        highest = sample.load_text(loads[~finite].max())
        obstacle = (
            f"the share of failures does not rise clearly with the load, as a specimen ran out at {highest}"
        )
        return Knee(levels, obstacle=obstacle, p=p)
    return Knee(levels, endurance, p=p)
