"""Import one table."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from labdb.catalogue import (
    GENERAL,
    KINDS,
    SPECIMEN_COLUMNS,
    SPECIMENS,
    SUMMARY,
    TEST_COLUMNS,
    Kind,
    StudyVariable,
    kind_named,
    matching,
)
from labdb.catalogue.detection import Hints
from labdb.core.curve import Channel
from labdb.core.errors import Problem, quoted
from labdb.core.limits import MAX_COLUMNS
from labdb.core.places import file_row
from labdb.core.remedies import Remedy
from labdb.core.wording import listed
from labdb.db import hand_work, imports, studies
from labdb.readers.columns import RawColumn, is_about_dialect
from labdb.readers.dialect import FEW_POINTS, KIND
from labdb.readers.kind_doubts import kind_doubt, only_for
from labdb.readers.machines.axes import fine_axis, follows_a_loading
from labdb.readers.machines.channels import with_quantities
from labdb.readers.origin import is_export
from labdb.readers.raw import RawTable
from labdb.readers.table_kinds import detect_kind
from labdb.readers.targets import IGNORE, Assigner, ColumnUse, Target
from labdb.workflows.importing import (
    added_columns,
    earlier_curves,
    keyed,
    later_fields,
    made_codes,
    near_codes,
    other_kinds,
    own_columns,
    planned,
    response_types,
    storing,
    summaries,
)
from labdb.workflows.importing.choices import Choices, choices_for, has_come_before, headers_key
from labdb.workflows.importing.corrected import honour_hand_work, warn_of_copies
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.merging import Merger
from labdb.workflows.importing.report import EXCERPT_ROWS, PREVIEW_ROWS, Counts, ItemReport
from labdb.workflows.importing.run_sheets import stray_sheet
from labdb.workflows.importing.sizes import as_sizes
from labdb.workflows.importing.values import Batch, read_values

_ABOUT_THE_STUDY = ("study", "origin", "credit")
_OF_A_JOINT = {"joint", "overlap_mm", "adhesive", "rivets"}


@dataclass(frozen=True)
class _Part:
    """The rows of a table that are of one kind."""

    raw: RawTable
    kind: str
    columns: Sequence[RawColumn]
    key: RawColumn | None = None
    """The column that gives each row's specimens, if a row is a panel, batch or series."""


def import_table(job: Job, raw: RawTable, digest: str) -> ItemReport:
    job.findings.warnings += raw.notes
    job.findings.problems += raw.problems
    if not job.is_plan and not is_export(raw) and (stray := stray_sheet(job, raw)):
        job.findings.problems.append(stray.problem)
        return ItemReport(raw.file, raw.sheet, raw.format, "", "table", Counts(), belongs_to=stray.home)
    choices = choices_for(job, raw)
    parts = list(_parts(job, raw, choices))
    kind = parts[0].kind if len(parts) == 1 else "mixed"
    if (
        kind == GENERAL.name
        and len(raw.columns) == 1
        and not choices.kind
        and raw.infer_type(raw.columns[0]) == "text"
    ):
        message, remedy = "The file holds lines of text, but no table.", "Save the data as CSV or XLSX."
        job.findings.problems.append(Problem(message, remedy, raw.place))
    described = {"sheet": raw.name, "format": raw.format, "kind": kind, "headers_key": headers_key(raw)}
    was_imported = job.is_repeat(digest, raw.place, raw.name)
    item_id = (
        None
        if was_imported
        else job.add_item(digest, raw.file, mapping=[], choices=choices.to_remember(job, raw), **described)
    )

    counts, uses, previews = Counts(), dict[str, ColumnUse](), []
    for part in parts:
        load = _load_summaries if part.kind == SUMMARY else _load_tests
        part_uses, batch, part_counts = load(job, part, choices, item_id)
        counts += part_counts
        uses = {use.header: use for use in part_uses} | uses
        previews.append(_preview(batch))
    if key := parts[0].key:
        uses[key.header] = replace(_ignored(key), stored_as="key")
    columns = tuple(uses.get(column.header) or _ignored(column) for column in raw.columns)
    if item_id is not None:
        imports.update_item(
            job.connection, item_id, mapping=list(map(asdict, columns)), row_count=counts.stored
        )
    rows = pd.concat(previews).sort_index(kind="stable").rename(index=file_row).reset_index(names="file row")
    first_rows = rows.head(PREVIEW_ROWS)
    return ItemReport(
        raw.file, raw.sheet, raw.format, kind, "table", counts, columns, first_rows, excerpt=rows
    )


