"""Run a user's SQL so that it can only read.

A role with no right to write can still lift its own time limit, change its password or store large
objects. So the query is one statement behind a cursor, its transaction is read-only and always rolled
back, and the limits are kept here.
"""

import random
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import psycopg
from psycopg.types.json import set_json_loads

from labdb.core.errors import DatabaseError, InputError
from labdb.db import simulated
from labdb.db.database import TRANSACTION_SETTINGS, Database, first_line, is_lost, plain_errors
from labdb.db.query_values import Row, frame_of, load_json
from labdb.db.ration import ration
from labdb.db.reader import reader_connection

Cut = Literal["rows", "bytes"] | None

# A server other than the private cluster may write a query that fails into its log, whole.
MOST_CHARACTERS = 100_000

_LARGEST_BATCH = 5000
_LONGEST_ERROR = 300
_CANCEL_AGAIN_S = 0.2
_ONLY_SELECT = "Only one SELECT query can be run here, and nothing can be changed."


@dataclass(frozen=True)
class QueryResult:
    """A result that was cut holds the query's first rows, each of them whole."""

    frame: pd.DataFrame
    cut_by: Cut
    is_simulated: bool
    """Whether it would be another without the simulated studies."""


def run_query(
    database: Database,
    query: str,
    *,
    max_rows: int | None = None,
    max_bytes: int | None = None,
    seconds: float | None = None,
) -> QueryResult:
    database.actor.require("researcher")
    _check(query)
    names: list[str] = []
    rows: list[Row] = []
    seed = random.random()
    with plain_errors(), ExitStack() as stack:
        connection = stack.enter_context(_reading(database, seconds))
        studies = simulated.simulated_studies(connection)
        allowance = ration(connection, max_bytes)
        try:
            with _time_limit(connection, seconds) as expired:
                names = _declare(connection, query, seed)
                # One row too many shows a cut.
                _fetch(connection, rows, None if max_rows is None else max_rows + 1, expired)
        except psycopg.Error as error:
            if not allowance.is_spent:
                raise _refusal(error, seconds) from None
        if allowance.is_spent and not rows:
            raise InputError(
                f"The query's first row is larger than the limit of {(max_bytes or 0) / 1e6:g} MB. "
                "Ask for less of it, or use labdb sql.",
                code="row too large",
            )
        kept = rows[:max_rows]
        cut_by: Cut = "rows" if len(kept) < len(rows) else "bytes" if allowance.is_spent else None
        is_simulated = simulated.names_any(studies, names, kept)
        if studies and not is_simulated:
            if allowance.is_spent:  # Which broke the connection off.
                stack.close()
                connection = stack.enter_context(_reading(database, seconds))
                allowance = ration(connection, max_bytes)
            allowance.renew()
            is_simulated = _needs_simulated(connection, query, seed, kept, cut_by, seconds)
    frame = frame_of(names, kept)
    frame.attrs["is_query"] = True
    if is_simulated:  # As a study's table has it, so that analyses of the frame are marked too.
        frame.attrs["source"] = {"title": "the table", "origin": "simulated"}
    return QueryResult(frame, cut_by, is_simulated)


def _check(query: str) -> None:
    if len(query) > MOST_CHARACTERS:
        raise InputError(
            f"The query has {len(query):,} characters, and the limit is {MOST_CHARACTERS:,}. "
            "Shorten it, or divide a long list of values among several queries.",
            code="query too long",
        )
    if not query.strip(" \t\r\n;"):
        raise InputError("The query is empty. Try: SELECT * FROM lab.studies")
    if "\0" in query:  # libpq would run only what comes before it.
        raise InputError("The query holds a NUL character. Remove it.")


@contextmanager
def _reading(database: Database, seconds: float | None) -> Iterator[psycopg.Connection[Any]]:
    """A read-only transaction with one snapshot. The server's own time limit is for a client that has died."""
    with closing(reader_connection(database)) as connection:
        connection.read_only = True
        connection.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        set_json_loads(load_json, connection)
        connection.execute(TRANSACTION_SETTINGS)
        # Before the snapshot is taken, in which tables that a restore is filling would look empty.
        connection.execute("LOCK lab.studies IN ACCESS SHARE MODE")
        connection.execute(
            "SELECT set_config('search_path', 'lab, study', true), set_config('statement_timeout', %s, true), "
            "set_config('synchronize_seqscans', 'off', true)",  # Or a second run might begin mid-table.
            [str(round(2000 * seconds) if seconds else 0)],
        )
        yield connection


