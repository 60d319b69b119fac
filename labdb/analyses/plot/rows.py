"""The rows of a plot, and the part that each column plays in it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import pandas as pd

from labdb.analyses.common.panel_checks import SHIFTED
from labdb.analyses.common.planned_terms import PLANNED_STRUCTURE
from labdb.analyses.common.pooling import POOLED
from labdb.analyses.common.rows import select_rows
from labdb.analyses.common.sizes import each_sized
from labdb.analyses.plot.options import AS_POINTS, LINEAR, PlotOptions
from labdb.core.checks import Check
from labdb.core.dataset import Dataset, is_life, select, valid_rows
from labdb.core.errors import AnalysisError, InputError
from labdb.core.fields import Field
from labdb.core.filters import key_of
from labdb.core.names import split_header
from labdb.core.options import Column, GroupingOptions
from labdb.core.remedies import Remedy
from labdb.core.summaries import MEANS_AS_RESULTS, mean_column, with_means_as
from labdb.core.table import Table
from labdb.core.wording import counted
from labdb.stats.specimens import INDEPENDENCE, averaged, independence_checks

Role = Literal["x", "colour", "panel"]
Scale = Literal["levels", "numbers", "dates"]

RUNOUT = "(run-out)"
EPOCH, MILLISECOND = pd.Timestamp(0), pd.Timedelta(milliseconds=1)
MOST_LEVELS: dict[Role, int] = {"x": 60, "colour": 8, "panel": 16}
_ROLE_NOUNS = {"x": "levels along its x axis", "colour": "colours", "panel": "panels"}
# These doubt means and their errors, of which a scatter plot has none.
_OF_MEANS = (POOLED, INDEPENDENCE, SHIFTED, PLANNED_STRUCTURE)


@dataclass(frozen=True)
class PlotRows:
    data: Dataset
    columns: Mapping[Role, str]
    """Those of `data` that are across, in colours and in panels. One may play several parts."""
    scale: Scale
    """Of the x axis. In `data`, dates are milliseconds since 1970."""
    has_means: bool
    """Whether rows are summarised. A scatter plot's are not."""
    lacks_spread: bool = False
    """Whether the rows are published means, one for each group, that lack an n or an SD."""

    @property
    def is_published(self) -> bool:
        return self.lacks_spread or self.data.spread is not None

    @property
    def factors(self) -> list[str]:
        """The columns whose values make the groups."""
        roles = (role for role in self.columns if role != "x" or self.has_means)
        return list(dict.fromkeys(self.columns[role] for role in roles))

    @property
    def ran_out(self) -> "pd.Series[bool]":
        marks = self.data.extra.get(RUNOUT, pd.Series(None, self.data.frame.index))
        ran_out: pd.Series[bool] = marks.reindex(self.data.frame.index).notna()
        return ran_out


@dataclass(frozen=True, kw_only=True)
class _ByX(GroupingOptions):
    """Whether x makes groups depends on the style, so its nominal sizes are looked at apart."""

    x: Annotated[str, Column("Across", holds="category")]


def plot_rows(table: Table, options: PlotOptions) -> PlotRows:
    across = table.require(options.x) if options.x else None
    scale = _scale(table, across, options)
    has_means = scale == "levels" or options.style == "line"
    if options.log_x and scale != "numbers":
        message = (
            "Only points or lines along a column of numbers, with no letters, can have a logarithmic x axis."
        )
        raise InputError(message, code="bad option", remedies=[LINEAR["x"]])
    of_sizes = _size_checks(table, options) if across and has_means else []
    x = options.x
    if across and scale != "levels":
        table, x = _along(
            table, across, str(x), is_nominal=has_means or _has_given_sizes(table, across, options)
        )
    columns = named_once(table, {"x": x, "colour": options.colour, "panel": options.panel}, scale)
    numbers = [columns["x"]] if scale != "levels" else []
    categories = [name for name in dict.fromkeys(columns.values()) if name not in numbers]
    refuse_too_many(table, {role: name for role, name in columns.items() if name in categories}, options)
    data, lacks_spread = _select(table, options, numbers, categories, has_means=has_means)
    if across and scale == "levels" and across.is_numeric and is_life(across):
        data = replace(data, extra={**select(table, numbers=[str(x)]).extra, **data.extra})
    rows = PlotRows(replace(data, checks=(*data.checks, *of_sizes)), columns, scale, has_means, lacks_spread)
    _refuse_unfit(rows, options)
    return rows


