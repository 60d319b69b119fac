"""Where the work on a study goes from here, by its kinds of test, its data and how far it has come."""

from dataclasses import dataclass

from labdb.analyses import ANALYSES
from labdb.catalogue import KINDS
from labdb.workflows.studies import Overview

from . import kept, navigation
from .analysis.cache import remembered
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
    "gauge": _Step("Gauge study", "straighten"),
    "ageing": _Step("Ageing", "hourglass_bottom"),
    "logistic": _Step("Yes-or-no results", "percent"),
    "control-chart": _Step("Control chart", "monitoring"),
    "capability": _Step("Capability", "align_horizontal_center"),
    "conformity": _Step("Conformity", "verified"),
    "plot": _Step("Plot", "bar_chart"),
    "anova": _Step("Run an ANOVA", "candlestick_chart"),
    "surface": _Step("Fit a surface", "landscape"),
    "optimise": _Step("Find the optimum", "target"),
    "augment": _Step("Plan further runs", "add"),
    "report": _Step("Report and labels", "description"),
}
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
    suited = _suited(overview) if contents.tests else set()
    has_settings = "surface" in suited
    has_surface = has_settings and any(KINDS[kind].suits_surfaces for kind in kinds)
    suits = {
        **dict.fromkeys(suited, kinds),
        "plan": overview.tests("planned"),
        "confirm": overview.study.design.get("confirming"),
        "plot": kinds or contents.summaries,
        "anova": kinds or contents.summaries,
        "surface": has_surface,
        "optimise": has_surface and overview.study.design,
        "augment": (has_surface or "screen" in suited or (has_settings and overview.tests("planned")))
        and may("researcher", overview.study),
        "report": contents.specimens or contents.summaries,
    }
    return {path for path in suits if suits[path]} | {
        PAGE_OF_KIND[kind] for kind in kinds & set(PAGE_OF_KIND)
    }


def _suited(overview: Overview) -> set[str]:
    """The pages that the data call for, by the rows that the study's page opens with."""
    # It loads the statistics, which the front page otherwise does without.
    from labdb.workflows.suited import suited_analyses

    table, design = kept.opening_table(overview), overview.study.design
    names = remembered(lambda: suited_analyses(table, design), repr(("suited", table.fingerprint, design)))
    return {navigation.page_of(ANALYSES[name]) for name in names}
