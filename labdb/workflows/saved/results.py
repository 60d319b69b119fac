"""A saved analysis as its reader gets it, alone or beside a new run."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import pandas as pd

from labdb.analyses.common.cautions import doubts, pointers
from labdb.analyses.common.identities import keys_of, name_of
from labdb.analyses.common.recipe import Recipe
from labdb.analyses.common.sizes import with_nominal
from labdb.analyses.confirm.options import CONFIRMABLE
from labdb.core.checks import NEXT_STEP, SIMULATED, Check, without
from labdb.core.dataset import filter_in_words, valid_rows
from labdb.core.errors import quoted
from labdb.core.filters import split_key
from labdb.core.remedies import on_the_command_line
from labdb.core.result import Answer, Result, Section, jsonable, only_where, remark_on
from labdb.core.table import Table
from labdb.core.wording import NO_VALUE, counted, listed
from labdb.db.analyses import AnalysisRecord
from labdb.db.studies import StudyRecord
from labdb.workflows.history import local_time
from labdb.workflows.saved import first_release
from labdb.workflows.saved.usage import Changes, Usage, without_vanished_levels


def packed_sections(result: Answer) -> list[dict[str, Any]]:
    """A result's sections as they are stored. The first also lists all that is advice in them."""
    first, *others = map(_pack, result.table_set().sections)
    of_checks = (passage for check in result.checks for passage in check.advice)
    return [first | {"advice": [*result.advice, *of_checks, *pointers(result.checks)]}, *others]


def advice_of(record: AnalysisRecord) -> tuple[str, ...]:
    if "advice" in record.sections[0]:
        return tuple(record.sections[0]["advice"])
    texts = [record.result["verdict"], *(check["message"] for check in record.result["checks"])]
    texts += [section.get("text", "") for section in record.sections]
    steps = [check["message"] for check in record.result["checks"] if check["name"] == NEXT_STEP]
    return (*steps, *first_release.advice_in("\n".join(texts)))


def _pack(section: Section) -> dict[str, Any]:
    """Its remedies stand as flags, to add to the command that a saved analysis shows."""
    if isinstance(body := section.spelled(on_the_command_line), str):
        return {"title": section.title, "text": body}
    packed = {"title": section.title, **jsonable(body.to_dict("split", index=False))}
    if section.unrounded is not None:
        packed["unrounded"] = jsonable(section.unrounded.to_dict("split", index=False)["data"])
    if section.whole:
        packed["whole"] = _pack(section.whole)
    return packed


def unpack(packed: dict[str, Any]) -> Section:
    if "text" in packed:
        return Section(packed["title"], packed["text"])
    shown, unrounded = (
        pd.DataFrame(rows, columns=packed["columns"])
        for rows in (packed["data"], packed.get("unrounded", packed["data"]))
    )
    whole = unpack(packed["whole"]) if "whole" in packed else None
    return Section(packed["title"], shown, unrounded=unrounded, whole=whole)


