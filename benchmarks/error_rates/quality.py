"""Simulated control charts, capabilities and gauge studies. Each function is one run."""

import math

import numpy as np

from labdb.stats.quality import gauge
from labdb.stats.quality.chart import BEYOND, broken_rules, chart_points, sigmas_for
from labdb.stats.quality.indices import capability_indices
from labdb.stats.quality.process import Process, Scatter, Subgroups
from labdb.stats.quality.stability import upset_of

_LATER = 100
_INDEX = 4 / 3
_OPERATORS = 3
_UNEQUAL = [1, 2, 3, 5, 10, 20] * 2


def _batches(
    rng: np.random.Generator, count: int, size: int | list[int], between: float, drift: float = 0
) -> Subgroups:
    """Specimens have an SD of 1 within their batch. Each batch after the 25th loses a further `drift`."""
    places = np.arange(count).repeat(size)
    levels = rng.normal(0, between, count) - drift * np.maximum(np.arange(count) - 24, 0)
    return Subgroups.of(rng.normal(levels[places]), places)


def _signals(
    groups: Subgroups,
    baseline: int,
    rule: str | None = None,
    scatter: Scatter | None = None,
    run_length: int = 7,
) -> list[bool]:
    """Whether each subgroup after the baseline signals, by this rule or by any."""
    process = Process.of(groups.first(baseline), scatter)
    broken = broken_rules(chart_points(groups, process, sigmas_for(None)), process.centre, run_length)
    return list((broken[rule] if rule else np.any(list(broken.values()), axis=0))[baseline:])


def false_alarms(rng: np.random.Generator) -> int:
    """Of 100 stable batches of 5 after a baseline of 25, those that signal by any rule, where batches do not differ."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 0), 25))


def false_alarms_beyond_limits(rng: np.random.Generator) -> int:
    """Of those 100, the means beyond their limits."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 0), 25, BEYOND))


def false_alarms_with_longer_runs(rng: np.random.Generator) -> int:
    """Of those 100, the ones that signal by any rule if a run takes 9 points."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 0), 25, run_length=9))


def false_alarms_with_batches(rng: np.random.Generator) -> int:
    """Of 100 such batches that differ by the specimens' SD, those that signal by any rule."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 1), 25))


def false_alarms_within_only(rng: np.random.Generator) -> int:
    """The same, were the limits set from the scatter within batches alone."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 1), 25, scatter="within"))


def false_alarms_with_slight_batches(rng: np.random.Generator) -> int:
    """Of 100 batches that differ by 0.3 of the specimens' SD, which is hard to see, those that signal."""
    return sum(_signals(_batches(rng, 25 + _LATER, 5, 0.3), 25))


def false_alarms_short_baseline(rng: np.random.Generator) -> int:
    """Of 100 batches that differ by the specimens' SD, after a baseline of only 10, those that signal."""
    return sum(_signals(_batches(rng, 10 + _LATER, 5, 1), 10))


def false_alarms_of_single_results(rng: np.random.Generator) -> int:
    """Of 100 stable single results after a baseline of 50, those that signal."""
    return sum(_signals(_batches(rng, 50 + _LATER, 1, 0), 50))


def drift_caught(rng: np.random.Generator) -> bool:
    """Batches that differ by the specimens' SD, and lose 0.4 of it each, signal within 10 batches."""
    return any(_signals(_batches(rng, 35, 5, 1, 0.4), 25))


def called_unstable(rng: np.random.Generator) -> bool:
    """A stable process of 25 batches of 5, which differ by the specimens' SD, is called unstable."""
    groups = _batches(rng, 25, 5, 1)
    return upset_of(groups, Process.of(groups)) is not None


def _covers_index(
    rng: np.random.Generator, name: str, count: int, size: int | list[int], between: float
) -> bool:
    """The process is centred, which is the hardest case for Cpk and Ppk."""
    groups, limit = _batches(rng, count, size, between), 3 * _INDEX * math.hypot(1, between)
    index = capability_indices(groups, Process.of(groups), -limit, limit, 0.05)[name]
    return index.low <= _INDEX <= index.high


def cp_covered(rng: np.random.Generator) -> bool:
    """With 25 batches of 5 that do not differ, the 95 % interval of Cp covers."""
    return _covers_index(rng, "cp", 25, 5, 0)


