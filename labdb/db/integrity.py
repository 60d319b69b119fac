"""Find what is not as labdb left it."""

from collections.abc import Sequence

import sqlalchemy as sa

from labdb.db import introspection, schema
from labdb.db.database import lock
from labdb.db.models.evaluations import Evaluation
from labdb.db.models.provenance import Curve
from labdb.db.models.specimens import READINGS, Specimen, Test
from labdb.db.models.studies import Study

_SCRATCH = "labdb_check"
_DAMAGED_FILES = "SELECT sha256 FROM source_file WHERE sha256 <> encode(sha256(content), 'hex') ORDER BY 1"
_FILE_NAMES = """
    SELECT file_name FROM import_item WHERE sha256 = :hash UNION SELECT file_name FROM photo WHERE sha256 = :hash
    UNION SELECT file_name FROM certificate WHERE sha256 = :hash"""
_DAMAGED_REPORTS = """
    SELECT number || ' revision ' || revision FROM issued_report
    WHERE sha256 <> encode(sha256(content), 'hex') ORDER BY id"""
_MISSING_VIEWS = """
    SELECT substr(name, 6) FROM setting WHERE name LIKE 'view %' AND to_regclass(substr(name, 6)) IS NULL ORDER BY 1"""


def baseless_evaluations(connection: sa.Connection) -> Sequence[sa.Row[str, str]]:
    """The study and specimen of each derived value whose test has neither a curve nor several readings."""
    has_basis: list[sa.ColumnElement[bool]] = [sa.exists().where(Curve.test_id == Test.id)]
    has_basis += [
        sa.select(sa.func.count()).where(table.c.test_id == Test.id).scalar_subquery() > 1
        for table in READINGS
    ]
    query = sa.select(Study.name, Specimen.specimen).join_from(Evaluation, Test).join(Specimen).join(Study)
    return connection.execute(query.where(~sa.or_(*has_basis)).order_by(Test.id)).all()


def count_files(connection: sa.Connection) -> int:
    return int(connection.execute(sa.text("SELECT count(*) FROM source_file")).scalar_one())


def damaged_files(connection: sa.Connection) -> list[str]:
    """The server hashes them, so none crosses the network."""
    connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
    return [
        connection.scalar(sa.text(_FILE_NAMES), {"hash": digest}) or digest
        for digest in connection.scalars(sa.text(_DAMAGED_FILES)).all()
    ]


def count_reports(connection: sa.Connection) -> int:
    return int(connection.execute(sa.text("SELECT count(*) FROM issued_report")).scalar_one())


def damaged_reports(connection: sa.Connection) -> list[str]:
    connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
    return list(connection.scalars(sa.text(_DAMAGED_REPORTS)))


def missing_views(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(sa.text(_MISSING_VIEWS)))


def schema_faults(connection: sa.Connection, revision: str) -> list[str]:
    """Against what the migrations make, in a schema that is rolled back. What users have added is no fault."""
    lock(connection, "schema")
    found = introspection.definitions(connection)
    trial = connection.begin_nested()
    connection.exec_driver_sql(f"CREATE SCHEMA {_SCRATCH}; SET LOCAL search_path = {_SCRATCH}")
    schema.migrate_tables(connection, revision)
    expected = introspection.definitions(connection)
    trial.rollback()
    return [
        f"{part} {'was changed' if part in found else 'is missing'}"
        for part, definition in expected.items()
        if found.get(part) != definition
    ]
