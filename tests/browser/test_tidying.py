"""Tidy a study on its page: merge spellings, add a formula, correct one of its inputs, and undo the merge."""

from pathlib import Path

import labdb

SPELLINGS = Path(__file__).parents[1] / "cases" / "files" / "spellings.csv"
# Past the specimen, its series and the three conditions that vary.
TO_THE_LOAD = [*[""] * 5, "8312,5"]


def test_merge_formula_correction_and_undo(site):
    with labdb.connect(site.dashboards.database_url) as lab:
        lab.import_file(SPELLINGS, study="untidy")
        series = lab.table("untidy")["series"]

        site.open("study", study="untidy")
        site.click("Look at them")
        site.click("Merge")
        site.click("Save the edit")
        site.sees("It can be undone")
        assert lab.table("untidy")["series"].nunique() == 4
        (merge,) = lab.edits("untidy")["edit_id"]

        site.turn_to("study", study="untidy", view="columns")
        site.fill("Title and unit", "load per width [N/mm]")
        site.fill("Formula", "failure load / width")
        site.click("Add the column")

        site.turn_to("study", study="untidy", edit="yes")
        site.type_row(TO_THE_LOAD)
        site.click("Discard")
        site.type_row(TO_THE_LOAD)
        site.turn_to("study", study="untidy", view="history")
        site.turn_to("study", study="untidy", edit="yes")
        site.click("Preview 1 changed cell")
        site.fill("Reason", "misread")
        site.click("Save the edit")
        site.sees("Changed 1 cell of failure load")

        site.turn_to("study", study="untidy", view="history")
        site.click(f"Undo edit {merge}")
        site.click("Undo it")
        site.sees("is undone")
        tidied = lab.table("untidy")
        assert tidied["series"].equals(series)
        assert tidied["load_per_width_n_mm"][0] == 332.5
