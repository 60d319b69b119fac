"""How a figure is laid out for print, declared once for commands, pages and saved plots. Loads no library."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from labdb.core.errors import InputError, quoted
from labdb.core.fields import Limits
from labdb.core.options import Declared, Names, Option, Pairs

FigureFormat = Literal["svg", "pdf", "png"]
FIGURE_FORMATS: tuple[FigureFormat, ...] = ("svg", "pdf", "png")
DEFAULT_WIDTH_MM = 170
WIDTH_LIMITS, HEIGHT_LIMITS = Limits(40, 400), Limits(25, 600)

_SIZE, _LEVELS, _AXES = "Size in print", "Levels", "Axes"


def _with_arrows(relabel: Any) -> Any:
    """A label that holds an equals sign is given as `R = 0.1=>tension`."""
    texts = [relabel] if isinstance(relabel, str) else relabel
    if isinstance(relabel, Mapping) or not any("=>" in str(text) for text in texts):
        return relabel
    split = [str(text).partition("=>" if "=>" in str(text) else "=") for text in texts]
    return {old.strip(): new.strip() for old, _, new in split}


def _end(label: str, help: str) -> Option:
    return Option(label, help, "NUMBER", group=_AXES, unset="from the data")


@dataclass(frozen=True, kw_only=True)
class PrintLayout(Declared):
    """A figure's size in print, and what its reader is to see differently.

    Example:
        `PrintLayout.of({"width_mm": 85, "order": ["riveted", "bonded"], "relabel": {"hyb": "hybrid"}})`
    """

    width_mm: Annotated[
        float | None,
        Option(
            "Width",
            "Of the whole file, with its labels and legend. A journal's column is about 85 mm, and its page 180 mm.",
            "MM",
            WIDTH_LIMITS,
            "mm",
            _SIZE,
            unset=str(DEFAULT_WIDTH_MM),
        ),
    ] = None
    height_mm: Annotated[
        float | None,
        Option("Height", "Of the whole file.", "MM", HEIGHT_LIMITS, "mm", _SIZE, unset="to suit the figure"),
    ] = None
    order: Annotated[
        Names, Option("Order of levels", "These levels come first, in this order.", "LEVEL", group=_LEVELS)
    ] = ()
    relabel: Annotated[
        Pairs,
        Option(
            "New labels",
            "Show a level under another name. Write OLD=>NEW if the old one holds an equals sign.",
            "OLD=NEW",
            group=_LEVELS,
            read=_with_arrows,
        ),
    ] = field(default_factory=dict)
    x_title: Annotated[
        str | None, Option("Title of x", "The horizontal axis's title.", "TEXT", group=_AXES)
    ] = None
    y_title: Annotated[
        str | None, Option("Title of y", "The vertical axis's title.", "TEXT", group=_AXES)
    ] = None
    legend_title: Annotated[
        str | None, Option("Title of the legend", "The legend's title.", "TEXT", group=_AXES)
    ] = None
    x_min: Annotated[float | None, _end("Lowest x", "Where the horizontal axis starts.")] = None
    x_max: Annotated[float | None, _end("Highest x", "Where the horizontal axis ends.")] = None
    y_min: Annotated[float | None, _end("Lowest y", "Where the vertical axis starts.")] = None
    y_max: Annotated[float | None, _end("Highest y", "Where the vertical axis ends.")] = None
    notes: Annotated[
        bool,
        Option(
            "Small print",
            "Print what the marks mean over the figure. A paper says that in its caption.",
            group=_SIZE,
        ),
    ] = True

    def __post_init__(self) -> None:
        for axis, low, high in (("x", self.x_min, self.x_max), ("y", self.y_min, self.y_max)):
            if low is not None and high is not None and low >= high:
                raise InputError(f"The lowest {axis} must be below the highest.", code="bad option")
        if blank := [old for old, new in self.relabel.items() if not new.strip()]:
            raise InputError(f"Give a new label for {quoted(blank[0])}.", code="bad option")

    def print_layout(self) -> "PrintLayout":
        """The layout alone, of options that inherit it."""
        return PrintLayout(**{name: getattr(self, name) for name in PrintLayout.__dataclass_fields__})
