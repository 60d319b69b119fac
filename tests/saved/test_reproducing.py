"""The Python lines and the command are really run, and must give the saved result."""

import inspect
import shlex
import subprocess
from datetime import date

import numpy as np
import pandas as pd
import pytest

import labdb
from labdb.analyses import ANALYSES
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.sources import load_table
from labdb.cli.analyses import Request
from labdb.core.filters import Filter
from labdb.core.options import Names, Numbers, Pairs, slots
from labdb.core.result import jsonable
from labdb.core.table import Source
from labdb.readers.dialect import Dialect
from labdb.stats.surfaces.goals import Goal

GLUE, HEAT, LOAD, MASS = '-glue\'s "name" $HOME', "heat `id`; *", "pull\\off [kN]", "mass & co [g]"
RATIO, PLAIN, ODD = "R=0.1 rig", "it's $(plain)", 'a=b, "żółć" \\n'
GAP = "it's a gap; * [mm]"

CASES = [
    ("anova", {"response": LOAD, "factors": GLUE}),
    (
        "anova",
        {
            "response": LOAD,
            "factors": (GLUE, HEAT),
            "covariates": [MASS],
            "blocks": ["batch"],
            "ss_type": np.int64(2),
            "max_order": 1,
            "alpha": np.float64(0.1),
            "where": {RATIO: [ODD, None], "date": date(2026, 3, 14)},
            "control": {GLUE: ODD, HEAT: -20},
            "log": True,
            "average_repeats": True,
        },
    ),
    ("anova", {"response": LOAD, "factors": [HEAT], "random": [f"{GLUE}:passes"], "ddf": "satterthwaite"}),
    ("anova", {"response": LOAD, "factors": [RATIO], "keep_blank": True, "method": "welch"}),
    ("anova", {"response": LOAD, "factors": [HEAT], "control": 0, "where": {HEAT: {0, 20.0}}}),
    (
        "fit",
        {
            "blocks": ["batch"],
            "random": [RATIO],
            "ddf": "satterthwaite",
            "response": LOAD,
            "factors": [MASS, HEAT],
            "model": "polynomial",
            "degree": 3,
            "categorical": [HEAT],
            "alpha": 0.01,
            "where": {GLUE: ODD},
            "log": True,
            "average_repeats": True,
            "at": {MASS: np.float64(4.5), HEAT: -20},
        },
    ),
    (
        "fit",
        {
            "response": LOAD,
            "factors": [GLUE, HEAT, MASS],
            "x": MASS,
            "y": HEAT,
            "along": HEAT,
            "by": MASS,
            "profiler": True,
            "hold": {GLUE: ODD},
        },
    ),
    ("fit", {"response": LOAD, "factors": [GLUE, HEAT], "terms": [HEAT, f"{GLUE}:{HEAT}"], "reduce": True}),
    (
        "compare_models",
        {
            "blocks": ["batch"],
            "random": [RATIO],
            "ddf": "satterthwaite",
            "response": LOAD,
            "factors": [MASS, HEAT],
            "degree": 3,
            "terms": HEAT,
            "reduce": True,
            "categorical": [HEAT],
            "alpha": 0.01,
            "where": {GLUE: ODD},
            "log": True,
            "average_repeats": True,
        },
    ),
    (
        "optimise",
        {
            "blocks": ["batch"],
            "random": [RATIO],
            "ddf": "satterthwaite",
            "factors": [HEAT, "passes"],
            "goals": {LOAD: Goal("max", 1, 30), MASS: "target:-1:5:9.5"},
            "weights": {MASS: np.float64(2.5)},
            "hold": {"passes": 2},
            "within": {HEAT: (-10, None)},
            "using": [],
            "model": "polynomial",
            "degree": 1,
            "terms": f"{HEAT},passes",
            "reduce": False,
            "categorical": ["passes"],
            "alpha": 0.2,
            "where": {GLUE: [PLAIN]},
            "log": [LOAD],
            "average_repeats": True,
        },
    ),
    (
        "fatigue",
        {"load": MASS, "cycles": LOAD, "runout": "stopped", "slope": -3}
        | {"model": "line", "mean_stress": "none", "at_ratio": None},
    ),
    (
        "fatigue",
        {
            "load": MASS,
            "cycles": LOAD,
            "runout": "stopped",
            "count": "passes",
            "separate_slopes": True,
            "interactions": True,
            "factors": RATIO,
            "distribution": "weibull",
            "survival": 0.99,
            "confidence": 0.75,
            "alpha": 0.1,
            "at": np.array([2, 4.5]),
            "at_cycles": 10,
            "where": {GLUE: ODD},
            "keep_blank": True,
        },
    ),
    (
        "staircase",
        {
            "load": "passes",
            "cycles": "none",
            "runout": "stopped",
            "order": "place",
            "factors": [GLUE],
            "where": {HEAT: [0, 20]},
        },
    ),
    ("basis", {"response": LOAD, "batch": RATIO, "factors": [GLUE], "method": "anova", "where": {HEAT: 0}}),
]
# The last case of each method has nominal sizes too.
for settings in dict(CASES).values():
    settings["nominal"] = {GAP: [1.125, np.float64(2)]}


