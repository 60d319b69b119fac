"""The remedies of lives and basis values, as buttons."""

import pytest

from dashboards.parts.messages import escape
from tests.postgres import SAMPLES


def press(app, label):
    return next(button for button in app.button if button.label == escape(label)).click().run()


@pytest.fixture
def opened(lab, write, open_page):
    def open_with(text, page="fatigue.page", **address):
        lab.import_file(write(text), "tests", kind="general")
        return open_page(page, {"study": "tests", **address})

    return open_with


def test_one_of_two_loads_is_chosen(opened):
    rows = "".join(f"S{n},{100 * n},{250 * n},{900_000 // n**3 + 70 * n}\n" for n in range(1, 7))
    app = press(
        opened(f"specimen,nominal stress,local stress,cycles\n{rows}"), "Take the load from local stress"
    )
    assert not app.error
    assert "against local stress" in app.info[0].value


def test_the_verdict_calls_the_load_by_its_label(opened):
    rows = "".join(f"S{n},{100 * n},{900_000 // n**3 + 70 * n}\n" for n in range(1, 7))
    assert "against max load" in opened(f"specimen,max load [N],cycles\n{rows}").info[0].value


def test_a_level_of_run_outs_is_left_out(opened):
    rows = "A,a,5,100,no\nB,a,5,1000,no\nC,a,5,10000,no\nD,b,5,90000,yes\nE,b,5,90000,yes\n"
    app = opened(f"specimen,series,max load [kN],cycles,runout\n{rows}", factor="series")
    app = press(app, "Keep only series = a")
    assert not app.error
    assert "is 1000 cycles" in app.info[0].value
    assert escape("series = a") in app.info[0].value


def test_batches_that_differ_are_not_pooled(opened):
    rows = "".join(f"S{n},b{n // 6},{100 + 20 * (n // 6) + n % 6}\n" for n in range(18))
    app = opened(f"specimen,batch,strength\n{rows}", "basis", method="normal")
    assert "ANOVA method" in press(app, "Use the method that suits the data").info[0].value


def test_a_bent_line_leads_to_the_knee(opened):
    app = opened((SAMPLES / "simulated/simulated_fatigue_limit.csv").read_text())
    assert "The fatigue limit is 5" in press(app, "Fit a line with a knee").info[0].value


def test_walkers_exponent_takes_the_place_of_the_load_ratio_as_a_factor(opened):
    app = opened((SAMPLES / "simulated/simulated_load_ratios.csv").read_text())
    next(box for box in app.selectbox if box.label == "Mean-stress correction").select("walker").run()
    assert not app.error
    assert not app.warning
    assert "Walker’s exponent is 0" in app.info[0].value
