"""A variable has one unit in the whole lab."""

import pytest

import labdb
from labdb.core import units
from labdb.core.names import split_header
from labdb.workflows.plans import run_sheet


@pytest.fixture
def bring(lab, write):
    def imported(study, header, *values):
        rows = "".join(f"S{number},{value},5\n" for number, value in enumerate(values))
        return lab.import_file(write(f"specimen,{header},failure load [kN]\n{rows}", f"{study}.csv"), study)

    return imported


def conversions(report):
    return [each.message for each in report.warnings if each.code == "lab's unit"]


def test_a_second_study_takes_the_first_ones_unit_and_is_told(lab, bring):
    assert conversions(bring("first", "exposure time [h]", 24, 48)) == []
    assert conversions(bring("second", "Exposure time [weeks]", 1, 2.5)) == [
        "Converted from weeks to h, in which study first has the Exposure time."
    ]
    assert lab.sql("SELECT exposure_time_h FROM study.second ORDER BY 1")["exposure_time_h"].tolist() == [
        168,
        420,
    ]
    assert lab.sql("SELECT DISTINCT variable, unit FROM lab.variables").to_numpy().tolist() == [
        ["exposure_time_h", "h"]
    ]


@pytest.mark.parametrize(
    ("first", "second", "name", "value"),
    [
        ("oven temperature [°C]", "oven temperature [°F]", "oven_temperature_c", 100),
        ("temperature rise [°C]", "temperature rise [K]", "temperature_rise_c", 212),
        ("exposure time [h]", "exposure time [months]", "exposure_time_months", 212),
        ("dose [J]", "dose [s]", "dose_s", 212),
        ("exposure time [h]", "exposure time", "exposure_time", 212),
        ("margin [°C]", "margin [K]", "margin_k", 212),
        ("core [HV]", "core [HV10]", "core_hv10", 212),
    ],
)
def test_only_what_is_sure_is_converted(lab, bring, first, second, name, value):
    bring("first", first, 1)
    bring("second", second, 212)
    assert lab.table("second")[name].tolist() == [value]


def test_a_study_keeps_the_unit_that_it_has(lab, bring, write):
    bring("first", "soak [min]", 30)
    lab.import_file(write("specimen,soak [min],soak [s],y\nA,1,30,2\n"), "both")
    assert lab.table("both")[["soak_min", "soak_s"]].to_numpy().tolist() == [[1, 30]]


def test_the_samples_set_no_unit(lab, bring):
    bring("simulated_ozone", "soak [min]", 30)
    bring("own", "soak [h]", 2)
    assert lab.table("own")["soak_h"].tolist() == [2]


def test_weeks_are_a_unit_of_a_time_but_not_of_a_date():
    assert units.convert([1.5], "wk", "d").tolist() == [10.5]
    assert split_header("ageing_time_weeks") == ("ageing time", "weeks")
    assert split_header("test week") == ("test week", None)


def test_a_title_that_ends_in_weeks_still_meets_its_variable(lab, bring, write):
    bring("old", "exposure weeks [-]", 2)
    lab.import_file(write("specimen,exposure weeks,failure load [kN]\nB,4,5\n"), "old")
    assert lab.table("old")["exposure_weeks"].tolist() == [2, 4]


def test_the_labs_views_give_released_ageing_times_in_hours(lab, three_units):
    for view in ("lab.tests", "lab.lap_shear"):
        aged = lab.sql(f"SELECT DISTINCT study FROM {view} WHERE ageing_time_h = 336")
        assert set(aged["study"]) == {"one", "two", "three"}
    assert lab.table("two").filter(like="ageing").to_dict("list") == {"ageing_time_d": [0, 0, 14, 14]}
    assert lab.sql("SELECT max(ageing_time_weeks) AS most FROM study.three")["most"].tolist() == [2]


def test_degrees_that_may_be_a_difference_keep_their_unit(lab, bring):
    bring("first", "oven uniformity [°C]", 5)
    assert conversions(bring("second", "oven uniformity [°F]", 9)) == []
    both = lab.table("first+second")
    assert [both[f"oven_uniformity_{unit}"].dropna().tolist() for unit in "cf"] == [[5], [9]]


def test_a_renamed_column_is_not_another_studys_of_its_old_title(lab, bring):
    bring("a", "dwell time [h]", 1, 2)
    bring("b", "dwell time [h]", 24, 48)
    lab.rename_column("a", "dwell time", "rest time", reason="mistitled")
    both = lab.table("a+b")
    assert [both[f"{name}_time_h"].dropna().tolist() for name in ("rest", "dwell")] == [[1, 2], [24, 48]]
    assert labdb.describe("a+b", response="dwell time").groups[0].mean == 36


def test_a_plan_stores_in_the_labs_unit_and_its_sheets_keep_their_own(lab, database, bring, tmp_path):
    bring("first", "exposure time [h]", 24, 48)
    bring("forces", "pull-out [N]", 900)
    factors = {"exposure time [weeks]": "1:3:1", "gap [mm]": "1:2"}
    plan = lab.store_plan(labdb.plan("factorial", factors, responses=["pull-out [kN]"], seed=1), "planned")
    assert sum(check.name == "lab's unit" for check in plan.checks) == 2
    sheet = run_sheet(database, "planned")
    assert sorted(sheet["exposure time [weeks]"]) == [1, 1, 3, 3]
    sheet["pull-out [kN]"] = sheet["exposure time [weeks]"] + sheet["gap [mm]"] ** 2 / 10
    sheet.to_csv(tmp_path / "filled.csv", index=False)
    assert not lab.import_file(tmp_path / "filled.csv", "planned").conflicts
    added = lab.augment("planned", add="centre", runs=2)
    # Two corners are run again, to tell the new block from curvature.
    assert sorted(added.sheet["exposure time [weeks]"]) == [1, 2, 2, 3]
    stored = lab.table("planned").sort_values(["exposure_time_h", "gap_mm"])
    assert stored["exposure_time_h"].tolist() == [168, 168, 504, 504]
    assert stored["pull_out_n"].tolist() == [1100, 1400, 3100, 3400]
    planned = lab.table("planned", all_tests=True).query("status == 'planned'")
    assert sorted(planned["exposure_time_h"]) == [168, 336, 336, 504]


def test_a_plans_levels_that_are_partly_words_keep_their_unit(lab, bring):
    bring("first", "exposure time [h]", 24, 48)
    lab.store_plan(labdb.plan("factorial", {"exposure time [weeks]": "none,1,2,3,4,5,6,7,8,9"}), "planned")
    assert "exposure_time_weeks" in lab.columns("planned")["column"].tolist()
