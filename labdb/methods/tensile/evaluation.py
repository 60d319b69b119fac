"""Everything that one tensile curve gives, with a reason for each value that it does not."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields

import numpy as np

from labdb.core.checks import Check
from labdb.core.errors import AnalysisError
from labdb.core.wording import significant, with_unit
from labdb.methods.tensile import elastic, flow, fracture, hardening
from labdb.methods.tensile.elastic import ElasticLine
from labdb.methods.tensile.extensometer import Followed, followed
from labdb.methods.tensile.hardening import HardeningRate, Hollomon, TrueCurve
from labdb.methods.tensile.record import Record

# Relative errors of the slope, and gaps between points: above the first comes a warning, above the second no value.
_DOUBTFUL_SLOPE, _USELESS_SLOPE = 0.01, 0.05
_DOUBTFUL_GAP, _USELESS_GAP = 0.03, 0.15
_BENT, _HIDDEN_BEND, _SLIGHT_BEND = 0.05, 0.015, 0.005
_LEAST_R2 = 0.9995
_FEW_POINTS, _POINTS_OF_THE_STANDARD = 10, 50
_POOR_FIT_PERCENT = 3
_HIGH_PRELOAD = 0.2
_STIFFEST_GPA = 1200
# Only rubbers and soft plastics bear more than this share of their modulus, and they are weaker than this.
_SOFT, _HIGH_STRESS = 0.1, 150
_STIFFEST_PLASTIC_GPA = 10
_ENOUGH_FOR_EXPONENT = 0.1
_STOPPED_EARLY = "The test was stopped before the load had passed its peak."


@dataclass(frozen=True, kw_only=True)
class Properties:
    modulus_gpa: float | None = None
    proof_strength_mpa: float | None = None
    upper_yield_mpa: float | None = None
    lower_yield_mpa: float | None = None
    uniform_elongation_percent: float | None = None
    """Ag, the plastic strain at the highest load."""
    elongation_percent: float | None = None
    """A, the plastic strain at fracture."""
    strain_at_fracture_percent: float | None = None
    """At, the elastic and plastic strain at fracture."""
    hardening_exponent: float | None = None


PROPERTIES = tuple(each.name for each in fields(Properties))


@dataclass
class Evaluation:
    """Filled step by step. Each of `PROPERTIES` ends up in either `values` or `reasons`."""

    values: dict[str, float] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)
    record: Record | None = None
    """As far as its strain holds."""
    line: ElasticLine | None = None
    marks: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The strain and stress of each point that a value was read at, by its symbol."""
    true_curve: TrueCurve | None = None
    hollomon: Hollomon | None = None
    hardening: HardeningRate | None = None
    strength_share: float = 1.0
    """The tensile strength over the highest stress. Below 1 where the highest is a metal's upper yield."""

    @classmethod
    def impossible(cls, reason: str) -> "Evaluation":
        return cls(reasons=dict.fromkeys((*PROPERTIES, "hardening"), reason))

    @contextmanager
    def deriving(self, *names: str) -> Iterator[None]:
        """A refusal inside becomes the reason for those of `names` that are still open."""
        try:
            yield
        except AnalysisError as refusal:
            self.reasons = {name: str(refusal) for name in names if name not in self.values} | self.reasons

    def warn(self, name: str, message: str, advice: str = "") -> None:
        check = Check(name, "warn", message)
        self.checks.append(check.advising(advice) if advice else check)


