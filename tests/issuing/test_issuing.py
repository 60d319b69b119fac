"""Numbers, revisions, and what may never happen to an issued report."""

from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import psycopg
import pytest
from PIL import Image

import labdb
from labdb.db import reports
from labdb.workflows import studies
from labdb.workflows.issuing import standing
from labdb.workflows.issuing.issue import issue
from labdb.workflows.issuing.requests import ReportRequest
from tests.postgres import query

pytestmark = pytest.mark.usefixtures("joints", "plain_files")


def listing(lab):
    return [tuple(row) for row in lab.reports.list()[["number", "revision", "status"]].to_numpy()]


def refusal(work, *arguments, **options):
    with pytest.raises(labdb.LabdbError) as raised:
        work(*arguments, **options)
    return raised.value.code


def test_a_revision_keeps_the_number_and_options_and_the_first_stays(cli, lab, pdf):
    about = ("--customer", "Acme", "--order", "PO 7", "--scope", "Shear", "--where", "series=a")
    assert cli("report", "joints", "--output", pdf, "--json").json["number"] is None
    first = cli("report", "joints", *about, "--issue", "--output", pdf, "--json").json
    content = pdf.read_bytes()
    assert (first["number"], first["revision"], first["sha256"]) == ("R-0001", 1, sha256(content).hexdigest())

    revise = (
        "report",
        "joints",
        "--issue",
        "--revises",
        "1",
        "--reason",
        "a typo",
        "--output",
        pdf,
        "--json",
    )
    second = cli(*revise, "--order", "PO 8").json
    assert (second["number"], second["revision"]) == ("R-0001", 2)
    assert "supersedes='R-0001, revision 1, of 20" in pdf.read_text()
    cli(*revise, "--where", "", "--customer", "")
    rows = cli("reports", "list", "--json").json["rows"]
    assert [[row[key] for key in ("status", "customer", "order", "scope", "filter")] for row in rows] == [
        ["current", None, "PO 8", "Shear", None],
        ["superseded", "Acme", "PO 8", "Shear", "series=a"],
        ["superseded", "Acme", "PO 7", "Shear", "series=a"],
    ]
    assert cli("reports", "get", "R-0001", "--revision", 1, "--output", pdf).status == 0
    assert pdf.read_bytes() == content
    view = lab.sql("SELECT revision, superseded, order_number, reason FROM lab.reports ORDER BY 1 LIMIT 2")
    assert view.fillna("").to_numpy().tolist() == [[1, True, "PO 7", ""], [2, True, "PO 8", "a typo"]]


def test_what_cannot_be_issued_uses_no_number_and_leaves_no_file(lab, pdf, write, monkeypatch):
    lab.import_file(write("specimen,wear [mg]\nW1,2\n"), "other")
    lab.report("other", pdf, issue=True)
    pdf.unlink()
    (folder := pdf.with_name("folder.pdf")).mkdir()
    for code, path, options in (
        ("cannot write", pdf.parent / "missing" / "report.pdf", {}),
        ("cannot write", folder, {}),
        ("bad option", pdf.with_suffix(".html"), {}),
        ("bad option", pdf, {"reason": "of nothing"}),
        ("bad option", pdf, {"store_draft": True}),
        ("bad option", pdf, {"customer": "M\udcfcller"}),
        ("bad option", pdf, {"scope": "a\0"}),
        ("no such report", pdf, {"revises": "R-0002", "reason": "why"}),
        ("other study", pdf, {"revises": "R-0001", "reason": "why"}),
    ):
        assert refusal(lab.report, "joints", path, issue=True, **options) == code
    assert refusal(lab.report, "other", pdf, issue=True, revises="R-0001", reason=" ") == "no reason"
    with monkeypatch.context() as patch:  # The last step before the commit, when the file has been written.
        patch.setattr("labdb.db.database.read_new_modes", lambda each: each.exec_driver_sql("SELECT 1 / 0"))
        assert refusal(lab.report, "joints", pdf, issue=True) == "database"
    assert list(pdf.parent.iterdir()) == [folder]
    assert lab.report("joints", pdf, issue=True).number == "R-0002"


def test_people_who_issue_at_once_get_numbers_with_no_gap_or_double(lab, database, write):
    lab.import_file(write("specimen,wear [mg]\nW1,2\n"), "other")
    issue(database, ReportRequest("joints"))
    asked = [ReportRequest("joints"), ReportRequest("other"), ReportRequest("joints", {}, "1", "why")] * 2
    with ThreadPoolExecutor(len(asked)) as pool:
        made = list(pool.map(lambda request: issue(database, request), asked))
    assert sorted((each.number, each.revision) for each in made) == [
        *(("R-0001", revision) for revision in (2, 3)),
        *((f"R-000{number}", 1) for number in (2, 3, 4, 5)),
    ]


