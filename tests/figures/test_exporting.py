"""The command, the function and the dialog that write figures."""

from xml.etree import ElementTree

import pytest
from streamlit.testing.v1 import AppTest

import labdb
from labdb.analyses import ANALYSES
from labdb.workflows.saved import keeping
from tests.postgres import SAMPLES

LOADS = "specimen,series,failure load [N]\n" + "".join(f"S{n},{'ab'[n % 2]},{100 + n}\n" for n in range(8))


def texts(path):
    return set(ElementTree.parse(path).getroot().itertext())


def test_the_command_asks_which_figure_an_axis_is_of(cli, lab, write, tmp_path):
    lab.import_file(write(LOADS), "trial")
    lab.save_analysis("trial", "Loads", "anova", response="failure load", factors="series")
    command = ["figures", "trial", "Loads", "--output", tmp_path / "out", "--width-mm", "85,5"]
    assert "The levels are 'a', 'b'" in cli(*command, "--order", "c").err
    command += ["--relabel", "a=plain", "--y-title", "F [N]"]
    assert "--figure 1" in cli(*command).err
    assert not (tmp_path / "out").exists()
    assert cli(*command, "--figure", "1").status == 0
    (file,) = (tmp_path / "out").iterdir()
    assert ElementTree.parse(file).getroot().get("width") == "85.5mm"
    assert {"plain", "b", "F [N]"} <= texts(file)


def test_a_calculator_s_figure_keeps_its_mark_and_filter(tmp_path):
    file = SAMPLES / "simulated/simulated_interference_fit.csv"
    (path,) = labdb.save_figures(
        labdb.calc.fit_friction(file, where={"wall thickness": 4}), tmp_path, width_mm=85
    )
    assert {"Simulated data", "Only where wall thickness = 4 mm"} <= texts(path)


def test_an_analysis_s_figures_from_python(write, tmp_path):
    result = labdb.describe(write(LOADS), "failure load", ["series"])
    (path,) = labdb.save_figures(result, tmp_path, format="pdf", name="../loads")
    assert (path.parent, path.read_bytes()[:4]) == (tmp_path, b"%PDF")
    for wrong in ({"format": "eps"}, {"figure": 2}, {"width": 85}):
        with pytest.raises(labdb.InputError):
            labdb.save_figures(result, tmp_path, **wrong)


def test_the_dialog_previews_and_refuses(write, components_found_once):
    def dialog(spec):
        from dashboards.parts.figure_export import show_export

        show_export(spec, "trial", "f")

    (spec,) = ANALYSES["describe"].analysis.drawings(labdb.describe(write(LOADS), "failure load")).values()
    app = AppTest.from_function(dialog, args=(spec,), default_timeout=30).run()
    app.text_input(key="f width_mm").set_value("85,0").run()
    assert app.caption[0].value.startswith("85 × ")
    app.text_input(key="f y_min").set_value("0").run()
    assert "has no numbers" in app.error[0].value
    assert not app.get("download_button")


def test_without_notes_the_caption_is_printed_and_a_saved_plot_keeps_them(cli, lab, write, tmp_path):
    lab.import_file(write(LOADS), "trial")
    lab.edit_study("trial", origin="simulated")
    file, note = tmp_path / "f.svg", "Mean ± SD; n = 4"
    plot = ("plot", "trial", "--y", "failure load", "--where", "series=a", "--no-notes")
    assert f"For the caption: {note}." in cli(*plot, "--output", file, "--save", "P").err
    assert {"Simulated data", "Only where series = a"} <= texts(file)
    assert note not in texts(file)
    (kept,) = labdb.save_figures(lab.analysis("trial", "P"), tmp_path)
    assert note in texts(kept)

    lab.edit("trial", where={"specimen": "S0"}, values={"failure load [N]": 99}, reason="Misread")
    told = cli("figures", "trial", "P", "--no-notes", "--output", tmp_path).err
    assert note in told
    assert "Out of date" in told


def test_a_machine_s_curve_from_python(tmp_path):
    file = tmp_path / "simulated_B1.csv"
    file.write_bytes((SAMPLES / "simulated/dual_phase/DP980-B1.csv").read_bytes())
    result = labdb.curve(file, area=12.5)
    (path,) = labdb.save_figures(result, tmp_path, width_mm=85)
    assert {"Simulated data", "stress [MPa]"} <= texts(path)


def test_a_figure_of_the_first_release_gives_no_advice(lab, database, write, monkeypatch):
    lab.import_file(write(LOADS), "trial")
    lab.save_analysis("trial", "Loads", "describe", response="failure load")
    old = {
        "S-N": {"datasets": {"notes": [{"line": "Arrows are run-outs. Diamonds are what you asked for."}]}}
    }
    monkeypatch.setattr("labdb.db.analyses.read_figures", lambda *_: old)
    (note,) = keeping.figures(database, "trial", "Loads")["S-N"]["datasets"]["notes"]
    assert note["line"] == "Arrows are run-outs. Diamonds are evaluated medians."
