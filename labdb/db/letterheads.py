"""Store and read the lab's letterhead."""

import sqlalchemy as sa

from labdb.db.models.reports import StoredLetterhead

_NEWEST = sa.select(StoredLetterhead).order_by(StoredLetterhead.id.desc()).limit(1)


def in_use(connection: sa.Connection) -> StoredLetterhead | None:
    return next(iter(StoredLetterhead.read(connection, _NEWEST)), None)


def add(connection: sa.Connection, name: str, address: str, logo: bytes | None, user: str) -> None:
    connection.execute(sa.insert(StoredLetterhead).values(name=name, address=address, logo=logo, set_by=user))
