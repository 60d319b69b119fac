"""Saved analyses in a report, in words for a reader outside the lab. Nothing is run again."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import pandas as pd

from labdb.core.checks import NEXT_STEP, SIMULATED, Check, without
from labdb.core.errors import quoted
from labdb.core.result import Section, only_where
from labdb.core.wording import counted, listed
from labdb.db.database import Database
from labdb.reporting.documents.content import Block, Drawing, Heading, Paragraph
from labdb.reporting.documents.digits import evenly_rounded
from labdb.reporting.documents.grids import grids
from labdb.reporting.figure_files import figure_svg
from labdb.reporting.theme import lines_of
from labdb.workflows.history import local_time
from labdb.workflows.reports.choosing import ROWS_USED
from labdb.workflows.reports.contents import Contents, filter_words, names_other_rows
from labdb.workflows.reports.names import in_words
from labdb.workflows.saved import first_release, keeping
from labdb.workflows.saved.results import SavedAnalysis

_PLOT = "plot"
_MOST_FIGURES, _MOST_OF_A_SET = 3, 6
# An analyst knows what a “B-estimate” is. A reader has to be told.
_SERIOUS_FOR_A_READER = ("enough batches and specimens",)
_OUTCOMES = {"pass": "passed", "not_testable": "not testable"}
_OUT_OF_DATE = "The data have changed since this was saved. It is not the result of the data in this report."


@dataclass(frozen=True)
class Reported:
    """A saved analysis, as one report may tell of it."""

    saved: SavedAnalysis
    contents: Contents

    @property
    def hides_filter(self) -> bool:
        """Whether its own filter names what lies outside the report, such as another customer."""
        return not self.contents.is_whole and names_other_rows(self.saved.settings["where"])

    @property
    def filter(self) -> str | None:
        if self.hides_filter:
            return filter_words(self.saved.settings["where"], self.contents)
        return self.saved.filter

    @property
    def conditions(self) -> str:
        """The method, and the data that it was given."""
        saved, usage = self.saved, self.saved.usage
        count = counted(
            len({tuple(key) for key, _ in usage.rows}),
            usage.noun,
            "series" if usage.noun == "series" else None,
        )
        return f"{saved.recipe.entry.title}, from {count}. {saved.set_aside_note}".strip()

    @property
    def finding(self) -> str:
        return self.worded(only_where(self.filter, self.saved.finding))

    @property
    def checks(self) -> list[Check]:
        """Every page says already whether the data are simulated, and a part's report does not count other rows."""
        left_out = (SIMULATED.name, NEXT_STEP)
        return [
            check
            for check in self.saved.checks
            if check.name not in left_out
            and (self.contents.is_whole or (check.name, check.status) != (ROWS_USED, "pass"))
        ]

    @property
    def response(self) -> str | None:
        """The SQL name of the result that it analysed, if that is one column."""
        name = self.saved.result.get("response")
        field = self.saved.table.find(name) if isinstance(name, str) and not self.saved.out_of_date else None
        return field.name if field else None

    @property
    def doubts(self) -> list[str]:
        """The warnings that belong beside its finding."""
        further = [
            each for each in self.checks if each.name in _SERIOUS_FOR_A_READER and each.status == "warn"
        ]
        return [self.worded(check.message) for check in (*self.saved.doubts, *further)]

    @property
    def command(self) -> str:
        """A study's name may tell of more than the part that is reported."""
        source = self.saved.home.source
        return self.saved.recipe.command(source if self.contents.is_whole else replace(source, study="STUDY"))

    @property
    def warnings(self) -> list[str]:
        return [self.worded(check.message) for check in self.checks if check.status == "warn"]

    def worded(self, text: str, *, with_units: bool = False) -> str:
        """A text without its advice, and with words for the SQL names by which its caller named columns."""
        stated = first_release.impersonal(without(text, self.saved.advice))
        return in_words(self.saved.table, stated, with_units=with_units)


def findings(analyses: Sequence[Reported]) -> list[Block]:
    """For the first page: each verdict that still holds, with its conditions and its serious doubts."""
    blocks: list[Block] = []
    for each in analyses:
        saved = each.saved
        if saved.method == _PLOT:
            continue
        blocks.append(Heading(saved.name, 3))
        if saved.out_of_date:
            blocks.append(
                Paragraph("This gives no finding, as the data have changed since it was saved.", "warning")
            )
        else:
            blocks += [
                Paragraph(each.conditions, "conditions"),
                Paragraph(each.finding, "verdict"),
                *_warning([doubt for doubt in each.doubts if doubt not in each.finding]),
            ]
    return blocks


def _warning(lines: Sequence[str]) -> list[Block]:
    return [Paragraph("\n".join(dict.fromkeys(lines)), "warning")] if lines else []


