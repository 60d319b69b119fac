"""The first page, and the saved analyses that a customer reads."""

import re
from pathlib import Path

import pytest

from labdb.core.checks import Check, next_step
from labdb.reporting.documents.content import Drawing, Grid
from labdb.workflows import backups
from labdb.workflows.saved.first_release import advice_in, impersonal

CASES = Path(__file__).parents[1] / "cases"
FOR_THE_ANALYST = (
    r"make it a factor|Next, |[Ff]ilter for|\byou\b|labdb [a-z]+ |\s--[a-z]|Read the warn|See also"
)


@pytest.fixture
def lap(lab):
    lab.import_file(CASES / "analyses/lap_joints.csv", "lap")
    return lambda name, method="anova", **options: lab.save_analysis("lap", name, method, **options)


def test_a_finding_names_its_filter_and_data(read, lap):
    lap("Basis", "basis", response="failure_load_n", factors="joint", where="overlap_mm=25")
    report = read("lap")
    assert "from 16 tests." in report.first_page
    assert "Only where overlap = 25 mm. For joint = bonded: B-estimate 6651 N" in report.first_page
    assert not re.search(rf"{FOR_THE_ANALYST}|failure_load_n|overlap_mm|passed|[0-9a-f]{{64}}", report.body)
    assert "labdb basis lap" in report.text
    assert "B-basis needs 18 specimens from 3 batches" in report.first_page
    assert "for comparison" not in report.body


def test_with_no_analysis_the_first_page_gives_the_means(read, joints):
    report = read("joints")
    assert "ranges from 11000 N (series = żółć) to 22000 N (series = клей)" in report.first_page
    rows = report.table("Main results")
    assert [(row["mean failure load [N]"], row["SD [N]"]) for row in rows] == [
        ("11000", "1000"),
        ("22000", "2000"),
    ]


def test_the_analysed_result_leads_the_table_and_the_figure(read, lab, joints):
    lab.save_analysis("joints", "Strength", "describe", response="shear strength", factors="series")
    report = read("joints")
    assert (
        next(name for name in report.table("Main results")[0] if "mean" in name)
        == "mean shear strength [MPa]"
    )
    assert "means of shear strength" in report.of(Drawing)[0].caption


def test_a_newer_answer_to_the_same_question_supersedes_the_older(read, lap):
    lap("Pooled", response="failure load", factors="joint")
    lap("Plain", response="failure load", factors=["joint", "overlap"])
    lap("Short", response="failure load", factors="joint", where="overlap=12.5")
    lap("Logarithm", response="failure_load_n", factors=["overlap_mm", "joint"], log=True)
    document = read("lap").document
    assert document.analyses == ["Short", "Logarithm"]
    assert document.warnings == [
        f"'{name}' is left out, as 'Logarithm' supersedes it." for name in ("Pooled", "Plain")
    ]


def test_neither_the_order_of_saving_nor_a_filters_words_keep_a_superseded_one_in(read, lap):
    lap("Both", response="failure load", factors=["joint", "overlap"])
    lap("Pooled", response="failure load", factors="joint")
    lap("Short", "describe", response="failure load", where="overlap=12.5")
    lap("Not long", "describe", response="failure load", where="overlap<25")
    assert read("lap", max_rows=1).document.analyses == ["Both", "Not long"]


def test_a_doubt_stays_and_the_advice_goes(read, lab, lap):
    lap("Operators", response="failure load", factors="operator")
    assert "test their equivalence" in lab.analysis("lap", "Operators").verdict
    report = read("lap")
    assert "are pooled" in report.first_page
    assert "equivalence" not in repr(report.blocks)


def test_a_check_keeps_its_statement_apart():
    check = Check("drift", "warn", "The force drifts.").advising("Zero it.")
    assert (check.message, check.statement) == ("The force drifts. Zero it.", "The force drifts.")
    assert next_step("Add runs.").statement == ""


def test_the_first_releases_advice_is_left_out(read, lab, database):
    backups.restore(database, CASES / "saved_by_0.1.0.zip")
    saved = [lab.analysis(*row) for row in lab.analyses()[["study", "name"]].to_numpy()]
    advised = [each for each in saved if re.search(FOR_THE_ANALYST, repr([each.verdict, each.checks]))]
    assert advised
    for each in advised:
        stated = " ".join([each.finding, *(check.statement for check in each.checks)])
        assert not re.search(FOR_THE_ANALYST, impersonal(stated))
    report = read(advised[0].study, analyses=[advised[0].name])
    assert not re.search(FOR_THE_ANALYST, report.body)
    assert advice_in("Lives scatter. Diamonds are what you asked for.") == (
        "Diamonds are what you asked for.",
    )


def test_every_coupon_stands_once_under_its_panel(read, lab):
    lab.import_file(CASES / "analyses/panels_paper.csv", "panels")
    report = read("panels")
    [grid] = [each for each in report.of(Grid) if "Single results" in each.caption or each.is_continued]
    assert (len({row[0] for row in grid.rows}), sum(map(bool, grid.bands)), grid.cut) == (405, 81, "")
    assert all(
        f"panel: {row[0][:3]}" in band for band, row in zip(grid.bands, grid.rows, strict=True) if band
    )
    assert len(report.table("Main results")) == 9


def test_a_job_is_grouped_by_ageing_with_its_lapses_first(read, lab):
    lab.import_file(CASES / "steps/job_specimens.csv", "job", kind="specimens")
    for part in (1, 2):
        lab.import_file(CASES / f"steps/job_results_{part}.csv", "job")
    report = read("job")
    assert [row["ageing time [h]"] for row in report.table("Main results")] == ["0", "500", "1000"]
    assert ["9 specimens were bonded" in report.first_page, "6 tests were run" in report.first_page] == [
        True
    ] * 2
    assert (report.facts["Customer"], report.facts["Order"]) == ("Norvale Coachworks", "PO-4471")


def test_lives_go_by_joint_and_maximum_load(read, lab):
    lab.import_file(CASES / "analyses/sn_patched.csv", "sn", mapping={"Joint": "joint"})
    report = read("sn")
    assert list(report.table("Main results")[0])[:4] == ["joint", "max load [N]", "failures", "run-outs"]
    assert "6 tests were stopped unbroken" in report.first_page


def test_a_saved_plot_is_a_figure_and_no_finding(read, lab, joints):
    lab.save_analysis("joints", "Loads as bars", "plot", x="series", y="failure load", style="bar")
    report = read("joints")
    assert "Loads as bars" not in report.first_page
    assert [each.caption for each in report.of(Drawing)] == [
        "Figure 1. Single values and means of failure load, by series",
        "Figure 2. Loads as bars",
    ]
