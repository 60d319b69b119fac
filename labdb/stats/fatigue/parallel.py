"""Whether the groups' lines are parallel, and whether the factors' shifts add up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.stats.assumptions import CHECK_ALPHA, p_equals
from labdb.stats.fatigue.forms import GroupLines, Shifts
from labdb.stats.fatigue.likelihood import RatioTest
from labdb.stats.fatigue.model import SEPARATE_SLOPES, LifeModel
from labdb.stats.groups import group_label

Misfit = Literal["slopes", "interactions"]

_INTERACTIONS = Remedy("Fit an intercept for each combination", {"interactions": True})


@dataclass(frozen=True, eq=False)
class Parallelism:
    """A model beside the freer ones. A test is None where the failures do not allow it."""

    model: LifeModel
    own_lines: LifeModel | None = None
    """The model with separate slopes."""
    slopes: RatioTest | None = None
    """Of one slope against separate ones, both with an intercept for each group."""
    interactions: RatioTest | None = None
    """Of shifts that add up against an intercept for each group, both with one slope."""

    @classmethod
    def of(cls, model: LifeModel) -> "Parallelism":
        sample, own_lines, slopes, interactions = model.sample, None, None, None
        lines, distribution = GroupLines(sample, separate_slopes=True), model.fit.distribution
        if len(lines.sloped) > 1:
            own_lines = model if model.has_separate_slopes else LifeModel.if_possible(lines, distribution)
            slopes = own_lines.test_against(lines.with_one_slope()) if own_lines else None
        if isinstance(model.form, Shifts) and len(sample.factors) > 1:
            freer = LifeModel.if_possible(GroupLines(sample, separate_slopes=False), distribution)
            interactions = freer.test_against(model.form.matrix[freer.used[model.used]]) if freer else None
        return cls(model, own_lines, slopes, interactions)

    @property
    def slopes_differ(self) -> bool:
        return _is_shown(self.slopes)

    @property
    def can_separate(self) -> bool:
        """Walker's exponent is worked out from one slope."""
        return self.model.sample.shape.loads is None

    @property
    def misfit(self) -> Misfit | None:
        """What the model leaves out, so that it misplaces the groups' lines."""
        if self.slopes_differ and not self.model.has_separate_slopes:
            return "slopes"
        return "interactions" if _is_shown(self.interactions) else None

    def checks(self) -> Iterator[Check]:
        sample = self.model.sample
        if sample.factors and sample.fits_slope:
            yield self._equal_slopes()
        if isinstance(self.model.form, Shifts) and len(sample.factors) > 1:
            yield self._interactions()

    def _equal_slopes(self) -> Check:
        sample = self.model.sample
        name = f"equal slopes by {listed(sample.factors)}"
        if self.slopes is None or self.own_lines is None:
            message = "Too few groups have failures at several loads to compare their slopes."
            if not self.model.has_separate_slopes:
                message += " The shared slope is an assumption."
            return Check(name, "not_testable", message)
        evidence = p_equals(self.slopes.p_small_sample)
        if self.misfit == "slopes":
            message = (
                f"The slopes differ ({evidence}), so the ratio of lives depends on the load. "
                "A shared slope gives no ratio and no design value."
            )
            remedies = [SEPARATE_SLOPES] if self.can_separate else sample.each_alone(sample.factors[0])
            return Check(name, "warn", message, serious=True, remedies=tuple(remedies))
        if self.slopes_differ:
            return Check(name, "pass", f"The slopes differ ({evidence}), and each group has its own.")
        message = f"Separate slopes fit no better than a shared one ({evidence})."
        form = self.own_lines.form
        if untested := [group_label(levels) for levels, _ in sample.groups if not form.slope_column(levels)]:
            message += f" The failures give no slope to compare for {'; '.join(untested)}."
        return Check(name, "pass", message)

    def _interactions(self) -> Check:
        name = "interactions"
        if self.misfit == "slopes":
            return Check(
                name, "not_testable", "The slopes differ, so the factors' effects depend on the load."
            )
        if self.interactions is None:
            message = "Too few combinations have failures, so it is assumed that the factors do not interact."
            return Check(name, "not_testable", message)
        evidence = p_equals(self.interactions.p_small_sample)
        if not self.misfit:
            return Check(name, "pass", f"Interactions of the factors do not improve the fit ({evidence}).")
        message = (
            f"The factors interact ({evidence}). Each ratio of lives is then an average, "
            "and shifts that add up give no design value."
        )
        return Check(name, "warn", message, serious=True, remedies=(_INTERACTIONS,))


def _is_shown(test: RatioTest | None) -> bool:
    return test is not None and test.p_small_sample < CHECK_ALPHA
