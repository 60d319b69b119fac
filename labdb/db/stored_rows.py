"""A study's rows as they are stored, with nothing worked out. A cell is named by its column, or `variables.<name>`."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import SPECIMEN_COLUMNS, TEST_COLUMNS, VARIABLE, Kind, StudyVariable, own_fields
from labdb.catalogue.columns import Column
from labdb.core.fields import Field
from labdb.core.table import DTYPES, Table
from labdb.db import bulk, rows, studies
from labdb.db.models.base import table_of
from labdb.db.models.evaluations import EvaluationSetting
from labdb.db.models.specimens import JOINT_PARTS, RESULTS, SPECIMEN, TEST, Specimen, Test
from labdb.db.models.studies import SeriesSummary
from labdb.db.studies import StudyRecord
from labdb.db.views import SQL_TYPE

TEST_KEY = ("specimen", "kind", "repeat")
_SUMMARY_FIELDS = (
    SPECIMEN_COLUMNS["series"].field,
    Field("quantity", "quantity", "text", None, "The SQL name of what was measured"),
    Field("unit", "unit", "text", None, "The unit of the mean and SD"),
    Field("n", "n", "integer", None, "The number of specimens"),
    Field("mean", "mean", "number", None, "The mean, in the row's unit"),
    Field("sd", "SD", "number", None, "The standard deviation, in the row's unit"),
)


def _variables(variables: Sequence[StudyVariable], scope: str) -> dict[str, Field]:
    return {VARIABLE + each.field.name: each.field for each in variables if each.scope == scope}


def _fields(columns: Mapping[str, Column]) -> dict[str, Field]:
    return {name: column.field for name, column in columns.items()}


def specimen_cells(variables: Sequence[StudyVariable]) -> dict[str, Field]:
    return _fields(SPECIMEN_COLUMNS) | _variables(variables, "specimen")


def test_cells(kind: Kind, variables: Sequence[StudyVariable]) -> dict[str, Field]:
    own = {"specimen": SPECIMEN_COLUMNS["specimen"], **TEST_COLUMNS, **kind.results}
    return _fields(own) | _variables(variables, "test")


def summary_cells(variables: Sequence[StudyVariable]) -> dict[str, Field]:
    """A series' conditions are all kept as variables, labdb's own fields too."""
    conditions = (*own_fields(), *(each.field for each in variables))
    return {each.name: each for each in _SUMMARY_FIELDS} | {VARIABLE + each.name: each for each in conditions}


def specimens(connection: sa.Connection, study: StudyRecord) -> Table:
    cells = specimen_cells(studies.variables_of(connection, study))
    parts = " ".join(
        f"LEFT JOIN {each.name} ON {each.name}.specimen_id = specimen.id" for each in JOINT_PARTS
    )
    source = f"specimen {parts} WHERE study_id = %s ORDER BY specimen.id"
    return _read(connection, study, cells, SPECIMEN_COLUMNS, "specimen.variables", source)


def tests(connection: sa.Connection, study: StudyRecord, kind: Kind) -> Table:
    """One row for each test, or for each of its readings, in the order of the study's table."""
    cells = test_cells(kind, studies.variables_of(connection, study))
    results = f"LEFT JOIN {kind.name} ON {kind.name}.test_id = test.id" if kind.results else ""
    variables, order = "test.variables", "test.id"
    if kind.has_readings:
        variables, order = f"(test.variables || coalesce({kind.name}.variables, '{{}}'))", "test.id, reading"
    source = (
        f"test JOIN specimen ON specimen.id = specimen_id {results} "
        f"WHERE study_id = %s AND test.kind = '{kind.name}' ORDER BY {order}"
    )
    return _read(connection, study, cells, kind.columns, variables, source)


def summaries(connection: sa.Connection, study: StudyRecord) -> Table:
    """One row for each series and quantity."""
    cells = summary_cells(studies.variables_of(connection, study))
    return _read(connection, study, cells, {}, "variables", "series_summary WHERE study_id = %s ORDER BY id")


