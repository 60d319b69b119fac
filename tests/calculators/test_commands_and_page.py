import doctest
import inspect
import json
import re
from pathlib import Path

import pytest

import labdb
from labdb import InputError, calc
from labdb.analyses.common.sources import load_table
from labdb.calc import CALCULATORS
from labdb.core.options import slots
from labdb.core.print_layout import PrintLayout
from labdb.core.resources import bundled_folder
from labdb.reporting.calculators.figures import calculator_figures
from labdb.reporting.figure_files import figure_svg
from labdb.reporting.specs import self_contained

MANUAL = Path(__file__).parents[2] / "docs" / "calculators.md"
EVERY = list(CALCULATORS.values())
# Enough to be quick, where the worked default is slow.
QUICK = {"hinge": {"elements": 24}, "selective-assembly": {"unmatched_cost": 5}}
SPECIMENS = (
    "specimen,series,fit diameter [mm],wall thickness [mm],interference [mm],press-out force [kN],bore [mm]\n"
)
SPECIMENS += "".join(f"S{n},{'ab'[n % 2]},50,25,0.03,{40 + n % 5},{50 + n / 1000}\n" for n in range(12))
RIVETS = "specimen,rivet diameter [mm],rivet pitch [mm],failure load [N]\nA,2.4,7,4000\nB,2.4,9,4100\n"


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "surface-energy --water 70 --diiodomethane 40",
            {"dispersive": 33.3343, "polar": 9.3976, "total": 42.7319},
        ),
        (
            "surface-energy --water 69 --drops woda=71 --drops own=40 --constants own=48.5:2.3",
            {"total": 42.7319},
        ),
        ("surface-energy", {"total": 42.7319}),
        (
            "polygon-play --diameter 40 --hole-oversize 0.025 --shaft-undersize 0.016 --sides 3",
            {"play_deg": 0.312573, "hole_contact_deg": 39.2889, "shaft_contact_deg": 39.6014},
        ),
        (
            "selective-assembly --spread-ratio 1 --settings 1 --group-width 0.4",
            {"offsets": [0], "shares": [1], "unmatched_percent": 0},
        ),
        (
            "hinge --interference 0.2 --bearing-stress 24.5 --edge-distance 20 --elements 60",
            {
                "growth_along_percent": 0.380,
                "growth_across_percent": 0.283,
                "concentration": 1.63,
                "peak_angle_deg": 54,
            },
        ),
        ("rivet-layout --thickness 1 --thickness 2", {"rivet_length_mm": 5.16}),
    ],
)
def test_flags_and_keys(cli, line, expected):
    answer = cli("calc", *line.split(), "--json").json
    for key, value in expected.items():
        assert answer[key] == pytest.approx(value, rel=0.01 if "hinge" in line else 1e-5, abs=1e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("interference-fit --least-interference 0", "least interference must be above 0, not 0 mm"),
        (
            "interference-fit --hub-diameter 40",
            "diameter of 40 mm must be more than the fit diameter of 50 mm",
        ),
        ("interference-fit --greatest-interference 0.01", "of 0.01 mm must not be less than the least"),
        ("interference-fit --length 1e300", "fit length cannot be 1e+300"),
        ("polygon-play --shaft-undersize -0.05", "the shaft is 0.029 mm larger than the hole"),
        ("polygon-play --hole-oversize 21", "clearance of 21.01 mm the shaft spins freely"),
        ("polygon-play --sides 5", "at most 4, not 5"),
        ("surface-energy --water 181 --diiodomethane 40", "at most 180, not 181°"),
        ("surface-energy --water 70", "only drops of water"),
        ("surface-energy --water 70 --drops glycerol=60,125", "may mean 60.125 or 60125"),
        (
            "rivet-layout --rivet-diameter 3",
            "hole diameter of 2.5 mm must not be less than the rivet diameter of 3",
        ),
        ("rivet-layout --edge-distance 1", "edge distance of 1 mm, the hole breaks through"),
        ("rivet-layout --per-row 1 --row-spacing 2", "row spacing of 2 mm, the holes run into each other"),
        ("selective-assembly --settings 0", "at least 1 and at most 12, not 0"),
        ("hard-stop --least-overrun 3", "least overrun of 3 mm"),
        ("hinge --edge-distance 9", "edge distance of 9 mm leaves a wall of -1 mm"),
        ("hinge --interference -0.1", "at least 0, not -0.1 mm"),
    ],
)
def test_impossible_input_is_named(cli, line, message):
    outcome = cli("calc", *line.split())
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "given", [{"sides": 3.5}, {"diameter": "20"}, {"diameter": None}, {"diameter": 1e300}]
)
def test_python_refuses_what_the_command_line_could_not_say(given):
    with pytest.raises(InputError):
        calc.polygon_play(**given)


@pytest.mark.parametrize(
    ("name", "sample", "flags", "words"),
    [
        ("fit-friction", "interference_fit", ["--where", "interference>0.05"], "interference > 0.05 mm"),
        ("rivet-check", "lap_shear", ["--where", "joint=hybrid"], "joint = hybrid"),
        ("selective-measured", "bores", ["--column", "bore", "--where", "bore>1"], "bore > 1 mm"),
    ],
)
def test_a_verdict_names_its_filter(cli, name, sample, flags, words):
    path = bundled_folder("data_samples") / f"simulated/simulated_{sample}.csv"
    result = cli("calc", name, path, *flags, "--json").json
    assert result["filter"] == words
    assert words in result["verdict"]


def test_a_command_on_a_file_with_a_filter(cli, write):
    line = ("calc", "fit-friction", write(SPECIMENS), "--length", 40, "--where", "series=a")
    assert cli(*line, "--json").json["n"] == 6
    assert "fit length 40 mm" in cli(*line).err


