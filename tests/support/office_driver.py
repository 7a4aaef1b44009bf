"""Drives a running LibreOffice through UNO, in the Python that has the `uno` module.

Each line of input is the JSON of [method of Driver, arguments], and is answered by a line.
"""

import json
import sys
import time
import traceback

import uno
from com.sun.star.accessibility.AccessibleRole import DOCUMENT_SPREADSHEET, MENU_BAR, TOOL_BAR
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import TableFilterField
from com.sun.star.sheet.FillDirection import TO_BOTTOM, TO_RIGHT
from com.sun.star.sheet.FilterOperator import EQUAL
from com.sun.star.sheet.FormulaResult import ERROR

_ERRORS = {503: "#NUM!", 519: "#VALUE!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}
_FILTERS = {
    "xlsx": "Calc MS Excel 2007 XML",
    "ods": "calc8",
    "csv": "Text - txt - csv (StarCalc)",
    "pdf": "calc_pdf_Export",
}
_CONTENTS = 1 | 2 | 4 | 16  # numbers, dates, text and formulas


def _properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def _connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("the office did not start")


def _texts(context):
    if context.AccessibleRole in (DOCUMENT_SPREADSHEET, MENU_BAR, TOOL_BAR):
        return []
    texts = [context.Text] if hasattr(context, "getText") else []
    for at in range(context.AccessibleChildCount):
        texts += _texts(context.getAccessibleChild(at).AccessibleContext)
    return texts


class Driver:
    """A reference is a defined name, `Sheet!A1:B2`, or `A1:B2` on the first sheet."""

    def __init__(self, pipe):
        self._create = _connect(pipe).ServiceManager.createInstance
        self._desktop = self._create("com.sun.star.frame.Desktop")
        self._document = self._front = None

    def open(self, path=None, read_only=False):
        for document in filter(None, [self._front, self._document]):
            document.close(True)
        self._front = None
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        options = _properties(ReadOnly=read_only, MacroExecutionMode=4)
        self._document = self._desktop.loadComponentFromURL(url, "_blank", 0, options)
        self.settle()

    def save(self, path):
        kind = _FILTERS[path.rpartition(".")[2]]
        self._document.storeToURL(uno.systemPathToFileUrl(path), _properties(FilterName=kind))

    def put(self, reference, rows):
        self._cells(reference).setDataArray([["" if c is None else c for c in row] for row in rows])
        self.settle()

    def replace(self, edits):
        """For each edit, delete one range's contents and paste rows into another.

        Charts have each half-pasted system calculated, so the first range stays empty until last.
        """
        self._document.addActionLock()
        for old, _, _ in edits:
            self._cells(old).clearContents(_CONTENTS)
        for _, new, rows in reversed(edits):
            self._cells(new).setDataArray([["" if c is None else c for c in row] for row in rows])
        self._document.removeActionLock()
        self.settle()

    def visible_errors(self):
        sheets = (sheet for sheet in self._document.Sheets if sheet.IsVisible)
        found = (sheet.queryFormulaCells(ERROR).RangeAddressesAsString for sheet in sheets)
        return list(filter(None, found))

    def drawn(self, sheet):
        """For each chart on the sheet from the top, the y values that each series has in it."""
        shapes = sorted(self._document.Sheets.getByName(sheet).DrawPage, key=lambda s: s.Position.Y)
        charts = []
        for shape in (shape for shape in shapes if hasattr(shape, "Model")):
            [system] = shape.Model.FirstDiagram.CoordinateSystems
            series = (one for kind in system.ChartTypes for one in kind.DataSeries)
            values = (data.Values for one in series for data in one.DataSequences)
            charts.append([data.NumericalData for data in values if data.Role == "values-y"])
        return charts

    def print_each_sheet_on_a_page(self, most_rows):
        """Gives the names of the visible sheets."""
        sheets = [sheet for sheet in self._document.Sheets if sheet.IsVisible]
        for sheet in sheets:
            cursor = sheet.createCursor()
            cursor.gotoEndOfUsedArea(False)
            bottom, right = cursor.RangeAddress.EndRow, cursor.RangeAddress.EndColumn
            bottom, right = min(bottom, most_rows), max(right, 7)
            for shape in sheet.DrawPage:
                x, y = shape.Position.X + shape.Size.Width, shape.Position.Y + shape.Size.Height
                while x > sheet.getCellByPosition(right + 1, 0).Position.X:
                    right += 1
                while y > sheet.getCellByPosition(0, bottom + 1).Position.Y:
                    bottom += 1
            sheet.setPrintAreas([sheet.getCellRangeByPosition(0, 0, right, bottom).RangeAddress])
            style = self._document.StyleFamilies["PageStyles"][sheet.PageStyle]
            style.ScaleToPagesX = style.ScaleToPagesY = 1
        return [sheet.Name for sheet in sheets]

    def put_all(self, values):
        for reference, value in values.items():
            self._cells(reference).setDataArray([[value]])
        self.settle()

    def put_and_read(self, reference, value, result):
        """As a macro does, with no pause between."""
        self._cells(reference).setDataArray([[value]])
        return self.value(result)

    def type(self, reference, text):
        """Enter text as the keyboard does."""
        self._document.CurrentController.select(self._cells(reference))
        self.command("EnterString", {"StringName": text})

    def command(self, name, arguments=None):
        frame = self._document.CurrentController.Frame
        dispatcher = self._create("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(frame, f".uno:{name}", "", 0, _properties(**(arguments or {})))
        self.settle()

    def enter_array(self, reference, formula):
        self._cells(reference).setArrayFormula(formula)
        self.settle()

    def define(self, name, content):
        self._document.NamedRanges.addNewByName(name, content, self._cells("A1").CellAddress, 0)

    def settle(self):
        """Wait until the office has done what it put off."""
        self._create("com.sun.star.awt.Toolkit").processEventsToIdle()

    def calculate_sheet(self, name):
        """As scrolling through it would."""
        self._document.Sheets.getByName(name).queryFormulaCells(ERROR)
        self.settle()

    def values(self, reference):
        cells = self._cells(reference)
        rows = [list(row) for row in cells.getDataArray()]
        origin = cells.RangeAddress
        for cell in cells.queryFormulaCells(ERROR).Cells:
            row, column = cell.CellAddress.Row, cell.CellAddress.Column
            error = _ERRORS.get(cell.getError(), f"Err:{cell.getError()}")
            rows[row - origin.StartRow][column - origin.StartColumn] = error
        return rows

    def value(self, reference):
        return self.values(reference)[0][0]

    def unsigned_negatives(self):
        """The negative numbers on visible sheets that are shown with no minus, near their tops."""
        found = []
        for sheet in (sheet for sheet in self._document.Sheets if sheet.IsVisible):
            for row, values in enumerate(sheet.getCellRangeByName("A1:AB150").getDataArray()):
                columns = (at for at, x in enumerate(values) if type(x) is float and x < -0.01)
                cells = (sheet.getCellByPosition(at, row) for at in columns)
                found += [cell.AbsoluteName for cell in cells if "-" not in cell.String[:1]]
        return found

    def formula(self, reference):
        return self._cells(reference).getCellByPosition(0, 0).FormulaLocal

    def number_format(self, reference):
        return self._cells(reference).NumberFormat

    def undo(self):
        self._document.UndoManager.undo()
        self.settle()

    def redo(self):
        self._document.UndoManager.redo()
        self.settle()

    def redoable(self):
        return self._document.UndoManager.AllRedoActionTitles

    def put_in_background(self):
        """Open another workbook in front of this one."""
        self._front = self._desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, ())
        self._front.CurrentController.Frame.activate()
        self.settle()

    def filter_rows(self, reference, text):
        """Keep the rows that begin with the text, and give the first cell of each."""
        cells = self._cells(reference)
        descriptor = cells.createFilterDescriptor(True)
        descriptor.ContainsHeader = True
        descriptor.setFilterFields([TableFilterField(Operator=EQUAL, StringValue=text)])
        cells.filter(descriptor)
        self.settle()
        return [row[0] for at, row in enumerate(cells.DataArray) if cells.Rows[at].IsVisible]

    def fill(self, reference, formula):
        """Enter a formula in all of a range at once, as Alt+Enter does."""
        cells = self._cells(reference)
        # The extension must not see the first cell alone, so the calls get their names last.
        cells[0, 0].Formula = formula.replace("REL_", "later_")
        cells[:1, :].fillAuto(TO_RIGHT, 1)
        cells.fillAuto(TO_BOTTOM, 1)
        cells.FormulaArray = [
            [text.upper().replace("LATER_", "gridrel.Functions.REL_") for text in row]
            for row in cells.FormulaArray
        ]
        self.settle()

    def undoable(self):
        return self._document.UndoManager.AllUndoActionTitles

    def calculate_automatically(self, is_on):
        self._document.enableAutomaticCalculation(is_on)

    def unprotect(self, password):
        self._document.Sheets[0].unprotect(password)
        self.settle()

    def is_protected(self):
        return self._document.Sheets[0].isProtected()

    def bar(self, title="gridrel formulas"):
        """The text of a bar above the sheet, as a screen reader gets it. "" if there is none."""
        view = self._document.CurrentController
        if not view.hasInfobar(title):
            return ""
        texts = _texts(view.Frame.ContainerWindow.AccessibleContext)
        return texts[texts.index(title) + 1]

    def version(self):
        settings = self._create("com.sun.star.configuration.ConfigurationProvider")
        product = settings.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationAccess",
            _properties(nodepath="/org.openoffice.Setup/Product"),
        )
        return [int(part) for part in product.ooSetupVersion.split(".")]

    def is_modified(self):
        return self._document.isModified()

    def wizard(self, name):
        """What the function wizard shows."""
        entry = self._create("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        entry = {field.Name: field.Value for field in entry}
        arguments = [
            [given.Name, given.Description, given.IsOptional] for given in entry["Arguments"]
        ]
        return entry["Description"], arguments

    def run_vba(self, modules, function):
        """Call a function of the first of these modules, in the office's VBA mode."""
        libraries = self._document.BasicLibraries
        libraries.VBACompatibilityMode = True
        library = libraries.createLibrary("Tried")
        for name, source in modules.items():
            library.insertByName(name, f"Option VBASupport 1\n{source}")
        place = f"Tried.{next(iter(modules))}.{function}?language=Basic&location=document"
        script = self._document.ScriptProvider.getScript(f"vnd.sun.star.script:{place}")
        return script.invoke((), (), ())[0]

    def quit(self):
        if self._document:
            self._document.close(True)
        self._desktop.terminate()

    def _cells(self, reference):
        if self._document.NamedRanges.hasByName(reference):
            return self._document.NamedRanges.getByName(reference).ReferredCells
        sheet, _, cells = reference.rpartition("!")
        sheets = self._document.Sheets
        return (sheets.getByName(sheet) if sheet else sheets[0]).getCellRangeByName(cells)


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, method)(*arguments)}
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
