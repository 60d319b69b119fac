"""Retentions and lives against R and closed forms, and what is refused."""

import csv
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import labdb
from labdb.analyses import ANALYSES
from labdb.core.resources import bundled_folder

AGED = Path(__file__).parents[1] / "cases" / "aged_pooled.csv"
SAMPLES = bundled_folder("data_samples") / "simulated"
with (Path(__file__).parent / "r_answers.csv").open(encoding="utf-8") as file:
    R = {name: list(map(float, values)) for name, *values in csv.reader(file)}
HOURS = (0, 100, 250, 500, 1000)
TIME, LOAD = "ageing time [h]", "load [N]"


def coupons(retention, hours=HOURS, scatter=10, **levels):
    """Three at each time, whose mean lies on the curve."""
    rows = [(time, 1000 * retention(time) + scatter * step) for time in hours for step in (-1, 0, 1)]
    return pd.DataFrame(rows, columns=[TIME, LOAD]).assign(**levels)


def levelling(time):
    return 0.6 + 0.4 * math.exp(-time / 300)


def only_group(data, **options):
    (group,) = labdb.ageing(data, "load", **options).groups
    return group


def checks(result):
    return {each.name: each for each in result.checks if each.status != "pass"}


def refusal(data, **options):
    with pytest.raises(labdb.LabdbError) as refused:
        labdb.ageing(data, "load", **options)
    return refused.value


def test_treatments_agree_with_r():
    result = labdb.ageing(AGED, "shear strength", at=[4000])
    for group in result.groups:
        expected = R[f"retention {group.levels['surface treatment']}"]
        assert [group.last.ratio, group.last.low, group.last.high] == pytest.approx(expected, rel=1e-6)
    degreased, (later,) = result.groups[0], result.groups[0].predictions
    # The ends of these intervals are found on a grid.
    found = [degreased.time_to_limit, degreased.time_low, degreased.time_high]
    assert found == pytest.approx(R["time to 80 %"], rel=2e-3)
    assert [later.ratio, later.low, later.high] == pytest.approx(R["retention at 4000 h"], rel=2e-3)
    assert later.extrapolated
    assert "is 50.4 % (degreased) and 79.7 % (ozone)" in result.verdict
    assert "29.3 percentage points between ozone and degreased is significant" in result.verdict


def test_panels_that_are_shared_out_agree_with_r():
    path = SAMPLES / "simulated_panels.csv"
    last = labdb.ageing(path, "failure load", random=["panel"]).groups[0].last
    assert [last.n, last.ratio, last.low, last.high] == pytest.approx(
        [4, *R["retention of panels"]], rel=1e-5
    )
    assert checks(labdb.ageing(path, "failure load"))["independent results"].serious


def test_panels_that_each_have_one_time_count_once():
    means = coupons(levelling, scatter=60).assign(panel=range(15))
    cut = pd.concat([means.assign(**{LOAD: means[LOAD] + step}) for step in (-3, 0, 3)])
    assert only_group(cut, random=["panel"]).retention == only_group(means.drop(columns="panel")).retention
    assert checks(labdb.ageing(cut, "load"))["independent results"].serious


@pytest.mark.parametrize("scatter", [0.01, 10])
@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_an_exact_decay_is_found(shape, scatter):
    data = coupons(lambda time: 0.6 + 0.4 * math.exp(-((time / 300) ** shape)), scatter=scatter)
    group, expected = only_group(data), 300 * math.log(2) ** (1 / shape)
    assert (group.time_to_limit, group.curve.plateau) == pytest.approx((expected, 0.6), rel=2e-3)
    assert group.time_low <= group.time_to_limit <= group.time_high
    assert (group.reached, group.extrapolated) == (True, False)


def test_time_may_have_any_unit():
    data, expected = coupons(levelling), 300 * math.log(2)
    assert only_group(data, time="ageing time [d]").time_to_limit == pytest.approx(expected / 24, rel=1e-3)
    for title in ("exposure [months]", "immersion days", "ageing cycles"):
        assert only_group(data.rename(columns={TIME: title})).time_to_limit == pytest.approx(
            expected, rel=1e-3
        )


