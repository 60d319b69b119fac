"""Run-outs that the lives give away: a flag whose sense they contradict or explain, or tests stopped at one life."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.catalogue import KINDS
from labdb.catalogue.matching import matches
from labdb.catalogue.vocabulary import Words
from labdb.core import units, words
from labdb.core.arrays import Floats, Mask
from labdb.core.errors import quoted
from labdb.core.wording import exact
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.proposal import Proposal, Reading
from labdb.readers.layouts.reshaping import (
    column_for,
    free_header,
    is_filled,
    is_running_number,
    name_for,
    new_column,
    with_columns,
)
from labdb.readers.raw import RawTable
from labdb.readers.table_kinds import runout_column

_FLAG_TITLE = Words(
    r".*\b(flag|status|state|event|outcome|result|indicator|cens\w*|fail\w*|fracture\w*|bruch\w*)\b.*, delta"
)
# Of all pairs of a run-out and a failure, the share in which the run-out must have lasted longer to be believed.
# Tests are also stopped early, so it is well under a half.
_BELIEVED = 0.25
_SHORTEST_STOP = 1e5
# A machine runs on for a few cycles.
_OVERRUN = 1.002
_MOST_SPELLINGS = 6
_CYCLES = KINDS["fatigue"].results["cycles"].field


def propose_flag(table: RawTable) -> Proposal | None:
    """For a column with two values, such as 0 and 1, or a mark and an empty cell."""
    if (lives := lives_of(table)) is None:
        return None
    known = column_for(table, "runout") or runout_column(table, table.columns)
    for column in [known] if known else table.columns:
        if column.unit or (first := _one_of_two(table, column, lives)) is None:
            continue
        second = ~first & (lives > 0) & (is_filled(column) | (len(column.texts) == 2))
        if not second.any():
            continue
        longer, shorter = (first, second) if _outlasting(lives, first, second) > 0.5 else (second, first)
        if proposal := (_contradicted if known else _unnamed)(table, column, lives, longer, shorter):
            return proposal
    return None


def _one_of_two(table: RawTable, column: RawColumn, lives: Floats) -> Mask | None:
    """The rows with a life that have one of the column's two values, however that is spelled."""
    if len(column.texts) > _MOST_SPELLINGS:
        return None
    flags = table.parse(column, "boolean")
    values = (column.cells.where(is_filled(column)) if flags.problems else flags.values).where(lives > 0)
    if values.nunique() not in (1, 2):
        return None
    return values.eq(values.dropna().iloc[0]).fillna(False).to_numpy(bool)


def _mark(column: RawColumn, rows: Mask) -> str:
    return str(column.cells[rows].iloc[0]) or "an empty cell"


def _contradicted(
    table: RawTable, column: RawColumn, lives: Floats, longer: Mask, shorter: Mask
) -> Proposal | None:
    are_runouts = table.parse_runouts(column).values.fillna(False).to_numpy(bool)
    is_in_words = bool(table.parse(column, "boolean").problems)  # `run-out` leaves no doubt.
    if is_in_words or not are_runouts[shorter].any() or _outlasting(lives, shorter, longer) >= _BELIEVED:
        return None
    mark = _mark(column, shorter)
    seen = f"By its title, {mark} in {quoted(column.header)} marks a run-out, but those rows have the short lives."
    return Proposal(seen, _flag_reading(table, column, longer, shorter), f"{mark} marks a run-out")


def _unnamed(
    table: RawTable, column: RawColumn, lives: Floats, longer: Mask, shorter: Mask
) -> Proposal | None:
    """A title such as `status` does not say which value is the run-out."""
    is_titled = _FLAG_TITLE.spell(column.title) or re.fullmatch(
        words.FAILED_TITLE, column.title, re.IGNORECASE
    )
    # Other words may be two modes of failure, or remarks.
    is_yes_or_no = not table.parse(column, "boolean").problems and bool(is_filled(column)[lives > 0].all())
    is_flag = bool(is_titled) and is_yes_or_no
    are_longest = lives[longer].min() > lives[~longer & (lives > 0)].max()
    were_stopped = bool(are_longest and len(np.unique(lives[longer])) < longer.sum())
    if is_flag:
        is_likely = _outlasting(lives, shorter, longer) < _BELIEVED
    elif not column.path and len(column.texts) == 2:  # An `x` or a 1 with no header.
        is_likely = bool(are_longest and longer.sum() > 1 and column.cells[longer].str.isalnum().all())
    else:
        is_likely = (
            were_stopped and (bool(is_titled) or name_for(column) is None) and _stop(lives) is not None
        )
    if not is_likely:
        return None
    seen = f"The rows with {_mark(column, longer)} in {quoted(column.header)} have the long lives."
    readings = _flag_reading(table, column, longer, shorter)
    return Proposal(seen, readings, "The column is not about run-outs", is_flag and were_stopped)


