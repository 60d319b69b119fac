"""`labdb augment`."""

from dataclasses import replace
from inspect import signature
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labdb.cli.analyses import flag_for
from labdb.cli.connection import connected
from labdb.cli.options import ForceSheet, Json
from labdb.cli.output import note, print_json
from labdb.cli.plans import Output, check_sheet, write_sheet
from labdb.cli.progress import working
from labdb.cli.sources import FILE_FLAGS, with_parameters
from labdb.core.errors import quoted
from labdb.core.options import slots
from labdb.core.remedies import on_the_command_line
from labdb.stats.additions.options import AugmentOptions

if TYPE_CHECKING:
    from labdb.analyses.augment.adding import Augmentation

app = typer.Typer()


def augment(
    source: Annotated[
        str, typer.Argument(metavar="STUDY", help="A study, which gets the planned tests, or a file of runs.")
    ],
    output: Output = None,
    with_earlier: Annotated[
        bool,
        typer.Option("--with-earlier", help="For a file: put its rows on the sheet too, with their block."),
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the runs, and store nothing.")] = False,
    force: ForceSheet = False,
    as_json: Json = False,
    **given: Any,
) -> None:
    """Add runs to an experiment as a new block, and write their run sheet."""
    from labdb.analyses.augment import adding
    from labdb.analyses.common.next_runs import analysing
    from labdb.core.table import Source
    from labdb.readers.dialect import Dialect

    dialect = Dialect(**{flag.name: given.pop(flag.name) for flag in FILE_FLAGS})
    options = AugmentOptions.of(given)
    table, study = adding.read_source(source, dialect)
    if study and with_earlier:
        raise typer.BadParameter("a study keeps its earlier runs itself.", param_hint="--with-earlier")
    with working("Choosing runs") as progress:
        added = adding.further_runs(table, study, options, progress)
    if with_earlier and added.analysis:
        added = replace(added, command=analysing(Source(str(output or "FILE")), added.analysis))
    check_sheet(added.sheet, output, force)
    if study and not dry_run:
        from labdb.workflows.augmenting import store_runs

        with connected() as database:
            added = store_runs(database, added)
    _describe(added, with_earlier)
    if output or not as_json:
        write_sheet(added.joined if with_earlier else added.sheet, output, force)
    if as_json:
        print_json(added)


_SOURCE, *_OWN_PARAMETERS, _ = signature(augment).parameters.values()
_FLAGS = [
    *map(flag_for, slots(AugmentOptions).values()),
    *(each.replace(kind=each.KEYWORD_ONLY) for each in _OWN_PARAMETERS),
]
app.command()(with_parameters(augment, [_SOURCE, *_FLAGS, *FILE_FLAGS]))


def _describe(added: "Augmentation", with_earlier: bool) -> None:
    from labdb.core.result import checks_section

    note(f"{added.summary}\n\nChecks\n{checks_section(added.checks).spelled(on_the_command_line)}\n")
    if added.study:
        note(f"Import {added.import_id}: {len(added.runs)} tests are planned in study {added.study}.")
        note(f"Fill in the run sheet, and then run: labdb import FILE --study {added.study}")
    elif added.draft.earlier.study:
        note("Nothing was stored, and the codes are provisional.")
    elif with_earlier:
        note("Nothing was stored. Fill in the sheet's last rows.")
    else:
        note(
            f"Nothing was stored. Fill in the run sheet, and put its rows below the earlier ones.{_joining(added)}"
        )
    if added.command:
        note(f"To analyse all the runs: {added.command}")


def _joining(added: "Augmentation") -> str:
    """What the earlier rows lack."""
    table, earlier = added.draft.earlier.table, added.sheets.earlier
    lacking = [name for name in added.sheets.structure.values() if name not in table.fields]
    if not lacking:
        return ""
    columns = " and ".join(
        f"a column {quoted(name)}, with {quoted(earlier[name].iloc[0])}" for name in lacking
    )
    is_alike = all(earlier[name].nunique() == 1 for name in lacking)
    return f" Give those {columns}{'' if is_alike else ' and so on'}. With --with-earlier, the sheet has them too."
