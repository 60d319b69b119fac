import numpy as np
import pandas as pd
import pytest
from scipy import stats

import labdb

LOADS = np.random.default_rng(1).normal(5000, 100, 60)


def single(values=LOADS, **options):
    return labdb.capability(pd.DataFrame({"load [N]": values}), "load", **options)


def serious(result):
    return [check.name for check in result.checks if check.serious]


def test_the_piston_rings_give_qccs_indices(cli, reference):
    rings = "capability", reference / "methods" / "pistonrings.csv", "--response", "diameter_mm", "--json"
    flags = "--subgroup", "sample", "--lower", 73.95, "--upper", 74.05
    result = cli(*rings, *flags, "--where", "phase=1").json
    indices = [result[name] for name in ("cp", "cpk", "pp", "ppk")]
    assert indices == pytest.approx([1.703281, 1.663219, 1.655086, 1.616159], abs=1e-6)
    assert result["decision"] == "capable"
    # qcc gives the mean range the 124 degrees of freedom of an SD, so its interval is too narrow.
    assert result["intervals"]["cp"]["low"] < 1.491411 < 1.914826 < result["intervals"]["cp"]["high"]
    assert cli(*rings, *flags).json["decision"] == "not stable"


def test_single_results_have_the_textbook_intervals():
    result, sd = single(lower=4300, upper=5500), LOADS.std(ddof=1)
    pp, ppk = 1200 / (6 * sd), (5500 - LOADS.mean()) / (3 * sd)
    assert (result.pp, result.ppk) == pytest.approx((pp, ppk))
    assert result.cp == pytest.approx(200 / (np.abs(np.diff(LOADS)).mean() / 1.128))
    assert list(vars(result.intervals["pp"]).values()) == pytest.approx(
        pp * np.sqrt(stats.chi2.ppf([0.025, 0.975], 59) / 59)
    )
    bissell = 1.96 * np.sqrt(1 / (9 * 60) + ppk**2 / (2 * 59))
    assert list(vars(result.intervals["ppk"]).values()) == pytest.approx(
        [ppk - bissell, ppk + bissell], abs=0.005
    )
    normal = stats.norm(LOADS.mean(), sd)
    assert result.expected_ppm == pytest.approx(1e6 * (normal.cdf(4300) + normal.sf(5500)))


@pytest.mark.parametrize(
    ("lower", "decision"), [("4.3 kN", "capable"), ("4,65 kN", "undecided"), (4850, "not capable")]
)
def test_one_limit_in_any_unit(lower, decision):
    result = single(lower=lower)
    assert (result.decision, result.cp, result.pp) == (decision, None, None)
    assert result.outside == (result.lower > LOADS).sum()
    assert not serious(result)


def test_a_temperature_limit_is_converted_with_its_offset():
    rows = pd.DataFrame({"temperature [°C]": LOADS / 100})
    assert labdb.capability(rows, "temperature", upper="140 °F").upper == pytest.approx(60)


def test_batches_that_differ_lower_cpk_and_widen_the_interval(weekly):
    options = {"lower": 24, "where": ["date<2025-08-01"]}
    both = labdb.capability(weekly, "shear strength", "batch", **options)
    within = labdb.capability(weekly, "shear strength", "batch", scatter="within", **options)
    unnamed = labdb.capability(weekly, "shear strength", **options)
    assert (both.scatter, both.stable, serious(both)) == ("between-within", True, [])
    assert both.cpk == pytest.approx(both.ppk, rel=0.05)
    assert within.cpk > 1.2 * both.cpk
    assert both.intervals["ppk"].low < unnamed.intervals["ppk"].low
    assert "subgroups" in serious(unnamed)


@pytest.mark.parametrize(
    ("added", "words"),
    [
        (np.repeat([0, 200], 30), "the level changes at about result 3"),
        (np.eye(60)[9] * 700, "result 10 lies far from the others"),
        (130 * np.sin(np.arange(60) / 1.5), "the level wanders"),
    ],
)
def test_an_unstable_process_is_not_judged(added, words):
    result = single(LOADS + added, lower=3000)
    assert result.decision == "not stable"
    assert result.verdict.startswith(f"The process is not stable: {words}")