def _needs_simulated(
    connection: psycopg.Connection[Any],
    query: str,
    seed: float,
    rows: list[Row],
    cut_by: Cut,
    seconds: float | None,
) -> bool:
    """Whether the query gives other rows without the simulated studies, or fails, as by dividing by their count."""
    others: list[Row] = []
    try:
        connection.execute("CLOSE ALL")
        simulated.hide_simulated(connection)
        with _time_limit(connection, seconds and 2 * seconds) as expired:
            _declare(connection, query, seed)
            _fetch(connection, others, len(rows) if cut_by else len(rows) + 1, expired)
    except psycopg.errors.AdminShutdown as error:
        raise _refusal(error, seconds) from None
    except psycopg.Error:
        return True
    return not simulated.are_alike(rows, others)


@contextmanager
def _time_limit(connection: psycopg.Connection[Any], seconds: float | None) -> Iterator[threading.Event]:
    expired, done = threading.Event(), threading.Event()

    def cancel() -> None:
        # PostgreSQL drops a cancellation that comes between two statements, so it is repeated.
        while not done.wait(_CANCEL_AGAIN_S if expired.is_set() else seconds):
            expired.set()
            with suppress(psycopg.Error):
                connection.cancel_safe(timeout=5)

    clock = threading.Thread(target=cancel, daemon=True)
    clock.start()
    try:
        yield expired
    finally:
        done.set()
        clock.join()


def _declare(connection: psycopg.Connection[Any], query: str, seed: float) -> list[str]:
    """Open the query's cursor, and give its columns' names. With one seed, two runs draw the same `random()`."""
    connection.execute("SELECT setseed(%s)", [seed])
    # Asking for binary results takes the protocol in which PostgreSQL refuses a second statement.
    connection.execute(f"DECLARE answer NO SCROLL CURSOR FOR {query}".encode(errors="replace"), binary=True)
    return [column.name for column in connection.execute("FETCH 0 FROM answer").description or ()]


def _fetch(
    connection: psycopg.Connection[Any], rows: list[Row], most: int | None, expired: threading.Event
) -> None:
    """Rows are added as they come, so that a break leaves those before it."""
    while most is None or len(rows) < most:
        if expired.is_set():
            raise psycopg.errors.QueryCanceled
        # The server makes a whole batch before it sends any, so batches start small in case rows are large.
        had = len(rows)
        wanted = min(had + 1, _LARGEST_BATCH, _LARGEST_BATCH if most is None else most - had)
        for row in connection.cursor().stream(f"FETCH {wanted} FROM answer".encode()):
            rows.append(row)
        if len(rows) < had + wanted:
            return


def _refusal(error: psycopg.Error, seconds: float | None) -> Exception:
    errors = psycopg.errors
    if isinstance(error, errors.QueryCanceled):
        after = f" after {seconds:g} s" if seconds else ""
        return InputError(
            f"The query was stopped{after}. Narrow it with WHERE or LIMIT.", code="query stopped"
        )
    if is_lost(error):
        return DatabaseError(
            "The query was ended, because it held up a change or the database stopped. Run it again.",
            code="interrupted",
        )
    advice = error.diag.message_hint or ""
    if isinstance(error, errors.DataError) and not error.sqlstate:  # Not the server's, but the driver's.
        advice = "Python has no such value. Cast its column to text, with ::text."
    elif isinstance(error, errors.UndefinedFunction) and "round(double precision," in str(error):
        advice = "To round to decimals, cast first, as in round(avg(shear_strength_mpa)::numeric, 2)."
    elif isinstance(error, errors.UndefinedTable | errors.InsufficientPrivilege):
        advice = "Query the views, such as lab.studies, lab.fatigue or study.<name>."
    elif isinstance(
        error,
        errors.SyntaxError
        | errors.ReadOnlySqlTransaction
        | errors.FeatureNotSupported
        | errors.InvalidCursorDefinition,
    ):
        advice = advice or _ONLY_SELECT
    return InputError(
        f"The query failed: {first_line(error)[:_LONGEST_ERROR]}. {advice}".strip(), code="query failed"
    )
