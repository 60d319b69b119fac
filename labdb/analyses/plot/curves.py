"""A study's recorded curves by group, and each group's mean curve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from labdb.analyses.common import stored
from labdb.analyses.common.rows import select_rows
from labdb.analyses.curve.records import stated_section
from labdb.analyses.curve.summary import SIZES
from labdb.analyses.plot.groups import margins
from labdb.analyses.plot.options import LINEAR, PlotOptions
from labdb.analyses.plot.rows import PlotRows, in_own_terms, named_once, refuse_too_many
from labdb.core import units
from labdb.core.arrays import Floats
from labdb.core.curve import Channel, Curve
from labdb.core.dataset import valid_rows
from labdb.core.errors import AnalysisError, InputError
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.db.evaluations import Inputs
from labdb.reporting.curve_figures import shared_axes
from labdb.reporting.traces import Trace
from labdb.stats.groups import Levels

_MOST_CURVES = 200
_STEPS = 100
# A curve whose x falls back by more than this share of its range has no one value at each x.
_MOST_FALLBACK = 0.05


@dataclass(frozen=True)
class MeanCurve:
    """The mean of `n` curves at each `x`, with the ends of its band. Empty where they have no mean."""

    levels: Levels
    n: int
    x: Floats
    mean: Floats
    low: Floats
    high: Floats


def curve_rows(table: Table, options: PlotOptions) -> tuple[PlotRows, Mapping[int, Inputs]]:
    """The valid tests that have a curve, and each row's test. No curve is read yet."""
    for axis, is_log in (("x", options.log_x), ("y", options.log_y)):
        if is_log:
            raise InputError("Curves are drawn on linear axes.", code="bad option", remedies=[LINEAR[axis]])
    kinds = set(table.frame["kind"]) if table.source.is_stored and "kind" in table.frame else set()
    tests = {
        id: test
        for kind in sorted(kinds)
        for id, test in stored.tests_of(table, kind, SIZES if kind == "tensile" else ()).items()
        if test.inputs.curve
    }
    has_curve = table.frame["test_id"].isin(tests) if tests else pd.Series(False, table.frame.index)
    if not has_curve[valid_rows(table, options.where)[0].frame.index].any():
        advice = Remedy("Import the machine's files into a study, and plot that")
        message = f"No valid test that is chosen from {table.source.title} has a stored curve."
        raise AnalysisError(message, code="no curves", remedies=[advice])
    table = replace(table, frame=table.frame[has_curve].drop_duplicates("test_id"))
    columns = named_once(table, {"colour": options.colour, "panel": options.panel})
    refuse_too_many(table, columns, options)
    data = select_rows(
        table, options.where, categories=list(dict.fromkeys(columns.values())), keep_blank=options.keep_blank
    )
    if len(data.frame) > _MOST_CURVES:
        message = f"There are {len(data.frame)} curves, and a plot has at most {_MOST_CURVES}."
        raise AnalysisError(message, code="too many curves", remedies=[Remedy("Filter for some series")])
    hashes: dict[str, pd.Series[Any]] = {"(curve)": stored.hashes_and_settings(table, tests)["(curve)"]}
    if "stress" in (options.x, options.y):
        hashes["(cross-section)"] = table.frame["test_id"].map(lambda id: _given_section(tests[id].inputs))
    data = replace(data, extra=hashes, checks=in_own_terms(list(data.checks), options))
    ids = table.frame["test_id"][data.frame.index]
    own = {row: tests[id].inputs for row, id in zip(ids.index, ids.tolist(), strict=True)}
    return PlotRows(data, columns, "numbers", has_means=False), own


def read_traces(
    rows: PlotRows, tests: Mapping[int, Inputs], options: PlotOptions
) -> tuple[list[Trace], str, str]:
    """A trace for each row, in the first one's units and without gaps, and the titles of x and y."""
    found = stored.curves_of(rows.data.source, [test.test_id for test in tests.values()])
    curves = [found[test.test_id] for test in tests.values()]
    if "stress" in (options.x, options.y):
        curves = list(map(_with_stress, curves, tests.values()))
    across, up = shared_axes(curves, options.x, options.y)
    traces = []
    for row, curve, xs, ys in zip(tests, curves, across.channels, up.channels, strict=True):
        x, y = _in_unit(xs, across.channels[0].unit), _in_unit(ys, up.channels[0].unit)
        is_whole = ~np.isnan(x) & ~np.isnan(y)
        name = curve.name if rows.data.specimens is None else rows.data.specimens[row]
        traces.append(Trace(name, x[is_whole], y[is_whole]))
    return traces, across.title, up.title


def _given_section(test: Inputs) -> float | None:
    """In mm², from a tensile specimen's stored sizes."""
    sizes = {name: float(size) for name, size in test.values.items() if name in SIZES}
    section = stated_section(sizes, from_dimensions=True)
    return section[0] if section else None


def _with_stress(curve: Curve, test: Inputs) -> Curve:
    """Force over the cross-section comes before a recorded stress, as it does for the tensile strength."""
    area, force = _given_section(test), curve.channel("force")
    if not (area and force and units.convertible(force.unit, "N")):
        return curve
    stress = Channel("stress", "MPa", _in_unit(force, "N") / area, "stress")
    return replace(curve, channels=(stress, *curve.channels))


def _in_unit(channel: Channel, unit: str | None) -> Floats:
    """Exact conversion of every point would be slow, and a figure cannot show the difference."""
    offset = float(units.convert([0.0], channel.unit, unit)[0])
    return channel.values * units.scale(channel.unit, unit) + offset


def mean_curve(levels: Levels, traces: Sequence[Trace], options: PlotOptions) -> MeanCurve:
    """Over the range of x that all the curves cover before they break, so that n is the same throughout."""
    nothing = np.empty(0)
    none = MeanCurve(levels, len(traces), nothing, nothing, nothing, nothing)
    parts = [part for trace in traces if (part := _until_break(trace))]
    if len(parts) < max(len(traces), 2):
        return none
    start, end = max(x[0] for x, _ in parts), min(x[-1] for x, _ in parts)
    if start >= end:
        return none
    grid = np.linspace(start, end, _STEPS + 1)
    values = np.array([np.interp(grid, x, y) for x, y in parts])
    mean = values.mean(axis=0)
    half = margins(values.std(axis=0, ddof=1), np.full_like(grid, len(parts)), options)
    return MeanCurve(levels, len(traces), grid, mean, mean - half, mean + half)


def _until_break(trace: Trace) -> tuple[Floats, Floats] | None:
    """The curve by rising x, up to where it last has half its peak. None if it runs back, as a cycle does."""
    if len(trace.y) < 2:
        return None
    size = np.abs(trace.y)
    end = np.flatnonzero(size >= size.max() / 2)[-1] + 1
    x, y = trace.x[:end], trace.y[:end]
    direction = -1 if x[-1] < x[0] else 1
    furthest = np.maximum.accumulate(direction * x)
    if (furthest - direction * x).max() > _MOST_FALLBACK * np.ptp(x):
        return None
    is_new = np.r_[True, np.diff(furthest) > 0]
    return x[is_new][::direction], y[is_new][::direction]
