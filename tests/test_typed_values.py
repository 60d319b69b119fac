"""What a person types is read alike in commands, boxes and grids."""

import re
from pathlib import Path

import pandas as pd
import pytest
import streamlit as st
import typer

import dashboards
import labdb
from dashboards.parts.messages import escape
from dashboards.parts.typed_cells import typing_grid
from labdb.catalogue import KINDS
from labdb.cli.main import program
from labdb.core.errors import InputError
from labdb.methods.liquids import parse_liquid
from labdb.stats.plans.factors import Listed, Ranged, read_factors
from labdb.stats.surfaces.goals import Goal
from labdb.workflows.typed_values import parse_value

LOADS = "specimen,bondline [mm],failure load [N]\n" + "".join(
    f"A{n},{line},{load}\n"
    for n, (line, load) in enumerate([(0.1, 10), (0.1, 12), (0.25, 20), (0.25, 24), (1.5, 5), (1.5, 7)])
)


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        ("0,1; 0,2", Listed("x", (0.1, 0.2))),
        ("0,1, 0,2", Listed("x", (0.1, 0.2))),
        ("0,1 0,2", Listed("x", (0.1, 0.2))),
        ("5 400; 6 200;", Listed("x", (5400, 6200))),
        ("5 400, 6 200", Listed("x", (5400, 6200))),
        ("0,5:1,5", Ranged("x", 0.5, 1.5)),
        ("10:30:2,5", Ranged("x", 10, 30, 2.5)),
        ("1 000:2 000", Ranged("x", 1000, 2000)),
        ("10:30", Ranged("x", 10, 30)),
        ("10,20,30", Listed("x", (10, 20, 30))),
        ("100,200", Listed("x", (100, 200))),
        ("0.1, 0.2", Listed("x", (0.1, 0.2))),
        ("A,B,C", Listed("x", ("A", "B", "C"))),
        ("grit, fine; none", Listed("x", ("grit, fine", "none"))),
        ("1:1,2:1", Listed("x", ("1:1", "2:1"))),
        ("01,02, 03", Listed("x", ("01", "02", "03"))),
    ],
)
def test_a_plans_levels_and_ranges(text, factor):
    assert read_factors({"x": text}) == (factor,)


@pytest.mark.parametrize(
    ("text", "said"),
    [("1,250; 2", "1.25 or 1250"), ("1,5, 2,7", "1.5 and 2.7, or 1, 5, 2 and 7"), ("0,1,0,2", "semicolons")],
)
def test_doubtful_levels_are_refused(text, said):
    with pytest.raises(InputError, match=re.escape(said)):
        read_factors({"x": text})


def test_goals_and_axial_distances():
    assert Goal.parse("target:0,5:1,5:2 000") == Goal("target", 0.5, 2000, 1.5)
    assert labdb.plan("ccd", {"a": "0:10", "b": "0:10"}, axial="1,5").axial_distance == 1.5
    with pytest.raises(InputError, match="may mean 3 or 3000"):
        Goal.parse("max:3,000:6000")


def test_flags_filters_and_controls(cli, write):
    line = ("anova", write(LOADS), "--response", "failure load", "--factor", "bondline", "--json")
    commas = "--alpha 0,1 --control 0,25 --where bondline=0,1 --where bondline=0,25"
    assert cli(*line, *commas.split()).json == cli(*line, *commas.replace(",", ".").split()).json
    assert "may mean 1.5 or 1500" in cli(*line, "--where", "bondline=1,500").err
    refused = cli("calc", "rivet-layout", "--rivet-diameter", "4,200")
    assert "'--rivet-diameter': The value '4,200' may mean 4.2 or 4200" in refused.err
    assert "may mean 2 or 2000" in cli("plan", "sobol", "--factor", "a=0:1", "--runs", "2.000").err


def commands(group):
    for command in group.commands.values():
        yield from commands(command) if hasattr(command, "commands") else [command]


def test_every_flag_for_a_decimal_takes_a_comma():
    read = {}
    for command in commands(typer.main.get_command(program())):
        for flag in command.params:
            if "float" in str(command.callback.__annotations__.get(flag.name)):
                typed = ["4,2"] if flag.multiple else "4,2"
                read[command.name, flag.name] = flag.process_value(typer.Context(command), typed)
    assert {("fatigue", "at"), ("curve", "area"), ("rivet-layout", "rivet_diameter")} <= set(read)
    assert {flag: value for flag, value in read.items() if value not in (4.2, [4.2], (4.2,))} == {}


def test_numbers_inside_a_flags_text(cli, write):
    line = ("fit", write(LOADS), "--response", "failure load", "--factor", "bondline", "--json", "--at")
    assert cli(*line, "bondline=0,5").json == cli(*line, "bondline=0.5").json
    assert parse_liquid("oil=21,8:5,5") == parse_liquid("oil=21.8:5.5")


def test_no_page_has_a_control_that_drops_a_comma():
    """The browser's number box reads 4,2 as 42, and a grid's column of numbers drops it."""
    folder = Path(dashboards.__file__).parent
    sources = {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in folder.rglob("*.py")}
    assert [name for name, source in sources.items() if "number_input" in source] == []
    assert [name for name, source in sources.items() if "data_editor" in source] == ["parts/typed_cells.py"]


def test_a_grid_lets_nobody_type_into_a_column_of_numbers(monkeypatch):
    monkeypatch.setattr(st, "data_editor", lambda cells, **_: cells)
    cells = pd.DataFrame({"code": ["A"], "overlap": [12.5], "load": [None], "n": [3]}).astype({"load": float})
    shown = typing_grid(cells, disabled=["overlap"])
    assert list(shown.select_dtypes("number")) == ["overlap"]
    assert (shown["load"].isna().all(), shown["n"][0]) == (True, "3")


