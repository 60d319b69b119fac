"""The saved control charts that a lab is watching."""

import json
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from labdb.db import tallies
from labdb.db.models.studies import Analysis, Study

_CHARTS = (
    sa.select(
        Analysis.id,
        Analysis.name,
        Analysis.saved_by,
        Analysis.saved_at,
        Analysis.settings,
        Study.name.label("study"),
    )
    .add_columns(Analysis.result["baseline"].as_integer().label("baseline"))
    .join(Study, Study.id == Analysis.study_id)
    .where(Analysis.method == "control_chart", ~Study.locked, ~Study.archived)
    .order_by(Analysis.id)
)
_WHAT_IS_CHARTED = ("response", "subgroup", "where")


@dataclass(frozen=True)
class SavedChart:
    id: int
    name: str
    saved_by: str
    saved_at: datetime
    study: str
    edition: str
    """Its study's."""
    is_reviewed: bool
    """Whether it is a new run of the chart before it, and so was saved by someone who knew of its signals."""


def newest_charts(connection: sa.Connection) -> list[SavedChart]:
    """Of the charts of the same results, the one that was saved last. Newest first."""
    rows = connection.execute(_CHARTS).all()
    editions = {study: tallies.edition(connection, study) for study in {row.study for row in rows}}
    newest: dict[str, SavedChart] = {}
    recipes: dict[str, object] = {}
    for row in rows:
        key = json.dumps([row.study, *(row.settings[option] for option in _WHAT_IS_CHARTED)], sort_keys=True)
        recipe = {**row.settings, "baseline": row.baseline}
        is_reviewed, recipes[key] = recipes.get(key) == recipe, recipe
        newest[key] = SavedChart(
            row.id, row.name, row.saved_by, row.saved_at, row.study, editions[row.study], is_reviewed
        )
    return sorted(newest.values(), key=lambda chart: -chart.id)
