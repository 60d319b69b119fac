import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import labdb
from tests.postgres import SAMPLES

SIMULATED = SAMPLES / "simulated"
TABLES = sorted(SIMULATED.glob("simulated_treatment_*.csv"))
AGED = Path(__file__).parents[1] / "cases/aged_pooled.csv"
X = np.arange(4801) / 1000
# Of water at 70° and diiodomethane at 40°: the exact solution of the two equations.
KNOWN = {"dispersive": 33.3343, "polar": 9.3976, "total": 42.7319}
DROPS = """
    specimen,series,liquid,contact angle [deg]
    A,s,water,69
    A,s,water,71
    A,s,diiodomethane,39
    A,s,diiodomethane,41
    """


def measured(height, x=X, **options):
    (profile,) = labdb.roughness(
        pd.DataFrame({"position [mm]": x, "height [um]": height}), **options
    ).profiles
    return profile


def sine(wavelength):
    return np.sin(2 * np.pi * X / wavelength + 0.3)


def refusal(function, *arguments, **options):
    with pytest.raises(labdb.LabdbError) as raised:
        function(*arguments, **options)
    return raised.value


def check(result, name):
    (found,) = (each for each in result.checks if each.name == name)
    return found


def means(result, quantity):
    return {each.series: each for each in result.means if each.quantity == quantity}


def test_a_sine_on_a_tilted_wavy_surface_gives_its_closed_forms():
    profile = measured(2 * sine(0.1) + 30 * X + 0.5 * sine(8))
    known = {"ra_um": 4 / math.pi, "rq_um": math.sqrt(2), "rz_um": 4, "rt_um": 4, "ry_um": 4, "sm_um": 100}
    assert profile.parameters == pytest.approx(known, rel=3e-3)
    assert (profile.filter, profile.cutoff_mm, profile.sampling_lengths) == ("gaussian", 0.8, 5)


@pytest.mark.parametrize("wavelength", [0.4, 0.8, 1.6])
def test_the_filter_passes_what_a_gaussian_does(wavelength):
    passed = 1 - 2 ** -((0.8 / wavelength) ** 2)
    assert measured(sine(wavelength)).parameters["rq_um"] == pytest.approx(passed / math.sqrt(2), rel=3e-3)


def test_rz_is_a_mean_over_sampling_lengths_and_a_filtered_profile_is_used_whole():
    height = (sine(0.1) * np.where(X < 0.8, 4, 1))[:4000]
    found = measured(height, X[:4000], filtered=True).parameters
    assert [found[name] for name in ("rz_um", "ry_um", "rt_um")] == pytest.approx([3.2, 8, 8], rel=1e-3)


def test_an_unfit_profile_is_refused_or_warned_of():
    assert refusal(measured, sine(0.1)[:1200], X[:1200]).code == "profile too short"
    assert refusal(measured, np.delete(sine(0.1), 700), np.delete(X, 700)).code == "uneven steps"
    assert refusal(measured, sine(0.1), where={"series": "a"}).code == "filter of curves"
    assert refusal(measured, sine(0.1), series="treatment").code == "series of profiles"
    assert refusal(measured, sine(0.1), factors=["dose"]).code == "series of profiles"
    assert refusal(measured, sine(0.1), cutoff=0).code == "bad option"
    assert (
        refusal(labdb.roughness, SAMPLES / "published/ozone_roughness.csv", cutoff=2.5).code == "no profile"
    )
    checks = measured(5 * sine(0.1)[:2500], X[:2500]).checks
    assert {check.name for check in checks if check.status == "warn"} == {"sampling lengths", "cut-off"}


