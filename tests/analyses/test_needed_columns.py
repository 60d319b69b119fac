"""An analysis of a study reads only some columns, and answers as it would from them all."""

import json
import subprocess
import sys

import pytest

from labdb.analyses import ANALYSES
from labdb.analyses.common import defaults, stored
from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.needed import named_columns
from labdb.analyses.common.recipe import Recipe
from labdb.core.errors import LabdbError
from labdb.workflows import studies

SPARING = [name for name, entry in ANALYSES.items() if entry.analysis.reads_only_named]
RESULTS = """specimen,series,material,room,width [mm],overlap [mm],failure load [kN],shear strength [MPa],failure mode
""" + "".join(
    f"S{n},{'ab'[n % 2]},{n // 2 % 2 + 1},{'xy'[n // 8]},25,10,{5 + n % 2 + n % 7 / 10},{20 + n},CF\n"
    for n in range(16)
)


# As it is before the tests make it take every remedy.
_analyse = Analysis.analyse


def outcome(recipe, table, takes_remedies=True):
    try:
        result = (
            recipe.run(table) if takes_remedies else _analyse(recipe.entry.analysis, table, recipe.options)
        )
        return result.to_dict()
    except LabdbError as error:
        return error.code, str(error)


def narrow_table(recipe, study):
    return recipe.entry.analysis.read(study, options=recipe.options)


@pytest.mark.with_samples
def test_every_sample_gives_the_same_answer(database):
    answered, narrow_tables = 0, {}
    with stored.read_through(database):
        for study in studies.study_records(database):
            whole = stored.study_table(study.name)
            for response in defaults.columns(whole, study.design).numbers[:2]:
                factors = defaults.anova_factors(whole, response, study.design)[:1] or ["kind"]
                for name in SPARING:
                    recipe = Recipe.of(name, {"response": response, "factors": factors})
                    asked = (study.name, *named_columns(recipe.options))
                    if asked not in narrow_tables:
                        narrow_tables[asked] = narrow_table(recipe, study.name)
                    narrow = narrow_tables[asked]
                    # The samples' remedies are taken where they are compared with their files.
                    found = outcome(recipe, narrow, takes_remedies=False)
                    assert found == outcome(recipe, whole, takes_remedies=False), (study.name, recipe)
                    answered += isinstance(found, dict) and len(narrow.fields) < len(whole.fields)
    assert answered > 20


@pytest.mark.parametrize(
    ("settings", "is_narrow"),
    [
        ({}, True),
        ({"response": "failure load [lbf]", "where": ["failure mode=CF", "source_row>2"]}, True),
        ({"response": "shear strength"}, True),
        ({"response": "failure mode"}, True),
        ({"where": {"room": "z"}}, True),
        ({"response": "falure load"}, False),
        ({"response": "failure load [mm]"}, False),
        ({"factors": ["batch"]}, False),
        ({"factors": ["filler"]}, False),
        ({"where": {"colour": "red"}}, False),
    ],
)
def test_checks_and_refusals_are_those_of_the_whole_table(settings, is_narrow, lab, write):
    lab.import_file(write(RESULTS), "trial")
    recipe = Recipe.of("anova", {"response": "failure load", "factors": ["series"]} | settings)
    narrow, whole = narrow_table(recipe, "trial"), stored.study_table("trial")
    assert outcome(recipe, narrow) == outcome(recipe, whole)
    assert ("source_file" not in narrow.fields) == is_narrow


def test_pooled_conditions_and_stated_values_are_seen(lab, write, cli):
    lab.import_file(write(RESULTS), "trial")
    checks = cli("anova", "trial", "--response=shear strength", "--factor=series", "--json").json["checks"]
    serious = {check["name"]: check for check in checks if check["serious"]}
    assert {"pooled conditions", "stated shear strength"} <= serious.keys()
    assert all(name in serious["pooled conditions"]["message"] for name in ("room", "material"))


@pytest.mark.parametrize(
    ("source", "also"), [("file", ["sqlalchemy"]), ("study", ["alembic", "labdb.readers.tables"])]
)
def test_an_anova_loads_no_slow_library(source, also, lab, write):
    file = write(RESULTS)
    lab.import_file(file, "study")
    command = [
        "anova",
        file if source == "file" else source,
        "--response=failure load",
        "--factor=series",
        "--json",
    ]
    ended = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "labdb", *command], capture_output=True, text=True
    )
    assert json.loads(ended.stdout)["n"] == 16
    loaded = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    slow = {"altair", "pint", "statsmodels", "pyarrow.parquet", "numpy.f2py", *also}
    slow |= {f"scipy.{name}" for name in ("stats", "optimize", "interpolate", "sparse", "linalg")}
    assert "pandas" in loaded
    assert not {each for each in slow for name in loaded if f"{name}.".startswith(f"{each}.")}
