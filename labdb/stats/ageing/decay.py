"""A decay that may level off but never recovers, with intervals from the profile of its sum of squares.

    retention = plateau + (start − plateau) × exp(−(age / τ) ^ shape),   0 ≤ plateau ≤ start

The start is 1 and the age is the ageing time, unless the results rise at first. Then both count from their peak.

The unaged mean and the plateau enter linearly. So for each rate, shape and start, the best plateau has a closed
form, and so has the range of those that fit well enough. The others are searched on a grid that narrows. An interval
is the range of a quantity over all the curves that fit well enough, which unlike Wald's may be open on one side.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from labdb.core.arrays import Floats

# From slower than the square root of time, as diffusion is, to a fall after a delay.
SHAPES = (0.35, 3.0)
FEWEST_TIMES = 2

_SLOWEST = math.log(1e-3)
"""The logarithm of (age / τ) ^ shape at the last time. So slow a decay cannot be seen."""
_FASTEST = math.log(10)
"""The same at the first time. So fast a decay is over by then."""
_STEP_SHAPE = 30.0
"""Intervals also allow for a fall so steep that it may come and end between two tests."""
_RATES, _SHAPES, _STARTS, _ROUNDS = 32, 19, 9, 4
# By Akaike's criterion, what a further parameter must take off the sum of squares.
_WORTH_A_PARAMETER = 2
_MISFIT_ALPHA = 0.01


@dataclass(frozen=True)
class Curves:
    """One decay or many, each parameter being an array of the same form."""

    origin: float
    span: float
    rate: Floats
    """The logarithm of (span / τ) ^ shape."""
    shape: Floats
    start: Floats
    plateau: Floats

    def at(self, time: float) -> Floats:
        left = np.exp(-np.exp(self.rate) * ((time - self.origin) / self.span) ** self.shape)
        return self.plateau + (self.start - self.plateau) * left

    def time_to(self, retention: float) -> Floats:
        """Infinite where the curve levels off above it."""
        with np.errstate(divide="ignore", invalid="ignore"):
            left = np.minimum((retention - self.plateau) / (self.start - self.plateau), 1)
            age = self.span * (-np.log(left) / np.exp(self.rate)) ** (1 / self.shape)
        return np.where(self.plateau < retention, self.origin + age, math.inf)

    @property
    def time_constant(self) -> Floats:
        return self.span * np.exp(-self.rate / self.shape)


@dataclass(frozen=True)
class Decay:
    best: Curves
    plausible: Curves
    """The curves with the least and the largest plateau that fit well enough, at each point of the grid."""
    misfit_p: float
    """Of the test that some curve of this form fits the means."""
    may_be_level: bool
    """Whether no decay at all fits well enough."""
    may_be_sudden: bool
    """Whether one that is over by the first time does."""
    is_saturated: bool
    """Whether the curve has a parameter for each mean, so that any means that fall would fit."""

    @property
    def misses(self) -> bool:
        return self.misfit_p < _MISFIT_ALPHA

    @property
    def is_abrupt(self) -> bool:
        """Whether the best curve has the steepest shape. Where it falls between two tests then rests on that bound."""
        return bool(np.isclose(self.best.shape, SHAPES[1]).any())


@dataclass(frozen=True)
class _Products:
    """At each point of a grid: the weighted products of the means y, the fading part u and the lasting part v."""

    yy: float
    yu: Floats
    yv: Floats
    uu: Floats
    uv: Floats
    vv: Floats

    def ss(self, plateau: Floats) -> Floats:
        """With the best unaged mean."""
        explained = (self.yu + plateau * self.yv) ** 2
        return self.yy - explained / (self.uu + 2 * plateau * self.uv + plateau**2 * self.vv)

    def best_plateau(self, start: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            free = (self.uu * self.yv - self.uv * self.yu) / (self.vv * self.yu - self.uv * self.yv)
        inside = np.clip(np.nan_to_num(free), 0, start)
        return np.where(self.ss(start) < self.ss(inside), start, inside)

    def plateaus_within(self, most_ss: float, start: Floats) -> Floats:
        """The two ends of their range, where there is one. They are the roots of a quadratic."""
        rest = self.yy - most_ss
        a, b, c = rest * self.vv - self.yv**2, self.yu * self.yv - rest * self.uv, rest * self.uu - self.yu**2
        root = np.sqrt(np.maximum(b**2 - a * c, 0))
        return np.clip(np.stack([(b - root) / a, (b + root) / a]), 0, start)


@dataclass(frozen=True)
class _Form:
    """The best curve of one form."""

    ss: float
    parameters: int
    """The unaged mean and the rate, and whichever others are free."""
    curve: list[Floats]
    """Its rate, shape, start and plateau."""


@dataclass(frozen=True)
class _Search:
    ages: Floats
    """Of the aged means, as shares of the last."""
    whitening: Floats
    means: Floats
    starts: tuple[float, float]
    may_level_off: bool = True

    def plateaus(self, products: _Products, starts: Floats) -> Floats:
        return products.best_plateau(starts) if self.may_level_off else np.zeros_like(starts)

    def fastest(self, shapes: Floats) -> Floats:
        return _FASTEST - shapes * math.log(self.ages[self.ages > 0][0])

    def products(self, rates: Floats, shapes: Floats, starts: Floats) -> _Products:
        gone = -np.expm1(-np.exp(rates)[..., None] * self.ages ** shapes[..., None])
        of_control, of_aged = self.whitening[:, 0], self.whitening[:, 1:].T
        y, v = self.whitening @ self.means, gone @ of_aged
        u = of_control + starts[..., None] * (of_aged.sum(axis=0) - v)
        return _Products(float(y @ y), u @ y, v @ y, np.vecdot(u, u), np.vecdot(u, v), np.vecdot(v, v))

    def grid(self, shape_range: tuple[float, float], most_ss: float) -> list[Floats]:
        """The rates, shapes and starts round the points that fit within `most_ss`, or else round the best one."""
        shapes, starts = _steps(*shape_range, _SHAPES), _steps(*self.starts, _STARTS)
        for _ in range(_ROUNDS):
            shape, start = np.meshgrid(shapes, starts, indexing="ij")
            rates = np.linspace(_SLOWEST, self.fastest(shape), _RATES, axis=-1)
            for _ in range(_ROUNDS):
                points = np.broadcast_arrays(rates, shape[..., None], start[..., None])
                products = self.products(rates, shape[..., None], start[..., None])
                ss = products.ss(self.plateaus(products, points[2]))
                rates = _narrowed(rates, ss, most_ss)
            shapes = _narrowed(shapes, ss.min(axis=(1, 2)), most_ss)
            starts = _narrowed(starts, ss.min(axis=(0, 2)), most_ss)
            if len(shapes) == len(starts) == 1:
                break
        return [each.ravel() for each in points]

    def step_grid(self) -> list[Floats]:
        """The rates, shapes and starts of falls that are almost steps, all over each gap between tests."""
        ends = self.ages[self.ages > 0]
        places = np.geomspace(np.append(ends[0] / 2, ends[:-1]), ends, _RATES)
        points = np.meshgrid(-_STEP_SHAPE * np.log(places), _STEP_SHAPE, _steps(*self.starts, _STARTS))
        return [each.ravel() for each in points]

    def best(self, shape_range: tuple[float, float]) -> _Form:
        rates, shapes, starts = self.grid(shape_range, -math.inf)
        products = self.products(rates, shapes, starts)
        plateaus = self.plateaus(products, starts)
        ss = products.ss(plateaus)
        at = int(ss.argmin())
        is_free = [self.may_level_off, shape_range[0] < shape_range[1], self.starts[0] < self.starts[1]]
        curve = [each[[at]] for each in (rates, shapes, starts, plateaus)]
        return _Form(max(float(ss[at]), 0), 2 + int(sum(is_free)), curve)


def _steps(low: float, high: float, count: int) -> Floats:
    return np.linspace(low, high, count if high > low else 1)


def _narrowed(grid: Floats, ss: Floats, most_ss: float) -> Floats:
    """Along the last axis: as many steps, from one before the first that fits to one after the last."""
    fits, count = ss <= np.maximum(ss.min(axis=-1, keepdims=True), most_ss), grid.shape[-1]
    first = np.maximum(fits.argmax(axis=-1) - 1, 0)
    last = np.minimum(count - fits[..., ::-1].argmax(axis=-1), count - 1)
    low, high = (np.take_along_axis(grid, np.asarray(each)[..., None], -1)[..., 0] for each in (first, last))
    return np.linspace(low, high, count, axis=-1)


def peak_of(means: Floats, covariance: Floats) -> int:
    """The place of the highest mean if it is above the control's, the first, by its standard error. Or else 0.

    A rise that is missed would bias the curve, and one that is only chance merely widens its intervals.
    """
    peak = int(means.argmax())
    variance = covariance[peak, peak] + covariance[0, 0] - 2 * covariance[peak, 0]
    return peak if means[peak] - means[0] > math.sqrt(variance) else 0


def fit_decay(times: Floats, means: Floats, covariance: Floats, df: float, alpha: float) -> Decay | None:
    """Fit the means by generalised least squares. None if too few follow the peak, or the control may be zero.

    The estimate is a plain exponential towards 0, with a plateau or another shape only where that fits clearly
    better. Intervals allow for every plateau and shape.

    Args:
        times: Rising from 0, which is the control's.
        df: The degrees of freedom of the means' `covariance`.

    >>> times = np.array([0, 100, 200, 400.0])
    >>> decay = fit_decay(times, 12 + 8 * np.exp(-times / 100), np.eye(4) / 100, 8, 0.05)
    >>> round(decay.best.plateau.item(), 3), round(decay.best.time_to(0.8).item(), 1)
    (0.6, 69.3)
    """
    peak, allowance = peak_of(means, covariance), float(special.stdtrit(df, 1 - alpha / 2)) ** 2
    if len(times) - 1 - peak < FEWEST_TIMES:
        return None
    used = [0, *range(max(peak, 1), len(times))]
    origin, span = float(times[peak]), float(times[-1] - times[peak])
    covariance, means = covariance[np.ix_(used, used)] / means[0] ** 2, means[used] / means[0]
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    starts = (1.0, 1.0)
    if peak:
        reach = 3 * math.sqrt(allowance * (covariance[1, 1] + means[1] ** 2 * covariance[0, 0]))
        starts = (max(means[1] - reach, 0), means[1] + reach)
    search = _Search((times[used[1:]] - origin) / span, whitening, means, starts)
    forms = [
        replace(search, may_level_off=may_level_off).best(shapes)
        for may_level_off in (False, True)
        for shapes in ((1, 1), SHAPES)
    ]
    least_ss = min(form.ss for form in forms)
    # Where the curve misses the means, their distance from it counts as their error.
    parameters = forms[-1].parameters
    spare = max(len(used) - parameters, 1)
    misfit_p = float(special.fdtrc(spare, df, least_ss / spare))
    inflation = least_ss / spare if misfit_p < _MISFIT_ALPHA else 1
    most_ss = least_ss + allowance * inflation
    if most_ss * covariance[0, 0] >= 1:
        return None
    fitting = [form for form in forms if form.ss < most_ss]
    # A curve with a parameter for each mean levels off at the last one by chance, so it is the last resort.
    tested = [form for form in fitting if form.parameters < len(used)]
    best = min(tested or fitting, key=lambda form: form.ss + _WORTH_A_PARAMETER * form.parameters).curve
    rates, shapes, levels = (
        np.concatenate(each)
        for each in zip(search.grid(SHAPES, most_ss), search.step_grid(), best, strict=False)
    )
    products = search.products(rates, shapes, levels)
    fits = products.ss(products.best_plateau(levels)) <= most_ss
    plateaus = products.plateaus_within(most_ss, levels)[:, fits]
    return Decay(
        Curves(origin, span, *best),
        Curves(origin, span, rates[fits], shapes[fits], levels[fits], plateaus),
        misfit_p,
        may_be_level=bool((products.ss(levels) <= most_ss).any()),
        may_be_sudden=bool(np.isclose(rates, search.fastest(shapes))[fits].any()),
        is_saturated=len(used) <= parameters,
    )
