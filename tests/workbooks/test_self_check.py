import openpyxl

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.embedded import recalculate
from support.commands import WORKBOOKS

PATH = WORKBOOKS / "self-check.xlsx"


def verdict(recalculation):
    return next(each.value for each in recalculation.results if each.label == "The installation")


def test_it_calls_every_function_and_passes():
    recalculation = recalculate(PATH.read_bytes(), PATH)
    assert {name for each in recalculation.results for name in each.functions} == set(FUNCTIONS)
    assert verdict(recalculation) == "PASS"


def test_one_result_that_is_a_little_off_fails_it():
    start = openpyxl.load_workbook(PATH)["Start"]
    expected = next(row[2] for row in start.rows if row[0].value == "REL_LOLE")
    changed = {f"Start!{expected.coordinate}": expected.value * 1.0001}
    assert verdict(recalculate(PATH.read_bytes(), PATH, changed)) == "FAIL"
