"""A plot's marks, in panels and with its small print."""

from dataclasses import replace
from typing import Any

import altair as alt

from labdb.analyses.plot.canvas import Canvas, as_key
from labdb.analyses.plot.result import Plot
from labdb.core.dataset import is_life
from labdb.reporting.points import Link, captioned
from labdb.reporting.theme import HEIGHT, INK, MUTED, PRIMARY, Figure, finish, layered, with_notes

# A page stretches a single plot to its own width, but not panels.
_PANELS_WIDTH, _PANEL_HEIGHT, _MOST_COLUMNS = 660, 260, 3
_MANY_POINTS = 150
_ROW = 14
_PLAIN_FILL = "#A6D8F5"


def figures(result: Plot) -> dict[str, Figure]:
    return {result.title: plot_figure(result)}


def plot_figure(result: Plot, link: Link | None = None) -> Figure:
    canvas = Canvas(result, link)
    style = {"points": _points, "box": _boxes, "bar": _bars, "line": _lines, "curves": _curves}[result.style]
    layers = layered(*style(canvas), *_labels(canvas))
    figure: Figure
    if "panel" in result.rows.columns:
        levels = list(map(as_key, canvas.levels("panel")))
        columns = 2 if len(levels) == 4 else min(len(levels), _MOST_COLUMNS)
        layers.width, layers.height = _PANELS_WIDTH // columns, _PANEL_HEIGHT
        header = alt.Header(title=canvas.title("panel"), labelColor=INK, labelPadding=4, titlePadding=2)
        facet = alt.Facet("panel:N", sort=levels, header=header)
        figure = alt.FacetChart(facet=facet, spec=layers, columns=columns)
        figure = with_notes(figure.resolve_axis(x="independent"), canvas.notes)
    else:
        figure = captioned(
            layers, canvas.notes, above=8 + _ROW * (bool(result.options.builds_on) + canvas.counts_each_group)
        )
        figure.height = HEIGHT + 120
    figure.data = canvas.data
    # A report needs the small print, whatever a paper does with it.
    figure.usermeta = {"layout": replace(result.options.print_layout(), notes=True).chosen()}
    return finish(figure, result.data.source)


def _points(canvas: Canvas) -> list[alt.Chart]:
    if not canvas.plot.rows.has_means:
        return _single_results(canvas, opacity=0.85)
    mean = _across(canvas, "mean", canvas.width(0.8, 44), thickness=2)
    return [*_single_results(canvas, opacity=0.75), *_error_bars(canvas), mean]


def _bars(canvas: Canvas) -> list[alt.Chart]:
    bars = _filled(canvas, "mean", canvas.width(0.92, 64)).encode(canvas.y("mean"), y2=alt.datum(0))
    return [bars, *_single_results(canvas), *_error_bars(canvas, has_halo=True)]


def _boxes(canvas: Canvas) -> list[alt.Chart]:
    width = canvas.width(0.8, 50)
    box = _filled(canvas, "median", width).encode(canvas.y("first_quartile"), y2="third_quartile:Q")
    return [
        _upright(canvas, "low_whisker", "high_whisker"),
        *(_across(canvas, end, canvas.width(0.35, 14)) for end in ("low_whisker", "high_whisker")),
        box,
        *_single_results(canvas),
        _across(canvas, "median", width, thickness=3.2, colour="white"),
        _across(canvas, "median", width, thickness=1.8),
    ]


def _lines(canvas: Canvas) -> list[alt.Chart]:
    """A group that has no mean breaks its line."""
    shift = canvas.shift()
    lines = canvas.of("group").mark_line(strokeWidth=1.6, invalid="break-paths-filter-domains", xOffset=shift)
    means = canvas.of("group", "mean").mark_point(filled=True, size=55, opacity=1, xOffset=shift)
    return [
        *_single_results(canvas, opacity=0.35, size=14),
        *_error_bars(canvas, is_coloured=True),
        lines.encode(canvas.y("mean"), **canvas.colours("line")),
        means.encode(canvas.y("mean"), tooltip=_group_tooltips(canvas), **canvas.colours("point")),
    ]


def _curves(canvas: Canvas) -> list[alt.Chart]:
    has_means = any(len(each.x) for each in canvas.plot.mean_curves)
    colours, tooltip = canvas.colours("line"), alt.Tooltip("specimen:N", title="Specimen")
    singles = canvas.of("point").mark_line(
        strokeWidth=0.7 if has_means else 1.4, opacity=0.55 if has_means else 1, strokeJoin="round"
    )
    band = canvas.of("mean curve", "low").mark_area(opacity=0.2)
    band = band.encode(canvas.y("low"), y2="high:Q", **_fill_like(colours))
    mean = canvas.of("mean curve").mark_line(strokeWidth=2.6).encode(canvas.y("mean"), **colours)
    singles = singles.encode(canvas.y("y"), order="point:Q", detail="line:N", tooltip=tooltip, **colours)
    return [mean, band, singles]


def _fill_like(colours: dict[str, Any]) -> dict[str, Any]:
    """A band has its line's colour, and no part in the legend."""
    if not colours:
        return {}
    return {"fill": alt.Fill("colour:N", scale=colours["color"]["scale"], legend=None)}


