"""A solid's surface energy from the contact angles of drops, by the method of Owens and Wendt."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.wording import counted, listed, significant
from labdb.methods.liquids import SETS, Constants, Liquid

UNIT = "mJ/m²"
ENOUGH_DROPS = 10
PARTS = ("dispersive", "polar", "total")
ENERGY_COLUMNS = {
    "total": "surface_energy_mj_m2",
    "dispersive": "dispersive_energy_mj_m2",
    "polar": "polar_energy_mj_m2",
}
# Of √(polar / dispersive), which is 1.53 for water and 0.22 for diiodomethane. The slope's error goes as 1 / span.
_LEAST_SPAN = 0.5
_LARGEST_MISS_DEG = 5.0

Interval = tuple[float, float]


@dataclass(frozen=True)
class Drops:
    """One liquid's drops, and their point on the Owens–Wendt line y = √γsᵈ + √γsᵖ·x."""

    liquid: Liquid
    n: int
    mean_deg: float
    sd_deg: float | None

    @property
    def x(self) -> float:
        return math.sqrt(self.liquid.polar / self.liquid.dispersive)

    @property
    def y(self) -> float:
        return self._scale * (1 + math.cos(math.radians(self.mean_deg)))

    @property
    def y_uncertainty(self) -> float:
        """From the standard error of the mean angle. NaN for a single drop."""
        error = math.nan if self.sd_deg is None else math.radians(self.sd_deg) / math.sqrt(self.n)
        return self._scale * math.sin(math.radians(self.mean_deg)) * error

    def angle_at(self, y: float) -> float:
        return math.degrees(math.acos(min(max(y / self._scale - 1, -1), 1)))

    @property
    def _scale(self) -> float:
        return self.liquid.tension / (2 * math.sqrt(self.liquid.dispersive))


@dataclass(frozen=True, repr=False)
class SurfaceEnergy:
    """In mJ/m². A part whose root is negative is None, and so is the total."""

    dispersive: float | None
    polar: float | None
    total: float | None
    uncertainty: dict[str, float | None]
    """The standard uncertainty of each of `PARTS`. None unless every liquid has two drops or more."""
    interval: dict[str, Interval | None]
    confidence: float
    dispersive_root: float
    polar_root: float
    drops: tuple[Drops, ...]
    liquid_set: str | None
    """The set of constants. None if every liquid's are the user's own."""
    checks: tuple[Check, ...]

    @property
    def constants(self) -> str:
        """Whose they are: `set jikan`, `your own`, or `set jikan, and your own for water`."""
        if self.liquid_set is None:
            return "your own"
        own = [each.liquid.name for each in self.drops if each.liquid not in SETS[self.liquid_set].values()]
        return f"set {self.liquid_set}" + (f", and your own for {listed(own)}" if own else "")


def owens_wendt(
    angles: Mapping[str, ArrayLike], constants: Constants | None = None, *, confidence: float = 0.95
) -> SurfaceEnergy:
    """Solve γ(1 + cos θ)/2 = √(γᵈ·γsᵈ) + √(γᵖ·γsᵖ) at each liquid's mean angle θ.

    `angles` holds the drops, in degrees, under their liquid's name; two names of one liquid are pooled.
    All but the user's own take their constants from one set. Divided by √γᵈ the equation is a straight line,
    which is fitted by least squares where there are more than two liquids. The uncertainties are those
    of the drops' scatter alone, to first order, with Welch and Satterthwaite's degrees of freedom.
    The equation is as in Kłonica and Kuczmaszewski, Technika i Technologia Montażu Maszyn, 2011.
    """
    constants = constants or Constants()
    liquid_set = constants.set_for(name for name, each in angles.items() if np.size(each))
    drops = _by_liquid(angles, constants, liquid_set)
    weights = np.linalg.pinv(np.array([[1, each.x] for each in drops]))
    roots = weights @ [each.y for each in drops]
    values: dict[str, float | None] = dict.fromkeys(PARTS)
    uncertainty: dict[str, float | None] = dict.fromkeys(PARTS)
    interval: dict[str, Interval | None] = dict.fromkeys(PARTS)
    for name, root, weight in zip(PARTS, roots.tolist(), weights, strict=False):
        if root >= 0:
            values[name] = root**2
            if spread := _spread(weight, drops, confidence):
                uncertainty[name] = 2 * root * spread[0]
                # The root is the nearly normal quantity, and its interval keeps the part's above zero.
                interval[name] = (max(root - spread[1], 0) ** 2, (root + spread[1]) ** 2)
    if roots.min() >= 0:
        values["total"] = total = float(roots @ roots)
        if spread := _spread(2 * roots @ weights, drops, confidence):
            uncertainty["total"] = spread[0]
            interval["total"] = (max(total - spread[1], 0), total + spread[1])
    checks = (_roots_check(roots), _drops_check(drops), _contrast_check(drops), _line_check(drops, roots))
    return SurfaceEnergy(
        **values,
        uncertainty=uncertainty,
        interval=interval,
        confidence=confidence,
        dispersive_root=float(roots[0]),
        polar_root=float(roots[1]),
        drops=drops,
        liquid_set=liquid_set,
        checks=checks,
    )


