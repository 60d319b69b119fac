"""A report of part of a study, and the fingerprint of what it covers."""

import json

import pytest
from PIL import Image

import labdb
from labdb.reporting.documents.content import Photos
from labdb.workflows.reports.fingerprints import fingerprint
from labdb.workflows.reports.options import ReportOptions

PART = ReportOptions(where={"series": ["żółć"]}, customer="Acme", factors=["overlap"])


def test_options_go_to_json_and_back():
    assert ReportOptions.from_dict(json.loads(json.dumps(PART.to_dict()))) == PART


def test_a_new_formula_changes_no_data_but_a_new_curve_does(database, lab, joints, write):
    first = fingerprint(database, "joints", PART).data
    lab.add_column("joints", "load per width [N/mm]", "failure_load_n / width_mm")
    assert fingerprint(database, "joints", PART).has_data_of(first)
    rows = "".join(f"{at / 10},{100 * at}\n" for at in range(101))
    lab.import_file(write(f"time [s],force [N]\n{rows}", "A1.csv"), "joints")
    now = fingerprint(database, "joints", PART)
    assert "tests.(curve)" in now.parts.keys() - now.worked_out
    assert not now.has_data_of(first)


def test_a_fingerprint_follows_only_what_is_reported(database, lab, joints):
    first = fingerprint(database, "joints", PART)
    lab.correct("joints", "B1", "failure load", 20500, reason="Misread")
    lab.correct("joints", "B1", "failure mode", "CF", reason="Seen")
    lab.correct("joints", "A1", "notes", "Ask the foreman", reason="Seen")
    assert fingerprint(database, "joints", PART) == first
    lab.save_analysis("joints", "Loads", "describe", response="failure load", where=PART.where)
    saved = fingerprint(database, "joints", PART)
    assert (saved.data == first.data, saved.printed == first.printed) == (True, False)
    lab.correct("joints", "A1", "failure load", 10001, reason="Misread")
    assert fingerprint(database, "joints", PART).data != first.data


@pytest.mark.parametrize("where", [{"client": ["Acme"]}, {"client !=": ["Zenith"]}])
def test_nothing_of_another_customer_is_printed(read, database, lab, write, tmp_path, where):
    header = "specimen,client,machine,test date,calibration due,failure load [N]"
    ours = "".join(f"A{at},Acme,M1,2026-01-05,2027-01-01,{900 + at * at}\n" for at in range(4))
    theirs = "".join(f"Zenith{at},Zenith,M2,2026-03-05,2026-01-01,{7770 + at},x\n" for at in range(15))
    lab.import_file(write(f"{header}\n{ours}", "acme.csv"), "s")
    lab.import_file(write(f"{header},Zenith grade\n{theirs}", "Zenith.csv"), "s")
    lab.import_file(write("specimen,client\nZenith99,Zenith\n", "Zenith2.csv"), "s", kind="specimens")
    lab.edit_study("s", title="Acme and Zenith", description="For Acme and Zenith")
    lab.correct("s", "Zenith1", "failure load", 7800, reason="Zenith rang")
    lab.exclude("s", "Zenith2", reason="Slipped")
    lab.correct("s", "A3", "client", "Zenith", reason="Mixed up")
    lab.correct("s", "A3", "client", "Acme", reason="Mixed up")
    lab.edit("s", {"operator": "Kim"}, reason="From the log")
    Image.new("RGB", (30, 20)).save(photo := tmp_path / "face.png")
    lab.attach_photo("s", "Zenith3", photo)
    lab.save_analysis("s", "Both", "anova", response="failure load", factors="client")
    lab.save_analysis("s", "Ours", "describe", response="failure load", where=where)
    report = read("s", where=where)
    assert [word for word in ("Zenith", "7800", "M2", "2026-03-05", "Both") if word in report.body] == []
    assert "Zenith" not in repr(report.blocks)
    assert database.user not in repr(report.blocks)
    assert report.document.title == "Lap shear tests"
    assert "labdb describe s " not in report.text
    assert (report.document.analyses, report.of(Photos)) == (["Ours"], [])
    assert report.facts["Covers"] == "Only where client = Acme"
    assert [row["what"] for row in report.table("Changes")] == ["operator"] * 4 + ["client"] * 2
    assert [row["file"] for row in report.table("Source files")] == ["acme.csv"]
    with pytest.raises(labdb.InputError, match="outside this report's filter"):
        read("s", where=where, analyses=["Both"])


SHARED = "specimen,customer,failure load [N],status\nA1,Acme,10,valid\nA2,Acme,12,valid\nZ1,Zenith,,valid\n"


def test_a_shared_files_name_and_the_rows_that_an_analysis_left_out_are_not_told(read, lab, write):
    lab.import_file(write(SHARED, "Acme and Zenith.csv"), "s")
    lab.save_analysis("s", "All", "describe", response="failure load")
    report = read("s", where={"customer": ["Acme"]}, title="Acme's joints")
    assert (report.document.title, report.document.analyses) == ("Acme's joints", [])
    assert [row["file"] for row in report.table("Source files")] == ["(also holds other tests)"]


def test_one_customer_is_not_sent_the_rows_of_several_unasked(cli, read, lab, write, tmp_path):
    lab.import_file(write(SHARED), "s")
    assert "several customers: Acme and Zenith" in read("s").document.warnings[0]
    assert "those of Acme" in read("s", where={"specimen": ["A1"]}, customer="Zenith").document.warnings[0]
    assert read("s", where={"specimen": ["A1"]}, customer="ACME Ltd\n1 Long Road").document.warnings == []
    for flags in (["--issue"], ["--customer", "Zenith"]):
        refusal = json.loads(cli("report", "s", *flags, "--output", tmp_path / "r.pdf", "--json").out)
        assert refusal["code"] == "several customers"
    *_, everyone = refusal["questions"][0]["answers"]
    assert cli("report", "s", *flags, *everyone["flags"], "--output", tmp_path / "r.html").status == 0


def test_every_column_of_notes_is_private(read, lab, write):
    rows = "A,10,glue,hush,quiet\nB,11,glue,mum,quiet\nC,12,,mum,quiet\n"
    lab.import_file(write(f"specimen,failure load [N],remarks,technician note,Uwagi\n{rows}"), "s")
    lab.correct("s", "A", "technician note", "secret", reason="Seen")
    report = read("s")
    assert [word for word in ("glue", "hush", "mum", "quiet", "secret") if word in repr(report.blocks)] == []
    assert "'technician note'" in report.document.warnings[0]
    assert [row["technician note"] for row in read("s", notes=True).table("Notes")] == [
        "secret",
        "mum",
        "mum",
    ]


def test_a_filter_that_finds_nothing_is_refused(read, joints):
    with pytest.raises(labdb.InputError, match="No row has series"):
        read("joints", where={"series": ["other"]})
    with pytest.raises(labdb.InputError, match="No row meets"):
        read("joints", where={"overlap >": ["99"]})


def test_notes_are_printed_only_if_chosen(read, lab, joints):
    lab.correct("joints", "A2", "notes", "Blame the night shift", reason="Seen")
    assert "night shift" not in repr(read("joints").blocks)
    assert "night shift" in read("joints", notes=True).body


def test_a_part_may_be_the_rows_with_an_empty_cell(read, lab, joints):
    lab.correct("joints", "B1", "operator", "Kim", reason="From the log")
    facts = read("joints", where={"operator !=": ["Kim"]}).facts
    assert (facts["Covers"], facts["Tests"]) == (
        "Only where operator = (none)",
        "5 lap shear tests of 5 specimens",
    )
