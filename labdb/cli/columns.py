"""`labdb column`: a study's formula columns, and renaming, splitting and dropping its own columns."""

from typing import Annotated

import typer

from labdb.cli.connection import connected
from labdb.cli.edits import print_edit
from labdb.cli.listing import add_group
from labdb.cli.options import DryRun, EditReason, Json, StudyArgument
from labdb.cli.output import print_rows

app = typer.Typer()
column = add_group(app, "column", "Add formula columns, and rename, split and drop a study's own columns.")

Column = Annotated[str, typer.Argument(metavar="COLUMN", help="The column's SQL name or title.")]
Formula = Annotated[str, typer.Argument(metavar="FORMULA", help="Such as 'failure load / width'.")]
# A formula may start with a minus sign.
_WITH_FORMULA = {"ignore_unknown_options": True}


@column.command("list")
def list_columns(study: StudyArgument, as_json: Json = False) -> None:
    """List a study's own columns and its formulas."""
    from labdb.workflows.columns.finding import column_table

    with connected() as database:
        print_rows(column_table(database, study), as_json)


@column.command(context_settings=_WITH_FORMULA)
def add(
    study: StudyArgument,
    title: Annotated[
        str, typer.Argument(metavar="TITLE", help="With its unit, as in 'load per width [N/mm]'.")
    ],
    formula: Annotated[
        str | None,
        typer.Argument(metavar="[FORMULA]", help="Such as 'failure load / width'. With none, it is empty."),
    ] = None,
    reason: Annotated[str | None, typer.Option(help="Why. The history keeps it.")] = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Add a column that is worked out from others, or an empty one to fill in."""
    from labdb.workflows.columns.adding import add_column

    with connected() as database:
        print_edit(add_column(database, study, title, formula, reason, dry_run=dry_run), as_json)


@column.command(context_settings=_WITH_FORMULA)
def change(
    study: StudyArgument,
    name: Column,
    formula: Formula,
    reason: EditReason = "",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Give a formula column another formula."""
    from labdb.workflows.columns.formulas import change_formula

    with connected() as database:
        print_edit(change_formula(database, study, name, formula, reason, dry_run=dry_run), as_json)


@column.command()
def rename(
    study: StudyArgument,
    name: Column,
    title: Annotated[str, typer.Argument(metavar="TITLE", help="The new title. The unit stays.")],
    reason: EditReason = "",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Give one of the study's own columns another title and SQL name."""
    from labdb.workflows.columns import renaming

    with connected() as database:
        print_edit(renaming.rename(database, study, name, title, reason, dry_run=dry_run), as_json)


@column.command()
def split(
    study: StudyArgument,
    name: Column,
    reason: EditReason = "",
    by: Annotated[str | None, typer.Option(metavar="TEXT", help="The separator, such as _.")] = None,
    into: Annotated[
        list[str] | None,
        typer.Option(metavar="TITLE", help="A new column for each part in turn. '' skips a part."),
    ] = None,
    pattern: Annotated[
        str | None, typer.Option(metavar="TEXT", help="In place of --by and --into, such as 'P{panel}-{#}'.")
    ] = None,
    skip_misfits: Annotated[
        bool, typer.Option("--skip-misfits", help="Leave the new columns empty where a text does not fit.")
    ] = False,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Make new columns of the parts of a text, such as a specimen's code."""
    from labdb.workflows.columns import splitting

    with connected() as database:
        result = splitting.split(
            database,
            study,
            name,
            reason,
            into=into or (),
            by=by,
            pattern=pattern,
            skip_misfits=skip_misfits,
            dry_run=dry_run,
        )
    print_edit(result, as_json)


@column.command()
def drop(
    study: StudyArgument,
    name: Column,
    reason: EditReason = "",
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Remove one of the study's own columns, or a formula."""
    from labdb.workflows.columns import renaming

    with connected() as database:
        print_edit(renaming.drop(database, study, name, reason, dry_run=dry_run), as_json)