def _ignored(column: RawColumn) -> ColumnUse:
    return ColumnUse(column.header, column.title, column.unit, None, None, "text", "ignored")


def _preview(batch: Batch) -> pd.DataFrame:
    head = batch.frame.head(EXCERPT_ROWS)
    shown = [
        cell for cell in head.columns if cell in batch.headers or cell in ("specimen", "series", "runout")
    ]
    return head[sorted(shown, key=lambda cell: cell != "specimen")].rename(
        columns=lambda cell: batch.fields[cell].name
    )


def _parts(job: Job, raw: RawTable, choices: Choices) -> Iterator[_Part]:
    skipped = _ABOUT_THE_STUDY if is_export(raw) else ()
    columns = [choices.with_unit(column) for column in raw.columns if column.header not in skipped]
    columns = own_columns.as_study_has(job, raw, columns, choices.mapping)
    if key := keyed.key_column(job, raw):
        yield _Part(raw, SPECIMENS, [column for column in columns if column.header != key.header], key)
        return
    kinds = _kinds_by_row(columns, choices)
    if kinds is None:
        yield _Part(raw, _kind_in_study(job, raw, columns, choices), columns)
        return
    columns = [column for column in columns if column.header.lower() != "kind"]
    # Specimens go first: a variable that an untested specimen has can only be the specimens' own.
    for kind in sorted(kinds.unique(), key=lambda name: name != SPECIMENS):
        rows = (kinds == kind).to_numpy()
        own = [column.only(rows) for column in columns]
        if not rows.all():  # The other kinds' columns are empty here.
            own = [column for column in own if (column.cells != "").any()]
        yield _Part(replace(raw, rows=raw.rows[rows]), kind, own)


def _kinds_by_row(columns: Sequence[RawColumn], choices: Choices) -> "pd.Series[str] | None":
    """From a column `kind`, as exports and run sheets have. A row with no kind is a specimen with no test."""
    cells = next((column.cells for column in columns if column.header.lower() == "kind"), None)
    if cells is None or "kind" in choices.mapping:
        return None
    meanings = {
        text: TEST_COLUMNS["kind"].field.choice(text) if text else SPECIMENS for text in cells.unique()
    }
    return cells.map(meanings).astype("str") if all(meanings.values()) else None


def _kind_in_study(job: Job, raw: RawTable, columns: Sequence[RawColumn], choices: Choices) -> str:
    """A table with no results of a known kind may only add to what is stored."""
    kind = _kind_of(job, raw, columns, choices)
    # General tests may be of anything, so only the same headers tell of the same experiment.
    is_alike = kind != GENERAL.name or has_come_before(job, raw)
    if (
        not job.options.kind
        and is_alike
        and (changed := hand_work.changed_kind(job.connection, job.study, kind))
    ):
        job.warn(raw.place, f"The study's {kind} tests were made {changed} tests, and so are these.")
        return changed
    if choices.kind:
        return kind
    columns = [column for column in columns if choices.mapping.get(column.header) != IGNORE]
    if kind in KINDS and columns and "specimen" not in choices.mapping.values():
        keyed.ask_if_keyed(job, raw, columns, KINDS[kind])
    kind = added_columns.kind_to_join(job, raw, columns, kind)
    if kind == GENERAL.name and not (job.is_plan or raw.problems):
        _ask_kind(job, raw, [column for column in columns if column.header not in choices.mapping])
    return kind


