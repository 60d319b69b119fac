"""List, add, correct and remove a register's entries, and attach their certificates."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue.registers import EQUIPMENT, LOTS, Register, end_of_month, name_key
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.remedies import Remedy
from labdb.core.rights import Role
from labdb.core.search import about_missed
from labdb.core.table import DTYPES
from labdb.core.twins import bare, near_spellings
from labdb.core.wording import exact, listed, natural_order
from labdb.db import imports, registers, search, tracing
from labdb.db.database import Database, lock
from labdb.db.models.registers import Certificate
from labdb.db.registers import Entry
from labdb.workflows.corrections import checked_reason
from labdb.workflows.registers.lapses import Uses
from labdb.workflows.typed_values import parse_value

_SEARCHED_AS = {LOTS: "lot", EQUIPMENT: "machine"}
LONGEST_TEXT = 200
LARGEST_CERTIFICATE_MB = 20
# How a file begins, and the endings that go with that. None of these can run in a browser as a page does.
_CERTIFICATE_FORMATS = {
    b"%PDF-": (".pdf",),
    b"\x89PNG": (".png",),
    b"\xff\xd8\xff": (".jpg", ".jpeg"),
    b"II*\0": (".tif", ".tiff"),
    b"MM\0*": (".tif", ".tiff"),
}


def entries(database: Database, register: Register, name: str | None = None) -> list[Entry]:
    with database.snapshot() as connection:
        return registers.entries(connection, register, name and _checked(register, name))


def entry_table(register: Register, found: list[Entry]) -> pd.DataFrame:
    types = {name: DTYPES[field.type] for name, field in register.fields.items()}
    return pd.DataFrame(found, columns=list(types)).astype(types)


def uses_of(database: Database, register: Register, name: str) -> pd.DataFrame:
    """Every specimen that used a lot, or every test that used a machine, in all studies. It need not be registered."""
    with database.snapshot() as connection:
        return tracing.uses(connection, register, names=[_checked(register, name)]).drop(
            columns=f"{register.key}_key"
        )


def missed_spellings(database: Database, register: Register, name: str) -> str:
    """A warning of the likely twins of a lot's or machine's name that its list of uses leaves out, or nothing."""
    with database.snapshot() as connection:
        used = search.values_besides(connection, _SEARCHED_AS[register], f'"{_checked(register, name)}"')
    return about_missed([each for each in near_spellings(name, used) if name_key(each) != name_key(name)])


def unregistered(database: Database, register: Register) -> list[str]:
    """The lots or machines that specimens and tests name, and that the register lacks."""
    with database.snapshot() as connection:
        known = {name_key(each[register.key]) for each in registers.entries(connection, register, None)}
        used = {
            name_key(name): name for name in sorted(search.values_besides(connection, _SEARCHED_AS[register]))
        }
    return sorted((used[key] for key in used.keys() - known), key=natural_order)


def _checked(register: Register, name: str) -> str:
    if "\0" in name:
        raise InputError(f"The {register.key}'s name must be ordinary text.", code="bad search")
    return name


def find_entry(database: Database, register: Register, name: str, which: str | None = None) -> Entry:
    """The one entry of this name. `which` is its product or its day of calibration, where there are several."""
    found = entries(database, register, name)
    named = {exact(each[register.qualifier] or "none"): each for each in found}
    matching = [each for text, each in named.items() if which is None or name_key(which) == name_key(text)]
    if len(matching) == 1:
        return matching[0]
    if not found:
        raise InputError(
            f"The register has no {register.key} {quoted(name)}. Add it first.", code="no such entry"
        )
    choices = [Remedy(f"Take {describe(register, each)}", {"which": text}) for text, each in named.items()]
    raise InputError(f"Say which {register.entry} is meant.", code="which entry", remedies=choices)


def describe(register: Register, entry: Entry) -> str:
    """`lot 'L2207' of Fixal 20`, or `the calibration of 'UTM-2' of 2025-04-01`."""
    name, qualifier = quoted(entry[register.key]), entry.get(register.qualifier)
    what = f"the calibration of {name}" if register is EQUIPMENT else f"lot {name}"
    return f"{what} of {exact(qualifier)}" if qualifier else what


def identity(register: Register, entry: Entry) -> tuple[str, str]:
    """What no two entries share."""
    return name_key(entry[register.key]), name_key(exact(entry.get(register.qualifier) or ""))


def as_stored(value: Any) -> Any:
    """A register keeps days with no time, and text on one line."""
    if isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return " ".join(value.split()) or None if isinstance(value, str) else value


def faults(register: Register, entry: Entry) -> Iterator[tuple[str, str, str]]:
    """The column, the fault and its remedy, for each thing that keeps an entry out of the register."""
    if not entry.get(register.key):
        yield register.key, f"The {register.key} has no name.", "Give it one."
    for name, field in register.fields.items():
        text = entry.get(name)
        if isinstance(text, str) and (len(text) > LONGEST_TEXT or not text.isprintable()):
            yield (
                name,
                f"This cannot be the {field.label}.",
                f"Write up to {LONGEST_TEXT} ordinary characters.",
            )
    if register is EQUIPMENT:
        calibrated, due = entry.get("calibrated"), entry.get("due")
        if not calibrated and not due:
            yield "due", "The calibration has no date.", "Give the day on which it was made, or is due."
        elif calibrated and due and due < calibrated:
            yield "due", "The calibration is due before it was made.", "Check the two dates."


@contextmanager
def writing(database: Database, role: Role, reason: str | None = None) -> Iterator[sa.Connection]:
    """A transaction in which nobody else changes a register."""
    with database.transaction(role, reason) as connection:
        lock(connection, "registers")
        yield connection


def warnings_about(connection: sa.Connection, register: Register, names: list[str]) -> list[Problem]:
    """What is out of date in any study, among the uses of these lots or machines."""
    uses = Uses({register: tracing.uses(connection, register, names=names, only_lapses=True)})
    return [*uses.warnings(name_studies=True), *_unjudged(connection, register, names)]


def _unjudged(connection: sa.Connection, register: Register, names: list[str]) -> Iterator[Problem]:
    """Tell of the names in studies that differ from these only in their punctuation, and have no entry."""
    known = {name_key(each[register.key]) for each in registers.entries(connection, register, None)}
    by_bare = {bare(name): name for name in names}
    used = sorted(search.values_besides(connection, _SEARCHED_AS[register]))
    if near := [each for each in used if bare(each) in by_bare and name_key(each) not in known]:
        pairs = listed(f"{quoted(each)} beside {quoted(by_bare[bare(each)])}" for each in near)
        message = f"Studies have other spellings than the register, and those are not judged: {pairs}."
        yield Problem(message, "If the same is meant, correct the spelling there.", code="other spellings")


def add(database: Database, register: Register, typed: Mapping[str, object]) -> list[Problem]:
    """Add an entry from what a person typed. Returns the warnings about its uses so far."""
    entry = _parsed(register, typed)
    with writing(database, "technician") as connection:
        _refuse_faults(connection, register, entry)
        registers.add(connection, register, [{**entry, "added_by": database.user}])
        return warnings_about(connection, register, [entry[register.key]])


def correct(
    database: Database, register: Register, seen: Entry, typed: Mapping[str, object], reason: str
) -> list[Problem]:
    """Change the entry that a person saw, unless someone has changed it since. Returns the warnings about its uses."""
    entry = seen | _parsed(register, typed)
    if entry == seen:
        raise InputError("No value differs from the stored one.", code="no change")
    with writing(database, "technician", checked_reason(reason)) as connection:
        _refuse_stale(connection, register, seen)
        _refuse_faults(connection, register, entry)
        registers.change(connection, register, seen["id"], {name: entry[name] for name in register.fields})
        return warnings_about(connection, register, [entry[register.key]])


def remove(database: Database, register: Register, seen: Entry, reason: str) -> None:
    """Take an entry out, with its certificates. The history keeps what it said."""
    with writing(database, "researcher", checked_reason(reason)) as connection:
        _refuse_stale(connection, register, seen)
        registers.remove(connection, register, seen["id"])


def _parsed(register: Register, typed: Mapping[str, object]) -> Entry:
    entry = {}
    for name, value in typed.items():
        field = register.fields[name]
        is_last_day = name == register.last_day and isinstance(value, str)
        entry[name] = as_stored(
            parse_value(end_of_month(str(value)) if is_last_day else value, field.unit, field)[0]
        )
    return entry


def _refuse_faults(connection: sa.Connection, register: Register, entry: Entry) -> None:
    for _, message, remedy in faults(register, entry):
        raise InputError(f"{message} {remedy}", code="bad entry")
    for other in registers.entries(connection, register, entry[register.key]):
        if other["id"] != entry.get("id") and identity(register, other) == identity(register, entry):
            message = f"The register has {describe(register, other)} already. Correct that entry instead."
            raise InputError(message, code="name taken")


def _refuse_stale(connection: sa.Connection, register: Register, seen: Entry) -> None:
    if seen not in registers.entries(connection, register, seen[register.key]):
        message = f"Someone has just changed or removed {describe(register, seen)}. Look at it again first."
        raise InputError(message, code="other value stored")


def certificates(database: Database, register: Register, entry: Entry) -> list[Certificate]:
    with database.snapshot() as connection:
        return registers.certificates(connection, register, [entry["id"]])


def attach(database: Database, register: Register, seen: Entry, file_name: str, content: bytes) -> str:
    """Keep a certificate with an entry. Returns its name, which always ends as its content's format does."""
    if len(content) > LARGEST_CERTIFICATE_MB << 20:
        message = (
            f"{quoted(file_name)} is larger than {LARGEST_CERTIFICATE_MB} MB. Scan it at a lower resolution."
        )
        raise InputError(message, code="too large")
    endings = next((each for start, each in _CERTIFICATE_FORMATS.items() if content.startswith(start)), None)
    if not endings:
        message = f"{quoted(file_name)} is no PDF, PNG, JPEG or TIFF file. Save it as one of those."
        raise InputError(message, code="no certificate")
    name = (
        "".join(filter(str.isprintable, re.split(r"[/\\]", file_name)[-1]))[-LONGEST_TEXT:] or "certificate"
    )
    if not name.lower().endswith(endings):
        name += endings[0]
    with writing(database, "technician") as connection:
        _refuse_stale(connection, register, seen)
        (digest,) = imports.keep_files(connection, [content])
        described = {"sha256": digest, "file_name": name, "added_by": database.user}
        if not registers.add_certificate(connection, register, seen["id"], **described):
            raise InputError(
                f"This file is attached to {describe(register, seen)} already.", code="no change"
            )
    return name


def remove_certificate(database: Database, certificate_id: int, reason: str) -> None:
    with writing(database, "researcher", checked_reason(reason)) as connection:
        registers.remove_certificate(connection, certificate_id)
