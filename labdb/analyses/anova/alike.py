"""The way from "not significant" to a test of equivalence, which can show that levels are alike."""

from dataclasses import replace
from typing import Any

from labdb.analyses.anova.headline import Outline
from labdb.analyses.anova.options import AnovaOptions
from labdb.analyses.anova.result import AnovaResult
from labdb.core.checks import next_step
from labdb.core.remedies import Remedy

_ADVICE = "to show that levels are alike, test their equivalence"
_MOST_WAYS = 3
_KEPT = ("random", "average_repeats", "keep_blank")


def with_way_to_equivalence(found: AnovaResult, options: AnovaOptions) -> AnovaResult:
    """Add the next step to a result in which some factor is not significant."""
    differing = {pair.factor for pair in found.against_control if pair.significant}
    plain = (term.name for term in Outline.of(found).plain if not term.significant)
    idle = [name for name in plain if name in found.factors and name not in differing]
    if not idle:
        return found
    ways = (_way(found, options, factor) for factor in idle[:_MOST_WAYS])
    step = next_step(f"{_ADVICE.capitalize()}.", *ways)
    # It ends the sentence on what would have been detected, unless one on the random terms follows that.
    verdict = f"{found.verdict} {step.message}" if found.random else f"{found.verdict[:-1]}; {_ADVICE}."
    return replace(
        found, verdict=verdict, checks=(*found.checks, step), advice=(*found.advice, f"; {_ADVICE}")
    )


def _way(found: AnovaResult, options: AnovaOptions, factor: str) -> Remedy:
    asked: dict[str, Any] = {"response": found.response, "factors": [factor]}
    if control := found.control(factor):
        asked["reference"] = control
    if len(found.blocks) == 1:
        asked["paired_by"] = found.data.fields[found.blocks[0]].name
    asked |= {name: value for name, value in options.chosen().items() if name in _KEPT}
    return Remedy(f"Test equivalence by {found.label(factor)}", asked, "equivalence", needs=("margin",))
