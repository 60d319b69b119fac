"""A figure's file has the asked size, and shows the levels and axes as they were asked for."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import altair as alt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import labdb
from labdb.analyses.anova import figures as anova_figures
from labdb.analyses.fit.figures.profiler import profiler
from labdb.core.print_layout import PrintLayout
from labdb.reporting.figure_files import figure_file, with_layout
from labdb.reporting.labels import text_width, wrapped
from labdb.reporting.printing.arranging import for_page, levels_of
from labdb.reporting.printing.levels import relabelled
from labdb.reporting.series import fills
from labdb.reporting.specs import self_contained
from labdb.reporting.theme import finish
from tests.figures.drawn import Drawn, place
from tests.postgres import SAMPLES

LONG = [f"Degreased with acetone, then abraded P180 & primed for {minutes} min" for minutes in (5, 15, 25)]


@pytest.fixture(scope="module")
def joints():
    return labdb.anova(
        Path(__file__).parents[1] / "cases/lap_joints.csv", "failure load", ["joint", "overlap"]
    )


@pytest.fixture(scope="module")
def means(joints):
    return self_contained(anova_figures.means_figure(joints))


def points(levels, mark="point", **channels):
    rows = pd.DataFrame(
        {"level": np.repeat(levels, 2), "x": [1, 2] * len(levels), "y": range(2 * len(levels))}
    )
    return alt.Chart(rows, mark=mark).encode(**{"x": "x:Q", "y": "y:Q"} | channels)


def test_a_png_has_its_size_and_resolution_and_nothing_is_cut_off(means):
    with Image.open(io.BytesIO(figure_file(means, "png", PrintLayout(width_mm=85, height_mm=80)))) as png:
        assert png.size == (round(85 / 25.4 * 300), round(80 / 25.4 * 300))
        assert png.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        ink = np.asarray(png.convert("L")) < 200
    for used in (np.flatnonzero(ink.any(axis=0)), np.flatnonzero(ink.any(axis=1))):
        assert 0 < used[0] < 40
    assert ink[:, -40:].any()
    assert not ink[-1].any()
    assert not ink[:, -1].any()


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler reads the PDF")
def test_a_pdf_has_its_width_and_real_text(means):
    pdf = figure_file(means, "pdf", PrintLayout(width_mm=180))
    found = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert float(re.search(r'<page width="([\d.]+)"', found)[1]) == pytest.approx(180 / 25.4 * 72, abs=0.01)
    assert ">riveted<" in found


def test_letters_compare_within_the_interaction(joints, means):
    """By Tukey's test, bonded and riveted joints are alike at 12.5 mm, and the overlap leaves riveted ones alone."""
    letters = Drawn(means).marks("text")
    cells = [tuple(group.levels.values()) for group in joints.groups]
    assert dict(
        zip(
            cells,
            zip((each.text for each in letters), (each.text for each in letters[6:]), strict=False),
            strict=True,
        )
    ) == {
        ("bonded", "12.5"): ("b", "B"),
        ("bonded", "25"): ("b", "A"),
        ("hybrid", "12.5"): ("a", "B"),
        ("hybrid", "25"): ("a", "A"),
        ("riveted", "12.5"): ("b", "A"),
        ("riveted", "25"): ("c", "A"),
    }
    assert list(anova_figures.comparison_figures(joints)) == [
        "Tukey comparisons of joint at each overlap",
        "Tukey comparisons of overlap at each joint",
    ]


def test_marks_move_with_their_levels(joints, means):
    drawn = Drawn(means, order=["riveted", "hybrid", "25"], relabel={"hybrid": "rivets & glue", "25": "long"})
    assert drawn.texts("role-axis-label")[:3] == ["riveted", "rivets & glue", "bonded"]
    assert drawn.texts("role-legend-label") == ["long", "12.5"]
    places = [place(mark)[0] for mark in drawn.marks("symbol")[-6:]]
    from_the_left = [tuple(joints.groups[at].levels.values()) for at in np.argsort(places)]
    assert from_the_left == [
        (joint, size) for joint in ("riveted", "hybrid", "bonded") for size in ("25", "12.5")
    ]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["a − b", "a − c"], ["A − b", "A − c"]),
        (["a − b\n25", "b − a\na"], ["A − b\n25", "b − A\nA"]),
        (["b − c\nat a mm", "b − c\nat d mm"], ["b − c\nat A mm", "b − c\nat d mm"]),
        (["a, 25", "b, 25"], ["A, 25", "b, 25"]),
        (["a", "a, primed"], ["A", "a, primed"]),
    ],
)
def test_a_level_is_relabelled_inside_joined_labels_but_not_inside_another_name(labels, expected):
    assert relabelled(labels, {"a": "A"}) == expected


def test_comparisons_stay_with_the_level_at_which_they_are_made(joints):
    figure = anova_figures.comparison_figures(joints)["Tukey comparisons of joint at each overlap"]
    labels = [
        text for text in Drawn(figure, order=["riveted", "25"]).texts("role-axis-label") if " at " in text
    ]
    assert [label.partition(" at ")[2] for label in labels] == ["25 mm"] * 3 + ["12.5 mm"] * 3


def test_long_labels_stay_whole():
    data = pd.DataFrame({"series": np.repeat(LONG, 3), "y": [1, 2, 3, 2, 3, 4, 7, 8, 9.5]})
    result = labdb.anova(data, "y", ["series"])
    first, pairs = (Drawn(each, width_mm=85) for each in anova_figures.figures(result).values())
    assert set(LONG) <= set(first.texts("role-axis-label"))
    assert f"{LONG[0]} − {LONG[2]}" in pairs.texts("role-axis-label")
    assert sorted(
        Drawn(finish(points(LONG, color="level:N")), width_mm=60).texts("role-legend-label")
    ) == sorted(LONG)
    assert sorted(levels_of(pairs.spec)) == [*sorted(LONG), "not significant", "significant"]


