"""Named diagnostics that travel with a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from labdb.core.remedies import Remedy

# The checks that are named after the good outcome, and what they are about.
_TOPICS = {
    "adequate": "lack of fit",
    "batches alike": "differences between batches",
    "complete budget": "gaps in the budget",
    "complete pairs": "gaps in the pairs",
    "contact all round": "contact round the joint",
    "enough batches and specimens": "number of batches and specimens",
    "enough failures": "number of failures",
    "enough ranks": "number of ranks",
    "enough specimens": "number of specimens",
    "equal repeatability": "differences in repeatability",
    "equal slopes": "differences in slope",
    "equal variances": "differences in scatter",
    "few active effects": "number of active effects",
    "independent results": "independence of the results",
    "informative": "what the model explains",
    "like joints": "likeness of the joints",
    "liquids agree": "agreement of the liquids",
    "normal residuals": "normality of the residuals",
    "physical roots": "signs of the roots",
    "reproducible": "reproducibility",
    "same conditions": "differences in conditions",
    "single hit": "number of hits",
    "single modes": "overlap of modes",
    "stable": "stability",
    "straight rise": "straightness of the rise",
    "usable value": "usability of the value",
}


@dataclass(frozen=True)
class Check:
    """One thing that was looked at, and what was found. What could not be tested is `not_testable`, never `pass`."""

    name: str
    """A stable code, by which programs know the check. The message may be reworded at any time."""
    status: Literal["pass", "warn", "not_testable"]
    message: str
    serious: bool = False
    """Whether it changes what may be concluded."""
    remedies: tuple[Remedy, ...] = ()
    advice: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """The passages of the message that speak to the analyst. A report prints it without them."""

    def advising(self, sentence: str) -> Self:
        """This check, with a sentence for the analyst at the end of its message."""
        return replace(self, message=f"{self.message} {sentence}", advice=(*self.advice, sentence))

    @property
    def heading(self) -> str:
        """Its name, unless that would claim what the check did not find, as `adequate` does over a warning."""
        return self.name if self.status == "pass" else _TOPICS.get(self.name, self.name)

    @property
    def statement(self) -> str:
        """What was found, for any reader."""
        return without(self.message, self.advice)

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """The check of a saved result. Its remedies are left behind, as that result cannot change."""
        serious, advice = saved.get("serious", False), tuple(saved.get("advice", ()))
        return cls(saved["name"], saved["status"], saved["message"], serious, advice=advice)


SIMULATED = Check("simulated data", "warn", "These data are simulated, not measured.")
PARTLY_SIMULATED = replace(SIMULATED, message="These data include simulated ones.")
NEXT_STEP = "next step"


def next_step(message: str, *ways: Remedy) -> Check:
    """What to test or work out next. It is no warning, but a page shows its ways as buttons too."""
    return Check(NEXT_STEP, "pass", message, remedies=ways, advice=(message,))


def without(text: str, advice: Iterable[str]) -> str:
    """A text without these passages, each a sentence or a clause."""
    for passage in sorted(advice, key=len, reverse=True):
        text = text.replace(f" {passage}", "").replace(passage, "")
    return text.strip()


def warnings_of(checks: Iterable[Check]) -> list[str]:
    return [check.message for check in checks if check.status == "warn"]
