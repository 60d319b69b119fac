"""The front page's lists of what is due. With nothing due, it draws nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import streamlit as st

from labdb.core.wording import counted, listed, with_unit
from labdb.db.ageing import DueOut
from labdb.db.saved_charts import SavedChart
from labdb.db.studies import StudyRecord
from labdb.workflows.due import due
from labdb.workflows.history import local_time

from ..parts import navigation, pickers
from ..parts.connection import database
from ..parts.messages import escape, refusals
from ..parts.rights import may

if TYPE_CHECKING:
    from labdb.workflows.watching import ChartState

_MOST_OPEN = 3


class _Item(NamedTuple):
    page: str
    label: str
    settings: dict[str, str]
    details: str
    """Markdown."""
    button: Callable[[], object] | None = None


def show_due(studies: Sequence[StudyRecord]) -> None:
    today = date.today()
    found, titles = (
        due(database(), today),
        {each.name: each.title for each in studies if not pickers.is_sample(each)},
    )
    plans = "plan" if may("technician") else "study"
    lists = {
        "Control charts that signal": list(_charts(found.charts, {each.name: each for each in studies})),
        "Due out of the chamber": [
            _Item(
                "study", titles[each.study], {"study": each.study}, f"{_when(each.due, today)} {_aged(each)}"
            )
            for each in found.chamber
            if each.study in titles
        ],
        "Calibrations due": [
            _Item("equipment", each["equipment"], {"equipment": each["equipment"]}, _when(each["due"], today))
            for each in found.calibrations
        ],
        "Unfinished plans": [
            _Item(
                plans, titles[name], {"study": name, "view": "progress"}, f"{counted(count, 'test')} to run"
            )
            for name, count in found.planned.items()
            if name in titles
        ],
    }
    if filled := {heading: items for heading, items in lists.items() if items}:
        for column, (heading, items) in zip(
            st.columns(len(filled), border=True), filled.items(), strict=True
        ):
            with column:
                st.markdown(f"**{heading}**")
                _show_items(items[:_MOST_OPEN])
                if rest := items[_MOST_OPEN:]:
                    with st.expander(f"{len(rest)} more"):
                        _show_items(rest)


def _show_items(items: Sequence[_Item]) -> None:
    for item in items:
        with st.container(gap=None):
            navigation.link(item.page, f":primary[{escape(item.label)}]", icon=None, **item.settings)
            st.markdown(f":small[{item.details}]")
            if item.button:
                item.button()


def _charts(charts: Sequence[SavedChart], studies: Mapping[str, StudyRecord]) -> Iterator[_Item]:
    """Signals that need someone come first. A sample's chart is shown too, since somebody saved it."""
    states = [
        (chart, _state(chart, chart.id, chart.saved_at, chart.edition))
        for chart in charts
        if chart.study in studies
    ]
    for chart, state in sorted(states, key=lambda each: not (each[1].finding or each[1].obstacle)):
        study, button = studies[chart.study], None
        if state.obstacle:
            details = f":orange-badge[Cannot be checked] {escape(state.obstacle)}"
        elif state.finding:
            badge = "Limits moved" if state.has_other_baseline else "New signal" if state.is_new else "Signal"
            details = f":orange-badge[{badge}] {escape(state.finding)}"
            button = partial(_offer_settling, chart) if may("researcher", study) else None
        elif state.still_signals:
            details = f":gray-badge[Dealt with] {escape(f'by {chart.saved_by} on {local_time(chart.saved_at).date()}')}"
        else:
            continue
        settings = {
            "study": chart.study,
            "analysis": chart.name,
            **({"rerun": "yes"} if state.has_changed else {}),
        }
        yield _Item("saved", chart.name, settings, f"{details} · {escape(study.title)}", button)


@st.cache_resource(max_entries=1000, show_spinner=False)
def _state(_chart: SavedChart, *key: object) -> "ChartState":
    """A chart is run again only when its study has changed."""
    # It loads the statistics, which the front page otherwise does without.
    from labdb.workflows import watching

    return watching.state_of(database(), _chart)


def _offer_settling(chart: SavedChart) -> None:
    about = "Saves the chart as it is now, under your name. Only later signals are then told of."
    if st.button(
        "Mark as dealt with", key=f"settle {chart.id}", help=about, type="tertiary", icon=":material/check:"
    ):
        from labdb.workflows import watching

        with refusals():
            watching.settle(database(), chart, st.session_state.get(f"seen {chart.id}", chart.edition))
            st.rerun()
    st.session_state[f"seen {chart.id}"] = chart.edition


def _when(moment: datetime, today: date) -> str:
    day = moment.date()
    if day < today:
        return f":orange-badge[Overdue since {day}]"
    return ":blue-badge[Today]" if day == today else f":gray-badge[{day}]"


def _aged(group: DueOut) -> str:
    climate = ((group.temperature_c, "°C"), (group.humidity_percent, "% RH"))
    conditions = [with_unit(group.time_h, "h"), group.medium]
    conditions += [with_unit(value, unit) for value, unit in climate if value is not None]
    what = f"{counted(len(group.specimens), 'specimen')} ({', '.join(filter(None, conditions))})"
    return escape(f"{what}: {listed(group.specimens, most=6)}")
