"""Each joint's efficiency with its interval, beside the base metal."""

import altair as alt
import pandas as pd

from labdb.analyses.joint_efficiency.result import EfficiencyResult
from labdb.core.wording import percent
from labdb.reporting.points import captioned
from labdb.reporting.theme import INK, MUTED, PRIMARY, Figure, finish, layered


def figures(result: EfficiencyResult) -> dict[str, Figure]:
    frame = pd.DataFrame(map(vars, result.joints)).dropna(subset="efficiency_percent")
    if frame.empty:
        return {}
    frame["words"] = frame["efficiency_percent"].map("{:.1f} %".format)
    title = f"{result.label} as a share of the base metal's [%]"
    x = alt.X("efficiency_percent:Q", title=title, scale=alt.Scale(zero=False, padding=30))
    rows = alt.Chart(frame).encode(y=alt.Y("name:N", title=None, sort=None))
    base = alt.Chart(pd.DataFrame({"efficiency_percent": [100], "words": "base metal"}))
    layers = [
        base.mark_rule(color=MUTED, strokeDash=[6, 4]).encode(x),
        base.mark_text(color=MUTED, y=0, dy=-8).encode(x, text="words:N"),
        rows.mark_rule(strokeWidth=2, color=PRIMARY).encode(
            x=alt.X("low_percent:Q", title=title), x2="high_percent:Q"
        ),
        rows.mark_circle(size=90, opacity=1).encode(x),
        rows.mark_text(dy=-14, color=INK).encode(x, text="words:N"),
    ]
    has_intervals = frame["low_percent"].notna().any()
    notes = [f"Lines: {percent(result.confidence)} confidence intervals"] if has_intervals else []
    figure = captioned(layered(*layers), notes, above=20).properties(height=110 + 50 * len(frame))
    return {"Joint efficiency": finish(figure, result.source)}
