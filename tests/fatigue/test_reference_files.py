import math

import pandas as pd
import pytest

import labdb

SUPERALLOY, LAMINATE = "statistics/meeker_superalloy.csv", "statistics/meeker_laminate_panel.csv"
TABLE = "machines/table_fatigue_sn_1.csv"
COLUMNS = {
    SUPERALLOY: ("pseudo_stress", "kilocycles", "runout"),
    LAMINATE: ("stress", "kilocycles", "runout"),
    TABLE: ("Stress S", "Cycles N [-]", "Comment"),
}


@pytest.mark.parametrize(
    ("file", "distribution", "expected"),
    [
        (SUPERALLOY, "lognormal", (13.54282, -5.961120, 0.295720, 22, 4)),
        (SUPERALLOY, "weibull", (13.65076, -5.960024, 0.196470, 22, 4)),
        (LAMINATE, "lognormal", (43.15080, -16.05077, 0.226931, 115, 10)),
        (LAMINATE, "weibull", (43.97287, -16.33753, 0.205294, 115, 10)),
        (TABLE, "lognormal", (66.21652, -24.07500, 0.552561, 22, 8)),
    ],
)
def test_censored_fits(cli, reference, file, distribution, expected):
    load, cycles, runout = COLUMNS[file]
    command = ["fatigue", reference / file, "--distribution", distribution, "--json"]
    for result in (
        cli(*command).json,
        cli(*command, "--load", load, "--cycles", cycles, "--runout", runout).json,
        labdb.fatigue(pd.read_csv(reference / file), distribution=distribution).to_dict(),
    ):
        found = [result[key] for key in ("intercept", "slope", "scatter", "failures", "runouts")]
        assert found == pytest.approx(expected, abs=1e-5)
        assert result["load_measure"] == "unstated"


def test_an_imported_table_gives_the_same_curve(lab, reference):
    lab.import_file(reference / TABLE, "sn")
    for source in ("sn", lab.table("sn")):
        assert labdb.fatigue(source).slope == pytest.approx(-24.07500, abs=1e-5)


def test_the_spring_factorial(cli, reference):
    factors = ["--factor", "stroke", "--factor", "temperature", "--factor", "method"]
    result = cli("fatigue", reference / "statistics/meeker_spring_factorial.csv", *factors, "--json").json
    assert [test["chi2"] for test in result["tests"]] == pytest.approx([70.550, 9.166, 56.273], abs=5e-4)
    assert [test["df"] for test in result["tests"]] == [2, 1, 1]
    assert (result["failures"] + result["runouts"], result["slope"]) == (108, None)


def test_the_gear_staircase(cli, reference):
    file = reference / "statistics/staircase_gorla2017_gears.csv"
    result = cli("staircase", file, "--where", "material=951", "--json").json
    assert (result["mean"], result["units"]["load_kN"]) == (pytest.approx(36.7857, abs=5e-5), "kN")
    assert "more than one staircase" in cli("staircase", file).err


def test_stromeyers_curve_on_the_laminate_panel(reference):
    result = labdb.fatigue(reference / LAMINATE, model="stromeyer")
    found = [
        result.fatigue_limit,
        result.intercept * math.log(10),
        result.slope,
        result.scatter * math.log(10),
    ]
    assert found == pytest.approx([209.685, 31.5551, -5.32422, 0.490159], rel=2e-6)
    # R's interval is by χ². labdb's is by F, which with 115 failures asks for 4 % more of the likelihood ratio.
    (limit,) = result.limits
    assert (limit.low, limit.high) == pytest.approx((164.948, 232.156), rel=0.01)


def test_the_knee_is_that_of_pylifes_maxlikeinf(reference):
    result = labdb.fatigue(reference / "methods/pylife_woehler.csv", model="knee")
    (limit,) = result.limits
    from_10_to_90_percent = 10 ** (2 * 1.2815516 * limit.scatter)
    found = [-result.slope, limit.knee_cycles, result.fatigue_limit, from_10_to_90_percent]
    assert found == pytest.approx([9.880429, 950207.4, 333.5710, 1.171262], rel=1e-5)


def test_a_slope_of_three(reference):
    result = labdb.fatigue(reference / "methods/pylife_woehler.csv", slope=3, where=["load>=375"])
    (each,) = result.characteristics
    found = [result.intercept, each.median, each.by_prediction, each.characteristic]
    assert found == pytest.approx([12.986804, 169.2744, 99.9841, 95.1079], rel=1e-6)


@pytest.mark.parametrize(
    ("where", "expected"),
    [([], (35.451101, -16.514312, 0.455144)), (["runout=0"], (31.019615, -14.156045, 0.481004))],
)
def test_walkers_exponent_of_three_ratios(reference, where, expected):
    result = labdb.fatigue(reference / "methods/hcf_three_ratios.csv", mean_stress="walker", where=where)
    assert (result.intercept, result.slope, result.walker_exponent) == pytest.approx(expected, abs=1e-6)
