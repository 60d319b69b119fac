"""A plan in a study: its planned tests, and the run sheet of those that are left."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from labdb.analyses.common.structure import BLOCK, CODE_PREFIX, STRATA, WHOLE_PLOT, Stratum, planned_structure
from labdb.analyses.plan import columns
from labdb.analyses.plan.columns import SHEET_DIALECT, SheetColumns
from labdb.analyses.plan.planning import Plan, numbered, units_of, with_labels
from labdb.catalogue import VARIABLE, StudyVariable
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key, split_header, sql_name
from labdb.core.remedies import Remedy
from labdb.core.result import jsonable
from labdb.core.table import Table
from labdb.core.wording import counted
from labdb.db import imports, plans, rows, studies, tables
from labdb.db.database import Database
from labdb.db.models.specimens import SPECIMEN
from labdb.db.studies import StudyRecord
from labdb.reporting.table_files import table_file
from labdb.stats.plans.layout import Layout
from labdb.workflows.importing.job import Job, Upload
from labdb.workflows.importing.opening import open_files
from labdb.workflows.importing.options import ImportOptions
from labdb.workflows.importing.run import begin_job, run_job
from labdb.workflows.studies import overview_of

_NOT_ON_A_SHEET = (None, "specimen", "kind", "repeat", "status", "exclusion_reason")


def store_plan(database: Database, plan: Plan, study: str, *, only_new: bool = False) -> Plan:
    """Import the run sheet as planned tests. Returns the plan with the codes that it has in the study."""
    with database.transaction("researcher") as connection:
        return add_plan(connection, database.user, plan, study, only_new=only_new)


def add_plan(connection: sa.Connection, user: str, plan: Plan, study: str, *, only_new: bool = False) -> Plan:
    """As `store_plan`, within the caller's transaction."""
    options = ImportOptions(read_as="table", dialect=SHEET_DIALECT)
    record, is_new = studies.find_or_create_study(connection, study, only_new=only_new)
    job = begin_job(connection, record, user, options)
    number = take_number(job)
    before = int(plan.runs[columns.RUN_ORDER].min()) - 1
    runs = numbered(plan.runs[[factor.name for factor in plan.factors]], number, after=before)
    found = columns.settle(runs, plan.request, _known(job))
    record, layout = _prepare(connection, record, found, plan), plan.layout or Layout(len(runs))
    record, labels = add_structure(connection, record, number, layout, list(found.targets))
    stored = replace(
        plan,
        runs=with_labels(runs, labels),
        kind=found.kind.name,
        responses=found.responses,
        units=units_of(plan.factors, found),
        checks=(*plan.checks, *found.conversions),
        study=record.name,
        blocks=BLOCK.among(labels),
        random=WHOLE_PLOT.among(labels),
    )
    job.study, job.is_plan = remember_analysis(connection, record, stored.analysis), True
    sheet = table_file(columns.sheet_of(stored.runs, found.kind.name, found.responses), "csv")
    name = f"plan {number} ({plan.design}, seed {plan.seed}).csv"
    report = run_job(job, open_files([Upload(name, sheet)], options), is_new)
    if report.is_refused:
        raise InputError(
            f"The plan cannot be stored in study {record.name}.", report.problems, code="plan not storable"
        )
    return replace(stored, import_id=report.import_id)


def take_number(job: Job) -> int:
    """Give a plan's import the lab's next number, with which its codes begin."""
    number = max(plans.last_number(job.connection), job.last_made_number(CODE_PREFIX, "-[0-9]+")) + 1
    plans.set_number(job.connection, job.import_id, number)
    return number


def remember_analysis(connection: sa.Connection, study: StudyRecord, analysis: Remedy | None) -> StudyRecord:
    """Keep what analyses the runs that were planned last, for the day on which their results are in."""
    others = {key: value for key, value in study.design.items() if key != "analysis"}
    pairs = jsonable([*analysis.options.items()]) if analysis else []  # JSONB would sort an object's keys.
    own = {"analysis": {"name": analysis.analysis, "options": pairs}} if analysis else {}
    return studies.update_study(connection, study, design=others | own)


