"""What can be asked of `conformity`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class ConformityOptions(Options):
    """Not built yet."""

    response: Response
