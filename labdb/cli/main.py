"""The `labdb` program. Commands import what they need when they run, which keeps `--help` quick."""

import atexit
import codecs
import gc
import io
import logging
import os
import sys
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from labdb.analyses import ANALYSES, Entry
from labdb.cli import analyses
from labdb.cli.listing import HeadedListing
from labdb.cli.output import note, print_refusal
from labdb.core.errors import LabdbError
from labdb.core.version import __version__

_COMMAND_MODULES = """
    augmenting backups calculators columns corrections curve database edits evaluation exporting figures
    importing issuing plans queries registers reports sample_size saved serving studies users
"""
# These give an analysis's command flags of its own.
_OWN_COMMAND_MODULES = ("plot", "surfaces", "vibration")


@cache
def program(only: Entry | None = None) -> typer.Typer:
    """The program with every command, or with one analysis alone, which starts sooner."""
    app = typer.Typer(
        cls=None if only else HeadedListing,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_labdb)
    for module in [] if only else _COMMAND_MODULES.split():
        app.add_typer(import_module(f"labdb.cli.{module}").app)
    for module in _OWN_COMMAND_MODULES:
        import_module(f"labdb.cli.{module}")
    for entry in [only] if only else ANALYSES.values():
        analyses.add_command(app, entry)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"labdb {__version__}")
        raise typer.Exit


def _labdb(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep a joining lab's test results in PostgreSQL, and analyse them."""


def _spare_the_collector() -> None:
    """Libraries make many objects and no garbage as they load. Searching those takes a fifth of a short command."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def _keep_every_sign() -> None:
    """Files and pipes get UTF-8, where Windows would choose a code page with no minus sign or α."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """A terminal gets the nearest ASCII for a sign that it lacks."""
    from anyascii import anyascii

    assert isinstance(error, UnicodeEncodeError)
    return "".join(anyascii(sign) or "?" for sign in error.object[error.start : error.end]), error.end


def main() -> None:
    _spare_the_collector()
    # Arrow's own allocator keeps what reading a file has freed, where NumPy cannot use it.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # OpenBLAS's idle threads would spin for a tenth of a second after it loads, and after each use.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    _keep_every_sign()
    progress = logging.getLogger("labdb")
    progress.setLevel(logging.INFO)
    progress.handlers = [logging.StreamHandler()]
    analysis = next((entry for entry in ANALYSES.values() if entry.command in sys.argv[1:2]), None)
    try:
        program(analysis)(prog_name="labdb")
    except LabdbError as error:
        print_refusal(error, as_json="--json" in sys.argv)
        sys.exit(1)
    except BrokenPipeError:  # The reader has seen enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        note(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        sys.exit(1)
    except Exception as error:
        if os.environ.get("LABDB_DEBUG"):
            raise
        note(
            f"labdb failed unexpectedly ({type(error).__name__}: {error}). Set LABDB_DEBUG=1 for the details."
        )
        sys.exit(1)
