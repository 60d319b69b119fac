"""Commands that bring files in, and take them back."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.options import DryRun, ForceSheet, Json, OnConflict, ReplacingReason, pairs
from labdb.cli.output import note, print_json, print_result, print_rows, warn, write_file
from labdb.cli.progress import working
from labdb.cli.sources import reads_files
from labdb.core.errors import problem_lines
from labdb.core.kind_names import KIND_NAMES
from labdb.core.remedies import Remedy, on_the_command_line

if TYPE_CHECKING:
    from labdb.db.database import Database

app = typer.Typer()

_KINDS = f"{', '.join(KIND_NAMES)}, specimens or summary"


@app.command("import")
@reads_files
def import_files(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Tables, machine files, folders or ZIP archives.")
    ],
    study: Annotated[str, typer.Option(metavar="NAME", help="The study, which is created if it is new.")],
    kind: Annotated[str | None, typer.Option(help=f"{_KINDS}.  [default: detected]")] = None,
    read_as: Annotated[
        Literal["table", "curve"] | None, typer.Option("--as", help="[default: detected]")
    ] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="HEADER=TARGET",
            help="Store a column as a field (by SQL name), or as variable, text, specimen-variable or ignore.",
        ),
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=UNIT", help="The unit that a column is in.")
    ] = None,
    on_conflict: OnConflict = "refuse",
    reason: ReplacingReason = None,
    as_new: Annotated[
        bool,
        typer.Option("--as-new", help="Store the rows as further tests, even if they look like stored ones."),
    ] = False,
    pair: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CURVE=SPECIMEN", help="Give a curve to this specimen. With none, it is left out."
        ),
    ] = None,
    near: Annotated[
        Literal["join", "apart"] | None,
        typer.Option(help="What to do with names that nearly match a specimen's code.  [default: ask]"),
    ] = None,
    named_by: Annotated[
        Literal["header", "file"] | None,
        typer.Option(help="What names a curve's specimen where the two disagree.  [default: ask]"),
    ] = None,
    key: Annotated[
        str | None,
        typer.Option(
            metavar="COLUMN", help="A row is a panel, batch or series, whose values go to all its specimens."
        ),
    ] = None,
    dry_run: DryRun = False,
    as_json: Json = False,
    **file_options: Any,
) -> None:
    """Store the tests of one or more files, all or nothing."""
    from labdb.readers.dialect import Dialect
    from labdb.workflows.importing.options import ImportOptions
    from labdb.workflows.importing.run import import_paths

    chosen = ImportOptions(
        kind,
        read_as,
        Dialect(**file_options),
        dict(pairs(mapping, "--map")),
        dict(pairs(unit, "--unit")),
        on_conflict,
        reason,
        as_new,
        pairs=dict(pairs(pair, "--pair")),
        near=near,
        named_by=named_by,
        key=key,
    )
    with connected() as database, working("Reading") as progress:
        report = import_paths(database, files, study, chosen, dry_run=dry_run, progress=progress)
        way = None
        if report.import_id and any(item.counts.completed for item in report.items):
            way = _after_the_plan(database, report.study)
    for line in problem_lines(report.warnings, on_the_command_line, "Warning: "):
        note(line)
    if report.import_id and any(warning.answers for warning in report.warnings):
        note(f"To import it in another way, first take this import back: labdb undo {report.import_id}")
    if report.is_refused and dry_run and as_json:  # One object, with the keys of both.
        note(report.refusal().text(on_the_command_line))
        print_json(report.refusal().to_dict() | report.to_dict())
        raise typer.Exit(1)
    if dry_run or not report.is_refused:
        print_result(report, as_json)
    if report.is_refused:
        raise report.refusal()
    if way:
        note(f"{way.label}: {on_the_command_line(way)}")


def _after_the_plan(database: "Database", study: str) -> Remedy | None:
    """The analysis of a study whose planned tests are all done."""
    from labdb.workflows import plans, studies

    is_done = not plans.progress(database, study).left
    return plans.next_analysis(studies.study_record(database, study)) if is_done else None


@app.command()
def undo(
    import_id: Annotated[
        int | None, typer.Argument(metavar="[IMPORT_ID]", help="As `labdb imports` lists it.")
    ] = None,
    edit: Annotated[
        int | None, typer.Option(metavar="EDIT_ID", help="An edit, as `labdb edits` lists it.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Also discard later corrections and photos of its rows.")
    ] = False,
    keep_later: Annotated[
        bool, typer.Option("--keep-later", help="Leave the cells of an edit that have changed again since.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Take an import or an edit back."""
    from labdb.workflows.undo_edits import EditUndone, undo_either

    with connected() as database, working(f"Undoing edit {edit}" if edit else f"Undoing import {import_id}"):
        undone = undo_either(database, import_id, edit, force=force, keep_later=keep_later)
    if isinstance(undone, EditUndone):
        warn(*undone.warnings)
    print_result(undone, as_json)


@app.command()
def imports(
    study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only this study's.")] = None,
    as_json: Json = False,
) -> None:
    """List the imports, newest first."""
    from labdb.workflows import history

    with connected() as database:
        print_rows(history.import_table(history.import_records(database, study)), as_json)


@app.command()
def template(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{_KINDS}.")],
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="A .csv or .xlsx file.")] = None,
    force: ForceSheet = False,
) -> None:
    """Write an empty table to fill in."""
    from labdb.analyses.common.overwriting import check_sheet_output
    from labdb.reporting.table_files import format_of
    from labdb.workflows import exporting

    content = exporting.template(kind, format_of(output))
    if output and not force:
        check_sheet_output(output)
    write_file(content, output, force=force)
