"""Commands that change many values at once, as one edit."""

import shlex
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli.connection import connected
from labdb.cli.options import DryRun, EditReason, Json, Reason, StudyArgument, pairs
from labdb.cli.output import note, print_result, print_rows, warn
from labdb.cli.progress import working

if TYPE_CHECKING:
    from labdb.workflows.edits import Edited

app = typer.Typer()


def print_edit(result: "Edited", as_json: bool) -> None:
    warn(*result.warnings)
    print_result(result, as_json)


@app.command()
def edit(
    study: StudyArgument,
    values: Annotated[
        list[str],
        typer.Option(
            "--set", metavar="COLUMN=VALUE", help="Such as 'overlap [mm]=12.5'. No value empties it."
        ),
    ],
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only these rows.  [default: all]")
    ] = None,
    reason: EditReason = "",
    shared: Annotated[
        bool,
        typer.Option("--shared", help="Change a specimen's value even if only some of its tests are chosen."),
    ] = False,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Change all rows that pass a filter, with one reason and one undo."""
    from labdb.workflows.value_edits import edit_rows

    given = pairs(values, "--set")
    if len(dict(given)) < len(given):
        raise typer.BadParameter("give each column once.", param_hint="--set")
    with connected() as database, working("Editing"):
        result = edit_rows(database, study, where, dict(given), reason, shared=shared, dry_run=dry_run)
    print_edit(result, as_json)


@app.command()
def edits(study: StudyArgument, as_json: Json = False) -> None:
    """List a study's edits, newest first."""
    from labdb.workflows.edits import edit_table

    with connected() as database:
        print_rows(edit_table(database, study), as_json)


Column = Annotated[str, typer.Argument(metavar="COLUMN", help="A column of words, such as series.")]
Levels = Annotated[list[str], typer.Argument(metavar="LEVEL...", help="Exactly as they are stored.")]


@app.command()
def twins(study: StudyArgument, as_json: Json = False) -> None:
    """Point out levels that seem to be one thing, spelled in several ways."""
    from labdb.workflows.twins import find_twins

    with connected() as database:
        found = find_twins(database, study)
    print_result(found, as_json)
    for group in () if as_json else found.groups:
        kept, *others = group.spellings
        ending = ["--", *others] if any(each.startswith("-") for each in others) else others
        words = ["labdb", "merge", found.study, group.column, "--into", kept, "--reason", "spelling", *ending]
        note(f"  To merge: {shlex.join(words)}")


@app.command()
def merge(
    study: StudyArgument,
    column: Column,
    levels: Levels,
    into: Annotated[str, typer.Option(metavar="LEVEL", help="The spelling to keep.")],
    reason: EditReason = "",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Give several levels one spelling, which later imports follow."""
    from labdb.workflows import twins as workflow

    with connected() as database, working("Merging"):
        result = workflow.merge(database, study, column, levels, into, reason, dry_run=dry_run)
    print_edit(result, as_json)


@app.command()
def keep_apart(
    study: StudyArgument, column: Column, levels: Levels, reason: Reason, as_json: Json = False
) -> None:
    """Say that levels which look alike are different."""
    from labdb.workflows import twins as workflow

    with connected() as database:
        print_edit(workflow.keep_apart(database, study, column, levels, reason), as_json)
