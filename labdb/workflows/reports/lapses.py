"""The part of a report on expired lots, and on tests outside their calibration."""

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import KINDS
from labdb.catalogue.registers import EQUIPMENT, LOTS
from labdb.core.table import Table
from labdb.db.studies import StudyRecord
from labdb.db.tracing import Scope
from labdb.reporting.documents.content import Block
from labdb.reporting.documents.grids import grids
from labdb.workflows.registers.lapses import Uses, uses_in


def in_report(connection: sa.Connection, study: StudyRecord, tests: Table, untested: Table) -> Uses:
    """The lapses that bear on a report. An excluded test has none, nor has a specimen with only such tests."""
    found = uses_in(connection, Scope.of_study(study.id), only_lapses=True).rows
    counted = tests.frame[tests.frame["status"] != "excluded"]
    codes, lots, equipment = found[LOTS]["specimen"], found[LOTS], found[EQUIPMENT]
    is_counted = codes.isin(counted["specimen"].unique()) | codes.isin(untested.frame["specimen"])
    return Uses({LOTS: lots[is_counted], EQUIPMENT: equipment[equipment["test_id"].isin(counted["test_id"])]})


def tables(lapses: Uses, most_rows: int) -> list[Block]:
    lots, equipment = lapses.rows[LOTS], lapses.rows[EQUIPMENT]
    tests = [
        KINDS[kind].title.lower() + (f" {repeat}" if repeat > 1 else "")
        for kind, repeat in equipment[["kind", "repeat"]].to_numpy()
    ]
    of_lots = lots[["specimen", "lot", "product", "bonded_on", "expiry"]]
    of_tests = equipment.assign(test=tests)[
        ["specimen", "test", "equipment", "certificate", "tested_at", "due"]
    ]
    return [
        *grids(
            "Specimens that were bonded after their lot had expired", _headed(of_lots), most_rows=most_rows
        ),
        *grids("Tests outside their equipment's calibration", _headed(of_tests), most_rows=most_rows),
    ]


def _headed(rows: pd.DataFrame) -> pd.DataFrame:
    headers = {"bonded_on": "bonded on", "tested_at": "tested on", "due": "calibration due"}
    return rows.dropna(axis=1, how="all").rename(columns=headers)
