"""Welds at three load ratios: a slope of −3, a median range of 125 MPa at R = −1, and a Walker exponent of 0.7."""

import math
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from random import Random

from .writing import Row, normal, numbered, write_table

STREAM = "load_ratios"


def _rows(random: Random) -> Iterator[Row]:
    runout = 5_000_000
    for ratio, stress, _ in product((-1, 0.1, 0.5), (220, 170, 130, 90), range(2)):
        reversed_range = stress * ((1 - ratio) / 2) ** (0.7 - 1)
        life = round(10 ** normal(random, math.log10(2e6 * (reversed_range / 125) ** -3), 0.13))
        yield {
            "stress range [MPa]": stress,
            "load ratio": ratio,
            "cycles": min(life, runout),
            "runout": "yes" if life >= runout else "no",
        }


def simulate(random: Random, folder: Path) -> None:
    write_table(folder / "simulated_load_ratios.csv", numbered("LR", _rows(random)))
