"""How a report's derived values came about, and where they are in doubt."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import pandas as pd

from labdb.analyses.common.cautions import names_by_remark
from labdb.core.checks import Check, without
from labdb.core.wording import counted, exact, listed
from labdb.methods.liquids import SET_USED
from labdb.reporting.documents.content import Block, Heading, Paragraph
from labdb.reporting.documents.grids import grids
from labdb.workflows.evaluation.results import Evaluation
from labdb.workflows.saved import first_release

_MOST_NAMED = 6


def section(evaluations: Sequence[Evaluation], most_rows: int) -> list[Block]:
    labels = [
        value.label for each in evaluations for value in each.values.values() if value.derived is not None
    ]
    warnings = _by_text(evaluations, _warnings)
    if not labels and warnings.empty:
        return []
    methods = dict.fromkeys(f"“{each.method}”, version {each.version}" for each in evaluations)
    lead = f"labdb evaluated {counted(len(evaluations), 'test')} by the method {listed(methods)}."
    if labels:
        lead += f" From the curves or readings it derived {listed(dict.fromkeys(labels), most=30)}."
    remarks = _by_text(evaluations, _remarks)
    return [
        Heading("Derived values", 2),
        Paragraph(lead),
        *grids("Warnings and disagreements", warnings, most_rows=most_rows),
        *grids("Remarks on the derived values", remarks, most_rows=most_rows),
    ]


def _warnings(evaluation: Evaluation) -> Iterator[str]:
    if evaluation.out_of_date:
        yield "Out of date: the method or the test's data have changed since these values were derived."
    yield from (_statement(check) for check in evaluation.checks if check.status == "warn")


def _statement(check: Check) -> str:
    return without(check.message, check.advice or first_release.advice_in(check.message))


def _remarks(evaluation: Evaluation) -> Iterator[str]:
    headers = {each.name: each.header for each in evaluation.offered}
    for name, setting in evaluation.chosen.items():
        yield f"Chosen setting: {headers.get(name, name)} = {exact(setting)}."
    if liquid_set := evaluation.settings.get(SET_USED):
        yield f"Set of liquid constants: {liquid_set}."
    lacking: dict[str, list[str]] = {}
    for value in evaluation.values.values():
        if value.source == "stated":
            yield f"The {value.label} is as a table or a correction stated it."
        elif value.value is None and value.reason:
            lacking.setdefault(value.reason, []).append(value.label)
    yield from (f"No {listed(labels, 'or')}. {reason}" for reason, labels in lacking.items())
    yield from (_statement(check) for check in evaluation.checks if check.status == "not_testable")


def _by_text(
    evaluations: Sequence[Evaluation], remarks: Callable[[Evaluation], Iterable[str]]
) -> pd.DataFrame:
    """Each remark once, with the tests that it is about."""
    names = names_by_remark((each.name, remarks(each)) for each in evaluations)
    rows = [
        (
            f"all {len(own)} evaluated"
            if len(own) == len(evaluations) > _MOST_NAMED
            else listed(own, most=40),
            text,
        )
        for text, own in names.items()
    ]
    return pd.DataFrame(rows, columns=["specimens", "remark"])
