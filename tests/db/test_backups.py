"""A backup is whole and consistent, and a restore gives back the same database or changes nothing."""

import json
import random
import tracemalloc
import zipfile
from contextlib import closing, suppress
from hashlib import sha256

import psycopg
import pytest
from sqlalchemy import make_url

import labdb
from labdb.core.rights import Actor, NotAllowedError
from labdb.db.backup import writing
from labdb.db.backup.archive import MANIFEST, open_archive
from labdb.db.database import Database
from labdb.db.logins import issue_login
from labdb.db.models import Base
from labdb.db.reader import reader_url
from labdb.workflows import backups
from labdb.workflows.database import open_database
from labdb.workflows.serving import cookie_secret
from tests.backups.make import empty_tables, fill
from tests.postgres import changed, query, scratch_server

RESULTS = "specimen,failure load [N]\nA,3000\nB,3100\n"


def contents(url):
    """Every row of every table and view, and every counter, read by other means than a backup's."""
    with psycopg.connect(url, options="-c jit=off") as connection:
        views = connection.execute(
            "SELECT schemaname || '.' || viewname FROM pg_views WHERE viewowner = user"
        )
        found = {
            name: sorted(row for (row,) in connection.execute(f"SELECT t::text FROM {name} AS t"))
            for name in [*Base.metadata.tables, *(name for (name,) in views)]
        }
        found["counters"] = sorted(connection.execute("SELECT sequencename, last_value FROM pg_sequences"))
    of_this_server = ("reader password", "restored at")
    found["setting"] = [row for row in found["setting"] if not any(name in row for name in of_this_server)]
    del found["sign_in"], found["password_attempt"]  # A backup leaves these out on purpose.
    return found


def rewritten(path, target, change):
    """A sound ZIP archive, whose members `change` has altered."""
    with zipfile.ZipFile(path) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members[MANIFEST])
    change(members, manifest)
    with zipfile.ZipFile(target, "w") as zipped:
        for name, content in {**members, MANIFEST: json.dumps(manifest)}.items():
            zipped.writestr(name, content)
    return target


@pytest.fixture(scope="module")
def full(server, tmp_path_factory):
    """The backup of a database with rows in every table, and what that database held."""
    folder = tmp_path_factory.mktemp("full")
    with server.database() as url, closing(open_database(url)) as database:
        fill(database, folder)
        backups.back_up(database, folder / "lab.zip")
        return folder / "lab.zip", contents(url)


class TestRestoring:
    def test_no_table_of_the_original_is_empty(self, full):
        assert empty_tables(backups.verify(full[0])) == [], "fill() in tests/backups/make.py must fill them"

    def test_into_a_new_home_it_equals_the_original(self, full, cli, folder, monkeypatch):
        path, original = full
        monkeypatch.setenv("LABDB_HOME", str(folder / "home"))
        assert cli("restore", path).out.startswith("Restored ")
        assert contents(cli("db", "url", "--owner").out.strip()) == original
        assert query(cli("db", "url").out.strip(), "SELECT count(*) FROM study.lap_shear") == (41,)
        assert cli("check").status == 0

    def test_into_another_version_of_postgresql_it_equals_the_original(self, full, server):
        path, original = full
        with scratch_server(17 if server.version != 17 else 15) as other, other.database("template0") as url:
            assert query(url, "SHOW is_superuser") == ("off",)
            with closing(Database(url)) as database:
                assert backups.restore(database, path).warnings == ()
                assert query(reader_url(database), "SELECT count(*) FROM study.lap_shear") == (41,)
                assert backups.check(database).ok
            assert contents(url) == original

    def test_data_are_replaced_only_when_asked(self, full, cli, lab, database, database_url, write):
        path, original = full
        lab.import_file(write(RESULTS), study="mine")
        before, shared, personal = contents(database_url), reader_url(database), issue_login(database, "ada")
        refused = cli("restore", path)
        assert (refused.status, "--replace" in refused.err, contents(database_url)) == (1, True, before)
        assert "Ended 1 personal login" in cli("restore", path, "--replace").err
        assert contents(database_url) == original
        assert query(shared, "SELECT count(*) FROM study.lap_shear") == (41,)
        with pytest.raises(psycopg.OperationalError):
            query(personal, "SELECT 1")

    def test_a_private_clusters_data_are_saved_before_they_are_replaced(self, full, cli, home, write):
        cli("import", write(RESULTS), "--study", "mine")
        outcome = cli("restore", full[0], "--replace")
        (earlier,) = home.glob("before-restore-*.zip")
        assert str(earlier) in outcome.err
        assert cli("restore", earlier, "--replace").status == 0
        assert cli("sql", "SELECT study FROM lab.studies").out == "study\nmine\n"

    def test_a_failure_halfway_changes_nothing(self, full, cli, lab, database_url, write, tmp_path):
        def orphan_the_results(members, manifest):
            (table,) = (table for table in manifest["tables"] if table["name"] == "test")
            members[table["member"]] = b""
            table.update(rows=0, sha256=sha256(b"").hexdigest())

        lab.import_file(write(RESULTS), study="mine")
        before = contents(database_url)
        outcome = cli("restore", rewritten(full[0], tmp_path / "bad.zip", orphan_the_results), "--replace")
        assert (outcome.status, "foreign key" in outcome.err, contents(database_url)) == (1, True, before)

    def test_another_programs_database_is_left_alone(self, full, server):
        with server.database("template0") as url, closing(Database(url)) as database:
            query(url, "CREATE TABLE invoice AS SELECT 1 AS n")
            with pytest.raises(labdb.InputError, match="invoice, and is not labdb's"):
                backups.restore(database, full[0], replace=True)

    def test_users_own_tables_are_kept_and_their_views_are_named(
        self, cli, server, database_url, tmp_path, monkeypatch
    ):
        query(
            database_url,
            """CREATE TYPE mood AS ENUM ('calm');
            CREATE TABLE "My 100% list/x" AS SELECT 1.5 AS "a:b", 'calm'::mood AS m, 'abc'::char(3) AS c;
            ALTER TABLE study ADD grant_number int; CREATE VIEW mine AS SELECT title FROM lab.studies;
            CREATE SCHEMA side; CREATE TABLE side.notes ()""",
        )
        assert "not in the backup: side.notes" in cli("backup", tmp_path / "lab.zip").err
        with server.database() as url:
            monkeypatch.setenv("LABDB_URL", url)
            told = cli("restore", tmp_path / "lab.zip").err
            assert "My 100% list/x and study.grant_number" in told
            assert "not restored: public.mine" in told
            assert query(url, 'SELECT * FROM "My 100% list/x"') == (1.5, "calm", "abc")
            query(url, zipfile.ZipFile(tmp_path / "lab.zip").read("own-views.sql"))
            assert query(url, "SELECT count(*) FROM mine") == (0,)


