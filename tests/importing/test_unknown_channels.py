"""Curves whose channels, units or place on the sheet are in doubt. The first answers must give the right tests."""

import numpy as np
import pytest

import labdb
from labdb.core.errors import questions_among
from labdb.readers.machines import looks_like_curves
from tests.importing.test_layouts import imported

TIME = np.arange(120) / 10
TRAVEL = TIME / 5
FORCE = np.interp(TRAVEL, [0, 2, 2.38], [0, 4000, 500])


def text(header, *columns):
    rows = (
        ",".join(each if isinstance(each, str) else f"{each:.6g}" for each in row)
        for row in zip(*columns, strict=True)
    )
    return "\n".join(filter(None, [header, *rows])) + "\n"


def first_answers(lab, path):
    """The codes that a dry run asks, and its curves' peaks once each has its first answer."""
    options, asked = {"kind": "lap_shear", "layout": {}}, []
    while questions := questions_among(
        (report := lab.import_file(path, "s", dry_run=True, **options)).problems
    ):
        asked.append(questions[0].code)
        answer = questions[0].answers[0].options
        options |= answer | {"layout": options["layout"] | answer.get("layout", {})}
    return asked, [each.peak_force_n for each in report.pairings]


@pytest.fixture
def _every_answer_works():
    """Only the first answers are taken here, as each of these questions has many."""


HALVES = ["A"] * 60 + ["B"] * 60
BESIDE = ["", "Modulus", "slope", *[""] * 117]
CASES = {
    "no units": (text("Displacement,Load", TRAVEL, FORCE / 1000), ["which channels"], [4000]),
    "weighed": (text("travel [mm],load [kg]", TRAVEL, FORCE / 4), ["which channels"], [9806.65]),
    "no known name": (text("ch1,ch2,ch3", TIME, FORCE, TRAVEL), ["layout points", "which channels"], [4000]),
    "no header": (text("", TIME, TRAVEL, FORCE, 20 + TIME % 0.3), ["no header"], [4000]),
    "lone load": (text("Load (kN)", FORCE / 1000), ["layout points"], [4000]),
    "one travel": (
        text("travel [mm],A1 [N],A2 [N]", TRAVEL, FORCE, FORCE / 2),
        ["layout specimens"],
        [4000, 2000],
    ),
    "labelled": (
        text("Al travel,Al load [N],Fe travel,Fe load [N]", TRAVEL, FORCE, TRAVEL, FORCE / 2),
        ["layout specimens"],
        [4000, 2000],
    ),
    "two directions": (text("travel [mm],Fx [N],Fy [N]", TRAVEL, FORCE, FORCE / 2), [], [4000]),
    "full-width brackets": (text("位移（mm）,載荷（kN）", TRAVEL, FORCE / 1000), [], [4000]),
    "one under another": (
        text("material,travel [mm],force [N]", HALVES, [*TRAVEL[::2]] * 2, [*FORCE[::2], *FORCE[::2] / 2]),
        ["layout points"],
        [4000, 2000],
    ),
    "amid other work": (
        text("travel [mm],force [N],,", TRAVEL, FORCE, [""] * 120, BESIDE),
        ["layout points"],
        [4000],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_first_answers_give_the_peaks(lab, write, name):
    content, asked, peaks = CASES[name]
    assert first_answers(lab, write(content)) == (asked, pytest.approx(peaks))


def test_an_answer_is_remembered_and_leaves_a_table_its_own_unit(lab, write):
    files = [
        write("specimen,overlap [mm],load [kN]\nA,10,4\n"),
        write(text("travel,load", TRAVEL, FORCE), "A.csv"),
    ]
    lab.import_file(files, "s", layout={"channel:load": "N", "channel:travel": "mm"})
    lab.import_file(write(text("travel,load", TRAVEL, FORCE / 2), "B.csv"), "s")
    assert lab.table("s")["failure_load_n"].tolist() == [4000, 2000]


def test_a_profile_may_start_with_its_length_and_count(lab, write):
    heights = 2 * np.sin(np.arange(4000) * np.pi / 20)
    table, asked = imported(lab, write(text("", [4.8, 4000, *heights])))
    assert (asked, table["ra_um"][0]) == (["no header"], pytest.approx(4 / np.pi, rel=0.01))


def test_a_large_experiment_in_order_is_no_curve():
    levels = np.repeat(np.arange(12), 12)
    strengths = 100 + 10 * levels + np.random.default_rng(1).normal(size=144)
    judgement = looks_like_curves(text("time [s],load [N]", levels, strengths).encode(), "a.csv")
    assert (judgement.is_curve, judgement.question) == (False, None)


def test_a_tall_first_peak_is_not_the_peeling(write):
    forces = [3000 if 3 <= mm <= 5 else 175 if mm <= 150 else 0 for mm in range(200)]
    (curve,) = labdb.curve(write(text("travel [mm],force [N]", range(200), forces), "peel.csv")).curves
    assert curve.peel_force_n == pytest.approx(175)


@pytest.mark.parametrize(
    ("header", "is_in_order", "is_asked"),
    [("frame", True, True), ("frame", False, False), ("run", True, False)],
)
def test_readings_that_follow_on_from_frame_to_frame_may_be_one_curve(header, is_in_order, is_asked):
    steps = np.arange(30) if is_in_order else np.random.default_rng(1).permutation(30)
    content = text(f"{header},F [N],marks", range(7, 37), 4 * steps, 5 + steps / 5)
    question = looks_like_curves(content.encode(), "a.csv").question
    assert (question.code if question else None) == ("layout points" if is_asked else None)
