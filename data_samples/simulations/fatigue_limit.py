"""Bonded joints with a fatigue limit of 6 MPa that scatters by 5 %, and a line of slope −8 above it."""

import math
from collections.abc import Iterator
from pathlib import Path
from random import Random

from .writing import Row, normal, numbered, write_table

STREAM = "fatigue_limit"


def _rows(random: Random) -> Iterator[Row]:
    runout = 10_000_000
    for stress in (10.0, 8.5, 7.2) * 4 + (6.5, 6.15, 5.8, 5.4) * 4:
        life = round(10 ** normal(random, math.log10(1.2e6 * (stress / 6) ** -8), 0.16))
        endures = stress < 6 * 10 ** normal(random, 0, 0.022)
        yield {
            "stress amplitude [MPa]": stress,
            "load ratio": 0.1,
            "cycles": runout if endures else life,
            "runout": "yes" if endures else "no",
        }


def simulate(random: Random, folder: Path) -> None:
    write_table(folder / "simulated_fatigue_limit.csv", numbered("FL", _rows(random)))
