"""Which columns hold the load, the life, the count and the order."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from labdb.analyses.common.choosing import only
from labdb.catalogue import KINDS
from labdb.catalogue.matching import Heading, matches
from labdb.core import units
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.table import Table
from labdb.stats.fatigue.sample import LoadMeasure

# In the order in which they are preferred, where a table describes the same cycle in several ways.
_MEASURES: dict[str, LoadMeasure] = {
    "max_load_n": "maximum",
    "max_stress_mpa": "maximum",
    "load_amplitude_n": "amplitude",
    "stress_amplitude_mpa": "amplitude",
    "load_range_n": "range",
    "stress_range_mpa": "range",
    "load_n": "unstated",
    "stress_mpa": "unstated",
}
_RATIO = KINDS["fatigue"].worked_out["load_ratio"]
# The first that fits holds, so that a half range is no range and a peak-to-peak load no peak.
_MEASURE_WORDS: tuple[tuple[LoadMeasure, str], ...] = (
    ("amplitude", "(half|semi)[a-z]*range|range2$"),
    ("range", "peak(to)?(peak|valley|trough)|pkpk|doubleampl"),
    ("amplitude", "ampl|alternating"),
    ("range", "range"),
    ("maximum", "max|peak|upper"),
)
_LOAD_WORD = re.compile("load|force|stress|strain|amplitude|torque|moment")
_OTHER_LOAD = re.compile(
    r"\b(log|l[gn]\b|min|mean|ratio|rate|static|ultimate|yield|proof|residual|pre ?load|failure|break|conc"
    r"|strength|modul|press|r[mpe]\b)"
)
_ANY_WORD = re.compile("")
_LIFE_WORD = re.compile("cycles|life|lives")
_OTHER_LIFE = re.compile(r"\b(log|l[gn]\b|limit|per\b|run|predict|target|plan|calc|therm|shelf|pot\b)")
_MEAN = re.compile(
    r"mean(stress|load|force)|(stress|load|force)mean|(s|f|σ|sigma)(m|mean)|mittel(spannung|last|kraft)"
)
_MOST_RATIOS = 3
_COUNTS = ("count", "quantity", "numberofspecimens")
_ORDERS = ("order", "testorder", "runorder", "sequence")


@lru_cache(maxsize=4096)
def known_as(field: Field, name: str) -> bool:
    """Whether an import would take this as the column of a fatigue test that has this SQL name."""
    column = Heading(field.name, field.label, field.unit)
    found = matches([column], [KINDS["fatigue"].columns[name].field])
    return name in field.spellings or any(
        each.unit_fits or not field.unit or not each.field.unit for each in found
    )


def life_columns(fields: Sequence[Field]) -> list[Field]:
    """The columns that seem to hold lives. A single letter may as well count specimens, so it comes last."""
    known = [field for field in fields if known_as(field, "cycles")]
    named = [field for field in known if len(field.label) > 1]
    return named or _worded(fields, _LIFE_WORD, _OTHER_LIFE) or known


def find_cycles(fields: Sequence[Field]) -> str | None:
    return only(life_columns(fields), "the cycles", "cycles")


def possible_columns(table: Table, fields: Sequence[Field], part: str) -> list[Field]:
    """Columns of positive numbers that labdb does not know, and whose titles do not rule out a load or a life."""
    unknown = [field for field in fields if field.role == "variable" and not field.is_called("specimen")]
    positive = [field for field in unknown if field.is_numeric and table.numbers(field).min() > 0]
    if part == "load":
        return _worded(positive, _ANY_WORD, _OTHER_LOAD)
    return _worded([field for field in positive if not field.unit], _ANY_WORD, _OTHER_LIFE)


def find_load(table: Table, fields: Sequence[Field]) -> str | None:
    """The column of the load.

    Of labdb's own load columns it takes the fullest, then one that varies, then one that was stated and not derived.
    """
    filled = [field for field in fields if table.frame[field.name].count()]
    kinds = [found for name in _MEASURES if (found := [field for field in filled if known_as(field, name)])]
    if not kinds:
        worded = _worded(filled, _LOAD_WORD, _OTHER_LOAD)
        return only(worded or _worded(_forces(filled), _ANY_WORD, _OTHER_LOAD), "the load", "load")

    def merit(alike: Sequence[Field]) -> tuple[int, bool, int]:
        values = table.frame[alike[0].name]
        return int(values.count()), values.nunique() > 1, table.count_stated(alike[0].name)

    return only(max(kinds, key=merit), "the load", "load")


def refuse_rival_measure(table: Table, load: str) -> None:
    """A load to evaluate at has two meanings where a table states both amplitudes and ranges, as an export does."""
    for amplitude, range_ in (
        ("load_amplitude_n", "load_range_n"),
        ("stress_amplitude_mpa", "stress_range_mpa"),
    ):
        ranges = [field for field in table.fields.values() if known_as(field, range_)]
        if known_as(table.require(load), amplitude):
            rivals = [each for each in ranges if table.count_stated(each.name) >= table.count_stated(load)]
            only([table.require(load), *rivals], "the load that you ask about", "load")


def _forces(fields: Sequence[Field]) -> list[Field]:
    """Columns of a file that labdb does not know, in a unit of force or stress."""
    own = [field for field in fields if field.role == "variable" and field.unit]
    return [field for field in own if any(units.convertible(field.unit, unit) for unit in ("N", "MPa"))]


def find_count(fields: Sequence[Field]) -> str | None:
    return only([each for each in fields if match_key(each.label) in _COUNTS], "the counts", "count")


def find_order(fields: Sequence[Field]) -> str | None:
    return only([each for each in fields if match_key(each.label) in _ORDERS], "the order", "order")


def _worded(fields: Sequence[Field], wanted: re.Pattern[str], unwanted: re.Pattern[str]) -> list[Field]:
    keys = [
        (field, field.label.lower().replace("_", " "))
        for field in fields
        if field.type not in ("boolean", "date")
    ]
    return [field for field, key in keys if wanted.search(key) and not unwanted.search(key)]


def load_measure(field: Field) -> LoadMeasure:
    known = (measure for name, measure in _MEASURES.items() if known_as(field, name))
    worded = (measure for measure, words in _MEASURE_WORDS if re.search(words, match_key(field.label)))
    return next(known, None) or next(worded, "unstated")


def cycle_columns(table: Table) -> list[str]:
    """The columns that describe the load cycle, and so vary with the load."""
    known = [*_MEASURES, *_RATIO.expression.columns, "frequency_hz"]
    return [field.name for field in table.fields.values() if any(known_as(field, name) for name in known)]


def ratio_column(table: Table) -> str | None:
    """The column of load ratios, if it has so few values that it could be a factor."""
    ratios = (name for name, field in table.fields.items() if known_as(field, "load_ratio"))
    return next((name for name in ratios if 1 < table.frame[name].nunique() <= _MOST_RATIOS), None)


def load_ratios(table: Table) -> "pd.Series[float]":
    """R of each row: from its lowest and highest load, as stated, or from its mean load. Otherwise NaN."""
    ratio, numeric = _RATIO.expression, [field for field in table.fields.values() if field.is_numeric]
    found = {name: field for name in ratio.columns for field in reversed(numeric) if known_as(field, name)}
    # Two loads have a ratio even if neither has a unit.
    has_units = any(field.unit for field in found.values())
    given = pd.DataFrame(np.nan, table.frame.index, ratio.columns)
    for name, field in found.items():
        unit = KINDS["fatigue"].columns[name].field.unit if has_units else None
        if units.convertible(field.unit, unit):
            given[name] = table.numbers(replace(field, unit=unit))
    ratios = ratio.values(given)
    for mean in mean_columns(table):
        for field in numeric:
            measure = next((each for name, each in _MEASURES.items() if known_as(field, name)), "unstated")
            if measure != "unstated" and units.convertible(field.unit, mean.unit):
                means, loads = table.numbers(mean), table.numbers(replace(field, unit=mean.unit))
                amplitudes = {"maximum": loads - means, "amplitude": loads, "range": loads / 2}[measure]
                ratios = ratios.fillna((means - amplitudes) / (means + amplitudes).replace(0, np.nan))
    return ratios


def mean_columns(table: Table) -> list[Field]:
    """The columns that hold the mean load or stress of a cycle."""
    return [
        each for each in table.fields.values() if each.is_numeric and _MEAN.fullmatch(match_key(each.label))
    ]
