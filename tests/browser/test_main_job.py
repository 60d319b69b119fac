"""A technician uploads, an engineer analyses, a researcher queries."""

import pandas as pd
from scipy import stats

import labdb
from tests.postgres import SAMPLES

FATIGUE = SAMPLES / "published/riveted_fatigue.csv"


def test_from_a_file_to_anova_sql_and_a_surface(site):
    site.open("upload")
    site.fill("Title of the new study", "Rivets *2009*")
    site.upload(FATIGUE)
    site.sees("converted to N")
    site.click("Import 26 rows")
    site.click("See the study", "link")
    site.sees("Rivets *2009*")
    site.sees("26 of 26 rows")
    headers, _, row, *_ = site.grid()
    assert (row[1:3], row[headers.index("cycles")]) == (["R2", "5400"], "62660")

    site.click("Run an ANOVA", "link")
    assert (site.address["study"], site.address["response"]) == (["rivets_2009"], ["cycles"])
    site.open("anova", study="rivets_2009", response="cycles", factor="max_load_n")
    lives = pd.read_csv(FATIGUE).groupby("max load [kN]")["cycles"]
    site.sees(f"{stats.f_oneway(*(group for _, group in lives)).statistic:.5g}")

    site.go("Tools", "SQL")
    site.fill("Query", "SELECT count(*) AS tests, max(cycles) FROM lab.fatigue WHERE study = 'rivets_2009'")
    site.run_query()
    assert site.grid() == [["tests", "max"], ["26", "216602"]]
    assert site.download("CSV").decode("utf-8-sig") == "tests,max\n26,216602\n"
    site.page.get_by_label("Query", exact=True).fill("DELETE FROM lab.fatigue")
    site.page.keyboard.press("Control+Enter")
    site.sees("nothing can be changed")

    site.open("surface", study="simulated_interference_fit")
    site.sees("Simulated data, not measurements")
    site.page.locator(".js-plotly-plot canvas").first.wait_for()
    assert site.address["factor"] == ["interference_mm", "wall_thickness_mm", "microrelief_length_mm"]


def test_a_polish_file_is_mapped_corrected_traced_and_a_second_one_undone(site, tmp_path):
    first, second = tmp_path / "wyniki.csv", tmp_path / "dalsze.csv"
    header = "Próbka;Złącze;Szerokość [mm];L [mm];Siła niszcząca [kN]\r\n"
    first.write_bytes(f"{header}Ż1;klejone;25;12,5;4,79\r\nŻ2;klejone;25;12,5;3,3\r\n".encode("cp1250"))
    second.write_bytes(f"{header}Ż3;klejone;25;12,5;5,1\r\n".encode("cp1250"))
    stored = "SELECT specimen, overlap_mm, failure_load_n FROM study.wyniki ORDER BY 1"

    site.open("upload")
    site.upload(first)
    site.page.get_by_role("button", name="Windows-1250").click()
    site.sees("semicolons, decimal commas, Windows-1250")
    site.choose("L [mm]", "overlap [mm]")
    site.click("Import 2 rows")

    site.open("specimen", study="wyniki", specimen="Ż2")
    site.click("Correct a value")
    site.fill("New value", "3350")
    site.click("Save the correction")
    site.sees("Give a reason")
    site.fill("Reason", "źle przepisane :smile: **x**")
    site.click("Save the correction")
    site.sees("failure load changed from 3300 N to 3350 N")
    site.sees("smile: **x**")
    assert site.download("Original file") == first.read_bytes()

    site.open("upload", study="wyniki")
    site.upload(second)
    site.sees("L [mm] as overlap_mm")
    site.click("Import 1 row")
    with labdb.connect(site.dashboards.database_url) as lab:
        assert lab.sql(stored).to_numpy().tolist() == [
            ["Ż1", 12.5, 4790],
            ["Ż2", 12.5, 3350],
            ["Ż3", 12.5, 5100],
        ]
        site.click("Undo, if it was wrong", "link")
        site.click(f"Undo import {lab.imports('wyniki')['import_id'][0]}")
        site.click("Undo it")
        site.sees("1 row taken back")
        assert lab.sql(stored)["specimen"].tolist() == ["Ż1", "Ż2"]


def test_doubts_and_conflicts_are_settled_on_the_page(site):
    site.open("upload", source="pasted")
    site.fill("Title of the new study", "Pasted")
    site.fill("Cells, with their header row", "specimen\toverlap [mm]\tfailure load\nA\t12\t1,234")
    site.sees("2 questions to answer")
    site.click("Read 1,234 as 1.234")
    site.fill("Unit of failure load", "kN")
    site.click("Import 1 row")

    site.open("upload", study="pasted", source="pasted")
    site.fill("Cells, with their header row", "specimen\tfailure load [N]\nA\t1300")
    site.sees("The stored failure load of 'A' is 1234 N")
    site.page.get_by_text("Replace the stored values").click()
    site.fill("Reason", "measured again")
    site.click("Import 1 row")
    site.open("study", study="pasted", view="history")
    assert site.grid()[1][-3:] == ["1234", "1300", "measured again"]


def test_results_are_typed_at_the_bench(site):
    site.open("upload", kind="modal", source="typed")
    site.fill("Title of the new study", "Bench")
    site.type_row(["007", "", "1432.5"])
    site.click("Import 1 row")
    with labdb.connect(site.dashboards.database_url) as lab:
        assert lab.table("bench")[["specimen", "resonance_hz"]].to_numpy().tolist() == [["007", 1432.5]]


def test_an_undo_names_what_it_would_discard_and_the_empty_study_is_deleted(site, write):
    with labdb.connect(site.dashboards.database_url) as lab:
        number = lab.import_file(write("specimen,failure load [N]\nA,100\nB,200\n"), "Mistake").import_id
        lab.correct("mistake", "A", "failure load", 150, reason="typo")
        site.open("study", study="mistake", view="imports")
        site.click(f"Undo import {number}")
        site.click("Undo it")
        site.sees("from 100 to 150")
        assert len(lab.table("mistake")) == 2
        site.page.get_by_text("Discard that work too").click()
        site.click("Undo it")
        site.sees("2 rows taken back")
        site.open("study", study="mistake", view="settings")
        site.click("Delete the study")
        site.sees("Study Mistake is deleted")
        assert "mistake" not in lab.studies()["study"].tolist()
