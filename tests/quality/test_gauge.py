import numpy as np
import pandas as pd
import pytest
from scipy import stats

import labdb
from labdb.analyses import ANALYSES
from labdb.stats.quality.gauge import crossed_model, nested_model

PARTS, OPERATORS, _ = np.indices((8, 3, 2)).reshape(3, -1)
SDS = ("repeatability_sd", "reproducibility_sd", "gauge_sd", "part_sd")


def readings(*, share_parts=True):
    rng = np.random.default_rng(0)
    sizes = rng.normal(50, 5, 24)[PARTS if share_parts else 3 * PARTS + OPERATORS]
    values = rng.normal(sizes + OPERATORS, 0.5)
    return pd.DataFrame({"part": PARTS, "operator": OPERATORS, "size [mm]": values})


def study(rows, operator="operator", **options):
    return labdb.gauge(rows, "size", "part", operator, **options)


def serious(result):
    return [check for check in result.checks if check.serious]


def test_aiags_crossed_study(cli, reference):
    flags = "--response", "value", "--part", "part", "--operator", "operator", "--json"
    result = cli("gauge", reference / "methods" / "aiag_gage_crossed.csv", *flags).json
    assert [result[key] for key in SDS] == pytest.approx([0.199933, 0.226838, 0.302373, 1.042327], abs=2e-6)
    assert (result["percent_grr"], result["ndc"]) == pytest.approx((27.8607, 4.861), abs=1e-3)
    assert (result["decision"], result["interaction_pooled"]) == ("marginal", True)
    assert not any(check["serious"] for check in result["checks"])


def test_lawsons_interaction_stays(reference):
    result = labdb.gauge(reference / "methods" / "lawson_gage_interaction.csv", "value", "part", "operator")
    assert [term.ms for term in result.terms] == pytest.approx(
        [0.16099056, 0.01485167, 0.026885, 0.00075167], abs=1e-8
    )
    assert result.terms[2].f == pytest.approx(35.767184)
    assert result.reproducibility_sd**2 == pytest.approx((0.026885 - 0.00075167) / 2)
    assert not serious(result)


@pytest.mark.parametrize("nested", [True, False])
def test_jasps_nested_study_whether_or_not_it_is_said_to_be(reference, nested):
    result = labdb.gauge(
        reference / "methods" / "jasp_gage_nested.csv", "value", "batch", "operator", nested=nested
    )
    assert [term.f for term in result.terms[:2]] == pytest.approx([0.696059, 38.849174], abs=1e-6)
    assert [getattr(result, key) ** 2 for key in SDS] == pytest.approx(
        [0.0806667, 0, 0.0806667, 1.526583], abs=1e-6
    )
    assert result.percent_grr**2 / 100 == pytest.approx(5.018925)


def test_one_operator_is_a_one_way_anova():
    rows = readings().query("operator == 0")
    by_part = rows.groupby("part")["size [mm]"]
    within, result = by_part.var().mean(), study(rows, tolerance="±1 cm")
    assert (result.design, result.reproducibility_sd) == ("one operator", None)
    assert (result.gauge_sd**2, result.part_sd**2) == pytest.approx(
        (within, by_part.mean().var() - within / 2)
    )
    assert result.percent_tolerance == pytest.approx(600 * within**0.5 / 20)
    assert result.percent_tolerance_interval == pytest.approx(
        30 * np.sqrt(8 * within / stats.chi2.ppf([0.975, 0.025], 8))
    )
    # Here the gauge's share of the variance has an exact interval, from F.
    ratios = (result.terms[0].f / stats.f.ppf([0.025, 0.975], 7, 8) - 1) / 2
    assert result.percent_grr_interval == pytest.approx(100 / np.sqrt(1 + ratios), rel=0.02)


