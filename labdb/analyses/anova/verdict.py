"""The findings in a few plain sentences: whether, which is highest, which way and how much."""

import math
from collections.abc import Sequence

from labdb.analyses.anova.checks import RANKS
from labdb.analyses.anova.headline import Outline, dependence, headline
from labdb.analyses.anova.highest import highest
from labdb.analyses.anova.result import AnovaResult
from labdb.analyses.anova.tables import detectable_size, percent_of_log
from labdb.analyses.common.random_terms import scatter_in_words
from labdb.core.dataset import BLANK_LEVEL
from labdb.core.names import match_key
from labdb.core.wording import listed, significant, with_unit
from labdb.stats.anova.comparisons import Comparer
from labdb.stats.anova.power import USUAL_POWER
from labdb.stats.anova.records import Comparison, Term
from labdb.stats.assumptions import p_equals

_MOST_DESCRIBED = 3
_MOST_LISTED = 5
BASELINES = {"control", "reference", "baseline", "untreated", "asreceived", "none"}


def verdict(found: AnovaResult, comparer: Comparer) -> str:
    outline = Outline.of(found)
    # A planned comparison with the control can be significant where the whole factor is not.
    planned = {pair.factor for pair in found.against_control if pair.significant}
    absent = [
        term.name
        for term in outline.plain
        if not term.significant and term.name in found.factors and term.name not in planned
    ]
    if RANKS in found.doubted:  # No difference, however large, would have been detected.
        absent = []
    sentences = [
        _opening(found, outline),
        highest(found, outline, comparer),
        *(_with_control(found, outline, name) for name in found.factors if found.control(name)),
        _sizes(found, outline),
        _misleading_medians(found),
        _undetected(found, absent) if outline.is_brief and absent[1:] else _not_equal(found, absent),
        scatter_in_words(found.variance_components, found.analysed_unit) if found.random else "",
    ]
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in sentences if text)


def _opening(found: AnovaResult, outline: Outline) -> str:
    """It follows any serious doubt."""
    if outline.plain or outline.interactions:
        finding = headline(found, outline)
        return f"as it stands, {finding}" if found.doubted else finding
    if found.factors:
        return "until the model allows for that, it cannot show which factors matter"
    return _overall(found)


def _overall(found: AnovaResult) -> str:
    """With no factors, the one mean."""
    (mean,), unit = found.groups, found.units[found.response]
    interval = f"{found.confidence} interval {significant(mean.low)} to {with_unit(mean.high, unit)}"
    return f"the {found.centre} {found.label(found.response)} is {with_unit(mean.mean, unit)} ({interval})"


def _sizes(found: AnovaResult, outline: Outline) -> str:
    """Those that the comparisons with a control have not told."""
    clauses = [told] if outline.interactions and (told := _interaction(found, outline)) else []
    for term in outline.plain:
        if term.significant and len(clauses) < _MOST_DESCRIBED and not _is_told(found, term.name):
            target = "it" if clauses else found.label(found.response)
            clauses.append(_effect(found, term.name, target, is_brief=outline.is_brief))
    return "; ".join(clauses)


def _misleading_medians(found: AnovaResult) -> str:
    """The tables and the figure show plain medians, which may lie the other way round than the ranks."""
    pairs = (pair for pair in (*found.comparisons, *found.against_control) if pair.significant)
    belied = (pair.factor for pair in pairs if pair.difference * (pair.mean_a - pair.mean_b) < 0)
    if not found.has_shifts or not (factors := list(dict.fromkeys(belied))):
        return ""
    others = [found.label(name) for name in (*found.factors, *found.blocks) if factors != [name]]
    reason = f", since they do not allow for {listed(others)}" if others else ""
    return f"the plain medians by {listed(map(found.label, factors))} lie in another order{reason}"


def _is_told(found: AnovaResult, factor: str) -> bool:
    """Whether the comparisons with a control hold the factor's effect."""
    against = [pair for pair in found.against_control if pair.factor == factor]
    elsewhere = any(pair.significant for pair in found.comparisons if pair.factor == factor)
    return any(pair.significant for pair in against) or bool(against and not elsewhere)


