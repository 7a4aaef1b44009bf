"""`gridrel calc` works on whole ranges wherever a spreadsheet does."""

import io
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from gridrel_addin.hosts.calc import recalculate
from support.range_arithmetic import EENS, LOAD_AND_WIND, NAMES, NET_LOADS


def value_of(formula):
    book = openpyxl.Workbook()
    book.active.title = "Sheet1"
    for row in [*LOAD_AND_WIND, [None, "=1/0"], ["'=A1", True]]:
        book.active.append(row)
    for name, text in NAMES.items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    book.active["D3"] = formula
    book.save(content := io.BytesIO())
    formulas = recalculate(content.getvalue(), Path("book.xlsx")).formulas
    return next(cell.value for cell in formulas if cell.address == "Sheet1!D3")


@pytest.mark.parametrize("load", NET_LOADS)
def test_arithmetic_inside_a_call_takes_every_row(load):
    assert value_of(f"=REL_EENS(100,{load})") == EENS


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SUMPRODUCT(--ISNUMBER(A1:B7))", 10),
        ("=SUMPRODUCT(--ISBLANK(A1:B7))", 1),
        ("=SUMPRODUCT(--ISERROR(A1:B7))", 1),
        ("=SUMPRODUCT(--ISLOGICAL(A1:B7))", 1),
        ("=SUMPRODUCT(LEN(A5:A7))", 7),
        ("=SUMPRODUCT(MOD(A1:A2,{7,9}))", 1 + 0 + 3 + 5),
        ('=SUMPRODUCT(COUNTIF(B1:B5,">"&B1:B5))', 10),
        ("=SUMPRODUCT(ROUND(SUM(A1:A5)/7,0))", 114),
        ("=SUMPRODUCT(ROW(A2:B4))", 2 + 3 + 4),
        ("=SUMPRODUCT(ROW(INDEX(A2:B4,0,2))*COLUMN(A1:B1))", 9 * 3),
        ('=SUMPRODUCT(_xlfn.UNICODE(MID(A7&"я",{2,5},1)))', ord("=") + ord("я")),
        ('=SUMPRODUCT(LEN(MID("abc",{1,2,4},2)))', 4),
        ("=SUMPRODUCT(MONTH(A1:A2))", 4 + 5),
        ("=ISNA(SUMPRODUCT(MOD(A1:A2,B1:B3)))", True),
        ("=REL_CLIPNORM_MEAN(SQRT(B1:B2*10-100),0)", [[0], [10]]),
    ],
)
def test_a_function_of_one_value_is_worked_out_for_each_cell(formula, expected):
    assert value_of(formula) == expected


def test_a_formula_that_libreoffice_refused_is_calculated_whole():
    call = "SUM(REL_CLIPNORM_MEAN(A1:A5-B1:B5,0))"
    assert (
        value_of(f'=IF(ISERROR(ROWS((A1:A5)&"")),#VALUE!&"press Ctrl+Shift+Enter",{call})') == 650
    )


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["A1*2", "A2*2", "A3*2", "A3*2"], [20, 40, 60, 60]),
        (["A1+1", "A2+2", "A3+3", "A4+1"], [11, 22, 33, 41]),
        (["SUM(A$1:A1)", "SUM(A$1:A2)", "SUM(A$3:A3)", "SUM(A$1:A4)"], [10, 30, 30, 100]),
        (["SUM(A$2:A1)", "SUM(A$2:A2)", "SUM(A$2:A3)"], [30, 20, 50]),
        (['"A1"&A1&"%d"', '"A2"&A2&"%d"', '"A1"&A3&"%d"'], ["A110%d", "A220%d", "A130%d"]),
        (['INDIRECT("A1")+A1', 'INDIRECT("A1")+A2', "A3+ROW()"], [20, 30, 33]),
        (["LOG10(A1)+A1%", "LOG10(A1)+A2%", "LOG10(A1)+A3%"], [1.1, 1.2, 1.3]),
    ],
)
def test_a_formula_is_a_copy_of_the_one_above_only_if_its_free_rows_all_move(formulas, expected):
    book = openpyxl.Workbook()
    for row in range(1, 5):
        book.active.append([10 * row, *(f"={text}" for text in formulas[row - 1 : row])])
    book.save(content := io.BytesIO())
    found = recalculate(content.getvalue(), Path("book.xlsx")).formulas
    assert [formula.value for formula in found] == pytest.approx(expected)
