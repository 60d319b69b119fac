"""The errors of machines and instruments, by the certificate that held on the day of each test."""

import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from labdb.analyses.common.sources import is_file, query_in
from labdb.analyses.conformity.inputs import Input
from labdb.analyses.conformity.terms import Term, relative_effects
from labdb.core import units
from labdb.core.checks import Check
from labdb.core.errors import quoted
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import counted, listed, significant
from labdb.stats.uncertainty import COVERAGE_FACTOR

CALIBRATION = "calibration"
STATE_IT = Remedy("Give the standard uncertainty", needs=("uncertainty",))

# For each thing that is measured: the columns that may name its instrument, the nearest first.
_INSTRUMENTS = {"force": ("load cell", "machine"), "strain": ("extensometer",), "hardness": ("machine",)}
# A strength, a stiffness or an energy is in proportion to the force that was read.
_OF_FORCE = ("N", "MPa", "N/mm", "J")
_LEAST_SHARE = 0.5


def register_terms(
    table: Table, inputs: Mapping[str, Input], stated: Sequence[Term]
) -> tuple[list[Term], list[Check]]:
    """The register's terms for the measured inputs that are not among the `stated`, with doubts about them."""
    measured = [each for each in inputs.values() if each.is_measured.any()]
    if not measured or (uses := _uses(table)).empty:
        return [], []
    by_name = {term.inputs[0].name: term for term in stated}
    terms: list[Term] = []
    checks: list[Check] = []
    if any(each.field.name not in by_name for each in measured):
        checks += _of_unknown_purpose(uses)
    for quantity, columns in _INSTRUMENTS.items():
        read = [each for each in measured if quantity in _read_from(each.field)]
        own = _nearest(uses, columns)
        if not read or own.empty:
            continue
        unstated = [each for each in read if each.field.name not in by_name]
        checks += [*_lapsed(own), *(_undated(own) if unstated else ())]
        if (valid := own[own["is_valid"]]).empty:
            continue
        if unstated:
            terms.append(_term(table, unstated, valid))
        for each in read:
            if each.field.name in by_name:
                checks += _understated(by_name[each.field.name], _term(table, [each], valid))
    return terms, list(dict.fromkeys(checks))


def _uses(table: Table) -> pd.DataFrame:
    """Each test's use of equipment that is in the register or has lapsed, by `test_id`. A file has no register."""
    source = table.source
    is_of_lab = source.is_stored or (query_in(source.title) and not is_file(source.title))
    if not is_of_lab or "test_id" not in table.frame:
        return pd.DataFrame()
    from labdb.analyses.common.stored import equipment_of  # The database's libraries are slow to load.

    uses = equipment_of(source, table.frame["test_id"].dropna().astype(int).unique().tolist())
    has_lapsed = uses["out_of_calibration"].fillna(False).astype(bool)
    uses = uses.assign(
        used_as=uses["used_as"]
        .str.lower()
        .str.replace(r"[ _]+(no\.?|id)$", "", regex=True)
        .str.replace("_", " "),
        equipment=uses["equipment"].fillna(""),
        has_lapsed=has_lapsed,
        is_valid=uses["uncertainty_percent"].notna() & ~has_lapsed,
    )
    return uses[uses["registered"].astype(bool) | has_lapsed].set_index("test_id")


def _read_from(field: Field) -> set[str]:
    """What an instrument read to give this column."""
    found = set()
    if field.role == "result" and units.is_vickers(field.unit):
        return {"hardness"}
    of_force = _OF_FORCE if field.role == "result" else _OF_FORCE[:1]
    if any(units.convertible(field.unit, unit) for unit in of_force):
        found.add("force")
    if field.role == "result" and re.search("elongation|strain|modulus", field.label):
        found.add("strain")
    return found


def _nearest(uses: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """One use for each test: a load cell's comes before its machine's, unless the register has no uncertainty of it."""
    own = pd.concat([uses[uses["used_as"] == column] for column in columns])
    is_silent = ~own["is_valid"] & ~own["has_lapsed"]
    own = pd.concat([own[~is_silent], own[is_silent]])
    return own[~own.index.duplicated()]


def _term(table: Table, measured: Sequence[Input], uses: pd.DataFrame) -> Term:
    tests, percents = table.frame["test_id"], uses["uncertainty_percent"] / COVERAGE_FACTOR
    sizes = percents.map({each: significant(each) for each in percents.unique()})
    given = sizes + " % (" + uses["equipment"] + (", " + uses["certificate"]).fillna("") + ")"
    whole = pd.concat([relative_effects(table, each).where(each.is_measured, 0) for each in measured], axis=1)
    effects = whole.sum(axis=1, skipna=False) * tests.map(percents).astype(float).fillna(0) / 100
    return Term(tuple(each.field for each in measured), effects, tests.map(given).astype("str"))


def _understated(stated: Term, certified: Term) -> Iterator[Check]:
    """A stated uncertainty outranks the register, but one far below it is more likely in the wrong unit."""
    if (is_below := stated.effects.abs() < _LEAST_SHARE * certified.effects.abs()).any():
        message = (
            f"The uncertainty of {stated.label} is taken as {stated.given.iloc[0]}, which is less than half the "
            f"register's {listed(sorted(certified.given[is_below].unique()), most=4)}."
        )
        way = Remedy("Give it with its unit, or leave it to the register", needs=("uncertainty",))
        yield Check(CALIBRATION, "warn", message, serious=True, remedies=(way,))


def _lapsed(uses: pd.DataFrame) -> Iterator[Check]:
    if len(lapsed := uses[uses["has_lapsed"]]):
        message = (
            f"{counted(len(lapsed), 'test was', 'tests were')} run outside the calibration of {_named(lapsed)}, "
            "so no certificate gives the uncertainty there."
        )
        mend = Remedy("Add the calibration to the register, or exclude those tests")
        yield Check(CALIBRATION, "warn", message, serious=True, remedies=(mend,))


def _undated(uses: pd.DataFrame) -> Iterator[Check]:
    if len(undated := uses[uses["tested_at"].isna()]):
        message = (
            f"{counted(len(undated), 'test has', 'tests have')} no test date, so no certificate of "
            f"{_named(undated)} can be chosen."
        )
        yield Check(CALIBRATION, "warn", message, remedies=(Remedy("Fill in the test date"), STATE_IT))


def _of_unknown_purpose(uses: pd.DataFrame) -> Iterator[Check]:
    known = [column for columns in _INSTRUMENTS.values() for column in columns]
    if len(others := uses[uses["is_valid"] & ~uses["used_as"].isin(known)]):
        message = (
            f"The register's uncertainty of {_named(others)} is not used, as nothing says what it measured."
        )
        yield Check(CALIBRATION, "warn", message, remedies=(STATE_IT,))


def _named(uses: pd.DataFrame) -> str:
    return listed(
        (quoted(name) if name else "the machine" for name in sorted(uses["equipment"].unique())), most=4
    )
