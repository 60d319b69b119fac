"""What can be asked of `capability`."""

from dataclasses import dataclass

from labdb.core.options import Options, Response


@dataclass(frozen=True, kw_only=True)
class CapabilityOptions(Options):
    """Not built yet."""

    response: Response
