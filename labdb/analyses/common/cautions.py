"""Say each remark on several tests once, and open a verdict with its gravest doubt."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from labdb.core.checks import PARTLY_SIMULATED, SIMULATED, Check
from labdb.core.wording import listed, plural

Remark = TypeVar("Remark", str, Check)

_CAUSES_OF_MISFIT = (
    "scale",
    "Box–Cox scale",
    "left-out factor",
    "curvature",
    "left-out interaction",
    "equal slopes",
)
# Of the checks on a model, the gravest come first. A fault in the data comes before them all.
_BY_GRAVITY = (
    "exact fit",
    *_CAUSES_OF_MISFIT,
    "outliers",
    "equal variances",
    "normal residuals",
    "classical ANOVA",
    "replicates",
    "negative predictions",
    "adequate",
    "stable",
    "overfitting",
)


def names_by_remark(remarks_by_name: Iterable[tuple[str, Iterable[Remark]]]) -> dict[Remark, list[str]]:
    """Each remark once, with the names of the tests or groups that it is about."""
    concerned: dict[Remark, list[str]] = {}
    for name, remarks in remarks_by_name:
        for remark in dict.fromkeys(remarks):
            concerned.setdefault(remark, []).append(name)
    return concerned


def remark_lines(remarks_by_name: Sequence[tuple[str, Iterable[str]]], most_names: int = 12) -> list[str]:
    """Each remark once, after the names of those that it is about unless it is about them all."""
    return [
        text if len(names) == len(remarks_by_name) else f"{listed(names, most=most_names)}: {text}"
        for text, names in names_by_remark(remarks_by_name).items()
    ]


def warnings_of_each(
    checks_by_name: Iterable[tuple[str, Iterable[Check]]], status: str = "warn"
) -> list[Check]:
    """The warnings of several curves or traverses, each once, after the names of those that it is about."""
    return [
        replace(check, message=f"{listed(names)}: {check.message}")
        for check, names in names_by_remark(checks_by_name).items()
        if check.status == status
    ]


def doubts(checks: Sequence[Check]) -> list[Check]:
    """The serious warnings, the gravest first. Lack of fit is left out where another tells its cause."""
    serious = [check for check in checks if check.status == "warn" and check.serious]
    if any(check.name in _CAUSES_OF_MISFIT for check in serious):
        serious = [check for check in serious if check.name != "adequate"]
    return sorted(
        serious, key=lambda check: _BY_GRAVITY.index(check.name) if check.name in _BY_GRAVITY else -1
    )


def with_cautions(finding: str, checks: Sequence[Check]) -> str:
    """Open a finding with the gravest doubt, and name any other serious ones, so that it can be quoted alone."""
    return " ".join([*(check.message for check in doubts(checks)[:1]), finding, *pointers(checks)])


def pointers(checks: Sequence[Check]) -> list[str]:
    """A verdict's last sentences. A report has no use for them, as it prints each doubt and marks simulated data."""
    sentences = []
    if others := list(dict.fromkeys(check.heading for check in doubts(checks)[1:])):
        sentences.append(f"See also the {plural('warning', len(others))} on {listed(others)}.")
    if PARTLY_SIMULATED in checks:
        sentences.append("The data include simulated ones.")
    elif any(check.name == SIMULATED.name for check in checks):
        sentences.append("The data are simulated.")
    return sentences