@pytest.mark.parametrize(
    "text", [LONG[0], "a_long_name_without_any_blank", "W" * 30, "force per width [N/mm]"]
)
def test_wrapping_loses_nothing_and_keeps_to_its_width(text):
    lines = wrapped(text, 70)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(map(text_width, lines)) <= 70


def test_users_labels_stay_text():
    awkward = ["'] + datum.x + ['", "a\\b", "<b>&", "__proto__"]
    figure = finish(points(awkward, y="level:N"))
    drawn = Drawn(figure, relabel={"a\\b": 'say "\\"'}, x_title="back\\slash <i>")
    assert {"'] + datum.x + ['", 'say "\\"', "<b>&", "__proto__"} <= set(drawn.texts("role-axis-label"))


def test_titles_and_ranges_and_the_note_on_hidden_points(means):
    drawn = Drawn(means, y_min=0, y_max=7, y_title="F [kN]", x_title="Kind", legend_title="L [mm]")
    assert drawn.texts("role-axis-title") + drawn.texts("role-legend-title") == ["Kind", "F [kN]", "L [mm]"]
    assert drawn.texts("role-axis-label")[3:] == list("01234567")
    assert "Some points lie beyond the axes" in " ".join(drawn.texts())
    assert "beyond" not in " ".join(Drawn(means, y_min=0).texts())


@pytest.mark.parametrize(
    ("layout", "code"),
    [
        ({"x_min": 0}, "no such axis"),
        ({"y_min": 100}, "bad option"),
        ({"y_min": 2, "y_max": 1}, "bad option"),
        ({"width_mm": 5}, "bad option"),
        ({"relabel": {"hybrid": "bonded"}}, "labels alike"),
        ({"relabel": {"hybrid": " "}}, "bad option"),
    ],
)
def test_what_cannot_be_drawn_is_refused(means, layout, code):
    with pytest.raises(labdb.InputError) as refusal:
        Drawn(means, **layout)
    assert refusal.value.code == code


@pytest.mark.parametrize(("count", "size"), [(40, {"width_mm": 85}), (2, {"width_mm": 85, "height_mm": 25})])
def test_a_size_too_small_is_refused_with_one_that_fits(count, size):
    figure = finish(points([f"{LONG[0][:30]} {at}" for at in range(count)], x="level:N", color="level:N"))
    with pytest.raises(labdb.InputError, match="does not fit") as refusal:
        Drawn(figure, **size)
    (remedy,) = refusal.value.remedies
    assert Drawn(figure, **size | remedy.options).least_points == 8


def test_few_labels_of_many_levels_stay_upright():
    levels = [f"B{at}" for at in range(45)]
    drawn = Drawn(finish(points(levels, x=alt.X("level:N", sort=None).axis(values=levels[::9]))), width_mm=85)
    labels = [text for text in drawn.groups("role-axis-label")[0] if "rotate" not in text.get("transform")]
    assert [label.text for label in labels] == levels[::9]


def test_without_a_width_a_figure_gets_what_it_needs():
    drawn = Drawn(finish(points([f"S{at}" for at in range(70)], x="level:N")))
    assert (drawn.width_mm, sum(text.startswith("S") for text in drawn.texts("role-axis-label"))) == (240, 70)


@pytest.mark.parametrize(("width", "columns"), [(50, 1), (85, 2), (180, 4)])
def test_panels_reflow(width, columns):
    drawn = Drawn(finish(points(list("abcd")).facet("level:N", columns=4)), width_mm=width, order=["c"])
    (cells,) = drawn.groups("cell")
    assert len({place(cell)[0] for cell in cells}) == columns
    assert (drawn.width_mm, drawn.least_points) == (width, 8)


def test_each_row_of_a_reflowed_profiler_has_its_axis():
    factors = ["interference", "wall thickness", "microrelief length"]
    figure = profiler(
        [labdb.fit(SAMPLES / "simulated/simulated_interference_fit.csv", "press-out force", factors)]
    )
    for width, rows in ((85, 2), (180, 1)):
        drawn = Drawn(figure, width_mm=width)
        assert sum("press-out force" in text for text in drawn.texts("role-axis-title")) == rows
        assert "Simulated data" in drawn.texts()


@pytest.mark.parametrize(
    ("mark", "kind", "look"), [("circle", "symbol", "d"), ("line", "line", "stroke-dasharray")]
)
def test_colours_get_shapes_or_dashes(mark, kind, look):
    drawn = Drawn(finish(points(list("abc"), mark, color="level:N")))
    assert len({each.get(look) for each in drawn.marks(kind)}) == 3
    assert drawn.texts("role-legend-label") == list("abc")


@pytest.mark.parametrize("count", range(2, 9))
def test_fills_differ_in_grey(count):
    greys = [Image.new("RGB", (1, 1), colour).convert("L").getpixel((0, 0)) for colour in fills(count)]
    assert len(greys) == count
    assert np.diff(greys).min() >= (45 if count <= 4 else 20)


def test_a_kept_layout_serves_the_file_and_the_page(means):
    kept = with_layout(means, PrintLayout(width_mm=90, order=("riveted",)))
    assert (Drawn(kept).width_mm, Drawn(kept, width_mm=120).texts("role-axis-label")[0]) == (90, "riveted")
    assert for_page(kept)["layer"][0]["layer"][0]["encoding"]["x"]["scale"]["domain"][0] == "riveted"
