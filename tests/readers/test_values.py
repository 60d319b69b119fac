import math
import random

import pandas as pd
import pytest

from labdb.core.table import DTYPES
from labdb.readers.columns import MOST_PROBLEMS
from labdb.readers.numbers import parse_numbers
from tests.readers.saving import one_column, plain, read


def parse(texts, type, **options):
    table, column = one_column(texts, **options)
    parsed = table.parse(column, type)
    assert parsed.values.dtype == DTYPES[type]
    return parsed


def values(texts, type, **options):
    parsed = parse(texts, type, **options)
    assert parsed.problems == ()
    return plain(parsed.values)


def test_numbers_are_rounded_as_python_rounds_them():
    generator = random.Random(1)
    texts = [f"{generator.getrandbits(70)}e{generator.randint(-320, 280)}" for _ in range(2000)]
    texts += ["9007199254740993", "2.2250738585072011e-308", "0.30000000000000004"]
    assert parse_numbers(texts, ".").tolist() == [float(text) for text in texts]


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f234,567", 1234.567),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("0,123", 0.123),
        ("1234,567", 1234.567),
        ("−1,5E+3", -1500),
        ("+.5", 0.5),
        ("2×10^6", 2e6),
        ("10^7", 1e7),
        ("10⁷", 1e7),
        ("2·10⁻³", 0.002),
        ("5.", 5),
    ],
)
def test_a_number_that_has_one_meaning(text, number):
    assert values([text], "number") == [number]


@pytest.mark.parametrize(
    "text", ["1,23,4", "12 34", "1.2.3", "inf", "1e999", "0x10", "1_000", "5-6", "450²", "110²", "<5"]
)
def test_what_is_no_number(text):
    assert all(math.isnan(parse_numbers([text], mark)[0]) for mark in ".,")
    (problem,) = parse(["1", text], "number").problems
    assert (problem.file, problem.row, problem.column, problem.value) == ("results.csv", 3, "value", text)
    assert problem.remedy


def test_an_ambiguous_column_is_one_problem_that_a_setting_settles():
    texts = ["12", "1,234", "2,500"]
    parsed = parse(texts, "number", separator=";")
    assert [(each.row, each.code) for each in parsed.problems] == [(3, "ambiguous number")]
    assert plain(parsed.values) == [12, None, None]
    assert values(texts, "number", decimal=",") == [12, 1.234, 2.5]
    assert values(texts, "number", decimal=".") == [12, 1234, 2500]


@pytest.mark.parametrize(
    ("text", "number", "is_noted"),
    [
        ("id,x\nA,1.016\n", 1.016, False),
        ("id;x\n2,5;1,016\n", 1.016, False),
        ("width [mm];failure load [N]\n2,5;1.016\n", 1016, True),
        ('width,failure load [N]\n2.5,"1,016"\n', 1016, True),
        ("width [mm];failure load [kN]\n2,5;1.016\n", None, False),
        ("width [mm];x\n2,5;1.016\n", None, False),
        ('width,x\n2.5,"1,016"\n', None, False),
        ("x\n1.016\n", 1.016, True),
        ("specimen;x\n1.1;1,016\n", None, False),
        ('rivets,x\n"1,2",1.016\n', None, False),
        ("a [mm];b [mm];x\n2,5;2.5;1,016\n", None, False),
        ('id,x\nA,"1,016"\n', None, False),
        ("id\tx\nA\t1.016\n", None, False),
    ],
)
def test_other_columns_settle_a_mark_only_where_they_can(text, number, is_noted):
    table = read(text)
    parsed = table.parse(table.columns[-1], "number")
    assert (plain(parsed.values), bool(parsed.notes)) == ([number], is_noted)
    assert [problem.code for problem in parsed.problems] == ([] if number else ["ambiguous number"])


@pytest.mark.parametrize("slip", ["1,016", "1,01"])
def test_one_slip_of_the_decimal_mark_is_not_read(slip):
    assert [each.value for each in parse(["0.98", slip, "1.02"], "number").problems] == [slip]


