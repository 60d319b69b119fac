"""Uncertainties from the equipment register, and through a study's own formulas."""

import numpy as np
import pytest

import labdb
from dashboards.saved import page_address

TESTS = """\
specimen,series,machine,load cell,test date,width [mm],overlap [mm],failure load [N]
A1,old,UTM-2,,2026-03-09,25,10,5000
A2,old,UTM-2,,2026-03-09,25,10,5200
B1,new,UTM-2,,2026-05-04,25,10,6000
B2,new,UTM-2,,2026-05-04,25,10,6200
C1,cell,UTM-2,LC-7,2026-05-04,25,10,7000
C2,cell,UTM-2,LC-7,2026-05-04,25,10,7200
D1,lapsed,UTM-2,,2026-04-10,25,10,7000
D2,lapsed,UTM-2,,2026-04-10,25,10,7200
E1,undated,UTM-2,,,25,10,7000
E2,undated,UTM-2,,,25,10,7200
"""
REGISTER = """\
equipment,certificate,calibrated,due,uncertainty [%]
UTM-2,K-25,2025-04-01,2026-04-01,0.4
UTM-2,K-26,2026-05-01,2027-05-01,1.0
LC-7,L-26,2026-01-01,2027-01-01,0.2
"""
SOUND = {"series": ["old", "new", "cell"]}


@pytest.fixture
def job(lab, write):
    lab.import_file(write(TESTS), "job")
    lab.import_register("equipment", write(REGISTER, "equipment.csv"))
    return lab


def contributions(result, source):
    return {
        group.levels["series"]: line.contribution
        for group in result.groups
        for line in group.budget
        if line.source == source
    }


def test_the_certificate_of_the_day_gives_half_its_uncertainty(job):
    expected = {"old": 20.4 * 0.002, "new": 24.4 * 0.005, "cell": 28.4 * 0.001}
    for source in ("job", "lab.lap_shear", job.table("job")):
        result = labdb.conformity(source, "shear strength", ["series"], where=SOUND)
        assert contributions(result, "failure load") == pytest.approx(expected)
    assert [group.budget[1].given for group in result.groups] == [
        "0.1 % (LC-7, L-26)",
        "0.5 % (UTM-2, K-26)",
        "0.2 % (UTM-2, K-25)",
    ]

    result = labdb.conformity("job", "shear strength", ["series"])
    assert contributions(result, "failure load") == pytest.approx(expected)
    assert [each.serious for each in result.checks if each.name == "calibration"] == [True, False]
    lacking = [each.levels["series"] for each in result.groups if "failure load" in each.without_uncertainty]
    assert lacking == ["lapsed", "undated"]

    stated = labdb.conformity("job", "shear strength", ["series"], uncertainty={"failure load": "1%"})
    assert contributions(stated, "failure load")["old"] == pytest.approx(0.204)
    assert "failure load (for series = lapsed and series = undated)" in result.verdict
    assert stated.verdict.startswith("2 tests were run outside the calibration of 'UTM-2'")
    slip = labdb.conformity(
        "job", "shear strength", where={"series": "old"}, uncertainty={"failure load": 0.03}
    )
    assert "taken as 0.03 N, which is less than half the register's 0.2 %" in slip.verdict


def test_a_saved_budget_goes_out_of_date_with_the_certificates_that_it_used(job, write):
    asked = {"response": "shear strength", "where": {"series": "old"}, "lower": 18}
    job.save_analysis("job", "Register", "conformity", **asked)
    job.save_analysis("job", "Stated", "conformity", **asked, uncertainty={"failure load": "1%"})

    def out_of_date_with(register):
        path = write(register, "corrected.csv")
        job.import_register("equipment", path, on_conflict="replace", reason="Misread")
        return [job.analysis("job", name).out_of_date for name in ("Register", "Stated")]

    assert out_of_date_with(REGISTER.replace(",1.0", ",1.2")) == [False, False]
    assert out_of_date_with(REGISTER.replace(",0.4", ",0.6")) == [True, False]
    assert (
        str(job.analysis("job", "Register").changes)
        == "The calibrations that hold for its tests have changed."
    )
    assert out_of_date_with(REGISTER.replace("2026-04-01", "2026-03-01")) == [True, True]


def test_errors_go_through_formulas_of_formulas(job):
    job.add_column("job", "load per width [kN/m]", "failure load / width")
    job.add_column("job", "index", "shear strength * sqrt(load per width / (1 [N/mm]))")
    job.add_column("job", "mean stress [MPa]", "shear strength * overlap / (10 [mm])")
    loads = np.array([5000, 5200])
    index = np.mean(loads / 250 * np.sqrt(loads / 25))
    result = labdb.conformity("job", "index", ["series"], where=SOUND, uncertainty={"width": "1%"})
    assert contributions(result, "width")["old"] == pytest.approx(1.5 * 0.01 * index)
    assert contributions(result, "failure load")["old"] == pytest.approx(1.5 * 0.002 * index)
    assert result.groups[0].without_uncertainty == ("overlap",)
    # The overlap cancels.
    assert labdb.conformity("job", "mean stress", where=SOUND).groups[0].without_uncertainty == ("width",)


def test_the_page_has_a_box_for_each_input_and_reopens_a_saved_budget(job, open_page):
    stated = {"failure load [kN]": 0.05, "overlap": "1%"}
    asked = {
        "response": "shear strength [kPa]",
        "lower": 18000,
        "where": {"series": "old"},
        "uncertainty": stated,
    }
    page = open_page("conformity", page_address(job.save_analysis("job", "Budget", "conformity", **asked)))
    boxes = {box.label.replace("\\", ""): box for box in page.text_input}
    found = [
        boxes[label].value for label in ("Lower limit", "failure load [kN]", "overlap [mm]", "width [mm]")
    ]
    assert found == ["18", "0.05", "1%", ""]
    boxes["width [mm]"].set_value("0.25").run()
    # Its own scatter, and then the three inputs.
    assert f"± {2 * np.linalg.norm([0.4, 0.2, 0.204, 0.204]):.1f}" in page.info[0].value.replace("\\", "")


def test_each_instrument_counts_for_what_it_measured(job, write):
    bars = """\
    specimen,machine,extensometer,instrument,test date,proof strength [MPa],elongation [%]
    T1,UTM-2,LC-7,LC-7,2026-05-04,390,19
    T2,UTM-2,LC-7,LC-7,2026-05-04,410,21
    """
    job.import_file(write(bars, "bars.csv"), "bars")
    for response, expected in (("proof strength", 400 * 0.005), ("elongation", 20 * 0.001)):
        result = labdb.conformity("bars", response)
        assert [line.contribution for line in result.groups[0].budget[1:]] == pytest.approx([expected])
        assert any("'LC-7' is not used" in each.message for each in result.checks)
