"""The files and curves that a study's data come from."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from labdb.catalogue import VARIABLE
from labdb.db.database import records
from labdb.db.imports import IN_FORCE, among, earlier_items
from labdb.db.models.base import table_of
from labdb.db.models.provenance import Change, Curve, Import, ImportItem, Photo
from labdb.db.models.specimens import READINGS, Specimen, Test
from labdb.db.studies import StudyRecord


@dataclass(frozen=True)
class SourceFileRecord:
    file_name: str
    sha256: str
    imported_at: datetime


def source_files(connection: sa.Connection, study: StudyRecord) -> list[SourceFileRecord]:
    """Those imported into the study, and those that made or filled in specimens which were moved into it."""
    own = Specimen.study_id == study.id
    under_tests = (table_of(Curve), *READINGS)
    makers = sa.union(
        sa.select(Specimen.import_item_id).where(own),
        sa.select(Test.import_item_id).join(Specimen).where(own),
        *(sa.select(table.c.import_item_id).join(Test).join(Specimen).where(own) for table in under_tests),
    )
    fillers = sa.select(Change.import_id).join(Specimen, Specimen.id == Change.specimen_id).where(own)
    query = (
        sa.select(ImportItem.file_name, ImportItem.sha256, sa.func.min(Import.imported_at))
        .join_from(ImportItem, Import)
        .where(IN_FORCE, (Import.study_id == study.id) | ImportItem.id.in_(makers) | Import.id.in_(fillers))
        .group_by(ImportItem.file_name, ImportItem.sha256)
        .order_by(sa.func.min(ImportItem.id))
    )
    return records(SourceFileRecord, connection.execute(query))


def hashes_of(connection: sa.Connection, files: Collection[tuple[int, str]]) -> set[str]:
    """Of the files with these imports and names."""
    query = sa.select(ImportItem.import_id, ImportItem.file_name, ImportItem.sha256)
    found = connection.execute(query.where(among(ImportItem.import_id, {id for id, _ in files})))
    return {digest for id, name, digest in found if (id, name) in files}


@dataclass(frozen=True)
class StudyPhoto(SourceFileRecord):
    caption: str | None
    specimen: str
    kind: str
    repeat: int
    status: str


def photos_in(connection: sa.Connection, study: StudyRecord) -> list[StudyPhoto]:
    query = (
        sa.select(Photo.file_name, Photo.sha256, Photo.added_at, Photo.caption)
        .add_columns(Specimen.specimen, Test.kind, Test.repeat, Test.status)
        .join_from(Photo, Test)
        .join(Specimen)
        .where(Specimen.study_id == study.id)
    )
    return records(StudyPhoto, connection.execute(query.order_by(Test.id, Photo.id)))


def tests_with_curves(connection: sa.Connection, study: StudyRecord) -> set[int]:
    query = sa.select(Curve.test_id).join(Test).join(Specimen).where(Specimen.study_id == study.id)
    return set(connection.scalars(query))


def files_of_other_studies(connection: sa.Connection, study: StudyRecord) -> set[str]:
    """The hashes of the files from which another study has rows that this one lacks."""
    items = sa.select(ImportItem.sha256).join(Import).where(IN_FORCE)
    moved = items.join(Specimen, Specimen.import_item_id == ImportItem.id).where(
        (Specimen.study_id == study.id) != (Import.study_id.is_not_distinct_from(study.id))
    )
    own = sa.select(ImportItem.sha256).join(Import).where(IN_FORCE, Import.study_id == study.id)
    in_parts = {
        digest
        for digest, items in earlier_items(connection, set(connection.scalars(own))).items()
        if any(each.is_of_part for each in items) and any(each.study != study.name for each in items)
    }
    return {*connection.scalars(moved), *in_parts}


def columns_of_files(connection: sa.Connection, study: StudyRecord) -> list[tuple[str, dict[str, Any]]]:
    """Each column of the study's source files, as its import used it, after its file's hash."""
    digests = {each.sha256 for each in source_files(connection, study)}
    query = sa.select(ImportItem.sha256, ImportItem.mapping).where(among(ImportItem.sha256, digests))
    return [(digest, use) for digest, mapping in connection.execute(query) for use in mapping]


def changed_columns(connection: sa.Connection, study: StudyRecord) -> set[str]:
    """The SQL names of the columns in which a value of the study's specimens was ever changed."""
    query = sa.select(Change.column_name).distinct().join(Specimen, Specimen.id == Change.specimen_id)
    found = connection.scalars(query.where(Specimen.study_id == study.id))
    return {name.removeprefix(VARIABLE) for name in found if name}


def files_in_format(connection: sa.Connection, format: str) -> set[str]:
    return set(connection.scalars(sa.select(ImportItem.sha256).where(ImportItem.format == format)))
