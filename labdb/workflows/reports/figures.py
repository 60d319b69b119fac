"""The figures that suit each kind of test."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.analyses.common.ranking import ranked
from labdb.analyses.evaluators.hardness import traverse_of
from labdb.analyses.evaluators.tensile import summary_of
from labdb.analyses.hardness.figures import overlaid_profiles
from labdb.analyses.plot.analysis import ANALYSIS as PLOT
from labdb.analyses.plot.figures import plot_figure
from labdb.analyses.plot.options import PlotOptions
from labdb.core.curve import Channel, Curve
from labdb.core.errors import LabdbError
from labdb.core.fields import Field
from labdb.core.print_layout import PrintLayout
from labdb.core.table import Table
from labdb.core.wording import listed
from labdb.db import curves, sources
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.reporting import study_figures
from labdb.reporting.documents.content import Block, Drawing, Paragraph
from labdb.reporting.figure_files import figure_svg
from labdb.reporting.histogram import histogram
from labdb.reporting.specs import self_contained
from labdb.reporting.study_figures import MOST_GROUPS
from labdb.reporting.theme import Figure
from labdb.reporting.traces import thinned_positions
from labdb.workflows.evaluation.lookup import records_of
from labdb.workflows.reports.grouping import Tests, group_names, group_numbers

_MOST_CURVES = 24
_MOST_POINTS_EACH = 2400
_MOST_LEVELS = 30
_FEWEST_POINTS = 3
_MOST_IN_A_PART = {"x": 12, "colour": 6, "panel": 3}
_HEIGHT_MM = 80
_MOST_SUMMARY_FIGURES = 4
_LOADS = (
    *("stress_amplitude_mpa", "max_stress_mpa", "stress_range_mpa", "stress_mpa"),
    *("load_amplitude_n", "max_load_n", "load_range_n", "load_n"),
)


def _drawing(caption: str, figure: Figure, layout: PrintLayout | None = None) -> Drawing:
    return Drawing(caption, figure_svg(self_contained(figure), layout))


def of_results(tests: Tests) -> list[Block]:
    loads = ranked(tests.table, [name for name in (*tests.keys, *_LOADS) if name in _LOADS])
    if loads and "cycles" in tests.frame and len(lives := tests.frame.dropna(subset=[loads[0], "cycles"])):
        return [_lives(tests, replace(tests.table, frame=lives), tests.field(loads[0]))]
    y = next((tests.field(name) for name in tests.results if tests.field(name).is_numeric), None)
    if y is None:
        return []
    is_of_readings = y.name in tests.of_readings
    table, keys = tests.rows_of(y.name)
    if table.frame[y.name].count() < _FEWEST_POINTS:
        return []
    if parts := _parts(table, keys):
        return [_groups(table, y, parts)]
    x = next((tests.field(name) for name in keys if tests.field(name).type == "number"), None)
    x = x or tests.field(keys[0] if keys else "specimen")
    if not x.is_numeric and table.frame[x.name].nunique() > _MOST_LEVELS:
        figure = histogram(table, y, "readings" if is_of_readings else "tests")
        return [_drawing(f"Spread of {y.label}" + (", over all groups" if keys else ""), figure)]
    table, group, remark = _coloured(table, [name for name in keys if name != x.name])
    figure = study_figures.results_figure(table, y, x, group)
    return [_drawing(f"Single values of {y.label}, by {x.label}{remark}", figure)]


def _parts(table: Table, keys: Sequence[str]) -> dict[str, Field]:
    """The keys as a plot's x, colour and panel, a number across. Empty unless they tell repeats apart so."""
    counts = {name: group_numbers(table, [name]).nunique() for name in keys}
    ordered: list[str] = []
    for name in sorted(keys, key=lambda name: (not table.fields[name].is_numeric, -counts[name])):
        # One that only repeats those before it would push the points off their ticks.
        if not ordered or group_numbers(table, [*ordered, name]).max() > group_numbers(table, ordered).max():
            ordered.append(name)
    are_few = all(counts[name] <= most for name, most in zip(ordered, _MOST_IN_A_PART.values(), strict=False))
    if len(ordered) > len(_MOST_IN_A_PART) or not are_few or group_numbers(table, keys).is_unique:
        return {}
    return {part: table.fields[name] for part, name in zip(_MOST_IN_A_PART, ordered, strict=False)}


