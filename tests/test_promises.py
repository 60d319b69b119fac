"""Nothing that the manual shows may disappear or change its type: names, arguments, flags, keys, pages, columns.

promises.txt lists them. This adds what is new to it, and never removes a promise:

    LABDB_ADD_PROMISES=1 pytest -n0 tests/test_promises.py
"""

import inspect
import io
import itertools
import json
import os
import re
import shlex
from collections import defaultdict
from pathlib import Path
from typing import Literal, Unpack, get_args, get_origin

import psycopg
import pytest
import typer

import labdb
from dashboards.parts import navigation
from labdb.cli.main import program
from labdb.db.views import lab_views
from labdb.lab_reports import Reports
from tests.manual.generated import DOCS
from tests.postgres import SAMPLES
from tests.promise_list import PromiseList

PROMISES = Path(__file__).with_name("promises.txt")

# To cover another command's JSON keys, add a line. They run in turn, with --json, on one database,
# in a folder that holds the simulated samples (without `simulated_`), a few curves, and curve.csv.
JSON_COMMANDS = """
    import lap_shear.csv --study joints
    anova joints --response failure_load_n --factor series --save kept
    fit ozone.csv --response 'failure load' --factor 'ozone concentration' --factor 'ozone exposure' --model quadratic
    optimise ozone.csv --factor 'ozone concentration' --factor 'ozone exposure' --goal 'failure load=max:3000:6000'
    compare-models ozone.csv --response 'failure load' --factor 'ozone concentration' --factor 'ozone exposure'
    describe lap_shear.csv --response 'failure load' --factor series
    plan factorial --factor overlap=10:20 --factor primer=a,b --seed 1
    screen panels.csv --response 'failure load' --factor primer --factor 'ageing time' --random panel
    augment screen.csv --add axial --seed 1
    equivalence panels.csv --response 'failure load' --factor primer --margin 500
    logistic spot_welds.csv --response 'failure mode' --event IF --factor 'nugget diameter'
    fatigue sn_curve.csv --factor joint
    fatigue fatigue_limit.csv --model knee
    fatigue load_ratios.csv --mean-stress walker
    staircase staircase.csv --factor joint
    ageing ageing.csv --response 'shear strength' --factor 'surface treatment'
    control-chart weekly_bonds.csv --response 'failure load' --subgroup batch
    capability rivet_batches.csv --response 'failure load' --subgroup batch --lower 4500
    gauge gauge.csv --response gap --part part --operator operator
    conformity lap_shear.csv --response 'failure load' --factor series --lower 3000
    plot lap_shear.csv --x series --y 'failure load'
    basis lap_shear.csv --response 'failure load' --factor series
    curve curve.csv
    hardening DP590-B1.csv --area 12.5
    hardness weld_hardness.csv
    joint-efficiency welds.csv
    lap-shear joints
    import PF01.csv --study fits --kind press_fit
    evaluate fits
    press-fit fits --lowest 2000 --highest 8000
    undo 2
    surface-energy treatment_drops.csv
    roughness treatment_roughness.csv
    roughness R0-1.csv
    surface-treatment treatment_joints.csv
    vibration standard-48.csv --rpm 13500 --teeth 4
    sample-size --difference 500 --sd 671
    calc rivet-layout
    calc rivet-check lap_shear.csv
    calc interference-fit
    calc fit-friction interference_fit.csv
    calc selective-measured bores.csv --column bore
    calc hard-stop
    calc surface-energy --water 70 --diiodomethane 40
    calc polygon-play --diameter 40 --hole-oversize 0.025 --shaft-undersize 0.016
    calc selective-assembly --spread-ratio 0.4 --settings 5
    calc hinge --interference 0.02 --bearing-stress 24.5
    import ozone.csv --study ozone
    optimise ozone --factor 'ozone concentration' --factor 'ozone exposure' --goal 'failure load=max' --save best
    analysis plan ozone best --output confirming.csv
    confirm ozone best confirmed.csv
    correct joints LS01 failure_load_n=3500 --reason typo
    exclude joints LS02 --reason slipped
    include joints LS02 --reason held
    change-kind joints cross_tension --where specimen=LS03 --reason across
    edit joints --where specimen=LS04 --set lot=L1 --set 'adhesive lot=L1' --reason recorded
    edit joints --where specimen=LS05 --set 'adhesive=LOCTITE 9466' --reason recorded
    twins joints
    keep-apart joints adhesive 'LOCTITE 9466' 'Loctite 9466' --reason unlike
    merge joints adhesive 'LOCTITE 9466' --into 'Loctite 9466' --reason alike
    column add joints 'per width [N/mm]' 'failure load / width'
    column change joints 'per width' 'failure load / overlap' --reason overlap
    column split joints series --pattern '{sort} {size#}' --skip-misfits --reason parts
    column rename joints sort family --reason clearer
    column drop joints family --reason unused
    column list joints
    edits joints
    register import lots lots.csv
    register list lots
    register uses lots L1
    register history lots
    history joints
    imports
    find LS01
    study list
    analysis list
    analysis show joints kept
    analysis rerun joints kept
    sql 'SELECT 1 AS n'
    letterhead --name Lab
    report ozone --store-draft --output draft.pdf
    reports drafts
    reports issue 1 --output report.pdf
    reports list
    backup lab.zip
    check
    restore lab.zip --replace
    user list
    db status
"""
CURVES = ("dual_phase/DP590-B1", "fixtures/standard-48", "press_curves/PF01", "profiles/R0-1")
# The keys of these objects are names from the data, or those of another command's result.
NOT_ENTERED = {"units", "powers", "levels", "at", "predicted", "detectable", "rows", "result"}
# The manual says that these hold a command's inputs, and so need not name each.
OF_INPUTS = {"inputs", "settings"}
COLUMN_TYPES = """
    SELECT 'lab.' || relname, attname, format_type(atttypid, atttypmod)
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid WHERE relnamespace = 'lab'::regnamespace"""


