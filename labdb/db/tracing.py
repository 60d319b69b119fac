"""Which specimens used which lot, which tests used which equipment, and whether that was in date.

Nothing is stored: each use is judged as it is read, so a register that is filled in later judges older work too.
The views and labdb's own warnings come from the same two queries.

They go from each specimen to its own rows, and join no two large sets. Within an import the planner has no
statistics of the new rows, and would compare every row with every other.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import SPECIMEN_COLUMNS, STUDY_FIELD, TEST_COLUMNS, TRACE_FIELDS
from labdb.catalogue.registers import EQUIPMENT, LOTS, Register
from labdb.catalogue.variables import names_of
from labdb.core.fields import Field, ValueType
from labdb.core.names import sql_name
from labdb.db import bulk, registers
from labdb.db.later_values import of_specimen, of_test, own_variables, sql_texts, text_of
from labdb.db.models.provenance import Import, ImportItem
from labdb.db.models.registers import key_of
from labdb.db.simulated import SHOWN

ADHESIVE_LOT, MATERIAL_LOT, MACHINE = "adhesive lot", "lot", "machine"
"""What `used_as` says for labdb's own fields. For a variable it is the variable's title."""

_STATED_EXPIRY, _STATED_DUE = SPECIMEN_COLUMNS["adhesive_expiry"].field, TEST_COLUMNS["calibration_due"].field
_BONDED_ON = SPECIMEN_COLUMNS["bonded_on"].field
_ADHESIVE_LOTS = sql_texts(names_of(SPECIMEN_COLUMNS["adhesive_lot"].field))
_OTHER_LOTS = "(^|_)lot(_no|_nr|_number)?$|^material_batch$"
_INSTRUMENT_NAMES = tuple(
    sql_name(title + ending)
    for title in ("load cell", "extensometer", "equipment", "instrument", "device", "rig", "test rig")
    for ending in ("", " no", " id")
)
_INSTRUMENTS = sql_texts(_INSTRUMENT_NAMES)


@dataclass(frozen=True)
class Scope:
    """The specimens and tests to look at, as conditions on the tables `specimen` and `test`."""

    specimens: str = "true"
    tests: str = "true"

    @classmethod
    def of_study(cls, study_id: int) -> "Scope":
        return cls(f"specimen.study_id = {study_id:d}")

    @classmethod
    def of_specimen(cls, specimen_id: int) -> "Scope":
        return cls(f"specimen.id = {specimen_id:d}")

    @classmethod
    def of_specimens(cls, specimen_ids: Iterable[int]) -> "Scope":
        return cls(f"specimen.id = ANY ('{{{','.join(f'{each:d}' for each in specimen_ids)}}}'::bigint[])")

    @classmethod
    def of_tests(cls, test_ids: Iterable[int]) -> "Scope":
        ids = f"ANY ('{{{','.join(f'{each:d}' for each in test_ids)}}}'::bigint[])"
        return cls(
            f"specimen.id = ANY (ARRAY(SELECT specimen_id FROM test WHERE id = {ids}))", f"test.id = {ids}"
        )

    @classmethod
    def of_import(cls, study_id: int, import_id: int) -> "Scope":
        """What the import brought or added to."""
        in_items = f"import_item_id = ANY (ARRAY(SELECT id FROM import_item WHERE import_id = {import_id:d}))"
        # Adding 0 keeps the search from going through all of the import's changes for each specimen.
        changes = f"SELECT FROM change WHERE specimen_id = specimen.id AND import_id + 0 = {import_id:d}"
        tests = f"SELECT FROM test WHERE specimen_id = specimen.id AND test.{in_items}"
        return cls(
            f"specimen.study_id = {study_id:d} AND (specimen.{in_items} OR EXISTS ({tests}) OR EXISTS ({changes}))",
            f"(test.{in_items} OR EXISTS ({changes} AND test_id = test.id))",
        )


def register_of(name: str) -> Register | None:
    """The register whose entries a column of this SQL name gives, if any."""
    if name in names_of(SPECIMEN_COLUMNS["adhesive_lot"].field) or re.search(_OTHER_LOTS, name):
        return LOTS
    return EQUIPMENT if name in (MACHINE, *_INSTRUMENT_NAMES) else None


def registers_reading(name: str) -> list[Register]:
    """The registers whose uses are judged by a column of this SQL name."""
    dates = {LOTS: (_BONDED_ON, _STATED_EXPIRY), EQUIPMENT: (TEST_COLUMNS["tested_at"].field, _STATED_DUE)}
    own = LOTS if name in ("adhesive", "material", "second_material") else register_of(name)
    return [each for each in dates if each is own or any(name in names_of(date) for date in dates[each])]


def _field(name: str, type: ValueType, description: str) -> Field:
    return Field(name, name.replace("_", " "), type, None, description, "record")


def _in_variables(is_wanted: str, title: str, is_own: str) -> str:
    """A query for the title and value of each such variable, of the specimen and of the tests that are `is_own`."""
    value = text_of("own.variables", "variable.name")
    wanted = f"FROM variable WHERE ({is_wanted}) AND unit IS NULL"
    return f"""
        SELECT DISTINCT {title}, {value} FROM variable, {own_variables(is_own)}
        WHERE specimen.study_id = ANY (ARRAY(SELECT study_id {wanted})) AND variable.study_id = specimen.study_id
        AND variable.id = ANY (ARRAY(SELECT id {wanted})) AND {value} IS NOT NULL"""


def _by_key(register: Register) -> str:
    """A register as one JSON object of its entries by name. It is made once, and searched for each row."""
    key = key_of(register.key)
    grouped = f"SELECT {key} AS key, jsonb_agg(each) AS entries FROM {register.table} AS each GROUP BY 1"
    return f"(SELECT jsonb_object_agg(key, entries) FROM ({grouped}) AS grouped)"


_SPECIMEN = [STUDY_FIELD, SPECIMEN_COLUMNS["specimen"].field]

_LOT_FIELDS = [
    *_SPECIMEN,
    _field("lot", "text", "The lot, as the specimen has it"),
    _field("lot_key", "text", "The lot in lower case and without spaces, to search by"),
    _field("used_as", "text", "The column that names the lot: adhesive lot, lot, or a study's own"),
    _field(
        "product", "text", "The lot's product in the register, or else the specimen's adhesive or material"
    ),
    _BONDED_ON,
    _field("expiry", "date", "The lot's last day in the register, or else the specimen's adhesive expiry"),
    _field("expired", "boolean", "Whether it was bonded after that day; NULL if a date is missing"),
    _field("registered", "boolean", "Whether the register has the lot"),
]


def _lot_uses(scope: Scope) -> str:
    is_adhesive = f"used_as = '{ADHESIVE_LOT}'"
    title = f"CASE WHEN variable.name IN ({_ADHESIVE_LOTS}) THEN '{ADHESIVE_LOT}' ELSE variable.title END"
    is_lot = f"variable.name IN ({_ADHESIVE_LOTS}) OR variable.name ~ '{_OTHER_LOTS}'"
    stated_expiry, adhesive_lot = (
        of_specimen(_STATED_EXPIRY),
        of_specimen(SPECIMEN_COLUMNS["adhesive_lot"].field),
    )
    adhesive, product = "(SELECT adhesive FROM bond WHERE specimen_id = specimen.id)", key_of("each.product")
    # Materials' lots are short numbers that many suppliers use, so such an entry must be for the specimen's own.
    its_products = (
        f"coalesce({key_of(each)}, '')"
        for each in ("specimen.material", "specimen.second_material", adhesive)
    )
    is_foreign = (
        f"used_as = '{MATERIAL_LOT}' AND specimen.material IS NOT NULL "
        f"AND {product} NOT IN ('', {', '.join(its_products)})"
    )
    # An expiry that is stated with no lot is a use too.
    # A steel's heat may have the number of an adhesive's lot, which is then an entry for the `other_product`.
    return f"""
        SELECT study.name AS study, specimen.specimen, uses.lot, {key_of("uses.lot")} AS lot_key, used_as,
               coalesce(entry.product, own.product) AS product, own.bonded_on, judged.expiry,
               own.bonded_on::date > judged.expiry::date AS expired, entry.id IS NOT NULL AS registered
        FROM specimen JOIN study ON study.id = specimen.study_id AND {SHOWN}
        CROSS JOIN LATERAL (
            SELECT '{ADHESIVE_LOT}' AS used_as, specimen.adhesive_lot AS lot
            WHERE specimen.adhesive_lot IS NOT NULL OR {stated_expiry} IS NOT NULL AND {adhesive_lot} IS NULL
            UNION ALL SELECT '{MATERIAL_LOT}', specimen.lot WHERE specimen.lot IS NOT NULL
            UNION ALL {_in_variables(is_lot, title, "held.specimen_id = specimen.id")}
        ) AS uses
        CROSS JOIN LATERAL (
            SELECT {of_specimen(_BONDED_ON)} AS bonded_on,
                   CASE used_as WHEN '{ADHESIVE_LOT}' THEN {adhesive} WHEN '{MATERIAL_LOT}' THEN specimen.material END
                   AS product,
                   CASE WHEN {is_adhesive} THEN specimen.material WHEN {adhesive_lot} IS NOT NULL THEN {adhesive} END
                   AS other_product
        ) AS own
        LEFT JOIN LATERAL (
            SELECT * FROM jsonb_populate_recordset(NULL::material_lot, {_by_key(LOTS)} -> {key_of("uses.lot")}) AS each
            WHERE ({product} = {key_of("own.other_product")}) IS NOT TRUE AND ({is_foreign}) IS NOT TRUE
            ORDER BY ({product} = {key_of("own.product")}) IS TRUE DESC, expiry DESC NULLS LAST LIMIT 1
        ) AS entry ON true
        CROSS JOIN LATERAL (
            SELECT coalesce(entry.expiry, CASE WHEN {is_adhesive} THEN {stated_expiry} END) AS expiry
        ) AS judged
        WHERE {scope.specimens}"""


_EQUIPMENT_FIELDS = [
    *_SPECIMEN,
    *(TEST_COLUMNS[name].field for name in ("kind", "repeat", "status")),
    _field("equipment", "text", "The machine or instrument, as the test has it"),
    _field("equipment_key", "text", "The equipment in lower case and without spaces, to search by"),
    _field("used_as", "text", "The column that names it: machine, or a study's own such as load cell"),
    TEST_COLUMNS["tested_at"].field,
    replace(
        EQUIPMENT.fields["certificate"], description="The certificate of the last calibration before the test"
    ),
    EQUIPMENT.fields["calibrated"],
    _field("due", "date", "That calibration's last day in the register, or else the test's calibration due"),
    EQUIPMENT.fields["uncertainty_percent"],
    _field(
        "out_of_calibration",
        "boolean",
        "Whether the test was run after that day, or before any calibration; NULL if a date is missing",
    ),
    _field("registered", "boolean", "Whether the register has the equipment"),
    TRACE_FIELDS[0],
]


def _equipment_uses(scope: Scope) -> str:
    calibrations = f"({_by_key(EQUIPMENT)} -> {key_of('uses.name')})"
    is_machine, stated_due = f"used_as = '{MACHINE}'", of_test(_STATED_DUE)
    due = f"coalesce(entry.due, CASE WHEN {is_machine} THEN {stated_due} END)"
    return f"""
        SELECT study.name AS study, specimen.specimen, test.kind, test.repeat, test.status, uses.name AS equipment,
               {key_of("uses.name")} AS equipment_key, used_as, tested_at,
               CASE WHEN entry.id IS NOT NULL THEN entry.certificate WHEN {is_machine} THEN test.calibration END
               AS certificate,
               entry.calibrated, judged.due, entry.uncertainty_percent,
               CASE WHEN judged.due IS NOT NULL THEN tested_at::date > judged.due::date
                    WHEN judged.registered AND tested_at IS NOT NULL THEN entry.id IS NULL END AS out_of_calibration,
               judged.registered, test.id AS test_id
        FROM specimen JOIN study ON study.id = specimen.study_id AND {SHOWN}
        CROSS JOIN LATERAL (SELECT * FROM test WHERE specimen_id = specimen.id OFFSET 0) AS test
        CROSS JOIN LATERAL (
            SELECT '{MACHINE}' AS used_as, machine AS name WHERE machine IS NOT NULL OR {stated_due} IS NOT NULL
            UNION ALL {_in_variables(f"variable.name IN ({_INSTRUMENTS})", "variable.title", "held.test_id = test.id")}
        ) AS uses
        LEFT JOIN LATERAL (
            SELECT * FROM jsonb_populate_recordset(NULL::equipment_calibration, {calibrations})
            WHERE coalesce(calibrated, '-infinity') <= tested_at ORDER BY calibrated DESC NULLS LAST LIMIT 1
        ) AS entry ON true
        CROSS JOIN LATERAL (SELECT {due} AS due, {calibrations} IS NOT NULL AS registered) AS judged
        WHERE test.status <> 'planned' AND {scope.specimens} AND {scope.tests}"""


USE_FIELDS = {LOTS: _LOT_FIELDS, EQUIPMENT: _EQUIPMENT_FIELDS}
LAPSE = {LOTS: "expired", EQUIPMENT: "out_of_calibration"}
"""The column that is true for a use that was out of date."""
_QUERIES = {LOTS: _lot_uses, EQUIPMENT: _equipment_uses}


def views() -> list[tuple[str, str, Sequence[Field], str]]:
    """The name, comment, fields and query of each register's view, and of the view of its uses."""

    def of_register(register: Register, comment: str) -> tuple[str, str, Sequence[Field], str]:
        query = f"SELECT {', '.join(register.fields)} FROM {register.table}"
        return f"lab.{register.name}", comment, list(register.fields.values()), query

    return [
        of_register(LOTS, "The register of material lots"),
        of_register(EQUIPMENT, "The register of equipment: one row for each calibration"),
        ("lab.lot_uses", "One row for each specimen and lot that it used", _LOT_FIELDS, _lot_uses(Scope())),
        (
            "lab.equipment_uses",
            "One row for each test that was run, and each machine or instrument that it used",
            _EQUIPMENT_FIELDS,
            _equipment_uses(Scope()),
        ),
    ]


