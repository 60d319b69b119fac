"""Time labdb and its peers on a scratch cluster, check their answers, and print a Markdown table."""

import argparse
import compileall
import os
import platform
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache

from benchmarks import analyses, answers, crowd, edits, imports, mixed, pages, search
from benchmarks.bench import Bench, scratch_bench
from benchmarks.growth import GROWTH
from benchmarks.large_lab import large_lab
from benchmarks.measuring import ROOT, TABLE_HEAD, BenchmarkError, Finding

_ALONE = {
    "import": imports.results,
    "curve": imports.curve,
    "folder": imports.folder,
    "edit": edits.edits,
    "anova": analyses.anova,
    "small-file": analyses.small_file,
    "stored-study": analyses.stored_study,
    "panels": mixed.beside_r,
    "many-panels": mixed.many_panels,
    "priam": analyses.priam,
    "samples": answers.samples,
    "report": answers.report,
    "search": search.among_a_million,
    "help": analyses.help_text,
}
_IN_A_LARGE_LAB = {"pages": pages.pages, "plot": pages.plot, "users": crowd.crowd}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python3 run.py benchmark", description=__doc__)
    usual = [*_ALONE, *_IN_A_LARGE_LAB]
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(usual)} (default: all)")
    parser.add_argument(
        "--ten-times", action="store_true", help="show how time and memory grow with the data"
    )
    parser.add_argument("--scale", type=float, default=1, help="a factor on every size, for a quick look")
    arguments = parser.parse_args()
    offered = list(GROWTH) if arguments.ten_times else usual
    if set(arguments.names) - set(offered):
        parser.error(f"the names are {', '.join(offered)}")
    arguments.names = [name for name in offered if name in (arguments.names or offered)]
    return arguments


def _findings(bench: Bench, names: list[str], ten_times: bool) -> Iterator[Finding]:
    with ExitStack() as stack:
        lab = cache(lambda: stack.enter_context(large_lab(bench)))
        for name in names:
            if ten_times:
                yield from GROWTH[name](bench)
            else:
                yield from _ALONE[name](bench) if name in _ALONE else _IN_A_LARGE_LAB[name](lab())


def _machine(bench: Bench) -> str:
    server = bench.administer("SHOW server_version")[0][0].partition(" ")[0]
    system = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
    return f"{system}, Python {platform.python_version()}, PostgreSQL {server}."


def main() -> None:
    """Fails if an answer is wrong. A missed target, which a busy machine can cause, only shows in the table."""
    arguments = _arguments()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # So that the scratch server is stopped too.
    for package in ("labdb", "dashboards"):  # As an installation does, whatever PYTHONDONTWRITEBYTECODE says.
        compileall.compile_dir(ROOT / package, quiet=1)
    try:
        with scratch_bench(arguments.scale) as bench:
            print(f"{_machine(bench)}\n\n{TABLE_HEAD}", flush=True)
            for finding in _findings(bench, arguments.names, arguments.ten_times):
                print(finding, flush=True)
    except BenchmarkError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
