"""An interference fit as a whole: what it carries, and how to assemble it."""

from dataclasses import dataclass

import pandas as pd

from labdb.core.checks import Check
from labdb.core.result import Section
from labdb.core.wording import NO_VALUE, fixed, listed
from labdb.joints.calculation import Calculation, judged, quantities, shown
from labdb.joints.fits.design import MELTING_C, NITROGEN_C, Fit
from labdb.joints.fits.ranking import Method, ranked_methods
from labdb.joints.fits.thermal import ThermalAssembly, Treatment, thermal_assembly

_PAPERS_ALLOWANCE = (0.1, 0.34)
_GRIP_ROWS = {
    "interference_mm": "interference [mm]",
    "pressure_mpa": "contact pressure [MPa]",
    "hub_hoop_mpa": "hoop stress at the hub's bore [MPa]",
    "hub_von_mises_mpa": "hub's von Mises stress [MPa]",
    "shaft_von_mises_mpa": "shaft's von Mises stress [MPa]",
    "axial_capacity_kn": "axial capacity [kN]",
    "torque_capacity_n_m": "torque capacity [N·m]",
}
_TREATMENT_ROWS = {
    "hub_growth_mm": "hub grows [mm]",
    "shaft_shrinkage_mm": "shaft shrinks [mm]",
    "hub_c": "hub's effective temperature [°C]",
    "hub_bore_c": "at its bore [°C]",
    "hub_outside_c": "at its outside [°C]",
    "shaft_c": "shaft's temperature [°C]",
    "heating_cost": "cost of heating",
    "cooling_cost": "cost of cooling",
}


@dataclass(frozen=True)
class Grip:
    interference_mm: float
    pressure_mpa: float
    hub_hoop_mpa: float
    hub_von_mises_mpa: float
    shaft_von_mises_mpa: float
    axial_capacity_kn: float
    torque_capacity_n_m: float


def grip(fit: Fit, interference: float) -> Grip:
    """The axial capacity is π·d·L·p·f, and the torque is that times d/2."""
    rings = fit.rings
    pressure = rings.pressure(interference)
    axial = fit.area * pressure * fit.friction / 1000
    stresses = rings.hub_hoop(pressure), rings.hub_von_mises(pressure), rings.shaft_von_mises(pressure)
    return Grip(interference, pressure, *stresses, axial, axial * fit.diameter / 2)


@dataclass(frozen=True, repr=False, kw_only=True)
class InterferenceFit(Calculation):
    inputs: Fit
    least: Grip
    greatest: Grip
    thermal: ThermalAssembly
    methods: tuple[Method, ...]

    @property
    def finding(self) -> str:
        best = self.methods[0]
        sized = f"{best.name}, at an interference of {shown(best.interference_mm, 'mm', 3)}"
        advice = f"the cheapest method is {sized}" if best.rank else "all eight methods are ruled out"
        return (
            f"{self._doubt}At its least interference the fit carries {shown(self.least.axial_capacity_kn, 'kN')} or "
            f"{shown(self.least.torque_capacity_n_m, 'N·m')}. At its greatest, {self._heating}. "
            f"For the required {shown(self.inputs.required_kn, 'kN')}, {advice}."
        )

    @property
    def _doubt(self) -> str:
        stresses = self.inputs.stresses(self.inputs.rings, self.greatest.pressure_mpa)
        parts = listed(f"the {part}" for part, (stress, strength) in stresses.items() if stress > strength)
        return f"This fit is too tight: at its greatest interference {parts} would yield. " if parts else ""

    @property
    def _heating(self) -> str:
        way, highest = self.thermal.heating, self.inputs.hub_highest
        if way.hottest_c <= highest:
            return f"heating alone takes the hub to {way.hub_c:.0f} °C"
        need = "melt a steel hub" if way.hottest_c > MELTING_C else f"take the hub to {way.hottest_c:.0f} °C"
        return f"heating alone is ruled out: it would {need}, whose limit is {highest:g} °C"

    def tables(self) -> list[Section]:
        thermal = self.thermal
        ways = {"heating": thermal.heating, "cooling": thermal.cooling, "both, at equal cost": thermal.both}
        gap = quantities(
            "Thermal assembly",
            ("change of diameter", thermal.diameter_change_mm, "mm"),
            ("assembly gap", thermal.gap_mm, "mm"),
            ("permitted tilt", thermal.tilt_deg, "°"),
            ("equal-cost split, hub's change over shaft's", thermal.split, None),
            ("weight of the wall's drop, thick wall (used)", thermal.thick_wall_weight, None),
            ("weight of the wall's drop, thin wall", thermal.thin_wall_weight, None),
        )
        return [
            _side_by_side(
                "Pressure and capacity", _GRIP_ROWS, {"least": self.least, "greatest": self.greatest}
            ),
            gap,
            _side_by_side("Temperatures and costs", _TREATMENT_ROWS, ways),
            Section("Methods, each sized for the required capacity", pd.DataFrame(map(_row, self.methods))),
        ]


