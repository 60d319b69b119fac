"""Published summaries, whose columns are named like `n`, `mean failure load` and `sd failure load`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from labdb.core import units
from labdb.core.checks import Check
from labdb.core.dataset import Dataset, Spread
from labdb.core.errors import AnalysisError, InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key, split_header
from labdb.core.table import Table
from labdb.core.wording import exact, listed, plural

Statistic = Literal["mean", "sd"]
MEANS_AS_RESULTS = "means as results"

_PREFIXES: dict[Statistic, str] = {
    "mean": r"mean|average|avg|średni[aey]?|mittelwert|moyenne",
    "sd": r"sd|st(?:andard|d)?[ ._]*dev(?:iation)?|std|odchylenie standardowe|standardabweichung|écart.type",
}
_COUNTS = {"n", "count", "samplesize", "numberofspecimens", "liczbaprobek", "anzahl", "effectif"}


def split_statistic(title: str) -> tuple[Statistic, str] | None:
    """The statistic and the quantity of `mean load` or `load SD`. A bare `mean` has an empty quantity."""
    for statistic, words in _PREFIXES.items():
        found = re.fullmatch(
            rf"(?:{words})\.?(?:[ _]+(?:of )?(.+))?|(.+?)[ _,]+(?:{words})", title, re.IGNORECASE
        )
        if found:
            return statistic, (found[1] or found[2] or "").replace("_", " ")
    return None


def is_count(title: str) -> bool:
    return match_key(title) in _COUNTS


def with_means_as(table: Table, response: str, mean: Field) -> Table:
    """Add the means under the caller's name, so that `failure load [kN]` can stand for `mean failure load [N]`."""
    quantity = _quantity(mean, "mean") or (mean.label if table.find(response) else split_header(response)[0])
    alias = replace(mean, name=response, label=quantity.replace("_", " "))
    return table.with_column(alias, table.numbers(mean))


def with_spread(data: Dataset, table: Table, mean: Field, categories: Sequence[str]) -> Dataset:
    """Give the selected means the n and SD that stand beside them in the table."""
    count, sd = _count_column(table), _sd_column(table, mean)
    repeats = data.frame.duplicated(list(categories), keep=False).all() if categories else len(data.frame) > 1
    if not count and not sd and repeats:
        note = f"{quoted(mean.name)} has no n or SD beside it, so each of its values counts as one result."
        return replace(data, checks=(*data.checks, Check(MEANS_AS_RESULTS, "warn", note)))
    spread = _spread(replace(table, frame=table.frame.loc[data.frame.index]), mean, count, sd)
    return replace(data, spread=spread, extra={**data.extra, "(n)": spread.counts, "(SD)": spread.sds})


def names_specimens(table: Table) -> bool:
    """Whether the rows are single specimens, even if a column is titled as a mean."""
    columns = (
        field for field in table.fields.values() if field.name == "specimen" or field.is_called("specimen")
    )
    return any(table.frame[column.name].notna().any() for column in columns)


def _quantity(column: Field, statistic: Statistic) -> str | None:
    found = split_statistic(column.label)
    return found[1] if found and found[0] == statistic else None


def mean_column(table: Table, response: str) -> Field | None:
    """The means that are named by their own title or by their quantity's, in the unit that is asked for."""
    if names_specimens(table):
        return None
    if column := table.find(response):
        return None if _quantity(column, "mean") is None else column
    # A bare `mean` is of whatever the caller calls it.
    means = {
        name: replace(column, label=quantity or split_header(response)[0])
        for name, column in table.fields.items()
        if (quantity := _quantity(column, "mean")) is not None
    }
    column = replace(table, fields=means).find(response)
    return column and replace(column, label=table.fields[column.name].label)


def _count_column(table: Table) -> Field | None:
    return _only(
        [column for column in table.fields.values() if is_count(column.label) and not column.unit], "n"
    )


def _sd_column(table: Table, mean: Field) -> Field | None:
    """That of the same quantity. A bare `sd` will do where the table has only one column of means."""
    sds = [(column, _quantity(column, "sd")) for column in table.fields.values()]
    wanted = match_key(_quantity(mean, "mean") or "")
    same = [column for column, quantity in sds if quantity is not None and match_key(quantity) == wanted]
    is_alone = sum(_quantity(column, "mean") is not None for column in table.fields.values()) == 1
    return _only(same or [column for column, quantity in sds if quantity == "" and is_alone], "the SD")


def _only(columns: Sequence[Field], meaning: str) -> Field | None:
    if len(columns) > 1:
        names = listed((quoted(column.name) for column in columns), "or")
        raise InputError(
            f"Either {names} could hold {meaning}. Rename or remove the others.", code="several columns"
        )
    return columns[0] if columns else None


def _spread(table: Table, mean: Field, count: Field | None, sd: Field | None) -> Spread:
    nothing = pd.Series(np.nan, index=table.frame.index)
    counts, sds = (nothing if column is None else table.numbers(column) for column in (count, sd))
    sds = sds.mask(sds.isna() & (counts == 1), 0)
    gaps = {"number of specimens (n)": counts.isna(), "standard deviation (SD)": sds.isna()}
    if lacking := [f"no {what}{_in_rows(gap)}" for what, gap in gaps.items() if gap.any()]:
        raise AnalysisError(
            f"The means in {quoted(mean.name)} cannot be tested: they have {listed(lacking)}. Without both, "
            "nothing tells a real difference from scatter. Add n and SD, or use the single results. "
            "If each row is one specimen, add a column 'specimen'.",
            code="spread lacking",
        )
    problems = [
        Problem(message, row=row, column=column.name, value=exact(value))
        for column, faults, message in (
            (count, counts[(counts < 1) | (counts % 1 != 0)], "n must be a whole number, at least 1."),
            (sd, sds[sds < 0], "A standard deviation cannot be negative."),
        )
        if column
        for row, value in zip(faults.index.tolist(), faults, strict=True)
    ]
    if problems:
        raise InputError(
            f"The summaries in {table.source.title} cannot be used.", problems, code="bad values"
        )
    sd_unit = sd.unit if sd and sd.unit else table.fields[mean.name].unit
    if not units.convertible(sd_unit, mean.unit):
        message = f"The SD is in {sd_unit}, unlike the means in {quoted(mean.name)}. Give both in one unit."
        raise InputError(message, code="unlike units")
    return Spread(
        np.asarray(counts, dtype=np.float64), units.convert(sds, sd_unit, mean.unit, difference=True)
    )


def _in_rows(gaps: "pd.Series[bool]") -> str:
    rows = gaps.index[gaps]
    return "" if gaps.all() else f" in {plural('row', len(rows))} {listed(rows)}"
