"""Lap joints with two surface treatments, aged in two media. Each treatment has one control for both."""

import math
from pathlib import Path
from random import Random

from .writing import Row, normal, numbered, write_table

UNAGED_MPA = {"degreased": 19.0, "silane": 21.0}
# The retention at which each levels off, and its time constant in hours.
DECAYS = {
    ("degreased", "water"): (0.5, 600),
    ("degreased", "humid air"): (0.65, 1200),
    ("silane", "water"): (0.6, 4500),
    ("silane", "humid air"): (0.92, 900),
}
HOURS = (168, 500, 1000, 2000)
SPECIMENS, SCATTER = 5, 0.03


def simulate(random: Random, folder: Path) -> None:
    conditions = [(treatment, "", 0, 1.0) for treatment in UNAGED_MPA]
    conditions += [
        (treatment, medium, hours, plateau + (1 - plateau) * math.exp(-hours / constant))
        for (treatment, medium), (plateau, constant) in DECAYS.items()
        for hours in HOURS
    ]
    rows: list[Row] = []
    for treatment, medium, hours, retention in conditions:
        for _ in range(SPECIMENS):
            width, overlap = round(normal(random, 25, 0.05), 2), round(normal(random, 12.5, 0.08), 2)
            strength = UNAGED_MPA[treatment] * retention * normal(random, 1, SCATTER)
            rows.append(
                {
                    "surface treatment": treatment,
                    "ageing medium": medium,
                    "ageing time [h]": hours,
                    "width [mm]": width,
                    "overlap [mm]": overlap,
                    "failure load [N]": round(strength * width * overlap),
                }
            )
    write_table(folder / "simulated_ageing.csv", numbered("AG", rows))
