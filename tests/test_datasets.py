"""A study as a data set to publish, and back."""

import csv
import hashlib
import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

import labdb
from labdb.workflows import backups
from labdb.workflows.datasets.package import checksum_of
from labdb.workflows.datasets.writing import DatasetOptions, dataset
from labdb.workflows.specimens import specimen_details
from labdb.workflows.studies import study_record
from tests.test_export import FILES, TRACE

NOTED = "specimen,failure load [N],notes\nA,100,the glue smelt odd\nB,110,\n"


def published(database, tmp_path, study, **options):
    path = tmp_path / f"{study}.zip"
    path.write_bytes(dataset(database, study, DatasetOptions(**options)).content)
    return path


def files_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode(), newline="")))


def rewritten(path, change):
    files = files_of(path)
    change(files)
    with zipfile.ZipFile(changed := path.with_name("changed.zip"), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return changed


def assert_same(lab, one, other):
    first, second = (lab.table(each, all_tests=True) for each in (one, other))
    assert first.attrs["units"] == second.attrs["units"]
    keys = [name for name in ("kind", "specimen", "repeat", "reading", "series") if name in first]
    tables = (
        each.drop(columns=TRACE, errors="ignore").sort_values(keys, ignore_index=True)
        for each in (first, second)
    )
    pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.fixture
def awkward(lab, write):
    for name, text in FILES.items():
        lab.import_file(write(text, name), study="a")
    lab.add_column("a", "load per width [N/mm]", "failure_load_n / width_mm")
    Image.new("RGB", (4, 4)).save(photo := io.BytesIO(), "PNG")
    (path := write("", "../face.png")).write_bytes(photo.getvalue())
    lab.attach_photo("a", "1E5", path, caption="Both faces")


@pytest.mark.usefixtures("awkward")
def test_a_data_set_imports_to_the_same_data_which_still_follow_corrections(lab, database, tmp_path):
    path = published(database, tmp_path, "a", licence="cc by 4.0", credit="Joining lab")
    report = lab.import_file(path, "b")
    assert_same(lab, "a", "b")
    assert lab.columns("b").equals(lab.columns("a"))
    assert lab.sql("SELECT count(*) FROM lab.specimens WHERE specimen = 'spare'").iloc[0, 0] == 2
    assert lab.table("b").attrs["source"]["credit"] == "Joining lab; Licence: CC-BY-4.0"
    assert [photo.caption for photo in specimen_details(database, "b", "1E5").tests[0].photos] == [
        "Both faces"
    ]
    assert lab.import_file(path, "b").rows == 0

    lab.correct("b", "007", "failure load [N]", 635, kind="lap_shear", reason="misread")
    row = lab.table("b", all_tests=True).query("specimen == '007' and kind == 'lap_shear'").iloc[0]
    assert (row["shear_strength_mpa"], row["load_per_width_n_mm"]) == pytest.approx((2, 25.4))
    assert row["stated_shear_strength_mpa"] == 14
    lab.undo(report.import_id, force=True)
    assert lab.sql("SELECT count(*) FROM lab.specimens WHERE study = 'b'").iloc[0, 0] == 0


@pytest.mark.usefixtures("awkward")
def test_the_descriptor_tells_every_file_and_column(database, tmp_path):
    files = files_of(published(database, tmp_path, "a"))
    descriptor = json.loads(files.pop("datapackage.json"))
    assert {each["path"]: each["hash"] for each in descriptor["resources"]} == {
        path: f"sha256:{hashlib.sha256(content).hexdigest()}" for path, content in files.items()
    }
    for each in (each for each in descriptor["resources"] if "schema" in each):
        assert [field["name"] for field in each["schema"]["fields"]] == list(rows_of(files[each["path"]])[0])
    units = {(each["file"], each["column"]): each["unit"] for each in rows_of(files["dictionary.csv"])}
    assert units["data/lap_shear.csv", "failure_load_n"] == "N"
    assert rows_of(files["data/specimens.csv"])[0]["primer"] == "'=1+1"
    assert files["originals/lives.csv"].decode() == FILES["lives.csv"]
    assert descriptor["licenses"][0]["name"] == "notspecified"


@pytest.mark.with_samples
@pytest.mark.parametrize(
    "study", ["simulated_lap_curves", "ozone_lap_shear_summary", "simulated_weld_hardness"]
)
def test_samples_keep_their_curves_settings_origin_and_credit(lab, database, tmp_path, study):
    if study == "simulated_lap_curves":
        specimen = lab.table(study)["specimen"].iloc[0]
        lab.evaluate(study, specimen=specimen, settings={"stiffness to": 55}, reason="the toe is long")
    lab.import_file(published(database, tmp_path, study), "copy")
    assert_same(lab, study, "copy")
    for query in (
        "SELECT specimen, channel, quantity, unit, samples FROM lab.curves WHERE study = '{}' ORDER BY 1, 2",
        "SELECT specimen, quantity, derived, settings FROM lab.evaluations WHERE study = '{}' ORDER BY 1, 2",
        "SELECT origin, credit, description FROM lab.studies WHERE study = '{}'",
    ):
        assert lab.sql(query.format("copy")).equals(lab.sql(query.format(study)))


def test_notes_and_accounts_stay_out_unless_they_are_chosen(lab, database, cli, write, tmp_path):
    lab.import_file(write(NOTED, "noted.csv"), "a")
    lab.import_file(write("specimen,failure load [N]\nC,120\n", "plain.csv"), "a")
    lab.correct("a", "C", "notes", "ask the foreman", reason="a reminder")
    lab.correct("a", "C", "failure load", 125, reason="misread")
    account, path = database.user.encode(), tmp_path / "a.zip"

    assert "left out where they hold notes: 'noted.csv'" in cli("export", "a", "--output", path).err
    files = files_of(path)
    assert [name for name in files if name.startswith("originals")] == ["originals/plain.csv"]
    assert not any(word in content for content in files.values() for word in (b"smelt", b"foreman", account))

    cli("export", "a", "--format", "dataset", "--names", "--output", path)
    assert [(row["who"], row["new"]) for row in rows_of(files_of(path)["data/history.csv"])] == [
        (database.user, "125")
    ]

    cli("export", "a", "--notes", "--output", path)
    assert b"smelt" in files_of(path)["originals/noted.csv"]
    lab.import_file(path, "b")
    assert_same(lab, "a", "b")
    assert cli("export", "a", "--notes", "--output", tmp_path / "a.csv").status == 1


def test_an_original_with_another_studys_specimens_stays_out(lab, database, write, tmp_path):
    lab.import_file(write("specimen,failure load [N]\nA,100\nB,110\n", "both.csv"), "a")
    lab.import_file(write("specimen,failure load [N]\nC,120\n", "own.csv"), "b")
    lab.move_specimens("a", ["B"], to="b", reason="the other customer's")
    for study, originals in (("a", []), ("b", ["originals/own.csv"])):
        assert [
            name for name in files_of(published(database, tmp_path, study)) if "originals" in name
        ] == originals


def _alter_table(files):
    files["data/lap_shear.csv"] = files["data/lap_shear.csv"].replace(b"110", b"111")


def _alter_descriptor(old, new, *, with_checksum=True):
    def alter(files):
        described = json.loads(files["datapackage.json"].replace(old, new))
        if with_checksum:
            described["labdb"]["checksum"] = checksum_of(described)
        files["datapackage.json"] = json.dumps(described)

    return alter


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (_alter_table, "changed data set"),
        (lambda files: files.pop("data/specimens.csv"), "changed data set"),
        (lambda files: files.update({"more.csv": b"a\n1\n"}), "data set with other files"),
        (_alter_descriptor(b'"unit": "N"', b'"unit": "kN"', with_checksum=False), "changed data set"),
        (_alter_descriptor(b'"format": 1', b'"format": 2'), "newer data set"),
        (_alter_descriptor(b'"labdb": "failure_load_n"', b'"labdb": "study_id"'), "changed data set"),
        (_alter_descriptor(b'"origin": "measured"', b'"origin": "guessed"'), "changed data set"),
    ],
)
def test_a_changed_data_set_is_refused_whole(lab, database, write, tmp_path, change, code):
    lab.import_file(write(NOTED), "a")
    with pytest.raises(labdb.InputError) as refusal:
        lab.import_file(rewritten(published(database, tmp_path, "a"), change), "b")
    assert [each.code for each in refusal.value.problems] == [code]
    assert lab.sql("SELECT study FROM lab.studies")["study"].tolist() == ["a"]


