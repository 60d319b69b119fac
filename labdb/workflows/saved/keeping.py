"""Save analyses, find them, run them again and delete them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from itertools import count
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.analyses import entry_named
from labdb.analyses.common.pooling import POOLED
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.saved import id_of, name_among
from labdb.analyses.common.stored import read_through
from labdb.analyses.confirm.options import CONFIRMABLE
from labdb.analyses.confirm.set_aside import confirmation_runs
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.remedies import Remedy
from labdb.core.result import Answer
from labdb.core.table import Table
from labdb.core.version import __version__
from labdb.db import analyses, studies
from labdb.db.analyses import AnalysisRecord
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.db.tables import study_table
from labdb.workflows.history import local_time
from labdb.workflows.saved import first_release
from labdb.workflows.saved.results import Rerun, SavedAnalysis, advice_of, packed_sections, unpack
from labdb.workflows.saved.usage import Usage, changes_since, with_sizes_as_saved, without_vanished_levels

LONGEST_NAME = 200


def save(
    database: Database, name: str, table: Table, recipe: Recipe, result: Answer | None = None
) -> SavedAnalysis:
    """Keep the analysis of a study's table, unless the study's data have changed since the table was read.

    Pass the recipe's `result` on this table, if there is one already.
    """
    home, name = study_of(table), _checked_name(name)
    with read_through(database):
        recipe = recipe.beside(table.source)
        result = result or recipe.run(table)
        usage = Usage.of(table, recipe)
    figures = recipe.entry.analysis.drawings(result)
    with database.transaction("researcher") as connection, read_through(connection):
        study = studies.study_for_writing(connection, home)
        if name_among(analyses.ids_by_name(connection, study), name):
            raise InputError(
                f"Study {study.name} has an analysis called {quoted(name)}. Choose another name, or delete that one.",
                code="name taken",
            )
        if changes := changes_since(usage, study_table(connection, study), recipe, bool(usage.pooled)):
            raise InputError(
                f"Nothing was saved, because the data have changed since this result was worked out. {changes} "
                "Look at the new result, and save that.",
                code="data changed",
            )
        record = analyses.add_analysis(
            connection,
            study,
            name=name,
            method=recipe.entry.name,
            settings=recipe.options.to_dict(),
            used=asdict(usage),
            result=result.to_dict(),
            sections=packed_sections(result),
            figures=figures,
            labdb_version=__version__,
            saved_by=database.user,
        )
        return _checked(connection, record, study, table)


def study_of(data: object) -> str:
    if not isinstance(data, Table) or data.source.study is None:
        message = (
            "An analysis is saved with its study, so its source must be the name of one study. "
            "For several studies, a search, a view or a query, keep its command, or name the study and filter it. "
            "A file must be imported first."
        )
        raise InputError(message, code="not a study")
    return data.source.study


def saved_analyses(database: Database, study: str | None = None) -> list[SavedAnalysis]:
    """Of one study or of all, newest first."""
    with database.snapshot() as connection:
        wanted = (
            studies.all_studies(connection) if study is None else [studies.require_study(connection, study)]
        )
        found = [analysis for each in wanted for analysis in saved_in(connection, each)]
    return sorted(found, key=lambda analysis: analysis.saved_at, reverse=True)


def records(database: Database, study: str, methods: Collection[str]) -> list[AnalysisRecord]:
    """The study's analyses of these methods, oldest first, with no look at whether they are out of date."""
    with database.snapshot() as connection:
        found = analyses.analyses_of(connection, studies.require_study(connection, study))
    return [record for record in found if record.method in methods]


def saved_in(connection: sa.Connection, study: StudyRecord) -> list[SavedAnalysis]:
    if not (found := analyses.analyses_of(connection, study)):
        return []
    table = study_table(connection, study)
    return [_checked(connection, record, study, table, found) for record in found]


def analysis_table(found: Sequence[SavedAnalysis]) -> pd.DataFrame:
    rows = [
        (
            *(each.study, each.name, each.method, each.saved_by, local_time(each.saved_at)),
            *(each.out_of_date, str(each.changes) or None),
        )
        for each in found
    ]
    return pd.DataFrame(
        rows, columns=["study", "name", "method", "saved_by", "saved_at", "out_of_date", "reason"]
    )