def _with_control(found: AnovaResult, outline: Outline, factor: str) -> str:
    """What differs from the control, and what does not. In an interaction that is said at each setting."""
    control, target = str(found.control(factor)), found.label(found.response)
    pairs = [pair for pair in found.against_control if pair.factor == factor]
    if interaction := next((term for term in outline.interactions if factor in term.factors), None):
        within = (_from_baseline(found, pair) for pair in _simple_effects(found, interaction))
        pairs = [pair for pair in within if (pair.factor, pair.b) == (factor, control)]
    lead = f"compared with the control ({found.settings({factor: control})})"
    clear = sorted((pair for pair in pairs if pair.significant), key=lambda pair: -abs(pair.difference))
    clauses = [
        f"{found.setting(factor, pair.a)} {_change(found, pair, 'it' if place else target)}{_where(found, pair)}"
        for place, pair in enumerate(clear[:_MOST_DESCRIBED])
    ]
    if rest := [f"{found.setting(factor, pair.a)}{_where(found, pair)}" for pair in clear[_MOST_DESCRIBED:]]:
        clauses.append(f"{listed(rest, most=_MOST_LISTED)} also {'differ' if rest[1:] else 'differs'}")
    if others := [
        f"{found.setting(factor, pair.a)}{_where(found, pair)} ({p_equals(pair.p)})"
        for pair in pairs
        if not pair.significant
    ]:
        verb = "do" if others[1:] else "does"
        clauses.append(f"{listed(others, most=_MOST_LISTED)} {verb} not differ significantly")
    return f"{lead}, {'; '.join(clauses)}" if clauses else ""


def _interaction(found: AnovaResult, outline: Outline) -> str:
    """How the strongest interaction acts. After a brief headline it must also be named."""
    strongest, *others = outline.interactions
    is_told = any(map(found.control, strongest.factors))
    if not outline.is_brief:
        return "" if is_told else _within(found, strongest)
    lead = f"in the strongest of {len(outline.interactions)} significant interactions, " if others else ""
    return f"{lead}{dependence(found, strongest)}{'' if is_told else f': {_within(found, strongest)}'}"


def _effect(found: AnovaResult, name: str, target: str, *, is_brief: bool) -> str:
    if name in found.covariates:
        return _slope(found, name, target)
    pairs = _pairs(found, name)
    clear = [pair for pair in pairs if pair.significant]
    main = max(clear or pairs, key=lambda pair: abs(pair.difference))
    clause = f"{_move(found, main)} {_change(found, main, target)}"
    if not clear:
        return f"{clause}, though no single comparison of {found.label(name)} is significant"
    others = [pair for pair in clear if pair.b == main.b and pair is not main]
    if len(found.factors) == 1 and len(found.levels(name)) == 3 and others:
        level = found.setting(name, others[0].a)
        subject = level if _levels_speak(found, name) else f"changing it to {level}"
        return f"{clause}, and {subject} {_change(found, others[0], 'it')}"
    if is_brief or len(clear) == 1:
        return clause
    return f"{clause}, the largest of {len(clear)} significant differences"


def _pairs(found: AnovaResult, factor: str) -> list[Comparison]:
    return [_from_baseline(found, pair) for pair in found.comparisons if pair.factor == factor]


def _from_baseline(found: AnovaResult, pair: Comparison) -> Comparison:
    """The comparison turned so that `b` is the control, or a level called like one, or else the earlier."""
    control = found.control(pair.factor)
    keeps = pair.b == control or (pair.a != control and match_key(pair.b) in BASELINES)
    return pair if keeps else pair.reversed()


def _levels_speak(found: AnovaResult, factor: str) -> bool:
    """Whether the levels make sense without their factor's name, as `degreased` does and `A` does not."""
    worded = (sum(map(str.isalpha, level)) > 3 and level != BLANK_LEVEL for level in found.levels(factor))
    return len(found.factors) == 1 and all(worded)


def _move(found: AnovaResult, pair: Comparison) -> str:
    start, end = (found.setting(pair.factor, level) for level in (pair.b, pair.a))
    if _levels_speak(found, pair.factor):
        return f"compared with {start}, {end}"
    return f"changing {found.label(pair.factor)} from {start} to {end}"


def _change(found: AnovaResult, pair: Comparison, target: str) -> str:
    """`lowered it by 1497 N (31 %; 95 % interval 583 to 2411 N)`."""
    if not pair.difference:
        return f"left the {'typical result' if found.has_shifts else found.centre} unchanged"
    if found.method == "kruskal" and target != "it":
        target = f"the {'typical' if found.has_shifts else 'median'} {target}"
    return f"{_verb(pair.difference)} {target} by {_size(found, pair)}"


def _verb(change: float) -> str:
    return "raised" if change > 0 else "lowered"