def test_a_batch_that_scatters_more_is_unstable(batches):
    rows = batches([50.2, 49.8] * 10)
    rows.loc[:2, "load [N]"] = [44, 50, 56]
    assert "batch B1 scatters far more" in labdb.capability(rows, "load", "batch", lower=30).verdict


def test_few_batches_cannot_show_stability():
    rows = pd.DataFrame({"batch": np.arange(3).repeat(20), "load": LOADS})
    assert labdb.capability(rows, "load", "batch", lower=4000).stable is None
    assert labdb.capability(rows.assign(batch=1), "load", "batch", lower=4000).cpk == single(lower=4000).cpk


def test_one_batch_is_judged_alone_and_in_its_order():
    rows = pd.DataFrame({"batch": "B1", "turn": range(60), "load": LOADS}).sort_values("load")
    result = labdb.capability(rows, "load", "batch", order="turn", lower=4000)
    assert (result.cpk, serious(result)) == (pytest.approx(single(lower=4000).cpk), ["number of subgroups"])


def test_the_order_within_a_batch_changes_nothing():
    rng, batch = np.random.default_rng(3), np.arange(40).repeat(5)
    rows = pd.DataFrame({"batch": batch, "load": rng.normal(rng.normal(50, 1, 40)[batch])})
    mixed, ranked = (
        labdb.capability(each, "load", "batch", lower=30)
        for each in (rows, rows.sort_values(["batch", "load"]))
    )
    assert (mixed.scatter, serious(mixed), mixed.checks) == ("between-within", [], ranked.checks)


def test_a_result_without_a_batch_still_counts_as_outside(batches):
    rows = batches([50.2, 49.8] * 10)
    rows.loc[60] = None, 20
    result = labdb.capability(rows, "load", "batch", lower=30)
    assert (result.n, result.outside, result.decision) == (60, 1, "undecided")
    assert "Of 61 results, 1 lies outside" in result.verdict


def test_a_long_tail_is_not_taken_for_an_upset():
    skewed = np.random.default_rng(0).lognormal(8, 0.8, 100)
    result = single([*skewed[:50], 25000, *skewed[50:]], upper=90000)
    assert (result.decision, result.stable) == ("not normal", None)
    assert result.verdict.startswith("The results are not normally distributed")


def test_a_process_is_not_called_capable_towards_its_long_tail():
    skewed = 50000 + np.random.default_rng(0).lognormal(8, 0.8, 100)
    assert [single(skewed, upper=90000).decision, single(skewed, lower=10000).decision] == [
        "not normal",
        "capable",
    ]


def test_two_kinds_of_failure_are_not_normal():
    weak = np.random.default_rng(2).random(60) < 0.3
    assert "normality" in serious(single(LOADS - 900 * weak, lower=2000))


@pytest.mark.parametrize("limits", [{"lower": 4.5}, {"upper": 5.5}])
def test_a_limit_that_seems_to_be_in_another_unit(limits):
    assert serious(single(**limits)) == ["limits"]
    assert not serious(single(**{side: f"{limit} N" for side, limit in limits.items()}))


def test_a_converted_limit_is_quoted_as_it_was_given():
    assert "between 900 lbf (4003 N) and 6000 N" in single(lower="900 lbf", upper="6 kN").verdict


@pytest.mark.parametrize(
    ("values", "limits", "code"),
    [
        (LOADS, {}, "option lacking"),
        (LOADS, {"lower": "6 kN", "upper": 4000}, "crossed limits"),
        (LOADS, {"lower": 4000, "upper": 4000}, "crossed limits"),
        (LOADS, {"lower": "20 MPa"}, "bad limit"),
        (LOADS, {"lower": "±500"}, "bad limit"),
        (LOADS, {"lower": "nan"}, "bad limit"),
        (LOADS[:9], {"lower": 4000}, "too few points"),
        ([5000.1] * 20, {"lower": 4000}, "no scatter"),
    ],
)
def test_refusals(values, limits, code):
    with pytest.raises(labdb.LabdbError) as refusal:
        single(values, **limits)
    assert refusal.value.code == code


def test_means_are_refused():
    with pytest.raises(labdb.AnalysisError, match="scatter less than single results"):
        labdb.capability(pd.DataFrame({"mean load": LOADS, "n": 5, "sd": 90}), "mean load", lower=4000)