def test_the_study_says_so_while_the_data_differ(cli, lab, database, pdf, open_page, tmp_path):
    def said():
        [row] = cli("study", "list", "--json").json["rows"]
        on_page = any("R-0001" in each.value for each in page.run().warning)
        return row["reports_to_revise"], listing(lab)[0][2], on_page

    quiet, changed = (None, "current", False), ("R-0001", "data changed", True)
    lab.report("joints", pdf, where={"series": "a"}, issue=True)
    page = open_page("studies.study", {"study": "joints", "view": "history"})
    assert "report" in [link.proto.page for link in page.get("page_link") if "0001" in link.proto.label]
    lab.correct("joints", "B1", "failure load [kN]", 19, reason="outside the report")
    lab.edit_study("joints", title="Renamed", locked=True)
    lab.edit_study("joints", locked=False, reason="a late result")
    assert said() == quiet
    edit = lab.edit("joints", {"failure load [kN]": 9}, where={"specimen": "A1"}, reason="misread")
    assert said() == changed
    lab.undo(edit=edit.edit_id)
    assert said() == quiet
    Image.new("RGB", (4, 4)).save(tmp_path / "face.png")
    lab.attach_photo("joints", "A1", tmp_path / "face.png")
    assert said() == changed
    lab.report("joints", pdf, issue=True, revises="R-0001", reason="with the photo")
    assert said() == quiet


def test_a_study_is_read_again_only_once_it_has_changed(lab, pdf, monkeypatch, write):
    lab.report("joints", pdf, issue=True)
    lab.studies()
    monkeypatch.setattr(standing, "fingerprint", lambda *_: pytest.fail("The study was read again."))
    lab.import_file(write("specimen,wear [mg]\nW1,2\n"), "other")
    assert listing(lab) == [("R-0001", 1, "current")]


def test_nothing_removes_or_alters_it(lab, database_url, joints, pdf):
    lab.edit_study("joints", locked=True)
    content = lab.report("joints", pdf, issue=True).content
    lab.edit_study("joints", locked=False, reason="to empty it")
    lab.undo(joints)
    assert refusal(lab.delete_study, "joints") == "has issued reports"
    for statement in (
        "UPDATE issued_report SET content = 'forged'",
        "DELETE FROM issued_report",
        "TRUNCATE issued_report",
        "TRUNCATE study CASCADE",
        "DELETE FROM variable; DELETE FROM study",
    ):
        with pytest.raises(psycopg.IntegrityError):
            query(database_url, statement)
    lab.reports.get("R-0001", pdf)
    assert (pdf.read_bytes(), listing(lab)) == (content, [("R-0001", 1, "data changed")])


def test_check_finds_a_damaged_one_and_it_is_not_handed_out(cli, lab, database_url, pdf):
    lab.report("joints", pdf, issue=True)
    query(
        database_url,
        "ALTER TABLE issued_report DISABLE TRIGGER as_issued; UPDATE issued_report SET content = 'forged'; "
        "ALTER TABLE issued_report ENABLE TRIGGER as_issued",
    )
    found = cli("check")
    assert (found.status, "do not match their hashes: R-0001 revision 1" in found.out) == (1, True)
    assert refusal(lab.reports.get, "R-0001", pdf) == "damaged report"


def test_an_older_backup_does_not_free_the_numbers_given_since(cli, lab, pdf, tmp_path):
    lab.report("joints", pdf, issue=True)
    lab.backup(tmp_path / "lab.zip")
    lab.report("joints", pdf, issue=True)
    lab.report("joints", pdf, issue=True, revises="R-0001", reason="lost")
    warnings = cli("restore", tmp_path / "lab.zip", "--replace", "--json").json["warnings"]
    assert any("the backup lacks: R-0001 and R-0002" in each for each in warnings)
    assert listing(lab) == [("R-0001", 1, "current")]
    assert lab.report("joints", pdf, issue=True).number == "R-0003"
    assert lab.report("joints", pdf, issue=True, revises="R-0001", reason="again").revision == 3
    assert "revision=3" in pdf.read_text()


@pytest.mark.parametrize(("typed", "number"), [(" r-7 ", "R-0007"), ("12345", "R-12345"), ("7a", "7a")])
def test_a_number_may_be_typed_briefly(typed, number):
    assert reports.as_number(typed) == number


def test_unlocking_records_why_or_that_no_reason_was_given(cli, lab):
    said = []
    for reason in (["--reason", "a late result"], []):
        cli("study", "edit", "joints", "--locked")
        assert cli("study", "edit", "joints", "--no-locked", "--reason", " ").status == 1
        said.append("--reason" in cli("study", "edit", "joints", "--no-locked", *reason).err)
    unlocked = lab.history("joints").query("what == 'locked' and new == 'no'")
    assert (unlocked["reason"].tolist(), said) == (["a late result", studies.NO_REASON], [False, True])


def test_a_second_report_of_the_same_rows_is_pointed_out(lab, pdf):
    lab.report("joints", pdf, issue=True)
    assert "R-0001" not in lab.report("joints", pdf, where="series=a", issue=True).warnings[-1]
    assert "R-0001 is of the same rows" in lab.report("joints", pdf, issue=True).warnings[-1]


def test_a_study_with_an_issued_report_is_unlocked_only_with_a_reason(lab, pdf):
    lab.report("joints", pdf, issue=True)
    lab.edit_study("joints", locked=True)
    assert refusal(lab.edit_study, "joints", locked=False) == "no reason"
    lab.edit_study("joints", locked=False, reason="A late result")
    assert lab.history("joints")["reason"].iloc[-1] == "A late result"
