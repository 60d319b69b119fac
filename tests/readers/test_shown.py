"""Formats, rich text, hidden cells and codes. `files/formats.xls` holds invented data, and was written by xlwt."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

from labdb.readers.workbooks import read_sheets
from tests.readers.saving import cells, ods_of, one_column, plain, read, xlsx

RAISED, STRUCK = {"font_script": 1}, {"font_strikeout": True}


def book(header, *given, finish=None):
    """A column of cells beside specimen codes. A pair is a value with its format, and a list is rich text."""

    def fill(book):
        sheet = book.worksheets()[0]
        for row, cell in enumerate(given, 1):
            if isinstance(cell, list):
                parts = (book.add_format(each) if isinstance(each, dict) else each for each in cell)
                sheet.write_rich_string(row, 1, *parts)
            else:
                value, format = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(
                    row,
                    1,
                    value,
                    book.add_format(format if isinstance(format, dict) else {"num_format": format}),
                )
        if finish:
            finish(sheet)

    return xlsx({"data": [["specimen", header], *([f"S{at}"] for at in range(len(given)))]}, fill)


def second_column(data, **options):
    """Its unit and values, or else the one question about it."""
    table = read(data, **options)
    column = table.columns[1]
    parsed = table.parse(column, table.infer_type(column))
    if problems := (*table.problems, *parsed.problems):
        (question,) = problems
        return question
    return column.unit, plain(parsed.values)


def readings(data):
    """The question's code, and the values that each of its answers gives."""
    question = second_column(data)
    return question.code, [second_column(data, **answer.options)[1] for answer in question.answers]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (["2×10", RAISED, "6"], "2×10⁶"),
        (["10", RAISED, "-3"], "10⁻³"),
        (["210", RAISED, "2"], "210"),
        (["4.5", RAISED, "a)"], "4.5"),
        (["stress [N/mm", RAISED, "2", "]"], "stress [N/mm²]"),
        (["load [N]", RAISED, "1"], "load [N]"),
        (["23 ", RAISED, "o", "C"], "23 °C"),
        (["45", RAISED, "0"], "45°"),
        (["1", RAISED, "st", " batch"], "1st batch"),
        (["R", {"font_script": 2}, "m"], "Rm"),
        ([STRUCK, "4100", {"bold": True}, " 4200"], "4200"),
        ((48200, '0.0,"k"'), "48200"),
        ((2_500_000, "0.0,,"), "2.5"),
        ((48200, "#,##0_);[Red](#,##0)"), "48200"),
        ((48200, '[>=1000]0.0," kN";0" N"'), "48200"),
        ((4.5, "0.00E+00"), "4.5"),
        ((4.5, '0.0" mm/s"'), "4.5"),
        ((4.5, r"0.0\ \m\m"), "4.5"),
        ((46085.5, "h:mm"), "2026-03-04 12:00:00"),
        ((46085, "[$-415]d mmmm yyyy;@"), "2026-03-04"),
        ((0.75, "h:mm AM/PM"), "18:00"),
        ((90.5 / 86400, "mm:ss.0"), "0:01:30.5"),
        ("a_x000D_b", "a_x000D_b"),
    ],
)
def test_the_text_of_a_cell(cell, text):
    assert read_sheets(book("x", cell), "f")[0].grid("f").cells(1, 2)[0][1] == text


@pytest.mark.parametrize(
    ("header", "given", "unit", "values"),
    [
        ("gap", [(1.5, '0.0" mm"'), (200, '0" µm"'), (2, '0.0" mm"')], "mm", [1.5, 0.2, 2]),
        ("load [N]", [(4200, '0.0," kN"'), 4100], "N", [4200, 4100]),
        ("load [kN]", [(4200, "0.0,"), (4100, "0.0,")], "kN", [4.2, 4.1]),
        ("temperature [°C]", [(23, '0"°"')], "°C", [23]),
        ("count", [(3, '0" pcs"')], None, [3]),
        ("dwell [s]", [(1 / 24, "[h]:mm"), 30], "s", [3600, 30]),
        ("dwell", [(0.5, "h:mm"), (1.25, "h:mm")], "h", [12, 30]),
        ("start time", [(0.5, "h:mm")], None, ["12:00"]),
        ("mix ratio", [(100.75 / 24, "[h]:mm:ss"), (121 / 1440, "h:mm")], None, ["100:45", "2:1"]),
    ],
)
def test_formats_that_leave_no_doubt(header, given, unit, values):
    assert second_column(book(header, *given)) == (unit, values)


