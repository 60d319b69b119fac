"""Store a data set as a study. Its descriptor says what every column is, so nothing is guessed or asked."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
import psycopg
import sqlalchemy as sa

from labdb.analyses import entry_named
from labdb.analyses.evaluators.evaluator import evaluator_for
from labdb.catalogue import KINDS, SPECIMENS, SUMMARY, StudyVariable
from labdb.catalogue.own_formulas import compiled
from labdb.core.curve import Channel, Curve, Statement
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.db import (
    curves,
    evaluations,
    imports,
    own_columns,
    specimens,
    stored_rows,
    studies,
    tables,
    tallies,
)
from labdb.db.curves import NewCurve
from labdb.db.stored_rows import TEST_KEY
from labdb.readers.targets import ColumnUse
from labdb.workflows.datasets.about import NO_LICENCE
from labdb.workflows.datasets.package import (
    FORMAT,
    ORIGINAL,
    ORIGINAL_WITH_NOTES,
    VERSION,
    Described,
    Member,
    OpenPackage,
)
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.report import PREVIEW_ROWS, Counts, ItemReport
from labdb.workflows.specimens import shown_photo
from labdb.workflows.typed_values import parse_value

# What a descriptor leads to if it was changed by hand. The database's constraints have the last word on values.
_MALFORMED = (LookupError, TypeError, ValueError, ArithmeticError, AttributeError)
_UNSTORABLE = (sa.exc.IntegrityError, sa.exc.DataError, psycopg.IntegrityError, psycopg.DataError)
_DESIGN_COLUMNS = ("responses", "factors", "blocks", "random", "held")


def import_dataset(job: Job, package: OpenPackage) -> list[ItemReport]:
    """A fault is added to the job's problems."""
    place = package.descriptor.path
    try:
        with job.connection.begin_nested():
            return _Reader(job, package).store()
    except InputError as error:
        job.findings.problems.append(Problem(error.summary, file=place, code=error.code))
    except (*_MALFORMED, *_UNSTORABLE) as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0]
        message = f"The data set is not as labdb wrote it ({cause})."
        remedy = "Get it again, or import its tables by themselves."
        job.findings.problems.append(Problem(message, remedy, place, code="changed data set"))
    return []


