"""Which analyses a study's data and plan call for."""

from collections.abc import Iterable

from labdb.analyses.ageing.columns import ageing_times, is_ageing_condition, is_ageing_time
from labdb.analyses.common import defaults
from labdb.analyses.common.ranking import Rank, ranked
from labdb.analyses.control_chart.options import FEWEST_IN_BASELINE, ControlChartOptions
from labdb.analyses.gauge.options import GaugeOptions
from labdb.analyses.logistic.opening import yes_or_no_results
from labdb.analyses.screen.opening import screened_factors
from labdb.catalogue.groupings import is_batch, is_panel
from labdb.core.dataset import valid_rows
from labdb.core.options import Column, Options, slots
from labdb.core.table import Table

_SCREENS = ("fractional", "definitive", "fold-over", "centre")
_FEWEST_SCREENED = 4


def suited_analyses(table: Table, design: defaults.Design) -> set[str]:
    """The names of those that suit only some studies, and suit this one. `fit` stands for all that models settings."""
    plan, run = design.get("design"), valid_rows(table)[0]
    suits = {
        "ageing": any(run.frame[each.name].nunique() > 1 for each in ageing_times(run)),
        "logistic": bool(yes_or_no_results(run, design)),
        "screen": plan in _SCREENS,
        "fit": bool(plan and _numeric(table, design.get("factors", ()))),
    }
    columns = defaults.columns(run, design)
    response = next((name for name in columns.responses if run.frame[name].count()), None)
    if response and not plan:
        if _is_gauge_study(run, columns.factors):
            return {"gauge"}
        varied = ranked(run, defaults.surface_factors(run, response, design), Rank.FOLLOWING)
        settings = map(run.fields.__getitem__, _numeric(run, varied))
        suits["fit"] = any(not (is_ageing_time(each) or is_ageing_condition(each)) for each in settings)
        suits["screen"] = len({*varied} & {*screened_factors(run, response, design)}) >= _FEWEST_SCREENED
        if _is_routine(run, columns.factors, has_conditions=bool(varied)):
            suits |= dict.fromkeys(("control_chart", "capability", "conformity"), True)
    return {name for name in suits if suits[name]}


def _numeric(table: Table, names: Iterable[str]) -> list[str]:
    return [name for name in names if name in table.fields and table.fields[name].is_numeric]


def _likely(table: Table, options: type[Options], name: str, offered: list[str]) -> str | None:
    """The column that the analysis's page would open with."""
    option = slots(options)[name].option
    assert isinstance(option, Column)
    return defaults.likely_column(table, option, offered)


def _is_gauge_study(table: Table, factors: list[str]) -> bool:
    """Whether several operators measured each part, and did so more than once."""
    pieces = [name for name in factors if not is_batch(table.fields[name])]
    part, operator = (_likely(table, GaugeOptions, name, pieces) for name in ("part", "operator"))
    if not (part and operator):
        return False
    rows = table.frame[[part, operator]].dropna()
    return bool(rows.duplicated().any() and rows.groupby(part)[operator].nunique().median() > 1)


def _is_routine(table: Table, factors: list[str], *, has_conditions: bool) -> bool:
    """Whether results came batch after batch. An experiment's panels and days of testing are no such series."""
    offered = [
        name
        for name in factors
        if not has_conditions or (is_batch(table.fields[name]) and not is_panel(table.fields[name]))
    ]
    subgroup = _likely(table, ControlChartOptions, "subgroup", offered)
    return subgroup is not None and table.frame[subgroup].nunique() >= FEWEST_IN_BASELINE
