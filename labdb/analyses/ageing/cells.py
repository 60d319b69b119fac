"""Give each group its control, and each of its times a mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labdb.analyses.ageing.columns import is_preparation
from labdb.analyses.ageing.rows import AgedRows
from labdb.analyses.common.panel_means import panel_means
from labdb.core.arrays import Floats
from labdb.core.errors import AnalysisError, quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.ageing.means import CellMeans
from labdb.stats.cells import Codes, Grouping
from labdb.stats.groups import Levels, about, grouping_by, keep_only
from labdb.stats.mixed.terms import levels_of, random_columns

MOST_TIMES, MOST_CELLS = 60, 600
_CELL = "(cell)"
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Course:
    """One group's times from 0 on, with the number of the cell at each."""

    levels: Levels
    times: Floats
    cells: list[int]


@dataclass(frozen=True)
class Courses:
    groups: list[Course]
    means: CellMeans
    cell_of_row: Codes
    """For each row of the dataset. A control that no group needs has −1."""


def courses_of(rows: AgedRows) -> Courses:
    frame = rows.data.frame
    times = frame[rows.time].to_numpy()
    levels, grouping = grouping_by(rows.data, rows.factors)
    if not (times > 0).any():
        raise AnalysisError("No specimen was aged: every ageing time is 0.", code="no aged results")
    aged = np.unique(grouping.index[times > 0]).tolist()
    # A family's groups differ only in how they were aged.
    families = levels_of(frame, [name for name in rows.factors if name not in rows.exposures])
    family_of = dict(zip(grouping.index.tolist(), families.tolist(), strict=True))
    with_own = set(grouping.index[times == 0].tolist())
    sharing = {family_of[group] for group in aged if group not in with_own}
    if lacking := [
        group for group in aged if family_of[group] in sharing - set(families[times == 0].tolist())
    ]:
        raise _no_control(rows, [levels[group] for group in lacking])

    # A shared control belongs to its family, and every other cell to its group.
    is_shared = (times == 0) & np.isin(families, list(sharing))
    owners = np.where(is_shared, len(levels) + families, grouping.index)
    is_used = is_shared | np.isin(grouping.index, aged)
    distinct, places = np.unique(times, return_inverse=True)
    cells = Grouping.of([owners[is_used], places[is_used]])
    _refuse_many(rows, cells)
    groups = []
    for group in aged:
        own = [group, len(levels) + family_of[group]] if family_of[group] in sharing else [group]
        numbers = sorted(
            np.flatnonzero(np.isin(cells.codes[:, 0], own)).tolist(), key=cells.codes[:, 1].__getitem__
        )
        groups.append(Course(levels[group], distinct[cells.codes[numbers, 1]], numbers))
    cell_of_row = np.full(len(frame), -1)
    cell_of_row[is_used] = cells.index
    means = _means(rows, cell_of_row, groups)
    return Courses(groups, means, cell_of_row)


def _means(rows: AgedRows, cell_of_row: Codes, groups: Sequence[Course]) -> CellMeans:
    data, is_used = rows.data, cell_of_row >= 0
    frame, weights, inner_ss = data.frame.assign(**{_CELL: cell_of_row})[is_used], None, None
    if data.random:
        # A panel's coupons at one time count as one result, since panels may also age at different rates.
        frame = panel_means(replace(data, frame=frame), [_CELL, *random_columns(data)])
    elif data.spread:
        weights = data.spread.counts[is_used]
        inner_ss = (weights - 1) * data.spread.sds[is_used] ** 2
    cells, results = Grouping.of([frame[_CELL].to_numpy()], weights), frame[rows.response].to_numpy()
    means = CellMeans.independent(cells, results, inner_ss)
    for group in groups:
        _refuse_unfit(rows, group, means)
    terms = {term: levels_of(frame, own) for term, own in data.random.items()}
    terms = {term: each for term, each in terms.items() if 0 < each.max() < len(frame) - 1}
    return CellMeans.of_panels(cells, results, terms) if terms else means


def _refuse_unfit(rows: AgedRows, group: Course, means: CellMeans) -> None:
    control, variances = means.values[group.cells[0]], np.diag(means.covariance)[group.cells]
    what = listed(rows.data.random) or "specimen"
    if control <= 0:
        cause, code, advice = (
            "The unaged results are all 0, so nothing is retained of them.",
            "no control",
            [],
        )
    elif np.isnan(variances).all():
        cause, code = f"No time has more than one {what}, so the scatter is unknown.", "too few results"
        advice = [Remedy(f"Test more than one {what} at each time")]
        if not (rows.data.random or rows.data.spread):
            title = quoted(f"mean {rows.data.fields[rows.response].header}")
            advice.append(Remedy(f"If these are means with n and SD, give their column the title {title}"))
    elif np.nanmax(variances) <= (_ROUNDING * control) ** 2:
        cause, code = "The results do not scatter at all, so nothing says how sure they are.", "no scatter"
        advice = [Remedy("Record the results with more digits")]
    else:
        return
    raise AnalysisError(
        about(group.levels, cause), code=code, remedies=[*advice, *_without(rows, [group.levels])]
    )


def _refuse_many(rows: AgedRows, cells: Grouping) -> None:
    if len(cells.codes) > MOST_CELLS or np.bincount(cells.codes[:, 0]).max() > MOST_TIMES:
        raise AnalysisError(
            f"There are too many different values of {rows.data.fields[rows.time].label}. "
            f"A group can have {MOST_TIMES}, and all together {MOST_CELLS}.",
            code="too many times",
            remedies=[
                Remedy("Give the planned times in place of the measured ones, or filter for fewer groups")
            ],
        )


def _no_control(rows: AgedRows, lacking: Sequence[Levels]) -> AnalysisError:
    frame, label = rows.data.frame, rows.data.fields[rows.time].label
    is_control = frame[rows.time] == 0
    whose = "none of this group’s results" if is_control.any() else "no result"
    cause = f"There is no unaged control: {whose} has the {label} 0."
    remedies = list(rows.filtered_controls)
    if rows.untimed:
        cause += f" {counted(rows.untimed, 'result has', 'results have')} no {label}."
        remedies.append(Remedy("Take those as the controls", {"blank_control": True}))
    if not is_control.any():
        return AnalysisError(
            cause, code="no control", remedies=remedies or [Remedy("Test unaged specimens too")]
        )
    remedies += _without(rows, lacking)
    for name in rows.factors:
        # Where the controls have one level, the others may be no more than ways of ageing.
        may_be_way = name not in rows.exposures and not is_preparation(rows.data.fields[name])
        if may_be_way and frame.loc[is_control, name].nunique() == 1 < frame[name].nunique():
            label = f"Each {rows.data.fields[name].label} is a way of ageing the same specimens"
            remedies.append(Remedy(label, {"shared_control": [name]}))
    return AnalysisError(about(lacking[0], cause), code="no control", remedies=remedies)


def _without(rows: AgedRows, unfit: Sequence[Levels]) -> list[Remedy]:
    """Filters that leave these groups out, and some aged ones in."""
    frame, remedies = rows.data.frame, []
    for name in rows.factors:
        dropped = list(dict.fromkeys(each[name] for each in unfit))
        kept = [level for level in frame[name].cat.categories if level not in dropped]
        if frame.loc[frame[rows.time] > 0, name].isin(kept).any():
            remedies.append(keep_only(rows.data, name, kept, dropped))
    return remedies
