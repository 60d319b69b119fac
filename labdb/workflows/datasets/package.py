"""The files of a Data Package, each with its description and checksum, to and from bytes.

What only labdb needs stands under the key `labdb` of the package, a resource or a field.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import PurePosixPath
from typing import Any

import pandas as pd
from anyascii import anyascii

from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.table import DTYPES
from labdb.readers.archives import File
from labdb.reporting.table_files import table_file

DESCRIPTOR = "datapackage.json"
VERSION = 1
# What an import records as the format of a data set's files.
FORMAT = "a labdb data set"
ORIGINAL = f"an original file in {FORMAT}"
ORIGINAL_WITH_NOTES = f"an original file with notes in {FORMAT}"
Described = dict[str, Any]

_TYPES = {"number": "number", "integer": "integer", "text": "string", "boolean": "boolean"}
_LONGEST_NAME = 100


@dataclass(frozen=True)
class DataColumn:
    """Under its field's name."""

    field: Field
    values: "pd.Series[Any]"
    cell: str | None = None
    """Where labdb stores it. None if it is worked out, or repeats another file's."""


@dataclass
class Package:
    """One that is being written."""

    resources: list[Described] = field(default_factory=list)
    contents: dict[str, bytes] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)

    def add(self, folder: str, name: str, content: bytes, title: str, **described: Any) -> str:
        """Add a file under a name that is safe on any system, and return its path."""
        given = PurePosixPath(anyascii(name).replace("\\", "/"))
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", given.stem)[:_LONGEST_NAME].strip("_") or "file"
        ending = re.sub(r"[^A-Za-z0-9.]", "", given.suffix).rstrip(".")[:10]
        path, count = str(PurePosixPath(folder, stem + ending)), 1
        while (key := re.sub("[/.]", "-", path.lower())) in self._names:
            count += 1
            path = str(PurePosixPath(folder, f"{stem}_{count}{ending}"))
        self._names.add(key)
        self.contents[path] = content
        sums = {"bytes": len(content), "hash": f"sha256:{sha256(content).hexdigest()}"}
        self.resources.append({"name": key, "path": path, "title": title, **sums, **described})
        return path

    def add_table(self, folder: str, name: str, columns: Sequence[DataColumn], title: str, **own: Any) -> str:
        frame = pd.DataFrame({each.field.name: _written(each) for each in columns})
        described = {
            "profile": "tabular-data-resource",
            "format": "csv",
            "mediatype": "text/csv",
            "encoding": "utf-8",
            "dialect": {"delimiter": ",", "lineTerminator": "\n", "doubleQuote": True},
            "schema": {"fields": list(map(_described, columns)), "missingValues": [""]},
        }
        return self.add(folder, f"{name}.csv", table_file(frame, "csv"), title, **described, labdb=own)

    def zipped(self, described: Described) -> bytes:
        described = {**described, "resources": self.resources}
        described["labdb"] |= {"checksum": checksum_of(described)}
        descriptor = json.dumps(described, indent=1, ensure_ascii=False)
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, each in {DESCRIPTOR: descriptor.encode(), **self.contents}.items():
                archive.writestr(path, each)
        return content.getvalue()


def checksum_of(described: Described) -> str:
    """Of all in a descriptor that gives the data their meaning. A repository may change the rest, such as titles."""
    own = {key: value for key, value in described["labdb"].items() if key != "checksum"}
    files = [list(map(each.get, ("path", "hash", "schema", "labdb"))) for each in described["resources"]]
    return sha256(json.dumps([own, files], sort_keys=True).encode()).hexdigest()


def _date_format(moments: "pd.Series[Any]") -> str:
    """A schema has one format for a column."""
    moments = moments.dropna()
    if (moments == moments.dt.normalize()).all():
        return "%Y-%m-%d"
    return "%Y-%m-%dT%H:%M:%S.%f" if moments.dt.microsecond.any() else "%Y-%m-%dT%H:%M:%S"


