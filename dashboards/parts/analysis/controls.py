"""The controls of an analysis's options, which follow from their declarations."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import streamlit as st

from labdb.analyses.anova.options import AnovaOptions
from labdb.analyses.common import defaults
from labdb.analyses.common.structure import Structure
from labdb.catalogue.groupings import is_batch, is_grouping
from labdb.core.errors import InputError
from labdb.core.options import NONE, Column, Declared, GroupingOptions, Names, Numbers, Pairs, Slot, slots
from labdb.core.remedies import short_name
from labdb.core.typed_numbers import parse_number, parse_numbers
from labdb.core.wording import counted, exact, listed

from .. import address, pickers
from ..messages import escape
from .data import Data


def pick(
    data: Data | None,
    options: type[Declared],
    *names: str,
    taken: Sequence[str] = (),
    opening: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Draw the plain control of each of these options, and give their values.

    A column that is in `taken`, or that one of them has, is not offered to those after it.
    `opening` has the text, or the list of texts, with which a box starts.
    """
    picked: dict[str, Any] = {}
    used, refusals = list(taken), []
    for slot in _in_their_groups([slots(options)[name] for name in names]):
        if data and isinstance(slot.option, Column):
            columns = _pick_columns(data, slot, used, "response" in slots(options))
            used += columns
            called = [name if name == NONE else data.called(name) for name in columns]
            is_left_open = slot.option.is_found and not called
            picked[slot.name] = (
                called if slot.type == Names and not is_left_open else next(iter(called), None)
            )
            continue
        try:
            picked[slot.name] = _pick_value(slot, (opening or {}).get(slot.name, ""))
        except InputError as error:  # The controls after it must still be drawn, or they lose their values.
            refusals.append(error)
    if refusals:
        raise refusals[0]
    return picked


def _in_their_groups(wanted: Sequence[Slot]) -> Iterator[Slot]:
    """The main options, and then each group's inside its fold, which is open if one of them has been changed."""
    yield from (slot for slot in wanted if not slot.option.group)
    for title in dict.fromkeys(slot.option.group for slot in wanted if slot.option.group):
        members = [slot for slot in wanted if slot.option.group == title]
        is_changed = any(address.read_one(slot.name) not in (None, exact(slot.default)) for slot in members)
        with st.expander(title, expanded=is_changed):
            yield from members


def _pick_columns(data: Data, slot: Slot, taken: Sequence[str], has_response: bool) -> list[str]:
    option, key = slot.option, short_name(slot.name)
    assert isinstance(option, Column)
    if slot.name == "response" and slot.is_required:
        return list(filter(None, [pick_response(data)]))
    fitting = data.columns.numbers if option.holds == "number" else data.columns.factors
    offered = [name for name in fitting if name not in taken]
    more: dict[str, Any] = {"help": option.help, "placeholder": option.unset.capitalize() or "None"}
    if slot.type == Names:
        is_guessed = key == "factor" and has_response and taken and not option.is_found
        opening = data.compute(defaults.anova_factors, taken[0], data.design) if is_guessed else ()
        if key == "block":
            opening = list(_planned(data, taken).blocks)
        return address.several(option.label, key, offered, opening, format=data.header, **more)
    titles = {name: data.header(name) for name in offered}
    if address.read_one(key) == NONE:  # A remedy has asked to do without the column.
        titles.setdefault(NONE, "None")
    likely = defaults.likely_column(data.table, option, offered)
    chosen = address.optional(option.header, key, titles, likely, **more)
    return [chosen] if chosen else []


def _planned(data: Data, columns: Sequence[str]) -> Structure:
    """The plan's blocks and whole plots. A filter on one of them may leave only one, so it turns that off."""
    planned, filtered = data.compute(defaults.planned_terms, columns), address.read("filter") or ()

    def kept(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in filtered)

    return Structure(kept(planned.blocks), kept(planned.random))


def _pick_value(slot: Slot, opening: Any = "") -> Any:
    option, key = slot.option, short_name(slot.name)
    if slot.type is bool:
        return address.switch(option.label, key, slot.default, help=option.help)
    if choices := {str(each): each for each in slot.choices or option.titles}:
        titles = {text: option.titles.get(each, text.capitalize()) for text, each in choices.items()}
        return choices[
            address.one_of(
                option.label,
                key,
                list(choices),
                str(slot.default),
                format=titles.__getitem__,
                as_buttons=slot.type is int,
                help=None if slot.choices and option.titles else option.help,
            )
        ]
    label, hint = escape(option.header), escape(option.help)
    if slot.type in (int, float) and slot.default is not None:
        return address.number(label, key, slot.default, option.limits.low, option.limits.high, help=hint)
    if slot.type in (Names, Pairs):
        texts, blank = (
            list(dict.fromkeys([*opening, *(address.read(key) or ())])),
            "Type one, and press Enter",
        )
        return address.several(
            label, key, texts, list(opening), accept_new_options=True, help=hint, placeholder=blank
        )
    if slot.type == Numbers:
        blank = option.unset.capitalize() or "Numbers, with ; between"
        text = address.text(label, key, "; ".join(map(exact, slot.default)), help=hint, placeholder=blank)
        return parse_numbers(text, option.noun, likely=option.limits.span, is_count=option.is_count)
    text = address.text(
        label, key, opening, help=hint, placeholder=option.unset.capitalize() or "Optional"
    ).strip()
    if not text:
        return None
    if slot.type in (int, float):
        return parse_number(text, option.noun, is_count=option.is_count or slot.type is int)
    return text if slot.type is str else [part.strip() for part in text.split(";")]


