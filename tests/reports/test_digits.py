"""One number of decimals in each column of a result's table."""

import pandas as pd
import pytest

from labdb.reporting.documents.digits import evenly_rounded


@pytest.mark.parametrize(
    ("heading", "shown", "unrounded", "expected"),
    [
        ("a − b", ["-1161", "72.5", "–"], ["-1161.2", "72.4951", "–"], ["-1161", "72", "–"]),
        ("Mean", ["18.04", "19", "9.641"], ["18.041", "19.0002", "9.6412"], ["18.04", "19.00", "9.64"]),
        ("Interval", ["13.86 to 16.1"], ["13.8601 to 16.1002"], ["13.86 to 16.10"]),
        (
            "p",
            ["< 0.0001", "0.0001267", "0.172"],
            ["3e-07", "0.00012671", "0.17201"],
            ["< 0.0001", "0.0001", "0.1720"],
        ),
        ("Estimate", ["2413", "0.0003125"], ["2413.2", "0.00031251"], ["2413", "0.0003125"]),
        ("Level", ["1.10", "007"], ["1.10", "007"], ["1.10", "007"]),
    ],
)
def test_a_column_is_rounded_once_from_all_its_digits(heading, shown, unrounded, expected):
    found = evenly_rounded(pd.DataFrame({heading: shown}), pd.DataFrame({heading: unrounded}))
    assert found[heading].tolist() == expected
