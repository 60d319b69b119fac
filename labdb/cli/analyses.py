"""A command for each analysis, made from its options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from inspect import Parameter, cleandoc, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labdb.analyses import Entry
from labdb.cli.connection import connected
from labdb.cli.options import Force, Json, number_option, pairs, whole_option
from labdb.cli.output import note, print_result
from labdb.cli.sources import FILE_FLAGS, keyword, with_parameters
from labdb.core.errors import quoted
from labdb.core.filters import Filter
from labdb.core.options import Argument, Names, Numbers, Pairs, Slot, Sources, slots
from labdb.core.remedies import flag_of
from labdb.core.wording import exact

if TYPE_CHECKING:
    from labdb.core.result import Answer, Result

_SAVE = Annotated[str | None, typer.Option(metavar="NAME", help="Save the analysis with its study.")]
Tables = Annotated[
    Path | None, typer.Option("--tables", metavar="FILE", help="Write the result's tables as .xlsx or .tex.")
]


@dataclass(frozen=True)
class Request:
    """What the user asked of an analysis's command."""

    entry: Entry
    source: str | list[str]
    file_options: Mapping[str, Any]
    settings: Mapping[str, Any]
    save: str | None
    as_json: bool
    tables: Path | None = None
    force: bool = False

    def run(self, check: Callable[[Any], None] = lambda _: None) -> "Answer":
        """Run the analysis, save it and write its tables. `check` may refuse the result before any of that is kept."""
        check_tables(self.tables, self.force)
        result = self._run_and_save(check)
        write_tables(result, self.tables)
        return result

    def _run_and_save(self, check: Callable[[Any], None]) -> "Answer":
        from labdb.analyses.common.recipe import Recipe
        from labdb.readers.dialect import Dialect

        # SciPy fetches each of NumPy's names, which would load its Fortran wrapper for nothing.
        vars(import_module("numpy")).setdefault("f2py", None)
        recipe = Recipe.of(self.entry.name, self.settings)
        recipe, data = recipe.read(self.source, Dialect(**self.file_options), whole=self.save is not None)
        if self.save is None:
            check(result := recipe.run(data))
            return result
        from labdb.workflows.saved import keeping

        keeping.study_of(data)  # A file is refused before it can start a database.
        check(result := recipe.run(data))
        with connected() as database:
            saved = keeping.save(database, self.save, data, recipe, result)
        note(f"Saved as {quoted(saved.name)} in study {saved.study}.")
        return result


def check_tables(path: Path | None, force: bool) -> None:
    """Refuse a file for `--tables` before anything is worked out or saved."""
    if path:
        from labdb.analyses.common.table_output import checked_format

        checked_format(path, force=force)


def write_tables(result: "Result", path: Path | None) -> None:
    """To a path that has passed `check_tables`."""
    if path:
        from labdb.analyses.common import table_output

        table_output.write_tables(result, path, force=True)
        note(f"Wrote {path}.")


def _print(request: Request) -> None:
    print_result(request.run(), request.as_json)


_OWN_COMMANDS: dict[str, Callable[..., None]] = {}


def own_command(command: Callable[..., None]) -> Callable[..., None]:
    """For an analysis whose command has flags of its own. It has the analysis's name, and takes a `Request` first.

    Its module must be listed in `main._OWN_COMMAND_MODULES`.
    """
    _OWN_COMMANDS[command.__name__] = command
    return command


def add_command(app: typer.Typer, entry: Entry) -> None:
    command = _OWN_COMMANDS.get(entry.name, _print)
    options = slots(entry.options)

    def run(
        source: Any, save: str | None, as_json: bool, tables: Path | None, force: bool, **given: Any
    ) -> None:
        file_options = {flag.name: given.pop(flag.name) for flag in FILE_FLAGS}
        settings = {name: given.pop(name) for name in options}
        for name, slot in options.items():
            if slot.type == Pairs and not slot.option.read:
                _check_pairs(settings[name] or [], flag_of(name))
        command(Request(entry, source, file_options, settings, save, as_json, tables, force), **given)

    _, *own = signature(command).parameters.values()
    flags = [
        *map(flag_for, options.values()),
        *(each.replace(kind=Parameter.KEYWORD_ONLY) for each in own),
        keyword("as_json", Json, False),
        keyword("save", _SAVE),
        keyword("tables", Tables),
        keyword("force", Force, False),
        *FILE_FLAGS,
    ]
    help = cleandoc(entry.options.__doc__ or "")
    app.command(entry.command, help=help)(
        with_parameters(run, [source_argument(entry.options.sources), *flags])
    )


def _check_pairs(texts: list[str], flag: str) -> None:
    """A malformed pair is wrong usage, with its own exit status."""
    if len(dict(pairs(texts, flag))) < len(texts):
        raise typer.BadParameter("name each column once.", param_hint=flag)


def source_argument(sources: Sources) -> Parameter:
    """The argument that names a command's data."""
    argument = typer.Argument(metavar=sources.metavar, help=sources.help)
    annotation = Annotated[list[str], argument] if sources.are_several else Annotated[str, argument]
    return Parameter("source", Parameter.POSITIONAL_OR_KEYWORD, annotation=annotation)


def flag_for(slot: Slot) -> Parameter:
    option, names = slot.option, flag_of(slot.name)
    if isinstance(option, Argument):
        argument = typer.Argument(metavar=option.metavar, help=option.help)
        return keyword(slot.name, Annotated[str, argument], Parameter.empty)
    is_repeatable = slot.type in (Names, Numbers, Pairs, Filter)
    # A calculator's label and unit say what its help only adds to.
    is_named = option.label[0].islower() or option.unit or not option.help
    notes = [f"{option.header}. {option.help}".strip() if is_named else option.help]
    if is_repeatable and slot.type != Filter:
        notes.append("Repeatable.")
    if unset := option.unset or (slot.type == Numbers and "; ".join(map(exact, slot.default))):
        notes.append(f" [default: {unset}]")
    help = " ".join(notes)
    if slot.type is bool:
        names += f"/{flag_of(slot.name, is_on=False)}"
    given: Any = slot.type
    if is_repeatable:
        given = list[float] if slot.type == Numbers else list[str]
    if slot.type in (float, Numbers):
        is_share = not option.unit and (option.limits.low, option.limits.high) == (0, 1)
        flag = number_option(help, option.metavar, names, is_count=option.is_count, is_share=is_share)
    elif slot.type is int:
        flag = whole_option(help, option.metavar, names)
    else:
        flag = typer.Option(names, help=help, metavar=option.metavar, show_default=slot.type is not bool)
    if slot.is_required:
        return keyword(slot.name, Annotated[given, flag], Parameter.empty)
    default = None if is_repeatable else slot.default
    return keyword(slot.name, Annotated[given | None, flag], default)
