"""Split the scatter of a gauge study into that of the gauge and that of the parts."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.resolution import MORE_DIGITS, RESOLUTION
from labdb.analyses.common.sources import Data
from labdb.analyses.common.specification import read_tolerance
from labdb.analyses.gauge.checks import checks_of
from labdb.analyses.gauge.options import GaugeOptions
from labdb.analyses.gauge.result import GaugeStudy, Term, decision_of, verdict
from labdb.analyses.gauge.study import Design, Study, design_checks, design_of, model_of, select_study
from labdb.core.errors import AnalysisError
from labdb.core.filters import Where
from labdb.core.wording import significant
from labdb.stats.quality.gauge import (
    GAUGE,
    INTERACTION,
    OPERATOR,
    PART,
    POOLING_ALPHA,
    REPEATABILITY,
    REPRODUCIBILITY,
    TOTAL,
    GaugeModel,
    around,
)
from labdb.stats.records import VarianceComponent

_SOURCES = (GAUGE, REPEATABILITY, REPRODUCIBILITY, OPERATOR, INTERACTION, PART, TOTAL)
# The manuals' rounding of √2.
_CATEGORIES_PER_RATIO = 1.41


def gauge(
    data: Data,
    response: str,
    part: str,
    operator: str | None = None,
    *,
    nested: bool = False,
    tolerance: float | str | None = None,
    alpha: float = 0.05,
    where: Where | None = None,
) -> GaugeStudy:
    """Give a gauge's repeatability and reproducibility, and their share of the scatter, by the ANOVA method.

    Args:
        data: A DataFrame, a file, a study, a view such as "lab.lap_shear", or "sql:QUERY".
        response: The measured result. A unit, as in "failure load [kN]", converts it.
        part: What was measured several times. If the test destroys it, the panel or batch of like specimens.
        operator: Who measured, or on which machine. Without it there is only repeatability.
        nested: Each operator had other parts, even where their names are the same.
        tolerance: The width between the specification limits, as in 0.1, "0.1 mm" or "±0.05".
        alpha: The intervals have a confidence of 1 − alpha.
        where: The rows to keep, as in {"machine": "Z150"}.

    Example:
        >>> import pandas as pd
        >>> sizes = pd.DataFrame({"part": [1, 1, 2, 2, 3, 3], "size": [5.0, 5.2, 7.1, 6.9, 9.0, 9.2]})
        >>> round(labdb.gauge(sizes, "size", "part").repeatability_sd, 3)
        0.141
    """
    return ANALYSIS.call(locals())


def _run(study: Study, options: GaugeOptions) -> GaugeStudy:
    field = study.data.fields[options.response]
    tolerance = None if options.tolerance is None else read_tolerance(options.tolerance, field)
    design = design_of(study, options)
    whole, model = _models(study, design)
    variances = model.variances()
    ends, share_ends = whole.intervals(options.alpha)
    components = {name: _component(name, variances, ends[name]) for name in _SOURCES if name in variances}
    own, parts = components[GAUGE], components[PART]
    share = around(own.share, share_ends)
    of_study = [100 * math.sqrt(each) for each in (share.value, share.low, share.high)]
    of_tolerance = (
        [600 * math.sqrt(each) / tolerance for each in (own.variance, own.low, own.high)]
        if tolerance
        else None
    )
    part_count = int(study.parts.max()) + 1 if design == "crossed" else len(study.cells.counts)
    result = GaugeStudy(
        response=options.response,
        part=options.part,
        operator=options.operator,
        design=design,
        alpha=options.alpha,
        n=len(study.values),
        parts=part_count,
        operators=study.operator_count,
        repeatability_sd=components[REPEATABILITY].sd,
        reproducibility_sd=components[REPRODUCIBILITY].sd if REPRODUCIBILITY in components else None,
        gauge_sd=own.sd,
        part_sd=parts.sd,
        total_sd=components[TOTAL].sd,
        percent_grr=of_study[0],
        percent_grr_interval=(of_study[1], of_study[2]),
        tolerance=tolerance,
        percent_tolerance=of_tolerance[0] if of_tolerance else None,
        percent_tolerance_interval=(of_tolerance[1], of_tolerance[2]) if of_tolerance else None,
        ndc=_CATEGORIES_PER_RATIO * parts.sd / own.sd,
        decision=decision_of(*(of_tolerance or of_study)),
        interaction_pooled=model is not whole,
        variance_components=tuple(components.values()),
        terms=tuple(
            Term(name, line.df, line.ms, *(whole.test(name) or (None, None)))
            for name, line in whole.lines.items()
        ),
        data=study.data,
        checks=(),
        verdict="",
    )
    checks = (*study.data.checks, *design_checks(study, design, whole), *checks_of(study, result))
    if any(check.name == RESOLUTION and check.serious for check in checks):
        result = replace(result, decision="undecided")
    return replace(result, checks=checks, verdict=verdict(result))


def _component(name: str, variances: Mapping[str, float], ends: tuple[float, float]) -> VarianceComponent:
    found = around(variances[name], ends)
    share = found.value / variances[TOTAL]
    return VarianceComponent(name, found.value, found.low, found.high, math.sqrt(found.value), share)


def _models(study: Study, design: Design) -> tuple[GaugeModel, GaugeModel]:
    """The model for the tests and intervals, and that for the estimates, which may have the interaction pooled."""
    whole = model_of(study, design)
    if not study.has_repeats:
        whole = whole.pooled()
    if math.sqrt(whole.lines[REPEATABILITY].ms) <= 1e-12 * np.abs(study.values).max():
        raise AnalysisError(
            "Repeated measurements always gave the same value, so the gauge is read too coarsely to show its scatter.",
            code="no scatter",
            remedies=[MORE_DIGITS],
        )
    interaction = whole.test(INTERACTION)
    return whole, whole.pooled() if interaction and interaction[1] > POOLING_ALPHA else whole


def _suits(study: Study, options: GaugeOptions) -> bool:
    return bool(_models(study, design_of(study, options)))


def _key_numbers(result: Mapping[str, Any]) -> dict[str, str]:
    titles = {
        "repeatability_sd": "Repeatability SD",
        "reproducibility_sd": "Reproducibility SD",
        "part_sd": "Part SD",
        "percent_grr": "%GRR",
        "percent_tolerance": "% of the tolerance",
    }
    numbers = {title: significant(result[key]) for key, title in titles.items() if result[key] is not None}
    return {"Decision": result["decision"], "Results": str(result["n"]), **numbers}


ANALYSIS = Analysis("gauge", GaugeOptions, select_study, _run, _key_numbers, suits=_suits)
