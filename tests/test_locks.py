"""A locked study stays as it is, whichever way a change comes."""

import psycopg
import pytest

import labdb
from labdb.db.models import Base
from labdb.workflows import backups
from tests.backups.make import fill
from tests.importing.test_curves import ramp
from tests.postgres import query

# No row of these belongs to a study, apart from the study's own and those that labdb keeps about it.
OF_THE_LAB = {"account", "change", "password_attempt", "setting", "sign_in", "source_file", "study", "tally"}
OF_THE_LAB |= {"certificate", "equipment_calibration", "failure_pattern", "material_lot"}
# A closed study can still be reported.
OF_THE_LAB |= {"issued_report", "letterhead", "report_draft"}


def loads(lab, study):
    return lab.table(study)["failure_load_n"].tolist()


@pytest.fixture
def first(lab, write):
    lab.import_file(write("specimen,overlap [mm],failure load [N]\nA1,10,5000\nA2,10,5100\n"), "first")


def move_and_lock(lab):
    lab.move_specimens("first", ["A1"], to="finished", reason="belongs there")
    lab.edit_study("finished", locked=True)


@pytest.mark.usefixtures("first")
class TestUndoAfterAMove:
    def test_a_replaced_value_stays(self, lab, write):
        second = write("specimen,failure load [N]\nA1,6000\n", "second.csv")
        replaced = lab.import_file(second, "first", on_conflict="replace", reason="reread")
        move_and_lock(lab)
        with pytest.raises(labdb.InputError, match="'finished' is locked"):
            lab.undo(replaced.import_id, force=True)
        assert loads(lab, "finished") == [6000]
        lab.edit_study("finished", locked=False)
        lab.undo(replaced.import_id)
        assert loads(lab, "finished") == [5000]

    def test_a_curve_stays_until_it_goes_with_what_was_derived_from_it(self, lab, database, write):
        curve = lab.import_file(write(ramp(5), "A1.csv"), "first")
        move_and_lock(lab)
        with pytest.raises(labdb.InputError, match="is locked"):
            lab.undo(curve.import_id)
        assert lab.table("finished")["stiffness_n_mm"].tolist() == pytest.approx([5000 / 0.4])
        lab.edit_study("finished", locked=False)
        lab.undo(curve.import_id)
        assert lab.sql("SELECT stiffness_n_mm FROM lab.lap_shear").isna().all(axis=None)
        assert backups.check(database).ok


@pytest.mark.usefixtures("first")
def test_check_finds_a_derived_value_with_nothing_behind_it(lab, cli, database_url, write):
    lab.import_file(write(ramp(5), "A1.csv"), "first")
    query(database_url, "DELETE FROM curve")
    found = cli("check")
    assert found.status == 1
    assert "no curve or readings behind them: 'A1' of study first" in found.out
    assert cli("evaluate", "first", "--refresh").status == 0
    assert cli("check", "--json").json["ok"]


@pytest.mark.parametrize("state", ["locked", "archived"])
def test_plain_sql_changes_no_table_of_a_closed_study(state, lab, database, database_url, tmp_path):
    fill(database, tmp_path)
    query(database_url, "UPDATE study SET locked = false")
    query(database_url, f"UPDATE study SET {state} = true")
    with psycopg.connect(database_url, autocommit=True) as owner:
        for name in Base.metadata.tables.keys() - OF_THE_LAB:
            column = next(each.name for each in Base.metadata.tables[name].columns if each.name != "id")
            for statement in (f'UPDATE {name} SET "{column}" = "{column}"', f"TRUNCATE {name} CASCADE"):
                with pytest.raises(psycopg.IntegrityError, match=f"is {state}|cannot be edited"):
                    owner.execute(statement)
            with pytest.raises(psycopg.IntegrityError):
                owner.execute(f"DELETE FROM {name}")


@pytest.mark.usefixtures("first")
def test_plain_sql_moves_nothing_into_or_out_of_a_locked_study(lab, database_url):
    move_and_lock(lab)
    finished = "(SELECT id FROM study WHERE name = 'finished')"
    for statement in (
        f"UPDATE specimen SET study_id = {finished} WHERE specimen = 'A2'",
        "UPDATE specimen SET study_id = (SELECT id FROM study WHERE name = 'first') WHERE specimen = 'A1'",
        "DELETE FROM test",
        "UPDATE study SET title = 'other' WHERE locked",
    ):
        with pytest.raises(psycopg.IntegrityError, match="locked"):
            query(database_url, statement)
    query(database_url, "UPDATE lap_shear SET failure_load_n = 5200 WHERE failure_load_n = 5100")
    assert (loads(lab, "finished"), loads(lab, "first")) == ([5000], [5200])
