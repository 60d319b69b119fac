import math

import numpy as np
import pandas as pd
import pytest

import labdb
from labdb.stats.fatigue import likelihood

STOP = 10**7


def lives(load, cycles, **columns):
    return pd.DataFrame({"max load": load, "cycles": cycles, "runout": np.array(cycles) == STOP, **columns})


def series(curvature=0.0, scatter=0.05, shift=0.0, slope=-5.0, seed=0, **columns):
    loads = np.repeat([100, 140, 200, 280], 5)
    x = np.log10(loads / 170)
    logs = 5 + shift + slope * x + curvature * x**2 + np.random.default_rng(seed).normal(0, scatter, len(x))
    return lives(loads, np.round(10**logs), **columns)


def refusal(frame, **settings):
    with pytest.raises(labdb.AnalysisError) as raised:
        labdb.fatigue(frame, **settings)
    return raised.value


def warnings(frame, **settings):
    return {check.name for check in labdb.fatigue(frame, **settings).checks if check.status == "warn"}


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        (lives([1, 2, 3], [STOP] * 3), "only run-outs"),
        (lives([1, 2, 3], [STOP, 5000, 800]), "too few failures"),
        (lives([1, 1, 2, 2, 2], [STOP, STOP, 5000, 7000, 900]), "failures at one load"),
        (lives([1, 3, 2, 2, 2], [STOP, STOP, 5000, 7000, 900]), "failures at one load"),
        (lives([1, 10, 100, 100], [1e6, 1e4, 100, 100]), "no scatter"),
        (lives(5, [1000] * 4), "no scatter"),
        (lives(5, [500, 700, 900, STOP, STOP], joint=list("aaabb")), "level of run-outs"),
        (lives([5, 5, 5, 9, 9], [500, 700, 900, 80, 70], joint=list("aaabb")), "confounded"),
        (lives([5, 5, 5, 9, 9, 5], [500, 700, 900, 80, 70, STOP], joint=list("aaabbb")), "confounded"),
        (lives(5, [500, 700, 900], joint="a"), "one level"),
    ],
)
def test_an_estimate_that_does_not_exist_is_named(frame, code):
    assert refusal(frame, factors=["joint"] if "joint" in frame else []).code == code


def test_a_level_of_run_outs_can_be_left_out():
    frame = lives(5, [100, 1000, 10_000, STOP, STOP], joint=list("aaabb"))
    (remedy,) = refusal(frame, factors="joint").remedies
    result = labdb.fatigue(frame, factors="joint", **remedy.options)
    assert (result.factors, result.lives[0].median) == ((), pytest.approx(1000))


def test_failures_at_one_load_give_the_life_at_that_load():
    frame = lives([1, 3, 2, 2, 2], [STOP, STOP, 100, 1000, 10_000])
    (remedy,) = refusal(frame).remedies
    assert labdb.fatigue(frame, **remedy.options).lives[0].median == pytest.approx(1000)
    assert not refusal(frame[:3]).remedies


def test_a_fit_that_does_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(likelihood, "_MOST_STEPS", 1)
    assert refusal(series()).code == "no convergence"


def test_a_pooled_condition_that_goes_with_the_load_is_not_offered_as_a_factor():
    frame = lives([5] * 4 + [9] * 4, [500, 700, 900, 650, 80, 70, 95, 60], rig=list("aaaabbbb"))
    (check,) = (each for each in labdb.fatigue(frame).checks if each.name == "pooled conditions")
    assert [list(remedy.options) for remedy in check.remedies] == [["where"]]


def test_mixed_load_ratios_can_be_compared():
    frame = series(R=[-1, 0.1] * 10)
    (check,) = (each for each in labdb.fatigue(frame).checks if each.name == "load ratio")
    assert (check.serious, [remedy.options for remedy in check.remedies]) == (
        True,
        [{"factors": ["R"]}, {"mean_stress": "walker"}],
    )


