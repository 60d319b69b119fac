"""Renaming, splitting and dropping a study's own columns."""

import shlex

import pytest

import labdb
from labdb.catalogue.splitting import Pattern
from labdb.core.errors import LabdbError
from labdb.workflows.studies import study_record

LATER = "specimen,series,primer,flash time [h],width [mm],overlap [mm],failure load [N]\nP3-1,C,none,1,25,12.5,4000\n"
ANGLES = """
    image\ttheta (left)\ttheta (right)
    plasma_1\t31\t32
    plasma_2\t34\t35
    plasma_3\t29\t30
    asis_1\t78\t79
    asis_2\t82\t83
    asis_3\t80\t81
"""


def refused(work, *arguments, **options):
    with pytest.raises(LabdbError) as refusal:
        work(*arguments, **options)
    return refusal.value


def column(lab, name, study="joints"):
    return lab.table(study)[name].astype(object).fillna("").tolist()


def test_a_renaming_carries_everything_along(lab, study):
    lab.add_column(study, "hold [h]", "2 * flash time")
    lab.save_analysis(study, "primers", "anova", response="flash_time_min", factors=["primer"])
    lab.save_analysis(study, "pooled", "describe", response="failure load", factors=[])
    lab.save_analysis(study, "found", "lap_shear", where={"primer": "none"})
    order = lab.columns(study)["column"].tolist()
    edits = [
        lab.rename_column(study, "flash time", "dwell", reason="the usual word"),
        lab.rename_column(study, "primer", "coating", reason="the usual word"),
    ]
    assert [each.out_of_date_analyses for each in edits] == [(), ()]
    assert lab.sql("SELECT dwell_min FROM study.joints ORDER BY 1")["dwell_min"].tolist() == [0, 10, 10, 20]
    assert lab.columns(study)["column"].tolist() == ["coating", "dwell_min", "hold_h"]
    assert lab.columns(study)["formula"].iloc[-1] == "2 * dwell_min"
    assert column(lab, "hold_h") == pytest.approx([1 / 3, 1 / 3, 2 / 3, 0])
    assert "coating" in lab.rerun_analysis(study, "primers").result.verdict

    lab.correct(study, "P1-1", "dwell", 12, reason="misread")
    assert lab.analysis(study, "primers").changes.changed == ("P1-1",)
    for each in edits:
        lab.undo(edit=each.edit_id)
    assert lab.columns(study)["column"].tolist() == order
    assert column(lab, "flash_time_min") == [12, 10, 20, 0]
    assert lab.columns(study)["formula"].iloc[-1] == "2 * flash_time_min"


def test_files_go_on_using_the_old_header(lab, study, joints, write):
    lab.correct(study, "P1-1", "flash time", 11, reason="misread")
    first = lab.rename_column(study, "flash time", "dwell", reason="r")
    second = lab.rename_column(study, "dwell", "soak", reason="r")
    grown = write(joints.read_text() + "P2-3,B,silane,30,20,12.5,6100\n", "grown.csv")
    assert "renamed column" in [each.code for each in lab.import_file(grown, study).warnings]
    lab.import_file(write(LATER), study)
    assert column(lab, "soak_min") == [11, 10, 20, 0, 30, 60]
    assert lab.columns(study)["column"].tolist() == ["primer", "soak_min"]

    assert refused(lab.undo, edit=first.edit_id).code == "later edit"
    lab.undo(edit=second.edit_id)
    lab.undo(edit=first.edit_id)
    assert column(lab, "flash_time_min") == [11, 10, 20, 0, 30, 60]


def test_a_column_takes_the_name_of_a_dropped_one(lab, write):
    head = "specimen,failure load [N],oven,oven checked\n"
    lab.import_file(write(head + "A1,100,wrong,right\n"), "ovens")
    lab.drop_column("ovens", "oven", reason="r")
    lab.rename_column("ovens", "oven checked", "oven", reason="r")
    lab.import_file(write(head + "A2,100,bad,good\n", "more.csv"), "ovens")
    assert column(lab, "oven", "ovens") == ["right", "good"]