def usual_strength(data: Data) -> str | None:
    """A load over the specimen's size, if the data have one."""
    names = ("shear_strength_mpa", "tensile_strength_mpa", "peel_strength_n_mm")
    return next(
        (name for name in names if name in data.columns.numbers and data.table.frame[name].count()), None
    )


def pick_response(data: Data, usual: str | None = None) -> str | None:
    columns = data.columns
    if columns.responses:
        return address.one_of(
            "Response", "response", columns.numbers, usual or columns.responses[0], format=data.header
        )
    return address.optional(
        "Response", "response", columns.numbers, format=data.header, placeholder="Choose one"
    )


def pick_factors(
    data: Data, responses: Sequence[str], opening: Sequence[str], clears: Sequence[str]
) -> list[str]:
    offered = [name for name in data.columns.factors if name not in responses]
    return address.several(
        "Factors",
        "factor",
        offered,
        opening,
        format=data.header,
        clears=clears,
        placeholder="Choose one or more",
    )


def pick_random(
    data: Data, responses: Sequence[str], factors: Sequence[str], *, has_ddf: bool = True
) -> dict[str, Any]:
    """Ask in plain words for the random terms. With any, also for the method of their tests if `has_ddf`."""
    table = data.table
    columns = [name for name in data.columns.factors if name not in (*responses, *factors)]
    columns.sort(key=lambda name: not is_grouping(table.fields[name]))
    batches = [name for name in columns if is_batch(table.fields[name])]
    terms = {name: [name] for name in columns} | {
        f"{outer}:{name}": [outer, name]
        for name in batches
        for outer in (*factors, *batches)
        if outer != name
    }
    for term in address.read("random") or ():
        if term not in terms and all(part in table.fields for part in term.split(":")):
            terms[term] = term.split(":")

    def in_words(term: str) -> str:
        *outer, inner = map(data.header, terms[term])
        return f"{inner} within {listed(outer)}" if outer else inner

    planned = _planned(data, [*responses, *factors]).random
    with group("Were several specimens cut from one panel?", "random", is_open=bool(planned)):
        chosen = address.several(
            "What do they share?",
            "random",
            list(terms),
            planned,
            format=in_words,
            placeholder="Nothing: each was made alone",
            help="A panel, a batch, an oven run or a day. It becomes a random term, and effects are judged against "
            "the scatter from one to another. Choose “within” where the numbers begin again in each group.",
        )
        if not chosen:
            return {}
        method = {"ddf": _pick_value(slots(AnovaOptions)["ddf"])} if has_ddf else {}
    return {"random": [":".join(data.all_called(terms[term])) for term in chosen], **method}


def pick_rows(data: Data) -> dict[str, Any]:
    """The filter and the nominal sizes of an analysis that groups. The sizes show once a button has set them."""
    rows: dict[str, Any] = {"where": pick_where(data)}
    if address.read("nominal"):
        with st.sidebar:
            rows |= pick(data, GroupingOptions, "nominal")
    return rows


def pick_where(data: Data) -> dict[str, list[str]]:
    with group("Filter", "filter", "where"):
        return pickers.pick_filter(data.table)


def group(title: str, *names: str, is_open: bool = False) -> "st.delta_generator.DeltaGenerator":
    """Settings that are out of view, unless the address sets one of these."""
    is_used = any(address.read(name) for name in names)
    return st.sidebar.expander(title, expanded=is_open or is_used)


def ask_for_columns(data: Data, responses: Sequence[str]) -> None:
    """What to do while the response or the factors are lacking."""
    rows = counted(len(data.table.frame), "row")
    if not responses:
        st.info(
            "Choose a response in the sidebar. If the tests are only planned, upload their results first."
        )
    elif any(data.table.fields[name].role in ("condition", "variable") for name in data.columns.factors):
        st.info("Choose one or more factors in the sidebar: the conditions that were varied.")
    else:
        st.info(
            f"The {rows} of this table were all tested under the same conditions, so there is no factor to "
            "compare. Choose another study, or add results for another condition."
        )
