from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def weekly():
    """Simulated batches that differ by nature, and lose strength from the 31st."""
    return Path(__file__).parents[1] / "cases" / "analyses" / "weekly_batches.csv"


@pytest.fixture
def batches():
    """Batches B1, B2, … of three loads with these means. Their range is always 2 N."""

    def make(means):
        names = np.repeat([f"B{number}" for number in range(1, len(means) + 1)], 3)
        return pd.DataFrame({"batch": names, "load [N]": np.add.outer(means, [-1.0, 0, 1]).ravel()})

    return make
