"""An analysis as one object, from which its command, page, saved recipe and report chapter follow."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from labdb.analyses import ANALYSES
from labdb.analyses.common.across_checks import OTHER_SPELLINGS, is_of_several, study_checks
from labdb.analyses.common.cautions import with_cautions
from labdb.analyses.common.needed import named_columns
from labdb.analyses.common.next_runs import for_same_rows, on_same_data
from labdb.analyses.common.readings import with_evaluated
from labdb.analyses.common.sizes import each_sized
from labdb.analyses.common.sources import QUERY, load_table
from labdb.catalogue.formulas import derived_again
from labdb.core.checks import PARTLY_SIMULATED, SIMULATED, Check
from labdb.core.dataset import Dataset, filter_in_words, matching_rows
from labdb.core.errors import LabdbError
from labdb.core.options import Column, GroupingOptions, Options, slots
from labdb.core.remedies import Remedy
from labdb.core.result import Answer, only_where
from labdb.core.table import Table
from labdb.readers.dialect import DETECT, Dialect

if TYPE_CHECKING:
    from labdb.reporting.theme import Figure

Chosen = TypeVar("Chosen", bound=Options)
Rows = TypeVar("Rows")
Found = TypeVar("Found", bound=Answer)

_FILE_OPTIONS = {field.name for field in fields(Dialect)}
# A remedy that works on a sample of so many rows need not be tried on them all.
_MOST_ROWS_TRIED = 5000


def _dataset_of(rows: Any) -> Dataset:
    return rows if isinstance(rows, Dataset) else rows.data


@dataclass(frozen=True)
class Analysis(Generic[Chosen, Rows, Found]):
    name: str
    options: type[Chosen]
    select: Callable[[Any, Chosen], Rows]
    """Takes what `load` gives, and chooses its rows by way of `select_rows`."""
    run: Callable[[Rows, Chosen], Found]
    key_numbers: Callable[[Mapping[str, Any]], dict[str, str]]
    """From a result's JSON: what to set side by side when a saved analysis is run again."""
    used: Callable[[Rows], Dataset] = _dataset_of
    """The values that the result depends on, by default the rows' `data`. A change puts a saved one out of date."""
    load: Callable[[Any, Dialect], Any] = load_table
    """Reads the caller's data. For one study it must give that study's `Table`, so that the result can be saved."""
    suits: Callable[[Rows, Chosen], bool] | None = None
    """Whether these rows give a sound result. With it, each remedy for a run is tried before it is offered."""
    reads_only_named: bool = False
    """Whether `select_rows` and the columns that the options name are all it reads. A study then loads faster."""
    kept: Callable[[Mapping[str, Any]], Any] = lambda _: None
    """From a saved result's JSON: what it was `given`, where the study does not hold that."""

    def given(self, given: Any) -> "Analysis[Chosen, Rows, Found]":
        """This analysis with input that no option can hold, such as a DataFrame. `select` gets it as `given`."""
        select: Callable[..., Rows] = self.select
        return self if given is None else replace(self, select=partial(select, given=given))

    def call(self, arguments: Mapping[str, Any]) -> Found:
        """Run it for its public function, which hands over its `locals()`."""
        given = dict(arguments)
        data, dialect = given.pop("data"), Dialect(**given.pop("file_options", {}))
        options = self.options.of(given)
        return self.analyse(self.read(data, dialect, options), options)

    def read(self, data: Any, dialect: Dialect = DETECT, options: Chosen | None = None) -> Any:
        """Read the data for any options, or for one run with these."""
        if options and self.reads_only_named:
            return load_table(data, dialect, named_columns(options))
        return self.load(data, dialect)

    def analyse(self, data: Any, options: Chosen) -> Found:
        """Run it on data that have been read. The verdict names the filter and doubts, to be quoted alone."""
        if isinstance(data, Table):
            data = with_evaluated(data, options)
            if options.where and any(data.fields[name].stated_in == () for name in data.number_problems):
                data = derived_again(data, data.frame.index[matching_rows(data, options.where)])
        try:
            rows, of_sizes = self.selected(data, options)
        except LabdbError as error:
            # These are not tried, since a further question may follow the answer to this one.
            error.remedies = self._possible(error.remedies, data, options)
            raise

        def working(remedies: Iterable[Remedy], rows_of: Options = options) -> tuple[Remedy, ...]:
            possible = self._possible(remedies, data, rows_of)
            return tuple(each for each in possible if self._works(each, data, options))

        try:
            result = self.run(rows, options)
        except LabdbError as error:
            error.remedies = working(error.remedies)
            raise
        # A result names its filter itself where that is about other rows than these.
        rows_of = replace(options, where={}) if result.filter else options
        found = [*result.checks, *of_sizes]
        if isinstance(data, Table) and is_of_several(data):
            found = [PARTLY_SIMULATED if check == SIMULATED else check for check in found]
            found += study_checks(data, options, self.used(rows))
        if isinstance(data, Table) and data.source.missed_spellings:
            found.append(Check(OTHER_SPELLINGS, "warn", data.source.missed_spellings))
        checks = tuple(replace(check, remedies=working(check.remedies, rows_of)) for check in found)
        verdict = with_cautions(result.verdict, checks)
        table = data if isinstance(data, Table) else None
        words = result.filter or (filter_in_words(options.where, table) if options.where else "")
        if table and table.source.title.startswith(QUERY):
            query = " ".join(table.source.title.removeprefix(QUERY).split())
            words = " and ".join(filter(None, [f"the query “{query}” gives the row", words]))
        if not words:
            return replace(result, checks=checks, verdict=verdict)
        return replace(result, checks=checks, filter=words, verdict=only_where(words, verdict))

    def selected(self, data: Any, options: Chosen) -> tuple[Rows, list[Check]]:
        """The rows to run it on, with checks that say whether sizes are nominal or measured."""
        checks: list[Check] = []
        if isinstance(options, GroupingOptions):
            data, checks = each_sized(data, options)
        return self.select(data, options), checks

    def _possible(self, remedies: Iterable[Remedy], data: Any, options: Options) -> tuple[Remedy, ...]:
        """Shared steps offer options that not every analysis has. What leads elsewhere takes these rows along."""
        own = {*slots(self.options), *_FILE_OPTIONS}
        kept = (
            for_same_rows(each, options)
            for each in remedies
            if each.leads_elsewhere or each.options.keys() <= own
        )
        return tuple(
            on_same_data(each, data.source, options) if isinstance(data, Table) else each for each in kept
        )

    def _works(self, remedy: Remedy, data: Any, options: Chosen) -> bool:
        if self.suits is None or remedy.leads_elsewhere or remedy.options.keys() <= _FILE_OPTIONS:
            return True
        if isinstance(data, Table) and len(data.frame) > _MOST_ROWS_TRIED:
            some = replace(data, frame=data.frame.sample(_MOST_ROWS_TRIED, random_state=0))
            if self._works(remedy, some, options):
                return True
        try:
            changed = options.changed(remedy.options)
            return self.suits(self.selected(data, changed)[0], changed)
        except LabdbError:
            return False

    def as_run(self, settings: Mapping[str, Any], result: Mapping[str, Any]) -> Chosen:
        """Saved options with the columns that were found, so that neither new data nor a new rule finds others."""
        found = {
            name: result[name]
            for name, slot in slots(self.options).items()
            if isinstance(slot.option, Column) and slot.option.is_found and settings.get(name) is None
        }
        return self.options.of({**settings, **found})

    def figures(self, result: Found) -> dict[str, "Figure"]:
        figures: dict[str, Figure] = ANALYSES[self.name].module("figures").figures(result)
        return figures

    def drawings(self, result: Found) -> dict[str, dict[str, Any]]:
        """The figures as Vega-Lite, by title. Each names the filter."""
        from labdb.reporting.specs import self_contained
        from labdb.reporting.theme import with_filter

        figures = self.figures(result).items()
        return {title: self_contained(with_filter(figure, result.filter)) for title, figure in figures}
