"""What the results show and a model leaves out: interactions, and slopes that differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labdb.core.options import DdfMethod
from labdb.stats.anova.extension import Extension
from labdb.stats.anova.model import Model, Names
from labdb.stats.anova.records import Term
from labdb.stats.assumptions import CHECK_ALPHA, FEWEST_DF, LEAST_SHARE

_FURTHER_ORDERS = 2
_MOST_PARAMETERS = 600
_MOST_ENTRIES = 5_000_000
_MOST_SLOPES = 100
# Slopes that differ enough to matter show in so many rows.
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class Interactions:
    found: Sequence[Names]
    test: Term | None
    """Of those that were found, together."""
    hidden: Sequence[str] = ()
    """The factors that become significant with them."""


@dataclass(frozen=True)
class Slopes:
    covariate: str
    test: Term
    """Its factors are those between whose levels the slopes were compared."""
    differ: bool
    by_group: Mapping[str, float]


def _matters(test: Term, rivals: int) -> bool:
    is_large = (test.f or 0) * test.df >= LEAST_SHARE * (test.error_df or 0)
    return is_large and test.p < CHECK_ALPHA / rivals


def left_out_interactions(
    model: Model, ddf: DdfMethod, idle: Sequence[str], alpha: float
) -> Interactions | None:
    """The higher interactions that matter. None if none can be tested. `idle` factors were not significant."""
    sample, tests, largest = model.sample, list[Term](), None
    can_search = not sample.is_summary and not sample.data.random
    for order in range(model.order + 1, min(model.order + _FURTHER_ORDERS, len(sample.factors)) + 1):
        larger = Model(sample, order)
        if larger.size > _MOST_PARAMETERS or larger.size * len(sample.cells.means) > _MOST_ENTRIES:
            break
        added = [term for term in larger.columns if term not in model.columns]
        fit = Extension.of(model, larger, added, ddf)
        if not fit or (can_search and fit.df < FEWEST_DF):
            if can_search and not largest and len(added) > 1:
                return _told(model, larger, _searched(model, larger, added), ddf, idle, alpha)
            if largest or not fit:
                break
        largest = larger
        tests += filter(None, (fit.test(term, [term]) for term in added if len(term) == order))
    if not largest or not tests:
        return None
    found = [test.factors for test in sorted(tests, key=lambda test: test.p) if _matters(test, len(tests))]
    return _told(model, largest, found, ddf, idle, alpha)


def _told(
    model: Model, larger: Model, found: Sequence[Names], ddf: DdfMethod, idle: Sequence[str], alpha: float
) -> Interactions:
    if not (fit := Extension.of(model, larger, found, ddf) if found else None):
        return Interactions(found, None)
    hidden = [name for name in idle if (test := fit.test((name,), [(name,)])) and test.p < alpha]
    return Interactions(found, fit.test((), found), hidden)


def _searched(model: Model, larger: Model, added: Sequence[Names]) -> list[Names]:
    """Where the interactions together would leave no scatter, a few are chosen as a PRIAM-style fit does it."""
    from labdb.stats.surfaces.baseline import Baseline  # These load SciPy's slow modules.
    from labdb.stats.surfaces.runs import rounding_variance
    from labdb.stats.surfaces.selection import Candidates, select

    sample, matrix = model.sample, larger.centred_matrix()
    candidates = Candidates(
        matrix,
        [larger.columns[term] for term in added],
        np.array([len(term) for term in added]),
        np.array([[name in term for name in sample.factors] for term in added]),
        Baseline(matrix[:, 1 : model.size]),
    )
    results = sample.data.frame[sample.response].to_numpy(np.float64)
    rounding = rounding_variance(results, log=sample.log)
    return [added[number] for number in select(candidates, sample.values, CHECK_ALPHA, rounding)]


def compared_slopes(model: Model, ddf: DdfMethod) -> Slopes | None:
    """The covariate, and the groups, whose slopes differ most clearly. None if none can be compared."""
    sample = model.sample
    if len(sample.values) > _MOST_ROWS and not sample.is_summary and not sample.data.random:
        rows = np.random.default_rng(0).random(len(sample.values)) < _MOST_ROWS / len(sample.values)
        model = Model(sample.only(rows), model.order)
    tried = list(_slopes(model, ddf))
    if not tried:
        return None
    covariate, test, by_group = min(tried, key=lambda each: (each[1].p, each[1].df))
    return Slopes(covariate, test, _matters(test, len(tried)), by_group)


def _slopes(model: Model, ddf: DdfMethod) -> Iterator[tuple[str, Term, dict[str, float]]]:
    """For each covariate, a slope at each level of a factor, and then at each combination of them all."""
    sample = model.sample
    wanted = dict.fromkeys([*((name,) for name in sample.factors), sample.factors])
    for factors in (each for each in wanted if each in model.columns):
        groups = sample.combinations(factors)
        if len(groups.counts) > _MOST_SLOPES or len(groups.counts) * len(sample.values) > _MOST_ENTRIES:
            continue
        index = groups.index[sample.treatments.index]
        for covariate, values in sample.covariates.items():
            columns, labels = {}, {}
            for number, codes in enumerate(groups.codes):
                if (own := values[index == number]).min() < own.max():
                    name = f"({covariate} in group {number})"
                    columns[name] = np.where(index == number, values - own.mean(), 0)
                    labels[name] = sample.describe(factors, codes)
            larger = Model(sample.with_covariates(columns), model.order)
            added = [(name,) for name in columns]
            fit = Extension.of(model, larger, added, ddf)
            if fit and (test := fit.test(factors, added)):
                slopes = {
                    label: float(fit.coefficients[[*fit.places[covariate,], *fit.places[name,]]].sum())
                    for name, label in labels.items()
                }
                yield covariate, test, slopes
