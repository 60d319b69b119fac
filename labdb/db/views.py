"""The `lab` views that researchers query, written from the catalogue of fields."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from labdb.catalogue import (
    GENERAL,
    KINDS,
    SAME,
    SPECIMEN_COLUMNS,
    STUDY_FIELD,
    TEST_COLUMNS,
    TRACE_FIELDS,
    Kind,
    stated_field,
)
from labdb.catalogue.columns import Column
from labdb.catalogue.failure_modes import JOINED_BY, SHARES
from labdb.catalogue.variables import LATER_FIELDS, other_names
from labdb.core.fields import Field, ValueType
from labdb.db import tracing
from labdb.db.later_values import AGREED, if_study_has, of_specimen, of_test, under_other_name, variable_as
from labdb.db.models.specimens import JOINT_PARTS
from labdb.db.simulated import SHOWN

SQL_TYPE: dict[ValueType, str] = {
    "number": "double precision",
    "integer": "bigint",
    "text": "text",
    "boolean": "boolean",
    "date": "timestamp",
}

VARIABLES = Field("variables", "variables", "text", None, "The study's own columns, as JSON", "record")
STUDY_AND_PARTS = f"JOIN study ON study.id = specimen.study_id AND {SHOWN} " + " ".join(
    f"LEFT JOIN {part.name} ON {part.name}.specimen_id = specimen.id" for part in JOINT_PARTS
)


@dataclass(frozen=True)
class Shown:
    """A column of a query: what it means, and the SQL that gives it."""

    field: Field
    sql: str


@dataclass(frozen=True)
class View:
    name: str
    comment: str
    fields: Sequence[Field]
    query: str


def select_list(columns: Iterable[Shown]) -> str:
    return ", ".join(f'{column.sql} AS "{column.field.name}"' for column in columns)


def _view(name: str, comment: str, columns: Sequence[Shown], source: str) -> View:
    return View(
        name, comment, [column.field for column in columns], f"SELECT {select_list(columns)} FROM {source}"
    )


def _plain(name: str, type: ValueType, description: str, sql: str, unit: str | None = None) -> Shown:
    return Shown(Field(name, name.replace("_", " "), type, unit, description, "record"), sql)


def _stored(column: Column) -> Shown:
    return Shown(column.field, f'{column.table}."{column.field.name}"')


def _owners(kind: Kind) -> list[str]:
    """The tables that hold the variables of a row of the kind's view."""
    return ["specimen", "test", *([kind.name] if kind.has_readings else [])]


def _with_variable(column: Column, owners: Sequence[str]) -> Shown:
    """A later column also shows a study's variable of its name, so that a query across studies drops no rows."""
    field, stored = column.field, _stored(column)
    if field.name not in LATER_FIELDS:
        return stored
    variables = [variable_as(field.type, owner, field.name) for owner in reversed(owners)]
    other = if_study_has(other_names(field.name), under_other_name(field, _variables_of(owners)))
    return Shown(field, f"coalesce({', '.join([*variables, stored.sql, other])})")


def _variables_of(owners: Sequence[str]) -> str:
    return " || ".join(f"coalesce({owner}.variables, '{{}}')" for owner in owners)


def _of_whole_test(field: Field) -> Shown:
    """A later column of a test of any kind, whose variables may be with its readings."""
    if field.name not in LATER_FIELDS:
        return _shown(GENERAL, field)
    return Shown(field, f"coalesce({variable_as(field.type, 'test', field.name)}, {of_test(field, AGREED)})")


def _of_whole_specimen(column: Column) -> Shown:
    field = column.field
    return Shown(field, of_specimen(field, AGREED)) if field.name in LATER_FIELDS else _stored(column)


def _of_summary(field: Field) -> Shown:
    own = variable_as(field.type, "series_summary", field.name)
    if field.name in LATER_FIELDS:
        own = f"coalesce({own}, {under_other_name(field, 'series_summary.variables')})"
    return Shown(field, own)


def as_stored(kind: Kind, name: str) -> str:
    """What a table or a person gave. For a column that only the views have, that is a variable of its name."""
    if name in kind.columns:
        return _with_variable(kind.columns[name], _owners(kind)).sql
    variables = f"{kind.name if kind.has_readings else 'test'}.variables"
    number = f"({variables} ->> '{name}')::double precision"
    return f"CASE WHEN jsonb_typeof({variables} -> '{name}') = 'number' THEN {number} END"