def test_drops_give_one_energy_in_a_file_a_study_and_sql(cli, lab, write):
    path = write(DROPS)
    lab.import_file(path, "s")
    for source in (path, "s", write("water [deg],diiodomethane [deg]\n69,39\n71,41\n", "wide.csv")):
        (surface,) = cli("surface-energy", source, "--json").json["surfaces"]
        assert {part: surface["energy"][part] for part in KNOWN} == pytest.approx(KNOWN, abs=1e-4)
    query = "SELECT dispersive_energy_mj_m2, polar_energy_mj_m2, surface_energy_mj_m2 FROM study.s"
    assert lab.sql(query).iloc[0].tolist() == pytest.approx(list(KNOWN.values()), abs=1e-4)
    lab.evaluate("s", settings={"liquids": "diiodomethane=50.8:0"})
    assert lab.sql(query).iloc[0, 0] == pytest.approx(50.8 * (1 + math.cos(math.radians(40))) ** 2 / 4)


def test_liquids_on_specimens_of_their_own_are_pooled_by_series_and_say_so(write):
    path = write(DROPS.replace("A,s,di", "B,s,di"))
    assert labdb.surface_energy(path).surfaces[0].energy.total == pytest.approx(KNOWN["total"], abs=1e-4)
    result = labdb.surface_treatment(path)
    total = means(result, "surface_energy_mj_m2")["s"]
    assert (total.mean, total.of) == (pytest.approx(KNOWN["total"], abs=1e-4), "drops")
    assert "drops" in warned(result)


def test_pooling_the_drops_of_several_specimens_is_warned_of():
    path = SIMULATED / "simulated_treatment_drops.csv"
    for by, expected in ((["series"], True), ([], False)):
        assert (
            any(check.name == "surfaces" for check in labdb.surface_energy(path, factors=by).checks)
            is expected
        )


def test_bad_drops_are_refused_with_their_row(write):
    impossible = refusal(labdb.surface_energy, write(DROPS.replace("71", "710")))
    assert (impossible.code, [each.row for each in impossible.problems]) == ("bad values", [3])
    for old, new, code in (("water", "oil", "unknown liquid"), ("diiodomethane", "water", "one liquid")):
        assert refusal(labdb.surface_energy, write(DROPS.replace(old, new))).code == code
    assert refusal(labdb.surface_energy, write("specimen,Ra [um]\nA,1\n")).code == "no results"
    assert refusal(labdb.surface_energy, write(DROPS), where=["contact angle>90"]).code == "no results"


def test_a_specimen_counts_once_and_takes_its_series_dose(write):
    joints = write(
        "series,ozone concentration [g/m3],ozone exposure [min],failure load [N]\na,2,15,100\na,2,15,120\n"
    )
    coupons = write("specimen,series,Ra [um]\n1,a,1\n1,a,1\n1,a,4\n2,a,4\n3,a,6\n", "coupons.csv")
    ra = means(labdb.surface_treatment([joints, coupons]), "ra_um")["a"]
    assert (ra.n, ra.mean, ra.sd, ra.dose) == (3, 4, 2, 30)
    assert (ra.low, ra.high) == pytest.approx(stats.t.interval(0.95, 2, 4, 2 / math.sqrt(3)))


def test_published_summaries_and_parameters_are_read(cli):
    load = means(labdb.surface_treatment(SAMPLES / "published/ozone_lap_shear_summary.csv"), "failure_load_n")
    assert (load["ozone 12"].n, load["ozone 12"].mean, load["ozone 12"].sd, load["ozone 12"].dose) == (
        7,
        3570,
        856,
        3,
    )
    ra = cli("roughness", SAMPLES / "published/ozone_roughness.csv", "--json").json["means"][0]
    assert (ra["quantity"], ra["n"], ra["mean"]) == ("ra_um", 7, pytest.approx(4.05 / 7))


def test_the_sample_gives_back_what_was_simulated_and_every_tab_opens(lab, open_page):
    lab.import_file(TABLES, "s")
    assert not lab.import_file(SIMULATED / "profiles", "s", kind="roughness").warnings
    for source in (TABLES, "s"):
        result = labdb.surface_treatment(source)
        polar = means(result, "polar_energy_mj_m2").values()
        assert [(each.dose, each.n) for each in polar] == [(0, 3), (30, 3), (180, 3)]
        assert [each.mean for each in polar] == pytest.approx([6, 12, 18], abs=1)
    assert [(each.n, each.mean) for each in means(result, "ra_um").values()] == [
        (5, pytest.approx(0.58, abs=0.06))
    ] * 3
    lab.exclude("s", "J2-1", reason="void")
    assert means(labdb.surface_treatment("s"), "shear_strength_mpa")["ozone 2"].n == 6
    for tab, figures in (("againstdose", 3), ("allmeans", 0), ("drops", 1), ("profiles", 1)):
        page = open_page("evaluate.surface_treatment", {"view": tab})
        assert (len(page.get("vega_lite_chart")), len(page.error)) == (figures, 0), tab
    page.query_params["view"] = "drops"  # A profile's specimen need have no drops.
    assert not page.run().warning


