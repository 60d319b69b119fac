"""Point out the lots that had expired when they were used, and the tests outside their calibration."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue.registers import EQUIPMENT, LOTS, REGISTERS, Register
from labdb.core.errors import Problem, quoted
from labdb.core.wording import counted, exact, listed
from labdb.db import tracing
from labdb.db.database import Database
from labdb.db.tracing import Scope

_CODES = {LOTS: "expired lot", EQUIPMENT: "out of calibration"}
_REMEDIES = {
    LOTS: "If its life was extended, give the new expiry in the register of lots.",
    EQUIPMENT: "If it had a calibration then, add that to the register of equipment.",
}


@dataclass(frozen=True)
class Uses:
    """What some specimens used: for each register, rows of its view of uses."""

    rows: Mapping[Register, pd.DataFrame]

    def lapsed(self, register: Register) -> pd.DataFrame:
        rows = self.rows[register]
        return rows[rows[tracing.LAPSE[register]].fillna(False)]

    def names(self, register: Register) -> list[str]:
        return self.rows[register].drop_duplicates(f"{register.key}_key")[register.key].dropna().tolist()

    def warnings(self, *, name_studies: bool = False, of_one_specimen: bool = False) -> list[Problem]:
        """One for each study, lot or machine, and last day."""
        found = []
        for register in self.rows:
            alike = ["study", f"{register.key}_key", "used_as", register.last_day]
            for _, rows in self.lapsed(register).groupby(alike, dropna=False):
                what = (_expired if register is LOTS else _uncalibrated)(rows.iloc[0])
                noun = "specimen" if register is LOTS else "test"
                if of_one_specimen:
                    message = f"{'It' if register is LOTS else 'A test'} was {what}."
                else:
                    study = f" of study {rows['study'].iloc[0]}" if name_studies else ""
                    subject = f"{counted(len(rows), noun)}{study} {'was' if len(rows) == 1 else 'were'}"
                    message = f"{subject} {what}: {listed(rows['specimen'].unique())}."
                found.append(Problem(message, _REMEDIES[register], code=_CODES[register]))
        return found


def uses_in(connection: sa.Connection, scope: Scope, *, only_lapses: bool = False) -> Uses:
    return Uses(
        {each: tracing.uses(connection, each, scope, only_lapses=only_lapses) for each in REGISTERS.values()}
    )


def of_import(connection: sa.Connection, study_id: int, import_id: int) -> list[Problem]:
    """The warnings about what an import brought or added to."""
    if not tracing.import_may_lapse(connection, study_id):
        return []
    return uses_in(connection, Scope.of_import(study_id, import_id), only_lapses=True).warnings()


def of_study(database: Database, study_id: int) -> list[Problem]:
    with database.snapshot() as connection:
        return uses_in(connection, Scope.of_study(study_id), only_lapses=True).warnings()


def of_edit(connection: sa.Connection, changed: Mapping[str, Collection[int]]) -> list[str]:
    """The warnings about specimens whose lots, machines or dates have changed. `changed` has them by SQL name."""
    touched: dict[Register, set[int]] = {}
    for name, specimens in changed.items():
        for register in tracing.registers_reading(name):
            touched.setdefault(register, set()).update(specimens)
    lapsed = {
        register: tracing.uses(connection, register, Scope.of_specimens(specimens), only_lapses=True)
        for register, specimens in touched.items()
    }
    return [str(each) for each in Uses(lapsed).warnings()]


def _expired(use: "pd.Series[Any]") -> str:
    lot = "an adhesive" if pd.isna(use["lot"]) else f"{use['used_as']} {quoted(use['lot'])}"
    product = f" ({use['product']})" if pd.notna(use["product"]) else ""
    return f"bonded with {lot}{product} after it expired on {exact(use['expiry'].date())}"


def _uncalibrated(use: "pd.Series[Any]") -> str:
    equipment = "a machine" if pd.isna(use["equipment"]) else f"{use['used_as']} {quoted(use['equipment'])}"
    if pd.isna(use["due"]):
        return f"run with {equipment} before its first calibration in the register"
    return f"run with {equipment} after its calibration was due on {exact(use['due'].date())}"