def _best(kind: Kind, name: str) -> str:
    """What was stated, or else what the evaluation has."""
    if name in kind.evaluated:
        kept = f"derived ->> '{name}'"
    elif twin := kind.by_machine.get(name):
        kept = f"by_machine ->> '{twin.field.name}'"
    else:
        return as_stored(kind, name)
    return f"coalesce({as_stored(kind, name)}, (evaluation.{kept})::double precision)"


def _shown(kind: Kind, field: Field) -> Shown:
    if formula := kind.worked_out.get(field.name):
        return Shown(field, formula.expression.sql(partial(_best, kind)))
    return Shown(field, _best(kind, field.name))


def _stated(kind: Kind, column: Column) -> Shown:
    name = column.field.name
    same = f"abs({name} - ({_shown(kind, column.field).sql})) <= {SAME} * abs({name})"
    return Shown(stated_field(column.field), f"CASE WHEN ({same}) IS NOT TRUE THEN {name} END")


def _trace(owner: str) -> list[Shown]:
    sql = ("test.id", "import_item.import_id", "import_item.file_name", f"{owner}.source_row")
    return [Shown(*pair) for pair in zip(TRACE_FIELDS, sql, strict=True)]


def _item_of(owner: str) -> str:
    return f"LEFT JOIN import_item ON import_item.id = {owner}.import_item_id"


def from_json(field: Field) -> str:
    return f"(variables ->> '{field.name}')::{SQL_TYPE[field.type]}"


_SHARES = [Shown(field, f"failure_pattern.{field.name}") for field in SHARES.values()]


def _pattern_of(mode: str) -> str:
    """The join that gives the shares of this failure mode."""
    joined_by = JOINED_BY.sql(lambda name: _stored(SPECIMEN_COLUMNS[name]).sql)
    return (
        f" LEFT JOIN failure_pattern ON failure_pattern.failure_mode = {mode} "
        f"AND failure_pattern.joined_by = CASE WHEN {mode} IS NOT NULL THEN {joined_by} END"
    )


@cache
def all_tests_view(kind: Kind) -> View:
    first = [SPECIMEN_COLUMNS["specimen"], TEST_COLUMNS["status"]]
    stored = [*first, *(column for column in kind.columns.values() if column not in first)]
    owners = _owners(kind)
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        *(_shown(kind, column.field) for column in stored),
        *(_shown(kind, field) for field in kind.unstored_fields),
        *(_SHARES if kind.has_failure_mode else ()),
        *(_stated(kind, column) for column in stored if column.derived),
        Shown(VARIABLES, _variables_of(owners)),
        *_trace(owners[-1]),
    ]
    results = f"LEFT JOIN {kind.name} ON {kind.name}.test_id = test.id" if kind.results else ""
    if kind.evaluated:
        results += " LEFT JOIN evaluation ON evaluation.test_id = test.id"
    if kind.evaluated and kind.has_readings:  # On every reading, a test's value would count many times.
        results += f" AND evaluation.reading = {kind.name}.reading"
    if kind.has_failure_mode:
        results += _pattern_of(f"{kind.name}.failure_mode")
    return _view(
        f"lab.all_{kind.name}",
        f"{kind.title} tests of all studies, planned and excluded ones too: {_grain(kind)}",
        columns,
        f"test JOIN specimen ON specimen.id = test.specimen_id {STUDY_AND_PARTS} {results} "
        f"{_item_of(owners[-1])} WHERE test.kind = '{kind.name}'",
    )


def _grain(kind: Kind) -> str:
    if kind.has_readings:
        return "one row for each reading. What is derived for a whole test stands in its first"
    return "one row for each test"


def _valid_tests_view(kind: Kind) -> View:
    comment = f"Valid {kind.title.lower()} tests of all studies: {_grain(kind)}"
    every = all_tests_view(kind)
    return View(
        f"lab.{kind.name}", comment, every.fields, f"SELECT * FROM {every.name} WHERE status = 'valid'"
    )


def _tests_view() -> View:
    """Its joins cost nothing to a query that names none of their columns."""
    kinds = [kind for kind in KINDS.values() if kind.results and not kind.has_readings]
    names = ["specimen", "kind", "repeat", "status", *SPECIMEN_COLUMNS, *TEST_COLUMNS]
    outcomes = [name for kind in kinds for name in kind.outcomes]
    results = {name: _of_any_kind(name, kinds) for name in [*outcomes, "runout", "failure_mode"]}
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        *(_of_whole_test(GENERAL.columns[name].field) for name in dict.fromkeys(names)),
        *results.values(),
        *_SHARES,
        Shown(VARIABLES, "specimen.variables || test.variables"),
        *_trace("test"),
    ]
    joins = " ".join(
        f"LEFT JOIN {name} ON {name}.test_id = test.id"
        for name in (*(each.name for each in kinds), "evaluation")
    )
    return _view(
        "lab.tests",
        "Every test of every kind, planned and excluded ones too, with its specimen's fields and its main results",
        columns,
        f"test JOIN specimen ON specimen.id = test.specimen_id {STUDY_AND_PARTS} {joins} "
        f"{_pattern_of(results['failure_mode'].sql)} {_item_of('test')}",
    )


