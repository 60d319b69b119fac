"""Store the rows of a table that are of one kind."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from labdb.catalogue import (
    GENERAL,
    KINDS,
    SPECIMEN_COLUMNS,
    Kind,
    StudyVariable,
)
from labdb.core.errors import Problem
from labdb.core.limits import MAX_COLUMNS
from labdb.db import imports, studies
from labdb.readers.columns import is_about_dialect
from labdb.readers.dialect import FEW_POINTS
from labdb.readers.targets import IGNORE, Assigner, ColumnUse, Target
from labdb.workflows.importing import (
    added_columns,
    earlier_curves,
    keyed,
    later_fields,
    made_codes,
    near_codes,
    other_kinds,
    response_types,
    storing,
    summaries,
)
from labdb.workflows.importing.choices import Choices
from labdb.workflows.importing.corrected import honour_hand_work, warn_of_copies
from labdb.workflows.importing.general_doubts import ask_if_a_curve, warn_if_a_list
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.merging import Merger
from labdb.workflows.importing.parts import Part
from labdb.workflows.importing.report import Counts
from labdb.workflows.importing.sizes import as_sizes
from labdb.workflows.importing.values import Batch, read_values


def load_summaries(
    job: Job, part: Part, choices: Choices, item_id: int | None
) -> tuple[list[ColumnUse], Batch, Counts]:
    before = len(job.findings.problems)
    columns = [column for column in part.columns if choices.mapping.get(column.header) != IGNORE]
    table = summaries.read_summaries(job, part.raw, columns, choices.mapping)
    if item_id is None or len(job.findings.problems) > before or part.raw.problems:
        return table.uses, table.batch, _untouched(part, item_id)
    _add_variables(job, part, table.targets)
    merger = Merger(job.connection, table.batch, item_id, job.options.on_conflict)
    summaries.store_summaries(merger, job.study, table)
    job.record_reliance(merger, None, None)
    return table.uses, table.batch, merger.tally.counts(len(part.raw.rows), job.options.on_conflict)


def _untouched(part: Part, item_id: int | None) -> Counts:
    return Counts(unchanged=len(part.raw.rows) if item_id is None else 0)


def load_tests(
    job: Job, part: Part, choices: Choices, item_id: int | None
) -> tuple[list[ColumnUse], Batch, Counts]:
    # A file that is in already is read only to be shown.
    findings = job.findings if item_id is not None else replace(job.findings, problems=[], warnings=[])
    before = len(findings.problems)
    kind = KINDS.get(part.kind)
    fields = [
        column.field
        for name, column in (kind.columns if kind else SPECIMEN_COLUMNS).items()
        if name != "kind"
    ]
    if item_id is not None:
        response_types.settle_types(job, part.raw, part.columns, choices.mapping)
    variables = studies.variables_of(job.connection, job.study)
    scope = added_columns.scope_of_variables(kind, part.columns, choices.mapping.values())
    assigner = Assigner(
        part.raw, kind or GENERAL, fields, variables, findings, scope=scope, lab=job.lab_variables
    )
    targets = assigner.assign(*as_sizes(part.raw, part.columns, choices.mapping, variables))
    targets = later_fields.by_test_where_needed(job, part.raw, kind, targets)
    uses = [target.use for target in targets]
    has_joints = any(target.field.is_open for target in targets)
    batch = read_values(
        part.raw, targets, findings, studies.joints_in(job.connection, job.study) if has_joints else ()
    )
    if item_id is None:
        return uses, batch, _untouched(part, item_id)
    if part.key:
        keyed.spread_over_specimens(job, part.raw, part.key, batch)
    else:
        _name_specimens(job, part, batch, item_id)
    from_headers = earlier_curves.take_over_curves(job, batch, kind)
    near_codes.follow_spellings(job, batch)
    if kind:
        added_columns.spread_over_tests(job, batch, kind)
        _number_tests(job, batch, kind)
    if part.raw.problems or not _add_variables(job, part, targets):
        return uses, batch, Counts()
    later_fields.hand_down(job)  # So that the file's values meet the stored ones.

    # Faulty cells are empty by now, so the rest can still be checked. With any problem, all is rolled back.
    merger = Merger(
        job.connection, batch, item_id, job.options.on_conflict, job.tracker, from_headers=from_headers
    )
    if not _can_be_merged(batch, before):
        return uses, batch, Counts()
    left_out = honour_hand_work(job, batch, kind) + other_kinds.leave_out_stored(job, batch, kind)
    if batch.frame.empty:
        return uses, batch, left_out
    job.tracker.expect(storing.most_rows(batch, kind))
    specimens = storing.store_specimens(merger, job.study)
    were_run, responses = False if job.is_plan else None, job.study.design.get("responses", ())
    tests = (
        storing.store_tests(merger, kind, specimens, were_run=were_run, responses=responses) if kind else None
    )
    _warn_of_strangers(batch, specimens)
    if job.study.design and not job.is_plan and "run_order" in batch.frame:
        message = "No planned test has this row's specimen code, so it is stored as a further test."
        remedy = "To complete a planned test, keep its code in the column 'specimen'."
        batch.warn(None, batch.frame.index[~specimens.existed], message, remedy)
    if kind is GENERAL and not choices.kind:
        warn_if_a_list(batch, targets)
        is_answered = job.options.read_as or FEW_POINTS in (part.raw.dialect.layout or {})
        if not is_answered and "specimen" not in batch.headers:
            ask_if_a_curve(part.raw, batch, targets, is_one_of_many=job.is_mixed)
    job.record_reliance(merger, specimens, tests)
    return uses, batch, left_out + merger.tally.counts(len(batch.frame), job.options.on_conflict)


def _can_be_merged(batch: Batch, earlier_problems: int) -> bool:
    """Not while a whole column is in doubt, or rows cannot be told apart."""
    identity = [batch.headers.get(cell, cell) for cell in ("specimen", "repeat", "reading")]
    problems = batch.findings.problems[earlier_problems:]
    return not any(
        problem.row is None or is_about_dialect(problem) or problem.column in identity[1:]
        for problem in problems
    )


def _name_specimens(job: Job, part: Part, batch: Batch, item_id: int) -> None:
    if "specimen" in batch.frame and batch.frame["specimen"].notna().any():
        codes = batch.frame["specimen"]
        batch.refuse(
            "specimen", codes[codes.isna()], "The specimen has no code.", "Give it one, or delete the row."
        )
        too_long = codes.str.len() > made_codes.LONGEST_CODE
        batch.refuse("specimen", codes[too_long], "This is too long for a specimen's code.", "Shorten it.")
        batch.frame = batch.frame[codes.notna() & ~too_long]
        return
    hashes = made_codes.row_hashes(batch.frame)
    earlier = (
        []
        if job.options.as_new
        else imports.uncoded_tables(job.connection, job.study, job.import_id, part.raw.name)
    )
    last = job.last_made_number(made_codes.PREFIX)
    made = made_codes.make_codes(batch, part.raw.file, hashes, earlier, last)
    batch.put(SPECIMEN_COLUMNS["specimen"].field, pd.Series(made, batch.frame.index, "str"))
    imports.update_item(job.connection, item_id, row_hashes=hashes, made_codes=made)


def _number_tests(job: Job, batch: Batch, kind: Kind) -> None:
    storing.number_tests(batch, kind)
    if job.options.as_new:
        warn_of_copies(job, batch, kind)
        last = imports.last_repeats(job.connection, job.study, kind.name)
        batch.frame["repeat"] += batch.frame["specimen"].map(last).fillna(0).astype("int64")


def _add_variables(job: Job, part: Part, targets: Sequence[Target]) -> bool:
    new = [StudyVariable(target.field, target.scope) for target in targets if target.is_new and target.scope]
    if new and len(new) + len(studies.variables_of(job.connection, job.study)) > MAX_COLUMNS:
        message = f"A study can have at most {MAX_COLUMNS} variables."
        job.findings.problems.append(
            Problem(message, "Import this table into a study of its own.", part.raw.place)
        )
        return False
    studies.add_variables(job.connection, job.study, new)
    return True


def _warn_of_strangers(batch: Batch, specimens: storing.Placed) -> None:
    """Where bare results join a list of specimens, an unknown code is most likely mistyped."""
    describes_specimens = any(cell in SPECIMEN_COLUMNS for cell in batch.headers if cell != "specimen")
    if "specimen" in batch.headers and not describes_specimens and specimens.existed.any():
        strangers = batch.frame.index[~specimens.existed]
        batch.warn(
            "specimen",
            strangers,
            "The study has no specimen with this code, so one is made.",
            "Check the code.",
        )
