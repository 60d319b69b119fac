"""Count each panel once, since coupons that were cut from it are not independent."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.stats.mixed.terms import levels_of


def panel_means(data: Dataset, columns: Sequence[str]) -> pd.DataFrame:
    """One row for the rows that agree in these columns, with the mean of each of their other numbers."""
    if data.spread:
        raise AnalysisError(
            "Panels need the result of each specimen, and these are means of series.",
            code="summarised results",
        )
    panels = levels_of(data.frame, columns)
    firsts = data.frame.iloc[np.unique(panels, return_index=True)[1]]
    numbers = data.frame.drop(columns=list(columns)).select_dtypes("number")
    return firsts.assign(**numbers.groupby(panels).mean().set_axis(firsts.index))
