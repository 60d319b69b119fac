"""The design of a gauge study as its rows show it, which need not be what was said."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from labdb.analyses.common.single_results import refuse_means, select_results
from labdb.analyses.gauge.options import GaugeOptions
from labdb.core.arrays import Floats
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.stats.assumptions import CHECK_ALPHA, CLEAR_ALPHA, p_equals
from labdb.stats.cells import Codes, Grouping
from labdb.stats.quality.gauge import INTERACTION, PART, GaugeModel, crossed_model, is_crossed, nested_model

Design = Literal["crossed", "nested", "one operator"]

_DESIGN = "design"
_MOST_OPERATORS = 50
_FEWEST_REPEATS = 3
_AS_NESTED = Remedy("Each operator had other parts", {"nested": True})


@dataclass(frozen=True)
class Study:
    data: Dataset
    values: Floats
    parts: Codes
    operators: Codes

    @cached_property
    def cells(self) -> Grouping:
        return Grouping.of([self.parts, self.operators])

    @property
    def operator_count(self) -> int:
        return int(self.operators.max()) + 1

    @property
    def shares_names(self) -> bool:
        """Whether some part's name occurs with several operators."""
        return len(self.cells.counts) > int(self.parts.max()) + 1

    @property
    def has_repeats(self) -> bool:
        return len(self.values) - len(self.cells.counts) >= _FEWEST_REPEATS


def select_study(table: Table, options: GaugeOptions) -> Study:
    refuse_means(table, options.response)
    named = [options.part, *filter(None, [options.operator])]
    data = select_results(table, options.where, options.response, named, groups=named)
    if not options.operator:
        data = replace(data, checks=(*data.checks, *_unnamed_operators(table, data)))
    parts, *others = (data.frame[name].cat.codes.to_numpy(np.intp) for name in named)
    return Study(data, data.frame[options.response].to_numpy(), parts, others[0] if others else 0 * parts)


def _unnamed_operators(table: Table, data: Dataset) -> Iterator[Check]:
    field = table.find("operator")
    if (
        field
        and field not in data.fields.values()
        and table.frame[field.name].loc[data.frame.index].nunique() > 1
    ):
        way = Remedy("Tell the operators apart", {"operator": field.name})
        yield Check("operators", "warn", "Several operators measured, but they count as one.", True, (way,))


def design_of(study: Study, options: GaugeOptions) -> Design:
    """Refuses a study that cannot tell the gauge from the parts."""
    count, cells = study.operator_count, len(study.cells.counts)
    if count > _MOST_OPERATORS:
        message = (
            f"{options.operator} has {count} levels, and a gauge study at most {_MOST_OPERATORS} operators."
        )
        raise AnalysisError(message, code="too many groups")
    if cells == count:
        message = "A gauge study takes several parts for each operator, and better ten. Here each has one."
        readings = {"response": options.response, "factors": list(filter(None, [options.operator]))}
        way = Remedy("Give the SD of each operator's readings", readings, analysis="describe")
        raise AnalysisError(message, code="too few parts", remedies=[way])
    design: Design = "one operator" if count == 1 else "nested"
    if study.shares_names and not options.nested:
        design = "crossed"
        if not is_crossed(study.parts, study.operators):
            raise AnalysisError(
                "The operators share too few parts to be compared on them.",
                code="not crossed",
                remedies=[_AS_NESTED, Remedy("Or have every operator measure every part")],
            )
    if design != "crossed" and not study.has_repeats:
        same = [Remedy("They measured the same parts", {"nested": False})] if study.shares_names else []
        raise AnalysisError(
            "Too few parts were measured more than once, so the gauge's scatter cannot be told from theirs.",
            code="no repeats",
            remedies=[*same, Remedy("If the test destroys them, name their panel or batch", needs=("part",))],
        )
    return design


def model_of(study: Study, design: Design) -> GaugeModel:
    fit = crossed_model if design == "crossed" else nested_model
    return fit(study.values, study.parts, study.operators)


def design_checks(study: Study, design: Design, model: GaugeModel) -> Iterator[Check]:
    yield _crossing(model) if design == "crossed" else _nesting(study, design)
    counts = study.cells.counts
    if not study.has_repeats:
        message = "With so few repeats, repeatability includes any interaction of parts and operators."
        yield Check(
            "repeats", "warn", message, remedies=(Remedy("Have each operator measure each part twice"),)
        )
    has_gaps = design == "crossed" and len(counts) < (study.parts.max() + 1) * study.operator_count
    if has_gaps or np.ptp(counts) or np.ptp(np.bincount(study.cells.codes[:, 1])):
        message = (
            "The study is unbalanced, so the analysis is of unweighted means, and its tests are approximate."
        )
        yield Check("balance", "pass", message)


def _crossing(model: GaugeModel) -> Check:
    """Different parts under the same names look like an interaction, with no effect of the parts."""
    interaction, parts = model.test(INTERACTION), model.test(PART)
    if interaction and parts and interaction[1] < CLEAR_ALPHA and parts[1] > CHECK_ALPHA:
        message = (
            "The operators do not agree on which parts are high and which low, "
            "as if each had other parts under the same names."
        )
        return Check(_DESIGN, "warn", message, serious=True, remedies=(_AS_NESTED,))
    return Check(_DESIGN, "pass", "The operators measured the same parts, so the study is crossed.")


def _nesting(study: Study, design: Design) -> Check:
    if design == "one operator":
        return Check(_DESIGN, "not_testable", "With one operator, reproducibility is unknown.")
    if not study.shares_names:
        return Check(_DESIGN, "pass", "Each operator had other parts, so the study is nested.")
    parts = model_of(study, "crossed").test(PART) if is_crossed(study.parts, study.operators) else None
    if parts and parts[1] < CLEAR_ALPHA:
        message = (
            f"Parts with the same name give like results for all operators ({p_equals(parts[1])}), "
            "so they seem to be the same parts, and the study crossed."
        )
        return Check(_DESIGN, "warn", message, True, (Remedy("They are the same parts", {"nested": False}),))
    return Check(_DESIGN, "pass", "The parts' names begin again for each operator, and count as other parts.")