def chapters(database: Database, analyses: Sequence[Reported], most_rows: int) -> list[Block]:
    """The figures that were saved, and then what stands behind each finding."""
    plots: list[Block] = []
    others: list[Block] = []
    for each in analyses:
        if each.saved.method == _PLOT:
            stale = [_OUT_OF_DATE] if each.saved.out_of_date else []
            plots += [*_figures(database, each), *_warning([*stale, *each.warnings])]
        else:
            others += _analysis(database, each, most_rows)
    titled = (("Figures", plots), ("Analyses", others))
    return [block for title, blocks in titled if blocks for block in (Heading(title), *blocks)]


def _analysis(database: Database, analysis: Reported, most_rows: int) -> list[Block]:
    saved = analysis.saved
    blocks: list[Block] = [
        Heading(f"{saved.name} (out of date)" if saved.out_of_date else saved.name, 2),
        Paragraph(analysis.worded(only_where(analysis.filter, analysis.conditions)), "conditions"),
    ]
    if saved.out_of_date:
        blocks += [Paragraph(_OUT_OF_DATE, "warning"), Paragraph(analysis.finding, "verdict")]
    figures = _figures(database, analysis)
    blocks += [*figures[:1], *_warning(analysis.warnings)]
    for section in saved.tables:
        blocks += _section(section, analysis, most_rows)
    return blocks + figures[1:]


def _figures(database: Database, analysis: Reported) -> list[Block]:
    saved = analysis.saved
    figures = keeping.figures(database, saved.study, saved.name)
    name = f"{saved.name} (only where {analysis.filter})" if analysis.filter else saved.name
    blocks: list[Block] = []
    for title in _main_figures(figures):
        spec = figures[title]
        if analysis.hides_filter and "title" in spec:  # The caption names the filter instead.
            marks = [line for line in lines_of(spec["title"]["text"]) if line.startswith("Simulated")]
            spec["title"]["text"] = marks or ""
        is_named_already = saved.method == _PLOT or saved.name.startswith(title)
        caption = name if is_named_already else f"{name}: {analysis.worded(title)}"
        if title.startswith(f"{name},"):  # As in "Retention, DP460".
            caption = analysis.worded(title)
        blocks.append(Drawing(caption, figure_svg(_worded_figure(spec, analysis))))
    return blocks


def _main_figures(titles: Iterable[str]) -> list[str]:
    """The first few. Those whose titles differ only in their numbers are a set, which is not parted."""
    chosen: list[str] = []
    for _, alike in groupby(titles, lambda title: re.sub("[0-9]+", "", title)):
        if len(longer := [*chosen, *alike]) > _MOST_FIGURES and chosen:
            break
        chosen = longer
    return chosen[:_MOST_OF_A_SET]


def _worded_figure(part: Any, analysis: Reported, is_title: bool = False) -> Any:
    """Vega-Lite, with its titles and notes for a reader."""
    if isinstance(part, str) and is_title:
        return analysis.worded(without(part, first_release.advice_in(part)), with_units=True)
    if isinstance(part, list):
        return [_worded_figure(each, analysis, is_title) for each in part]
    if not isinstance(part, Mapping):
        return part
    return {
        key: value
        if key in ("data", "datasets")
        else _worded_figure(value, analysis, is_title or key == "title")
        for key, value in part.items()
    }


def _section(section: Section, analysis: Reported, most_rows: int) -> list[Block]:
    def worded(cell: Any) -> Any:
        return analysis.worded(cell, with_units=True) if isinstance(cell, str) else cell

    title = worded(section.title)
    if section.title and not title:  # It is all for the analyst.
        return []
    if not isinstance(body := section.body, str):
        body = body if section.unrounded is None else evenly_rounded(body.fillna(""), section.unrounded)
        return grids(title, body.fillna("").map(worded).rename(columns=worded), most_rows=most_rows)
    if not (text := analysis.worded(body)):
        return []
    return [Heading(title, 3), Paragraph(text)] if title else [Paragraph(text, "note")]


def appendix(analyses: Sequence[Reported], out_of_date: Sequence[SavedAnalysis]) -> list[Block]:
    """When each analysis was saved, the checks that gave no warning, and the command that repeats it."""
    blocks: list[Block] = []
    for each in analyses:
        rows = [
            (each.worded(check.name), _OUTCOMES[check.status], each.worded(check.message))
            for check in each.checks
            if check.status != "warn"
        ]
        saved = each.saved
        when = f"{local_time(saved.saved_at):%Y-%m-%d %H:%M}"
        blocks += [
            Heading(saved.name, 2),
            Paragraph(
                f"{saved.recipe.entry.title}, saved on {when} with labdb {saved.labdb_version}.", "conditions"
            ),
            *([] if each.hides_filter else [Paragraph(each.command, "code")]),
            *grids(
                "Checks that gave no warning", pd.DataFrame(rows, columns=["check", "outcome", "finding"])
            ),
        ]
    if out_of_date:
        names = listed((quoted(each.name) for each in out_of_date), most=20)
        blocks.append(Paragraph(f"Not reported, as out of date since the data changed: {names}."))
    return [Heading("Record of the analyses", is_appendix=True), *blocks] if blocks else []
