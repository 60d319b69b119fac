"""One look for every figure, on a page and in a file."""

from collections.abc import Sequence
from textwrap import wrap

import altair as alt

from labdb.core.table import Source

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
CATEGORY_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C"]
PRIMARY, ACCENT = CATEGORY_COLOURS[:2]
CONTINUOUS_SCHEME = "viridis"
INK = "#1F2933"
MUTED = "#616E7C"
GRID = "#E4E7EB"
HEIGHT = 360
_TITLE_WIDTH = 70
_JAVASCRIPT_NAMES = ("constructor", "toString", "valueOf", "__proto__")
_TEXT = {"labelColor": MUTED, "labelFontSize": 12, "titleColor": INK, "titleFontSize": 13}
_CONFIG = {
    "background": "white",
    "font": "Source Sans, Helvetica, Arial, sans-serif",
    "axis": {
        **_TEXT,
        "gridColor": GRID,
        "domainColor": MUTED,
        "tickColor": MUTED,
        "titleFontWeight": "normal",
    },
    "axisQuantitative": {"format": ".10~r", "tickCount": 8},
    "legend": {**_TEXT, "titleFontWeight": "normal", "labelLimit": 240},
    "header": {**_TEXT, "titleFontWeight": "normal"},
    "mark": {"color": PRIMARY},
    "range": {"category": CATEGORY_COLOURS},
    "view": {"stroke": None},
}

Figure = alt.Chart | alt.LayerChart | alt.FacetChart | alt.ConcatChart | alt.HConcatChart | alt.VConcatChart


def layered(*charts: alt.Chart | alt.LayerChart) -> alt.LayerChart:
    """Altair's own way copies each layer twice, to lift out sizes and parameters, which few layers have."""
    if any(chart[name] is not alt.Undefined for chart in charts for name in ("width", "height", "params")):
        return alt.LayerChart(layer=charts)
    figure = alt.LayerChart()
    figure.layer = list(charts)
    return figure


def finish(figure: Figure, source: Source | None = None) -> Figure:
    """Apply the theme. The mark on simulated data is part of the figure, so that it survives a download."""
    _defuse_titles(figure)
    themed = figure.copy(deep=False)  # Altair's own `configure` would copy every layer.
    themed.config = _CONFIG
    if source and source.is_simulated:
        themed.title = _marked(figure, ["Simulated data"])
    return themed


def with_filter(figure: Figure, words: str | None) -> Figure:
    """Name the filter in the figure itself, beside the mark on simulated data, so that it survives a download."""
    if not words:
        return figure
    named = figure.copy(deep=False)
    named.title = _marked(figure, wrap(as_title(f"Only where {words}"), _TITLE_WIDTH))
    return named


def with_notes(figure: Figure, lines: Sequence[str]) -> Figure:
    """Add small print over a figure of several panels. One of a single plot is `captioned`."""
    noted = figure.copy(deep=False)
    noted.title = _marked(figure, [], lines)
    return noted


def _marked(figure: Figure, marks: Sequence[str], notes: Sequence[str] = ()) -> alt.TitleParams:
    """The figure's title, with further marks on its data and further notes under them."""
    old = {} if figure.title is alt.Undefined else figure.title.to_dict(validate=False)
    marks, notes = (
        list(dict.fromkeys([*lines_of(old.get(part)), *new]))
        for part, new in (("text", marks), ("subtitle", notes))
    )
    title = alt.TitleParams(marks or "", anchor="end", color=ACCENT, fontSize=12, fontWeight="normal")
    if notes:
        title["anchor"], title["subtitle"], title["subtitleColor"] = "start", notes, MUTED
    return title


def lines_of(title: str | list[str] | None) -> list[str]:
    """Vega-Lite takes a title as one line or as a list of them."""
    return [title] if title and isinstance(title, str) else list(title or [])


def as_title(text: str) -> str:
    """Vega-Lite writes titles into expressions, and escapes their quotes but not their backslashes."""
    return " ".join(text.replace("\\", "∖").split())


def _defuse_titles(part: object) -> None:
    if isinstance(part, list):
        for each in part:
            _defuse_titles(each)
    elif isinstance(part, alt.SchemaBase | dict):
        properties = part if isinstance(part, dict) else part._kwds
        for name, value in properties.items():
            if name == "title" and isinstance(value, str):
                title = as_title(value)
                # A tooltip's title also becomes a key of a JavaScript object, which has these already.
                properties[name] = title + "\u200b" if title in _JAVASCRIPT_NAMES else title
            elif name != "data":
                _defuse_titles(value)
