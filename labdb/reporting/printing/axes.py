"""The titles and ranges that a user gives a figure's axes and legend."""

from collections.abc import Sequence

from labdb.core.errors import InputError
from labdb.core.print_layout import PrintLayout
from labdb.core.wording import significant
from labdb.reporting.log_axis import log_ticks
from labdb.reporting.printing.plots import LEGEND_CHANNELS, Layer, Plot, Scale
from labdb.reporting.theme import as_title

POINT_MARKS = ("point", "circle", "square")
_MARGIN = 0.05
_HIDDEN = {
    POINT_MARKS: "Some points lie beyond the axes",
    ("bar", "rule", "tick"): "Some bars or lines run beyond the axes",
}


def set_axes(plots: Sequence[Plot], layout: PrintLayout) -> list[str]:
    """Apply the layout's titles and ranges. This gives notes for the reader if a range hides marks."""
    hidden: set[str] = set()
    for name, title, low, high in (
        ("x", layout.x_title, layout.x_min, layout.x_max),
        ("y", layout.y_title, layout.y_min, layout.y_max),
    ):
        if title is not None:
            for scale in _one_axis(plots, name):
                _retitle(scale, title)
        if low is not None or high is not None:
            for scale in _one_axis(plots, name):
                hidden |= _set_range(scale, low, high)
    if layout.legend_title is not None:
        for scale in _main_legend(plots):
            scale.set("legend", title=as_title(layout.legend_title))
    return [note for marks, note in _HIDDEN.items() if not hidden.isdisjoint(marks)]


def _one_axis(plots: Sequence[Plot], name: str) -> list[Scale]:
    scales = [scale for plot in plots for scale in plot.scales(name)]
    if len({scale.title for scale in scales} - {""}) > 1:
        message = f"This figure has several {name} axes, so one title or range cannot be set for them."
        raise InputError(message, code="no such axis")
    if not scales:
        raise InputError(f"This figure has no {name} axis.", code="no such axis")
    return scales


def _main_legend(plots: Sequence[Plot]) -> list[Scale]:
    """The channels that share the first legend."""
    shown = [scale for plot in plots for scale in plot.scales(*LEGEND_CHANNELS) if scale.is_shown]
    if not shown:
        raise InputError("This figure has no legend to give a title.", code="no such axis")
    return [scale for scale in shown if (scale.column, scale.title) == (shown[0].column, shown[0].title)]


def _retitle(scale: Scale, title: str) -> None:
    """Further lines of a title say what was held, and stay."""
    if scale.get("axis", "labels", True) or scale.title:
        _, *notes = scale.title.split("\n")
        scale.set("axis", title=[as_title(title), *notes])


def _set_range(scale: Scale, low: float | None, high: float | None) -> set[str]:
    """This gives the kinds of mark that reach outside it."""
    name = scale.channel
    if not scale.is_numeric:
        raise InputError(
            f"The {name} axis of this figure has no numbers, so it has no range.", code="no such axis"
        )
    is_log = scale.get("scale", "type") == "log"
    if is_log and any(end is not None and end <= 0 for end in (low, high)):
        raise InputError(f"The {name} axis is logarithmic, so its ends must be above 0.", code="bad option")
    first, last = _own_range(scale, is_log=is_log)
    low, high = first if low is None else low, last if high is None else high
    if low >= high:
        message = f"The {name} axis would run from {significant(low)} down to {significant(high)}. Give both its ends."
        raise InputError(message, code="bad option")
    scale.unset("scale", "domainMin", "domainMax", "zero")
    scale.set("scale", domain=[low, high], nice=False, padding=0)
    scale.unset("axis", "values", "tickCount", "labelExpr", "gridOpacity")
    if is_log:
        scale.set("axis", **log_ticks(low, high))
    hidden = set()
    for layer, _ in scale.uses:
        values = _numbers(layer, name)
        if values and (min(values) < low or max(values) > high):
            layer.mark["clip"] = True
            hidden.add(layer.mark["type"])
        elif not values or layer.mark["type"] in ("bar", "area"):  # These reach down to zero.
            layer.mark["clip"] = True
    return hidden


def _own_range(scale: Scale, *, is_log: bool) -> tuple[float, float]:
    if isinstance(domain := scale.get("scale", "domain"), list):
        return min(domain), max(domain)
    values = [value for layer, _ in scale.uses for value in _numbers(layer, scale.channel)] or [1.0]
    low, high = min(values), max(values)
    if is_log:
        factor = (high / low) ** _MARGIN
        return low / factor, high * factor
    margin = _MARGIN * (high - low)
    starts_at_zero = scale.get("scale", "zero", True) and low >= 0
    return 0 if starts_at_zero else low - margin, high + margin


def _numbers(layer: Layer, name: str) -> list[float]:
    """With the far ends of bars and intervals."""
    columns = (layer.encoding.get(channel, {}).get("field") for channel in (name, f"{name}2"))
    return [value for column in columns if column for value in layer.values(column)]
