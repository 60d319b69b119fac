"""How much of the scatter comes from each random term."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from labdb.core.names import join_header
from labdb.core.table import Source
from labdb.reporting.points import captioned
from labdb.reporting.theme import INK, PRIMARY, Figure, finish, layered
from labdb.stats.records import VarianceComponent


def variance_figure(
    components: Sequence[VarianceComponent], unit: str | None, confidence: str, source: Source
) -> Figure:
    """A bar for each source's standard deviation, with its interval."""
    frame = pd.DataFrame(
        [
            {"source": each.source, "sd": each.sd, "low": each.low**0.5, "high": each.high**0.5}
            for each in components
        ]
    )
    rows = alt.Chart(frame).encode(
        alt.Y("source:N").scale(domain=frame["source"].tolist()).axis(title=None, labelPadding=6)
    )
    bars = rows.mark_bar(color=PRIMARY, opacity=0.6, height=18).encode(
        alt.X("sd:Q").axis(title=join_header("Standard deviation", unit)),
        tooltip=[alt.Tooltip("sd:Q", title="SD", format=".4~r")],
    )
    intervals = rows.mark_rule(color=INK, strokeWidth=1.5).encode(x="low:Q", x2="high:Q")
    figure = captioned(layered(bars, intervals), [f"Lines: {confidence} confidence intervals"])
    return finish(figure.properties(height=alt.Step(34)), source)
