"""Controls whose values live in the page's address, so that what is shown can be shared as a link.

The address is the one source of truth: a control shows what it says, and writes to it when it is changed.
A page's settings also come back when the user returns to it from another page.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from labdb.core.errors import InputError, quoted
from labdb.core.fields import Limits
from labdb.core.typed_numbers import parse_number, parse_share, parse_whole
from labdb.core.wording import exact, listed

from .messages import escape

Format = Callable[[str], str]
Choices = Sequence[str] | Mapping[str, str]
"""The values on offer, or their titles by value."""

NEW_STUDY = "+new"  # No study can have this name.

_IN_USE, _PAGE, _REMEMBERED, _LAST_STUDY = "address in use", "address page", "address by page", "last study"
_IS_PASSING = "address is not remembered"


@contextmanager
def kept(page: str) -> Iterator[None]:
    """Run a page, and leave in its address exactly the settings that it used."""
    state = st.session_state
    remembered: dict[str, dict[str, list[str]]] = state.setdefault(_REMEMBERED, {})
    earlier = remembered.get(page, {})
    if state.get(_PAGE) != page and not st.query_params and earlier.get("study") in (None, [last_study()]):
        st.query_params.from_dict(earlier)
    state[_PAGE], state[_IN_USE], state[_IS_PASSING] = page, {}, False
    # A page that had to open with another study does not make the user lose the chosen one.
    is_chosen = "study" in st.query_params or last_study() is None
    yield
    used = state[_IN_USE]
    remembered[page] = {} if state[_IS_PASSING] else used
    if is_chosen and used.get("study") not in (None, [""], [NEW_STUDY]):
        state[_LAST_STUDY] = used["study"][0]
    if used != {name: st.query_params.get_all(name) for name in st.query_params}:
        st.query_params.from_dict(used)


def forget_on_leaving() -> None:
    """For one entry of a list, since the menu must lead to the list."""
    st.session_state[_IS_PASSING] = True


def last_study() -> str | None:
    """The study that the user chose last, on any page."""
    study: str | None = st.session_state.get(_LAST_STUDY)
    return study


def in_use() -> dict[str, list[str]]:
    """The settings that the page has used so far in this run."""
    return dict(st.session_state[_IN_USE])


def filter_in_use() -> dict[str, list[str]]:
    """The page's filter, for a link to another analysis of the same rows."""
    return {name: value for name, value in in_use().items() if name.split(".")[0] in ("filter", "where")}


def read(name: str) -> list[str] | None:
    """None if the address is silent. A setting that is there but empty means "none of them"."""
    return [value for value in st.query_params.get_all(name) if value] if name in st.query_params else None


def read_one(name: str) -> str | None:
    return next(iter(read(name) or ()), None)


def keep(name: str, value: object) -> None:
    """Have the address hold this value, or list of values."""
    st.session_state[_IN_USE][name] = _texts(value)


def change(name: str, value: object) -> None:
    """For a button's callback: set what a control will show."""
    st.query_params[name] = _texts(value)


def _texts(value: object) -> list[str]:
    values = value if isinstance(value, list | tuple) else [] if value is None else [value]
    return [exact(each) for each in values] or [""]


def _control(
    widget: Callable[..., Any],
    label: str,
    name: str,
    value: Any,
    clears: Sequence[str],
    keeps: Sequence[str] = (),
    **options: Any,
) -> Any:
    key = f"address {name}"

    def write() -> None:
        stale = set(st.query_params).difference(keeps) if "*" in clears else clears
        settings = {other: st.query_params.get_all(other) for other in st.query_params if other not in stale}
        st.query_params.from_dict({**settings, name: _texts(st.session_state[key])})

    st.session_state[key] = value
    widget(label, key=key, on_change=write, **options)
    return value


def _valid(name: str, options: Choices) -> list[str] | None:
    wanted = read(name)
    if wanted and (unknown := [value for value in wanted if value not in options]):
        st.warning(
            escape(f"The address asks for {name} {listed(map(quoted, unknown))}, which is not on offer here.")
        )
        return [value for value in wanted if value in options] or None
    return wanted


def _titles(options: Choices, format: Format | None) -> Format:
    return format or (options.__getitem__ if isinstance(options, Mapping) else str)


