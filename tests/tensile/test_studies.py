"""The sample welds in a database: columns, commands and pages."""

import json

import pytest
import vl_convert

from data_samples.simulations.dual_phase import MODULUS
from labdb.analyses import ANALYSES
from labdb.analyses.curve import figures as tensile_figures
from labdb.analyses.curve.analysis import curve
from labdb.analyses.hardening.analysis import hardening
from labdb.analyses.hardness import figures as hardness_figures
from labdb.analyses.hardness.analysis import hardness
from labdb.analyses.joint_efficiency.analysis import joint_efficiency
from labdb.core.resources import bundled_folder
from labdb.reporting.specs import self_contained

SIMULATED = bundled_folder("data_samples") / "simulated"
CODES = ["DP590-W1", "DP980-B1", "DP980-W1"]


@pytest.fixture
def welds(lab):
    lab.import_file(SIMULATED / "simulated_dual_phase.csv", study="welds")
    for code in CODES:
        lab.import_file(SIMULATED / "dual_phase" / f"{code}.csv", study="welds", kind="tensile")
    return lambda: lab.table("welds").set_index("specimen")


def button(app, label):
    return next(each for each in app.button if each.label == label)


def test_curves_become_columns_and_stages(welds, lab, cli):
    table = welds()
    assert list(table["modulus_gpa"]) == pytest.approx([MODULUS / 1000] * 3, rel=0.01)
    assert table["lower_yield_mpa"].dropna().to_dict() == pytest.approx({"DP590-W1": 360}, rel=0.03)
    stages = {
        each["name"]: each["rate"]["stages"] for each in cli("hardening", "welds", "--json").json["curves"]
    }
    assert [len(stages[code]) for code in CODES] == [1, 3, 1]
    assert [stage["to_mpa"] for stage in stages["DP980-B1"][:2]] == pytest.approx([120, 260], abs=12)
    for flags, code in ((["--specimen", "X9"], "no such specimen"), (["--area", 5], "sizes of a study")):
        assert json.loads(cli("hardening", "welds", *flags, "--json").out)["code"] == code
    filtered = cli("hardening", "welds", "--where", "material=DP980", "--json").json["curves"]
    assert [each["name"] for each in filtered] == CODES[1:]
    assert "leave out the options" in cli("hardening", "welds", "--decimal", ",").err
    lab.edit_study("welds", origin="simulated")
    checks = cli("hardening", "welds", "--specimen", "DP980-B1", "--json").json["checks"]
    assert [check["name"] for check in checks if check["status"] == "warn"] == ["simulated data"]

    lab.correct("welds", "DP980-B1", "width_mm", 25, reason="Misread")
    assert welds().loc["DP980-B1", "modulus_gpa"] == pytest.approx(table.loc["DP980-B1", "modulus_gpa"] / 2)


def test_hardening_tells_what_reading_its_files_passed_over(tmp_path):
    (tmp_path / "W1.csv").write_bytes((SIMULATED / "dual_phase" / "DP590-W1.csv").read_bytes())
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4\n")
    found = hardening(sorted(tmp_path.glob("*.*")), area=12.5)
    assert len(found.curves) == 1
    assert "reading the file" in [check.name for check in found.checks]


def test_hardening_of_files(cli):
    file = SIMULATED / "dual_phase" / "DP590-B1.csv"
    (found,) = cli("hardening", file, "--area", 12.5, "--json").json["curves"]
    assert [stage["to_mpa"] for stage in found["rate"]["stages"][:-1]] == pytest.approx([200], abs=12)
    assert "--area" in cli("hardening", file).out
    assert "not an encoding" in cli("hardening", file, "--encoding", "runes").err


def test_the_page_previews_and_saves_a_moved_range(welds, open_page):
    def modulus():
        return welds().loc["DP980-B1", "modulus_gpa"]

    found = modulus()
    app = open_page("evaluate.tensile", {"study": "welds", "test": "DP980-B1"})
    app.slider[1].set_value(480.0).run()
    assert "once it is saved" in app.warning[0].value
    assert modulus() == found
    button(app, "Save this range").click().run()
    assert modulus() < 0.9 * found
    assert not app.warning
    button(app, "Let labdb find the range again").click().run()
    assert (modulus(), list(app.warning), list(app.exception)) == (found, [], [])

    stages = open_page("evaluate.tensile", {"study": "welds", "view": "hardening"}).table[0].value
    assert list(stages["stage"]) == ["I", "I", "II", "III", "I"]
    app = open_page("evaluate.tensile", {"study": "welds", "view": "joint-efficiency"})
    assert len(app.table[0].value) == 2