def _of_any_kind(name: str, kinds: Sequence[Kind]) -> Shown:
    """A column as each kind's own view shows it, for those of which it is a result."""
    fields = {kind: kind.results[name].field for kind in kinds if name in kind.results}
    fields = {kind: field for kind, field in fields.items() if field.role == "result"}
    cases = " ".join(f"WHEN '{kind.name}' THEN {_shown(kind, field).sql}" for kind, field in fields.items())
    return Shown(next(iter(fields.values())), f"CASE test.kind {cases} END")


def _variables_view() -> View:
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        _plain("variable", "text", "Its SQL name, in the study's view and in `variables`", "variable.name"),
        _plain("title", "text", "Its title, by which it is known in the whole lab", "variable.title"),
        _plain("unit", "text", "The unit in which this study has it", "unit"),
        _plain("type", "text", "Whether it is a number, integer, text, boolean or date", "type"),
    ]
    source = f"variable JOIN study ON study.id = study_id AND {SHOWN}"
    return _view(
        "lab.variables", "The studies' own columns: one row for each study and variable", columns, source
    )


def specimens_view() -> View:
    return _specimens(map(_of_whole_specimen, SPECIMEN_COLUMNS.values()))


def stored_specimens() -> View:
    """A subquery like `lab.specimens`, with no variable in a field's column: a study's own table has both."""
    view = _specimens(map(_stored, SPECIMEN_COLUMNS.values()))
    return replace(view, name=f"({view.query}) AS specimens")


def _specimens(fields: Iterable[Shown]) -> View:
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        *fields,
        Shown(VARIABLES, "specimen.variables"),
        _plain(
            "tests", "integer", "Its tests", "(SELECT count(*) FROM test WHERE specimen_id = specimen.id)"
        ),
        *_trace("specimen")[1:],
    ]
    source = f"specimen {STUDY_AND_PARTS} {_item_of('specimen')}"
    return _view("lab.specimens", "Every specimen, tested or not", columns, source)


def _studies_view() -> View:
    columns = [
        Shown(STUDY_FIELD, "name"),
        _plain("title", "text", "The study's title", "title"),
        _plain("description", "text", "What the study is about", "description"),
        _plain("origin", "text", "Whether the data are measured, published or simulated", "origin"),
        _plain("credit", "text", "Who made the data", "credit"),
        _plain("archived", "boolean", "Whether the study is put away", "archived"),
        _plain("locked", "boolean", "Whether the study is finished, and closed to changes", "locked"),
    ]
    return _view(
        "lab.studies",
        "Every study. Look here to tell simulated data from real ones",
        columns,
        f"study WHERE {SHOWN}",
    )


def _summaries_view() -> View:
    conditions = [
        column.field for name, column in SPECIMEN_COLUMNS.items() if name not in ("specimen", "series")
    ]
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        Shown(SPECIMEN_COLUMNS["series"].field, "series"),
        _plain("quantity", "text", "The SQL name of what was measured", "quantity"),
        _plain("unit", "text", "The unit of the mean and SD", "unit"),
        _plain("n", "integer", "The number of specimens", "n"),
        _plain("mean", "number", "The mean, in the row's unit", "mean"),
        _plain("sd", "number", "The standard deviation, in the row's unit", "sd"),
        *map(_of_summary, conditions),
        Shown(replace(VARIABLES, description="All of the series' conditions, as JSON"), "variables"),
        *_trace("series_summary")[1:],
    ]
    source = f"series_summary JOIN study ON study.id = study_id AND {SHOWN} {_item_of('series_summary')}"
    return _view(
        "lab.summaries", "n, mean and SD of series whose single values are not known", columns, source
    )


def _curves_view() -> View:
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        _stored(SPECIMEN_COLUMNS["specimen"]),
        *(_stored(TEST_COLUMNS[name]) for name in ("status", "kind", "repeat")),
        _plain("channel", "text", "The channel's name in the machine's file", "channel.name"),
        _plain("quantity", "text", "What the channel measures, if known: force, travel, strain…", "quantity"),
        _plain("unit", "text", "The unit of the samples, which is the machine's own", "unit"),
        _plain("points", "integer", "The number of samples", "points"),
        _plain("samples", "number", "The array of values, in the row's unit; NULL marks a gap", '"values"'),
        *_trace("curve")[:-1],
    ]
    source = (
        "channel JOIN curve ON curve.id = curve_id JOIN test ON test.id = curve.test_id "
        f"JOIN specimen ON specimen.id = specimen_id JOIN study ON study.id = study_id AND {SHOWN} "
        f"{_item_of('curve')}"
    )
    return _view("lab.curves", "Every recorded curve: one row for each channel", columns, source)