def test_a_data_set_goes_into_a_study_of_its_own_also_from_its_folder(lab, database, write, tmp_path):
    lab.import_file(write(NOTED), "a")
    path = published(database, tmp_path, "a", notes=True)
    assert [each.code for each in lab.import_file(path, "a", dry_run=True).problems] == ["study not empty"]
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path / "folder" / "inner")
    lab.import_file(tmp_path / "folder", "b")
    assert_same(lab, "a", "b")


def test_no_note_gets_out_by_another_column_an_original_or_a_second_lab(lab, database, write, tmp_path):
    lab.import_file(write("specimen,internal notes\nA,secret 1\n", "list.csv"), "a", kind="specimens")
    ignored = write("specimen,failure load [N],aside\nA,100,secret 2\n", "loads.csv")
    lab.import_file(ignored, "a", mapping={"aside": "ignore"})
    lab.import_file(write("series,n,mean failure load [N],comment\nx,5,90,secret 3\n", "means.csv"), "a")
    assert lab.import_file(whole := published(database, tmp_path, "a", notes=True), "b").rows == 2
    assert sum(b"secret" in content for content in files_of(whole).values()) == 6
    for study in ("a", "b"):
        files = files_of(published(database, tmp_path, study, names=True))
        assert [name for name, content in files.items() if b"secret" in content] == []
    again = files_of(published(database, tmp_path, "b", notes=True))
    assert sorted(name[10:] for name in again if "originals/" in name) == [
        "list.csv",
        "loads.csv",
        "means.csv",
    ]


def test_a_planned_study_keeps_its_plan(lab, database, tmp_path):
    factors = {"primer": "none,silane", "overlap [mm]": "10,20"}
    lab.store_plan(labdb.plan("factorial", factors, replicates=2, blocks=2, seed=1), "a")
    lab.import_file(published(database, tmp_path, "a"), "b")
    assert_same(lab, "a", "b")
    assert study_record(database, "b").design == study_record(database, "a").design


def test_variables_of_the_first_release_that_hide_a_field_stay_as_they_are(lab, database, tmp_path):
    backups.restore(database, Path(__file__).parent / "cases" / "variables_of_0.1.0.zip")
    for study in lab.studies()["study"]:
        lab.import_file(published(database, tmp_path, study, notes=True), f"{study}_again")
        assert_same(lab, study, f"{study}_again")
