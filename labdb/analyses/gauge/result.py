"""A gauge study as its reader gets it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.analyses.gauge.study import Design
from labdb.core.names import join_header
from labdb.core.result import Section, notes_section
from labdb.core.wording import counted, fixed, listed, p_value, percent, significant, span, with_unit
from labdb.stats.quality.gauge import INTERACTION, OPERATOR, POOLING_ALPHA
from labdb.stats.records import VarianceComponent

Rating = Literal["acceptable", "marginal", "unacceptable"]
Decision = Rating | Literal["undecided"]

_ACCEPTABLE_BELOW, _UNACCEPTABLE_ABOVE = 10, 30
_CATEGORIES_WANTED = 5


def rating(percentage: float) -> Rating:
    if percentage < _ACCEPTABLE_BELOW:
        return "acceptable"
    return "unacceptable" if percentage > _UNACCEPTABLE_ABOVE else "marginal"


def decision_of(percentage: float, low: float, high: float) -> Decision:
    """The estimate's rating, but neither extreme where the interval reaches the other."""
    spans_all = (rating(low), rating(high)) == ("acceptable", "unacceptable")
    return "undecided" if spans_all and rating(percentage) != "marginal" else rating(percentage)


@dataclass(frozen=True)
class Term:
    source: str
    df: int
    ms: float
    f: float | None
    p: float | None


@dataclass(frozen=True, repr=False, kw_only=True)
class GaugeStudy(RowsAnswer):
    """`reproducibility_sd` includes the interaction, and is None with one operator."""

    response: str
    part: str
    operator: str | None
    design: Design
    alpha: float
    n: int
    parts: int
    operators: int
    repeatability_sd: float
    reproducibility_sd: float | None
    gauge_sd: float
    part_sd: float
    total_sd: float
    percent_grr: float
    """The gauge's SD in per cent of the total SD."""
    percent_grr_interval: tuple[float, float]
    tolerance: float | None
    percent_tolerance: float | None
    """Six of the gauge's SDs in per cent of the tolerance."""
    percent_tolerance_interval: tuple[float, float] | None
    ndc: float
    """The number of distinct categories, before it is rounded down."""
    decision: Decision
    interaction_pooled: bool
    variance_components: tuple[VarianceComponent, ...]
    terms: tuple[Term, ...]

    @property
    def main_components(self) -> list[VarianceComponent]:
        """Without the parts of reproducibility, where it has only one."""
        has_both = any(each.source == INTERACTION for each in self.variance_components)
        return [each for each in self.variance_components if has_both or each.source != OPERATOR]

    def tables(self) -> list[Section]:
        components = [
            {
                "Source": each.source,
                join_header("SD", self.units[self.response]): significant(each.sd),
                f"{percent(1 - self.alpha)} interval": span(each.low**0.5, each.high**0.5, 3),
                "% of total SD": fixed(100 * each.share**0.5, 1),
                "% of variance": fixed(100 * each.share, 1),
                **({"% of tolerance": fixed(600 * each.sd / self.tolerance, 1)} if self.tolerance else {}),
            }
            for each in self.main_components
        ]
        terms = [
            {
                "Source": each.source,
                "df": str(each.df),
                "Mean square": significant(each.ms),
                "F": "" if each.f is None else significant(each.f),
                "p": "" if each.p is None else p_value(each.p),
            }
            for each in self.terms
        ]
        notes = []
        if self.interaction_pooled:
            notes.append(f"The interaction counts as repeatability, since its p is above {POOLING_ALPHA}.")
        if self.design == "nested":
            notes.append(
                "Where a test destroys its specimen, repeatability includes the scatter within a part."
            )
        return [
            Section("Sources of scatter", pd.DataFrame(components)),
            Section("ANOVA", pd.DataFrame(terms)),
            *notes_section(notes),
        ]


def verdict(result: GaugeStudy) -> str:
    field = result.data.fields[result.response]
    share, (low, high), whole = result.percent_grr, result.percent_grr_interval, "of the total SD"
    if result.percent_tolerance is not None and result.percent_tolerance_interval:
        share, (low, high) = result.percent_tolerance, result.percent_tolerance_interval
        whole = f"of the tolerance of {with_unit(result.tolerance, field.unit)}"
    finding = f"The measurement of {field.label} is {result.decision}: it"
    if result.decision == "undecided":
        finding = f"Undecided: the measurement of {field.label}"
    sentences = [
        f"{finding} takes {share:.1f} % {whole} ({percent(1 - result.alpha)} interval {span(low, high, 2)} %), "
        f"where below {_ACCEPTABLE_BELOW} % is acceptable and above {_UNACCEPTABLE_ABOVE} % is not."
    ]
    if result.decision == "undecided":
        sentences.append(f"The estimate alone would make it {rating(share)}.")
    if others := sorted({rating(low), rating(high)} - {rating(share)}):
        sentences.append(f"A study of this size cannot rule out that it is {listed(others, 'or')}.")
    repeatability = f"Repeatability has an SD of {with_unit(result.repeatability_sd, field.unit, 3)}"
    if result.reproducibility_sd is None:
        sentences.append(f"{repeatability}. With one operator, reproducibility is unknown and left out.")
    elif result.reproducibility_sd:
        sentences.append(
            f"{repeatability}, and reproducibility of {with_unit(result.reproducibility_sd, field.unit, 3)}."
        )
    else:
        sentences.append(f"{repeatability}, and nothing shows that the operators differ.")
    categories = counted(max(int(result.ndc), 1), "category", "categories")
    sentences.append(f"It tells {categories} of parts apart (ndc; {_CATEGORIES_WANTED} are wanted).")
    if result.ndc < _CATEGORIES_WANTED and result.decision == "acceptable":
        sentences.append(
            "So it can check parts against the tolerance, but is too coarse to control their process."
        )
    return " ".join(sentences)
