"""Checks on single runs, and on how well a model predicts."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from labdb.core.arrays import Floats, Mask
from labdb.core.checks import Check
from labdb.core.wording import significant
from labdb.stats.assumptions import CHECK_ALPHA, CLEAR_ALPHA, normality_check, outlier_check, studentise
from labdb.stats.logarithms import LOG_SCALE
from labdb.stats.specimens import named_rows
from labdb.stats.surfaces.least_squares import LeastSquares, solve
from labdb.stats.surfaces.qualities import status
from labdb.stats.surfaces.runs import Runs
from labdb.stats.surfaces.surface import Surface

LARGEST_COOKS_DISTANCE = 1
LEAST_PREDICTED_R2 = 0.5
LARGEST_R2_GAP = 0.2
_LARGE_SHARE = 0.3
SCALE, SATURATED, OVERFITTING = "scale", "saturated model", "overfitting"
# χ² on one degree of freedom at p = 0.001, and the share of the residual sum of squares that may be left.
_CLEAR_RATIO, _CLEAR_SHARE = 10.83, 0.7


def run_table(surface: Surface, runs: Runs) -> pd.DataFrame:
    """Give each run's prediction, residual and influence.

    `observed` and `predicted` are in the response's unit; `fitted` and `residual` on the model's scale.
    """
    fit = surface.fit
    fitted = runs.values - fit.residuals
    columns = {
        "observed": runs.data.frame[runs.response],
        "predicted": surface.natural(fitted),
        "fitted": fitted,
        "residual": fit.residuals,
        "studentised": studentise(fit.residuals, fit.leverage, fit.df),
        "leverage": fit.leverage,
        "cooks_distance": fit.cooks_distances,
    }
    named = {} if runs.data.specimens is None else {"specimen": runs.data.specimens}
    return pd.DataFrame({**named, **columns}, index=runs.data.frame.index)


def residual_checks(fit: LeastSquares, runs: Runs, table: pd.DataFrame) -> list[Check]:
    outliers, chances = outlier_check(table["studentised"], fit.df, runs.data), _chances(fit, table)
    is_gross = outliers.status == "warn" and bool(((chances < CLEAR_ALPHA) & _swells_scatter(fit)).any())
    return [
        *_exactness(fit),
        normality_check(fit.residuals, fit.df),
        replace(outliers, serious=is_gross),
        _influence(fit, runs, chances < CHECK_ALPHA),
        *_sign(runs, table),
    ]


def _chances(fit: LeastSquares, table: pd.DataFrame) -> Floats:
    """Bonferroni's p of each run as an outlier."""
    sizes = table["studentised"].abs()
    return np.asarray(2 * sizes.count() * special.stdtr(fit.df - 1, -sizes.to_numpy()), np.float64)


def _swells_scatter(fit: LeastSquares) -> Mask:
    """Whether a run makes up so much of the residual sum of squares that every test depends on it."""
    return fit.residuals**2 > _LARGE_SHARE * fit.residual_ss * (1 - fit.leverage)


def _sign(runs: Runs, table: pd.DataFrame) -> list[Check]:
    """Warn of predictions below zero, which a polynomial through lives that span decades makes."""
    negative = np.flatnonzero(table["predicted"] < 0)
    if not negative.size or table["observed"].min() <= 0:
        return []
    message = (
        f"Every result is above zero, but the model predicts less than zero for {named_rows(runs.data, negative)}. "
        "A model of the logarithm cannot do that."
    )
    return [Check("negative predictions", "warn", message, serious=True, remedies=(LOG_SCALE,))]


