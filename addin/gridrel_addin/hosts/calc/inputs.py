"""Typing values into a workbook's cells before it is recalculated."""

import re
from collections.abc import Container, Mapping

from gridrel import UnreadableError
from gridrel.io import looks_numeric, read_number
from gridrel.io.files.chosen_ranges import Choice
from gridrel.io.files.parts import MAIN
from gridrel_addin.hosts.calc.addresses import address, split_reference
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.sheet import Sheet
from gridrel_addin.hosts.calc.values import dates_from, typed


def set_inputs(package: Package, inputs: Mapping[str, object]) -> list[tuple[str, int, int]]:
    """Each name is a cell or a defined name of one. Text is read as if it had been typed.

    Gives the cells' sheets, rows and columns.
    """
    places = []
    in_arrays: dict[str, set[tuple[int, int]]] = {}
    for name, value in inputs.items():
        sheet, row, column = _find_cell(package, name)
        if sheet.name not in in_arrays:
            in_arrays[sheet.name] = {place for area in sheet.arrays() for place in area.cells()}
        if (row, column) in in_arrays[sheet.name]:
            problem = "is part of an array formula; set one of its inputs"
            raise UnreadableError(name, problem, code="not_an_input_cell")
        _replace(package, sheet, row, column, _typed(value, name, package))
        places.append((sheet.name, row, column))
    return places


def _replace(package: Package, sheet: Sheet, row: int, column: int, value: object) -> None:
    cell = sheet.cells.get((row, column))
    if cell is not None and cell.find(f"{MAIN}f") is not None:
        if cell[0].get("t") == "shared":
            unshare(sheet, {cell[0].get("si")})
        # Excel offers to repair a file whose calculation chain lists a cell with no formula.
        package.drop_part("calcChain.xml")
    sheet.type_in(row, column, value)


def unshare(sheet: Sheet, groups: Container[str]) -> None:
    """Give each cell of these shared formulas its own text."""
    from openpyxl.formula.translate import Translator

    masters = {
        group: Translator(f"={text}", address(row, column))
        for group, (text, row, column) in sheet.shared.items()
        if group in groups
    }
    for row, column, formula in sheet.formulas():
        if master := masters.get(formula.get("si", "")):
            formula.text = master.translate_formula(address(row, column))[1:]
            formula.attrib.clear()


def _find_cell(package: Package, name: str) -> tuple[Sheet, int, int]:
    scope, _, local_name = name.rpartition("!")
    defined = [
        _cells_of(text)
        for (known, _), text in package.names.items()
        if known == local_name.casefold()
        and (not scope or split_reference(text)[0] == split_reference(name)[0])
    ]
    if len(defined) > 1:
        problem = f"is defined on several sheets; write Sheet!{local_name}"
        raise UnreadableError(name, problem, code="needs_sheet")
    sheet_name, area = split_reference(defined[0] if defined else name)
    if area and not sheet_name:
        sheet_name, *others = package.sheets
        if others:
            problem = f"needs its sheet, as in {sheet_name}!{name}"
            raise UnreadableError(name, problem, code="needs_sheet")
    sheet = package.sheet(sheet_name)
    if sheet is None or area is None:
        names = [defined.get("name") for defined in package.defined_names()]
        listed = ", ".join(known for known in names if not known.startswith("_"))
        fix = f"use Sheet!A1 or one of {listed}" if listed else "use Sheet!A1"
        problem = f"is not a cell or a name in this workbook; {fix}"
        raise UnreadableError(name, problem, code="unknown_cell")
    if area[:2] != area[2:]:
        corner = address(area.top, area.left)
        problem = f"is a range; set one cell, as in {sheet.name}!{corner}"
        raise UnreadableError(name, problem, code="not_an_input_cell")
    return sheet, area.top, area.left


def _cells_of(definition: str) -> str:
    choice = Choice.parse(definition)
    return choice.ranges[0] if choice else definition


def _typed(value: object, name: str, package: Package) -> object:
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"\d{4}-\d\d-\d\d([ T][\d:]+)?|\d\d?:\d\d(:\d\d)?", value.strip()):
        with dates_from(package.is_1904):
            if (time := typed(value.replace("T", " "))) is not None:
                return time
    if re.fullmatch(r"\d+([-/.])(\d\d?|[A-Za-z]{3,9})\1\d+( [\d:]+)?", value.strip()):
        problem = f'"{value}" looks like a date; write it as 2026-02-01'
        raise UnreadableError(name, problem, code="ambiguous_date")
    if looks_numeric(value) and not value.strip()[-1].isalpha():
        return read_number(value, name)
    return {"": None, "TRUE": True, "FALSE": False}.get(value.upper(), value)
