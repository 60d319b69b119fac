"""The Lap shear page."""

from functools import partial
from typing import Any

import streamlit as st

from labdb.analyses.evaluators.evaluator import Recorded
from labdb.analyses.evaluators.lap_shear import lap_curve
from labdb.analyses.lap_shear import figures
from labdb.analyses.lap_shear.analysis import default_grouping
from labdb.analyses.lap_shear.result import LapShearResult
from labdb.core.table import Source, Table
from labdb.reporting.traces import Trace
from labdb.workflows.evaluation.results import Evaluation

from ..parts import address, display, navigation, pickers
from ..parts.analysis import layout
from ..parts.analysis.page import show_checks
from ..parts.messages import escape, refusals
from . import parts

_KIND = "lap_shear"


def show() -> None:
    heading = layout.Heading("Lap shear")
    if not (data := parts.pick_data(_KIND, sample="simulated_lap_curves")):
        return
    joints = parts.of_kind(data, _KIND)
    table = joints.table
    heading.show_origin(table.source)
    tests = parts.tests_in(table.source, _KIND)
    result = parts.answer(
        heading,
        joints,
        _KIND,
        lambda: {
            "factors": parts.pick_groups(joints, joints.compute(default_grouping, joints.design), ["group"])
        },
    )
    if result is None:
        if tests:
            parts.show_one(tests, table.source, _draw)
        return
    views = {
        "Side by side": partial(_show_groups, result),
        "Curves": partial(_show_overlay, result, table, tests),
        "One curve": partial(parts.show_one, tests, table.source, _draw),
        "Failure modes": partial(_show_modes, result),
        "Checks": partial(show_checks, result),
    }
    layout.show_tabs(views, keep=["test", "response", "group"])


def _show_groups(result: LapShearResult) -> None:
    fields = result.data.fields
    name = address.one_of("Response", "response", list(fields), format=lambda n: fields[n].header, width=320)
    links = display.specimen_links(result.data.source)
    display.show_figure(figures.groups_figure(result.tests, fields[name], result.data.source, links))
    st.caption(
        "Mean ± standard deviation. A joint with no bond has no shear strength, so compare kinds of joint by load."
    )
    display.show_result_table(result.group_table(), "Mean ± standard deviation")
    settings: dict[str, Any] = {
        **pickers.address_of(result.data.source),
        "response": name,
        "factor": list(result.factors),
        **address.filter_in_use(),
    }
    with st.container(horizontal=True):
        if result.factors:
            navigation.link("anova", "Do the groups differ?", icon=":material/arrow_forward:", **settings)
        navigation.link("basis", "A- and B-basis values", icon=":material/arrow_forward:", **settings)


def _show_overlay(result: LapShearResult, table: Table, tests: list[Evaluation]) -> None:
    group_of = dict(zip(table.frame.loc[result.tests.index, "test_id"], result.tests["group"], strict=True))
    groups = [group.name for group in result.groups]
    tests = [test for test in tests if test.test_id in group_of]
    if not tests:
        parts.ask_for_curves(table.source.study)
        return
    chosen = address.several("Groups", "group", groups, placeholder="All") or groups
    if tests := [test for test in tests if group_of[test.test_id] in chosen]:
        parts.show_overlays(
            tests, result.data.source, _traces, "displacement without slack [mm]", group_of, groups
        )


def _traces(record: Recorded) -> list[Trace]:
    trace = figures.lap_trace("Force against displacement", lap_curve(record))
    return [trace] if trace else []


def _draw(test: Evaluation, record: Recorded, source: Source) -> None:
    with refusals():
        curve = lap_curve(record)
        if trace := figures.lap_trace(test.name, curve):
            display.show_figure(figures.lap_figure(curve, trace, source))


def _show_modes(result: LapShearResult) -> None:
    if (shares := result.mode_table()).empty:
        st.info(
            "No test has a failure mode. Import a column 'failure mode', with entries such as 70% CF / 30% AF."
        )
        return
    display.show_figure(figures.modes_figure(shares, result.data.source))
    counts = ", ".join(f"{group.name} {group.with_failure_mode} of {group.n}" for group in result.groups)
    st.caption(escape(f"The codes are those of ISO 10365. Tests with a failure mode: {counts}."))
