"""The plain pages, saved analyses, and charts on the front page."""

from datetime import date

import pytest

import labdb
from dashboards.saved import page_address
from labdb.workflows import watching
from labdb.workflows.due import due

CHART = {"response": "load", "subgroup": "batch"}


@pytest.fixture
def add_batches(lab, batches, tmp_path):
    """Import the batches with these means, of which the study has the first `known` already."""

    def add(means, known=0):
        path = tmp_path / f"{len(means)}.csv"
        batches(means).rename_axis("specimen").iloc[3 * known :].to_csv(path)
        lab.import_file(path, study="bonds")

    return add


def front_page(open_page):
    app = open_page("studies.overview", {})
    return app, " ".join(text.value for text in app.markdown)


@pytest.mark.with_samples
@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("control_chart", "below the lower limit at batch B33"),
        ("capability", "Capable"),
        ("gauge", "is marginal"),
    ],
)
def test_a_page_opens_on_its_sample(open_page, page, words):
    assert words in open_page(page, {}).info[0].value


def test_new_batches_are_judged_by_the_saved_baseline(lab, add_batches, open_page):
    means = [50.2, 49.8] * 6
    add_batches(means)
    lab.save_analysis("bonds", "Weekly", "control_chart", **CHART)
    assert "Control charts" not in front_page(open_page)[1]

    add_batches([*means, 46], known=12)
    app, text = front_page(open_page)
    assert "[New signal] failure load\\: below the lower limit at batch B13" in text
    next(each for each in app.button if each.label == "Mark as dealt with").click().run()
    assert "[Dealt with]" in front_page(open_page)[1]
    results = [lab.analysis("bonds", name).result for name in ("Weekly", "Weekly (2)")]
    assert [(each["baseline"], each["centre"]) for each in results] == [(12, pytest.approx(50))] * 2

    add_batches([*means, 46, 50], known=13)
    assert "Control charts" not in front_page(open_page)[1]
    add_batches([*means, 46, 50, 55], known=14)
    assert "above the upper limit at batch B15 " in front_page(open_page)[1]


def test_what_is_watched(lab, database, add_batches):
    def charts():
        return due(database, date.today()).charts

    means = [*[50.2, 49.8] * 6, 46]
    add_batches(means)
    for name, baseline in (("First", 10), ("Other limits", 12)):
        lab.save_analysis("bonds", name, "control_chart", baseline=baseline, **CHART)
    (chart,) = charts()
    state = watching.state_of(database, chart)
    assert (chart.name, state.finding, state.is_new, state.has_changed) == (
        "Other limits",
        "failure load: below the lower limit at batch B13",
        False,
        False,
    )

    add_batches([*means, 45], known=13)
    with pytest.raises(labdb.InputError, match="changed meanwhile"):
        watching.settle(database, chart, chart.edition)
    lab.edit("bonds", where={"batch": ["B1", "B2", "B3"]}, values={"batch": "B4"}, reason="one mix")
    assert "there are only 11" in watching.state_of(database, chart).obstacle
    lab.edit_study("bonds", archived=True)
    assert not charts()


def test_new_results_cannot_slip_past_a_saved_chart(lab, database, add_batches, write):
    def state():
        return watching.state_of(database, *due(database, date.today()).charts)

    add_batches([50.2, 49.8] * 6)
    lab.save_analysis("bonds", "Weekly", "control_chart", **CHART)
    lab.import_file(write("specimen,load [N]\nN1,49\nN2,51\n"), study="bonds")
    assert "Having no batch, 2 results" in state().obstacle
    assert lab.analysis("bonds", "Weekly").out_of_date
    lab.edit("bonds", where={"specimen": ["N1", "N2"]}, values={"batch": "B0"}, reason="it was not stated")
    assert state().finding == "failure load: the baseline now takes in batch B0"


def test_a_saved_chart_goes_out_of_date_with_the_order_of_its_results(lab, write):
    rows = [f"S{at},{load}" for at, load in enumerate([50, 52, 49, 51, 48, 50])]
    first = lab.import_file(write("\n".join(["specimen,load [N]", *rows])), study="bonds")
    lab.save_analysis("bonds", "Each", "control_chart", response="load")
    lab.undo(first.import_id)
    lab.import_file(write("\n".join(["specimen,load [N]", *rows[::-1]]), "again.csv"), study="bonds")
    assert str(lab.analysis("bonds", "Each").changes) == "Its results are now in another order."


def test_a_saved_capability_opens_with_its_limits_in_the_stored_unit(lab, add_batches, open_page):
    add_batches([50.2, 49.8] * 6)
    assert "Give a lower limit" in open_page("capability", {"study": "bonds"}).info[0].value
    saved = lab.save_analysis("bonds", "Ppk", "capability", response="load [kN]", lower=0.04)
    app = open_page("capability", page_address(saved))
    assert "labdb capability bonds --response 'failure load' --lower 40" in [code.value for code in app.code]
    add_batches([50.2, 49.8] * 7, known=12)
    assert lab.analysis("bonds", "Ppk").out_of_date
