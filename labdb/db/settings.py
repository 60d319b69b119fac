"""What labdb itself remembers in the database."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from labdb.db.models.studies import Setting

CODE_PAGE = "code page"
LOST_REPORTS = "report numbers before a restore"
READER_PASSWORD, COOKIE_SECRET = "reader password", "cookie secret"
# These belong to the running lab. A backup lacks them, and a restore leaves them as they are.
SECRETS = (READER_PASSWORD, COOKIE_SECRET)

_READ = sa.select(Setting.value).where(Setting.name == sa.bindparam("name"))
_NEW = insert(Setting)
_WRITE = _NEW.on_conflict_do_update(index_elements=[Setting.name], set_={"value": _NEW.excluded.value})


def read_setting(connection: sa.Connection, name: str) -> str | None:
    return connection.scalar(_READ, {"name": name})


def remove_setting(connection: sa.Connection, name: str) -> None:
    connection.execute(sa.delete(Setting).where(Setting.name == name))


def write_setting(connection: sa.Connection, name: str, value: str) -> None:
    connection.execute(_WRITE, {"name": name, "value": value})
