"""What a newcomer meets on the way from an upload to a search, a register and a query."""

from urllib.parse import parse_qsl

import pytest

import labdb
from dashboards.parts.messages import escape
from labdb.analyses.common.cautions import pointers
from labdb.analyses.common.sources import load_table
from labdb.core.checks import Check
from labdb.core.resources import bundled_folder
from labdb.workflows.suited import suited_analyses

ROUTINE = {"control_chart", "capability", "conformity"}


@pytest.fixture
def aged(lab, write):
    """Five batches, each at two ageing times."""
    header = "specimen,adhesive,batch,adhesive lot,bonded on,ageing time [h],failure load [N],failure mode"
    rows = [
        f"A{n},DP490,B{n // 4},L{1 + n // 12},2026-03-{10 + n // 4},{n % 2 * 500},{6000 - n % 2 * 900 + 7 * n},CF"
        for n in range(20)
    ]
    lab.import_file(write("\n".join([header, *rows])), "aged")


def links(page):
    return [(each.proto.page, dict(parse_qsl(each.proto.query_string))) for each in page.get("page_link")]


@pytest.mark.parametrize(
    ("sample", "suited"),
    [
        ("ageing", {"ageing"}),
        ("panels", {"ageing"}),
        ("weekly_bonds", ROUTINE),
        ("gauge", {"gauge"}),
        ("screen", {"screen", "fit"}),
        ("spot_welds", {"logistic", "fit"}),
        ("ozone", {"fit"}),
        ("bores", set()),
    ],
)
def test_the_data_alone_tell_which_analyses_suit(sample, suited):
    table = load_table(bundled_folder("data_samples") / "simulated" / f"simulated_{sample}.csv")
    assert suited_analyses(table, {}) == suited


def test_a_study_shows_what_fits_what_was_saved_and_what_had_expired(aged, lab, write, open_page):
    page = open_page("studies.study", {"study": "aged"})
    offered = {path for path, _ in links(page)}
    assert offered >= {"plot", "ageing", "control-chart", "conformity"}
    assert not offered & {"surface", "optimise", "augment", "saved"}
    shown = list(page.dataframe[0].value.columns)
    assert shown.index("batch") < shown.index("failure load [N]") < shown.index("adhesive")
    assert (shown[2], shown[-1]) == ("ageing time [h]", "CF share [%]")
    assert not page.warning

    describing = open_page("describe", {"study": "aged"})
    for _ in range(2):
        next(each for each in describing.button if each.label == "Save under this name").click().run()
    lab.import_register("lots", write("lot,expiry\nL1,2026-03-11\n"))
    saved = [settings.get("analysis") for path, settings in links(page.run()) if path == "saved"]
    assert saved == [None, "Describe of failure load (2)", "Describe of failure load"]
    assert escape("4 specimens were bonded with adhesive lot 'L1'") in page.warning[0].value


def test_a_large_study_is_judged_by_its_excerpt(aged, open_page, monkeypatch):
    monkeypatch.setattr("dashboards.parts.kept._MOST_READ_UNASKED", 10)
    monkeypatch.delattr("labdb.workflows.studies.study_table")
    assert "ageing" in dict(links(open_page("studies.study", {"study": "aged"})))


def test_a_warning_is_not_headed_by_its_opposite():
    checks = [Check(name, "warn", "", serious=True) for name in ("pooled conditions", "adequate")]
    assert pointers(checks) == ["See also the warning on lack of fit."]
    assert Check("adequate", "pass", "").heading == "adequate"


def test_the_register_lists_the_lots_that_it_lacks_and_the_menu_leads_back_to_it(aged, open_page):
    page = open_page("registers.lots", {"lot": "L2"})
    next(each for each in page.button if each.label == "Add a lot").click().run()
    assert [each.value for each in page.text_input[:2]] == ["L2", "DP490"]
    page.session_state["address page"] = "another"
    page.query_params.clear()
    assert links(page.run()) == [("lots", {"lot": "L1"}), ("lots", {"lot": "L2"})]


def test_a_new_search_starts_from_its_own_defaults(aged, lab, write, open_page):
    lab.import_file(
        write("specimen,adhesive,failure load [N]\nA,9466,900\nB,9466,950\nC,9466,990\n"), "other"
    )
    page = open_page("studies.search", {"adhesive": "DP490", "view": "results"})
    assert page.query_params["factor"] == "ageing_time_h"
    page.text_input(key="address adhesive").set_value("9466").run()
    assert not page.warning
    assert not page.sidebar.children
    assert page.query_params["view"] == "results"


@pytest.mark.with_samples
def test_several_studies_only_include_simulated_data_and_each_is_left_out_once(aged):
    result = labdb.describe(
        "aged+simulated_weekly_bonds+simulated_bores", response="failure load", factors=["study", "batch"]
    )
    assert result.verdict.endswith("The data include simulated ones.")
    assert [each.name for each in result.checks].count("studies left out") == 1


def test_the_sql_page_explains_the_queried_view_and_how_to_round(aged, open_page):
    page = open_page("sql", {})
    page.text_area[0].set_value("SELECT round(avg(failure_load_n), 2) FROM lab.lap_shear").run()
    page.button(key="run").click().run()
    assert page.selectbox(key="address dictionary").value == "lab.lap_shear"
    assert escape("::numeric") in page.error[0].value
    assert not any("My account" in each.value for each in page.caption)


def test_the_manual_links_to_its_own_pages(open_page):
    text = open_page("manual", {"page": "pages"}).markdown[0].value
    assert "](manual?page=layouts)" in text
    assert ".md" not in text
