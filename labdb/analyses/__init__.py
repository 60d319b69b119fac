"""The analyses. Each is a package of its name, with one entry here, and is loaded when it is first used.

| Module | Holds |
|---|---|
| `options.py` | The subclass of `Options`. It loads no library |
| `analysis.py` | `ANALYSIS`, and the public function |
| `figures.py` | `figures(result)`: what is saved and reported, by title |
"""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from labdb.core.errors import InputError, quoted
from labdb.core.options import Options
from labdb.core.wording import listed

if TYPE_CHECKING:
    from labdb.analyses.common.analysis import Analysis


@dataclass(frozen=True)
class Entry:
    name: str
    """Of the package, of the function in `labdb` and, with dashes, of the command."""
    title: str
    menu: Literal["Evaluate", "Analyse", "Experiment", "Quality"] = "Analyse"
    page: str | None = None
    """The address of a page that lays it out. Without one, it gets a plain page at its command's name."""

    @property
    def command(self) -> str:
        return self.name.replace("_", "-")

    @property
    def options(self) -> type[Options]:
        """The last class of options in its `options.py`, where any that it extends must stand before it."""
        classes = (each for each in vars(self.module("options")).values() if isinstance(each, type))
        return [each for each in classes if issubclass(each, Options)][-1]

    @property
    def analysis(self) -> "Analysis[Any, Any, Any]":
        analysis: Analysis[Any, Any, Any] = self.module("analysis").ANALYSIS
        return analysis

    def module(self, name: str) -> Any:
        return import_module(f"{__name__}.{self.name}.{name}")


# In the order of the menus and of the command's help.
_ENTRIES = (
    Entry("lap_shear", "Lap shear", "Evaluate", "lap-shear"),
    Entry("hardening", "Hardening", "Evaluate", "tensile"),
    Entry("joint_efficiency", "Joint efficiency", "Evaluate", "tensile"),
    Entry("hardness", "Hardness", "Evaluate", "hardness"),
    Entry("press_fit", "Press fits", "Evaluate", "press-fit"),
    Entry("surface_energy", "Surface energy", "Evaluate", "surface-energy"),
    Entry("roughness", "Roughness", "Evaluate", "roughness"),
    Entry("surface_treatment", "Surface treatment", "Evaluate", "surface-treatment"),
    Entry("vibration", "Vibration", "Evaluate", "vibration"),
    Entry("plot", "Plot", page="plot"),
    Entry("describe", "Describe"),
    Entry("anova", "ANOVA", page="anova"),
    Entry("equivalence", "Equivalence", page="equivalence"),
    Entry("logistic", "Yes-or-no results", page="logistic"),
    Entry("fatigue", "Fatigue life", page="fatigue"),
    Entry("staircase", "Staircase", page="fatigue"),
    Entry("ageing", "Ageing", page="ageing"),
    Entry("screen", "Screening", "Experiment", "screen"),
    Entry("fit", "Response surface", "Experiment", "surface"),
    Entry("compare_models", "Comparison of models", "Experiment", "surface"),
    Entry("optimise", "Optimum", "Experiment", "optimise"),
    Entry("confirm", "Confirmation", "Experiment", "confirm"),
    Entry("control_chart", "Control chart", "Quality"),
    Entry("capability", "Capability", "Quality"),
    Entry("gauge", "Gauge study", "Quality"),
    Entry("conformity", "Conformity", "Quality", "conformity"),
    Entry("basis", "A- and B-basis", "Quality", "basis"),
)
ANALYSES = {entry.name: entry for entry in _ENTRIES}


def entry_named(name: str) -> Entry:
    """By the name of its function or of its command."""
    if found := ANALYSES.get(str(name).replace("-", "_")):
        return found
    message = f"There is no method {quoted(str(name))}. Choose {listed(ANALYSES, 'or', 40)}."
    raise InputError(message, code="unknown analysis")
