"""Budgets against closed forms, and the decisions that follow from them."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import labdb
from labdb.analyses import ANALYSES

LOADS = np.array([6100, 6350, 6200, 5950, 6400.0])
WIDTHS = np.array([25.1, 24.9, 25.0, 25.2, 24.8])
OVERLAPS = np.array([12.4, 12.6, 12.5, 12.3, 12.7])
JOINTS = pd.DataFrame({"failure load [kN]": LOADS / 1000, "width [mm]": WIDTHS, "overlap [mm]": OVERLAPS})
STRENGTHS = LOADS / WIDTHS / OVERLAPS
STATED = {"failure load": "0.5%", "overlap": 0.1, "width": "20 µm"}
# Their mean is 20, and its standard error 1.
THREE = pd.DataFrame({"strength [MPa]": 20 + math.sqrt(3) * np.array([-1, 0, 1])})


def lines(group):
    return {line.source: line.contribution for line in group.budget}


def check(result, name):
    (found,) = (each for each in result.checks if each.name == name)
    return found


def refusal(data, *arguments, **options):
    with pytest.raises(labdb.LabdbError) as refused:
        labdb.conformity(data, *arguments, **options)
    return refused.value


def test_the_budget_of_a_shear_strength():
    result = labdb.conformity(JOINTS, "shear strength", lower=18, uncertainty=STATED)
    expected = {
        "repeatability": stats.sem(STRENGTHS),
        "failure load": 0.005 * STRENGTHS.mean(),
        "overlap": np.mean(STRENGTHS / OVERLAPS) * 0.1,
        "width": np.mean(STRENGTHS / WIDTHS) * 0.02,
    }
    (group,), combined = result.groups, math.hypot(*expected.values())
    assert lines(group) == pytest.approx(expected, rel=1e-8)
    assert group.standard_uncertainty == pytest.approx(combined, rel=1e-8)
    assert group.expanded_uncertainty == 2 * group.standard_uncertainty
    assert group.effective_df == pytest.approx(combined**4 / (expected["repeatability"] ** 4 / 4))
    assert result.verdict.startswith(
        f"Pass: the mean shear strength is 19.84 ± {2 * combined:.2f} MPa (k = 2"
    )
    assert all(each.status == "pass" for each in result.checks)


def test_a_mean_is_rounded_to_its_uncertainty_but_not_in_a_table_file():
    result = labdb.conformity(pd.DataFrame({"load [N]": [6001, 6247]}), "load")
    assert "6120 ± 250 N" in result.verdict
    assert result.to_frames()["Means"][["Mean [N]", "U, k = 2 [N]"]].iloc[0].tolist() == pytest.approx(
        [6124, 246]
    )


def test_more_specimens_do_not_lessen_a_common_error():
    few, many = (
        lines(labdb.conformity(pd.concat([JOINTS] * times), "shear strength", uncertainty=STATED).groups[0])
        for times in (1, 20)
    )
    assert many.pop("repeatability") < few.pop("repeatability") / 4
    assert many == pytest.approx(few)


@pytest.mark.parametrize(
    "stated", [{"failure load": "31 N"}, {"failure load": 0.031}, ["failure load [N]=31"]]
)
def test_units_are_converted(stated):
    (group,) = labdb.conformity(JOINTS, "shear strength [kPa]", uncertainty=stated).groups
    assert lines(group)["failure load"] == pytest.approx(1000 * np.mean(31 / WIDTHS / OVERLAPS))


def test_a_diameter_counts_twice_in_a_tensile_strength():
    bars = pd.DataFrame({"max load [N]": [39000, 40000], "diameter [mm]": 10, "gauge length [mm]": 50})
    (group,) = labdb.conformity(bars, "tensile strength", uncertainty={"diameter": "0.1%"}).groups
    assert lines(group)["diameter"] == pytest.approx(0.002 * 39500 / (25 * math.pi))
    assert group.without_uncertainty == ("max load",)


def test_a_file_of_peel_forces_has_a_peel_strength():
    strips = pd.DataFrame({"peel force [N]": [95, 105], "width [mm]": 25})
    (group,) = labdb.conformity(strips, "peel strength", uncertainty={"width": 0.25}).groups
    assert (group.mean, lines(group)["width"]) == pytest.approx((4, 0.04))


def test_a_strength_that_is_only_stated_does_not_depend_on_the_formula():
    mixed = JOINTS.assign(**{"shear strength [MPa]": STRENGTHS})
    mixed.loc[0, "failure load [kN]"] = None
    result = labdb.conformity(mixed, "shear strength", uncertainty=STATED)
    assert lines(result.groups[0])["failure load"] == pytest.approx(0.005 * STRENGTHS[1:].sum() / 5)
    assert "The budget lacks an uncertainty of shear strength." in result.verdict


@pytest.mark.parametrize(
    ("limits", "decision"),
    [
        ({"lower": 17.99}, "pass"),
        ({"lower": 18.01}, "undecided"),
        ({"lower": 21.99}, "undecided"),
        ({"lower": 22.01}, "fail"),
        ({"upper": "22010 kPa"}, "pass"),
        ({"upper": 17.99}, "fail"),
        ({"lower": 10, "upper": 21}, "undecided"),
        ({"lower": 10, "upper": 30}, "pass"),
        ({}, None),
    ],
)
def test_the_guard_band_is_the_expanded_uncertainty(limits, decision):
    assert labdb.conformity(THREE, "strength", **limits).groups[0].decision == decision


def test_a_pass_that_few_specimens_cannot_bear_opens_with_its_true_risk():
    result = labdb.conformity(THREE, "strength", lower=17.5)
    (group,) = result.groups
    assert group.risk == pytest.approx(stats.t.sf(2.5, 2))
    assert (group.low, group.high) == pytest.approx(stats.t.interval(0.95, 2, 20))
    assert result.verdict.startswith("The risk of a false pass may exceed 2.5 %")
    assert "The risk of a false pass is 6.5 %." in result.verdict
    (wider, _) = check(result, "risk of the decision").remedies
    assert labdb.conformity(THREE, "strength", lower=17.5, **wider.options).groups[0].decision == "undecided"
    assert check(labdb.conformity(THREE, "strength", lower=15.6), "risk of the decision").status == "pass"


def test_each_part_of_the_interval_has_its_own_quantile():
    (group,) = labdb.conformity(THREE, "strength", uncertainty={"strength": 2}).groups
    assert group.high - 20 == pytest.approx(math.hypot(4.302653, 2 * 1.959964))


def panels(shifts):
    rows = [(f"P{at}", 20 + shift + each) for at, shift in enumerate(shifts) for each in (-0.5, 0, 0.1, 0.4)]
    return pd.DataFrame(rows, columns=["panel", "strength [MPa]"])


def test_a_panel_counts_once():
    coupons = panels([-2, 0, 0.5, 1.5])
    assert check(labdb.conformity(coupons, "strength", lower=19), "independent results").serious
    (group,) = labdb.conformity(coupons, "strength", lower=19, random=["panel"]).groups
    assert (group.n, group.effective_df, group.decision) == (4, 3, "undecided")
    assert group.standard_uncertainty == pytest.approx(stats.sem([-2, 0, 0.5, 1.5]))


def test_panels_that_seem_alike_are_doubted_only_where_the_decision_needs_that():
    coupons = panels([-0.2, 0, 0.2])
    assert check(labdb.conformity(coupons, "strength", lower=19.65), "independent results").serious
    assert not any(each.serious for each in labdb.conformity(coupons, "strength", lower=19).checks)


def test_a_group_from_one_panel_does_not_hide_the_doubt_about_another():
    coupons = pd.concat(
        [panels([0]).assign(series="a", panel="Q"), panels([-0.2, 0, 0.2]).assign(series="b")]
    )
    result = labdb.conformity(coupons.reset_index(drop=True), "strength", ["series"], lower=19.65)
    assert result.verdict.startswith("The decision for series = b holds only if")


@pytest.mark.parametrize(
    ("options", "name"),
    [({"lower": 6}, "limits"), ({"uncertainty": {"failure load": 30}}, "size of an uncertainty")],
)
def test_a_number_that_seems_to_be_in_another_unit(options, name):
    assert check(labdb.conformity(JOINTS, "failure load [N]", **options), name).serious


def test_plus_or_minus_is_a_question():
    answers = refusal(THREE, "strength", uncertainty={"strength": "±0.6 MPa"}).remedies
    found = (labdb.conformity(THREE, "strength", **each.options).groups[0] for each in answers)
    assert [lines(each)["strength"] for each in found] == pytest.approx([0.6 / 3**0.5, 0.3, 0.6], rel=1e-3)


def test_limits_that_are_too_close_for_any_pass():
    assert "no mean could pass" in labdb.conformity(THREE, "strength", lower=18.1, upper=21.9).verdict
    assert "no mean could pass" not in labdb.conformity(THREE, "strength", lower=17, upper=21.9).verdict


def test_published_means_have_a_budget():
    means = pd.DataFrame({"series": ["a"], "n": [9], "mean strength [MPa]": [20], "SD strength [MPa]": [0.9]})
    (group,) = labdb.conformity(means, "strength", uncertainty={"strength": "2%"}).groups
    assert group.standard_uncertainty == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"lower": 20, "upper": 18}, "crossed limits"),
        ({"uncertainty": {"overlap": "-0.1"}}, "bad uncertainty"),
        ({"uncertainty": {"overlap": "much"}}, "bad uncertainty"),
        ({"uncertainty": {"overlap": "5 N"}}, "bad uncertainty"),
        ({"uncertainty": {"overlap": 1, "overlap [mm]": 2}}, "named twice"),
        ({"uncertainty": {"length": 1}}, "no such column"),
        ({"where": {"overlap": 12.4}, "nominal": {"overlap": "none"}}, "too few results"),
    ],
)
def test_refusals(options, code):
    assert refusal(JOINTS, "shear strength", **options).code == code


def test_what_the_data_cannot_give_is_refused_with_its_cause():
    error = refusal(JOINTS.assign(**{"bonded area [mm2]": 312}), "shear strength", uncertainty=STATED)
    assert "is worked out from failure load and bonded area" in error.summary
    assert refusal(THREE * 0 + 20, "strength").code == "no scatter"
    assert refusal(panels([0]), "strength", random=["panel"]).code == "too few results"
    crossed = panels([0, 1]).assign(day=[1, 2] * 4)
    assert refusal(crossed, "strength", random=["panel", "day"]).code == "crossed terms"


def test_per_cent_of_a_result_in_per_cent_is_a_question():
    strains = pd.DataFrame({"elongation [%]": [19, 21]})
    answers = refusal(strains, "elongation", uncertainty={"elongation": "2%"}).remedies
    found = (labdb.conformity(strains, "elongation", **each.options).groups[0] for each in answers)
    assert [lines(each)["elongation"] for each in found] == pytest.approx([2, 0.4])


def test_the_command_and_its_figures(cli, tmp_path):
    JOINTS.to_csv(path := tmp_path / "joints.csv", index=False)
    flags = ["--response", "shear strength", "--upper", 19, "--uncertainty", "failure load=0.5%"]
    (group,) = cli("conformity", path, *flags, "--json").json["groups"]
    assert (group["decision"], group["without_uncertainty"]) == ("fail", ["width", "overlap"])
    result = labdb.conformity(path, "shear strength", upper=19, uncertainty=STATED)
    assert "upper limit 19" in str(ANALYSES["conformity"].analysis.drawings(result))
