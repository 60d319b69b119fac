"""Back takes one press for each thing that the user did, though a page completes its own address."""

from urllib.parse import urlsplit


def test_back_leaves_a_page_that_a_link_opened(site):
    def back():
        site.page.go_back()
        site.settle()
        return urlsplit(site.page.url).path

    site.open("study", study="simulated_lap_shear")
    site.click("Run an ANOVA", "link")
    opened = site.address
    assert "response" in opened
    site.click("Comparisons", "tab")
    assert (back(), site.address) == ("/anova", opened)
    assert back() == "/study"
    site.click("Fit a surface", "link")
    assert back() == "/study"
    assert back() == "blank"
