"""Read the history that the triggers write."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from heapq import merge
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from labdb.db.database import columns_for, records
from labdb.db.models.base import table_of
from labdb.db.models.provenance import Change, Edit, Photo
from labdb.db.models.specimens import Specimen, Test
from labdb.db.models.studies import SeriesSummary, Study
from labdb.db.studies import StudyRecord


@dataclass(frozen=True)
class ChangeRecord:
    changed_at: datetime
    changed_by: str
    reason: str | None
    import_id: int | None
    action: str
    """`changed`, `removed`, or `added` for a photo."""
    table_name: str
    column_name: str | None
    old_value: Any
    new_value: Any
    specimen_id: int | None
    test_id: int | None
    specimen: str | None
    kind: str | None
    repeat: int | None


def _removals(table: str) -> sa.ColumnElement[bool]:
    return (Change.table_name == table) & (Change.action == "removed")


def changes_where(connection: sa.Connection, condition: sa.ColumnElement[bool]) -> list[ChangeRecord]:
    """The changes that meet the condition, oldest first. A removal among them names what has gone."""
    query = (
        sa.select(*columns_for(ChangeRecord, Change, Specimen, Test))
        .outerjoin(Specimen, Specimen.id == Change.specimen_id)
        .outerjoin(Test, Test.id == Change.test_id)
    )
    found = records(ChangeRecord, connection.execute(query.where(condition).order_by(Change.id)))
    removed = [each for each in found if each.action == "removed"]
    codes = {
        each.specimen_id: each.old_value["specimen"] for each in removed if each.table_name == "specimen"
    }
    tests = {each.test_id: each.old_value for each in removed if each.table_name == "test"}

    def named(change: ChangeRecord) -> ChangeRecord:
        if change.specimen_id in codes:
            change = replace(change, specimen=codes[change.specimen_id])
        if test := tests.get(change.test_id):
            change = replace(change, kind=test["kind"], repeat=test["repeat"])
        return change

    return list(map(named, found))


def latest_change(
    connection: sa.Connection, table: str, key: dict[str, int], name: str, specimen_id: int | None
) -> ChangeRecord:
    """The last change to one cell."""
    of_cell = sa.and_(
        *(Change.specimen_id == specimen_id, Change.table_name == table),
        *(Change.row_key == key, Change.column_name == name),
    )
    return changes_where(connection, of_cell)[-1]


def changes_in(
    connection: sa.Connection, study: StudyRecord, specimen: str | None = None, *, in_full: bool = False
) -> list[ChangeRecord]:
    """What happened to a study or to one of its specimens, oldest first, even if an undo has removed it since.

    A whole study's leaves out the changes of the edits that are told by their summary, unless `in_full`.
    """
    own_id = sa.func.to_jsonb(sa.literal(study.id, sa.BigInteger))
    was_here = Change.old_value["study_id"] == own_id
    present = sa.select(Specimen.id).where(Specimen.study_id == study.id)
    gone = sa.select(Change.specimen_id).where(_removals("specimen"), was_here).correlate(None)
    if specimen is not None:
        present = present.where(Specimen.specimen == specimen)
        gone = gone.where(Change.old_value["specimen"].astext == specimen)
    wanted: sa.ColumnElement[bool] = Change.specimen_id.in_(sa.union_all(present.correlate(None), gone))
    if specimen is None:
        summaries = sa.select(SeriesSummary.id).where(SeriesSummary.study_id == study.id)
        row_id = Change.row_key["id"].as_integer()
        of_the_study = sa.select(Change.id).where(
            ((Change.table_name == "study") & (row_id == study.id))
            | ((Change.table_name == "series_summary") & row_id.in_(summaries))
            | ((Change.action == "removed") & was_here)
            | ((Change.column_name == "study_id") & (Change.old_value == own_id))
        )
        wanted = Change.id.in_(
            sa.union_all(of_the_study.correlate(None), sa.select(Change.id).where(wanted).correlate(None))
        )
    if specimen is None and not in_full:
        summed_up = sa.select(Edit.id).where(Edit.study_id == study.id, ~Edit.is_told_in_full)
        wanted &= Change.edit_id.is_(None) | Change.edit_id.not_in(summed_up)
    changes = changes_where(connection, wanted)
    photos = _photos_added(connection, present, changes)
    return list(merge(sorted(photos, key=_moment), changes, key=_moment))


def _moment(change: ChangeRecord) -> datetime:
    return change.changed_at


def _photos_added(
    connection: sa.Connection, specimens: sa.Select[Any], changes: list[ChangeRecord]
) -> Iterator[ChangeRecord]:
    """An entry for each photo. Its row tells who added it and when, and the history has the rows that are gone."""
    place = (Specimen.id, Test.id, Specimen.specimen, Test.kind, Test.repeat)
    query = sa.select(sa.func.to_jsonb(table_of(Photo).table_valued(), type_=JSONB), *place)
    query = query.select_from(Photo).join(Test).join(Specimen)
    gone = [
        (each.old_value, each.specimen_id, each.test_id, each.specimen, each.kind, each.repeat)
        for each in changes
        if (each.table_name, each.action) == ("photo", "removed")
    ]
    photos: list[Any] = [*connection.execute(query.where(Specimen.id.in_(specimens.correlate(None)))), *gone]
    for photo, *where in photos:
        when, who = datetime.fromisoformat(photo["added_at"]), photo["added_by"]
        yield ChangeRecord(when, who, None, None, "added", "photo", None, None, photo["file_name"], *where)


def study_names(connection: sa.Connection) -> dict[int, str]:
    """The SQL name of every study that the history may speak of, deleted ones too, by its id."""
    deleted = sa.select(Change.old_value["id"].as_integer(), Change.old_value["name"].astext)
    query: sa.CompoundSelect[int, str] = sa.union_all(
        sa.select(Study.id, Study.name), deleted.where(_removals("study"))
    )
    return dict(connection.execute(query).all())
