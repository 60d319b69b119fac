"""The one flat table with described columns that everything above the database sees."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api import types as dtypes

from labdb.core import temperatures, units
from labdb.core.arrays import Floats
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field, ValueType
from labdb.core.names import match_key, split_header, sql_name
from labdb.core.size_titles import nominal_column, split_title
from labdb.core.wording import exact, listed, natural_order

Origin = Literal["measured", "published", "simulated"]

DTYPES: dict[ValueType, Any] = {
    "number": "float64",
    "integer": "Int64",
    "text": "str",
    "boolean": "boolean",
    "date": "datetime64[s]",
}


@dataclass(frozen=True)
class Source:
    """Where a table came from."""

    title: str
    study: str | None = None
    origin: Origin | None = None
    credit: str | None = None
    factors: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """The columns that the study's plans set."""
    steps: Mapping[str, Sequence[float]] = field(
        default_factory=dict, repr=False, compare=False, kw_only=True
    )
    """Of each of those that is set in steps, two neighbouring settings."""
    studies: Sequence[str] = field(default=(), compare=False, kw_only=True)
    """Where the rows were gathered from studies, oldest first. The title is then the name that gives them again."""
    conversions: Sequence[tuple[str, str]] = field(default=(), repr=False, compare=False, kw_only=True)
    """The columns that those had in several units, each with a sentence that says so."""
    unlike_formulas: Sequence[tuple[str, str]] = field(default=(), repr=False, compare=False, kw_only=True)
    """The columns that they work out in different ways, each with a sentence that says how."""
    missed_spellings: str = field(default="", repr=False, compare=False, kw_only=True)
    """Where a search gave the rows, a warning of the likely twins that it did not find."""
    server: str | None = field(default=None, repr=False, compare=False)
    """A key to the server that has the study's curves, where that is not the default one."""
    blocks: Sequence[str] = field(default=(), repr=False, compare=False)
    """The columns that hold the blocks of the study's plans."""
    random: Sequence[str] = field(default=(), repr=False, compare=False)
    """The columns that hold their whole plots."""
    file: tuple[str, Mapping[str, Any]] | None = field(default=None, repr=False, compare=False)
    """For a command that reads the table again: its file's path, and the options that it was read with."""

    @property
    def is_stored(self) -> bool:
        """Whether the table was read from a study or several, and so has labdb's own names and columns."""
        return bool(self.study or self.studies)

    @property
    def is_simulated(self) -> bool:
        return self.origin == "simulated"


