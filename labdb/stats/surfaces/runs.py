"""The runs that a surface is fitted to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from labdb.core.arrays import Floats, Mask
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError, quoted
from labdb.core.options import DdfMethod
from labdb.core.wording import counted, exact
from labdb.stats.cells import Codes
from labdb.stats.design.basis import Basis, coded_basis, line_basis
from labdb.stats.design.factors import (
    Factor,
    Integers,
    Settings,
    describe_factors,
    numeric,
    settings_of,
)
from labdb.stats.design.terms import Design, Term, crossings
from labdb.stats.logarithms import positive
from labdb.stats.mixed.terms import as_random, lies_within, random_levels
from labdb.stats.specimens import AVERAGE, INDEPENDENCE, readings_of, specimen_numbers
from labdb.stats.surfaces.centres import Centre, as_set, find_centres

EVERY_RUN = slice(None)
_MOST_STEPS_IN_A_GAP = 100
_GAPS_LOOKED_AT = 200


@dataclass(frozen=True, eq=False)
class Runs:
    data: Dataset
    response: str
    factors: tuple[Factor, ...]
    values: Floats
    """The response as the model sees it, which may be its logarithm."""
    log: bool
    blocks: tuple[Factor, ...] = ()
    ddf: DdfMethod = "kenward-roger"
    trusts_scatter: bool = True
    """Whether terms may be told apart by no more than the scatter of measured settings about their levels."""

    @cached_property
    def random(self) -> dict[str, Codes]:
        """Each random term's level in each run."""
        return random_levels(self.data)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.data.frame[[factor.name for factor in self.factors]]

    @cached_property
    def centres(self) -> tuple[Centre, ...]:
        return find_centres(self.factors, settings_of(self.frame), self.data.frame.columns.tolist())

    @cached_property
    def settings(self) -> Settings:
        """Each run's factors and blocks, and whether it is a centre point."""
        given = settings_of(self.data.frame[[each.name for each in (*self.factors, *self.blocks)]])
        return {**given, **{centre.name: centre.holds(given).astype(np.float64) for centre in self.centres}}

    @cached_property
    def levels_meant(self) -> Settings:
        """Of the factors whose settings were measured, and so differ where they were meant to be alike."""
        found = (
            {}
            if self.trusts_scatter
            else {each.name: self.settings[each.name] for each in numeric(self.factors)}
        )
        meant = {name: as_set(values) for name, values in found.items()}
        return {name: values for name, values in meant.items() if not np.array_equal(values, found[name])}

    def settings_among(self, rows: Mask | slice) -> Settings:
        return {name: values[rows] for name, values in self.settings.items()}

    def blocked(self, bases: Sequence[Basis]) -> Design:
        """A model of the blocks alone, which has the factors' `bases`, then the centres' and then the blocks'.

        A block's shifts add up to zero, so settings that name no block are those of the average block.
        """
        others = [*bases, *(line_basis(centre.name) for centre in self.centres)]
        blocks = [coded_basis(block, 1) for block in self.blocks]
        return Design((*others, *blocks), tuple(crossings(range(len(others), len(others) + len(blocks)), 1)))

    @property
    def centre_terms(self) -> list[Term]:
        return crossings(range(len(self.factors), len(self.factors) + len(self.centres)), 1)

    def highest_power(self, factor: Factor, wanted: int) -> int:
        """A factor whose square cannot be told from another's gets none."""
        return 1 if any(factor.name in centre.factors for centre in self.centres) else wanted

    @cached_property
    def block_columns(self) -> Floats:
        return self.blocked(()).matrix(self.settings)[:, 1:]

    @cached_property
    def rounding_variance(self) -> float:
        results = self.data.frame[self.response].to_numpy(np.float64)
        return rounding_variance(results, log=self.log) / (math.log(10) ** 2 if self.log else 1)

    @cached_property
    def setting_numbers(self) -> Integers:
        """A number for each run, which replicates share. It does not depend on the order of the runs."""
        return np.asarray(self.frame.groupby(list(self.frame.columns), observed=True).ngroup(), np.intp)

    @property
    def distinct(self) -> int:
        return int(self.setting_numbers.max()) + 1