def _ask_kind(job: Job, raw: RawTable, columns: Sequence[RawColumn]) -> None:
    """Unless the study has such general tests already."""
    variables = [
        each.field for each in studies.variables_of(job.connection, job.study) if each.scope == "test"
    ]
    if not matching.matches(columns, variables) and (doubt := kind_doubt(raw, columns)):
        question = only_for(doubt.column.question(KIND), doubt.question) if job.is_mixed else doubt.question
        (job.findings.problems if doubt.stops else job.findings.warnings).append(question)


def _kind_of(job: Job, raw: RawTable, columns: Sequence[RawColumn], choices: Choices) -> str:
    if choices.kind:
        return choices.kind if choices.kind in (SPECIMENS, SUMMARY) else kind_named(choices.kind).name
    variables = [
        each.field for each in studies.variables_of(job.connection, job.study) if each.scope == "test"
    ]
    open_columns = [column for column in columns if column.header not in choices.mapping]
    kinds, own = studies.kinds_in(job.connection, job.study), matching.matches(open_columns, variables)
    # A general curve's peak force is labdb's own variable, and says nothing of the study's tables.
    kept = [each.column.header for each in own if GENERAL in kinds and each.field.name != "peak_force_n"]
    hints = Hints([kind.name for kind in kinds], list(choices.mapping.values()), bool(own), kept)
    return planned.awaited_kind(job.connection, job.study, columns) or detect_kind(raw, open_columns, hints)


def _load_summaries(
    job: Job, part: _Part, choices: Choices, item_id: int | None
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


def _untouched(part: _Part, item_id: int | None) -> Counts:
    return Counts(unchanged=len(part.raw.rows) if item_id is None else 0)


def _load_tests(
    job: Job, part: _Part, choices: Choices, item_id: int | None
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
        _warn_if_a_list(batch, targets)
        is_answered = job.options.read_as or FEW_POINTS in (part.raw.dialect.layout or {})
        if not is_answered and "specimen" not in batch.headers:
            _ask_if_a_curve(batch, targets)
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


def _name_specimens(job: Job, part: _Part, batch: Batch, item_id: int) -> None:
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


def _add_variables(job: Job, part: _Part, targets: Sequence[Target]) -> bool:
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


def _warn_if_a_list(batch: Batch, targets: Sequence[Target]) -> None:
    """Beside a joint's overlap or adhesive, an unknown column of numbers may be a setting and not a result."""
    fields = {target.field.name for target in targets if not target.scope}
    new = [quoted(target.column.header) for target in targets if target.is_new and target.field.is_numeric]
    if new and "specimen" in fields and fields & _OF_A_JOINT and fields <= SPECIMEN_COLUMNS.keys():
        message = f"Each row is stored as a test, with {listed(new)} among its results."
        answer = Remedy("Store only specimens, whose results come later", {"kind": SPECIMENS})
        batch.findings.warnings.append(
            Problem(message, file=batch.place, code="like a list", answers=(answer,))
        )


def _ask_if_a_curve(batch: Batch, targets: Sequence[Target]) -> None:
    """A column of remarks, or units in the cells, make a table of a bare curve."""
    channels = [
        Channel(each.column.title, each.column.unit, batch.frame[each.cell].to_numpy(float, na_value=np.nan))
        for each in targets
        if each.field.is_numeric and each.cell in batch.frame
    ]
    measured = with_quantities(channels)
    as_curve = Remedy("Read the rows as the points of one test", {"read_as": "curve"})
    if follows_a_loading(measured):
        message = "A load and a deformation move on from row to row, as in a curve."
        answers = (as_curve, Remedy("Each row is a test", {"layout": {FEW_POINTS: "no"}}))
        batch.findings.problems.append(
            Problem(message, file=batch.place, code="like a curve", answers=answers)
        )
    elif len(channels) > 1 and (axis := fine_axis(measured)):
        message = (
            f"Each row is stored as a test, though {quoted(axis.name)} moves on in fine steps, as in a curve."
        )
        batch.findings.warnings.append(
            Problem(message, file=batch.place, code="like a curve", answers=(as_curve,))
        )
