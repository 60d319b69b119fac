"""Stored evaluations, as people and scripts read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from labdb.analyses.common.cautions import remark_lines
from labdb.catalogue import KINDS
from labdb.core.checks import Check, warnings_of
from labdb.core.fields import Field
from labdb.core.names import join_header
from labdb.core.remedies import Remedy
from labdb.core.result import Result, Section, checks_section, notes_section
from labdb.core.wording import counted, exact, significant

_DIGITS = 5
_REFRESH = Remedy("Derive again", {"refresh": True})


@dataclass(frozen=True)
class Value:
    label: str
    unit: str | None
    value: float | None
    """What the column holds."""
    source: Literal["stated", "derived"] | None
    derived: float | None
    stated: float | None
    by_machine: float | None
    reason: str | None
    """Why labdb derived none."""


@dataclass(frozen=True, repr=False)
class Evaluation(Result):
    study: str
    specimen: str
    kind: str
    repeat: int
    status: str
    method: str
    version: int
    out_of_date: bool
    values: Mapping[str, Value]
    settings: Mapping[str, Any]
    """Those in force."""
    chosen: Mapping[str, Any]
    """Those of them that a user chose."""
    checks: tuple[Check, ...]
    test_id: int = field(repr=False)
    offered: tuple[Field, ...] = field(repr=False)
    """The settings that the method has."""
    is_among_studies: bool = field(default=False, repr=False)

    @property
    def code(self) -> str:
        """The specimen's code as a table has it, which among several studies tells the study too."""
        return f"{self.study}/{self.specimen}" if self.is_among_studies else self.specimen

    @property
    def name(self) -> str:
        return self.code if self.repeat == 1 else f"{self.code}, test {self.repeat}"

    @property
    def method_line(self) -> str:
        return f"Method: {self.method}, version {self.version}."

    @property
    def how(self) -> str:
        headers = {each.name: each.header for each in self.offered}
        settings = [
            f"{headers.get(name, name)} = {significant(value) if isinstance(value, float) else exact(value)}"
            + (" (chosen)" if name in self.chosen else "")
            for name, value in self.settings.items()
            if value is not None
        ]
        return f"{self.method_line} Settings: {'; '.join(settings)}." if settings else self.method_line

    def value_table(self) -> pd.DataFrame:
        """Formatted, and without the columns that would say nothing."""
        rows = [
            {
                "quantity": join_header(each.label, each.unit),
                "value": significant(each.value, _DIGITS),
                "from": {"derived": "labdb"}.get(each.source or "", each.source or ""),
                "labdb's value": _beside(each.derived, each.source != "derived"),
                "stated": _beside(each.stated, each.source != "stated"),
                "machine's value": _beside(each.by_machine, True),
                "why labdb has no value": each.reason or "",
            }
            for each in self.values.values()
        ]
        table = pd.DataFrame(rows)
        return table.loc[:, ~table.isin(["", "labdb"]).all()]

    def sections(self) -> list[Section]:
        title = f"{self.name}: {KINDS[self.kind].title.lower()} test"
        return [Section(title, self.value_table()), Section("", "\n".join([self.how, *_warnings(self)]))]


def _warnings(evaluation: Evaluation) -> list[str]:
    return [f"Warning: {message}" for message in warnings_of(evaluation.checks)]


def _beside(value: float | None, is_shown: bool) -> str:
    return significant(value, _DIGITS) if value is not None and is_shown else ""


@dataclass(frozen=True, repr=False)
class Evaluations(Result):
    study: str
    evaluations: tuple[Evaluation, ...]

    def sections(self) -> list[Section]:
        sections = self.evaluations[0].sections() if len(self.evaluations) == 1 else self._overview()
        if stale := sum(each.out_of_date for each in self.evaluations):
            message = f"{counted(stale, 'evaluation is', 'evaluations are')} out of date."
            sections.append(checks_section([Check("evaluations", "warn", message, remedies=(_REFRESH,))]))
        return sections

    def _overview(self) -> list[Section]:
        sections = []
        for kind in dict.fromkeys(each.kind for each in self.evaluations):
            own = [each for each in self.evaluations if each.kind == kind]
            sections.append(Section(KINDS[kind].title, pd.DataFrame(map(_row, own))))
        remarks = [(each.name, _remarks(each)) for each in self.evaluations]
        return [*sections, *notes_section(remark_lines(remarks, most_names=6))]


def _remarks(evaluation: Evaluation) -> list[str]:
    lacking = (f"No {each.label}. {each.reason}" for each in evaluation.values.values() if each.value is None)
    return [evaluation.method_line, *lacking, *_warnings(evaluation)]


def _row(evaluation: Evaluation) -> dict[str, str]:
    values = {
        join_header(each.label, each.unit): significant(each.value, _DIGITS)
        for each in evaluation.values.values()
    }
    return {"specimen": evaluation.name, "status": evaluation.status, **values}
