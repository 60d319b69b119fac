"""Read a table's cells as the values that will be stored, in the stored units."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from labdb.catalogue import KINDS, STATED, Scope
from labdb.core import rules, temperatures, units, words
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.places import file_row
from labdb.core.remedies import Remedy
from labdb.core.wording import counted, listed, plural, with_unit
from labdb.methods.hardness.forces import ROUNDING, vickers_force
from labdb.readers import faults
from labdb.readers.columns import MOST_PROBLEMS, capped
from labdb.readers.origin import is_export
from labdb.readers.raw import RawTable
from labdb.readers.targets import AS_TEXT, Findings, Target, as_variable, in_unit
from labdb.workflows.spellings import Merges

TEST_FORCE = KINDS["hardness"].columns["indent_load_n"].field
# Left empty, these would be filled in from the order of the rows.
_OF_A_ROW = ("repeat", "reading")
_OUTCOMES = {name for kind in KINDS.values() for name in kind.outcomes}
_FEW_FAULTS = 0.2


@dataclass
class Batch:
    """Rows on their way in. `frame` is indexed by the file's rows, and its columns are cell names."""

    place: str
    frame: pd.DataFrame
    findings: Findings
    fields: dict[str, Field] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    scopes: dict[str, Scope] = field(default_factory=dict)
    """Of the cells that are variables."""
    files: Mapping[int, str] | None = None
    """For what the headers of curves say, which stands in no row: the file of each."""
    respelled: "dict[str, tuple[pd.Series[str], Merges]]" = field(default_factory=dict)
    """For the cells that `frame` has as the study's merges spell them: the file's own texts, and those merges."""

    @property
    def has_rows(self) -> bool:
        return self.files is None

    def place_of(self, row: int) -> str:
        return self.files[row] if self.files else self.place

    def row_number(self, row: int) -> int | None:
        return file_row(row) if self.has_rows else None

    def put(self, described: Field, values: Any) -> None:
        self.frame[described.name] = values
        self.fields[described.name] = described

    def as_variable(self, cell: str) -> list[Remedy]:
        """The answer that keeps a column out of one of labdb's fields, if the file has that column."""
        return [as_variable(self.headers[cell])] if cell in self.headers and cell not in self.scopes else []

    def refuse(
        self,
        cell: str,
        cells: "pd.Series[Any]",
        message: str,
        remedy: str,
        code: str | None = None,
        answers: Sequence[Remedy] = (),
    ) -> None:
        """A problem for each of `cells`, which holds the values to show by their rows."""
        if len(cells) == 0:
            return
        header = self.headers.get(cell, cell)
        problems = (
            Problem(
                message,
                remedy,
                self.place_of(row),
                self.row_number(row),
                header,
                None if pd.isna(value) else str(value),
                code,
                tuple(answers),
            )
            for row, value in zip(cells.index.tolist(), cells.iloc[:MOST_PROBLEMS], strict=False)
        )
        self.findings.problems += capped(problems, len(cells))

    def warn(
        self,
        cell: str | None,
        rows: "pd.Index[Any]",
        message: str,
        remedy: str = "",
        code: str | None = None,
        answers: Iterable[Remedy] = (),
    ) -> None:
        """One warning for all of these rows."""
        if self.has_rows:  # Several tests may stand in one row of the file.
            rows = file_row(rows).unique()
        if len(rows):
            rest = _rows(rows[1:]) if self.has_rows else counted(len(rows) - 1, "more curve")
            others = f" The same goes for {rest}." if len(rows) > 1 else ""
            header = self.headers.get(cell, cell) if cell else None
            place, row = self.place_of(int(rows[0])), self.row_number(int(rows[0]))
            self.findings.warnings.append(
                Problem(message + others, remedy, place, row, header, None, code, tuple(answers))
            )


def _rows(rows: "pd.Index[Any]") -> str:
    return f"{plural('row', len(rows))} {listed(rows)}" if len(rows) <= 5 else counted(len(rows), "more row")