@pytest.mark.parametrize("calculator", EVERY, ids=lambda each: each.name)
def test_each_is_in_python_and_in_the_manual(calculator):
    keywords = set(inspect.signature(getattr(calc, calculator.name.replace("-", "_"))).parameters)
    of_data = {"data", "where"} if calculator.needs else set()
    assert keywords == set(slots(calculator.inputs)) | of_data
    assert f"labdb calc {calculator.name}" in MANUAL.read_text("utf-8")


@pytest.mark.parametrize("name", calc.__all__)
def test_each_function_documents_its_arguments_and_has_a_true_example(name):
    function = getattr(calc, name)
    arguments, _, example = function.__doc__.partition("Example:")
    assert re.findall(r"^    (\w+): ", arguments, re.MULTILINE) == list(
        inspect.signature(function).parameters
    )
    assert f"labdb.calc.{name}(" in example
    examples, report = doctest.DocTestParser().get_doctest(example, {"labdb": labdb}, name, None, 0), []
    doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert not report, "".join(report)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("rivet-layout --thickness 1.5", "too few sheets"),
        ("rivet-layout --edge-distance 1", "impossible joint"),
        ("polygon-play --sides 5", "bad option"),
        ("surface-energy --drops 61", "bad option"),
        ("fit-friction FILE", "size lacking"),
        ("rivet-check FILE", "no rows"),
        ("selective-measured FILE", "option lacking"),
        ("selective-measured FILE --column bore --where series=a", "too few results"),
    ],
)
def test_a_refusal_has_its_code(cli, write, line, code):
    words = [write(SPECIMENS) if word == "FILE" else word for word in line.split()]
    assert json.loads(cli("calc", *words, "--json").out)["code"] == code


def test_an_unreadable_entry_leaves_the_controls_after_it_standing(open_page):
    app = open_page("calculators.page", {"calculator": "rivet-layout", "pitch": "wide", "rows": "3"})
    assert len(app.error) == 1
    assert app.text_input(key="address rows").value == app.query_params["rows"] == "3"


def test_emptied_thicknesses_are_not_taken_from_the_example(open_page):
    app = open_page("calculators.page", {"calculator": "rivet-layout", "thickness": ""})
    assert (len(app.error), len(app.info)) == (1, 0)


@pytest.mark.parametrize("calculator", EVERY, ids=lambda each: each.name)
def test_each_result_prints_and_draws(calculator, write):
    given = {
        "fit-friction": {"length": 40},
        "selective-measured": {"column": "bore", "unmatched_cost": 0},
        **QUICK,
    }
    inputs = calculator.inputs(**given.get(calculator.name, {}))
    table = load_table(write(RIVETS if calculator.name == "rivet-check" else SPECIMENS))
    result = calculator.run(table, inputs) if calculator.needs else calculator.run(inputs)
    assert result.verdict in repr(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["checks"]
    figures = calculator_figures(result)
    assert figures
    for figure in figures.values():
        picture = figure_svg(self_contained(figure), PrintLayout(width_mm=85))
        assert "role-mark" in picture
        assert not re.search("NaN|undefined", picture)


def test_the_page_follows_its_address_and_keeps_its_form_after_a_refusal(open_page):
    sizes = {"diameter": "40", "hole_oversize": "0.025", "shaft_undersize": "0.016"}
    app = open_page("calculators.page", {"calculator": "polygon-play", **sizes})
    assert app.info[0].value.startswith("The shaft turns 0\\.3126°")
    app.text_input(key="address hole_oversize").set_value("-0.1").run()
    assert "larger than the hole" in app.error[0].value
    assert (app.query_params["hole_oversize"], len(app.text_input)) == ("-0.1", 5)


def test_the_page_reads_a_list_of_numbers(open_page):
    app = open_page(
        "calculators.page", {"calculator": "surface-energy", "water": "70,125", "diiodomethane": "40"}
    )
    assert "may mean 70\\.125 or 70125" in app.error[0].value
    assert not app.text_input(key="address water").set_value("100 102").run().error
    assert "42\\.73" in app.text_input(key="address water").set_value("69,5; 70,5").run().info[0].value
    app.text_input(key="address water").set_value("69, 71").run()
    assert "42\\.73" in app.info[0].value


def test_the_page_opens_a_study_that_suits_and_stays_when_another_is_chosen(open_page, lab, write):
    lab.import_file(write(SPECIMENS, "fits.csv"), study="fits")
    lab.import_file(write(RIVETS, "rivets.csv"), study="rivets")
    app = open_page("calculators.page", {"calculator": "interference-fit", "source": "study"})
    assert "No fit length" in app.error[0].value
    app.selectbox(key="address study").set_value("rivets").run()
    assert (app.query_params["calculator"], app.query_params["source"]) == ("interference-fit", "study")
    app = open_page("calculators.page", {"calculator": "rivet-layout", "source": "study"})
    assert "pitch is broken by 1 of 2" in app.info[0].value


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ("rivet-check simulated_lap_shear.csv", "specimens", 28),
        ("fit-friction simulated_interference_fit.csv", "n", 81),
        ("selective-measured simulated_bores.csv --column bore --unmatched-cost 0", "cheapest_settings", 1),
    ],
)
def test_a_sample_suits_each_tie_to_a_study(cli, line, key, expected):
    name, file, *flags = line.split()
    answer = cli("calc", name, bundled_folder("data_samples") / "simulated" / file, *flags, "--json").json
    assert answer[key] == expected
    assert "not_testable" not in {check["status"] for check in answer["checks"]}
