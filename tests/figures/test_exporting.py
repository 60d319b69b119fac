"""The command, the function and the dialog that write figures."""

from xml.etree import ElementTree

import pytest
from streamlit.testing.v1 import AppTest

import labdb
from labdb.analyses import ANALYSES
from labdb.figures import save_figures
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
    (path,) = save_figures(labdb.calc.fit_friction(file, where={"wall thickness": 4}), tmp_path, width_mm=85)
    assert {"Simulated data", "Only where wall thickness = 4 mm"} <= texts(path)


def test_an_analysis_s_figures_from_python(write, tmp_path):
    result = labdb.describe(write(LOADS), "failure load", ["series"])
    (path,) = save_figures(result, tmp_path, format="pdf", name="../loads")
    assert (path.parent, path.read_bytes()[:4]) == (tmp_path, b"%PDF")
    for wrong in ({"format": "eps"}, {"figure": 2}, {"width": 85}):
        with pytest.raises(labdb.InputError):
            save_figures(result, tmp_path, **wrong)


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
