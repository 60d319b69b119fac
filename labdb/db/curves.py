"""Curves in the database: one array for each channel."""

import struct
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from hashlib import blake2b

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from labdb.core.curve import Channel, Curve, Statement
from labdb.db.database import driver
from labdb.db.imports import among
from labdb.db.models.provenance import Curve as StoredCurve
from labdb.db.models.specimens import Specimen, Test
from labdb.db.studies import StudyRecord

_FLOAT8_OID = 701
# How PostgreSQL sends an element of a float8 array: its length, then its value.
_ELEMENT = np.dtype([("length", ">i4"), ("value", ">f8")])
_ARRAY_HEADER = struct.Struct(">iiiii")


@dataclass(frozen=True)
class NewCurve:
    test_id: int
    curve: Curve
    fingerprint: str
    import_item_id: int


@dataclass(frozen=True)
class Twin:
    specimen: str
    import_item_id: int


def fingerprint(curve: Curve) -> str:
    digest = blake2b(digest_size=16)
    for channel in curve.channels:
        digest.update(f"{channel.unit}\n".encode())
        digest.update(np.nan_to_num(channel.values + 0.0, nan=np.inf).astype("<f8").tobytes())
    return digest.hexdigest()


def find_twins(
    connection: sa.Connection, study: StudyRecord, fingerprints: Collection[str]
) -> dict[str, Twin]:
    """The study's curves that have one of these fingerprints."""
    query = sa.select(StoredCurve.fingerprint, Specimen.specimen, StoredCurve.import_item_id).select_from(
        StoredCurve
    )
    query = query.join(Test).join(Specimen).where(among(StoredCurve.fingerprint, fingerprints))
    found = connection.execute(query.where(Specimen.study_id == study.id))
    return {digest: Twin(code, item_id) for digest, code, item_id in found}


def fingerprints_in(connection: sa.Connection, study: StudyRecord) -> dict[int, str]:
    """Of the study's curves, by test."""
    query = sa.select(StoredCurve.test_id, StoredCurve.fingerprint).join(Test).join(Specimen)
    return dict(connection.execute(query.where(Specimen.study_id == study.id)).all())


def add_curves(connection: sa.Connection, curves: Sequence[NewCurve]) -> None:
    rows = [
        {
            "test_id": each.test_id,
            "name": each.curve.name,
            "points": each.curve.points,
            "fingerprint": each.fingerprint,
            "header": list(map(asdict, each.curve.metadata)),
            "stated_results": list(map(asdict, each.curve.results)),
            "import_item_id": each.import_item_id,
        }
        for each in curves
    ]
    adding = sa.insert(StoredCurve).returning(StoredCurve.id, sort_by_parameter_order=True)
    ids = connection.scalars(adding, rows).all()
    statement = 'COPY channel (curve_id, position, name, quantity, unit, "values") FROM STDIN (FORMAT binary)'
    with driver(connection).cursor().copy(statement) as copy:
        # The array is in PostgreSQL's own form already, so it is passed through as bytes.
        copy.set_types(["int8", "int4", "text", "text", "text", "bytea"])
        for curve_id, each in zip(ids, curves, strict=True):
            for position, channel in enumerate(each.curve.channels):
                values = _pack(channel.values)
                copy.write_row((curve_id, position, channel.name, channel.quantity, channel.unit, values))


def _pack(values: NDArray[np.float64]) -> bytes:
    gaps = ~np.isfinite(values)
    elements = np.empty(len(values), _ELEMENT)
    elements["length"], elements["value"] = np.where(gaps, -1, 8), values
    content = elements.view(np.uint8).reshape(-1, _ELEMENT.itemsize)
    if gaps.any():  # A NULL has a length and no value.
        content = content[~gaps[:, None] | (np.arange(_ELEMENT.itemsize) < 4)]
    return _ARRAY_HEADER.pack(1, int(gaps.any()), _FLOAT8_OID, len(values), 1) + content.tobytes()


def _unpack(sent: bytes) -> NDArray[np.float64]:
    return np.frombuffer(sent, _ELEMENT, offset=_ARRAY_HEADER.size)["value"].astype(np.float64)


def read_curve(connection: sa.Connection, test_id: int) -> Curve | None:
    row = connection.execute(sa.select(StoredCurve).where(StoredCurve.test_id == test_id)).first()
    if row is None:
        return None
    query = """SELECT name, unit, array_send(array_replace("values", NULL, 'NaN')), quantity
               FROM channel WHERE curve_id = %s ORDER BY position"""
    found = driver(connection).execute(query, [row.id], binary=True)
    channels = tuple(Channel(name, unit, _unpack(sent), quantity) for name, unit, sent, quantity in found)
    metadata, results = (
        tuple(Statement(**each) for each in part) for part in (row.header, row.stated_results)
    )
    return Curve(row.name, channels, None, metadata, results)