def _read(
    connection: sa.Connection,
    study: StudyRecord,
    cells: Mapping[str, Field],
    columns: Mapping[str, Column],
    variables: str,
    source: str,
) -> Table:
    """Cells that are empty throughout are left out."""

    def sql(cell: str) -> str:
        if cell.startswith(VARIABLE):
            return f"({variables} ->> '{cells[cell].name}')::{SQL_TYPE[cells[cell].type]}"
        return f'{columns[cell].table}."{cell}"' if cell in columns else f'"{cell}"'

    query = f"SELECT {', '.join(map(sql, cells))} FROM {source}"
    types = {cell: field.type for cell, field in cells.items()}
    frame = bulk.read_frame(connection, query, types, [study.id], unless_empty=cells)
    return Table(frame, {cell: cells[cell] for cell in frame.columns}, study.source)


def evaluation_settings(connection: sa.Connection, study: StudyRecord) -> list[dict[str, Any]]:
    """Those that a person chose, each with its test's key."""
    query = sa.select(Specimen.specimen, Test.kind, Test.repeat, EvaluationSetting.settings)
    query = (
        query.select_from(EvaluationSetting).join(Test).join(Specimen).where(Specimen.study_id == study.id)
    )
    return [dict(row) for row in connection.execute(query.order_by(Test.id)).mappings() if row["settings"]]


def test_ids(connection: sa.Connection, study: StudyRecord) -> dict[tuple[str, str, int], int]:
    query = sa.select(Specimen.specimen, Test.kind, Test.repeat, Test.id).join_from(Test, Specimen)
    found = connection.execute(query.where(Specimen.study_id == study.id).order_by(Test.id))
    return {(code, kind, repeat): id for code, kind, repeat, id in found}


def add_specimens(connection: sa.Connection, study: StudyRecord, frame: pd.DataFrame) -> "pd.Series[int]":
    """Returns their ids by code. Here and below, `frame` also has each row's `import_item_id` and `source_row`."""
    ids = bulk.new_ids(connection, SPECIMEN, len(frame))
    _add(connection, SPECIMEN, frame.assign(id=ids, study_id=study.id))
    for part in JOINT_PARTS:
        has_part = frame[frame.columns.intersection(part.columns.keys())].notna().any(axis=1)
        _add(connection, part, frame.assign(specimen_id=ids)[has_part])
    return pd.Series(ids, frame["specimen"])


def add_tests(
    connection: sa.Connection, kind: Kind, frame: pd.DataFrame, specimens: "pd.Series[int]"
) -> None:
    frame = frame.assign(specimen_id=specimens[frame["specimen"]].to_numpy(), kind=kind.name)
    numbers = frame.groupby(["specimen", "repeat"], sort=False).ngroup()
    frame["test_id"] = bulk.new_ids(connection, TEST, numbers.nunique())[numbers]
    own = frame[~numbers.duplicated()].rename(columns={"test_id": "id"})
    if kind.has_readings:  # They keep the variables.
        frame["reading"] = frame.get("reading", pd.Series(dtype=DTYPES["integer"]))
        for cell in [each for each in own.columns if each.startswith(VARIABLE)]:
            own[cell] = own[cell].where(frame["reading"].isna())
        frame = frame[frame["reading"].notna()]
    _add(connection, TEST, own)
    if kind.results:
        _add(connection, RESULTS[kind.name], frame)


def add_summaries(connection: sa.Connection, study: StudyRecord, frame: pd.DataFrame) -> None:
    _add(connection, table_of(SeriesSummary), frame.assign(study_id=study.id))


def _add(connection: sa.Connection, table: sa.Table, frame: pd.DataFrame) -> None:
    """Add those of the cells that the table holds."""
    own = [cell for cell in frame.columns if cell.partition(".")[0] in table.columns]
    rows.add_rows(connection, table, frame[own])
