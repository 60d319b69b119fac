"""For every sample and every analysis, the file and its study give the same answer."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

import labdb
from labdb.analyses import ANALYSES
from labdb.analyses.common.readings import with_evaluated
from labdb.analyses.common.sources import load_table
from labdb.core.errors import LabdbError
from labdb.core.options import Column, Options, slots
from labdb.core.resources import sample_studies
from labdb.workflows.samples import sample_files

# A sample's curves lie in folders of their own.
TABLES = {
    path.stem: (path, kind, sample)
    for sample in sample_studies()
    for kind, paths in sample_files(sample).items()
    for path in paths
    if path.parent.name in ("published", "simulated")
}
# What only a database has, and what an import numbers where a file does not.
BOOKKEEPING = {"study", "status", "kind", "tests", "test_id", "import_id", "source_file", "source_row"}
NUMBERED = {"specimen", "repeat", "reading"}


@pytest.fixture(scope="module")
def url(server):
    with server.database() as url:
        yield url


@pytest.fixture(scope="module")
def pair_of(url):
    """A file's table and its study's. Each file is imported alone, since a sample's others add to its study."""
    with labdb.connect(url) as lab:

        @cache
        def pair(name):
            path, kind, _ = TABLES[name]
            lab.import_file(path, name, kind=kind)
            return load_table(path), load_table(name)

        yield pair


@pytest.fixture(autouse=True)
def _in_that_lab(url, monkeypatch, _away_from_real_data):
    monkeypatch.setenv("LABDB_URL", url)


def questions(entry, file, study, sample):
    """Settings for the sample's response and factors, and for a result that the file does not state."""
    known = slots(entry.options)
    factors = [name for name in sample["factors"] if study.find(name)]
    if "error_bars" in known:
        axes = [study.require(name).name for name in (*factors[:1], sample["response"]) if study.find(name)]
        return [{"x": axes[0], "y": axes[1], "style": "bar"}] if len(axes) == 2 else []
    if not {"response", "goals"} & known.keys():
        names = [name for name in factors if not study.require(name).is_numeric]
        return [{}, {"factors": names}] if names and "factors" in known else [{}]
    if "event" in known:
        answers = [name for name, field in study.fields.items() if field.type == "boolean"]
        return [{"response": name, "factors": factors} for name in answers if study.frame[name].count()]
    results = [name for name, field in study.fields.items() if field.role == "result" and field.is_numeric]
    derived = [name for name in results if study.frame[name].count() and not is_stated(file, name)]
    settings = []
    for response in filter(study.find, [sample["response"], *derived[:1]]):
        values = study.numbers(study.require(response))
        goals = {response: f"max:{values.min()}:{values.max()}"}
        offered = {"response": response, "factors": factors, "goals": goals, "margin": "10%"}
        if "candidate" in known and factors:
            first, *others = (study.levels(study.require(name)).cat.categories for name in factors)
            offered |= {"factors": factors[:1], "reference": first[0], "candidate": first[-1]}
            offered["where"] = {name: levels[0] for name, levels in zip(factors[1:], others, strict=True)}
        if "subgroup" in known:
            offered |= {"subgroup": next(iter(factors), None), "lower": values.min() / 2}
        if "part" in known:
            offered |= dict(zip(("part", "operator"), factors or [response], strict=False))
        settings.append({name: value for name, value in offered.items() if name in known})
    return settings


def is_stated(file, name):
    column = file.find(name)
    return column is not None and file.count_stated(column.name) > 0


def answer(entry, table, settings):
    try:
        return getattr(labdb, entry.name)(table, **settings).to_dict()
    except LabdbError:
        return None


def meant(file, options):
    """The options, with each column under the file's own name for it."""
    settings = options.to_dict()
    for name, slot in slots(type(options)).items():
        if isinstance(slot.option, Column) and settings[name]:
            columns = settings[name] if isinstance(settings[name], list) else [settings[name]]
            settings[name] = [found.name if (found := file.find(each)) else each for each in columns]
    return settings


def in_units_of(study, file):
    """The file's table as if it had been written in the units that a study stores."""
    columns = [column for column in map(file.find, study.fields) if column and column.unit]
    frame = file.frame.assign(**{column.name: file.numbers(column) for column in columns})
    return replace(file, frame=frame, fields={**file.fields, **{column.name: column for column in columns}})


