"""What a report says."""

from hashlib import sha256

import pandas as pd
from PIL import Image

import labdb
from labdb.reporting.documents.content import Drawing, Grid, Photos, Signatures
from labdb.reporting.documents.grids import cells, grids, rounded
from labdb.workflows.reports import records


def test_conditions_statistics_and_sources(read, joints):
    report = read("joints")
    assert (report.facts["material"], report.facts["width [mm]"]) == ("2024-T4", "25")
    assert labdb.__version__ in report.text
    assert [row["overlap [mm]"] for row in report.table("The groups")] == ["10", "20"]
    assert [list(row.values()) for row in report.table("Statistics")][:2] == [
        ["failure load [N]", "żółć", "3", "11000", "1000", "9.1", "10000", "12000"],
        ["", "клей", "3", "22000", "2000", "9.1", "20000", "24000"],
    ]
    assert "material" not in report.table("Single results")[0]
    assert report.table("Source files")[0]["SHA-256"] == sha256(joints.read_bytes()).hexdigest()


def test_the_shares_of_a_failure_mode_are_no_conditions(read, lab, write):
    rows = "A,900,70% CF / 30% AF\nB,950,70% CF / 30% AF\n"
    lab.import_file(write("specimen,failure load [N],failure mode\n" + rows), "s")
    assert [name for name in read("s").facts if "share" in name] == []


def test_an_exclusion_leaves_the_statistics_and_outdates_an_analysis(read, lab, joints):
    lab.save_analysis("joints", "Series", "anova", response="failure load", factors="series")
    lab.exclude("joints", "A3", reason="Slipped in the grips")
    report = read("joints")
    assert report.table("Statistics")[0]["mean"] == "10500"
    [excluded] = report.table("Excluded tests")
    assert (excluded["specimen"], excluded["reason"]) == ("A3", "Slipped in the grips")
    assert [(row["old"], row["new"]) for row in report.table("Changes")] == [("valid", "excluded")]
    assert "Series" not in report.body
    assert "out of date since the data changed: 'Series'" in report.text
    assert "'Series' is left out, as it is out of date" in report.document.warnings[0]
    asked = read("joints", analyses=["Series"])
    assert "Series (out of date)" in asked.text
    assert lab.analysis("joints", "Series").finding in asked.text
    assert "gives no finding" in asked.first_page
    assert lab.analysis("joints", "Series").finding not in asked.first_page
    assert any("Results and means" in each.caption for each in asked.of(Drawing))


def test_an_outsider_gets_words_for_names_and_codes_and_lines_to_sign(read, lab, joints):
    lab.correct("joints", "A1", "failure mode", "70% CF / 30% AF", reason="Seen")
    lab.correct("joints", "A2", "notes", "Void at the edge", reason="Seen")
    lab.edit_study("joints", title="Joints", description="For a customer")
    lab.save_analysis("joints", "Overlap", "anova", response="failure_load_n", factors="overlap_mm")
    report = read("joints", notes=True)
    assert report.table("ANOVA of failure load [N]")[0]["Term"] == "overlap [mm]"
    assert "--factor overlap_mm" in report.text
    terms = {row["term"]: row["meaning"] for row in report.table("Terms")}
    assert (terms["AF"], "SCF" in terms) == ("Adhesion failure", False)
    assert report.table("Notes") == [{"specimen": "A2", "notes": "Void at the edge"}]
    assert [row["what"] for row in report.table("Changes")] == ["notes", "failure mode"]
    assert report.of(Signatures)


def test_photos_are_shown_with_their_tests_and_hashes(read, lab, joints, tmp_path):
    Image.new("RGB", (30, 20)).save(path := tmp_path / "face.png")
    lab.attach_photo("joints", "A3", path, caption="Grip marks")
    lab.exclude("joints", "A3", reason="Slipped")
    report = read("joints")
    [(caption, _)] = report.of(Photos)[0].pictures
    assert caption == "A3, lap shear test, excluded (face.png). Grip marks"
    assert report.table("Source files")[1]["SHA-256"] == sha256(path.read_bytes()).hexdigest()


