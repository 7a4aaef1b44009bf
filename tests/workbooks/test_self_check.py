import re
import zipfile

import openpyxl

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.calc import recalculate
from support.commands import WORKBOOKS

PATH = WORKBOOKS / "self-check.xlsx"


def verdict(done):
    return next(result.value for result in done.results if result.label == "The installation")


def test_it_calls_every_function_and_passes():
    done = recalculate(PATH.read_bytes(), PATH)
    assert {name for result in done.results for name in result.functions} == set(FUNCTIONS)
    assert verdict(done) == "PASS"


def test_one_result_that_is_a_little_off_fails_it():
    start = openpyxl.load_workbook(PATH)["Start"]
    expected = next(row[2] for row in start.rows if row[0].value == "REL_LOLE")
    changed = {f"Start!{expected.coordinate}": expected.value * 1.0001}
    assert verdict(recalculate(PATH.read_bytes(), PATH, changed)) == "FAIL"


def test_it_names_the_way_of_calling_that_failed():
    book = openpyxl.load_workbook(PATH)
    [(sheet, address)] = book.defined_names["first_failed"].destinations
    cell = book[sheet][address]
    done = recalculate(PATH.read_bytes(), PATH, {"Calls!H2": 5})
    assert verdict(done) == "FAIL"
    assert done.value(sheet, cell.row, cell.column) == "A whole column"


def test_no_result_is_saved_and_each_is_calculated_afresh():
    formulas, values = (
        openpyxl.load_workbook(PATH, data_only=is_saved) for is_saved in (False, True)
    )
    saved = {
        values[sheet.title][cell.coordinate].value
        for sheet in formulas
        for row in sheet.rows
        for cell in row
        if cell.data_type == "f"
    }
    assert saved == {"not run"}
    checks = [row for row in formulas["Start"].rows if str(row[3].value).startswith("=IF(")]
    assert len(checks) > len(FUNCTIONS)
    assert all("draw" in f"{result.value}{expected.value}" for _, result, expected, *_ in checks)


def test_it_uses_only_functions_that_excel_2010_has():
    text = "".join(
        " ".join(re.findall(r"<f[^>]*>([^<]*)", zipfile.ZipFile(PATH).read(part).decode()))
        for part in zipfile.ZipFile(PATH).namelist()
    )
    called = set(re.findall(r"([A-Za-z_][\w.]*)\(", re.sub(r'"[^"]*"', "", text))) - set(FUNCTIONS)
    old = "ABS AND COUNTIF ERROR.TYPE IF IFERROR INDEX INT ISNA LEN MATCH NA NOW RAND ROW TRIM"
    assert {"RAND", "ISNA"} < called <= set(old.split())
