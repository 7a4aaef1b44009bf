"""Every template, recalculated by LibreOffice."""

import json
from collections import defaultdict

import openpyxl
import pytest

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.calc import recalculate
from gridrel_addin.hosts.calc.addresses import Area
from gridrel_workbooks.templates import template_names
from support.commands import WORKBOOKS, gridrel
from support.office import Office
from support.office_inputs import STUDIES, changed_inputs

pytestmark = pytest.mark.slow

SELF_CHECK = WORKBOOKS / "self-check.xlsx"


def formula_values(recalculation):
    """The value of each cell that a formula fills, by sheet, row and column."""
    return {
        (formula.sheet, row, column): value
        for formula in recalculation.formulas
        for row, cells in enumerate(
            formula.value if isinstance(formula.value, list) else [[formula.value]], formula.row
        )
        for column, value in enumerate(cells, formula.column)
    }


def shown(office, places):
    """What the office has at each sheet, row and column."""
    by_sheet = defaultdict(list)
    for sheet, *cell in places:
        by_sheet[sheet].append(cell)
    rows = {
        sheet: office.values(f"{sheet}!{Area(1, 1, *map(max, zip(*cells, strict=True)))}")
        for sheet, cells in by_sheet.items()
    }
    return {(sheet, row, column): rows[sheet][row - 1][column - 1] for sheet, row, column in places}


def differences(office, expected):
    # As a user who looks at each sheet: Calc calculates a cell only when it is shown.
    shown(office, expected)
    office.settle()
    theirs = shown(office, expected)
    return [(at, theirs[at], ours) for at, ours in expected.items() if not agree(theirs[at], ours)]


