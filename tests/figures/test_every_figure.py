"""Every analysis's figures fit a journal's column as they are."""

import re

import pandas as pd
import pytest

import labdb
from labdb.analyses import ANALYSES
from tests.figures.drawn import Drawn
from tests.postgres import SAMPLES

SIMULATED = SAMPLES / "simulated"
FIT = ("press-out force", ["interference", "wall thickness"])
LOADS = {"response": "failure load", "where": {"overlap": 32}}
# A file and the arguments after it.
EXAMPLES = {
    "lap_shear": ("simulated_lap_shear.csv", (), {}),
    "hardening": ("dual_phase/DP980-B1.csv", (), {"area": 12.5}),
    "joint_efficiency": ("simulated_welds.csv", (), {}),
    "hardness": ("simulated_weld_hardness.csv", (), {"where": {"specimen": "DP980-H1"}}),
    "surface_energy": ("simulated_treatment_drops.csv", (), {"where": {"specimen": "D0-1"}}),
    "roughness": ("profiles/R0-1.csv", (), {"cutoff": 0.8}),
    "surface_treatment": ("simulated_treatment_joints.csv", (), {}),
    "vibration": ("fixtures/standard-48.csv", (), {"rpm": 13500, "teeth": 4}),
    "describe": ("simulated_lap_shear.csv", (), LOADS | {"factors": ["joint"]}),
    "anova": ("simulated_lap_shear.csv", (), LOADS | {"factors": ["joint"]}),
    "equivalence": (
        "simulated_lap_shear.csv",
        ("failure load", "joint"),
        {"reference": "riveted", "candidate": "hybrid", "margin": "10%", "where": {"overlap": 32}},
    ),
    "logistic": ("simulated_spot_welds.csv", (), {"response": "expulsion", "factors": ["weld current [kA]"]}),
    "fatigue": ("simulated_sn_curve.csv", (), {"factors": ["joint"]}),
    "staircase": ("simulated_staircase.csv", (), {"where": {"joint": "hybrid"}}),
    "screen": (
        "simulated_screen.csv",
        ("shear strength", ["ozone exposure", "cure temperature", "cure time"]),
        {},
    ),
    "fit": ("simulated_interference_fit.csv", FIT, {}),
    "compare_models": ("simulated_interference_fit.csv", FIT, {}),
    "optimise": ("simulated_interference_fit.csv", (FIT[1], {FIT[0]: "max:30:60"}), {}),
    "conformity": ("simulated_lap_shear.csv", (), LOADS | {"factors": ["joint"], "lower": 5000}),
    "plot": ("simulated_lap_shear.csv", ("joint", "failure load"), {"panel": "overlap", "style": "box"}),
    "ageing": ("simulated_ageing.csv", ("failure load",), {"where": {"surface treatment": "degreased"}}),
    "control_chart": ("simulated_weekly_bonds.csv", ("failure load", "batch"), {}),
    "capability": ("simulated_rivet_batches.csv", ("failure load", "batch"), {"lower": 4500}),
    "gauge": ("simulated_gauge.csv", ("gap", "part", "operator"), {}),
    "basis": ("simulated_lap_shear.csv", (), LOADS | {"factors": ["joint"]}),
}
ADVICE = re.compile(r"\b(you|your|click|hover|drag|orange|blue|green|red)\b|…", re.IGNORECASE)


def result_of(name, request):
    if name == "press_fit":
        forces = {"specimen": ["A", "B"], "press-in force [kN]": [3, 9], "highest accepted force [kN]": 8}
        return labdb.press_fit(pd.DataFrame(forces))
    if name == "confirm":
        lab, runs = request.getfixturevalue("lab"), pd.read_csv(SIMULATED / "simulated_interference_fit.csv")
        lab.import_file(SIMULATED / "simulated_interference_fit.csv", "fits")
        lab.save_analysis("fits", "Force", "fit", response=FIT[0], factors=FIT[1])
        return labdb.confirm("fits", "Force", runs.iloc[[3, 20]].assign(specimen=["A", "B"]))
    file, arguments, keywords = EXAMPLES[name]
    return getattr(labdb, name)(SIMULATED / file, *arguments, **keywords)


@pytest.mark.parametrize("name", ANALYSES)
def test_figures_fit_a_column_with_type_of_8_pt_and_no_advice(name, request):
    result = result_of(name, request)
    specs = ANALYSES[name].analysis.drawings(result)
    assert specs
    for title, spec in specs.items():
        drawn = Drawn(spec, width_mm=85)
        assert (drawn.width_mm, drawn.least_points) == (85, 8), title
        texts = " ".join(drawn.texts())
        assert not ADVICE.search(texts), title
        assert not result.filter or f"Only where {result.filter}" in texts, title
    # By this, `save_figures` finds a result's figures.
    assert type(result).__module__.split(".")[2] in ANALYSES