def find(database: Database, study: str, name: str) -> SavedAnalysis:
    with database.snapshot() as connection:
        home = studies.require_study(connection, study)
        record = analyses.read_analysis(connection, id_of(connection, home, name))
        return _checked(connection, record, home, study_table(connection, home))


def figures(database: Database, study: str, name: str) -> dict[str, dict[str, Any]]:
    """As they were drawn when the analysis was saved: Vega-Lite, by title."""
    with database.snapshot() as connection:
        id = id_of(connection, studies.require_study(connection, study), name)
        return first_release.impersonal_figures(analyses.read_figures(connection, id))


def rerun(database: Database, study: str, name: str, save_as: str | None = None) -> Rerun:
    saved = find(database, study, name)
    recipe = without_vanished_levels(saved.recipe, saved.table)
    try:
        with read_through(database):
            result = recipe.run(saved.table)
    except (InputError, AnalysisError) as error:
        message = f"{quoted(saved.name)} cannot be run again: {error.summary}"
        remedies = _after_refusal(saved, recipe, error.remedies)
        raise AnalysisError(message, error.problems, code=error.code, remedies=remedies) from None
    if save_as is not None:
        save(database, save_as, saved.table, recipe, result)
    return Rerun(saved, result, recipe)


def _after_refusal(saved: SavedAnalysis, recipe: Recipe, remedies: Sequence[Remedy]) -> list[Remedy]:
    """A new run takes no options, so a change of them is offered as the analysis's own command."""
    source = saved.home.source
    ways = [
        replace(recipe, options=recipe.options.changed(each.options)).as_remedy(each.label, source)
        if each.flags
        else each
        for each in remedies
        if not each.analysis
    ]
    if not any(each.command for each in ways):
        ways.append(recipe.as_remedy("Change this, and save it anew", source))
    return [*ways, Remedy("See the saved result", command=("analysis", "show", saved.study, saved.name))]


def delete(database: Database, study: str, name: str) -> None:
    with database.transaction("researcher") as connection:
        analyses.remove_analysis(
            connection, id_of(connection, studies.study_for_writing(connection, study), name)
        )


def next_name(database: Database, study: str, name: str) -> str:
    """`Ozone (2)` for a new run of `Ozone`, and `Ozone (3)` after that."""
    with database.snapshot() as connection:
        taken = analyses.ids_by_name(connection, studies.require_study(connection, study))
    stem = re.sub(r" \([0-9]{1,3}\)$", "", name)[: LONGEST_NAME - len(" (999)")]
    return next(new for number in count(2) if not name_among(taken, new := f"{stem} ({number})"))


def _checked(
    connection: sa.Connection,
    record: AnalysisRecord,
    study: StudyRecord,
    table: Table,
    others: Sequence[AnalysisRecord] = (),
) -> SavedAnalysis:
    """The record beside the study's data. `others` are all the study's, if they have been read already."""
    usage, entry = Usage(**record.used), entry_named(record.method)
    options, given = entry.analysis.as_run(record.settings, record.result), entry.analysis.kept(record.result)
    recipe = Recipe(entry, options, given)
    has_warned = any(check["name"] == POOLED for check in record.result["checks"])
    with read_through(connection):
        if "nominal" not in record.settings:
            recipe = with_sizes_as_saved(usage, table, recipe)
        aside = confirmation_runs(record, table, others) if record.method in CONFIRMABLE else set()
        recipe = replace(recipe, set_aside=frozenset(aside))
        changes = changes_since(usage, table, recipe, has_warned)
    return SavedAnalysis(
        study=study.name,
        name=record.name,
        method=record.method,
        settings=recipe.options.to_dict(),
        saved_by=record.saved_by,
        saved_at=record.saved_at,
        labdb_version=record.labdb_version,
        changes=changes,
        result=record.result,
        result_sections=[unpack(section) for section in record.sections],
        advice=advice_of(record),
        recipe=recipe,
        usage=usage,
        home=study,
        table=table,
    )


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not name or not name.isprintable() or len(name) > LONGEST_NAME:
        raise InputError(
            f"An analysis needs a name of ordinary text, at most {LONGEST_NAME} characters long.",
            code="bad name",
        )
    return name
