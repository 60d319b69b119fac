"""All that is known about one fitted surface."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np
import pandas as pd

from labdb.analyses.common.frames import table_of_frame
from labdb.analyses.common.random_terms import variance_section
from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.fit import tables
from labdb.analyses.fit.effects import Effect
from labdb.analyses.fit.prediction import Prediction, predict
from labdb.analyses.fit.prediction_table import beside, predict_table, predictions_sections
from labdb.analyses.fit.view import View
from labdb.core.errors import AnalysisError, InputError
from labdb.core.names import join_header
from labdb.core.options import DdfMethod
from labdb.core.result import Section
from labdb.core.table import Table
from labdb.core.wording import percent
from labdb.stats.design.factors import Factor, settings_of
from labdb.stats.records import Residual, VarianceComponent
from labdb.stats.surfaces.equation import EquationTerm
from labdb.stats.surfaces.inference import CodedCoefficient, LackOfFit, TermTest
from labdb.stats.surfaces.omissions import Curvature
from labdb.stats.surfaces.reduction import Reduction
from labdb.stats.surfaces.stationary import StationaryPoint
from labdb.stats.surfaces.surface import Surface


@dataclass(frozen=True, repr=False, kw_only=True)
class SurfaceResult(RowsAnswer):
    """A fitted surface. With `log`, the equation and every statistic are those of log10(response). NaN is undefined."""

    response: str
    factors: tuple[Factor, ...]
    blocks: tuple[str, ...]
    """The equation, predictions and figures are for the average block."""
    random: tuple[str, ...]
    ddf: DdfMethod | None
    model: str
    terms_text: str | None
    """The model's terms, as the option `terms` takes them. A PRIAM-style model's are of other contrasts."""
    reduction: Reduction | None
    log: bool
    alpha: float
    n: int
    equation: tuple[EquationTerm, ...]
    equation_text: str
    coded_coefficients: tuple[CodedCoefficient, ...]
    terms: tuple[TermTest, ...]
    effects: tuple[Effect, ...]
    residual: Residual
    """With random terms, the scatter within them."""
    variance_components: tuple[VarianceComponent, ...]
    r2: float
    adjusted_r2: float
    predicted_r2: float
    press: float
    """Where the results chose the terms, this and `predicted_r2` repeat the choice, unless `reduction` says not."""
    lack_of_fit: LackOfFit | None
    curvature: Curvature | None
    stationary_points: tuple[StationaryPoint, ...]
    surface: Surface = field(repr=False, compare=False)
    runs: pd.DataFrame = field(repr=False, compare=False)
    """For each run: observed, predicted, fitted, residual, studentised, leverage and cooks_distance."""
    view: View
    prediction: Prediction | None
    predictions: pd.DataFrame | None = field(default=None, compare=False)
    """For the command's file of settings."""

    @overload
    def predict(self, at: pd.DataFrame) -> pd.DataFrame: ...

    @overload
    def predict(self, at: Mapping[str, object]) -> Prediction: ...

    def predict(self, at: Mapping[str, object] | pd.DataFrame) -> Prediction | pd.DataFrame:
        """Give the response, with its intervals, at one setting or at a table of them.

        Args:
            at: A value of every factor, as in `{"overlap": 20, "primer": "none"}`, or a DataFrame with a column for
                each. A unit in a column's name is converted.

        Returns:
            For a DataFrame, a copy with the columns `predicted`, `confidence_low`, `confidence_high`,
            `prediction_low`, `prediction_high` and `extrapolates`.

        Example:
            >>> import labdb
            >>> runs = pd.DataFrame({"gap": [1, 1, 2, 2, 3, 3], "load": [4.9, 5.1, 7.9, 8.1, 6.9, 7.1]})
            >>> found = labdb.fit(runs, "load", ["gap"]).predict(pd.DataFrame({"gap": [2.5, 4]}))
            >>> found["predicted"].round(2).tolist(), found["extrapolates"].tolist()
            ([8.0, 2.0], [False, True])
        """
        if isinstance(at, pd.DataFrame):
            return beside(at, predict_table(self.surface, self.data.fields, table_of_frame(at)))
        if not isinstance(at, Mapping | pd.Series):
            raise InputError(
                "Give a value of each factor by its name, or a DataFrame of settings.", code="bad setting"
            )
        return predict(self.surface, dict(at))

    def predict_file(self, table: Table) -> pd.DataFrame:
        """As `predict`, for a file that has been read: its own columns, with the predictions beside them."""
        stated = [name for name, column in table.fields.items() if column.stated_in != ()]
        return beside(table.frame[stated], predict_table(self.surface, self.data.fields, table))

    def to_statsmodels(self) -> Any:
        """Give the same model as a fitted `statsmodels.api.OLS`.

        Its columns and parameters are the `coded_coefficients`, and its rows are those of `runs`.
        Their names end in "(coded)". Its `predict` takes a DataFrame of natural settings, and codes them itself.
        A reduced or PRIAM-style model has the terms that were chosen, and statsmodels knows nothing of that choice.
        """
        if self.random:
            message = (
                "statsmodels has no Kenward–Roger or Satterthwaite tests, so its p-values would be too small."
            )
            raise AnalysisError(message, code="no such model")
        from labdb.stats.design.handover import fitted_ols  # Slow to load.

        frame, labels = self.data.frame, [f"{each.term} (coded)" for each in self.coded_coefficients]
        matrix = pd.DataFrame(self.surface.rows(settings_of(frame)), frame.index, labels)
        response = frame[self.response]
        derived = {centre.name: centre.holds for centre in self.surface.centres}
        return fitted_ols(np.log10(response) if self.log else response, matrix, self.surface.model, derived)

    def tables(self) -> list[Section]:
        surface = self.surface
        return [
            *(self.prediction.sections() if self.prediction else []),
            *([] if self.predictions is None else predictions_sections(surface, self.predictions)),
            tables.equation_section(surface, self.equation_text),
            self.fit_section(),
            *tables.term_sections(surface, self.terms, self.residual),
            *tables.reduction_sections(surface),
            *self.variance_sections(),
            tables.natural_section(surface, self.equation),
            tables.coded_section(surface, self.coded_coefficients),
            *tables.stationary_sections(surface, self.stationary_points),
        ]

    def variance_sections(self) -> list[Section]:
        if not self.ddf:
            return []
        unit = self.surface.modelled_unit
        return [variance_section(self.variance_components, unit, percent(1 - self.alpha), self.ddf)]

    def fit_section(self) -> Section:
        figures = {
            "Runs": self.n,
            "R²": self.r2,
            "Adjusted R²": self.adjusted_r2,
            "Predicted R²": self.predicted_r2,
            join_header("Residual SD", self.surface.modelled_unit): self.residual.sd,
            "PRESS": self.press,
            "Lack of fit F": self.lack_of_fit.f if self.lack_of_fit else None,
            "p": self.lack_of_fit.p if self.lack_of_fit else None,
        }
        return Section("Fit", tables.formatted([list(figures.values())], list(figures)))
