"""An .xlsx file whose calls are already bound to the extension."""

from pathlib import Path

from gridrel_addin.functions import FUNCTIONS
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.libreoffice.office.formulas import bind


def bound_workbook(content: bytes, path: Path) -> bytes:
    package = Package(content, path)
    formulas = [formula for sheet in package.sheets.values() for _, _, formula in sheet.formulas()]
    for element in (*formulas, *package.defined_names()):
        if element.text:
            element.text = bind(element.text, FUNCTIONS)
    return package.to_bytes()
