"""Where a plot's marks and letters stand in its file."""

import pandas as pd
import pytest

import labdb
from tests.figures.drawn import Drawn, place

LIVES = pd.DataFrame(
    {
        "joint": list("AAABBAABB"),
        "load": [5, 5, 5, 5, 5, 9, 9, 9, 9],
        "cycles": [1e6, 1e6, 1e6, 1e6, 4e5, 8e3, 2e4, 3e4, 5e4],
        "runout": [True] * 4 + [False] * 5,
    }
)


@pytest.fixture
def lettered(joints):
    joints.save_analysis("joints", "Both", "anova", response="failure load", factors=["series", "coating"])
    return lambda **options: labdb.plot(
        "joints", "coating", "failure load", colour="series", letters="Both", **options
    )


def test_on_a_line_each_letter_stands_over_its_own_mean(lettered):
    drawn = Drawn(lettered(style="line").figure, width_mm=85)
    means, letters = ([place(each)[0] for each in drawn.marks(kind)[-6:]] for kind in ("symbol", "text"))
    assert letters == pytest.approx(means)
    assert pd.Series(sorted(means)).diff().min() >= 12


def test_a_range_that_cuts_bars_says_so_and_keeps_their_letters(lettered):
    drawn = Drawn(lettered(style="bar", points=False).figure, y_min=1500, y_max=2500)
    assert "Some bars or lines run beyond the axes" in " ".join(drawn.texts())
    heights = sorted(place(letter)[1] for letter in drawn.marks("text"))
    assert len(heights) == 6
    assert -10 < heights[0] < 0  # Just over the frame.
    assert not any(each.get("clip-path") for each in drawn.groups("mark-text"))


def test_a_colour_that_follows_from_x_leaves_marks_on_their_ticks():
    rows = pd.DataFrame({"series": list("abc"), "glue": list("xxy"), "load": [1, 2, 3]})
    plain, coloured = (
        Drawn(labdb.plot(rows, "series", "load", colour=colour).figure, width_mm=85)
        for colour in (None, "glue")
    )
    across = [[place(mark)[0] for mark in each.marks("symbol")] for each in (plain, coloured)]
    assert across[1] == pytest.approx(across[0], abs=1)
    assert coloured.texts("role-legend-label") == ["x", "y"]


def test_runouts_that_coincide_are_counted_and_hide_no_other_series():
    drawn = Drawn(labdb.plot(LIVES, "cycles", "load", colour="joint", log_x=True).figure)
    arrows = {each.text: place(each)[1] for each in drawn.marks("text")}
    assert arrows.keys() == {"→3", "→"}
    assert abs(arrows["→3"] - arrows["→"]) == pytest.approx(10)
    assert [text for text in drawn.texts("role-axis-label") if text.startswith("10")] == [
        "10 4",
        "10 5",
        "10 6",
    ]


def test_groups_without_a_box_show_their_colour_and_every_runout():
    drawn = Drawn(labdb.plot(LIVES, "load", "cycles", colour="joint", style="box").figure)
    alone = [mark for mark in drawn.marks("symbol") if mark.get("fill") != "white"]
    assert len({mark.get("fill") for mark in alone}) == 2
    assert pd.Series(sorted(place(mark)[0] for mark in alone[:4])).diff().min() > 7
