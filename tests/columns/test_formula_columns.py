"""Formula columns in a study."""

import itertools

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

import labdb
from labdb.catalogue.expressions import of_steps
from labdb.core.errors import LabdbError
from labdb.core.rights import Actor
from labdb.workflows import dictionary, studies

NAME = "load_per_width_n_mm"


@pytest.fixture
def added(lab, study):
    return lab.add_column(study, "load per width [N/mm]", "failure load / width")


def refusal(work, *arguments, **options):
    with pytest.raises(LabdbError) as refused:
        work(*arguments, **options)
    return refused.value.code


def values(lab, name=NAME):
    """From the table, once it is sure that SQL gives the same."""
    by_sql = lab.sql(f"SELECT {name} FROM study.joints ORDER BY test_id")[name].astype(float)
    assert np.array_equal(by_sql, lab.table("joints")[name], equal_nan=True)
    return [None if np.isnan(each) else each for each in by_sql]


def test_it_follows_corrections_and_is_everywhere(lab, database, study, added, tmp_path):
    assert values(lab) == [200, 208, 300, 320]
    lab.save_analysis(study, "by series", "anova", response="load per width", factors=["series"])
    lab.correct(study, "P1-1", "width", 20, reason="measured again")
    assert values(lab) == [250, 208, 300, 320]
    assert lab.analysis(study, "by series").changes.changed == ("P1-1",)

    groups = labdb.describe(study, response="load per width [kN/mm]", factors=["series"]).to_dict()["groups"]
    assert [each["mean"] for each in groups] == pytest.approx([0.229, 0.310])
    described = dictionary.column_table(dictionary.describe_view(database, "study.joints")).set_index(
        "column"
    )
    assert described.loc[NAME].tolist() == [
        "double precision",
        "N/mm",
        "The formula failure_load_n / width_mm",
    ]
    assert studies.excerpt(database, study, {NAME: [208]}, 10).frame["specimen"].tolist() == ["P1-2"]
    assert sorted(studies.distinct_values(database, study, NAME).frame[NAME]) == [208, 250, 300, 320]
    lab.report(study, tmp_path / "report.html")
    assert "The formula failure load [N] / width [mm]" in (tmp_path / "report.html").read_text("utf-8")
    assert f"Added {NAME} = failure_load_n / width_mm." in lab.history(study)["new"].tolist()


def test_an_export_imports_again(lab, study, added, tmp_path):
    lab.export(study, tmp_path / "out.csv")
    lab.correct(study, "P1-1", "width", 20, reason="measured again")
    lab.import_file(tmp_path / "out.csv", study)
    assert values(lab) == [250, 208, 300, 320]
    assert lab.columns(study)["type"].tolist() == ["text", "number", "formula"]

    lab.import_file(tmp_path / "out.csv", "copy")
    copy = lab.table("copy")
    assert (copy[NAME].tolist(), copy.attrs["units"][NAME]) == ([200, 208, 300, 320], "N/mm")


def test_a_file_cannot_overwrite_it_unnoticed(lab, study, added, write):
    file = write("specimen,width [mm],failure load [N],load per width [N/mm]\nP3-1,10,1000,7\n")
    assert "formula column" in [each.code for each in lab.import_file(file, study).warnings]
    assert values(lab)[-1] == 100
    other = write("specimen,failure load [N],load per width [N/mm]\nP4-1,1000,7\n", "other.csv")
    assert refusal(lab.import_file, other, study, mapping={"load per width": "variable"}) == "name taken"


def test_rows_without_a_value_are_empty_and_told_of(lab, study):
    edit = lab.add_column(study, "rate", "failure load / flash time")
    assert values(lab, "rate_n_min") == [500, 520, 300, None]
    assert "no value in 1 row (P2-2)" in edit.warnings[0]


def test_log_is_a_question_with_both_answers(lab, study):
    with pytest.raises(labdb.InputError) as refused:
        lab.add_column(study, "size", "log(width)")
    assert [each.label.split()[-1] for each in refused.value.remedies] == ["ln(width)", "log10(width)"]


def test_no_value_breaks_a_query_and_both_evaluators_agree(database):
    numbers = [
        None,
        0.0,
        -0.0,
        1.0,
        -1.0,
        0.5,
        -2.5,
        3.0,
        710.0,
        -800.0,
        1e-320,
        1e-140,
        -1e-100,
        9e149,
        1.7e308,
    ]
    frame = pd.DataFrame(itertools.product(numbers, repeat=2), columns=["x", "y"], dtype=float)
    formulas = [[name, "x", "y"] for name in ("+", "-", "*", "/", "^", "min", "max", "first")]
    formulas += [[name, "x"] for name in ("sqrt", "ln", "log10", "exp", "abs", "sin", "cos", "tan")]
    formulas += [["^", ["*", "y", "y"], ["sqrt", ["/", "x", "y"]]], ["*", ["exp", "x"], ["exp", "y"]]]
    given = {name: [None if np.isnan(each) else each for each in frame[name]] for name in frame}
    rows = "unnest(CAST(:x AS float8[]), CAST(:y AS float8[])) AS given (x, y)"
    with database.snapshot() as connection:
        for expression in map(of_steps, formulas):
            found = connection.scalars(sa.text(f"SELECT {expression.sql(str)} FROM {rows}"), given).all()
            np.testing.assert_allclose(np.array(found, float), expression.values(frame), rtol=1e-14)


