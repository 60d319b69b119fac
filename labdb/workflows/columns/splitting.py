"""Split a column of text, such as the specimens' codes, into new columns. Rows that come later are split too."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import sqlalchemy as sa

from labdb.catalogue import SPECIMEN_COLUMNS, TEST_COLUMNS, VARIABLE, Scope, StudyVariable
from labdb.catalogue.splitting import Part, Pattern
from labdb.core.errors import InputError, Problem, quoted
from labdb.core.fields import Field
from labdb.core.names import match_key
from labdb.core.remedies import Remedy
from labdb.core.typed_numbers import parse_number
from labdb.core.wording import counted, listed
from labdb.db import edits, own_columns, rows, studies
from labdb.db.database import Database, tell_history
from labdb.db.models.provenance import Edit, ImportItem
from labdb.db.models.specimens import READINGS, SPECIMEN, TEST
from labdb.db.studies import StudyRecord
from labdb.workflows import spellings
from labdb.workflows.columns.finding import StudyColumns, states_unit, title_and_unit
from labdb.workflows.columns.results import PREVIEW_ROWS, ColumnEdit
from labdb.workflows.edits import recording

SPLIT = "split"
_TEXTS = {
    name: column
    for name, column in {**SPECIMEN_COLUMNS, **TEST_COLUMNS}.items()
    if column.field.type == "text" and column.table in (SPECIMEN.name, TEST.name)
}


@dataclass(frozen=True)
class _Place:
    """A row that has a text to split."""

    table: sa.Table
    key: dict[str, int]
    text: str


def split(
    database: Database,
    study: str,
    column: str,
    reason: str,
    *,
    into: Sequence[str] = (),
    by: str | None = None,
    pattern: str | None = None,
    skip_misfits: bool = False,
    dry_run: bool = False,
) -> ColumnEdit:
    """Make new columns of the parts of a text: those between the separator `by`, or those of a `pattern`."""
    if (by is None) == (pattern is None) or (pattern is not None and into):
        raise InputError(
            "Give either a separator and the new columns' titles, or a pattern that holds the titles.",
            code="bad pattern",
        )
    with recording(database, study, SPLIT, reason, dry_run=dry_run) as edit:
        columns = StudyColumns.of(edit.connection, edit.study)
        source, cell, scope = _source(columns, column)
        places = _places(edit.connection, edit.study, cell)
        texts = list(dict.fromkeys(place.text for place in places))
        form = Pattern.of(pattern) if pattern is not None else Pattern.separated(str(by), into, texts)
        targets = _targets(edit.connection, edit.study, columns, form.headers, scope)
        parts = {text: found for text in texts if (found := _parts(form, text, targets))}
        if misfits := [text for text in texts if text not in parts]:
            edit.warnings.append(_of_misfits(source.label, misfits, form, targets, bool(parts), skip_misfits))
        if not parts:
            raise InputError(f"Column {quoted(source.name)} is empty.", code="no change")
        new = [StudyVariable(field, scope) for name, field in targets.items() if name.startswith(VARIABLE)]
        columns.refuse_more(len(new))
        studies.add_variables(edit.connection, edit.study, new)
        edit.rows = _write(edit.connection, places, parts)
        names = [field.name for field in targets.values()]
        edit.summary = f"Split {source.name} into {listed(names, most=len(names))}."
        edit.details = {"source": cell, "pattern": asdict(form), "targets": list(targets)}
    return ColumnEdit.of(edit.result, *names, preview=_preview(source, targets, parts))


def can_be_split(field: Field) -> bool:
    is_builtin = field.name in _TEXTS and not field.choices
    return field.type == "text" and (field.role == "variable" or is_builtin)


def _source(columns: StudyColumns, name: str) -> tuple[Field, str, Scope]:
    """The column to split, its cell, and whose it is."""
    field = (
        _TEXTS[name].field
        if name in _TEXTS and name not in columns.variables
        else columns.table.require(name)
    )
    if field.type == "text" and (variable := columns.variables.get(field.name)):
        return field, VARIABLE + field.name, variable.scope
    if field.name in _TEXTS:
        return field, field.name, "specimen" if field.name in SPECIMEN_COLUMNS else "test"
    raise InputError(
        f"Column {quoted(field.name)} cannot be split. Choose a text of the study's own, or one of its specimens or "
        "tests, such as specimen, series or notes.",
        code="not text",
    )


def _places(
    connection: sa.Connection, study: StudyRecord, cell: str, import_id: int | None = None
) -> list[_Place]:
    """The study's rows that have a text in this cell. With `import_id`, only those that an import brought.

    A test with readings has its variables in those, so they stand for it.
    """
    is_variable, found = cell.startswith(VARIABLE), []

    def text_in(table: sa.Table) -> sa.ColumnElement[Any]:
        return table.c.variables[cell.removeprefix(VARIABLE)].as_string() if is_variable else table.c[cell]

    of_tests = [TEST, *READINGS]
    for table in (
        [SPECIMEN, *of_tests] if is_variable else [SPECIMEN] if cell in SPECIMEN_COLUMNS else of_tests
    ):
        if table in READINGS:
            text = sa.func.coalesce(text_in(table), text_in(TEST)) if is_variable else text_in(TEST)
            query = sa.select(text, *table.primary_key).select_from(
                table.join(TEST, TEST.c.id == table.c.test_id)
            )
        else:
            query = sa.select(text := text_in(table), *table.primary_key)
        if table is TEST:
            query = query.where(TEST.c.kind.not_in([each.name for each in READINGS]))
        query = query.where(own_columns.rows_of_study(table, study), text.is_not(None))
        if import_id is not None:
            query = query.where(
                table.c.import_item_id.in_(sa.select(ImportItem.id).filter_by(import_id=import_id))
            )
        names = [key.name for key in table.primary_key]
        for own, *key in connection.execute(query.order_by(*table.primary_key)):
            found.append(_Place(table, dict(zip(names, key, strict=True)), own))
    return found


def _targets(
    connection: sa.Connection, study: StudyRecord, columns: StudyColumns, headers: Sequence[str], scope: Scope
) -> dict[str, Field]:
    """The new columns by their cells. One with a unit holds numbers."""
    targets: dict[str, Field] = {}
    for header in headers:
        title, unit = title_and_unit(header)
        key = match_key(title)
        if key in (match_key(each.label) for each in targets.values()):
            raise InputError(
                f"Two parts are called {quoted(title)}. Give each its own title.", code="named twice"
            )
        field = columns.field_called(title, unit)
        if field and not states_unit(header) and _can_be_filled(connection, study, field, scope):
            targets[field.name] = field
            continue
        name = columns.free_name(title, unit, also=[each.name for each in targets.values()])
        if field:
            raise InputError(
                f"{quoted(title)} is one of labdb's columns, which this split cannot fill. Give the part another "
                f"title. Renaming it to {quoted(title)} afterwards moves its values there.",
                code="name taken",
            )
        targets[VARIABLE + name] = Field(name, title, "number" if states_unit(header) else "text", unit)
    return targets


def _can_be_filled(connection: sa.Connection, study: StudyRecord, field: Field, scope: Scope) -> bool:
    """A specimen's text can fill another of the specimen's, which the study has not used yet."""
    is_free_text = field.name in _TEXTS.keys() & SPECIMEN_COLUMNS.keys() and not field.choices
    return is_free_text and scope == "specimen" and not _places(connection, study, field.name)


def _parts(pattern: Pattern, text: str, targets: Mapping[str, Field]) -> dict[str, Any] | None:
    """A text's parts by their cells, or None if it does not fit."""
    if (parts := pattern.cut(text)) is None or not all(parts):
        return None
    try:
        return {
            cell: parse_number(part) if field.is_numeric else part
            for (cell, field), part in zip(targets.items(), parts, strict=True)
        }
    except InputError:
        return None