def _select(
    table: Table, options: PlotOptions, numbers: list[str], categories: list[str], *, has_means: bool
) -> tuple[Dataset, bool]:
    """The rows, and whether they are published means that lack an n or an SD."""
    y, columns = str(options.y), [*numbers, *categories]
    chosen = partial(
        select_rows,
        where=options.where,
        categories=categories,
        keep_blank=options.keep_blank,
        groups=columns if has_means else categories,
    )
    try:
        data = chosen(table, response=y, numbers=numbers)
        # Means along a line are taken for repeats, since its x is no category.
        is_misread = has_means and any(check.name == MEANS_AS_RESULTS for check in data.checks)
        if not is_misread or _has_repeats(data, columns):
            return data, False
    except AnalysisError as error:
        if error.code != "spread lacking":
            raise
    mean = mean_column(table, y)
    assert mean, "Only means can lack a spread"
    data = chosen(with_means_as(table, y, mean), numbers=[y, *numbers])
    if has_means and _has_repeats(data, columns):
        message = "Several published means fall into one group. Without n and SD they cannot be pooled."
        advice = Remedy("Tell them apart by x, colours or panels, or filter for some")
        raise AnalysisError(message, code="spread lacking", remedies=[advice])
    return data, True


def _has_repeats(data: Dataset, columns: list[str]) -> bool:
    return bool(data.frame.duplicated(columns).any()) if columns else len(data.frame) > 1


def with_own_checks(rows: PlotRows, options: PlotOptions) -> PlotRows:
    """Average the repeats if that is asked for, and keep only the doubts that bear on what is drawn."""
    data = rows.data
    if options.average_repeats:
        data = averaged(data, list(dict.fromkeys(rows.columns.values())))
    checks = [check for check in data.checks if check.name != "run-outs"]
    if not rows.has_means:
        return replace(rows, data=replace(data, checks=tuple(c for c in checks if c.name not in _OF_MEANS)))
    if options.style == "box" or options.error_bars in ("sd", "none"):
        # Coupons of one panel make an interval too narrow, but no interval is drawn.
        checks = [check for check in checks if check.name != INDEPENDENCE]
    as_groups = data.frame.astype(dict.fromkeys(rows.factors, "category"))
    checks += independence_checks(replace(data, frame=as_groups))
    return replace(rows, data=replace(data, checks=in_own_terms(checks, options)))


def in_own_terms(checks: list[Check], options: PlotOptions) -> tuple[Check, ...]:
    """What an analysis would make a factor, a plot shows by a part that is still free."""
    free = [role for role in ("colour", "panel") if getattr(options, role) is None]

    def ways(remedy: Remedy) -> Iterator[Remedy]:
        if remedy.leads_elsewhere or "factors" not in remedy.options:
            yield remedy
            return
        others = dict(remedy.options)
        name, *further = others.pop("factors")
        title = split_header(name)[0].replace("_", " ")
        for role in [] if further else free[:1]:
            yield Remedy(f"Give each {title} its own {role}", {**others, role: name})

    return tuple(
        replace(check, remedies=tuple(way for each in check.remedies for way in ways(each)))
        for check in checks
    )


def named_once(table: Table, given: Mapping[Role, str | None], scale: Scale = "levels") -> dict[Role, str]:
    """Bars may be coloured by the column that they stand along, however that is spelled."""
    first: dict[str, str] = {}
    columns = {role: first.setdefault(table.require(name).name, name) for role, name in given.items() if name}
    if scale != "levels" and list(columns.values()).count(columns["x"]) > 1:
        message = (
            f"The {table.require(columns['x']).label} is a scale, and so cannot give colours or panels too."
        )
        raise InputError(message, code="named twice", remedies=[Remedy("Draw boxes", {"style": "box"})])
    return columns


