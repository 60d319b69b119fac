"""Any result's tables as DataFrames, as a workbook and as LaTeX."""

import io
from math import sqrt

import openpyxl
import pandas as pd
import pytest
from scipy import stats

import labdb
from dashboards.parts.table_downloads import table_of
from labdb.analyses.common.table_output import write_tables
from labdb.core.cell_numbers import with_numbers
from labdb.core.result import Section
from labdb.reporting.latex import escaped, latex_tables

LOADS = {"A": [1, 2, 4], "B": [101, 102, 105]}
RESULTS = "specimen,series,failure load [N]\n" + "".join(
    f"{series}{load},{series},{load}\n" for series, loads in LOADS.items() for load in loads
)
ANOVA = ("--response", "failure load", "--factor", "series")


def described(*levels):
    rows = pd.DataFrame({"lot": [*levels, *levels], "load": range(2 * len(levels))})
    return labdb.describe(rows, "load", ["lot"])


def test_frames_have_every_digit_and_a_column_for_each_end_of_an_interval():
    result = labdb.describe(pd.DataFrame({"load [N]": LOADS["A"]}), "load")
    margin = stats.t.ppf(0.975, 2) * sqrt(7 / 9)
    assert result.to_frames()["Groups"].iloc[0].to_dict() == pytest.approx(
        {
            "n": 3,
            "Mean [N]": 7 / 3,
            "SD [N]": sqrt(7 / 3),
            "95 % interval of the mean, low": 7 / 3 - margin,
            "95 % interval of the mean, high": 7 / 3 + margin,
        },
        rel=1e-12,
    )
    assert "2.3333 " in repr(result)


@pytest.mark.parametrize("levels", [("1.1", "1.10"), ("007", "8"), ("5 to 10", "10 to 20"), ("5 %", "9 %")])
def test_levels_that_only_look_like_numbers_stay_text(levels):
    assert set(described(*levels).to_frames()["Groups"]["lot"]) == set(levels)


@pytest.mark.parametrize(
    ("cells", "columns"),
    [
        (["4 ± 0.5", "3 ± 1 (n = 2)"], {"x": [4, 3], "x, ±": [0.5, 1], "x, n": [None, 2]}),
        (["12.5 %", "–"], {"x [%]": [12.5, None]}),
        (["2 mm", "3 kN"], {"x": [2, 3], "x, unit": ["mm", "kN"]}),
        (["-1e-05", "not reached"], {"x": [-1e-5, "not reached"]}),
        (["3 rivets", "2024 T3"], {"x": ["3 rivets", "2024 T3"]}),
    ],
)
def test_cells_are_taken_apart(cells, columns):
    shown = pd.DataFrame({"x": cells})
    frame = with_numbers(shown, shown).astype(object)
    assert frame.where(frame.notna(), None).to_dict("list") == columns


def test_users_text_is_no_formula_in_a_workbook(tmp_path):
    write_tables(described("=1+1", "@x"), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["1 Groups", "About"]
    assert [(cell.value, cell.data_type) for cell in book["1 Groups"][2][:2]] == [("=1+1", "s"), (2, "n")]


def test_users_text_is_no_command_in_latex():
    assert escaped("\\input{a_b} 5% & [x]--α\n$") == (
        r"\textbackslash{}input\{a\_b\} 5\% \& {[}x{]}-{}-$\alpha$ \$"
    )


def test_latex_aligns_numbers_and_breaks_a_long_table_across_pages():
    table = pd.DataFrame({"lot": ["A-1"], "p": ["< 0.0001"], "span": ["-2 to -1"]})
    short = latex_tables([Section("Lots", table)], "Only where x < 2.")
    assert r"\caption{Lots. Only where x $<$ 2.}\label{tab:lots}" in short
    assert "{lrr}" in short
    assert r"A-1 & $<$ 0.0001 & $-$2 to $-$1 \\" in short
    assert r"\begin{longtable}" in latex_tables([Section("Lots", pd.concat([table] * 50))])


def test_a_saved_analysis_keeps_a_p_that_is_too_small_to_be_shown(cli, lab, write, tmp_path):
    lab.import_file(write(RESULTS), study="s")
    new, saved = tmp_path / "new.xlsx", tmp_path / "saved.xlsx"
    assert "< 0.0001" in cli("anova", "s", *ANOVA, "--save", "A", "--tables", new).out
    assert cli("analysis", "show", "s", "A", "--tables", saved).status == 0
    for path in (new, saved):
        assert pd.read_excel(path, engine="openpyxl")["p"][0] == pytest.approx(
            stats.f_oneway(*LOADS.values()).pvalue, rel=1e-9
        )


@pytest.mark.parametrize("name", ["out.xlsx", "out.tex"])
def test_only_unchanged_tables_are_written_over(cli, write, tmp_path, name):
    path = tmp_path / name
    command = ("describe", write(RESULTS), *ANOVA, "--tables", path)
    assert (cli(*command).status, cli(*command).status) == (0, 0)
    if name.endswith("tex"):
        path.write_text(path.read_text() + "% my own note")
    else:
        openpyxl.load_workbook(path).save(path)
    changed = path.read_bytes()
    assert "--force" in cli(*command).err
    assert path.read_bytes() == changed
    assert cli(*command, "--force").status == 0
    assert path.read_bytes() != changed


def test_another_format_is_refused(cli, write, tmp_path):
    assert ".xlsx or .tex" in cli("describe", write(RESULTS), *ANOVA, "--tables", tmp_path / "a.doc").err


def test_a_pages_download_is_of_one_table_with_its_digits_and_filter(write):
    result = labdb.anova(write(RESULTS), "failure load", ["series"], where=["failure load<200"])
    means = result.tables()[1]
    sheets = pd.read_excel(
        io.BytesIO(table_of((result,), means.body, means.title, "xlsx")), None, engine="openpyxl"
    )
    assert list(sheets) == ["1 Means", "About"]
    assert sheets["1 Means"]["Mean [N]"][0] == pytest.approx(7 / 3, rel=1e-12)
    assert b"Only where failure load $<$ 200 N." in table_of((result,), means.body, means.title, "tex")


def test_a_table_that_is_cut_short_for_reading_is_whole_in_its_files(lab, write, tmp_path):
    rows = "".join(f"S{at},L{at // 2},{at + 1 + at % 2 / 3}\n" for at in range(34))
    lab.import_file(write(f"specimen,series,failure load [N]\n{rows}"), study="s")
    options = {"response": "failure load", "factors": ["series"]}
    for result in (labdb.anova("s", **options), lab.save_analysis("s", "A", "anova", **options)):
        assert "(the first 120 of 136)" in repr(result)
        pairs = result.to_frames()["Tukey comparisons, smallest p first"]
        assert len(pairs) == 17 * 16 / 2
        shares = pairs.set_index(["a", "b"])["% of b"]
        assert shares["L0", "L1"] == pytest.approx(100 * (5 / 11 - 1), rel=1e-12)
        write_tables(result, tmp_path / "t.tex")
        assert (tmp_path / "t.tex").read_text().count("series & L") == 17 + 136
