"""The lab's registers: of material lots, and of its equipment's calibrations."""

import calendar
import re
from collections.abc import Mapping
from dataclasses import dataclass

from labdb.catalogue.columns import Column, described, quantity, stored_in, text
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field, Limits

STATED_LAST_DAYS = ("adhesive_expiry", "calibration_due")
"""The fields in which a sheet gives what a register has as its last day."""
_MONTH = re.compile(
    r"(?P<month>0?[1-9]|1[0-2])[-./](?P<year>20\d\d)|(?P<year_first>20\d\d)[-./](?P<then>0[1-9]|1[0-2])"
)


@dataclass(frozen=True, eq=False)
class Register:
    """A register's table, view, file and form follow from this."""

    name: str
    title: str
    entry: str
    """What one of its rows is called."""
    columns: Mapping[str, Column]
    key: str
    """The column by which specimens and tests name an entry."""
    qualifier: str
    """The column that tells entries of one name apart."""
    last_day: str

    @property
    def fields(self) -> dict[str, Field]:
        return {name: column.field for name, column in self.columns.items()}

    @property
    def table(self) -> str:
        return self.columns[self.key].table


_LOT = stored_in(
    "material_lot",
    lot=text(
        "lot",
        "The lot, as its maker numbers it",
        role="identity",
        also="lot no | lot number | adhesive lot | material lot | nr partii | Chargennummer | numéro de lot",
        loosely="batch | batch no | batch number | partia | Charge | Los",
    ),
    product=text(
        "product",
        "The adhesive or material, as the specimens name it",
        also="product name | produkt | produit",
        loosely="adhesive | material | klej | Klebstoff",
    ),
    expiry=described(
        "date",
        "expiry",
        "The last day on which the lot may be used",
        also="""expiry date | expires | expires on | expiration | expiration date | exp | exp date | use by
        | use before | best before | adhesive expiry | termin ważności | data ważności | Verfallsdatum
        | haltbar bis | péremption | date de péremption""",
    ),
)

_CALIBRATION = stored_in(
    "equipment_calibration",
    equipment=text(
        "equipment",
        "The machine or instrument, as the tests name it",
        role="identity",
        also="equipment id | machine | testing machine | maszyna | urządzenie | Maschine | Gerät | équipement",
        loosely="instrument | device | load cell",
    ),
    certificate=text(
        "certificate",
        "The number of the calibration's certificate",
        also="certificate no | certificate number | świadectwo | Kalibrierschein | Zertifikat | certificat",
        loosely="calibration",
    ),
    calibrated=described(
        "date",
        "calibrated",
        "The day of the calibration",
        also="""calibrated on | calibration date | last calibration | last calibrated | data wzorcowania
        | kalibriert am | Kalibrierdatum | date d'étalonnage""",
    ),
    due=described(
        "date",
        "due",
        "The last day on which the calibration holds",
        also="""due date | due on | calibration due | next calibration | next due | valid until
        | termin wzorcowania | gültig bis | fällig | échéance""",
    ),
    uncertainty_percent=quantity(
        "uncertainty",
        "%",
        "The relative expanded uncertainty with k = 2, as the certificate states it",
        also="measurement uncertainty | niepewność | Messunsicherheit | incertitude",
        limits=Limits(0, 100),
    ),
    retired=described(
        "boolean",
        "retired",
        "Whether the equipment is out of service, so that no further calibration is due",
        also="out of service",
    ),
)

LOTS = Register("lots", "Material lots", "lot", _LOT, "lot", "product", "expiry")
EQUIPMENT = Register("equipment", "Equipment", "calibration", _CALIBRATION, "equipment", "calibrated", "due")
REGISTERS = {each.name: each for each in (LOTS, EQUIPMENT)}


def register_named(name: str) -> Register:
    if name not in REGISTERS:
        raise InputError(
            f"There is no register {quoted(name)}. Choose lots or equipment.", code="no such register"
        )
    return REGISTERS[name]


def name_key(name: str) -> str:
    """A name without its case and spaces. Punctuation stays, since 1-23 and 12-3 are two lots."""
    return "".join(name.split()).lower()


def end_of_month(text: str) -> str:
    """A label's `11/2026` means the last day of that month. Any other text stays as it is."""
    if not (found := _MONTH.fullmatch(text.strip())):
        return text
    year, month = int(found["year"] or found["year_first"]), int(found["month"] or found["then"])
    return f"{year}-{month:02}-{calendar.monthrange(year, month)[1]}"
