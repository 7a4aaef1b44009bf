"""The add-in's VBA in pyOpenVBA's interpreter, over its model of a workbook. Excel is not used."""

from pyopenvba.apps.excel import ExcelApplication

from gridrel_addin.hosts.excel.modules import vba_modules

_TOOLBAR_IS_ON = 'Application.CommandBars("Standard").Controls(1).Enabled'
# In place of GridrelPython: keeps what it is sent, and gives what it is told to.
PYTHON_STAND_IN = """
Public Called, Sent, Reply
Public Function CallPython(ByVal functionName As String, ByVal arguments As Variant) As Variant
    Called = functionName
    Sent = arguments
    If IsEmpty(Reply) Then Err.Raise 1000, , "Python did not start."
    CallPython = Reply
End Function
"""


def interpreter(settings=None, **replaced):
    """The add-in's standard modules beside an empty workbook, with some `replaced`."""
    modules = vba_modules(settings or {}) | {"GridrelPython": PYTHON_STAND_IN} | replaced
    del modules["ThisWorkbook"]
    modules["GridrelCalls"] = modules["GridrelCalls"].replace(_TOOLBAR_IS_ON, "(Not IsInWizard)")
    modules["Toolbar"] = "Public IsInWizard As Boolean"
    model = ExcelApplication()
    model.add_workbook()
    for name, code in modules.items():
        model.add_module(code, name=name, kind="class" if name.startswith("Fake") else "standard")
    return model


def run(model, *lines):
    """Run statements, and give the last line's value."""
    *statements, result = lines
    name = f"Tried{len(model.interpreter.modules)}"
    body = "\n".join([*statements, f"{name}Value = {result}"])
    model.add_module(f"Function {name}Value()\n{body}\nEnd Function", name=name)
    return model.run(f"{name}Value")