def warned(result):
    return {check.name for check in result.checks if check.status == "warn"}


def test_the_curve_of_a_shaft_is_no_roughness():
    profile = measured(1.5 * sine(0.08) + 1000 * np.sqrt(10**2 - (X - 2.4) ** 2))
    assert profile.parameters["ra_um"] == pytest.approx(3 / math.pi, rel=3e-3)


def test_a_tilt_in_a_filtered_profile_and_a_lost_point_are_warned_of():
    assert warned(measured(sine(0.1), filtered=True)) == set()
    assert warned(measured(sine(0.1) + 0.5 * X, filtered=True)) == {"level"}
    assert warned(measured(np.where(X == 2, -99, sine(0.1)))) == {"spikes"}


def test_stored_constants_hold_for_the_commands_too(cli, lab, write):
    def dispersive(*arguments):
        return cli("surface-energy", *arguments, "--json").json["surfaces"][0]["energy"]["dispersive"]

    known = 50.8 * (1 + math.cos(math.radians(40))) ** 2 / 4
    lab.import_file(write(DROPS + "B,s,woda,70\n    B,s,dijodometan,40\n"), "s")
    lab.evaluate("s", specimen="A", settings={"liquids": "diiodomethane=50.8:0"})
    assert dispersive("s") == pytest.approx(known)
    assert dispersive("s", "--constants", "DIM=48.5:2.3") == pytest.approx(KNOWN["dispersive"], abs=1e-4)
    assert refusal(labdb.surface_energy, "s", factors="series").code == "unlike constants"

    lab.import_file(write(DROPS.replace("A,s,di", "B,s,di"), "apart.csv"), "apart")
    lab.evaluate("apart", settings={"liquids": "diiodomethane=50.8:0"})
    assert means(labdb.surface_treatment("apart"), "dispersive_energy_mj_m2")["s"].mean == pytest.approx(
        known
    )


def test_a_table_leads_back_to_its_own_server(lab, server, write):
    lab.import_file(write(DROPS), "s")
    lab.evaluate("s", settings={"liquids": "diiodomethane=50.8:0"})
    with server.database() as url, labdb.connect(url) as other:
        other.import_file(write(DROPS), "s")
        table = other.table("s")
        (surface,) = labdb.surface_energy(table).surfaces
    assert surface.energy.dispersive == pytest.approx(KNOWN["dispersive"], abs=1e-4)
    assert url not in str(table.attrs)


def test_surfaces_are_not_pooled_unseen(write):
    second = "A,t,water,40\n    A,t,water,41\n    A,t,diiodomethane,30\n    A,t,diiodomethane,31\n"
    first, _ = labdb.surface_energy(write(DROPS + second)).surfaces
    assert (first.name, first.energy.total) == ("s, A", pytest.approx(KNOWN["total"], abs=1e-4))
    aged = (DROPS + second).replace("series", "age [h]").replace(",s,", ",0,").replace(",t,", ",24,")
    result = labdb.surface_energy(write(aged))
    assert warned(result) == {"pooled conditions", "number of drops"}
    apart = labdb.surface_energy(write(aged), **check(result, "pooled conditions").remedies[0].options)
    assert [each.name for each in apart.surfaces] == ["A, 0", "A, 24"]
    assert apart.surfaces[0].energy.total == pytest.approx(KNOWN["total"], abs=1e-4)


