"""One quantity in several columns: a column for each repeat, series or level."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from labdb.catalogue import SPECIMEN_COLUMNS
from labdb.catalogue.vocabulary import RESULT, Words, names_channel, other_hardness_scale
from labdb.core import units
from labdb.core.errors import quoted
from labdb.core.names import join_header, split_header
from labdb.core.wording import listed
from labdb.methods.liquids import KNOWN_LIQUIDS, usual_name
from labdb.readers import decimals
from labdb.readers.column_names import Name, name_of
from labdb.readers.columns import RawColumn
from labdb.readers.layouts.groups import (
    A_REPEAT,
    NUMBERED,
    OF_ONE_SPECIMEN,
    name_different_scales,
    repeat_number,
)
from labdb.readers.layouts.proposal import AS_IT_STANDS, Proposal, Reading
from labdb.readers.layouts.reshaping import (
    column_for,
    field_of,
    free_header,
    has_codes,
    is_filled,
    is_load,
    is_outcome,
    is_running_number,
    name_for,
    new_column,
    numbers_of,
    renamed,
)
from labdb.readers.layouts.spreading import (
    A_LINE,
    Spread,
    as_levels,
    as_pairs,
    as_repeats,
    as_series,
    gathered,
)
from labdb.readers.layouts.summaries import is_mean_of, is_statistic, means_among
from labdb.readers.raw import RawTable

QUANTITY, LEVEL = "quantity", "level"
"""The answers with which a user names what the cells hold, and what the headers are."""

_LEVEL = re.compile(r"[-+]?[0-9]+(?:[.,][0-9]+)?(?: ?[^\s\d]{1,4})?")
_A_FACTOR = re.compile(r"(?i)x|factor|var(?:iable)?|feature|col(?:umn)?|pc|param(?:eter)?")
_A_RESULT = re.compile(r"(?i)results?|values?|response|y|wynik|wartość|ergebnis|wert|résultat|valeur")
_A_SERIES = Words(
    r"""^(control|reference|baseline|ozone|plasma|laser|corona|primer)$, \bas received, \b(un)?aged$,
    ^(series|group|batch|adhesive) (\d+|[a-z])$, treated$, degreased, blasted, abraded, sanded, etched, anodi[sz]ed,
    primed, behandelt$"""
)
_A_LETTER = re.compile(r"column [A-Z]+")
_UNNAMED = Name("value", "value", None)
_AS_REPEATS = "Each column is a repeat"
_AS_LEVELS = "Each column is a level, such as a time or a length"
_FEWEST = 3
_ALIKE, _UNLIKE = 2.5, 15
_APART = 0.1
_MOST_STAGES = 1000


_Sets = Mapping[Name, Mapping[str, RawColumn]]
"""For each quantity, its columns by their labels."""


@dataclass(frozen=True)
class _Found:
    spread: Spread
    is_plain: bool
    """Whether the file names the quantity as one of labdb's results."""


