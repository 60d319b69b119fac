"""Frequency responses and resonances of fixtures, with a tool's frequencies marked."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from labdb.analyses.vibration.result import MARGIN, VibrationResult
from labdb.core.table import Source
from labdb.core.wording import percent
from labdb.methods.vibration.modes import GOOD_COHERENCE, Mode
from labdb.methods.vibration.response import UNITS, Form, Response
from labdb.reporting.points import figure_of
from labdb.reporting.series import DASHES
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, INK, MUTED, PRIMARY, Figure, finish
from labdb.reporting.traces import Trace, points_of

Modes = Mapping[str, Sequence[Mode]]
Tool = Mapping[str, float]

_DEEPEST_DIP = 1e-3


def figures(result: VibrationResult) -> dict[str, Figure]:
    drawn = {"Resonances": resonance_figure(result)} if any(each.modes for each in result.fixtures) else {}
    return drawn | response_figures(result, list(result.known_responses())[: len(CATEGORY_COLOURS)])


def response_figures(
    result: VibrationResult, names: Sequence[str], form: Form = "acceleration"
) -> dict[str, Figure]:
    """The responses of these fixtures, and their coherence if they have one."""
    responses, drawn = {name: result.known_responses()[name] for name in names}, {}
    modes, tool = {each.name: each.modes for each in result.fixtures}, result.excitations_hz
    if responses:
        drawn["Frequency responses"] = response_figure(responses, modes, form, tool, result.source)
    if any(each.coherence is not None for each in responses.values()):
        drawn["Coherence"] = _coherence_figure(responses, tool, result.source)
    return drawn


def response_figure(
    responses: Mapping[str, Response], modes: Modes, form: Form, tool: Tool, source: Source | None = None
) -> Figure:
    """The magnitude on a logarithmic axis, with a dot on each resonance."""
    frame = _lines(responses, {name: np.abs(each.values(form)) for name, each in responses.items()})
    peaks = _modes({name: modes[name] for name in responses})
    peaks["value"] = peaks["displacement_um_n" if form == "displacement" else "acceleration_m_s2_n"]
    peaks = peaks.dropna(subset="value")
    # Towards 0 Hz, displacement is noise divided by almost nothing.
    top = float(peaks["value"].max() if len(peaks) else frame["value"].max())
    bottom = max(float(frame["value"].quantile(0.03)), _DEEPEST_DIP * float(np.min([top, *peaks["value"]])))
    decades = [10.0**power for power in range(int(np.floor(np.log10(bottom))), int(np.log10(top)) + 2)]
    y = alt.Y(
        "value:Q",
        title=f"{form} / force [{UNITS[form]}]",
        scale=alt.Scale(type="log", domain=[bottom, 2 * top], nice=False),
        axis=alt.Axis(values=decades if top > 30 * bottom else alt.Undefined, minExtent=48),
    )
    x, colour = _frequency(frame, tool), _colour(responses)
    layers = [
        alt.Chart(frame).mark_line(strokeWidth=1.4, clip=True).encode(x, y, colour, *_dashes(responses)),
        alt.Chart(peaks).mark_circle(size=60, opacity=1).encode(x, y, colour, tooltip=_tooltip()),
        *_tool(tool, x),
    ]
    return finish(alt.layer(*layers).properties(height=HEIGHT + 40), source)


def _coherence_figure(responses: Mapping[str, Response], tool: Tool, source: Source) -> Figure:
    frame = _lines(
        responses, {name: each.coherence for name, each in responses.items() if each.coherence is not None}
    )
    y = alt.Y(
        "value:Q", title="coherence", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(tickCount=4, minExtent=48)
    )
    lines = alt.Chart(frame).mark_line(strokeWidth=1.2).encode(_frequency(frame, tool), y, _colour(responses))
    good = alt.Chart(pd.DataFrame({"value": [GOOD_COHERENCE]})).mark_rule(color=MUTED, strokeWidth=0.8)
    return figure_of(
        [lines, good.encode(y)], source, [f"Level line: a good coherence, {GOOD_COHERENCE:g}"], 260
    )


def resonance_figure(result: VibrationResult) -> Figure:
    """A row for each fixture. A bar spans `MARGIN` on either side of each resonance."""
    modes, tool = {each.name: each.modes for each in result.fixtures if each.modes}, result.excitations_hz
    frame = _modes(modes)
    frame = frame.assign(low=frame["frequency"] * (1 - MARGIN), high=frame["frequency"] * (1 + MARGIN))
    title = ["frequency [Hz]", f"Bars: ± {percent(MARGIN)} of each resonance"]
    x = _frequency(frame.assign(frequency=frame["high"]), tool).title(title)
    y = alt.Y("fixture:N", sort=list(modes), title="fixture")
    chart = alt.Chart(frame)
    layers = [
        chart.mark_bar(height=14, opacity=0.2, color=PRIMARY).encode(
            alt.X("low:Q", title=title), y, x2="high:Q"
        ),
        chart.mark_circle(size=70, opacity=1).encode(x, y, tooltip=_tooltip()),
        chart.mark_text(dy=-15, color=INK).encode(x, y, text=alt.Text("frequency:Q", format=".4~r")),
        *_tool(tool, x),
    ]
    return finish(
        alt.layer(*layers).properties(height=(190 if tool else 130) + 44 * len(modes)), result.source
    )


def _lines(responses: Mapping[str, Response], values: Mapping[str, np.ndarray]) -> pd.DataFrame:
    points = points_of([Trace(name, responses[name].frequency, own) for name, own in values.items()])
    frame = points[["curve", "x", "y"]].set_axis(["fixture", "frequency", "value"], axis=1)
    return frame[frame["value"] > 0]


def _modes(modes: Modes) -> pd.DataFrame:
    rows = [{"fixture": name, **vars(mode)} for name, own in modes.items() for mode in own]
    frame = pd.DataFrame(rows, columns=["fixture", *vars(Mode(0))])
    return frame.astype(dict.fromkeys(vars(Mode(0)), float)).rename(columns={"frequency_hz": "frequency"})


def _frequency(frame: pd.DataFrame, tool: Tool) -> alt.X:
    end = max([float(frame["frequency"].max()), *(1.08 * hertz for hertz in tool.values())])
    return alt.X("frequency:Q", title="frequency [Hz]", scale=alt.Scale(domain=[0, end], nice=False))


def _colour(responses: Mapping[str, Response]) -> alt.Color:
    return alt.Color(
        "fixture:N", title=None, scale=alt.Scale(domain=list(responses)), legend=alt.Legend(orient="bottom")
    )


def _dashes(responses: Mapping[str, Response]) -> list[alt.StrokeDash]:
    legend = alt.Legend(orient="bottom")
    dashes = alt.StrokeDash("fixture:N", title=None, legend=legend).scale(
        domain=list(responses), range=DASHES
    )
    return [dashes] if len(responses) > 1 else []


def _tooltip() -> list[alt.Tooltip]:
    return [
        alt.Tooltip("fixture:N"),
        alt.Tooltip("frequency:Q", title="resonance [Hz]", format=".5~r"),
        alt.Tooltip("damping_percent:Q", title="damping [%]", format=".3~r"),
    ]


def _tool(tool: Tool, x: alt.X) -> list[alt.Chart]:
    """The labels stand upright over their lines, which may be close together."""
    if not tool:
        return []
    marks = alt.Chart(pd.DataFrame({"frequency": list(tool.values()), "what": list(tool)}))
    return [
        marks.mark_rule(color=MUTED, strokeWidth=0.8).encode(x),
        marks.mark_text(angle=270, align="left", color=INK).encode(x, y=alt.value(-4), text="what:N"),
    ]
