"""What can be asked of `control_chart`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class ControlChartOptions(Options):
    """Not built yet."""

    response: Response
