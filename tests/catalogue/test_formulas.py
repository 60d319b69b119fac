"""A file, its DataFrames and its study have the same derived columns. Expected values are worked out by hand."""

import math

import pandas as pd
import pytest

import labdb
from labdb.analyses.common.sources import load_table
from labdb.catalogue.formulas import DISAGREEMENTS

NONE = math.nan
JOINTS = """
    specimen,series,joint,width [mm],overlap [cm],failure load [kN],shear strength [GPa]
    A1,a,bonded,25,1,5,0.0201
    A2,a,bonded,25,1,5.5,
    A3,a,bonded,25,1,6,0.024
    B1,b,hybrid,25,1,4,{}
    B2,b,hybrid,25,1,4.5,0.018
    B3,b,hybrid,,1,3,0.014
"""
CASES = {
    "stated in another unit": (
        JOINTS.format(0.03),
        {
            "shear_strength_mpa": [20, 22, 24, 16, 18, 14],
            "stated_shear_strength_mpa": [20.1, NONE, NONE, 30, NONE, NONE],
        },
    ),
    "bonded or not": (
        """
        próbka,połączenie,klej,nity,szerokość [mm],zakładka [mm],pole spoiny [mm2],siła niszcząca [N]
        1,klejone,,,25,10,200,5000
        2,nitowane,,2,25,10,,5000
        3,,,2,25,10,,5000
        4,,DP460,2,25,10,,5000
        5,,,,25,20,,5000
        """,
        {"shear_strength_mpa": [25, NONE, NONE, 20, 10]},
    ),
    "cross-sections": (
        """
        specimen,width [mm],thickness [mm],diameter [mm],cross-section [mm2],gauge length [mm],max load [kN]
        A,20,2,,,50,20
        B,,,10,,50,20
        C,20,2,,50,50,20
        """,
        {"tensile_strength_mpa": [500, 800 / math.pi, 400]},
    ),
    "loads of a cycle": (
        """
        specimen,min load [N],max load [kN],R,cycles to failure
        A,1000,10,,1000
        B,,8,-1,2000
        C,-4000,0,,3000
        """,
        {
            "load_amplitude_n": [4500, 8000, 2000],
            "load_range_n": [9000, 16000, 4000],
            "load_ratio": [0.1, -1, NONE],
        },
    ),
    "stresses of a cycle": (
        "specimen,stress amplitude [MPa],cycles to failure\nA,100,1000\nB,80,5000\n",
        {"stress_range_mpa": [200, 160]},
    ),
}


@pytest.fixture(params=["file", "read", "plain", "study", "view", "export"])
def source(request, write, tmp_path):
    """The text of a file, as each of the sources that an analysis takes."""

    def made(text):
        path = write(text)
        if request.param in ("file", "read", "plain"):
            return {"file": str, "read": labdb.read, "plain": pd.read_csv}[request.param](path)
        lab = request.getfixturevalue("lab")
        lab.import_file(path, "s")
        lab.export("s", tmp_path / "export.csv")
        view = "sql:SELECT * FROM study.s ORDER BY test_id"
        return {"study": "s", "view": view, "export": tmp_path / "export.csv"}[request.param]

    return made


def doubts(result):
    return [(check.name, check.serious) for check in result.checks if check.name in DISAGREEMENTS]


def warned(result):
    return {check.name for check in result.checks if check.status == "warn"}


@pytest.mark.parametrize("case", CASES)
def test_every_source_has_the_derived_columns(source, case):
    text, expected = CASES[case]
    table = load_table(source(text))
    for name, values in expected.items():
        assert table.numbers(table.require(name)).tolist() == pytest.approx(values, nan_ok=True), name


def test_a_stated_value_that_disagrees_is_a_serious_check_only_where_it_is_used(source):
    data = source(JOINTS.format(0.03))
    expected = [("stated shear strength", True)]
    result = labdb.describe(data, response="shear strength [MPa]", factors=["series"])
    assert doubts(result) == doubts(labdb.lap_shear(data)) == expected
    assert [group.mean for group in result.groups] == pytest.approx([22, 16])
    assert doubts(labdb.anova(data, "shear strength", ["series"])) == expected
    assert (
        doubts(labdb.describe(data, response="failure load", where={"shear strength [MPa] >": 15}))
        == expected
    )
    assert not doubts(labdb.anova(data, "failure load", ["series"]))
    assert not doubts(labdb.describe(data, response="shear strength", where={"series": "a"}))


def test_rounding_is_no_disagreement(source):
    assert not doubts(labdb.anova(source(JOINTS.format(0.0161)), "shear strength", ["series"]))


def test_a_strength_that_is_stated_for_a_joint_with_no_bond_is_told_of(source):
    data = source("specimen,joint,shear strength [MPa]\nA,bonded,20\nB,bonded,22\nC,riveted,9\n")
    result = labdb.describe(data, response="shear strength")
    assert ([group.n for group in result.groups], doubts(result)) == ([2], [("stated shear strength", True)])
    with pytest.raises(labdb.AnalysisError) as refusal:
        labdb.describe(data, response="shear strength", where={"joint": "riveted"})
    assert refusal.value.code == "stated shear strength"