def propose(table: RawTable, answers: Mapping[str, str]) -> Proposal | None:
    numeric = [each for each in table.columns if decimals.is_numeric(each) or each.has_marked_lives]
    numeric = [each for each in numeric if not is_statistic(each.title)]
    if answers.get("groups") == AS_IT_STANDS:
        return None
    if cornered := _under_a_corner(table, numeric, answers.get(LEVEL)):
        return cornered
    if len(numeric) < 2:
        return None
    means = [*means_among(numeric), *means_among(numeric[::-1])]
    numeric = [each for each in numeric if each not in means or each.header.isdecimal()]
    given = name_of(answers.get(QUANTITY, ""))
    found = (
        _together(table, _under_a_name(numeric))
        or _together(table, _numbered(table, numeric, given))
        or _together(table, _run_on(table, numeric))
        or _unnamed(table, numeric, given)
    )
    if answers.get("across") == "pairs":
        return _paired(table, found.spread if found else _two_columns(table, numeric, given))
    if not found:
        return None
    spread = found.spread
    own = [column for columns in spread.values() for column in columns.values()]
    name = next(iter(next(iter(spread.values()))))
    others = [each for each in numeric if each not in own and not (is_mean_of(each, own) or _is_stage(each))]
    has_result = any(map(is_outcome, others)) or (not is_outcome(name) and any(map(is_load, others)))
    # Whatever its title, and though it be an average, a column in HV is a result.
    in_hv = [each for each in table.columns if units.is_vickers(each.unit) and each not in own]
    if in_hv and not (is_outcome(name) or any(is_mean_of(each, own) for each in in_hv)):
        return None
    # Three thicknesses beside a failure load are one test's. But beside three loads, `force` may be a setting.
    if has_result and not is_load(name):
        return None
    if all(map(OF_ONE_SPECIMEN.search, spread)) and name_for(name) == "contact_angle_deg":
        return None  # The sides of a drop, or its advancing and receding angles.
    if name_for(name) in SPECIMEN_COLUMNS:  # A specimen has one thickness, however often it is measured.
        return None
    if name_different_scales(next(iter(columns.values())).header for columns in spread.values()):
        return None
    by_level, level = _with_levels_named(table, answers.get(LEVEL))
    repeats = Reading(_AS_REPEATS, lambda: gathered(table, spread, as_repeats))
    series = Reading("Each column is a series", lambda: gathered(table, spread, as_series))
    levels = Reading(
        _AS_LEVELS,
        lambda: gathered(by_level, spread, as_levels(level)),
    )
    is_sure = found.is_plain and not has_result
    if list(spread) == [str(number + 1) for number in range(len(spread))]:
        spread = _with_words(table, spread)
        readings = {"repeats": repeats, "series": series}
    elif name_for(name) == "contact_angle_deg" and all(usual_name(each) in KNOWN_LIQUIDS for each in spread):
        liquids = Reading("Each column is a liquid", lambda: gathered(table, spread, as_levels("liquid")))
        readings, is_sure = {"liquids": liquids}, True
    elif all(map(_LEVEL.fullmatch, spread)):
        readings, is_sure = {"levels": levels, "series": series}, False
    elif all(_A_LETTER.fullmatch(label) for label in spread):
        readings = {"repeats": repeats, "series": series}
    else:
        readings = {"series": series, "repeats": repeats}
    otherwise = "They are different quantities of one test"
    first = [columns[name] for columns in spread.values()]
    if next(iter(readings)) == "repeats" and name_for(name) != "cycles" and _differ_throughout(first):
        is_sure = False
        if not all(each.path for each in first):  # Nothing but their place says that they belong together.
            readings = {AS_IT_STANDS: Reading(otherwise, lambda: table), **readings}
    held = "one quantity" if name.title == _UNNAMED.title else quoted(name.header)
    seen = f"The columns {listed((quoted(each.header) for each in own), most=4)} seem to hold {held}."
    return Proposal(seen, readings, otherwise, is_sure)


def _is_stage(column: RawColumn) -> bool:
    """A few cycles that rise in round steps are those after which something was measured, and no lives."""
    numbers = numbers_of(column)
    are_steps = (np.diff(numbers) > 0).all() and (numbers % 5 == 0).all() and numbers.max() <= _MOST_STAGES
    return name_for(column) == "cycles" and bool(are_steps)


def _under_a_corner(table: RawTable, numeric: list[RawColumn], level: str | None) -> Proposal | None:
    """Over a column of names, `Failure load [N]` tells what the cells hold, for each level or repeat."""
    corner, *others = table.columns
    columns = {
        each.path[-1]: each
        for each in others
        if each.path and _LEVEL.fullmatch(each.path[-1]) and (each in numeric or each.is_missing.all())
    }
    rest = [each for each in numeric if each not in columns.values()]
    if len(columns) < 2 or len(rest) == len(numeric) or not corner.is_word.all():
        return None
    if any(each.path and not is_mean_of(each, list(columns.values())) for each in rest):
        return None
    labels = list(columns)
    if not (name := _in_corner(corner, new_column("level", labels[0], table.rows[:1]).unit)):
        return None
    are_counted = labels == [str(at + 1) for at in range(len(labels))]
    is_specimen = are_counted and corner.cells.is_unique and not column_for(table, "specimen")
    header = "specimen" if is_specimen else free_header(table, "series", "group")
    named = replace(table, columns=(renamed(corner, Name(header, header, None)), *others))
    spread = {label: {name: each} for label, each in columns.items()}
    level = level or next(iter(columns[labels[0]].path[-2:-1]), "level")
    readings = {"levels": Reading(_AS_LEVELS, lambda: gathered(named, spread, as_levels(level)))}
    if are_counted:
        readings = {"repeats": Reading(_AS_REPEATS, lambda: gathered(named, spread, as_repeats)), **readings}
    return Proposal(
        f"The columns {listed(map(quoted, labels), most=4)} seem to hold {quoted(name.header)}.",
        readings,
        None,
    )


