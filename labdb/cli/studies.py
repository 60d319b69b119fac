"""`labdb study`: list, describe, lock, archive and delete studies, and move specimens between them."""

from typing import Annotated, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.listing import add_group
from labdb.cli.options import Json, Reason, StudyArgument
from labdb.cli.output import note, print_rows

app = typer.Typer()
study = add_group(app, "study", "List, describe, lock, archive and delete studies, and move specimens.")


@study.command("list")
def list_studies(as_json: Json = False) -> None:
    """List the studies, with what each holds."""
    from labdb.workflows import studies

    with connected() as database:
        found = studies.study_list(database)
    print_rows(found, as_json)
    for name, numbers in found[["study", "reports_to_revise"]].dropna().to_numpy():
        note(f"Warning: the data of {name} have changed since these reports were issued: {numbers}.")


@study.command()
def edit(
    name: StudyArgument,
    title: Annotated[str | None, typer.Option(help="A new title. The SQL name stays.")] = None,
    description: Annotated[str | None, typer.Option(help="What the study is about.")] = None,
    origin: Annotated[Literal["measured", "published", "simulated"] | None, typer.Option()] = None,
    credit: Annotated[str | None, typer.Option(help="Who made the data.")] = None,
    archived: Annotated[
        bool | None, typer.Option(help="An archived study is put away, and cannot be changed.")
    ] = None,
    locked: Annotated[
        bool | None, typer.Option(help="A locked study is finished: it stays in view, and cannot be changed.")
    ] = None,
    reason: Annotated[
        str | None, typer.Option(help="Why, above all for unlocking. The history keeps it.")
    ] = None,
) -> None:
    """Retitle, describe, lock or archive a study."""
    from labdb.workflows.studies import edit_study, study_record

    with connected() as database:
        was_locked = study_record(database, name).locked
        edited = edit_study(
            database,
            name,
            title=title,
            description=description,
            origin=origin,
            credit=credit,
            archived=archived,
            locked=locked,
            reason=reason,
        )
    states = {edited.origin: True, "locked": edited.locked, "archived": edited.archived}
    holding = ", ".join(state for state, holds in states.items() if holds)
    note(f"Study {edited.name}: {edited.title} ({holding}).")
    if was_locked and not edited.locked and reason is None:
        note("Warning: the history says that it was unlocked with no reason. Next time, add --reason.")


@study.command()
def delete(name: StudyArgument) -> None:
    """Delete a study that holds no specimens, summaries, saved analyses or issued reports."""
    from labdb.workflows.studies import delete_study

    with connected() as database:
        note(f"Study {delete_study(database, name).name} is deleted.")


@study.command()
def move(
    name: StudyArgument,
    specimens: Annotated[list[str], typer.Argument(metavar="SPECIMEN...", help="The specimens' codes.")],
    to: Annotated[str, typer.Option(metavar="STUDY", help="The other study, which is created if it is new.")],
    reason: Reason,
) -> None:
    """Move specimens, with all their tests, to another study."""
    from labdb.core.wording import counted
    from labdb.workflows.studies import move_specimens

    with connected() as database:
        target = move_specimens(database, name, specimens, to, reason)
    note(f"Moved {counted(len(set(specimens)), 'specimen')} to {target.name}.")
