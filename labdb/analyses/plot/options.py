"""What can be asked of `plot`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class PlotOptions(Options):
    """Not built yet."""

    response: Response
