"""Reports, figures and labels as files, by command and on the page."""

import shutil
import subprocess
from datetime import date
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from PIL import Image

from dashboards.parts.navigation import specimen_url
from labdb.reporting.documents.content import Letterhead, Stamp
from labdb.workflows import backups
from labdb.workflows.reports import labels
from labdb.workflows.reports.building import document_file, report
from labdb.workflows.reports.options import ReportOptions

MARKUP = '#panic("x") *b* $x$ <script>alert(1)</script> ] \\ @ref // Zażółć Клей'


def test_html_keeps_text_as_text_and_asks_for_nothing(cli, lab, joints, tmp_path):
    lab.edit_study("joints", title=MARKUP, description=MARKUP, credit=MARKUP)
    lab.exclude("joints", "A1", reason=MARKUP)
    assert cli("report", "joints", "--output", tmp_path / "r.html").status == 0
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((tmp_path / "r.html").read_text("utf-8"))
    assert texts.count(MARKUP) >= 5
    assert "script" not in dict(tags)
    targets = [value for _, own in tags for name, value in own.items() if name in ("src", "href")]
    assert {target[:5] for target in targets} == {"data:"}


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler's pdftotext is not on PATH")
def test_pdf_prints_text_as_text_and_marks_every_simulated_page(cli, lab, joints, tmp_path):
    lab.edit_study("joints", description=MARKUP, origin="simulated")
    Image.new("RGB", (30, 20)).save(tmp_path / "face.png")
    lab.attach_photo("joints", "A1", tmp_path / "face.png", caption="#Grip *marks*")
    lab.exclude("joints", "A2", reason="line\n" * 90 + "The last line")
    assert cli("report", "joints", "--output", tmp_path / "r.pdf").status == 0
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"]).decode()
    assert MARKUP in text
    assert "#Grip *marks*" in text
    assert text.count("The last line") == 2  # As an exclusion and as a change, each taller than a page.
    assert "Excluded tests (continued)" in text
    pages = text.split("\f")[:-1]
    assert len(pages) > 1
    assert all("SIMULATED DATA" in page and "DRAFT" in page for page in pages)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler's pdftotext is not on PATH")
def test_an_issued_report_is_numbered_on_every_page(database, joints, tmp_path):
    Image.new("RGB", (900, 20)).save(logo := tmp_path / "logo.jpg")
    lab, day = Letterhead("Joint Lab", "1 Long Road", logo.read_bytes()), date(2027, 1, 2)
    stamp = Stamp(
        "R-7</style>", 2, day, "anna", "tom", "maria", day, "R-7, revision 1", "A load was mistyped"
    )
    options = ReportOptions(customer="Acme", order="PO-12", scope="Static strength")
    document = report(database, "joints", options, lab, stamp)
    (tmp_path / "r.pdf").write_bytes(document_file(document, "pdf"))
    pages = (
        subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"]).decode().split("\f")[:-1]
    )
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert f"Report R-7</style>, revision 2 · page {number} of {len(pages)}" in page
    html = document_file(document, "html").decode()
    facts = (
        "Joint Lab",
        "1 Long Road",
        "Acme",
        "PO-12",
        "Static strength",
        "maria",
        "revision 1",
        "mistyped",
    )
    assert [fact for fact in facts if fact not in pages[0] or fact not in html] == []
    assert ("DRAFT" in "".join([*pages, html]), html.count("</style>")) == (False, 1)


def test_saved_figures_as_svg_and_png(cli, lab, joints, tmp_path):
    lab.save_analysis("joints", "../Series", "anova", response="failure load", factors="series")
    for format in ("svg", "png"):
        assert (
            cli("figures", "joints", "../Series", "--output", tmp_path / "out", "--format", format).status
            == 0
        )
    svg = ElementTree.parse(tmp_path / "out/series_1_results_and_means.svg").getroot()
    assert {"żółć", "клей", "failure load [N]"} <= set(svg.itertext())
    with Image.open(tmp_path / "out/series_1_results_and_means.png") as png:
        assert (svg.get("width"), png.width) == ("170mm", 2008)


def test_labels_lead_to_the_specimens_page(cli, joints, tmp_path, monkeypatch):
    made, label_file = [], labels.label_file
    monkeypatch.setattr(labels, "label_file", lambda own, *rest: made.extend(own) or label_file(own, *rest))
    outcome = cli("labels", "joints", "--output", tmp_path / "l.pdf", "--address", "https://lab.example/db/")
    assert (outcome.status, "Warning" in outcome.err) == (0, False)
    assert (tmp_path / "l.pdf").read_bytes().startswith(b"%PDF")
    assert (len(made), made[-1].url) == (6, "https://lab.example/db/" + specimen_url("joints", "B 3&#"))


def test_python_writes_a_report_labels_and_a_backup(lab, joints, tmp_path, monkeypatch):
    lab.report("joints", str(tmp_path / "r.html"), factors="overlap", analyses=[], max_rows=4)
    assert "Single results: the first 4 of 6 rows" in (tmp_path / "r.html").read_text("utf-8")
    made, label_file = [], labels.label_file
    monkeypatch.setattr(labels, "label_file", lambda own, *rest: made.extend(own) or label_file(own, *rest))
    lab.labels("joints", str(tmp_path / "l.pdf"), address="http://lab-pc:8501", specimens="A1")
    assert [each.url for each in made] == ["http://lab-pc:8501/specimen?study=joints&specimen=A1"]
    assert (tmp_path / "l.pdf").read_bytes().startswith(b"%PDF")
    lab.backup(str(tmp_path / "lab.zip"))
    assert "6 tests" in str(backups.verify(tmp_path / "lab.zip"))


def test_refusals_write_nothing(cli, joints, tmp_path):
    for command, name, flags, message in (
        ("report", "r.docx", [], ".pdf or .html"),
        ("report", "r.pdf", ["--factor", "colour"], "no column 'colour'"),
        ("report", "r.pdf", ["--analysis", "Mine"], "no saved analysis 'Mine'"),
        ("labels", "l.pdf", ["--address", "lab-pc:8501"], "not an address"),
        ("labels", "l.pdf", ["--specimen", "Z9"], "no specimen 'Z9'"),
        ("labels", "l.pdf", ["--skip", "24"], "cannot be skipped"),
    ):
        outcome = cli(command, "joints", "--output", tmp_path / name, *flags)
        assert (outcome.status, message in outcome.err, (tmp_path / name).exists()) == (1, True, False)


def test_the_page_offers_the_files_and_refuses_a_bad_address(open_page, joints):
    page = open_page("report", {"study": "joints"})
    assert [each.label for each in page.get("download_button")] == [
        "Report (PDF)",
        "Report (HTML)",
        "Labels (PDF)",
    ]
    page.text_input(key="address address").set_value("lab-pc").run()
    assert len(page.error) == 1
    assert len(page.get("download_button")) == 2
