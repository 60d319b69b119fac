"""Letters of significance, curves, saving and the page: all that needs a study."""

from urllib.parse import parse_qsl

import pytest

import labdb
from dashboards.saved import page_address
from labdb.workflows.saved import keeping

BOTH = {"x": "coating", "colour": "series", "y": "failure load [kN]", "style": "bar"}


def save_anova(lab, name, factors, **options):
    lab.save_analysis("joints", name, "anova", response="failure load", factors=factors, **options)


def letters(result):
    return {" ".join(group.levels.values()): group.letters for group in result.groups}


def test_letters_are_within_an_interaction_and_go_out_of_date_with_their_anova(joints, database):
    save_anova(joints, "Both", ["series", "coating"])
    result = labdb.plot("joints", **BOTH, letters="Both")
    assert letters(result) == {
        "with a": "a",
        "with b": "b",
        "with c": "c",
        "without a": "b",
        "without b": "b",
        "without c": "a",
    }
    assert "Letters compare series within each coating" in result.notes
    joints.save_analysis("joints", "Figure 1", "plot", **BOTH, letters="Both", width_mm=85)
    (spec,) = keeping.figures(database, "joints", "Figure 1").values()
    assert spec["usermeta"]["layout"] == {"width_mm": 85}
    assert not keeping.find(database, "joints", "Figure 1").out_of_date

    joints.edit("joints", where={"specimen": "ano0"}, values={"failure load [N]": 1001}, reason="Misread")
    assert keeping.find(database, "joints", "Figure 1").out_of_date
    with pytest.raises(labdb.AnalysisError) as refusal:
        labdb.plot("joints", **BOTH, letters="Both")
    assert refusal.value.code == "out of date"


def test_letters_are_only_for_the_rows_groups_and_result_of_their_anova(joints):
    only = {"coating": "without"}
    save_anova(joints, "Bare", ["series"], where=only)
    bare = {"x": "series", "y": "failure load", "letters": "Bare"}
    assert letters(labdb.plot("joints", **bare, where=only)) == {"a": "b", "b": "b", "c": "a"}
    joints.add_column("joints", "twice [N]", "2 * failure_load_n")
    for changes, code in (
        ({}, "other rows"),
        ({"where": {"coating": "with"}}, "other rows"),
        ({"where": only | {"series": ["a", "b"]}}, "other rows"),
        ({"colour": "coating"}, "other factors"),
        ({"where": only, "y": "twice"}, "other response"),
    ):
        with pytest.raises(labdb.AnalysisError) as refusal:
            labdb.plot("joints", **bare | changes)
        assert refusal.value.code == code


def test_without_an_interaction_letters_are_of_the_averages(joints):
    only = {"where": {"series": ["a", "b"], "failure load>": 1000}}
    save_anova(joints, "Additive", ["series", "coating"], max_order=1, **only)
    result = labdb.plot(
        "joints", "series", "failure load", colour="coating", style="line", letters="Additive", **only
    )
    assert letters(result) == {"a with": "a", "a without": "b", "b with": "a", "b without": "b"}
    assert "averaged letters" in [check.name for check in result.checks]
    assert b"Letters compare coating, averaged over series" in result.to_bytes("svg")


def test_a_saved_plot_opens_on_its_page_as_it_was(joints, database, open_page):
    options = {
        "x": "series",
        "y": "failure load [kN]",
        "style": "box",
        "order": ["c"],
        "relabel": {"a": "A=1"},
    }
    joints.save_analysis("joints", "Figure", "plot", **options, y_max=4)
    saved = keeping.find(database, "joints", "Figure")
    page = open_page("plot", page_address(saved))
    assert saved.command in [each.value for each in page.code]
    assert page.get("vega_lite_chart")


def test_curves_in_unlike_units_are_averaged_by_series(lab, write):
    for name, unit, slope in (("A1", "N", 100), ("A2", "kN", 0.3)):
        rows = "".join(f"{step / 10},{slope * step / 10:g}\n" for step in range(41))
        lab.import_file(
            write(f"travel [mm],force [{unit}]\n{rows}", f"{name}.csv"), study="s", kind="lap_shear"
        )
    result = labdb.plot("s", style="curves")
    (curve,) = result.mean_curves
    assert (curve.n, curve.x[-1], result.y_title) == (2, 4, "force [N]")
    assert curve.mean == pytest.approx(200 * curve.x)
    assert b"up to the first break; n = 2" in result.to_bytes("svg")


def test_a_studys_first_look_leads_to_the_same_plot(joints, open_page):
    page = open_page("studies.study", {"study": "joints", "x": "coating"})
    (link,) = (each.proto for each in page.get("page_link") if each.proto.label.startswith("Add means"))
    assert "y=failure_load_n&x=coating" in link.query_string


def test_a_first_look_along_numbers_leads_to_means(lab, write, open_page):
    rows = "".join(f"S{at},{10 + 10 * (at % 2)},{100 + at}\n" for at in range(6))
    lab.import_file(write(f"specimen,overlap [mm],failure load [N]\n{rows}"), study="s")
    page = open_page("studies.study", {"study": "s", "x": "overlap_mm"})
    (link,) = (each.proto for each in page.get("page_link") if each.proto.label.startswith("Add means"))
    assert "Mean ± SD" in open_page("plot", dict(parse_qsl(link.query_string))).info[0].value


def test_stress_is_force_over_each_specimen_s_section_and_goes_out_of_date_with_it(lab, database, write):
    lab.import_file(write("specimen,kind,cross-section [mm2]\nT1,tensile,10\nT2,tensile,20\n"), study="s")
    for name, slope in (("T1", 1), ("T2", 4)):
        rows = "".join(f"{step / 10},{slope * step / 10:g}\n" for step in range(41))
        lab.import_file(write(f"strain [%],force [kN]\n{rows}", f"{name}.csv"), study="s", kind="tensile")
    options = {"style": "curves", "x": "strain", "y": "stress"}
    (curve,) = labdb.plot("s", **options).mean_curves
    assert (curve.x[-1], curve.mean[-1]) == pytest.approx((4, (4000 / 10 + 16000 / 20) / 2))
    lab.save_analysis("s", "Curves", "plot", **options)
    assert not keeping.find(database, "s", "Curves").out_of_date
    lab.edit("s", where={"specimen": "T2"}, values={"cross_section_mm2": 21}, reason="Measured again")
    assert keeping.find(database, "s", "Curves").out_of_date