def uses(
    connection: sa.Connection,
    register: Register,
    scope: Scope | None = None,
    *,
    names: Iterable[str] | None = None,
    only_lapses: bool = False,
) -> pd.DataFrame:
    """The rows of a register's view of uses, by study and specimen. With `names`, only the uses of those."""
    scope = scope or Scope()
    if only_lapses:
        scope = _judgeable(scope, register, registers.is_kept(connection, register))
    conditions, parameters = [LAPSE[register] if only_lapses else "true"], []
    if names is not None:
        conditions.append(
            f"{register.key}_key = ANY (ARRAY(SELECT {key_of('name')} FROM unnest(%s::text[]) AS name))"
        )
        parameters.append(bulk.array_text(names))
    query = f"SELECT * FROM ({_QUERIES[register](scope)}) AS uses WHERE {' AND '.join(conditions)}"
    found = bulk.read_frame(
        connection, query, {each.name: each.type for each in USE_FIELDS[register]}, parameters
    )
    order = [name for name in ("study", "specimen", "test_id", "used_as") if name in found]
    return found.sort_values(order, ignore_index=True)


def _judgeable(scope: Scope, register: Register, is_kept: bool) -> Scope:
    """The scope without most of the rows that lack a date, which spares looking up their lots and equipment."""
    if register is LOTS:
        date = of_specimen(_BONDED_ON if is_kept else _STATED_EXPIRY)
        return replace(scope, specimens=f"{scope.specimens} AND {date} IS NOT NULL")
    date = "tested_at" if is_kept else of_test(_STATED_DUE)
    return replace(scope, tests=f"{scope.tests} AND {date} IS NOT NULL")


def import_may_lapse(connection: sa.Connection, study_id: int) -> bool:
    """Whether the lab keeps a register, or the study's files state a last day. If not, no use need be read."""
    names = [*names_of(_STATED_EXPIRY), *names_of(_STATED_DUE)]
    states = sa.or_(*(ImportItem.mapping.contains([{"name": name}]) for name in names))
    items = sa.select(ImportItem.id).join(Import).where(Import.study_id == study_id, states)
    is_kept = any(registers.is_kept(connection, each) for each in (LOTS, EQUIPMENT))
    return is_kept or bool(connection.scalar(sa.select(items.exists())))
