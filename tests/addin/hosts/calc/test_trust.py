"""What `gridrel calc` refuses, doubts, and hands to LibreOffice."""

import io
import json
import math
import re
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from typer.testing import CliRunner

from gridrel_addin.cli import app
from gridrel_addin.cli.printing import as_warranted, standard_errors
from gridrel_addin.hosts.calc import recalculate
from support.commands import CHECKOUT, WORKBOOKS
from support.diagnostics import raises
from support.office import require_office

PATH = Path("book.xlsx")
PEAKS = {"A1": 700, "A2": 800, "A3": 900}
SAME = "=REL_CLIPNORM_MEAN({},0)".format


def book(cells, is_calculated=True, prepare=None, **options):
    """A formula may come with the value to save for it."""
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True, **options}) as workbook:
        workbook.calc_on_load = not is_calculated
        sheet = workbook.add_worksheet("S")
        workbook.define_name("peaks", "=S!$A$1:$A$3")
        if prepare:
            prepare(sheet)
        for cell, value in cells.items():
            if isinstance(value, tuple):
                sheet.write_formula(cell, value[0], None, value[1])
            else:
                sheet.write(cell, value)
    return content.getvalue()


def values(content, engine="builtin", **inputs):
    return [result.value for result in recalculate(content, PATH, inputs, engine).results]


def run(tmp_path, content, *options):
    (path := tmp_path / PATH).write_bytes(content)
    return CliRunner().invoke(app, ["calc", str(path), "--engine", "builtin", *options])


def test_what_feeds_a_call_is_refused_by_its_cell_and_the_rest_is_left_out(tmp_path):
    cells = PEAKS | {"B1": "=GEOMEAN(peaks)", "B2": "=IFERROR(SUM(B1:B1,A1),0)"}
    with raises("unsupported_formula", "S!B1"):
        values(book(cells | {"C1": SAME("B2")}))
    content = book(cells | {"C1": SAME("A1")})
    done = run(tmp_path, content, "-o", str(tmp_path / "copy.xlsx"))
    assert done.exit_code == 0 and "700" in done.stdout and "S!B1" in done.stderr
    assert openpyxl.load_workbook(tmp_path / "copy.xlsx", data_only=True)["S"]["B2"].value is None
    assert run(tmp_path, content, "--strict").exit_code == 1


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "libreoffice"])
def test_libreoffice_takes_the_formulas_between_our_calls(engine):
    require_office()
    cells = {"A1": 1, "B1": SAME("A1*2"), "B2": "=IFERROR(GEOMEAN(B1,8),0)", "B3": SAME("B2")}
    cells |= {"C1": "=RANDBETWEEN(1,1E9)", "C2": '=REPLACE(C1,1,99,"")', "C3": SAME("LEN(C2)")}
    assert values(book(cells), engine, A1="9") == pytest.approx([18, 12, 0])


@pytest.mark.slow
def test_a_spill_is_not_cut_to_its_saved_size_by_libreoffice():
    require_office()

    def prepare(sheet):
        sheet.write_dynamic_array_formula("B1:B2", "=FREQUENCY(peaks,OFFSET(A1,0,0,D1))")
        sheet.write_dynamic_array_formula("C1:C2", "=FREQUENCY(peaks,OFFSET(A1,0,0,D2))")

    content = book(PEAKS | {"D1": 1, "D2": 2, "E1": SAME("B2")}, False, prepare)
    done = recalculate(content, PATH, engine="auto")
    assert done.results[0].value == 2 and [cell.address for cell, _ in done.skipped] == ["S!C1"]


@pytest.mark.slow
def test_libreoffice_settles_a_dispute_with_a_saved_value():
    require_office()
    content = book(PEAKS | {"B1": ('=COUNTIF(peaks,">750")', 1)})
    done = recalculate(content, PATH, engine="auto")
    assert not done.failures and [formula.address for formula in done.outdated] == ["S!B1"]


def test_a_saved_value_that_should_hold_is_a_second_opinion(tmp_path):
    cells = PEAKS | {"B1": ('=COUNTIF(peaks,">750")', 1), "B2": ("=B1*2", 2), "B3": (SAME("B2"), 2)}
    done = run(tmp_path, book(cells))
    assert done.exit_code == 1 and done.stderr.startswith("S!B1: gives 2, but was saved with 1")
    assert done.stderr.count("\n") == 1
    assert run(tmp_path, book(cells), "--set", "C9=1").exit_code == 1
    assert run(tmp_path, book(cells), "--set", "A1=1").exit_code == 0


