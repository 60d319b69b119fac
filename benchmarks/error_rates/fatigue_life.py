"""Simulated S-N tests of 12 to 30 specimens: how often a limit, a weld class and Walker's exponent are right.

Coverage is counted among the series for which labdb gives the interval: a refused series is drawn again.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, wraps

import numpy as np
import pandas as pd
from scipy import special

from labdb.analyses.fatigue.analysis import ANALYSIS
from labdb.analyses.fatigue.models import life_model
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.core.arrays import Floats
from labdb.core.errors import AnalysisError
from labdb.stats.fatigue import characteristic, predictions
from labdb.stats.fatigue.diagnostics import RUNOUTS_ALPHA
from labdb.stats.fatigue.distributions import DISTRIBUTIONS
from labdb.stats.fatigue.knee import runouts_p
from labdb.stats.fatigue.model import LifeModel
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.fatigue.walker import WalkerModel

MOST_RUNS = 700

_SCATTER = 0.2
_Z_90 = float(special.ndtri(0.9))
_KNEE_LOADS = {
    12: (300, 300, 250, 250, 220, 220, 190, 190, 180, 180, 170, 170),
    30: (300, 260, 220) * 4 + (200, 190, 180, 170, 160, 150) * 3,
}
_STROMEYER_LOADS = {12: (400, 300, 240, 210) * 3, 30: (400, 320, 270, 235, 210, 195) * 5}
_WELD_LOADS = {12: (200, 160, 125, 100) * 3, 30: (200, 160, 125, 100, 80) * 6}

Draw = Callable[[np.random.Generator, int, str], dict[str, bool]]


@cache
def _unbroken(loads: tuple[float, ...], ratios: tuple[float, ...]) -> LifeSample:
    table = pd.DataFrame({"stress range [MPa]": loads, "cycles": 1.0, "load ratio": ratios})
    options = FatigueOptions()
    return ANALYSIS.select(ANALYSIS.read(table), options)


def _fit(
    loads: tuple[float, ...], logs: Floats, stop: float, ratios: tuple[float, ...] = (), **options: object
) -> LifeModel:
    """Fit log lives, of which those beyond `stop` run out. Reading a table each time would take most of the time."""
    sample = _unbroken(loads, ratios or (0.1,) * len(loads))
    frame = sample.data.frame.assign(**{str(sample.cycles): 10 ** np.minimum(logs, stop)})
    tested = replace(sample, data=replace(sample.data, frame=frame), failed=logs < stop)
    return life_model(tested, FatigueOptions.of(options))


def _until_given(draw: Draw) -> Draw:
    """Draw until labdb gives a result. Several rows judge one series, which is fitted once for each seed."""
    drawn: dict[tuple[int, int, str], dict[str, bool]] = {}

    @wraps(draw)
    def repeated(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
        key, is_first = (int(rng.integers(2**62)), size, distribution), True
        while key not in drawn:
            try:
                drawn[key] = {**draw(rng, size, distribution), "given": is_first}
            except AnalysisError:
                is_first = False
        return drawn[key]

    return repeated


def _scatter(rng: np.random.Generator, size: int, distribution: str) -> Floats:
    return _SCATTER * DISTRIBUTIONS[distribution].quantile(rng.random(size))


def _holds(model: LifeModel, load: float, line: Callable[[Floats], Floats]) -> dict[str, bool]:
    """Whether the band holds the true median life at this load, and the design life is below the 90 % life."""
    at = np.array([load])
    median, early = line(at) + _SCATTER * model.fit.distribution.quantile(np.array([0.5, 0.1]))
    low, high = (model.bound({}, at, 0.5, confidence)[0] for confidence in (0.975, 0.025))
    return {"band": low <= median <= high, "design": model.bound({}, at, 0.9, 0.95)[0] <= early}


def _line(loads: Floats) -> Floats:
    return 6.1 - 7.5 * np.log10(loads / 180)


def _with_knee(rng: np.random.Generator, size: int, distribution: str, scatter: float) -> dict[str, bool]:
    """The limit lies anywhere between the tested loads. `scatter` is that of its log10."""
    loads, limit = np.array(_KNEE_LOADS[size], float), rng.uniform(170, 190)
    endures = loads < limit * 10 ** rng.normal(0, scatter, size)
    logs = np.where(endures, np.inf, _line(loads) + _scatter(rng, size, distribution))
    model = _fit(_KNEE_LOADS[size], logs, 7, model="knee", distribution=distribution)
    found = model.limits[0]
    return {
        **_holds(model, 220, _line),
        "limit": found.low <= limit <= found.high,
        "design limit": bool((found.design or 0) <= limit * 10 ** (-_Z_90 * scatter)),
    }


@_until_given
def _knee(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    return _with_knee(rng, size, distribution, rng.uniform(0.01, 0.035))


@_until_given
def _wide_knee(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    return _with_knee(rng, size, distribution, rng.uniform(0.04, 0.07))


def _bending(
    rng: np.random.Generator, size: int, distribution: str, limit: float, exponent: float
) -> dict[str, bool]:
    def curve(loads: Floats) -> Floats:
        return 4.45 + exponent * np.log10((loads - limit) / (400 - limit))

    loads = _STROMEYER_LOADS[size]
    logs = curve(np.array(loads)) + _scatter(rng, size, distribution)
    model = _fit(loads, logs, 7, model="stromeyer", distribution=distribution)
    found, slope = model.limits[0], model.coefficient(1, 0.05)
    return {
        **_holds(model, min(loads), curve),
        "limit": found.low <= limit <= found.high,
        "exponent": slope.low <= exponent <= slope.high,
    }


@_until_given
def _stromeyer(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    return _bending(rng, size, distribution, 180, -2.2)


@_until_given
def _slight_stromeyer(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    return _bending(rng, size, distribution, 120, -3.5)


def _weld_life(loads: Floats) -> Floats:
    logs: Floats = math.log10(2e6) - 3 * np.log10(loads / 100)
    return logs


@_until_given
def _weld(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    loads = _WELD_LOADS[size]
    model = _fit(
        loads,
        _weld_life(np.array(loads)) + _scatter(rng, size, distribution),
        math.log10(3e6),
        slope=3,
        distribution=distribution,
    )
    (found,) = characteristic.characteristics(model, predictions.fitted_groups(model), is_sound=True)
    further = _weld_life(np.array(found.by_prediction or 1.0)) + rng.normal(0, _SCATTER)
    return {
        **_holds(model, 100, _weld_life),
        "characteristic": (found.characteristic or 0)
        <= 100 * 10 ** (_SCATTER * float(model.fit.distribution.quantile(0.05)) / 3),
        "prediction": bool(further >= math.log10(2e6)),
    }


@_until_given
def _walker(rng: np.random.Generator, size: int, distribution: str) -> dict[str, bool]:
    loads, ratios = _WELD_LOADS[size], tuple(np.repeat([-1, 0.1, 0.5], size // 3))
    equivalent = np.array(loads) * ((1 - np.array(ratios)) / 2) ** (0.6 - 1)
    logs = _weld_life(equivalent) + _scatter(rng, size, distribution)
    model = _fit(
        loads, logs, math.log10(2e6), ratios, mean_stress="walker", at_ratio=-1, distribution=distribution
    )
    assert isinstance(model, WalkerModel)
    return {**_holds(model, 125, _weld_life), "exponent": model.walker.low <= 0.6 <= model.walker.high}


def _finds_a_limit(rng: np.random.Generator, model: str) -> bool:
    loads = _KNEE_LOADS[30]
    try:
        _fit(loads, _line(np.array(loads)) + rng.normal(0, _SCATTER, len(loads)), 6.2, model=model)
    except AnalysisError:
        return False
    return True


def knee_false_limit(rng: np.random.Generator) -> bool:
    """A knee is fitted to 30 specimens on a straight line, a third of which run out."""
    return _finds_a_limit(rng, "knee")


def stromeyer_false_limit(rng: np.random.Generator) -> bool:
    """Stromeyer's curve is fitted to those."""
    return _finds_a_limit(rng, "stromeyer")