def test_a_cut_report_says_so_first_and_counts_every_exclusion(read, lab, write):
    rows = "".join(
        f"S{at},{10 + at},{4000 + at},{'valid,' if at > 4 else 'excluded,Slipped'}\n" for at in range(40)
    )
    lab.import_file(write(f"specimen,lot,failure load [N],status,exclusion reason\n{rows}"), "many")
    report = read("many", max_rows=3)
    assert "Long tables are cut" in report.first_page
    assert report.facts["lot"] == "35 different ones"
    assert report.table("Statistics")[0]["mean"] == "4022"
    assert report.table("Reasons") == [{"reason": "Slipped", "tests": "5"}]
    assert "Spread of failure load" in report.of(Drawing)[0].caption


def test_a_change_while_the_report_is_made_is_not_in_it(read, lab, joints, monkeypatch):
    lab.save_analysis("joints", "Series", "anova", response="failure load", factors="series")
    corrections_in = records.corrections_in

    def meanwhile(changes, tests):
        lab.delete_analysis("joints", "Series")
        return corrections_in(changes, tests)

    monkeypatch.setattr(records, "corrections_in", meanwhile)
    assert any("Results and means" in each.caption for each in read("joints").of(Drawing))


def test_neither_run_outs_nor_load_levels_are_averaged(read, lab, write):
    lives = """
        specimen,series,max load [kN],cycles,runout
        1,a,9,1000,no
        2,a,9,3000,no
        3,a,5,400000,no
        4,a,5,1000000,yes
        """
    lab.import_file(write(lives), "lives")
    shown = ("max load [N]", "failures", "run-outs", "mean", "max")
    assert [[row[name] for name in shown] for row in read("lives").table("Statistics")] == [
        ["5000", "1", "1", "–", "400000"],
        ["9000", "2", "0", "2000", "3000"],
    ]


def test_summaries_stand_as_they_were_given(read, lab, write):
    lab.import_file(
        write("series,n,mean failure load [N],sd failure load [N]\na,7,4790.5,637\nb,,3293,\n"), "paper"
    )
    assert [list(row.values()) for row in read("paper").table("by series")] == [
        ["a", "7", "4790.5", "637"],
        ["b", "–", "3293.0", "–"],
    ]


def test_curves_are_drawn_and_a_disagreement_is_flagged(read, lab, write):
    points = "".join(f"{step / 100},{20 * step if step <= 100 else 0}\n" for step in range(110))
    lab.import_file(write(f"travel [mm],force [N]\n{points}", "L1.csv"), "curves", kind="lap_shear")
    lab.correct("curves", "L1", "failure load", 3000, reason="From the paper log")
    report = read("curves")
    assert any("3000 N, but labdb derives 2000 N" in row["remark"] for row in report.table("disagreements"))
    assert any("Curves" in each.caption for each in report.of(Drawing))


def test_a_moved_specimen_brings_its_source_file(read, lab, joints):
    lab.move_specimens("joints", ["A1"], to="other", reason="Another order")
    assert [row["file"] for row in read("other").table("Source files")] == [joints.name]


def test_a_plan_has_a_report_before_any_result(read, lab, write):
    lab.import_file(
        write("specimen,status,overlap [mm]\nP1,planned,10\nP2,planned,20\n"), "plan", kind="lap_shear"
    )
    report = read("plan")
    assert "no valid results" in report.text
    assert [row["overlap [mm]"] for row in report.table("Planned tests")] == ["10", "20"]


def test_a_large_table_is_split_and_says_what_is_cut():
    frame = pd.DataFrame({f"column {number}": range(1000) for number in range(70)})
    blocks = grids("Large", frame, most_rows=5)
    parts = [block for block in blocks if isinstance(block, Grid)]
    assert {part.columns[0].heading for part in parts} == {"column 0"}
    assert [each.heading for part in parts for each in part.columns[1:]] == list(frame.columns[1:60])
    assert max(len(part.columns) for part in parts) < 15
    assert parts[0].cut == "the first 5 of 1000 rows and the first 60 of 70 columns"