def _flag_reading(table: RawTable, column: RawColumn, longer: Mask, shorter: Mask) -> dict[str, Reading]:
    cells = column.cells.mask(longer, "run-out").mask(shorter, "failure")
    in_words = replace(column, cells=cells, stored_as_number=None, declared_type=None)
    label = f"Take {_mark(column, longer)} as a run-out, and {_mark(column, shorter)} as a failure"
    return {"longest": Reading(label, lambda: with_columns(table, [in_words]))}


def propose_stopped(table: RawTable) -> Proposal | None:
    """For a table that marks no run-outs, though its longest lives gather at one round number."""
    lives = lives_of(table)
    if lives is None or (stop := _stop(lives)) is None:
        return None
    # Whoever says that a flag of the longest lives is none has answered this too.
    if column_for(table, "runout") or runout_column(table, table.columns) or propose_flag(table):
        return None
    stopped, longer = _end_at(lives, stop), lives > _OVERRUN * stop
    readings = {"runouts": marking(table, lives, stopped, "They are run-outs")}
    which = f"the {stopped.sum()} longest lives are all"
    if longer.any():
        which = f"{stopped.sum()} of the longest lives are"
        readings["longer"] = marking(table, lives, stopped | longer, "They and any longer ones are run-outs")
    over = "" if (lives[stopped] == stop).all() else ", or a few more"
    seen = f"No run-outs are marked, but {which} {exact(stop)} cycles{over}."
    return Proposal(seen, readings, "They are failures")


def marking(table: RawTable, lives: Floats, runouts: Mask, label: str) -> Reading:
    """Adds a column of run-outs. A life such as `2e6 RO` keeps its own mark."""
    own = lives_column(table)
    is_marked = own is not None and own.by_row(own.says(f".*(?:{words.RUNOUT_MARK}).*"))
    said = np.select([runouts | is_marked, lives > 0], ["run-out", "failure"], "")
    column = new_column(free_header(table, "runout"), pd.Series(said, table.rows, "str"), table.rows)
    return Reading(label, lambda: with_columns(table, [column]))


def lives_column(table: RawTable) -> RawColumn | None:
    return next((match.column for match in matches(table.columns, [_CYCLES]) if match.unit_fits), None)


def lives_of(table: RawTable) -> Floats | None:
    """Good enough to compare, or None where some are marked as run-outs themselves."""
    column = lives_column(table)
    if column is None or not len(table.rows) or column.has_marked_lives or is_running_number(column):
        return None
    numbers = np.fmax(column.quantities.point, column.quantities.comma)
    return column.by_row(units.convert(numbers, column.unit, None))


def _stop(lives: Floats) -> float | None:
    """A round number at which several tests end, and which few outlast. Set numbers of cycles all repeat."""
    distinct, counts = np.unique(lives[lives > 0], return_counts=True)
    if len(distinct) < 3 or np.median(counts[:-1]) > 2:
        return None
    long = distinct[distinct >= _SHORTEST_STOP].tolist()
    # Only a very round number is taken for a limit that no life meets exactly.
    rounded = {life for life in long if life == float(f"{life:.1e}")} | {
        float(f"{life:.0e}") for life in long
    }
    for stop in sorted(rounded, reverse=True):
        if _end_at(lives, stop).sum() >= 2 + 2 * (lives > _OVERRUN * stop).sum():
            return stop
    return None


def _end_at(lives: Floats, stop: float) -> Mask:
    return (lives >= stop) & (lives <= _OVERRUN * stop)


def _outlasting(lives: Floats, rows: Mask, others: Mask) -> float:
    """The share of all pairs in which the first lasted longer. A tie counts half."""
    ordered = np.sort(lives[others])
    below, up_to = (
        np.searchsorted(ordered, lives[rows], "left"),
        np.searchsorted(ordered, lives[rows], "right"),
    )
    return float(np.mean(below + up_to) / 2 / len(ordered))
