"""Formulas typed into a running LibreOffice."""

import os
import signal

import pytest

from gridrel_addin.functions import FUNCTIONS

WORKER = "libreoffice.worker"


def test_the_wizard_has_every_function_with_its_help(sheet):
    for name, function in FUNCTIONS.items():
        arguments = [[given.name, given.help, given.is_optional] for given in function.arguments]
        description, described = sheet.wizard(name)
        assert description.startswith(function.help) and described == arguments


@pytest.mark.parametrize(
    "bound",
    [
        "",
        "C1",
        "$C$1",
        "$Sheet1.C1",
        "bound",
        "INDEX(C1:C2;1)",
        "OFFSET(B1;0;1)",
        'INDIRECT("C1")',
        "IF(B1=7;C1;C2)",
        "VLOOKUP(7;B1:C2;2;0)",
        "(C1)",
        "+C1",
        "IF(ISBLANK(B1);B1;C1)",
        "found",
        "beside",
    ],
)
def test_a_blank_bound_is_no_bound_and_a_zero_is_one(sheet, bound):
    sheet.put("B1", [[7]])
    sheet.define("bound", "$Sheet1.$C$1")
    sheet.define("found", "OFFSET($Sheet1.$B$1;0;1)")
    sheet.define("beside", "$Sheet1.C1")
    sheet.type("A1", f"=REL_CLIPNORM_MEAN(-5;0;{bound};9)")
    assert sheet.value("A1") == -5
    if bound:
        sheet.put("C1", [[0]])
        assert sheet.value("A1") == 0


def test_a_bound_that_is_deleted_later_is_no_bound(sheet):
    sheet.put("C1", [[0]])
    sheet.type("A1", "=REL_CLIPNORM_MEAN(-5;0;C1)")
    sheet.enter_array("A2:A3", "=gridrel.Functions.REL_CLIPNORM_MEAN({-6|-7};0;C1)")
    assert sheet.values("A1:A3") == [[0], [0], [0]]
    assert sheet.formula("A1") == "=REL_CLIPNORM_MEAN(-5,0,C1)"
    sheet.command("GoToCell", {"ToPoint": "C1"})
    sheet.command("ClearContents")
    assert sheet.values("A1:A3") == [[-5], [-6], [-7]]
    sheet.undo()
    assert sheet.values("A1:A3") == [[0], [0], [0]]


def test_a_blank_bound_of_a_call_in_a_defined_name_is_no_bound(sheet):
    sheet.define("clipped", "gridrel.Functions.REL_CLIPNORM_MEAN(-5;0;$Sheet1.$C$1)")
    sheet.type("A1", "=clipped")
    assert sheet.value("A1") == -5
    sheet.put("C1", [[0]])
    assert sheet.value("A1") == 0


def test_a_blank_required_argument_is_an_error(sheet):
    sheet.type("A1", "=REL_LOLE(100;C1)")
    sheet.type("A2", '=REL_CHECK("REL_LOLE";100;C1)')
    assert sheet.values("A1:A2") == [["#VALUE!"], ["load: is missing or blank; enter a value"]]


def test_a_guarded_argument_may_still_be_a_range(sheet):
    sheet.put("C1:C2", [[None], [0]])
    sheet.type("A2", "=REL_CLIPNORM_MEAN(-5;0;0)")
    sheet.type("A1", "=INDEX(REL_CLIPNORM_MEAN(-5;0;INDEX(C1:C2;0;1));2;1)")
    assert sheet.value("A1") == 0


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("REL_CLIPNORM_MEAN(0;-1)", "#NUM!"),
        ('REL_CLIPNORM_MEAN("x";1)', "#VALUE!"),
        ("REL_CLIPNORM_MEAN(1/0;1)", "#DIV/0!"),
        ("IFERROR(REL_CLIPNORM_MEAN(0;-1);7)", 7),
        ("SQRT(REL_CLIPNORM_VAR(0;3))", pytest.approx(3)),
        ('IF(REL_CHECK("REL_LOLE";100;50)="OK";1;2)', 1),
        ('RIGHT(REL_CHECK("REL_LOLE";{100,4};50);16)', "enter 4% or 0.04"),
        ('IFNA(INDEX(REL_SERIES_STATS({3,1});9;2);"none")', "none"),
        ('INDEX(REL_PAD("Мощность ""A""";2;2);1;1)', 'Мощность "A"'),
    ],
)
def test_errors_and_text(sheet, formula, expected):
    sheet.type("A1", f"={formula}")
    assert sheet.value("A1") == expected


