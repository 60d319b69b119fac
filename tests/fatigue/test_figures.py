"""Drawn as a report draws them."""

import re

import pandas as pd
import pytest
import vl_convert

import labdb
from labdb.analyses.fatigue.figures import main_figure, probability_figure
from labdb.reporting.specs import self_contained
from tests.postgres import SAMPLES

LIVES = pd.DataFrame(
    {
        "joint": ["a", "a", "a", "a", 'b"\\', 'b"\\', 'b"\\', 'b"\\'],
        "max load [kN]": [9, 7, 5, 4, 9, 7, 5, 4],
        "cycles": [4100, 16_000, 90_000, 2e5, 15_000, 61_000, 1e6, 1e6],
        "runout": [False] * 6 + [True] * 2,
    }
)


def drawn(figure):
    return vl_convert.vegalite_to_svg(self_contained(figure))


@pytest.mark.parametrize("load", [None, "none"])
def test_every_specimen_is_drawn_with_its_outcome(load):
    svg = drawn(main_figure(labdb.fatigue(LIVES, load=load, factors="joint", survival=0.99)))
    assert [svg.count(f"Outcome: {outcome}") for outcome in ("failure", "run-out")] == [6, 2]
    assert "99 % survival with 95 % confidence" in svg
    assert len(re.findall("axis titled '[^']*' for a log scale", svg)) == (1 if load else 2)


def test_one_group_alone_and_the_probability_plot():
    result = labdb.fatigue(LIVES, factors="joint")
    assert drawn(main_figure(result, only="a")).count("Outcome: ") == 4
    assert drawn(probability_figure(result)).count("Row: ") == 6


@pytest.mark.parametrize(
    ("sample", "options", "words"),
    [
        ("fatigue_limit", {"model": "knee", "at": 3}, ["Fatigue limit 5.967 MPa"]),
        ("fatigue_limit", {"model": "stromeyer"}, ["Fatigue limit 5.151 MPa"]),
        ("load_ratios", {"mean_stress": "walker", "slope": 3}, ["at R = -1", "R = 0.5", "75 % confidence"]),
    ],
)
def test_other_curves_are_drawn_with_every_specimen(sample, options, words):
    result = labdb.fatigue(SAMPLES / f"simulated/simulated_{sample}.csv", **options)
    svg = drawn(main_figure(result))
    assert svg.count("Outcome: ") == result.failures + result.runouts
    assert [each for each in words if each not in svg] == []


def test_a_limit_that_is_only_bracketed_gets_no_level_line():
    tests = pd.read_csv(SAMPLES / "simulated/simulated_fatigue_limit.csv")
    result = labdb.fatigue(tests[~tests["stress amplitude [MPa]"].between(5.5, 7)], model="knee")
    rows = [row for rows in main_figure(result).to_dict()["datasets"].values() for row in rows]
    assert result.fatigue_limit is None
    assert min(row["load"] for row in rows if row.get("line") == "median") == pytest.approx(7.2)
