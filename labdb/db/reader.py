"""The right to read the views and nothing else, and the shared login that has it."""

import secrets
import time
from typing import Any
from urllib.parse import quote, urlencode

import psycopg
import sqlalchemy as sa
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict

from labdb.core.errors import DatabaseError
from labdb.db import reader_limits
from labdb.db.database import Database, driver, first_line, lock
from labdb.db.roles import readers_group, shared_reader
from labdb.db.settings import READER_PASSWORD, read_setting, write_setting

PATIENCE_S = 30.0
_PAUSE_S = 0.25
# The server also counts logins that are still under way, which nobody else can see.
_TRIES = 3

# What identifies the owner must not pass into a URL that is handed out.
_OWNERS_OWN = {"user", "password", "passfile", "service", "sslcert", "sslkey", "sslpassword", "options"}

# As a member of a login, the owner can end its connections.
NEW_LOGIN = """
    CREATE ROLE {role} IN ROLE {group};
    GRANT {role} TO {owner};"""
# With JIT, PostgreSQL spends seconds compiling the wide views, however few rows they have.
FRESH_LOGIN = """
    ALTER ROLE {role} LOGIN PASSWORD {password} CONNECTION LIMIT {limit};
    ALTER ROLE {role} RESET ALL;
    ALTER ROLE {role} IN DATABASE {database} RESET ALL;
    ALTER ROLE {role} SET default_transaction_read_only = on;
    ALTER ROLE {role} SET jit = off;
    ALTER ROLE {role} SET search_path = lab, study;"""
_NEW_GROUP = """
    CREATE ROLE {group} NOLOGIN;"""
_RIGHTS = """
    REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC;
    GRANT CONNECT ON DATABASE {database} TO {group};
    GRANT USAGE ON SCHEMA lab, study TO {group};
    GRANT SELECT ON ALL TABLES IN SCHEMA lab, study TO {group};
    ALTER DEFAULT PRIVILEGES IN SCHEMA lab, study GRANT SELECT ON TABLES TO {group};"""
_READS_EVERY_VIEW = """
    SELECT bool_and(has_schema_privilege(role.oid, relnamespace, 'USAGE')
                    AND has_table_privilege(role.oid, view.oid, 'SELECT'))
    FROM pg_roles AS role, pg_class AS view
    WHERE rolname = :role AND relkind = 'v' AND pg_has_role(relowner, 'USAGE')
      AND relnamespace IN (to_regnamespace('lab'), to_regnamespace('study'))"""
_IS_BUSY = """
    SELECT count(pid) >= nullif(rolconnlimit, -1) OR max(backend_start) > now() - interval '1 second'
    FROM pg_roles LEFT JOIN pg_stat_activity ON usesysid = pg_roles.oid WHERE rolname = :role GROUP BY rolconnlimit"""


def reader_url(database: Database) -> str:
    """A URL that has just been seen to work."""
    connection, url = _log_in(database)
    connection.close()
    return url


def reader_connection(database: Database) -> psycopg.Connection[Any]:
    return _log_in(database)[0]


def shared_login(database: Database) -> tuple[str, str]:
    """The shared login's role and URL. What it lacks is set up."""
    with database.transaction("researcher") as owner:
        password = _shared_password(owner)
        role = shared_reader(driver(owner).info.dbname)
        url = login_url(database, driver(owner).info, role, password)
    # The password is committed by now, as it must be if the server's administrator is asked to set it.
    with database.transaction("researcher") as owner:
        if not owner.scalar(sa.text(_READS_EVERY_VIEW), {"role": role}):
            set_up_reader(owner)
        reader_limits.share_out(owner)
    return role, url


def _log_in(database: Database) -> tuple[psycopg.Connection[Any], str]:
    role, url = shared_login(database)
    try:
        return _in_turn(database, role, url), url
    except psycopg.OperationalError:
        pass  # Any login can change its own password and settings, which must not lock the others out.
    with database.transaction("researcher") as owner:
        set_up_reader(owner, afresh=True)
    try:
        return _in_turn(database, role, url), url
    except psycopg.OperationalError as error:
        raise DatabaseError(
            f"The read-only role {role} cannot log in: {first_line(error)}. Ask the server's administrator to let it.",
            code="needs server administrator",
        ) from None