def test_a_table_with_a_gap_can_be_padded(sheet):
    sheet.enter_array(
        "A1:C10", "=gridrel.Functions.REL_PAD(gridrel.Functions.REL_SERIES_STATS({3;1});10;3)"
    )
    rows = sheet.values("A1:C10")
    assert rows[1][:2] == ["mean", 3]
    assert rows[8:] == [["duration", "#N/A", "h"], ["", "", ""]]


@pytest.mark.parametrize(
    "formula",
    [
        'VLOOKUP("mean";C1:E9;2;0)',
        'SUMIF(C1:C9;"mean";D1:D9)',
        "INDEX(D1:D9;MATCH(G1;C1:C9;0))",
        'IF(C2="mean";3;0)',
        "IF(C2=G1;3;0)",
        'IF(G2="mean";3;0)',
        'DSUM(C1:E9;"value";H1:H2)',
        "DGET(C1:E9;2;H1:H2)",
        '3*COUNTIFS(INDEX(C1:E9;0;1);"mean")',
    ],
)
def test_the_text_of_a_table_can_be_matched(sheet, formula):
    sheet.put("G1:H2", [["mean", "quantity"], [None, "mean"]])
    sheet.type("G2", "=C2")
    sheet.enter_array("C1:E10", "=gridrel.Functions.REL_SERIES_STATS({3;1})")
    assert sheet.formula("C1") == "{=REL_SERIES_STATS({3,1})}"
    before = sheet.values("C1:E10")
    sheet.type("A1", f"={formula}")
    assert sheet.value("A1") == 3
    assert sheet.values("C1:E10") == before


def test_a_table_can_be_filtered_by_its_text(sheet):
    sheet.enter_array("C1:E9", "=gridrel.Functions.REL_SERIES_STATS({3;1})")
    assert sheet.filter_rows("C1:E9", "mean") == ["quantity", "mean"]


def test_text_can_be_matched_in_the_call_itself(sheet):
    table = "REL_SERIES_STATS({3,1})"
    needs_nothing = f'=INDEX({table},MATCH("mean",INDEX({table},0,1),0),2)'
    sheet.type("A1", needs_nothing)
    sheet.enter_array("A2", '=VLOOKUP("mean";gridrel.Functions.REL_SERIES_STATS({3;1});2;0)')
    sheet.type("A3", f'=VLOOKUP("mean";{table};2;0)')
    sheet.type("A4", f'=IF(INDEX({table};2;1)="mean";3;0)')
    sheet.type("B5", f"=INDEX({table};2;1)")
    sheet.type("A5", '=IF(B5="mean";3;0)')
    assert sheet.values("A1:A5") == [[3]] * 5
    assert sheet.formula("A1") == needs_nothing


def test_a_padded_cell_equals_empty_text(sheet):
    sheet.enter_array("C1:C2", '=gridrel.Functions.REL_PAD("a";2;1)')
    sheet.type("A1", '=IF(C2="";3;0)')
    assert sheet.value("A1") == 3


def test_a_whole_column_keeps_its_shape(sheet):
    sheet.put("C1:D2", [[-5, 0], [-7, None]])
    sheet.type("A1", "=INDEX(REL_CLIPNORM_MEAN(C:C;0;D:D);2;1)")
    assert sheet.value("A1") == -7


def test_one_worker_serves_all_calls_and_is_replaced_if_it_dies(sheet):
    sheet.type("A1", "=REL_LOLE(100;201)")
    [first] = sheet.running(WORKER)
    os.kill(first, signal.SIGKILL)
    sheet.type("A2", "=REL_LOLE(100;300)")
    assert sheet.value("A2") == 8760
    [second] = sheet.running(WORKER)
    assert second != first
