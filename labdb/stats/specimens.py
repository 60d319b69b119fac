"""Which rows are readings of one specimen, and so are not independent results."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.places import file_row
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed, plural
from labdb.stats.cells import Codes, Grouping

INDEPENDENCE = "independent results"

# An ending such as `rep 2` or `test 2` is as often a specimen of its own.
_HIT_NUMBER = re.compile(r"(?i)([^\s_.-])[\s_.-]+(?:hit|schlag|uderzenie)[\s_.-]*[0-9]+$")
_MOST_SEARCHED = 5000
AVERAGE = Remedy("Average the repeats", {"average_repeats": True})


def without_hit(code: str) -> str:
    """`F1 hit 2` is a hammer's hit on the specimen `F1`."""
    return _HIT_NUMBER.sub(r"\1", code)


def specimens_of(data: Dataset) -> "pd.Series[str] | None":
    """The specimen that each row was measured on. A large table is searched for hits in a sample."""
    if data.specimens is None:
        return None
    searched = data.specimens.iloc[:: len(data.specimens) // _MOST_SEARCHED + 1].dropna()
    if not any(map(_HIT_NUMBER.search, searched.tolist())):
        return data.specimens
    return data.specimens.map(without_hit, na_action="ignore")


def specimen_numbers(data: Dataset) -> Codes | None:
    """Number the specimens from 0. A row without a code is a specimen of its own. None if no row has a code."""
    if (specimens := specimens_of(data)) is None or not specimens.count():
        return None
    numbers, distinct = pd.factorize(specimens)
    numbers[numbers < 0] = len(distinct) + np.arange(np.count_nonzero(numbers < 0))
    return numbers


def readings_of(data: Dataset, specimens: Codes, settings: Sequence[str]) -> Grouping:
    """Group the rows of one specimen that agree in these columns."""
    return Grouping.of([specimens, *(pd.factorize(data.frame[name])[0] for name in settings)])


def averaged(data: Dataset, settings: Sequence[str]) -> Dataset:
    """One row for a specimen's readings that agree in these columns. It takes the place and number of the first."""
    if (codes := specimens_of(data)) is None or (specimens := specimen_numbers(data)) is None:
        raise AnalysisError(
            "Repeated readings cannot be averaged, because no column names the specimens.",
            code="no specimens",
            remedies=[Remedy("Do not average", {"average_repeats": False})],
        )
    readings = readings_of(data, specimens, settings)
    firsts = np.sort(np.unique(readings.index, return_index=True)[1])
    frame = data.frame.iloc[firsts].copy()
    for name in frame.select_dtypes("number").columns.difference(list(settings)):
        frame[name] = readings.means(data.frame[name].to_numpy())[readings.index[firsts]]
    return replace(data, frame=frame, specimens=codes.iloc[firsts])


def named_rows(data: Dataset, positions: list[int] | Codes, verbs: tuple[str, str] = ("", "")) -> str:
    """`specimens A1 and A2` where every row has a code, and otherwise `row 7`, with the verb for one or several."""
    if data.specimens is None or data.specimens.hasnans:
        kind, labels = "row", file_row(data.frame.index[positions]).tolist()
    else:
        kind, labels = "specimen", data.specimens.iloc[positions].drop_duplicates().tolist()
    return f"{plural(kind, len(labels))} {listed(labels, most=6)}{verbs[len(labels) > 1]}"


def independence_checks(data: Dataset) -> Iterator[Check]:
    """Warn of rows that repeat a specimen within a group."""
    if repeats := int(_is_repeated(data, keep_first=True).sum()):
        message = (
            f"{counted(repeats, 'result repeats', 'results repeat')} a specimen, but each counts as a specimen "
            "of its own. That makes the values too sure."
        )
        advice = Remedy("Filter for one result of each specimen")
        yield Check(INDEPENDENCE, "warn", message, serious=True, remedies=(AVERAGE, advice))


def retest_checks(data: Dataset, ran_out: "pd.Series[bool]") -> Iterator[Check]:
    """A run-out that is loaded again has been damaged or strengthened by its first test."""
    if data.specimens is not None and (is_retested := _is_repeated(data, keep_first=False) & ran_out).any():
        codes = listed(data.specimens[is_retested].unique(), most=6)
        message = (
            f"Some run-outs have another test under the same code: {codes}. Each counts as a new specimen."
        )
        yield Check(INDEPENDENCE, "warn", message).advising(
            "If a run-out was loaded again, exclude its second test."
        )


def _is_repeated(data: Dataset, *, keep_first: bool) -> "pd.Series[bool]":
    """Specimens may be numbered afresh in each batch and group."""
    if (specimens := specimens_of(data)) is None:
        return pd.Series(False, data.frame.index)
    keys = data.frame.select_dtypes("category").assign(**{"(specimen)": specimens})
    return keys.duplicated(keep="first" if keep_first else False) & specimens.notna()
