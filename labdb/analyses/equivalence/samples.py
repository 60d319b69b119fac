"""What is tested: each level's specimens, the means of its panels, or the differences within pairs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from labdb.analyses.equivalence.rows import Compared
from labdb.core.checks import Check
from labdb.core.dataset import BLANK_LEVEL
from labdb.core.errors import AnalysisError, InputError
from labdb.core.filters import key_of
from labdb.core.options import NONE
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.assumptions import (
    CHECK_ALPHA,
    FEWEST_DF,
    far_rows,
    kept_outliers,
    normality_check,
    p_equals,
    studentise,
)
from labdb.stats.equivalence import Summary
from labdb.stats.groups import grouping_by
from labdb.stats.mixed.terms import as_random, levels_of, lies_within
from labdb.stats.specimens import named_rows

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Samples:
    candidate: Summary
    reference: Summary
    differences: Summary | None
    """Where the results are paired."""
    unit: str | None
    """The column whose levels count as one result each, if the rows do not."""
    values: pd.DataFrame | None
    """The columns `candidate` and `reference`, with a row for each unit or result. Published means have none."""
    checks: tuple[Check, ...]

    @property
    def tested(self) -> list[Summary]:
        return [self.differences] if self.differences else [self.candidate, self.reference]


def samples_of(rows: Compared, response: str) -> Samples:
    """Summarise the rows, and refuse them if they leave no scatter to judge by."""
    samples = _published(rows, response) if rows.data.spread else _measured(rows, response)
    if min(each.n for each in samples.tested) < 2:
        each = f"more than one {samples.unit}" if samples.unit else "more than one specimen"
        raise AnalysisError(
            f"The scatter is unknown. Both {rows.candidate} and {rows.reference} need results from {each}.",
            code="too few results",
        )
    size = max(abs(samples.candidate.mean), abs(samples.reference.mean))
    if max(each.sd for each in samples.tested) <= _ROUNDING * size:
        raise AnalysisError(
            f"The {'differences' if samples.differences else 'results'} do not scatter at all, so nothing says "
            "how sure they are. Record the results with more digits.",
            code="no scatter",
        )
    return samples


def _published(rows: Compared, response: str) -> Samples:
    data, spread = rows.data, rows.data.spread
    assert spread
    if rows.paired_by or data.random:
        raise AnalysisError(
            "Pairs and panels need the result of each specimen, and these are means of series.",
            code="summarised results",
        )
    levels, grouping = grouping_by(data, [rows.factor])
    values = data.frame[response].to_numpy()
    sds = np.sqrt(grouping.variances(values, (spread.counts - 1) * spread.sds**2))
    found = {
        each[rows.factor]: Summary(int(n), float(mean), float(sd))
        for each, n, mean, sd in zip(levels, grouping.counts, grouping.means(values), sds, strict=True)
    }
    return Samples(found[rows.candidate], found[rows.reference], None, None, None, ())


def _measured(rows: Compared, response: str) -> Samples:
    frame, (unit, columns) = rows.data.frame, _largest_unit(rows)
    own = {"candidate": rows.candidate, "reference": rows.reference}
    values = pd.DataFrame({part: frame[response].where(frame[rows.factor] == own[part]) for part in own})
    if unit:
        _refuse_blank_units(rows, columns)
        values = values.groupby([frame[name].astype("str") for name in columns]).mean()
        values.index = pd.Index([", ".join(each) if columns[1:] else each for each in values.index])
    is_pair, checks = values.notna().all(axis=1), []
    if is_pair.any():
        checks += _lone_checks(str(unit), is_pair)
        values = values[is_pair]
        tested = [values["candidate"] - values["reference"]]
    elif rows.paired_by:
        raise _no_pairs(rows, str(unit))
    else:
        tested = [values[part].dropna() for part in own]
    checks += _shape_checks(rows, tested, unit)
    differences = _summary(tested[0]) if is_pair.any() else None
    candidate, reference = (_summary(values[part].dropna()) for part in own)
    return Samples(candidate, reference, differences, unit, values, tuple(checks))


def _summary(values: "pd.Series[float]") -> Summary:
    return Summary(len(values), float(values.mean()), float(values.std()))


def _largest_unit(rows: Compared) -> tuple[str | None, tuple[str, ...]]:
    """The pairs or the random term within which all the others lie, and its columns. Its means are independent."""
    terms = {**rows.data.random, **({rows.paired_by: (rows.paired_by,)} if rows.paired_by else {})}
    levels = {term: levels_of(rows.data.frame, columns) for term, columns in terms.items()}
    for term, columns in terms.items():
        if all(lies_within(each, levels[term]) for each in levels.values()):
            if not rows.paired_by and not lies_within(
                levels[term], levels_of(rows.data.frame, [rows.factor])
            ):
                columns = _shared_or_own(rows, columns)
            return (" within ".join(rows.data.fields[name].label for name in reversed(columns)), columns)
    if not terms:
        return None, ()
    raise AnalysisError(
        f"{listed(terms)} cut across each other, and this test allows for one grouping with those inside it.",
        code="crossed groupings",
        remedies=[Remedy("Keep the one that shifts the results most")],
    )


def _shared_or_own(rows: Compared, columns: tuple[str, ...]) -> tuple[str, ...]:
    """The unit's columns, where both levels have a panel 1. Only the user knows whether that is one panel or two."""
    if rows.is_unpaired:
        return (rows.factor, *columns)
    # Naming both `panel` and `glue:panel` says that the glues share their panels.
    if {rows.factor, *columns} in map(set, rows.data.random.values()):
        return columns
    _refuse_blank_units(rows, columns)
    factor, label = rows.data.fields[rows.factor].label, rows.data.fields[columns[-1]].label
    shared = {"random": [":".join([rows.factor, *columns])]} if columns[1:] else {"paired_by": columns[0]}
    raise InputError(
        f"The same {label} names occur with {rows.candidate} and with {rows.reference}. "
        f"Does one name mean the same {label} in both?",
        code="unclear pairs",
        remedies=[
            Remedy(f"Each {factor} has its own {label} numbers", {"paired_by": NONE}),
            Remedy(f"It is the same {label}, so pair the results", shared),
        ],
    )


