"""Keep apart the specimens of a series that were aged differently."""

from collections.abc import Iterator, Sequence

from labdb.analyses.ageing.columns import ageing_times, differs_within, exposures
from labdb.analyses.common.kinds import known_column
from labdb.core.checks import Check, next_step
from labdb.core.fields import Field
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.stats.mixed.terms import levels_of


def ageing_columns(table: Table, keys: Sequence[Field]) -> list[Field]:
    """The ageing time and conditions, as far as they differ within a series. `keys` tell the series apart."""
    if not (timed := ageing_times(table)):
        return []
    time, known = timed[0], [each.name for each in keys]
    times = table.numbers(time)
    found = [time] if times.groupby(levels_of(table.frame, known)).nunique().max() > 1 else []
    aged = table.frame[times > 0]
    for column in exposures(table, times) if len(aged) else ():
        if column != time and differs_within(aged[column.name], levels_of(aged, known)):
            found.append(column)
            known.append(column.name)
    return found


def retention_step(table: Table, strengths: Sequence[str]) -> Iterator[Check]:
    """Lead on to the retention, where there are aged and unaged joints."""
    columns = (known_column(table, "lap_shear", name) for name in strengths)
    strength = next((each for each in columns if each and table.frame[each.name].count()), None)
    if strength is None:
        return
    for time in ageing_times(table)[:1]:
        times = table.numbers(time)[table.frame[strength.name].notna()]
        if times.min() == 0 < times.max():
            remedy = Remedy(
                "Work out the retention", {"response": strength.name, "time": time.name}, "ageing"
            )
            yield next_step("The aged joints can be set against the unaged ones.", remedy)
