"""The tables. Those that users fill in are built from the catalogue."""

from labdb.db.models import (
    accounts,
    evaluations,
    failure_modes,
    formulas,
    provenance,
    registers,
    reports,
    specimens,
    studies,
)
from labdb.db.models.base import Base

__all__ = [
    "Base",
    "accounts",
    "evaluations",
    "failure_modes",
    "formulas",
    "provenance",
    "registers",
    "reports",
    "specimens",
    "studies",
]
