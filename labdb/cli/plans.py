"""`labdb plan` and `labdb run-sheet`."""

from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labdb.cli.analyses import flag_for
from labdb.cli.connection import connected
from labdb.cli.options import ForceSheet, Json, StudyArgument, pairs, whole_option
from labdb.cli.output import note, print_json, write_file
from labdb.cli.progress import working
from labdb.cli.sources import with_parameters
from labdb.core.options import Slot, slots
from labdb.core.remedies import on_the_command_line
from labdb.stats.plans.options import DesignName, PlanOptions

if TYPE_CHECKING:
    import pandas as pd

    from labdb.analyses.plan.planning import Plan

app = typer.Typer()


def _checked_output(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter("a run sheet's name ends in .csv or .xlsx.")
    if path and not path.parent.is_dir():
        raise typer.BadParameter(f"there is no folder {path.parent}.")
    return path


Output = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        dir_okay=False,
        callback=_checked_output,
        help="A .csv or .xlsx file for the run sheet.  [default: CSV on standard output]",
    ),
]


def plan(
    design: Annotated[DesignName, typer.Argument(help="The kind of plan.")],
    factor: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=VALUES",
            help="LOW:HIGH, LOW:HIGH:STEP, A,B,C or A;B;C, as in 'overlap [mm]=10:30'. Repeat for each factor.",
        ),
    ],
    response: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A result to measure, as in 'failure load [N]'. Repeat for each."),
    ] = None,
    study: Annotated[
        str | None, typer.Option(metavar="NAME", help="Store the runs as planned tests of this study.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option(help="The kind of test, such as lap_shear.  [default: from the responses]")
    ] = None,
    output: Output = None,
    force: ForceSheet = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Plan an experiment, and write its run sheet."""
    factors = dict(given := pairs(factor, "--factor"))
    if len(factors) < len(given):
        raise typer.BadParameter("name each factor once.", param_hint="--factor")
    from labdb.analyses.plan import planning
    from labdb.workflows.plans import store_plan

    with working("Planning") as progress:
        made = planning.plan(
            design, factors, responses=response or (), kind=kind, _progress=progress, **options
        )
    check_sheet(made.sheet, output, force)
    if study is not None:
        with connected() as database:
            made = store_plan(database, made, study)
    _describe(made, output)
    if output or not as_json:
        write_sheet(made.sheet, output, force)
    if as_json:
        print_json(made)


def _flag(slot: Slot) -> Parameter:
    """An analysis names one column with each `--block`, but a plan counts its blocks."""
    if slot.name != "blocks":
        return flag_for(slot)
    counted = whole_option(slot.option.help, None, "--blocks")
    return flag_for(slot).replace(annotation=Annotated[int, counted])


*_OWN_PARAMETERS, _ = signature(plan).parameters.values()
_FLAGS = [_flag(slot) for slot in slots(PlanOptions).values() if not slot.is_required]
app.command()(with_parameters(plan, [*_OWN_PARAMETERS, *_FLAGS]))


def _describe(made: "Plan", output: Path | None) -> None:
    note(made.summary)
    for section in made.remarks(on_the_command_line):
        body = section.body if isinstance(section.body, str) else section.body.to_string(index=False)
        note(f"\n{section.title}\n{body}" if section.title else body)
    fill = "Fill in the run sheet" if made.responses else "Add a column for each result to the run sheet"
    if made.study:
        note(
            f"\nImport {made.import_id}: {len(made.runs)} {made.kind} tests are planned in study {made.study}."
        )
        note(f"{fill}, and then run: labdb import FILE --study {made.study}")
    else:
        note("\nNothing was stored. With --study NAME, the runs become planned tests.")
    if made.analysis:
        from labdb.analyses.common.next_runs import analysing
        from labdb.core.table import Source

        note(
            f"To analyse the results: {analysing(Source(made.study or str(output or 'FILE')), made.analysis)}"
        )


def check_sheet(sheet: "pd.DataFrame", output: Path | None, force: bool) -> None:
    from labdb.analyses.common.overwriting import check_sheet_output

    if output and not force:
        check_sheet_output(output, sheet)


def write_sheet(sheet: "pd.DataFrame", output: Path | None, force: bool) -> None:
    from labdb.reporting.table_files import format_of, table_file

    write_file(table_file(sheet, format_of(output)), output, force=force)


@app.command()
def run_sheet(study: StudyArgument, output: Output = None, force: ForceSheet = False) -> None:
    """Write the run sheet of a study's tests that are still planned."""
    from labdb.workflows import plans

    with connected() as database:
        sheet = plans.run_sheet(database, study)
        note(f"{plans.progress(database, study)}.")
    check_sheet(sheet, output, force)
    write_sheet(sheet, output, force)
