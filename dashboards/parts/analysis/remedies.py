"""Warnings and refusals, each with a button for each of its remedies. A remedy is a change of the address."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from labdb.analyses import ANALYSES
from labdb.analyses.common.next_runs import adds_runs
from labdb.analyses.common.pooling import POOLED
from labdb.core.checks import SIMULATED, Check
from labdb.core.errors import LabdbError, questions_among
from labdb.core.filters import as_filter, conditions
from labdb.core.remedies import Remedy, short_name
from labdb.core.table import Table
from labdb.core.wording import exact
from labdb.readers.dialect import Dialect

from .. import address, display, navigation, pickers
from ..messages import escape, show_advice, show_refusal

_OF_A_FILE = ("source", *(each.name for each in fields(Dialect)))
_ONE_COLUMN = ("response", "fold")
_SAID_ABOVE = "The answer above begins with this doubt."
_WHY_POOLING_MATTERS = "Their differences count as scatter, which widens limits and can hide an effect."


def offer(remedies: Sequence[Remedy], table: Table | None, place: str) -> None:
    if not remedies:
        return
    with st.container(horizontal=True, width="content", vertical_alignment="center"):
        for remedy in dict.fromkeys(remedies):
            label = escape(remedy.label)
            if table and (remedy.analysis or adds_runs(remedy)):
                page = navigation.page_of(ANALYSES[remedy.analysis]) if remedy.analysis else "augment"
                navigation.link(page, label, icon=":material/arrow_forward:", **_on_other_page(remedy, table))
            elif remedy.options and not (remedy.analysis or remedy.command):
                changes = _in_address(remedy.options, table, address.in_use())
                st.button(label, key=f"remedy {place} {label}", on_click=_change, args=(changes,))
            else:
                show_advice(remedy)


def _on_other_page(remedy: Remedy, table: Table) -> dict[str, Any]:
    """The address of the same rows, read in the same way, with the remedy's options."""
    in_use, kept = address.in_use(), address.filter_in_use()
    if table.source.is_stored:
        source = pickers.address_of(table.source)
    else:
        source = {name: in_use[name] for name in _OF_A_FILE if name in in_use}
    # A number that is a factor here may be the load of the other analysis.
    chosen = (table.find(name) for name in in_use.get("factor", []))
    factors = [each.name for each in chosen if each and not each.is_numeric]
    return source | kept | ({"factor": factors} if factors else {}) | _in_address(remedy.options, table, kept)


def _in_address(
    options: Mapping[str, Any], table: Table | None, old: Mapping[str, list[str]]
) -> dict[str, Any]:
    """A list or a filter adds to what the address has. Columns go by their names in the table."""
    changes = {}
    for option, value in options.items():
        key = short_name(option)
        if option == "where":
            value = list(conditions(as_filter(value)))
        if option in _ONE_COLUMN and table and (named := table.find(value)):
            value = named.name
        if isinstance(value, Mapping):
            value = [f"{name}={exact(each)}" for name, each in value.items()]
        if isinstance(value, list | tuple):
            columns = (
                table.find(each) if table and option != "where" and isinstance(each, str) else None
                for each in value
            )
            added = [
                column.name if column else exact(each) for each, column in zip(value, columns, strict=True)
            ]
            value = list(dict.fromkeys([*filter(None, old.get(key, ())), *added]))
        changes[key] = value
    return changes


def _change(changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        address.change(key, value)


@contextmanager
def ways_out(table: Table | None = None) -> Iterator[None]:
    """As `refusals`, with buttons."""
    try:
        yield
    except LabdbError as error:
        show_refusal(error, with_remedies=False)
        answers = (answer for problem in questions_among(error.problems) for answer in problem.answers)
        offer([*error.remedies, *answers], table, "refusal")


def warnings_among(checks: Iterable[Check]) -> list[Check]:
    """Serious ones first. Simulated data have their own mark at the top of the page."""
    warnings = [check for check in checks if check.status == "warn" and check.name != SIMULATED.name]
    return sorted(warnings, key=lambda check: not check.serious)


def show_warnings(checks: Sequence[Check], table: Table | None, verdict: str = "") -> None:
    """A warning that stands in the `verdict` above is not spelt out again."""
    for position, check in enumerate(warnings_among(checks)):
        shown = (
            replace(check, message=_WHY_POOLING_MATTERS if check.name == POOLED else _SAID_ABOVE)
            if check.serious and check.message in verdict
            else check
        )
        with st.container(horizontal=True, vertical_alignment="center", key=f"warning-{position}"):
            display.show_checks([shown])
            offer(check.remedies, table, str(position))
