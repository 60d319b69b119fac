"""Several studies as the source of one analysis."""

import pytest

import labdb

JOINTS = "specimen,adhesive,panel,lot,failure load [N]\n"


def check(result, name):
    return next((each for each in result.checks if each.name == name), None)


@pytest.fixture
def two(lab, write):
    """Codes, panels and lots are the same in both. The second study lies 10 N higher, and Y is 20 N above X."""
    for name, shift in (("a", 0), ("b", 10)):
        rows = (
            f"S{n},{'XY'[n % 2]},{1 + n // 4},L7,{100 + shift + 20 * (n % 2) + (-1, 1)[n // 2 % 2]}\n"
            for n in range(8)
        )
        lab.import_file(write(JOINTS + "".join(rows), f"{name}.csv"), name)


def test_the_study_is_a_factor_or_a_block(two, cli):
    # By hand: 16 residuals of 1 N on 13 df, and sums of squares of 16 × 10² for the adhesive and 16 × 5² for the study.
    blocked = cli(
        "anova", "a+b", "--response", "failure load", "--factor", "adhesive", "--block", "study", "--json"
    )
    assert max(term["f"] or 0 for term in blocked.json["terms"]) == pytest.approx(1600 / (16 / 13))
    result = labdb.describe(["a", "b"], response="failure load", factors=["study"], where={"adhesive": "X"})
    assert [(group.n, group.mean) for group in result.groups] == [(4, 100), (4, 110)]


@pytest.mark.parametrize("source", ["a+b", "lab.lap_shear", "find:adhesive=X"])
def test_pooling_them_unasked_is_a_serious_warning(two, source):
    result = labdb.describe(source, response="failure load", where={"adhesive": "X"})
    assert result.groups[0].n == 8
    serious = [each for each in result.checks if each.serious]
    assert any("study" in each.message for each in serious)
    assert not any("readings" in each.message or "same specimen" in each.message for each in serious)


def test_codes_and_panels_are_a_studys_own_but_a_lot_is_not(lab, two):
    table = lab.table("a+b")
    assert table["specimen"].is_unique
    assert sorted(set(table["panel"])) == ["a/1", "a/2", "b/1", "b/2"]
    assert set(table["lot"]) == {"L7"}
    result = labdb.describe(
        table, response="failure load", factors=["study", "adhesive"], average_repeats=True
    )
    assert [group.n for group in result.groups] == [4] * 4


def test_one_simulated_study_marks_the_result(lab, two):
    assert not check(labdb.describe("a+b", response="failure load"), "simulated data")
    lab.edit_study("b", origin="simulated")
    assert check(labdb.describe("a+b", response="failure load"), "simulated data")


def test_released_units_are_converted_and_no_row_is_lost(lab, three_units):
    for source in ("one+two+three", "lab.lap_shear", "find:code=S", lab.sql("SELECT * FROM lab.tests")):
        result = labdb.describe(
            source, response="failure load", factors=["study"], where=["ageing_time_weeks=2"]
        )
        assert [(group.n, group.mean) for group in result.groups] == [(2, 81), (2, 101), (2, 91)]
    result = labdb.describe("three+two+one", response="failure load", factors=["ageing time"])
    assert [group.n for group in result.groups] == [6, 6]
    assert check(result, "converted units").message == (
        "The ageing time of two is converted from d to h. The ageing time of three is converted from weeks to h."
    )


def test_formula_columns_are_converted_too(lab, write):
    for name, unit in (("a", "N/mm"), ("b", "N/m")):
        lab.import_file(write("specimen,width [mm],failure load [N]\nA,25,500\n"), name)
        lab.add_column(name, f"load per width [{unit}]", "failure_load_n / width_mm")
    assert lab.table("a+b").filter(like="per_width").to_dict("list") == {"load_per_width_n_mm": [20, 20]}


def test_a_study_whose_unit_does_not_convert_is_named(released_study):
    released_study("one", "h", [0, 0, 336, 336], [100, 102, 80, 82])
    released_study("two", "months", [0, 0, 1, 1], [110, 112, 90, 92])
    for settings in ({"factors": ["ageing_time_h"]}, {"where": ["ageing_time_h=336"]}):
        result = labdb.describe("one+two", response="failure load", **settings)
        assert check(result, "studies left out").serious
        assert (
            "There is no 'ageing time [h]' in two. 'ageing time [months]' cannot be converted"
            in result.verdict
        )


def test_many_studies_and_studies_that_are_one_with_a_factor_are_told_of(lab, write):
    for n in range(9):
        lab.import_file(
            write(f"specimen,adhesive,failure load [N]\nA,E{n},{100 + n}\nB,E{n},103.5\n"), f"s{n}"
        )
    assert check(labdb.describe("find:code=A", response="failure load"), "pooled conditions").serious
    assert check(
        labdb.describe("s0+s1", response="failure load", factors=["adhesive"]), "one study for each group"
    )


