"""A study as a file that imports again to the same data, and empty files to fill in."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from labdb.catalogue import SPECIMEN_COLUMNS, SPECIMENS, SUMMARY, TEST_COLUMNS, kind_named
from labdb.catalogue.failure_modes import is_share
from labdb.core.errors import InputError
from labdb.core.fields import Field
from labdb.core.names import join_header, split_header
from labdb.core.table import DTYPES, Table
from labdb.db import studies, tables
from labdb.db.database import Database
from labdb.reporting.table_files import format_of, table_file
from labdb.workflows.datasets.writing import DatasetOptions, dataset

_SPECIMEN_TEMPLATE = (
    "specimen",
    "series",
    "joint",
    "material",
    "adhesive",
    "width_mm",
    "overlap_mm",
    "batch",
)
_RECORD_TEMPLATE = ("tested_at", "operator", "notes")


def exported(
    database: Database,
    name: str,
    path: PurePath | None,
    format: str | None,
    options: DatasetOptions,
    *,
    summaries: bool = False,
) -> tuple[bytes, Sequence[str]]:
    """A table or a data set, as the format or else the path's ending says, and what to know of it."""
    if format == "dataset" or (format is None and path and path.suffix.lower() == ".zip"):
        made = dataset(database, name, options)
        return made.content, made.warnings
    if options != DatasetOptions():
        raise InputError(
            "A licence, credit, notes, names and originals are chosen for a data set, which is a .zip file. "
            "A table always has every column.",
            code="bad option",
        )
    return export(database, name, format_of(path, format), summaries=summaries), ()


def export(database: Database, name: str, format: str = "csv", *, summaries: bool = False) -> bytes:
    """Every test with its status, and the specimens that have none. A study of summaries gives those."""
    with database.snapshot() as connection:
        study = studies.require_study(connection, name)
        tests, specimens = tables.tests_table(connection, study), tables.specimens_table(connection, study)
        series = tables.summaries_table(connection, study)
    if summaries and series.frame.empty:
        raise InputError(
            f"Study {study.name} has no summaries. Export its tests instead.", code="no summaries"
        )
    use_series = summaries or (specimens.frame.empty and not series.frame.empty)
    return table_file(exported_frame(series if use_series else _with_untested(tests, specimens)), format)


def _with_untested(tests: Table, specimens: Table) -> Table:
    if specimens.frame.empty:
        return tests
    untested = specimens.frame[specimens.frame["tests"] == 0].drop(columns="tests")
    if untested.empty:
        return tests
    fields = {**tests.fields, **{name: specimens.fields[name] for name in untested.columns}}
    frame = pd.concat([tests.frame, untested], ignore_index=True)
    return Table(
        frame.astype({name: DTYPES[field.type] for name, field in fields.items()}), fields, tests.source
    )


def exported_frame(table: Table) -> pd.DataFrame:
    """Under SQL names. Data that were not measured here say so in every row."""
    source = table.source
    fields = [field for name, field in table.fields.items() if name not in (*tables.TRACE_NAMES, "study")]
    # The failure mode says it all, and an import would store its shares as variables.
    frame = pd.DataFrame({_header(each): table.frame[each.name] for each in fields if not is_share(each)})
    frame.insert(0, "study", source.study)
    if source.origin != "measured":
        frame.insert(len(frame.columns), "origin", source.origin)
        if source.credit:
            frame.insert(len(frame.columns), "credit", source.credit)
    return frame


def _header(field: Field) -> str:
    """The SQL name, with the unit spelled out where the name's ending would not give it back."""
    if split_header(field.name)[1] == field.unit:
        return field.name
    return join_header(field.name, field.unit or "-")


def template_fields(kind_name: str, variables: Sequence[Field] = ()) -> list[Field]:
    """The usual columns of a kind, and a study's own. Any of labdb's other fields may be added."""
    series = SPECIMEN_COLUMNS["series"].field
    if kind_name == SPECIMENS:
        return [SPECIMEN_COLUMNS[name].field for name in _SPECIMEN_TEMPLATE]
    if kind_name == SUMMARY:
        statistics = [
            Field(f"{each}_failure_load_n", f"{each} failure load", unit="N") for each in ("mean", "sd")
        ]
        return [series, Field("n", "n", "integer"), *statistics]
    kind = kind_named(kind_name)
    own = [kind.columns[name].field for name in kind.template]
    own = [replace(field, label=kind.template_titles.get(field.name, field.label)) for field in own]
    own += [field for field in variables if field.name not in kind.columns]
    if not own:
        own = [Field("factor", "factor", "text"), Field("result", "result")]
    return [
        SPECIMEN_COLUMNS["specimen"].field,
        series,
        *own,
        *(TEST_COLUMNS[name].field for name in _RECORD_TEMPLATE),
    ]


def template(kind_name: str, format: str = "csv") -> bytes:
    columns = {field.header: pd.Series(dtype=DTYPES[field.type]) for field in template_fields(kind_name)}
    return table_file(pd.DataFrame(columns), format)
