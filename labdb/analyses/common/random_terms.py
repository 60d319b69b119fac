"""Random terms as users name them, and their variances as users read them."""

import re
from collections.abc import Sequence

import pandas as pd

from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.names import join_header
from labdb.core.options import DDF_METHODS, DdfMethod
from labdb.core.result import Section
from labdb.core.table import Table
from labdb.core.wording import fixed, listed, significant, span, with_unit
from labdb.stats.records import VarianceComponent

_ENDS_IN_A_PREPOSITION = re.compile(r"[ _](?:on|by|at|in|from|with)$", re.IGNORECASE)


def parts_of(table: Table, term: str) -> list[str]:
    """The columns of `panel` or of `batch:panel`. A column may have a colon in its own name."""
    if ":" not in term or table.find(term):
        return [term]
    parts = [part.strip() for part in term.split(":")]
    if not all(parts):
        message = f"The random term {quoted(term)} lacks a column. Write it as in “panel” or “batch:panel”."
        raise InputError(message, code="bad option")
    return parts


def random_terms(table: Table, terms: Sequence[str], named: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """Each term's columns, with one spelling for each. That of `named`, the model's other columns, comes first."""
    spellings: dict[str, str] = {field.name: name for name in named if (field := table.find(name))}
    found: dict[frozenset[str], tuple[str, tuple[str, ...]]] = {}
    for term in terms:
        fields: dict[str, Field] = {part: table.require(part) for part in parts_of(table, term)}
        columns = tuple(dict.fromkeys(spellings.setdefault(each.name, part) for part, each in fields.items()))
        found.setdefault(frozenset(columns), (term, columns))
    return dict(found.values())


def variance_section(
    components: Sequence[VarianceComponent], unit: str | None, confidence: str, ddf: DdfMethod
) -> Section:
    rows = [
        {
            "Source": each.source,
            "Variance": significant(each.variance),
            join_header("SD", unit): significant(each.sd),
            f"{confidence} interval of the SD": span(each.low**0.5, each.high**0.5, 3),
            "Share [%]": fixed(100 * each.share, 1),
        }
        for each in components
    ]
    return Section(f"Variance components by REML, with {DDF_METHODS[ddf]} tests", pd.DataFrame(rows))


def one_to_another(term: str) -> str:
    """In words that hold for any name.

    >>> one_to_another("primer:panel"), one_to_another("bonded on")
    ('from one combination of primer and panel to another', "from one value of 'bonded on' to another")
    """
    parts = term.split(":")
    names = [quoted(part) if _ENDS_IN_A_PREPOSITION.search(part) else part for part in parts]
    if len(parts) > 1:
        return f"from one combination of {listed(names)} to another"
    return f"from one {term} to another" if names == parts else f"from one value of {names[0]} to another"


def scatter_in_words(components: Sequence[VarianceComponent], unit: str | None) -> str:
    """`the standard deviation is 1.17 MPa from one panel to another and 0.569 MPa within one`."""
    *terms, residual = components
    between = (f"{with_unit(each.sd, unit, 3)} {one_to_another(each.source)}" for each in terms)
    within = f"{with_unit(residual.sd, unit, 3)} within {'them' if terms[1:] else 'one'}"
    return f"the standard deviation is {listed([*between, within])}"
