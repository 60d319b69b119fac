"""Cross-validate each form of model on the same folds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.sources import Data
from labdb.analyses.compare_models.options import ComparisonOptions
from labdb.analyses.compare_models.result import REDUCED, WITH_NO_MODEL, ModelComparison, ModelScore, finding
from labdb.analyses.fit.further_runs import axial_runs
from labdb.analyses.fit.next_step import carrying_over
from labdb.analyses.fit.rows import runs_of, select_runs
from labdb.analyses.fit.yes_or_no import refuse_noughts_and_ones, refuse_two_words
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.filters import Where
from labdb.core.options import DdfMethod, Nominal
from labdb.core.table import Table
from labdb.core.wording import NO_VALUE, significant
from labdb.stats.design.factors import Integers
from labdb.stats.surfaces.centres import CURVATURE
from labdb.stats.surfaces.classical import powers_check
from labdb.stats.surfaces.cross_validation import assign_folds, cross_validated_ss
from labdb.stats.surfaces.forms import CUSTOM, ModelForm
from labdb.stats.surfaces.least_squares import rounding_ss
from labdb.stats.surfaces.omissions import Omissions
from labdb.stats.surfaces.runs import Runs
from labdb.stats.surfaces.surface import fit_surface

# A model with fewer coefficients is preferred unless its error is more than this many times the least.
_AS_GOOD = 1.05


def compare_models(
    data: Data,
    response: str,
    factors: Sequence[str],
    *,
    degree: int | None = None,
    terms: str | Sequence[str] = "",
    reduce: bool = False,
    blocks: Sequence[str] = (),
    random: Sequence[str] = (),
    ddf: DdfMethod = "kenward-roger",
    categorical: Sequence[str] = (),
    alpha: float = 0.05,
    where: Where | None = None,
    nominal: Nominal | None = None,
    log: bool = False,
    average_repeats: bool = False,
) -> ModelComparison:
    """Compare the classical and PRIAM-style models by their error on runs that they have not seen.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The measured result. A unit, as in "failure load [kN]", converts it.
        factors: The settings that were varied. A column of text is a categorical factor.
        degree: Let a polynomial of this degree compete too.
        terms: Let a model of these terms compete too, as in "a,b,a:b,a^2".
        reduce: Let the quadratic model, or the one of `terms`, compete in reduced form too.
        blocks: Categories that shift the results, such as the batch. Predictions are for the average block.
        random: What several runs share, such as "panel", or "batch:panel" for the combinations of two columns.
            Each adds a variance, and terms are tested on the error that belongs to them.
        ddf: The tests of a model with random terms: "kenward-roger" or "satterthwaite".
        categorical: The factors whose numbers are only names of levels.
        alpha: The significance level at which the PRIAM-style and reduced models take their terms.
        where: The rows to keep, as in {"joint": "bonded"} or ["overlap>=20"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.
        log: Model log10 of the response.
        average_repeats: Count a specimen's readings at one setting as one run.

    Example:
        >>> import pandas as pd
        >>> runs = pd.DataFrame({"gap": [1, 1, 2, 2, 3, 3], "load": [4.9, 5.1, 7.9, 8.1, 6.9, 7.1]})
        >>> labdb.compare_models(runs, "load", ["gap"]).best
        'quadratic'
    """
    return ANALYSIS.call(locals())


def _select(table: Table, options: ComparisonOptions) -> Dataset:
    with carrying_over(options):
        refuse_two_words(table, options.response, options.factors)
    return select_runs(table, options.response, options, log=options.log)


def _runs(data: Dataset, options: ComparisonOptions) -> Runs:
    return runs_of(data, options.response, options, log=options.log)


def _suits(data: Dataset, options: ComparisonOptions) -> bool:
    """Whether the simplest model can be fitted with runs to spare."""
    return fit_surface(_runs(data, options), ModelForm("linear"), options.alpha).fit.df > 0


def _run(data: Dataset, options: ComparisonOptions) -> ModelComparison:
    runs = _runs(data, options)
    with carrying_over(options):
        refuse_noughts_and_ones(runs)
    folds, checks = assign_folds(runs), runs.data.checks
    forms = [
        ModelForm("linear"),
        *([ModelForm("interaction")] if len(runs.factors) > 1 else []),
        ModelForm("quadratic"),
        *([ModelForm("polynomial", options.degree)] if options.degree or runs.centres else []),
        ModelForm("priam"),
    ]
    asked = ModelForm(CUSTOM, terms=options.terms) if options.terms else ModelForm("quadratic")
    forms += [asked] if options.terms else []
    forms += [replace(asked, reduce=True)] if options.reduce else []
    scores = tuple(_score(runs, form, options.alpha, folds) for form in forms)
    best = _best(scores, math.sqrt(rounding_ss(runs.values)))
    checks += _unknown_curvature(runs, forms[scores.index(best)], options.alpha) if best else ()
    unit = "in log10" if runs.log else data.units[runs.response]
    return ModelComparison(
        response=runs.response,
        log=runs.log,
        n=len(runs.values),
        folds=int(folds.max()) + 1,
        models=scores,
        best=best.model if best else None,
        checks=checks,
        verdict=finding(best, runs.response, unit),
        advice=(WITH_NO_MODEL,),
        data=runs.data,
    )


def _unknown_curvature(runs: Runs, form: ModelForm, alpha: float) -> tuple[Check, ...]:
    """Runs that were left out are corners or centre points, and say nothing of the settings between."""
    if not runs.centres:
        return ()
    omissions = Omissions(fit_surface(runs, form, alpha), runs)
    if not (found := omissions.curvature) or not found.significant or found.source_is_known:
        return ()
    ways = (axial_runs(runs, found.factors),)
    return tuple(replace(each, remedies=ways) for each in omissions.checks() if each.name == CURVATURE)


def _score(runs: Runs, form: ModelForm, alpha: float, folds: Integers) -> ModelScore:
    name = REDUCED if form.reduce else form.name
    try:
        surface = fit_surface(runs, form, alpha)
    except AnalysisError as error:
        return ModelScore(name, form.title, note=error.summary)
    fit, ss, count = surface.fit, cross_validated_ss(surface, runs, folds), len(runs.values)
    notes = [check.message for check in powers_check(runs.factors, form)]
    if math.isnan(ss):
        notes.append(f"The {form.title} model needs all its runs, so it cannot be cross-validated.")
    if surface.reduction and not surface.reduction.is_repeated_in_folds:
        notes.append(f"The {form.title} model's terms were chosen on all the runs, which flatters its error.")
    return ModelScore(
        model=name,
        title=form.title,
        coefficients=len(fit.coefficients),
        r2=fit.r2,
        adjusted_r2=fit.adjusted_r2,
        predicted_r2=1 - ss / fit.total_ss,
        fitted_error=math.sqrt((1 - fit.r2) * fit.total_ss / count),
        cross_validated_error=math.sqrt(ss / count),
        note=" ".join(notes),
    )


def _best(scores: Sequence[ModelScore], rounding: float) -> ModelScore | None:
    tested = [score for score in scores if not math.isnan(score.cross_validated_error)]
    limit = _AS_GOOD * min((score.cross_validated_error for score in tested), default=0) + rounding
    close = [score for score in tested if score.cross_validated_error <= limit]
    return min(close, key=lambda score: score.coefficients or 0, default=None)


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    errors = {
        f"Error of the {each['title']} model": significant(each["cross_validated_error"])
        for each in result["models"]
    }
    return {"Runs": str(result["n"]), "Best model": result["best"] or NO_VALUE, **errors}


ANALYSIS = Analysis("compare_models", ComparisonOptions, _select, _run, _key_numbers, suits=_suits)
