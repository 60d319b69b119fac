"""Take every remedy that an analysis offers in any test, and see that it works."""

import hashlib
import pickle
from dataclasses import replace

import pytest

import labdb
from labdb.analyses import ANALYSES
from labdb.analyses.common.analysis import Analysis
from labdb.analyses.common.next_runs import adds_runs
from labdb.core.errors import LabdbError
from labdb.core.options import slots
from labdb.core.table import Table

_MOST_ROWS = 2000
_analyse = Analysis.analyse
_found_sound = set()


def _faults(analysis, data, options, remedies, refused=None):
    """A warning's remedy must lead to a result. A refusal's may lead to another refusal, but not to the same."""
    for remedy in remedies:
        if remedy.analysis:
            if remedy.analysis not in ANALYSES:
                yield f"{remedy} leads to no analysis"
        elif adds_runs(remedy):
            yield from _faults_of_adding(data, remedy)
        elif remedy.options and remedy.options.keys() <= slots(analysis.options).keys():
            try:
                changed = options.changed(remedy.options)
                if changed == options:
                    yield f"{remedy} changes nothing"
                # Nobody looks at this result's own remedies, so they need not be tried.
                _analyse(replace(analysis, suits=None), data, changed)
            except LabdbError as error:
                if refused is None or (error.code, error.summary) == (refused.code, refused.summary):
                    yield f"{remedy} leads to: {error}"


def _faults_of_adding(table, remedy):
    """The table has been read, so the options for reading its file have done their work."""
    reading = dict(table.source.file[1]) if table.source.file else {}
    try:
        labdb.augment(
            table, **{name: value for name, value in remedy.options.items() if name not in reading}, seed=1
        )
    except LabdbError as error:
        yield f"{remedy} leads to: {error}"


def _new_faults(analysis, data, options, remedies, outcome, refused=None):
    """Many tests analyse the same table in the same way. Its remedies need to be taken only once."""
    if not remedies or not isinstance(data, Table):
        return list(_faults(analysis, data, options, remedies, refused))
    asked = repr((analysis.name, options, data.fields, remedies, outcome))
    case = hashlib.sha256(asked.encode() + pickle.dumps(data.frame)).digest()
    if case in _found_sound:
        return []
    faults = list(_faults(analysis, data, options, remedies, refused))
    if not faults:
        _found_sound.add(case)
    return faults


@pytest.fixture(autouse=True)
def _every_remedy_works(monkeypatch):
    faults = []

    def analyse_and_take_remedies(analysis, data, options):
        if isinstance(data, Table) and len(data.frame) > _MOST_ROWS:
            return _analyse(analysis, data, options)
        try:
            result = _analyse(analysis, data, options)
        except LabdbError as error:
            faults.extend(_new_faults(analysis, data, options, error.remedies, error.summary, error))
            raise
        offered = dict.fromkeys(remedy for check in result.checks for remedy in check.remedies)
        faults.extend(_new_faults(analysis, data, options, offered, result.verdict))
        return result

    monkeypatch.setattr(Analysis, "analyse", analyse_and_take_remedies)
    yield
    assert not faults
