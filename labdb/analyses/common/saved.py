"""Find a saved analysis by its name, for its reader or for another analysis that builds on it."""

from collections.abc import Collection

import sqlalchemy as sa

from labdb.analyses import entry_named
from labdb.analyses.common.stored import reading
from labdb.core.errors import InputError, quoted
from labdb.core.table import Source
from labdb.core.wording import listed
from labdb.db import analyses
from labdb.db.analyses import AnalysisRecord
from labdb.db.studies import StudyRecord

_NOUNS = {"anova": "an ANOVA", "fit": "a fit", "optimise": "an optimum"}


def saved_record(source: Source, name: str, methods: Collection[str] = ()) -> AnalysisRecord:
    """The analysis that is saved under this name with a table's study. It must be of one of any `methods`."""
    if source.study is None:
        raise InputError(
            f"{quoted(name)} is looked for among a study's saved analyses, but {source.title} is no study. "
            "Name the study with which it was saved.",
            code="not a study",
        )
    with reading(source) as (connection, study):
        record = analyses.read_analysis(connection, id_of(connection, study, name))
    if methods and record.method not in methods:
        raise InputError(
            f"{quoted(record.name)} was saved by {entry_named(record.method).command}. "
            f"Name {listed((_NOUNS[each] for each in methods), 'or')} that was saved.",
            code="wrong analysis",
        )
    return record


def id_of(connection: sa.Connection, study: StudyRecord, name: str) -> int:
    ids = analyses.ids_by_name(connection, study)
    if found := name_among(ids, name):
        return ids[found]
    others = f"It has {listed(map(quoted, ids))}." if ids else "It has none yet."
    raise InputError(
        f"Study {study.name} has no saved analysis {quoted(name)}. {others}", code="no such analysis"
    )


def name_among(names: Collection[str], name: str) -> str | None:
    """The one of `names` that is meant, whatever its capitals and spaces."""
    wanted = " ".join(name.split()).casefold()
    return next((each for each in names if " ".join(each.split()).casefold() == wanted), None)