def _in_corner(corner: RawColumn, level_unit: str | None) -> Name | None:
    """The quantity that it names, which may have a series after it, as in `Ra 5000`."""
    if not corner.unit:
        return _result_in(re.sub(r"(?<=[a-z])(?=\d)", " ", corner.title), None)
    is_not_of_levels = level_unit and not units.convertible(level_unit, corner.unit)
    is_quantity = is_outcome(corner) or is_load(corner) or is_not_of_levels
    return Name(corner.header, corner.title, corner.unit) if is_quantity else None


def _paired(table: RawTable, spread: Spread) -> Proposal | None:
    """Nothing in a sheet shows that its rows are pairs, so it is read so only at the user's word."""
    pairs = Reading("Each column is a series, and each row a pair", lambda: gathered(table, spread, as_pairs))
    return Proposal("The columns hold one quantity.", {"pairs": pairs}, None) if spread else None


def _two_columns(table: RawTable, numeric: list[RawColumn], given: Name | None) -> Spread:
    """The two columns of measurements with one unit, if the table has just those."""
    columns = [each for each in numeric if not is_running_number(each)]
    if len(columns) != 2 or len(stated := set(map(_stated_unit, columns))) != 1:
        return {}
    name, unit = given or _titled(table), stated.pop()
    if unit and name.unit not in (None, unit):
        return {}
    return {_label(each): {_in_unit(name, unit): each} for each in columns}


def _with_levels_named(table: RawTable, given: str | None) -> tuple[RawTable, str]:
    """Over a column of names, `position [mm]` tells what the headers beside it are."""
    corner, *others = table.columns
    if given or not (corner.unit and corner.is_word.all()):
        return table, free_header(table, given or "level")
    header = "specimen" if corner.cells.is_unique else "series"
    header = free_header(table, "line" if all(map(A_LINE.search, corner.cells)) else header)
    return replace(table, columns=(renamed(corner, Name(header, header, None)), *others)), corner.header


def _with_words(table: RawTable, spread: Spread) -> Spread:
    """`mode 1` and `mode 2` go with `F1` and `F2`."""
    words = [each for each in table.columns if not decimals.is_numeric(each)]
    sets = {
        name: columns
        for name, columns in _numbered(table, words, None).items()
        if list(columns) == list(spread) and name not in spread["1"]
    }
    return {label: {**own, **{name: sets[name][label] for name in sets}} for label, own in spread.items()}


def _under_a_name(numeric: list[RawColumn]) -> _Sets:
    """`Failure load [N]` stands over `degreased`, `grit` and `ozone`, or over 1, 2 and 3."""
    sets: dict[Name, dict[str, RawColumn]] = defaultdict(dict)
    are_several = len({each.path[-2] for each in numeric if len(each.path) > 1}) > 1
    for column in numeric:
        if len(column.path) > 1 and (name := name_of(column.path[-2])) and (leaf := name_of(column.path[-1])):
            has_other_unit = name.unit is not None and _stated_unit(leaf) not in (None, name.unit)
            is_label = not (is_statistic(leaf.title) or _is_field(leaf) or has_other_unit)
            if is_label and (name.unit or is_outcome(name) or (are_several and repeat_number(leaf.header))):
                sets[_in_unit(name, _stated_unit(leaf))][_bare(leaf)] = column
    return sets


def _stated_unit(column: RawColumn | Name) -> str | None:
    """Only brackets give a label a unit: `ozone 10 min` is a name."""
    return column.unit if column.header[-1] in ")]" else None


def _label(column: RawColumn | Name) -> str:
    return column.title if _stated_unit(column) else column.header


def _bare(leaf: Name) -> str:
    """`2` of `Test 2`. Any other label stays as it is."""
    return repeat_number(_label(leaf)) or _label(leaf)


