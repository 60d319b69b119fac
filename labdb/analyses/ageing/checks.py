"""Doubts about the retentions and their curves."""

from collections.abc import Iterator, Sequence

from labdb.analyses.ageing.groups import HORIZON, AgedGroup, peak
from labdb.analyses.ageing.options import AgeingOptions
from labdb.analyses.ageing.result import AgeingResult, points
from labdb.core.checks import Check
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed
from labdb.stats.ageing.decay import FEWEST_TIMES
from labdb.stats.assumptions import p_equals

_FIT = "lack of fit"


def checks_of(result: AgeingResult, options: AgeingOptions) -> Iterator[Check]:
    yield from _controls(result)
    yield from _rises(result)
    yield from _curves(result)
    yield from _extrapolations(result, options)


def _of(result: AgeingResult, groups: Sequence[AgedGroup]) -> str:
    if len(groups) == len(result.groups):
        return ""
    return f" for {listed((f'“{result.name(group.levels)}”' for group in groups), most=4)}"


def _controls(result: AgeingResult) -> Iterator[Check]:
    if sharing := [group for group in result.groups if group.shares_control]:
        message = (
            f"Ways of ageing share their unaged control{_of(result, sharing)}. Comparisons allow for that."
        )
        yield Check("shared control", "pass", message)
    used = {row for rows in result.rows_of for row in rows}
    if unused := len(result.data.frame) - len(used):
        message = f"{counted(unused, 'unaged result is', 'unaged results are')} the control of no aged one."
        yield Check("unused controls", "warn", message)
    if unsure := [group for group in result.groups if any(each.low is None for each in group.retention[1:])]:
        message = (
            f"Some retentions have no interval{_of(result, unsure)}: a time has a single result or no scatter, "
            "or the control scatters too much."
        )
        yield Check("intervals", "warn", message, remedies=(Remedy("Test more specimens at those times"),))


def _rises(result: AgeingResult) -> Iterator[Check]:
    for group in result.groups:
        if highest := peak(group.retention):
            message = (
                f"The results{_of(result, [group])} rise to {points(highest.ratio)} % at "
                f"{result.tested(highest.time)}, as by post-cure. The retention is still of the unaged control."
            )
            if group.curve and group.curve.origin:
                message += " The curve starts from the peak."
            yield Check("rise", "warn", message)


def _curves(result: AgeingResult) -> Iterator[Check]:
    if unfitted := [group for group in result.groups if not group.curve]:
        message = (
            f"There is no curve{_of(result, unfitted)}. It takes {FEWEST_TIMES} ageing times after any peak, "
            "and a control that is clearly above 0."
        )
        yield Check("curve", "not_testable", message, remedies=(Remedy("Test at further times"),))
    fitted = [(group, group.decay) for group in result.groups if group.decay]
    if missed := [(group, decay.misfit_p) for group, decay in fitted if decay.misses]:
        message = (
            f"No steady decay fits the means{_of(result, [group for group, _ in missed])} "
            f"({p_equals(min(p for _, p in missed))}), so the time to the limit is in doubt. "
            "Its interval is widened by the miss."
        )
        advice = Remedy(
            "Look for a recovery, a second stage, or a panel or batch that each time has to itself"
        )
        yield Check(_FIT, "warn", message, serious=True, remedies=(advice,))
    elif fitted and all(decay.is_saturated for _, decay in fitted):
        yield Check(_FIT, "not_testable", "There are too few ageing times to test the curve’s form.")
    elif fitted:
        yield Check(_FIT, "pass", "A decay that never recovers fits the means.")


def _extrapolations(result: AgeingResult, options: AgeingOptions) -> Iterator[Check]:
    groups = result.groups
    if beyond := [
        each for each in groups if each.extrapolated or any(one.extrapolated for one in each.predictions)
    ]:
        message = (
            f"Some values{_of(result, beyond)} lie beyond the longest ageing. They and their intervals hold only if "
            "the decay goes on in the same way."
        )
        yield Check("extrapolation", "warn", message, remedies=(Remedy("Age specimens for longer"),))
    if lacking := [group for group in groups if len(group.predictions) < len(options.at)]:
        message = (
            f"Some predictions are not given{_of(result, lacking)}. They need a curve, and a time from its start "
            f"to {HORIZON} times the longest ageing."
        )
        yield Check("predictions", "warn", message)
