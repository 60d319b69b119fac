"""What a data set tells its readers: its licence, its dictionary and its README."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath

import pandas as pd

from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.version import __version__
from labdb.db.studies import StudyRecord
from labdb.workflows.datasets.package import DESCRIPTOR, DataColumn, Described, Package

LICENCES = {
    "CC-BY-4.0": "Creative Commons Attribution 4.0",
    "CC-BY-SA-4.0": "Creative Commons Attribution-ShareAlike 4.0",
    "CC-BY-NC-4.0": "Creative Commons Attribution-NonCommercial 4.0",
    "CC0-1.0": "Creative Commons Zero 1.0",
    "ODbL-1.0": "Open Database License 1.0",
}
NO_LICENCE = {"name": "notspecified", "title": "No licence was given: all rights are reserved"}
_FOLDERS = {
    "curves": "One file for each test's curve, in the machine's units. The tests' column curve_file names it",
    "photos": "Photos of specimens",
    "originals": "The files as they were imported. Where a value was corrected since, data/ has the right one",
}
_ORIGINS = {
    "measured": "The data were measured.",
    "published": "The data were taken from a publication.",
    "simulated": "SIMULATED DATA, NOT MEASUREMENTS.",
}


def licence_named(name: str | None) -> Described:
    """As a Data Package lists it. Any SPDX name is taken."""
    if not name:
        return NO_LICENCE
    name = "-".join(name.split())
    if known := next((each for each in LICENCES if each.lower() == name.lower()), None):
        return {"name": known, "title": LICENCES[known], "path": f"https://spdx.org/licenses/{known}.html"}
    if not re.fullmatch(r"[A-Za-z0-9._-]+", name):
        message = f"{quoted(name)} is not a licence's short name. Give one such as CC-BY-4.0 or CC0-1.0."
        raise InputError(message, code="bad option")
    return {"name": name, "title": name}


def dictionary(package: Package) -> list[DataColumn]:
    """A row for each column of each table. Curves that are alike share theirs."""
    rows = [
        (
            "curves/" if resource["path"].startswith("curves/") else resource["path"],
            *(each.get(key) for key in ("name", "title", "unit", "type", "description")),
        )
        for resource in package.resources
        for each in resource.get("schema", {}).get("fields", ())
    ]
    names = ["file", "column", "title", "unit", "type", "meaning"]
    frame = pd.DataFrame(rows, columns=names, dtype="str").drop_duplicates()
    return [DataColumn(Field(name, name, "text"), frame[name]) for name in names]


def readme(study: StudyRecord, licence: Described, package: Package, withheld: Sequence[str]) -> bytes:
    counts = Counter(str(PurePosixPath(path).parent) for path in package.contents)
    files = [f"{each['path']}: {each['title']}" for each in package.resources if _is_listed(each["path"])]
    files += [f"{folder}/ ({counts[folder]}): {text}" for folder, text in _FOLDERS.items() if counts[folder]]
    files.append(f"{DESCRIPTOR}: All of this for programs, with each file's SHA-256")
    paragraphs = [
        study.title,
        _ORIGINS[study.origin],
        study.description,
        f"Credit: {study.credit or 'not given'}\nLicence: {licence['title']} {licence.get('path', '')}".strip(),
        "\n".join(files),
        "The tables are CSV in UTF-8, with a decimal point, and a column's name ends in its unit. They hold "
        "planned and excluded tests too: analyse the rows whose status is valid. Text that starts with =, +, - or @ "
        "has an apostrophe before it, so that a spreadsheet does not run it.",
        *withheld,
        f"Written by labdb {__version__}, which imports this file as a whole.",
    ]
    return ("\n\n".join(filter(None, paragraphs)) + "\n").encode()


def _is_listed(path: str) -> bool:
    return path.partition("/")[0] not in _FOLDERS
