"""The rows to judge, each with the effect that every common error has on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from labdb.analyses.common.rows import select_rows
from labdb.analyses.common.specification import Specification
from labdb.analyses.conformity.certificates import CALIBRATION, register_terms
from labdb.analyses.conformity.inputs import Input, inputs_of
from labdb.analyses.conformity.options import ConformityOptions
from labdb.analyses.conformity.terms import Term, stated_terms
from labdb.catalogue.groupings import is_panel
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.table import Table
from labdb.stats.mixed.terms import fixed_among, random_columns
from labdb.stats.specimens import averaged, independence_checks


@dataclass(frozen=True)
class BudgetRows:
    data: Dataset
    """Its frame has each term's effects too, under the term's key."""
    factors: tuple[str, ...]
    specification: Specification
    terms: Mapping[str, Term]
    certified: Sequence[str]
    """The keys of the terms that are from the register."""
    lacking: pd.DataFrame
    """Under each measured input's label, the rows in which it has no uncertainty."""
    panels: Mapping[str, "pd.Series[str]"]
    """By its name, the levels of each column of panels that the options do not name."""

    def used(self) -> Dataset:
        """With what the register says of these tests, whether that is a term or a doubt."""
        # The slopes' last digits are rounding errors, which must not put a saved analysis out of date.
        frame = self.data.frame.astype(dict.fromkeys(self.terms, np.float32))
        of_register = [
            sorted(zip(frame[key].tolist(), self.terms[key].given.loc[frame.index].fillna(""), strict=True))
            for key in self.certified
        ]
        doubts = [check.message for check in self.data.checks if check.name == CALIBRATION]
        rests_on = {"The calibrations that hold for its tests have changed.": [of_register, doubts]}
        return replace(self.data, frame=frame.drop(columns=list(self.certified)), rests_on=rests_on)


def select(table: Table, options: ConformityOptions) -> BudgetRows:
    data = select_rows(
        table,
        options.where,
        response=options.response,
        categories=options.factors,
        keep_blank=options.keep_blank,
        random=options.random,
    )
    factors, result = fixed_among(data, options.factors), data.fields[options.response]
    table = replace(table, frame=table.frame.loc[data.frame.index])
    if data.spread:  # Published means may go by a name that no column has.
        table = Table(
            data.frame[[options.response]].set_axis([result.name], axis=1),
            {result.name: result},
            table.source,
        )
    inputs = inputs_of(table, result)
    terms = stated_terms(table, inputs, options.uncertainty)
    of_register, checks = register_terms(table, inputs, terms)
    keyed = {f"(effect {at})": _finite(each) for at, each in enumerate([*terms, *of_register], 1)}
    data = replace(data, frame=data.frame.assign(**{key: each.effects for key, each in keyed.items()}))
    if options.average_repeats:
        data = averaged(data, [*factors, *random_columns(data)])
    specification = Specification.read(options.lower, options.upper, result)
    checks += specification.unit_checks(data.frame[options.response].to_numpy(), result.unit)
    data = replace(data, checks=(*data.checks, *independence_checks(data), *checks))
    named = {each.name for each in data.fields.values()}
    panels = (each for each in table.fields.values() if is_panel(each) and each.name not in named)
    return BudgetRows(
        data,
        factors,
        specification,
        keyed,
        list(keyed)[len(terms) :],
        _lacking(list(inputs.values()), list(keyed.values())).loc[data.frame.index],
        {each.name: table.levels(each).loc[data.frame.index] for each in panels},
    )


def _finite(term: Term) -> Term:
    if not np.isfinite(term.effects).all():
        raise AnalysisError(
            f"In some rows the formula has no value for a {term.label} that is a little larger or smaller, "
            "so its uncertainty cannot be carried through.",
            code="no slope",
        )
    return term


def _lacking(inputs: Sequence[Input], terms: Sequence[Term]) -> pd.DataFrame:
    lacking = {each.field.name: each.is_measured for each in inputs}
    for term in terms:
        for field in term.inputs:
            lacking[field.name] = lacking[field.name] & term.given.isna()
    return pd.DataFrame({each.field.label: lacking[each.field.name] for each in inputs})
