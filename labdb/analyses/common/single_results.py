"""The rows of a quality analysis, which needs each result by itself."""

from collections.abc import Sequence

from labdb.analyses.common.ranking import Rank, rank
from labdb.analyses.common.rows import select_rows
from labdb.catalogue.groupings import is_titled
from labdb.core.dataset import Dataset
from labdb.core.errors import AnalysisError
from labdb.core.filters import Filter
from labdb.core.remedies import Remedy
from labdb.core.summaries import mean_column
from labdb.core.table import Table

_BOOKKEEPING = r"(?:phase|stage|period|baseline|sub ?group|sample|repeat|reading|\w* ?order)(?: no| nr| id)?"


def select_results(
    table: Table, where: Filter, response: str, categories: Sequence[str], groups: Sequence[str] = ()
) -> Dataset:
    """As `select_rows`. What changes in routine work, as the lot and the operator do, is no pooled condition."""
    expected = [
        name
        for name, field in table.fields.items()
        if rank(table, name) == Rank.NOTED or is_titled(field, _BOOKKEEPING)
    ]
    return select_rows(
        table, where, numbers=[response], categories=categories, groups=groups, ignored=expected
    )


def refuse_means(table: Table, response: str) -> None:
    if mean_column(table, response):
        raise AnalysisError(
            f"The values of {response} are means, which scatter less than single results.",
            remedies=[Remedy("Analyse the results behind them")],
            code="means",
        )
