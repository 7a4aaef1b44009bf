"""Asking LibreOffice for the values of ordinary formulas. It needs no extension for that."""

import re
from collections.abc import Container, Sequence
from typing import Any

from gridrel import UnreadableError
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Place
from gridrel_addin.hosts.calc.cells import FormulaResult, value_in
from gridrel_addin.hosts.calc.engine import read_cells
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.saving import drop_formulas
from gridrel_addin.hosts.calc.values import as_rows
from gridrel_addin.hosts.libreoffice import programs

VOLATILE = re.compile(r"\b(RAND\w*|NOW|TODAY)\(", re.IGNORECASE)
_OURS = re.compile(rf"_xlfn\.|{VOLATILE.pattern}", re.IGNORECASE)
_SECONDS = 600


def is_installed(is_required: bool) -> bool:
    if is_required and not programs.find("soffice"):
        problem = "LibreOffice was not found; install it, or leave out this option"
        raise UnreadableError("--engine", problem, code="no_libreoffice")
    return bool(programs.find("soffice"))


def calculate(
    package: Package, formulas: Sequence[FormulaResult], asked: Container[Place]
) -> dict[Place, Any]:
    """The values of those asked for, less any that this LibreOffice cannot calculate.

    `package` holds our results. They stand in for REL_ calls, random numbers, and
    Excel's newer functions.
    """
    ours = dict.fromkeys(
        formula
        for formula in formulas
        if formula.place not in asked
        and (formula.functions or (not formula.refusal and _OURS.search(formula.text)))
    )
    drop_formulas(package, ours)
    for formula in formulas:
        if formula not in ours:
            sheet = package.sheets[formula.sheet]
            sheet.clear(formula.area)
            if formula.is_array and not formula.is_fixed:
                # It would cut a spill to the size that it was saved with.
                size, text = formula.area.size, formula.text
                element = sheet.cells[formula.row, formula.column][0]
                element.text = f"IF(SUM(1+0*ISERROR({text}))={size},{text},#NAME?)"
    try:
        content = programs.converted(package.to_bytes(), "xlsx", seconds=_SECONDS)
        cells = read_cells(Package(content, package.path))
    except UnreadableError:
        problem = "LibreOffice could not calculate the workbook; open it there, or give builtin"
        raise UnreadableError("--engine", problem, code="libreoffice_failed") from None
    found = {formula.place: as_rows(value_in(cells, formula)) for formula in formulas}
    return {
        place: [["" if cell is None else cell for cell in row] for row in rows]
        for place, rows in found.items()
        if place in asked and rows[0][0] is not CellError.NAME
    }
