"""Back a lab up, restore it, and check that it is sound."""

from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from labdb.core.checks import Check
from labdb.core.errors import DatabaseError, quoted
from labdb.core.remedies import Remedy
from labdb.core.result import Result, Section, checks_section
from labdb.core.wording import counted, listed
from labdb.db import integrity, introspection, logins, reader, schema, tallies
from labdb.db.backup import restoring
from labdb.db.backup.archive import OWN_VIEWS, Manifest, open_archive
from labdb.db.backup.replacing import refuse_other_file
from labdb.db.backup.writing import no_database, write_backup
from labdb.db.database import Database
from labdb.db.models import Base
from labdb.workflows.accounts.signing_in import has_accounts
from labdb.workflows.upgrading import catch_up

_OLD_ACCOUNTS = (
    "Accounts, roles and passwords are as they were at the backup, so someone who was disabled since "
    "can sign in again. Look at: labdb user list"
)
_NO_ACCOUNTS = (
    "The backup has no accounts. Shared dashboards now let nobody in, and those on loopback ask for no sign-in. "
    "Make an administrator's account with `labdb user add`."
)


@dataclass(frozen=True, repr=False)
class BackupReport(Result):
    """What a backup file holds."""

    file: str
    size_bytes: int
    made_at: str
    revision: str
    rows: dict[str, int]
    summary: str
    warnings: tuple[str, ...]

    def sections(self) -> list[Section]:
        return [Section("", self.summary)]


@dataclass(frozen=True, repr=False)
class Soundness(Result):
    ok: bool
    checks: tuple[Check, ...]

    def sections(self) -> list[Section]:
        return [checks_section(self.checks)]


def back_up(database: Database, path: Path, *, force: bool = False) -> BackupReport:
    """Write the whole database into one file.

    It upgrades nothing. It makes no new, empty database either, whose backup might replace a good one.
    """
    database.actor.require("administrator")
    _require_cluster(database, "back up")
    with database.snapshot() as connection:
        _require_every_table(connection)
        if not force:
            refuse_other_file(connection, path)
        elsewhere = introspection.tables_elsewhere(connection)
    manifest = write_backup(database, path)
    left_out = f"Tables of other schemas or other owners are not in the backup: {listed(elsewhere)}."
    return _report(path, manifest, "Backed up {contents} to {file}.", [left_out] if elsewhere else [])


def _require_every_table(connection: sa.Connection) -> None:
    """A backup that lacks one could not be restored, and might replace one that could."""
    if (revision := schema.stored_revision(connection)) is None:
        raise no_database("back up")
    is_newest = revision == schema.known_revisions()[-1]
    if is_newest and (lacking := set(Base.metadata.tables) - set(introspection.table_names(connection))):
        raise DatabaseError(
            f"No backup was made, as these tables are missing or belong to another role: {listed(sorted(lacking))}. "
            "Give them back to labdb's role, or restore an earlier backup.",
            code="missing tables",
        )


def verify(path: Path) -> BackupReport:
    """See that a backup is whole. This needs no database."""
    with open_archive(path) as archive:
        return _report(path, archive.manifest, "{file} is whole. It holds {contents}, as of {time}.", [])


def restore(database: Database, path: Path, *, replace: bool = False) -> BackupReport:
    with open_archive(path) as archive:
        manifest = archive.manifest
        restored = restoring.restore(database, archive, replace=replace)
    warnings = _renew_access(database)
    try:
        schema.finish_views(database)
    except DatabaseError as error:
        warnings.append(str(error))
    catch_up(database)
    if restored.replaced_accounts:
        warnings.append(_OLD_ACCOUNTS if has_accounts(database) else _NO_ACCOUNTS)
    if restored.lost_reports:
        warnings.append(
            f"Reports were issued here that the backup lacks: {listed(restored.lost_reports)}. "
            "Their numbers and revisions will not be given out again."
        )
    if restored.earlier_data:
        warnings.append(f"What the database held before is in {restored.earlier_data}.")
    if restored.bare:
        warnings.append(f"Not made by labdb, and restored without keys or indexes: {listed(restored.bare)}.")
    if manifest.own_views:
        warnings.append(
            f"Views that labdb did not make were not restored: {listed(manifest.own_views)}. "
            f"The backup is a ZIP archive, with their definitions in {OWN_VIEWS}."
        )
    return _report(path, manifest, "Restored {contents}, as of {time}.", warnings)


