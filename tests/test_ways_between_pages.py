"""A study leads to the pages that fit it, and stays chosen on the way."""

from urllib.parse import parse_qsl

import pytest

import labdb


@pytest.fixture
def studies(lab, write):
    lab.import_file(write("specimen,max load [kN],cycles\nA,4,9e5\nB,5,3e5\nC,6,2e5\nD,7,6e4\n"), "lives")
    lab.import_file(write("specimen,overlap [mm],failure load [N]\nA,10,900\nB,20,1500\n"), "bonds")
    plan = labdb.plan("factorial", {"overlap [mm]": "10:30"}, responses=["failure load [N]"], seed=1)
    lab.store_plan(plan, "ahead")


def test_a_study_leads_to_the_pages_of_its_kinds_of_test(studies, open_page):
    def links(study):
        found = open_page("studies.study", {"study": study, "view": "history"}).get("page_link")
        return [link.proto.page for link in found]

    assert links("lives") == ["upload", "fatigue", "plot", "anova", "report", "sql"]
    assert links("bonds") == ["upload", "lap-shear", "plot", "anova", "surface", "augment", "report", "sql"]
    assert links("ahead") == ["upload", "plan", "augment", "report"]


def test_the_chosen_study_outlasts_a_page_that_cannot_show_it(studies, open_page):
    app = open_page("evaluate.lap_shear", {})
    assert app.sidebar.selectbox[0].value == "bonds"  # The newer study has no results yet.

    app.session_state["last study"] = "lives"
    app.query_params.clear()
    app.run()
    assert app.sidebar.selectbox[0].value == "bonds"
    assert any("has no results of lap shear tests" in each.value for each in app.main.caption)
    assert app.session_state["last study"] == "lives"


def test_an_upload_goes_into_the_chosen_study_unless_a_new_one_is_asked_for(studies, open_page):
    app = open_page("upload.page", {})
    assert app.selectbox(key="address study").value == "+new"

    app.session_state["last study"] = "ahead"
    app.query_params.clear()
    assert app.run().selectbox(key="address study").value == "ahead"
    assert app.selectbox(key="address study").set_value("+new").run().text_input[0].label.startswith("Title")


@pytest.mark.parametrize(
    ("page", "settings", "target"),
    [
        ("evaluate.lap_shear", {"study": "s", "where": "overlap>=20"}, "basis"),
        (
            "anova.page",
            {"study": "f", "response": "cycles", "factor": "joint", "where": "cycles>=20"},
            "fatigue",
        ),
    ],
)
def test_a_link_to_another_analysis_keeps_the_filter(lab, write, open_page, page, settings, target):
    rows = [f"{n},{('bonded', 'hybrid')[n % 2]},{10 + 5 * n},{900 + 70 * n}" for n in range(8)]
    lab.import_file(write("\n".join(["specimen,joint,overlap [mm],failure load [N]", *rows])), "s")
    lives = [f"{row},{'yes' if n == 7 else 'no'}" for n, row in enumerate(rows)]
    lab.import_file(write("\n".join(["specimen,joint,max load [N],cycles,runout", *lives])), "f")
    links = [each.proto for each in open_page(page, settings).main.get("page_link")]
    carried = dict(parse_qsl(next(each for each in links if each.page == target).query_string))
    assert carried.items() >= {name: value for name, value in settings.items() if name != "response"}.items()