def test_a_limit_below_the_plateau_is_not_reached():
    result = labdb.ageing(coupons(levelling), "load", limit=0.5)
    (group,) = result.groups
    assert (group.time_to_limit, group.reached) == (None, False)
    assert "It has not fallen to 50 % by 1000 h." in result.verdict


def test_scatter_about_no_decay_gives_no_time():
    drifting = coupons(lambda time: 1 - time / 30_000, scatter=50)
    assert only_group(drifting).time_to_limit is None


def test_an_extrapolation_is_marked_everywhere():
    result = labdb.ageing(coupons(lambda time: math.exp(-time / 8000), scatter=3), "load")
    (group,) = result.groups
    assert (group.time_to_limit, group.extrapolated) == (pytest.approx(-8000 * math.log(0.8), rel=2e-3), True)
    assert "would fall to 80 % after 1790 h, which is extrapolated" in result.verdict
    assert "extrapolation" in checks(result)
    assert result.tables()[1].body["Time"][0] == "1790 h, extrapolated"
    assert '"extrapolated"' in ANALYSES["ageing"].analysis.figures(result)["Retention"].to_json()


def test_a_fall_before_the_first_test_is_not_given_a_time():
    group = only_group(coupons(lambda time: 0.5 if time else 1))
    assert (group.time_to_limit, group.reached, group.time_low) == (None, True, 0)
    assert 90 < group.time_high < 100


def test_after_post_cure_the_retention_is_still_of_the_control():
    def curing(time):
        return 0.5 + 0.65 * math.exp(-(time - 100) / 400) if time else 1

    result = labdb.ageing(coupons(curing), "load")
    (group,) = result.groups
    assert group.time_to_limit == pytest.approx(100 + 400 * math.log(0.65 / 0.3), rel=5e-3)
    assert {name: each.status for name, each in checks(result).items()} == {
        "rise": "warn",
        "lack of fit": "not_testable",
    }


def test_the_curve_does_not_follow_a_recovery():
    result = labdb.ageing(coupons(lambda time: 0.7 + 0.3 * (time / 500 - 1) ** 2), "load", at=HOURS[1:])
    assert checks(result)["lack of fit"].serious
    assert (np.diff([each.ratio for each in result.groups[0].predictions]) <= 0).all()


def test_a_mean_below_the_limit_outranks_a_curve_that_stays_above():
    result = labdb.ageing(coupons(dict(zip(HOURS, (1, 0.85, 0.71, 0.87, 0.94), strict=True)).get), "load")
    assert (result.groups[0].reached, result.groups[0].time_high) == (True, 250)
    assert "It is below 80 % by 250 h (71.0 %), and then recovers." in result.verdict


def test_a_fall_between_two_tests_is_only_bracketed():
    group = only_group(coupons(lambda time: 1 if time < 1000 else 0.62), at=[750])
    assert (group.reached, group.time_to_limit) == (True, None)
    assert (group.time_low, group.time_high) == pytest.approx((500, 1000), rel=0.1)
    assert group.predictions[0].low < 0.62 < 0.95 < group.predictions[0].high


def test_three_means_that_still_fall_give_no_plateau():
    data = coupons({0: 1, 168: 0.985, 500: 0.91, 1000: 0.845}.get, (0, 168, 500, 1000), scatter=15)
    result = labdb.ageing(data, "load")
    assert (result.groups[0].curve.plateau, result.groups[0].extrapolated) == (0, True)
    assert result.tables()[1].body.iloc[0, -1].startswith("at most")
    assert checks(result)["lack of fit"].status == "not_testable"


def test_aged_specimens_with_no_result_open_the_verdict_unless_they_are_planned():
    data = coupons(levelling)
    data.loc[13:, LOAD] = np.nan
    assert labdb.ageing(data, "load").verdict.startswith(
        "Some aged specimens have no load: 2 of 3 at 1000 h."
    )
    waiting = data.assign(status=["valid"] * 13 + ["planned"] * 2)
    assert "lost specimens" not in checks(labdb.ageing(waiting, "load"))


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda times: times.where(times > 0), {}),
        (lambda times: times + np.tile([-3, 0, 3], 5) * (times > 0), {}),
        (lambda times: times, {"limit": 80}),
    ],
    ids=["controls with no time", "logged times", "per cent"],
)
def test_a_refusal_that_its_first_remedy_mends(change, options):
    data = coupons(levelling).assign(**{TIME: lambda rows: change(rows[TIME])})
    remedy = refusal(data, **options).remedies[0]
    result = labdb.ageing(data, "load", **remedy.options)
    assert (result.groups[0].time_to_limit, checks(result)) == (
        pytest.approx(300 * math.log(2), rel=2e-3),
        {},
    )