def _numbered(table: RawTable, numeric: list[RawColumn], given: Name | None) -> _Sets:
    """`F1 [N]`, `F2 [N]`, `F3 [N]`, or `Trial 1`, `Trial 2`."""
    sets: dict[Name, dict[str, RawColumn]] = defaultdict(dict)
    for column in numeric:
        is_scale = _is_scale(column)
        title, unit = (column.header, "HV") if is_scale else (column.title, column.unit)
        if (found := NUMBERED.fullmatch(title)) and not _A_FACTOR.fullmatch(found["stem"]):
            stem = "hardness" if is_scale else A_REPEAT.sub("", found["stem"]).strip(" _,-")
            name = name_of(join_header(stem, unit) if stem else "") or _in_unit(given or _titled(table), unit)
            sets[name][str(int(found["number"]))] = column
    return {
        name: each for name, each in sets.items() if list(each) == [str(at + 1) for at in range(len(each))]
    }


def _run_on(table: RawTable, numeric: list[RawColumn]) -> _Sets:
    """One header, and then columns of numbers that have none."""
    sets: dict[Name, dict[str, RawColumn]] = {}
    columns: dict[str, RawColumn] = {}
    for column in table.columns:
        # Only some specimens may have had a further reading.
        is_further = len(columns) > 1 and column in numeric and _are_alike([columns["1"], column])
        is_full = column in numeric and (is_further or is_filled(column).mean() > 0.5)
        if column.path or not is_full:
            columns = {}
        if is_full and (column.path or columns):
            columns[str(len(columns) + 1)] = column
            sets |= {Name(column.header, column.title, column.unit): columns} if column.path else {}
    return {
        name: own
        for name, own in sets.items()
        if _are_alike(list(own.values()), _UNLIKE if name_for(name) == "cycles" else _ALIKE)
    }


def _is_scale(column: RawColumn) -> bool:
    """`HV2` may be the second indent, or the hardness at 2 kgf."""
    return column.title == "hardness" and column.header.upper().startswith("HV")


def _together(table: RawTable, sets: _Sets) -> _Found | None:
    """The likeliest set of columns, with the others that have the same labels."""
    sets = {name: columns for name, columns in sets.items() if len(columns) > 1}
    means = [each for each in table.columns if is_statistic(each.title)] if sets else []
    averaged = [name for name in sets if any(is_mean_of(each, list(sets[name].values())) for each in means)]
    likely = averaged or [name for name, columns in sets.items() if _may_hold(name, list(columns.values()))]
    if not likely:
        return None
    main = max(likely, key=lambda name: (is_outcome(name), len(sets[name])))
    columns = list(sets[main].values())
    names = [main, *(name for name in sets if name != main and list(sets[name]) == list(sets[main]))]
    is_plain = is_outcome(main) and len(columns) >= _FEWEST and _are_alike(columns)
    # Left and right may be averaged too, but they are no series.
    is_plain = is_plain or (bool(averaged) and all(map(str.isdecimal, sets[main])))
    spread = {label: {name: sets[name][label] for name in names} for label in sets[main]}
    return _Found(spread, is_plain and not any(map(_is_scale, columns)))


def _unnamed(table: RawTable, numeric: list[RawColumn], given: Name | None) -> _Found | None:
    """No column names what it holds. Their headers are series or levels, and a title may name the quantity."""
    name = given or _titled(table)
    if len(levels := [each for each in numeric if _LEVEL.fullmatch(each.header)]) >= _FEWEST:
        return _Found({each.header: {name: each} for each in levels}, False)
    measured = [each for each in numeric if not is_running_number(each)]
    columns = [each for each in measured if not _is_field(each)]
    labels, stated = list(map(_label, columns)), set(map(_stated_unit, columns))
    if len(stated) != 1 or any(_A_FACTOR.fullmatch(label.rstrip("0123456789 _")) for label in labels):
        return None
    unit = stated.pop()
    common = [word for word in labels[0].split() if all(word in label.split() for label in labels)]
    shared = name_of(join_header(" ".join(common), unit)) if common else None
    if shared and is_outcome(shared):
        name = shared
        labels = [" ".join(word for word in label.split() if word not in common) for label in labels]
    elif name == _UNNAMED and len(columns) == len(measured) and _are_series(labels, columns):
        name = _in_unit(name, unit)
        return _Found({label: {name: each} for label, each in zip(labels, columns, strict=True)}, False)
    elif name == _UNNAMED and (
        len(columns) < len(measured) or has_codes(table) or any(map(_is_no_series, labels))
    ):
        return None
    name = _in_unit(name, unit)
    if all(map(_A_LETTER.fullmatch, labels)) and not _are_alike(columns, _UNLIKE):
        return None
    if not _may_hold(name, columns) or len(set(labels) - {""}) < len(labels) or unit not in (None, name.unit):
        return None
    is_titled = is_outcome(name) and name is not shared and name.unit is not None
    # A title stands over ordinary tables too. They have codes, or settings such as `pressure` and `speed`.
    settings = [each for each in measured if len(each.title) > 1 and field_of(each)]
    is_ordinary = (
        has_codes(table) or 2 * len(settings) > len(measured) or any(map(_A_RESULT.fullmatch, labels))
    )
    is_plain = is_titled and not is_ordinary and _are_alike(columns)
    return _Found({label: {name: each} for label, each in zip(labels, columns, strict=True)}, is_plain)