def next_analysis(study: StudyRecord) -> Remedy | None:
    """The way to analyse the runs that were planned last, or to judge a saved model by them."""
    if saved := study.design.get("confirming"):
        return Remedy("Confirm the saved model", command=("confirm", study.name, saved, study.name))
    if kept := study.design.get("analysis"):
        return Remedy("Analyse the runs", dict(kept["options"]), kept["name"], source=(study.name,))
    return None


def _known(job: Job) -> columns.Known:
    connection, study = job.connection, job.study
    kinds, variables = studies.kinds_in(connection, study), studies.variables_of(connection, study)
    return columns.Known(kinds, variables, study.design.get("responses", ()), job.lab_variables)


def _prepare(connection: sa.Connection, study: StudyRecord, found: SheetColumns, plan: Plan) -> StudyRecord:
    """An empty column does not show its type, nor a full one whose it is, so the variables are declared."""
    new = [
        StudyVariable(each.field, each.scope) for each in found.targets.values() if each.is_new and each.scope
    ]
    studies.add_variables(connection, study, new)
    responses = [target.field.name for name, target in found.targets.items() if name in found.responses]
    factors = [target.field.name for name, target in found.targets.items() if name not in found.responses]
    # An earlier plan's tests may still wait for its responses.
    responses += [name for name in study.design.get("responses", ()) if name not in (*responses, *factors)]
    kept = {stratum.key: study.design[stratum.key] for stratum in STRATA if stratum.key in study.design}
    remembered = {"design": plan.design, "responses": responses, "factors": factors, **kept}
    if steps := columns.stored_steps(plan.factors, found):
        remembered["steps"] = steps
    return studies.update_study(connection, study, design=remembered)


def add_structure(
    connection: sa.Connection,
    study: StudyRecord,
    number: int,
    layout: Layout,
    taken: Collection[str] = (),
    earlier: Mapping[str, Mapping[str, str]] | None = None,
) -> tuple[StudyRecord, pd.DataFrame]:
    """Have the study remember a plan's blocks and whole plots. Returns it, and the run sheet's columns for them.

    An analysis leaves out a row that has no block, so once a study has blocks or whole plots, all its runs do.
    Runs that were planned with none are one block, and each is its own whole plot. Call it within the plan's
    import, which then takes all this back if it is undone.

    Args:
        number: The plan's.
        taken: The sheet's other headers.
        earlier: Under "blocks" or "random", labels by specimen for runs that the study has already.
    """
    labels = {}
    for stratum, codes, with_none in (
        (BLOCK, layout.blocks, np.zeros(layout.runs, np.intp)),
        (WHOLE_PLOT, layout.plots, np.arange(layout.runs)),
    ):
        field = _remembered(connection, study, stratum, taken)
        known = {} if field else _labels_of_sheets(connection, study, stratum)
        if field is None and codes is None and not known:
            continue
        field = field or _declared(connection, study, stratum, taken)
        known |= (earlier or {}).get(stratum.key, {})
        _label_earlier(connection, study, stratum, field, number, known)
        study = studies.update_study(connection, study, design=study.design | {stratum.key: [field.name]})
        labels[field.label] = stratum.labels(number, with_none if codes is None else codes)
    return study, pd.DataFrame(labels, pd.RangeIndex(layout.runs))


def _remembered(
    connection: sa.Connection, study: StudyRecord, stratum: Stratum, taken: Collection[str]
) -> Field | None:
    """The variable that the study's earlier plans have for it."""
    variables = studies.variables_of(connection, study)
    fields = [each.field for each in variables if (each.scope, each.field.type) == ("specimen", "text")]
    found = [field for field in fields if field.name in study.design.get(stratum.key, ())]
    for name in taken if found else ():
        if match_key(split_header(name)[0]) == match_key(found[0].label):
            raise InputError(
                f"Study {study.name} keeps the {stratum.title} of each run in {quoted(found[0].label)}, so that "
                "cannot be a factor or a response. Rename it.",
                code="bad name",
            )
    return next(iter(found), None)