def rounding_variance(results: Floats, *, log: bool) -> float:
    """The scatter of results, or of their natural logarithms, that comes from reading them to a step (Sheppard)."""
    return _rounding_step(results) ** 2 / 12 * (float(np.mean(results**-2)) if log else 1)


def _rounding_step(results: Floats) -> float:
    """The largest step that divides the gaps between results, whatever their unit. Zero if there is none."""
    gaps = np.diff(np.unique(results))
    gaps = gaps[gaps > 1e-9 * gaps.max()][:_GAPS_LOOKED_AT]
    steps = gaps.min() / np.arange(1, _MOST_STEPS_IN_A_GAP + 1)
    counts = gaps / steps[:, None]
    return float(steps[np.abs(counts - counts.round()).max(axis=1) < 1e-6].max(initial=0))


def prepare_runs(
    data: Dataset,
    response: str,
    names: Sequence[str],
    *,
    log: bool,
    blocks: Sequence[str] = (),
    ddf: DdfMethod = "kenward-roger",
) -> Runs:
    """Describe the factors, and refuse runs that no model could be fitted to."""
    factors = describe_factors(data.frame[list(names)], data.units)
    values = data.frame[response].to_numpy(np.float64)
    if len(values) == 1:
        raise AnalysisError(
            "There is only one run to analyse. A model needs runs at different settings.", code="one run"
        )
    for factor in factors:
        if len(factor.levels) == 1:
            raise AnalysisError(
                f"{quoted(factor.name)} is {exact(factor.levels[0])} in every run, so its effect "
                "cannot be estimated. Leave it out, or add runs at another level.",
                code="constant factor",
            )
    if np.ptp(values) == 0:
        raise AnalysisError(
            f"{quoted(response)} is {exact(float(values[0]))} in every run, so there is nothing to model. "
            "Check that it is the right column.",
            code="constant response",
        )
    # A filter may leave one block, and so nothing to allow for.
    several = [
        each for each in describe_factors(data.frame[list(blocks)], data.units) if len(each.levels) > 1
    ]
    modelled = np.log10(positive(data, response)) if log else values
    return Runs(data, response, factors, modelled, log, tuple(several), ddf)


def repeats_check(data: Dataset, factors: Sequence[str], blocks: Sequence[str] = ()) -> Iterator[Check]:
    """Warn if several runs are readings of one specimen, unless that is a random term or a block."""
    specimens = specimen_numbers(data)
    if specimens is None or not (repeated := int(np.count_nonzero(np.bincount(specimens) > 1))):
        return
    has_replicates = readings_of(data, specimens, factors).counts.max() > 1
    # A block allows for a specimen's own level, but not for readings that repeat one another.
    as_blocks = [] if has_replicates else [pd.factorize(data.frame[name])[0] for name in blocks]
    allowed = [*random_levels(data).values(), *as_blocks]
    if any(lies_within(levels, specimens) and lies_within(specimens, levels) for levels in allowed):
        return
    message = (
        f"{counted(repeated, 'specimen gives', 'specimens give')} several rows, which the model counts as "
        f"independent, so its p values and intervals may be too small."
    )
    if has_replicates:
        yield Check(INDEPENDENCE, "warn", message, serious=True, remedies=(AVERAGE,))
    else:
        message += " Their settings differ, so they cannot be averaged."
        # Hits of one specimen have codes of their own, and a row without a code would be lost.
        codes = data.specimens
        is_column = codes is not None and codes.nunique() == specimens.max() + 1 and not codes.hasnans
        ways = (as_random("the specimen", [str(codes.name)]),) if codes is not None and is_column else ()
        yield Check(INDEPENDENCE, "warn", message, serious=True, remedies=ways)
