"""The values that an analysis uses, and how they differ from those that it used."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

import pandas as pd

from labdb.analyses.common.identities import IDENTITIES, Key, keys_of, name_of, noun_of
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.saved import saved_record
from labdb.analyses.common.sizes import as_they_stand, with_nominal
from labdb.catalogue.formulas import DISAGREEMENTS
from labdb.core.dataset import matching_rows, valid_rows
from labdb.core.errors import AnalysisError, InputError, quoted
from labdb.core.filters import RANGES, split_key
from labdb.core.options import GroupingOptions
from labdb.core.result import jsonable
from labdb.core.table import Table
from labdb.core.wording import counted, exact, listed


@dataclass(frozen=True)
class Usage:
    noun: str
    rows: Sequence[Sequence[Any]]
    """Each is a row's identity and its values by column. A test with several readings has a row for each."""
    pooled: Sequence[str] | None = None
    """The conditions that it warned of pooling. labdb 0.1 did not keep them."""
    disagreeing: Sequence[str] | None = None
    """The names of its checks of stated values against their formulas, which labdb 0.1 did not make."""
    builds_on: Mapping[str, str] = field(default_factory=dict)
    """For each saved analysis on which it depends, a hash of that one's settings and values."""
    ungrouped: Sequence[Sequence[Any]] | None = None
    """The tests that it left out only for want of a block or a random term's level. labdb 0.1 did not keep them."""
    rests_on: Mapping[str, str] = field(default_factory=dict)
    """A hash of each of the dataset's `rests_on`."""

    @classmethod
    def of(cls, table: Table, recipe: Recipe) -> "Usage":
        data = recipe.used(table)
        values = data.frame.assign(**data.extra)
        filled = [{name: cell for name, cell in row.items() if cell is not None} for row in jsonable(values)]
        keys = keys_of(replace(table, frame=table.frame.loc[values.index]))
        disagreeing = [check.name for check in data.checks if check.name in DISAGREEMENTS]
        builds_on = {name: _hash_of_saved(table, name) for name in recipe.options.builds_on}
        rows = list(zip(keys, filled, strict=True))
        ungrouped = keys_of(replace(table, frame=table.frame.loc[list(data.ungrouped)]))
        rests_on = {change: _hash(value) for change, value in data.rests_on.items()}
        return cls(noun_of(table), rows, data.pooled, disagreeing, builds_on, ungrouped, rests_on)

    def after_renamings(self, table: Table) -> "Usage":
        """With today's SQL names. A renamed column has its former ones among its spellings."""
        now = {
            old: name
            for name, each in table.fields.items()
            for old in each.spellings
            if old not in table.fields
        }
        if now.keys().isdisjoint(
            {*(self.pooled or ()), *(name for _, values in self.rows for name in values)}
        ):
            return self
        rows = [
            (key, {now.get(name, name): cell for name, cell in values.items()}) for key, values in self.rows
        ]
        return replace(self, rows=rows, pooled=self.pooled and [now.get(name, name) for name in self.pooled])

    def by_key(self) -> dict[Key, list[dict[str, str]]]:
        """The values as text, in which a setting is the same as a number and as a level."""
        grouped: dict[Key, list[dict[str, str]]] = {}
        for key, values in self.rows:
            grouped.setdefault(tuple(key), []).append({name: exact(value) for name, value in values.items()})
        return grouped

    def frame(self) -> pd.DataFrame:
        identity = IDENTITIES[self.noun]
        return pd.DataFrame([dict(zip(identity, key, strict=True)) | values for key, values in self.rows])


@dataclass(frozen=True)
class Changes:
    """The tests or series that came, went or changed, by name."""

    noun: str
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    obstacle: str | None = None
    """Why the analysis cannot be run on the data as they are."""
    structure: str | None = None
    """What else has happened that changes its warnings."""

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.obstacle or self.structure)

    @property
    def count(self) -> int:
        return len(self.added) + len(self.removed) + len(self.changed)

    def adds_to(self, earlier: "Changes") -> bool:
        """Whether more of what was used has gone or changed than had then."""
        is_lost = set(self.removed) - set(earlier.removed) or set(self.changed) - set(earlier.changed)
        return bool(is_lost or (self and not earlier))

    def __str__(self) -> str:
        plural = "series" if self.noun == "series" else None
        parts = [
            f"{counted(len(names), self.noun, plural)} {verb} ({listed(names, most=4)})"
            for verb, names in (("came", self.added), ("went", self.removed), ("changed", self.changed))
            if names
        ]
        obstacle = self.obstacle and f"It cannot be run again: {self.obstacle}"
        return " ".join(filter(None, [f"{listed(parts)}." if parts else "", self.structure, obstacle]))