def check(database: Database) -> Soundness:
    """See that the database is sound. This changes nothing, and so upgrades nothing."""
    _require_cluster(database, "check")
    with database.transaction("administrator") as connection:
        if (revision := schema.checked_revision(connection)) is None:
            raise no_database("check")
        faults = integrity.schema_faults(connection, revision)
    checks = [
        _finding(
            "schema",
            faults,
            f"The schema is as revision {revision} makes it.",
            f"The schema is not as revision {revision} makes it: {{}}. Undo that, or restore a backup.",
        )
    ]
    checks += [*_check_contents(database), *_check_reports(database)]
    return Soundness(all(each.status == "pass" for each in checks), tuple(checks))


def _check_contents(database: Database) -> list[Check]:
    try:
        with database.snapshot() as connection:
            views, miscounted = integrity.missing_views(connection), tallies.miscounted_studies(connection)
            baseless = integrity.baseless_evaluations(connection)
            files, damaged = integrity.count_files(connection), integrity.damaged_files(connection)
    except DatabaseError as error:
        return [Check("files", "not_testable", f"The stored files could not be read. {error}")]
    return [
        _finding(
            "views",
            views,
            "Every view is there.",
            "These views are missing: {}.",
            Remedy("Make them again", {"views": True}, command=("db", "upgrade")),
        ),
        _finding(
            "counts",
            miscounted,
            "Every study's counts are right.",
            "The counts of these studies are wrong: {}.",
            Remedy("Count again", {"views": True}, command=("db", "upgrade")),
        ),
        _finding(
            "derived",
            [f"{quoted(code)} of study {study}" for study, code in baseless],
            "Every derived value has its curve or readings.",
            "These specimens have derived values, but no curve or readings behind them: {}. "
            "Import those again.",
            *(
                Remedy(f"Or drop those of {study}", {"refresh": True}, command=("evaluate", study))
                for study in dict(baseless)
            ),
        ),
        _finding(
            "files",
            damaged,
            f"Each stored file matches its hash ({counted(files, 'file')}).",
            "These stored files do not match their hashes: {}. Restore a backup from before the damage.",
        ),
    ]


def _check_reports(database: Database) -> list[Check]:
    """Gives no check for a lab that has issued none, whose schema may be older than their table."""
    with database.snapshot() as connection:
        if "issued_report" not in introspection.table_names(connection):
            return []
        count, damaged = integrity.count_reports(connection), integrity.damaged_reports(connection)
    sound = f"Each issued report matches its hash ({counted(count, 'PDF')})."
    unsound = "These issued reports do not match their hashes: {}. Restore a backup from before the damage."
    return [_finding("reports", damaged, sound, unsound)] if count else []


def _finding(name: str, faults: list[str], sound: str, unsound: str, *remedies: Remedy) -> Check:
    if not faults:
        return Check(name, "pass", sound)
    return Check(name, "warn", unsound.format(listed(faults)), remedies=remedies)


def _require_cluster(database: Database, purpose: str) -> None:
    if database.cluster and not database.cluster.status().exists:
        raise no_database(purpose)


def _renew_access(database: Database) -> list[str]:
    """The data are in by now, so a server that lets labdb manage no roles is a warning and no failure."""
    warnings = []
    try:
        # The restored accounts may not be those to whom the logins were issued.
        if ended := logins.revoke_all_logins(database):
            warnings.append(f"Ended {counted(ended, 'personal login')}. Their owners can get new ones.")
    except DatabaseError as error:
        warnings.append(str(error))
    try:
        reader.reader_url(database)
    except DatabaseError as error:
        warnings.append(str(error))
    return warnings


def _report(path: Path, manifest: Manifest, sentence: str, warnings: list[str]) -> BackupReport:
    rows = {table.name: table.rows for table in manifest.tables}
    studies, tests, files = (rows.get(name, 0) for name in ("study", "test", "source_file"))
    contents = listed([counted(studies, "study", "studies"), counted(tests, "test"), counted(files, "file")])
    summary = sentence.format(contents=contents, file=path, time=manifest.made_at)
    size = path.stat().st_size
    return BackupReport(str(path), size, manifest.made_at, manifest.revision, rows, summary, tuple(warnings))
