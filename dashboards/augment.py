"""The page that adds runs to a study or a file."""

from typing import Any

import streamlit as st

from labdb.analyses.augment.adding import Augmentation, further_runs
from labdb.analyses.augment.roles import Remembered, Roles, find_roles
from labdb.analyses.augment.stored import read_study
from labdb.analyses.common.next_runs import add_runs, analysing
from labdb.analyses.plan.planning import draw_seed
from labdb.core.errors import InputError
from labdb.core.remedies import in_python, on_the_command_line, short_name
from labdb.core.table import Source
from labdb.core.wording import counted
from labdb.stats.additions.options import ADDITIONS, AugmentOptions
from labdb.stats.plans.options import PLAN_MODELS, SEEDS
from labdb.workflows.augmenting import store_runs

from .parts import address, display, navigation
from .parts.analysis import controls
from .parts.analysis.cache import remembered
from .parts.analysis.data import Data, pick_data, pick_source
from .parts.analysis.remedies import show_warnings, ways_out
from .parts.connection import database
from .parts.messages import escape, keep_news, progress_bar, refusals, show_origin
from .parts.rights import may
from .parts.run_map import show_run_map
from .parts.saving import reproduce_button

_OWN_OPTIONS = {name for purpose in ADDITIONS.values() for name in purpose.options}
_AXIAL = {"face": "At the ends of the ranges (α = 1)", "rotatable": "Beyond them (rotatable)"}
_ALL_RUNS = "all_runs"
_OF_COLUMNS = ("responses", "categorical", "blocks", "random")


def show() -> None:
    st.title("Add runs", anchor=False)
    with ways_out():
        if not (data := pick_data(pick_source())):
            return
        show_origin(data.table.source)
        study = data.compute(read_study) if data.table.source.study else None
        with ways_out(data.table):
            options = AugmentOptions.of(_pick_settings(data, study))
            _show_runs(data, _proposed(data, study, options))


def _pick_settings(data: Data, study: Remembered | None) -> dict[str, Any]:
    with st.sidebar:
        add = address.one_of(
            "Kind of runs",
            "add",
            list(ADDITIONS),
            format=lambda name: ADDITIONS[name].title,
            clears=[*_OWN_OPTIONS],
        )
        st.caption(f"{ADDITIONS[add].use}.")
        opening = _roles(data, study, {"add": add})
        chosen = address.several(
            "Factors to go on with",
            "factor",
            data.columns.factors,
            opening.factors if opening else (),
            format=data.header,
            clears=["fold", "hold"],
            placeholder="All that were varied",
        )
        main, held = st.container(), st.container()
    settings: dict[str, Any] = {"add": add, "factors": data.all_called(chosen)}
    with controls.group("Columns", *map(short_name, _OF_COLUMNS)):
        settings |= _pick_columns(data)
    settings["where"] = controls.pick_where(data)
    with st.sidebar:
        settings["seed"] = address.number(
            "Seed", "seed", draw_seed(), SEEDS.low, SEEDS.high, help="The same seed gives the same runs."
        )
    with held:
        settings["hold"] = _pick_held(data, _roles(data, study, settings))
    with main:  # Last, since a refusal drops the controls that are not yet drawn from the address.
        return settings | _pick_own(data, add, chosen)


def _roles(data: Data, study: Remembered | None, settings: dict[str, Any]) -> Roles | None:
    """None where the columns cannot be made out. The refusal is shown once all controls are drawn."""
    try:
        return data.compute(find_roles, AugmentOptions.of(settings), study)
    except InputError:
        return None


def _pick_columns(data: Data) -> dict[str, list[str]]:
    offered = {
        "responses": ("Results", data.columns.numbers, "Detected"),
        "categorical": ("Treat as categories", data.columns.factors, "None"),
        "blocks": ("Blocks so far", data.columns.factors, "As planned"),
        "random": (
            "Whole plots so far",
            [*data.columns.factors, *(address.read("random") or ())],
            "As planned",
        ),
    }
    headers = data.table.headers()
    return {
        option: address.several(
            label,
            short_name(option),
            list(dict.fromkeys(names)),
            format=lambda name: headers.get(name, name),
            placeholder=blank,
        )
        for option, (label, names, blank) in offered.items()
    }


