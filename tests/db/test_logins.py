"""Personal logins read the views, end when they are revoked, and need no superuser."""

from contextlib import closing

import psycopg
import pytest
from sqlalchemy import make_url

import labdb
from labdb.core.rights import Actor, NotAllowedError
from labdb.db.logins import has_login, issue_login, revoke_login
from labdb.db.reader import reader_url
from labdb.workflows.database import open_database
from tests.postgres import changed, query


def test_a_login_reads_the_views_of_now_and_later(lab, database, write):
    url = issue_login(database, "ada")
    lab.import_file(write("a,y\n1,2\n"), study="later")
    assert query(url, "SELECT y FROM later") == (2,)
    assert (has_login(database, "ada"), has_login(database, "bob")) == (True, False)


def test_no_login_waits_for_the_views_to_be_compiled(database):
    for url in (issue_login(database, "ada"), reader_url(database)):
        assert query(url, "SHOW jit") == ("off",)


def test_a_login_cannot_act_as_another(database):
    ada, others = issue_login(database, "ada"), [issue_login(database, "bob"), reader_url(database)]
    for other in others:
        role = make_url(other).username
        with psycopg.connect(other) as session:
            for statement in (f"SET ROLE {role}", f"SELECT pg_terminate_backend({session.info.backend_pid})"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    query(ada, statement)


def test_names_that_look_alike_or_like_sql_get_roles_of_their_own(database):
    names = ["a.b", "a-b", "a_b", "reader", "Łucja", 'x"; DROP ROLE labdb; --', "n" * 80, "n" * 81]
    urls = [issue_login(database, name) for name in names]
    assert len({query(url, "SELECT current_user") for url in [*urls, reader_url(database)]}) == len(names) + 1


@pytest.mark.parametrize("end", [issue_login, revoke_login])
def test_the_old_password_and_its_connections_end(database, end, impatient):
    url = issue_login(database, "ada")
    with closing(psycopg.connect(url)) as session:
        # An open change of its own password holds the role's row, which labdb must change.
        session.execute("SET TRANSACTION READ WRITE; ALTER ROLE current_user PASSWORD 'mine'")
        with closing(psycopg.connect(url, autocommit=True)) as idle:
            assert end(database, "ada")
            for connection in (session, idle):
                with pytest.raises(psycopg.OperationalError):
                    connection.execute("SELECT 1")
    for old in (url, changed(url, password="mine")):
        with pytest.raises(psycopg.OperationalError, match="authentication failed"):
            query(old, "SELECT 1")


def test_what_a_login_stored_goes_with_it(server):
    with server.database(template="template0") as url, closing(open_database(url)) as database:
        with psycopg.connect(issue_login(database, "ada")) as ada:
            ada.execute("SET TRANSACTION READ WRITE; SELECT lo_create(0)")
        assert (revoke_login(database, "ada"), revoke_login(database, "ada")) == (True, False)
        assert query(url, "SELECT count(*) FROM pg_largeobject_metadata") == (0,)


def test_researchers_get_their_own_and_administrators_anyones(database):
    researcher = database.acting_as(Actor("ada", "researcher"))
    assert issue_login(researcher, "ada")
    for action, actor, name in (
        (issue_login, researcher, "bob"),
        (revoke_login, researcher, "bob"),
        (issue_login, database.acting_as(Actor("tom", "technician")), "tom"),
    ):
        with pytest.raises(NotAllowedError):
            action(actor, name)


def test_a_role_that_is_not_labdbs_is_not_taken_over(server, database, database_url):
    role = f"{make_url(database_url).database}_user_ada"
    server.run(f"CREATE ROLE {role} LOGIN PASSWORD 'theirs'")
    with pytest.raises(labdb.DatabaseError, match="already exists"):
        issue_login(database, "ada")
    assert revoke_login(database, "ada") is False
    assert query(changed(database_url, username=role, password="theirs"), "SELECT 1") == (1,)


def test_a_server_that_lets_labdb_make_no_roles_is_told_what_to_run(server, write):
    def advice(action, *arguments):
        with pytest.raises(labdb.DatabaseError, match="administrator") as refusal:
            action(*arguments)
        parts = str(refusal.value).split("\nOr ")
        return [part.partition("\n")[2] for part in parts]

    server.run("CREATE ROLE tenant LOGIN PASSWORD 'secret'", "CREATE DATABASE managed OWNER tenant")
    url = changed(server.owner_url, username="tenant", password="secret", database="managed")
    with labdb.connect(url) as lab, closing(open_database(url)) as database:
        lab.import_file(write("a,y\n1,2\n"), study="s")
        server.run(*advice(lab.sql, "SELECT 1"))
        assert lab.sql("SELECT current_user, y FROM study.s").iloc[0].tolist() == ["managed_reader", 2]

        by_hand, for_good = advice(issue_login, database, "ada")
        server.run(by_hand.replace("CHOOSE A PASSWORD", "chosen"))
        assert query(changed(url, username="managed_user_ada", password="chosen"), "SELECT y FROM s") == (2,)
        server.run(*advice(revoke_login, database, "ada"))
        assert not has_login(database, "ada")

        server.run(for_good)
        assert query(issue_login(database, "bob"), "SELECT y FROM s") == (2,)
        assert revoke_login(database, "bob")
