"""Keep an import from splitting a level unnoticed: follow the study's merges, and point out new twins."""

from collections import Counter

from labdb.catalogue import Kind
from labdb.core.errors import quoted
from labdb.core.twins import MOST_LEVELS, twin_groups
from labdb.core.wording import listed
from labdb.db import studies, tallies
from labdb.workflows import spellings
from labdb.workflows.cells import stored_columns
from labdb.workflows.importing.job import Job
from labdb.workflows.importing.values import Batch


def follow_merges(job: Job, batch: Batch) -> bool:
    """Give the batch the spellings that people chose to keep. Returns whether it had any others."""
    for cell, merges in spellings.merged_spellings(job.connection, job.study).items():
        if cell not in batch.frame:
            continue
        values, kept = batch.frame[cell], {old: way[-1].kept for old, way in merges.items()}
        old = values[values.isin(kept.keys())]
        for new, own in old.groupby(old.map(kept)):
            message = spellings.read_as(batch.fields[cell].label, own.unique(), str(new))
            batch.warn(cell, own.index, message, code="merged spelling")
        if len(old):
            batch.frame[cell], batch.respelled[cell] = values.replace(kept), (values, merges)
    return bool(batch.respelled)


def warn_of_twins(job: Job, batch: Batch, kind: Kind | None) -> None:
    """Point out the spellings that are new to the study, and look like another of the file or the study."""
    connection, study = job.connection, job.study
    every = stored_columns([kind] if kind else [], studies.variables_of(connection, study)).values()
    own = [each for each in every if each.name in batch.frame and spellings.has_levels(each)]
    given = {each.name: batch.frame[each.name].value_counts() for each in own}
    own = [each for each in own if 0 < len(given[each.name]) <= MOST_LEVELS]
    has_rows = bool(own) and tallies.count_specimens(connection, study.id) > 0
    stored = spellings.stored_levels(connection, study, own) if has_rows else {}
    apart = spellings.kept_apart(connection, study) if has_rows else {}
    for cell in (each.name for each in own):
        before = stored.get(cell, Counter())
        counts = before + Counter({str(level): count for level, count in given[cell].items()})
        groups = [each for each in twin_groups(counts, apart.get(cell, ())) if set(each) - before.keys()]
        if groups:
            # In each group, the spelling that is stored or else the commonest is taken for the right one.
            odd = [level for each in groups for level in (each if before.keys() & each else each[1:])]
            rows = batch.frame.index[batch.frame[cell].isin(set(odd) - before.keys())]
            alike = "; ".join(listed(map(quoted, each)) for each in groups[:4])
            batch.warn(
                cell,
                rows[:1],
                f"These look like spellings of one {batch.fields[cell].label}, and would be analysed apart: {alike}.",
                "Merge them on the study's page, under Spellings.",
                "likely twins",
            )
