"""Data that lie in the database: a study, a view or a query. Only this module opens it for an analysis."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

import pandas as pd
import sqlalchemy as sa

from labdb.analyses.common.across import across_studies
from labdb.analyses.common.frames import table_of_query
from labdb.analyses.common.gathering import is_one_study, table_named
from labdb.analyses.common.needed import needed_columns
from labdb.catalogue import KINDS, own_fields
from labdb.catalogue.own_formulas import StudyFormula
from labdb.catalogue.registers import EQUIPMENT
from labdb.core.curve import Curve
from labdb.core.table import Source, Table
from labdb.db import curves, evaluations, own_columns, studies, tables, tracing
from labdb.db.database import Database
from labdb.db.evaluations import EvaluationRecord, Inputs
from labdb.db.lab_variables import unambiguous_variables
from labdb.db.studies import StudyRecord
from labdb.db.user_query import QueryResult, run_query
from labdb.workflows.database import database_of

_DEFAULT_SERVER = Source("the lab")
_opened: ContextVar[Database | sa.Connection | None] = ContextVar("opened", default=None)


@dataclass(frozen=True)
class StoredTest:
    """What a study has of a test with a curve or with several readings, beyond its rows in the table."""

    inputs: Inputs
    evaluation: EvaluationRecord | None

    @property
    def name(self) -> str:
        specimen, repeat = self.inputs.specimen, self.inputs.repeat
        return specimen if repeat == 1 else f"{specimen}, test {repeat}"


@contextmanager
def read_through(opened: Database | sa.Connection) -> Iterator[None]:
    """Meanwhile, analyses read what a table lacks with this database's rights, or in this transaction."""
    token = _opened.set(opened)
    try:
        yield
    finally:
        _opened.reset(token)


@contextmanager
def _connected(source: Source) -> Iterator[sa.Connection]:
    with ExitStack() as stack:
        opened = _opened.get() or stack.enter_context(database_of(source))
        yield stack.enter_context(opened.snapshot()) if isinstance(opened, Database) else opened


@contextmanager
def reading(source: Source) -> Iterator[tuple[sa.Connection, StudyRecord]]:
    """The study that a table came from."""
    with _connected(source) as connection:
        yield connection, studies.require_study(connection, str(source.study))


def tests_of(table: Table, kind: str, columns: Collection[str] = ()) -> dict[int, StoredTest]:
    """By `test_id`, the table's tests of this kind that have a curve or several readings. A file has none.

    `columns` are those of the specimen and the test that are wanted as `inputs.values`. No curve is read.
    """
    if not table.source.is_stored or "test_id" not in table.frame:
        return {}
    codes = dict(zip(table.frame["test_id"], table.frame["specimen"], strict=True))
    with _connected(table.source) as connection:
        own = (
            studies.require_study(connection, name)
            for name in table.source.studies or [str(table.source.study)]
        )
        evaluable = (
            id for study in own for id in evaluations.evaluable_tests(connection, study).get(kind, ())
        )
        ids = sorted(codes.keys() & evaluable)
        evaluated = evaluations.read_evaluations(connection, ids)
        inputs = evaluations.read_inputs(connection, KINDS[kind], ids, columns)
    # Among several studies, the table's codes tell the study too.
    inputs = [replace(each, specimen=codes[each.test_id]) for each in inputs]
    return {each.test_id: StoredTest(each, evaluated.get(each.test_id)) for each in inputs}


def curves_of(source: Source, test_ids: Collection[int]) -> dict[int, Curve]:
    """The curves of those of a study's tests that have one."""
    if not test_ids:
        return {}
    with _connected(source) as connection:
        return {id: curve for id in test_ids if (curve := curves.read_curve(connection, id))}


def formulas_of(source: Source) -> list[StudyFormula]:
    """The formula columns of the studies that a table came from."""
    with _connected(source) as connection:
        own = (studies.require_study(connection, name) for name in source.studies or [str(source.study)])
        return [formula for study in own for formula in own_columns.formulas_of(connection, study)]


def equipment_of(source: Source, test_ids: Collection[int]) -> pd.DataFrame:
    """The rows of `lab.equipment_uses` for these tests."""
    with _connected(source) as connection:
        return tracing.uses(connection, EQUIPMENT, tracing.Scope.of_tests(test_ids))


def hashes_and_settings(table: Table, tests: Mapping[int, StoredTest]) -> dict[str, "pd.Series[str]"]:
    """For `Dataset.extra`, so that a saved analysis goes out of date with a test's curve or chosen settings."""
    if not tests:
        return {}
    ids = table.frame["test_id"]
    chosen = {id: test.inputs.settings for id, test in tests.items() if test.inputs.settings}
    return {
        "(curve)": ids.map({id: test.inputs.curve for id, test in tests.items()}),
        "(settings)": ids.map({id: json.dumps(each, sort_keys=True) for id, each in chosen.items()}),
    }


def study_table(name: str | list[str], named: Collection[str] = ()) -> Table:
    """The table of a study, of several or of a search.

    With `named`, one study's table need have only what `select_rows` reads for those columns.
    """
    with _connected(_DEFAULT_SERVER) as connection:
        if not (isinstance(name, str) and is_one_study(connection, name)):
            return table_named(connection, name)
        study = studies.require_study(connection, name)
        possible = tables.possible_columns(connection, study) if named else None
        if possible and (needed := needed_columns(possible, named)):
            table = tables.tests_table(connection, study, only=needed)
            # A column that proves empty is left out, and its name may then mean one that was not read.
            if len(table.frame) and all(possible.require(each).name in table.fields for each in named):
                return table
        return tables.study_table(connection, study)


def query_table(query: str, title: str) -> Table:
    """The rows of a query, which runs as the read-only role."""
    with database_of(_DEFAULT_SERVER) as database:
        return table_of_result(database, run_query(database, query), title)


def table_of_result(database: Database, result: QueryResult, title: str) -> Table:
    """A column with the name of one of labdb's fields means that field, and so it is with the lab's variables."""
    with database.snapshot() as connection:
        known = unambiguous_variables(connection) | {field.name: field for field in own_fields()}
    table = table_of_query(result.frame)
    # A max load is a fatigue test's condition, but a tensile test's result.
    if "tensile_strength_mpa" in table.fields and "cycles" not in table.fields:
        known["max_load_n"] = KINDS["tensile"].results["max_load_n"].field
    fields = dict(table.fields)
    for name, found in table.fields.items():
        if name in known and known[name].is_numeric == found.is_numeric:
            fields[name] = replace(known[name], type=found.type)
    source = Source(title, origin="simulated" if result.is_simulated else None)
    return across_studies(replace(table, fields=fields, source=source))
