"""The add-in's VBA, run by pyOpenVBA's interpreter. What that lacks has a stand-in."""

import re

import pytest

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.excel.modules import vba_modules
from support.vba import interpreter, run

FAKE_BOOK = """
Public Links, Changed, Saved, Names, Worksheets
Public Function LinkSources(kind)
    LinkSources = Links
End Function
Public Sub ChangeLink(old, target, kind)
    Changed = Changed & "[" & old & "]"
    Saved = False
End Sub
"""
FAKE_DLL = """
Public Const XLWINGS_VERSION = "1.2"
Public Folder, Log, Trouble
Function StrPtr(text)
    StrPtr = text
End Function
Function LoadLibraryW(path)
    Log = Log & "load " & path & ";"
    LoadLibraryW = 1
End Function
Function GetCurrentDirectoryW(size, buffer)
End Function
Function SetCurrentDirectoryW(path)
    Folder = path
    SetCurrentDirectoryW = 1
End Function
Function XLPyDLLActivateAuto(result, command, mode)
    Log = Log & command & " " & mode & " in " & Folder & ";"
    If Trouble = "" Then Set result = New FakeServer Else result = Trouble
    XLPyDLLActivateAuto = Len(Trouble)
End Function
"""
FAKE_SERVER = """
Public Function CallUDF(module, name, arguments)
    CallUDF = module & " " & name
End Function
"""


@pytest.fixture
def model():
    return interpreter(FakeBook=FAKE_BOOK)


def test_every_wrapper_passes_its_name_and_its_arguments_in_order(model):
    for name, function in FUNCTIONS.items():
        numbers = list(range(len(function.arguments)))
        assert run(model, "Reply = 7", f"{name}({', '.join(map(str, numbers))})") == 7
        assert run(model, "Called") == name
        assert run(model, 'Join(Sent, ",")') == ",".join(map(str, numbers))


def test_nothing_is_calculated_while_the_wizard_is_open(model):
    assert run(model, "IsInWizard = True", "CStr(REL_LOLE(1, 2)) & Called") == "Error 2042"


def test_dates_and_currency_cross_as_their_exact_numbers(model):
    assert run(
        model,
        'Range("A1").Value = DateSerial(2026, 1, 1): Range("A2").Value2 = 0.123456',
        'Range("A2").NumberFormat = "$0.00"',
        'REL_LOLE Range("A1"), Range("A2")',
        'TypeName(Sent(0)) & " " & Sent(0) & " " & Sent(1)',
    ) == "Double 46023 0.123456"  # fmt: skip


def test_a_range_in_pieces_is_refused(model):
    assert run(model, "Reply = 7", 'CStr(REL_LOLE(Range("A1:A2,C1:C2"), 1))') == "Error 2015"
    assert "several pieces" in run(model, "FirstReason")


def test_a_failure_of_python_is_an_error_value(model):
    assert run(model, "CStr(REL_LOLE(1, 2))") == "Error 2015"
    assert run(model, "FirstReason") == "Python did not start."


@pytest.mark.parametrize(
    ("formula", "bare"),
    [
        (r"=1+'C:\Иван (2)\it''s\GRIDREL.xlam'!REL_LOLE(A1,2)", "=1+REL_LOLE(A1,2)"),
        ("=@gridrel.xlam!REL_LOLE(_xludf.REL_EENS(1,2),2)", "=@REL_LOLE(REL_EENS(1,2),2)"),
        ("=GRIDREL.FUNCTIONS.REL_LOLE('a b'!A1,2)", "=REL_LOLE('a b'!A1,2)"),
        ('="gridrel.xlam!REL_LOLE(""" & 1', None),
        (r"='C:\notgridrel.xlam'!REL_LOLE(1,2)", None),
        ("=gridrel.xlam!REL_MINE(1)+MY_REL_LOLE(1)+REL_LOLE", None),
    ],
)
def test_only_our_own_calls_are_made_bare(model, formula, bare):
    call = 'BareFormula("{}", found)'.format(formula.replace('"', '""'))
    assert run(model, "Dim found As String", call) == (bare or formula)
    assert run(model, "Dim found As String", f"x = {call}", 'found <> ""') == bool(bare)


