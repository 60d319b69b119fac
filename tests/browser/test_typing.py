"""The browser's own number boxes drop a decimal comma, so only real keystrokes can show that none is lost."""

from playwright.sync_api import expect

import labdb


def press_keys(site, label, text):
    box = site.page.get_by_role("textbox", name=label)
    box.select_text()
    box.press_sequentially(text)
    box.press("Enter")
    site.settle()
    return box


def test_a_decimal_comma_in_a_box_and_in_a_grid(site):
    site.open("anova", source="typed", row=["5,10,1,A", "5,12,1,B"])
    expect(press_keys(site, "Significance level α", "0,1")).to_have_value("0.1")
    expect(press_keys(site, "Significance level α", "1,234")).to_have_value("1,234")
    site.sees("It stays 0.1.")
    press_keys(site, "Significance level α", "0.1")
    expect(site.page.get_by_text("may mean 1.234 or 1234")).to_have_count(0)

    site.turn_to("calculators", hole_diameter="4.1")
    press_keys(site, "Rivet diameter", "4,2")
    site.sees("the rivet diameter of 4.2 mm")

    site.turn_to("upload", source="typed", kind="general", study="+new")
    site.type_row(["T1", "", "", "4120,5"])
    site.fill("Title of the new study", "Typed with a comma")
    site.click("Import 1 row")
    with labdb.connect(site.dashboards.database_url) as lab:
        assert lab.table("typed_with_a_comma")["result"].tolist() == [4120.5]
