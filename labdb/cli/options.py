"""Arguments and flags that several commands share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Literal

import typer

from labdb.core.errors import InputError
from labdb.core.typed_numbers import parse_number, parse_share, parse_whole


def number_option(
    help: str,
    metavar: str | None = None,
    *names: str,
    is_count: bool = False,
    is_share: bool = False,
    **more: Any,
) -> Any:
    """A flag that takes a number as a person types it, such as `4,2`. A share may be in per cent."""
    parser = partial(_parse_flag, parse_share if is_share else partial(parse_number, is_count=is_count))
    return typer.Option(*names, help=help, metavar=metavar or "<float>", parser=parser, **more)


def whole_option(help: str, metavar: str | None = None, *names: str) -> Any:
    """A flag that takes a whole number which may run into thousands, such as `10 000`."""
    return typer.Option(
        *names, help=help, metavar=metavar or "<int>", parser=partial(_parse_flag, parse_whole)
    )


def _parse_flag(parse: Callable[[str], float], value: str | float) -> float:
    """Typer hands over a flag's default too, which is a number already."""
    try:
        return parse(value) if isinstance(value, str) else value
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


StudyArgument = Annotated[str, typer.Argument(metavar="STUDY", help="A study's SQL name or title.")]
Reason = Annotated[str, typer.Option(help="Why. The history keeps it.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")]
EditReason = Annotated[str, typer.Option(help="Why. The history keeps it. A dry run needs none.")]
OnConflict = Annotated[
    Literal["refuse", "keep", "replace"],
    typer.Option(help="What to do where a value differs from the stored one."),
]
ReplacingReason = Annotated[str | None, typer.Option(help="Why stored values are replaced.")]
Alpha = Annotated[float, number_option("The significance level.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Force = Annotated[
    bool, typer.Option("--force", help="Write over a file that labdb would keep, such as a backup.")
]
ForceSheet = Annotated[
    bool, typer.Option("--force", help="Write over a sheet that has been filled in, or a backup.")
]


def pairs(texts: Sequence[str] | None, flag: str) -> list[tuple[str, str]]:
    """The two sides of each `NAME=VALUE`."""
    split = [text.partition("=") for text in texts or ()]
    for name, sign, _ in split:
        if not sign or not name.strip():
            raise typer.BadParameter(f"write {name + sign!r} as NAME=VALUE.", param_hint=flag)
    return [(name.strip(), value.strip()) for name, _, value in split]
