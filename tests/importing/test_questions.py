"""Questions about a file: their codes, and their answers as flags, keywords and buttons."""

import json
from pathlib import Path

import pytest

import labdb
from dashboards.parts.analysis import files
from dashboards.parts.messages import escape
from labdb.core.errors import questions_among
from tests.importing.test_curves import ramp
from tests.importing.test_upload_page import control, pasted
from tests.readers.saving import xlsx

LOADS = "specimen,overlap [mm],failure load [N]\n"
ROWS = [["specimen", "failure load [N]"], ["A", 5]]
POINT, COMMA = {"decimal": "point"}, {"decimal": "comma"}
KEEP, AS_NEW = {"on_conflict": "keep"}, {"as_new": True}
REPLACE = {"on_conflict": "replace", "reason": "The file has the right values"}
AMBIGUOUS = "speed;load [N]\n1;1,100\n1;1,200\n2;2,100\n2;2,300\n"


def as_variable(header):
    return {"mapping": {header: "variable"}}


def marks(header, *answers):
    return [{"layout": {f"marks:{header}": answer}} for answer in answers]


def offered(problems):
    return {each.code: [answer.options for answer in each.answers] for each in problems}


def with_hidden_sheets():
    sheets = {"data": ROWS, "old": [*ROWS, ["B", 6]], "memo": [["Ask Anna"]]}
    return xlsx(sheets, lambda book: [book.get_worksheet_by_name(name).hide() for name in ("old", "memo")])


QUESTIONS = [
    ("specimen;failure load [N]\nA;1,234\n", {}, "ambiguous number", [POINT, COMMA]),
    ("max load [kN],cycles\n3.5,120.000\n", {}, "ambiguous number", marks("cycles", "thousands", "decimal")),
    ("failure load [N]\n1.234\n", {}, "assumed decimal mark", [COMMA]),
    ("specimen;failure load [N]\nA;5,4\n", POINT, "other decimal mark", [COMMA]),
    (
        "specimen;failure load [N]\nA;5,4\nB;5.4\n",
        {},
        "other decimal mark",
        marks("failure load [N]", "decimal"),
    ),
    ("specimen,date\nA,03/04/2026\n", {}, "ambiguous date", [{"date_order": "dmy"}, {"date_order": "mdy"}]),
    ("specimen,date\nA,24/03/2026\n", {"date_order": "mdy"}, "other date order", [{"date_order": "dmy"}]),
    ("specimen,date\nA,24/03/2026\nB,03/24/2026\n", {}, "other date order", [{"skip": ["A3:B3"]}]),
    (
        "Próbka;Siła [N]\nA;5\n".encode("cp1250"),
        {},
        "unknown code page",
        [{"code_page": "cp1250"}, {"code_page": "cp1251"}, {"code_page": "cp1252"}, {}],
    ),
    ("Próbka;Siła [N]\nA;5\n".encode("cp1250"), {"encoding": "utf-8"}, "wrong encoding", [{}]),
    (f"Title\n\n{LOADS}A,12,5\n", {"header_row": 2}, "no header", [{"header_row": 3}]),
    (
        f"{LOADS}A,12,5\nB,12,6\n\nspecimen,width [mm],gap [mm]\nC,25,1\nD,25,2\n",
        {"header_row": 1},
        "second table",
        [{"header_row": 5}, {}],
    ),
    (xlsx({"data": ROWS, "empty": []}), {"sheet": "dat"}, "no such sheet", [{"sheet": "data"}]),
    (
        "specimen,overlap [mm],failure load\nA,12,5\n",
        {},
        "unit does not fit",
        [{"units": {"failure load": "kN"}}, {"units": {"failure load": "N"}}, as_variable("failure load")],
    ),
    (
        "specimen,failure load [N],failure load [kN]\nA,5000,5\n",
        {},
        "two columns",
        [as_variable("failure load [N]"), as_variable("failure load [kN]")],
    ),
    (
        "specimen,failure load [N],status\nA,5000,valid\nB,5100,wet\n",
        {},
        "unknown choice",
        [as_variable("status")],
    ),
    (
        "specimen,repeat,failure load [N]\nA,1,5000\nA,1,5100\n",
        {},
        "same test twice",
        [as_variable("repeat")],
    ),
    (f"{LOADS}A,12,5000\nA,13,5100\n", {}, "rows disagree", [as_variable("overlap [mm]")]),
    (
        "specimen,pull [kN],oven [min]\nA,5,30\n",
        {"kind": "lap_shear"},
        "no result column",
        [{"mapping": {"pull [kN]": "failure_load_n"}}, {"kind": "general"}],
    ),
    (
        ramp(4).replace(" [kN]", ""),
        {},
        "which channels",
        [*({"layout": {"channel:force": unit}} for unit in ("kN", "N", "lbf")), {"kind": "general"}],
    ),
]