def _in_turn(database: Database, role: str, url: str) -> psycopg.Connection[Any]:
    """Log in, and wait for one of the login's connections if all are in use.

    libpq gives no code for a failed login, so the server is asked whether the login is full, or has just let others in.
    """
    deadline, unexplained = time.monotonic() + PATIENCE_S, 0
    while True:
        try:
            return database.log_in(url)
        except psycopg.OperationalError:
            with database.snapshot() as owner:
                unexplained = 0 if owner.scalar(sa.text(_IS_BUSY), {"role": role}) else unexplained + 1
            if unexplained == _TRIES:
                raise
        if not unexplained and time.monotonic() > deadline:
            raise DatabaseError(
                "Too many queries are running at once. Try again, or close programs that are connected "
                "with the URL from `labdb db url`.",
                code="too many queries",
            )
        time.sleep(_PAUSE_S)


def _shared_password(owner: sa.Connection) -> str:
    if password := read_setting(owner, READER_PASSWORD):
        return password
    lock(owner, "reader")
    password = read_setting(owner, READER_PASSWORD) or new_password()
    write_setting(owner, READER_PASSWORD, password)
    return password


def set_up_reader(owner: sa.Connection, afresh: bool = False) -> None:
    """Make the roles that are missing, and let them read every view."""
    lock(owner, "reader")
    name = driver(owner).info.dbname
    role = shared_reader(name)
    script = "" if role_exists(owner, readers_group(name)) else _NEW_GROUP
    if not role_exists(owner, role):
        script += NEW_LOGIN + FRESH_LOGIN
    elif afresh:
        script += FRESH_LOGIN
    password = verifier(owner, _shared_password(owner))
    statements = role_statements(owner, script, role, password, limit=reader_limits.limit_for(owner, role))
    if not is_allowed(owner, statements):
        raise DatabaseError(
            "labdb runs SQL only through a read-only role, and this server does not let it set one up. "
            f"Ask the server's administrator to run:{statements.as_string()}",
            code="needs server administrator",
        )
    driver(owner).execute(role_statements(owner, _RIGHTS, role))


def new_password() -> str:
    return secrets.token_hex(24)


def verifier(owner: sa.Connection, password: str) -> str:
    """PostgreSQL takes this in place of the password. It is safe in the server's log and in a message."""
    return driver(owner).pgconn.encrypt_password(password.encode(), b"", b"scram-sha-256").decode()


def role_exists(owner: sa.Connection, role: str) -> bool:
    return bool(owner.scalar(sa.text("SELECT true FROM pg_roles WHERE rolname = :role"), {"role": role}))


def role_statements(
    owner: sa.Connection, script: str, role: str, password: str = "", *, limit: int = 0
) -> sql.Composed:
    info = driver(owner).info
    names = {"role": role, "group": readers_group(info.dbname), "owner": info.user, "database": info.dbname}
    quoted = {key: sql.Identifier(name) for key, name in names.items()}
    return sql.SQL(script).format(password=sql.Literal(password), limit=limit, **quoted)


def is_allowed(owner: sa.Connection, statements: sql.Composed) -> bool:
    """Run them. If the server does not allow it, the transaction goes on as if they had not been tried."""
    try:
        with owner.begin_nested():
            driver(owner).execute(statements)
    except psycopg.errors.InsufficientPrivilege:
        return False
    return True


def login_url(database: Database, info: psycopg.ConnectionInfo, role: str, password: str) -> str:
    """To the server that the owner is connected to, by the same way."""
    given = conninfo_to_dict(database.owner_url())
    settings = {
        key: value for key, value in given.items() if key not in _OWNERS_OWN | {"host", "port", "dbname"}
    }
    return url_of(role, password, info.host, info.port, info.dbname, settings)


def url_of(role: str, password: str, host: str, port: int, name: str, settings: dict[str, Any]) -> str:
    host = f"[{host}]" if ":" in host else quote(host, safe="")
    url = f"postgresql://{role}:{password}@{host}:{port}/{quote(name, safe='')}"
    return f"{url}?{urlencode(settings, quote_via=quote)}" if settings else url
