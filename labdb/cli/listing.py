"""How `--help` lists commands."""

from collections.abc import Iterable
from typing import Any

import typer
from typer.core import TyperGroup

from labdb.analyses import ANALYSES


def _analyses(menu: str) -> str:
    return " ".join(entry.command for entry in ANALYSES.values() if entry.menu == menu)


# Every command of `labdb`, in the order of the work.
HEADINGS = {
    "Start": "up",
    "Plan": "sample-size plan augment run-sheet labels calc",
    "Collect": "template import imports undo correct exclude include change-kind photo register",
    "Tidy": "edit edits twins merge keep-apart column",
    "Look up": "study find history sql export",
    "Evaluate tests": f"evaluate curve {_analyses('Evaluate')}",
    "Analyse": f"{_analyses('Analyse')} analysis",
    "Experiment": _analyses("Experiment"),
    "Quality": _analyses("Quality"),
    "Report": "report reports letterhead figures",
    "Administer": "user backup restore check db",
}


class Listing(TyperGroup):
    """Each command's first sentence is wrapped, where Typer would cut it off."""

    def headings(self) -> dict[str, Iterable[str]]:
        return {"Commands": self.commands}

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in self.headings().items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(1000)) for name in names]
                )


class HeadedListing(Listing):
    def __init__(self, **details: Any) -> None:
        super().__init__(**details)
        in_order = {name: self.commands[name] for names in self.headings().values() for name in names}
        self.commands = {**in_order, **self.commands}

    def headings(self) -> dict[str, Iterable[str]]:
        return {heading: names.split() for heading, names in HEADINGS.items()}


def add_group(app: typer.Typer, name: str, help: str, cls: type[Listing] = Listing) -> typer.Typer:
    """A command with commands of its own, such as `labdb db`."""
    group = typer.Typer(cls=cls, no_args_is_help=True, help=help)
    app.add_typer(group, name=name)
    return group