def one_of(
    label: str,
    name: str,
    options: Choices,
    default: str | None = None,
    *,
    format: Format | None = None,
    clears: Sequence[str] = (),
    as_buttons: bool = False,
    **more: Any,
) -> str:
    """`clears` names the settings that a change makes meaningless, or is `["*"]` for all others."""
    value = next(iter(_valid(name, options) or ()), default if default in options else next(iter(options)))
    keep(name, value)
    title = _titles(options, format)
    widget: Any = partial(st.selectbox, format_func=title)
    if as_buttons:
        widget = partial(st.segmented_control, format_func=lambda each: escape(title(each)), required=True)
    return str(_control(widget, label, name, value, clears, options=list(options), **more))


def optional(
    label: str,
    name: str,
    options: Choices,
    default: str | None = None,
    *,
    format: Format | None = None,
    **more: Any,
) -> str | None:
    wanted = _valid(name, options)
    value = (default if default in options else None) if wanted is None else next(iter(wanted), None)
    if value or default:
        keep(name, value)
    title = _titles(options, format)
    widget = partial(st.selectbox, options=list(options), index=None, format_func=title, placeholder="None")
    _control(widget, label, name, value, (), **more)
    return value


def several(
    label: str,
    name: str,
    options: Choices,
    default: Sequence[str] = (),
    *,
    format: Format | None = None,
    clears: Sequence[str] = (),
    **more: Any,
) -> list[str]:
    wanted = _valid(name, options)
    value = list(dict.fromkeys([each for each in default if each in options] if wanted is None else wanted))
    if value or default:
        keep(name, value)
    title = _titles(options, format)
    widget = partial(st.multiselect, options=list(options), format_func=title, placeholder="None")
    _control(widget, label, name, value, clears, wrap=True, select_all=False, **more)
    return value


def switch(label: str, name: str, default: bool = False, **more: Any) -> bool:
    value = default if (text := read_one(name)) is None else text == exact(True)
    if value or default:
        keep(name, value)
    return bool(_control(st.toggle, label, name, value, (), **more))


def number(
    label: str,
    name: str,
    default: float,
    low: float | None = None,
    high: float | None = None,
    *,
    as_slider: bool = False,
    step: float | None = None,
    format: str | None = None,
    **more: Any,
) -> float:
    """A box or a slider, for whole numbers if the default is one. Only a slider has a `step` and a `format`."""
    parse = partial(_parse_within, Limits(low, high), isinstance(default, int))
    try:
        value = default if (wanted := read_one(name)) is None else parse(wanted)
    except InputError as error:
        said = f"The address gives {name} a value that cannot be used, so it is {exact(default)}. {error}"
        st.warning(escape(said))
        value = default
    keep(name, value)
    if as_slider:
        _control(
            st.slider, label, name, value, (), min_value=low, max_value=high, step=step, format=format, **more
        )
    else:
        _number_box(label, name, value, parse, **more)
    return value


def _parse_within(limits: Limits, is_whole: bool, text: str) -> float:
    is_share = (limits.low, limits.high) == (0, 1)
    value = parse_whole(text) if is_whole else parse_share(text) if is_share else parse_number(text)
    if not limits.allows(value):
        hint = f" For per cent, write {exact(value)} %." if is_share and 1 < value <= 100 else ""
        raise InputError(f"The value must be {limits}, not {exact(value)}.{hint}", code="bad option")
    return value


def _number_box(
    label: str, name: str, value: float, parse: Callable[[str], float], width: Any = "stretch", **more: Any
) -> None:
    """A text box, since the browser's number box drops a decimal comma.

    A refused text stays in it beside its error, so that typing the old value again is a change and clears that.
    """
    key, refused = f"address {name}", f"refused {name}"
    state = st.session_state
    if key not in state:
        state.pop(refused, None)

    def write() -> None:
        state.pop(refused, None)
        try:
            change(name, parse(state[key]) if state[key].strip() else None)
        except InputError as error:
            state[refused] = value, state[key], f"{error} It stays {exact(value)}."

    kept_value, typed, refusal = state.get(refused, (None, "", ""))
    state[key] = typed if kept_value == value else exact(value)
    with st.container(width=width, gap="xsmall"):
        st.text_input(label, key=key, on_change=write, autocomplete="off", **more)
        if kept_value == value:
            st.error(escape(refusal))


def text(
    label: str, name: str, default: str = "", *, lines: int = 1, clears: Sequence[str] = (), **more: Any
) -> str:
    """`clears` is as for `one_of`. With `["*"]`, the settings named in `keeps` stay."""
    value = default if (wanted := read(name)) is None else "".join(wanted[:1])
    if value or default:
        keep(name, value)
    if lines > 1:
        return str(_control(st.text_area, label, name, value, clears, height=24 * lines, **more))
    return str(_control(st.text_input, label, name, value, clears, **more))
