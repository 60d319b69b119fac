"""Fatigue limits, fixed slopes and Walker's exponent. `r_curves.R` gives the expected values."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import labdb
from labdb.analyses.fatigue.analysis import ANALYSIS
from labdb.core.errors import LabdbError
from tests.postgres import SAMPLES

R = json.loads(Path(__file__).with_name("r_curves.json").read_text())
LIMIT = pd.read_csv(SAMPLES / "simulated/simulated_fatigue_limit.csv").drop(columns="specimen")
RATIOS = pd.read_csv(SAMPLES / "simulated/simulated_load_ratios.csv").drop(columns="specimen")
STRAIGHT = pd.read_csv(SAMPLES / "simulated/simulated_sn_curve.csv")
AMPLITUDE, RANGE = "stress amplitude [MPa]", "stress range [MPa]"
KNEE = pd.DataFrame(
    {
        AMPLITUDE: np.repeat([300, 260, 220, 190, 180, 170], [3, 3, 3, 3, 4, 3]),
        "cycles": 1000
        * np.array([21, 34, 27, 70, 52, 98, 260, 180, 410, 900, 640, 1100, 1500, 8500, *[10_000] * 5]),
        "runout": [False] * 14 + [True] * 5,
    }
)


def check(result, name):
    return next(each for each in result.checks if each.name == name)


def refusal(tests, **options):
    with pytest.raises(LabdbError) as caught:
        labdb.fatigue(tests, **options)
    return caught.value


def measured(tests, measure):
    """The same cycles, by another measure than their range."""
    ranges = tests[RANGE]
    loads = {
        "max stress": ranges / (1 - tests["load ratio"]),
        "stress amplitude": ranges / 2,
        "stress range": ranges,
    }
    return tests.drop(columns=RANGE).assign(**{f"{measure} [MPa]": loads[measure]})


def test_a_knee_against_r():
    result = labdb.fatigue(LIMIT, model="knee")
    (limit,) = result.limits
    assert [result.fatigue_limit, limit.scatter, result.slope, limit.knee_cycles] == pytest.approx(
        R["knee"], rel=1e-5
    )
    assert limit.design < limit.low < limit.load < limit.high
    assert (result.failures, result.runouts) == (20, 8)


def test_stromeyer_against_r():
    result = labdb.fatigue(LIMIT, model="stromeyer")
    found = [result.fatigue_limit, result.intercept, result.slope, result.scatter]
    assert found == pytest.approx(R["stromeyer"], rel=1e-5)
    assert result.limits[0].extrapolated
    assert "extrapolated" in result.verdict


def test_the_linearity_check_offers_both_and_the_knee_frees_the_slope():
    remedies = check(labdb.fatigue(KNEE), "linearity").remedies
    assert [each.flags for each in remedies] == [["--model", "knee"], ["--model", "stromeyer"], []]
    result = labdb.fatigue(KNEE, model="knee")
    assert (result.slope, result.fatigue_limit) == (pytest.approx(-7.63, abs=0.005), 180)
    assert result.limits[0].scatter is None
    assert "scatter is not known" in check(result, "fatigue limit").message
    notes = result.tables()[1].body.set_index(AMPLITUDE)["Note"]
    assert (notes["300"], notes["180"].endswith("of those that fail")) == ("", True)


def test_run_outs_that_flatten_the_line_without_bending_it_offer_the_knee():
    lives = [27, 31, 46, 88, 141, 112, 203, 329, 127, 486, 878, 965, 961, 559, 1331, 1207, *[10_000] * 5]
    loads = np.repeat([320, 280, 240, 210, 200, 190, 200, 190], [3, 3, 3, 4, 2, 1, 2, 3])
    tests = pd.DataFrame({RANGE: loads, "kilocycles": lives, "runout": np.arange(21) > 15})
    linearity = check(labdb.fatigue(tests), "linearity")
    assert linearity.message.startswith("The run-outs last longer")
    assert (linearity.serious, linearity.remedies[0].options) == (True, {"model": "knee"})


@pytest.mark.parametrize(("scatter", "has_floor"), [(0.05, True), (0.17, False)])
def test_a_bend_that_is_only_just_significant_does_not_rule_out_a_line(scatter, has_floor):
    loads = np.repeat([400, 300, 240, 210], 3)
    logs = 9.6 - 2.2 * np.log10(loads - 180) + scatter * np.tile([-1, 0, 1], 4)
    result = labdb.fatigue(pd.DataFrame({RANGE: loads, "cycles": np.round(10**logs)}), model="stromeyer")
    assert result.fatigue_limit == pytest.approx(180, rel=1e-3)
    assert (result.limits[0].low > 0, check(result, "fatigue limit").serious) == (has_floor, not has_floor)


@pytest.mark.parametrize("model", ["knee", "stromeyer"])
def test_a_limit_depends_on_neither_the_unit_nor_the_order(model):
    title = next(name for name in LIMIT if "MPa" in name)
    one = labdb.fatigue(LIMIT, model=model).limits[0]
    other = labdb.fatigue(LIMIT[::-1], load=title.replace("MPa", "Pa"), model=model).limits[0]
    assert np.multiply(1e6, [one.load, one.low, one.high]) == pytest.approx(
        [other.load, other.low, other.high], rel=1e-5
    )


@pytest.mark.parametrize("model", ["knee", "stromeyer"])
def test_below_the_limit_a_life_is_unlimited_and_marked(model):
    result = labdb.fatigue(KNEE, model=model, at=[100, 250], at_cycles=1e9)
    below, above = result.lives
    assert (below.median, below.design, below.extrapolated) == (math.inf, math.inf, True)
    assert above.design < above.median_low < above.median < above.median_high < 1e6
    assert not above.extrapolated
    (strength,) = result.strengths
    assert strength.design < strength.median == pytest.approx(result.fatigue_limit, rel=2e-3)
    saved = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (saved["lives"][0]["median"], "median" in saved["lives"][0]["unlimited"]) == (None, True)
    assert ANALYSIS.key_numbers(saved)["Design life at 100 MPa (amplitude)"] == "unlimited"
    assert "at 100 MPa is unlimited" in result.verdict


@pytest.mark.parametrize("model", ["knee", "stromeyer"])
def test_run_outs_that_a_line_explains_place_no_limit(model):
    error = refusal(STRAIGHT, model=model, where={"joint": "hybrid"})
    assert error.code == "no fatigue limit"
    assert [each.options for each in error.remedies if each.options] == [{"model": "line"}]


@pytest.mark.parametrize(
    ("tests", "model", "cause"),
    [
        (KNEE[:12], "knee", "no specimen ran out"),
        (pd.concat([KNEE[:3]] * 3 + [KNEE[12:13], KNEE[14:]]), "knee", "too few failures above 180 MPa"),
        (KNEE[9:], "stromeyer", "three or more loads"),
        (KNEE[:3], "knee", "one load level"),
        (KNEE[14:], "stromeyer", "Every specimen ran out"),
    ],
)
def test_too_little_for_a_limit(tests, model, cause):
    assert cause in str(refusal(tests, model=model))


def test_a_limit_between_two_tested_loads_is_only_bracketed():
    result = labdb.fatigue(KNEE[KNEE[AMPLITUDE] != 180], model="knee", at=180, at_cycles=[1e5, 1e7])
    assert result.fatigue_limit is result.lives[0].median is result.strengths[1].median is None
    assert result.strengths[0].median == pytest.approx(250.8, abs=0.05)
    assert result.limits[0].low <= 170 < 190 <= result.limits[0].high
    assert result.verdict.startswith("The tests only bracket")


def test_a_test_that_was_stopped_early_does_not_raise_the_limit():
    stopped = pd.concat(
        [KNEE, pd.DataFrame({AMPLITUDE: [260], "cycles": 20_000, "runout": True})], ignore_index=True
    )
    result = labdb.fatigue(stopped, model="knee")
    assert (result.fatigue_limit, result.slope) == (180, pytest.approx(-7.63, abs=0.005))


def test_failures_near_the_limit_that_the_line_overrates():
    early = KNEE.replace({"cycles": {1_500_000: 200_000, 8_500_000: 300_000}})
    assert check(labdb.fatigue(early, model="knee"), "failures near the limit").serious


@pytest.mark.parametrize("model", ["knee", "stromeyer"])
def test_a_count_stands_for_its_specimens(model):
    counted = LIMIT.value_counts().rename("count").reset_index()
    assert len(counted) < len(LIMIT)
    one, other = (labdb.fatigue(each, model=model).limits[0] for each in (counted, LIMIT))
    assert (one.load, one.low, one.high) == pytest.approx((other.load, other.low, other.high), rel=1e-5)


@pytest.mark.parametrize("options", [{}, {"separate_slopes": True}, {"slope": 7}])
def test_each_group_has_its_own_limit_or_none(options):
    higher = KNEE.assign(**{AMPLITUDE: KNEE[AMPLITUDE] * 1.5})
    tests = pd.concat(
        [KNEE.assign(joint="a"), higher.assign(joint="b"), KNEE[:12].assign(joint="c")], ignore_index=True
    )
    result = labdb.fatigue(tests, model="knee", factors="joint", **options)
    assert [(each.levels["joint"], each.load) for each in result.limits] == [("a", 180), ("b", 270)]
    assert result.fatigue_limit is None
    assert [group.slope for group in result.groups] == pytest.approx(
        [-options.get("slope", 7.634)] * 3, abs=1e-3
    )
    assert "joint = c cannot place a fatigue limit" in result.verdict


@pytest.mark.parametrize("measure", ["stress range", "stress amplitude", "max stress"])
@pytest.mark.parametrize("slope", [3, -3])
def test_the_characteristic_value_is_a_range_whatever_the_load_measures(measure, slope):
    result = labdb.fatigue(measured(RATIOS[RATIOS["load ratio"] == 0.1], measure), slope=slope)
    (found,) = result.characteristics
    assert [found.median, result.characteristic_range, found.by_prediction] == pytest.approx(R["class"])
    assert (result.slope, found.measure) == (-3, "range")
    assert "stress range at 2 million cycles, for 95 % survival with 75 % confidence" in result.verdict


def test_two_million_cycles_in_a_file_of_kilocycles():
    tests = RATIOS[RATIOS["load ratio"] == 0.1]
    tests = tests.assign(kilocycles=tests["cycles"] / 1000).drop(columns="cycles")
    assert labdb.fatigue(tests, slope=3).characteristic_range == pytest.approx(R["class"][1])


@pytest.mark.parametrize("title", ["max stress [MPa]", "stress [MPa]"])
def test_a_load_that_gives_no_range_is_not_called_one(title):
    tests = RATIOS[RATIOS["load ratio"] == 0.1].drop(columns="load ratio").rename(columns={RANGE: title})
    result = labdb.fatigue(tests, slope=3)
    assert result.characteristic_range is None
    assert result.characteristics[0].characteristic == pytest.approx(R["class"][1])
    assert check(result, "characteristic range").serious


def test_a_fixed_slope_makes_a_curve_of_one_load():
    result = labdb.fatigue(pd.DataFrame({RANGE: 100, "cycles": [1e6, 2e6, 4e6]}), slope=3, at=200)
    assert (result.characteristics[0].median, result.lives[0].median) == pytest.approx((100, 2e6 / 8))
    assert (result.lives[0].extrapolated, check(result, "fixed slope").status) == (True, "not_testable")


def test_beside_ranges_a_ratio_of_lives_says_that_it_is_at_equal_maxima():
    verdict = labdb.fatigue(measured(RATIOS, "max stress"), slope=3, factors="load ratio").verdict
    assert "depends on load ratio at equal max stress" in verdict


def test_a_wrong_fixed_slope_opens_the_verdict():
    assert labdb.fatigue(KNEE[:12], slope=3).verdict.startswith("The lives do not follow the fixed slope")


def test_a_fixed_slope_with_an_intercept_for_each_group():
    tests = RATIOS[RATIOS["runout"] == "no"].assign(steel=["a", "b"] * 11)
    result = labdb.fatigue(tests, slope=3, factors=["load ratio", "steel"], interactions=True)
    means = (np.log10(tests["cycles"]) + 3 * np.log10(tests[RANGE])).groupby(
        [tests["load ratio"], tests["steel"]]
    )
    assert [group.intercept for group in result.groups] == pytest.approx(means.mean().tolist())


@pytest.mark.parametrize(
    ("measure", "load"), [("stress range", 150), ("stress amplitude", 75), ("max stress", 150 / 0.7)]
)
def test_walker_against_r_whatever_the_load_measures(measure, load):
    result = labdb.fatigue(measured(RATIOS, measure), mean_stress="walker", at=load, at_ratio=0.3)
    found = [result.walker_exponent, result.slope, result.scatter, result.lives[0].median]
    assert found == pytest.approx(R["walker"], rel=1e-6)
    assert "at R = 0.3" in result.verdict


@pytest.mark.parametrize("measure", ["stress range", "stress amplitude", "max stress"])
def test_a_mean_stress_gives_the_load_ratio(measure):
    means = RATIOS[RANGE] / (1 - RATIOS["load ratio"]) - RATIOS[RANGE] / 2
    tests = measured(RATIOS, measure).drop(columns="load ratio").assign(**{"mean stress [GPa]": means / 1000})
    (walker,) = (each for each in check(labdb.fatigue(tests), "load ratio").remedies if each.options)
    result = labdb.fatigue(tests, **walker.options)
    assert result.walker_exponent == pytest.approx(R["walker"][0])
    assert not any(each.serious for each in result.checks)


def test_a_curve_at_one_mean_stress_has_no_mixed_ratios():
    assert check(labdb.fatigue(KNEE.assign(**{"mean stress [MPa]": 200})), "load ratio").status == "pass"


def test_walkers_interval_is_fiellers():
    walker = labdb.fatigue(RATIOS[RATIOS["runout"] == "no"], mean_stress="walker").walker
    assert [walker.low, walker.high] == pytest.approx(R["fieller"])


def test_an_untested_load_ratio_is_an_extrapolation():
    result = labdb.fatigue(RATIOS, mean_stress="walker", at_ratio=0.8, slope=3)
    assert all(each.extrapolated for each in (*result.lives, *result.characteristics))
    assert check(result, "extrapolation").message.startswith("R = 0.8 lies beyond")
    tested = labdb.fatigue(RATIOS, mean_stress="walker", at_ratio=0.1, at=1)
    assert "ratio" not in check(tested, "extrapolation").message


def test_ratios_that_walkers_exponent_does_not_unite():
    tests = RATIOS.assign(cycles=RATIOS["cycles"] / np.where(RATIOS["load ratio"] == 0.1, 6, 1))
    assert check(labdb.fatigue(tests, mean_stress="walker"), "Walker’s exponent").serious


@pytest.mark.parametrize(
    ("tests", "options", "cause"),
    [
        (RATIOS.drop(columns="load ratio"), {}, "needs each test’s load and load ratio"),
        (RATIOS.assign(**{"load ratio": 0.1}), {}, "every failure is at about R = 0.1"),
        (RATIOS.replace({"load ratio": {0.5: np.nan}}), {}, "needs this test’s load ratio"),
        (RATIOS.replace({"load ratio": {0.5: 10}}), {}, "a load ratio below 1"),
        (RATIOS.rename(columns={RANGE: "stress [MPa]"}), {}, "the maximum, the amplitude or the range"),
        (RATIOS, {"factors": "load ratio"}, "changes together with a factor"),
    ],
)
def test_what_walkers_exponent_needs(tests, options, cause):
    assert cause in str(refusal(tests, mean_stress="walker", **options))


@pytest.mark.parametrize(
    "options",
    [
        {"slope": 0},
        {"slope": 3, "model": "stromeyer"},
        {"slope": 3, "factors": "steel", "separate_slopes": True},
        {"model": "stromeyer", "factors": "steel"},
        {"mean_stress": "walker", "model": "knee"},
        {"mean_stress": "walker", "factors": "steel", "separate_slopes": True},
        {"at_ratio": 0.1},
    ],
    ids=str,
)
def test_options_that_do_not_go_together(options):
    assert refusal(RATIOS.assign(steel=["a", "b"] * 12), **options).code == "options conflict"


def test_the_flags_on_a_study_and_a_saved_limit(lab, cli):
    lab.import_file(SAMPLES / "simulated/simulated_load_ratios.csv", "welds")
    found = cli("fatigue", "welds", "--mean-stress", "walker", "--at-ratio", "-1", "--json").json
    assert found["walker_exponent"] == pytest.approx(R["walker"][0])
    found = cli("fatigue", "welds", "--slope", "-3", "--where", "load ratio=0.1", "--json").json
    assert found["characteristic_range"] == pytest.approx(R["class"][1])
    lab.import_file(SAMPLES / "simulated/simulated_fatigue_limit.csv", "bonds")
    saved = lab.save_analysis("bonds", "Limit", "fatigue", model="knee")
    assert saved.result["fatigue_limit"] == pytest.approx(R["knee"][0])
