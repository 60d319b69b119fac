"""Axes, legends and the headers of panels, with their words wrapped to the room that they have."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labdb.reporting.labels import LINE_HEIGHT, TITLE_SIZE, longest_word, text_width, wrapped
from labdb.reporting.printing.levels import relabelled, texts_of
from labdb.reporting.printing.plots import LEGEND_CHANNELS, Plot, Scale, Spec

_GAP = 6
_MOST_UPRIGHT_LINES = 5
_LONGEST_SLANTED, _TURNED_WIDTH = 70, 110
_WIDTH_BESIDE = 170
_WIDE_PLOT = 320
_SYMBOL_WIDTH = 38
_PIXELS_FOR_A_TICK = {"x": 55, "y": 34}
# The first release's ANOVA set its own lines, which these replace.
_OWN_LINES = "split(datum.value"


class NoRoomError(Exception):
    """The figure cannot be read at this size. Its argument says why, to follow “since”."""


@dataclass(frozen=True)
class Guides:
    """Words the guides of one `figure`, with the levels that `relabel` names under their new labels."""

    figure: Spec
    relabel: Mapping[str, str]

    def labels(self, scale: Scale) -> list[str]:
        """Nothing where the scale has no levels, or the figure words or hides them itself."""
        guide = scale.guide
        is_worded = scale.get(guide, "format") or _OWN_LINES not in scale.get(guide, "labelExpr", _OWN_LINES)
        if is_worded or not (scale.has_levels and scale.is_shown and scale.get(guide, "labels", True)):
            return []
        return relabelled(texts_of(scale), self.relabel)

    def levels_across(self, scale: Scale, width: float, *, may_thin: bool) -> None:
        """Upright on a few lines if they fit, and otherwise slanted or turned."""
        if not (labels := self.labels(scale)):
            return
        slot = width / len(scale.get("axis", "values") or labels)  # A figure may label only some levels.
        lines = [wrapped(label, slot - _GAP / 2) for label in labels]
        scale.unset("axis", "labelAlign", "labelBaseline")
        if longest_word(labels) <= slot - _GAP / 2 and max(map(len, lines)) <= _MOST_UPRIGHT_LINES:
            self._show(scale, lines, labelAngle=0, labelOverlap=False)
            return
        labels = [label.replace("\n", ", ") for label in labels]
        longest = max(map(text_width, labels))
        if longest <= _LONGEST_SLANTED and slot >= 1.4 * LINE_HEIGHT:
            self._show(scale, [[label] for label in labels], labelAngle=-45, labelOverlap=False)
            return
        is_crowded = slot < LINE_HEIGHT - 2
        if is_crowded and not (may_thin or scale.get("axis", "labelOverlap")):
            raise NoRoomError(f"its {len(labels)} labels would run into each other")
        most_lines, length = (
            max(int((slot - _GAP) // LINE_HEIGHT), 1),
            max(_TURNED_WIDTH, longest_word(labels)),
        )
        while max(len(wrapped(label, length)) for label in labels) > most_lines:
            length *= 1.15
        lines = [wrapped(label, length) for label in labels]
        self._show(scale, lines, is_centred=True, labelAngle=-90, labelOverlap=is_crowded)

    def levels_down(self, scale: Scale, width: float) -> float:
        """Wrap the labels of rows to about `width`, and give the height that each row then needs."""
        if not (labels := self.labels(scale)):
            return 0
        width = min(max(width, longest_word(labels)), 1.3 * width)
        lines = [wrapped(label, width) for label in labels]
        # Vega-Lite would put the title no further out than 200 pixels.
        self._show(scale, lines, is_centred=True, maxExtent=math.ceil(width) + 20)
        return (LINE_HEIGHT + 1) * max(map(len, lines)) + _GAP

    def headers(self, scale: Scale, width: float) -> None:
        if labels := self.labels(scale):
            self._show(scale, [wrapped(label, width) for label in labels])

    def legends_beside(self, plot: Plot, height: float | None = None) -> None:
        """They stay where the figure put them."""
        for scale in _legends(plot):
            if labels := self.labels(scale):
                width = (
                    _WIDTH_BESIDE if scale.get("legend", "orient", "right") == "right" else 2 * _WIDTH_BESIDE
                )
                self._show(scale, [wrapped(label, width) for label in labels])
            is_turned = scale.get("legend", "titleOrient") == "right"
            wrap_title(scale, height if height and is_turned else _WIDTH_BESIDE)
            if height and scale.get("legend", "gradientLength"):
                scale.set("legend", gradientLength=height - 2 * LINE_HEIGHT)

    def legends_below(self, plots: Sequence[Plot], width: float, plot_width: float) -> None:
        """In as many columns as fit. Under a narrow plot they may take the whole `width`, under the y axis too."""
        width = plot_width if plot_width >= _WIDE_PLOT else width
        widths: dict[tuple[str, ...], float] = {}
        for scale in (each for plot in plots for each in _legends(plot)):
            scale.set("legend", orient="bottom", direction="horizontal", titleOrient="top")
            scale.unset("legend", "offset")
            wrap_title(scale, width)
            if labels := self.labels(scale):
                lines = [wrapped(label, width - _SYMBOL_WIDTH) for label in labels]
                columns, taken = _columns(
                    [_SYMBOL_WIDTH + max(map(text_width, each)) for each in lines], width
                )
                self._show(scale, lines, columns=columns, columnPadding=10)
                widths[tuple(labels)] = max(taken, min(text_width(scale.title, TITLE_SIZE), width))
            elif scale.is_numeric:
                length = min(plot_width, 300)
                scale.set("legend", gradientLength=length, gradientThickness=10, labelSeparation=_GAP)
                widths[(scale.title,)] = length
        is_one_row = sum(widths.values()) <= plot_width
        layout = {
            "direction": "horizontal" if is_one_row else "vertical",
            "anchor": "start" if max(widths.values(), default=0) <= plot_width else "end",
            "margin": 12 if is_one_row else 3,
            "offset": 10,
        }
        self.figure["config"].setdefault("legend", {})["layout"] = {"bottom": layout}

    def _show(
        self, scale: Scale, lines: list[list[str]], *, is_centred: bool = False, **more: object
    ) -> None:
        """The words are a parameter's value, so that no user's text is ever part of an expression."""
        levels = texts_of(scale)
        scale.set(scale.guide, labelLimit=0, **more)
        if lines == [[level] for level in levels]:
            return
        params, value = self.figure.setdefault("params", []), {"levels": levels, "lines": lines}
        if all(each.get("value") != value for each in params):
            params.append({"name": f"labels_{len(params)}", "value": value})
        name = next(each["name"] for each in params if each.get("value") == value)
        own = f"({name}.lines[indexof({name}.levels, '' + datum.value)] || [datum.value])"
        scale.set(scale.guide, labelExpr=own)
        if max(map(len, lines)) > 1:
            scale.unset(scale.guide, "clipHeight")
        if is_centred:
            scale.set("axis", labelOffset={"expr": f"(1 - length({own})) * {LINE_HEIGHT / 2}"})


def has_legend_beside(plots: Sequence[Plot]) -> bool:
    return any(
        scale.get("legend", "orient", "right") == "right" for plot in plots for scale in _legends(plot)
    )


def wrap_title(scale: Scale, length: float) -> None:
    if scale.title and scale.is_shown and scale.get(scale.guide, "title", "") is not None:
        scale.set(scale.guide, title=wrapped(scale.title, length, TITLE_SIZE), titleLimit=0)


def thin_ticks(scale: Scale, length: float) -> None:
    """No more numbers on an axis than its length has room for."""
    if scale.has_levels:
        return
    scale.set("axis", labelSeparation=_GAP if scale.channel == "x" else 1)
    if scale.get("axis", "values") is None:
        most = max(round(length / _PIXELS_FOR_A_TICK[scale.channel]), 2)
        own = scale.get("axis", "tickCount", 8)
        scale.set("axis", tickCount=min(own, most) if isinstance(own, int | float) else own)


def _legends(plot: Plot) -> list[Scale]:
    return [scale for scale in plot.scales(*LEGEND_CHANNELS) if scale.is_shown]


def _columns(entries: Sequence[float], width: float) -> tuple[int, float]:
    """The most columns in which entries of these widths fit, and the width that they then take."""
    for count in range(min(len(entries), 12), 1, -1):
        taken = sum(max(entries[column::count]) for column in range(count))
        if taken <= width:
            return count, taken
    return 1, max(entries)