def test_many_groups_are_drawn_by_the_levels_of_a_factor():
    parts = (coupons(levelling, (0, 500), adhesive=one, primer=other) for one in "ABC" for other in "xyz")
    figures = ANALYSES["ageing"].analysis.figures(labdb.ageing(pd.concat(parts), "load"))
    assert list(figures)[:3] == ["Retention, A", "Retention, B", "Retention, C"]


def test_joints_that_fell_apart_keep_nothing():
    data = coupons(lambda time: math.exp(-time / 150))
    data.loc[data[TIME] == 1000, LOAD] = 0
    group = only_group(data)
    assert (group.last.ratio, group.time_to_limit) == (0, pytest.approx(-150 * math.log(0.8), rel=0.02))


def test_one_ageing_time_gives_a_retention_and_no_life():
    group = only_group(coupons(levelling, (0, 1000)))
    assert (group.last.ratio, group.time_to_limit, group.curve) == (
        pytest.approx(levelling(1000)),
        None,
        None,
    )
    assert (group.reached, group.time_low, group.time_high) == (True, 0, 1000)


def media(column, of_control):
    parts = [(of_control, 1, [0]), ("water", 0.7, [500]), ("salt", 0.6, [500])]
    return pd.concat(
        coupons(lambda _, kept=kept: kept, hours, **{column: level}) for level, kept, hours in parts
    )


@pytest.mark.parametrize(
    ("column", "of_control"),
    [("ageing medium", "none"), ("ageing medium", "water"), ("bath", None), ("bath", "unaged")],
)
def test_media_share_a_control_and_their_comparison_allows_for_it(column, of_control):
    result = labdb.ageing(media(column, of_control), "load")
    assert [group.last.ratio for group in result.groups] == pytest.approx([0.6, 0.7])
    assert not checks(result).keys() - {"curve"}
    parts = np.array([1, 1, 0.1**2]) * 0.01**2 / 3
    t, df = 0.1 / math.sqrt(parts.sum()), 2 * parts.sum() ** 2 / (parts**2).sum()
    assert result.comparisons[0].p == pytest.approx(2 * stats.t.sf(t, df))


def test_one_treatment_is_not_taken_as_the_control_of_another():
    error = refusal(media("primer", "none"), factors=["primer"])
    assert error.code == "no control"
    assert len(labdb.ageing(media("primer", "none"), "load", **error.remedies[-1].options).groups) == 2
    remedies = refusal(media("surface treatment", "none")).remedies
    assert not any("shared_control" in each.options for each in remedies)


def test_an_empty_cell_that_aged_specimens_have_too_is_a_treatment():
    data = pd.concat([coupons(levelling, primer=None), coupons(levelling, HOURS[1:], primer="silane")])
    assert refusal(data, factors=["primer"]).code == "no control"


def test_what_is_measured_on_the_aged_alone_makes_no_groups():
    data, rng = coupons(levelling), np.random.default_rng(0)
    measured = {"water uptake [%]": rng.uniform(1, 3, 15), "ageing temperature [°C]": rng.normal(60, 0.2, 15)}
    data[list(measured)] = pd.DataFrame(measured).round(2).where(data[TIME] > 0)
    result = labdb.ageing(data, "load")
    assert (result.factors, checks(result)) == ((), {})


def test_pooled_media_and_a_filter_that_drops_the_control_have_ways_out():
    data = media("ageing medium", None)
    assert checks(labdb.ageing(data, "load", factors=[]))["pooled conditions"].serious
    (remedy,) = refusal(data, where={"ageing medium": "water"}).remedies
    assert remedy.options == {"where": {"ageing medium": ["(none)"]}}
    assert only_group(data, where={"ageing medium": ["water", "(none)"]}).last.ratio == pytest.approx(0.7)


