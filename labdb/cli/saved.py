"""`labdb analysis`: the analyses that were saved with `--save`."""

import shlex
from typing import Annotated

import typer

from labdb.cli.analyses import Tables, check_tables, write_tables
from labdb.cli.connection import connected
from labdb.cli.listing import add_group
from labdb.cli.options import Force, ForceSheet, Json, StudyArgument, whole_option
from labdb.cli.output import note, print_json, print_result, print_rows
from labdb.cli.plans import Output, check_sheet, write_sheet
from labdb.core.errors import quoted

app = typer.Typer()
analysis = add_group(
    app, "analysis", "List, show, run again and delete saved analyses, and plan their confirmation."
)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name that it was saved under.")]


@analysis.command("list")
def list_analyses(
    study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only this study's.")] = None,
    as_json: Json = False,
) -> None:
    """List the saved analyses, and say which are out of date."""
    from labdb.workflows.saved import keeping

    with connected() as database:
        print_rows(keeping.analysis_table(keeping.saved_analyses(database, study)), as_json)


@analysis.command()
def show(
    study: StudyArgument, name: Name, tables: Tables = None, force: Force = False, as_json: Json = False
) -> None:
    """Show a result as it was saved, and how to reproduce it."""
    from labdb.workflows.saved import keeping

    check_tables(tables, force)
    with connected() as database:
        saved = keeping.find(database, study, name)
    write_tables(saved, tables)
    print_result(saved, as_json)


@analysis.command()
def rerun(
    study: StudyArgument,
    name: Name,
    save: Annotated[
        str | None, typer.Option(metavar="NEW_NAME", help="Save the new result too. The old one stays.")
    ] = None,
    tables: Tables = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Run a saved analysis on the data as they are, beside its saved result."""
    from labdb.workflows.saved import keeping

    check_tables(tables, force)
    with connected() as database:
        again = keeping.rerun(database, study, name, save)
    write_tables(again, tables)
    print_result(again, as_json)
    if save is not None:
        note(f"Saved the new result as {quoted(save)}.")


@analysis.command()
def plan(
    study: StudyArgument,
    name: Name,
    runs: Annotated[
        int | None, whole_option("The number of runs.  [default: as the optimum asks]", "N", "--runs")
    ] = None,
    output: Output = None,
    force: ForceSheet = False,
    as_json: Json = False,
) -> None:
    """Store the runs that would confirm a saved optimum as planned tests, and write their run sheet."""
    from labdb.workflows.saved import confirming

    with connected() as database:
        wanted = confirming.runs_to_confirm(database, study, name, runs)
        check_sheet(wanted.sheet, output, force)
        made = confirming.store_runs(database, wanted, study)
    note(
        f"{made.summary}\n\nImport {made.import_id}: {len(made.runs)} tests are planned in study {made.study}."
    )
    judge = shlex.join(["labdb", "confirm", str(made.study), name, str(made.study)])
    note(f"Fill in the run sheet, and then run: labdb import FILE --study {made.study}\nThen: {judge}")
    if output or not as_json:
        write_sheet(made.sheet, output, force)
    if as_json:
        print_json(made)


@analysis.command()
def delete(study: StudyArgument, name: Name) -> None:
    """Delete a saved analysis for good. Its data stay."""
    from labdb.workflows.saved import keeping

    with connected() as database:
        keeping.delete(database, study, name)
    note(f"Deleted {quoted(name)}.")
