"""Mending our formulas in an open document, through UNO."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import chain, product
from typing import Any

from com.sun.star.sheet.CellFlags import FORMULA

from .formulas import Hazards, bind, guard, renew_text

_MATCHING = re.compile(r'(LOOKUP|\bX?MATCH|\wIFS?|SUMPRODUCT|EXACT)\(|.[=>]"[^"]')
_CELL = re.compile(r"(?:\$?(?P<sheet>\w+|'.+'(?:#\$?\w+)?)\.)?(?P<cell>\$?[A-Z]{1,3}\$?\d+)")


def bind_calls(document: Any, functions: Container[str]) -> None:
    """Bind the calls that an .xlsx file names as Excel does, and calculate them."""
    edits = _edits(document, lambda sheet, formula, is_array: bind(formula, functions))
    for scope in (document, *document.Sheets):
        for name in scope.NamedRanges:
            if (bound := bind(name.Content, functions)) != name.Content:
                edits.append(partial(name.setContent, bound))
    if edits:
        _apply(document, [*edits, document.calculateAll])


def matches_text(cells: Any) -> bool:
    """Whether any formula in a sheet or a range seems to look text up or compare it."""
    return any(_MATCHING.search(formula) for _, formula in _formulas(cells))


def guard_calls(document: Any, hazards: Hazards) -> None:
    def guarded(sheet: Any, formula: str, is_array: bool) -> str:
        formula = guard(formula, hazards, partial(_is_blank_cell, document, sheet))
        return renew_text(formula, hazards) if is_array else formula

    if edits := _edits(document, guarded):
        _apply(document, [*edits, document.calculate])


def _is_blank_cell(document: Any, sheet: Any, text: str) -> bool:
    for names in (sheet.NamedRanges, document.NamedRanges):
        if names.hasByName(text):
            name = names.getByName(text)
            # A name that is relative or a formula may mean another cell at each use.
            if not name.ReferredCells or name.Content.rpartition(".")[2].count("$") < 2:
                return True
            return _is_blank(name.ReferredCells)
    reference = _CELL.fullmatch(text)
    if not reference:
        return False
    if reference["sheet"]:
        name = reference["sheet"]
        name = name[1:-1].replace("''", "'") if name.startswith("'") else name
        if not document.Sheets.hasByName(name):
            return True  # in another file
        sheet = document.Sheets.getByName(name)
    return _is_blank(sheet.getCellRangeByName(reference["cell"]))


def _is_blank(cells: Any) -> bool:
    return cells.supportsService("com.sun.star.sheet.SheetCell") and cells.Type.value == "EMPTY"


def _edits(document: Any, rewritten: Callable[[Any, str, bool], str]) -> list[Callable[[], None]]:
    return [
        partial(cells.setArrayFormula if is_array else cells.setFormula, new)
        for sheet in document.Sheets
        if not sheet.isProtected()
        for cells, formula, is_array in _our_formulas(sheet)
        if (new := rewritten(sheet, formula, is_array)) != formula
    ]


def _our_formulas(sheet: Any) -> Iterator[tuple[Any, str, bool]]:
    """Each cell or array that may call a function of ours, its formula, and if it is an array."""
    in_arrays: set[tuple[int, int]] = set()
    for (row, column), formula in _formulas(sheet):
        if (row, column) in in_arrays or "REL_" not in formula.upper():
            continue
        cell = sheet.getCellByPosition(column, row)
        if formula.startswith("{"):
            array = sheet.createCursorByRange(cell)
            array.collapseToCurrentArray()
            in_arrays.update(_places(array.RangeAddress))
            yield array, formula[1:-1], True
        else:
            yield cell, formula, False


def _formulas(cells: Any) -> Iterator[tuple[tuple[int, int], str]]:
    # Calc's own search would skip filtered rows, and see function names in the user's language.
    for block in cells.queryContentCells(FORMULA):
        yield from zip(_places(block.RangeAddress), chain(*block.getFormulaArray()))  # noqa: B905


def _places(area: Any) -> Iterator[tuple[int, int]]:
    rows = range(area.StartRow, area.EndRow + 1)
    return product(rows, range(area.StartColumn, area.EndColumn + 1))


def _apply(document: Any, edits: list[Callable[[], None]]) -> None:
    """These are no edits of the user's: Undo takes them with the last, and they need no saving."""
    was_modified, could_change = document.isModified(), document.IsChangeReadOnlyEnabled
    was_automatic = document.isAutomaticCalculationEnabled()
    history = document.UndoManager
    has_history = history.isUndoPossible()
    if has_history:
        history.enterHiddenUndoContext()
    document.IsChangeReadOnlyEnabled = True
    document.enableAutomaticCalculation(False)
    try:
        for edit in edits:
            edit()
    finally:
        document.enableAutomaticCalculation(was_automatic)
        document.IsChangeReadOnlyEnabled = could_change
        (history.leaveUndoContext if has_history else history.clear)()
        if document.isModified() != was_modified:
            document.setModified(was_modified)