def read_values(
    raw: RawTable, targets: Sequence[Target], findings: Findings, own_words: Collection[str] = ()
) -> Batch:
    """`own_words` are those for joints that the study has already."""
    batch = Batch(raw.place, pd.DataFrame(index=raw.rows), findings)
    columns = {}
    marked = None
    for target in targets:
        before = len(findings.problems)
        batch.fields[target.cell], batch.headers[target.cell] = target.field, target.column.header
        if target.scope:
            batch.scopes[target.cell] = target.scope
        if target.cell == "cycles":
            lives = raw.parse_lives(target.column)
            values, problems, notes, marked = lives.cycles, lives.problems, lives.notes, lives.runout
        else:
            is_runout = target.cell == "runout"
            parsed = (
                raw.parse_runouts(target.column) if is_runout else raw.parse(target.column, target.field.type)
            )
            values, problems, notes = parsed.values, parsed.problems, parsed.notes
        findings.problems += problems
        findings.warnings += notes
        if target.field.is_open:
            is_settled = target.is_chosen or is_export(raw)
            columns[target.cell] = _in_own_words(batch, target, values, own_words, is_settled)
        else:
            columns[target.cell] = _checked(batch, target, values)
        if (target.field.is_numeric or target.field.type == "date") and target.cell not in _OF_A_ROW:
            left, emptied = faults.settled(findings.problems[before:], raw.dialect)
            findings.problems[before:] = _or_as_written(batch, target, left, columns[target.cell])
            findings.warnings += emptied
    batch.frame = pd.DataFrame(columns, index=raw.rows)
    if marked is not None and (marked := _with_modes(marked, targets)).any():
        lives_place = (raw.place, batch.headers["cycles"])
        faulty_rows = [each.row for each in findings.problems if (each.file, each.column) == lives_place]
        _mark_runouts(batch, marked, faulty_rows)
    _prefer_stated(batch)
    _take_test_force(batch, {target.cell: target for target in targets})
    return batch


def _or_as_written(
    batch: Batch, target: Target, problems: Sequence[Problem], values: "pd.Series[Any]"
) -> list[Problem]:
    """Give a column's faulty cells the answer that keeps it as it is. That comes first if they seem to be meant."""
    header, count = target.column.header, sum(each.code in faults.CODES for each in problems)
    if not count or (target.field.name in _OUTCOMES and not target.scope and values.count()):
        return list(problems)
    as_text = Remedy(f"Keep {quoted(header)} as text", {"mapping": {header: AS_TEXT}})
    # Only labdb took such a column for one of numbers. Codes such as `12` and `12b` are text.
    may_be_codes = target.is_new and not target.column.unit
    are_many = count > max(1, _FEW_FAULTS * (count + values.count()))
    # Leaving them empty would lose a whole column of the lab's own, unless it has only formulas' errors.
    are_words = bool(target.scope) and not (values.count() or target.column.has("#"))

    def answered(problem: Problem) -> Problem:
        if problem.code == "impossible value":
            # A table that was gathered from papers may write 0 for a condition that was not given.
            kept, is_likelier = batch.as_variable(target.cell), not values.count()
        else:
            kept = [as_text] if may_be_codes or are_many else []
            are_mistyped = problem.answers == (faults.LEAVE_EMPTY,)
            is_likelier = are_words or (are_mistyped and bool(target.scope or not values.count()))
        return replace(
            problem, answers=(*kept, *problem.answers) if is_likelier else (*problem.answers, *kept)
        )

    return [answered(each) if each.code in faults.CODES else each for each in problems]


def _in_own_words(
    batch: Batch, target: Target, values: "pd.Series[Any]", used: Collection[str], is_settled: bool
) -> "pd.Series[str]":
    """labdb's word where a cell spells one, and otherwise the lab's. A new word among known ones may be a slip."""
    field, header = target.field, target.column.header
    spellings = {match_key(word): word for word in used}
    meant, new = {}, []
    for text in values.dropna().unique():
        if not field.choice(text) and match_key(text) not in spellings:
            spellings[match_key(text)] = text
            new.append(text)
        meant[text] = field.choice(text) or spellings[match_key(text)]
    if new and not is_settled:
        message = f"labdb knows no {field.label} called {listed(map(quoted, new), 'or', most=8)}."
        answers = batch.as_variable(target.cell)
        row = batch.row_number(int((values == new[0]).idxmax()))
        if len(new) == len(set(meant.values())) and not used:
            batch.warn(
                target.cell, values.index[:1], f"{message} Your words are kept.", "", "own words", answers
            )
        else:
            keep = Remedy(f"Keep these words as kinds of {field.label}", {"mapping": {header: field.name}})
            remedy = f"If it is a slip, write {listed(field.choices, 'or')}."
            asked = Problem(
                message, remedy, batch.place, row, header, new[0], "unknown choice", (keep, *answers)
            )
            batch.findings.problems.append(asked)
    return values.map(meant).astype("str")