def test_a_life_model_tells_of_a_load_ratio_that_disagrees(source):
    rows = [
        f"S{n},{load / 2},{load},0.1,{1e9 / load**3 * (1 + n / 9):.0f}"
        for n, load in enumerate([8, 10, 12] * 2)
    ]
    data = source("\n".join(["specimen,min load [kN],max load [kN],R,cycles", *rows]))
    assert doubts(labdb.fatigue(data)) == [("stated load ratio", True)]


def test_a_derived_column_that_is_not_used_changes_nothing(source):
    rows = [
        f"S{n},{load},{'0.1' if n else ''},{1000 * n + 50 * load}" for n, load in enumerate([8, 10, 12] * 8)
    ]
    data = source("\n".join(["specimen,max load [kN],R,cycles to failure", *rows]))
    result = labdb.describe(data, response="cycles", factors=["max load", "load ratio"], keep_blank=True)
    assert (sum(group.n for group in result.groups), warned(result) & {"rows used", "pooled conditions"}) == (
        24,
        set(),
    )
    trend = labdb.fit(
        data, response="cycles", factors=["max load"], model="linear", where={"load ratio": 0.1}
    )
    assert "pooled conditions" not in warned(trend)


@pytest.mark.parametrize("width", ["2 5x", "0"])
def test_a_faulty_size_stops_only_what_needs_the_strength(write, width):
    rows = [f"S{n},{'ab'[n % 2]},{25 if n else width},10,{5000 + n * n}" for n in range(12)]
    path = write("\n".join(["specimen,series,width [mm],overlap [mm],failure load [N]", *rows]))
    frame = labdb.read(path)
    for data in (path, frame):
        assert sum(group.n for group in labdb.describe(data, response="failure load").groups) == 12
        with pytest.raises(labdb.InputError) as refusal:
            labdb.describe(data, response="shear_strength_mpa")
        assert [(each.row, each.column) for each in refusal.value.problems] == [(2, "width [mm]")]
    frame["width [mm]"] = 20.0
    assert load_table(frame).frame["shear_strength_mpa"].iloc[0] == 25


@pytest.mark.parametrize("header", ["bonded area", "Shear strength"])
def test_nothing_is_derived_past_a_column_that_lacks_its_unit(write, header):
    frame = labdb.read(write(f"width [mm],overlap [mm],failure load [N],{header}\n25,10,5000,200\n"))
    assert list(frame.iloc[0]) == [25, 10, 5000, 200]


def test_every_cell_of_a_users_frame_can_be_changed(lab, write):
    path = write("specimen,width [mm],overlap [mm],failure load [N],n\nA,25,10,5000,1\nB,25,10,6000,2\n")
    lab.import_file(path, "s")
    lab.export("s", parquet := path.with_suffix(".parquet"))
    queried = lab.sql("SELECT * FROM study.s ORDER BY specimen")
    for frame in (labdb.read(path), labdb.read(parquet), lab.table("s"), queried):
        for name in frame:
            frame.loc[frame.index[0], name] = frame[name].iloc[1]
        assert frame["shear_strength_mpa"].tolist() == [24, 24]


def test_a_frame_from_the_database_keeps_what_was_derived_there(lab, write):
    lab.import_file(write(CASES["bonded or not"][0]), "s")
    names = ["failure_load_n", "width_mm", "overlap_mm", "shear_strength_mpa"]
    for frame in (lab.table("s")[names], lab.sql(f"SELECT {', '.join(names)} FROM study.s ORDER BY test_id")):
        pd.testing.assert_frame_equal(load_table(frame).frame, frame)


def test_a_formula_is_applied_only_to_its_own_kind_in_an_export(lab, write, tmp_path):
    lab.import_file(
        write("specimen,width [mm],thickness [mm],gauge length [mm],Fm [kN]\nT,20,2,50,20\n"), "s"
    )
    lives = "specimen,width [mm],thickness [mm],min load [kN],max load [kN],cycles\nF,20,2,1,10,900\n"
    lab.import_file(write(lives, "lives.csv"), "s")
    lab.export("s", tmp_path / "both.csv")
    table = load_table(tmp_path / "both.csv")
    found = [table.numbers(table.require(name)).tolist() for name in ("tensile_strength_mpa", "load_ratio")]
    assert found == [pytest.approx([500, NONE], nan_ok=True), pytest.approx([NONE, 0.1], nan_ok=True)]


def test_a_saved_analysis_goes_out_of_date_when_the_stated_value_is_corrected(lab, write):
    lab.import_file(write(JOINTS.format(0.03)), "s")
    lab.save_analysis("s", "strengths", "anova", response="shear strength", factors=["series"])
    assert not lab.analysis("s", "strengths").changes
    lab.correct("s", "B1", "shear strength [MPa]", 16, reason="Mistyped")
    assert lab.analysis("s", "strengths").changes.structure