def refuse_too_many(table: Table, columns: Mapping[Role, str], options: PlotOptions) -> None:
    """Before the rows are selected, since labelling a million levels would be slow."""
    rows = valid_rows(table, options.where)[0]
    if options.style != "curves" and (result := rows.find(str(options.y))):
        rows = replace(rows, frame=rows.frame.dropna(subset=result.name))
    for role, name in columns.items():
        column = rows.require(name)
        values = rows.nominal(column) if rows.nominal_column(column) else rows.frame[column.name]
        if (count := values.nunique(dropna=not options.keep_blank)) > MOST_LEVELS[role]:
            raise AnalysisError(
                f"The {column.label} has {count} values, and a plot has at most "
                f"{MOST_LEVELS[role]} {_ROLE_NOUNS[role]}.",
                code="too many groups",
                remedies=[Remedy("Choose another column, or filter for some of its levels")],
            )


def _scale(table: Table, across: Field | None, options: PlotOptions) -> Scale:
    if across is None or options.style in ("box", "bar") or options.builds_on:
        return "levels"
    if across.type == "date":
        return "dates"
    # Text with number problems is numbers with a typing error, which is then pointed out.
    return "numbers" if across.is_numeric or across.name in table.number_problems else "levels"


def _size_checks(table: Table, options: PlotOptions) -> list[Check]:
    """Ask for nominal sizes where x has only measured ones. The filter's checks are made already."""
    of_filter = GroupingOptions(where=options.where, nominal=options.nominal)
    with_x = _ByX(x=str(options.x), where=options.where, nominal=options.nominal)
    known = each_sized(table, of_filter)[1]
    return [check for check in each_sized(table, with_x)[1] if check not in known]


def _has_given_sizes(table: Table, across: Field, options: PlotOptions) -> bool:
    return any(table.require(name).name == across.name for name in options.nominal)


def _along(table: Table, across: Field, name: str, *, is_nominal: bool) -> tuple[Table, str]:
    """The table with x as numbers, and their column's name. Dates stay beside them, for the filter."""
    if across.type == "date":
        name = f"{name} (date)"
        times = (table.frame[across.name].dt.tz_localize(None) - EPOCH) / MILLISECOND
        fields = {**table.fields, name: Field(name, across.label, role="record")}
        return replace(table, frame=table.frame.assign(**{name: times}), fields=fields), name
    if is_nominal and table.nominal_column(across):
        nominal = table.nominal(table.fields[across.name])
        return replace(table, frame=table.frame.assign(**{across.name: nominal})), name
    return table, name


def _refuse_unfit(rows: PlotRows, options: PlotOptions) -> None:
    data = rows.data
    if rows.is_published and options.style == "box":
        message = "These are published means. A box needs the single results."
        raise AnalysisError(
            message, code="no single results", remedies=[Remedy("Draw bars", {"style": "bar"}), AS_POINTS]
        )
    if rows.is_published and not rows.has_means:
        message = "These are published means. As points they would pass for single results."
        raise AnalysisError(
            message, code="no single results", remedies=[Remedy("Draw lines", {"style": "line"})]
        )
    if options.average_repeats and rows.ran_out.any():
        message = "Run-outs cannot be averaged, as their specimens would have lived longer."
        raise AnalysisError(
            message, code="run-outs", remedies=[Remedy("Do not average", {"average_repeats": False})]
        )
    for axis, name, is_log in (("x", rows.columns.get("x"), options.log_x), ("y", options.y, options.log_y)):
        if name and is_log and (count := int((data.frame[name] <= 0).sum())):
            positive = Remedy("Leave those rows out", {"where": {key_of(name, ">"): ["0"]}})
            can_filter = count < len(data.frame) and not rows.is_published
            raise AnalysisError(
                f"In {counted(count, 'row')} the {data.fields[name].label} is zero or less, "
                "which a logarithmic axis cannot show.",
                code="not positive",
                remedies=[LINEAR[axis], positive] if can_filter else [LINEAR[axis]],
            )
