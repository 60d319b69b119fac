"""From a table and what its user named to the sample that a life model or a staircase takes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import pandas as pd

from labdb.analyses.common import choosing
from labdb.analyses.common.rows import select_rows, tests_with
from labdb.analyses.fatigue import columns, outcomes
from labdb.analyses.fatigue.options import FatigueOptions, LifeOptions
from labdb.core.checks import Check
from labdb.core.dataset import Dataset, valid_rows
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.core.filters import split_key
from labdb.core.options import NONE
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import counted, listed
from labdb.stats.fatigue.sample import LifeSample
from labdb.stats.fatigue.walker import NO_CORRECTION
from labdb.stats.specimens import retest_checks

_MOST_OFFERED = 5
_MEANINGS = {"load": "load", "cycles": "life", "runout": "run-outs", "count": "counts", "order": "order"}


@dataclass(frozen=True)
class Parts:
    """The column for each part. Before they are `found`, None means "find it", and afterwards "there is none"."""

    load: str | None = None
    cycles: str | None = None
    runout: str | None = None
    count: str | None = None
    order: str | None = None

    def found(self, table: Table, factors: Sequence[str], *, asks: bool = True) -> "Parts":
        """Find the columns that are not named. Unless it `asks`, a part that is in doubt gets none."""
        stated = {part: name for part, name in vars(self).items() if name is not None}
        chosen = {part: name for part, name in stated.items() if not choosing.is_declined(table, name)}
        finders: dict[str, Callable[[Sequence[Field]], str | None]] = {
            "cycles": columns.find_cycles,
            "load": lambda fields: columns.find_load(table, fields),
            "runout": lambda fields: outcomes.find_runout(table, fields),
            "count": columns.find_count,
            "order": columns.find_order,
        }
        for part, find in finders.items():
            with nullcontext() if asks else suppress(InputError):
                if part not in stated and (name := find(_other_fields(table, [*chosen.values(), *factors]))):
                    chosen[part] = name
        return Parts(**chosen)

    def lacking(self, part: str, table: Table, factors: Sequence[str]) -> InputError:
        """The refusal for want of a column, which offers those that could be it."""
        meaning, names = f"the {_MEANINGS[part]}", listed(map(quoted, table.fields), most=40)
        others = _other_fields(table, [*filter(None, vars(self).values()), *factors])
        # In a column of 0 and 1 that has another title, either may mean a run-out.
        possible = [] if part == "runout" else columns.possible_columns(table, others, part)
        return InputError(
            f"No column of {table.source.title} seems to hold {meaning}. Its columns are {names}.",
            code=f"no {part} column",
            remedies=choosing.each_as_remedy(possible[:_MOST_OFFERED], meaning, part)
            or [Remedy(f"Choose the column, or give it the title {quoted(part)}")],
        )


def _other_fields(table: Table, names: Sequence[str]) -> list[Field]:
    taken = {table.require(name).name for name in names}
    return [field for field in table.fields.values() if field.name not in taken]


def life_sample(table: Table, options: FatigueOptions) -> LifeSample:
    """The tests for a life model. A factor of which the filter leaves one level is no longer compared."""
    given = Parts(options.load, options.cycles, options.runout, options.count, order=NONE)
    rows = valid_rows(table, options.where)[0]
    parts = given.found(rows, options.factors)
    if parts.cycles is None:
        raise parts.lacking("cycles", rows, options.factors)
    if parts.load and given.load is None and not rows.count_stated(rows.require(parts.load).name):
        _refuse_load_as_factor(rows, options.factors)
    if options.at and parts.load and options.load is None:
        columns.refuse_rival_measure(rows, parts.load)
    choosing.require_single_values(table, parts.cycles)
    sample = sample_of(tests_with(table, parts.cycles), parts, options, options.keep_blank)
    if options.mean_stress == "walker":
        _require_ratios(table, sample)
    filtered = {field.name for key in options.where if (field := table.find(split_key(key)[0]))}
    compared = (
        factor
        for factor in sample.factors
        if len(sample.levels(factor)) > 1 or sample.data.fields[factor].name not in filtered
    )
    return replace(sample, factors=tuple(compared))


def sample_of(table: Table, parts: Parts, options: LifeOptions, keep_blank: bool = False) -> LifeSample:
    """Select the rows, once their columns are found, and tell the run-outs from the failures."""
    factors, where = options.factors, options.where
    marked = pd.Series(False, table.frame.index)
    if parts.cycles:
        table, marked = outcomes.without_marks(table, parts.cycles)
        outcomes.require_stopping_cycles(valid_rows(table, where)[0], parts.cycles, parts.runout, marked)
    numbers = [name for name in (parts.load, parts.cycles, parts.count, parts.order) if name]
    ignored = _no_conditions(table, parts, options)
    data = select_rows(
        table,
        where,
        numbers=numbers,
        categories=factors,
        keep_blank=keep_blank,
        ignored=ignored,
        also_read=["load_ratio"],
        outcome=None if parts.count or parts.order else parts.cycles,
    )
    _require_positive(table, data, parts)
    used = replace(table, frame=table.frame.loc[data.frame.index])
    ran_out = outcomes.runouts(used, parts.runout, marked[data.frame.index])
    stray = outcomes.stray_runouts(used, _other_fields(table, [*numbers, *factors]), ran_out)
    if stray and options.runout is None:
        raise outcomes.doubt(used, parts.runout, stray, marked[data.frame.index])

    checks = [
        _columns_check(parts, bool(marked.any())),
        *(check for check in data.checks if check.name != "run-outs"),
        *_runout_checks(parts.runout or options.runout, ran_out, stray),
        *retest_checks(data, ran_out),
    ]
    ratios = columns.load_ratios(used)
    extra = {"(run-out)": ran_out.map({True: "yes", False: "no"}), "(load ratio)": ratios}
    return LifeSample(
        replace(data, checks=tuple(checks), extra=extra),
        ~ran_out.to_numpy(bool),
        factors,
        parts.load,
        columns.load_measure(data.fields[parts.load]) if parts.load else None,
        parts.cycles,
        parts.count,
        parts.order,
        ratios,
        columns.ratio_column(used),
    )


def _no_conditions(table: Table, parts: Parts, options: LifeOptions) -> list[str]:
    """The columns that vary with the load or with the outcome, and so pool nothing."""
    lives = [] if parts.cycles else columns.life_columns(list(table.fields.values()))
    outcome = [table.require(parts.runout)] if parts.runout else []
    is_walker = isinstance(options, FatigueOptions) and options.mean_stress == "walker"
    means = columns.mean_columns(table) if is_walker else []
    return [*columns.cycle_columns(table), *(field.name for field in (*lives, *outcome, *means))]


def _require_positive(table: Table, data: Dataset, parts: Parts) -> None:
    remedy = "Correct it, or exclude the test. In compression, use the amplitude or the range of the load."
    for name in filter(None, (parts.load, parts.cycles)):
        choosing.refuse_cells(
            table, data.fields[name], data.frame[name] <= 0, "This must be above zero.", remedy
        )
    if parts.count:
        counts, message = data.frame[parts.count], "A count must be a whole number above zero."
        choosing.refuse_cells(table, data.fields[parts.count], (counts <= 0) | (counts % 1 != 0), message, "")


def _require_ratios(table: Table, sample: LifeSample) -> None:
    """Walker's exponent needs each test's whole cycle."""
    ratios = sample.load_ratios
    if sample.load is None or ratios is None or not ratios.count():
        message = (
            "Walker’s exponent needs each test’s load and load ratio. "
            "Add a column 'load ratio', 'min load' or 'mean load'."
        )
        raise InputError(message, code="no load ratio", remedies=[NO_CORRECTION])
    load = sample.data.fields[sample.load]
    if sample.load_measure == "unstated":
        raise InputError(
            f"Walker’s exponent depends on whether {load.label} is the maximum, the amplitude or the range of a cycle. "
            "Say which in the column’s name.",
            code="load measure",
            remedies=[NO_CORRECTION],
        )
    remedy = "Correct it, or exclude the test."
    choosing.refuse_cells(
        table, load, ratios.isna(), "Walker’s exponent needs this test’s load ratio.", remedy
    )
    message = "Walker’s exponent needs a cycle that reaches tension, with a load ratio below 1."
    choosing.refuse_cells(table, load, ratios >= 1, message, remedy)


def _columns_check(parts: Parts, has_marks: bool) -> Check:
    read = [f"the {_MEANINGS[part]} from {quoted(name)}" for part, name in vars(parts).items() if name]
    marks = " Lives that are written as in >1e7 are run-outs." if has_marks else ""
    return Check("columns", "pass", f"Took {listed(read)}.{marks}")


def _runout_checks(
    runout: str | None, ran_out: "pd.Series[bool]", stray: Sequence[Problem]
) -> Iterator[Check]:
    if stray:
        message = f"{counted(len(stray), 'remark')} may mean a run-out. {stray[0]}"
        yield Check("run-out marks", "warn", message, serious=True)
    elif runout is None and not ran_out.any():
        message = "No run-outs are marked, so every life counts as a failure."
        yield Check("run-out marks", "warn", message).advising("Mark any in a column 'runout'.")


def _refuse_load_as_factor(table: Table, factors: Sequence[str]) -> None:
    """With the stated load as a factor, a column that only follows from it would be taken for the load."""
    if load := columns.find_load(table, [each for each in map(table.require, factors) if each.is_numeric]):
        message = f"The {table.fields[load].label} is the load, so it is no factor. Leave it out, or name another load."
        raise InputError(message, code="named twice")
