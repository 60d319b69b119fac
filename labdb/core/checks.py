"""Named diagnostics that travel with a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from labdb.core.remedies import Remedy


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
    def statement(self) -> str:
        """What was found, for any reader."""
        return without(self.message, self.advice)

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """The check of a saved result. Its remedies are left behind, as that result cannot change."""
        serious, advice = saved.get("serious", False), tuple(saved.get("advice", ()))
        return cls(saved["name"], saved["status"], saved["message"], serious, advice=advice)


SIMULATED = Check("simulated data", "warn", "These data are simulated, not measured.")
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
