"""The ribbon's "Explain this cell", in pyOpenVBA's interpreter."""

import pytest

from support.vba import interpreter, run

LAYOUT = [
    'Worksheets.Add.Name = "Hidden arrays"',
    """Range("B2:C4").FormulaArray = "=REL_COPT(1)" """,
    'Worksheets("Sheet1").Activate',
    """Range("A1").Formula = "=REL_LOLE(1,2)": Range("A2").Formula = "=A1" """,
    """Range("A3").Formula = "=ROUND(A2*2,1)+$A$1" """,
    """Range("B1:B2").Formula = "='Hidden arrays'!C3" """,
    """ActiveWorkbook.Names.Add "table", "=Sheet1!$B$1:$B$2" """,
    """ActiveWorkbook.Names.Add "risk", "=REL_EENS(1,2)" """,
    """Range("C1").Formula = "=INDEX(table,2)+A1": Range("C2").Formula = "=risk*2" """,
    """Range("D1").Formula2 = "=SEQUENCE(3)+0*ISERROR(REL_LOLE(1,2))" """,
    """Range("E1").Formula = "=E2": Range("E2").Formula = "=E1+LEN(""A1"")" """,
]


@pytest.fixture(scope="module")
def model():
    model = interpreter()
    run(model, *LAYOUT, "0")
    return model


def explain(model, cell, reply="7"):
    lines = [f'Reply = {reply}: Told = ""', f'Range("{cell}").Select', "GridrelExplain Nothing"]
    return run(model, *lines, "Told")


@pytest.mark.parametrize(
    ("cell", "sources"),
    [
        ("A1", ["Sheet1!A1"]),
        ("A3", ["Sheet1!A1"]),
        ("B2", ["Hidden arrays!B2"]),
        ("C1", ["Sheet1!A1", "Hidden arrays!B2"]),
        ("C2", ["Sheet1!C2"]),
        ("D3", ["Sheet1!D1"]),
    ],
)
def test_the_calls_behind_a_cell_are_explained_and_no_others(model, cell, sources):
    assert explain(model, cell) == "".join(
        f"{source}\n<explain_REL_LOLE>\n\n" for source in sources
    )


@pytest.mark.parametrize("cell", ["E1", "F9"])
def test_a_circle_of_references_or_a_blank_has_no_call(model, cell):
    assert explain(model, cell).startswith("No gridrel function")


@pytest.mark.parametrize(
    ("reply", "notes"),
    [
        ('Chr(1) & "2036too long"', "<explain_REL_LOLE>\ntoo long"),
        ("Empty", "Python did not start."),
    ],
)
def test_the_reason_for_an_error_is_added(model, reply, notes):
    assert explain(model, "A1", reply) == f"Sheet1!A1\n{notes}\n\n"


def test_nothing_is_explained_in_an_ordinary_calculation(model):
    explain(model, "A1")
    assert (
        run(
            model,
            'CalculateCell Range("A1")',
            'Set Caller = Range("A1")',
            "REL_LOLE 1, 2",
            "Called",
        )
        == "REL_LOLE"
    )
