"""The pages, their addresses, and links between them."""

import re
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NoReturn
from urllib.parse import quote_plus

import streamlit as st

from labdb.analyses import ANALYSES, Entry
from labdb.core.rights import Actor, Role

from .connection import database
from .messages import escape
from .rights import may

_PACKAGE = __name__.removesuffix(".parts.navigation")
_NEEDS_NO_QUOTING = re.compile(r"[A-Za-z0-9_.-]*")
_OWN_MENU = "under the user's name"


@dataclass(frozen=True)
class _Entry:
    module: str
    title: str
    menu: str = ""
    in_menu: bool = True
    role: Role = "viewer"
    analysis: str | None = None
    """For the plain page of an analysis."""

    def show(self) -> None:
        """A page's libraries are loaded when it is first opened."""
        database().actor.require(self.role)
        module = import_module(f"{_PACKAGE}.{self.module}")
        if self.analysis:
            module.show_analysis(self.analysis)
        else:
            module.show()


def page_of(analysis: Entry) -> str:
    return analysis.page or analysis.command


def _plain_pages(menu: str) -> dict[str, _Entry]:
    plain = (each for each in ANALYSES.values() if each.menu == menu and not each.page)
    return {
        page_of(each): _Entry("parts.analysis.page", each.title, menu, analysis=each.name) for each in plain
    }


# By address, in the order of the work. The first is also the front page.
_ENTRIES = {
    "studies": _Entry("studies.overview", "Studies"),
    "study": _Entry("studies.study", "Study", in_menu=False),
    "specimen": _Entry("studies.specimen", "Specimen", in_menu=False),
    "search": _Entry("studies.search", "Search"),
    "augment": _Entry("augment", "Add runs", in_menu=False),
    "upload": _Entry("upload.page", "Upload", role="technician"),
    "lap-shear": _Entry("evaluate.lap_shear", "Lap shear", "Evaluate"),
    "tensile": _Entry("evaluate.tensile", "Tensile tests and welds", "Evaluate"),
    "hardness": _Entry("evaluate.hardness", "Hardness", "Evaluate"),
    "surface-treatment": _Entry("evaluate.surface_treatment", "Surface treatment", "Evaluate"),
    "surface-energy": _Entry("evaluate.surface_energy", "Surface energy", "Evaluate"),
    "roughness": _Entry("evaluate.roughness", "Roughness", "Evaluate"),
    "press-fit": _Entry("evaluate.press_fit", "Press fits", "Evaluate"),
    "vibration": _Entry("evaluate.vibration", "Vibration", "Evaluate"),
    **_plain_pages("Evaluate"),
    "plot": _Entry("plot", "Plot", "Analyse"),
    **_plain_pages("Analyse"),
    "anova": _Entry("anova.page", "ANOVA", "Analyse"),
    "equivalence": _Entry("equivalence", "Equivalence", "Analyse"),
    "logistic": _Entry("logistic", "Yes-or-no results", "Analyse"),
    "fatigue": _Entry("fatigue.page", "Fatigue life", "Analyse"),
    "ageing": _Entry("ageing", "Ageing", "Analyse"),
    "plan": _Entry("plan.page", "Plan", "Experiment", role="technician"),
    "screen": _Entry("screening", "Screening", "Experiment"),
    "surface": _Entry("surfaces.page", "Response surface", "Experiment"),
    "optimise": _Entry("surfaces.optimise", "Optimise", "Experiment"),
    "confirm": _Entry("surfaces.confirm", "Confirm", "Experiment"),
    **_plain_pages("Quality"),
    "conformity": _Entry("conformity", "Conformity", "Quality"),
    "basis": _Entry("basis", "A- and B-basis", "Quality"),
    "saved": _Entry("saved", "Saved analyses", "Report"),
    "report": _Entry("report", "Report and labels", "Report"),
    "lots": _Entry("registers.lots", "Material lots", "Tools"),
    "equipment": _Entry("registers.equipment", "Equipment", "Tools"),
    "sql": _Entry("sql", "SQL", "Tools", role="researcher"),
    "calculators": _Entry("calculators.page", "Calculators", "Tools"),
    "manual": _Entry("manual", "Manual", "Tools"),
    "accounts": _Entry("accounts.everyone", "Accounts", "Tools", role="administrator"),
    "account": _Entry("accounts.own", "My account", _OWN_MENU),
    "sign-out": _Entry("accounts.leaving", "Sign out", _OWN_MENU),
}


def menus(actor: Actor, has_account: bool) -> dict[str, list[st.Page]]:
    """A page that is not offered keeps its address, so that a shared link can say which role it takes."""
    found: dict[str, list[st.Page]] = {}
    for path, entry in _ENTRIES.items():
        is_own = entry.menu == _OWN_MENU
        is_offered = entry.in_menu and actor.may(entry.role) and (has_account or not is_own)
        menu = escape(actor.name) if is_own else entry.menu
        found.setdefault(menu if is_offered else "", []).append(_page(path, is_offered))
    return found


def _page(path: str, is_offered: bool = True) -> st.Page:
    """With no icon, which the browser would fetch from Google for its tab."""
    entry = _ENTRIES[path]
    return st.Page(
        entry.show,
        title=entry.title,
        url_path=path,
        default=path == "studies",
        visibility="visible" if is_offered else "hidden",
    )


def title(path: str) -> str:
    return _ENTRIES[path].title


def link(path: str, label: str, /, *, icon: str | None = None, **settings: Any) -> None:
    """`label` is Markdown, so users' text in it must be escaped. No link leads to a page beyond the user's role."""
    role = _ENTRIES[path].role
    if role == "viewer" or may(role):
        st.page_link(_page(path), label=label, icon=icon, query_params=settings)


def go(path: str, /, **settings: Any) -> NoReturn:
    st.switch_page(_page(path), query_params=settings)


def specimen_url(study: str, code: str) -> str:
    """Relative, so that it holds behind a proxy too."""
    return f"specimen?study={_in_address(study)}&specimen={_in_address(code)}"


def _in_address(text: str) -> str:
    """Quoting is slow, and a table has thousands of links, of which few need it."""
    return text if _NEEDS_NO_QUOTING.fullmatch(text) else quote_plus(text)
