"""The numbers that a plot draws, against closed forms, and what it refuses to draw."""

import json
import re
from math import sqrt

import numpy as np
import pandas as pd
import pytest

import labdb
from labdb.analyses.plot.curves import mean_curve
from labdb.analyses.plot.options import PlotOptions
from labdb.reporting.traces import Trace

LOADS = pd.DataFrame({"joint": list("AAABBBB"), "load [N]": [4, 5, 6, 10, 10, 14, 14]})
LIVES = pd.DataFrame(
    {"load": [9, 9, 5, 5], "cycles": [1e4, 3e4, 4e5, 1e6], "runout": [False, False, False, True]}
)


def texts(result):
    return re.findall(r">([^<>]+)</t", result.to_bytes("svg").decode())


@pytest.mark.parametrize(
    ("error_bars", "half", "words"),
    [
        ("sd", 1, "± SD"),
        ("se", 1 / sqrt(3), "± SE"),
        ("ci", 4.302653 / sqrt(3), "with 95 % confidence interval"),
    ],
)
def test_error_bars_are_what_the_figure_says(error_bars, half, words):
    result = labdb.plot(LOADS, "joint", "load", style="bar", error_bars=error_bars)
    first = result.groups[0]
    assert (first.mean, first.low, first.high) == pytest.approx((5, 5 - half, 5 + half))
    assert result.notes == (f"Mean {words}; n = 3 to 4",)


def test_a_box_has_quartiles_of_type_7_and_keeps_its_outlier_without_single_results():
    rows = pd.DataFrame({"load": [1, 2, 3, 4, 5, 6, 7, 30]})
    result = labdb.plot(rows, y="load", style="box", points=False)
    assert list(vars(result.groups[0].box).values()) == [1, 2.75, 4.5, 6.25, 7]
    assert result.points["y"].tolist() == [30]


@pytest.mark.parametrize("style", ["box", "line"])
def test_a_group_with_a_runout_has_only_single_results(style):
    result = labdb.plot(LIVES, "load", "cycles", style=style, points=False, log_y=True)
    assert [(each.mean, each.runouts) for each in result.groups] == [(None, 1), (2e4, 0)]
    assert result.groups[0].box is None
    assert result.points["runout"].tolist() == [False, True]


def test_runouts_are_seen_where_lives_make_the_groups():
    assert labdb.plot(LIVES, "cycles", "load", style="bar").groups[-1].mean is None


def test_published_means_have_their_own_n_and_sd():
    rows = pd.DataFrame({"series": ["A", "B"], "n": [4, 9], "mean load": [10, 20], "sd load": [2, 6]})
    result = labdb.plot(rows, "series", "load", style="bar", error_bars="se")
    assert [(each.n, each.high) for each in result.groups] == [(4, 11), (9, 22)]
    assert result.points.empty
    with pytest.raises(labdb.AnalysisError, match="needs the single results"):
        labdb.plot(rows, "series", "load", style="box")


def test_points_take_measured_sizes_and_means_take_nominal_ones():
    sizes = [12.4, 12.6, 12.55, 12.47, 24.9, 25.1, 25.04, 24.95]
    rows = pd.DataFrame({"overlap [mm]": sizes, "load": [1, 2, 3, 2, 7, 8, 9, 8]})
    assert labdb.plot(rows, "overlap", "load").points["x"].tolist() == sizes
    with pytest.raises(labdb.AnalysisError, match="seem to be measured"):
        labdb.plot(rows, "overlap", "load", style="line")
    lines = labdb.plot(rows, "overlap", "load", style="line", nominal={"overlap": [12.5, 25]})
    assert [(each.levels["overlap"], each.mean) for each in lines.groups] == [("12.5", 2), ("25", 8)]


def test_dates_lie_on_a_scale_and_can_be_filtered():
    days = pd.to_datetime(["2026-01-01", "2026-03-01", "2026-03-01", "2026-04-01", None])
    rows = pd.DataFrame({"day": days, "load": [1, 2, 4, 5, 6]})
    result = labdb.plot(rows, "day", "load", style="line", points=True, where=["day>2026-01-15"])
    assert [(*each.levels.values(), each.mean) for each in result.groups] == [
        ("2026-03-01", 3),
        ("2026-04-01", 5),
    ]
    assert result.to_dict()["points"][0]["x"] == "2026-03-01T00:00:00"


def test_many_points_are_thinned_but_summarised_whole_and_no_group_is_lost():
    rows = pd.DataFrame({"lot": ["A"] * 20_000 + ["B"], "load": [*range(20_000), 9000.5]})
    result = labdb.plot(rows, "lot", "load")
    assert (result.groups[0].n, result.groups[0].mean) == (20_000, 9999.5)
    assert len(result.points) <= 3001
    assert {0, 19_999, 9000.5} <= set(result.points["y"])
    assert "of 20001 points shown" in result.notes[-1]