def _pick_held(data: Data, roles: Roles | None) -> dict[str, str]:
    """A box for each other factor. A link gives its values as `hold=NAME=VALUE`."""
    linked = {}
    for name, _, value in (pair.partition("=") for pair in address.read("hold") or ()):
        linked[data.table.require(name).name] = value
    others = list(dict.fromkeys([*(roles.others if roles else ()), *linked]))
    if not others:
        return {}
    with st.expander("Hold the other factors at", expanded=True):
        typed = {
            data.called(name): address.text(
                escape(data.header(name)), f"hold.{name}", linked.get(name, ""), placeholder="The usual value"
            ).strip()
            for name in others
        }
    return {name: text for name, text in typed.items() if text}


def _pick_own(data: Data, add: str, factors: list[str]) -> dict[str, Any]:
    own: dict[str, Any] = {}
    if add == "fold-over":
        fold = address.optional("Fold on", "fold", factors, format=data.header, placeholder="Every factor")
        own["fold"] = fold and data.called(fold)
    elif add == "optimal":
        own["model"] = address.optional(
            "Model", "model", PLAN_MODELS, format=str.capitalize, placeholder="Quadratic, as far as it goes"
        )
    elif add == "axial":
        distances = list(dict.fromkeys([*_AXIAL, *(address.read("axial") or ())]))
        own["axial"] = address.one_of(
            "Axial points", "axial", distances, format=lambda each: _AXIAL.get(each, each)
        )
    counts = [name for name in ("runs", "centre_points") if name in ADDITIONS[add].options]
    return own | controls.pick(None, AugmentOptions, *counts)


def _proposed(data: Data, study: Remembered | None, options: AugmentOptions) -> Augmentation:
    """Made outside the cache, from which a progress bar could not be moved."""
    kept: list[Augmentation] = remembered(list, f"augment {data.table.fingerprint} {study} {options}")
    if not kept:
        with progress_bar("Choosing runs") as progress:
            kept.append(further_runs(data.table, study, options, progress))
    return kept[0]


def _show_runs(data: Data, added: Augmentation) -> None:
    source, options = data.table.source, added.draft.options
    display.show_verdict(added.summary)
    show_warnings(added.checks, data.table)
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        if source.study:
            _offer_storing(added, source.study)
        else:
            display.download_frame(added.joined, _ALL_RUNS)
            st.caption(
                "The earlier rows with their block, and then the new runs. Fill in those, and analyse the file."
            )
        chosen = {name: value for name, value in options.chosen().items() if name not in ("add", "factors")}
        again = add_runs(source, options.add, options.factors, **chosen, **data.dialect.given)
        opening = "lab = labdb.connect()" if source.study else f"data = {source.title!r}"
        reproduce_button(f"import labdb\n\n{opening}\nadded = {in_python(again)}", on_the_command_line(again))
    sheet, figure = st.columns([3, 2], gap="large")
    with sheet:
        st.subheader("New runs", anchor=False)
        # A study gives the codes only as it stores the runs.
        provisional = ["specimen", added.sheets.structure["blocks"]] if source.study else []
        display.show_frame(added.runs.drop(columns=provisional))
        display.show_checks([check for check in added.checks if check.status != "warn"])
    with figure:
        headers = {each.called: each.field.header for each in added.draft.earlier.varied}
        axes = {name: headers[name] for name in added.factors}
        show_run_map("Where the new runs lie", added.draft.block.settings, axes)
    if added.analysis:
        st.caption("Once the results are in, this analyses all the runs:")
        analysed = source if source.study else Source(f"{_ALL_RUNS}.csv")
        st.code(analysing(analysed, added.analysis), language=None, wrap_lines=True)


def _offer_storing(added: Augmentation, study: str) -> None:
    if not may("researcher", study):
        st.caption("A researcher can plan these tests, while the study is open to changes.")
    elif st.button(f"Plan {counted(len(added.runs), 'more test')}", type="primary", icon=":material/check:"):
        with refusals():
            codes = store_runs(database(), added).runs["specimen"]
            keep_news(
                f"{counted(len(codes), 'test')} planned as a new block: {codes.iloc[0]} to {codes.iloc[-1]}."
            )
            navigation.go("plan", view="progress", study=study)