def _side_by_side(title: str, rows: dict[str, str], cases: dict[str, Grip] | dict[str, Treatment]) -> Section:
    columns = {case: [shown(getattr(each, name)) for name in rows] for case, each in cases.items()}
    return Section(title, pd.DataFrame({"quantity": list(rows.values()), **columns}))


def _row(method: Method) -> dict[str, str]:
    return {
        "rank": str(method.rank or NO_VALUE),
        "method": method.name,
        "interference [mm]": shown(method.interference_mm, digits=3),
        "hub [°C]": fixed(method.treatment.hottest_c, 0),
        "shaft [°C]": NO_VALUE if (shaft := method.treatment.shaft_c) is None else fixed(shaft, 0),
        "cost": shown(method.cost, digits=3),
        "ruled out because": "; ".join(method.reasons),
    }


def interference_fit(fit: Fit) -> InterferenceFit:
    """Work out what an interference fit carries, and how to assemble it by heating and cooling.

    Example:
        >>> round(labdb.calc.interference_fit(hub_diameter=80, least_interference=0.04).least.pressure_mpa, 2)
        48.75
    """
    least, greatest = grip(fit, fit.least_interference), grip(fit, fit.greatest_interference)
    thermal = thermal_assembly(fit)
    return InterferenceFit(
        inputs=fit,
        least=least,
        greatest=greatest,
        thermal=thermal,
        methods=ranked_methods(fit),
        checks=(*_strength_checks(fit, least, greatest), *_thermal_checks(fit, thermal)),
    )


def _strength_checks(fit: Fit, least: Grip, greatest: Grip) -> list[Check]:
    capacity = judged(
        "capacity",
        least.axial_capacity_kn >= fit.required_kn,
        f"The fit carries {shown(least.axial_capacity_kn, 'kN')}, and {shown(fit.required_kn, 'kN')} is required.",
        "The table of methods gives the interference that is needed.",
    )
    return [capacity] + [
        judged(
            f"{part}'s yield",
            stress <= strength,
            f"Its greatest stress is {shown(stress, 'MPa')}, and it yields at {shown(strength, 'MPa')}.",
            "Past yield, Lamé's formula overstates the pressure and the capacity.",
        )
        for part, (stress, strength) in fit.stresses(fit.rings, greatest.pressure_mpa).items()
    ]


def _thermal_checks(fit: Fit, thermal: ThermalAssembly) -> list[Check]:
    def within_limits(name: str, way: Treatment) -> Check:
        facts = []
        if way.hub_growth_mm:
            facts.append(f"The hub needs {way.hottest_c:.0f} °C, and its limit is {fit.hub_highest:g} °C.")
        if way.shaft_shrinkage_mm:
            facts.append(f"The shaft needs {way.shaft_needs}, and nitrogen boils at {NITROGEN_C:g} °C.")
        is_possible = way.hottest_c <= fit.hub_highest and not way.is_colder_than(NITROGEN_C)
        return judged(name, is_possible, " ".join(facts))

    low, high = _PAPERS_ALLOWANCE
    gap = f"The gap is {shown(thermal.gap_mm, 'mm')}, and {shown(fit.least_gap, 'mm')} is needed."
    allowance = f"k is {fit.handling_loss:g}, and the papers use {low:g} to {high:g}."
    return [
        judged("assembly gap", thermal.tilt_deg is not None, gap, "Raise the handling allowance."),
        judged("handling allowance", low <= fit.handling_loss <= high, allowance),
        within_limits("heating alone", thermal.heating),
        within_limits("cooling alone", thermal.cooling),
        within_limits("both at equal cost", thermal.both),
    ]
