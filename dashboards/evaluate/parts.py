"""What the pages that evaluate a kind of test share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from labdb.analyses.common.kinds import tests_of_kind
from labdb.analyses.common.ranking import Rank, ranked
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.evaluators.evaluator import Recorded
from labdb.catalogue import KINDS
from labdb.core.errors import LabdbError
from labdb.core.table import Source
from labdb.core.wording import listed
from labdb.db.studies import StudyRecord
from labdb.reporting.points import figure_of
from labdb.reporting.traces import Trace, points_of, trace_lines
from labdb.workflows import studies
from labdb.workflows.evaluation import lookup
from labdb.workflows.evaluation.results import Evaluation
from labdb.workflows.evaluation.settings import evaluate

from ..parts import address, display, navigation, pickers
from ..parts.analysis import controls, layout
from ..parts.analysis.data import Data, with_nominal_sizes, with_others
from ..parts.analysis.page import show_answer
from ..parts.analysis.remedies import ways_out
from ..parts.connection import database
from ..parts.messages import announce, escape, refusals
from ..parts.next_steps import kinds_done
from ..parts.rights import may
from ..parts.table_downloads import name_results
from .settings import offer_settings

Drawer = Callable[[Evaluation, Recorded, Source], None]

_MOST_OVERLAID = 60


def pick_data(*kinds: str, also: Sequence[str] = (), sample: str) -> Data | None:
    """Pick a study with results of these kinds, and read it. None, with what to do, if there is none.

    Studies of the kinds in `also` are on offer, but the page does not open with one unasked.
    """
    everything = studies.overviews(database())
    if not (study := _pick_study(everything, kinds, also, sample)):
        return None
    suited = (each.study for each in everything if {*kinds, *also} & set(kinds_done(each)))
    return with_nominal_sizes(with_others(study, suited))


def of_kind(data: Data, kind: str) -> Data:
    """Without the study's other tests, whose columns would be on offer too."""
    return replace(data, table=tests_of_kind(data.table, kind))


def _pick_study(
    everything: Sequence[studies.Overview], kinds: Sequence[str], also: Sequence[str], sample: str
) -> StudyRecord | None:
    if not everything:
        pickers.show_first_steps()
        return None
    wanted, what = address.read_one("study"), " or ".join(KINDS[kind].title.lower() for kind in kinds)
    offered = {
        each.study.name: each
        for each in pickers.own_studies_first(everything, lambda each: each.study)
        if {*kinds, *also} & set(kinds_done(each)) and (not each.study.archived or each.study.name == wanted)
    }
    if not offered:
        st.info(f"No study has results of {what} tests yet. Upload a table of them, or the machine's files.")
        navigation.link("upload", "Upload", icon=":material/upload_file:")
        return None
    own = [
        name
        for name, each in offered.items()
        if not pickers.is_sample(each.study) and set(kinds) & set(kinds_done(each))
    ]
    with st.sidebar:
        chosen = address.one_of(
            "Study",
            "study",
            list(offered),
            next((name for name in (address.last_study(), *own, sample) if name in offered), None),
            format=lambda name: pickers.study_label(offered[name].study),
            clears=["*"],
        )
        pickers.link_to_study(chosen)
    for each in everything:
        if not wanted and each.study.name == address.last_study() != chosen:
            pickers.say_passed_over(each.study, what)
    return offered[chosen].study


def answer(heading: layout.Heading, data: Data, name: str, settings: Callable[[], dict[str, Any]]) -> Any:
    """Draw the sidebar's `settings`, and show the analysis's verdict and warnings. None if it was refused.

    The page goes on either way, since a single test may still say why it gave nothing.
    """
    with ways_out(data.table):
        with st.sidebar:
            given = settings()
        return show_answer(heading, data, Recipe.of(name, given | controls.pick_rows(data)))
    return None


def pick_groups(data: Data, found: Sequence[str], clears: Sequence[str] = ()) -> list[str]:
    """The factors, which are at first those that the analysis would find."""
    offered = [name for name in ranked(data.table, pickers.varying(data.table), Rank.NOTED) if name != "kind"]
    return address.several("Group by", "factor", offered, found, format=data.header, clears=clears)


