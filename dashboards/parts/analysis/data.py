"""The table that a page analyses, from a study or a file, and results that are kept while it stays the same."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Concatenate, ParamSpec, TypeVar

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.common.sizes import with_nominal
from labdb.analyses.common.stored import read_through
from labdb.core.errors import InputError
from labdb.core.options import GroupingOptions
from labdb.core.search import FOUND, Search
from labdb.core.table import Table
from labdb.db.database import Database
from labdb.db.studies import StudyRecord
from labdb.readers.dialect import Dialect
from labdb.workflows import comparing, studies

from .. import address, kept, navigation, pickers
from ..connection import database
from ..messages import escape
from .cache import remembered
from .files import pick_file

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

SOURCES = {"study": "Study", "file": "File"}
_QUERIED = "rows of a query"


@dataclass(frozen=True)
class Data:
    table: Table
    design: defaults.Design = field(default_factory=dict)
    dialect: Dialect = field(default_factory=Dialect)

    def compute(
        self,
        function: Callable[Concatenate[Table, Arguments], Answer],
        /,
        *arguments: Arguments.args,
        **settings: Arguments.kwargs,
    ) -> Answer:
        """Call it with the table, unless it has been called with the same data and settings before."""
        call = (function.__module__, function.__name__, arguments, settings)
        key = repr((self.table.fingerprint, self.edition, call))
        with read_through(database()) if self.table.source.is_stored else nullcontext():
            return remembered(lambda: function(self.table, *arguments, **settings), key)

    @cached_property
    def edition(self) -> str | None:
        """Changes with a study's curves and settings too, which its table does not show."""
        source = self.table.source
        if source.studies:
            return comparing.lab_edition(database())
        return studies.edition(database(), source.study) if source.study else None

    @cached_property
    def columns(self) -> defaults.Columns:
        return self.compute(defaults.columns, self.design)

    @cached_property
    def header(self) -> Callable[[str], str]:
        return self.table.headers().__getitem__

    def called(self, name: str) -> str:
        """The name to give an analysis, so that its sentences and tables read well."""
        return defaults.readable_name(self.table, name)

    def all_called(self, names: Sequence[str]) -> list[str]:
        return [self.called(name) for name in names]


def keep_queried(table: Table) -> None:
    """Offer a query's rows as a source in this browser tab. A link cannot carry them, and so runs no query."""
    st.session_state[_QUERIED] = table


def pick_source(choices: Mapping[str, str] = SOURCES) -> str:
    if _QUERIED in st.session_state:
        choices = {**choices, "query": "Query"}
    if address.read_one("source") == "found":
        choices = {**choices, "found": "Search"}
    with st.sidebar:
        return address.one_of("Data", "source", choices, as_buttons=True, clears=["*"])


def pick_data(
    source: str,
    suited: Callable[[Database], str | None] = lambda _: None,
    *,
    carries_over: bool = True,
    needs_numbers: bool = True,
) -> Data | None:
    """None, with what to do next, if there is nothing to analyse. `suited` names a study to open with."""
    if source == "query":
        data: Data | None = Data(st.session_state[_QUERIED])
    elif source == "found":
        data = _found_data()
    else:
        data = _file_data() if source == "file" else _study_data(suited, carries_over)
    if data and needs_numbers and not data.columns.numbers:
        st.info(f"{escape(data.table.source.title)} has no numeric results to analyse yet.")
        return None
    return data and with_nominal_sizes(data)


def with_nominal_sizes(data: Data) -> Data:
    """With the sizes that the address gives, so that filters and controls offer those levels."""
    with suppress(InputError):  # The analysis tells of it, once the sizes' own control is drawn.
        sizes = GroupingOptions.of({"nominal": address.read("nominal")}).nominal
        return replace(data, table=with_nominal(data.table, sizes))
    return data


def _study_data(suited: Callable[[Database], str | None], carries_over: bool) -> Data | None:
    best = cache(lambda: address.read_one("study") or suited(database()))
    with st.sidebar:
        study = pickers.pick_study(lambda study: study.name == best(), carries_over=carries_over)
        if study:
            pickers.link_to_study(study.name)
    if study is None:
        pickers.show_first_steps()
        return None
    # A page that offers no choice of source works on what one study has saved.
    return with_others(study, studies.study_records(database()) if "source" in address.in_use() else ())


def with_others(study: StudyRecord, offered: Iterable[StudyRecord]) -> Data:
    """Offer further studies in the sidebar, and read the study with those that are chosen."""
    with st.sidebar:
        others = pickers.pick_others(study, offered)
    if others:
        return Data(kept.gathered([study.name, *others]))
    return Data(kept.study_table(study.name), study.design)


def _found_data() -> Data:
    search = Search.named(address.read_one("find") or "")
    address.keep("find", search.name.removeprefix(FOUND))
    with st.sidebar:
        navigation.link("search", "Change the search", icon=":material/search:", **search.given)
    return Data(kept.gathered(search.name))


def _file_data() -> Data | None:
    picked = pick_file()
    return Data(picked[0], dialect=picked[1]) if picked else None