def test_one_load_level_gives_lives_and_their_ratio_but_no_slope():
    frame = lives(5.4, [2e5, 2e6, 2e7, 8e5, 8e6, 8e7], joint=list("aaabbb"))
    alone = labdb.fatigue(frame, where={"joint": "a"})
    assert (alone.slope, alone.lives[0].median) == (None, pytest.approx(2e6))
    assert "one load level" in alone.verdict
    # The tabulated tolerance factor for three specimens is 6.155, and their logarithms have an SD of 1.
    assert math.log10(alone.lives[0].design) == pytest.approx(math.log10(2e6) - 6.155, abs=1e-3)
    (ratio,) = labdb.fatigue(frame, factors="joint").ratios
    assert (ratio.a, ratio.b, ratio.ratio) == ("b", "a", pytest.approx(4))
    assert math.log10(ratio.high / 4) == pytest.approx(
        2.7764 * math.sqrt(2 / 3), rel=1e-4
    )  # Student's t, 4 df
    assert refusal(frame, at=6).code == "no slope"


def test_clean_data_have_no_warning():
    assert warnings(series(**{"min load": 0})) == set()


@pytest.mark.parametrize(
    ("frame", "name"),
    [
        (series(curvature=6), "linearity"),
        (series(slope=1), "slope"),
        (series(**{"min load": 50}), "load ratio"),
        (series(R=[-1, 0.1] * 10), "load ratio"),
        (series(adhesive=list("ab") * 10), "pooled conditions"),
        (series(shift=np.eye(20)[7]), "outliers"),
        (series().iloc[::4], "enough failures"),
    ],
)
def test_a_fault_gets_its_warning(frame, name):
    assert name in warnings(frame)


@pytest.mark.parametrize(
    ("change", "name"),
    [({"slope": -3}, "equal slopes by joint"), ({"scatter": 0.2}, "equal scatter by joint")],
)
def test_groups_that_are_not_parallel_copies(change, name):
    def both(**change):
        return pd.concat([series(joint="a"), series(seed=1, shift=0.3, joint="b", **change)])

    assert name in warnings(both(**change), factors="joint") - warnings(both(), factors="joint")
    (check,) = (each for each in labdb.fatigue(both(**change), factors="joint").checks if each.name == name)
    apart = [labdb.fatigue(both(**change), factors="joint", **each.options) for each in check.remedies]
    assert [group.slope for result in apart for group in result.groups] == pytest.approx(
        [-5, change.get("slope", -5)], abs=0.5
    )


def test_extrapolation_is_marked():
    result = labdb.fatigue(series(), at=[90, 150, 280, 300], at_cycles=[1e5, 1e9])
    assert [each.extrapolated for each in result.lives] == [True, False, False, True]
    assert [each.extrapolated for each in result.strengths] == [False, True]
    assert result.verdict.startswith(next(each for each in result.checks if each.serious).message)


def test_a_rising_line_gives_no_load_for_a_life():
    (strength,) = labdb.fatigue(series(slope=1), at_cycles=1e5).strengths
    assert (strength.median, strength.design) == (None, None)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_extreme_data_give_finite_answers(distribution):
    frame = lives([100, 100.1, 100.2, 100.2, 99], [9000, 10, 5e6, 3, STOP], count=[1, 1, 1, 1, 5000])
    result = labdb.fatigue(frame, distribution=distribution, survival=0.9999, confidence=0.9999)
    assert all(life.design is None and 0 < life.median < math.inf for life in result.lives)


@pytest.mark.parametrize("setting", [{"survival": 90}, {"distribution": "gamma"}, {"at": 0}, {"at": "5 kN"}])
def test_impossible_settings(setting):
    with pytest.raises(labdb.InputError):
        labdb.fatigue(series(), **setting)


def test_a_run_out_that_was_loaded_again_is_named():
    tests = pd.DataFrame(
        {
            "specimen": list("ABCDEE"),
            "max load [kN]": [9, 8, 7, 6, 4, 9],
            "cycles": [1e4, 4e4, 7e4, 3e5, 2e6, 2e4],
            "runout": [False] * 4 + [True, False],
        }
    )
    (check,) = (each for each in labdb.fatigue(tests).checks if each.name == "independent results")
    assert "under the same code: E." in check.message
    assert check.name not in {each.name for each in labdb.fatigue(tests[:5]).checks if each.status == "warn"}


def test_the_stated_load_as_a_factor_is_not_blamed_on_a_derived_column(write):
    rows = (f"{n},{4000 + 1000 * (n % 3)},0.1,{90000 - 7000 * n}" for n in range(9))
    file = write("\n".join(["specimen,max load [N],load ratio,cycles", *rows]))
    with pytest.raises(labdb.InputError) as refused:
        labdb.fatigue(file, factors=["max load"])
    assert refused.value.code == "named twice"