@pytest.mark.parametrize(
    ("header", "given", "code", "values"),
    [
        ("cycles", [(48200, "#,##0,")], "layout scale", [[48.2], [48200]]),
        ("load [N]", [(4.2, '0.0" kN"')], "layout unit", [[4200], [4.2]]),
        ("load [N]", [(42, '0" mm"'), 41], "layout unit", [[42, 41]]),
        ("dwell [min]", [(2.5 / 24, "h:mm")], "layout times", [[2.5], [150]]),
        ("strain", [(0.2, "0%"), 0.25], "layout percent", [[20, 25], [20, 0.25]]),
        ("gap", [2.5, (datetime(2026, 5, 3), "d.mmm")], "layout dates", [[2.5, 3.5], [2.5, None]]),
        ("gap", [0.1, (datetime(2026, 5, 30), "d.mmm")], "layout dates", [[0.1, None]]),
        ("gap", [1, 800, -999], "layout missing", [[1, 800, None], [1, 800, -999]]),
        ("gap", ["0.98", "1,02", "1.01"], "other decimal mark", [[0.98, 1.02, 1.01]]),
    ],
)
def test_each_answer_to_a_doubt_gives_its_reading(header, given, code, values):
    assert readings(book(header, *given)) == (code, values)


def test_a_zero_among_formulas_that_were_worked_out_is_a_zero():
    def finish(sheet):
        sheet.write_formula("B2", "=1-1", None, 0)
        sheet.write_formula("B3", "=1+1", None, 2)

    assert second_column(book("gap", 1, 1, finish=finish)) == (None, [0, 2])


def test_nines_among_their_like_and_as_a_name_are_no_code():
    assert second_column(book("load [N]", 950, 999, 1040)) == ("N", [950, 999, 1040])
    assert cells(read("specimen,load\n1,5\n2,x\n9999,9999\n", missing=[9999, "X"])) == {
        "specimen": ["1", "2", "9999"],
        "load": ["5", "", ""],
    }


def test_one_struck_cell_may_be_left_empty():
    assert readings(book("gap", 1, (2, STRUCK), 3)) == (
        "layout struck",
        [[1, None, 3], [1, 2, 3], [1, 3], [1, 2, 3]],
    )


def test_a_hidden_column_is_pointed_out_and_a_hidden_result_asked_about():
    def hide(sheet):
        sheet.set_column("B:B", options={"hidden": True})

    (note,) = read(book("step", 1, 2, finish=hide)).notes
    assert list(cells(read(book("step", 1, 2, finish=hide), **note.answers[0].options))) == ["specimen"]
    assert (
        second_column(book("failure load [N]", 1, 2, finish=hide)).code
        == note.code
        == "layout hidden-columns"
    )


@pytest.mark.parametrize(
    ("header", "texts", "values", "spreads", "unit"),
    [
        ("load [N]", ["4 100 +/- 20", "4220", "n/a"], [4100, 4220, None], [20, None, None], "N"),
        ("load", ["(4,1 ± 0,2) kN", "4,2 kN ± 0,1 kN"], [4.1, 4.2], [0.2, 0.1], "kN"),
        ("load [N]", ["4100±2%", "4200 ± 3 %"], [4100, 4200], [2, 3], "%"),
    ],
)
def test_what_follows_a_plus_or_minus_gets_a_column(header, texts, values, spreads, unit):
    table, column = one_column(texts, header)
    beside = table.columns[2]
    assert [plain(table.parse(each, "number").values) for each in (column, beside)] == [values, spreads]
    assert beside.unit == unit


def test_a_plus_or_minus_beside_a_count_may_be_an_sd_and_in_a_layup_is_text():
    data = "series,load [N],n\na,4100 ± 20,5\nb,4300 ± 30,5\n"
    answered = read(data, **second_column(data).answers[0].options)
    assert list(cells(answered)) == ["series", "mean load [N]", "SD load [N]", "n"]
    assert one_column(["0/±45", "[±45]2s"], "layup")[1].cells.tolist() == ["0/±45", "[±45]2s"]


