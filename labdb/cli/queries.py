"""Commands that get data out."""

import shlex
from typing import Annotated, Any

import typer

from labdb.cli.connection import connected
from labdb.cli.options import Json, StudyArgument
from labdb.cli.output import note, print_rows
from labdb.core.search import MOST_LISTED, Search
from labdb.core.wording import counted

app = typer.Typer()


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="One SELECT statement.")],
    as_json: Json = False,
) -> None:
    """Run a read-only query. The result is CSV when it is piped."""
    from labdb.db.user_query import run_query

    with connected() as database:
        result = run_query(database, query)
    print_rows(result.frame, as_json, simulated=result.is_simulated)
    if result.is_simulated and not as_json:
        note("This result includes simulated data. See origin in lab.studies.")


def _part(help: str, metavar: str = "TEXT") -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False)


@app.command()
def find(
    text: Annotated[
        str,
        typer.Argument(
            metavar="[TEXT]",
            help="Part of a code, series, batch, adhesive, material, lot, machine or operator.",
            show_default=False,
        ),
    ] = "",
    code: Annotated[str, _part("Part of the specimen's code.")] = "",
    adhesive: Annotated[str, _part("Part of the adhesive's name.")] = "",
    material: Annotated[str, _part("Part of either part's material.")] = "",
    lot: Annotated[str, _part("Part of the material's or the adhesive's lot.")] = "",
    machine: Annotated[str, _part("Part of the testing machine's name.")] = "",
    operator: Annotated[str, _part("Part of the operator's name.")] = "",
    since: Annotated[str, _part("The first day of testing, as in 2026-03-31.", "DAY")] = "",
    until: Annotated[str, _part("The last day of testing.", "DAY")] = "",
    most: Annotated[int, typer.Option(metavar="N", help="List at most so many specimens.")] = MOST_LISTED,
    tests: Annotated[bool, typer.Option("--tests", help="Give all their tests, with the results.")] = False,
    as_json: Json = False,
) -> None:
    """Search all studies for specimens. Double quotes round a text ask for the whole value."""
    from labdb.workflows import comparing

    asked = Search(text, code, adhesive, material, lot, machine, operator, since, until)
    if tests:
        with connected() as database:
            table = comparing.table_of(database, asked.name)
        print_rows(table.frame, as_json, simulated=table.source.is_simulated)
        if table.source.missed_spellings:
            note(f"Warning: {table.source.missed_spellings}")
        for _, conversion in table.source.conversions:
            note(conversion)
        if table.source.is_simulated and not as_json:
            note("These tests include simulated data.")
        return
    with connected() as database:
        found = comparing.find(database, asked, most)
        print_rows(found.rows, as_json, found=found.count, source=asked.name)
        if missed := comparing.missed_spellings(database, asked):
            note(f"Warning: {missed}")
    if found.count and not as_json:
        cut = f", of which the first {most} are listed" if found.count > most else ""
        source = shlex.quote(asked.name)
        note(f"Found {counted(found.count, 'specimen')}{cut}. To analyse them, give the source {source}.")


@app.command()
def history(
    study: StudyArgument,
    specimen: Annotated[
        str | None, typer.Argument(metavar="[SPECIMEN]", help="Only this specimen's.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show who changed what, when and why."""
    from labdb.workflows.history import changes

    with connected() as database:
        print_rows(changes(database, study, specimen), as_json)
