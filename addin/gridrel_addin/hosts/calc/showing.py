"""Where a reader sees each result. One on a hidden sheet is seen in the cells that repeat it."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from gridrel_addin.hosts.calc.addresses import Area, address, split_reference
from gridrel_addin.hosts.calc.cells import FormulaResult
from gridrel_addin.hosts.calc.recalculation import Recalculation

# A longer text above a table is a paragraph, and no heading.
_LONGEST_HEADING = 70
_LONGEST_UNIT = 30
# How far above a figure its header is looked for.
_LONGEST_TABLE = 100
_NOTHING = {None, "", "–"}
_CELL_OF_A_SHEET = re.compile(r"(?:'(?:[^']|'')*'|[\w.]+)![$\w]++(?!:)")


class Shown(NamedTuple):
    """`value` is one cell value, or rows of them."""

    sheet: str
    row: int
    column: int
    label: str
    value: Any
    result: FormulaResult
    unit: str = ""

    @property
    def address(self) -> str:
        return f"{self.sheet}!{address(self.row, self.column)}"


def shown_results(recalculation: Recalculation) -> list[Shown]:
    """The results that can be seen, sheet by sheet from the top."""
    copies = _copies(recalculation)
    shown = []
    for result in recalculation.results:
        if result.sheet not in recalculation.hidden_sheets:
            label = result.label or _label_in_table(recalculation, result)
            shown.append(
                Shown(result.sheet, result.row, result.column, label, result.value, result)
            )
        elif result.address in copies:
            shown.append(_as_copied(recalculation, result, copies[result.address]))
    sheets = list(dict.fromkeys(formula.sheet for formula in recalculation.formulas))
    shown = [item._replace(unit=_unit(recalculation, item)) for item in shown]
    return sorted(shown, key=lambda item: (sheets.index(item.sheet), item.row, item.column))


def _unit(recalculation: Recalculation, shown: Shown) -> str:
    beside = recalculation.value(shown.sheet, shown.row, shown.column + 1)
    is_unit = type(shown.value) is float and type(beside) is str and len(beside) <= _LONGEST_UNIT
    return beside if is_unit else ""


def _label_in_table(recalculation: Recalculation, result: FormulaResult) -> str:
    """For one of a column of figures beside another, such as "Probability for Time, h = 30"."""
    if result.column == 1 or isinstance(result.value, list):
        return ""
    given = recalculation.value(result.sheet, result.row, result.column - 1)
    header = _header(recalculation, result.sheet, result.row, result.column - 1, result.column)
    return f"{header[1]} for {header[0]} = {given:.6g}" if header and type(given) is float else ""


def _header(recalculation: Recalculation, sheet: str, row: int, left: int, right: int) -> list[str]:
    """The first row of text above these columns, with only filled rows in between."""
    for above in range(row - 1, max(row - _LONGEST_TABLE, 0), -1):
        cells = [recalculation.value(sheet, above, at) for at in range(left, right + 1)]
        if None in cells:
            break
        if all(type(cell) is str and cell.strip() for cell in cells):
            return cells
    return []


def _copies(recalculation: Recalculation) -> dict[str, list[FormulaResult]]:
    """For each hidden result, the visible formulas that read one cell of it and no other's."""
    hidden = recalculation.hidden_sheets
    owners = {
        (result.sheet, *place): result.address
        for result in recalculation.results
        if result.sheet in hidden
        for place in result.area.cells()
    }
    copies = defaultdict(list)
    for formula in recalculation.formulas if owners else ():
        if formula.sheet not in hidden and not formula.functions:
            read = map(split_reference, _CELL_OF_A_SHEET.findall(formula.text))
            places = {(sheet, *area[:2]) for sheet, area in read if area} & owners.keys()
            if len(places) == 1:
                copies[owners[places.pop()]].append(formula)
    return copies


def _as_copied(
    recalculation: Recalculation, result: FormulaResult, copies: list[FormulaResult]
) -> Shown:
    sheet = copies[0].sheet
    places = [(formula.row, formula.column) for formula in copies if formula.sheet == sheet]
    (top, left), (bottom, right) = (map(end, zip(*places, strict=True)) for end in (min, max))

    def text(row: int, column: int) -> str:
        value = recalculation.value(sheet, row, column) if min(row, column) > 0 else None
        return value.strip() if type(value) is str else ""

    if len(places) == 1:
        value = recalculation.value(sheet, top, left)
        return Shown(sheet, top, left, text(top, left - 1), value, result)
    # A table has labels on its left, or a header above it, or both.
    if (
        top == bottom
        and left > 1
        and (header := _header(recalculation, sheet, top, left - 1, right))
    ):
        own = [recalculation.value(sheet, top, at) for at in range(left - 1, right + 1)]
        return Shown(sheet, top, left, "", [header, own], result)
    first = left - all(text(row, left - 1) for row, _ in places)
    has_header = all(text(top - 1, column) for column in range(left, right + 1))
    # A list of figures has their units beside it.
    is_list = first < left == right and not any(
        type(recalculation.value(sheet, row, right + 1)) is float for row, _ in places
    )
    has_units = is_list and any(text(row, right + 1) for row, _ in places)
    # Further columns may be looked up in the result, and so repeat no one cell of it.
    while has_header and right - left + 1 < result.area.shape[1]:
        if type(recalculation.value(sheet, top - 1, right + 1)) is not str:
            break
        right += 1
    area = Area(top - has_header, first, bottom, right + has_units)
    columns = [
        [recalculation.value(sheet, row, at) for row in range(area.top, bottom + 1)]
        for at in range(area.left, area.right + 1)
    ]
    used = [column for column in columns if not _NOTHING.issuperset(column[has_header:])]
    rows = list(map(list, zip(*(used or columns), strict=True)))
    heading = text(area.top - 1, area.left)
    is_heading = (
        len(heading) <= _LONGEST_HEADING
        and recalculation.value(sheet, max(area.top - 1, 1), area.left + 1) is None
    )
    return Shown(sheet, top, left, heading if is_heading else "", rows, result)
