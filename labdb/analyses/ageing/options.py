"""What can be asked of `ageing`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class AgeingOptions(Options):
    """Not built yet."""

    response: Response