def test_a_series_for_each_time_and_codes_that_begin_again_raise_no_alarm():
    data = coupons(levelling).assign(
        series=lambda rows: rows[TIME].map("{} h".format), specimen=[1, 2, 3] * 5
    )
    assert not checks(labdb.ageing(data, "load"))


def test_a_control_of_another_adhesive_is_doubted():
    data = coupons(levelling).assign(adhesive=["A"] * 3 + ["B"] * 12)
    assert checks(labdb.ageing(data, "load"))["pooled conditions"].serious


def test_published_means_give_what_their_specimens_give():
    loads = coupons(levelling).groupby(TIME)[LOAD]
    means = pd.DataFrame({"n": 3, "mean load [N]": loads.mean(), "SD load [N]": loads.std()}).reset_index()
    published, measured = only_group(means), only_group(coupons(levelling))
    assert (published.last.low, published.time_high) == pytest.approx((measured.last.low, measured.time_high))
    assert not checks(labdb.ageing(means.assign(n=[5, 5, 5, 4, 4]), "load"))
    untitled = means.rename(columns={"mean load [N]": LOAD})
    assert "'mean load [N]'" in refusal(untitled).remedies[-1].label


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (coupons(levelling, HOURS[1:]), {}, "no control"),
        (coupons(levelling, [0]), {}, "no aged results"),
        (coupons(levelling).drop_duplicates(TIME), {}, "too few results"),
        (coupons(levelling, scatter=0), {}, "no scatter"),
        (coupons(levelling, (-5, 0, 5)), {}, "bad values"),
        (coupons(lambda _: -1), {}, "bad values"),
        (coupons(levelling, range(61)), {}, "too many times"),
        (coupons(levelling).rename(columns={TIME: "t"}), {}, "column lacking"),
        (coupons(levelling), {"limit": 80}, "bad option"),
        (coupons(levelling, primer="a"), {"shared_control": ["primer"]}, "not a factor"),
        (coupons(levelling, panel="P1"), {"random": ["panel"]}, "too few results"),
    ],
)
def test_refusals(data, options, code):
    assert refusal(data, **options).code == code


def test_a_quadratic_that_recovers_and_a_treatment_lead_here():
    fitted = labdb.fit(AGED, "shear strength", ["ageing time", "surface treatment"])
    assert checks(fitted)["recovery"].serious
    for check in (checks(fitted)["recovery"], labdb.surface_treatment(AGED).checks[-1]):
        (remedy,) = check.remedies
        kept = [group.last.ratio for group in getattr(labdb, remedy.analysis)(AGED, **remedy.options).groups]
        assert kept == pytest.approx([0.504, 0.797], abs=5e-4)
    assert "recovery" not in checks(labdb.fit(coupons(lambda time: 1 - time / 4000), "load", ["ageing time"]))


def test_it_is_saved_goes_out_of_date_and_has_a_page(lab, cli, open_page):
    lab.import_file(AGED, "aged")
    flags = ["--response", "shear strength", "--time", "ageing time", "--factor", "surface treatment"]
    groups = cli("ageing", "aged", *flags, "--limit", "80%", "--save", "Life", "--json").json["groups"]
    assert groups[0]["retention"][-1]["ratio"] == pytest.approx(R["retention degreased"][0], rel=1e-6)
    assert not lab.analysis("aged", "Life").out_of_date
    lab.edit("aged", where={"specimen": "OZ-006"}, values={"ageing time": 500}, reason="Mislabelled")
    assert lab.analysis("aged", "Life").changes.changed == ("OZ-006",)
    page = open_page("ageing", {"response": "shear_strength_mpa"})
    assert "is 50.4 % (degreased) and 79.7 % (ozone)" in page.info[0].value.replace("\\", "").replace(
        "\xa0", " "
    )
    limit = next(box for box in page.text_input if box.label == "Limit of retention")
    assert "write 75 %" in limit.set_value("75").run().error[0].value.replace("\\", "").replace("\xa0", " ")
    page.text_input(limit.key).set_value("75 %").run()
    assert (page.text_input(limit.key).value, len(page.error)) == ("0.75", 0)