def test_xls_shows_the_same():
    data = (Path(__file__).parent / "files" / "formats.xls").read_bytes()
    assert [(each.code, each.row) for each in read(data).problems] == [("layout hidden", 5)]
    assert [(each.code, each.row) for each in read(data, layout={"hidden": "no"}).problems] == [
        ("layout struck", 6)
    ]
    table = read(data, layout={"hidden": "skip", "struck": "skip", "hidden-columns": "skip"})
    _, *numbers, day = table.columns
    assert [plain(table.parse(each, "number").values) for each in numbers] == [
        pytest.approx([4201, 815, 4230.2588]),
        [48.2, 96.4, 144.6],
        [12, 24, 36],
        [1e3, 1e4, 1e5],
    ]
    assert plain(table.parse(day, "date").values) == list(pd.date_range("2026-03-24", periods=3))


def test_ods_has_durations_units_and_hidden_rows():
    def row(*inner, more=""):
        body = "".join(f"<table:table-cell {each}</table:table-cell>" for each in inner)
        return f"<table:table-row {more}>{body}</table:table-row>"

    words = 'office:value-type="string"><text:p>{}</text:p>'.format
    hours = 'office:value-type="time" office:time-value="PT36H30M00S"><text:p>36:30</text:p>'
    load = 'office:value-type="float" office:value="4.2"><text:p>4,2 kN</text:p>'
    data = ods_of(
        row(words("specimen"), words("cure time [h]"), words("load"))
        + row(words('A<text:s text:c="2"/>1'), hours, load)
        + row(words("B"), hours, load, more='table:visibility="filter"')
    )
    table = read(data, layout={"hidden": "skip"})
    assert cells(table) == {"specimen": ["A  1"], "cure time [h]": ["36.5"], "load": ["4.2"]}
    assert table.columns[2].unit == "kN"


@pytest.mark.parametrize(
    "changes",
    [
        {b"<fills ": b"<fills><fill/></fills><fills ", b"<pageMargins ": b'<pageMargins odd="1" '},
        {
            b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
            b"http://schemas.openxmlformats.org/officeDocument/2006/relationships": (
                b"http://purl.oclc.org/ooxml/officeDocument/relationships"
            ),
        },
    ],
    ids=["odd styles", "strict"],
)
def test_workbooks_as_other_programs_write_them(changes):
    target = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book("strain", (0.2, "0%")))) as source,
        zipfile.ZipFile(target, "w") as changed,
    ):
        for name in source.namelist():
            content = source.read(name)
            for old, new in changes.items():
                content = content.replace(old, new)
            changed.writestr(name, content)
    assert second_column(target.getvalue()) == ("%", [20])


def test_escaped_halves_make_one_character_and_a_lone_half_spoils_no_sheet():
    data = book("x", "a#b")
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(target, "w") as changed:
        for name in source.namelist():
            changed.writestr(name, source.read(name).replace(b"a#b", b"_xD835__xDF0E_ _xD835_!"))
    assert cells(read(target.getvalue()))["x"] == ["\U0001d70e \ufffd!"]


def test_one_long_time_does_not_make_hours_of_the_minutes_beside_it():
    """A spreadsheet gives a typed 25:30 another format than a typed 2:30."""
    data = book("pot life [min]", (2.5 / 24, "h:mm"), (25.5 / 24, "[h]:mm:ss"))
    answers = second_column(data).answers
    assert [second_column(data, **each.options)[1] for each in answers] == [[2.5, 25.5], [150, 1530]]


@pytest.mark.parametrize(
    ("shown", "number", "unit"),
    [("4.8 kN", 4.8, "kN"), ("4,8 kN", 4.8, "kN"), ("4,800 N", 4800, "N"), ("4.80E+03", 4800, None)],
)
def test_an_open_document_cell_that_shows_thousands(shown, number, unit):
    row = "<table:table-row><table:table-cell {}><text:p>{}</text:p></table:table-cell></table:table-row>"
    body = row.format('office:value-type="string"', "force")
    table = read(ods_of(body + row.format('office:value-type="float" office:value="4800"', shown)))
    (column,) = table.columns
    assert (table.problems, table.parse(column, "number").values.tolist(), column.unit) == (
        (),
        [number],
        unit,
    )
