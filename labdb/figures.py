"""Figures for a paper, from the result of any analysis or calculator."""

from os import PathLike
from pathlib import Path
from typing import Any

from labdb.analyses import ANALYSES
from labdb.analyses.common.overwriting import write_output
from labdb.analyses.curve import figures as curve_figures
from labdb.analyses.curve.result import CurveResult
from labdb.core.errors import InputError
from labdb.core.print_layout import FigureFormat, PrintLayout
from labdb.core.result import Answer, Result
from labdb.reporting.calculators.figures import calculator_figures
from labdb.reporting.figure_files import figure_files
from labdb.reporting.specs import self_contained
from labdb.reporting.theme import with_filter
from labdb.workflows.database import database_of
from labdb.workflows.saved import keeping
from labdb.workflows.saved.results import SavedAnalysis


def save_figures(
    result: Result,
    folder: str | PathLike[str] = ".",
    *,
    format: FigureFormat = "svg",
    figure: int | None = None,
    name: str = "figure",
    **layout: Any,
) -> list[Path]:
    """Write a result's figures at a journal's width, with type of 8 pt or more.

    Args:
        result: Of an analysis, a saved analysis, a calculator or `labdb.curve`.
        folder: It is created if it is new.
        format: `svg`, `pdf` or `png`.
        figure: Only this figure, by the number in its file's name.
        name: What the files' names start with.
        **layout: `width_mm`, `height_mm`, `order`, `relabel` and `notes`. For one figure also `x_title`,
            `y_title`, `legend_title`, `x_min`, `x_max`, `y_min` and `y_max`.

    Returns:
        The files that were written.

    Example:
        `labdb.save_figures(labdb.anova("joints.csv", "failure load", ["joint"]), "paper", width_mm=85)`
    """
    chosen = PrintLayout.of(layout)
    if not (specs := _drawings(result)):
        raise InputError("This result has no figures.", code="no figures")
    files = figure_files(specs, name, format, chosen, figure)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for file_name, content in files.items():
        write_output(Path(folder, file_name), content)
    return [Path(folder, file_name) for file_name in files]


def _drawings(result: Result) -> dict[str, dict[str, Any]]:
    if isinstance(result, SavedAnalysis):
        with database_of(result.table.source) as database:
            return keeping.figures(database, result.study, result.name)
    if isinstance(result, CurveResult):
        return {title: self_contained(each) for title, each in curve_figures.figures(result).items()}
    # An analysis's result is defined in the package of its name.
    package = type(result).__module__.removeprefix("labdb.analyses.").partition(".")[0]
    if isinstance(result, Answer) and package in ANALYSES:
        return ANALYSES[package].analysis.drawings(result)
    words = result.filter if isinstance(result, Answer) else None
    return {
        title: self_contained(with_filter(each, words)) for title, each in calculator_figures(result).items()
    }