@pytest.fixture
def preview(lab, tmp_path):
    def run(content, **options):
        path = tmp_path / "results"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return lab.import_file(path, "s", dry_run=True, **options)

    return run


def test_each_question_offers_the_readings_that_its_file_allows(preview):
    """That each answer works is seen by `tests/importing/answers.py`."""
    for content, options, code, answers in QUESTIONS:
        report = preview(content, **options)
        assert offered([*report.problems, *report.warnings]).get(code) == answers, content


def test_only_a_hidden_sheet_with_a_table_is_offered(preview):
    questions = questions_among(preview(with_hidden_sheets()).warnings)
    assert [[answer.options for answer in each.answers] for each in questions] == [[{"sheet": "old"}]]


def test_a_conflict_offers_what_settles_the_whole_import(lab, write, preview):
    lab.import_file(write(f"{LOADS}A,12,5000\n"), "s")
    assert offered(preview(f"{LOADS}A,12,5100\n").conflicts) == {"other value": [KEEP, REPLACE, AS_NEW]}
    assert offered(preview(f"{LOADS}A,13,5100\n").conflicts) == {"other value": [KEEP, REPLACE]}
    own_reason = preview(f"{LOADS}A,13,5000\n", reason="measured again")
    assert offered(own_reason.conflicts) == {"other value": [KEEP, {"on_conflict": "replace"}]}


@pytest.mark.parametrize(("choice", "loads"), [(0, [5000]), (1, [5100]), (2, [5000, 5100])])
def test_the_flags_that_answer_a_conflict_work_as_they_are(lab, cli, write, choice, loads):
    lab.import_file(write(f"{LOADS}A,12,5000\n"), "s")
    command = ["import", write(f"{LOADS}A,12,5100\n"), "--study", "s", "--json"]
    refusal = json.loads(cli(*command).out)
    (question,) = refusal["questions"]
    assert refusal["code"] == "conflict"
    assert cli(*command, *question["answers"][choice]["flags"]).status == 0
    assert lab.table("s")["failure_load_n"].tolist() == loads


def test_several_questions_are_answered_in_one_go(lab, cli, write):
    path = write("specimen;overlap [mm];failure load;date\nA;12,500;1,234;03/04/2026\n")
    command = ["import", path, "--study", "s", "--json"]
    questions = json.loads(cli(*command, "--dry-run").out)["questions"]
    assert len(questions) == 3  # Two columns share the question about the decimal mark.
    assert cli(*command, *(flag for each in questions for flag in each["answers"][1]["flags"])).status == 0
    stored = lab.table("s").iloc[0]
    assert (stored["overlap_mm"], stored["failure_load_n"], stored["tested_at"].month) == (12.5, 1234, 3)


def test_a_warnings_answer_is_taken_after_an_undo(lab, cli, write):
    command = ["import", write("failure load [N]\n1.234\n"), "--study", "s", "--json"]
    first = cli(*command)
    (doubt,) = first.json["doubts"]
    assert "labdb undo 1" in first.err
    lab.undo(1)
    assert cli(*command, *doubt["answers"][0]["flags"]).status == 0
    assert lab.table("s")["failure_load_n"].tolist() == [1234]


def test_python_is_told_keywords_and_a_frame_keeps_its_answers(write):
    path = write(AMBIGUOUS)
    for data in (path, labdb.read(path)):
        with pytest.raises(labdb.InputError) as refused:
            labdb.describe(data, response="load")
        assert offered(refused.value.problems) == {"ambiguous number": [POINT, COMMA]}
        assert "decimal='comma'" in str(refused.value)


