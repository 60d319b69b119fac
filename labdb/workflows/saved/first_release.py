"""The advice in what labdb 0.1 saved, which did not keep it apart from what was found.

That release's sentences cannot change, so this list is complete and never grows.
"""

import json
import re
from typing import Any

_SENTENCES = (
    "Add runs, or choose a simpler model.",
    "Add runs, or leave out a factor.",
    "Average the repeats.",
    "Check its constants.",
    "Check that the liquids are not swapped; if they are not, the part is too small for these liquids to measure.",
    "Check that the response was measured, not calculated.",
    "Check the gauge length, and whether the strain is in per cent.",
    "Choose a lower range.",
    "Confirm it with new runs.",
    "Diamonds are what you asked for.",
    "Filter for each level of one factor.",
    "Filter for each level, and fit it alone.",
    "Filter for it, and fit it alone.",
    "Filter for one result of each specimen.",
    "Fit a narrower range of loads, and do not extrapolate.",
    "For ranks, choose the method 'kruskal'.",
    "If a run-out was loaded again, exclude its second test.",
    "If that is wrong, state the zones.",
    "If that matters, make it a factor, or filter for one level.",
    "If that tells traverses apart, make it a factor.",
    "If that was no real load, set it as the force zero.",
    "If their tests were stopped, mark them as run-outs.",
    "Let labdb filter it.",
    "Look at the curve, and choose the range for the stiffness.",
    "Look at the elastic range.",
    "Look for an outlier or a second failure mode. Choosing a method gives its values all the same.",
    "Look for dirt, a scratch, or a number that marks a lost point.",
    "Record for longer, and wait longer between hits.",
    "Record for longer.",
    "Relax a limit, or test other settings.",
    "Say which in the column's name before you compare this with other results.",
    "Test further levels to see such curvature.",
    "Test more batches and specimens.",
    "Test several at each level.",
    "The data are simulated.",
    "Try the log scale, which cannot do that.",
    "Use `labdb fatigue` or the Fatigue life page, which take a run-out as a lower limit.",
    "Use the ANOVA method.",
    "Use water with diiodomethane.",
    "Write codes such as CF or AF, with shares that add up, as in 70% CF / 30% AF.",
)
_CLAUSES = (
    ", or choose a simpler model",
    ", so filter for one ratio, or make the ratio a factor",
    ": average several",
    ": check the test record, and exclude a result only if something went wrong in its test",
    ": exclude a result only if something went wrong in its test",
    ": make the specimen column a block",
    ": repeat the test",
)
_PATTERNS = (
    r"For that analysis in full, choose the method '\w+'\.",
    r"If the load did not come back there, exclude the first \d+, which are no part of it\.",
    r"Read the warnings? on [^.]+\.",
    r"Test \d+ or more\.",
    r"Try the \S+( \S+)? scale, which suits the data better \([^)]*\)\.",
)
_ADVICE = re.compile("|".join([*map(re.escape, (*_SENTENCES, *_CLAUSES)), *_PATTERNS]))


def impersonal(text: str) -> str:
    """A text without the one doubt that spoke to the analyst as "you"."""
    return text.replace("What you asked for", "The prediction")


def advice_in(text: str) -> tuple[str, ...]:
    """The passages of a text by labdb 0.1 that speak to the analyst."""
    return tuple(found[0] for found in _ADVICE.finditer(text))


def impersonal_figures(figures: dict[str, Any]) -> dict[str, Any]:
    """Vega-Lite by title, without the one note that spoke to the analyst."""
    text = json.dumps(figures).replace("Diamonds are what you asked for.", "Diamonds are evaluated medians.")
    reworded: dict[str, Any] = json.loads(text)
    return reworded
