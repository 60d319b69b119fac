"""Linear, interaction, quadratic and polynomial models, and why runs cannot always carry them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, product

import numpy as np

from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.stats.design.basis import Basis, coded_basis
from labdb.stats.design.factors import Factor, NumericFactor, categorical, describe_point, numeric
from labdb.stats.design.terms import Design, Term, crossings, degree_of, raised
from labdb.stats.mixed.terms import as_random
from labdb.stats.surfaces.baseline import Baseline
from labdb.stats.surfaces.custom import custom_model, own_terms, text_of, too_few_levels
from labdb.stats.surfaces.forms import ModelForm
from labdb.stats.surfaces.least_squares import AliasedColumnError, LeastSquares, solve
from labdb.stats.surfaces.runs import Runs

POWERS_LEFT_OUT = "terms left out"
NOT_ESTIMABLE = "model not estimable"
_ROUNDING = 1e-9
_SIMPLER = {"quadratic": ("interaction", "linear"), "interaction": ("linear",), "polynomial": ("linear",)}


def classical_model(factors: Sequence[Factor], form: ModelForm) -> Design:
    """List the terms of a form. A factor with s levels gets no power above s − 1, which `powers_check` reports."""
    bases = tuple(coded_basis(factor, form.highest_power) for factor in factors)
    return Design(bases, tuple(_terms(bases, form)))


def model_of(runs: Runs, form: ModelForm) -> Design:
    """The runs' blocks and the form's terms, with one term for squares that cannot be told apart."""
    if form.terms:
        return custom_model(runs, form.terms)
    bases = [coded_basis(each, runs.highest_power(each, max(form.highest_power, 2))) for each in runs.factors]
    blocked, curvature = runs.blocked(bases), runs.centre_terms if form.highest_power > 1 else []
    return blocked.with_terms([*blocked.terms, *_terms(bases, form), *curvature])


def _terms(bases: Sequence[Basis], form: ModelForm) -> list[Term]:
    positions = range(len(bases))
    terms = crossings(positions, 1)
    if form.name in ("interaction", "quadratic"):
        terms += crossings(positions, 2)
    return terms + [
        ((position, power),)
        for power in range(2, form.highest_power + 1)
        for position, basis in enumerate(bases)
        if isinstance(basis.factor, NumericFactor) and power <= basis.size
    ]


def powers_check(factors: Sequence[Factor], form: ModelForm) -> list[Check]:
    if form.terms or form.is_priam:
        return []
    reasons = [
        f"{listed(raised(factor.name, power) for power in powers)}, "
        f"as {factor.name} has only {powers[0]} levels"
        for factor in numeric(factors)
        if (powers := range(len(factor.levels), form.highest_power + 1))
    ]
    message = f"The {form.title} model leaves out {'; and '.join(reasons)}."
    return (
        [Check(POWERS_LEFT_OUT, "warn", message).advising("Test further levels to see such curvature.")]
        if reasons
        else []
    )


def fit_classical(runs: Runs, form: ModelForm) -> tuple[Design, LeastSquares]:
    check_blocks(runs)
    model = model_of(runs, form)
    if form.terms:
        _check_terms(model, runs)
    try:
        outcome = _attempt(model, runs)
    except AnalysisError as error:  # The random terms may have nothing left to scatter about this model.
        error.remedies = (*_simpler_model(runs, form), *error.remedies)
        raise
    if isinstance(outcome, str):
        remedies = _simpler_model(runs, form)
        advice = "Choose a simpler model" if remedies else "Leave out a factor"
        if remedies and not runs.random:
            remedies.append(Remedy("Let the results choose among its terms", {"reduce": True}))
        message = (
            f"The {form.title} model cannot be fitted: {outcome}. {advice}, or add runs at other settings."
        )
        raise AnalysisError(message, code=NOT_ESTIMABLE, remedies=remedies)
    return model, outcome


def _check_terms(model: Design, runs: Runs) -> None:
    """Refuse by name the terms that the runs cannot estimate beside those of a lower or the same degree."""
    terms, plain = own_terms(model, runs), replace(runs, data=replace(runs.data, random={}))
    blocks = model.terms[: len(runs.blocks)]
    if not any(too_few_levels(model, term) for term in terms) and fit_if_possible(model, plain):
        return
    carried: list[Term] = []
    refused: dict[str, str] = {}
    for term in sorted(terms, key=degree_of):
        outcome = too_few_levels(model, term) or _attempt(model.with_terms([*blocks, *carried, term]), plain)
        if isinstance(outcome, str):
            refused[model.label(term)] = outcome
        else:
            carried.append(term)
    names, (first, cause) = listed(refused, most=6), next(iter(refused.items()))
    rest = text_of([term for term in terms if term in carried], runs)
    raise AnalysisError(
        f"These runs cannot estimate {names}. With {first}, the model cannot be fitted: {cause}.",
        code=NOT_ESTIMABLE,
        remedies=[Remedy(f"Leave out {names}", {"terms": rest})] if rest else [],
    )


def check_blocks(runs: Runs) -> None:
    """Refuse blocks that leave a factor nothing to explain, as panels do that each had one treatment."""
    if not runs.blocks:
        return
    baseline = Baseline(runs.block_columns)
    ways = [as_random(block.name, [block.name]) for block in runs.blocks]
    for factor in runs.factors:
        columns = coded_basis(factor, 1).values(runs.settings[factor.name]).T[1:]
        if (
            np.linalg.svd(baseline.remove(columns), compute_uv=False).min()
            < _ROUNDING * len(runs.values) ** 0.5
        ):
            blocks = listed(block.name for block in runs.blocks)
            raise AnalysisError(
                f"The effect of {factor.name} cannot be told apart from {blocks}, as its levels were not "
                "compared within blocks.",
                code="confounded with blocks",
                remedies=ways,
            )
    if len(runs.values) - baseline.df <= runs.block_columns.shape[1]:
        raise AnalysisError(
            f"The blocks {listed(block.name for block in runs.blocks)} cannot be told apart, as the levels of "
            "one follow from another's. Keep only the one with most levels, which allows for both.",
            code="blocks overlap",
            remedies=ways,
        )


def fit_design(model: Design, runs: Runs) -> LeastSquares:
    """By least squares, or by REML where the runs have random terms."""
    plain = solve(model.matrix(runs.settings), runs.values)
    if not runs.random:
        return plain
    from labdb.stats.surfaces.mixed_fit import MixedFit  # Sparse matrices are slow to load.

    return MixedFit.of(model, runs, plain)


def fit_if_possible(model: Design, runs: Runs) -> LeastSquares | None:
    with suppress(AnalysisError):
        if not isinstance(outcome := _attempt(model, runs), str):
            return outcome
    return None


def _attempt(model: Design, runs: Runs) -> LeastSquares | str:
    """The fit, or what stands in its way."""
    factors = [factor for factor in runs.factors if model.columns_of(factor.name)]
    for factor in categorical(factors):
        if len(factor.levels) == len(runs.values):
            return f"{factor.name} has a new level in every run"
    for first, second in combinations(factors, 2):
        if _change_together(runs, first, second):
            return f"{first.name} and {second.name} change together in these runs (they are confounded)"
    if gap := _empty_cell(model, runs):
        return gap
    if (own := model.size - runs.block_columns.shape[1]) > runs.distinct:
        return f"it has {own} coefficients, but the runs have only {runs.distinct} different settings"
    if model.size > len(runs.values):
        return f"with the blocks it has {model.size} coefficients, but there are only {len(runs.values)} runs"
    try:
        fit = fit_design(model, runs)
    except AliasedColumnError as alias:
        return _alias(model, alias)
    return hidden_alias(model, runs) or fit


def hidden_alias(model: Design, runs: Runs) -> str | None:
    """In words, terms that differ only because an oven that was set to 150 °C read 149.6 and 150.4."""
    try:
        if runs.levels_meant:
            solve(model.matrix({**runs.settings, **runs.levels_meant}), runs.values)
    except AliasedColumnError as alias:
        return f"{_alias(model, alias)}, except by the scatter of the measured {listed(runs.levels_meant)}"
    return None


def _change_together(runs: Runs, first: Factor, second: Factor) -> bool:
    """Whether each level of one goes with one level of the other, so that no model can part their effects.

    Two numbers with more than two levels need not be in proportion, and are left to the fit to judge.
    """
    count = len(first.levels)
    if count != len(second.levels) or (count > 2 and not categorical([first, second])):
        return False
    return len(set(zip(runs.settings[first.name], runs.settings[second.name], strict=True))) == count


def _empty_cell(model: Design, runs: Runs) -> str | None:
    for term in model.terms:
        pair = categorical([model.factors[position] for position, _ in term])
        if len(pair) == 2:
            names = model.names(term)
            tested = set(zip(*(runs.settings[name] for name in names), strict=True))
            for cell in product(*(factor.levels for factor in pair)):
                if cell not in tested:
                    where = describe_point(pair, dict(zip(names, cell, strict=True)))
                    return f"no run has {where}, so {model.label(term)} cannot be estimated"
    return None


def _alias(model: Design, alias: AliasedColumnError) -> str:
    owners = {column: term for term, span in zip(model.terms, model.spans, strict=True) for column in span}
    term = owners[alias.column]
    partners = dict.fromkeys(owners[column] for column in alias.partners if column and owners[column] != term)
    others = listed(map(model.label, partners), most=6) or "the constant"
    return f"in these runs {model.label(term)} cannot be told apart from {others} (they are aliased)"


def _simpler_model(runs: Runs, form: ModelForm) -> list[Remedy]:
    """The richest simpler model that these runs can carry, if there is one."""
    if form.terms:
        return []
    lower = [ModelForm(form.name, degree) for degree in range(form.highest_power - 1, 1, -1)]
    # This keeps the curvature that centre points show, without the products that a fraction cannot carry.
    curved = [ModelForm("polynomial")] if runs.centres and form.name != "linear" else []
    for simpler in (*lower, *curved, *map(ModelForm, _SIMPLER.get(form.name, ()))):
        if fit_if_possible(model_of(runs, simpler), runs):
            return [change_of_model(form, simpler)]
    return []


def change_of_model(old: ModelForm, new: ModelForm) -> Remedy:
    options: dict[str, object] = {"model": new.name}
    if old.degree:
        options["degree"] = new.highest_power
    if old.terms:
        options["terms"] = ""
    if old.reduce and new.is_priam:
        options["reduce"] = False
    return Remedy(f"Use the {new.title} model", options)