def test_corrections(lab, write):
    lab.import_file(write("specimen,max load [N],cycles\nF1,900,5000\n"), "lives", kind="fatigue")

    def corrected(column, value):
        lab.correct("lives", "F1", column, value, reason="typed")
        return lab.table("lives").loc[0, column]

    typed = ["4120,5", "5 400", "1.234,5 N", "1,5e3 N", "1.234"]
    assert [corrected("max_load_n", text) for text in typed] == [4120.5, 5400, 1234.5, 1500, 1.234]
    assert [corrected("max_load_n", text) for text in ("4.37 kN", "16,1kN")] == [4370, 16100]
    assert lab.correct("lives", "F1", "max load [kN]", "900 N", reason="typed").new == 900
    for column, text, said in [
        ("max_load_n", "1,234", "Write 1.234 or 1234"),
        ("max_load_n", "1,234 N", "Write 1.234 or 1234"),
        ("max_load_n", "4,5 mm", "a unit of its own"),
        ("cycles", "120.000", "may mean 120 or 120000"),
    ]:
        with pytest.raises(InputError, match=said):
            corrected(column, text)


@pytest.mark.parametrize("text", ["2'500,0 N", "2’500 N", "2,5×10^3 N", "2.5 × 10³ N", "2,5e3 N", "2 500 N"])
def test_every_form_of_a_number_may_be_followed_by_its_unit(text):
    assert parse_value(text, "N", KINDS["lap_shear"].results["failure_load_n"].field) == (2500, [])


def test_a_number_box_keeps_its_value_when_it_refuses(open_page):
    app = open_page("anova.page", {"source": "typed", "row": ["5,10,1,A", "5,12,1,B"]})
    app.text_input(key="address alpha").set_value("0,1").run()
    assert (app.query_params["alpha"], app.text_input(key="address alpha").value) == ("0.1", "0.1")
    for text, said in [("1,234", "may mean 1.234 or 1234"), ("0,7", "at most 0.5, not 0.7. It stays 0.1.")]:
        app.text_input(key="address alpha").set_value(text).run()
        assert escape(said) in app.error[0].value
        assert (app.query_params["alpha"], app.text_input(key="address alpha").value) == ("0.1", text)
    assert not app.text_input(key="address alpha").set_value("0.1").run().error
    assert not app.text_input(key="address alpha").set_value("").run().error
    assert app.query_params["alpha"] == "0.05"


@pytest.mark.with_samples
@pytest.mark.usefixtures("lab")
def test_a_doubtful_list_of_loads_is_refused_and_the_other_settings_stay(open_page):
    app = open_page("fatigue.page", {"study": "riveted_fatigue", "at": "5 400", "distribution": "weibull"})
    assert escape("may mean 5400, or 5 and 400") in app.error[0].value
    assert not app.text_input(key="address at").set_value("5400").run().error
    assert app.query_params["distribution"] == "weibull"


def typing(monkeypatch, columns):
    monkeypatch.setattr(
        st,
        "data_editor",
        lambda blank, **_: pd.DataFrame(columns).reindex(columns=blank.columns).astype(blank.dtypes),
    )


def test_typed_summaries_take_decimal_commas_and_outlast_a_reload(open_page, monkeypatch):
    expected = open_page("anova.page", {"source": "typed", "row": ["5,10.5,1.5,A", "5,14,1,B"]}).info[0].value
    with monkeypatch.context() as patch:
        typing(patch, {"group": ["A", "B"], "n": ["5", "5"], "mean": ["10,5", "14"], "sd": ["1,5", "1"]})
        app = open_page("anova.page", {"source": "typed"})
    assert app.info[0].value == expected
    assert open_page("anova.page", dict(app.query_params)).info[0].value == expected


def test_the_upload_grid_reads_each_cell_by_itself(lab, open_page, monkeypatch):
    address = {"source": "typed", "kind": "lap_shear", "study": "grid"}
    lab.store_plan(labdb.plan("factorial", {"x": "1,2"}, responses=["y"]), "grid")
    cells = {"specimen": ["G1", "G2"], "series": ["0,5", "0,7"], "failure load [N]": ["4120,5", "1,234"]}
    typing(monkeypatch, cells)
    app = open_page("upload.page", {**address, "planned": "no"})
    assert escape("may mean 1.234 or 1234") in app.table[0].value["problem"][0]
    assert not [button for button in app.button if button.label.startswith("Import")]

    # The series' decimal commas must not make a thousands mark of this point.
    typing(monkeypatch, {**cells, "failure load [N]": ["4120,5", "812.345"]})
    next(button for button in app.run().button if button.label == "Import 2 rows").click().run()
    assert lab.table("grid")["failure_load_n"].dropna().tolist() == [4120.5, 812.345]


@pytest.mark.parametrize("levels", ["10,12,5,15", "12,5,25"])
def test_levels_that_are_in_order_only_with_a_decimal_comma_are_refused(levels):
    with pytest.raises(labdb.InputError, match=r"12\.5"):
        labdb.plan("factorial", {"overlap [mm]": levels})


@pytest.mark.parametrize(("levels", "meant"), [("0,5 mm; 1 mm", {0.5, 1}), ("30,10,20", {10, 20, 30})])
def test_levels_with_their_unit_or_in_any_order(levels, meant):
    assert set(labdb.plan("factorial", {"bondline [mm]": levels}).runs["bondline [mm]"]) == meant
