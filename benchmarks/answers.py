"""Life and quality analyses of their samples, and a study's report."""

import json
import re
import shlex
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.bench import Bench
from benchmarks.measuring import ROOT, Finding, duration, median_run, process, require, require_close, within

_Key = Callable[[dict[str, Any]], float]
_LOAD = "--response 'failure load' --subgroup batch"
# Each with its sample, and a number that stays about the same when every row is repeated.
_ANALYSES: dict[str, tuple[str, _Key]] = {
    "fatigue --model knee": ("fatigue_limit", lambda found: found["fatigue_limit"]),
    "fatigue --mean-stress walker": ("load_ratios", lambda found: found["walker_exponent"]),
    "ageing --response 'shear strength' --factor 'surface treatment'": (
        "ageing",
        lambda found: found["groups"][0]["retention"][-1]["ratio"],
    ),
    f"control-chart {_LOAD}": ("weekly_bonds", lambda found: found["centre"]),
    f"capability {_LOAD} --lower 4500": ("rivet_batches", lambda found: found["ppk"]),
    "gauge --response gap --part part --operator operator": ("gauge", lambda found: found["part_sd"]),
    "conformity --response 'failure load' --factor series --lower 3000": (
        "lap_shear",
        lambda found: found["groups"][0]["mean"],
    ),
}
_MOST_PAGES = 20


def samples(bench: Bench) -> Iterator[Finding]:
    for command, (sample, key) in _ANALYSES.items():
        name, *flags = shlex.split(command)
        small = ROOT / "data_samples" / "simulated" / f"simulated_{sample}.csv"
        once, tenfold = (
            median_run(partial(process, "labdb", name, path, *flags, "--json"), bench.repeats)
            for path in (small, _tenfold(bench, small))
        )
        require_close(
            key(json.loads(tenfold.answer)), key(json.loads(once.answer)), f"{name}'s answers", 0.05
        )
        work = f"`{command if name == 'fatigue' else name}` on its sample, and on ten times the rows"
        measured = f"{duration(once.seconds)}; {duration(tenfold.seconds)}"
        is_met = once.seconds < 1 and tenfold.seconds <= 10 * once.seconds
        yield Finding(f"{work}, as a whole process", measured, "under 1 s; at most 10 times", is_met)


def _tenfold(bench: Bench, path: Path) -> Path:
    rows = pd.read_csv(path, dtype="str")
    rows = rows.loc[rows.index.repeat(10)]
    return bench.save(rows.assign(specimen=[f"S{number}" for number in range(len(rows))]), "tenfold")


def report(bench: Bench) -> Iterator[Finding]:
    path, factors = bench.folder / "report.pdf", ("adhesive", "surface treatment", "ageing")
    analysis = ["--response=shear strength", *(f"--factor={each}" for each in factors), "--random=panel"]
    with bench.database() as url:
        run = partial(process, "labdb", url=url)
        run("import", ROOT / "tests" / "cases" / "analyses" / "panels_paper.csv", "--study=panels")
        run("anova", "panels", *analysis, "--save=Strength")
        seconds = median_run(lambda: run("report", "panels", "--output", path), bench.repeats).seconds
    pages = len(re.findall(rb"/Type ?/Page\b", path.read_bytes()))
    require(0 < pages <= _MOST_PAGES, f"The report has {pages} pages.")
    yield within(
        f"Report of 405 coupons with their saved ANOVA, of {pages} pages, as a whole process", seconds, 5
    )
