"""Basis values as their reader gets them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from labdb.analyses.basis.options import BasisOptions
from labdb.analyses.common.cautions import names_by_remark
from labdb.analyses.common.rows_answer import RowsAnswer
from labdb.core.checks import Check
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.names import join_header
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, counted, p_value, significant, with_unit
from labdb.stats.basis import diagnostics
from labdb.stats.basis.group import BasisGroup, evaluate, usable
from labdb.stats.groups import about, group_name, groups

TITLES = {"normal": "normal", "lognormal": "lognormal", "anova": "ANOVA", None: NO_VALUE}
_MOST_STATED = 3
_COMPARISON = "Every method, for comparison"


@dataclass(frozen=True, repr=False)
class BasisResult(RowsAnswer):
    """Basis values. `method`, `a_basis` and `b_basis` are those of the only group, and None with several."""

    response: str
    batch: str | None
    factors: tuple[str, ...]
    n: int
    method: str | None
    a_basis: float | None
    b_basis: float | None
    groups: list[BasisGroup]

    def tables(self) -> list[Section]:
        return [self.value_section(), self.method_section()]

    def _in_unit(self, **numbers: float | None) -> dict[str, str]:
        unit = self.units[self.response]
        return {
            join_header(name.replace("_", "-"), unit): significant(each, 5) for name, each in numbers.items()
        }

    def value_section(self) -> Section:
        rows = [
            {
                "n": str(each.n),
                "Batches": str(each.batches or NO_VALUE),
                **self._in_unit(Mean=each.mean, SD=each.sd),
                "Method": TITLES[each.method],
                **self._in_unit(B_basis=each.b_basis, A_basis=each.a_basis),
                "Only an estimate": " and ".join(diagnostics.estimates(each)) if each.method else "",
            }
            for each in self.groups
        ]
        return Section("Basis values", self.by_group(self.groups, rows))

    def method_section(self) -> Section:
        rows = [
            {
                "Method": TITLES[method],
                **self._in_unit(
                    B_basis=usable(values.b_basis, each.results), A_basis=usable(values.a_basis, each.results)
                ),
                "p of the fit": p_value(each.fit.get(method)),
                "Used": "yes" if method == each.method else "",
            }
            for each in self.groups
            for method, values in each.by_method.items()
        ]
        owners = (each for each in self.groups for _ in each.by_method)
        return Section(_COMPARISON, self.by_group(owners, rows))


def evaluate_groups(selected: tuple[Dataset, str | None], options: BasisOptions) -> list[BasisGroup]:
    """Work out each group's values, from the rows and the name of their batch column."""
    data, batch = selected
    results = data.frame[options.response]
    found = [
        evaluate(levels, results[rows], data.frame[batch][rows] if batch else None, options.method)
        for levels, rows in groups(data, options.factors)
    ]
    if not any(group.by_method for group in found):
        message = "A basis value needs results that scatter, and no group has two different ones. Test more specimens."
        raise AnalysisError(message, code="no scatter")
    return found


def analyse(selected: tuple[Dataset, str | None], options: BasisOptions) -> BasisResult:
    """Gather the groups' values with their checks and verdict."""
    data, batch = selected
    found = evaluate_groups(selected, options)
    only = found[0] if len(found) == 1 else None
    return BasisResult(
        response=options.response,
        batch=batch,
        factors=options.factors,
        n=len(data.frame),
        method=only.method if only else None,
        a_basis=only.a_basis if only else None,
        b_basis=only.b_basis if only else None,
        groups=found,
        data=data,
        checks=(*data.checks, *_checks(data, found)),
        verdict=" ".join(_sentences(found, data.units[options.response])),
        advice=(_COMPARISON,),
    )


def _checks(data: Dataset, found: Sequence[BasisGroup]) -> Iterator[Check]:
    """The groups' checks. What holds for several groups is said once."""
    of_groups = ((group_name(group.levels), diagnostics.checks(data, group)) for group in found)
    for check, names in names_by_remark(of_groups).items():
        prefix = "" if len(names) == len(found) else f"{'; '.join(names)}: "
        yield replace(check, message=prefix + check.message)


def _sentences(found: Sequence[BasisGroup], unit: str | None) -> Iterator[str]:
    if len(found) > _MOST_STATED:
        valued = [group for group in found if group.b_basis is not None]
        yield f"Of {counted(len(found), 'group')}, {len(valued)} have basis values."
        found = sorted(valued, key=lambda group: group.b_basis or 0)[:1]
        yield from (f"The lowest is {_sentence(group, unit)}" for group in found)
    else:
        yield from (
            f"For {_sentence(group, unit)}" if group.levels else _sentence(group, unit) for group in found
        )
    if any(group.b_basis is not None for group in found):
        yield "With 95 % confidence, 90 % of specimens exceed B and 99 % exceed A."


def _sentence(group: BasisGroup, unit: str | None) -> str:
    if group.method is None:
        cause = "No distribution fits" if group.by_method else "The results do not scatter"
        return about(group.levels, f"{cause}, so there is no basis value.")
    if group.b_basis is None:
        return about(group.levels, f"The {TITLES[group.method]} method gives no basis value above zero.")
    short = diagnostics.estimates(group)
    b, a = (
        f"{name}-{'estimate' if name in short else 'basis'} {with_unit(value, unit)}"
        for name, value in (("B", group.b_basis), ("A", group.a_basis))
    )
    if group.a_basis is None:
        a = "no A value above zero"
    return about(group.levels, f"{b} and {a}, by the {TITLES[group.method]} method.")