def python_names():
    names = {f"lab.{name}": value for name, value in vars(labdb.Lab).items() if name[0] != "_"}
    names |= {f"lab.reports.{name}": value for name, value in vars(Reports).items() if name[0] != "_"}
    for module in (labdb, labdb.calc):
        names |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return {
        f"python {name}": set(arguments(value) if inspect.isfunction(value) else ())
        for name, value in names.items()
    }


def arguments(function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for place, each in enumerate(parameters, 1):
        spellings = {
            each.POSITIONAL_ONLY: f"{place}:",
            each.POSITIONAL_OR_KEYWORD: f"{place}:{each.name}",
            each.KEYWORD_ONLY: each.name,
        }
        if get_origin(each.annotation) is Unpack:
            yield from (f"{name}?" for name in get_args(each.annotation)[0].__annotations__)
        elif each.kind in spellings and each.name[0] != "_":
            yield spellings[each.kind] + ("" if each.default is each.empty else "?")


def commands(command=None, path="labdb"):
    command = command or typer.main.get_command(program())
    found = {f"command {path}": set(words_of(command))}
    for name, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{path} {name}")
    return found


def words_of(command):
    places = itertools.count(1)
    for each in command.params:
        names = each.opts if each.param_type_name == "option" else [f"<{next(places)}>"]
        yield from names
        yield from (name.replace("--no-", "--[no-]") for name in each.secondary_opts)
        yield from (f"{names[0]}={choice}" for choice in choices(each.type_descriptor.annotation))


def choices(annotation):
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return [choice for inner in get_args(annotation) for choice in choices(inner)]


def pages():
    return {"pages": {f"/{path}" for path in navigation._ENTRIES}}


def views_and_types(url):
    """Give each view's columns, and the columns of each type and unit, as PostgreSQL has them."""
    units = {(view.name, field.name): field.unit for view in lab_views() for field in view.fields}
    found, types = defaultdict(set), defaultdict(set)
    with psycopg.connect(url) as connection:
        for view, column, sql_type in connection.execute(COLUMN_TYPES):
            unit = units[view, column]
            found[f"view {view}"].add(column)
            types[column].add(f"{sql_type} [{unit}]" if unit else sql_type)
    for column, its_types in types.items():
        found["type " + " or ".join(sorted(its_types))].add(column)
    return found


def keys_in(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from keys_in(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{key}" if path else key
            yield inner
            # Whether a check has remedies depends on the data. A refusal's answers have the same keys.
            if key != "remedies" and (key not in NOT_ENTERED or isinstance(item, list)):
                yield from keys_in(item, inner)


def code_words(pages):
    text = "".join(page.read_text("utf-8") for page in pages)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", text))))


def is_shown(key, words):
    names = key.replace("[]", "").split(".")
    return all(name in words or parent in OF_INPUTS for parent, name in itertools.pairwise(["", *names]))


def command_name(words):
    command, name = typer.main.get_command(program()), []
    while hasattr(command, "commands"):
        name.append(words[len(name)])
        command = command.commands[name[-1]]
    return " ".join(name)


def hold_to_promises(kinds, present, shown=None):
    listed = PromiseList.parse(PROMISES.read_text("utf-8"))
    if os.environ.get("LABDB_ADD_PROMISES"):
        listed.add(shown or present)
        PROMISES.write_text(str(listed), "utf-8")
    for kind in kinds:
        assert listed.broken(kind, {}), f"{PROMISES.name} has no line of the kind {kind}"
    assert [promise for kind in kinds for promise in listed.broken(kind, present)] == []


@pytest.mark.parametrize(
    ("kind", "find"), [("python", python_names), ("command", commands), ("pages", pages)]
)
def test_nothing_has_disappeared(kind, find):
    hold_to_promises([kind], find())


def test_no_column_has_disappeared_or_changed_its_type_or_unit(database_url):
    hold_to_promises(["view", "type"], views_and_types(database_url))


@pytest.mark.parametrize(
    ("before", "after", "is_kept"),
    [
        ("view v: a b", "view v: a b c", True),
        ("view v: a b", "view v: a", False),
        ("@both: a b\nview v: @both", "view v: a", False),
        ("python f:", "python g:", False),
        ("type real [N]: a b", "type real [N]: a\ntype real [kN]: b", False),
        ("python f: 1:a b", "python f: 1:a? 2:b c?", True),
        ("python f: 1:a 2:b", "python f: 1:b 2:a", False),
        ("python f: 1:", "python f: 1:a", True),
        ("python f: a?", "python f: a", False),
        ("command c: --log --as=a", "command c: --[no-]log --as={a,b}", True),
        ("command c: --[no-]log", "command c: --log", False),
        ("command c: --as={a,b}", "command c: --as=a", False),
        ("json c: rows[].{a,b}", "json c: rows.{a,b}", False),
    ],
)
def test_a_loss_breaks_a_promise_and_a_gain_does_not(before, after, is_kept):
    listed = PromiseList.parse(str(PromiseList.parse(before)))
    assert (not listed.broken(after.split()[0], PromiseList.parse(after).promises)) == is_kept


def test_every_command_with_json_is_run():
    offered = {name for name, words in commands().items() if "--json" in words}
    run = {command_name(line.split()) for line in JSON_COMMANDS.strip().splitlines()}
    assert offered == {f"command labdb {name}" for name in run}


def test_no_json_key_has_disappeared(cli, database_url, tmp_path, monkeypatch):
    folder = SAMPLES / "simulated"
    for sample in (*folder.glob("*.csv"), *(folder / f"{name}.csv" for name in CURVES)):
        (tmp_path / sample.name.removeprefix("simulated_")).write_bytes(sample.read_bytes())
    ramp = (f"{n / 10},{n / 100},{min(n, 60 - n) / 7}" for n in range(41))
    (tmp_path / "curve.csv").write_text("\n".join(["time [s],displacement [mm],force [kN]", *ramp]))
    (tmp_path / "lots.csv").write_text("lot,product,expiry\nL1,Loctite 9466,2026-02-15\n")
    ozone = (folder / "simulated_ozone.csv").read_text("utf-8").splitlines()
    (tmp_path / "confirmed.csv").write_text(f"{ozone[0]}\nnew-{ozone[-1]}1\n", "utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO("a long enough password"))
    cli("user", "add", "anna", "--role", "administrator")
    found = defaultdict(set)
    for words in map(shlex.split, JSON_COMMANDS.strip().splitlines()):
        found[f"json {command_name(words)}"].update(keys_in(cli(*words, "--json").json))
    Path("doubtful.csv").write_text("specimen;failure load [N]\nA;3.100\nB;3.200\n")
    refusal = cli("import", "doubtful.csv", "--study", "doubtful", "--json")
    found["json of a refusal"].update(keys_in(json.loads(refusal.out)))
    in_manual = code_words(DOCS.glob("*.md"))
    shown = {name: {key for key in keys if is_shown(key, in_manual)} for name, keys in found.items()}
    hold_to_promises(["json"], found, shown)