def test_a_given_mark_refuses_the_other():
    assert [each.code for each in parse(["5.4"], "number", decimal=",").problems] == ["other decimal mark"]


def test_whole_numbers():
    assert values(["1e7", "1 000 000", "12.0", ""], "integer") == [10**7, 10**6, 12, None]
    assert [each.row for each in parse(["1.5", "2", "9007199254740993"], "integer").problems] == [2, 4]


@pytest.mark.parametrize("type", ["number", "integer", "date", "boolean"])
def test_missing_values(type):
    assert set(values(["", "NA", "n/a", "NaN", "-", "—", "null", "b.d.", "k.A.", "brak"], type)) == {None}


def test_a_word_that_may_mean_zero_is_reported():
    assert [note.value for note in parse(["2", "none"], "number").notes] == ["none"]


def test_codes_stay_text():
    assert values(["007", "1E5", "NA", "-", ""], "text") == ["007", "1E5", "NA", "-", None]


@pytest.mark.parametrize(
    ("header", "texts", "unit", "numbers"),
    [
        ("load [kN]", ["5.4 kN", "6KN", "7"], "kN", [5.4, 6, 7]),
        ("load", ["500N", "1 200 N"], "N", [500, 1200]),
        ("elongation", ["12 %", "12,5%", "n/a"], "%", [12, 12.5, None]),
        ("load [kN]", ["5.4 kN", "500 N"], "kN", [5.4, None]),
        ("load", ["5.4 kN", "500 N"], None, [None, None]),
        ("load", ["5.4 kN", "500"], None, [None, 500]),
        ("batch", ["1A", "2A"], None, [None, None]),
    ],
)
def test_a_unit_in_cells_must_agree(header, texts, unit, numbers):
    table, column = one_column(texts, header)
    parsed = table.parse(column, "number")
    assert (column.unit, plain(parsed.values)) == (unit, numbers)
    assert len(parsed.problems) == numbers.count(None) - texts.count("n/a")


def test_very_many_faults_are_counted_and_not_listed():
    problems = parse(["1"] + ["5-6"] * (MOST_PROBLEMS + 7), "number").problems
    assert len(problems) == MOST_PROBLEMS + 1
    assert "7 more" in problems[-1].message


def test_booleans():
    assert set(values(["Yes", "TRUE", "y", "1", "tak", "PRAWDA", "ja", "wahr", "oui", "x"], "boolean")) == {
        True
    }
    assert set(values(["No", "false", "N", "0", "nie", "FAŁSZ", "nein", "non", "faux"], "boolean")) == {False}
    assert [each.value for each in parse(["yes", "maybe", "2"], "boolean").problems] == ["maybe", "2"]


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        *[
            (text, "2026-03-04")
            for text in (
                "2026-03-04",
                "2026/3/4",
                "04.03.2026",
                "04.03.26",
                "4 Mar 2026",
                "04-Mar-26",
                "March 4th, 2026",
                "4 marca 2026 r.",
                "4. März 2026",
                "4 mars 2026",
                "4. Mrz 2026",
                "Mittwoch, 4. Maerz 2026",
                "Wed 2026-03-04",
                "4 III 2026",
                "Wednesday, March 4, 2026",
                "środa, 4 marca 2026",
                "20260304",
                "46085",
            )
        ],
        ("13/04/2026 1:05 PM", "2026-04-13 13:05"),
        ("4/13/2026 12:30 am", "2026-04-13 00:30"),
        ("2026-03-04T08:15:30.25+01:00", "2026-03-04 08:15:30"),
        ("46085.75", "2026-03-04 18:00"),
        ("03/03/2026", "2026-03-03"),
        ("4. Jänner 2026", "2026-01-04"),
        ("4 paź 2026", "2026-10-04"),
        ("4 październik 2026", "2026-10-04"),
        ("1er août 2026", "2026-08-01"),
    ],
)
def test_dates(text, moment):
    assert values([text], "date") == [pd.Timestamp(moment)]