def runouts_false_alarm(rng: np.random.Generator) -> bool:
    """The linearity check doubts their run-outs."""
    loads = _KNEE_LOADS[30]
    model = _fit(loads, _line(np.array(loads)) + rng.normal(0, _SCATTER, len(loads)), 6.2)
    return runouts_p(model.sample, model.fit.distribution) < RUNOUTS_ALPHA


def _experiment(
    draw: Draw, size: int, distribution: str, outcome: str, words: str
) -> Callable[[np.random.Generator], bool]:
    def experiment(rng: np.random.Generator) -> bool:
        return bool(draw(rng, size, distribution)[outcome])

    name = f"{draw.__name__[1:]} {size} {distribution} {outcome}"
    experiment.__name__ = experiment.__qualname__ = name.replace(" ", "_")
    experiment.__doc__ = words
    return experiment


_OUTCOMES = {
    "given": "is given, not refused",
    "limit": "the limit's 95 % interval holds it",
    "design limit": "the design limit is below the load that 90 % endure",
    "exponent": "the exponent's 95 % interval holds it",
    "characteristic": "the characteristic range is below the true one, as it should be in 75 %",
    "prediction": "a further specimen outlasts the 95 % prediction bound",
    "band": "the 95 % band holds the median life",
    "design": "the design life is below the true 90 % life",
}
_SERIES = {
    "A knee": (_knee, ("given", "limit", "design limit")),
    "A knee whose limit scatters by 10 to 17 %": (_wide_knee, ("given", "limit", "design limit")),
    "Stromeyer's curve": (_stromeyer, ("given", "limit", "exponent")),
    "A slight Stromeyer bend": (_slight_stromeyer, ("given", "limit", "exponent")),
    "A fixed slope": (_weld, ("characteristic", "prediction")),
    "Walker's line": (_walker, ("given", "exponent")),
}
# The runner takes a module's public functions, so each row becomes one.
for _title, (_draw, _outcomes) in _SERIES.items():
    for _size, _distribution in ((12, "lognormal"), (30, "lognormal"), (12, "weibull")):
        for _outcome in (*_outcomes, "band", "design"):
            if (_distribution, _outcome) != ("weibull", "prediction"):
                _words = (
                    f"{_title}, {_size} {DISTRIBUTIONS[_distribution].title} lives: {_OUTCOMES[_outcome]}."
                )
                _row = _experiment(_draw, _size, _distribution, _outcome, _words)
                globals()[_row.__name__] = _row