def agree(first, second):
    if isinstance(first, str) or isinstance(second, str):
        # A template saves an empty text as a space.
        return str(first or "").strip() == str(second or "").strip()
    return (first or 0) == pytest.approx(float(second or 0), rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("name", STUDIES)
def test_a_template_gives_what_the_embedded_engine_gives(office, name):
    path = WORKBOOKS / f"{name}.xlsx"
    changes = changed_inputs(path)
    if name == "outlook":
        # The example's build is slow, and test_outlook_template.py checks a small one.
        changes = {"calculate": "The outlook only"} | changes
    after = formula_values(recalculate(path.read_bytes(), path, changes))
    office.open_copy(path)
    assert office.unsigned_negatives() == []
    before = shown(office, [place for place in after if place[0] != "Arrays"])
    numbers = {place: value for place, value in before.items() if isinstance(value, float)}
    assert any(not agree(number, after[place]) for place, number in numbers.items())
    office.put_all(changes)
    assert differences(office, after) == []
    assert not office.bar()
    # Where the office binds the calls, those that no change reaches keep their saved values.
    if office.version() >= [25, 2]:
        office.command("CalculateHard")
        assert differences(office, after) == []


def test_opening_calculates_nothing_and_leaves_the_file_unmodified(sheet, colleague, tmp_path):
    sheet.type("A1", "=REL_LOLE(100;200)")
    sheet.save(saved := tmp_path / "saved.xlsx")
    with Office(colleague.environment) as new_office:
        for path in [*(WORKBOOKS / f"{name}.xlsx" for name in STUDIES), saved]:
            new_office.open_copy(path)
            assert not new_office.running("libreoffice.worker"), path.name
            assert not new_office.is_modified(), path.name
        new_office.command("CalculateHard")
        assert new_office.running("libreoffice.worker")


def test_a_macro_that_changes_an_input_reads_no_saved_value(office):
    path = WORKBOOKS / "adequacy.xlsx"
    office.open_copy(path)
    before = office.value("lolh")
    assert office.put_and_read("peak", 2964, "lolh") > 1.5 * before


def test_the_self_check_passes_and_can_fail(office):
    office.open_copy(SELF_CHECK)
    assert office.value("verdict") == "PASS"
    assert office.value("passed") > len(FUNCTIONS)
    assert office.bar() == office.bar("gridrel warnings") == ""
    assert not office.is_modified()
    office.put("Data!A6", [[1]])
    assert office.value("verdict") == "FAIL"


def test_a_workbook_that_is_read_only_is_bound_too(office, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "=_xludf.REL_CLIPNORM_MEAN(-5,0,B1)"
    book.save(tmp_path / "book.xlsx")
    office.open(tmp_path / "book.xlsx", True)
    assert office.value("A1") == -5
    assert not office.is_modified()


def test_the_templates_for_libreoffice_are_bound_already(office, tmp_path):
    assert gridrel("templates", tmp_path, "--for", "libreoffice").returncode == 0
    assert {path.stem for path in tmp_path.iterdir()} == set(template_names())
    path = tmp_path / "adequacy.xlsx"
    book = openpyxl.load_workbook(path)
    [(sheet, cell)] = book.defined_names["lolh"].destinations
    assert book[sheet][cell].value.startswith("=gridrel.Functions.REL_LOLE(units,load")
    office.open_copy(path)
    office.put("peak", [[2964]])
    expected = recalculate(path.read_bytes(), path, {"peak": 2964})
    at = sheet, book[sheet][cell].row, book[sheet][cell].column
    assert office.value("lolh") == pytest.approx(expected.value(*at), rel=1e-9)


def test_what_libreoffice_saves_opens_again(office, tmp_path):
    copies = [tmp_path / "saved.xlsx", tmp_path / "saved.ods"]
    office.open_copy(SELF_CHECK)
    for copy in copies:
        office.save(copy)
    for copy in copies:
        office.open(copy)
        assert office.value("verdict") == "PASS", copy


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_template_that_was_saved_untouched_still_follows_its_inputs(office, tmp_path, suffix):
    path = WORKBOOKS / "tails.xlsx"
    changes = changed_inputs(path)
    office.open_copy(path)
    office.save(tmp_path / f"saved.{suffix}")
    office.open(tmp_path / f"saved.{suffix}")
    office.put_all(changes)
    assert differences(office, formula_values(recalculate(path.read_bytes(), path, changes))) == []


def test_gridrel_calc_reads_what_libreoffice_saved(sheet, tmp_path):
    sheet.type("A1", "=REL_CLIPNORM_MEAN(B1;0;C1)")
    sheet.type("A2", "=INDEX(REL_PAD(REL_SERIES_STATS({3,1});10;3);2;2)")
    sheet.enter_array("D1:E2", "=gridrel.Functions.REL_SERIES_STATS({3;1})")
    sheet.type("A3", '=VLOOKUP("mean";D1:E2;2;0)')
    sheet.save(tmp_path / "saved.xlsx")
    done = gridrel("calc", tmp_path / "saved.xlsx", "--set", "B1=-5", "--json")
    assert json.loads(done.stdout) == {
        "Sheet1!A1": -5,
        "Sheet1!A2": 3,
        "Sheet1!D1": [["quantity", "value"], ["mean", 3]],
    }


def test_a_workbook_that_excel_saved_is_bound(office, tmp_path):
    """The file is made here, with the prefixes that Excel is known to write."""
    book = openpyxl.Workbook()
    book.active.append(["=[1]!REL_LOLE(100,200)", "=_xludf.REL_LOLE(100,200)", "=short"])
    book.active["D1"] = '="REL_LOLE("&1'
    book.defined_names["short"] = openpyxl.workbook.defined_name.DefinedName(
        "short", attr_text="REL_LOLE(100,200)"
    )
    link = openpyxl.workbook.external_link.ExternalLink(
        openpyxl.workbook.external_link.external.ExternalBook(id="rId1")
    )
    link.file_link = openpyxl.packaging.relationship.Relationship(
        type="externalLinkPath", Target="gridrel.xlam", TargetMode="External", Id="rId1"
    )
    book._external_links.append(link)
    book.save(tmp_path / "from-excel.xlsx")
    office.open(tmp_path / "from-excel.xlsx")
    assert office.values("A1:D1") == [[8760, 8760, 8760, "REL_LOLE(1"]]


def test_a_row_that_is_filtered_out_is_bound(office, tmp_path):
    book = openpyxl.Workbook()
    for row in [["kind", "risk"], ["a", "=REL_CLIPNORM_MEAN(-5,0,C2)"], ["b", 1]]:
        book.active.append(row)
    book.active.auto_filter.ref = "A1:B3"
    book.active.auto_filter.add_filter_column(0, ["b"])
    book.active.row_dimensions[2].hidden = True
    book.save(tmp_path / "filtered.xlsx")
    office.open(tmp_path / "filtered.xlsx")
    assert office.value("B2") == -5
