import math

import numpy as np
import pandas as pd
import pytest

import labdb
from labdb.analyses import ANALYSES
from labdb.stats.quality.constants import of_range, of_sd

STEADY = [50.2, 49.8] * 10


def signals(chart):
    return [(each.subgroup, each.rule) for each in chart.signals]


def warnings(result):
    return {check.name: check for check in result.checks if check.status == "warn"}


def test_the_constants_are_those_of_closed_forms_and_tables():
    assert of_range(2) == pytest.approx((1.128, math.sqrt(2 - 4 / math.pi)), abs=1e-6)
    assert of_range(3) == pytest.approx((1.693, math.sqrt(2 + (3 * math.sqrt(3) - 9) / math.pi)), abs=1e-6)
    assert of_range(25) == pytest.approx((3.931, 0.708), abs=5e-4)
    assert of_sd(2)[0] == pytest.approx(math.sqrt(2 / math.pi))


def test_the_piston_rings_give_qccs_limits_and_signals(cli, reference):
    rings = reference / "methods" / "pistonrings.csv"
    flags = "--response", "diameter_mm", "--json", "--baseline"
    chart = cli("control-chart", rings, *flags, 25, "--subgroup", "sample").json
    limits = [chart[key] for key in ("centre", "lower_limit", "upper_limit")]
    assert limits == pytest.approx([74.001176, 73.988048, 74.014304], abs=1e-6)
    assert [tuple(each.values()) for each in chart["signals"]] == [
        *((name, "beyond limits") for name in ("37", "38", "39")),
        ("40", "run"),
    ]
    assert chart["points"][0]["spread_upper_limit"] == pytest.approx(0.0481253, abs=2e-7)
    assert all(check["status"] == "pass" for check in chart["checks"])
    single = cli("control-chart", rings, *flags, 125).json
    assert (single["lower_limit"], single["upper_limit"]) == pytest.approx((73.972457, 74.029895), abs=1e-6)


@pytest.mark.parametrize("baseline", [None, 20, 30])
def test_batches_that_differ_by_nature_are_no_signal_but_their_drift_is(weekly, baseline):
    chart = labdb.control_chart(weekly, "shear strength", "batch", baseline=baseline)
    assert chart.scatter == "between-within"
    assert 31 <= int(chart.signals[0].subgroup[1:]) <= 40
    assert not warnings(chart)


def test_limits_from_within_batches_alone_can_be_had_with_a_warning(weekly):
    chart = labdb.control_chart(weekly, "shear strength", "batch", scatter="within")
    assert int(chart.signals[0].subgroup[1:]) < 31
    assert warnings(chart)["scatter between subgroups"].serious


def test_between_within_limits_come_from_the_means_moving_range(batches):
    chart = labdb.control_chart(batches([48, 52] * 10), "load", "batch")
    assert chart.upper_limit == pytest.approx(50 + 3 * 4 / 1.128)
    assert chart.within_sd == pytest.approx(2 / 1.693)


def test_each_rule(batches):
    rows = batches([*STEADY, 53, 49.9, 50.1, *[49.9] * 8])
    rows.loc[rows["batch"] == "B23", "load [N]"] = [47.1, 50.1, 53.1]
    chart = labdb.control_chart(rows.sample(frac=1, random_state=0), "load", "batch", baseline=20)
    assert chart.upper_limit == pytest.approx(50 + 3 * 2 / 1.693 / math.sqrt(3))
    assert signals(chart) == [("B21", "beyond limits"), ("B23", "spread"), ("B30", "run"), ("B31", "run")]
    assert "7 in a row below the centre at batch B30 and B31" in chart.verdict
    longer = labdb.control_chart(rows, "load", "batch", baseline=20, run_length=8)
    assert signals(longer)[2:] == [("B31", "run")]
    wider = labdb.control_chart(rows, "load", "batch", baseline=20, alpha=1e-6)
    assert (wider.sigmas, wider.signals[0].rule) == (pytest.approx(4.891638), "run")


def test_a_point_on_the_centre_ends_a_run(batches):
    rows = batches([*STEADY, *[50.1] * 6, 50, *[50.1] * 6])
    assert labdb.control_chart(rows, "load", "batch", baseline=20).verdict.startswith("In control")