class TestDamage:
    @pytest.mark.parametrize(
        ("change", "message"),
        [
            (
                lambda members, _: members.update({"tables/study.tsv": b"1\n"}),
                "study does not match its hash",
            ),
            (lambda members, _: members.pop("tables/test.tsv"), "is damaged"),
            (lambda _, manifest: manifest["tables"][0].update(rows=99), "its 99 rows"),
            (lambda _, manifest: manifest.pop("tables"), "is damaged"),
            (lambda _, manifest: manifest.update(format=2), "newer labdb"),
            (lambda _, manifest: manifest.update(revision="9999"), "newer labdb"),
        ],
    )
    def test_it_is_refused_before_a_database_is_made(self, full, cli, tmp_path, change, message):
        outcome = cli("restore", rewritten(full[0], tmp_path / "bad.zip", change))
        assert (outcome.status, message in outcome.err) == (1, True), outcome.err
        assert not (tmp_path / "unused-home").exists()

    def test_a_changed_byte_is_refused_or_changes_no_content(self, full, tmp_path):
        whole, path, chance, refused = full[0].read_bytes(), tmp_path / "bad.zip", random.Random(1), 0
        with open_archive(full[0]) as archive:
            original = archive.manifest
        for place in chance.sample(range(len(whole)), 100) + chance.sample(
            range(len(whole) - 3000, len(whole)), 100
        ):
            path.write_bytes(
                whole[:place] + bytes([whole[place] ^ 1 << chance.randrange(8)]) + whole[place + 1 :]
            )
            refused += 1
            with suppress(labdb.InputError), open_archive(path) as archive:
                assert archive.manifest == original
                refused -= 1
        assert refused > 100

    def test_a_cut_empty_or_absent_file_is_refused(self, full, cli, tmp_path):
        whole = full[0].read_bytes()
        for content in (whole[:-1], whole[: len(whole) // 2], b"", RESULTS.encode()):
            (tmp_path / "bad.zip").write_bytes(content)
            assert "is damaged, or is not a labdb backup" in cli("check", tmp_path / "bad.zip").err
        assert "Cannot read" in cli("restore", tmp_path / "absent.zip").err
        assert "is whole" in cli("check", full[0]).out


class TestBackingUp:
    def test_it_shows_one_moment_while_the_lab_works(
        self, lab, database, database_url, write, tmp_path, monkeypatch
    ):
        def import_first(connection, name, zipped):
            if name in ("lap_shear", "test"):
                lab.import_file(write(RESULTS), study=f"during {name}")
            return write_table(connection, name, zipped)

        lab.import_file(write(RESULTS), study="before")
        write_table = writing._write_table
        monkeypatch.setattr(writing, "_write_table", import_first)
        rows = backups.back_up(database, tmp_path / "lab.zip").rows
        assert [rows[name] for name in ("import", "lap_shear", "study", "test")] == [1, 2, 1, 2]
        assert query(database_url, "SELECT count(*) FROM study") == (3,)

    def test_a_failure_leaves_the_earlier_backup_and_nothing_else(
        self, database, database_url, tmp_path, monkeypatch
    ):
        def lose_the_connection(connection, name, zipped):
            if name == "study":
                assert path.read_bytes() == earlier
                pid = connection.connection.driver_connection.info.backend_pid
                query(database_url, f"SELECT pg_terminate_backend({pid}, 10000)")
            return write_table(connection, name, zipped)

        path = tmp_path / "backups" / "lab.zip"
        path.parent.mkdir()
        backups.back_up(database, path)
        earlier, write_table = path.read_bytes(), writing._write_table
        monkeypatch.setattr(writing, "_write_table", lose_the_connection)
        with pytest.raises(labdb.DatabaseError, match="connection to PostgreSQL was lost"):
            backups.back_up(database, path)
        assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], earlier)

    def test_the_file_is_private_and_opens_no_door(self, database, tmp_path):
        secrets = make_url(reader_url(database)).password, cookie_secret(database)
        backups.back_up(database, tmp_path / "lab.zip")
        with zipfile.ZipFile(tmp_path / "lab.zip") as zipped:
            saved = b"".join(map(zipped.read, zipped.namelist())).decode()
        assert [secret for secret in secrets if secret in saved] == []
        assert (tmp_path / "lab.zip").stat().st_mode & 0o777 == 0o600

    def test_a_table_of_another_role_is_never_left_out_silently(self, cli, server, database_url, tmp_path):
        superuser = changed(server.superuser_url, database=make_url(database_url).database)
        query(superuser, "CREATE TABLE theirs ()")
        assert "not in the backup: public.theirs" in cli("backup", tmp_path / "lab.zip").err
        earlier = (tmp_path / "lab.zip").read_bytes()
        query(superuser, "ALTER TABLE photo OWNER TO postgres; GRANT ALL ON photo TO labdb")
        assert "belong to another role: photo" in cli("backup", tmp_path / "lab.zip").err
        assert (tmp_path / "lab.zip").read_bytes() == earlier

    def test_refusals(self, cli, database, write, tmp_path, monkeypatch):
        assert "is not a labdb backup" in cli("backup", write(RESULTS)).err
        assert (tmp_path / "results.csv").read_text() == RESULTS
        assert "Cannot write" in cli("backup", tmp_path / "absent" / "lab.zip").err
        with pytest.raises(NotAllowedError):
            backups.back_up(database.acting_as(Actor("ada", "researcher")), tmp_path / "lab.zip")
        monkeypatch.delenv("LABDB_URL")
        assert "no labdb database to back up" in cli("backup", tmp_path / "lab.zip").err
        assert not (tmp_path / "unused-home").exists()

    def test_no_table_is_held_in_memory(self, database, database_url, tmp_path):
        query(
            database_url,
            """INSERT INTO source_file SELECT encode(sha256(content), 'hex'), content
            FROM generate_series(1, 60) AS n, convert_to(repeat(md5(n::text), 8000), 'UTF8') AS content""",
        )
        tracemalloc.start()
        backups.back_up(database, tmp_path / "lab.zip")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        with zipfile.ZipFile(tmp_path / "lab.zip") as zipped:
            assert peak < zipped.getinfo("tables/source_file.tsv").file_size / 3


def test_check_names_what_is_wrong(cli, lab, database_url, write):
    lab.import_file(write(RESULTS), study="s")
    query(database_url, "CREATE TABLE mine (); CREATE INDEX ON test (notes)")
    assert cli("check", "--json").json["ok"]
    query(
        database_url,
        """ALTER TABLE source_file DROP CONSTRAINT source_file_hash_is_of_content;
        UPDATE source_file SET content = 'forged'; ALTER TABLE change DISABLE TRIGGER append_only;
        ALTER TABLE photo ALTER caption TYPE varchar(5); DROP VIEW study.s""",
    )
    outcome = cli("check")
    assert outcome.status == 1
    for fault in (
        "constraint source_file_hash_is_of_content of source_file is missing",
        "trigger append_only of change was changed",
        "column photo.caption was changed",
        "views are missing: study.s",
        "do not match their hashes: results.csv",
    ):
        assert fault in outcome.out
    cli("db", "upgrade", "--views")
    assert "Every view is there" in cli("check").out
