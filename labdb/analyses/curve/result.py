"""A file's curves as their reader gets them: what they give, and what the machine itself states."""

from dataclasses import dataclass, field

import pandas as pd

from labdb.analyses.common.cautions import names_by_remark, remark_lines
from labdb.analyses.curve.summary import DIGITS, LABELS, CurveSummary
from labdb.core.checks import Check
from labdb.core.curve import Statement
from labdb.core.names import join_header
from labdb.core.result import Result, Section, checks_section, notes_section
from labdb.core.table import Source
from labdb.core.wording import listed, significant

_IN_OVERVIEW = ("proof_strength_mpa", "modulus_gpa", "elongation_percent")


@dataclass(frozen=True, repr=False)
class CurveResult(Result):
    file: str
    format: str
    curves: tuple[CurveSummary, ...]
    notes: tuple[str, ...]
    source: Source = field(repr=False)
    questions: tuple[Check, ...] = field(default=(), repr=False)
    """The notes that have answers, such as another encoding."""

    def sections(self) -> list[Section]:
        sections = [Section(self.file, self.format), Section("", _overview(self.curves))]
        sections += _details(self.curves[0]) if len(self.curves) == 1 else []
        asked = {check.message for check in self.questions}
        remarks = remark_lines([(each.name, _remarks(each)) for each in self.curves])
        sections += notes_section([*(note for note in self.notes if note not in asked), *remarks])
        lacking = dict.fromkeys(check for each in self.curves for check in each.lacking)
        if checks := [*self.questions, *lacking]:
            sections.append(checks_section(checks))
        return sections


def properties_table(summary: CurveSummary) -> pd.DataFrame:
    """labdb's values beside the machine's."""
    stated = {name: value for name, value in summary.facts.items() if isinstance(value, float)}
    rows = [
        (join_header(*label), significant(getattr(summary, name)), significant(stated.get(name)))
        for name, label in LABELS.items()
    ]
    return pd.DataFrame(rows, index=list(LABELS), columns=["property", "labdb", "machine"])


def _overview(curves: tuple[CurveSummary, ...]) -> pd.DataFrame:
    known = [name for name in _IN_OVERVIEW if any(getattr(each, name) is not None for each in curves)]
    shown = ["tensile_strength_mpa", *(known if len(curves) > 1 else [])]
    if all(each.peel_range_mm for each in curves):
        shown = []
    return pd.DataFrame(
        {
            "curve": each.name,
            "points": str(each.points),
            "peak force [N]": significant(each.peak_force_n, DIGITS),
            **_peel_cells(each),
            **{join_header(*LABELS[name]): significant(getattr(each, name)) for name in shown},
        }
        for each in curves
    )


def _peel_cells(summary: CurveSummary) -> dict[str, str]:
    if summary.peel_range_mm is None:
        return {}
    start, end = (significant(place, 3) for place in summary.peel_range_mm)
    return {"mean peel force [N]": significant(summary.peel_force_n), "over [mm]": f"{start} to {end}"}


def _details(summary: CurveSummary) -> list[Section]:
    channels = pd.DataFrame(
        {"channel": join_header(each.name, each.unit), "used as": each.quantity or ""}
        for each in summary.channels
    )
    tables = {"Header": summary.metadata, "Results that the machine states": summary.stated_results}
    return [
        *([Section("", properties_table(summary))] if summary.evaluation.values else []),
        Section("", channels),
        *(Section(title, statement_table(statements)) for title, statements in tables.items() if statements),
    ]


def statement_table(statements: tuple[Statement, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {"name": each.name, "value": each.text, "unit": each.unit or ""} for each in statements
    )


def missing_values(summary: CurveSummary) -> list[str]:
    """Each reason once, after the values that it explains."""
    labels = {name: label for name, (label, _) in LABELS.items()} | {"peak_force_n": "peak force"}
    explained = names_by_remark(
        (labels[name], [reason]) for name, reason in summary.reasons.items() if name in labels
    )
    return [f"There is no {listed(names, 'or', most=5)}. {reason}" for reason, names in explained.items()]


def _remarks(summary: CurveSummary) -> list[str]:
    explained = () if summary.tensile_strength_mpa is None else ("tensile strength", "elastic range")
    told = [check.message for check in summary.checks if check.status == "warn" or check.name in explained]
    return told if summary.peel_range_mm else [*told, *missing_values(summary)]