def test_each_size_has_its_own_limits(batches):
    rows = batches([*STEADY, 54, 50]).drop(index=[61, 62])
    chart = labdb.control_chart(rows, "load", "batch", baseline=20)
    assert chart.points["upper_limit"][20] == pytest.approx(50 + 3 * 2 / 1.693)
    assert (chart.subgroup_size, chart.signals) == (3, ())


def test_large_subgroups_are_charted_by_their_sd():
    values = np.random.default_rng(0).normal(size=(20, 12))
    chart = labdb.control_chart(
        pd.DataFrame({"day": np.arange(20).repeat(12), "y": values.ravel()}), "y", "day"
    )
    assert (chart.spread, chart.within_sd) == (
        "sd",
        pytest.approx(values.std(axis=1, ddof=1).mean() / 0.9776, rel=1e-4),
    )


@pytest.mark.parametrize(
    "labels",
    [
        ["Jan", "Feb", "Mar", "Apr", "May"],
        ["51/25", "52/25", "1/26", "2/26", "3/26"],
        ["30.01.2026", "06.02.2026", "13.02.2026", "06.03.2026", "13.03.2026"],
    ],
)
def test_labels_that_do_not_tell_their_order_keep_that_of_the_rows(batches, labels):
    rows = batches(STEADY[:5]).assign(batch=np.repeat(labels, 3))
    assert labdb.control_chart(rows, "load", "batch").points["subgroup"].tolist() == labels


def test_dates_that_contradict_the_batches_numbers_are_pointed_out(batches):
    rows = batches(STEADY).assign(date=pd.date_range("2026-01-01", periods=20)[::-1].repeat(3))
    doubt = warnings(labdb.control_chart(rows, "load", "batch"))["order"]
    charts = [labdb.control_chart(rows, "load", "batch", **remedy.options) for remedy in doubt.remedies]
    assert [(chart.points["subgroup"][0], warnings(chart)) for chart in charts] == [("B20", {}), ("B1", {})]


def test_one_empty_date_does_not_hide_that(batches):
    rows = batches(STEADY).assign(date=pd.date_range("2026-01-01", periods=20)[::-1].repeat(3))
    rows.loc[0, "date"] = None
    assert warnings(labdb.control_chart(rows, "load", "batch"))["order"].serious


def test_weeks_that_begin_again_are_pointed_out(batches):
    rows = batches(STEADY[:6]).assign(week=np.repeat([50, 51, 52, 1, 2, 3], 3))
    assert "1 follows 52" in warnings(labdb.control_chart(rows, "load", "week"))["order"].message
    assert "order" not in warnings(labdb.control_chart(rows.sort_values("week"), "load", "week"))


def test_a_sheet_that_is_sorted_by_size_is_pointed_out():
    rows = pd.DataFrame({"load": np.sort(np.random.default_rng(0).normal(size=30))})
    assert "sorted by size" in warnings(labdb.control_chart(rows, "load"))["order"].message


@pytest.mark.parametrize("order", [None, "date"])
def test_names_that_come_round_again_are_pointed_out(batches, order):
    dates = pd.date_range("2026-01-01", periods=20, freq="7D").repeat(3)
    rows = pd.concat([batches(STEADY[:10])] * 2, ignore_index=True).assign(date=dates)
    (remedy,) = warnings(labdb.control_chart(rows, "load", "batch", order=order))["subgroups"].remedies
    again = labdb.control_chart(rows, "load", order=order, **remedy.options)
    assert (len(again.points), warnings(again)) == (20, {})
    made_once = rows.assign(**{"bonded on": np.tile(dates[:30], 2)})
    assert "subgroups" not in warnings(labdb.control_chart(made_once, "load", "batch", order=order))