def evaluate(record: Record, elastic_range: tuple[float, float] | None = None) -> Evaluation:
    """`elastic_range` is in MPa. Without one, the elastic line is searched for."""
    found = Evaluation()
    with found.deriving(*PROPERTIES, "hardening"):
        if not len(record) or record.stress.max() <= 0:
            raise AnalysisError("The curve has no tensile stress.")
        end = fracture.ending(record)
        found.checks += fracture.checks(record, end)
        whole = record[: end.last + 1].condensed()
        strain = followed(whole)
        found.record = strain.record
        found.line = line = (
            elastic.line_between(strain.record, *elastic_range) if elastic_range else _search(strain.record)
        )
        _modulus(found, line, strain.record)
        if "modulus_gpa" in found.values:
            # Each point of a condensed record is the mean of several.
            found.checks.append(_enough_points(line.points * ((end.last + 1) // len(whole))))
        curve = flow.flow_curve(strain.record, line)
        lost = _lost_strain(found, strain, curve)
        with found.deriving("proof_strength_mpa"):
            _proof_strength(found, curve, line)
        plateau = _yield_strengths(found, curve)
        strength = _tensile_strength(found, record, curve, line, plateau)
        necking = flow.necking_point(curve, plateau)
        missed = _missed_peak(whole, strain, curve, necking, end, lost)
        with found.deriving("uniform_elongation_percent"):
            _uniform_elongation(found, curve, necking, strength, missed)
        with found.deriving("elongation_percent", "strain_at_fracture_percent"):
            _elongation(found, curve, end, lost)
        with found.deriving("hardening_exponent", "hardening"):
            found.true_curve = hardening.true_curve(curve, plateau.end if plateau else 0, necking, line.slope)
            _hardening(found, found.true_curve, curve.scatter, missed)
    return found


def _search(record: Record) -> ElasticLine:
    """The range is a share of the proof strength, which needs the line. So begin with a rough one."""
    yielding = float(record.stress.max())
    line = elastic.steepest_line(record, yielding, narrowest=0.1)
    for _ in range(2):
        with suppress(AnalysisError):
            yielding = flow.proof_strength(flow.flow_curve(record, line)).stress
        line = elastic.steepest_line(record, yielding)
    return line


def _modulus(found: Evaluation, line: ElasticLine, record: Record) -> None:
    slope = with_unit(line.slope_gpa, "GPa")
    span = f"from {significant(line.low_mpa, 3)} to {with_unit(line.high_mpa, 'MPa', 3)}"
    error = f"a standard error of {significant(100 * line.relative_error, 2)} %"
    if line.relative_error > _USELESS_SLOPE:
        raise AnalysisError(f"The strain is too noisy or too coarse: the elastic slope {span} has {error}.")
    if line.slope_gpa > _STIFFEST_GPA:
        raise AnalysisError(f"No material has a modulus of {slope}. Check the cross-section and the strain.")
    if line.bend > _BENT:
        bend = f"the slopes of its halves differ by {100 * line.bend:.0f} % or more"
        found.warn(
            "elastic range", f"The curve is not straight {span}: {bend}.", "Look at the elastic range."
        )
    else:
        is_precise = line.relative_error <= _DOUBTFUL_SLOPE
        message = f"The elastic line runs {span}, through {line.points} points. Its slope has {error}."
        found.checks.append(Check("elastic range", "pass" if is_precise else "warn", message))
    if record.source == "extensometer":
        found.values["modulus_gpa"] = line.slope_gpa
        _doubt_modulus(found, line, record)
        return
    found.reasons["modulus_gpa"] = "Crosshead travel includes the stretch of the machine and its grips."
    found.warn(
        "strain",
        f"The strain comes from the crosshead, so the elastic slope of {slope} is no modulus. The proof "
        "strength, elongations and hardening are approximate, and hold only if the gauge length is the "
        "length that stretches.",
    )


def _enough_points(points: int) -> Check:
    name, standard = "points of the modulus", f"ISO 6892-1, which asks for {_POINTS_OF_THE_STANDARD}"
    if points < _FEW_POINTS:
        message = f"The modulus rests on only {points} points. So few do not meet {standard}."
        return Check(name, "warn", f"{message} Record the elastic range at a higher rate.")
    if points < _POINTS_OF_THE_STANDARD:
        return Check(name, "pass", f"{points} points give a sound slope, but do not meet {standard}.")
    return Check(name, "pass", f"The modulus rests on {points} points.")


def _doubt_modulus(found: Evaluation, line: ElasticLine, record: Record) -> None:
    if (steeper := elastic.hidden_yielding(record, line)) > _HIDDEN_BEND:
        start = with_unit(line.slope_gpa * (1 + steeper), "GPa", 3)
        found.warn(
            "early yielding",
            f"The curve bends within the elastic range, so the modulus may be {100 * steeper:.0f} % too low. "
            f"Where the range begins, its slope is about {start}.",
        )
    elif steeper > _SLIGHT_BEND and (r2 := elastic.determination(record, line)) < _LEAST_R2:
        found.warn(
            "early yielding",
            f"The curve seems to bend within the elastic range, and scatters too much to show how far (R² = "
            f"{r2:.5f}, below {_LEAST_R2}). The modulus may be a few per cent too low.",
        )
    if record.stress.max() > max(_HIGH_STRESS, _SOFT * line.slope):
        found.warn(
            "strain unit",
            f"A modulus of {with_unit(line.slope_gpa, 'GPa', 3)} is very low for so strong a material.",
            "Check the gauge length, and whether the strain is in per cent.",
        )


def _lost_strain(found: Evaluation, strain: Followed, curve: flow.Flow) -> str | None:
    if strain.fault is None:
        return None
    lost = (
        f"The strain {strain.fault} after {significant(100 * curve.strain[-1], 3)} %, while the test goes on: "
        "the extensometer was taken off or slipped, or the specimen necked outside it."
    )
    found.warn("extensometer", f"{lost} Later strains are not used.")
    return lost


def _proof_strength(found: Evaluation, curve: flow.Flow, line: ElasticLine) -> None:
    proof = flow.proof_strength(curve)
    gap = f"The points either side of 0.2 % plastic strain are {100 * proof.gap:.0f} % apart in stress."
    if proof.gap > _USELESS_GAP:
        raise AnalysisError(f"{gap} Record more points.")
    if proof.gap > _DOUBTFUL_GAP:
        found.warn("sampling", f"{gap} The proof strength may be low.")
    if line.high_mpa > proof.stress:
        found.warn("yielding", "The elastic range reaches above the proof strength.", "Choose a lower range.")
    if found.record and (preload := found.record.stress[0] / proof.stress) > _HIGH_PRELOAD:
        start = f"The record starts at {100 * preload:.0f} % of the proof strength"
        found.warn("preload", f"{start}. If the curve bends below that, the elastic slope is too low.")
    found.values["proof_strength_mpa"] = proof.stress
    found.marks["Rp0.2"] = flow.OFFSET + proof.stress / line.slope, proof.stress


def _yield_strengths(found: Evaluation, curve: flow.Flow) -> flow.Plateau | None:
    plateau = flow.yield_plateau(curve)
    if plateau is None:
        reason = "The curve shows no yield plateau with hardening after it."
        found.reasons |= dict.fromkeys(("upper_yield_mpa", "lower_yield_mpa"), reason)
        return None
    found.values |= {"upper_yield_mpa": plateau.upper, "lower_yield_mpa": plateau.lower}
    found.marks["ReH"] = float(curve.strain[plateau.upper_at]), plateau.upper
    found.marks["ReL"] = float(curve.strain[plateau.lower_at]), plateau.lower
    return plateau


def _tensile_strength(
    found: Evaluation, record: Record, curve: flow.Flow, line: ElasticLine, plateau: flow.Plateau | None
) -> float:
    """Rm: the highest stress or, in a metal with a yield plateau, the highest once it has begun to harden."""
    peak = float(record.stress.max())
    if plateau is None:
        return peak
    later = flow.peak_beyond(record, line.origin + float(curve.strain[plateau.end]))
    if later >= peak:
        return peak
    highest = f"The highest stress, {with_unit(peak, 'MPa')}, is the upper yield."
    if line.slope_gpa < _STIFFEST_PLASTIC_GPA and peak < _HIGH_STRESS:
        message = f"It is taken as the strength, as for a plastic. After yielding it reaches {with_unit(later, 'MPa')}."
        found.warn("highest load", f"{highest} {message}")
        return peak
    found.strength_share = later / peak
    found.warn(
        "highest load", f"{highest} The tensile strength is the highest stress after hardening begins."
    )
    return later


def _missed_peak(
    whole: Record, strain: Followed, curve: flow.Flow, necking: int, end: fracture.Ending, lost: str | None
) -> str | None:
    """Why the strain at the highest load is unknown, if it is."""
    has_fallen = curve.stress[-1] < 0.99 * curve.stress[necking] - 6 * curve.scatter
    if lost and (not has_fallen or whole.stress.max() > 1.001 * strain.record.stress.max()):
        return lost
    if end.how in ("under load", "unloaded") and not has_fallen:
        return _STOPPED_EARLY
    return None


def _uniform_elongation(
    found: Evaluation, curve: flow.Flow, necking: int, strength: float, missed: str | None
) -> None:
    if missed:
        raise AnalysisError(missed)
    found.values["uniform_elongation_percent"] = 100 * max(float(curve.plastic[necking]), 0)
    is_at_yield = found.strength_share == 1 and found.values.get("upper_yield_mpa", 0) >= curve.stress.max()
    found.marks["Rm"] = found.marks["ReH"] if is_at_yield else (float(curve.strain[necking]), strength)


def _elongation(found: Evaluation, curve: flow.Flow, end: fracture.Ending, lost: str | None) -> None:
    ends = f"The record ends at {100 * end.share:.0f} % of the peak load"
    if end.how == "unloaded":
        raise AnalysisError("The specimen was unloaded, not broken.")
    if lost or end.how == "under load":
        raise AnalysisError(lost or f"{ends}, with no fracture.")
    if end.how == "faded":
        found.warn("fracture", f"{ends}, with no sudden drop. Its last point is taken as the fracture.")
    found.values["elongation_percent"] = 100 * max(float(curve.plastic[-1]), 0)
    found.values["strain_at_fracture_percent"] = 100 * float(curve.strain[-1])
    found.marks["At"] = float(curve.strain[-1]), float(curve.stress[-1])


def _hardening(found: Evaluation, curve: TrueCurve, scatter: float, missed: str | None) -> None:
    with found.deriving("hardening_exponent"):
        if missed and np.expm1(curve.plastic.max()) < _ENOUGH_FOR_EXPONENT:
            raise AnalysisError(missed)
        found.hollomon = hardening.hollomon(curve)
        found.values["hardening_exponent"] = found.hollomon.exponent
        if (misfit := found.hollomon.misfit_percent) > _POOR_FIT_PERCENT:
            found.warn(
                "hardening exponent", f"The true curve is no power law: the fit misses it by {misfit:.0f} %."
            )
    if "proof_strength_mpa" not in found.values:
        raise AnalysisError(found.reasons["proof_strength_mpa"])
    strain, stress = found.marks["Rp0.2"]
    if "ReL" in found.marks:
        strain, stress = float(np.expm1(curve.strain[0])), found.values["lower_yield_mpa"]
    found.hardening = hardening.hardening_rate(curve, stress * (1 + strain), scatter)