@pytest.mark.parametrize(
    ("cells", "is_calculated"),
    [
        ({"B1": ('=COUNTIF(peaks,">750")', 1)}, False),
        ({"B1": '=COUNTIF(peaks,">750")'}, True),
        ({"B1": ('=COUNTIF(peaks,">750")', 1), "B2": ("=SUM(peaks)", 2300)}, True),
        ({"B1": ("=RAND()", 0.5), "B2": ("=SIN(B1)", 0.479425538604203)}, True),
        ({"B1": (SAME("A1"), 5), "B2": ('=IF(B1>9,"a","b")', "b")}, True),
        ({"B1": ('=A1/8&" MW"', "87,5 MW"), "B2": ("=NOW()", 1)}, True),
    ],
    ids=["asks", "zeros", "edited", "volatile", "older gridrel", "region"],
)
def test_other_saved_values_raise_no_alarm(tmp_path, cells, is_calculated):
    assert run(tmp_path, book(PEAKS | cells, is_calculated), "--strict").exit_code == 0


def test_the_cells_that_a_spill_has_left_have_changed():
    def prepare(sheet):
        sheet.write_dynamic_array_formula("B1:B3", "=_xlfn.SEQUENCE(A1)", None, 1)

    content = book({"A1": 3, "B2": 2, "B3": 3, "C1": ("=SIN(B3)", math.sin(3))}, True, prepare)
    assert not recalculate(content, PATH, {"A1": "2"}).failures


def test_a_call_that_repeats_down_its_range_means_its_own_row():
    for formula in (SAME("peaks*2"), SAME("peaks") + "*2"):
        assert values(book(PEAKS | {f"B{row}": formula for row in (1, 2, 3)})) == [1400, 1600, 1800]
    assert values(book(PEAKS | {"B1": SAME("peaks*2")})) == [[[1400], [1600], [1800]]]


def test_a_few_cases_beside_a_long_range_mean_all_of_it():
    cells = {f"A{row}": 10 for row in range(1, 10)} | {"B1": 1, "B2": 2}
    cases = {f"C{row}": SAME(f"SUM($A$1:$A$9*B{row})") for row in (1, 2)}
    assert values(book(cells | cases)) == [90, 180]
    part = recalculate(book(cells | {f"C{row}": SAME("$A$1:$A$9*2") for row in (1, 2)}), PATH)
    assert [(cell.value, cell.diagnostics[0].code) for cell in part.results] == [
        (20, "own_row")
    ] * 2


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("tests/released/libreoffice/*.xlsx")))
def test_workbooks_that_each_release_saved_from_libreoffice(path):
    done = recalculate(path.read_bytes(), path)
    assert not done.failures and not done.outdated
    if path.stem == "d29a9fa":
        found = [
            [done.value(done.formulas[0].sheet, row, at) for row in (2, 3, 4)] for at in (2, 7)
        ]
        assert found == [[70, 180, 290], pytest.approx([9.009642, 754.572, 3515.064])]


def test_a_range_that_is_not_beside_a_formula_says_so():
    (failed,) = recalculate(book(PEAKS | {"B9": "=MAX(peaks*2)"}), PATH).failures
    assert "array formula" in failed.failure


@pytest.mark.parametrize(
    ("place", "prepare"),
    [("C1", lambda sheet: sheet.merge_range("C2:D2", "")), ("C3", lambda s: s.add_table("C2:C9"))],
)
def test_nothing_spills_into_merged_cells_or_a_table(place, prepare):
    assert values(book(PEAKS | {place: SAME("peaks")}, prepare=prepare)) == ["#SPILL!"]


@pytest.mark.parametrize("is_1904", [False, True])
def test_a_date_is_set_as_a_date(is_1904):
    cells = {"A1": datetime(2026, 2, 1, 6), "B1": 0, "C1": SAME("(A1-B1)*24+YEAR(B1)")}
    content = book(cells, date_1904=is_1904)
    assert values(content, B1="2026-02-01") == [2032]
    assert values(content, B1="2026-02-01T04:30") == [2027.5]
    with raises("ambiguous_date", "B1"):
        values(content, B1="1/2/2026")