def _single_results(canvas: Canvas, opacity: float | None = None, size: float = 42) -> list[alt.Chart]:
    """In their group's colour at this `opacity`, or else white, to stand out on a bar or a box.

    Those that have no summary beside them show their group's colour themselves.
    """
    plot, points = canvas.plot, canvas.of("point").transform_filter("!datum.is_repeat")
    if plot.points.empty:
        return []
    tooltips = [alt.Tooltip("y:Q", title=plot.y_title, format=".6~r")]
    if plot.data.specimens is not None:
        tooltips.insert(0, alt.Tooltip("specimen:N", title="Specimen"))
    points = points.encode(canvas.y("y"), tooltip=tooltips, **({"href": "url:N"} if canvas.link else {}))
    place, scale = _place_of_a_point(canvas), 0.5 if len(plot.points) > _MANY_POINTS else 1
    outline: dict[str, Any]
    if opacity:
        colours, outline = canvas.colours("point"), {}
        marks = points.mark_point(filled=True, size=size * scale, opacity=opacity, **place).encode(**colours)
    else:
        colours, outline = canvas.colours("fill"), {"stroke": INK, "strokeWidth": 0.7}
        marks = points.mark_point(size=16 * scale, fill="white", opacity=1, **outline, **place)
    if not any(group.runouts for group in plot.groups):
        return [marks]
    alone = points.mark_point(filled=True, size=36, opacity=0.9, **outline, **place).encode(**colours)
    return [
        marks.transform_filter("!datum.is_alone"),
        alone.transform_filter("datum.is_alone"),
        _arrows(canvas, place),
    ]


def _lives_go_up(plot: Plot) -> bool:
    return is_life(plot.data.fields[str(plot.options.y)])


def _place_of_a_point(canvas: Canvas) -> dict[str, Any]:
    """Run-outs of several colours that coincide stand side by side, across their arrows."""
    if canvas.has_levels:
        return {"xOffset": canvas.shift(jitter=True)}
    return {"xOffset" if _lives_go_up(canvas.plot) else "yOffset": alt.expr("(datum.lane || 0) * 10")}


def _arrows(canvas: Canvas, place: dict[str, Any]) -> alt.Chart:
    """A run-out's arrow points towards longer lives. Where several coincide, their number follows it."""
    look: dict[str, Any]
    if _lives_go_up(canvas.plot):
        text, look = (
            "datum.count > 1 ? ['' + datum.count, '↑'] : ['', '↑']",
            {"baseline": "bottom", "dy": -15},
        )
    else:
        text, look = "'→' + (datum.count > 1 ? datum.count : '')", {"align": "left", "dx": 3}
    arrows = canvas.of("point").transform_filter("datum.runout && !datum.is_repeat")
    marks = arrows.mark_text(text=alt.expr(text), color=INK, fontSize=12, lineHeight=13, **place, **look)
    chart: alt.Chart = marks.encode(canvas.y("y"))
    return chart


def _filled(canvas: Canvas, having: str, width: Any) -> alt.Chart:
    bars = canvas.of("group", having).mark_bar(
        width=width, xOffset=canvas.shift(), color=_PLAIN_FILL, stroke=INK, strokeWidth=0.8, orient="vertical"
    )
    chart: alt.Chart = bars.encode(tooltip=_group_tooltips(canvas), **canvas.colours("fill"))
    return chart


def _group_tooltips(canvas: Canvas) -> list[alt.Tooltip]:
    centre = "median" if canvas.plot.style == "box" else "mean"
    return [alt.Tooltip(f"{centre}:Q", format=".6~r"), alt.Tooltip("n:Q", format="d")]


def _error_bars(canvas: Canvas, *, has_halo: bool = False, is_coloured: bool = False) -> list[alt.Chart]:
    """A white halo keeps them in sight on a dark bar."""
    if all(group.low is None for group in canvas.plot.groups):
        return []
    cap, colour = canvas.width(0.4, 12), PRIMARY if is_coloured else INK
    bars = [
        _upright(canvas, "low", "high", colour=colour),
        _across(canvas, "low", cap, colour=colour).transform_filter("!datum.is_cut"),
        _across(canvas, "high", cap, colour=colour),
    ]
    if is_coloured and (colours := canvas.colours("point")):
        bars = [each.encode(colours["color"]) for each in bars]
    return [_upright(canvas, "low", "high", thickness=2.6, colour="white"), *bars] if has_halo else bars


def _upright(canvas: Canvas, low: str, high: str, thickness: float = 1.2, colour: str = INK) -> alt.Chart:
    rule = canvas.of("group", low).mark_rule(color=colour, strokeWidth=thickness, xOffset=canvas.shift())
    chart: alt.Chart = rule.encode(canvas.y(low), y2=f"{high}:Q")
    return chart


def _across(canvas: Canvas, column: str, width: Any, thickness: float = 1.2, colour: str = INK) -> alt.Chart:
    tick = canvas.of("group", column).mark_tick(
        orient="horizontal", width=width, thickness=thickness, color=colour, opacity=1, xOffset=canvas.shift()
    )
    chart: alt.Chart = tick.encode(canvas.y(column))
    return chart


def _labels(canvas: Canvas) -> list[alt.Chart]:
    """Each group's letters over its marks, and its n over the plot. No range of y can hide them."""
    labels, has_letters = [], bool(canvas.plot.options.builds_on)
    look = {"fontSize": 12, "baseline": "bottom", "xOffset": canvas.shift()}
    if has_letters:
        y = alt.expr("clamp(scale('y', datum.top), 0, range('y')[0]) - 4")
        letters = canvas.of("group").encode(text="letters:N")
        if canvas.plot.style == "line":  # Other series' lines pass through them.
            labels.append(letters.mark_text(stroke="white", strokeWidth=3, strokeJoin="round", y=y, **look))
        labels.append(letters.mark_text(color=INK, y=y, **look))
    if canvas.counts_each_group:
        counts = canvas.of("group").mark_text(color=MUTED, y=-4 - _ROW * has_letters, **look)
        labels.append(counts.encode(text=alt.Text("n:Q", format="d")))
    return labels
