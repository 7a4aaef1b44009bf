"""Asking LibreOffice for the values of ordinary formulas. It needs no extension for that."""

import math
import re
import subprocess
import tempfile
from collections.abc import Container, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridrel import UnreadableError
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Place
from gridrel_addin.hosts.calc.cells import FormulaResult, value_in
from gridrel_addin.hosts.calc.engine import read_cells
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.saving import drop_formulas
from gridrel_addin.hosts.calc.values import as_rows
from gridrel_addin.hosts.libreoffice.installation import find_program

VOLATILE = re.compile(r"\b(RAND\w*|NOW|TODAY)\(", re.IGNORECASE)
_OURS = re.compile(rf"_xlfn\.|{VOLATILE.pattern}", re.IGNORECASE)
_SECONDS = 600


def is_installed(is_required: bool) -> bool:
    if is_required and not find_program("soffice"):
        problem = "LibreOffice was not found; install it, or leave out this option"
        raise UnreadableError("--engine", problem, code="no_libreoffice")
    return bool(find_program("soffice"))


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
    sheets = {sheet.name: sheet for sheet in package.sheets}
    for formula in formulas:
        if formula not in ours:
            sheets[formula.sheet].clear(formula.area)
            if formula.is_array and not formula.is_fixed:
                # It would cut a spill to the size that it was saved with.
                size, text = math.prod(formula.area.shape), formula.text
                element = sheets[formula.sheet].cells[formula.row, formula.column][0]
                element.text = f"IF(SUM(1+0*ISERROR({text}))={size},{text},#NAME?)"
    cells = read_cells(Package(recalculated(package.to_bytes()), package.path))
    found = {formula.place: as_rows(value_in(cells, formula)) for formula in formulas}
    return {
        place: [["" if cell is None else cell for cell in row] for row in rows]
        for place, rows in found.items()
        if place in asked and rows[0][0] is not CellError.NAME
    }


def recalculated(content: bytes, program: Path | None = None) -> bytes:
    """The workbook as LibreOffice saves it, which calculates the formulas that have no value."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (book := folder / "book.xlsx").write_bytes(content)
        # With a profile of its own, it neither joins an open LibreOffice nor runs macros.
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        options = ["--headless", "--convert-to", "xlsx", "--outdir", str(folder / "out")]
        command = [str(program or find_program("soffice")), profile, *options, str(book)]
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=_SECONDS)
            return (folder / "out" / book.name).read_bytes()
    problem = "LibreOffice could not calculate the workbook; open it there, or give builtin"
    raise UnreadableError("--engine", problem, code="libreoffice_failed")
