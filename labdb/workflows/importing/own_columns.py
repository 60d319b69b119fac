"""Read a file's columns as the study has them now: renamed ones under their new titles, and without dropped ones.

A formula's column is left out too, since an export holds its values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labdb.catalogue import own_fields
from labdb.core import units
from labdb.core.errors import Problem, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.remedies import Remedy
from labdb.core.summaries import split_statistic
from labdb.db import own_columns, studies
from labdb.db.own_columns import FormerColumn
from labdb.readers.columns import RawColumn
from labdb.readers.origin import is_export
from labdb.readers.raw import RawTable
from labdb.readers.targets import AS_VARIABLE, GENERAL_TARGETS, IGNORE
from labdb.workflows.columns.splitting import split_imported
from labdb.workflows.importing.job import Job


def as_study_has(
    job: Job, raw: RawTable, columns: Sequence[RawColumn], mapping: Mapping[str, str]
) -> list[RawColumn]:
    """The columns to store. One for which the user has just chosen a place goes there."""
    formers = own_columns.former_columns(job.connection, job.study)
    formulas = {each.name: each.field for each in own_columns.formulas_of(job.connection, job.study)}
    if job.is_plan or not (formers or formulas):
        return list(columns)
    own = {each.field.name: each.field for each in studies.variables_of(job.connection, job.study)} | formulas
    open_columns = [column for column in columns if not _is_placed(job, column, mapping)]
    was = {column.header: _former(column, formers) for column in open_columns}
    kept = []
    for column in columns:
        if column.header not in was:
            kept.append(column)
            continue
        former = was[column.header]
        field = next((each for each in own.values() if _is(column, each.name, [each.label], each.unit)), None)
        # A name that was used again means today's column, unless the file has that under its own former name.
        heirs = {each.successor for header, each in was.items() if each and header != column.header}
        if former and (field is None or field.name in heirs):
            field = own.get(former.successor or "") or _field_moved_into(former)
            if former.successor is None:
                _tell_of_dropped(job, raw, column)
                continue
            if field:
                column = _renamed(job, raw, column, former, field)
        elif field is None:
            column = _of_renamed_quantity(column, formers, own)
        if field is None or field.name not in formulas:
            kept.append(column)
        elif not _is_own_export(job, raw):
            message = f"The study works {field.name} out by a formula, so column {quoted(column.header)} is left out."
            job.warn(raw.place, message, "To store it, rename or drop the formula.", "formula column")
    return kept


def _field_moved_into(former: FormerColumn) -> Field | None:
    return next((each for each in own_fields() if each.name == former.successor), None)


def _is_own_export(job: Job, raw: RawTable) -> bool:
    """Another study's may hold measured values under a formula's title."""
    return is_export(raw) and bool((raw.columns[0].cells == job.study.name).all())


def _is_placed(job: Job, column: RawColumn, mapping: Mapping[str, str]) -> bool:
    """A choice to keep it as a variable does not count if it is only remembered from an earlier import."""
    target = mapping.get(column.header)
    is_given = any(
        match_key(name) in map(match_key, (column.header, column.title)) for name in job.options.mapping
    )
    return target is not None and (is_given or target == IGNORE or target not in GENERAL_TARGETS)


def _is(column: RawColumn, name: str, titles: Sequence[str], unit: str | None) -> bool:
    is_called = name in (column.header, column.title) or match_key(column.title) in map(match_key, titles)
    return is_called and (column.unit is None or units.convertible(column.unit, unit))


def _former(column: RawColumn, formers: Sequence[FormerColumn]) -> FormerColumn | None:
    return next((each for each in formers if _is(column, each.name, each.titles, each.unit)), None)


def _renamed(job: Job, raw: RawTable, column: RawColumn, former: FormerColumn, field: Field) -> RawColumn:
    if field.name != former.name and field.stated_in is None:
        message = f"Column {quoted(column.header)} was renamed in labdb, so it is stored as {field.name}."
        job.warn(raw.place, message, "", "renamed column")
    unit = column.unit or (former.unit if column.header == former.name else None)
    return replace(column, title=field.label, unit=unit)


def _of_renamed_quantity(
    column: RawColumn, formers: Sequence[FormerColumn], own: Mapping[str, Field]
) -> RawColumn:
    """A summary's `mean wear` and `SD wear` follow the column `wear`, unless one of today's has that title."""
    statistic, title = split_statistic(column.title) or ("", "")
    quantity = replace(column, header=title, title=title)
    if not title or any(_is(quantity, each.name, [each.label], each.unit) for each in own.values()):
        return column
    former = _former(quantity, [each for each in formers if each.is_summarised])
    field = own.get(former.successor or "") if former else None
    return replace(column, title=f"{statistic} {field.label}") if field else column


def _tell_of_dropped(job: Job, raw: RawTable, column: RawColumn) -> None:
    again = Remedy(f"Store {quoted(column.header)} again", {"mapping": {column.header: AS_VARIABLE}})
    message = "This column was dropped in labdb, so it is left out."
    told = Problem(message, "", raw.place, column=column.header, code="dropped column", answers=(again,))
    job.findings.warnings.append(told)


def split_as_before(job: Job) -> None:
    """Fill the columns that were split off others, in the rows that the import has brought."""
    job.findings.warnings += split_imported(job.connection, job.study, job.import_id)
