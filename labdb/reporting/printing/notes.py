"""The small print of a figure: its marks on simulated or filtered data, and its notes."""

from collections.abc import Sequence

from labdb.reporting.labels import TYPE_SIZE, wrapped
from labdb.reporting.printing.plots import Layer, Plot, Spec, parts_of
from labdb.reporting.theme import MUTED, lines_of

# By this, the layer that `captioned` adds is known.
_CAPTION_SHIFT = {"expr": "-datum.up"}


def take_notes(figure: Spec, plots: Sequence[Plot]) -> list[str]:
    """Take the notes out of a figure. Its marks on simulated or filtered data stay."""
    captions = [layer for plot in plots if not plot.facet for layer in plot.layers if _is_caption(layer)]
    _remove(figure, [layer.spec for layer in captions])
    title = figure.get("title")
    subtitle = lines_of(title.pop("subtitle", None)) if isinstance(title, dict) else []
    lines = [line for layer in captions for line in layer.values("line")]
    return list(dict.fromkeys([*subtitle, *lines, *_take_footnotes(figure)]))


def put_notes(figure: Spec, notes: Sequence[str], width: float) -> None:
    """Under the figure's title, wrapped to the whole `width`."""
    title = figure.pop("title", {})
    title = title if isinstance(title, dict) else {"text": title}
    marks = _wrap(lines_of(title.get("text")), width, title.get("fontSize", 14))
    notes = _wrap(notes, width)
    style = {"anchor": "start", "frame": "bounds", "orient": "top", "offset": 8}
    if marks:
        small = {"subtitle": notes, "subtitleColor": MUTED, "subtitleFontSize": TYPE_SIZE} if notes else {}
        figure["title"] = title | style | small | {"text": marks}
    elif notes:
        figure["title"] = style | {
            "text": notes,
            "color": MUTED,
            "fontSize": TYPE_SIZE,
            "fontWeight": "normal",
        }


def _is_caption(layer: Layer) -> bool:
    return bool(layer.mark.get("dy") == _CAPTION_SHIFT)


def _wrap(lines: Sequence[str], width: float, size: float = TYPE_SIZE) -> list[str]:
    return [part for line in lines for part in wrapped(line, width, size)]


def _remove(spec: Spec, layers: Sequence[Spec]) -> None:
    if "layer" in spec:
        spec["layer"] = [each for each in spec["layer"] if all(each is not other for other in layers)]
    for part in (*spec.get("layer", []), *parts_of(spec)):
        _remove(part, layers)


def _take_footnotes(spec: Spec) -> list[str]:
    notes = []
    for part in parts_of(spec):
        if isinstance(title := part.get("title"), dict) and title.get("orient") == "bottom":
            notes.append(" ".join(lines_of(part.pop("title")["text"])))
        notes += _take_footnotes(part)
    return notes
