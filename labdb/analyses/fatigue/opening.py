"""What the Fatigue life page opens with."""

from collections.abc import Sequence

from labdb.analyses.common import defaults
from labdb.analyses.fatigue.columns import cycle_columns, ratio_column
from labdb.analyses.fatigue.models import life_model
from labdb.analyses.fatigue.options import FatigueOptions
from labdb.analyses.fatigue.selection import Parts, life_sample
from labdb.core.dataset import valid_rows
from labdb.core.errors import LabdbError
from labdb.core.table import Table


def detected(table: Table, factors: Sequence[str]) -> Parts:
    """The columns that an analysis would find. One that is in doubt is left open, for the analysis to ask."""
    return Parts().found(valid_rows(table)[0], factors, asks=False)


def usual_factors(table: Table, design: defaults.Design) -> list[str]:
    """The factors of a study's design, or else the conditions that were set. Neither includes the load."""
    parts = detected(table, ())
    loads = {*cycle_columns(table), parts.load}
    if planned := design.get("factors"):
        return [name for name in planned if name in table.fields and name not in loads]
    if not (outcome := parts.cycles or parts.runout):
        return []
    ignored = {*loads, *vars(parts).values()} - {ratio_column(table)}
    found = defaults.group_factors(table, outcome, design, [name for name in ignored if name])
    if not parts.cycles:
        return found
    chosen: list[str] = []
    for name in found:
        if _can_fit(table, [*chosen, name]):
            chosen.append(name)
    return chosen


def without_ratio(table: Table, factors: Sequence[str]) -> list[str]:
    """The factors beside Walker's exponent, which takes the place of the load ratio."""
    return [name for name in factors if name != ratio_column(table)]


def _can_fit(table: Table, factors: Sequence[str]) -> bool:
    options = FatigueOptions(factors=tuple(factors))
    try:
        life_model(life_sample(table, options), options)
    except LabdbError:
        return False
    return True
