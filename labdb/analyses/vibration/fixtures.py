"""Gather the records of each fixture, and evaluate them together."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from labdb.analyses.common.kinds import codes_of, numbers_of
from labdb.analyses.vibration.options import Average
from labdb.analyses.vibration.result import Fixture
from labdb.core.checks import Check
from labdb.core.curve import Curve
from labdb.core.errors import AnalysisError
from labdb.core.remedies import Remedy
from labdb.core.table import Table
from labdb.core.wording import listed
from labdb.methods.vibration.channels import is_response, response_of
from labdb.methods.vibration.modes import FROM, TO, Mode, find_modes
from labdb.stats.specimens import INDEPENDENCE, without_hit

KIND = "modal"
STATED = ("resonance_hz", "damping_percent", "resonance_amplitude_um_n")


@dataclass(frozen=True)
class Record:
    """A curve of hits or a frequency response. One from a study brings its test's settings and checks."""

    specimen: str
    name: str
    curve: Curve
    settings: Mapping[str, Any] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    test_id: int | None = None


def by_fixture(records: Sequence[Record], average: Average) -> dict[str, list[Record]]:
    """The records that make one response. An imported response is an average already, and stays by itself."""
    groups: dict[str, list[Record]] = {}
    for record in records:
        if average == "none" or is_response(record.curve):
            name, number = record.name, 1
            while name in groups:
                name = f"{record.name} ({(number := number + 1)})"
            groups[name] = [record]
        else:
            name = "all hits" if average == "all" else without_hit(record.specimen)
            if name in groups and is_response(groups[name][0].curve):
                groups[f"{name} (imported)"] = groups.pop(name)
            groups.setdefault(name, []).append(record)
    return groups


def measured_fixtures(
    records: Sequence[Record], average: Average, band: Mapping[str, float]
) -> list[Fixture]:
    return [_evaluated(name, own, band) for name, own in by_fixture(records, average).items()]


def averaging_checks(fixtures: Sequence[Fixture], records: Sequence[Record]) -> Iterator[Check]:
    """Warn where what is listed as several fixtures may be hits of one."""
    if (singles := sum(each.hits == 1 for each in fixtures)) > 1:
        remedies = [Remedy("Name the hits of one fixture as in 'F1 hit 2'")]
        if singles == len(fixtures) and measured_fixtures(records, "all", {})[0].response:
            remedies.insert(0, Remedy("They are hits of one fixture: average them", {"average": "all"}))
        yield Check("averaging", "warn", "Several fixtures have one hit each.", remedies=tuple(remedies))
    rows = Counter(without_hit(each.name) for each in fixtures)
    if repeated := [name for name, count in rows.items() if count > 1]:
        message = (
            f"The hits of {listed(repeated, most=6)} are listed one by one, as only records of force and "
            "acceleration can be averaged."
        )
        yield Check(INDEPENDENCE, "warn", message).advising(
            "Count them as repeats, not as fixtures of their own."
        )


def _evaluated(name: str, records: Sequence[Record], band: Mapping[str, float]) -> Fixture:
    settings = {key: value for record in records for key, value in record.settings.items()} | dict(band)
    try:
        response = response_of([record.curve for record in records])
        modes, checks = find_modes(response, settings.get(FROM), settings.get(TO))
    except AnalysisError as error:
        return Fixture(name, (), checks=(Check("evaluation", "warn", str(error), True),), refusal=error)
    stored = (check for record in records for check in record.checks)
    return Fixture(
        name, modes, response.hits, (*response.checks, *checks, *stored), response, _ends(settings)
    )


def _ends(band: Mapping[str, float]) -> tuple[float, float]:
    return band.get(FROM, 0), band.get(TO, math.inf)


def stated_fixtures(table: Table, band: Mapping[str, float]) -> list[Fixture]:
    numbers = {name: numbers_of(table, KIND, name) for name in STATED}
    rows = pd.DataFrame(numbers).dropna(subset="resonance_hz")
    fixtures = []
    for code, own in rows.groupby(codes_of(table).fillna("no code"), sort=False):
        inside = own[own["resonance_hz"].between(*_ends(band))]
        modes = tuple(
            Mode(hertz, *(None if pd.isna(value) else value for value in others))
            for hertz, *others in inside.sort_values("resonance_hz").to_numpy().tolist()
        )
        fixtures.append(Fixture(str(code), modes, band_hz=_ends(band)))
    return fixtures
