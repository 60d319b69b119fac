"""What ageing did, in a few sentences."""

from collections.abc import Iterator

from labdb.analyses.ageing.groups import AgedGroup
from labdb.analyses.ageing.result import EXTRAPOLATED, AgeingResult, points, span_of_points
from labdb.core.wording import counted, listed, percent
from labdb.stats.ageing.decay import FEWEST_TIMES
from labdb.stats.assumptions import p_equals

_MOST_TOLD = 3


def verdict(result: AgeingResult) -> str:
    return " ".join([_kept(result), *_compared(result), *_lives(result)])


def _kept(result: AgeingResult) -> str:
    groups, label = (
        sorted(result.groups, key=lambda group: group.last.ratio),
        result.data.fields[result.response].label,
    )
    end = groups[0].last
    if len(groups) == 1:
        interval = " (from one result)" if end.n == 1 else ""
        if end.low is not None:
            interval = f" ({result.confidence} interval {span_of_points(end.low, end.high)} %)"
        return (
            f"After {result.tested(end.time)}, the {label} is {points(end.ratio)} % of the unaged{interval}."
        )
    is_one_time = all(group.last.time == end.time for group in groups)

    def kept(group: AgedGroup) -> str:
        after = "" if is_one_time else f" after {result.tested(group.last.time)}"
        return f"{points(group.last.ratio)} %{after} ({result.name(group.levels)})"

    when = f"After {result.tested(end.time)}" if is_one_time else "At the end"
    if len(groups) <= _MOST_TOLD:
        return f"{when}, the retention of {label} is {listed(map(kept, groups))}."
    ends = f"{kept(groups[0])} to {kept(groups[-1])}"
    return f"{when}, the retention of {label} in {len(groups)} groups runs from {ends}."


def _compared(result: AgeingResult) -> Iterator[str]:
    compared = result.comparisons
    clear = [each for each in compared if each.p < result.alpha]
    if len(compared) == 1:
        (only,) = compared
        yield (
            f"At {result.tested(only.time)}, the difference of {points(only.difference)} percentage points between "
            f"{result.name(only.first)} and {result.name(only.second)} is {'' if clear else 'not '}significant "
            f"({p_equals(only.p)})."
        )
    elif clear:
        yield f"Of {len(compared)} pairs of groups, {counted(len(clear), 'differs', 'differ')} significantly."
    elif compared:
        yield f"Of {len(compared)} pairs of groups, none differs significantly."


def _lives(result: AgeingResult) -> Iterator[str]:
    groups, limit = result.groups, percent(result.limit)
    if len(groups) <= _MOST_TOLD:
        yield from (_life(result, group) for group in groups if group.time_low is not None)
        if unfitted := [group for group in groups if group.time_low is None]:
            whose = (
                f" for {listed(result.name(each.levels) for each in unfitted)}"
                if groups != tuple(unfitted)
                else ""
            )
            yield f"There is no time to {limit}{whose}: a curve takes {FEWEST_TIMES} ageing times after any peak."
        return
    reached = [group for group in groups if group.reached]
    falling = counted(len(reached), "group falls", "groups fall") if reached else "no group falls"
    yield f"Within the test, {falling} to {limit}."
    timed = [group for group in reached or groups if group.time_to_limit is not None or group.reached]
    if timed and all(group.time_low is not None for group in timed):
        yield _life(
            result, min(timed, key=lambda group: group.time_to_limit or group.time_high or 0), is_first=True
        )


def _life(result: AgeingResult, group: AgedGroup, *, is_first: bool = False) -> str:
    whose = f"With {result.name(group.levels)}, it" if result.factors else "It"
    if is_first:
        whose = f"The first ({result.name(group.levels)})"
    limit, interval = (
        percent(result.limit),
        f"({result.confidence} interval {result.interval_of_time(group)})",
    )
    below = group.first_below(result.limit)
    if below and group.time_to_limit is None and group.time_high == below.time:
        found = f"{whose} is below {limit} by {result.tested(below.time)}"
        if group.last.ratio > result.limit:
            return f"{found} ({points(below.ratio)} %), and then recovers."
        return f"{found}, and the tests do not tell just when it gets there {interval}."
    if group.last.ratio <= result.limit and not group.reached:
        time = result.duration(group.time_to_limit)
        curve = (
            f"crosses it after {time}, which is {EXTRAPOLATED}" if group.extrapolated else "stays above it"
        )
        return f"{whose} ends at about the limit of {limit}, and its curve {curve} {interval}."
    if group.time_to_limit is not None:
        time = result.duration(group.time_to_limit)
        if group.extrapolated:
            interval = interval.replace(f", {EXTRAPOLATED}", "")
            return f"{whose} would fall to {limit} after {time}, which is {EXTRAPOLATED} {interval}."
        return f"{whose} falls to {limit} after {time} {interval}."
    if group.reached:
        return f"{whose} falls to {limit} too abruptly for these tests to place {interval}."
    unreached = f"{whose} has not fallen to {limit} by {result.tested(group.last.time)}"
    if group.time_low is not None and group.time_low < group.last.time:
        return f"{unreached} on its curve, but may have {interval}."
    return f"{unreached}."