def test_summaries_follow(lab, write):
    head = "series,n,resin,mean wear [mg],sd wear [mg]\n"
    lab.import_file(write(head + "A,3,epoxy,5,1\n"), "paper")
    lab.rename_column("paper", "wear", "loss", reason="r")
    lab.rename_column("paper", "resin", "polymer", reason="r")
    lab.import_file(write(head + "B,3,acrylic,6,2\n", "more.csv"), "paper")
    rows = lab.table("paper")[["polymer", "mean_loss_mg", "sd_loss_mg"]]
    assert rows.to_numpy().tolist() == [["epoxy", 5, 1], ["acrylic", 6, 2]]
    assert refused(lab.drop_column, "paper", "loss", reason="r").code == "column in use"


def test_the_design_follows(lab, database):
    plan = labdb.plan(
        "factorial", {"primer": "none,silane", "grit": "80,120"}, responses=["wear [mg]"], seed=1
    )
    lab.store_plan(plan, "ahead")
    lab.rename_column("ahead", "wear", "abrasion", reason="r")
    dropped = lab.drop_column("ahead", "grit", reason="r")
    design = study_record(database, "ahead").design
    assert (design["responses"], design["factors"]) == (["abrasion_mg"], ["primer"])
    assert "as a factor" in dropped.warnings[0]
    lab.undo(edit=dropped.edit_id)
    assert study_record(database, "ahead").design["factors"] == ["primer", "grit"]


def test_a_dropped_column_returns_only_when_asked(lab, study, write):
    dropped = lab.drop_column(study, "primer", reason="not used")
    (warning,) = (
        each for each in lab.import_file(write(LATER), study).warnings if each.code == "dropped column"
    )
    assert "primer" not in lab.table(study)
    lab.undo(edit=dropped.edit_id)
    assert column(lab, "primer") == ["none", "none", "silane", "silane", ""]

    lab.drop_column(study, "primer", reason="not used")
    again = write("specimen,primer,failure load [N]\nP1-1,none,5000\n", "again.csv")
    lab.import_file(again, study, **warning.answers[0].options)
    assert column(lab, "primer") == ["none", "", "", "", ""]
    lab.drop_column(study, "primer", reason="not used")
    lab.import_file(write("specimen,primer,failure load [N]\nP9-1,none,5000\n", "remembered.csv"), study)
    assert "primer" not in lab.table(study)


def test_undoing_an_import_of_a_renamed_column(lab, study, write):
    extra = lab.import_file(write("specimen,gap\nP1-1,2\nP1-2,4\n", "gaps.csv"), study)
    renamed = lab.rename_column(study, "gap", "play", reason="r")
    later = lab.import_file(write("specimen,gap\nP2-1,6\nP2-2,8\n", "more.csv"), study)
    assert refused(lab.undo, extra.import_id).remedies[0].options == {"edit": renamed.edit_id}
    lab.undo(edit=renamed.edit_id)
    lab.undo(later.import_id)
    assert column(lab, "gap") == [2, 4, "", ""]
    lab.undo(extra.import_id)
    lab.rename_column(study, "primer", "coating", reason="r")
    assert lab.undo(int(lab.imports(study)["import_id"].min())).rows == 4


def test_refusals(lab, study):
    lab.add_column(study, "hold [h]", "flash time")
    for code, work, arguments in [
        ("not an own column", lab.rename_column, ("width", "breadth")),
        ("not an own column", lab.drop_column, ("failure load",)),
        ("no such column", lab.drop_column, ("colour",)),
        ("unlike units", lab.rename_column, ("flash time", "dwell [h]")),
        ("name taken", lab.rename_column, ("primer", "Series")),
        ("name taken", lab.rename_column, ("flash time", "hold")),
        ("no change", lab.rename_column, ("primer", "primer")),
        ("column in use", lab.drop_column, ("flash time",)),
    ]:
        assert refused(work, study, *arguments, reason="r").code == code
    assert refused(lab.drop_column, study, "primer", reason=" ").code == "no reason"


def test_the_treatment_inside_a_name(cli, lab, write):
    left = {"mapping": {"theta (left)": "contact_angle_deg"}, "units": {"theta (left)": "°"}}
    lab.import_file(write(ANGLES), "drops", kind="contact_angle", **left)
    split = ("column", "split", "drops", "image", "--by", "_", "--into", "treatment")
    assert "plasma_2" in cli(*split, "--dry-run").out
    assert "treatment" not in lab.table("drops")
    assert cli(*split, "--reason", "the groups").status == 0
    groups = labdb.describe("drops", response="contact angle", factors=["treatment"]).to_dict()["groups"]
    assert [each["mean"] for each in groups] == pytest.approx([80.00, 31.33], abs=0.005)


