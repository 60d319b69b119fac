"""Routine results as subgroups in their order."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labdb.core.arrays import Floats
from labdb.core.dataset import Dataset
from labdb.core.fields import Field
from labdb.core.wording import with_unit
from labdb.stats.assumptions import p_equals
from labdb.stats.cells import Codes
from labdb.stats.quality.process import Subgroups
from labdb.stats.quality.stability import Upset
from labdb.stats.specimens import named_rows


@dataclass(frozen=True)
class Routine:
    data: Dataset
    response: str
    subgroup: str | None
    order: str | None
    places: Codes
    """The subgroup of each row, numbered in their order."""
    labels: list[str]
    named_by: Field | None
    """The column of the labels. Without one, they count the results."""
    unplaced: Floats
    """The results that are left out, as they lack their subgroup or their place in the order."""

    @property
    def field(self) -> Field:
        return self.data.fields[self.response]

    @property
    def values(self) -> Floats:
        return self.data.frame[self.response].to_numpy()

    @cached_property
    def groups(self) -> Subgroups:
        return Subgroups.of(self.values, self.places)

    @property
    def noun(self) -> str:
        """What the labels name: `batch`."""
        return self.named_by.label if self.named_by else "result"

    @property
    def are_single(self) -> bool:
        return len(self.labels) == len(self.places)

    @property
    def counted_as(self) -> str:
        return "result" if self.are_single else "subgroup"

    def name(self, place: int) -> str:
        return f"{self.noun} {self.labels[place]}"

    def singly(self) -> "Routine":
        """With each result as a subgroup of its own."""
        within = self.data.frame[self.order].cat.codes if self.order else np.arange(len(self.places))
        rows = np.lexsort((within, self.places))
        if len(self.labels) == 1:
            return replace(self, places=np.argsort(rows), labels=numbered(len(rows)), named_by=None)
        return replace(self, places=np.argsort(rows), labels=[self.labels[at] for at in self.places[rows]])

    def in_words(self, upset: Upset) -> str:
        name, p = self.name(upset.place), p_equals(upset.p)
        if upset.kind == "wandering":
            return f"the level wanders over time ({p})"
        if upset.kind == "shift":
            return f"the level changes at about {name} ({p})"
        (own,) = np.nonzero(self.places == upset.place)
        farthest = own[np.abs(self.values[own] - np.median(self.values)).argmax()]
        row, value = named_rows(self.data, [farthest]), with_unit(self.values[farthest], self.field.unit, 6)
        finding = "lies far from" if upset.kind == "outlier" else "scatters far more than"
        return f"{name} {finding} the others ({p}), with {value}{'' if row == name else f' at {row}'}"

    def used(self) -> Dataset:
        """The same results give another answer in another order."""
        in_order = self.values[np.lexsort((self.values, self.places))]
        return replace(self.data, rests_on={"Its results are now in another order.": in_order.tolist()})


def numbered(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
