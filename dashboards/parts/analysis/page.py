"""The page of an analysis. It is plain unless it is given a sidebar or tabs of its own."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import streamlit as st

from labdb.analyses import ANALYSES
from labdb.analyses.common.recipe import Recipe
from labdb.core.checks import NEXT_STEP, Check
from labdb.core.errors import InputError
from labdb.core.options import slots
from labdb.core.resources import sample_studies
from labdb.core.result import Answer
from labdb.core.table import Table
from labdb.db.database import Database
from labdb.workflows.studies import study_records

from .. import display, pickers
from ..messages import escape
from ..table_downloads import name_results
from . import controls, layout
from .data import Data, pick_data, pick_source
from .remedies import offer, show_warnings, warnings_among, ways_out

Settings = dict[str, Any]


def show_analysis(
    name: str,
    *,
    data: Callable[[], Data | None] | None = None,
    settings: Callable[[Data], Settings | None] | None = None,
    views: Mapping[str, Callable[[Any], None]] | None = None,
    details: Callable[[Data, Settings, Any], None] | None = None,
) -> None:
    """Take the data and the options, and show the verdict, its warnings and then the details.

    Args:
        data: Draws the choice of the data. None from it, or from `settings`, means that it has said what is lacking.
        settings: Draws the sidebar, and gives the analysis's keyword arguments.
        views: The tabs by title, each of which is given the result.
        details: Lays out what follows the warnings, in place of `views`. It is given the settings and the result.
    """
    heading = layout.Heading(ANALYSES[name].title)
    with ways_out():
        if not (chosen := data() if data else pick_data(pick_source(), partial(_sample_for, name))):
            return
        heading.show_origin(chosen.table.source)
        if (given := (settings or partial(plain_settings, name))(chosen)) is None:
            return
        with ways_out(chosen.table):
            result = show_answer(heading, chosen, Recipe.of(name, given))
            if details:
                details(chosen, given, result)
                return
            tabs = views or {"Results": partial(_show_results, name), "Checks": show_checks}
            layout.show_tabs({tab: partial(view, result) for tab, view in tabs.items()})


def show_answer(heading: layout.Heading, data: Data, recipe: Recipe, depends_on: object = None) -> Any:
    """Run the analysis, and show its verdict and warnings. The figures that follow name its filter.

    `depends_on` must change with whatever it reads besides the data, such as a saved fit or a file.
    """

    def run_recipe(table: Any, *_key: object) -> Answer:
        return recipe.run(table)

    result = data.compute(run_recipe, recipe.entry.name, recipe.options.to_dict(), depends_on)
    heading.offer_saving(data, recipe)
    display.show_verdict(result.verdict)
    show_warnings(result.checks, data.table, result.verdict)
    _offer_next_steps(result.checks, data.table)
    display.name_filter(result.filter)
    name_results(result)
    return result


def _offer_next_steps(checks: Sequence[Check], table: Table) -> None:
    """Those that no warning has offered already."""
    offered = [remedy for check in warnings_among(checks) for remedy in check.remedies]
    ways = (remedy for check in checks if check.name == NEXT_STEP for remedy in check.remedies)
    offer([remedy for remedy in ways if remedy not in offered], table, NEXT_STEP)


def plain_settings(name: str, data: Data, but: Iterable[str] = ()) -> Settings | None:
    """Draw the plain control of every option but these."""
    options = ANALYSES[name].options
    names = [each for each in slots(options) if each not in ("where", "nominal", *but)]
    opening = _samples_for(name).get(data.table.source.study or "")
    with st.sidebar:
        given = controls.pick(data, options, *names, opening=opening)
    lacking = [slot for slot in slots(options).values() if slot.is_required and not given[slot.name]]
    if lacking and lacking[0].name not in ("response", "factors"):
        st.info(escape(f"Choose the {lacking[0].option.noun} in the sidebar. {lacking[0].option.help}"))
        return None
    if lacking:
        controls.ask_for_columns(data, [given["response"]] if given.get("response") else [])
        return None
    has_sizes = "nominal" in slots(options)
    given |= controls.pick_rows(data) if has_sizes else {"where": controls.pick_where(data)}
    try:
        options.of(given)
    except InputError as error:
        if error.code != "option lacking":
            raise
        st.info(escape(error.summary))  # Nothing is wrong yet.
        return None
    return given


@cache
def _samples_for(name: str) -> dict[str, Settings]:
    """The sample studies that are made for this analysis, each with the options that it opens with."""
    return {each["name"]: each["opens"][name] for each in sample_studies() if name in each.get("opens", ())}


def _sample_for(name: str, database: Database) -> str | None:
    """The study to open with, until the lab has one of its own."""
    sample = next(iter(_samples_for(name)), None)
    return sample if sample and all(map(pickers.is_sample, study_records(database))) else None


def _show_results(name: str, result: Answer) -> None:
    entry = ANALYSES[name]
    are_wide = getattr(entry.module("figures"), "ARE_WIDE", False)
    layout.show_figures(entry.analysis.figures(result), are_wide=are_wide)
    show_tables(result)


def show_tables(result: Answer) -> None:
    display.show_sections(result.tables())


def show_checks(result: Answer) -> None:
    display.show_checks(result.checks)
