"""Choose the saved analyses that a report prints."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from labdb.analyses.common.identities import Key, keys_of
from labdb.analyses.common.pooling import POOLED
from labdb.core.dataset import matching_rows
from labdb.core.errors import InputError, quoted
from labdb.core.options import Column, slots
from labdb.db.database import Database
from labdb.workflows.reports.contents import Contents
from labdb.workflows.saved import keeping
from labdb.workflows.saved.results import SavedAnalysis

ROWS_USED = "rows used"
# These say how an answer is worked out. Any other option belongs to the question, so that a new one hides nothing.
_OF_THE_METHOD = {
    *("alpha", "confidence", "method", "distribution", "log", "ddf", "ss_type", "control", "uncertainty"),
    *("model", "terms", "reduce", "max_order", "interactions", "separate_slopes", "slope", "mean_stress"),
    *("blocks", "random", "covariates", "batch", "paired_by", "average_repeats", "keep_blank", "nominal"),
    *("scatter", "baseline", "run_length", "nested"),
}


@dataclass(frozen=True)
class Choice:
    printed: list[SavedAnalysis]
    """Oldest first, or as they were named."""
    out_of_date: list[SavedAnalysis]
    """Those that are left out only as their data have changed."""
    omissions: list[str]
    """For the report's author: why each of the others is left out."""


def choose(database: Database, contents: Contents, names: Sequence[str] | None) -> Choice:
    """The analyses that are named, or else those that are current, not superseded, and of the report's own rows."""
    study = contents.study.name
    own = None if contents.is_whole else {key for table in contents.tables for key in keys_of(table)}

    def is_foreign(saved: SavedAnalysis) -> bool:
        if own is None:
            return False
        return saved.recipe.given is not None or not _rows_told_of(saved) <= own

    if names is not None:
        named = [keeping.find(database, study, name) for name in dict.fromkeys(names)]
        if foreign := next(filter(is_foreign, named), None):
            raise InputError(
                f"{quoted(foreign.name)} uses rows that are outside this report's filter. "
                "Leave it out, or save it anew with that filter.",
                code="other rows",
            )
        return Choice(named, [], [])
    found, choice = keeping.saved_analyses(database, study)[::-1], Choice([], [], [])
    usable = [at for at, each in enumerate(found) if not each.out_of_date and not is_foreign(each)][::-1]
    for at, each in enumerate(found):
        successors = (found[other] for other in usable if _supersedes(found[other], each, other > at))
        if is_foreign(each):
            why = "it uses rows outside the report's filter"
        elif successor := next(successors, None):
            why = f"{quoted(successor.name)} supersedes it"
        elif each.out_of_date:
            why = "it is out of date. Run it again, and save the new result"
            choice.out_of_date.append(each)
        else:
            choice.printed.append(each)
            continue
        choice.omissions.append(f"{quoted(each.name)} is left out, as {why}.")
    return choice


def _rows_used(saved: SavedAnalysis) -> set[Key]:
    return {tuple(key) for key, _ in saved.usage.rows}


def _rows_told_of(saved: SavedAnalysis) -> set[Key]:
    """The rows that it used, and all in its filter if it warns that it left some out."""
    rows = _rows_used(saved)
    if any((check.name, check.status) == (ROWS_USED, "warn") for check in saved.checks):
        with suppress(InputError):  # Its filter's column has gone, so it is out of date.
            table = saved.table
            rows.update(
                keys_of(replace(table, frame=table.frame[matching_rows(table, saved.settings["where"])]))
            )
    return rows


def _supersedes(one: SavedAnalysis, other: SavedAnalysis, is_newer: bool) -> bool:
    """Whether it answers the other's question anew, or adds a factor where the other pooled unlike specimens."""
    if one is other or one.method != other.method:
        return False
    new, old = _question(one), _question(other)
    new_factors, old_factors = new.pop("factors", set()), old.pop("factors", set())
    has_same_rows = new.pop("where") == old.pop("where") or _rows_used(one) == _rows_used(other)
    has_pooled = any(check.name == POOLED for check in other.doubts)
    is_better = is_newer if new_factors == old_factors else has_pooled and new_factors > old_factors
    return new == old and has_same_rows and is_better


def _question(saved: SavedAnalysis) -> dict[str, Any]:
    """Its options but for the method's, with each column however it was spelled."""

    def column(name: str) -> str:
        try:
            found = saved.table.find(name)
        except InputError:  # It has become ambiguous.
            return name
        return found.name if found else name

    question = {name: value for name, value in saved.settings.items() if name not in _OF_THE_METHOD}
    for name, slot in slots(saved.recipe.entry.options).items():
        if isinstance(slot.option, Column) and name in question:
            value = question[name] or ()
            question[name] = set(map(column, [value] if isinstance(value, str) else value))
    where = saved.settings["where"]
    return question | {"where": {column(key): set(values) for key, values in where.items()}}
