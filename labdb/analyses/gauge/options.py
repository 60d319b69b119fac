"""What can be asked of `gauge`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class GaugeOptions(Options):
    """Not built yet."""

    response: Response
