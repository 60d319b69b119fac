"""Forms and lab books that were filled in by hand. Each question gets its first answer. All numbers are invented."""

import pandas as pd
import pytest

from tests.importing.test_layouts import imported
from tests.readers.saving import xlsx
from tests.readers.test_hand_kept_sheets import read

N = None
STOPPED = [81200, 2000140, 350300, 2000007, 912000, 2000391, 140500]


def lives(cells):
    rows = (f"A{at},{200 + at},{cell}" for at, cell in enumerate(cells))
    return "\n".join(["specimen,stress amplitude [MPa],cycles", *rows, ""])


@pytest.mark.parametrize("last", [140500, 2650000, "12o00"])
def test_tests_that_ran_a_little_past_their_limit_are_asked_about(lab, write, last):
    table, asked = imported(lab, write(lives([*STOPPED, 2000055, last])))
    assert table["runout"].iloc[:8].tolist() == [False, True] * 4
    assert table["runout"].sum() == 4
    assert asked[0] == "layout stopped"


def test_lives_that_are_merely_near_one_another_ask_nothing(lab, write):
    table, asked = imported(lab, write(lives([81200, 2031000, 350300, 2012000, 912000])))
    assert (table["runout"].any(), asked) == (False, [])


def test_a_target_in_the_row_of_units_is_no_life(lab, write):
    text = "specimen,Fm,Sa,N,f\nNo.,[N],[MPa],2000000,[Hz]\n1,600,410,81200,15\n2,610,380,350300,15\n"
    table, asked = imported(lab, write(text))
    assert (table["cycles"].tolist(), asked) == ([81200, 350300], [])
    assert table["stress_amplitude_mpa"].tolist() == [410, 380]
    # In a fatigue test, Fm is the mean load.
    assert table["max_load_n"].isna().all()


@pytest.mark.parametrize("cell", ["{} ± 3", "{}"])
def test_symbols_under_the_header_are_no_test(cell):
    rows = [
        [name, cell.format(energy), cell.format(energy + 9), "no"]
        for name, energy in [("brass", 12), ("steel", 49)]
    ]
    header = [
        ["alloy", "energy [J]", "work [J]", "broke"],
        [N, cell.format("E").replace("3", "u"), "W", "(yes or no)"],
    ]
    (table,) = read([*header, *rows])
    assert (table["alloy"], table["energy [J]"]) == (["brass", "steel"], ["12", "49"])


def test_a_table_with_uncertainties_is_not_stored_again_from_its_workings():
    shown = [["alloy", "energy [J]"], ["brass", "12 ± 3"], ["steel", "49 ± 3"]]
    workings = [["alloy", "energy [J]", "u"], ["brass", 12, 3], ["steel", 49, 3]]
    assert [each["energy [J]"] for each in read({"Table": shown, "Calculations": workings})] == [["12", "49"]]


def test_points_for_a_chart_under_the_table_are_no_tests():
    tests = [
        ["steel", "before", "after"],
        ["1045 quenched", 53, 55],
        ["1045 aged", 51, 12],
        ["1018 rolled", 49, 9],
    ]
    (table,) = read([*tests, [], [N, 30, 55], [N, 60, 12]])
    assert table["after"] == ["55", "12", "9"]


@pytest.mark.parametrize("cell", ["[kN]", "kN", "failure load [kN]"])
def test_a_unit_part_of_the_way_down_holds_for_the_rows_under_it(lab, write, cell):
    text = f"specimen,failure load [N]\nA1,4100\nA2,4300\nA3,4200\n,{cell}\nB1,5.1\nB2,5.4\n"
    table, asked = imported(lab, write(text))
    assert table["failure_load_n"].tolist() == pytest.approx([4100, 4300, 4200, 5100, 5400])
    assert asked == ["layout midway"]


def test_another_scale_part_of_the_way_down_gets_a_column():
    soft, hard = [[f"soft {at}", 70 + at] for at in range(4)], [["hard 1", 53], ["hard 2", 51]]
    (table,) = read([["alloy", "Rockwell B"], *soft, ["1045 base", "Rockwell C"], *hard])
    assert table["Rockwell B"] == ["70", "71", "72", "73", "", ""]
    assert table["Rockwell C"] == ["", "", "", "", "53", "51"]