def cpk_covered(rng: np.random.Generator) -> bool:
    """There, that of Cpk covers."""
    return _covers_index(rng, "cpk", 25, 5, 0)


def pp_covered(rng: np.random.Generator) -> bool:
    """There, that of Pp covers."""
    return _covers_index(rng, "pp", 25, 5, 0)


def ppk_covered(rng: np.random.Generator) -> bool:
    """There, that of Ppk covers."""
    return _covers_index(rng, "ppk", 25, 5, 0)


def cp_covered_with_batches(rng: np.random.Generator) -> bool:
    """With 10 batches of 5 that differ by the specimens' SD, the 95 % interval of Cp covers."""
    return _covers_index(rng, "cp", 10, 5, 1)


def cpk_covered_with_batches(rng: np.random.Generator) -> bool:
    """There, that of Cpk covers."""
    return _covers_index(rng, "cpk", 10, 5, 1)


def pp_covered_with_batches(rng: np.random.Generator) -> bool:
    """There, that of Pp covers."""
    return _covers_index(rng, "pp", 10, 5, 1)


def ppk_covered_with_batches(rng: np.random.Generator) -> bool:
    """There, that of Ppk covers."""
    return _covers_index(rng, "ppk", 10, 5, 1)


def cp_covered_with_few_batches(rng: np.random.Generator) -> bool:
    """With 5 batches of 5 that differ by half of it, the 95 % interval of Cp covers."""
    return _covers_index(rng, "cp", 5, 5, 0.5)


def cpk_covered_with_few_batches(rng: np.random.Generator) -> bool:
    """There, that of Cpk covers."""
    return _covers_index(rng, "cpk", 5, 5, 0.5)


def pp_covered_with_few_batches(rng: np.random.Generator) -> bool:
    """There, that of Pp covers."""
    return _covers_index(rng, "pp", 5, 5, 0.5)


def ppk_covered_with_few_batches(rng: np.random.Generator) -> bool:
    """There, that of Ppk covers."""
    return _covers_index(rng, "ppk", 5, 5, 0.5)


def pp_covered_with_unequal_batches(rng: np.random.Generator) -> bool:
    """With 12 batches of 1 to 20 specimens that do not differ, the 95 % interval of Pp covers."""
    return _covers_index(rng, "pp", len(_UNEQUAL), _UNEQUAL, 0)


def ppk_covered_with_unequal_batches(rng: np.random.Generator) -> bool:
    """There, that of Ppk covers."""
    return _covers_index(rng, "ppk", len(_UNEQUAL), _UNEQUAL, 0)


def cp_covered_with_three_batches(rng: np.random.Generator) -> bool:
    """With 3 batches of 10 that differ by twice the specimens' SD, the 95 % interval of Cp covers."""
    return _covers_index(rng, "cp", 3, 10, 2)


def cp_covered_of_single_results(rng: np.random.Generator) -> bool:
    """With 30 single results, the 95 % interval of Cp covers."""
    return _covers_index(rng, "cp", 30, 1, 0)


def cpk_covered_of_single_results(rng: np.random.Generator) -> bool:
    """There, that of Cpk covers."""
    return _covers_index(rng, "cpk", 30, 1, 0)


def pp_covered_of_single_results(rng: np.random.Generator) -> bool:
    """There, that of Pp covers."""
    return _covers_index(rng, "pp", 30, 1, 0)


def ppk_covered_of_single_results(rng: np.random.Generator) -> bool:
    """There, that of Ppk covers."""
    return _covers_index(rng, "ppk", 30, 1, 0)


