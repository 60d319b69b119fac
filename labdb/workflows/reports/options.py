"""What a report covers, and for whom."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from labdb.core.errors import InputError
from labdb.core.filters import Filter
from labdb.reporting.documents.grids import MOST_ROWS

LONGEST_TEXTS = {"title": 200, "customer": 400, "order": 200, "scope": 2000}


@dataclass(frozen=True)
class ReportOptions:
    factors: Sequence[str] = ()
    """The columns whose levels make the groups. By default they are worked out from the study."""
    analyses: Sequence[str] | None = None
    """The names of the saved analyses to include. By default, those that are current and not superseded."""
    max_rows: int = MOST_ROWS
    customer: str = ""
    """Name and address, on one line or several."""
    order: str = ""
    """The customer's order or reference."""
    scope: str = ""
    """What was asked for, and by which method."""
    where: Filter = field(default_factory=dict)
    """The part of the study to report, as `as_filter` gives it."""
    notes: bool = False
    """Whether the notes on tests and specimens are printed."""
    title: str = ""
    """By default the study's, or for a part of it the kinds of its tests."""

    def __post_init__(self) -> None:
        if self.max_rows < 1:
            raise InputError("A report's tables need at least one row.", code="bad option")
        for name, most in LONGEST_TEXTS.items():
            if len(getattr(self, name)) > most:
                raise InputError(
                    f"A report's {name} has at most {most} characters. Shorten it.", code="bad option"
                )

    def to_dict(self) -> dict[str, Any]:
        names = None if self.analyses is None else list(self.analyses)
        return asdict(self) | {"factors": list(self.factors), "analyses": names}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        return cls(**stored)
