"""What needs someone soon: specimens in the chamber, calibrations that end, unfinished plans, and charts to watch."""

from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa

from labdb.db import ageing, registers, saved_charts
from labdb.db.ageing import DueOut
from labdb.db.database import Database
from labdb.db.models.studies import Study, Tally
from labdb.db.registers import Entry
from labdb.db.saved_charts import SavedChart

CHAMBER_NOTICE = timedelta(days=7)
CALIBRATION_NOTICE = timedelta(days=30)

_PLANNED = (
    sa.select(Study.name, sa.cast(sa.func.sum(Tally.count), sa.BigInteger))
    .join(Tally)
    .where(Tally.status == "planned", Tally.count > 0, ~Study.locked, ~Study.archived)
    .group_by(Study.id)
    .order_by(Study.id.desc())
)


@dataclass(frozen=True)
class Due:
    chamber: list[DueOut]
    calibrations: list[Entry]
    planned: dict[str, int]
    """By study, newest first: how many tests are still to be run."""
    charts: list[SavedChart]
    """Those that `workflows.watching` is to judge."""


def due(database: Database, today: date) -> Due:
    """What is overdue or comes due soon. Locked and archived studies have nothing left to do."""
    with database.snapshot() as connection:
        return Due(
            ageing.due_out(connection, today + CHAMBER_NOTICE),
            registers.calibrations_due(connection, today + CALIBRATION_NOTICE),
            dict(connection.execute(_PLANNED).all()),
            saved_charts.newest_charts(connection),
        )