class _Reader:
    def __init__(self, job: Job, package: OpenPackage) -> None:
        self._job, self._connection, self._package = job, job.connection, package
        self._own = package.descriptor.own
        if self._own["format"] > VERSION:
            raise InputError("A later labdb wrote this data set. Upgrade labdb.", code="newer data set")
        self._members = list(package.members())
        contents = [each.content for each in (package.descriptor, *self._members)]
        self._digest, *digests = imports.keep_files(job.connection, contents)
        self._digests = dict(zip((each.path for each in self._members), digests, strict=True))

    def store(self) -> list[ItemReport]:
        job, place = self._job, self._package.descriptor.path
        if job.repeats(imports.earlier_items(self._connection, [self._digest])[self._digest], place):
            return [ItemReport(place, None, FORMAT, "", "table", Counts(unchanged=1))]
        self._refuse_misuse()
        job.add_item(self._digest, place, format=FORMAT, kind="", mapping=[])
        self._describe_study()
        reports = self._store_tables(self._declare_variables())
        ids = stored_rows.test_ids(self._connection, job.study)
        self._store_curves(ids)
        self._store_files(ids)
        self._choose_settings(ids)
        self._add_formulas()
        return reports

    def _holding(self, what: str) -> list[Member]:
        return [each for each in self._members if each.own.get("holds") == what]

    def _refuse_misuse(self) -> None:
        job, study = self._job, self._job.study
        if strangers := self._package.files.keys() - self._digests.keys():
            message = f"{quoted(min(strangers))} is no part of the data set. Import the data set by itself."
            raise InputError(message, code="data set with other files")
        if job.options.kind or job.options.dialect.set:
            message = "A data set is stored as it is. Import it with no kind and no further values."
            raise InputError(message, code="bad option")
        has_summaries = len(stored_rows.summaries(self._connection, study).frame) > 0
        if has_summaries or tallies.count_specimens(self._connection, study.id):
            message = (
                f"A data set is a whole study, and {study.name} has data already. Import it into a new one."
            )
            raise InputError(message, code="study not empty")

    def _describe_study(self) -> None:
        """The data keep their origin, credit and licence."""
        job, described = self._job, self._package.descriptor.described
        credits = [each["title"] for each in described.get("contributors", ())]
        credits += [f"Licence: {each['name']}" for each in described["licenses"] if each != NO_LICENCE]
        job.study = studies.update_study(
            self._connection,
            job.study,
            description=job.study.description or self._own["description"],
            origin=job.study.origin if self._own["origin"] == "measured" else self._own["origin"],
            credit="; ".join(credits) or job.study.credit,
            design=_design(self._own["design"]),
        )

    def _declare_variables(self) -> list[StudyVariable]:
        variables = [
            StudyVariable(Field(each["name"], each["title"], each["type"], each["unit"]), each["scope"])
            for each in self._own["variables"]
        ]
        present = studies.variables_of(self._connection, self._job.study)
        studies.add_variables(
            self._connection, self._job.study, [each for each in variables if each not in present]
        )
        return variables

    def _store_tables(self, variables: Sequence[StudyVariable]) -> list[ItemReport]:
        connection, study, reports = self._connection, self._job.study, list[ItemReport]()
        ids, tested = pd.Series(dtype="int64"), set[str]()
        for member in self._holding("specimens"):
            frame = self._rows(member, SPECIMENS, stored_rows.specimen_cells(variables), reports)
            ids = stored_rows.add_specimens(connection, study, frame)
        for member in self._holding("tests"):
            kind = KINDS[member.own["kind"]]
            frame = self._rows(member, kind.name, stored_rows.test_cells(kind, variables), reports)
            stored_rows.add_tests(connection, kind, frame, ids)
            tested.update(frame["specimen"].unique())
        if tested:  # A specimen that has a test is no further row.
            reports[0] = replace(reports[0], counts=Counts(new=len(ids) - len(tested)))
        for member in self._holding("summaries"):
            frame = self._rows(member, SUMMARY, stored_rows.summary_cells(variables), reports)
            stored_rows.add_summaries(connection, study, frame)
        return reports

    def _rows(
        self, member: Member, kind: str, cells: Mapping[str, Field], reports: list[ItemReport]
    ) -> pd.DataFrame:
        """A table's cells, each row with its source. Its report is added to `reports`."""
        frame = member.stored_cells(cells)
        uses = tuple(_use(cell, cells[cell]) for cell in frame.columns)
        described = {"format": FORMAT, "kind": kind, "mapping": list(map(asdict, uses))}
        item_id = self._job.add_item(
            self._digests[member.path], member.path, **described, row_count=len(frame)
        )
        first = frame.head(PREVIEW_ROWS).set_axis([each.name for each in uses], axis=1)
        counts = Counts(new=len(frame))
        reports.append(
            ItemReport(member.path, None, FORMAT, kind, "table", counts, uses, first, excerpt=first)
        )
        return frame.assign(import_item_id=item_id, source_row=frame.index + 2)

    def _store_curves(self, ids: Mapping[tuple[Any, ...], int]) -> None:
        added = []
        for member in self._holding("curve"):
            curve, digest = _curve(member), self._digests[member.path]
            item_id = self._job.add_item(digest, member.path, format=FORMAT, kind="curve", mapping=[])
            added.append(NewCurve(ids[_key(member.own["test"])], curve, curves.fingerprint(curve), item_id))
        if added:
            curves.add_curves(self._connection, added)

    def _store_files(self, ids: Mapping[tuple[Any, ...], int]) -> None:
        for member in self._holding("original"):
            format = ORIGINAL_WITH_NOTES if member.own["has_notes"] else ORIGINAL
            self._job.add_item(
                self._digests[member.path], member.own["file"], format=format, kind="", mapping=[]
            )
        importer = imports.find_import(self._connection, self._job.import_id).imported_by
        for member in self._holding("photo"):
            own = member.own
            shown_photo(member.content, member.path)
            described = {"file_name": own["file"], "caption": own["caption"], "added_by": importer}
            test_id, digest = ids[_key(own["test"])], self._digests[member.path]
            specimens.add_photo(self._connection, test_id=test_id, sha256=digest, **described)

    def _choose_settings(self, ids: Mapping[tuple[Any, ...], int]) -> None:
        chosen = {}
        for each in self._own["evaluation_settings"]:
            evaluator = evaluator_for(KINDS[each["kind"]].name)
            offered = {field.name: field for field in evaluator.settings} if evaluator else {}
            chosen[ids[_key(each)]] = {
                name: parse_value(value, offered[name].unit, offered[name])[0]
                for name, value in each["settings"].items()
            }
        if chosen:
            evaluations.choose_settings(self._connection, chosen)

    def _add_formulas(self) -> None:
        """Each is read from its text, as if it had been typed."""
        connection, study = self._connection, self._job.study
        present = {each.name for each in own_columns.formulas_of(connection, study)}
        for each in (each for each in self._own["formulas"] if each["name"] not in present):
            readable = tables.possible_columns(connection, study)
            try:
                formula = compiled(each["title"], each["text"], readable, each["unit"], states_unit=True)
            except InputError as error:
                message = f"The formula {quoted(each['title'])} is left out. {error.summary}"
                self._job.warn(self._package.descriptor.path, message, code="formula left out")
            else:
                own_columns.add_formula(
                    connection, study, replace(formula, name=each["name"], role=each["role"])
                )


def _design(given: Described) -> Described:
    """What a study remembers of its plans, each part in the form that its readers expect."""
    kept: Described = {key: list(map(str, given[key])) for key in _DESIGN_COLUMNS if key in given}
    if "design" in given:
        kept["design"] = str(given["design"])
    if steps := given.get("steps"):
        kept["steps"] = {name: [float(first), float(second)] for name, (first, second) in steps.items()}
    if analysis := given.get("analysis"):
        entry = entry_named(analysis["name"])
        entry.options.of(dict(analysis["options"]))
        kept["analysis"] = {"name": entry.name, "options": analysis["options"]}
    return kept


def _key(test: Described) -> tuple[Any, ...]:
    return tuple(test[name] for name in TEST_KEY)


def _use(cell: str, field: Field) -> ColumnUse:
    stored_as: Any = "field" if cell == field.name else "new variable"
    return ColumnUse(field.name, field.label, field.unit, field.name, field.unit, field.type, stored_as)


def _curve(member: Member) -> Curve:
    own, frame = member.own, member.read("float64")
    _, *fields = member.described["schema"]["fields"]
    channels = tuple(
        Channel(each.get("title", ""), each.get("unit"), frame[each["name"]].to_numpy(), quantity)
        for each, quantity in zip(fields, own["quantities"], strict=True)
    )
    header, results = (tuple(Statement(**each) for each in own[part]) for part in ("header", "results"))
    return Curve(own["curve"], channels, None, header, results)
