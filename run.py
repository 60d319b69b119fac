"""Run labdb from this checkout, installing it into .venv first if need be.

python3 run.py up --demo            or any other labdb command
python3 run.py test [ARGUMENTS]     the tests; the arguments go to pytest
python3 run.py benchmark [NAME...]  labdb against its speed targets
python3 run.py error-rates          how often verdicts are wrong, by simulation
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NoReturn

PYTHONS = "Python 3.11 to 3.15"
NEWEST_PYTHON = (3, 15)
GET_PYTHON = "Get one from https://www.python.org/downloads/ and run this command with it."

# An old Python has to get this far, so the file keeps to the syntax of 3.6.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"labdb needs {PYTHONS}, and this is {sys.version.split()[0]}. {GET_PYTHON}")

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")
STAMP = VENV / "labdb-installed"
UNFINISHED = "unfinished"
SYSTEMS = "Linux with glibc 2.28 or newer, macOS 14 or newer, Windows 10 or newer"

TOOLS = {
    "test": ("pytest", "-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder"),
    "benchmark": ("benchmarks",),
    "error-rates": ("benchmarks.error_rates",),
}
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def step(*command: str | Path) -> bool:
    """Run a command in view, but off standard output, which is labdb's. Say whether it worked."""
    outcome = subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False)
    return outcome.returncode == 0


def answer(*command: str | Path) -> str:
    """What a command prints, or nothing if it cannot run or fails."""
    try:
        return os.fsdecode(subprocess.check_output(command, stderr=subprocess.DEVNULL)).strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


def stamp_for(requirement: str) -> str:
    """Changes whenever the installation must. An editable one also depends on where the checkout is."""
    parts = [bytes(ROOT), (ROOT / "pyproject.toml").read_bytes(), (ROOT / "constraints.txt").read_bytes()]
    return f"{hashlib.sha256(repr(parts).encode()).hexdigest()} {requirement}"


def ensure_installed(requirement: str) -> None:
    with Path(__file__).open("rb") as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)  # a second command waits for the first one's installation
        stamp = STAMP.read_text() if STAMP.exists() and PYTHON.exists() else ""
        if stamp not in (stamp_for(requirement), stamp_for(".[dev]")):
            install(requirement, stamp)


def install(requirement: str, earlier_stamp: str) -> None:
    # pip can take a package that it was killed while unpacking for a whole one.
    if earlier_stamp == UNFINISHED or not answer(PYTHON, "-m", "pip", "--version"):
        make_environment()
        earlier_stamp = UNFINISHED
    say(f"Installing labdb and its libraries into {VENV}. This takes a minute or two, once.")
    STAMP.write_text(UNFINISHED)
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    if not step(*pip, "--only-binary=:all:", "--constraint", "constraints.txt", "--editable", requirement):
        STAMP.write_text(earlier_stamp)  # so that what worked before still works with no network
        sys.exit(
            "The installation failed, for the reason above. Put that right and run this command again. If pip "
            f"found no matching version though the network works, check that this system is one of these: {SYSTEMS}."
        )
    # pip would compile on one core, and the libraries' own tests too, which takes most of its time.
    say("Compiling the libraries…")
    answer(PYTHON, "-m", "compileall", "-qq", "-j0", "-x", r"site-packages.*[/\\]tests[/\\]", VENV)
    STAMP.write_text(stamp_for(requirement))


def refuse_python_without_wheels() -> None:
    """pip would fail, and name some library that the user has never heard of."""
    version = ".".join(map(str, sys.version_info[:2]))
    unfit = {
        f"{PYTHONS}, and this is {version}": sys.version_info[:2] > NEWEST_PYTHON,
        f"the usual Python, and this is {sys.implementation.name}": sys.implementation.name != "cpython",
        "the usual Python, and this is a free-threaded one": sysconfig.get_config_var("Py_GIL_DISABLED"),
        "a 64-bit Python, and this is a 32-bit one": sys.maxsize < 2**32,
        "the x64 Python, which Windows on Arm runs too": sysconfig.get_platform() == "win-arm64",
    }
    for need, applies in unfit.items():
        if applies:
            sys.exit(f"labdb needs {need}. Its libraries are not built for this Python. {GET_PYTHON}")


def make_environment() -> None:
    refuse_python_without_wheels()
    if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
        sys.exit(
            "This Python lacks its venv module. Install it (on Debian or Ubuntu, "
            "sudo apt install python3-venv) and run this command again."
        )
    # Not sys.executable, which may be the very environment that is about to be cleared.
    python = getattr(sys, "_base_executable", sys.executable)
    if not step(python, "-m", "venv", "--clear", VENV):
        sys.exit(f"{VENV} could not be made, for the reason above.")


def find_chromium() -> None:
    """Name the machine's browser in LABDB_CHROMIUM, where the tests look for it."""
    if os.environ.get("LABDB_CHROMIUM"):
        return
    for path in map(shutil.which, BROWSERS):
        # Ubuntu has a stand-in, which fails unless its snap is installed.
        if path and answer(path, "--version"):
            os.environ["LABDB_CHROMIUM"] = path
            return
    say("The browser tests will be skipped. Install Chromium or Chrome, or name one in LABDB_CHROMIUM.")


def become(program: Path, *arguments: str) -> NoReturn:
    """Hand this process over, so that signals and the exit status are the program's own."""
    if sys.platform == "win32":  # whose exec returns to the prompt at once
        sys.exit(subprocess.call([program, *arguments]))
    os.execv(program, [str(program), *arguments])


def main(arguments: list[str]) -> NoReturn:
    tool = TOOLS.get("".join(arguments[:1]))
    if tool is None:
        ensure_installed(".")
        become(SCRIPTS / "labdb", *arguments)
    ensure_installed(".[dev]")
    find_chromium()
    os.chdir(ROOT)
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), *os.get_exec_path()])
    become(PYTHON, "-m", *tool, *arguments[1:])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"labdb could not be set up: {error}")