def test_a_pooled_condition_is_offered_as_a_colour():
    rows = pd.DataFrame({"joint": list("AAAABBBB"), "adhesive": list("xy") * 4, "load": range(8)})
    (check,) = (each for each in labdb.plot(rows, "joint", "load").checks if each.name == "pooled conditions")
    assert check.remedies[0].flags == ["--colour", "adhesive"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"y": "load", "log_y": True}, "not positive"),
        ({"y": "load", "x": "code", "style": "bar"}, "too many groups"),
        ({"y": "load", "colour": "code"}, "too many groups"),
        ({"y": "load", "x": "lot", "log_x": True}, "bad option"),
        ({"y": "load", "style": "bar", "log_y": True}, "bad option"),
        ({"y": "load", "x": "lot", "order": ["C"]}, "unknown level"),
        ({"y": "load", "letters": "A"}, "not a study"),
        ({"style": "curves"}, "no curves"),
        ({"x": "lot"}, "option lacking"),
    ],
)
def test_what_cannot_be_drawn_is_refused(options, code):
    rows = pd.DataFrame({"code": [f"S{n}" for n in range(70)], "lot": ["A", "B"] * 35, "load": range(70)})
    with pytest.raises(labdb.LabdbError) as refusal:
        labdb.plot(rows, **options)
    assert refusal.value.code == code


def test_a_mean_curve_ends_at_the_first_break():
    early = Trace("A", np.array([0, 1, 2, 2.1, 5]), np.array([0, 10, 20, 0, 0.0]))
    late = Trace("B", np.array([0, 4.0]), np.array([0, 120.0]))
    curve = mean_curve({}, [early, late], PlotOptions(style="curves"))
    assert curve.x[-1] == 2
    assert curve.mean == pytest.approx(20 * curve.x)
    assert curve.high == pytest.approx((20 + 10 * sqrt(2)) * curve.x)


def test_a_cycle_has_no_mean_curve():
    cycle = Trace("A", np.array([0, 2, 0, 2.0]), np.array([0, 9, 0, 9.0]))
    assert not len(mean_curve({}, [cycle, cycle], PlotOptions(style="curves")).x)


def test_users_text_stays_text_in_panels_legends_and_axes():
    odd = ["<b>'x'", 'a\\"b']
    rows = pd.DataFrame({"a.b": odd * 4, "datum's": np.repeat(["constructor", "ż"], 4), "y[0]": range(8)})
    result = labdb.plot(rows, "a.b", "y[0]", colour="a.b", panel="datum's", style="box")
    assert {"&lt;b&gt;'x'", 'a\\"b', "constructor\u200b", "datum's", "a.b"} <= set(texts(result))


def test_the_command_writes_the_figure_at_its_width_and_prints_its_numbers(cli, tmp_path):
    LOADS.to_csv(source := tmp_path / "loads.csv", index=False)
    flags = ("--x", "joint", "--y", "load [kN]", "--style", "bar", "--width-mm", 85, "--relabel", "A=bonded")
    found = cli("plot", source, *flags, "--output", tmp_path / "f.svg", "--json")
    assert [each["mean"] for each in json.loads(found.out)["groups"]] == pytest.approx([0.005, 0.012])
    svg = (tmp_path / "f.svg").read_text()
    assert 'width="85mm"' in svg
    assert ">bonded<" in svg
    assert ">Mean ± SD; n = 3 to 4<" in svg
    assert ".svg, .pdf or .png" in cli("plot", source, *flags, "--output", source).err


def test_published_means_without_an_sd_have_no_error_bars_and_are_not_pooled():
    rows = pd.DataFrame(
        {"series": list("ABC"), "glue": list("xxy"), "n": [4, None, 2], "mean load": [1, 2, 3]}
    )
    result = labdb.plot(rows, "series", "load", style="bar")
    assert [(each.n, each.mean, each.high) for each in result.groups] == [
        (None, at, None) for at in (1, 2, 3)
    ]
    assert "Published means, with no error bars" in texts(result)
    with pytest.raises(labdb.AnalysisError, match="cannot be pooled"):
        labdb.plot(rows, "glue", "load", style="bar")


def test_published_means_make_a_line_along_numbers():
    rows = pd.DataFrame({"time [h]": [0, 500], "mean load": [9, 7]})
    result = labdb.plot(rows, "time", "load", style="line")
    assert [(each.n, each.mean) for each in result.groups] == [(None, 9), (None, 7)]


def test_the_table_has_the_figure_s_order_and_labels_and_even_decimals():
    result = labdb.plot(LOADS, "joint", "load", error_bars="se", order=["B"], relabel={"A": "1.10"})
    (table,) = result.tables()
    assert table.title == "Load against joint"
    assert table.body.to_dict("list") == {
        "joint": ["B", "1.10"],
        "n": ["4", "3"],
        "Mean [N]": ["12.000", "5.000"],
        "SD [N]": ["2.309", "1.000"],
        "SE [N]": ["1.155", "0.577"],
    }
    assert result.to_frames()[table.title]["joint"].tolist() == ["B", "1.10"]
