"""What the real PDFs say."""

import shlex
import shutil
import subprocess

import pytest
from PIL import Image

import labdb
from labdb.core.remedies import on_the_command_line
from tests.accounts.people import RESULTS


def pages(path):
    text = subprocess.check_output(["pdftotext", "-layout", path, "-"]).decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler's pdftotext is not on PATH")
def test_a_draft_is_marked_and_an_issued_revision_names_its_approver_and_forerunner(people, joints, pdf):
    ada, rita = labdb.Lab(people["ada"]), labdb.Lab(people["rita"])
    Image.new("P", (30, 10)).save(logo := pdf.with_name("logo.png"))
    ada.reports.letterhead(name="Joining laboratory", logo=logo)
    ada.report("joints", pdf, customer="Acme", issue=True)
    assert "rita" not in pages(pdf)[0]
    draft = ada.report("joints", pdf, revises="R-0001", reason="A typo", store_draft=True).draft
    assert all("DRAFT" in page for page in pages(pdf))
    rita.reports.approve(draft)
    ada.reports.issue(draft, pdf)
    printed = pages(pdf)
    assert all("R-0001, revision 2" in page and "DRAFT" not in page for page in printed)
    for words in ("Joining laboratory", "Acme", "rita", "R-0001, revision 1, of 20", "A typo"):
        assert words in printed[0]


def test_a_revision_does_not_lose_a_finding_and_the_list_names_the_printed_customer(lab, cli, write, pdf):
    lab.import_file(write(RESULTS), "joints", set={"customer": "Acme"})
    lab.save_analysis("joints", "Loads", "describe", response="failure load")
    lab.report("joints", pdf, issue=True)
    assert lab.reports.list()["customer"].tolist() == ["Acme"]
    lab.correct("joints", "A1", "failure load", 10500, reason="Misread")
    revision = {"issue": True, "revises": "1", "reason": "A misread load"}
    with pytest.raises(labdb.InputError, match="would lack 'Loads'") as refusal:
        lab.report("joints", pdf, **revision)
    assert cli(*shlex.split(on_the_command_line(refusal.value.remedies[0]))[1:]).status == 0
    assert lab.report("joints", pdf, **revision).printed["analyses"] == ["Loads (revision 2)"]
