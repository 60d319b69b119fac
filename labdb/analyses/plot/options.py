"""What can be asked of `plot`."""

from dataclasses import dataclass
from typing import Annotated, Literal

from labdb.core.errors import InputError
from labdb.core.fields import Limits
from labdb.core.options import NONE, AverageRepeats, Column, GroupingOptions, KeepBlank, Names, Option
from labdb.core.print_layout import PrintLayout
from labdb.core.remedies import Remedy

Style = Literal["points", "box", "bar", "line", "curves"]
ErrorBars = Literal["sd", "se", "ci", "none"]

AS_POINTS = Remedy("Draw points", {"style": "points"})
NO_LETTERS = Remedy("Leave out the letters", {"letters": NONE})
LINEAR = {axis: Remedy(f"Use a linear {axis} axis", {f"log_{axis}": False}) for axis in "xy"}

STYLES = {"points": "Points", "box": "Boxes", "bar": "Bars", "line": "Lines", "curves": "Curves"}
_ERROR_BARS = {
    "sd": "Standard deviation",
    "se": "Standard error",
    "ci": "Confidence interval",
    "none": "None",
}


@dataclass(frozen=True, kw_only=True)
class PlotOptions(PrintLayout, GroupingOptions):
    """Draw any columns as points, boxes, bars or lines, or a study's curves with their mean."""

    x: Annotated[str | None, Column("Across", "A condition, number or date; for curves, a channel.")] = None
    y: Annotated[str | None, Column("Result", "The column of numbers; for curves, a channel.")] = None
    colour: Annotated[
        str | None, Column("Colour", "A condition with a colour for each level.", holds="category")
    ] = None
    panel: Annotated[
        str | None, Column("Panels", "A condition with a panel for each level.", holds="category")
    ] = None
    style: Annotated[
        Style,
        Option("Style", "Bars and lines are of means. Curves are those that a study keeps.", titles=STYLES),
    ] = "points"
    error_bars: Annotated[
        ErrorBars,
        Option(
            "Error bars", "Standard deviation, standard error or confidence interval.", titles=_ERROR_BARS
        ),
    ] = "sd"
    points: Annotated[
        bool | None,
        Option(
            "Single results",
            "Draw them too, with boxes, bars, lines or mean curves.",
            unset="except with lines",
        ),
    ] = None
    letters: Annotated[
        str | None, Option("Letters of significance", "Take them from this saved ANOVA.", "SAVED")
    ] = None
    log_x: Annotated[bool, Option("Logarithmic x axis", "Use a logarithmic x axis.")] = False
    log_y: Annotated[bool, Option("Logarithmic y axis", "Use a logarithmic y axis.")] = False
    alpha: Annotated[
        float,
        Option(
            "Significance level α",
            "Intervals have a confidence of 1 − α.",
            limits=Limits(1e-9, 0.5),
        ),
    ] = 0.05
    keep_blank: KeepBlank = True
    average_repeats: AverageRepeats = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.style != "curves" and not self.y:
            advice = Remedy("Name the column of numbers", needs=("y",))
            raise InputError("Give the result to plot.", code="option lacking", remedies=[advice])
        if self.style == "line" and not self.x:
            advice = Remedy("Name the column that it runs along", needs=("x",))
            raise InputError("A line needs an x axis.", code="option lacking", remedies=[advice, AS_POINTS])
        if self.style == "bar" and self.log_y:
            message = "A bar starts at zero, which a logarithmic axis does not have."
            raise InputError(message, code="bad option", remedies=[AS_POINTS, LINEAR["y"]])
        if self.style == "curves" and self.builds_on:
            raise InputError("Curves have no letters.", code="bad option", remedies=[NO_LETTERS])

    @property
    def builds_on(self) -> Names:
        return () if self.letters in (None, NONE) else (str(self.letters),)

    @property
    def draws_points(self) -> bool:
        """On a line, single results would hide the error bars."""
        return self.style == "points" or (self.style != "line" if self.points is None else self.points)
