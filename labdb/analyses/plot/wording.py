"""What a plot says of itself: its title, and what its marks mean."""

from collections.abc import Sequence

from labdb.analyses.plot.curves import MeanCurve
from labdb.analyses.plot.groups import PlottedGroup
from labdb.analyses.plot.options import PlotOptions
from labdb.analyses.plot.rows import PlotRows
from labdb.core.checks import Check
from labdb.core.dataset import ALLOW_FOR_RUNOUTS
from labdb.core.wording import counted, listed, percent


def title(rows: PlotRows, x: str | None, y: str) -> str:
    """`Failure load against overlap, by joint`, from the axes' labels."""
    further = dict.fromkeys(name for name in rows.columns.values() if name != rows.columns.get("x"))
    by = f", by {listed(rows.data.fields[name].label for name in further)}" if further else ""
    return f"{y[:1].upper()}{y[1:]}{f' against {x}' if x else ''}{by}"


def centre_words(options: PlotOptions) -> str:
    """What a mean and its error bar are."""
    interval = f"Mean with {percent(1 - options.alpha)} confidence interval"
    return {"sd": "Mean ± SD", "se": "Mean ± SE", "ci": interval, "none": "Mean"}[options.error_bars]


def sizes(groups: Sequence[PlottedGroup]) -> str:
    fewest, most = (extreme(group.n or 0 for group in groups) for extreme in (min, max))
    return f"n = {most}" if fewest == most else f"n = {fewest} to {most}"


def result_notes(rows: PlotRows, groups: Sequence[PlottedGroup], options: PlotOptions) -> list[str]:
    if rows.lacks_spread:
        notes = ["Published means, with no error bars"]
    elif not any(group.mean is not None for group in groups):
        notes = [f"n = {len(rows.data.frame)}"]
    elif options.style == "box":
        notes = [f"Median and quartiles, whiskers within 1.5 IQR; {sizes(groups)}"]
    else:
        published = ", from published values" if rows.data.spread else ""
        notes = [f"{centre_words(options)}{published}; {sizes(groups)}"]
    if any(group.runouts for group in groups):
        lacking = "box" if options.style == "box" else "mean"
        notes.append("Arrows: run-outs" + (f", whose groups have no {lacking}" if rows.has_means else ""))
    if options.log_y and any(group.low is not None and group.low <= 0 for group in groups):
        notes.append("An error bar with no lower cap reaches zero")
    return notes


def curve_notes(
    groups: Sequence[PlottedGroup], means: Sequence[MeanCurve], options: PlotOptions
) -> list[str]:
    if not any(len(each.x) for each in means):
        return [f"Single curves; {sizes(groups)}"]
    return [f"{centre_words(options)}, up to the first break; {sizes(groups)}"]


def runout_checks(rows: PlotRows, groups: Sequence[PlottedGroup]) -> list[Check]:
    if not rows.has_means or not (count := sum(group.runouts > 0 for group in groups)):
        return []
    message = (
        f"{counted(count, 'group has', 'groups have')} run-outs, and so only single results. "
        "A summary would understate their lives."
    )
    return [Check("run-outs", "warn", message, remedies=(ALLOW_FOR_RUNOUTS,))]


def mean_curve_checks(means: Sequence[MeanCurve]) -> list[Check]:
    if not (count := sum(each.n > 1 and not len(each.x) for each in means)):
        return []
    message = (
        f"{counted(count, 'group has', 'groups have')} no mean curve, since a curve runs back along x "
        "or the curves share no range of x."
    )
    return [Check("mean curves", "warn", message)]