@pytest.mark.parametrize("analysis", [labdb.surface_energy, labdb.surface_treatment])
def test_the_numbers_of_drops_are_no_condition(analysis):
    drops = pd.read_csv(SIMULATED / "simulated_treatment_drops.csv").groupby(["specimen", "liquid"]).head(4)
    drops["shot"] = drops.groupby(["specimen", "liquid"]).cumcount()
    assert "pooled conditions" not in warned(analysis(drops))


def test_radians_without_a_unit_are_refused_and_an_unread_column_is_named(write):
    radians = write("liquid,contact angle\nwater,1.22\nDIM,0.7\n")
    assert refusal(labdb.surface_energy, radians).code == "unit lacking"
    result = labdb.surface_energy(write("woda [°],dijodometan [°],kąt gliceryny [°]\n70,40,60\n"))
    assert result.surfaces[0].energy.total == pytest.approx(KNOWN["total"], abs=1e-4)
    assert warned(result) == {"columns", "number of drops"}


def test_the_two_commands_for_surface_energy_point_to_each_other(cli):
    assert "labdb calc surface-energy" in " ".join(cli("surface-energy", "--help").out.split())
    assert "labdb surface-energy" in " ".join(cli("calc", "surface-energy", "--help").out.split())


def test_ageing_times_are_kept_apart(lab):
    lab.import_file(AGED, "s")
    coupons = pd.DataFrame({"surface treatment": ["degreased"] * 2, "Ra [um]": [0.5, 0.7]})
    for source, count in ((AGED, 2), ("s", 2), ([AGED, coupons], 1)):
        pooled = check(labdb.surface_treatment(source, factors=["none"]), "pooled conditions")
        assert (pooled.serious, len(pooled.remedies)) == (True, count)
        apart = labdb.surface_treatment(source)
        assert warned(apart) == set()
        found = means(apart, "shear_strength_mpa")
        for series, kept in (("degreased", 0.504), ("ozone", 0.797)):
            first, last = (found[f"{series}, ageing time {hours} h"].mean for hours in (0, 2000))
            assert last / first == pytest.approx(kept, abs=5e-4)


def test_roughness_warns_of_pooled_conditions_and_takes_a_range(write):
    path = write("specimen,grit,Ra [um]\nA,80,3\nB,80,5\nC,400,1\nD,400,2\n")
    assert warned(labdb.roughness(path)) == {"pooled conditions"}
    coarse = labdb.roughness(path, where=["grit<100"])
    assert (coarse.means[0].mean, warned(coarse), coarse.filter) == (4, set(), "grit < 100")


def test_joints_and_coupons_of_unlike_materials_are_warned_of(write):
    joints = write("series,material,failure load [N]\na,steel,100\na,steel,120\n")
    coupons = write("series,material,Ra [um]\na,brass,1\na,brass,2\n", "coupons.csv")
    assert warned(labdb.surface_treatment([joints, coupons])) == {"series"}


def test_a_stated_strength_that_disagrees_is_warned_of(write):
    path = write(
        "specimen,width [mm],overlap [mm],failure load [N],shear strength [MPa]\nA,10,10,1000,10\nB,10,10,1200,21\n"
    )
    assert any(each.serious for each in labdb.surface_treatment(path).checks)
    assert warned(labdb.surface_treatment(path)) == warned(labdb.describe(path, "shear strength"))


@pytest.mark.parametrize(("points", "offered"), [(4801, []), (16001, [{"cutoff": 2.5}])])
def test_the_usual_cut_off_is_offered_if_the_profile_is_long_enough(points, offered):
    x = np.arange(points) / 1000
    result = labdb.roughness(pd.DataFrame({"position [mm]": x, "height [um]": 5 * np.sin(60 * x)}))
    assert [each.options for each in check(result, "cut-off").remedies] == offered


@pytest.mark.parametrize("header", ["failure load [N]", "tensile-shear strength [kN]"])
def test_a_load_is_not_given_as_a_shear_strength_too(header):
    joints = pd.DataFrame({"series": ["ozone"] * 2, header: [4.1, 4.3]})
    assert [each.quantity for each in labdb.surface_treatment(joints).means] == ["failure_load_n"]
