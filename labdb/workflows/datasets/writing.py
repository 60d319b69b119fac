"""Write a study as a data set."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import STATED, Kind
from labdb.catalogue.groupings import is_titled
from labdb.catalogue.notes import is_note, names_a_note
from labdb.catalogue.own_formulas import in_order
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.limits import MAX_FILE_BYTES
from labdb.core.names import sql_name
from labdb.core.table import Table
from labdb.core.version import __version__
from labdb.core.wording import listed
from labdb.db import curves, imports, own_columns, sources, stored_rows, studies, tables
from labdb.db.database import Database
from labdb.db.stored_rows import TEST_KEY
from labdb.db.studies import StudyRecord
from labdb.readers.archives import MOST_FILES
from labdb.workflows import history
from labdb.workflows.datasets.about import dictionary, licence_named, readme
from labdb.workflows.datasets.originals import add_originals
from labdb.workflows.datasets.package import VERSION, DataColumn, Described, Package
from labdb.workflows.issuing.letterhead import letterhead_of
from labdb.workflows.reports.customers import CUSTOMER, ORDER

_OF_THIS_DATABASE = ("study", *tables.TRACE_NAMES)
_PEOPLE_AND_ORDERS = rf"operator|\w+ by|{CUSTOMER}|{ORDER}"
_POINT = Field("point", "point", "integer", None, "The sample's number")
_CURVE_FILE = Field("curve_file", "curve file", "text", None, "The test's curve, in this data set")
_ORIGIN = Field("origin", "origin", "text", None, "These data were not measured")


@dataclass(frozen=True)
class DatasetOptions:
    licence: str | None = None
    """Its SPDX name, such as CC-BY-4.0."""
    credit: str | None = None
    """Who made the data. By default as the study says, or else the lab of the letterhead."""
    notes: bool = False
    """Include the notes on tests, and the original files that hold them."""
    names: bool = False
    """Include the history, which names the accounts that changed the data."""
    originals: bool = True


@dataclass(frozen=True)
class Dataset:
    content: bytes = field(repr=False)
    warnings: tuple[str, ...]
    """What was left out, and what to look at before publishing."""


def dataset(database: Database, name: str, options: DatasetOptions) -> Dataset:
    """A study's tables, curves, photos and original files, with a dictionary, credit, licence and checksums."""
    licence, package = licence_named(options.licence), Package()
    with database.at_one_moment() as database, database.snapshot() as connection:
        study = studies.require_study(connection, name)
        own_lab = letterhead_of(database).name if study.origin == "measured" else None
        study = replace(study, credit=(options.credit or "").strip() or study.credit or own_lab or None)
        shown = _add_tables(package, connection, study, options)
        _add_photos(package, connection, study)
        withheld = []
        if options.originals:
            has_notes = any(map(is_note, shown))
            withheld = add_originals(package, connection, study, has_notes=has_notes, notes=options.notes)
        if options.names:
            _add_history(package, history.changes(database, study.name), options)
        own = _for_labdb(connection, study, options)
    package.add_table("", "dictionary", dictionary(package), "What each column means, with its unit")
    package.add("", "README.txt", readme(study, licence, package, withheld), "About this data set")
    content = package.zipped(_descriptor(study, licence) | {"labdb": own})
    warnings = [*withheld, *_cautions(study, options, package, shown)]
    return Dataset(content, tuple(warnings))


def _add_tables(
    package: Package, connection: sa.Connection, study: StudyRecord, options: DatasetOptions
) -> list[Field]:
    """Returns the columns that hold a value, with those of notes even if they are left out."""
    filled: dict[str, Field] = {}

    def add(name: str, columns: Sequence[DataColumn], title: str, **own: str) -> None:
        filled.update({each.field.name: each.field for each in columns})
        chosen = [each for each in columns if options.notes or not is_note(each.field)]
        package.add_table("data", name, chosen, title, **own)

    specimens, summaries = stored_rows.specimens(connection, study), stored_rows.summaries(connection, study)
    if specimens.frame.empty and summaries.frame.empty:
        raise InputError(f"Study {study.name} has no data yet. Import some first.", code="no data")
    if len(specimens.frame):
        add("specimens", _columns({}, specimens), "Each specimen, tested or not", holds="specimens")
    shown = tables.tests_table(connection, study)
    files = _add_curves(package, connection, study)
    for kind in studies.kinds_in(connection, study):
        columns = _test_columns(kind, shown, stored_rows.tests(connection, study, kind), files)
        title = f"{kind.title} tests: one row for each {'reading' if kind.has_readings else 'test'}"
        add(kind.name, columns, title, holds="tests", kind=kind.name)
    if len(summaries.frame):
        title = "Means of series whose single values are not known"
        add("summaries", _columns({}, summaries), title, holds="summaries")
    return list(filled.values())


def _test_columns(kind: Kind, shown: Table, stored: Table, files: Mapping[int, str]) -> list[DataColumn]:
    frame = shown.frame[shown.frame["kind"] == kind.name].reset_index(drop=True)
    own = {
        name: DataColumn(each, frame[name])
        for name, each in shown.fields.items()
        if name not in _OF_THIS_DATABASE and frame[name].count()
    }
    if (paths := frame["test_id"].map(files)).count():
        name = sql_name(_CURVE_FILE.label, None, own)
        own[name] = DataColumn(replace(_CURVE_FILE, name=name), paths)
    return _columns(own, stored)


