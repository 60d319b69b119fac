"""Evaluate the curves in a testing machine's file."""

from dataclasses import replace
from os import PathLike
from typing import Unpack

from labdb.analyses.common.recordings import read_recordings
from labdb.analyses.curve.options import SizeOptions
from labdb.analyses.curve.result import CurveResult
from labdb.analyses.curve.summary import CurveSummary, summarise
from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.methods.loading import loading_of
from labdb.methods.peel import evaluate_peel
from labdb.readers.dialect import Dialect, FileOptions
from labdb.readers.machines import facts
from labdb.readers.machines.kinds import named_kind


def curve(
    path: str | PathLike[str],
    *,
    area: float | None = None,
    gauge_length: float | None = None,
    elastic_range: tuple[float, float] | None = None,
    peel: bool | None = None,
    **file_options: Unpack[FileOptions],
) -> CurveResult:
    """Evaluate the curves in a machine's file, or in a ZIP archive of them, as tensile tests.

    Args:
        path: The file.
        area: The cross-section in mm², in place of the file's.
        gauge_length: In mm, in place of the file's. It turns an extension or a travel into strain.
        elastic_range: The lowest and highest stress of the elastic line in MPa. By default it is searched for.
        peel: Whether to give the mean peel force. By default, if the file's header or name tells of peeling.
        file_options: How the file was saved, as for `labdb.read`.

    Example:
        >>> (found,) = labdb.curve("data_samples/simulated/dual_phase/DP590-W1.csv", area=12.5).curves
        >>> found.strain_source
        'extensometer'
    """
    sizes = SizeOptions.of({"area": area, "gauge_length": gauge_length})
    dialect = Dialect(**file_options)
    read = read_recordings([path], dialect)
    summaries = []
    for file, each in read.curves:
        stated = facts(each, dialect.date_order)
        summary = summarise(each, stated, sizes.area, sizes.gauge_length, elastic_range)
        is_peel = (stated.get("kind") or named_kind(file)) == "peel" if peel is None else peel
        summaries.append(_as_peel(summary) if is_peel else summary)
    return CurveResult(
        read.source.title,
        "; ".join(dict.fromkeys(file.format for _, file in read.files)),
        tuple(summaries),
        tuple(map(str, read.notes)),
        read.source,
        tuple(check for check in read.checks if check.remedies),
    )


def _as_peel(summary: CurveSummary) -> CurveSummary:
    """With the mean peel force. That it has no tensile properties then needs no word."""
    try:
        found = evaluate_peel(loading_of(summary.curve, "travel"))
    except AnalysisError as refusal:
        return replace(
            summary, checks=(Check("peel force", "warn", f"There is no mean peel force. {refusal}"),)
        )
    peak_checks = tuple(check for check in summary.checks if check.name == "peak force")
    return replace(
        summary, peel_force_n=found.mean_force, peel_range_mm=(found.start, found.end), checks=peak_checks
    )
