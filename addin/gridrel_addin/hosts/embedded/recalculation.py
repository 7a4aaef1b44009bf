"""Recalculating a workbook: every formula's result, and why each that failed did so."""

import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from gridrel import UnreadableError
from gridrel_addin.cells.values import CellError
from gridrel_addin.functions import evaluate
from gridrel_addin.hosts.embedded.engine import Engine, unknown_functions
from gridrel_addin.hosts.embedded.formulas import Rewritten, can_inline, inline_names, rewrite
from gridrel_addin.hosts.embedded.inputs import set_input, unshare
from gridrel_addin.hosts.embedded.package import MAIN, Area, Package, Sheet, address
from gridrel_addin.hosts.embedded.saving import save_values

# Wraps each formula that may give a table, since the engine does not say how far one spilled.
_RESULT = "GRIDREL_RESULT"


@dataclass
class FormulaResult:
    """`value` is one cell value, or rows of them. `functions` are the REL_ functions called."""

    sheet: str
    row: int
    column: int
    functions: list[str] = field(default_factory=list)
    fixed_area: Area | None = None  # of an array formula that does not spill
    value: Any = None
    failure: str | None = None
    label: str = ""  # the text to its left

    @property
    def address(self) -> str:
        return f"{self.sheet}!{address(self.row, self.column)}"


class Recalculation:
    def __init__(self, content: bytes, path: Path, inputs: Mapping[str, object]) -> None:
        self._open = partial(_open, content, path, inputs)
        self.formulas: list[FormulaResult] = []
        self._rewritten: list[Rewritten] = []
        self._reasons: dict[int, str] = {}
        package = self._open()
        self._prepare(package)
        properties = package.workbook.find(f"{MAIN}workbookPr")
        is_1904 = properties is not None and properties.get("date1904") in ("1", "true")
        self._engine = Engine(package.to_bytes(zipfile.ZIP_STORED), path, is_1904)
        self._engine.register(_RESULT, self._keep_result)
        for name in {name for each in self._rewritten for name in each.ours}:
            self._engine.register(name, partial(self._call, name))
        self._engine.evaluate()
        for number, formula in enumerate(self.formulas):
            self._collect(number, formula)

    @property
    def results(self) -> list[FormulaResult]:
        """The formulas that call a REL_ function."""
        return [formula for formula in self.formulas if formula.functions]

    @property
    def failures(self) -> list[FormulaResult]:
        return [formula for formula in self.formulas if formula.failure]

    def value(self, sheet: str, row: int, column: int) -> Any:
        return self._engine.value(sheet, row, column)

    def to_bytes(self) -> bytes:
        """The workbook with fresh values, and its formulas, formats and charts as they were."""
        package = self._open()
        values = {(each.sheet, each.row, each.column): each.value for each in self.formulas}
        save_values(package, values, self._engine.value)
        return package.to_bytes()

    def _prepare(self, package: Package) -> None:
        for sheet in package.sheets:
            definitions = _named_formulas(package, sheet)
            calling = set()
            for _, _, formula in sheet.formulas():
                formula.text = formula.text and inline_names(formula.text, definitions)
                if "REL_" in (formula.text or "").upper():
                    calling.add(formula.get("si"))
            unshare(sheet, calling)
            for row, column, formula in list(sheet.formulas()):
                self._prepare_formula(sheet, row, column, formula, package.path)
        # IFERROR around a function that the engine lacks would give a wrong value in silence.
        own = {name.get("name").upper() for name in package.defined_names()}
        called = {name.upper() for each in self._rewritten for name in each.others} - own
        unknown = unknown_functions(name for name in called if not name.startswith("_XLPM."))
        if unknown:
            problem = f"uses {', '.join(sorted(unknown))}, which the embedded engine lacks"
            raise UnreadableError(str(package.path), f"{problem}; use Excel or LibreOffice")

    def _prepare_formula(
        self, sheet: Sheet, row: int, column: int, formula: Any, path: Path
    ) -> None:
        if formula.get("t") == "dataTable":
            problem = f"{sheet.name}!{address(row, column)} is a what-if data table"
            raise UnreadableError(str(path), f"{problem}; use Excel or LibreOffice")
        number = len(self.formulas)
        self._rewritten.append(rewritten := rewrite(formula.text or "", number))
        self.formulas.append(result := FormulaResult(sheet.name, row, column, rewritten.ours))
        area = Area.parse(formula.get("ref", "")) if formula.get("t") == "array" else None
        if area:
            # The engine takes an array's saved values for cells in the way of its spill.
            for place in area.cells():
                sheet.set_value(*place, None)
            if sheet.cells[row, column].attrib.pop("cm", None) is None:
                result.fixed_area = area
        if area or rewritten.ours:
            formula.attrib.clear()
            formula.text = f"{_RESULT}({number},{rewritten.text})"

    def _call(self, name: str, number: float, *arguments: Any) -> Any:
        outcome = evaluate(name, *arguments)
        if outcome.reason:
            # The innermost call fails first, and knows the cause.
            self._reasons.setdefault(int(number), outcome.reason)
        return outcome.value

    def _keep_result(self, number: float, value: Any) -> Any:
        formula = self.formulas[int(number)]
        if formula.fixed_area:
            value = _fill(formula.fixed_area, value)
        if isinstance(value, list) and len(value) == len(value[0]) == 1:
            value = value[0][0]
        formula.value = value
        return value

    def _collect(self, number: int, formula: FormulaResult) -> None:
        place = formula.sheet, formula.row, formula.column
        corner = self._engine.value(*place)
        if not isinstance(formula.value, list) or corner is CellError.SPILL:
            formula.value = corner
        if formula.functions:
            lefts = range(formula.column - 1, max(formula.column - 4, 0), -1)
            beside = (self._engine.value(formula.sheet, formula.row, left) for left in lefts)
            formula.label = next((text for text in beside if type(text) is str), "")
        if isinstance(corner, CellError):
            reason = self._reasons.get(number) or self._engine.explain(*place)
            # A bare #N/A is a value that does not apply, or a deliberate gap in a chart.
            if reason or corner is not CellError.NA:
                formula.failure = reason or f"gives {corner}"


def recalculate(
    content: bytes, path: Path, inputs: Mapping[str, object] | None = None
) -> Recalculation:
    """Recalculate the xlsx `content` with `inputs` typed in. `path` names it in messages."""
    return Recalculation(content, path, inputs or {})


def _open(content: bytes, path: Path, inputs: Mapping[str, object]) -> Package:
    package = Package(content, path)
    for name, value in inputs.items():
        set_input(package, name, value)
    return package


def _named_formulas(package: Package, sheet: Sheet) -> dict[str, str]:
    """The names that stand for formulas on this sheet, where its own hide the workbook's."""
    scopes = (None, str(package.sheet_names.index(sheet.name)))
    visible = {
        name.get("name").casefold(): name.text or ""
        for scope in scopes
        for name in package.defined_names()
        if name.get("localSheetId") == scope
    }
    return {name: text for name, text in visible.items() if text and can_inline(text)}


def _fill(area: Area, value: Any) -> list[list[Any]]:
    """As Excel fills a fixed array: one row or column repeats, and spare cells are #N/A."""
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    rows = value if isinstance(value, list) else [[value]]
    if len(rows[0]) != width:
        rows = [
            (row * width if len(row) == 1 else row + [CellError.NA] * width)[:width] for row in rows
        ]
    spare = rows[0] if len(rows) == 1 else [CellError.NA] * width
    return rows[:height] + [spare] * (height - len(rows))
