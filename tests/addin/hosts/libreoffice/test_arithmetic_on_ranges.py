"""Arithmetic on ranges inside a call, entered with plain Enter."""

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from support.range_arithmetic import EENS, LOAD_AND_WIND, NAMES, NET_LOADS


def anchored(formula):
    return formula.replace("A1:A5", "$A$1:$A$5").replace("B1:B5", "$B$1:$B$5")


@pytest.fixture
def data(sheet):
    sheet.put("A1:B5", LOAD_AND_WIND)
    return sheet


def test_every_form_in_a_file_gives_the_answer_for_all_rows(office, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Sheet1"
    for row in LOAD_AND_WIND:
        book.active.append(row)
    for name, text in (NAMES | {"risk": f"REL_EENS(100,{NAMES['net']})"}).items():
        book.defined_names[name] = DefinedName(name, attr_text=text)
    formulas = [*(f"=REL_EENS(100,{load})" for load in NET_LOADS), "=risk"]
    formulas.append("=REL_EENS(100,A1:INDEX(A1:A9,5)-B1:INDEX(B1:B9,5))")
    formulas.append("=SUMPRODUCT(REL_EENS(100,A1:A5-B1:B5))")
    for column, formula in enumerate(formulas, 4):
        # In a row that the ranges have, and in one that they lack.
        book.active.cell(3, column, formula)
        book.active.cell(12, column, formula)
    book.save(tmp_path / "book.xlsx")
    office.open(tmp_path / "book.xlsx")
    for row in ("D3:Z3", "D12:Z12"):
        shown = dict(zip(formulas, office.values(row)[0], strict=False))
        assert shown == dict.fromkeys(formulas, EENS)
    assert not office.is_modified()


@pytest.mark.parametrize("cell", ["D3", "D12"])
def test_a_typed_formula_becomes_an_array_and_can_be_undone(data, cell):
    data.type(cell, "=REL_EENS(100;A1:A5-B1:B5)")
    assert data.value(cell) == EENS
    assert data.formula(cell) == "{=REL_EENS(100,A1:A5-B1:B5)}"
    # Outside the rows of its ranges, it could mean nothing else.
    assert data.bar().startswith("Sheet1.D3: now an array") if cell == "D3" else not data.bar()
    data.undo()
    assert data.value(cell) == ""


def test_the_check_sees_every_row(data):
    data.put("B5", [[-1e308]])
    data.put("A5", [[1e308]])
    data.type("D1", '=REL_CHECK("REL_LOLE";100;A1:A5-B1:B5)')
    assert data.value("D1") != "OK"


def test_a_result_for_each_row_keeps_its_own_row_and_the_bar_says_so(data):
    data.type("D3", formula := "=REL_CLIPNORM_MEAN(A1:A5-B1:B5,0)")
    assert (data.value("D3"), data.formula("D3")) == (130, formula)
    assert data.bar().startswith("Sheet1.D3: ") and "own row" in data.bar()


@pytest.mark.parametrize(
    ("cells", "formula", "expected"),
    [
        ("D1:D5", "=REL_CLIPNORM_MEAN(A1:A5-B1:B5;0)", [[110], [120], [130], [140], [150]]),
        ("D1:D5", "=REL_EENS(100;A1:A5-B1:B5)/8760", [[10], [20], [30], [40], [50]]),
        ("D1:D6", "=IFERROR(REL_EENS(100;growing*1)/8760;0)", [[20], [40], [60], [80], [100], [0]]),
        # C3 alone is blank, so one formula is guarded and differs from its neighbours.
        ("D1:D5", "=REL_CLIPNORM_MEAN(A1:A5*1;0;0;C1)", [[1], [2], [160], [4], [5]]),
        ("D1:D5", "=REL_EENS(100+C1;A1:A5*1)/8760", [[19], [38], [60], [76], [95]]),
        ("A8:B8", "=REL_EENS(0;$A$1:$B$1*2)/8760", [[240, 20]]),
        ("F1:G5", "=REL_EENS(0;A1:A5*$F$9:$G$9)/8760", [[a, 2 * a] for a, _ in LOAD_AND_WIND]),
        ("D1:D5", "=B1/SUM(REL_CLIPNORM_MEAN(B1:B5;0))*15", [[1], [2], [3], [4], [5]]),
        ("D1:D5", "=INDEX(REL_CLIPNORM_MEAN(B1:B5;0);ROW())", [[10], [20], [30], [40], [50]]),
        ("D1:D5", "=REL_EENS(100;A1:A5)+B1:B5", [[310], [320], [330], [340], [350]]),
    ],
)
def test_a_formula_filled_along_its_range_keeps_its_meaning(data, cells, formula, expected):
    data.put("C1:C5", [[1], [2], [None], [4], [5]])
    data.put("F9:G9", [[1, 2]])
    data.define("growing", "OFFSET($Sheet1.$A$1;0;0;5;1)")
    data.fill(cells, anchored(formula))
    data.type("K1", "=1")
    assert data.values(cells) == [pytest.approx(row) for row in expected]
    assert not data.formula(cells).startswith("{") and not data.bar()


@pytest.mark.parametrize("is_dragged", [False, True])
def test_a_formula_that_is_typed_and_then_filled_gets_its_own_rows(data, is_dragged):
    formula = anchored("=REL_EENS(100;A1:A5-B1:B5)/8760")
    data.type("D1", formula)
    assert data.value("D1") == EENS / 8760
    if is_dragged:
        # That is what dragging the handle of an array does.
        data.enter_array("D1:D5", formula.replace("REL_", "gridrel.Functions.REL_"))
    else:
        data.command("GoToCell", {"ToPoint": "D1:D5"})
        data.command("FillDown")
    assert (data.values("D1:D5"), data.bar()) == ([[10], [20], [30], [40], [50]], "")


def test_a_few_cases_beside_a_long_load_use_all_of_it_and_the_bar_says_so(data):
    data.put("C1:C2", [[1], [2]])
    data.fill("D1:D2", anchored("=REL_EENS(100;A1:A5-B1:B5*C1)"))
    data.type("K1", "=1")
    assert data.values("D1:D2") == [[EENS], [0]]
    assert data.bar().startswith("Sheet1.D1:D2: now an array")


def test_a_moving_window_is_used_whole(data):
    data.fill("D1:D4", "=REL_EENS(100;A1:A2*1)")
    assert data.values("D1:D4") == [[60], [100], [140], [180]]
    assert data.bar().startswith("Sheet1.D1:D4: now an array")


def test_a_range_that_outgrows_its_formulas_leaves_them_their_own_rows(data):
    data.fill("D1:D5", "=REL_EENS(100+C1;$A$1:$A$9*1)/8760")
    assert not data.bar()
    data.type("A6", "220")
    assert data.values("D1:D5") == [[20], [40], [60], [80], [100]]
    assert "own row" in data.bar()


def test_copies_of_an_array_formula_are_pointed_out(data):
    for cell in ("D1", "D2"):
        data.enter_array(cell, "=gridrel.Functions.REL_EENS(100;A1:A5-B1:B5)")
    assert data.bar().startswith("Sheet1.D1:D2: copies")


@pytest.mark.parametrize(
    "formula",
    [
        "=IFERROR(REL_CLIPNORM_MEAN(A1:A5;0);0)",
        "=REL_CLIPNORM_MEAN(A1:A5;0*B1)*1",
        "=REL_DEFICIT_PROB(150;A1:A5)",
    ],
)
def test_the_first_rows_result_in_every_row_is_an_error(data, formula):
    data.fill("D1:D5", anchored(formula))
    assert data.values("D1:D5") == [["#VALUE!"]] * 5
    assert data.bar().startswith("Sheet1.D1:D5: each cell")
    refused = data.formula("D1").replace(",", ";").replace("REL_", "gridrel.Functions.REL_")
    data.enter_array("D1:D5", refused)
    assert data.formula("D1") == "{" + anchored(formula).replace(";", ",") + "}"
    assert data.value("D5") == (1 if "PROB" in formula else 200)
    assert not data.bar()


@pytest.mark.parametrize("row", ["F1", "F1+0"])
def test_a_row_number_that_is_blank_means_every_row(data, row):
    data.type("F1", "2")
    data.type("D3", f"=REL_EENS(100;INDEX(A1:B5;{row};1)*1)")
    assert (data.value("D3"), data.bar()) == (40 * 8760, "")
    data.command("GoToCell", {"ToPoint": "F1"})
    data.command("ClearContents")
    assert data.value("D3") == 300
    assert data.bar().startswith("Sheet1.D3: now an array")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=REL_EENS(100,A1:A5)", 300),
        ("=REL_EENS(MAX(B1:B5)*2,A1:A5)", 300),
        ("=REL_EENS(INDEX(B1:B5,5)*2,A1:A5)", 300),
        ("=REL_EENS(100+0*DEVSQ(B1:B5),A1:A5)", 300),
        ('=REL_EENS(2*INDIRECT("B"&5),A1:A5)', 300),
        ("=REL_EENS(SUMPRODUCT(A1:A5-B1:B5)-550,A1:A5)", 300),
        ("=REL_EENS(100,A1:A5)+B1:B5", 330),
    ],
)
def test_a_formula_that_is_right_stays_as_typed(data, formula, expected):
    data.type("D3", formula)
    assert (data.value("D3"), data.formula("D3")) == (expected, formula)


def test_a_name_that_grows_into_a_range_is_noticed(data):
    data.type("F1", "A1")
    data.type("D3", "=REL_EENS(100;INDIRECT(F1)*1)")
    assert data.value("D3") == 20 * 8760
    data.type("F1", "A1:A5")
    assert data.value("D3") == 300


def test_arithmetic_that_is_named_by_let(data):
    if data.version() < [24, 8]:
        pytest.skip("this version has no LET")
    data.type("D3", "=LET(residual,A1:A5-B1:B5,REL_EENS(100,residual))")
    data.type("E3", "=LET(demand,A1:A5,wind,B1:B5,REL_EENS(100,demand-wind))")
    data.type("F3", "=LET(bound,C1,REL_CLIPNORM_MEAN(-5,0,bound))")
    data.type("G3", right := "=LET(demand,A1:A5,firm,50,REL_EENS(2*firm,demand))")
    assert data.values("D3:G3") == [[EENS, EENS, -5, 300]]
    assert data.formula("G3") == right
