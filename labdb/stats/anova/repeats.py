"""Several readings of one specimen are not several specimens."""

from collections.abc import Sequence

from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import quoted
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.mixed.terms import as_random, lies_within, random_columns, random_levels
from labdb.stats.specimens import AVERAGE, INDEPENDENCE, averaged, readings_of, specimen_numbers


def settle_repeats(
    data: Dataset, factors: Sequence[str], blocks: Sequence[str], *, average: bool
) -> tuple[Dataset, Check]:
    """The rows to analyse, averaged if that was asked for, and what the reader should know of them."""
    settings = tuple(dict.fromkeys((*factors, *blocks, *random_columns(data))))
    kept = averaged(data, settings) if average else data
    specimens = specimen_numbers(data)
    if data.random and (specimens is None or specimens.max() + 1 == len(specimens)):
        shared = listed(map(quoted, data.random))
        return data, Check(INDEPENDENCE, "pass", f"The model allows for results with the same {shared}.")
    if specimens is None:
        return data, Check(
            INDEPENDENCE, "not_testable", "No specimens are named, so each row counts as one specimen."
        )
    rows, count = len(specimens), int(specimens.max()) + 1
    if rows == count:
        return data, Check(INDEPENDENCE, "pass", "Each specimen gives one result.")
    results = len(readings_of(data, specimens, settings).counts)
    levels = {name: data.frame[name].cat.codes.to_numpy() for name in (*factors, *blocks)}
    levels |= random_levels(data)
    in_model = {name for name, level in levels.items() if lies_within(level, specimens)}
    notes, warnings, remedies = [], [], []
    if rows > results and average:
        notes.append(f"{rows} readings were averaged into {counted(results, 'result')}.")
        data = kept
    elif rows > results and not in_model.intersection([*factors, *data.random]):
        warnings.append(
            f"Repeated readings of one specimen are counted as independent results ({rows} rows from "
            f"{counted(count, 'specimen')}), which can make p far too small."
        )
        remedies.append(AVERAGE)
    if single := [quoted(name) for name in factors if _stands_for(data, name, in_model, count)]:
        warnings.append(
            f"Each level of {listed(single)} has a single specimen, so its effect cannot be told from the "
            "differences between specimens, and p holds for these specimens alone."
        )
        remedies.append(Remedy("Test several at each level"))
    advice = ", and the specimen should be a block"
    if results > count and not in_model:
        warnings.append(
            "Some specimen codes occur at more than one level. If they are the same specimens, the results "
            f"are not independent{advice}."
        )
        # Hits of one specimen have codes of their own, and a row without a code would be lost.
        if data.specimens is not None and data.specimens.nunique() == count and not data.specimens.hasnans:
            remedies.append(Remedy("Make the specimen a block", {"blocks": [data.specimens.name]}))
            remedies.append(as_random("the specimen", [str(data.specimens.name)]))
    message = " ".join(notes + warnings) or "The model allows for the differences between specimens."
    return data, Check(
        INDEPENDENCE,
        "warn" if warnings else "pass",
        message,
        bool(warnings),
        tuple(remedies),
        advice=(advice,),
    )


def _stands_for(data: Dataset, factor: str, in_model: set[str], specimens: int) -> bool:
    """Whether a condition is the specimens under another name."""
    has_one_each = factor in in_model and len(data.frame[factor].cat.categories) == specimens
    return has_one_each and not data.fields[factor].is_called("specimen")