def test_columns_of_unlike_types_and_modes_that_one_study_lacks(lab, write):
    lab.import_file(write("specimen,primer,failure load [N],failure mode\nA,1,5,CF\nB,2.5,6,\n"), "a")
    lab.import_file(write("specimen,primer,failure load [N],failure mode\nA,none,5,AF\n"), "b")
    table = lab.table(["a", "b"])
    assert table["primer"].tolist() == ["1", "2.5", "none"]
    assert table["af_share_percent"].fillna(-1).tolist() == [0, -1, 100]


def test_what_cannot_be_done_is_refused(lab, two, cli, write):
    lab.import_file(write("series,n,mean failure load [N],sd failure load [N]\nplain,5,4000,300\n"), "paper")
    lab.edit_study("b", title="Al+CFRP")
    assert len(lab.table("Al+CFRP")) == len(lab.table("a+a")) == 8
    for source, code in (
        ("a+paper", "unlike studies"),
        ("a+c", "no such study"),
        (["a", "b.csv"], "not a study"),
    ):
        with pytest.raises(labdb.InputError) as refusal:
            labdb.describe(source, response="failure load")
        assert refusal.value.code == code
    assert "name of one study" in cli("describe", "a+b", "--response", "failure load", "--save", "x").err


@pytest.mark.parametrize("page", ["describe", "anova.page", "basis", "evaluate.lap_shear"])
def test_a_page_takes_further_studies(two, open_page, page):
    app = open_page(page, {"study": "a", "with": "b", "factor": ["study", "adhesive"]})
    assert not app.error
    assert not app.warning
    assert "a+b" in app.code[-1].value
    assert "--factor study" in app.code[-1].value


def test_curves_with_one_code_stay_apart(lab, write, open_page):
    for name, peak in (("a", 4), ("b", 6)):
        ramp = "".join(f"{n / 100},{peak * n / 40 if n <= 40 else 0}\n" for n in range(44))
        lab.import_file(write(f"displacement [mm],force [kN]\n{ramp}", "C1.csv"), name, kind="lap_shear")
    app = open_page("evaluate.lap_shear", {"study": "a", "with": "b", "view": "one-curve"})
    assert app.selectbox(key="address test").options == ["a/C1", "b/C1"]


def test_formulas_of_one_title_that_differ_are_a_serious_warning(lab, two):
    for study, index, same in (("a", "* 2", "failure load*3"), ("b", "/ 2", "failure_load_n * 3")):
        lab.add_column(study, "index", f"failure load {index}")
        lab.add_column(study, "twice", "index * 2")
        lab.add_column(study, "same", same)
    index, twice, same = (
        check(labdb.describe("a+b", response=name, factors=["study"]), "different formulas")
        for name in ("index", "twice", "same")
    )
    assert index.message.endswith("failure_load_n * 2 in a and failure_load_n / 2 in b.")
    assert index.serious
    assert twice.serious
    assert same is None


def test_other_spellings_are_named_by_a_search_and_an_analysis(lab, write, cli, open_page):
    for name, adhesive in (("a", "DP460"), ("b", "3M DP-460"), ("c", "DP490")):
        rows = "".join(f"S{n},{adhesive},,,{100 + n}\n" for n in range(3))
        lab.import_file(write(JOINTS + rows, f"{name}.csv"), name)
    missed = "left out: '3M DP-460'."
    for source in ("find:adhesive=DP460", "find:dp460", 'find:adhesive="DP460"'):
        assert missed in check(labdb.describe(source, response="failure load"), "other spellings").message
    assert check(labdb.describe("find:adhesive=460", response="failure load"), "other spellings") is None
    assert missed in cli("find", "--adhesive", "DP460").err
    assert "3M DP" in open_page("studies.search", {"adhesive": "DP460"}).warning[0].value
    filtered = labdb.describe("a+b+c", response="failure load", where={"adhesive": "DP460"})
    assert check(filtered, "other spellings").message.endswith("'DP460' and '3M DP-460'.")
    assert (
        check(labdb.describe("a+c", response="failure load", factors=["adhesive"]), "other spellings") is None
    )


def test_pooled_studies_with_unlike_groups_can_be_set_apart(lab, two, write):
    lab.import_file(write(JOINTS + "T1,Z,1,L7,150\nT2,Z,1,L7,153\n", "more.csv"), "b")
    result = labdb.anova("a+b", response="failure load", factors=["adhesive"])
    offered = [dict(remedy.options) for each in result.checks if each.serious for remedy in each.remedies]
    assert {"blocks": ["study"]} in offered


def test_the_study_is_offered_as_a_block_however_many_conditions_are_pooled(lab, write):
    for study in ("one", "two"):
        rows = "".join(
            f"S{n},{'ab'[n % 2]},{'xy'[n // 2 % 2]},{'pq'[n // 4 % 2]},{100 + n**2 % 7}\n" for n in range(16)
        )
        lab.import_file(
            write(f"specimen,series,adhesive,material,failure load [N]\n{rows}", f"{study}.csv"), study
        )
    result = labdb.anova(["one", "two"], "failure load", ["series"])
    (pooled,) = (check for check in result.checks if check.name == "pooled conditions")
    assert pooled.remedies[0].options == {"blocks": ["study"]}
