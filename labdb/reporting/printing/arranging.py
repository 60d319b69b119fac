"""A figure's Vega-Lite with a layout applied, for a page or for print."""

from collections.abc import Iterable, Mapping
from typing import Any

from labdb.core.errors import InputError, quoted
from labdb.core.print_layout import PrintLayout
from labdb.core.wording import listed
from labdb.reporting.labels import TYPE_SIZE
from labdb.reporting.printing.axes import set_axes
from labdb.reporting.printing.grey import tell_apart
from labdb.reporting.printing.guides import Guides, wrap_title
from labdb.reporting.printing.levels import names_in, reorder, single_levels, texts_of
from labdb.reporting.printing.notes import put_notes, take_notes
from labdb.reporting.printing.plots import Plot, Spec, editable, plots_of
from labdb.reporting.printing.sizes import give_sizes
from labdb.reporting.theme import INK

PADDING = 3
# vl-convert carries the first, with Latin, Greek and Cyrillic letters. The others have the same widths.
_FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
# A page's width is not known here. Labels are wrapped for a plot of this width, and rows' labels to this.
_PLOT_ON_A_PAGE, _ROW_LABELS_ON_A_PAGE = 520, 220
_AROUND_A_PLOT = 90


def kept_layout(spec: Mapping[str, Any]) -> PrintLayout:
    """The layout that a figure carries, or else the plain one."""
    return PrintLayout.of(spec.get("usermeta", {}).get("layout", {}))


def levels_of(spec: Mapping[str, Any]) -> list[str]:
    """The levels on a figure's axes, legends and panels, which a layout may order and relabel."""
    return list(dict.fromkeys(level for labels in _labels(spec) for level in single_levels(labels)))


def caption_of(spec: Mapping[str, Any]) -> str:
    """A figure's small print as sentences, for the caption of a file that leaves it out."""
    figure = editable(spec)
    return " ".join(f"{note.removesuffix('.')}." for note in take_notes(figure, plots_of(figure)))


def check_levels(specs: Iterable[Mapping[str, Any]], layout: PrintLayout) -> None:
    """Refuse an order or a new label for a level that none of these figures has."""
    if not (named := [*layout.order, *layout.relabel]):
        return
    specs = list(specs)
    known = {name for spec in specs for labels in _labels(spec) for name in names_in(labels)}
    if unknown := [level for level in named if level not in known]:
        levels = dict.fromkeys(level for spec in specs for level in levels_of(spec))
        found = f"The levels are {listed(map(quoted, levels), 'and', 30)}." if levels else "There are none."
        raise InputError(f"There is no level {quoted(unknown[0])}. {found}", code="unknown level")


def for_page(spec: Mapping[str, Any]) -> Spec:
    """With the layout that it carries, and with whole labels. The page gives it its width."""
    layout = kept_layout(spec)
    figure, plots, notes = _arranged(spec, layout)
    if notes:
        put_notes(figure, [*take_notes(figure, plots), *notes], _PLOT_ON_A_PAGE)
    if isinstance(title := figure.get("title"), dict) and not title.get("text"):
        title["text"] = " "  # Without any text, Vega-Lite would drop the notes under it.
    guides = Guides(figure, layout.relabel)
    for plot in plots:
        own_width = plot.spec.get("width")
        width = own_width if isinstance(own_width, int | float) else _PLOT_ON_A_PAGE
        for scale in plot.scales("x"):
            guides.levels_across(scale, width, may_thin=True)
            wrap_title(scale, max(width, _PLOT_ON_A_PAGE))
        for scale in plot.scales("y"):
            if row := guides.levels_down(scale, _ROW_LABELS_ON_A_PAGE):
                _make_room(plot, row, len(scale.levels()))
        for scale in plot.panels:
            guides.headers(scale, width)
        guides.legends_beside(plot)
    return figure


def for_print(
    spec: Mapping[str, Any], layout: PrintLayout, whole: float, width: float, stretch: float | None
) -> Spec:
    """For a file of `whole` pixels across. `width` and `stretch` are as `give_sizes` takes them."""
    figure, plots, notes = _arranged(spec, layout)
    for layer in (each for plot in plots for each in plot.layers):
        for channel in ("href", "tooltip"):  # Neither leads anywhere outside the dashboards.
            layer.encoding.pop(channel, None)
    config = figure.setdefault("config", {})
    # An axis's last label, if it is set flush with the end, runs into its neighbour.
    config.update(
        font=_FONT, aria=False, padding=PADDING, axisX={"labelFlush": False} | config.get("axisX", {})
    )
    config["text"] = {"fontSize": TYPE_SIZE} | config.get("text", {})
    for guide in ("axis", "legend", "header"):
        sizes = {"labelFontSize": TYPE_SIZE, "titleFontSize": TYPE_SIZE}
        config[guide] = sizes | config.get(guide, {}) | {"labelColor": INK}
    own = take_notes(figure, plots)
    put_notes(figure, [*(own if layout.notes else []), *notes], whole - 4 * PADDING)
    give_sizes(Guides(figure, layout.relabel), whole, width, stretch)
    _enlarge_type(figure)
    return figure


def _arranged(spec: Mapping[str, Any], layout: PrintLayout) -> tuple[Spec, list[Plot], list[str]]:
    figure = editable(spec)
    plots = plots_of(figure)
    for plot in plots:
        tell_apart(plot)
        for scale in plot.every_scale():
            if layout.order and scale.has_levels:
                reorder(scale, layout.order)
    return figure, plots, set_axes(plots, layout)


def _labels(spec: Mapping[str, Any]) -> list[list[str]]:
    scales = (scale for plot in plots_of(editable(spec)) for scale in plot.every_scale())
    shown = (scale for scale in scales if scale.has_levels and scale.is_shown)
    return [texts_of(scale) for scale in shown if scale.get(scale.guide, "labels", True)]


def _make_room(plot: Plot, row: float, count: int) -> None:
    height = plot.spec.get("height")
    if isinstance(height, dict):
        height["step"] = max(height["step"], row)
    elif isinstance(height, int | float):
        plot.spec["height"] = max(height, row * count + _AROUND_A_PLOT)


def _enlarge_type(part: Any) -> None:
    if isinstance(part, list):
        for each in part:
            _enlarge_type(each)
    elif isinstance(part, dict):
        for key, value in part.items():
            if key.lower().endswith("fontsize") and isinstance(value, int | float):
                part[key] = max(value, TYPE_SIZE)
            elif key not in ("data", "datasets", "params"):
                _enlarge_type(value)
