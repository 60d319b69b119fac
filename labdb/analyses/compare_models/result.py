"""A comparison of models as its reader gets it."""

import math
from dataclasses import dataclass

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.fit.tables import formatted
from labdb.core.names import join_header
from labdb.core.result import Section, notes_section
from labdb.core.wording import counted, with_unit
from labdb.stats.surfaces.diagnostics import LEAST_PREDICTED_R2

REDUCED = "reduced"


@dataclass(frozen=True)
class ModelScore:
    model: str
    title: str
    coefficients: int | None = None
    r2: float = math.nan
    adjusted_r2: float = math.nan
    predicted_r2: float = math.nan
    fitted_error: float = math.nan
    cross_validated_error: float = math.nan
    """Both errors are root mean squares."""
    note: str = ""


@dataclass(frozen=True, repr=False, kw_only=True)
class ModelComparison(RowsAnswer):
    response: str
    log: bool
    n: int
    folds: int
    models: tuple[ModelScore, ...]
    best: str | None

    @property
    def error_unit(self) -> str | None:
        return "log10" if self.log else self.units[self.response]

    def tables(self) -> list[Section]:
        error = join_header("Cross-validated error", self.error_unit)
        rows = [
            (
                each.title,
                each.coefficients,
                each.r2,
                each.adjusted_r2,
                each.predicted_r2,
                each.cross_validated_error,
            )
            for each in self.models
        ]
        table = formatted(rows, ["Model", "Coefficients", "R²", "Adjusted R²", "Predicted R²", error])
        return [
            Section(f"Models, on the same {counted(self.folds, 'fold')}", table),
            *notes_section(each.note for each in self.models if each.note),
        ]


WITH_NO_MODEL = "Add runs, or leave out a factor."


def finding(best: ModelScore | None, response: str, unit: str | None) -> str:
    if best is None:
        return f"No model could be cross-validated on these runs. {WITH_NO_MODEL}"
    if best.predicted_r2 <= 0 or best.coefficients == 1:
        return (
            f"No model predicts {response} in new runs clearly better than its mean does. Trust none of them."
        )
    error = f"misses runs that it has not seen by about {with_unit(best.cross_validated_error, unit, 3)}"
    if best.predicted_r2 < LEAST_PREDICTED_R2:
        return (
            f"The {best.title} model does best, and {error}, but it predicts less than half of the "
            "variation. Trust none of them far without more runs."
        )
    return f"Choose the {best.title} model, which {error}. It is the simplest within 5 % of the least error."
