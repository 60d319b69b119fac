"""Each curve's hardening rates as points, and its stages as numbered lines."""

import altair as alt
import pandas as pd

from labdb.analyses.hardening.result import HardeningResult
from labdb.methods.tensile.hardening import STAGE_NAMES
from labdb.reporting.points import figure_of
from labdb.reporting.theme import CATEGORY_COLOURS, HEIGHT, Figure


def figures(result: HardeningResult) -> dict[str, Figure]:
    rates = {each.label: each.rate for each in result.curves if each.rate}
    if not rates:
        return {}
    points = pd.concat(
        pd.DataFrame({"curve": name, "x": each.excess_mpa, "y": each.rate_mpa})
        for name, each in rates.items()
    )
    stages = pd.DataFrame(
        {"curve": name, "stage": stage_name, **vars(stage), "is_last": stage is each.stages[-1]}
        for name, each in rates.items()
        for stage_name, stage in zip(STAGE_NAMES, each.stages, strict=False)
    ).rename(columns={"from_mpa": "x", "first_rate_mpa": "y"})
    x, y = alt.X("x:Q", title="σ − σy, true stress [MPa]"), alt.Y("y:Q", title="hardening rate θ [MPa]")
    scale = alt.Scale(domain=list(rates), range=CATEGORY_COLOURS)
    colour = alt.Color(
        "curve:N", scale=scale, legend=alt.Legend(title=None, orient="top-right", symbolOpacity=1)
    )
    middles = stages.assign(
        x=(stages["x"] + stages["to_mpa"]) / 2, y=(stages["y"] + stages["last_rate_mpa"]) / 2
    )
    corners = stages[~stages["is_last"]].assign(x=stages["to_mpa"], y=stages["last_rate_mpa"])
    tooltip = [
        "curve:N",
        alt.Tooltip("x:Q", title="σ − σy", format=".0f"),
        alt.Tooltip("y:Q", title="θ", format=".0f"),
    ]
    layers = [
        alt.Chart(points).mark_circle(size=22, opacity=0.5).encode(x, y, colour, tooltip=tooltip),
        alt.Chart(stages)
        .mark_rule(strokeWidth=1.5)
        .encode(x, y, colour, x2="to_mpa:Q", y2="last_rate_mpa:Q"),
        alt.Chart(corners)
        .mark_point(size=110, shape="diamond", fill="white", opacity=1)
        .encode(x, y, colour, tooltip=tooltip),
        alt.Chart(middles)
        .mark_text(dx=9, dy=-9, fontSize=14, fontWeight="bold")
        .encode(x, y, colour, text="stage:N"),
    ]
    notes = ["Diamonds: changes of stage"] if len(corners) else []
    return {"Hardening rate": figure_of(layers, result.source, notes, HEIGHT + 60)}