def _columns(shown: Mapping[str, DataColumn], stored: Table) -> list[DataColumn]:
    """Mark the shown columns that are stored as they stand, and add what is stored otherwise.

    That is a value that a file stated, in a column whose other values are worked out.
    """
    columns = dict(shown)
    for cell, own in stored.fields.items():
        values, present = stored.frame[cell], columns.get(own.name)
        if present and (present.cell or not present.values.equals(values)):
            description = f"The {own.label} as it was stated, and not worked out"
            own = replace(own, name=STATED + own.name, label=f"stated {own.label}", description=description)
        columns[own.name] = DataColumn(own, values, cell)
    return _marked(list(columns.values()), stored.source.is_simulated)


def _marked(columns: list[DataColumn], is_simulated: bool) -> list[DataColumn]:
    """Simulated data say so in every row, since a file may be passed on by itself."""
    if not is_simulated:
        return columns
    name = sql_name(_ORIGIN.name, None, [each.field.name for each in columns])
    return [
        *columns,
        DataColumn(replace(_ORIGIN, name=name), pd.Series("simulated", columns[0].values.index)),
    ]


def _add_curves(package: Package, connection: sa.Connection, study: StudyRecord) -> dict[int, str]:
    """Returns their paths by test."""
    paths, recorded = {}, sources.tests_with_curves(connection, study)
    prefix = "simulated_" if study.source.is_simulated else ""
    for key, test_id in stored_rows.test_ids(connection, study).items():
        if test_id not in recorded or not (curve := curves.read_curve(connection, test_id)):
            continue
        columns = [DataColumn(_POINT, pd.Series(range(1, curve.points + 1)))]
        for channel in curve.channels:
            name = sql_name(channel.name, channel.unit, [each.field.name for each in columns])
            own = Field(name, channel.name, "number", channel.unit, (channel.quantity or "").capitalize())
            columns.append(DataColumn(own, pd.Series(channel.values)))
        code, kind, repeat = key
        paths[test_id] = package.add_table(
            "curves",
            re.sub(r"[./\\]", "_", f"{prefix}{code}_{kind}_{repeat}"),
            columns,
            f"The curve of {code}",
            holds="curve",
            test=dict(zip(TEST_KEY, key, strict=True)),
            curve=curve.name,
            quantities=[channel.quantity for channel in curve.channels],
            header=list(map(asdict, curve.metadata)),
            results=list(map(asdict, curve.results)),
        )
    return paths


def _add_photos(package: Package, connection: sa.Connection, study: StudyRecord) -> None:
    for photo in sources.photos_in(connection, study):
        test = dict(zip(TEST_KEY, (photo.specimen, photo.kind, photo.repeat), strict=True))
        own = {"holds": "photo", "test": test, "file": photo.file_name, "caption": photo.caption}
        title = ": ".join(filter(None, [f"A photo of {photo.specimen}", photo.caption]))
        package.add(
            "photos", photo.file_name, imports.file_content(connection, photo.sha256), title, labdb=own
        )


def _add_history(package: Package, changes: pd.DataFrame, options: DatasetOptions) -> None:
    if not options.notes:  # An edit's one line may quote a note too.
        changes = changes[
            ~changes["what"].map(names_a_note).astype(bool) & ~changes["what"].str.match(r"edit \d")
        ]
    columns = [
        DataColumn(Field(str(name), str(name), "date" if name == "when" else "text"), values)
        for name, values in changes.astype({"when": "datetime64[us]"}).items()
    ]
    package.add_table("data", "history", columns, "Who changed what since it was imported, and why")


def _for_labdb(connection: sa.Connection, study: StudyRecord, options: DatasetOptions) -> Described:
    """What another labdb needs, besides the tables, to hold the same study."""
    variables = [
        {"name": own.name, "title": own.label, "type": own.type, "unit": own.unit, "scope": each.scope}
        for each in studies.variables_of(connection, study)
        for own in [each.field]
        if options.notes or not is_note(own)
    ]
    formulas = [
        {"name": each.name, "title": each.title, "unit": each.unit, "text": each.text, "role": each.role}
        for each in in_order(own_columns.formulas_of(connection, study))
    ]
    return {
        "format": VERSION,
        "version": __version__,
        "description": study.description,
        "origin": study.origin,
        "design": study.design,
        "variables": variables,
        "formulas": formulas,
        "evaluation_settings": stored_rows.evaluation_settings(connection, study),
    }


def _descriptor(study: StudyRecord, licence: Described) -> Described:
    mark = "Simulated data, not measurements." if study.source.is_simulated else None
    described = {
        "profile": "data-package",
        "name": study.name,
        "title": study.title,
        "description": " ".join(filter(None, [mark, study.description])),
        "created": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "contributors": [{"title": study.credit, "role": "author"}] if study.credit else None,
        "licenses": [licence],
    }
    return {key: value for key, value in described.items() if value}


def _cautions(
    study: StudyRecord, options: DatasetOptions, package: Package, columns: Sequence[Field]
) -> Iterable[str]:
    if not options.licence:
        yield "It has no licence, so others may not reuse it. A repository will ask for one, such as CC-BY-4.0."
    if not study.credit:
        yield "It credits nobody. Say who made the data."
    if not options.notes and (
        notes := [each for each in columns if is_note(each) and each.role == "variable"]
    ):
        yield f"These columns are left out, as notes: {listed(quoted(each.label) for each in notes)}."
    if naming := [quoted(each.label) for each in columns if is_titled(each, _PEOPLE_AND_ORDERS)]:
        yield f"Its tables name people or customers, in {listed(naming)}."
    if any(path.startswith("originals/") for path in package.contents):
        yield "Original files go as they are, with whatever was not imported from them. Look them over."
    if len(package.contents) >= MOST_FILES or sum(map(len, package.contents.values())) > MAX_FILE_BYTES:
        yield (
            f"labdb imports a data set of at most {MOST_FILES} files and {MAX_FILE_BYTES >> 20} MB, and this one "
            "is larger. Without the original files it may fit."
        )