def test_dates_and_readings(lab, write):
    lab.import_file(
        write("""
            specimen,poured,tested at,position [mm],hardness [HV]
            H1,2026-02-27,2026-03-01 12:00,0,100
            H1,2026-02-27,2026-03-01 12:00,1,200
        """),
        "weld",
    )
    lab.add_column("weld", "age [h]", "tested at - poured")
    lab.add_column("weld", "strength [MPa]", "hardness * 3 [MPa/HV]")
    assert lab.table("weld")[["age_h", "strength_mpa"]].to_numpy().tolist() == [[60, 300], [60, 600]]
    assert lab.sql("SELECT hardness_hv, age_h, strength_mpa FROM study.weld").to_numpy().tolist() == [
        [150, 60, 450]
    ]


def test_changing_dropping_and_undoing(lab, study, added):
    twice = lab.add_column(study, "twice [kN/mm]", "2 * load per width")
    lab.save_analysis(study, "twice", "anova", response="twice", factors=["series"])
    changed = lab.change_formula(study, NAME, "failure load / 10 [mm]", reason="nominal")
    assert changed.out_of_date_analyses == ("twice",)
    assert values(lab, "twice_kn_mm") == [1, 1.04, 1.2, 1.28]

    assert refusal(lab.change_formula, study, NAME, "twice / 2", reason="r") == "circular formula"
    assert refusal(lab.change_formula, study, NAME, "load per width * 2", reason="r") == "circular formula"
    assert refusal(lab.change_formula, study, NAME, "failure load", reason="r") == "wrong unit"
    assert refusal(lab.change_formula, study, "width", "overlap", reason="r") == "not a formula"
    assert refusal(lab.drop_column, study, NAME, reason="r") == "column in use"
    assert refusal(lab.undo, edit=added.edit_id) == "later edit"
    lab.undo(edit=changed.edit_id)
    assert not lab.analysis(study, "twice").out_of_date
    assert refusal(lab.undo, edit=added.edit_id) == "column in use"

    dropped = lab.drop_column(study, "twice", reason="not needed")
    assert dropped.out_of_date_analyses == ("twice",)
    assert "twice_kn_mm" not in lab.table(study)
    lab.undo(edit=dropped.edit_id)
    assert values(lab, "twice_kn_mm") == [0.4, 0.416, 0.6, 0.64]
    lab.undo(edit=twice.edit_id)
    lab.undo(edit=added.edit_id)
    assert NAME not in lab.sql("SELECT * FROM study.joints")


def test_formulas_of_formulas_cannot_grow_without_bound(lab, study):
    lab.add_column(study, "first step", "+".join(["width"] * 30))
    assert refusal(lab.add_column, study, "second step", "+".join(["first step"] * 4)) == "formula too long"
    lab.add_column(study, "deep [-]", "exp(" * 95 + "-flash time / 1 [min]" + ")" * 95)
    assert values(lab, "deep") == [None] * 4


def test_an_input_that_goes_or_returns_as_text_leaves_it_empty(lab, study, write):
    extra = lab.import_file(write("specimen,gap\nP1-1,2\nP1-2,4\n", "gaps.csv"), study)
    lab.add_column(study, "half gap", "gap / 2")
    assert values(lab, "half_gap") == [1, 2, None, None]
    lab.undo(extra.import_id)
    lab.import_file(write("specimen,gap\nP1-1,wide\nP1-2,narrow\n", "words.csv"), study)
    assert values(lab, "half_gap") == [None] * 4
    assert lab.columns(study)["problem"].dropna().tolist() == ["The study no longer has gap."]


def test_names_roles_and_locks(lab, database, study, added):
    assert refusal(lab.add_column, study, "Load per width [kN/m]", "failure load / width") == "name taken"
    assert refusal(lab.add_column, study, "shear strength [MPa]", "failure load / width^2") == "name taken"
    assert refusal(lab.add_column, study, " ", "width") == "bad name"
    assert lab.add_column(study, "100% 'wide'; \"order\"", "width").columns == ("n100_wide_order_mm",)
    assert values(lab, "n100_wide_order_mm") == [25, 25, 20, 20]
    assert lab.add_column(study, "trial", "width", dry_run=True).preview["trial [mm]"].tolist() == [
        25,
        25,
        20,
        20,
    ]
    assert "trial_mm" not in lab.table(study)

    viewer = labdb.Lab(database.acting_as(Actor("guest", "viewer")))
    with pytest.raises(LabdbError, match="role of technician"):
        viewer.add_column(study, "other", "width")
    lab.edit_study(study, locked=True)
    assert refusal(lab.add_column, study, "other", "width") == "locked study"
    with pytest.raises(LabdbError, match="locked"), database.transaction("technician") as connection:
        connection.execute(sa.text("DELETE FROM formula"))


def test_the_command_and_a_backup(cli, lab, study, tmp_path):
    added = cli("column", "add", study, "pull [kN/m]", "-failure_load_n / width_mm", "--json")
    assert (added.json["columns"], added.json["rows"]) == (["pull_kn_m"], 4)
    assert cli("backup", tmp_path / "lab.zip").status == 0
    assert cli("column", "drop", study, "pull", "--reason", "a test").status == 0
    assert cli("restore", tmp_path / "lab.zip", "--replace").status == 0
    assert values(lab, "pull_kn_m") == [-200, -208, -300, -320]
    assert cli("column", "list", study, "--json").json["rows"][-1]["formula"] == "-failure_load_n / width_mm"