def _of_misfits(
    label: str,
    misfits: Sequence[str],
    pattern: Pattern,
    targets: Mapping[str, Field],
    some_fit: bool,
    skip: bool,
) -> str:
    """The warning about the texts that do not fit. They are refused, unless they are to be skipped."""
    found = (
        f"The pattern {quoted(str(pattern))} does not fit the {label} {listed(map(quoted, misfits), most=5)}"
    )
    if skip and some_fit:
        return f"{found}, for which the new columns are empty."
    numbers = (
        " A part with a unit must be a number." if any(each.is_numeric for each in targets.values()) else ""
    )
    raise InputError(
        f"{found}. A text must have the same parts, in only one way.{numbers} In a pattern, {{#}} is a number, "
        "so {treatment}_{#} fits as_is_1 too.",
        code="does not fit",
        remedies=[Remedy("Leave the new columns empty for these", {"skip_misfits": True})]
        if some_fit
        else [],
    )


def _write(
    connection: sa.Connection, places: Sequence[_Place], parts: Mapping[str, Mapping[str, Any]]
) -> int:
    fitting = [place for place in places if parts.get(place.text)]
    for table in dict.fromkeys(place.table for place in fitting):
        patches = [rows.Patch(place.key, parts[place.text]) for place in fitting if place.table is table]
        rows.patch_rows(connection, table, patches)
    return len(fitting)


