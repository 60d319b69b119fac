"""The names of a study's saved analyses, which can be had without reading their results or the study."""

from labdb.db import analyses, studies
from labdb.db.database import Database
from labdb.workflows.saved.keeping import LONGEST_NAME, next_name


def saved_names(database: Database, study: str) -> list[str]:
    """Newest first."""
    with database.snapshot() as connection:
        return list(analyses.ids_by_name(connection, studies.require_study(connection, study)))[::-1]


def free_name(database: Database, study: str, name: str) -> str:
    """This name, with a number if it is taken."""
    name = name[:LONGEST_NAME]
    is_taken = name.casefold() in map(str.casefold, saved_names(database, study))
    return next_name(database, study, name) if is_taken else name
