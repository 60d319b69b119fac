"""Checks on the residuals of any least-squares model. They report; they never drop a point."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.wording import p_value, significant
from labdb.stats.cells import Codes, Grouping
from labdb.stats.shapiro_wilk import shapiro_wilk_p
from labdb.stats.specimens import named_rows

INTERACTION = "left-out interaction"

CHECK_ALPHA = 0.05
# What no second opinion can weigh takes clearer evidence, and so does another scale.
CLEAR_ALPHA = 0.01
# A miss that adds less than this share to the residual sum of squares does no harm.
LEAST_SHARE = 0.02
FEWEST_DF = 3
# With more rows Shapiro–Wilk's p is not accurate, and any test rejects departures that do no harm.
MOST_ROWS_FOR_A_TEST = 5000
LARGEST_SKEWNESS = 1.0
LARGEST_EXCESS_KURTOSIS = 2.0


def p_equals(p: float) -> str:
    """`p = 0.03` or `p < 0.0001`."""
    shown = p_value(p)
    return f"p {shown}" if shown.startswith("<") else f"p = {shown}"


def studentise(residuals: ArrayLike, leverage: ArrayLike, df: int) -> Floats:
    """Each residual over its standard error in a fit without that row, as R's `rstudent`.

    `df` is the model's residual degrees of freedom. A row that the model must pass through gets NaN.
    """
    errors = np.asarray(residuals, dtype=np.float64)
    freedom = 1 - np.asarray(leverage, dtype=np.float64)
    freedom = np.where((freedom > 1e-9) & (df > 1), freedom, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        variance_without = np.maximum(errors @ errors - errors**2 / freedom, 0) / (df - 1)
        studentised: Floats = errors / np.sqrt(variance_without * freedom)
    return studentised


def normality_check(residuals: ArrayLike, df: int, alpha: float = CHECK_ALPHA) -> Check:
    """Shapiro–Wilk, or skewness and kurtosis for many rows. `df` is the residual degrees of freedom."""
    name = "normal residuals"
    errors = np.asarray(residuals, dtype=np.float64)
    if min(df, len(errors)) < FEWEST_DF:
        return Check(name, "not_testable", "There are too few spare results to judge the scatter's shape.")
    if np.ptp(errors) == 0:
        return Check(name, "not_testable", "The model fits every result exactly, so there is no scatter.")
    scores = (errors - errors.mean()) / errors.std()
    is_normal, evidence = (
        _shapiro_wilk(scores, alpha) if len(errors) <= MOST_ROWS_FOR_A_TEST else _shape(scores)
    )
    if is_normal:
        return Check(name, "pass", f"The residuals are consistent with a normal distribution ({evidence}).")
    return Check(name, "warn", f"The residuals are not normally distributed ({evidence}).")


def _shapiro_wilk(scores: Floats, alpha: float) -> tuple[bool, str]:
    p = shapiro_wilk_p(scores)
    return p >= alpha, f"Shapiro–Wilk {p_equals(p)}"


def _shape(scores: Floats) -> tuple[bool, str]:
    squares = scores * scores
    skewness, kurtosis = float(np.mean(squares * scores)), float(np.mean(squares * squares)) - 3
    is_normal = abs(skewness) <= LARGEST_SKEWNESS and abs(kurtosis) <= LARGEST_EXCESS_KURTOSIS
    return is_normal, f"skewness {skewness:.2f}, excess kurtosis {kurtosis:.2f}"


def outlier_check(studentised: ArrayLike, df: int, data: Dataset) -> Check:
    """Bonferroni's test of the residuals from `studentise`, as `outlierTest` in R's car.

    `df` is the model's residual degrees of freedom.
    """
    name = "outliers"
    sizes = np.abs(np.asarray(studentised, dtype=np.float64))
    if df < FEWEST_DF or np.isnan(sizes).all():
        return Check(name, "not_testable", "There is too little scatter to judge single results against.")
    far, p, limit = far_rows(sizes, df)
    if far.size:
        return outlier_warning(data, far, p)
    largest = f"largest studentised residual {significant(float(np.nanmax(sizes)), 3)}"
    return Check(name, "pass", f"No result stands out ({largest}, limit {significant(limit, 3)}).")


def far_rows(studentised: Floats, df: int) -> tuple[Codes, float, float]:
    """The rows beyond Bonferroni's limit with the furthest first, the p of that one, and the limit."""
    sizes = np.abs(studentised)
    tested = int(np.count_nonzero(~np.isnan(sizes)))
    limit = -float(special.stdtrit(df - 1, CHECK_ALPHA / (2 * tested)))
    far = np.flatnonzero(sizes > limit)
    p = min(2 * tested * float(special.stdtr(df - 1, -np.nanmax(sizes))), 1)
    return far[np.argsort(-sizes[far], kind="stable")], p, limit


def outlier_warning(data: Dataset, positions: list[int] | Codes, p: float) -> Check:
    """Name the rows that lie far from a model. `p` is that of the furthest."""
    rows = named_rows(data, positions, verbs=(" lies", " lie"))
    return kept_outliers(
        f"{rows[0].upper()}{rows[1:]} unusually far from the model (Bonferroni {p_equals(p)})."
    )


def kept_outliers(finding: str) -> Check:
    """The warning of outliers, which says that they were kept."""
    advice = ": check the test record, and exclude a result only if something went wrong in its test"
    return Check("outliers", "warn", f"{finding} Nothing was dropped{advice}.", advice=(advice,))


def brown_forsythe(groups: Grouping, values: Floats) -> tuple[int, float, float]:
    """Both degrees of freedom, and F, of an ANOVA of the distances from each group's median (Levene's test).

    Groups of one say nothing, and are left out.
    """
    distances = np.abs(values - groups.medians(values)[groups.index])
    used = groups.counts > 1
    counts, means = groups.counts[used], groups.means(distances)[used]
    between = float(np.sum(counts * (means - np.average(means, weights=counts)) ** 2))
    within, rounding = float(groups.squares(distances).sum()), 1e-20 * np.sum(counts * means**2)
    df, error_df = len(counts) - 1, float(counts.sum()) - len(counts)
    if within <= rounding:
        return df, error_df, 0.0 if between <= rounding else np.inf
    return df, error_df, between / df / (within / error_df)


def bartlett_p(variances: Floats, df: NDArray[Any]) -> float:
    """Test whether groups scatter alike, from each one's variance and degrees of freedom."""
    statistic = np.sum(df * np.log(np.average(variances, weights=df) / variances))
    correction = 1 + (np.sum(1 / df) - 1 / df.sum()) / (3 * (len(df) - 1))
    return float(special.chdtrc(len(df) - 1, max(statistic / correction, 0)))