def _by_liquid(
    angles: Mapping[str, ArrayLike], constants: Constants, liquid_set: str | None
) -> tuple[Drops, ...]:
    pooled: dict[Liquid, list[float]] = {}
    for name, given in angles.items():
        for angle in np.asarray(given, dtype=np.float64).ravel().tolist():
            if not 0 <= angle <= 180:
                message = f"A contact angle lies from 0° to 180°, but {quoted(name)} has {angle:g}°."
                raise InputError(message, code="bad values")
            pooled.setdefault(constants.liquid(name, liquid_set), []).append(angle)
    drops = tuple(
        Drops(liquid, len(each), float(np.mean(each)), float(np.std(each, ddof=1)) if each[1:] else None)
        for liquid, each in pooled.items()
    )
    names = listed(each.liquid.name for each in drops)
    if len(drops) < 2:
        found = f"only drops of {names}" if drops else "no drops"
        message = f"A surface energy needs two liquids or more, but there are {found}."
        raise AnalysisError(message, code="one liquid")
    if _span(drops) < 1e-6:
        raise AnalysisError(
            f"The liquids {names} are equally polar, so they cannot tell the two parts apart. "
            "Use a polar liquid and a non-polar one, such as water and diiodomethane.",
            code="alike liquids",
        )
    return drops


def _span(drops: Sequence[Drops]) -> float:
    return float(np.ptp([each.x for each in drops]))


def _spread(sensitivity: Floats, drops: Sequence[Drops], confidence: float) -> tuple[float, float] | None:
    """The standard uncertainty, and half the interval, of what changes so with each liquid's y."""
    variances = (sensitivity * [each.y_uncertainty for each in drops]) ** 2
    variance = float(variances.sum())
    if not variance > 0:  # Single drops, or one angle repeated, say nothing of the scatter.
        return None
    df = 1 / float(np.sum((variances / variance) ** 2 / [each.n - 1 for each in drops]))
    return math.sqrt(variance), math.sqrt(variance) * float(stdtrit(df, (1 + confidence) / 2))


def _roots_check(roots: Floats) -> Check:
    negative = [
        f"{name} part is {significant(root)}" for name, root in zip(PARTS, roots, strict=False) if root < 0
    ]
    if not negative:
        return Check("physical roots", "pass", "Neither root is negative.")
    return Check(
        "physical roots",
        "warn",
        f"The root of the {listed(negative)} √({UNIT}). A negative root is unphysical, so that part and the "
        "total are not given, and the other part is doubtful.",
        serious=True,
    ).advising(
        "Check that the liquids are not swapped; if they are not, the part is too small for these liquids to measure."
    )


def _drops_check(drops: Sequence[Drops]) -> Check:
    few = [f"{each.liquid.name} has {counted(each.n, 'drop')}" for each in drops if each.n < ENOUGH_DROPS]
    if not few:
        return Check("number of drops", "pass", f"Every liquid has at least {ENOUGH_DROPS} drops.")
    single = " One drop gives no uncertainty." if any(each.n == 1 for each in drops) else ""
    return Check(
        "number of drops", "warn", f"Each liquid needs {ENOUGH_DROPS} drops, but {listed(few)}.{single}"
    )


def _contrast_check(drops: Sequence[Drops]) -> Check:
    span = f"√(polar / dispersive) spans {significant(_span(drops), 2)} over the liquids"
    if _span(drops) >= _LEAST_SPAN:
        return Check("unlike liquids", "pass", f"{span}, enough to tell the two parts apart.")
    return Check(
        "unlike liquids",
        "warn",
        f"{span}, less than {_LEAST_SPAN:g}. They are so alike that a small error in an angle or a constant "
        "moves both parts far.",
        serious=True,
    ).advising("Use water with diiodomethane.")


def _line_check(drops: Sequence[Drops], roots: Floats) -> Check:
    if len(drops) == 2:
        return Check("liquids agree", "not_testable", "Two liquids always fit. A third would test the model.")
    miss, name = max(
        (abs(each.angle_at(roots[0] + roots[1] * each.x) - each.mean_deg), each.liquid.name) for each in drops
    )
    message = f"The fitted energy misses the angle of {name} by {miss:.1f}°, and the others by less."
    if miss <= _LARGEST_MISS_DEG:
        return Check("liquids agree", "pass", message)
    return Check("liquids agree", "warn", f"{message} The intervals do not allow for that.").advising(
        "Check its constants."
    )
