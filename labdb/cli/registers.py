"""`labdb register`: keep the registers of lots and equipment, and trace what used them."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from labdb.cli.connection import connected
from labdb.cli.listing import add_group
from labdb.cli.options import DryRun, Json, OnConflict, Reason, ReplacingReason
from labdb.cli.output import note, print_result, print_rows, warn
from labdb.cli.sources import reads_files

app = typer.Typer()
group = add_group(app, "register", "Keep the registers of lots and equipment, and trace what used them.")

RegisterName = Annotated[
    Literal["lots", "equipment"], typer.Argument(metavar="REGISTER", help="lots or equipment.")
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The lot or the machine, in any case and spacing.")]
Which = Annotated[
    str | None, typer.Option(help="The lot's product or the day of the calibration, where there are several.")
]


@group.command("import")
@reads_files
def import_register(
    register: RegisterName,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table with a row for each lot or calibration.")
    ],
    on_conflict: OnConflict = "refuse",
    reason: ReplacingReason = None,
    dry_run: DryRun = False,
    as_json: Json = False,
    **file_options: Any,
) -> None:
    """Add a file's entries to a register, all or nothing.

    Lots have the columns lot, product and expiry. Equipment has equipment, certificate, calibrated, due and
    uncertainty [%].
    """
    from labdb.analyses.common.sources import read_file
    from labdb.catalogue.registers import REGISTERS
    from labdb.readers.dialect import Dialect
    from labdb.workflows.registers import importing

    source = file.name, read_file(file), Dialect(**file_options)
    with connected() as database:
        done = importing.import_register(
            database, REGISTERS[register], *source, on_conflict=on_conflict, reason=reason, dry_run=dry_run
        )
    warn(*done.warnings)
    print_result(done, as_json)


@group.command("list")
def list_entries(register: RegisterName, as_json: Json = False) -> None:
    """List a register's entries."""
    from labdb.catalogue.registers import REGISTERS
    from labdb.workflows.registers import entries

    with connected() as database:
        print_rows(
            entries.entry_table(REGISTERS[register], entries.entries(database, REGISTERS[register])), as_json
        )


@group.command()
def uses(register: RegisterName, name: Name, as_json: Json = False) -> None:
    """List every specimen that used a lot, or every test that used a machine, in all studies."""
    from labdb.catalogue.registers import REGISTERS
    from labdb.workflows.registers import entries

    with connected() as database:
        print_rows(entries.uses_of(database, REGISTERS[register], name), as_json)
        if missed := entries.missed_spellings(database, REGISTERS[register], name):
            warn(missed)


@group.command()
def attach(
    register: RegisterName,
    name: Name,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A PDF, PNG, JPEG or TIFF file.")],
    which: Which = None,
) -> None:
    """Keep a certificate with a lot or a calibration."""
    from labdb.analyses.common.sources import read_file
    from labdb.catalogue.registers import REGISTERS
    from labdb.workflows.registers import entries

    chosen = REGISTERS[register]
    with connected() as database:
        entry = entries.find_entry(database, chosen, name, which)
        attached = entries.attach(database, chosen, entry, file.name, read_file(file))
    note(f"Attached {attached} to {entries.describe(chosen, entry)}.")


@group.command()
def remove(register: RegisterName, name: Name, reason: Reason, which: Which = None) -> None:
    """Take a lot or a calibration out of its register."""
    from labdb.catalogue.registers import REGISTERS
    from labdb.workflows.registers import entries

    chosen = REGISTERS[register]
    with connected() as database:
        entry = entries.find_entry(database, chosen, name, which)
        entries.remove(database, chosen, entry, reason)
    note(f"Removed {entries.describe(chosen, entry)}.")


@group.command()
def history(register: RegisterName, as_json: Json = False) -> None:
    """List who added, changed or removed what, when and why."""
    from labdb.catalogue.registers import REGISTERS
    from labdb.workflows.registers.history import changes

    with connected() as database:
        print_rows(changes(database, REGISTERS[register]), as_json)