def _evaluations_view() -> View:
    units = {name: each.field.unit for kind in KINDS.values() for name, each in kind.evaluated.items()}
    cases = " ".join(f"WHEN '{name}' THEN '{unit}'" for name, unit in units.items() if unit)

    def number(name: str, description: str, part: str) -> Shown:
        return _plain(
            name, "number", f"{description}, in the row's unit", f"({part} ->> key)::double precision"
        )

    columns = [
        Shown(STUDY_FIELD, "study.name"),
        _stored(SPECIMEN_COLUMNS["specimen"]),
        *(_stored(TEST_COLUMNS[name]) for name in ("status", "kind", "repeat")),
        _plain("quantity", "text", "The SQL name of the column that the value is for", "key"),
        _plain("unit", "text", "The unit of the values", f"CASE key {cases} END"),
        number("derived", "labdb's value", "derived"),
        number("stated", "The value that a table or a correction gave", "stated"),
        number("by_machine", "The machine's own result", "by_machine"),
        _plain("reason", "text", "Why labdb derived no value", "reasons ->> key"),
        _plain("method", "text", "How the value was derived", "method"),
        _plain("version", "integer", "The version of that method", "version"),
        _plain("settings", "text", "The method's settings, as JSON", "settings"),
        _plain("checks", "text", "The checks of the test's evaluation, as JSON", "checks"),
        _trace("test")[0],
    ]
    source = (
        "evaluation JOIN test ON test.id = test_id JOIN specimen ON specimen.id = specimen_id "
        f"JOIN study ON study.id = study_id AND {SHOWN}, jsonb_object_keys(derived) AS key"
    )
    comment = "How values were derived from curves and readings: one row for each test and quantity"
    return _view("lab.evaluations", comment, columns, source)


def _reports_view() -> View:
    later = "issued_report AS later WHERE later.number = report.number AND later.revision > report.revision"
    columns = [
        Shown(STUDY_FIELD, "study.name"),
        _plain("number", "text", "The report's number, which its revisions share", "number"),
        _plain("revision", "integer", "Counted from 1", "revision"),
        _plain("superseded", "boolean", "Whether it has a later revision", f"EXISTS (SELECT FROM {later})"),
        _plain("title", "text", "The report's title", "printed ->> 'title'"),
        _plain("customer", "text", "Whom it is for", "nullif(printed ->> 'customer', '')"),
        _plain("order_number", "text", "The customer's order", "nullif(printed ->> 'order', '')"),
        _plain("scope", "text", "What was asked for", "nullif(options ->> 'scope', '')"),
        _plain("reason", "text", "Why it revises the one before", "reason"),
        _plain("drafted_by", "text", "Who drafted it", "drafted_by"),
        _plain("approved_by", "text", "Who approved it, if anyone did", "approved_by"),
        _plain("approved_at", "date", "When it was approved, in UTC", "approved_at AT TIME ZONE 'UTC'"),
        _plain("issued_by", "text", "Who issued it", "issued_by"),
        _plain("issued_at", "date", "When it was issued, in UTC", "issued_at AT TIME ZONE 'UTC'"),
        _plain("sha256", "text", "The hash of its PDF", "sha256"),
    ]
    source = f"issued_report AS report JOIN study ON study.id = study_id AND {SHOWN}"
    return _view("lab.reports", "The issued reports: one row for each revision", columns, source)


def lab_views() -> list[View]:
    """In the order in which they can be created."""
    tests = [view(kind) for kind in KINDS.values() for view in (all_tests_view, _valid_tests_view)]
    further = [_summaries_view(), _curves_view(), _evaluations_view(), _variables_view(), _reports_view()]
    further += [View(*each) for each in tracing.views()]
    return [_studies_view(), specimens_view(), _tests_view(), *tests, *further]


def column_comment(field: Field) -> str:
    choices = f": {', '.join(field.choices)}" if field.choices else ""
    others = ", or the lab's own words" if field.is_open else ""
    meaning = re.sub(r"\s+", " ", field.description or field.label) + choices + others
    return f"{meaning} [{field.unit}]" if field.unit else meaning
