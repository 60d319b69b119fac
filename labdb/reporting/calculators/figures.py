"""Which figures belong to which calculator's result."""

from collections.abc import Callable
from typing import Any

from labdb.joints.fits.calculator import InterferenceFit
from labdb.joints.fits.friction import Friction
from labdb.joints.hard_stop import HardStop
from labdb.joints.hinge.calculator import HingeStresses
from labdb.joints.polygon import PolygonPlay
from labdb.joints.rivet_check import RivetCheck
from labdb.joints.rivets import RivetLayout
from labdb.joints.selective.calculator import SelectiveAssembly
from labdb.methods.surface_energy import SurfaceEnergy
from labdb.reporting.calculators import fits, hard_stop, hinge, polygon, rivets, selective, surface_energy
from labdb.reporting.theme import Figure

_BY_RESULT: dict[type, Callable[[Any], dict[str, Figure]]] = {
    RivetLayout: rivets.layout_figures,
    RivetCheck: rivets.check_figures,
    InterferenceFit: fits.fit_figures,
    Friction: fits.friction_figures,
    SelectiveAssembly: selective.selective_figures,
    PolygonPlay: polygon.polygon_figures,
    HardStop: hard_stop.hard_stop_figures,
    SurfaceEnergy: surface_energy.surface_energy_figures,
    HingeStresses: hinge.hinge_figures,
}


def calculator_figures(result: object) -> dict[str, Figure]:
    """By title. What is no calculator's result has none."""
    return next((draw(result) for kind, draw in _BY_RESULT.items() if isinstance(result, kind)), {})
