"""A figure's Vega-Lite, taken apart into plots, layers and scales that can be changed in place."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Spec = dict[str, Any]

CONCATS = ("concat", "hconcat", "vconcat")
LEGEND_CHANNELS = ("color", "fill", "stroke", "shape", "strokeDash", "size", "opacity")
_FACET_CHANNELS = ("facet", "row", "column")


@dataclass(frozen=True)
class Layer:
    """One mark, with every channel that it inherits written into its own `encoding`."""

    spec: Spec
    rows: Any
    """A list of records, or on a page a DataFrame."""

    @property
    def mark(self) -> Spec:
        mark: Spec = self.spec["mark"]
        return mark

    @property
    def encoding(self) -> Spec:
        encoding: Spec = self.spec["encoding"]
        return encoding

    def values(self, column: str) -> list[Any]:
        """Without those that are missing."""
        if isinstance(self.rows, pd.DataFrame):
            return self.rows[column].dropna().tolist() if column in self.rows else []
        return [row[column] for row in self.rows if row.get(column) is not None]


@dataclass(frozen=True)
class Scale:
    """The channels of one or more layers that share an axis, a legend or the headers of panels."""

    channel: str
    uses: list[tuple[Layer, Spec]]

    @property
    def definitions(self) -> list[Spec]:
        return [definition for _, definition in self.uses]

    @property
    def column(self) -> str:
        return str(self.definitions[0]["field"])

    @property
    def guide(self) -> str:
        if self.channel in _FACET_CHANNELS:
            return "header"
        return "legend" if self.channel in LEGEND_CHANNELS else "axis"

    @property
    def is_shown(self) -> bool:
        """Whether it has an axis, a legend or headers."""
        is_hidden = any(
            each.get(part, {}) is None for each in self.definitions for part in (self.guide, "scale")
        )
        return not is_hidden and not self.channel.endswith("Offset")

    @property
    def has_levels(self) -> bool:
        return self.definitions[0].get("type") in ("nominal", "ordinal")

    @property
    def is_numeric(self) -> bool:
        return self.definitions[0].get("type") == "quantitative"

    @property
    def title(self) -> str:
        """With a line break between its lines. It is empty where the figure gives none."""
        title = self.get(self.guide, "title") or next(
            filter(None, (each.get("title") for each in self.definitions)), ""
        )
        return "\n".join(title) if isinstance(title, list) else str(title)

    def get(self, part: str, name: str, default: Any = None) -> Any:
        """A property of the `scale` or the guide, from the first layer that sets it."""
        return next(
            (each[part][name] for each in self.definitions if name in (each.get(part) or {})), default
        )

    def set(self, part: str, **properties: Any) -> None:
        for each in self.definitions:
            if each.get(part, {}) is not None:
                each[part] = each.get(part, {}) | properties

    def unset(self, part: str, *names: str) -> None:
        for each in self.definitions:
            for name in names:
                (each.get(part) or {}).pop(name, None)

    def levels(self) -> list[Any]:
        """In the order in which they are drawn."""
        if isinstance(domain := self.get("scale", "domain"), list):
            return domain
        found = dict.fromkeys(value for layer, each in self.uses for value in layer.values(each["field"]))
        sort = next((each["sort"] for each in self.definitions if "sort" in each), "ascending")
        if isinstance(sort, list):
            return list(dict.fromkeys([*(level for level in sort if level in found), *found]))
        if sort is None:
            return list(found)
        return sorted(found, key=lambda level: (isinstance(level, str), level), reverse=sort == "descending")


@dataclass(frozen=True)
class Plot:
    """Layers on one pair of axes. In a facet, it stands for every panel."""

    spec: Spec
    layers: list[Layer]
    facet: Spec | None = None
    """The Vega-Lite that repeats it in panels."""
    panels: list[Scale] = field(default_factory=list)

    def scales(self, *channels: str) -> list[Scale]:
        by_spec = {id(layer.spec): layer for layer in self.layers}
        found = []
        for channel in channels:
            for group in _sharing(self.spec, channel):
                uses = [(by_spec[id(each)], each["encoding"].get(channel)) for each in group]
                if with_field := [(layer, each) for layer, each in uses if each and "field" in each]:
                    found.append(Scale(channel, with_field))
        return found

    def every_scale(self) -> list[Scale]:
        return [*self.scales("x", "y", "xOffset", "yOffset", *LEGEND_CHANNELS), *self.panels]


def editable(part: Any) -> Any:
    """A copy that shares only its data."""
    if isinstance(part, list | tuple):
        return [editable(each) for each in part]
    if not isinstance(part, Mapping):
        return part
    return {key: value if key in ("data", "datasets") else editable(value) for key, value in part.items()}


def plots_of(figure: Spec) -> list[Plot]:
    """Take an `editable` figure apart."""
    return list(_plots(figure, figure.get("datasets", {}), []))


def parts_of(spec: Spec) -> list[Spec]:
    """What a concatenation holds."""
    return next((spec[name] for name in CONCATS if name in spec), [])


def _plots(spec: Spec, datasets: Spec, rows: Any) -> Iterator[Plot]:
    rows = _rows(spec, datasets, rows)
    _lift_facet(spec)
    if "facet" in spec:
        facet, whole = spec["facet"], Layer(spec, rows)
        channels = {"facet": facet} if "field" in facet else facet
        panels = [Scale(name, [(whole, each)]) for name, each in channels.items()]
        for plot in _plots(spec["spec"], datasets, rows):
            yield Plot(plot.spec, plot.layers, spec, panels)
    elif "mark" in spec or "layer" in spec:
        yield Plot(spec, list(_layers(spec, datasets, rows, {})))
    for part in parts_of(spec):
        yield from _plots(part, datasets, rows)


def _lift_facet(spec: Spec) -> None:
    """Panels may be asked for among the channels. This writes them as Vega-Lite's other form."""
    channels = {
        name: spec["encoding"].pop(name) for name in _FACET_CHANNELS if name in spec.get("encoding", {})
    }
    if not channels:
        return
    inner = ("mark", "layer", "encoding", "width", "height")
    spec["spec"] = {name: spec.pop(name) for name in inner if name in spec}
    spec["facet"] = channels.get("facet", channels)
    if "columns" in spec["facet"]:
        spec["columns"] = spec["facet"].pop("columns")