def test_later_rows_are_split_too_and_one_undo_takes_all_back(lab, study, write):
    edit = lab.split_column(study, "specimen", pattern="P{plate}-{position [-]}", reason="r")
    assert (edit.columns, edit.rows) == (("plate", "position"), 4)
    report = lab.import_file(write(LATER + "spare,C,none,1,25,12.5,4100\n"), study)
    assert any("does not fit the specimen 'spare'" in each.message for each in report.warnings)
    assert column(lab, "plate") == ["1", "1", "2", "2", "3", ""]
    assert column(lab, "position") == [1, 2, 1, 2, 1, ""]

    formula = lab.add_column(study, "from edge [mm]", "position * 30 [mm]")
    assert refused(lab.undo, edit=edit.edit_id).code == "column in use"
    lab.undo(edit=formula.edit_id)
    lab.undo(edit=edit.edit_id)
    assert lab.columns(study)["column"].tolist() == ["primer", "flash_time_min"]


def test_misfits_are_asked_about(lab, write):
    lab.import_file(
        write("specimen,mix,failure load [N]\nA,epoxy 80,1\nB,epoxy 120,2\nC,epoxy old 80,3\n"), "mixes"
    )
    split = {"by": " ", "into": ["resin", "oven [°C]"], "reason": "r"}
    question = refused(lab.split_column, "mixes", "mix", **split)
    assert question.code == "does not fit"
    assert "'epoxy old 80'" in question.summary
    lab.split_column("mixes", "mix", **split, **question.remedies[0].options)
    assert (column(lab, "resin", "mixes"), column(lab, "oven_c", "mixes")) == (
        ["epoxy", "epoxy", ""],
        [80, 120, ""],
    )
    lab.split_column("mixes", "specimen", pattern="{series}", reason="r")
    assert lab.sql("SELECT series FROM lab.specimens ORDER BY 1")["series"].tolist() == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("pattern", "text", "parts"),
    [
        ("{panel}-{}", "P1-1", ["P1"]),
        ("{a}_{}", "as_is_1", None),
        ("{a}{n#}", "AB12", ["AB", "12"]),
        ("{a}{n#}", "A1B2", ["A1B", "2"]),
        ("{n#}.{m#}", "1.2", ["1", "2"]),
        ("L{n#}mm", "L12,5mm", ["12,5"]),
        ("{a}.*", "x.*", ["x"]),
        ("{a}.*", "xyz", None),
        ("{a}" + "{}" * 11 + "!", "x" * 60, None),
    ],
)
def test_patterns(pattern, text, parts):
    assert Pattern.of(pattern).cut(text) == parts


def test_the_page(open_page, lab, study):
    def press(label):
        next(each for each in page.button if each.label == label).click().run()
        assert not page.exception

    page = open_page("studies.study", {"study": study, "view": "columns"})
    page.text_input[0].set_value("load per width [MPa]")
    page.text_input[1].set_value("failure load / width")
    press("Preview")
    assert "cannot be converted" in page.error[0].value
    page.text_input[0].set_value("load per width [N/mm]")
    press("Preview")
    assert page.dataframe[0].value["load per width [N/mm]"].tolist() == [200, 208, 300, 320]
    assert len(lab.columns(study)) == 2
    press("Add the column")
    assert len(lab.columns(study)) == 3

    page = open_page("studies.study", {"study": study, "view": "columns", "action": "split"})
    for box, text in zip(page.text_input, ("-", "plate", "the plates"), strict=True):
        box.set_value(text)
    press("Split the column")
    assert column(lab, "plate") == ["P1", "P1", "P2", "P2"]
    for action in ("change", "rename", "drop"):
        assert open_page("studies.study", {"study": study, "view": "columns", "action": action}).selectbox