def scale_checks(surface: Surface, runs: Runs) -> list[Check]:
    """Warn if the same terms fit the logarithm far better, by Box and Cox's likelihood ratio."""
    fit, least = surface.fit, runs.values.min()
    # Over a narrow range, a logarithm is nearly straight.
    if runs.log or fit.is_exact or not surface.own_columns or not 0 < 2 * least < runs.values.max():
        return []
    logarithms, matrix = np.log(runs.values), surface.model.matrix(runs.settings)
    plain, logged = (solve(matrix, each) for each in (runs.values, logarithms * np.exp(logarithms.mean())))
    is_better = logged.residual_ss < plain.residual_ss * min(math.exp(-_CLEAR_RATIO / plain.df), _CLEAR_SHARE)
    message = (
        f"The logarithm of {runs.response} fits far better than its plain values, on which curvature and "
        "interactions may come only from the scale."
    )
    return [Check(SCALE, "warn", message, serious=True, remedies=(LOG_SCALE,))] if is_better else []


def _exactness(fit: LeastSquares) -> list[Check]:
    if not fit.df:
        message = (
            "The model has as many coefficients as there are runs, so it would pass through any results."
        )
        return [
            Check(SATURATED, "warn", message, serious=True).advising("Add runs, or choose a simpler model.")
        ]
    exact = Check("exact fit", "warn", "The model fits every run exactly.", serious=True)
    return [exact.advising("Check that the response was measured, not calculated.")] if fit.is_exact else []


def _influence(fit: LeastSquares, runs: Runs, is_outlier: Mask) -> Check:
    """In a small plan every run has much leverage, and an ordinary residual gives a large Cook's distance."""
    name = "influence"
    if fit.is_exact:
        return Check(name, "not_testable", "There is no scatter to judge a run's influence against.")
    distances = fit.cooks_distances
    largest = f"largest Cook's distance {significant(float(np.nanmax(distances)), 3)}"
    faults = []
    if (pinned := np.flatnonzero(np.isnan(distances))).size:
        faults.append(
            f"The model must pass through {named_rows(runs.data, pinned)}, so an error there would not show."
        )
    is_unusual = is_outlier | (fit.leverage > 2 * fit.leverage.mean())
    if (strong := np.flatnonzero((distances > LARGEST_COOKS_DISTANCE) & is_unusual)).size:
        faults.append(f"The model leans heavily on {named_rows(runs.data, strong)} ({largest}).")
    finding = f"No unusual run sways the model ({largest})."
    if np.nanmax(distances) > LARGEST_COOKS_DISTANCE:
        finding = (
            f"With so few runs to spare, single ones carry much weight ({largest}). "
            "None of those is an outlier, or has far more leverage than the others."
        )
    return Check(name, status(not faults), " ".join(faults) or finding)


def prediction_check(surface: Surface, press: float) -> Check:
    """Judge the errors in predicting runs that were left out.

    In a small plan, leaving out a run means extrapolating to it. So even a right model has a predicted R²
    well below the adjusted one, and only a gap that the plan does not explain is a fault.
    """
    fit = surface.fit
    name, adjusted, predicted = "prediction", fit.adjusted_r2, 1 - press / fit.total_ss
    if math.isnan(predicted):
        return Check(
            name, "not_testable", "The model cannot be fitted without some runs, so none can test it."
        )
    evidence = f"predicted R² {significant(predicted)}, adjusted R² {significant(adjusted)}"
    if (
        surface.reduction
        and surface.reduction.is_repeated_in_folds
        and surface.own_columns
        and predicted <= 0
    ):
        message = f"The terms that were chosen predict new runs no better than the mean does ({evidence})."
        return Check(OVERFITTING, "warn", message, serious=True)
    if max(adjusted, predicted) < LEAST_PREDICTED_R2:
        return Check(
            name, "warn", f"Most of the variation is scatter that the model cannot predict ({evidence})."
        )
    is_unexplained = press > 2 * fit.expected_press or predicted < -1
    if adjusted - predicted > LARGEST_R2_GAP and is_unexplained:
        message = f"The model fits its own runs much better than new ones ({evidence})."
        return Check(OVERFITTING, "warn", message, serious=predicted < 0)
    return Check(
        name, "pass", f"The model predicts runs that it has not seen as well as the plan allows ({evidence})."
    )
