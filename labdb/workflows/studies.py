"""Look at studies, describe them, and move specimens between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, get_args

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import KINDS
from labdb.catalogue.variables import is_field_by_test
from labdb.core.errors import InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.table import Origin, Table
from labdb.core.wording import counted, listed
from labdb.db import reports, specimens, studies, tables, tallies, view_upkeep
from labdb.db.database import Database, tell_history
from labdb.db.handing_down import hand_down
from labdb.db.studies import StudyRecord
from labdb.db.tallies import Contents
from labdb.workflows.corrections import checked_reason
from labdb.workflows.issuing import standing

_MOST_STUDIES_TRIED = 30
NO_REASON = "No reason was given"


@dataclass(frozen=True)
class Overview:
    study: StudyRecord
    contents: Contents

    def tests(self, status: str) -> int:
        return sum(count for (_, own), count in self.contents.tests.items() if own == status)

    @property
    def kinds(self) -> list[str]:
        return [name for name in KINDS if any(kind == name for kind, _ in self.contents.tests)]


def study_records(database: Database) -> list[StudyRecord]:
    with database.snapshot() as connection:
        return studies.all_studies(connection)


def study_record(database: Database, name: str) -> StudyRecord:
    with database.snapshot() as connection:
        return studies.require_study(connection, name)


def overviews(database: Database, only: Sequence[StudyRecord] | None = None) -> list[Overview]:
    with database.snapshot() as connection:
        found = studies.all_studies(connection) if only is None else only
        contents = tallies.contents_by_study(connection, (study.id for study in found))
    return [Overview(study, contents[study.id]) for study in found]


def overview_of(database: Database, study: StudyRecord) -> Overview:
    return overviews(database, [study])[0]


def edition(database: Database, name: str) -> str:
    with database.snapshot() as connection:
        return tallies.edition(connection, name)


def study_list(database: Database) -> pd.DataFrame:
    """Every study, with what it holds and the issued reports whose data have changed."""
    found, to_revise = overviews(database), standing.to_revise(standing.issued(database))
    columns = {
        "study": [each.study.name for each in found],
        "title": [each.study.title for each in found],
        "origin": [each.study.origin for each in found],
        "kinds": [", ".join(each.kinds) for each in found],
        "specimens": [each.contents.specimens for each in found],
        **{status: [each.tests(status) for each in found] for status in ("valid", "planned", "excluded")},
        "summaries": [each.contents.summaries for each in found],
        "archived": [each.study.archived for each in found],
        "locked": [each.study.locked for each in found],
        "reports_to_revise": [", ".join(to_revise.get(each.study.name, ())) or None for each in found],
    }
    return pd.DataFrame(columns, dtype=None if found else object)


def study_table(database: Database, name: str) -> Table:
    with database.snapshot() as connection:
        return tables.study_table(connection, studies.require_study(connection, name))


def summaries_table(database: Database, name: str) -> Table:
    with database.snapshot() as connection:
        return tables.summaries_table(connection, studies.require_study(connection, name))


def specimens_table(database: Database, name: str, most: int | None = None) -> Table:
    with database.snapshot() as connection:
        return tables.specimens_table(connection, studies.require_study(connection, name), most=most)


def excerpt(database: Database, name: str, wanted: tables.Wanted, most: int) -> Table:
    with database.snapshot() as connection:
        return tables.tests_excerpt(connection, studies.require_study(connection, name), wanted, most)


def distinct_values(database: Database, name: str, column: str) -> Table:
    with database.snapshot() as connection:
        return tables.distinct_values(connection, studies.require_study(connection, name), column)


def edit_study(database: Database, name: str, *, reason: str | None = None, **given: Any) -> StudyRecord:
    """Change a study's `title`, `description`, `origin`, `credit`, `archived` or `locked`. None leaves one as it is.

    A researcher may lock a study, and only an administrator unlock it. A locked one can still be archived.
    The history keeps the `reason`. Without one, only a study with no issued report is unlocked, and it then says so.
    """
    if reason is not None:
        reason = checked_reason(reason)
    if (origin := given.get("origin")) not in (None, *get_args(Origin)):
        raise InputError(f"A study's origin is {listed(get_args(Origin), 'or')}, not {quoted(str(origin))}.")
    with database.transaction("technician", reason) as connection:
        if (title := given.get("title")) is not None:  # Before the study, as an import does.
            studies.reserve_title(connection, title)
        study = studies.take_turn(connection, studies.require_study(connection, name))
        values = {key: None if value == "" else value for key, value in given.items() if value is not None}
        if "title" in values:
            values["title"] = studies.checked_title(connection, given["title"], own=study)
        values = {key: value for key, value in values.items() if value != getattr(study, key)}
        if "locked" in values:
            database.actor.require("researcher" if values["locked"] else "administrator")
            if study.locked and not reason:
                if reports.issued(connection, study):
                    raise InputError(
                        f"Study {study.name} has an issued report, so unlocking it needs a reason.",
                        code="no reason",
                        remedies=[Remedy("Say why it is unlocked", needs=("reason",))],
                    )
                tell_history(connection, reason=NO_REASON)
        elif values.keys() - {"archived"}:
            studies.refuse_locked(study)
        if values:
            study = studies.update_study(connection, study, **values)
            view_upkeep.refresh_study_view(connection, study)
        return study


def delete_study(database: Database, name: str) -> StudyRecord:
    """Only one that holds nothing. Its imports stay on record with their files, and so does its history."""
    with database.transaction("technician") as connection:
        study = studies.study_for_writing(connection, name)
        if numbers := sorted({report.number for report in reports.issued(connection, study)}):
            raise InputError(
                f"Study {study.name} cannot be deleted, since issued reports are kept for good: {listed(numbers)}.",
                code="has issued reports",
                remedies=[Remedy("Archive it", {"archived": True}, command=("study", "edit", study.name))],
            )
        contents = tallies.contents_by_study(connection, [study.id])[study.id]
        held = [
            counted(count, *noun)
            for count, *noun in (
                (contents.specimens, "specimen"),
                (contents.summaries, "summary", "summaries"),
                (studies.count_analyses(connection, study), "saved analysis", "saved analyses"),
            )
            if count
        ]
        if held:
            raise InputError(
                f"Only an empty study can be deleted, and {study.name} has {listed(held)}. "
                "Undo its imports and delete its analyses first, or archive it to put it away.",
                code="study not empty",
            )
        view_upkeep.drop_study_view(connection, study)
        studies.delete_study(connection, study)
        return study


def move_specimens(database: Database, name: str, codes: Sequence[str], to: str, reason: str) -> StudyRecord:
    """With their tests, curves, photos and variables. The study that they go to is made if it is new."""
    with database.transaction("technician", checked_reason(reason)) as connection:
        if not studies.find_study(connection, to):  # Titles go before studies, as in an import.
            studies.reserve_title(connection, to)
        both = filter(None, (studies.require_study(connection, name), studies.find_study(connection, to)))
        for study in sorted(both, key=lambda each: each.id):  # Or opposite moves would wait for each other.
            studies.take_turn(connection, study)
        source = studies.study_for_writing(connection, name)
        target, _ = studies.find_or_create_study(connection, to, origin=source.origin, credit=source.credit)
        if target.id == source.id:
            raise InputError(f"The specimens are in {source.name} already.", code="no change")
        if (source.origin == "simulated") != (target.origin == "simulated"):
            raise InputError(
                f"The data of {source.name} are {source.origin}, and those of {target.name} are {target.origin}. "
                "They must not be mixed. Move the specimens to a new study instead.",
                code="mixed origins",
            )
        present = set(specimens.present_codes(connection, source, codes))
        if missing := [code for code in codes if code not in present] or ([] if codes else ["(none given)"]):
            raise InputError(
                f"Study {source.name} has no specimen {listed(map(quoted, missing))}.",
                code="no such specimen",
            )
        if clashes := specimens.present_codes(connection, target, codes):
            raise InputError(
                f"Study {target.name} has its own {listed(map(quoted, clashes))}. "
                "Correct the codes in one study first.",
                code="name taken",
            )
        _carry_variables(connection, source, target, set(codes))
        specimens.move(connection, source, codes, target)
        for variable in filter(is_field_by_test, studies.variables_of(connection, target)):
            hand_down(connection, target, variable.field.name)
        for study in (source, target):
            view_upkeep.refresh_study_view(connection, study)
        return target


def _carry_variables(
    connection: sa.Connection, source: StudyRecord, target: StudyRecord, codes: set[str]
) -> None:
    frames = [read(connection, source).frame for read in (tables.tests_table, tables.specimens_table)]
    moved = [frame[frame["specimen"].isin(codes)] for frame in frames]
    used = {name for frame in moved for name in frame.dropna(axis=1, how="all")}
    present = {variable.field.name: variable for variable in studies.variables_of(connection, target)}
    carried = [
        variable for variable in studies.variables_of(connection, source) if variable.field.name in used
    ]
    storage = attrgetter("field.type", "field.unit", "scope")
    for variable in carried:
        if storage(present.get(variable.field.name, variable)) != storage(variable):
            raise InputError(
                f"Both studies have a variable {variable.field.name}, but not of the same type, unit and scope. "
                "Move the specimens to a new study instead.",
                code="unlike variables",
            )
    studies.add_variables(connection, target, [each for each in carried if each.field.name not in present])


def study_with(database: Database, kinds: Sequence[str]) -> str | None:
    """The study that has the most valid tests of these kinds."""
    counts = {
        each.study.name: sum(each.contents.tests.get((kind, "valid"), 0) for kind in kinds)
        for each in overviews(database)
        if not each.study.archived
    }
    return max((name for name in counts if counts[name]), key=counts.__getitem__, default=None)


def newest_study_with(database: Database, columns: Sequence[str]) -> str | None:
    """The newest study that has values in all of these columns."""
    current = [study for study in study_records(database) if not study.archived]
    for study in reversed(current[-_MOST_STUDIES_TRIED:]):
        frame = study_table(database, study.name).frame
        if all(name in frame and frame[name].notna().any() for name in columns):
            return study.name
    return None
