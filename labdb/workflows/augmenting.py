"""Store further runs as planned tests of their study."""

from dataclasses import replace

import sqlalchemy as sa

from labdb.analyses.augment.adding import Augmentation, Draft, finished, further_runs
from labdb.analyses.augment.sheets import groups_of, headers_of_study, own_labels, study_sheets
from labdb.analyses.augment.stored import read_study
from labdb.analyses.common.stored import read_through
from labdb.analyses.common.structure import BLOCK, WHOLE_PLOT
from labdb.analyses.plan.columns import SHEET_DIALECT
from labdb.core.errors import InputError, quoted
from labdb.core.wording import listed
from labdb.db import studies, tables
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.reporting.table_files import table_file
from labdb.stats.additions.options import AugmentOptions
from labdb.stats.plans.layout import Layout
from labdb.workflows.importing.job import Upload
from labdb.workflows.importing.opening import open_files
from labdb.workflows.importing.options import ImportOptions
from labdb.workflows.importing.report import ImportReport
from labdb.workflows.importing.run import begin_job, run_job
from labdb.workflows.plans import add_structure, remember_analysis, take_number
from labdb.workflows.studies import study_record, study_table

_AS_A_SHEET = ImportOptions(read_as="table", dialect=SHEET_DIALECT)


def augment_study(database: Database, study: str, options: AugmentOptions, *, dry_run: bool) -> Augmentation:
    """Choose runs for a study, and store them. A dry run's codes are provisional."""
    if not dry_run:  # Said before a search that may be long.
        database.actor.require("researcher")
        studies.refuse_archived(studies.refuse_locked(study_record(database, study)))
    table = study_table(database, study)
    with read_through(database):
        added = further_runs(table, read_study(table), options)
    return added if dry_run else store_runs(database, added)


def store_runs(database: Database, proposed: Augmentation) -> Augmentation:
    """Import the runs as planned tests, and give earlier runs their block, as one step that `undo` takes back."""
    draft, earlier = proposed.draft, proposed.draft.earlier
    with database.transaction("researcher") as connection:
        study = studies.study_for_writing(connection, str(earlier.table.source.study))
        if not tables.study_table(connection, study).frame.equals(earlier.table.frame):
            raise InputError(
                f"Study {study.name} has changed since these runs were chosen. Ask for them again.",
                code="changed meanwhile",
            )
        job = begin_job(connection, study, database.user, _AS_A_SHEET)
        number = take_number(job)
        groups, headers = groups_of(draft.block), headers_of_study(earlier)
        layout = Layout(len(proposed.runs), groups[BLOCK], groups.get(WHOLE_PLOT))
        study, labels = add_structure(
            connection, study, number, layout, headers.values(), own_labels(earlier)
        )
        job.study, job.is_plan = _remember(connection, study, draft), True
        sheets = study_sheets(earlier, draft.block, number, labels)
        added = finished(draft, sheets)
        job.study = remember_analysis(connection, job.study, added.analysis)
        upload = Upload(
            f"plan {number} ({proposed.add}, seed {proposed.seed}).csv", table_file(sheets.sheet, "csv")
        )
        report = run_job(job, open_files([upload], _AS_A_SHEET), False)
        _check_stored(report, headers)
    return replace(added, study=study.name, import_id=report.import_id)


def _remember(connection: sa.Connection, study: StudyRecord, draft: Draft) -> StudyRecord:
    """Analyses then open with the factors that go on. An earlier plan's tests may still wait for its responses."""
    roles = draft.earlier.roles
    responses = list(dict.fromkeys([*roles.responses, *study.design.get("responses", ())]))
    own = {
        "design": draft.options.add,
        "responses": responses,
        "factors": roles.factors,
        "held": roles.others,
    }
    # Centre points help to judge a saved model. Other runs are for a new one.
    kept = {
        key: value for key, value in study.design.items() if key != "confirming" or own["design"] == "centre"
    }
    return studies.update_study(connection, study, design=kept | own)


def _check_stored(report: ImportReport, headers: dict[str, str]) -> None:
    """A setting that went to another column than the earlier runs' would split the experiment in two."""
    summary = f"The runs cannot be stored in study {report.study}."
    if report.is_refused:
        raise InputError(summary, report.problems, code="plan not storable")
    stored = {use.name for item in report.items for use in item.columns}
    if strays := [quoted(header) for name, header in headers.items() if name not in stored]:
        raise InputError(
            f"{summary} A sheet's {listed(strays)} would not be read into the study's column of that name. "
            "Export the study, and add the runs to that file.",
            code="plan not storable",
        )