@dataclass(frozen=True)
class Table:
    """`frame` has one column for each of `fields`. A file's table is indexed by the file's row numbers."""

    frame: pd.DataFrame
    fields: Mapping[str, Field]
    source: Source
    number_problems: Mapping[str, tuple[Problem, ...]] = field(default_factory=dict)
    """Why a column of a file was left as text. It matters only to a use that needs numbers."""
    notes: tuple[Problem, ...] = ()
    """What reading the file set aside or assumed."""
    set_aside: frozenset[int] = frozenset()
    """The rows that are confirmation runs, where a saved model is fitted again without them."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> "Table":
        names = [str(name) for name in frame.columns]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(
                f"Two columns are called {listed(map(quoted, repeated))}. Rename one of them.",
                code="named twice",
            )
        typed = frame.set_axis(names, axis=1).infer_objects()
        if not typed.index.is_unique or not dtypes.is_integer_dtype(typed.index):
            typed = typed.reset_index(drop=True)
        fields = {}
        for name in names:
            if dtypes.infer_dtype(typed[name]).startswith("mixed"):
                typed[name] = typed[name].map(_hashable)
            title, unit = split_header(name)
            unit = frame.attrs.get("units", {}).get(name, unit)
            imports = frame.attrs.get("stated_in", {}).get(name)
            fields[name] = Field(
                name,
                title.replace("_", " "),
                _value_type(typed[name]),
                unit,
                role=frame.attrs.get("roles", {}).get(name, "variable"),
                stated_in=None if imports is None else tuple(imports),
            )
        return cls(typed, fields, Source(**frame.attrs.get("source", {"title": "the table"})))

    def to_frame(self) -> pd.DataFrame:
        """A plain DataFrame that remembers its units, its columns' roles and its origin."""
        frame = self.frame.reset_index(drop=True)
        frame.attrs["units"] = {name: described.unit for name, described in self.fields.items()}
        frame.attrs["roles"] = {name: described.role for name, described in self.fields.items()}
        # A DataFrame may be changed, so it must forget the file.
        frame.attrs["source"] = {name: value for name, value in vars(self.source).items() if name != "file"}
        derivable = [each for each in self.fields.values() if each.stated_in is not None]
        if derivable:
            frame.attrs["stated_in"] = {each.name: each.stated_in for each in derivable}
        return frame

    def with_column(self, column: Field, values: "pd.Series[Any] | Floats") -> "Table":
        """This table with a further column, or with other values in one that it has."""
        frame = self.frame.assign(**{column.name: values})
        return replace(self, frame=frame, fields={**self.fields, column.name: column})

    def headers(self, names: Iterable[str] | None = None) -> dict[str, str]:
        """Each column's label with its unit. Where two have the same, each has its name instead."""
        own = {name: self.fields[name].header for name in (self.fields if names is None else names)}
        counts = Counter(own.values())
        return {name: header if counts[header] == 1 else name for name, header in own.items()}

    def headed(self, names: Iterable[str] | None = None) -> pd.DataFrame:
        """These columns, or all, under their `headers`."""
        headers = self.headers(names)
        return self.frame[list(headers)].rename(columns=headers)

    def count_stated(self, name: str) -> int:
        """How many of a column's values were given, and not derived from other columns."""
        imports, values = self.fields[name].stated_in, self.frame[name]
        if imports is not None and "import_id" in self.frame:
            values = values[self.frame["import_id"].isin(imports)]
        return 0 if imports == () else int(values.count())

    @cached_property
    def distinct(self) -> dict[str, int]:
        """How many values each column has, counting "empty" as one."""
        return {name: self.frame[name].nunique(dropna=False) for name in self.fields}

    @cached_property
    def fingerprint(self) -> str:
        """The same for tables that would give the same results."""
        digest = sha256(pd.util.hash_pandas_object(self.frame).to_numpy().tobytes())
        digest.update(
            repr(
                (self.fields, self.source, self.notes, self.number_problems, sorted(self.set_aside))
            ).encode()
        )
        return digest.hexdigest()

    def find(self, name: str) -> Field | None:
        """The column that a header, a title or a SQL name means, described in the unit that is asked for."""
        if name in self.fields:
            return self.fields[name]
        title, unit = split_header(name)
        if measured := self._measured(title):
            return in_unit(measured, unit)
        for wanted_unit, matches in (
            (None, [each for each in self.fields.values() if name in (each.header, each.label)]),
            (None, [each for each in self.fields.values() if name == sql_name(each.label, each.unit)]),
            (unit, self._called(title) if unit else []),
            (None, self._called(name)),
        ):
            if len(matches) > 1 and wanted_unit:
                same = [each for each in matches if each.unit == wanted_unit]
                matches = same or [each for each in matches if units.convertible(each.unit, unit)] or matches
            if len(matches) > 1:
                names = listed((quoted(each.name) for each in matches), "or")
                raise InputError(
                    f"{quoted(name)} could mean {names}. Use one of those names.", code="several columns"
                )
            if matches:
                return in_unit(matches[0], wanted_unit)
        return None

    def _measured(self, title: str) -> Field | None:
        """`measured overlap` is the overlap with no regard to the nominal one beside it."""
        sort, stem = split_title(title)
        for size in self._called(stem) if sort == "measured" else ():
            if (measured := self.as_measured(size)) != size:
                return measured
        return None

    def as_measured(self, column: Field) -> Field:
        """The column that gives a size's measured values even as levels, where its nominal ones are recorded."""
        twin = self.nominal_column(column)
        has_both = twin and twin.stated_in != () and not split_title(column.label).sort
        return replace(column, label=f"measured {column.label}") if has_both else column

    def _called(self, title: str) -> list[Field]:
        """A column's own title comes before another column's alternative spelling."""
        key = match_key(title)
        own = [each for each in self.fields.values() if key in (match_key(each.label), match_key(each.name))]
        return own or [each for each in self.fields.values() if each.is_called(title)]

    def require(self, name: str) -> Field:
        if found := self.find(name):
            return found
        close = get_close_matches(name, list(self.fields), n=1)
        hint = f"Did you mean {quoted(close[0])}? " if close else ""
        columns = listed(map(quoted, self.fields), most=40)
        raise InputError(
            f"{self.source.title} has no column {quoted(name)}. {hint}Its columns are {columns}.",
            code="no such column",
        )

    def numbers(self, column: Field) -> "pd.Series[float]":
        """A column from `find` as floats in its unit. Text that is no number is refused, not skipped."""
        values = self.frame[column.name]
        numbers = pd.to_numeric(values, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if column.type == "date" or column.name in self.number_problems or not np.isfinite(numbers).all():
            self._refuse_faults(column, values, numbers)
        converted = temperatures.converted(numbers, column, self.fields[column.name].unit, column.unit)
        return pd.Series(converted, index=values.index, name=column.name)

    def _refuse_faults(self, column: Field, values: "pd.Series[Any]", numbers: Floats) -> None:
        """Refuse the column unless the cells that gave no number are only empty."""
        faults = values[~np.isfinite(numbers) & values.notna().to_numpy()]
        problems = self.number_problems.get(column.name) or [
            Problem(
                "This is not a number.", "Correct it or leave it empty.", None, row, column.name, str(cell)
            )
            for row, cell in zip(faults.index[:20].tolist(), faults, strict=False)
        ]
        # With decimal commas no cell is a number here, and only the reader knows which one is at fault.
        is_words = column.type == "text" and len(faults) == values.count() > 0
        if column.type == "date" or (is_words and column.name not in self.number_problems):
            problems = []  # No one cell is at fault.
        elif not problems:
            return
        raise InputError(
            f"Column {quoted(column.name)} cannot be used as numbers.", problems, code="not numbers"
        )

    def nominal_column(self, column: Field) -> Field | None:
        """The column that has the nominal values of a size from `find`, if there is one."""
        if column.label != self.fields[column.name].label:  # It is from `as_measured`.
            return None
        twin = nominal_column(self.fields[column.name], self.fields.values())
        are_numbers = twin and all(
            each.is_numeric or each.name in self.number_problems for each in (column, twin)
        )
        return twin if are_numbers else None

    def nominal(self, column: Field) -> "pd.Series[float]":
        """As `numbers`, but a size is its nominal one in the rows that have that."""
        numbers, twin = self.numbers(column), self.nominal_column(column)
        if twin is None:
            return numbers
        return self.numbers(replace(twin, unit=column.unit)).fillna(numbers).rename(column.name)

    def levels(self, column: Field) -> "pd.Series[str]":
        """A column from `find` as categories that are labelled with text and sorted as people would.

        A size's levels are its nominal values.
        """
        is_numeric = column.is_numeric or self.nominal_column(column)
        values = self.nominal(column) if is_numeric else self.frame[column.name]
        codes, distinct = pd.factorize(values, sort=False)
        labels = [exact(value) for value in distinct.tolist()]
        if isinstance(values.dtype, pd.CategoricalDtype) and values.dtype.ordered:
            order = [exact(value) for value in distinct.sort_values().tolist()]
        elif column.is_numeric:
            order = sorted(labels, key=float)
        else:
            order = sorted(labels, key=lambda label: (natural_order(label), label))
        places = {label: place for place, label in enumerate(dict.fromkeys(order))}
        categories = pd.Index(list(places), dtype="str")
        recoded = np.array([*(places[label] for label in labels), -1], np.int32)[codes]
        return pd.Series(pd.Categorical.from_codes(recoded, categories), values.index, name=column.name)


def in_unit(column: Field, unit: str | None) -> Field:
    if unit is None or unit == column.unit:
        return column
    if not units.convertible(column.unit, unit):
        held = f"is in {column.unit}" if column.unit else "has no unit"
        raise InputError(
            f"Column {quoted(column.label)} {held}, so it cannot be given in {unit}. Name it without a unit.",
            code="unlike units",
        )
    return replace(column, unit=unit)


def _hashable(cell: object) -> object:
    """A query's JSON and arrays become text, since a column's values must be told apart."""
    return str(cell) if dtypes.is_list_like(cell) else cell


def _value_type(values: "pd.Series[Any]") -> ValueType:
    if dtypes.is_bool_dtype(values):
        return "boolean"
    if dtypes.is_integer_dtype(values):
        return "integer"
    if dtypes.is_numeric_dtype(values):
        return "number"
    return "date" if dtypes.is_datetime64_any_dtype(values) else "text"