def _refuse_blank_units(rows: Compared, columns: tuple[str, ...]) -> None:
    """Where empty cells count as a level, specimens of unknown pairs or panels would all be taken for one."""
    for name in columns:
        if name != rows.factor and BLANK_LEVEL in rows.data.frame[name].cat.categories:
            raise AnalysisError(
                f"Some results have no {name}, so it is not known which belong together.",
                code="blank grouping",
                remedies=[Remedy("Leave those out", {"where": {key_of(name, "!="): [BLANK_LEVEL]}})],
            )


def _no_pairs(rows: Compared, unit: str) -> AnalysisError:
    name = str(rows.paired_by)
    is_shared = rows.data.frame[name].duplicated().any() and (name,) not in rows.data.random.values()
    way = as_random(name, [name]) if is_shared else Remedy("Do not pair the results")
    return AnalysisError(
        f"No {unit} has results of both {rows.candidate} and {rows.reference}, so there are no pairs.",
        code="no pairs",
        remedies=[Remedy(way.label, {**way.options, "paired_by": NONE})],
    )


def _lone_checks(unit: str, is_pair: "pd.Series[bool]") -> list[Check]:
    if is_pair.all():
        return []
    lone = is_pair.index[~is_pair]
    message = (
        f"There {'is' if is_pair.sum() == 1 else 'are'} {counted(int(is_pair.sum()), 'pair')}. "
        f"Left out for having only one of the two levels: {unit} {listed(lone, most=6)}."
    )
    return [Check("complete pairs", "warn", message, serious=2 * len(lone) > len(is_pair))]


def _shape_checks(rows: Compared, tested: list["pd.Series[float]"], unit: str | None) -> list[Check]:
    """Each sample is judged by its own scatter, as the test judges it."""
    scores = [(each - each.mean()) / each.std() for each in tested if each.std() > 0]
    if not scores:
        return []
    checks = [normality_check(pd.concat(scores), sum(len(each) - 1 for each in scores))]
    for each in (each for each in scores if len(each) > FEWEST_DF):
        far, p, _ = far_rows(studentise(each, 1 / len(each), len(each) - 1), len(each) - 1)
        if far.size and (p := p * len(scores)) < CHECK_ALPHA:
            if unit:
                named = f"{unit} {listed(each.index[far], most=6)}"
            else:
                named = named_rows(rows.data, rows.data.frame.index.get_indexer(each.index[far]))
            checks.append(kept_outliers(f"Unusually far from the rest: {named} (Bonferroni {p_equals(p)})."))
    return checks