def test_traverses_become_columns_and_a_page(lab, open_page):
    lab.import_file(SIMULATED / "simulated_weld_hardness.csv", study="hv")
    depths = lab.table("hv").groupby("material")["softening_depth_hv"].mean()
    assert depths.to_dict() == pytest.approx({"DP590": 13, "DP980": 75}, abs=5)
    app = open_page("evaluate.hardness", {"study": "hv"})
    assert (len(app.get("vega_lite_chart")), list(app.error)) == (1, [])
    app = open_page("evaluate.hardness", {"study": "hv", "view": "traverses-compared"})
    assert len(app.table[-1].value) == 4
    (test,) = lab.evaluate("hv", specimen="DP980-H1", settings={"base_hv": 330}).evaluations
    assert test.values["softening_depth_hv"].value == pytest.approx(
        330 - test.values["least_hardness_hv"].value
    )
    traverses = {each.name: each for each in hardness(lab.table("hv")).traverses}
    assert traverses["DP980-H1"].softening_depth == pytest.approx(test.values["softening_depth_hv"].value)


@pytest.mark.parametrize("where", ["position>=2", "position<=14"])
def test_a_range_of_positions_keeps_a_set_base_and_finds_any_other_afresh(lab, write, where):
    levels = [280] * 2 + [300] * 6 + [240] + [300] * 6 + [280] * 2
    rows = "".join(f"W1,{position},{level}\n" for position, level in enumerate(levels))
    path = write(f"specimen,position [mm],hardness [HV]\n{rows}")
    lab.import_file(path, "s")
    assert hardness("s", where=[where]).traverses[0].base == hardness(path, where=[where]).traverses[0].base
    lab.evaluate("s", settings={"base_hv": 330})
    assert hardness("s", where=[where]).traverses[0].base == 330


def test_a_view_keeps_the_traverses_of_two_studies_apart(lab, database_url, write):
    for study, level in (("a", 200), ("b", 300)):
        rows = "".join(f"W1,{position},{level}\n" for position in range(8))
        lab.import_file(write(f"specimen,position [mm],hardness [HV]\n{rows}"), study)
    assert {each.name: each.peak for each in hardness("lab.hardness").traverses} == {
        "a/W1": 200,
        "b/W1": 300,
    }


def test_figures_render_with_their_words():
    (found,) = curve(SIMULATED / "dual_phase" / "DP590-W1.csv", area=12.5).curves
    traverses = hardness(SIMULATED / "simulated_weld_hardness.csv").traverses
    joints = joint_efficiency(SIMULATED / "simulated_welds.csv")
    rates = hardening(SIMULATED / "dual_phase" / "DP590-W1.csv", area=12.5)
    for words, figure in {
        "ReH = ": tensile_figures.construction(found.evaluation),
        "Rm = ": tensile_figures.curve_with_marks(found.evaluation),
        "true, up to necking": tensile_figures.true_curve(found.evaluation),
        "hardening rate θ [MPa]": ANALYSES["hardening"].analysis.figures(rates)["Hardening rate"],
        "DP980 welded": ANALYSES["joint_efficiency"].analysis.figures(joints)["Joint efficiency"],
        "HV softer<": hardness_figures.profile_figure(traverses[-1]),
        "DP590-H2": hardness_figures.overlaid_profiles(traverses),
    }.items():
        assert words in vl_convert.vegalite_to_svg(self_contained(figure))


def test_a_study_shows_nothing_that_labdb_refused(lab, write):
    def pulled(name, scale=1, header=""):
        rows = (f"{n / 20},{scale * min(100 * n, 3000 + 5 * n)}" for n in range(200))
        sizes = "Width,10,mm\nThickness,1,mm\nGauge length,50,mm\nYoung's modulus,10.1,GPa\n"
        return write("\n".join([f"{header}{sizes}", "crosshead [mm],force [N]", *rows]), f"{name}.csv")

    files = [pulled("A"), pulled("B", -1), pulled("C", 2, header="Test type,flexure\n")]
    warnings = " ".join(map(str, lab.import_file(files, "s", kind="tensile").warnings))
    found = lab.sql("SELECT * FROM lab.tensile ORDER BY specimen").fillna(0)
    assert (found["modulus_gpa"].tolist(), found["machine_modulus_gpa"][0]) == ([0, 0, 0], 10.1)
    assert found["tensile_strength_mpa"].tolist() == [399.5, 0, 0]
    assert warnings.count("This is no tensile test.") == 2
