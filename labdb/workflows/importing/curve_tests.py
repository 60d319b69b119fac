"""Store curves under their tests, with what their headers say of specimen and test."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from labdb.analyses.evaluators.evaluator import evaluator_for
from labdb.catalogue import GENERAL, VARIABLE, Kind, StudyVariable
from labdb.core import rules
from labdb.core.curve import Curve
from labdb.core.fields import Field
from labdb.core.table import DTYPES
from labdb.db import curves, own_columns, studies
from labdb.db.curves import NewCurve
from labdb.readers.machines import facts
from labdb.workflows.importing import corrected, storing
from labdb.workflows.importing.curve_values import given_values
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.merging import Merger
from labdb.workflows.importing.values import Batch

PEAK_VARIABLE = Field("peak_force_n", "peak force", "number", "N")


@dataclass(frozen=True, eq=False)
class CurveTest:
    """A curve, and the test that it is to be stored under."""

    file: str
    curve: Curve
    fingerprint: str
    peak_n: float | None
    specimen: str
    kind: Kind
    repeat: int


def store_curves(job: Job, item_ids: Mapping[CurveTest, int]) -> dict[int, Curve]:
    """Store each curve as part of its import item. Returns the curves by the ids of their tests."""
    # A specimen's headers need not agree, so a batch has only one of them.
    batches, seen = defaultdict[tuple[int, Kind], list[CurveTest]](list), Counter[str]()
    for each in item_ids:
        batches[seen[each.specimen], each.kind].append(each)
        seen[each.specimen] += 1
    added: list[NewCurve] = []
    for (_, kind), own in sorted(batches.items(), key=lambda item: item[0][0]):
        batch = _batch_of(job, own, kind)
        corrected.keep_corrections(job, batch, kind)
        items = pd.Series([item_ids[each] for each in own])
        if (values := job.options.dialect.set) and (given := given_values(job, values, kind, batch)):
            merger = Merger(job.connection, given, items, job.options.on_conflict)
            storing.store_tests(merger, kind, storing.store_specimens(merger, job.study), were_run=True)
        # A header is less to be trusted than a table that someone kept, so it only fills what is empty.
        merger = Merger(job.connection, batch, items, "keep")
        specimens = storing.store_specimens(merger, job.study)
        tests = storing.store_tests(merger, kind, specimens, were_run=True)
        job.record_reliance(merger, specimens, tests)
        added += [
            NewCurve(test_id, each.curve, each.fingerprint, item_ids[each])
            for each, test_id in zip(own, tests.ids.tolist(), strict=True)
        ]
    if added:
        curves.add_curves(job.connection, added)
    return {each.test_id: each.curve for each in added}


def _batch_of(job: Job, tests: Sequence[CurveTest], kind: Kind) -> Batch:
    # The machine's own results stay with the curve, where the evaluation sets them beside labdb's.
    left_out = {"kind", *(kind.evaluated if evaluator_for(kind.name) else ())}
    wanted = kind.columns.keys() - left_out
    rows = [_cells(job, each) for each in tests]
    files = {row: each.file for row, each in enumerate(tests)}
    batch = Batch(tests[0].file, pd.DataFrame(index=pd.RangeIndex(len(tests))), job.findings, files=files)
    for name in dict.fromkeys(name for row in rows for name in row if name in wanted):
        field = kind.columns[name].field
        cells = pd.Series([row.get(name) for row in rows], dtype=DTYPES[field.type])
        if field.is_numeric:
            faults = rules.impossible(field, cells)
            message = f"The header's {field.label} is not used."
            if faults.any():
                batch.warn(None, cells.index[faults], f"{message} {rules.limit_sentence(field)}")
                cells = cells.mask(faults)
        batch.put(field, cells)
    peaks = pd.Series([each.peak_n for each in tests], dtype="float64")
    if kind is GENERAL and peaks.notna().any() and (peak := _peak_variable(job)):
        cell = VARIABLE + peak.name
        batch.frame[cell], batch.fields[cell], batch.scopes[cell] = peaks, peak, "test"
    return batch


def _cells(job: Job, test: CurveTest) -> dict[str, Any]:
    identity = {"specimen": test.specimen, "repeat": test.repeat, "reading": 1}
    return {**facts(test.curve, job.options.dialect.date_order), **identity}


def _peak_variable(job: Job) -> Field | None:
    """Where a general test's peak force goes, as it has no results of its own. None if that was dropped."""
    variables = {each.field.name: each for each in studies.variables_of(job.connection, job.study)}
    formers = own_columns.former_columns(job.connection, job.study)
    former = next((each for each in formers if each.name == PEAK_VARIABLE.name), None)
    present = variables.get(PEAK_VARIABLE.name) or (variables.get(former.successor or "") if former else None)
    if present is None and former is None:
        present = StudyVariable(PEAK_VARIABLE, "test")
        studies.add_variables(job.connection, job.study, [present])
    if present and (present.field.type, present.field.unit, present.scope) == ("number", "N", "test"):
        return present.field
    return None