def _are_series(labels: list[str], columns: list[RawColumn]) -> bool:
    """Beside codes, or where there are only two, it takes a name such as `control` and none of a quantity."""
    if len(set(labels)) < max(len(labels), 2) or not any(map(_A_SERIES.occur_in, labels)):
        return False
    names_quantity = any(
        names_channel(each) or RESULT.occur_in(each) or _is_no_series(each) for each in labels
    )
    return not names_quantity and all(map(_is_measured, columns)) and _are_alike(columns)


def _is_measured(column: RawColumn) -> bool:
    return bool(2 * len(column.texts) > is_filled(column).sum())


def _is_no_series(label: str) -> bool:
    return (
        bool(_A_RESULT.fullmatch(label) or other_hardness_scale(label)) or usual_name(label) in KNOWN_LIQUIDS
    )


def _is_field(column: RawColumn | Name) -> bool:
    """A series may be called `A`, `F` or `ozone`, but then it lacks the unit that such a field has."""
    field = field_of(column)
    return (
        field is not None
        and len(column.title) > 1
        and (field.role == "result" or not field.unit or bool(column.unit))
    )


def _titled(table: RawTable) -> Name:
    """The quantity that a title ends with, as in `Lap shear 2016, failure load [N]`."""
    cells = [cell for line in (table.blocks[0].above if table.blocks else ()) for cell in line.cells]
    for title, unit in map(split_header, reversed(cells)):
        if name := _result_in(title, unit):
            return name
        if units.is_vickers(unit):
            return Name(join_header("hardness", unit), "hardness", unit)
        if unit and units.is_known(unit):
            return Name(join_header(title, unit), title, unit)
    return _UNNAMED


def _result_in(title: str, unit: str | None) -> Name | None:
    """The longest and last of its phrases that names a result."""
    words = re.split(r"[\s,:;–-]+", title)
    phrases = (
        " ".join(words[at : at + size]) for size in (4, 3, 2, 1) for at in range(len(words) - size, -1, -1)
    )
    names = (Name(join_header(each, unit), each, unit) for each in phrases if len(each) > 1)
    return next(filter(is_outcome, names), None)


def _in_unit(name: Name, unit: str | None) -> Name:
    return name if name.unit or not unit else Name(join_header(name.title, unit), name.title, unit)


def _may_hold(name: Name, columns: list[RawColumn]) -> bool:
    """Settings have few values, and different quantities have different sizes."""
    if is_outcome(name):
        return len(columns) > 1
    return len(columns) >= _FEWEST and all(map(_is_measured, columns)) and _are_alike(columns)


def _differ_throughout(columns: list[RawColumn]) -> bool:
    """Whether one column is well above the next in every row, as a repeat is not."""
    for left, right in pairwise(map(numbers_of, columns)):
        margins = _APART * np.fmax(np.abs(left), np.abs(right))
        known = np.isfinite(left - right)
        if known.sum() >= _FEWEST and any(
            (steps > margins)[known].all() for steps in (left - right, right - left)
        ):
            return True
    return False


def _are_alike(columns: list[RawColumn], most: float = _ALIKE) -> bool:
    sizes = [abs(float(np.nanmedian(numbers_of(each)))) for each in columns]
    return max(sizes) < most * min(sizes)
