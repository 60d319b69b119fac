"""Pages keep what they have read, and yet never show what is out of date."""

from labdb.core.dataset import BLANK_LEVEL
from tests.postgres import query


def test_a_page_follows_every_kind_of_write(lab, database_url, open_page, write):
    def loads():
        return open_page("studies.study", {"study": "s"}).dataframe[0].value["failure load [N]"].tolist()

    lab.import_file(write("specimen,failure load [N]\nA,100\n"), "s")
    assert loads() == loads() == [100]
    second = lab.import_file(write("specimen,failure load [N]\nB,200\n"), "s")
    assert loads() == [100, 200]
    query(database_url, "UPDATE lap_shear SET failure_load_n = failure_load_n + 1 WHERE failure_load_n = 100")
    assert loads() == [101, 200]
    lab.undo(second.import_id)
    assert loads() == [101]


def test_a_large_study_opens_on_an_excerpt_whose_filter_sees_every_row(lab, open_page, write, monkeypatch):
    monkeypatch.setattr("dashboards.parts.kept._MOST_READ_UNASKED", 5)
    monkeypatch.setattr("dashboards.parts.kept.EXCERPT_ROWS", 3)
    rows = [f"S{number},25,{100 + number}" for number in range(8)] + ["Late,12.5,70", "Blank,,80"]
    lab.import_file(write("\n".join(["specimen,width [mm],failure load [N]", *rows])), "s")

    def shown(**settings):
        page = open_page("studies.study", {"study": "s", **settings})
        return page.dataframe[0].value["specimen"].tolist(), " ".join(each.value for each in page.caption)

    codes, captions = shown()
    assert len(codes) == 3
    assert "excerpt of 3 rows from 10 tests" in captions
    assert shown(filter="width_mm", **{"where.width_mm": ["12.5", BLANK_LEVEL]})[0] == ["Late", "Blank"]
    lab.exclude("s", "Late", reason="slipped")
    assert shown(filter="exclusion_reason", **{"where.exclusion_reason": "slipped"})[0] == ["Late"]
    codes, captions = shown(all="yes")
    assert len(codes) == 10
    assert "10 of 10 rows" in captions
