"""Tensile curves with their construction, hardening stages, and the efficiency of welds."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from labdb.analyses.common.recipe import Recipe
from labdb.analyses.curve import figures
from labdb.analyses.curve.result import missing_values, properties_table
from labdb.analyses.curve.summary import FROM, TO, CurveSummary
from labdb.analyses.evaluators.tensile import summary_of
from labdb.analyses.hardening.analysis import series_of
from labdb.analyses.joint_efficiency.analysis import NO_BASE_METAL
from labdb.analyses.joint_efficiency.options import EfficiencyOptions
from labdb.core.errors import InputError
from labdb.core.table import Source
from labdb.core.wording import significant
from labdb.workflows.evaluation.results import Evaluation

from ..parts import address, display
from ..parts.analysis import controls, layout, remedies
from ..parts.analysis.data import Data
from ..parts.analysis.page import show_answer
from ..parts.messages import escape, refusals, show_text_table
from ..parts.rights import may
from . import parts
from .settings import save_settings

_ENDS = {FROM: "from", TO: "to"}
_COMPARED = (
    "tensile_strength_mpa",
    "proof_strength_mpa",
    "yield_strength_mpa",
    "elongation_percent",
    "uniform_elongation_percent",
    "max_load_n",
)
_MOST_AT_FIRST = 6


def show() -> None:
    heading = layout.Heading("Tensile tests and welds")
    if not (data := parts.pick_data("tensile", sample="simulated_dual_phase")):
        return
    heading.show_origin(source := data.table.source)
    tests = parts.tests_in(source, "tensile")
    efficiency = {"Joint efficiency": partial(_show_efficiency, heading, data)}
    if tests:
        curve, hardening = partial(_show_curve, tests, source), partial(_show_hardening, heading, data, tests)
        layout.show_tabs({"Curve": curve, "Hardening": hardening, **efficiency}, keep=["test", "compare"])
    else:
        layout.show_tabs({**efficiency, "Curve": partial(parts.ask_for_curves, source.study)})


def _show_curve(tests: list[Evaluation], source: Source) -> None:
    with st.sidebar:
        test = parts.pick_test(tests, clears=[FROM, TO])
        parts.link_to_specimen(test)
    record = parts.record_of(test)
    automatic = summary_of(replace(record, settings={}))
    if automatic.evaluation.record is None:
        st.info(escape(f"This curve gives no stress and strain. {automatic.reasons['modulus_gpa']}"))
        parts.show_evaluation(test)
        return
    plots = st.container()
    moved = _pick_range(test, automatic)
    with refusals():
        found = summary_of(replace(record, settings=moved)) if moved else summary_of(record)
        with plots:
            layout.show_figures(
                {
                    "Elastic line and proof strength": figures.construction(found.evaluation, source),
                    "Whole curve": figures.curve_with_marks(found.evaluation, source),
                }
            )
            if any(check.name == "extensometer" for check in found.checks):
                st.caption("The test went on beyond the whole curve's end, without a usable strain.")
        if moved:
            _show_preview(test, found, moved)
        else:
            _show_stored(test)
        if found.evaluation.true_curve:
            st.subheader("True stress and strain", anchor=False)
            display.show_figure(figures.true_curve(found.evaluation, source))


def _pick_range(test: Evaluation, automatic: CurveSummary) -> dict[str, float] | None:
    """The range on the sliders, if it is not the stored one."""
    peak = float(automatic.tensile_strength_mpa or 0)
    top = min(peak, 1.2 * (automatic.proof_strength_mpa or peak))
    stored = [_rounded(test.settings.get(name, share * top)) for name, share in ((FROM, 0.1), (TO, 0.4))]
    options: dict[str, Any] = {"as_slider": True, "step": 1.0 if top > 100 else 0.01, "format": "%g"}
    chosen = []
    for column, (name, word), value in zip(st.columns(2), _ENDS.items(), stored, strict=True):
        with column:
            label = f"Elastic range {word} [MPa]"
            chosen.append(address.number(label, name, value, 0.0, max(_rounded(top), *stored), **options))
    if chosen == stored:
        # Left in the address, the stored range would pass for a moved one once another is saved.
        for name in _ENDS:
            address.keep(name, None)
        return None
    return dict(zip((FROM, TO), chosen, strict=True))


def _rounded(stress: float) -> float:
    return float(significant(stress))


def _show_preview(test: Evaluation, found: CurveSummary, moved: dict[str, float]) -> None:
    with st.form("elastic range", border=False):
        st.warning("The elastic range has been moved. SQL and the analyses use it only once it is saved.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            reason = st.text_input("Reason", placeholder="Kept in the history")
            if may("technician", test.study) and st.form_submit_button(
                "Save this range", type="primary", disabled=found.elastic_line is None
            ):
                save_settings(test, moved, reason)
            st.form_submit_button("Discard", on_click=_forget_range)
    stored = [significant(test.values[name].derived) for name in properties_table(found).index]
    show_text_table(properties_table(found).rename(columns={"labdb": "with this range"}).assign(saved=stored))
    for line in missing_values(found):
        st.caption(escape(line))
    display.show_checks([check for check in found.checks if check.status != "not_testable"])


def _forget_range() -> None:
    for name in _ENDS:
        address.change(name, None)


def _show_stored(test: Evaluation) -> None:
    if (
        test.chosen
        and may("technician", test.study)
        and st.button("Let labdb find the range again", on_click=_forget_range)
    ):
        save_settings(test, {FROM: None, TO: None})
    parts.show_evaluation(test)


def _show_hardening(heading: layout.Heading, data: Data, tests: list[Evaluation]) -> None:
    series = series_of(data.table.frame)
    valid = {test.code: series.get(test.test_id) for test in tests if test.status == "valid"}
    firsts = {group or code: code for code, group in reversed(valid.items())}
    with st.sidebar:
        chosen = address.several(
            "Specimens",
            "compare",
            list(valid),
            [code for code in valid if code in firsts.values()][:_MOST_AT_FIRST],
            format=lambda code: f"{code} ({valid[code]})" if valid[code] else code,
        )
    if not chosen:
        st.info("Choose the specimens to compare, such as a base metal and its weld.")
        return
    caption = "Points are slopes of the true curve up to necking. Diamonds mark where its stages change."
    _show_result(heading, data, Recipe.of("hardening", {"specimens": chosen}), caption)


def _show_result(heading: layout.Heading, data: Data, recipe: Recipe, caption: str) -> None:
    result = show_answer(heading, data, recipe)
    for figure in recipe.entry.analysis.figures(result).values():
        display.show_figure(figure)
        st.caption(caption)
    for section in result.tables():
        display.show_result_table(section.body, section.title)
    display.show_checks([check for check in result.checks if check.status != "warn"])


def _show_efficiency(heading: layout.Heading, data: Data) -> None:
    table = data.table
    offered = [name for name in _COMPARED if name in table.fields and table.frame[name].notna().any()]
    if not offered:
        st.info("This study has no strengths yet. Upload them, or enter the cross-sections of its specimens.")
        return
    with st.sidebar:
        given: dict[str, Any] = {
            "response": address.one_of("Compare", "response", offered, format=data.header)
        }
        given |= controls.pick(data, EfficiencyOptions, "joint", "base")
        given["factors"] = parts.pick_groups(data, ["series"])
        given |= controls.pick(data, EfficiencyOptions, "confidence")
    recipe = Recipe.of("joint_efficiency", given | controls.pick_rows(data))
    caption = "Each joint is compared with the base metal of its own material. The intervals are Fieller's."
    try:
        _show_result(heading, data, recipe, caption)
    except InputError as refusal:
        if refusal.code != NO_BASE_METAL:
            raise
        st.info(escape(refusal.summary))  # A study need have no welds, so this is no fault.
        remedies.offer(refusal.remedies, table, "base metal")