def _size(found: AnovaResult, pair: Comparison) -> str:
    """How large a change is. Its interval runs in its direction, so a negative end is the opposite change."""
    unit, change = found.units[found.response], found.change(pair)
    percent = found.percent(change, pair.mean_b)
    notes = [] if percent is None else [with_unit(abs(percent), "%", 4 if -100 < percent < -99 else 2)]
    if pair.low is not None and pair.high is not None:
        interval = _interval(found, pair.difference, pair.low, pair.high)
        notes.append(f"{found.confidence} interval {interval}")
    size = with_unit(abs(change), unit)
    return f"{size} ({'; '.join(notes)})" if notes else size


def _interval(found: AnovaResult, change: float, low: float, high: float) -> str:
    ends = [percent_of_log(end) if found.log else end for end in (low, high)]
    low, high = sorted(end * math.copysign(1, change) for end in ends)
    return f"{significant(low, 3)} to {with_unit(high, '%' if found.log else found.analysed_unit, 3)}"


def _slope(found: AnovaResult, name: str, target: str) -> str:
    slope = next(each for each in found.slopes if each.covariate == name)
    size = (abs(percent_of_log(slope.slope)), "%") if found.log else (abs(slope.slope), found.analysed_unit)
    # Type I can find a covariate significant whose slope, which is the whole model's, is not.
    caveat = ", which is not significant once all else is allowed for" if slope.low < 0 < slope.high else ""
    return (
        f"each {found.units[name] or 'unit'} more of {found.label(name)} "
        f"{_verb(slope.slope)} {target} by {with_unit(*size, 3)} "
        f"({found.confidence} interval {_interval(found, slope.slope, slope.low, slope.high)}){caveat}"
    )


def _simple_effects(found: AnovaResult, interaction: Term) -> list[Comparison]:
    return [pair for pair in found.simple_effects if {pair.factor, *pair.at} == set(interaction.factors)]


def _within(found: AnovaResult, interaction: Term) -> str:
    """The change of level whose effect varies most with the other factors, among those that are ever significant."""
    by_change: dict[tuple[str, str, str], list[Comparison]] = {}
    for pair in _simple_effects(found, interaction):
        by_change.setdefault((pair.factor, pair.a, pair.b), []).append(_from_baseline(found, pair))
    if not by_change:
        return f"there are too many levels to sum up, so see the {found.centre}s of their combinations"
    contrasts = [_extremes(pairs) for pairs in by_change.values() if any(pair.significant for pair in pairs)]
    if not contrasts:
        return "no single comparison within the interaction is significant"
    factor = next(name for name in interaction.factors if any(ends[0].factor == name for ends in contrasts))
    stronger, weaker = max(
        (ends for ends in contrasts if ends[0].factor == factor),
        key=lambda ends: abs(ends[0].difference - ends[1].difference),
    )
    first = f"{_move(found, stronger)} {_change(found, stronger, found.label(found.response))}"
    first += _where(found, stronger)
    if not weaker.significant:
        return f"{first}, but made no significant difference{_where(found, weaker)}"
    joiner = "and" if weaker.difference * stronger.difference > 0 else "but"
    return f"{first}, {joiner} {_change(found, weaker, 'it')}{_where(found, weaker)}"


def _extremes(pairs: Sequence[Comparison]) -> tuple[Comparison, Comparison]:
    """The largest significant change, and the one that is least like it."""
    largest = max((pair for pair in pairs if pair.significant), key=lambda pair: abs(pair.difference))
    others = (pair for pair in pairs if pair is not largest)
    return largest, max(others, key=lambda pair: abs(pair.difference - largest.difference))


def _where(found: AnovaResult, pair: Comparison) -> str:
    return f" with {found.settings(pair.at)}" if pair.at else ""


def _not_equal(found: AnovaResult, factors: Sequence[str]) -> str:
    clauses = []
    for factor in factors:
        pairs = [pair for pair in found.against_control if pair.factor == factor] or _pairs(found, factor)
        pair = max(pairs, key=lambda pair: abs(pair.difference))
        pair = pair if pair.difference >= 0 else pair.reversed()
        higher, lower = (found.setting(factor, level) for level in (pair.a, pair.b))
        name = "" if _levels_speak(found, factor) else f"{found.label(factor)} = "
        clauses.append(
            f"{name}{higher} lay above {lower} by {_size(found, pair)}, and it would take a difference of "
            f"{detectable_size(found, factor)} to be detected with a chance of {USUAL_POWER * 100:g} %"
        )
    return f"not significant does not mean equal: {'; '.join(clauses)}" if clauses else ""


def _undetected(found: AnovaResult, factors: Sequence[str]) -> str:
    sizes = listed(f"{detectable_size(found, factor)} for {found.label(factor)}" for factor in factors)
    return (
        f"not significant does not mean equal: to be detected with a chance of {USUAL_POWER * 100:g} %, "
        f"it would take a difference of {sizes}"
    )