def test_a_table_wraps_its_words_before_it_is_split():
    [grid] = grids("Wordy", pd.DataFrame({name: ["77989 to 100146 or so"] for name in "abcdefg"}))
    assert len(grid.columns) == 7


def test_a_page_ends_neither_near_a_tables_ends_nor_within_a_quantity():
    def runs(first, second="1"):
        [grid] = grids("Rows", pd.DataFrame({"name": first, "value": second}))
        return grid.runs

    assert runs(["a"] * 12) == [12]
    assert runs(["a"] * 16) == [3, *[1] * 10, 3]
    assert runs(["a", "", "", ""] * 5) == [4] * 5
    assert max(runs(["a"] * 12, "long " * 100)) < 3  # Together they would run off the page.


def test_a_half_is_rounded_to_the_even_digit():
    assert cells(rounded(pd.Series([7.9925, 10.3725, 12.8775, 3.6575]))) == [
        "7.992",
        "10.372",
        "12.878",
        "3.658",
    ]


def test_numbers_line_up_and_small_ones_keep_their_digits():
    assert cells(pd.Series([16100.0, 5.25, None])) == ["16100.00", "5.25", "–"]
    assert cells(pd.Series([1 / 300, 1.0])) == ["0.003333", "1.000000"]
    assert cells(pd.Series([2e-9, 1.0])) == ["2e-09", "1"]


def test_a_long_narrow_table_stands_beside_itself_and_loses_no_row():
    [grid] = grids("Long", pd.DataFrame({"specimen": range(101), "bore": range(1000, 1101)}))
    pairs = [row[at : at + 2] for at in range(0, len(grid.columns), 3) for row in grid.rows]
    assert len(grid.rows) < 51
    assert [pair for pair in pairs if any(pair)] == [(str(each), str(1000 + each)) for each in range(101)]


def test_mixed_failure_modes_are_given_as_mean_shares_and_a_label_splits_no_series(read, lab, write):
    rows = "A1,a,left,10,CF\nA2,a,right,11,60% CF / 40% AF\nB1,b,left,20,AF\nB2,b,right,22,10% CF / 90% AF\n"
    lab.import_file(write(f"specimen,series,cavity side,failure load [N],failure mode\n{rows}"), "s")
    report = read("s")
    assert [(row["series"], row["n"], row["CF share [%]"]) for row in report.table("Mean shares")] == [
        ("a", "2", "80"),
        ("b", "2", "5"),
    ]
    assert [row["mean"] for row in report.table("Statistics")] == ["10.50", "21.00"]


def test_a_condition_that_only_repeats_the_axis_gets_no_colours(read, lab, write):
    cells = [("none", 0), ("wet", 500), ("wet", 1000)] * 2
    rows = "".join(f"S{at},{medium},{hours},{90 + at}\n" for at, (medium, hours) in enumerate(cells))
    lab.import_file(write(f"specimen,ageing,ageing time [h],failure load [N]\n{rows}"), "s")
    report = read("s", factors=["ageing", "ageing time"])
    assert report.of(Drawing)[0].caption.endswith("failure load, by ageing time")


def test_values_that_few_tests_have_get_a_table_of_those_tests(read, lab, write):
    rows = "".join(f"S{at},{100 + at},,\n" for at in range(1, 8))
    header = "specimen,failure load [N],stiffness [N/mm],energy to break [J]"
    lab.import_file(write(f"{header}\nS0,100,900,2\n{rows}"), "s")
    report = read("s")
    assert list(report.table("Single results")[0]) == ["specimen", "failure load [N]"]
    assert [row["specimen"] for row in report.table("Further results")] == ["S0"]
