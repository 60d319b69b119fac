"""Put a backup in place of what a database holds, in one transaction."""

import selectors
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg import sql

from labdb.core.errors import InputError
from labdb.core.remedies import Remedy
from labdb.core.version import __version__
from labdb.db import introspection, reports, schema, view_upkeep
from labdb.db.backup.archive import Archive, SavedTable, damaged
from labdb.db.backup.replacing import note_restore
from labdb.db.backup.writing import COPY_SETTINGS, VERSION_TABLE, write_backup
from labdb.db.database import Database, driver, lock
from labdb.db.introspection import identifiers
from labdb.db.settings import SECRETS, read_setting, write_setting

# These have rows even in a database that nobody has used.
_HOUSEKEEPING = (VERSION_TABLE, "setting")


@dataclass(frozen=True)
class Restored:
    bare: list[str]
    """Tables and columns that labdb did not make. They have their values, but no keys, defaults or indexes."""
    earlier_data: Path | None
    replaced_accounts: bool
    lost_reports: list[str]
    """The numbers of reports that were issued or revised here, and that the backup lacks."""


def restore(database: Database, archive: Archive, *, replace: bool) -> Restored:
    """The tables are made as the backup's labdb had them, filled, and then upgraded like any others."""
    revision = archive.manifest.revision
    if revision not in schema.known_revisions():
        raise InputError(
            f"{archive.path} is from labdb {archive.manifest.labdb_version}, whose schema ({revision}) is newer "
            f"than that of labdb {__version__}. Install a newer labdb to restore it.",
            code="newer labdb",
        )
    with database.transaction("administrator") as connection:
        connection.exec_driver_sql(COPY_SETTINGS)
        lock(connection, "schema")
        present = introspection.table_names(connection)
        earlier_data = _make_way(database, connection, present, replace)
        secrets = {name: value for name in SECRETS if present and (value := read_setting(connection, name))}
        had_accounts = "account" in present and _has_rows(connection, "account")
        numbers = reports.numbers_given(connection) if "issued_report" in present else {}
        old_views = view_upkeep.retire_all(connection)
        _drop(connection, present)
        schema.migrate_tables(connection, revision)
        bare = _load(connection, archive)
        schema.bring_up_to_date(connection, old_views)
        for name, value in secrets.items():  # Running dashboards and printed URLs hold these.
            write_setting(connection, name, value)
        lost_reports = reports.keep_numbers_taken(connection, numbers) if numbers else []
        note_restore(connection)
        _execute(connection, "ANALYZE {}", identifiers(introspection.table_names(connection)))
    return Restored(bare, earlier_data, had_accounts, lost_reports)


def _make_way(database: Database, connection: sa.Connection, tables: list[str], replace: bool) -> Path | None:
    """Refuses to lose data unasked. Returns where a private cluster's data were saved."""
    if tables and not set(_HOUSEKEEPING) <= set(tables):
        raise InputError(
            f"The database has tables, such as {tables[0]}, and is not labdb's. Restore into an empty database.",
            code="other database",
        )
    introspection.lock_tables(connection, tables, "EXCLUSIVE")
    if not any(_has_rows(connection, name) for name in tables if name not in _HOUSEKEEPING):
        return None
    if not replace:
        raise InputError(
            "The database holds data already, so nothing was restored. Restore into a new LABDB_HOME or "
            "an empty database.",
            code="database in use",
            remedies=[Remedy("Or put the backup in place of all that is there", {"replace": True})],
        )
    if not database.cluster:
        return None
    path = database.cluster.status().home / f"before-restore-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}.zip"
    write_backup(database, path)
    return path


def _has_rows(connection: sa.Connection, table: str) -> bool:
    return _execute(connection, "SELECT FROM {} LIMIT 1", sql.Identifier(table)).rowcount > 0


def _drop(connection: sa.Connection, tables: list[str]) -> None:
    if not tables:
        return
    _execute(connection, "DROP TABLE {}", identifiers(tables))
    if functions := introspection.function_signatures(connection):
        _execute(connection, "DROP ROUTINE {}", sql.SQL(", ".join(functions)))


def _load(connection: sa.Connection, archive: Archive) -> list[str]:
    tables = archive.manifest.tables
    made = [name for name in introspection.table_names(connection) if name != VERSION_TABLE]
    if missing := set(made) - {table.name for table in tables}:
        raise damaged(archive.path, f"it has no table {min(missing)}")
    bare = [part for table in tables for part in _add_own_parts(connection, table, table.name in made)]
    with _rules_lifted(connection, made):
        _execute(connection, "TRUNCATE {}", identifiers(made))  # A migration may have put rows in.
        for table in tables:
            _fill(connection, table, archive.chunks(table))
            _set_counters(connection, table)
    return bare


def _add_own_parts(connection: sa.Connection, table: SavedTable, exists: bool) -> list[str]:
    name = sql.Identifier(table.name)
    if not exists:
        _execute(connection, "CREATE TABLE {} ()", name)
    present = {column.name for column in introspection.columns_of(connection, table.name)}
    added = [column for column in table.columns if column not in present]
    for column in added:
        type = _known_type(connection, table.columns[column])
        _execute(connection, "ALTER TABLE {} ADD {} {}", name, sql.Identifier(column), sql.SQL(type))
    return [f"{table.name}.{column}" for column in added] if exists else [table.name]


def _known_type(connection: sa.Connection, type: str) -> str:
    """In PostgreSQL's own words, never the file's. A value of a type that this server lacks stays text."""
    query = sa.text("SELECT format_type(to_regtype(:type), -1)")
    return str(connection.scalar(query, {"type": type}) or "text")


@contextmanager
def _rules_lifted(connection: sa.Connection, tables: list[str]) -> Iterator[None]:
    """Without triggers and foreign keys, tables load in any order. The keys are checked as they come back."""
    keys = introspection.foreign_keys(connection)
    for table, key, _ in keys:
        _execute(connection, "ALTER TABLE {} DROP CONSTRAINT {}", sql.Identifier(table), sql.Identifier(key))
    for table in tables:
        _execute(connection, "ALTER TABLE {} DISABLE TRIGGER USER", sql.Identifier(table))
    yield
    for table in tables:
        _execute(connection, "ALTER TABLE {} ENABLE TRIGGER USER", sql.Identifier(table))
    for table, key, rule in keys:
        names = sql.Identifier(table), sql.Identifier(key)
        _execute(connection, "ALTER TABLE {} ADD CONSTRAINT {} {}", *names, sql.SQL(rule))


def _fill(connection: sa.Connection, table: SavedTable, chunks: Iterator[bytes]) -> None:
    if not table.rows:
        return
    raw = driver(connection)
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(table.name), identifiers(list(table.columns))
    )
    with raw.cursor().copy(statement) as copy, selectors.DefaultSelector() as selector:
        selector.register(raw.fileno(), selectors.EVENT_WRITE)
        for chunk in chunks:
            copy.write(chunk)
            while raw.pgconn.flush():  # Or libpq would hold all that the server has not taken yet.
                selector.select()


def _set_counters(connection: sa.Connection, table: SavedTable) -> None:
    statement = sa.text("SELECT setval(pg_get_serial_sequence(quote_ident(:table), :column), :last)")
    for column, last in table.counters.items():
        connection.execute(statement, {"table": table.name, "column": column, "last": last})


def _execute(connection: sa.Connection, statement: str, *parts: sql.Composable) -> psycopg.Cursor[Any]:
    return driver(connection).execute(sql.SQL(statement).format(*parts))
