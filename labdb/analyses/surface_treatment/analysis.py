"""Strength, surface energy and roughness side by side, against the dose of a treatment."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.recordings import load_each
from labdb.analyses.common.sources import Data, load_table
from labdb.analyses.surface_energy.drops import unlike_sets
from labdb.analyses.surface_treatment.means import means_of
from labdb.analyses.surface_treatment.options import SeriesOptions, SurfaceTreatmentOptions
from labdb.analyses.surface_treatment.result import SeriesResult, label_of, verdict
from labdb.analyses.surface_treatment.series import KIND_OF, SeriesRows, gather
from labdb.core.errors import AnalysisError
from labdb.core.filters import Where
from labdb.core.options import Nominal
from labdb.core.table import Table
from labdb.core.wording import significant


def surface_treatment(
    data: Data | Sequence[Data],
    *,
    series: str | None = None,
    factors: Sequence[str] = (),
    confidence: float = 0.95,
    where: Where | None = None,
    nominal: Nominal | None = None,
) -> SeriesResult:
    """Set the strength, surface energy and roughness of each series against its dose of ozone.

    Each is a mean over its own specimens. None are paired.

    Args:
        data: A DataFrame, a file, a study, a view or "sql:QUERY". Several are joined by their series.
        series: The column that makes a series. By default `series`, the surface treatment or the dose.
        factors: Further conditions that split each series, such as "primer". The ageing time and medium do so
            anyway, unless one of these is "none".
        confidence: Of each mean's interval, which is Student's.
        where: The rows to keep, as in {"material": "EN AW-2024"} or ["ageing time<=500"].
        nominal: The nominal sizes of a column that has only measured ones, as in {"overlap": [12.5, 25]}.

    Example:
        >>> import pandas as pd
        >>> joints = pd.DataFrame({"series": ["ozone"] * 2, "failure load [N]": [4100, 4300]})
        >>> labdb.surface_treatment(joints).means[0].mean
        4200.0
    """
    return ANALYSIS.call(locals())


def _select(loaded: Table | Sequence[Table], options: SeriesOptions) -> SeriesRows:
    tables = [loaded] if isinstance(loaded, Table) else loaded
    return gather(tables, list(KIND_OF), options, "lap-shear, contact-angle or roughness results")


def summarise(rows: SeriesRows, options: SeriesOptions) -> SeriesResult:
    """Give the mean of each quantity in each series."""
    means, of_drops = means_of(rows, options.confidence)
    if not means:
        reasons = (check.message for check in of_drops)
        raise AnalysisError(" ".join(["The drops give no surface energy.", *reasons]), code="no results")
    sets = unlike_sets(name for each in means for name in each.liquid_sets)
    checks = tuple(dict.fromkeys([*rows.data.checks, *of_drops, *sets]))
    return SeriesResult(
        verdict=verdict(means, rows.units),
        means=tuple(means),
        confidence=options.confidence,
        units=rows.units,
        checks=checks,
        source=rows.data.source,
    )


def key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    return {
        f"{title} of {label_of(each['quantity'])} ({each['series']})": significant(each[key])
        for each in result["means"]
        for key, title in (("n", "Count"), ("mean", "Mean"))
    }


ANALYSIS = Analysis(
    "surface_treatment",
    SurfaceTreatmentOptions,
    _select,
    summarise,
    key_numbers,
    used=SeriesRows.used,
    load=partial(load_each, load_table),
)
