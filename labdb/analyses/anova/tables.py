"""The findings as tables to read."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from labdb.analyses.common.random_terms import variance_section
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import fixed, listed, p_value, significant, span, with_unit
from labdb.stats.anova.power import USUAL_POWER
from labdb.stats.anova.records import CellMean, Comparison, Mean, Term

if TYPE_CHECKING:
    from labdb.analyses.anova.result import AnovaResult

_MOST_ROWS = 120


def ratio(log_difference: float) -> float:
    """The ratio that a difference of logarithms stands for. An interval from few results can overflow a float."""
    return math.exp(log_difference) if log_difference < 700 else math.inf


def percent_of_log(log_difference: float) -> float:
    return 100 * (ratio(log_difference) - 1)


def tables(found: "AnovaResult") -> list[Section]:
    method = found.comparison_method
    parts = [
        _anova(found),
        *_variances(found),
        _means(found),
        groups_table(found),
        _slopes(found),
        _comparisons(found, f"{method} comparisons", found.comparisons),
        _comparisons(found, "Dunnett comparisons with the control", found.against_control),
        _comparisons(found, f"{method} comparisons within the interaction", found.simple_effects),
        *([_sensitivity(found)] if found.factors else []),
    ]
    return [part for part in parts if len(part.body)]


def _table(title: str, rows: Sequence[dict[str, str]] | pd.DataFrame) -> Section:
    """Without the columns that hold nothing."""
    frame = pd.DataFrame(rows).fillna("")
    return Section(title, frame.loc[:, (frame != "").any()]).cut_short(_MOST_ROWS)


def _number(value: float | None, digits: int = 4) -> str:
    return "" if value is None else significant(value, digits)


def _anova(found: "AnovaResult") -> Section:
    rows = [_term(found, term) for term in found.terms]
    analysed = f"ln {found.response}" if found.log else found.response
    subject = f"{analysed}, n = {found.n}"
    if found.method != "classical":
        test = "Welch's ANOVA" if found.method == "welch" else found.test_name.removeprefix("the ")
        return _table(f"{test} of {subject}", rows)
    if found.random:
        return _table(
            f"Type {'I' * (found.ss_type or 0)} ANOVA of {subject}, with {listed(found.random)} random", rows
        )
    residual = found.residual
    squares = {"Sum of squares": _number(residual.ss), "Mean square": _number(residual.sd**2)}
    rows.append({"Term": "Residual", "df": str(residual.df), **squares})
    return _table(f"Type {'I' * (found.ss_type or 0)} ANOVA of {subject}, R² = {found.r2:.3f}", rows)


def _term(found: "AnovaResult", term: Term) -> dict[str, str]:
    return {
        "Term": term.name,
        "df": str(term.df),
        "Error df": _number(term.error_df) if found.method == "welch" or found.random else "",
        "Sum of squares": _number(term.ss),
        "Mean square": _number(None if term.ss is None else term.ss / term.df),
        "F": _number(term.f, 5),
        "H": _number(term.h, 5),
        "p": p_value(term.p),
        "p from": {None: "", True: "every arrangement", False: "χ²"}[term.p_is_exact],
        "Partial η²": "" if term.partial_eta2 is None else fixed(term.partial_eta2, 3),
        "Partial ω²": "" if term.partial_omega2 is None else fixed(term.partial_omega2, 3),
        f"Significant at {found.alpha:g}": "yes" if term.significant else "no",
    }


def _variances(found: "AnovaResult") -> list[Section]:
    if not found.ddf:
        return []
    return [variance_section(found.variance_components, found.analysed_unit, found.confidence, found.ddf)]


def _estimate(found: "AnovaResult", row: Mean | CellMean) -> dict[str, str]:
    # Means that share their leading digits need more of them to differ.
    scatter = found.residual.sd * (row.mean if found.log else 1)
    digits = min(max(4, 3 + int(math.log10(max(abs(row.mean) / scatter, 1)))), 15)
    return {
        "n": str(row.n),
        join_header(found.centre.capitalize(), found.units[found.response]): _number(row.mean, digits),
        f"{found.confidence} interval": span(row.low, row.high, digits),
    }


def _means(found: "AnovaResult") -> Section:
    rows = [
        {"Factor": mean.factor, "Level": mean.level, **_estimate(found, mean), "Group": mean.letters or ""}
        for mean in found.means
    ]
    title = f"{'marginal ' if found.is_adjusted else ''}{found.centre}s".capitalize()
    return _table(f"{title}: levels that share a letter do not differ significantly", rows)


def groups_table(found: "AnovaResult") -> Section:
    """The means of each combination of levels. It is empty with fewer than two factors."""
    groups = found.groups if len(found.factors) > 1 else ()
    rows = found.by_group(groups, (_estimate(found, group) for group in groups))
    title = f"{'fitted ' if found.is_adjusted else ''}{found.centre}s".capitalize()
    return _table(f"{title} by {', '.join(found.factors)}", rows)


def _slopes(found: "AnovaResult") -> Section:
    rows = [
        {
            "Covariate": slope.covariate,
            join_header("Change for one unit", found.analysed_unit): _number(slope.slope),
            f"{found.confidence} interval": span(slope.low, slope.high),
        }
        for slope in found.slopes
    ]
    return _table("Covariates", rows)


def _comparisons(found: "AnovaResult", title: str, comparisons: Sequence[Comparison]) -> Section:
    if len(comparisons) > _MOST_ROWS:
        title, comparisons = f"{title}, smallest p first", sorted(comparisons, key=lambda pair: pair.p)
    return _table(title, [_comparison(found, pair) for pair in comparisons])


def _comparison(found: "AnovaResult", pair: Comparison) -> dict[str, str]:
    if found.log:
        low, high = (None if end is None else ratio(end) for end in (pair.low, pair.high))
        heading, size = "a / b", ratio(pair.difference)
    else:
        low, high = pair.low, pair.high
        heading, size = join_header("a − b", found.units[found.response]), pair.difference
    percent = found.percent(found.change(pair), pair.mean_b)
    return {
        "Factor": pair.factor,
        "At": ", ".join(f"{factor} = {level}" for factor, level in pair.at.items()),
        "a": pair.a,
        "b": pair.b,
        f"Shift {heading}" if found.has_shifts else heading: _number(size),
        f"{found.confidence} interval": span(low, high),
        "% of b": "" if percent is None else "+" * (percent >= 0) + fixed(percent, 1),
        "p": p_value(pair.p),
        "Significant": "yes" if pair.significant else "no",
    }


def detectable_size(found: "AnovaResult", factor: str) -> str:
    size = found.detectable[factor]
    if found.log:
        return with_unit(percent_of_log(size), "%", 2)
    return with_unit(size, found.analysed_unit, 3)


def _sensitivity(found: "AnovaResult") -> Section:
    sizes = [f"{detectable_size(found, factor)} between two levels of {factor}" for factor in found.factors]
    return Section(
        "Sensitivity",
        f"The residual standard deviation is {with_unit(found.residual.sd, found.analysed_unit)}. This "
        f"experiment had an {USUAL_POWER * 100:g} % chance of detecting a difference of {', '.join(sizes)}.",
    )
