"""The values that the user gives for every curve of an import. They are read as a table's cells are."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from labdb.catalogue import Kind, StudyVariable
from labdb.db import studies
from labdb.readers import decimals
from labdb.readers.faults import LEAVE_EMPTY
from labdb.readers.layouts.reshaping import new_column
from labdb.readers.raw import RawTable
from labdb.readers.targets import Assigner, Findings
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.own_columns import as_study_has
from labdb.workflows.importing.values import Batch, read_values

_IDENTITY = ("specimen", "repeat", "reading")


def given_values(job: Job, values: Mapping[str, str], kind: Kind, tests: Batch) -> Batch | None:
    """A batch with these values for each of `tests`. None if they are at fault, which is then reported."""
    row, dialect = pd.Index([1]), job.options.dialect
    columns = tuple(new_column(header, value, row) for header, value in values.items())
    evidence = decimals.weigh(columns, dialect.decimal, ",")
    raw = RawTable(tests.place, None, "", columns, row, decimal=evidence, date_order=dialect.date_order)
    fields = [column.field for name, column in kind.columns.items() if name != "kind"]
    found = Findings()
    variables = studies.variables_of(job.connection, job.study)
    assigner = Assigner(raw, kind, fields, variables, found, lab=job.lab_variables)
    columns = tuple(replace(each, unit=job.options.units.get(each.header, each.unit)) for each in columns)
    targets = assigner.assign(as_study_has(job, raw, columns, job.options.mapping), job.options.mapping)
    batch = read_values(raw, targets, found)
    job.named_headers.update(values)
    # They stand in no row of a file.
    job.findings.problems += [
        replace(each, row=None, answers=tuple(answer for answer in each.answers if answer != LEAVE_EMPTY))
        for each in found.problems
    ]
    job.findings.warnings += [replace(each, row=None) for each in found.warnings]
    if found.problems:
        return None
    new = [StudyVariable(target.field, target.scope) for target in targets if target.is_new and target.scope]
    studies.add_variables(job.connection, job.study, new)
    frame = batch.frame.iloc[[0] * len(tests.frame)].set_axis(tests.frame.index)
    batch = replace(batch, frame=frame, findings=job.findings, files=tests.files)
    for name in _IDENTITY:
        if name in tests.frame:
            batch.put(tests.fields[name], tests.frame[name])
    batch.headers["specimen"] = (
        "specimen"  # The codes are not made up, so further tests would settle no conflict.
    )
    return batch