@pytest.mark.parametrize("fit", [crossed_model, nested_model])
def test_an_unbalanced_study_has_unbiased_mean_squares(fit):
    """A mean square is a quadratic form, so its expectation is a sum over each effect's unit vectors."""
    parts, operators = (np.delete(each, [0, 1, 8, 15, 22, 23]) for each in (PARTS, OPERATORS))
    cells = 3 * parts + operators
    effects = {"operator": operators, "part": cells, "repeatability": np.arange(len(parts))}
    if fit is crossed_model:
        effects |= {"part": parts, "part × operator": cells}
    for source, levels in effects.items():
        models = [fit(1.0 * (levels == level), parts, operators) for level in np.unique(levels)]
        expected = {name: sum(model.lines[name].ms for model in models) for name in effects}
        for name, line in models[0].lines.items():
            found = (expected[name] - expected.get(line.against, 0)) / line.times
            assert found == pytest.approx(float(name == source), abs=0.03)


def test_names_that_begin_again_count_as_other_parts_when_nested():
    rows = readings(share_parts=False)
    renamed, reused = study(rows.assign(part=3 * PARTS + OPERATORS)), study(rows, nested=True)
    assert (reused.parts, reused.part_sd, serious(reused)) == (24, pytest.approx(renamed.part_sd), [])
    assert list(ANALYSES["gauge"].analysis.drawings(reused)) == ["Results by part", "Sources of scatter"]


@pytest.mark.parametrize("nested", [True, False])
def test_a_design_that_is_not_what_was_said_is_pointed_out(nested):
    (doubt,) = serious(study(readings(share_parts=nested), nested=nested))
    assert doubt.remedies[0].options == {"nested": not nested}


def test_operators_that_were_not_named_are_pointed_out():
    (doubt,) = serious(study(readings(), None))
    assert doubt.remedies[0].options == {"operator": "operator"}


def test_an_extreme_rating_is_not_given_where_the_interval_reaches_the_other():
    result = study(readings(), tolerance=100)
    low, high = result.percent_tolerance_interval
    assert low < result.percent_tolerance < 10 < 30 < high
    assert (result.decision, study(readings(), tolerance=1000).decision) == ("undecided", "acceptable")


def test_rounding_that_would_change_the_rating_leaves_it_undecided():
    sizes = np.where(np.arange(48) == 0, 1.0, PARTS)
    rows = pd.DataFrame({"part": PARTS, "operator": OPERATORS, "size [mm]": sizes})
    result = study(rows, tolerance=15)
    assert result.percent_tolerance < 10 < 600 / 12**0.5 / 15
    assert (result.decision, [each.name for each in serious(result)]) == ("undecided", ["resolution"])
    assert not serious(study(rows, tolerance=100))


def test_an_operator_whose_repeats_never_differ_is_pointed_out():
    rows = readings()
    rows.loc[OPERATORS == 1, "size [mm]"] = rows.groupby(["part", "operator"])["size [mm]"].transform("first")
    assert any("repeats of 1 never differ" in check.message for check in study(rows).checks)


def test_one_reading_of_each_part_by_each_operator():
    rows = readings().iloc[::2]
    table = rows["size [mm]"].to_numpy().reshape(8, 3)
    residuals = table - table.mean(axis=0) - table.mean(axis=1, keepdims=True) + table.mean()
    result = study(rows)
    assert result.repeatability_sd**2 == pytest.approx((residuals**2).sum() / 14)
    assert "repeats" in [check.name for check in result.checks if check.status == "warn"]


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        (lambda rows: rows.query("part == 0"), {}, "too few parts"),
        (lambda rows: rows.iloc[::2], {"nested": True}, "no repeats"),
        (lambda rows: rows.assign(part=range(48)), {}, "no repeats"),
        (lambda rows: rows.assign(part=PARTS + 7 * OPERATORS), {}, "not crossed"),
        (lambda rows: rows.assign(**{"size [mm]": PARTS / 10}), {}, "no scatter"),
        (lambda rows: rows, {"tolerance": -1}, "bad limit"),
    ],
)
def test_refusals(change, options, code):
    with pytest.raises(labdb.LabdbError) as refusal:
        study(change(readings()), **options)
    assert refusal.value.code == code