def _groups(table: Table, y: Field, parts: Mapping[str, Field]) -> Drawing:
    """The plot is given the report's own groups as text, so that it has nothing to ask about them."""
    columns, fields = {y.name: table.frame[y.name]}, {y.name: y}
    for part, key in parts.items():
        names = group_names(table, [key.name])
        order = names[group_numbers(table, [key.name]).sort_values().index].unique()
        columns[part] = names.astype(pd.CategoricalDtype(order, ordered=True))
        fields[part] = Field(part, key.header, "text")
    options = PlotOptions.of({"y": y.name, **{part: part for part in parts}})
    plot = PLOT.analyse(Table(pd.DataFrame(columns), fields, table.source), options)
    caption = f"Single values and means of {y.label}, by {listed(key.label for key in parts.values())}"
    return _drawing(caption, plot_figure(plot), PrintLayout(height_mm=_HEIGHT_MM))


def _lives(tests: Tests, table: Table, load: Field) -> Drawing:
    table, group, remark = _coloured(table, [name for name in tests.keys if name != load.name])
    left = len(tests.frame) - len(table.frame)
    caption = f"Life against {load.label}"
    if left:
        caption += f", without the {left} that lack either"
    return _drawing(caption + remark, study_figures.lives_figure(table, tests.field("cycles"), load, group))


def _coloured(table: Table, keys: Sequence[str]) -> tuple[Table, Field | None, str]:
    """With a column for as many of the keys as there are colours for, and a caption's remark on the others."""
    chosen: list[str] = []
    for name in keys:
        if group_numbers(table, [*chosen, name]).nunique() <= MOST_GROUPS:
            chosen.append(name)
    others = listed(table.fields[name].label for name in keys if name not in chosen)
    remark = f" (not told apart by {others})" if others else ""
    if len(chosen) < 2:
        return table, table.fields[chosen[0]] if chosen else None, remark
    group = Field("(group)", ", ".join(table.fields[name].header for name in chosen), "text")
    frame = table.frame.assign(**{group.name: group_names(table, chosen)})
    return replace(table, frame=frame, fields={**table.fields, group.name: group}), group, remark


def of_records(database: Database, study: StudyRecord, tests: Tests) -> list[Block]:
    """Curves, frequency responses or hardness traverses, overlaid."""
    if tests.kind.name == "hardness":
        return _traverses(database, study, tests)
    with database.snapshot() as connection:
        has_curve = tests.per_test.frame["test_id"].isin(sources.tests_with_curves(connection, study))
    if not has_curve.any():
        return []
    if tests.kind.name == "modal":
        return _responses(database, study, tests, has_curve)
    table, group, remark = _coloured(_from_each_group(tests, has_curve, _MOST_CURVES), tests.test_keys)
    names = group_names(table, [group.name if group else "specimen"])
    ids = table.frame["test_id"].tolist()
    found = list(_stress_strain(database, study, ids)) if tests.kind.name == "tensile" else []
    caption = "Curves of engineering stress and strain"
    if len(found) < len(ids):
        with database.snapshot() as connection:
            found = [_thinned(curve) for id in ids if (curve := curves.read_curve(connection, id))]
        caption = "Curves as recorded"
    named = [replace(curve, name=name) for curve, name in zip(found, names, strict=True)]
    try:
        figure = study_figures.curves_by_group(named, group.header if group else None, study.source)
    except LabdbError:
        return [
            Paragraph("The curves are not drawn, as they do not share two channels in like units.", "note")
        ]
    return [_drawing(caption + _share(len(ids), int(has_curve.sum())) + remark, figure)]


def _from_each_group(tests: Tests, wanted: "pd.Series[bool]", most: int) -> Table:
    """The first of each group, then the second, and so on."""
    groups = group_numbers(tests.per_test, tests.test_keys)[wanted]
    rows = groups.groupby(groups).cumcount().sort_values(kind="stable").index[:most]
    return replace(
        tests.per_test, frame=tests.per_test.frame.loc[groups[rows].sort_values(kind="stable").index]
    )


def _share(shown: int, total: int) -> str:
    return f": {shown} of {total}, taken from each group in turn" if shown < total else ""


