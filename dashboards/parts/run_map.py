"""Where a plan's runs lie among the settings of two factors."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from labdb.reporting.plan_figures import plan_figure

from . import display


def show_run_map(title: str, runs: pd.DataFrame, headers: Mapping[str, str]) -> None:
    """`headers` has the axis title of each factor, by its column in `runs`."""
    names = list(headers)
    if len(names) < 2:
        return
    st.subheader(title, anchor=False)
    x, y = names[:2]
    if len(names) > 2:
        # Not in the address, where a name would outlive the factor's renaming.
        with st.container(horizontal=True):
            x = st.selectbox("x axis", names)
            y = st.selectbox("y axis", [name for name in names if name != x])
    display.show_figure(plan_figure(runs.rename(columns=headers), headers[x], headers[y]))
