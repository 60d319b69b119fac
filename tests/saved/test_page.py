"""The pages' states that the browser test does not reach."""

import pytest

from dashboards.parts.messages import escape
from dashboards.saved import page_address


def actions(app):
    """The buttons but those that every figure has."""
    return [button.label for button in app.button if "Export figure" not in button.label]


@pytest.mark.parametrize(
    ("module", "method", "settings", "in_stored_terms"),
    [
        (
            "anova.page",
            "anova",
            {
                "response": "failure load [kN]",
                "factors": ["overlap [cm]"],
                "blocks": ["series"],
                "where": {"overlap [cm]": [1, 1.2]},
                "control": 1.2,
                "ss_type": 2,
                "log": True,
            },
            "--response 'failure load' --factor overlap --block series --ss-type 2 "
            "--control overlap=12 --log --where overlap_mm=10 --where overlap_mm=12",
        ),
        (
            "surfaces.page",
            "fit",
            {"response": "failure load", "factors": ["overlap"], "model": "polynomial", "degree": 1},
            "--response 'failure load' --factor overlap --model polynomial --degree 1",
        ),
        (
            "surfaces.optimise",
            "optimise",
            {"factors": ["series"], "goals": {"failure load [kN]": "target:0:16.1:40"}, "model": "linear"},
            "--factor series --goal 'failure load=target:0:16100:40000' --model linear",
        ),
    ],
)
def test_an_analysis_opens_on_its_page(lab, joints, open_page, module, method, settings, in_stored_terms):
    saved = lab.save_analysis("joints", "In other units", method, **settings)
    app = open_page(module, page_address(saved))
    assert f"labdb {method} joints {in_stored_terms}" in [code.value for code in app.code]


def test_an_analysis_whose_data_have_gone(lab, joints, saved, open_page):
    lab.undo(joints)
    app = open_page("saved", {"study": "joints", "analysis": "Series", "rerun": "yes"})
    assert "6 tests went" in app.warning[0].value
    assert "cannot be run again" in app.error[0].value
    assert app.info[0].value == escape(saved().result["verdict"])
    assert actions(app) == ["Delete"]


def test_an_archived_study_offers_no_change(lab, saved, open_page):
    lab.edit_study("joints", archived=True)
    app = open_page("saved", {"study": "joints", "analysis": "Series", "rerun": "yes"})
    assert actions(app) == ["Open to explore"]


def test_warnings_stand_beside_the_verdict(lab, joints, open_page):
    lab.correct("joints", "A1", "series", None, reason="not recorded")
    lab.save_analysis("joints", "Gap", "anova", response="failure load", factors="series")
    app = open_page("saved", {"study": "joints", "analysis": "Gap"})
    assert any(
        "Warning" in text.value and "1 row with a missing value" in text.value for text in app.markdown
    )


def test_with_nothing_saved(open_page):
    assert "Nothing is saved yet" in open_page("saved", {}).info[0].value


def test_the_list_names_a_filter(lab, joints, open_page):
    saved = lab.save_analysis("joints", "One", "describe", response="failure load", where="series=a")
    assert any(escape(saved.filter) in each.value for each in open_page("saved", {}).caption)