def test_opening_a_colleagues_workbook_rebinds_ours_and_nothing_else(model):
    theirs, other = r"C:\Anna\gridrel.xlam", r"C:\Anna\other.xlam"
    long = f'REL_CHECK("{"x" * 250}")'
    formulas = {
        "A1": "=gridrel.Functions.REL_LOLE(B1,2)",
        "A2": "=OTHER.REL_LOLE(B1,2)",
        "A3": "=SUM(B1:B2)",
        "A4": f"'{theirs}!REL_LOLE(",
        "C9": f"=GRIDREL.FUNCTIONS.{long}",
    }
    result = run(
        model,
        *(
            'Range("{}").Formula = "{}"'.format(cell, formula.replace('"', '""'))
            for cell, formula in formulas.items()
        ),
        'Range("E1:F2").FormulaArray = "=GRIDREL.FUNCTIONS.REL_COPT(B1)"',
        'ActiveWorkbook.Names.Add "risk", "=GRIDREL.FUNCTIONS.REL_EENS(1,2)"',
        "Set book = New FakeBook",
        f'book.Links = Array("{theirs}", "{other}", ThisWorkbook.FullName): book.Saved = True',
        "Set book.Names = ActiveWorkbook.Names: Set book.Worksheets = ActiveWorkbook.Worksheets",
        "Rebind book",
        "book.Changed & book.Saved & (Application.Calculation = xlCalculationAutomatic)",
    )
    assert result == f"[{theirs}]TrueTrue"
    after = {cell: run(model, f'Range("{cell}").Formula') for cell in formulas}
    rebound = {"A1": "=REL_LOLE(B1,2)", "A4": formulas["A4"][1:], "C9": f"={long}"}
    assert after == formulas | rebound
    array = 'Range("F2").CurrentArray.Address & Range("F2").FormulaArray'
    assert run(model, array) == "$E$1:$F$2=REL_COPT(B1)"
    assert run(model, 'ActiveWorkbook.Names("risk").RefersTo') == "=REL_EENS(1,2)"


def test_the_help_button_writes_text_to_a_new_workbook(model):
    shown = run(
        model,
        'Range("B1").Formula = "=REL_LOLE(1,2)": Range("A1").Formula = "=B1"',
        'Dim table(0 To 1, 0 To 2): table(1, 2) = "=1+1": Reply = table',
        "GridrelHelp Nothing",
        'Sent(0) & Workbooks.Count & Range("C2").Value',
    )
    assert shown == " REL_LOLE 2=1+1"


def test_the_explain_button_says_when_a_cell_is_not_ours(model):
    run(model, 'Range("A1").Formula = "=1/0"', "GridrelExplain Nothing", "0")
    assert "calls no gridrel function" in model.dialogs[-1][1]


def test_python_is_started_in_its_folder_and_a_failure_is_told_once():
    settings = {"PythonFolder": "C:\\Ж", "ServerCommand": "serve", "DllFolder": "D:"}
    code = re.sub(r"Private Declare .*", "", vba_modules({})["GridrelPython"])
    model = interpreter(settings, GridrelPython=code, xlwings=FAKE_DLL, FakeServer=FAKE_SERVER)
    assert run(model, "REL_LOLE(1, 2)") == "gridrel_addin.hosts.excel.udfs REL_LOLE"
    assert run(model, "Log & Folder") == "load D:\\xlwings64-1.2.dll;serve 1 in C:\\Ж;"

    trouble = 'Log = "": Trouble = "Could not activate"'
    assert run(model, trouble, "CStr(REL_LOLE(1, 2)) & CStr(REL_LOLE(1, 2))") == "Error 2015" * 2
    [(_, message, *_)] = model.dialogs
    assert "gridrel doctor" in message and "Could not activate" in message
    assert run(model, 'Trouble = ""', "StopPython", "IsError(REL_LOLE(1, 2))") is False
    assert run(model, "Log") == "serve 1 in C:\\Ж;serve -1 in ;serve 1 in C:\\Ж;"
