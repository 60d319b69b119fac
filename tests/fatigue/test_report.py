"""Saved lives, staircases and basis values stand in their study's report."""

from html import escape

import pytest

from tests.postgres import SAMPLES


@pytest.mark.parametrize(
    ("method", "sample", "settings"),
    [
        ("fatigue", "sn_curve", {"load": "max load"}),
        ("staircase", "staircase", {}),
        ("basis", "lap_shear", {"response": "failure load"}),
    ],
)
def test_a_report_gives_the_verdict_with_its_filter(lab, cli, tmp_path, method, sample, settings):
    lab.import_file(SAMPLES / f"simulated/simulated_{sample}.csv", "tests")
    saved = lab.save_analysis("tests", "Kept", method, where={"joint": "hybrid"}, **settings)
    assert cli("report", "tests", "--output", tmp_path / "report.html").status == 0
    assert saved.result["filter"] == "joint = hybrid"
    report = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert " ".join(escape(f"Only where joint = hybrid. {saved.finding}").split()) in report