def test_with_the_title_of_labdbs_field_the_values_move_into_it(lab, write):
    header = "specimen,failure load [N],stuck,reach [cm]\n"
    lab.import_file(write(header + "A,5000,2026-08-01,1.25\nB,4000,,1\n"), "s")
    before = lab.table("s")
    dated = lab.rename_column("s", "stuck", "bonded on", reason="r")
    sized = lab.rename_column("s", "reach", "overlap", reason="r")
    assert lab.columns("s").empty
    later = lab.import_file(write(header + "C,4500,2026-08-02,2\n"), "s")
    tests = lab.sql("SELECT bonded_on::date::text AS day, overlap_mm FROM lab.tests ORDER BY specimen")
    assert tests.fillna("").to_numpy().tolist() == [["2026-08-01", 12.5], ["", 10], ["2026-08-02", 20]]
    lab.undo(later.import_id)
    for edit in (dated, sized):
        lab.undo(edit=edit.edit_id)
    assert lab.table("s").equals(before)


def test_values_that_do_not_suit_labdbs_field_stay(lab, study):
    assert "cannot be the bonded on" in str(
        refused(lab.rename_column, study, "primer", "bonded on", reason="r")
    )
    assert column(lab, "primer") == ["none", "none", "silane", "silane"]


def test_a_split_makes_no_twin_of_labdbs_field(lab, study):
    assert (
        refused(lab.split_column, study, "specimen", by="-", into=["operator"], reason="r").code
        == "name taken"
    )
    assert lab.split_column(study, "specimen", by="-", into=["lot"], reason="r").columns == ("lot",)


def test_an_empty_column_is_offered_added_and_filled(lab, cli, study):
    setting = ("edit", study, "--where", "series=A", "--set", "gap size [mm]=0,2", "--reason", "r")
    offered = cli(*setting).err.splitlines()[-1].partition("labdb ")[2]
    assert cli(*shlex.split(offered)).status == 0
    assert cli(*setting).status == 0
    assert column(lab, "gap_size_mm") == [0.2, 0.2, "", ""]
    assert refused(lab.add_column, study, "operator").code == "name taken"
    lab.undo(edit=lab.add_column(study, "verdict").edit_id)
    assert "verdict" not in lab.columns(study)["column"].tolist()


def test_the_text_of_a_split_is_kept_for_later_rows(lab, study):
    split = lab.split_column(study, "primer", pattern="s{rest}", skip_misfits=True, reason="r")
    assert refused(lab.drop_column, study, "primer", reason="r").code == "column in use"
    lab.undo(edit=split.edit_id)
    lab.drop_column(study, "primer", reason="r")


def test_tidying_outlasts_an_import_that_is_undone_and_made_again(lab, study, joints, tmp_path):
    lab.rename_column(study, "flash time", "dwell", reason="r")
    lab.add_column(study, "hold", "2 * dwell")
    lab.merge(study, "primer", "none", into="bare", reason="r")
    lab.undo(int(lab.imports(study)["import_id"].max()), force=True)
    lab.export(study, tmp_path / "empty.csv")
    assert len((tmp_path / "empty.csv").read_text().splitlines()) == 1
    lab.import_file(joints, study)
    assert (column(lab, "hold_min"), column(lab, "primer")[0]) == ([20, 20, 40, 0], "bare")


def test_curves_follow_renamed_and_dropped_columns(lab, write):
    def bring(code):
        rows = "".join(f"{n / 10},{n / 100},{n * 100}\n" for n in range(41))
        path = write(
            f"time [s],displacement [mm],force [N]\n{rows}".replace(",4000", f",400{code[1]}"), f"{code}.csv"
        )
        return lab.import_file(path, "s", set={"primer": "silane", "bench": "left"})

    bring("A1")
    lab.rename_column("s", "primer", "coating", reason="the usual word")
    lab.rename_column("s", "peak force", "pull-out", reason="the usual word")
    lab.drop_column("s", "bench", reason="not needed")
    assert {"renamed column", "dropped column"} <= {each.code for each in bring("A2").warnings}
    assert lab.columns("s")["column"].tolist() == ["pull_out_n", "coating"]
    assert lab.table("s")[["coating", "pull_out_n"]].to_numpy().tolist() == [
        ["silane", 4001],
        ["silane", 4002],
    ]
    lab.drop_column("s", "pull-out", reason="not needed")
    lab.drop_column("s", "coating", reason="not needed")
    bring("A3")
    assert lab.columns("s").empty