@pytest.mark.parametrize("empty", ["batch", "date"])
def test_results_without_a_place_open_the_verdict(batches, empty):
    rows = batches([*STEADY, 20]).assign(date=pd.date_range("2026-01-01", periods=21).repeat(3))
    rows.loc[60:, empty] = None
    chart = labdb.control_chart(rows, "load", "batch", order="date")
    assert chart.verdict.startswith(f"Having no {empty}, 3 results are left out")
    assert "19 N to 21 N" in chart.verdict
    without = warnings(chart)["results without a place"].remedies[-1]
    assert not warnings(labdb.control_chart(rows, "load", "batch", order="date", **without.options))


def test_a_typing_error_in_the_baseline_is_named_and_can_be_left_out(batches):
    rows = batches([*STEADY, 50, 53]).rename_axis("specimen").reset_index()
    rows.loc[7, "load [N]"] = 5
    doubt = warnings(labdb.control_chart(rows, "load", "batch", baseline=21))["baseline stability"]
    assert "with 5 N at specimen 7" in doubt.message
    chart = labdb.control_chart(rows, "load", "batch", **doubt.remedies[0].options)
    assert (chart.baseline, signals(chart)) == (20, [("B22", "beyond limits")])


def test_coarse_results_are_pointed_out():
    rows = pd.DataFrame({"load": 500.0 * np.random.default_rng(0).normal(10, 0.25, 100).round()})
    for result in (labdb.control_chart(rows, "load"), labdb.capability(rows, "load", lower=3000)):
        assert result.verdict.startswith("The results go in steps of 500,")


def test_times_of_one_day_are_one_subgroup(batches):
    rows = batches(STEADY).assign(date=pd.date_range("2026-01-01", periods=60, freq="8h"))
    assert labdb.control_chart(rows, "load", "date").points["n"].tolist() == [3] * 20


def test_batches_that_were_not_named_are_pointed_out(weekly):
    (remedy,) = warnings(labdb.control_chart(weekly, "shear strength"))["subgroups"].remedies
    assert remedy.options == {"subgroup": "batch"}


def test_so_are_a_few_batches_of_which_one_result_has_none(batches):
    rows = pd.concat([batches([45, 50, 55])] * 3, ignore_index=True)
    rows.loc[0, "batch"] = None
    assert warnings(labdb.capability(rows, "load", lower=20))["subgroups"].serious


def test_two_products_on_one_chart_are_pointed_out(batches):
    rows = batches(STEADY).assign(adhesive=np.repeat(["a", "b"] * 10, 3))
    assert warnings(labdb.control_chart(rows, "load", "batch"))["pooled conditions"].serious


def test_a_baseline_that_holds_the_drift_is_a_serious_doubt(weekly):
    doubt = warnings(labdb.control_chart(weekly, "shear strength", "batch", baseline=45))[
        "baseline stability"
    ]
    assert doubt.serious
    assert 30 <= doubt.remedies[0].options["baseline"] <= 37


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        (lambda rows: rows.head(12), {}, "too few points"),
        (lambda rows: rows, {"baseline": 21}, "baseline too long"),
        (lambda rows: rows, {"baseline": 2}, "bad option"),
        (lambda rows: rows.assign(**{"load [N]": 0.1}), {}, "no scatter"),
        (lambda rows: rows.iloc[::3], {"scatter": "within"}, "no scatter within"),
        (lambda rows: rows.assign(made="06.02.2026"), {"order": "made"}, "not dates"),
    ],
)
def test_refusals(batches, change, options, code):
    with pytest.raises(labdb.LabdbError) as refusal:
        labdb.control_chart(change(batches(STEADY)), "load", "batch", **options)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("subgroup", "titles"), [("batch", ["Means", "Ranges"]), (None, ["Results", "Moving ranges"])]
)
def test_the_figures(batches, subgroup, titles):
    chart = labdb.control_chart(batches([*STEADY, 59]), "load", subgroup, baseline=20)
    drawings = ANALYSES["control_chart"].analysis.drawings(chart)
    assert list(drawings) == titles
    assert "Beyond a limit" in str(drawings[titles[0]])


def test_a_table_file_has_every_signal_and_digit(batches):
    chart = labdb.control_chart(batches([*STEADY, *[60.123456] * 60]), "load", "batch", baseline=20)
    assert chart.to_frames()["Signals"]["Mean [N]"].tolist() == pytest.approx([60.123456] * 60, rel=1e-12)
