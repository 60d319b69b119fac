"""Commands about single tests: correct, exclude, include, change the kind, attach a photo."""

from pathlib import Path
from typing import Annotated

import typer

from labdb.cli.connection import connected
from labdb.cli.options import Json, Reason, StudyArgument, pairs
from labdb.cli.output import note, print_result, warn
from labdb.core.remedies import Remedy, on_the_command_line

app = typer.Typer()

Specimen = Annotated[str, typer.Argument(metavar="SPECIMEN", help="The specimen's code.")]
Kind = Annotated[str | None, typer.Option(help="The kind of test, if the specimen has several.")]
Repeat = Annotated[int | None, typer.Option(help="The test's repeat number, if the specimen has several.")]


@app.command()
def correct(
    study: StudyArgument,
    specimen: Specimen,
    change: Annotated[
        str,
        typer.Argument(metavar="COLUMN=VALUE", help="Such as 'failure load [kN]=4.8'. No value empties it."),
    ],
    reason: Reason,
    kind: Kind = None,
    repeat: Repeat = None,
    reading: Annotated[
        int | None, typer.Option(help="The indent, drop or resonance, if the test has several.")
    ] = None,
    was: Annotated[
        str | None,
        typer.Option(
            metavar="VALUE", help="Refuse unless this is the stored value, in the same unit. '' is empty."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Change one stored value."""
    from labdb.workflows import corrections

    ((column, value),) = pairs([change], "COLUMN=VALUE")
    place = corrections.Place(study, specimen, kind, repeat, reading)
    with connected() as database:
        result = corrections.correct(database, place, column, value, reason, was=... if was is None else was)
    warn(*result.warnings)
    given = {name: each for name, each in {"reason": reason, "kind": kind, "repeat": repeat}.items() if each}
    for each in result.follow_ups:
        command = ("correct", study, specimen, f"{each.column}={each.value or ''}")
        note(f"  {each.label}: {on_the_command_line(Remedy(each.label, given, command=command))}")
    print_result(result, as_json)


@app.command(help="Keep a test out of every analysis.")
@app.command("include", help="Restore an excluded test.")
def exclude(
    context: typer.Context,
    study: StudyArgument,
    specimen: Specimen,
    reason: Reason,
    kind: Kind = None,
    repeat: Repeat = None,
    as_json: Json = False,
) -> None:
    from labdb.workflows import corrections

    place = corrections.Place(study, specimen, kind, repeat)
    with connected() as database:
        print_result(
            corrections.set_excluded(database, place, context.info_name == "exclude", reason), as_json
        )


@app.command()
def change_kind(
    study: StudyArgument,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="The new kind, such as tensile.")],
    reason: Reason,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only these tests.  [default: all]")
    ] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=RESULT", help="The new kind's result that a column is."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Make stored tests of another kind."""
    from labdb.workflows import kind_change

    with connected() as database:
        result = kind_change.change_kind(database, study, kind, reason, where, dict(pairs(mapping, "--map")))
    warn(*result.warnings)
    print_result(result, as_json)


@app.command()
def photo(
    study: StudyArgument,
    specimen: Specimen,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A JPEG, PNG or TIFF picture.")],
    caption: Annotated[str | None, typer.Option(help="What it shows.")] = None,
    kind: Kind = None,
    repeat: Repeat = None,
) -> None:
    """Attach a photo, such as of a fracture surface, to a test."""
    from labdb.analyses.common.sources import read_file
    from labdb.workflows.corrections import Place
    from labdb.workflows.specimens import attach_photo

    with connected() as database:
        attach_photo(database, Place(study, specimen, kind, repeat), file.name, read_file(file), caption)
    note(f"Attached {file.name} to {specimen}.")