def _labels_of_sheets(connection: sa.Connection, study: StudyRecord, stratum: Stratum) -> dict[str, str]:
    """By specimen, the labels that the sheet of a plan brought, which was made with no study."""
    if not any(stratum.is_title(each.field.label) for each in studies.variables_of(connection, study)):
        return {}
    table = tables.tests_table(connection, study)
    columns = (table.frame[["specimen", name]] for name in getattr(planned_structure(table), stratum.key))
    return {code: label for each in columns for code, label in each.dropna().to_numpy()}


def _declared(
    connection: sa.Connection, study: StudyRecord, stratum: Stratum, taken: Collection[str]
) -> Field:
    """A new variable. One of the lab's own with that name may mean something else, and is left alone."""
    own = [each.field for each in studies.variables_of(connection, study)]
    title = stratum.free_title([*taken, *(text for field in own for text in (field.label, field.name))])
    field = Field(sql_name(title), title, "text")
    studies.add_variables(connection, study, [StudyVariable(field, "specimen")])
    return field


def _label_earlier(
    connection: sa.Connection,
    study: StudyRecord,
    stratum: Stratum,
    field: Field,
    number: int,
    given: Mapping[str, str],
) -> None:
    before = f"before {CODE_PREFIX}{number}"
    patches = [
        rows.Patch({"id": id}, {VARIABLE + field.name: given.get(code, before if stratum is BLOCK else code)})
        for id, code, label in plans.labels_of(connection, study, field.name)
        if label is None
    ]
    rows.patch_rows(connection, SPECIMEN, patches)


@dataclass(frozen=True)
class Progress:
    """An excluded test is done too: nobody waits for it."""

    done: int
    left: int

    @property
    def share(self) -> float:
        return self.done / max(self.done + self.left, 1)

    def __str__(self) -> str:
        return f"{self.done} of {counted(self.done + self.left, 'test')} done"


def progress(database: Database, name: str) -> Progress:
    with database.snapshot() as connection:
        study = studies.require_study(connection, name)
    overview = overview_of(database, study)
    return Progress(overview.tests("valid") + overview.tests("excluded"), overview.tests("planned"))


def run_sheet(database: Database, name: str) -> pd.DataFrame:
    """The tests that are still planned, under the headers and in the units of the sheets that planned them."""
    with database.snapshot() as connection:
        study = studies.require_study(connection, name)
        table = tables.tests_table(connection, study)
        table = replace(table, frame=table.frame[table.frame["status"] == "planned"])
        if table.frame.empty:
            raise _nothing_planned(study)
        uses = imports.column_uses(connection, table.frame["import_id"].dropna().unique().tolist())
    identity = ["specimen", "kind", *(["repeat"] if (table.frame["repeat"] > 1).any() else [])]
    latest = {use["name"]: use for use in uses if use["name"] not in _NOT_ON_A_SHEET}
    filled = {use["header"]: _as_planned(table, use) for use in latest.values()}
    sheet = table.frame[identity].assign(
        **dict(sorted(filled.items(), key=lambda item: item[1].count() == 0))
    )
    return sheet.loc[table.frame.sort_values("test_id").index].reset_index(drop=True)


def _nothing_planned(study: StudyRecord) -> InputError:
    message = f"Study {study.name} has no tests that are still planned."
    if not study.design:
        return InputError(f"{message} Make a plan for it first.", code="nothing planned")
    more = Remedy("Add runs", needs=("add",), command=("augment", study.name))
    ways = filter(None, [next_analysis(study), more])
    return InputError(f"{message} Its plan is finished.", code="nothing planned", remedies=list(ways))


def _as_planned(table: Table, use: dict[str, Any]) -> "pd.Series[Any]":
    field = table.fields.get(use["name"])
    if field is None:
        return pd.Series(float("nan"), table.frame.index)
    if field.type == "boolean":
        return table.frame[field.name].map({True: "yes", False: "no"}).astype("str")
    if field.type != "number":
        return table.frame[field.name]
    # Converted there and back, 100 lbf must not become 99.99999999999999.
    return table.nominal(replace(field, unit=use["unit"])).map(lambda value: float(f"{value:.15g}"))
