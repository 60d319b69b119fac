"""What an analysis of several studies tells its reader about them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import pandas as pd

from labdb.analyses.common.across import STUDY
from labdb.analyses.common.needed import named_columns
from labdb.analyses.common.pooling import POOLED
from labdb.catalogue.variables import has_same_title
from labdb.core.checks import Check
from labdb.core.dataset import Dataset, valid_rows
from labdb.core.errors import InputError, quoted
from labdb.core.fields import Field
from labdb.core.filters import split_key
from labdb.core.options import GroupingOptions, Options
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.twins import MOST_LEVELS, twin_groups
from labdb.core.wording import counted, listed

OTHER_SPELLINGS = "other spellings"

# `select_rows` tells of a pooled condition only if it has at most so many levels, with two rows for each.
_MOST_LEVELS = 8
_MOST_TWINS = 4


def is_of_several(table: Table) -> bool:
    column = table.fields.get(STUDY.name)
    return column is not None and column.role == STUDY.role


def study_checks(table: Table, options: Options, data: Dataset) -> list[Check]:
    """Conversions, unlike formulas, and studies that lack a column, are pooled or cannot be told from a factor.

    `data` has the rows of `table` that the analysis uses.
    """
    names = _names(data)
    for name in named_columns(options):
        with suppress(InputError):  # A random term is no column.
            names.append(table.require(name).name)
    told = [sentence for name, sentence in table.source.conversions if name in names]
    checks = [Check("converted units", "pass", " ".join(told))] if told else []
    for name, sentence in table.source.unlike_formulas:
        if name in names and table.frame[STUDY.name].reindex(data.frame.index).nunique() > 1:
            remedy = Remedy("Give the studies one formula, or their columns different titles")
            checks.append(Check("different formulas", "warn", sentence, serious=True, remedies=(remedy,)))
    of_studies = {key: values for key, values in options.where.items() if split_key(key)[0] == STUDY.name}
    asked = valid_rows(table, of_studies)[0]
    used = table.frame[STUDY.name].reindex(data.frame.index)
    named: set[str] = set()
    for name in dict.fromkeys(names):
        checks += _lacking(asked, table.fields[name], set(used), named) if name in table.fields else ()
        checks += _twins(asked, table.fields[name]) if name in table.fields else ()
    is_known = STUDY.name in (*data.pooled, *_names(data))
    return (
        checks if is_known or not isinstance(options, GroupingOptions) else [*checks, *_unnamed(used, data)]
    )


def _names(data: Dataset) -> list[str]:
    return [each.name for each in data.fields.values()]


def _lacking(table: Table, field: Field, used: set[str], named: set[str]) -> Iterator[Check]:
    """Name the studies that drop out for want of a column, since a count of rows would not show it.

    They join those that were `named` for another column, and only a serious cause is told of those again.
    """
    counts = table.frame.groupby(STUDY.name)[field.name].count()
    lacking = [study for study in counts.index[counts == 0] if study not in used]
    if not lacking or not counts.any():
        return
    rows = table.frame[table.frame[STUDY.name].isin(lacking)]
    apart = [
        each for each in table.fields.values() if has_same_title(each, field) and rows[each.name].count()
    ]
    if named.issuperset(lacking) and not apart:
        return
    named.update(lacking)
    message = f"There is no {quoted(field.header)} in {listed(lacking)}."
    remedies: Sequence[Remedy] = ()
    if apart:
        message += f" {quoted(apart[0].header)} cannot be converted to it, so those tests are not compared."
        remedies = [Remedy("Analyse them apart, or import their values in a unit that converts")]
    yield Check("studies left out", "warn", message, serious=bool(apart), remedies=tuple(remedies))


def _twins(table: Table, field: Field) -> Iterator[Check]:
    """Name the likely twins among different studies' levels, which no study's own page points out."""
    if field.type != "text" or field.role == "identity" or field == STUDY:
        return
    if table.frame[field.name].nunique() > MOST_LEVELS:
        return
    homes = table.frame[[field.name, STUDY.name]].dropna().drop_duplicates()
    # A code that has been given its study's name is no spelling.
    homes = homes.loc[[not level.startswith(f"{study}/") for level, study in homes.itertuples(index=False)]]
    groups = twin_groups(Counter(homes[field.name]))
    apart = [each for each in groups if homes.loc[homes[field.name].isin(each), STUDY.name].nunique() > 1]
    if apart:
        names = "; ".join(listed(map(quoted, each)) for each in apart[:_MOST_TWINS])
        message = (
            f"The studies may spell one {field.label} in several ways, which count as different: {names}."
        )
        remedy = Remedy("If the same is meant, give it one spelling in all studies")
        yield Check(OTHER_SPELLINGS, "warn", message, remedies=(remedy,))


def _unnamed(studies: "pd.Series[str]", data: Dataset) -> Iterator[Check]:
    """The study is no part of the model, and has not been told of as pooled."""
    # A specimen is of one study as a matter of course.
    if (count := studies.nunique()) < 2 or "specimen" in _names(data):
        return
    factors = [name for name in data.frame.columns if data.frame[name].dtype == "category"]
    if (
        factors
        and studies.groupby([data.frame[name] for name in factors], observed=True).nunique().max() == 1
    ):
        labels = listed(data.fields[name].label for name in factors)
        message = f"Each group by {labels} comes from a single study, so whatever else sets the studies apart is in it."
        yield Check("one study for each group", "warn", message)
    elif count > min(_MOST_LEVELS, len(studies) / 2):
        remedies = (
            Remedy("Make study a factor", {"factors": [STUDY.name]}),
            Remedy("Allow for study as a block", {"blocks": [STUDY.name]}),
        )
        message = f"Specimens of {counted(count, 'study', 'studies')} are pooled."
        yield Check(POOLED, "warn", message, serious=True, remedies=remedies)
