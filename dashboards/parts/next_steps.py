"""Where the work on a study goes from here, by its kinds of test and how far it has come."""

from dataclasses import dataclass

from labdb.catalogue import KINDS
from labdb.workflows.studies import Overview

from . import navigation
from .rights import may


@dataclass(frozen=True)
class _Step:
    label: str
    icon: str = "show_chart"
    kinds: tuple[str, ...] = ()
    """The kinds of test whose own page this is."""


# By the page's address, in the order of the work.
_STEPS = {
    "plan": _Step("Run sheet", "checklist"),
    "lap-shear": _Step("Evaluate lap shear", kinds=("lap_shear",)),
    "tensile": _Step("Evaluate tensile tests", kinds=("tensile",)),
    "describe": _Step("Describe the results", kinds=("peel", "cross_tension")),
    "hardness": _Step("Evaluate hardness", kinds=("hardness",)),
    "surface-treatment": _Step("Evaluate the treatment", kinds=("roughness", "contact_angle")),
    "press-fit": _Step("Evaluate press fits", kinds=("press_fit",)),
    "vibration": _Step("Evaluate vibration", kinds=("modal",)),
    "fatigue": _Step("Fit fatigue life", "trending_down", kinds=("fatigue",)),
    "confirm": _Step("Confirm the saved model", "rule"),
    "screen": _Step("Screen the factors", "filter_alt"),
    "anova": _Step("Run an ANOVA", "candlestick_chart"),
    "surface": _Step("Fit a surface", "landscape"),
    "optimise": _Step("Find the optimum", "target"),
    "augment": _Step("Add runs", "add"),
    "report": _Step("Report and labels", "description"),
}
_SCREENS = ("fractional", "definitive", "fold-over", "centre")
PAGE_OF_KIND = {kind: path for path, step in _STEPS.items() for kind in step.kinds}


def kinds_done(overview: Overview) -> list[str]:
    """Those of which some test is more than planned."""
    done = {kind for kind, status in overview.contents.tests if status != "planned"}
    return [kind for kind in overview.kinds if kind in done]


def show_next_steps(overview: Overview, *, leave_out: str = "") -> None:
    """Links, for a horizontal container."""
    pages = _pages(overview) - {leave_out}
    for path, step in _STEPS.items():
        if path in pages:
            view = {"view": "progress"} if path == "plan" else {}
            navigation.link(
                path, step.label, icon=f":material/{step.icon}:", study=overview.study.name, **view
            )


def _pages(overview: Overview) -> set[str]:
    kinds, contents = set(kinds_done(overview)), overview.contents
    has_surface = any(KINDS[kind].suits_surfaces for kind in kinds)
    suits = {
        "plan": overview.tests("planned"),
        "confirm": overview.study.design.get("confirming"),
        "screen": kinds and overview.study.design.get("design") in _SCREENS,
        "anova": kinds or contents.summaries,
        "surface": has_surface,
        "optimise": has_surface and overview.study.design,
        "augment": (has_surface or overview.tests("planned")) and may("researcher", overview.study),
        "report": contents.specimens or contents.summaries,
    }
    return {path for path in suits if suits[path]} | {
        PAGE_OF_KIND[kind] for kind in kinds & set(PAGE_OF_KIND)
    }
