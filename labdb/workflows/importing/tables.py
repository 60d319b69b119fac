"""Import one table, and report on it."""

from dataclasses import asdict, replace

import pandas as pd

from labdb.catalogue import (
    GENERAL,
    SUMMARY,
)
from labdb.core.errors import Problem
from labdb.core.places import file_row
from labdb.db import imports
from labdb.readers.columns import RawColumn
from labdb.readers.origin import is_export
from labdb.readers.raw import RawTable
from labdb.readers.targets import ColumnUse
from labdb.workflows.importing.choices import choices_for, headers_key
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.loading import load_summaries, load_tests
from labdb.workflows.importing.parts import parts_of
from labdb.workflows.importing.report import EXCERPT_ROWS, PREVIEW_ROWS, Counts, ItemReport
from labdb.workflows.importing.run_sheets import stray_sheet
from labdb.workflows.importing.values import Batch


def import_table(job: Job, raw: RawTable, digest: str) -> ItemReport:
    job.findings.warnings += raw.notes
    job.findings.problems += raw.problems
    if not job.is_plan and not is_export(raw) and (stray := stray_sheet(job, raw)):
        job.findings.problems.append(stray.problem)
        return ItemReport(raw.file, raw.sheet, raw.format, "", "table", Counts(), belongs_to=stray.home)
    choices = choices_for(job, raw)
    parts = list(parts_of(job, raw, choices))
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
        load = load_summaries if part.kind == SUMMARY else load_tests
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