def changes_since(before: Usage, table: Table, recipe: Recipe, warned_of_pooling: bool) -> Changes:
    before = before.after_renamings(table)
    old = before.by_key()
    try:
        now = Usage.of(table, without_vanished_levels(recipe, table)).after_renamings(table)
    except (InputError, AnalysisError) as error:
        remaining = set(keys_of(valid_rows(table)[0]))
        gone = tuple(name_of(key) for key in old if key not in remaining)
        return Changes(before.noun, removed=gone, obstacle=error.text(lambda _: ""))
    new = now.by_key()
    changes = Changes(
        before.noun,
        tuple(name_of(key) for key in new if key not in old),
        tuple(name_of(key) for key in old if key not in new),
        tuple(name_of(key) for key in old if key in new and new[key] != old[key]),
        structure=_foundation_change(before.builds_on, now.builds_on)
        or _ungrouped_change(before, now)
        or _pooling_change(before.pooled, now.pooled or (), warned_of_pooling, table)
        or _stated_change(before.disagreeing, now.disagreeing),
    )
    # Other tests change these too, so they are a reason only where there is no other.
    others = (change for change, then in before.rests_on.items() if now.rests_on.get(change) != then)
    return changes or replace(changes, structure=next(others, None))


def _hash(value: object) -> str:
    return sha256(json.dumps(value).encode()).hexdigest()


def _hash_of_saved(table: Table, name: str) -> str:
    record = saved_record(table.source, name)
    return _hash([record.settings, record.used["rows"]])


def _foundation_change(before: Mapping[str, str], now: Mapping[str, str]) -> str | None:
    replaced = [quoted(name) for name in before if before[name] != now.get(name)]
    return f"Another analysis is now saved as {listed(replaced)}." if replaced else None


def _ungrouped_change(before: Usage, now: Usage) -> str | None:
    """Such tests are new results like any others, though a new run cannot take them in."""
    if before.ungrouped is None:
        return None
    known = {*map(tuple, before.ungrouped), *(tuple(key) for key, _ in before.rows)}
    if not (
        names := [name_of(key) for key in dict.fromkeys(map(tuple, now.ungrouped or ())) if key not in known]
    ):
        return None
    return (
        f"It cannot take in {counted(len(names), 'new test')} ({listed(names, most=4)}) until each has a value in "
        "the columns that group or order it."
    )


def with_sizes_as_saved(before: Usage, table: Table, recipe: Recipe) -> Recipe:
    """labdb 0.1 had no nominal sizes. Its analysis takes sizes as they stand, if it then uses more as it did."""
    options, nominal = recipe.options, {}
    if not isinstance(options, GroupingOptions):
        return recipe
    with suppress(InputError):
        nominal = as_they_stand(table, options)
    if not nominal:
        return recipe
    measured = replace(recipe, options=replace(options, nominal=nominal))
    by_nominal, by_measured = (changes_since(before, table, each, False) for each in (recipe, measured))
    if by_measured.obstacle:
        return recipe
    # Tests that came since may bring measured sizes, and then the question about those is due.
    is_closer = not by_measured.added if by_nominal.obstacle else by_measured.count < by_nominal.count
    return measured if is_closer else recipe


def _pooling_change(
    before: Sequence[str] | None, now: Sequence[str], has_warned: bool, table: Table
) -> str | None:
    is_same = bool(now) or not has_warned if before is None else set(before) == set(now)
    if is_same:
        return None
    if labels := listed(table.fields[name].label for name in now):
        return f"Its groups now pool specimens that differ in {labels}."
    return "Its groups no longer pool unlike specimens."


def _stated_change(before: Sequence[str] | None, now: Sequence[str] | None) -> str | None:
    if before is None or before == now:
        return None
    if now:
        return f"The {listed(now)} of some tests now disagrees with the other columns."
    return "Its stated values now agree with the other columns."


def without_vanished_levels(recipe: Recipe, table: Table) -> Recipe:
    """A filter refuses a value that no row has, as a typing error. In a saved one, that value has just gone."""
    if recipe.given is not None:  # Its filter is about other rows than the study's.
        return recipe
    where, table = {}, with_nominal(table, getattr(recipe.options, "nominal", {}))
    for key, values in recipe.options.where.items():
        comparison = split_key(key)[1]
        present = [value for value in values if comparison in RANGES or _occurs(table, key, value)]
        if present or comparison == "=":
            where[key] = present or values
    return replace(recipe, options=replace(recipe.options, where=where))


def _occurs(table: Table, column: str, value: str) -> bool:
    try:
        matching_rows(table, {column: value})
    except InputError as error:
        return error.code != "no such level"
    return True