def test_an_analysis_offers_the_other_reading_of_what_was_assumed(write):
    path = write("load [N]\n1.100\n1.200\n1.300\n")
    for data in (path, labdb.read(path)):
        (check,) = (
            each for each in labdb.describe(data, response="load").checks if each.name == "reading the file"
        )
        assert [remedy.options for remedy in check.remedies] == [COMMA]


def test_the_upload_page_has_a_button_for_each_answer(open_page, lab):
    page = pasted(open_page, "specimen\tfailure load\tdate\nA\t1,234\t03/04/2026")
    for label in ("Read 1,234 as 1.234", "Read 'failure load' in kN", "Read the month first"):
        control(page.button, escape(label)).click().run()
    assert control(page.selectbox, "Dates").value == "mdy"
    control(page.button, "Import 1 row").click().run()
    stored = lab.table("s").iloc[0]
    assert (stored["failure_load_n"], stored["tested_at"].month) == (1234, 3)


@pytest.mark.parametrize(
    ("content", "response", "label", "change"),
    [
        (AMBIGUOUS.encode(), "load [N]", "Read 1,100 as 1.1", COMMA),
        (with_hidden_sheets(), "failure load [N]", "Read only the sheet 'old'", {"sheet": "old"}),
    ],
    ids=["refusal", "warning"],
)
def test_an_analysis_page_has_them_too(open_page, content, response, label, change):
    page = open_page("describe", {"source": "file", "response": response})
    page.session_state[files._FILE] = files._File("results", content, label)
    control(page.run().button, escape(label)).click().run()
    assert not page.exception
    assert not page.error
    assert escape(label) not in [button.label for button in page.button]
    assert set(change.values()) <= {box.value for box in page.selectbox}


def test_a_curve_asks_for_the_code_page(cli, tmp_path):
    path = tmp_path / "curve.csv"
    path.write_bytes(f"Operator,Søren\n{ramp(4)}".encode("cp1252"))
    with pytest.raises(labdb.InputError) as refused:
        labdb.curve(path)
    assert list(offered(refused.value.problems)) == ["unknown code page"]
    assert "Windows-1252" in cli("curve", path, "--code-page", "cp1252", "--json").json["format"]


def test_the_lab_is_asked_for_its_code_page_once(lab, tmp_path):
    for name in ("Søren", "Åse Bråten"):
        (tmp_path / f"{name[1]}.csv").write_bytes(
            f"specimen,operator,failure load [N]\nA,{name},4\n".encode("cp1252")
        )
    lab.import_file(tmp_path / "ø.csv", "first", code_page="cp1250", dry_run=True)
    assert lab.import_file(tmp_path / "ø.csv", "first", dry_run=True).problems[0].code == "unknown code page"
    lab.import_file(tmp_path / "ø.csv", "first", code_page="cp1252")
    lab.import_file(tmp_path / "s.csv", "second")
    assert [lab.table(study)["operator"].item() for study in ("first", "second")] == ["Søren", "Åse Bråten"]


def test_windows_names_the_files_of_an_archive_in_its_dos_page(lab):
    files = Path(__file__).parents[1] / "cases" / "files"
    lab.import_file(files / "explorer_cp852_table.csv", "s")
    (question,) = lab.import_file(files / "explorer_cp852.zip", "s", dry_run=True).problems
    assert "Złącze" in question.answers[0].label
    lab.import_file(files / "explorer_cp852.zip", "s", **question.answers[0].options)
    assert lab.table("s", all_tests=True)["specimen"].tolist() == ["Złącze-1", "Złącze-2"]


def test_a_calculator_takes_the_keywords_that_it_offers(write):
    path = write("specimen;rivet diameter [mm];edge distance [mm]\nA;3,175;8,125\n")
    with pytest.raises(labdb.InputError) as refused:
        labdb.calc.rivet_check(path)
    assert offered(refused.value.problems) == {"ambiguous number": [POINT, COMMA]}
    assert "8.125" in str(labdb.calc.rivet_check(path, **COMMA).to_dict())
