"""A plot's axes and data, on which its marks are drawn."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.plot.placing import placing
from labdb.analyses.plot.result import Plot
from labdb.analyses.plot.rows import EPOCH, MILLISECOND, Role
from labdb.reporting.log_axis import log_axis
from labdb.reporting.points import Link
from labdb.reporting.series import series

Part = Literal["point", "group", "mean curve"]

_HEIGHTS = ["y", "mean", "low", "high", "low_whisker", "high_whisker"]
_MARGIN, _ROOM_FOR_A_LABEL, _ROOM_IN_A_PANEL = 0.05, 0.1, 0.12
# The share of a level's width that its marks take.
_FILLED = 0.8
_MOST_COUNTED = 12
# A line's legend shows its means' symbols, which its dashes would fray.
_SYMBOLS: dict[str, dict[str, Any]] = {
    "curves": {"symbolType": "stroke", "symbolSize": 500},
    "line": {"symbolStrokeWidth": 0},
}
_JAVASCRIPT_KEYS = ("constructor", "toString", "valueOf", "hasOwnProperty", "__proto__")


@dataclass(frozen=True)
class Canvas:
    """All marks share one table, as panels need. Its column `part` says what each row is."""

    plot: Plot
    link: Link | None = None

    def levels(self, role: Role) -> list[str]:
        return self._levels.get(role, [""])

    @cached_property
    def _levels(self) -> dict[Role, list[str]]:
        return {
            role: list(self.plot.data.frame[name].cat.remove_unused_categories().cat.categories)
            for role, name in self.plot.rows.columns.items()
            if role != "x" or self.has_levels
        }

    def title(self, role: Role) -> str:
        return self.plot.heading(self.plot.rows.columns[role])

    @property
    def has_levels(self) -> bool:
        return self.plot.rows.scale == "levels"

    @property
    def _has_own_colours(self) -> bool:
        """Whether colours tell something that the x axis and the panels do not."""
        columns = self.plot.rows.columns
        return "colour" in columns and list(columns.values()).count(columns["colour"]) == 1

    @cached_property
    def places(self) -> int:
        """How many groups stand side by side at one level of x. Colours that follow from it need only one place."""
        if not self.has_levels:
            return 1
        columns = [name for role, name in self.plot.rows.columns.items() if role != "colour"]
        spots = {tuple(group.levels[name] for name in columns) for group in self.plot.groups}
        return len(self.levels("colour")) if len(spots) < len(self.plot.groups) else 1

    @property
    def counts_each_group(self) -> bool:
        """Whether n is written over each group, as it differs and there is room."""
        has_room = self.has_levels and self.places * len(self.levels("x")) <= _MOST_COUNTED
        return has_room and len({group.n for group in self.plot.groups}) > 1

    @property
    def notes(self) -> list[str]:
        """The plot's small print, and what its layout adds to that."""
        further = {
            "Numbers at the top: n": self.counts_each_group,
            "A number counts run-outs that coincide": (self._marks.filter(["count"]) > 1).any(axis=None),
            "Run-outs that would hide each other are set side by side": self._marks.filter(["lane"]).any(
                axis=None
            ),
        }
        return [*self.plot.notes, *(note for note, holds in further.items() if holds)]

    @cached_property
    def _marks(self) -> pd.DataFrame:
        plot = self.plot
        points = plot.points.assign(part="point")
        if plot.style != "curves":
            points = points.join(placing(plot))
        if self.link and "specimen" in points:
            points["url"] = points["specimen"].map(self.link, na_action="ignore").fillna("")
        parts = [points, *(self._groups() if plot.rows.has_means else ()), *self._mean_curves()]
        marks = pd.concat([part for part in parts if len(part)], ignore_index=True)
        return marks if "x" in marks else marks.assign(x="")

    def _placed(self, levels: Any) -> dict[str, Any]:
        rows = self.plot.rows
        place: dict[str, Any] = {role: levels[name] for role, name in rows.columns.items()}
        if "x" in place and not self.has_levels:
            is_date = rows.scale == "dates"
            place["x"] = (pd.Timestamp(place["x"]) - EPOCH) / MILLISECOND if is_date else float(place["x"])
        return place

    def _groups(self) -> list[pd.DataFrame]:
        plot, rows = self.plot, []
        for group in plot.groups:
            numbers = {key: getattr(group, key) for key in ("n", "mean", "low", "high", "letters")}
            rows.append(self._placed(group.levels) | numbers | (asdict(group.box) if group.box else {}))
        groups = pd.DataFrame(rows).astype(dict.fromkeys(["mean", "low", "high"], float)).assign(part="group")
        if plot.options.builds_on:
            roles = list(plot.rows.columns)
            highest = plot.points.astype(dict.fromkeys(roles, str)).groupby(roles)["y"].max()
            keys = groups[roles].astype(str).set_index(roles).index
            heights = groups.filter(["mean", "high", "high_whisker"]).assign(
                y=highest.reindex(keys).to_numpy()
            )
            groups["top"] = heights.max(axis=1)
        return [groups]

    def _mean_curves(self) -> list[pd.DataFrame]:
        return [
            pd.DataFrame({"x": each.x, "mean": each.mean, "low": each.low, "high": each.high}).assign(
                part="mean curve", **self._placed(each.levels)
            )
            for each in self.plot.mean_curves
        ]

    @cached_property
    def y_range(self) -> tuple[float, float]:
        """With room for letters above the marks."""
        plot, values = self.plot, self._marks.filter(_HEIGHTS).to_numpy(float)
        room = _ROOM_IN_A_PANEL if "panel" in plot.rows.columns else _ROOM_FOR_A_LABEL
        above = _MARGIN + room * bool(plot.options.builds_on)
        if plot.options.log_y:
            low, high = _widened(np.log10(values[values > 0]), above)
            return 10**low, 10**high
        if plot.style not in ("bar", "curves"):
            return _widened(values, above)
        low, high = _widened(np.append(values, 0), above)
        return 0 if np.nanmin(values) >= 0 else low, high

    @property
    def data(self) -> dict[str, Any]:
        marks = self._marks
        if self.plot.options.log_y and "low" in marks:
            is_cut = marks["low"] <= 0
            marks = marks.assign(low=marks["low"].mask(is_cut, self.y_range[0]), is_cut=is_cut)
        if "panel" in marks:
            marks = marks.assign(panel=marks["panel"].map(as_key))
        records = marks.to_dict("records")
        return {"values": [{key: cell for key, cell in row.items() if not pd.isna(cell)} for row in records]}

    def of(self, part: Part, having: str | None = None) -> alt.Chart:
        """A chart of the rows of one part, which have a value in the column `having`."""
        test = f"datum.part == '{part}'" + (f" && isValid(datum.{having})" if having else "")
        chart: alt.Chart = alt.Chart().transform_filter(test).encode(self._x)
        return chart

    @cached_property
    def _x(self) -> alt.X:
        plot, title = self.plot, self.plot.x_title
        if self.has_levels:
            scale = alt.Scale(type="band", domain=self.levels("x"), paddingInner=0, paddingOuter=0.05)
            return alt.X(
                "x:N", scale=scale, axis=alt.Axis(title=title, labels=bool(title), ticks=bool(title))
            )
        if plot.rows.scale == "dates":
            # Over a few days, ticks fall within a day.
            is_short = np.ptp(self._marks["x"]) * MILLISECOND < pd.Timedelta(days=5)
            format = "%Y-%m-%d %H:%M" if is_short else "%Y-%m-%d"
            axis = alt.Axis(title=title, format=format, labelOverlap=True, tickCount=5)
            return alt.X("x:T", scale=alt.Scale(type="utc", padding=14, nice=False), axis=axis)
        if plot.options.log_x:
            low, high = _widened(np.log10(self._marks["x"].to_numpy(float)), 2 * _MARGIN)
            return log_axis(alt.X("x:Q"), str(title), 10**low, 10**high)
        padding = 0 if plot.style == "curves" else 16
        return alt.X(
            "x:Q", scale=alt.Scale(zero=False, padding=padding, nice=False), axis=alt.Axis(title=title)
        )

    def y(self, column: str) -> alt.Y:
        if self.plot.options.log_y:
            return log_axis(alt.Y(f"{column}:Q"), self.plot.y_title, *self.y_range)
        scale = alt.Scale(domain=list(self.y_range), nice=False, zero=False)
        return alt.Y(f"{column}:Q", scale=scale, axis=alt.Axis(title=self.plot.y_title), stack=None)

    def colours(self, mark: Literal["point", "line", "fill"]) -> dict[str, Any]:
        if "colour" not in self.plot.rows.columns:
            return {}
        channels = series("colour", self.levels("colour"), self.title("colour"), mark)
        symbols = _SYMBOLS.get(self.plot.style, {})
        legend = alt.Legend(symbolOpacity=1, **symbols) if self._has_own_colours else None
        return {name: each.legend(legend) for name, each in channels.items()}

    def width(self, share: float, most: float) -> Any:
        """A share of a group's place, of at `most` so many pixels."""
        return alt.expr(f"min({share} * {self._place}, {most})") if self.has_levels else min(most, 8)

    def shift(self, *, jitter: bool = False) -> Any:
        """From the middle of a level to its colour's place. It goes by the scale, which a layout may reorder."""
        terms = ["0"]
        if self.places > 1:
            terms.append(
                f"(indexof(domain('color'), datum.colour) - {(self.places - 1) / 2}) * {self._place}"
            )
        if jitter and self.has_levels:
            terms.append(f"datum.jitter * min({self._place}, 60)")
        return alt.expr(" + ".join(terms))

    @property
    def _place(self) -> str:
        # Lines that are shifted far apart do not look parallel.
        return f"min(bandwidth('x') * {_FILLED / self.places}, {16 if self.plot.style == 'line' else 70})"


def as_key(level: str) -> str:
    """Vega keeps panels in a JavaScript object, which has some keys already."""
    return f"{level}\u200b" if level in _JAVASCRIPT_KEYS else level


def _widened(values: Any, above: float) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    span = high - low or abs(high) or 1
    return low - _MARGIN * span, high + above * span