def pick_test(tests: Sequence[Evaluation], clears: Sequence[str] = (), setting: str = "test") -> Evaluation:
    """`clears` names the settings in the address that belong to one test."""
    named = {test.name: test for test in tests}
    chosen = address.one_of(
        "Specimen",
        setting,
        list(named),
        next((name for name, test in named.items() if test.status == "valid"), None),
        format=lambda name: name if named[name].status == "valid" else f"{name} ({named[name].status})",
        clears=clears,
        width=320,
    )
    return named[chosen]


def tests_in(source: Source, kind: str) -> list[Evaluation]:
    """The study's tests of this kind that have a curve or readings."""
    tests = [
        test
        for study in source.studies or [str(source.study)]
        for test in lookup.evaluations_of(database(), study, kind)
    ]
    return [replace(test, is_among_studies=True) for test in tests] if source.studies else tests


def record_of(test: Evaluation) -> Recorded:
    return lookup.records_of(database(), test.study, test.kind, [test.test_id])[test.test_id]


def ask_for_curves(study: str | None) -> None:
    st.info("These tests have no curves. Upload the machine's files, each named after its specimen.")
    navigation.link("upload", "Upload", icon=":material/upload_file:", study=study or address.NEW_STUDY)


def show_overlays(
    tests: Sequence[Evaluation],
    source: Source,
    traces_of: Callable[[Recorded], Iterable[Trace]],
    x_title: str,
    groups: Mapping[int, str],
    order: Sequence[str],
) -> None:
    """Draw the tests' curves over one another, in a figure for each name that `traces_of` gives its traces.

    `groups` has the group of each test by its number, and `order` gives the groups their colours.
    """
    if len(tests) > _MOST_OVERLAID:
        st.caption(f"The first {_MOST_OVERLAID} of {len(tests)} curves are drawn. Filter to see the others.")
    names = {test.test_id: test.name for test in tests[:_MOST_OVERLAID]}
    traces: dict[str, list[Trace]] = {}
    records: dict[int, Recorded] = {}
    for study in dict.fromkeys(test.study for test in tests[:_MOST_OVERLAID]):
        records |= lookup.records_of(database(), study, tests[0].kind, names)
    for id, record in records.items():
        with suppress(LabdbError):
            for each in traces_of(record):
                traces.setdefault(each.name, []).append(Trace(names[id], each.x, each.y, groups[id]))
    lines = {title: trace_lines(points_of(traces[title]), x_title, groups=order) for title in sorted(traces)}
    layout.show_figures({title: figure_of([each], source) for title, each in lines.items()})
    drawn = {trace.name for own in traces.values() for trace in own}
    if undrawn := [name for name in names.values() if name not in drawn]:
        st.caption(escape(f"Not drawn, for want of a usable curve: {listed(undrawn)}. “One curve” says why."))


def link_to_specimen(test: Evaluation) -> None:
    navigation.link(
        "specimen", "Open the specimen", icon=":material/label:", study=test.study, specimen=test.specimen
    )


def show_evaluation(test: Evaluation) -> None:
    """The values with their reasons, the method and its settings, and the checks."""
    display.show_result_table(test.value_table(), "Values")
    st.caption(escape(test.how))
    display.show_checks(test.checks)
    if test.out_of_date:
        st.warning("These values are out of date: the method or its inputs have changed since.")
        if may("technician", test.study) and st.button("Derive again", key=f"refresh {test.test_id}"):
            with refusals():
                evaluate(database(), test.study, specimen=test.specimen, refresh=True)
                announce(f"The values of {test.specimen} are derived again.")


def show_one(
    tests: Sequence[Evaluation], source: Source, draw: Drawer | None = None, setting: str = "test"
) -> None:
    """Pick one test, and show its values under the figure of `draw(test, record, source)`."""
    if not tests:
        ask_for_curves(source.study)
        return
    display.name_filter(None)
    name_results()
    test = pick_test(tests, setting=setting)
    if draw:
        draw(test, record_of(test), source)
    show_evaluation(test)
    offer_settings(test)
    link_to_specimen(test)
