"""Judge a study's present results by a saved control chart's baseline, and note that its signals were dealt with."""

from dataclasses import dataclass

from labdb.analyses import ANALYSES
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.routine.selection import UNPLACED
from labdb.analyses.common.stored import read_through
from labdb.analyses.control_chart.analysis import baseline_of
from labdb.analyses.control_chart.result import ControlChart, Signal
from labdb.core.errors import AnalysisError, InputError
from labdb.core.wording import listed
from labdb.db import analyses
from labdb.db.database import Database
from labdb.db.saved_charts import SavedChart
from labdb.db.studies import require_study
from labdb.db.tables import study_table
from labdb.workflows import studies
from labdb.workflows.saved import keeping
from labdb.workflows.saved.usage import without_vanished_levels


@dataclass(frozen=True)
class ChartState:
    finding: str = ""
    """What nobody has dealt with yet, in words."""
    has_other_baseline: bool = False
    """Whether subgroups that the saved baseline lacked now set the limits."""
    is_new: bool = False
    """Whether a signal came after the chart was saved."""
    still_signals: bool = False
    """Whether the latest subgroup signals."""
    has_changed: bool = False
    obstacle: str | None = None
    """Why it cannot be run any more, or cannot judge some results."""


def state_of(database: Database, chart: SavedChart) -> ChartState:
    """Run the chart on its study as that is now."""
    entry = ANALYSES["control_chart"]
    with database.snapshot() as connection, read_through(connection):
        record = analyses.read_analysis(connection, chart.id)
        table = study_table(connection, require_study(connection, chart.study))
        recipe = Recipe(entry, entry.analysis.as_run(record.settings, record.result))
        try:
            result = without_vanished_levels(recipe, table).run(table)
        except (InputError, AnalysisError) as error:
            return ChartState(obstacle=error.summary)
    assert isinstance(result, ControlChart)
    saved = {Signal(**each) for each in record.result["signals"]}
    unsettled = [each for each in result.signals if not (chart.is_reviewed and each in saved)]
    unplaced = next((check.message for check in result.checks if check.name == UNPLACED), None)
    now, known = result.to_dict(), set(baseline_of(record.result))
    entered = [label for label in baseline_of(now) if label not in known]
    findings = [result.in_words(unsettled)] if unsettled else []
    if entered:
        findings.append(f"the baseline now takes in {result.noun} {listed(entered, most=4)}")
    if unplaced and not findings:
        return ChartState(obstacle=unplaced, has_changed=True)
    return ChartState(
        finding=f"{result.data.fields[result.response].label}: {'; '.join(findings)}" if findings else "",
        has_other_baseline=bool(entered),
        is_new=not saved.issuperset(unsettled),
        still_signals=bool(result.signals)
        and result.signals[-1].subgroup == result.points["subgroup"].iloc[-1],
        has_changed=now["points"] != record.result["points"],
    )


def settle(database: Database, chart: SavedChart, seen: str) -> None:
    """Save the chart anew, which records who dealt with its signals and when.

    `seen` is the edition of the study in which that person saw them.
    """
    if studies.edition(database, chart.study) != seen:
        message = "The study has changed meanwhile. Look at the chart's signals again first."
        raise InputError(message, code="data changed")
    keeping.rerun(database, chart.study, chart.name, keeping.next_name(database, chart.study, chart.name))
