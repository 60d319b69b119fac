"""Routine tests of a bond that begins to weaken and of a rivet that does not, and a gauge study."""

from datetime import date, timedelta
from pathlib import Path
from random import Random

from .writing import Row, normal, numbered, write_table

BOND_N, BATCH_SD_N, COUPON_SD_N = 8400, 170, 200
WEEKS, STABLE_WEEKS, WEEKLY_LOSS_N = 34, 28, 170
RIVET_N, RIVET_SD_N = 5200, 110
GAP_MM, PART_SD_MM, READING_SD_MM = 0.25, 0.04, 0.004
BIASES_MM = {"A": 0.0, "B": 0.005, "C": -0.003}


def simulate(random: Random, folder: Path) -> None:
    write_table(folder / "simulated_weekly_bonds.csv", numbered("W", _weekly_bonds(random)))
    rivets: list[Row] = [
        {"batch": f"R{batch}", "failure load [N]": round(normal(random, RIVET_N, RIVET_SD_N))}
        for batch in range(1, 21)
        for _ in range(3)
    ]
    write_table(folder / "simulated_rivet_batches.csv", numbered("R", rivets))
    write_table(folder / "simulated_gauge.csv", numbered("G", _readings(random)))


def _weekly_bonds(random: Random) -> list[Row]:
    rows: list[Row] = []
    for week in range(1, WEEKS + 1):
        level = normal(random, BOND_N - WEEKLY_LOSS_N * max(week - STABLE_WEEKS, 0), BATCH_SD_N)
        day = (date(2025, 1, 6) + timedelta(weeks=week - 1)).isoformat()
        rows += [
            {"batch": f"B{week}", "date": day, "failure load [N]": round(normal(random, level, COUPON_SD_N))}
            for _ in range(3)
        ]
    return rows


def _readings(random: Random) -> list[Row]:
    sizes = [normal(random, GAP_MM, PART_SD_MM) for _ in range(10)]
    return [
        {"part": part, "operator": name, "gap [mm]": round(normal(random, size + bias, READING_SD_MM), 3)}
        for name, bias in BIASES_MM.items()
        for part, size in enumerate(sizes, 1)
        for _ in range(2)
    ]
