"""What a new block makes estimable, in words, and the analysis that all the runs then suit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.additions.block import Block
from labdb.stats.additions.experiment import Experiment
from labdb.stats.additions.options import AugmentOptions
from labdb.stats.design.term_text import written_terms
from labdb.stats.design.terms import Design, Term, crossings
from labdb.stats.plans.draft import FEWEST_FOR_ERROR

_SORTS = ("main effect", "two-factor interaction", "square")
_MOST_NAMED = 6


@dataclass(frozen=True)
class Gains:
    words: str
    estimable: tuple[str, ...]
    """The terms that were not so before."""
    not_estimable: tuple[str, ...]
    analysis: str
    settings: dict[str, Any]
    checks: tuple[Check, ...]


def gains_of(earlier: Experiment, block: Block, options: AugmentOptions, whole: Experiment) -> Gains:
    """A term is estimable if it can be told from the blocks and from all others of the block's model.

    `whole` has all the runs, and after the factors that go on those that were varied before and are now held.
    """
    later, design = earlier.with_block(block.settings), earlier.model(block.model).design
    before, after = earlier.estimable(design), later.estimable(design)
    new = [term for term in design.terms if term in after and term not in before]
    left = [term for term in design.terms if term not in after]
    labels = [tuple(map(design.label, terms)) for terms in (new, left)]
    gained = later.rank(design) - earlier.rank(design)
    if options.add == "centre":
        is_new = not earlier.at_centre.any()
        said = (
            ["They make the curvature of all factors together estimable, but not which has it."]
            if is_new
            else []
        )
        labels[0] += ("curvature",) if is_new else ()
    elif new:
        said = [f"They make {_in_words(design, new)} estimable."]
    elif gained:
        said = [
            f"They let {counted(gained, 'more effect')} be told apart, though none is yet clear of all others."
        ]
    else:
        said = [
            f"No further term of the {block.model} model becomes estimable, but the estimates get sharper."
        ]
    checks = []
    if left and options.add != "centre":
        said.append(f"Still aliased: {_in_words(design, left)}.")
        if options.add == "optimal":
            checks.append(_incomplete(earlier, design, block))
    analysis, settings, fitted = _analysis(later, whole, block, options)
    checks.append(_spare(whole, _with_held(later, whole, fitted), fitted))
    return Gains(" ".join(said), labels[0], labels[1], analysis, settings, tuple(checks))


def _sort(term: Term) -> str:
    return _SORTS[1] if len(term) == 2 else _SORTS[0 if term[0][1] == 1 else 2]


def _in_words(design: Design, terms: Sequence[Term]) -> str:
    """`every square and the main effect of wall`"""
    parts = []
    for sort in _SORTS:
        own, total = (
            [term for term in terms if _sort(term) == sort],
            sum(_sort(each) == sort for each in design.terms),
        )
        names = listed(" × ".join(design.names(term)) for term in own)
        if len(own) == total > 1:
            parts.append(f"every {sort}")
        elif len(own) > _MOST_NAMED:
            parts.append(f"{len(own)} of the {total} {sort}s")
        elif own:
            noun = "interaction" if sort == _SORTS[1] else sort
            parts.append(f"the {noun}{'s' if own[1:] else ''} {'' if sort == _SORTS[1] else 'of '}{names}")
    return listed(parts)


def _incomplete(earlier: Experiment, design: Design, block: Block) -> Check:
    fewest = design.size - earlier.rank(design)
    message = (
        f"The whole {block.model} model takes at least {fewest} more runs. With these, its main effects and squares "
        "can be estimated only if most interactions are small."
    )
    ways = (
        Remedy(f"Add {fewest} runs", {"runs": fewest}),
        Remedy("Or go on with fewer factors", needs=("factors",)),
    )
    return Check("incomplete model", "warn", message, remedies=ways)


def _analysis(
    later: Experiment, whole: Experiment, block: Block, options: AugmentOptions
) -> tuple[str, dict[str, Any], str]:
    """The analysis, its settings, and the classical model by which to count what is left for error."""
    names = [factor.name for factor in whole.factors]
    if options.add in ("fold-over", "centre") and _has_two_levels(whole):
        return "screen", {"factors": names}, "linear"
    # Centre points serve no model of their own.
    name = "quadratic" if options.add == "centre" else block.model
    if not whole.can_carry(design := _with_held(later, whole, name)):
        return (
            "fit",
            {"factors": names, "model": name, "reduce": True},
            "polynomial" if name == "quadratic" else "linear",
        )
    form = (
        {"model": name} if len(names) == len(later.factors) else {"terms": written_terms(design.terms, names)}
    )
    return "fit", {"factors": names, **form}, name


def _with_held(later: Experiment, whole: Experiment, name: str) -> Design:
    """A classical model, and the main effects of the held factors, which would otherwise count as scatter."""
    held = crossings(range(len(later.factors), len(whole.factors)), 1)
    return whole.model(name).design.with_terms([*later.model(name).design.terms, *held])


def _has_two_levels(experiment: Experiment) -> bool:
    return bool(experiment.settings[~experiment.at_centre].nunique().max() == 2)


def _spare(later: Experiment, design: Design, name: str) -> Check:
    blocks = int(later.blocks.max()) + 1
    spare = len(later.settings) - blocks - later.rank(design)
    terms = "main effects and squares" if name == "polynomial" else f"{name} model"
    message = f"The {blocks} blocks and the {terms} leave {counted(spare, 'degree')} of freedom for error."
    if spare < FEWEST_FOR_ERROR:
        return Check("model", "warn", f"{message} To test the terms, add more runs.")
    return Check("model", "pass", message)