def _preview(
    source: Field, targets: Mapping[str, Field], parts: Mapping[str, Mapping[str, Any]]
) -> pd.DataFrame:
    """The first text of each level of the first new column comes first, so that a long table's variety shows."""
    frame = pd.DataFrame([[text, *each.values()] for text, each in parts.items()])
    turns = frame.groupby(1).cumcount()
    shown = frame.loc[turns.sort_values(kind="stable").index[:PREVIEW_ROWS]].sort_index(ignore_index=True)
    return shown.set_axis([source.header, *(each.header for each in targets.values())], axis=1)


def split_imported(connection: sa.Connection, study: StudyRecord, import_id: int) -> list[Problem]:
    """Split the texts that an import brought, as the study's were. Cells that have values stay. Returns warnings."""
    warnings: list[Problem] = []
    for edit in edits.in_force(connection, study, SPLIT):
        fields = {VARIABLE + each.field.name: each.field for each in studies.variables_of(connection, study)}
        fields |= {name: column.field for name, column in _TEXTS.items()}
        source, *cells = _present_cells(connection, study, edit)
        live = [cell for cell in cells if cell in fields]
        if source not in fields or not live or not (places := _places(connection, study, source, import_id)):
            continue
        stored = edit.details["pattern"]
        pattern = Pattern(stored["before"], [Part(**each) for each in stored["parts"]])
        targets = {cell or f"dropped {at}": fields.get(cell, fields[source]) for at, cell in enumerate(cells)}
        places = _untouched(connection, study, places, live, import_id)
        parts = {
            text: _parts(pattern, text, targets) for text in dict.fromkeys(place.text for place in places)
        }
        tell_history(connection, edit_id=str(edit.id))  # So that undoing the split takes these back too.
        _write(
            connection,
            places,
            {text: {cell: each[cell] for cell in live} for text, each in parts.items() if each},
        )
        tell_history(connection, edit_id="")
        for cell, merges in spellings.merged_spellings(connection, study).items():
            if cell in live:
                written = [(place, each[cell]) for place in places if (each := parts[place.text])]
                warnings += _follow_merges(connection, cell, fields[cell].label, merges, written)
        if misfits := [quoted(text) for text, each in parts.items() if not each]:
            empty = listed(fields[cell].name for cell in live)
            message = (
                f"The study's pattern {quoted(str(pattern))} does not fit the {fields[source].label} "
                f"{listed(misfits, most=5)}, so {counted(len(misfits), 'text')} gave no {empty}."
            )
            warnings.append(Problem(message, code="does not fit"))
    return warnings


def _present_cells(connection: sa.Connection, study: StudyRecord, edit: Edit) -> list[str]:
    """What a split's source and its parts are called now, or "" for those that are gone."""
    # A variable keeps its key when it is renamed.
    present = {id: VARIABLE + name for name, id in edits.variable_ids(connection, study).items()}
    renamed = {VARIABLE + name: present.get(id, "") for name, id in edit.variables["after"].items()}
    return [renamed.get(cell, cell) for cell in (edit.details["source"], *edit.details["targets"])]


def parts_of(connection: sa.Connection, study: StudyRecord, variable: str) -> list[str]:
    """The columns that later rows get from this variable's text."""
    splits = (_present_cells(connection, study, each) for each in edits.in_force(connection, study, SPLIT))
    return [
        cell.removeprefix(VARIABLE)
        for source, *cells in splits
        for cell in cells
        if cell and source == VARIABLE + variable
    ]


def _follow_merges(
    connection: sa.Connection,
    cell: str,
    label: str,
    merges: spellings.Merges,
    written: Sequence[tuple[_Place, str]],
) -> list[Problem]:
    """Give the parts the spellings that people chose to keep."""
    for table in dict.fromkeys(place.table for place, _ in written):
        own = [(place.key, part) for place, part in written if place.table is table]
        spellings.merge_imported(connection, table, cell, merges, own)
    return [
        Problem(spellings.read_as(label, [part], merges[part][-1].kept), code="merged spelling")
        for part in dict.fromkeys(part for _, part in written)
        if part in merges
    ]


def _untouched(
    connection: sa.Connection,
    study: StudyRecord,
    places: Sequence[_Place],
    cells: Sequence[str],
    import_id: int,
) -> list[_Place]:
    """The places that have no value in any of these cells."""
    filled = {
        (place.table, *place.key.values())
        for cell in cells
        for place in _places(connection, study, cell, import_id)
    }
    return [place for place in places if (place.table, *place.key.values()) not in filled]
