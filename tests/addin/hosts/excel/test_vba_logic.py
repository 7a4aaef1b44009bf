"""The add-in's VBA, run by pyOpenVBA's interpreter. What that lacks has a stand-in."""

import re

import pytest

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.excel.modules import vba_modules
from support.vba import interpreter, run

FAKE_DLL = """
Public Const XLWINGS_VERSION = "1.2"
Public Folder, Log, Trouble, MessageFilter
Function CoRegisterMessageFilter(wanted, previous)
    previous = MessageFilter
    MessageFilter = wanted
End Function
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
    If name = "REL_EENS" Then Err.Raise 462, , "The server is gone."
    CallUDF = module & " " & name & " " & MessageFilter
End Function
"""
# Two cells as Excel gives them during a calculation. The second holds a formula, or nothing.
FAKE_RANGE = """
Public HasFormula, Second, Areas, Rows
Private Function Column(last)
    Dim cells(1 To 2, 1 To 1)
    cells(1, 1) = 5: cells(2, 1) = last
    Column = cells
End Function
Public Property Get Value2()
    Value2 = Column(Empty)
End Property
Public Property Get Formula()
    Formula = Column(Second)
End Property
Public Property Get Worksheet()
    Set Worksheet = ActiveSheet
End Property
Public Property Get Row()
    Row = 1
End Property
"""


@pytest.fixture
def model():
    return interpreter()


def test_every_wrapper_passes_its_name_and_its_arguments_in_order(model):
    for name, function in FUNCTIONS.items():
        numbers = list(range(len(function.arguments)))
        assert run(model, "Reply = 7", f"{name}({', '.join(map(str, numbers))})") == 7
        assert run(model, "Called") == name
        assert run(model, 'Join(Sent, ",")') == ",".join(map(str, numbers))


def test_no_result_hangs_on_the_toolbar_which_is_also_disabled_while_a_file_opens():
    assert not [name for name, code in vba_modules({}).items() if "CommandBars" in code]


@pytest.mark.parametrize(("second", "outcome"), [("=B1", "Error 2015"), ("", "7REL_LOLE")])
def test_python_is_not_called_with_a_formula_that_is_yet_to_be_calculated(second, outcome):
    calls = vba_modules({})["GridrelCalls"].replace('= "Range"', '= "FakeRange"')
    assert outcome == run(
        interpreter(GridrelCalls=calls, FakeRange=FAKE_RANGE),
        f'Set given = New FakeRange: given.HasFormula = Null: given.Second = "{second}"',
        'Set given.Areas = Range("A1").Areas: Set given.Rows = Range("A1:A2").Rows',
        "Reply = 7",
        "CStr(REL_LOLE(1, given)) & Called",
    )


def test_calculated_formulas_and_blanks_beside_them_are_sent(model):
    formulas = 'Range("A1").Formula = "=1+1": Range("A2").Formula = "=""""": Range("A4") = 1'
    assert run(model, formulas, "Reply = 7", 'REL_LOLE(Range("A1"), Range("A1:A4"))') == 7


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


def test_the_help_button_writes_text_to_a_new_workbook(model):
    shown = run(
        model,
        'Range("B1").Formula = "=REL_LOLE(1,2)": Range("A1").Formula = "=B1"',
        'Dim table(0 To 1, 0 To 2): table(1, 2) = "=1+1": Reply = table',
        "GridrelHelp Nothing",
        'Sent(0) & Workbooks.Count & Range("C2").Value',
    )
    assert shown == " REL_LOLE 2=1+1"


@pytest.fixture
def started():
    """With the real GridrelPython, over a stand-in for the DLL."""
    settings = {"PythonFolder": "C:\\Ж", "ServerCommand": "serve", "DllFolder": "D:"}
    code = re.sub(r"Private Declare .*| As LongPtr", "", vba_modules({})["GridrelPython"])
    modules = {"GridrelPython": code, "xlwings": FAKE_DLL, "FakeServer": FAKE_SERVER}
    return interpreter(settings | {"LogFile": "the.log"}, **modules)


def test_python_is_started_in_its_folder_and_a_failure_is_told_once(started):
    assert run(started, "REL_LOLE(1, 2)").startswith("gridrel_addin.hosts.excel.udfs REL_LOLE")
    assert run(started, "Log & Folder") == "load D:\\xlwings64-1.2.dll;serve 1 in C:\\Ж;"

    trouble = 'Log = "": Trouble = "Could not activate"'
    assert run(started, trouble, "CStr(REL_LOLE(1, 2)) & CStr(REL_LOLE(1, 2))") == "Error 2015" * 2
    told = run(started, "Told")
    assert [told.count(text) for text in ("gridrel doctor", "the.log", "Could not")] == [1, 1, 1]
    assert run(started, 'Trouble = ""', "StopPython", "IsError(REL_LOLE(1, 2))") is False
    assert run(started, "Log") == "serve 1 in C:\\Ж;serve -1 in ;serve 1 in C:\\Ж;"


def test_a_class_id_that_a_dead_server_holds_is_given_up_for_another(started):
    run(started, "REL_LOLE(1, 2)")
    stale = 'Log = "": Trouble = "Could not activate Python COM server, hr = -2147023174"'
    run(started, stale, "IsError(REL_LOLE(1, 2))")
    assert run(started, 'Trouble = ""', "StopPython", "IsError(REL_LOLE(1, 2))") is False
    assert (
        run(started, "Log") == "serve 1 in C:\\Ж;serve  1 in C:\\Ж;serve  -1 in ;serve  1 in C:\\Ж;"
    )


def test_the_first_call_after_vba_is_reset_listens_for_workbooks_again(started):
    assert run(started, "REL_LOLE 1, 2", "IsListening") is True


def test_excels_message_filter_is_lifted_for_a_call_and_put_back_even_if_it_fails(started):
    assert run(started, "MessageFilter = 77", "REL_LOLE(1, 2)").endswith("REL_LOLE 0")
    assert run(started, "MessageFilter") == 77
    assert run(started, "CStr(REL_EENS(1, 2)) & MessageFilter") == "Error 201577"
    assert "The server is gone." in run(started, "FirstReason")
