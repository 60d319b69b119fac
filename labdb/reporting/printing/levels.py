"""The order and the labels of levels, also where a label joins several, as `hybrid, 25` or `hybrid − bonded` do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from labdb.core import units
from labdb.core.errors import InputError, quoted
from labdb.reporting.printing.plots import Scale

_HELD = "\nat "
_SURE_JOINTS = (_HELD, "\n", " − ", " / ")
# These may as well be part of one level's name.
_LIKELY_JOINTS = (", ", "; ")
_JOINTS = _SURE_JOINTS + _LIKELY_JOINTS


def texts_of(scale: Scale) -> list[str]:
    """A scale's levels, as JavaScript writes them."""
    return list(map(_as_text, scale.levels()))


def _as_text(level: Any) -> str:
    if isinstance(level, bool):
        return str(level).lower()
    return str(level).removesuffix(".0") if isinstance(level, float) else str(level)


def _split(labels: Sequence[str], joints: Sequence[str]) -> tuple[str, list[Sequence[str]]]:
    """The text that joins the parts of every label alike, and the labels' first parts, second parts and so on."""
    unit = labels[0].rpartition(" ")[2] if labels else ""
    has_unit = (
        joints is _JOINTS and all(label.endswith(f" {unit}") for label in labels) and units.is_known(unit)
    )
    for joint in (*joints, *([f" {unit}"] if has_unit else [])):
        parts = [label.split(joint) for label in labels]
        if len({len(each) for each in parts}) == 1 and len(parts[0]) > 1:
            return joint, list(zip(*parts, strict=True))
    return "", []


def single_levels(labels: Sequence[str]) -> list[str]:
    """What these labels are made of."""
    _, columns = _split(labels, _SURE_JOINTS)
    return [level for column in columns for level in single_levels(column)] or list(labels)


def names_in(labels: Sequence[str]) -> set[str]:
    """Whatever an order or a new label may name: these labels, and their parts."""
    return set(labels).union(*map(names_in, _split(labels, _JOINTS)[1])) - {""}


def relabelled(labels: Sequence[str], relabel: Mapping[str, str]) -> list[str]:
    """The labels under their new names. Two that would become one are refused."""
    new = _renamed(labels, relabel)
    if len(set(new)) < len(set(labels)):
        ((twice, _),) = Counter(new).most_common(1)
        message = f"Two levels would both be labelled {quoted(twice)}. Give each a label of its own."
        raise InputError(message, code="labels alike")
    return new


def _renamed(labels: Sequence[str], relabel: Mapping[str, str]) -> list[str]:
    joint, columns = _split(labels, _JOINTS)
    parts = zip(*(_renamed(column, relabel) for column in columns), strict=True)
    by_parts = [joint.join(each) for each in parts] or labels
    return [relabel.get(label, other) for label, other in zip(labels, by_parts, strict=True)]


def reorder(scale: Scale, order: Sequence[str]) -> None:
    """Put these levels first. Each keeps a colour or a shape that the figure gave it."""
    levels, labels = scale.levels(), texts_of(scale)
    if names_in(labels).isdisjoint(order):
        return
    ranks = _ranks(labels, order)
    places = sorted(range(len(levels)), key=ranks.__getitem__)
    ordered = [levels[at] for at in places]
    if scale.guide == "header":
        scale.definitions[0]["sort"] = ordered
        return
    looks = scale.get("scale", "range")
    if scale.guide == "legend" and isinstance(looks, list) and len(looks) >= len(levels):
        scale.set("scale", range=[looks[at] for at in places])
    scale.set("scale", domain=ordered)


def _ranks(labels: Sequence[str], order: Sequence[str]) -> list[Any]:
    """A key to sort each label by. Those that the order does not name keep theirs, after the others."""
    joint, columns = _split(labels, _JOINTS)
    if columns and set(labels).isdisjoint(order):
        columns = columns[::-1] if joint == _HELD else columns  # Comparisons stay with their level.
        return list(zip(*(_ranks(column, order) for column in columns), strict=True))
    places = {label: place for place, label in enumerate(dict.fromkeys([*order, *labels]))}
    return [places[label] for label in labels]
