"""For analyses that take several sources, or either a table or a machine's curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TypeVar

import pandas as pd

from labdb.analyses.common.sources import Data, files_under, is_file, load_table, query_in, read_file
from labdb.core.checks import Check
from labdb.core.curve import Curve
from labdb.core.errors import InputError, Problem
from labdb.core.filters import Filter
from labdb.core.table import Source, Table
from labdb.core.wording import listed
from labdb.readers.archives import File, files_in, without_documents
from labdb.readers.dialect import Dialect
from labdb.readers.machines import MachineFile, looks_like_curves, read_curves
from labdb.readers.origin import is_named_simulated

Loaded = TypeVar("Loaded")


@dataclass(frozen=True)
class Recordings:
    files: list[tuple[str, MachineFile]]
    """Each with its name."""
    notes: list[Problem]
    source: Source

    @property
    def curves(self) -> list[tuple[str, Curve]]:
        """Each with the name of its file."""
        return [(name, curve) for name, file in self.files for curve in file.curves]

    @property
    def checks(self) -> list[Check]:
        return [Check("reading the file", "warn", str(note), remedies=note.answers) for note in self.notes]

    def refuse_filter(self, where: Filter) -> None:
        if where:
            message = f"{self.source.title} holds curves, which have no rows to filter. Leave out the filter."
            raise InputError(message, code="filter of curves")


def load_each(
    load: Callable[[Data, Dialect], Loaded], data: Data | Sequence[Data], dialect: Dialect
) -> Table | list[Loaded]:
    """Read one source or several. A single table comes back bare, so that a study's analysis can be saved."""
    sources = [data] if isinstance(data, str | PathLike | pd.DataFrame | Table) else data
    if not (loaded := [load(each, dialect) for each in sources]):
        raise InputError("There are no data. Give a study, a file or a DataFrame.", code="no source")
    return loaded[0] if len(loaded) == 1 and isinstance(loaded[0], Table) else loaded


def leading_source(loaded: Sequence[Table | Recordings]) -> Source:
    """The source that stands for all of them, and is simulated if any is."""
    return next((each.source for each in loaded if each.source.is_simulated), loaded[0].source)


def read_recordings(paths: Sequence[str | PathLike[str]], dialect: Dialect) -> Recordings:
    """Read the curves of files, ZIP archives and folders. A file that has none is refused."""
    return _read(listed(Path(path).name for path in paths), _contents(paths, dialect), dialect)


def load_recordings(data: Data, dialect: Dialect) -> Recordings | Table:
    """Read the curves of a file, a ZIP archive, a folder or a DataFrame, or else a table of results."""
    return _recordings(data, dialect) or load_table(data, dialect)


def _is_stored(data: Data) -> bool:
    """Whether it is in the database, or was read from there. A bare name is a study's, even if a folder has it."""
    if not isinstance(data, str):
        return isinstance(data, pd.DataFrame) and "source" in data.attrs and "test_id" in data
    is_folder = query_in(data) is None and Path(data).name != data and Path(data).is_dir()
    return not is_file(data) and not is_folder


def _recordings(data: Data, dialect: Dialect) -> Recordings | None:
    if isinstance(data, Table | list) or _is_stored(data):
        return None
    if isinstance(data, pd.DataFrame):
        title, files = "the table", [("table.csv", data.to_csv(index=False, lineterminator="\r\n").encode())]
        dialect = Dialect(separator=",", decimal=".")
    else:
        title, files = Path(data).name, _contents([data], dialect)
    if len(files) == 1 and not looks_like_curves(files[0][1], files[0][0], dialect).is_curve:
        return None
    return _read(title, files, dialect)


def _contents(paths: Sequence[str | PathLike[str]], dialect: Dialect) -> list[File]:
    return [file for name, path in files_under(paths) for file in files_in(read_file(path), name, dialect)]


def _read(title: str, contents: Sequence[File], dialect: Dialect) -> Recordings:
    members, skipped = without_documents(contents)
    files = [(name, read_curves(content, name, dialect)) for name, content in members]
    is_simulated = any(is_named_simulated(name) for name, _ in [*contents, *members])
    source = Source(title, origin="simulated" if is_simulated else None)
    return Recordings(files, [*skipped, *(note for _, file in files for note in file.notes)], source)
