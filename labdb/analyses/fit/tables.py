"""A surface's numbers, laid out for reading."""

from collections.abc import Iterable, Sequence

import pandas as pd

from labdb.core.result import Section
from labdb.core.wording import fixed, listed, p_value, percent, significant
from labdb.stats.design.factors import categorical, describe_point
from labdb.stats.records import Residual
from labdb.stats.surfaces.equation import EquationTerm
from labdb.stats.surfaces.inference import CodedCoefficient, TermTest
from labdb.stats.surfaces.stationary import StationaryPoint
from labdb.stats.surfaces.surface import Surface

Cell = str | float | None


def formatted(rows: Iterable[Sequence[Cell]], headings: Sequence[str]) -> pd.DataFrame:
    def text(cell: Cell, heading: str) -> str:
        return cell if isinstance(cell, str) else p_value(cell) if heading == "p" else significant(cell)

    return pd.DataFrame([list(map(text, row, headings)) for row in rows], columns=list(headings))


def equation_section(surface: Surface, text: str) -> Section:
    columns = [(surface.response, surface.unit), *((factor.name, factor.unit) for factor in surface.factors)]
    notes = [f"{name} is in {unit}" for name, unit in columns if unit]
    if "[" in text and (categorical(surface.factors) or surface.centres):
        notes.append("[factor = level] is 1 at that level and 0 otherwise")
    if surface.blocks:
        notes.append(f"the constant is that of the average {listed(surface.blocks)}")
    title = f"Equation of the {surface.form.title} model"
    return Section(title, f"{text}\nwhere {listed(notes, most=len(notes))}." if notes else text)


def term_sections(surface: Surface, terms: Sequence[TermTest], residual: Residual) -> list[Section]:
    rows: list[list[Cell]] = [
        [
            term.term,
            term.df,
            term.ss,
            f"{fixed(100 * term.share, 1)} %",
            term.f,
            term.df_denominator,
            term.p,
            term.vif,
        ]
        for term in terms
    ]
    fit, unexplained = surface.fit, [("residual", residual.df, residual.ss)]
    if surface.random:
        df, ss = (
            len(fit.residuals) - surface.model.size - residual.df,
            (1 - fit.r2) * fit.total_ss - residual.ss,
        )
        unexplained.insert(0, (listed(surface.random), df, max(ss, 0)))
    rows += [
        [name, df, ss, f"{fixed(100 * ss / fit.total_ss, 1)} %", "", "", "", ""]
        for name, df, ss in unexplained
    ]
    note = (
        "A term’s sum of squares, share and test are of what it adds to all the others. "
        "Where terms overlap, the shares do not add up to 100 %."
    )
    if surface.reduction and not surface.reduction.is_repeated_in_folds:
        note += " The results chose these terms, so p values, intervals and predicted R² flatter them."
    elif surface.form.is_selected:
        note += (
            " The results chose these terms, so p values and intervals flatter them; predicted R² does not."
        )
    table = formatted(rows, ["Term", "df", "Sum of squares", "Share", "F", "Error df", "p", "VIF"])
    if surface.random:
        note += f" Each F is against the scatter that belongs to its term, between or within {listed(surface.random)}."
    else:
        table = table.drop(columns="Error df")
    return [Section("Terms", table), Section("", note)] if terms else []


def reduction_sections(surface: Surface) -> list[Section]:
    if not (reduction := surface.reduction):
        return []
    notes = []
    if reduction.entered is not None:
        notes.append(
            "The runs cannot test all the terms at once, so a forward search chose where to begin: "
            f"{listed(reduction.entered, most=len(reduction.entered)) or 'with the mean alone'}."
        )
    notes.append(
        f"One at a time, the term with the largest p left, while that was at least {surface.alpha:g}."
        if reduction.removed
        else f"No term could leave at α = {surface.alpha:g}."
    )
    notes.append("A term stays as long as a product or a higher power contains it.")
    notes.append(
        "Predicted R² repeats all of this in each fold."
        if reduction.is_repeated_in_folds
        else "With random terms, predicted R² does not repeat the elimination in each fold."
    )
    rows = [(each.term, each.df, each.df_denominator, each.f, each.p) for each in reduction.removed]
    if not rows:
        return [Section("Terms removed", " ".join(notes))]
    table = formatted(rows, ["Term", "df", "Error df", "F", "p"])
    return [Section("Terms removed, in order", table), Section("", " ".join(notes))]


def _estimate_headings(surface: Surface) -> list[str]:
    level = percent(1 - surface.alpha)
    return ["Term", "Coefficient", "Standard error", f"{level} low", f"{level} high"]


def natural_section(surface: Surface, equation: Sequence[EquationTerm]) -> Section:
    rows = [(t.label or "constant", t.coefficient, t.standard_error, t.low, t.high) for t in equation]
    return Section("Coefficients in natural units", formatted(rows, _estimate_headings(surface)))


def coded_section(surface: Surface, coefficients: Sequence[CodedCoefficient]) -> Section:
    rows = [(c.term, c.coefficient, c.standard_error, c.low, c.high, c.p) for c in coefficients]
    coding = "of the orthogonal contrasts" if surface.form.is_priam else "in coded units (−1 to +1)"
    return Section(f"Coefficients {coding}", formatted(rows, [*_estimate_headings(surface), "p"]))


def stationary_sections(surface: Surface, points: Sequence[StationaryPoint]) -> list[Section]:
    lines = [_stationary_sentence(surface, point) for point in points]
    return [Section("Stationary point", "\n".join(lines))] if points else []


def _stationary_sentence(surface: Surface, point: StationaryPoint) -> str:
    where = describe_point(surface.factors, point.at)
    if point.value is None:
        return f"There is none{f' at {where}' if where else ''}: the surface is straight in some direction."
    place = (
        "outside the tested region, so it is an extrapolation"
        if point.extrapolates
        else "inside the tested region"
    )
    doubt = (
        ""
        if point.kind_is_certain
        else " Its kind is uncertain: the curvature is not significant in every direction."
    )
    return f"A {point.kind} of {surface.shown(point.value)} at {where}, {place}.{doubt}"