def _stress_strain(database: Database, study: StudyRecord, ids: Sequence[int]) -> Iterator[Curve]:
    """Stops at a test that has none, or whose strain is measured in another way than the first's."""
    titles = set()
    for id in ids:
        try:
            found = summary_of(records_of(database, study.name, "tensile", [id])[id]).evaluation
        except LabdbError:
            return
        if (record := found.record) is None:
            return
        titles.add(title := "strain from the crosshead" if record.source == "crosshead" else "strain")
        if len(titles) > 1:
            return
        strain = 100 * (record.strain - (found.line.origin if found.line else record.strain[0]))
        channels = Channel(title, "%", strain, "strain"), Channel("stress", "MPa", record.stress, "stress")
        yield _thinned(Curve("", channels))


def _thinned(curve: Curve) -> Curve:
    """With the extremes of every channel, so that many long records need not be held at once."""
    filled = (np.asarray(pd.Series(each.values).ffill().bfill(), np.float64) for each in curve.channels)
    kept = np.unique(np.concatenate([thinned_positions(each, each, _MOST_POINTS_EACH) for each in filled]))
    return replace(curve, channels=tuple(replace(each, values=each.values[kept]) for each in curve.channels))


def _named_tests(tests: Tests, wanted: "pd.Series[bool]") -> dict[int, str]:
    """As many as there are colours, by their numbers."""
    table = _from_each_group(tests, wanted, MOST_GROUPS)
    keys = ["specimen", *(["repeat"] if table.frame["repeat"].max() > 1 else [])]
    for name in tests.test_keys[:1]:
        pairs = zip(group_names(table, [name]), table.frame["specimen"], strict=True)
        if any(level not in code for level, code in pairs):  # Many codes name their group.
            keys.append(name)
    return dict(zip(table.frame["test_id"].tolist(), group_names(table, keys), strict=True))


def _responses(
    database: Database, study: StudyRecord, tests: Tests, has_curve: "pd.Series[bool]"
) -> list[Block]:
    # These are slow to load.
    from labdb.analyses.vibration.figures import response_figure
    from labdb.methods.vibration.channels import response_of
    from labdb.methods.vibration.modes import FROM, TO, find_modes

    names = _named_tests(tests, has_curve)
    responses, modes = {}, {}
    for id, record in records_of(database, study.name, "modal", names).items():
        with suppress(LabdbError):  # The test's evaluation says why.
            response = response_of([record.curve] if record.curve else [])
            found = find_modes(response, record.settings.get(FROM), record.settings.get(TO))[0]
            if found and all(mode.displacement_um_n for mode in found):
                responses[names[id]], modes[names[id]] = response, found
    if not responses:
        return [Paragraph("No frequency response is drawn, as none has resonances in known units.", "note")]
    count = f": {len(responses)} of {has_curve.sum()}" if len(responses) < has_curve.sum() else ""
    figure = response_figure(responses, modes, "displacement", {}, study.source)
    return [_drawing(f"Frequency responses, with their resonances{count}", figure)]


def _traverses(database: Database, study: StudyRecord, tests: Tests) -> list[Block]:
    if "position_mm" not in tests.of_readings:
        return []
    spread = tests.frame.groupby("test_id")["position_mm"].nunique() > 1
    names = _named_tests(tests, tests.per_test.frame["test_id"].map(spread))
    records = records_of(database, study.name, "hardness", names)
    found = [traverse for id, name in names.items() if (traverse := traverse_of(records[id], name))]
    caption = "Hardness traverses" + _share(len(found), int(spread.sum()))
    return [_drawing(caption, overlaid_profiles(found, source=study.source))] if found else []


def of_summaries(table: Table) -> list[Block]:
    means = [
        field for name, field in table.fields.items() if name.startswith("mean_") and field.role == "result"
    ]
    blocks: list[Block] = []
    for mean in means[:_MOST_SUMMARY_FIGURES]:
        given = table.frame.dropna(subset=mean.name)
        sds = given.get(f"sd_{mean.name.removeprefix('mean_')}", np.nan)
        rows = pd.DataFrame({"series": given["series"], "mean": given[mean.name], "sd": sds})
        figure = study_figures.summaries_figure(rows.head(_MOST_LEVELS), mean.header, table.source)
        cut = f": the first {_MOST_LEVELS} of {len(rows)}" if len(rows) > _MOST_LEVELS else ""
        blocks.append(_drawing(f"The {mean.label} of each series{cut}", figure))
    if left := [mean.label for mean in means[_MOST_SUMMARY_FIGURES:]]:
        blocks.append(Paragraph(f"Not drawn: {listed(left)}.", "note"))
    return blocks