def test_a_year_long_chain_of_formulas_is_followed_from_its_end():
    chain = {f"B{row}": f"=B{row + 1}+1" for row in range(1, 3000)}
    assert values(book({"A1": SAME("B1")} | chain)) == [2999]


def test_strict_fails_on_a_warning_about_the_input(tmp_path):
    content = book({"A1": '=REL_LOLE({"Type","MW","FOR";"Wind",5,0},50)'})
    assert "doubt" in (done := run(tmp_path, content)).stderr and done.exit_code == 0
    done = run(tmp_path, content, "--strict", "--json")
    assert done.exit_code == 1 and json.loads(done.stdout)


def test_a_withdrawn_answer_hides_its_details_in_print_and_in_a_copy(tmp_path):
    content, copy = (WORKBOOKS / "distributions.xlsx").read_bytes(), tmp_path / "copy.xlsx"
    done = run(tmp_path, content, "--set", "normal_mean=", "-o", str(copy))
    assert done.exit_code == 1 and done.stdout.count("\n") == 1
    chart = zipfile.ZipFile(copy).read("xl/charts/chart1.xml").decode()
    assert [part.count("<c:pt ") for part in re.findall("<c:yVal>.*?</c:yVal>", chart)] == [0, 0]
    start = openpyxl.load_workbook(copy, data_only=True)["Start"]
    (hiding,) = (f for f in start.conditional_formatting if f.rules[0].formula == ["is_withdrawn"])
    assert "B30" in hiding.sqref
    # LibreOffice would calculate an empty text, and without the extension give an error.
    assert start["A5"].value == " "


@pytest.mark.parametrize(("has_answer", "exit_code"), [(True, 0), (False, 1), (None, 1)])
def test_the_words_tell_of_no_answer_only_where_no_cell_does(tmp_path, has_answer, exit_code):
    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        workbook.add_worksheet("S").write_row("A1", ["There is no answer", has_answer, SAME(1)])
        workbook.define_name("answer", "=S!$A$1")
        if has_answer is not None:
            workbook.define_name("has_answer", "=S!$B$1")
    assert run(tmp_path, content.getvalue()).exit_code == exit_code


def test_a_released_template_with_no_answer_fails(tmp_path):
    content = (CHECKOUT / "tests/released/format-3/equipment.xlsx").read_bytes()
    assert run(tmp_path, content, "--set", "cable_age=-1").exit_code == 1


def test_a_sampled_figure_has_the_digits_that_its_error_warrants():
    by_area = [["area", "eens", "eens_se"], ["North", 1448.133, 222.3432], ["South", 1.5, 0.0]]
    errors = standard_errors([by_area, [["quantity", "value"], ["x", 5.672], ["x_se", 0.4765]]])
    printed = [as_warranted(value, errors) for value in (1448.133, 222.3432, 5.672, 9.394175)]
    assert printed == ["1450", "220", "5.67", "9.394175"]


def test_text_that_looks_like_an_escape_stays_as_it_is():
    content = book({"A1": "_x0041_", "B1": "=A1&A2", "B2": SAME("LEN(B1)")})
    done = recalculate(content, PATH, {"A2": "_x0042_"})
    assert done.value("S", 1, 2) == "_x0041__x0042_"
    sheet = zipfile.ZipFile(io.BytesIO(done.to_bytes())).read("xl/worksheets/sheet1.xml")
    assert b"<v>_x005F_x0041__x005F_x0042_</v>" in sheet


def test_a_copy_opens_without_calculating_and_can_hold_values_alone(tmp_path):
    content, copy = book(PEAKS | {"B1": SAME("peaks")}, False), tmp_path / "copy.xlsx"
    assert "--values" in run(tmp_path, content, "-o", str(copy)).stderr
    assert b"fullCalcOnLoad" not in zipfile.ZipFile(copy).read("xl/workbook.xml")
    assert run(tmp_path, content, "-o", str(copy), "--force", "--values").exit_code == 0
    assert [cell.value for cell in openpyxl.load_workbook(copy)["S"]["B"]] == [700, 800, 900]