def test_a_mean_before_its_repeats_is_no_repeat():
    rows = [["a", 81.25, 82.5, 80], ["b", 95.25, 94.5, 96], ["c", 62.75, 64, 61.5], ["d", 40.5, 39.5, 41.5]]
    (table,) = read([["alloy", "result", "first", "second"], *rows])
    assert table["alloy"] == ["a", "b", "c", "d"]


def test_a_forms_details_do_not_cut_off_the_columns_under_them(lab, tmp_path):
    details = [
        ["Springs", N, N, "fit", "first", "second"],
        [N, N, N, "a", 1.5, 2.5],
        [N, N, N, "b", 3.5, 4.5],
    ]
    header = ["specimen", "cycles", N, "stress amplitude [MPa]", "width [mm]", "height [mm]"]
    tests = [[f"A{at}", 9100 * at**2, N, 500 - 10 * at, 3.4, 5.1] for at in range(1, 7)]
    (path := tmp_path / "form.xlsx").write_bytes(xlsx({"Form": [*details, header, *tests]}))
    table, _ = imported(lab, path)
    assert table["stress_amplitude_mpa"].tolist() == [490, 480, 470, 460, 450, 440]
    assert table["cycles"].notna().all()


def test_numbers_that_count_within_each_setting_are_no_codes(lab, write):
    rows = [(number, speed, 100 + 7 * number * speed) for speed in (900, 1200, 1500) for number in (2, 1, 3)]
    text = pd.DataFrame(rows, columns=["weld number", "weld speed [mm/min]", "depth [µm]"]).to_csv(
        index=False
    )
    table, asked = imported(lab, write(text))
    assert (table["specimen"].nunique(), asked) == (9, ["rows disagree"])


def test_a_typed_number_is_first_offered_in_the_size_of_its_neighbours(lab, tmp_path):
    rows = [
        ["specimen", "cycles", "bore [mm]"],
        ["A1", 81200, 4.986],
        ["A2", 350300, "4,987"],
        ["A3", 9100, 5],
    ]
    (path := tmp_path / "form.xlsx").write_bytes(xlsx({"Form": rows}))
    table, asked = imported(lab, path)
    assert (table["bore_mm"].tolist(), asked) == ([4.986, 4.987, 5], ["ambiguous number"])


def test_a_welds_strength_in_kilonewtons_is_offered_as_its_failure_load(lab, write):
    text = "sample,current [kA],tensile strength [kN],failure mode\nW1,8.6,3.66,IF\nW2,9.9,5.1,PF\n"
    table, asked = imported(lab, write(text))
    assert (table["failure_load_n"].tolist(), asked) == (pytest.approx([3660, 5100]), ["which kind"])


def test_a_cycles_load_in_megapascals_is_its_stress(lab, write):
    table, asked = imported(lab, write("Last [MPa],Lastspielzahl\n150,994000\n175,352000\n"))
    assert (table["stress_mpa"].tolist(), asked) == ([150, 175], [])


def test_a_life_that_is_merged_down_with_its_code_is_one_test(lab, tmp_path):
    def merge(book):
        sheet = book.worksheets()[0]
        sheet.merge_range("A3:A4", "A2")
        sheet.merge_range("B3:B4", 350300)

    rows = [
        ["specimen", "cycles", "remark"],
        ["A1", 81200, "-"],
        [N, N, "paused"],
        [N, N, "went on"],
        ["A3", 9100, "-"],
    ]
    (path := tmp_path / "form.xlsx").write_bytes(xlsx({"Form": rows}, merge))
    table, asked = imported(lab, path)
    assert (table["cycles"].tolist(), asked) == ([81200, 350300, 9100], ["layout continued"])


def test_a_place_of_failure_is_no_flag_where_other_tests_last_as_long(lab, write):
    places = ["root", "", "root", "edge", "root", "edge", "root"]
    cycles = [81200, 2000000, 350300, 2000000, 912000, 2000000, 140500]
    rows = (f"{300 - at},{life},{place}" for at, (life, place) in enumerate(zip(cycles, places, strict=True)))
    table, asked = imported(lab, write("\n".join(["stress [MPa],cycles,failure position", *rows, ""])))
    assert (table["runout"].sum(), asked) == (3, ["layout stopped"])


def test_tested_at_is_the_tests_date(lab, write):
    table, _ = imported(lab, write("specimen,tested at,failure load [N]\nA1,2026-03-04 10:30,4100\n"))
    assert table["tested_at"].tolist() == [pd.Timestamp("2026-03-04 10:30")]
