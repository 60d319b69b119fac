"""The Press fits page."""

from contextlib import suppress
from functools import partial

from labdb.analyses.evaluators.evaluator import Recorded
from labdb.analyses.evaluators.press_fit import pressing
from labdb.analyses.press_fit.figures import figures, pressing_figure, stroke_traces
from labdb.analyses.press_fit.options import PressFitOptions
from labdb.analyses.press_fit.result import PressFitResult
from labdb.core.errors import LabdbError
from labdb.core.table import Source, Table
from labdb.reporting.traces import Trace
from labdb.workflows.evaluation.results import Evaluation

from ..parts import display
from ..parts.analysis import controls, layout
from ..parts.analysis.page import show_checks
from . import parts

_KIND = "press_fit"


def show() -> None:
    heading = layout.Heading("Press fits")
    if not (data := parts.pick_data(_KIND, sample="simulated_press_curves")):
        return
    fits = parts.of_kind(data, _KIND)
    heading.show_origin((table := fits.table).source)
    tests = parts.tests_in(table.source, _KIND)
    result = parts.answer(
        heading, fits, _KIND, lambda: controls.pick(fits, PressFitOptions, "lowest", "highest")
    )
    show_one = partial(parts.show_one, tests, table.source, partial(_draw, table, result))
    if result is None:
        if tests:
            show_one()
        return
    views = {
        "Window": partial(_show_window, result),
        "Curves": partial(_show_overlay, result, table, tests),
        "One curve": show_one,
        "Checks": partial(show_checks, result),
    }
    layout.show_tabs(views, keep=["test"])


def _show_window(result: PressFitResult) -> None:
    for figure in figures(result, display.specimen_links(result.data.source)).values():
        display.show_figure(figure)
    display.show_result_table(result.test_table(), "Tests")


def _show_overlay(result: PressFitResult, table: Table, tests: list[Evaluation]) -> None:
    rows = table.frame.loc[result.tests.index].set_index("test_id")
    if not (tests := [test for test in tests if test.test_id in rows.index]):
        parts.ask_for_curves(table.source.study)
        return
    series = rows.reindex(columns=["series"])["series"].astype("str").fillna("no series")
    parts.show_overlays(
        tests, result.data.source, _traces, "travel [mm]", dict(series), list(series.unique())
    )


def _traces(record: Recorded) -> list[Trace]:
    return stroke_traces(pressing(record))


def _draw(
    table: Table, result: PressFitResult | None, test: Evaluation, record: Recorded, source: Source
) -> None:
    """A test that was not judged, being excluded or filtered out, has its own window drawn."""
    row = table.frame.index[table.frame["test_id"] == test.test_id]
    windows = result.tests if result and row[0] in result.tests.index else table.frame
    ends = ["lowest_accepted_force_n", "highest_accepted_force_n"]
    lowest, highest = windows.reindex(row, columns=ends).iloc[0]
    with suppress(LabdbError):  # The evaluation's checks give the reason.
        if stroke_traces(found := pressing(record)):
            display.show_figure(pressing_figure(found, lowest, highest, source))