def _checked(batch: Batch, target: Target, values: "pd.Series[Any]") -> "pd.Series[Any]":
    field, cells = target.field, target.column.cells
    if field.choices:
        chosen = values.map({text: field.choice(text) for text in values.dropna().unique()}).astype("str")
        message, remedy = f"This is no known {field.label}.", f"Write {listed(field.choices, 'or')}."
        unknown = cells[values.notna() & chosen.isna()]
        batch.refuse(target.cell, unknown, message, remedy, "unknown choice", batch.as_variable(target.cell))
        return chosen
    if not field.is_numeric:
        return values
    if not units.convertible(target.column.unit, field.unit):
        return values  # The missing unit is reported already.
    if target.column.unit != field.unit:
        values = _in_stored_unit(batch, target, values)
    if (is_impossible := rules.impossible(field, values)).any():
        message, remedy = rules.limit_sentence(field), "Correct it or leave it empty."
        batch.refuse(target.cell, cells[is_impossible], message, remedy, "impossible value")
        values = values.mask(is_impossible)
    if field.plausible and len(doubtful := values[rules.implausible(field, values)]):
        batch.warn(
            target.cell, doubtful.index, rules.doubt_sentence(field, doubtful.iloc[0]), "Check the unit."
        )
    return values


def _in_stored_unit(batch: Batch, target: Target, values: "pd.Series[float]") -> "pd.Series[float]":
    column, field = target.column, target.field
    if target.is_difference:
        return pd.Series(units.convert(values, column.unit, field.unit, difference=True), values.index)
    try:
        return pd.Series(temperatures.converted(values, field, column.unit, field.unit), values.index)
    except InputError as doubt:
        remedy = f"Give the values in {field.unit}, as the study has them."
        answers = []
        if field.unit and units.scale(column.unit, field.unit) == 1:
            label = f"Read {quoted(column.header)} as differences"
            answers.append(replace(in_unit(column.header, field.unit), label=label))
        batch.findings.problems.append(
            Problem(
                str(doubt),
                remedy,
                batch.place,
                None,
                column.header,
                None,
                "temperature or difference",
                tuple(answers),
            )
        )
        return values


def _with_modes(marked: "pd.Series[bool]", targets: Sequence[Target]) -> "pd.Series[bool]":
    """A run-out may also be given as the mode of failure."""
    modes = (target.column for target in targets if target.cell == "failure_mode")
    said = next((column.by_row(column.says(words.RUNOUT_IN_A_REMARK)) for column in modes), False)
    return marked.fillna(False) | said


def _mark_runouts(batch: Batch, marked: "pd.Series[bool]", faulty_rows: list[int | None]) -> None:
    stated = batch.frame.get("runout", pd.Series(pd.NA, marked.index, "boolean"))
    contradicted = (marked & ~stated).fillna(False)
    message = "The test is marked as a run-out, but this column says that the specimen failed."
    batch.refuse("runout", batch.frame["cycles"][contradicted] * float("nan"), message, "Make the two agree.")
    is_faulty = file_row(marked.index).isin(faulty_rows)
    unnumbered = batch.frame["cycles"][marked & batch.frame["cycles"].isna() & ~is_faulty]
    batch.refuse(
        "cycles", unnumbered, "A run-out needs the cycles at which it was stopped.", "Write it as in >1e7."
    )
    batch.put(Field("runout", "runout", "boolean"), stated.mask(marked, True))


def _prefer_stated(batch: Batch) -> None:
    """An export shows a derived value, and beside it the file's own where that differs. Only that one is stored."""
    for cell in [name for name in batch.frame.columns if name.startswith(STATED)]:
        name, stated = cell.removeprefix(STATED), batch.frame.pop(cell)
        described = replace(batch.fields.pop(cell), name=name)
        batch.put(batch.fields.get(name, described), stated.fillna(batch.frame.get(name, float("nan"))))


def _take_test_force(batch: Batch, targets: Mapping[str, Target]) -> None:
    """A hardness is stored in plain HV, so the force that `HV0.3` states goes into a column of its own."""
    hardness, load = targets.get("hardness_hv") or targets.get("mean_hardness_hv"), TEST_FORCE
    scale = (hardness.column.unit or "HV") if hardness else "HV"
    if hardness is None or scale == "HV" or not units.is_vickers(scale):
        return
    if (force := vickers_force(scale)) is None:
        if load.name not in targets:
            message = f"{scale} states no test force in kgf, so none is stored."
            remedy = "Write the scale as in HV0.5, or add a column 'indent load [N]'."
            batch.findings.warnings.append(
                Problem(message, remedy, batch.place, None, hardness.column.header)
            )
        return
    given = batch.frame.get(load.name, pd.Series(float("nan"), batch.frame.index))
    is_measured = batch.frame[hardness.cell].notna()
    if load.name in targets and units.convertible(targets[load.name].column.unit, load.unit):
        batch.refuse(
            load.name,
            targets[load.name].column.cells[is_measured & ((given / force - 1).abs() > ROUNDING)],
            f"{quoted(hardness.column.header)} states a test force of {with_unit(force, 'N')} ({scale}).",
            "Correct one of them. If the forces differ, give the hardness in plain HV.",
        )
    batch.put(load, given.mask(given.isna() & is_measured, force))