def _covers_source(
    rng: np.random.Generator,
    source: str,
    *,
    is_nested: bool,
    bias: float,
    lost: int = 0,
    count: int = _OPERATORS,
) -> bool:
    """`count` operators read ten shared parts twice, or five of their own. Parts have 4 times the readings' SD.

    `bias` is the SD of the operators and, in a crossed study, of their interaction with the parts.
    """
    layout = np.indices((5 if is_nested else 10, count, 2)).reshape(3, -1)
    # Only cells off the first operator lose readings, so that every part keeps some.
    gone = rng.choice(np.flatnonzero(layout[1]), lost, replace=False)
    parts, operators, _ = np.delete(layout, gone, axis=1)
    cells = parts * count + operators
    parts, interaction = (cells, 0) if is_nested else (parts, bias)
    shifts = rng.normal(0, 4, 15)[parts] + rng.normal(0, bias, count)[operators]
    values = rng.normal(shifts + rng.normal(0, interaction, 30)[cells])
    model = (gauge.nested_model if is_nested else gauge.crossed_model)(values, parts, operators)
    intervals, share = model.intervals(0.05)
    between = bias**2 + interaction**2
    true = {
        gauge.REPEATABILITY: 1,
        gauge.OPERATOR: bias**2,
        gauge.INTERACTION: interaction**2,
        gauge.REPRODUCIBILITY: between,
        gauge.GAUGE: 1 + between,
        gauge.PART: 16,
        gauge.TOTAL: 17 + between,
        "share": (1 + between) / (17 + between),
    }
    low, high = share if source == "share" else intervals[source]
    return low <= true[source] <= high


def gauge_covered_crossed(rng: np.random.Generator) -> bool:
    """With 10 parts, 3 operators who differ and 2 trials, the 95 % interval of the gauge's SD covers."""
    return _covers_source(rng, gauge.GAUGE, is_nested=False, bias=1)


def share_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of %GRR covers."""
    return _covers_source(rng, "share", is_nested=False, bias=1)


def repeatability_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of repeatability covers."""
    return _covers_source(rng, gauge.REPEATABILITY, is_nested=False, bias=1)


def reproducibility_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of reproducibility covers."""
    return _covers_source(rng, gauge.REPRODUCIBILITY, is_nested=False, bias=1)


def operator_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of the operators' SD covers."""
    return _covers_source(rng, gauge.OPERATOR, is_nested=False, bias=1)


def interaction_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of the interaction's SD covers."""
    return _covers_source(rng, gauge.INTERACTION, is_nested=False, bias=1)


def part_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of the parts' SD covers."""
    return _covers_source(rng, gauge.PART, is_nested=False, bias=1)


def total_covered_crossed(rng: np.random.Generator) -> bool:
    """There, that of the total SD covers."""
    return _covers_source(rng, gauge.TOTAL, is_nested=False, bias=1)


def gauge_covered_alike(rng: np.random.Generator) -> bool:
    """With operators who do not differ, the 95 % interval of the gauge's SD covers."""
    return _covers_source(rng, gauge.GAUGE, is_nested=False, bias=0)


def share_covered_alike(rng: np.random.Generator) -> bool:
    """There, that of %GRR covers."""
    return _covers_source(rng, "share", is_nested=False, bias=0)


def reproducibility_covered_alike(rng: np.random.Generator) -> bool:
    """There, that of reproducibility covers."""
    return _covers_source(rng, gauge.REPRODUCIBILITY, is_nested=False, bias=0)


def gauge_covered_with_two_operators(rng: np.random.Generator) -> bool:
    """With only 2 operators, who do not differ, the 95 % interval of the gauge's SD covers."""
    return _covers_source(rng, gauge.GAUGE, is_nested=False, bias=0, count=2)


def gauge_covered_unbalanced(rng: np.random.Generator) -> bool:
    """With 10 of the 60 readings lost, the 95 % interval of the gauge's SD covers."""
    return _covers_source(rng, gauge.GAUGE, is_nested=False, bias=1, lost=10)


def share_covered_unbalanced(rng: np.random.Generator) -> bool:
    """There, that of %GRR covers."""
    return _covers_source(rng, "share", is_nested=False, bias=1, lost=10)


def gauge_covered_nested(rng: np.random.Generator) -> bool:
    """With 5 parts for each of 3 operators, nested, the 95 % interval of the gauge's SD covers."""
    return _covers_source(rng, gauge.GAUGE, is_nested=True, bias=1)


def share_covered_nested(rng: np.random.Generator) -> bool:
    """There, that of %GRR covers."""
    return _covers_source(rng, "share", is_nested=True, bias=1)


def reproducibility_covered_nested(rng: np.random.Generator) -> bool:
    """There, that of reproducibility covers."""
    return _covers_source(rng, gauge.REPRODUCIBILITY, is_nested=True, bias=1)


def part_covered_nested(rng: np.random.Generator) -> bool:
    """There, that of the parts' SD covers."""
    return _covers_source(rng, gauge.PART, is_nested=True, bias=1)