@pytest.fixture
def frame():
    """Simulated."""
    random = np.random.default_rng(1)
    levels = {GLUE: [PLAIN, ODD], HEAT: [-20, 0, 20], RATIO: [ODD, None, "NA"], "passes": [1, 2]}
    frame = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    frame[LOAD] = (10 + frame[HEAT] / 10 + random.normal(size=len(frame))).round(2)
    frame[MASS] = random.uniform(1, 9, len(frame)).round(2)
    frame["stopped"], frame["place"] = (frame.index % 5 == 0).astype(int), frame.index
    frame[GAP] = 2 + frame.index % 3 / 100
    codes = [f"S{row}" for row in frame.index]
    return frame.assign(specimen=codes, batch=random.choice(["x", "y"], len(frame)), date="2026-03-14")


def by_python(lines):
    names = {}
    exec(lines, names)
    return jsonable(names["result"])


def by_command(cli, command):
    """A real shell splits the words."""
    printed = subprocess.run(["sh", "-c", f"printf '%s\\0' {command}"], capture_output=True, check=True)
    program, *words = printed.stdout.decode().split("\0")[:-1]
    assert program == "labdb"
    return cli(*words, "--json").json


@pytest.mark.parametrize("name", ANALYSES)
def test_every_option_comes_back_from_its_command(name, cli, monkeypatch):
    awkward = "-x's, [é]"
    by_type = {bool: True, str: awkward, int: 2, float: 0.5, Names: [awkward, "b"], Numbers: [1.5, 2e6]}
    by_type |= {Pairs: {awkward: "max:1:2"}, Filter: {awkward: ["a=b", ""], "c >=": ["1"]}}
    options = slots(ANALYSES[name].options)
    settings = {
        key: slot.choices[-1] if slot.choices else by_type[slot.type] for key, slot in options.items()
    }
    for key, slot in options.items():
        if not slot.choices and slot.type in (int, float) and not slot.option.limits.allows(settings[key]):
            settings[key] += slot.type(slot.option.limits.low)
    asked = []

    def note_settings(request, *_):
        asked.append(request.settings)
        raise labdb.InputError("That will do.")

    monkeypatch.setattr(Request, "run", note_settings)
    monkeypatch.setattr(ANALYSES[name].options, "__post_init__", lambda _: None, raising=False)
    recipe = Recipe.of(name, settings)
    cli(*shlex.split(recipe.command(Source("s", "s")))[1:])
    assert [Recipe.of(name, each) for each in asked] == [recipe]


@pytest.mark.parametrize("name", sorted({method for method, _ in CASES}))
def test_the_cases_use_every_setting(name):
    used = {key for method, settings in CASES if method == name for key in settings}
    assert {"data", *used} == set(inspect.signature(getattr(labdb, name)).parameters)


@pytest.mark.parametrize(("method", "settings"), CASES)
def test_a_saved_analysis(cli, lab, frame, tmp_path, method, settings):
    frame.to_csv(tmp_path / "awkward.csv", index=False)
    lab.import_file(tmp_path / "awkward.csv", "Bob's study", kind="general")
    lab.save_analysis("Bob's study", "Awkward", method, **settings)
    saved = lab.analysis("Bob's study", "Awkward")
    assert saved.result == getattr(labdb, method)("Bob's study", **settings).to_dict()
    assert by_python(saved.python) == saved.result
    assert by_command(cli, saved.command) == saved.result


@pytest.mark.parametrize("dialect", [Dialect(), Dialect("cp1250", "\t", ",", "dmy", 1)])
def test_a_file(cli, frame, tmp_path, monkeypatch, dialect):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "-Bob's $file.txt"
    frame.to_csv(path, index=False, sep="\t", decimal=",", encoding=dialect.encoding)
    table, recipe = load_table(path, dialect), Recipe.of(*CASES[1])
    expected = recipe.run(table).to_dict()
    assert by_python(recipe.python(table.source, dialect)) == expected
    assert by_command(cli, recipe.command(table.source, dialect)) == expected


def test_defaults_are_left_out(saved):
    flags = "--response 'failure load' --factor series --where series=a --where series=b"
    assert saved().command == f"labdb anova joints {flags}"
