"""A slipped decimal point is pointed out, and good data get no alarm."""

import numpy as np
import pytest

LOADS = [5.1, 5.4, 4.9, 5.6, 5.2, 4.7, 5.0, 5.3, 4.8]


@pytest.fixture
def slips(lab, write):
    def found(header, rows):
        lines = [f"specimen,{header}", *(f"S{n},{row}" for n, row in enumerate(rows))]
        report = lab.import_file(write("\n".join(lines)), "s", dry_run=True)
        assert report.rows == len(rows)
        return [each for each in report.warnings if each.code == "slipped decimal point"]

    return found


@pytest.mark.parametrize(
    ("header", "value", "said"),
    [
        ("failure load [kN]", "43.7", "10 times as large"),
        ("failure load [kN]", "0.52", "10 times as small"),
        ("gap [mm]", "5100", "1000 times as large"),
    ],
)
def test_a_slip_is_named_by_its_row(slips, header, value, said):
    (found,) = slips(header, [*LOADS[:3], value, *LOADS[3:]])
    assert (found.row, found.column, found.value) == (5, header, value)
    assert said in found.message


def test_a_slip_is_found_among_its_own_series_though_another_is_as_strong(slips):
    rows = (
        [f"weak,{load / 10:g}" for load in LOADS[:4]] + ["weak,5.05"] + [f"strong,{load}" for load in LOADS]
    )
    assert [each.row for each in slips("series,failure load [kN]", rows)] == [6]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("series,failure load [kN]", [*(f"primed,{load}" for load in LOADS), "untreated,0.5"]),
        ("failure load [kN]", [*LOADS, 0.51, 0.48, 0.53]),
        ("failure load [kN]", [*LOADS, 1.9]),
        ("max load [kN],cycles", [f"4,{round(load * 1e4)}" for load in [*LOADS, 51]]),
        ("particle size [µm]", np.random.default_rng(1).lognormal(3, 1.5, 300).round(3)),
    ],
)
def test_good_data_get_no_alarm(slips, header, rows):
    assert slips(header, rows) == []