def _layers(spec: Spec, datasets: Spec, rows: Any, inherited: Spec) -> Iterator[Layer]:
    rows, encoding = _rows(spec, datasets, rows), editable(inherited)
    for channel, own in spec.pop("encoding", {}).items():
        adds_to_it = isinstance(own, dict) and "value" not in own and "value" not in encoding.get(channel, {})
        encoding[channel] = encoding.get(channel, {}) | own if adds_to_it else own
    if "mark" in spec:
        spec["encoding"] = encoding
        if isinstance(spec["mark"], str):
            spec["mark"] = {"type": spec["mark"]}
        yield Layer(spec, rows)
    for each in spec.get("layer", []):
        yield from _layers(each, datasets, rows, encoding)


def _rows(spec: Spec, datasets: Spec, inherited: Any) -> Any:
    if not (data := spec.get("data")):
        return inherited
    return data["values"] if "values" in data else datasets.get(data.get("name"), [])


def _sharing(spec: Spec, channel: str) -> list[list[Spec]]:
    """The marks in groups that share a scale. The first group is the one that a parent may share too."""
    if "mark" in spec:
        return [[spec]]
    inner = [_sharing(each, channel) for each in spec["layer"]]
    if spec.get("resolve", {}).get("scale", {}).get(channel) == "independent":
        return [[], *(group for groups in inner for group in groups)]
    shared = [mark for groups in inner for mark in groups[0]]
    return [shared, *(group for groups in inner for group in groups[1:])]
