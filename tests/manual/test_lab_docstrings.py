"""The help of `labdb.connect` and of each method of `Lab` names every argument, and its example is true."""

import doctest
import inspect
import re

import pytest
from PIL import Image

import labdb
from labdb.lab_reports import Reports
from tests.postgres import SAMPLES

FUNCTIONS = [labdb.connect]
FUNCTIONS += [value for each in (labdb.Lab, Reports) for name, value in vars(each).items() if name[0] != "_"]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_every_argument_is_documented(function):
    arguments, _, example = inspect.getdoc(function).partition("Example:")
    documented = re.findall(r"^    \**(\w+): ", arguments, re.MULTILINE)
    assert documented == [name for name in inspect.signature(function).parameters if name != "self"]
    assert f".{function.__name__}(" in example


@pytest.mark.with_samples
def test_the_examples_are_true(lab, tmp_path, monkeypatch):
    (tmp_path / "data_samples").symlink_to(SAMPLES)
    monkeypatch.chdir(tmp_path)
    Image.new("RGB", (8, 8)).save("fracture.jpg")
    runner, report = doctest.DocTestRunner(verbose=False), []
    for function in FUNCTIONS:
        (examples,) = doctest.DocTestFinder().find(function, globs={"labdb": labdb, "lab": lab})
        runner.run(examples, out=report.append)
    assert not report, "".join(report)