@pytest.mark.parametrize(
    "text",
    [
        "2026-02-30",
        "31/31/2026",
        "2026",
        "26-03-04",
        "4 ju 2026",
        "2026-03-04 25:00",
        "4 jui 2026",
        "1-A-12",
        "Sam 04.03.2026",
        "2026-03-04 13:05 am",
        "04.03.2026 8:60",
    ],
)
def test_what_is_no_date(text):
    parsed = parse(["2026-01-01", text], "date")
    assert [each.value for each in parsed.problems] == [text]
    assert plain(parsed.values) == [pd.Timestamp("2026-01-01"), None]


def test_an_ambiguous_date_is_one_problem_that_evidence_or_a_setting_settles():
    texts = ["03/04/2026", "05/06/2026"]
    assert [each.code for each in parse(texts, "date").problems] == ["ambiguous date"]
    assert values(texts, "date", date_order="mdy")[0] == pd.Timestamp("2026-03-04")
    assert values([*texts, "13/04/2026"], "date")[0] == pd.Timestamp("2026-04-03")
    table = read("bonded,tested\n02/27/2026,03/04/2026\n")
    assert plain(table.parse(table.columns[1], "date").values) == [pd.Timestamp("2026-03-04")]


def test_dates_in_both_orders_are_refused():
    problems = parse(["13/04/2026", "14/04/2026", "04/15/2026"], "date").problems
    assert [(each.row, each.code) for each in problems] == [(4, "other date order")]


def test_lives_with_marked_runouts():
    table, column = one_column(
        [">1e7", "10000000 RO", "2e6+", "RO", "≥ 5 000 000", "1e7 (run-out)", "64742", ""]
    )
    lives = table.parse_lives(column)
    assert plain(lives.cycles) == [1e7, 1e7, 2e6, None, 5e6, 1e7, 64742, None]
    assert (plain(lives.runout), lives.problems) == ([True] * 6 + [None] * 2, ())


def test_a_faulty_life_is_shown_as_it_was_written():
    table, column = one_column(["5", ">1e7x", "<1000", "zero"])
    assert [each.value for each in table.parse_lives(column).problems] == [">1e7x", "<1000", "zero"]


def test_runout_words():
    runouts = [
        "RunOut",
        "run-out",
        "RO",
        "Durchläufer",
        "censored",
        "no failure",
        "niezniszczona",
        "non rompu",
        "1",
    ]
    failures = ["Failure", "Bruch", "fractured", "zniszczona", "rompue", "no", "0"]
    table, column = one_column([*runouts, *failures, "", "slipped"], "runout")
    parsed = table.parse_runouts(column)
    assert plain(parsed.values) == [True] * len(runouts) + [False] * len(failures) + [None, None]
    assert [each.value for each in parsed.problems] == ["slipped"]


def test_yes_under_failed_is_a_failure():
    table, column = one_column(["1", "no", "RO", "F"], "Failed?")
    parsed = table.parse_runouts(column)
    assert (plain(parsed.values), len(parsed.problems)) == ([False, True, True, None], 1)


@pytest.mark.parametrize(
    ("header", "texts", "type"),
    [
        ("x", ["1", "2"], "number"),
        ("x", ["0", "1"], "number"),
        ("x", ["1,234"], "number"),
        ("x", ["1", "2", "3", "4", "5o"], "number"),
        ("x", ["1", "#DIV/0!"], "number"),
        ("x [mm]", ["1", "wide", "narrow"], "number"),
        ("x", ["007", "12"], "text"),
        ("x", ["12345678901234567890"], "text"),
        ("x", ["1", "1", "1", "1", "1", "2a"], "text"),
        ("x", ["none", "2", "12"], "text"),
        ("x", ["Y", "N"], "text"),
        ("x", ["1.2.10", "1.2.11"], "text"),
        ("x", ["", ""], "text"),
        ("x", ["tak", "nie", "-"], "boolean"),
        ("x", ["03/04/2026", ""], "date"),
    ],
)
def test_the_type_of_an_unknown_column(header, texts, type):
    table, column = one_column(texts, header)
    assert table.infer_type(column) == type