def _written(column: DataColumn) -> "pd.Series[Any]":
    values = column.values.reset_index(drop=True)
    return values.dt.strftime(_date_format(values)) if column.field.type == "date" else values


def _described(column: DataColumn) -> Described:
    own = column.field
    described = {"name": own.name, "title": own.label, "description": own.description, "unit": own.unit}
    if own.type == "date":
        format = _date_format(column.values)
        described |= {"type": "datetime" if "T" in format else "date", "format": format}
    else:
        described["type"] = _TYPES[own.type]
    return {key: value for key, value in {**described, "labdb": column.cell}.items() if value}


@dataclass(frozen=True)
class Member:
    """A file of a package that has been opened."""

    path: str
    content: bytes = field(repr=False)
    described: Described = field(repr=False)

    @property
    def own(self) -> Described:
        return dict(self.described.get("labdb", {}))

    def stored_cells(self, cells: Mapping[str, Field]) -> pd.DataFrame:
        """The columns that labdb stores, under the names of their cells."""
        names = {
            each["labdb"]: each["name"] for each in self.described["schema"]["fields"] if "labdb" in each
        }
        texts = self.read(dtype="str")
        return pd.DataFrame({cell: _parsed(texts[name], cells[cell]) for cell, name in names.items()})

    def read(self, dtype: str) -> pd.DataFrame:
        return pd.read_csv(
            io.BytesIO(self.content),
            dtype=dtype,
            keep_default_na=False,
            na_values=[""],
        )


def _parsed(texts: "pd.Series[str]", field: Field) -> "pd.Series[Any]":
    if field.type == "text":  # Without the apostrophe that keeps a spreadsheet from running it.
        return texts.str.replace(r"^'('*\s*[=+\-@])", r"\1", regex=True)
    if field.type == "date":
        return pd.to_datetime(texts, format="ISO8601").astype(DTYPES["date"])
    if field.type == "boolean":
        return texts.map({"true": True, "false": False}.__getitem__, na_action="ignore").astype("boolean")
    # Arrow reads numbers many times quicker, and as exactly.
    return texts.astype("float64[pyarrow]" if field.type == "number" else "int64[pyarrow]").astype(
        DTYPES[field.type]
    )


@dataclass(frozen=True)
class OpenPackage:
    descriptor: Member
    files: Mapping[str, bytes] = field(repr=False)
    """All others that came with it, by their paths from its folder."""

    def members(self) -> Iterator[Member]:
        """Each is checked against its checksum, and so is the descriptor."""
        described = self.descriptor.described
        if described["labdb"]["checksum"] != checksum_of(described):
            raise _changed(DESCRIPTOR, "has been changed")
        for each in described["resources"]:
            if (content := self.files.get(each["path"])) is None:
                raise _changed(each["path"], "is missing")
            if each["hash"] != f"sha256:{sha256(content).hexdigest()}":
                raise _changed(each["path"], "does not match its checksum")
            yield Member(each["path"], content, each)


def _changed(path: str, fault: str) -> InputError:
    return InputError(
        f"The data set's {quoted(path)} {fault}. Get the data set again. "
        "To import a table that you have changed, import it by itself.",
        code="changed data set",
    )


def package_among(files: Sequence[File]) -> OpenPackage | None:
    """The data set that these files are, if labdb wrote one of them as its descriptor."""
    # The shortest path first, as an earlier data set may be among its originals.
    for name, content in sorted(files, key=lambda file: len(file[0])):
        if PurePosixPath(name).name == DESCRIPTOR and (described := _own_descriptor(content)):
            folder = name.removesuffix(DESCRIPTOR)
            others = {path.removeprefix(folder): each for path, each in files if path != name}
            return OpenPackage(Member(name, content, described), others)
    return None


def _own_descriptor(content: bytes) -> Described | None:
    try:
        described = json.loads(content)
    except (ValueError, RecursionError):
        return None
    return described if isinstance(described, dict) and "labdb" in described else None