def differences(of_file, of_study, place=""):
    if isinstance(of_file, dict) and isinstance(of_study, dict) and of_file.keys() == of_study.keys():
        # A remedy's flags name a column as its own source does, and an import makes the codes that a file lacks.
        made = {"specimen"} if of_file.get("specimen") is None else set()
        for key in of_file.keys() - {"flags", "command"} - made:
            yield from differences(of_file[key], of_study[key], f"{place}.{key}")
    elif isinstance(of_file, list) and isinstance(of_study, list) and len(of_file) == len(of_study):
        for pair in zip(of_file, of_study, strict=True):
            yield from differences(*pair, place)
    elif of_file != (
        pytest.approx(of_study, rel=1e-7, abs=1e-10) if isinstance(of_study, float) else of_study
    ):
        yield place, of_file, of_study


@pytest.mark.parametrize("name", TABLES)
def test_the_file_has_the_columns_of_its_study(pair_of, name):
    file, study = pair_of(name)
    filled = [column for column in study.fields if study.frame[column].count() and column not in BOOKKEEPING]
    file = with_evaluated(file, Options(where=dict.fromkeys(filled, ())))
    for column in filled:
        if column in NUMBERED and not file.find(column):
            continue
        own, stored = file.require(column), study.fields[column]
        if stored.is_numeric:
            assert file.numbers(own).tolist() == pytest.approx(study.numbers(stored).tolist(), nan_ok=True), (
                column
            )
        else:
            assert file.levels(own).tolist() == study.levels(stored).tolist(), column


# Hardening takes curves, and a confirmation a saved model, which no file has.
@pytest.mark.parametrize("name", [name for name in ANALYSES if name not in ("hardening", "confirm")])
def test_the_file_and_its_study_give_the_same_answer(pair_of, name):
    entry, answers, faults = ANALYSES[name], 0, []
    for table, (_, _, sample) in TABLES.items():
        file, study = pair_of(table)
        for settings in questions(entry, file, study, sample):
            found = [answer(entry, each, settings) for each in (file, study)]
            if all(found):
                answers += 1
                of_file, of_study = (entry.analysis.as_run(settings, each) for each in found)
                faults += differences(meant(file, of_file), meant(file, of_study), f"{table} options")
                # A column that is found is given in its table's unit, so both are asked for it by one name.
                if of_study != entry.options.of(settings):
                    found = [answer(entry, each, of_study.chosen()) for each in (file, study)]
                if found[0].get("units") != found[1].get("units") or name == "plot":
                    found[0] = answer(entry, in_units_of(study, file), of_study.chosen())
            faults += differences(*found, table)
    assert not faults
    assert answers


@pytest.mark.parametrize(
    ("name", "table", "sizes", "key"),
    [
        ("hardening", "simulated_dual_phase", {"area": 12.5, "gauge_length": 50}, "curves"),
        ("vibration", "simulated_fixtures", {}, "fixtures"),
    ],
)
def test_machine_files_and_their_study_give_the_same_answer(url, name, table, sizes, key):
    path, _, sample = TABLES[table]
    ((kind, paths),) = (each for each in sample_files(sample).items() if each[0])
    curves = [each for each in paths if each != path]
    with labdb.connect(url) as lab:
        if sizes:
            lab.import_file(path, name)
        lab.import_file(curves, name, kind=kind)
    of_files, of_study = getattr(labdb, name)(curves, **sizes).to_dict(), getattr(labdb, name)(name).to_dict()
    assert len(of_files[key]) == len(curves)
    for of_file, stored in zip(of_files[key], of_study[key], strict=True):
        # Only a study knows a curve's series.
        assert not list(differences(of_file | {"series": None}, stored | {"series": None}))


@pytest.mark.parametrize("column", ["batch", "series"])
def test_a_numbered_batch_or_series_is_a_name(url, tmp_path, column):
    runs = pd.DataFrame({column: [1, 2, 10] * 4, "overlap [mm]": [10, 20] * 6, "y": [*range(11), 15]})
    runs.to_csv(path := tmp_path / "runs.csv", index=False)
    with labdb.connect(url) as lab:
        lab.import_file(path, f"by_{column}")
    of_study, *others = (
        labdb.fit(each, "y", [column, "overlap"], model="linear").to_dict()
        for each in (f"by_{column}", path, runs)
    )
    assert [term["df"] for term in of_study["terms"]] == [2, 1]
    assert not [found for other in others for found in differences(other, of_study)]
