"""Lab data management and experiment analysis for people who test mechanical joints.

lab = labdb.connect()
lab.import_file("results.csv", study="ozone")
labdb.anova(lab.table("ozone"), response="failure_load_n", factors=["series"])
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from labdb.analyses import ANALYSES
from labdb.core.errors import AnalysisError, DatabaseError, InputError, LabdbError
from labdb.core.version import __version__

if TYPE_CHECKING:
    # For editors and type checkers. At run time, `__getattr__` finds each name.
    from labdb import calc as calc
    from labdb.analyses.ageing.analysis import ageing as ageing
    from labdb.analyses.anova.analysis import anova as anova
    from labdb.analyses.anova.sample_size import sample_size as sample_size
    from labdb.analyses.augment.adding import augment as augment
    from labdb.analyses.basis.analysis import basis as basis
    from labdb.analyses.capability.analysis import capability as capability
    from labdb.analyses.common.sources import read as read
    from labdb.analyses.common.table_output import write_tables as write_tables
    from labdb.analyses.compare_models.analysis import compare_models as compare_models
    from labdb.analyses.confirm.analysis import confirm as confirm
    from labdb.analyses.conformity.analysis import conformity as conformity
    from labdb.analyses.control_chart.analysis import control_chart as control_chart
    from labdb.analyses.curve.analysis import curve as curve
    from labdb.analyses.describe.analysis import describe as describe
    from labdb.analyses.equivalence.analysis import equivalence as equivalence
    from labdb.analyses.fatigue.analysis import fatigue as fatigue
    from labdb.analyses.fit.analysis import fit as fit
    from labdb.analyses.gauge.analysis import gauge as gauge
    from labdb.analyses.hardening.analysis import hardening as hardening
    from labdb.analyses.hardness.analysis import hardness as hardness
    from labdb.analyses.joint_efficiency.analysis import joint_efficiency as joint_efficiency
    from labdb.analyses.lap_shear.analysis import lap_shear as lap_shear
    from labdb.analyses.logistic.analysis import logistic as logistic
    from labdb.analyses.optimise.analysis import optimise as optimise
    from labdb.analyses.plan.planning import plan as plan
    from labdb.analyses.plot.analysis import plot as plot
    from labdb.analyses.press_fit.analysis import press_fit as press_fit
    from labdb.analyses.roughness.analysis import roughness as roughness
    from labdb.analyses.screen.analysis import screen as screen
    from labdb.analyses.staircase.analysis import staircase as staircase
    from labdb.analyses.surface_energy.analysis import surface_energy as surface_energy
    from labdb.analyses.surface_treatment.analysis import surface_treatment as surface_treatment
    from labdb.analyses.vibration.analysis import vibration as vibration
    from labdb.figures import save_figures as save_figures
    from labdb.lab import Lab as Lab
    from labdb.lab import connect as connect


# Loaded on first use, so that a command pays only for the libraries that it needs.
_MODULES = {
    "labdb.lab": ("Lab", "connect"),
    "labdb.analyses.anova.sample_size": ("sample_size",),
    "labdb.analyses.augment.adding": ("augment",),
    "labdb.analyses.curve.analysis": ("curve",),
    "labdb.analyses.plan.planning": ("plan",),
    "labdb.analyses.common.sources": ("read",),
    "labdb.analyses.common.table_output": ("write_tables",),
    "labdb.figures": ("save_figures",),
}

__all__ = ["AnalysisError", "DatabaseError", "InputError", "LabdbError", "__version__", "calc"]
__all__ += [*ANALYSES, *(name for names in _MODULES.values() for name in names)]


def __getattr__(name: str) -> Any:
    if name == "calc":
        return import_module("labdb.calc")
    if name in ANALYSES:
        return getattr(ANALYSES[name].module("analysis"), name)
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'labdb' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