@dataclass(frozen=True, repr=False)
class SavedAnalysis(Result):
    study: str
    name: str
    method: str
    settings: dict[str, Any]
    saved_by: str
    saved_at: datetime
    labdb_version: str
    changes: Changes
    result: dict[str, Any]
    """What the method's command printed with `--json`."""
    result_sections: list[Section] = field(repr=False)
    advice: tuple[str, ...] = field(repr=False)
    """The passages of its verdict, checks and tables that speak to the analyst."""
    recipe: Recipe = field(repr=False)
    usage: Usage = field(repr=False)
    home: StudyRecord = field(repr=False)
    table: Table = field(repr=False, compare=False)
    """The study's data that `changes` compares it with."""

    @property
    def confirmation_runs(self) -> list[str]:
        """The study's results that it leaves out, as they were made to confirm it."""
        if not self.recipe.set_aside or self.changes.obstacle:
            return []
        options = without_vanished_levels(self.recipe, self.table).options
        table = with_nominal(self.table, getattr(options, "nominal", {}))
        present = dict.fromkeys(keys_of(valid_rows(table, options.where)[0]))
        # A fit that an optimum uses may have been saved anew with them.
        came = set(self.changes.added)
        return [name_of(key) for key in present if key in self.recipe.set_aside and name_of(key) not in came]

    @property
    def confirm_command(self) -> str:
        """The command that judges the study's later runs against it."""
        return Recipe.of("confirm", {"saved": self.name, "new_runs": self.study}).command(self.home.source)

    @property
    def filter(self) -> str | None:
        """The conditions that chose its rows, in words. labdb 0.1 kept them only among the settings."""
        where = self.settings["where"]
        if "filter" in self.result or not where:
            return self.result.get("filter")
        has_columns = all(self.table.find(column) for column in where)
        return filter_in_words(where, self.table if has_columns else None)

    @property
    def verdict(self) -> str:
        verdict: str = self.result["verdict"]
        return verdict if "filter" in self.result else only_where(self.filter, verdict)

    @property
    def finding(self) -> str:
        """The verdict for any reader: with its gravest doubt, but with neither its filter nor any advice."""
        return without(self.verdict.removeprefix(only_where(self.filter, "")), self.advice)

    @property
    def checks(self) -> list[Check]:
        return [replace(Check.from_dict(each), advice=self.advice) for each in self.result["checks"]]

    @property
    def doubts(self) -> list[Check]:
        """Its serious warnings, the gravest first. labdb 0.1 did not rank them, so all of its warnings count."""
        if all("serious" in each for each in self.result["checks"]):
            return doubts(self.checks)
        return [check for check in self.checks if check.status == "warn" and check.name != SIMULATED.name]

    @property
    def tables(self) -> list[Section]:
        """What stood between the verdict and the checks."""
        return [part for part in self.result_sections if part.title not in ("Verdict", "Checks")]

    @property
    def out_of_date(self) -> bool:
        return bool(self.changes)

    @property
    def status(self) -> str:
        state = f"Out of date. {self.changes}" if self.changes else "Current. Its data are as they were."
        return " ".join(filter(None, [state, self.set_aside_note]))

    @property
    def set_aside_note(self) -> str:
        if not (names := self.confirmation_runs):
            return ""
        return f"It leaves out {counted(len(names), 'confirmation run')} ({listed(names, most=4)})."

    @property
    def provenance(self) -> str:
        when = f"{local_time(self.saved_at):%Y-%m-%d %H:%M}"
        return (
            f"{self.recipe.entry.title}, saved by {self.saved_by} on {when} with labdb {self.labdb_version}."
        )

    @property
    def used(self) -> pd.DataFrame:
        """The tests that it used, with their values at the time."""
        return self.usage.frame()

    @property
    def python(self) -> str:
        return self.recipe.python(self.home.source)

    @property
    def command(self) -> str:
        return self.recipe.command(self.home.source)

    def table_remark(self) -> str:
        age = "Out of date: the data have changed since." if self.out_of_date else ""
        return f"{remark_on(self.filter, self.checks)} {age}".strip()

    def to_dict(self) -> dict[str, Any]:
        derived = ("out_of_date", "status", "confirmation_runs", "python", "command", "used")
        return super().to_dict() | {name: jsonable(getattr(self, name)) for name in derived}

    def sections(self) -> list[Section]:
        return [
            Section(f"{self.name} ({self.study})", f"{self.provenance}\n{self.status}"),
            Section("Verdict", self.verdict),
            *(part for part in self.result_sections if part.title != "Verdict"),
            Section("Command", self.command),
            Section("Python", self.python),
        ]


@dataclass(frozen=True, repr=False)
class Rerun(Result):
    """`result` is of the data as they are. The saved analysis is untouched."""

    saved: SavedAnalysis
    result: Answer
    recipe: Recipe = field(repr=False)

    @property
    def notes(self) -> list[str]:
        return [
            f"No row has {split_key(column)[0]} = {quoted(value)} any more, so the new result's filter leaves it out."
            for column, values in self.saved.settings["where"].items()
            for value in values
            if value not in self.recipe.options.where.get(column, ())
        ]

    @property
    def new_runs_note(self) -> str | None:
        """What became of the runs that a fit or an optimum had not seen."""
        saved, sentences = self.saved, []
        if saved.confirmation_runs:
            way = (
                "the commands of its fits take"
                if saved.settings.get("using")
                else "the analysis's own command takes"
            )
            sentences.append(f"The new result leaves out the confirmation runs, which {way} in.")
        if saved.changes.added and saved.method in CONFIRMABLE:
            sentences.append(
                f"The new model was fitted to the {counted(len(saved.changes.added), 'test')} that came too, "
                "so it cannot show whether the saved one predicted them."
            )
        return " ".join(sentences) or None

    def table_remark(self) -> str:
        return self.result.table_remark()

    def side_by_side(self) -> pd.DataFrame:
        old, new = map(self.recipe.entry.analysis.key_numbers, (self.saved.result, self.result.to_dict()))
        rows = [(label, old.get(label, NO_VALUE), new.get(label, NO_VALUE)) for label in old | new]
        return pd.DataFrame(rows, columns=["Quantity", "Saved", "New"])

    def sections(self) -> list[Section]:
        lines = [self.saved.provenance, self.saved.status, *self.notes]
        if self.new_runs_note:
            lines += [
                self.new_runs_note,
                f"  Judge them against the saved model: {self.saved.confirm_command}",
            ]
        about = "\n".join(lines)
        return [
            Section(f"{self.saved.name} ({self.saved.study})", about),
            Section("Saved and new", self.side_by_side()),
            Section("Saved verdict", self.saved.verdict),
            *(replace(part, title=f"New: {part.title}") for part in self.result.sections()),
        ]
